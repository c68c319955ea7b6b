"""Which method of bounds suits a model and a test."""

import numpy as np

from estimators.errors import InvalidRequest
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array, Mask
from estimators.uncertainty.bounds.weibayes import frees_life_alone
from estimators.uncertainty.options import IntervalName


def check_interval(interval: IntervalName, model: Model) -> None:
    """Refuses a method that would mislead."""
    if interval == "conditional" and model.outer_role:
        problem = f"need a location-scale model, and a free {model.outer_role} makes this none. Use likelihood"
    elif interval in ("wald", "likelihood") and model.frees_jump:
        problem = "do not hold their confidence at a free threshold where the density jumps. Use conditional"
    elif interval == "wald" and model.family.form.kinked:
        problem = "need a smooth likelihood, and the triangular's has corners. Use auto"
    elif interval == "weibayes" and not frees_life_alone(model):
        problem = "need a model with only its life left to estimate. Give the shape in known, or use auto"
    else:
        return
    raise InvalidRequest(f"{interval} bounds {problem}.", "/interval")


def has_standard_errors(model: Model) -> bool:
    return not (model.frees_jump or model.family.form.kinked)


def is_pivotal(sample: Sample, scheme: BaseScheme | None) -> bool:
    """Whether all units started together and could leave the test only at failures."""
    if scheme is not None:
        return not scheme.clocked
    if len(sample.entries) or not len(sample.failures):
        return False
    censored = [rows.time for rows in (sample.right, sample.left, sample.interval_lower, sample.interval_upper)]
    # Most data are settled by their first rows, which spares a large sample the sort.
    glance = all((sample.failures.time == time[0]).any() for time in censored if len(time))
    return glance and all(np.isin(time, sample.failures.time).all() for time in censored if len(time))


def suits_conditional(model: Model, sample: Sample, scheme: BaseScheme | None) -> Mask:
    """For `auto`: the replications that take conditional bounds. The rest take the likelihood ratio."""
    if model.outer_role:
        return np.zeros(1, dtype=bool)
    if model.frees_jump:
        return np.ones(1, dtype=bool)
    enough = sample.failures.total() + sample.interval_upper.total() >= len(model.free)
    if scheme is None or not scheme.clocked:
        return enough & is_pivotal(sample, scheme)
    return enough & scheme.ended_by_failure(sample)


def bartlett_factor(model: Model, sample: Sample, scheme: BaseScheme | None) -> Array:
    """For `auto`: about how much larger than χ² the likelihood ratio runs when a spread is estimated too.

    11 / (6n) is the leading term for a normal's spread and a gamma's shape. Measured under censoring, n is the number
    of failures where a failure ended the test, and otherwise the number of units.
    """
    if model.family.form.kinked and "shape" in model.free:  # a corner's excess dies away slowly; this is a measured fit
        return 1 + 1.6 / np.maximum(sample.failed(), 1) ** 0.25
    if len(model.free) < 2:
        return np.ones(1)
    by_failure = scheme.ended_by_failure(sample) if scheme else is_pivotal(sample, scheme)
    n: Array = np.where(by_failure, sample.failed(), sample.units())
    return 1 + 11 / 6 / np.where(n > 1, n - 1, 1)
