"""The comparison, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.comparison.compute import compare
from estimators.analyses.comparison.reply import ComparisonReply
from estimators.analyses.comparison.request import ComparisonRequest
from estimators.analyses.comparison.table import comparison_table
from estimators.analyses.examples import DATA_ALONE

ANALYSIS = Analysis(
    name="comparison",
    path="/v1/comparisons",
    tag="Choosing a distribution",
    summary="Rank distributions, and test the fit of each",
    description="Ranks by AICc. Each p-value comes from refitting samples that are simulated under the same censoring."
    "\n\nA distribution that cannot be fitted is listed in `not_fitted`, with the reason.",
    examples=DATA_ALONE,
    request=ComparisonRequest,
    reply=ComparisonReply,
    compute=compare,
    table=comparison_table,
    csv_only=("aic", "bic", "log_likelihood", "p_value_se"),
)
