"""The estimate, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import estimate
from estimators.analyses.estimate.examples import ESTIMATES
from estimators.analyses.estimate.reply import EstimateReply
from estimators.analyses.estimate.request import EstimateRequest
from estimators.analyses.estimate.table import estimate_table

ANALYSIS = Analysis(
    name="estimate",
    path="/v1/estimates",
    tag="Estimates",
    summary="Fit a distribution to a life test",
    description="Gives the parameters, the mean life, R(t), the hazard and B-lives by each method, with bounds on the "
    "MLE.\n\nWhere the likelihood has no maximum, the answer is a 422 with the code `no_estimate`, and never a number.",
    examples=ESTIMATES,
    request=EstimateRequest,
    reply=EstimateReply,
    compute=estimate,
    table=estimate_table,
    command_defaults={"quantiles": "0.1"},
)
