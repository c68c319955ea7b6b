"""The mixture, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.mixture.compute import fit_mixture
from estimators.analyses.mixture.reply import MixtureReply
from estimators.analyses.mixture.request import MixtureRequest
from estimators.analyses.mixture.table import mixture_table
from estimators.types import Json

_EARLY = [6, 14, 23, 31, 47, 58, 80, 104, 139, 215]  # hours; these lives are made up
_WORN = [1130, 1370, 1520, 1610, 1740, 1820, 1905, 1990, 2080, 2170, 2260, 2390]
_EXAMPLES: dict[str, Json] = {
    "A defective fraction": {
        "distribution": "weibull",
        "model": "defective",
        "data": {"failures": _EARLY, "right_censored": [{"time": 1000, "count": 190}]},
        "reliability_at": [100, 1000],
        "quantiles": [0.01],
    },
    "Early failures, then wear-out": {
        "distribution": "weibull",
        "model": "two_populations",
        "data": {"failures": _EARLY + _WORN, "right_censored": [{"time": 2400, "count": 8}]},
        "reliability_at": [1000],
        "quantiles": [0.1, 0.5],
    },
}

ANALYSIS = Analysis(
    name="mixture",
    path="/v1/mixtures",
    tag="Field data",
    summary="Fit a defective fraction, or two populations",
    description="Gives each population's fraction and parameters, and R(t), the hazard and B-lives of all units, with "
    "bounds, and a test against one population. It needs no starting values.\n\nWhere the likelihood has no proper "
    "maximum, the answer is a 422 with the code `no_estimate`.",
    examples=_EXAMPLES,
    request=MixtureRequest,
    reply=MixtureReply,
    compute=fit_mixture,
    table=mixture_table,
    csv_only=("distribution", "model", "standard_error", "known", "confidence", "sides", "interval"),
)
