"""Choosing a distribution: the ranking of several, and the estimate that assumes none."""

from fastapi import APIRouter, Request, Response

from estimators.analyses.comparison.compute import compare
from estimators.analyses.comparison.reply import ComparisonReply
from estimators.analyses.comparison.request import ComparisonRequest
from estimators.analyses.nonparametric.compute import nonparametric
from estimators.analyses.nonparametric.reply import NonparametricReply
from estimators.analyses.nonparametric.request import NonparametricRequest
from service.offload.answering import answer
from service.openapi import Json, json_body

router = APIRouter(tags=["Choosing a distribution"])

_EXAMPLES: dict[str, Json] = {
    "Failures and suspensions": {
        "data": {"failures": [112, 187, 241, 305, 362, 428, 517], "right_censored": [250, {"time": 600, "count": 3}]}
    },
    "Inspections": {
        "data": {
            "left_censored": [{"time": 200, "count": 3}],
            "intervals": [{"lower": 200, "upper": 400, "count": 9}, {"lower": 400, "upper": 600, "count": 7}],
            "right_censored": [{"time": 600, "count": 11}],
        }
    },
}


@router.post(
    "/v1/comparisons",
    summary="Rank distributions, and test the fit of each",
    response_model=ComparisonReply,
    openapi_extra=json_body(ComparisonRequest, _EXAMPLES),
)
async def post_comparison(request: Request) -> Response:
    """Ranks by AICc. Each p-value comes from refitting samples that are simulated under the same censoring.

    A distribution that cannot be fitted is listed in `not_fitted`, with the reason.
    """
    return await answer(request, ComparisonRequest, compare)


@router.post(
    "/v1/nonparametric",
    summary="Estimate R(t) with no distribution assumed",
    response_model=NonparametricReply,
    openapi_extra=json_body(NonparametricRequest, _EXAMPLES),
)
async def post_nonparametric(request: Request) -> Response:
    """Gives Kaplan and Meier's steps, or Turnbull's where some failure's time is not exact, with pointwise bounds."""
    return await answer(request, NonparametricRequest, nonparametric)
