"""These have moved."""

from estimators.fitting.nonparametric.steps import kaplan_meier

__all__ = ["kaplan_meier"]
