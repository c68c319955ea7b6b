"""These have moved."""

from estimators.fitting.rank_regression import (
    PlottingPositions,
    Ranking,
    Ties,
    can_be_ranked,
    check_points,
    ranked_failures,
)

__all__ = ["PlottingPositions", "Ranking", "Ties", "can_be_ranked", "check_points", "ranked_failures"]
