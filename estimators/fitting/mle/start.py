"""These have moved."""

from estimators.fitting.mle.location_scale import starting_point

__all__ = ["starting_point"]
