"""The nonparametric estimate, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.examples import DATA_ALONE
from estimators.analyses.nonparametric.compute import nonparametric
from estimators.analyses.nonparametric.reply import NonparametricReply
from estimators.analyses.nonparametric.request import NonparametricRequest
from estimators.analyses.nonparametric.table import nonparametric_table

ANALYSIS = Analysis(
    name="nonparametric",
    path="/v1/nonparametric",
    tag="Choosing a distribution",
    summary="Estimate R(t) with no distribution assumed",
    description="Gives Kaplan and Meier's steps, or Turnbull's where some failure's time is not exact, with pointwise "
    "bounds.",
    examples=DATA_ALONE,
    request=NonparametricRequest,
    reply=NonparametricReply,
    compute=nonparametric,
    table=nonparametric_table,
    csv_only=("standard_error",),
)
