"""What a computation costs, in units of work: one unit is one row through one location-scale fit, about 50 ns."""

from collections.abc import Sequence

from estimators.families.gamma import GAMMA
from estimators.fitting.model import Model
from estimators.fitting.posterior import points_for
from estimators.fitting.posterior.marginal import NODES
from estimators.lifedata.sample import Sample
from estimators.uncertainty.options import IntervalName

LEAST_ROWS = 8  # a replication costs something, however small


def row_weight(model: Model, sample: Sample) -> float:
    """What the sample's average row costs, where an exact failure costs 1. An entry adds to its row."""
    tails = len(sample.right) + len(sample.left) + len(sample.entries) + 3 * len(sample.interval_upper)
    return (len(sample.failures) + tails * (5 if model.family is GAMMA else 1)) / sample.rows


def searches(model: Model, has_spans: bool, has_entries: bool = False) -> float:
    """How many times over an MLE costs its `fit_cost`. Late entry takes several starts, and a threshold where the
    density jumps must be searched for once it need not be the first failure."""
    return (15 if has_entries else 1) * (100 if model.frees_jump and (has_spans or has_entries) else 1)


def fit_cost(model: Model, rows: float) -> float:
    """Of one MLE."""
    cost = max(rows, LEAST_ROWS) * (3 if model.family is GAMMA else 1)
    if "shape" in model.free:
        cost *= 10 * min(rows, 500) if model.family.form.kinked else 50
    return cost * (120 if "threshold" in model.free else 1)


def bounds_cost(
    model: Model, rows: float, quantities: int, interval: IntervalName, resamples: int, searches: float
) -> float:
    refits = interval == "bootstrap" or model.outer_role
    fit, quantities = fit_cost(model, rows) * (searches if refits else 1), max(quantities, 1)
    if interval == "none":
        return 0
    if interval == "bootstrap":
        return fit * quantities * resamples
    if interval == "wald":
        return 4 * fit
    if len(model.free) == 1 and not model.outer_role:
        return 30 * fit + 10 * quantities
    return fit * (5 + quantities if model.outer_role else 100 + 20 * quantities) + 1000 * quantities


def late_entry_correction_cost(model: Model, rows: float, quantities: int) -> float:
    """r* pairs each entry with its own row, so it goes over all of the rows, and not over a condensed sample."""
    return (20 if "shape" in model.free else 2) * rows * quantities


def posterior_cost(model: Model, rows: float, quantities: int, covariates: int = 0) -> float:
    """Its grids of searches, the likelihood at each of its points, and a sorting of them for each quantity."""
    size = len(model.free) + covariates
    grids = len(set(model.free) - {model.life_role})
    rows = max(rows, LEAST_ROWS) * (3 if model.family is GAMMA else 1)
    in_grids = (3 * NODES) ** grids * rows * (1 + covariates + covariates**2 / 20)
    at_points = rows * (1 + covariates / 10) / 4 + size**2 / 4 + 2 * (size + quantities)
    return float(in_grids + points_for(size, rows) * at_points)


def mixture_fit_cost(model: Model, name: str, rows: float) -> float:
    """Of one search from all its starts. A free shape's derivatives are found by differences."""
    starts_and_steps = 30 if name == "defective" else 500
    return _mixture_row_cost(model, name) * starts_and_steps * max(rows, LEAST_ROWS)


def mixture_bounds_cost(model: Model, name: str, rows: float, quantities: int) -> float:
    searches_and_steps = (3 + quantities) * 100 if name == "defective" else (6 + quantities) * 400
    return searches_and_steps * (_mixture_row_cost(model, name) * rows + 50)


def forecast_cost(
    model: Model, mixture: str | None, method: IntervalName, rows: int, units: float, groups: float, horizons: int
) -> float:
    """After the fit. The expected counts take all of the fleet's rows, and the bounds only its condensed `groups`.
    Their search is repeated at some ten levels of confidence, and each count's distribution has some 400 parts."""
    weight = (5 if model.family is GAMMA else 1) * (2 if mixture == "two_populations" else 1)
    work = horizons * weight * (2.0 * units + 20_000)
    if method == "none":
        return work
    work += horizons * (100_000 + 300 * weight * groups)
    if method == "weibayes":
        return work
    if mixture:
        return work + 10 * mixture_bounds_cost(model, mixture, rows + 3 * groups, horizons)
    slices = 100 if model.family.form.kinked and model.outer_role else 10 if model.outer_role else 1
    return work + 10 * slices * weight * (horizons * 100 * groups + (horizons + 2) * 30 * rows)


def _mixture_row_cost(model: Model, name: str) -> float:
    differences = (10 if name == "defective" else 25) if "shape" in model.free else 1
    return differences * (3 if model.family is GAMMA else 1)


def modes_bounds_cost(models: Sequence[Model], rows: float, quantities: int, interval: IntervalName) -> float:
    """Of a system of failure modes. In each of some twenty steps, a search takes every mode over the rows, and solves
    for all k parameters."""
    if interval in ("none", "wald"):
        return system_bounds_cost(models, rows, quantities, interval)
    size = sum(len(model.free) for model in models)
    return 2 * (quantities + 2) * (20 * _weight_of(models) * (rows + 500) + 6 * size**3)


def system_bounds_cost(models: Sequence[Model], rows: float, quantities: int, interval: IntervalName) -> float:
    """Of independent fits together. With k parameters in all, a quantity's curvature takes k² points, at each of which
    the mean takes some hundreds of nodes; and r* takes every row at k points."""
    size = sum(len(model.free) for model in models)
    weight = _weight_of(models)
    if interval in ("none", "wald"):
        return weight * (rows + size * (quantities + 100)) * (interval == "wald")
    profiles = quantities + size + 1
    return weight * (size**2 * (4 * profiles + 2000) + 10 * profiles * size * rows) + profiles * size**4 / 10


def _weight_of(models: Sequence[Model]) -> float:
    return sum((5 if model.family is GAMMA else 1) * (3 if "shape" in model.free else 1) for model in models)


def side_by_side_cost(
    fits: Sequence[tuple[Model, float]], quantities: int, nodes: float, interval: IntervalName
) -> float:
    """Of independent fits, each a model and its rows. The quantities together evaluate each life at so many `nodes`,
    and do so at k² points in each of some twenty steps."""
    models = [model for model, _ in fits]
    size = sum(len(model.free) for model in models)
    points = {"none": 1, "wald": 1 + 2 * size}.get(interval, 20 * (1 + size + size**2))
    evaluations = nodes * points * sum(30 if model.family is GAMMA else 1 for model in models)
    return evaluations + system_bounds_cost(models, max(rows for _, rows in fits), quantities, interval)
