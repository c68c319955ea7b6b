"""The regression, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.regression.compute import regress
from estimators.analyses.regression.examples import REGRESSIONS
from estimators.analyses.regression.reply import RegressionReply
from estimators.analyses.regression.request import RegressionRequest
from estimators.analyses.regression.shorthands import SHORTHANDS, stress_columns
from estimators.analyses.regression.table import regression_table

ANALYSIS = Analysis(
    name="regression",
    path="/v1/regressions",
    tag="Estimates",
    summary="Fit an accelerated life test, or life against covariates",
    description="Fits one distribution whose life depends on the stresses, and gives the coefficients, the "
    "acceleration factors, and the mean life, R(t) and B-lives at each use condition, all with bounds.\n\nWhere the "
    "likelihood has no maximum, the answer is a 422 with the code `no_estimate`, which names the term at fault.",
    examples=REGRESSIONS,
    request=RegressionRequest,
    reply=RegressionReply,
    compute=regress,
    table=regression_table,
    csv_only=("distribution", "confidence", "sides", "interval"),
    from_file="stresses",
    file_options=stress_columns,
    shorthands=SHORTHANDS,
    command_defaults={"quantiles": "0.1"},
)
