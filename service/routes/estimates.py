"""Estimates, and the distributions that they can use."""

from fastapi import APIRouter, Request, Response

from estimators.analyses.catalogue import Catalogue, catalogue
from estimators.analyses.estimate.compute import estimate, is_quick
from estimators.analyses.estimate.reply import EstimateReply
from estimators.analyses.estimate.request import EstimateRequest
from service.offload.answering import answer
from service.openapi import json_body
from service.routes.examples import ESTIMATES

router = APIRouter(tags=["Estimates"])


@router.post(
    "/v1/estimates",
    summary="Fit a distribution to a life test",
    response_model=EstimateReply,
    openapi_extra=json_body(EstimateRequest, ESTIMATES),
)
async def post_estimate(request: Request) -> Response:
    """Gives the parameters, the mean life, R(t), the hazard and B-lives by each method, with bounds on the MLE.

    Where the likelihood has no maximum, the answer is a 422 with the code `no_estimate`, and never a number.
    """
    return await answer(request, EstimateRequest, estimate, is_quick)


@router.get("/v1/distributions", summary="List the distributions")
async def get_distributions() -> Catalogue:
    """Each one's CDF, parameters and methods."""
    return catalogue()
