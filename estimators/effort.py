"""What a computation costs, in units of work: one unit is one row through one location-scale fit, about 50 ns."""

from estimators.families.gamma import GAMMA
from estimators.model import Model
from estimators.requests import IntervalName

LEAST_ROWS = 8  # a replication costs something, however small


def fit_cost(model: Model, rows: float) -> float:
    """Of one MLE."""
    cost = max(rows, LEAST_ROWS) * (3 if model.family is GAMMA else 1)
    if "shape" in model.free:
        cost *= 10 * min(rows, 500) if model.family.form.kinked else 50
    return cost * (120 if "threshold" in model.free else 1)


def bounds_cost(model: Model, rows: float, figures: int, interval: IntervalName, resamples: int) -> float:
    fit, figures = fit_cost(model, rows), max(figures, 1)
    if interval == "none":
        return 0
    if interval == "bootstrap":
        return fit * figures * resamples
    if interval == "wald":
        return 4 * fit
    if len(model.free) == 1 and not model.outer_role:
        return 30 * fit + 10 * figures
    return fit * (5 + figures if model.outer_role else 100 + 20 * figures) + 1000 * figures
