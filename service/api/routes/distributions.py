"""The distributions on offer."""

from fastapi import APIRouter

from estimators.analyses.catalogue import Catalogue, catalogue

router = APIRouter(tags=["Estimates"])


@router.get("/v1/distributions", summary="List the distributions")
async def get_distributions() -> Catalogue:
    """Each one's CDF, parameters and methods."""
    return catalogue()
