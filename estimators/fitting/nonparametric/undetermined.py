"""These have moved."""

from estimators.fitting.nonparametric.turnbull import at_inspections, undetermined_steps

__all__ = ["at_inspections", "undetermined_steps"]
