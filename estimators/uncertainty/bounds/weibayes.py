"""χ² bounds from the total time on test (Epstein, 1960; for a Weibull of known shape, Nelson, 1985).

The failures that a test should expect are the sum of its units' cumulative hazards. With r failures seen, the bounds
on life are where that sum is χ²(2r + 2) / 2 and χ²(2r) / 2, at the two tails. The two further degrees of freedom allow
for the failure that a time-terminated test did not wait for. For the Weibull, scale = (2 Σ tˢʰᵃᵖᵉ / χ²)^(1 / shape).

With r = 0 this is the shortest life at which a test with no failures still has the tail's probability, and that holds
for any model with only its life free.
"""

import numpy as np
from scipy import special

from estimators.arrays import take
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.fitting.bracketing import root_within
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask
from estimators.uncertainty.quantities import QuantityStack

HAZARD_POWERS = {"exponential": 1, "rayleigh": 2, "weibull": 1}
"""A step of x towards a longer life divides every cumulative hazard by exp(power · x)."""
LONGEST_STEP = 600  # e⁶⁰⁰ is still a floating-point number


def has_total_time(model: Model) -> bool:
    """Whether the total time on test and the number of failures are all that exact times say about this model."""
    return model.family.name in HAZARD_POWERS and frees_life_alone(model)


def frees_life_alone(model: Model) -> bool:
    return model.free == (model.life_role,)


def check_weibayes(model: Model, has_spans: bool) -> None:
    """Refuses a test with failures, unless it has a total time on test."""
    if not has_total_time(model):
        problem = "on data with failures need the exponential, the Rayleigh or a Weibull of known shape"
    elif has_spans:
        problem = "need the total time on test, which is unknown when a failure's time was not seen"
    else:
        return
    raise InvalidRequest(f"weibayes bounds {problem}. Use auto.", "/interval")


def weibayes_applies(model: Model, sample: Sample) -> Mask:
    """Which replications have no failure, and so no estimate, but still bound the life from below."""
    origin = -np.inf if model.fixed_origin is None else model.fixed_origin
    applies: Mask = frees_life_alone(model) & (sample.failed() == 0) & (sample.last_working_at() > origin)
    return applies


def weibayes_links(model: Model, sample: Sample, quantities: QuantityStack[Point], tail: float) -> Array:
    """As (side, quantity, replication), with NaN on a side that only a failure could bound.

    The sample has no spans, and has failures only if the model `has_total_time`.
    """
    failures = np.broadcast_to(sample.failures.total(), sample.replications)
    most: Array = special.chdtri(2 * failures + 2, tail).astype(float) / 2
    fewest: Array = special.chdtri(2 * failures, 1 - tail).astype(float) / 2
    start = _as_if_all_ran_to_the_end(model, sample, most)
    if has_total_time(model):
        steps = np.log(_expected_failures(model, start, sample) / [most, fewest]) / HAZARD_POWERS[model.family.name]
    else:
        steps = np.array([_step_to_expect(most, model, start, sample), np.full_like(most, np.nan)])
    # With no failure, any longer life serves to show which way each quantity moves.
    steps[1] = np.where(failures > 0, steps[1], steps[0] + 1)
    shortest, longest = quantities.links(lengthened(model, start, steps)).swapaxes(0, 1)
    other_side = np.where(failures > 0, longest, np.nan)
    return np.where([longest >= shortest, longest <= shortest], shortest, other_side)


def point_expecting(model: Model, sample: Sample, expected: Array) -> Point:
    """The lives at which one sample, of the kind that `weibayes_links` takes, would expect so many failures."""
    start = _as_if_all_ran_to_the_end(model, sample, expected)
    if not has_total_time(model):
        return lengthened(model, start, _step_to_expect(expected, model, start, sample))
    steps = np.log(_expected_failures(model, start, sample) / expected) / HAZARD_POWERS[model.family.name]
    return lengthened(model, start, steps)


def _as_if_all_ran_to_the_end(model: Model, sample: Sample, expected: Array) -> Point:
    """The life at which the test would expect so many failures, had every unit run from new to its last time."""
    held = model.held
    last = model.family.axis(sample.last_working_at(), held.threshold)
    z = model.family.form(held.shape).quantile(expected / sample.units())
    if model.life_role == "scale":
        return held._replace(scale=(last - held.location) / z)
    return held._replace(location=last - held.scale * z)


def lengthened(model: Model, point: Point, step: Array) -> Point:
    """A step is in the log of a scale, or in scales of a location."""
    if model.life_role == "scale":
        return point._replace(scale=point.scale * np.exp(step))
    return point._replace(location=point.location + point.scale * step)


def _expected_failures(model: Model, point: Point, sample: Sample) -> Array:
    """The sum of the units' cumulative hazards while they were watched: −log of the chance that all get so far."""
    survivors = Sample(right=sample.right, entries=sample.entries)
    expected = -log_likelihood(model.family, point, survivors)
    return expected - log_likelihood(model.family, point, Sample(right=sample.failures))


def _step_to_expect(target: Array, model: Model, start: Point, sample: Sample) -> Array:
    """NaN where no life is so short, as can happen with late entry and a hazard that levels off."""

    def excess(step: Array, which: Index) -> Array:  # kept within ±½, since the expected failures can be infinite
        point = lengthened(model, start.take(which), step)
        return 0.5 - 1 / (1 + _expected_failures(model, point, sample.take(which)) / take(target, which))

    return root_within(excess, (-LONGEST_STEP, 1.0), np.arange(len(target)))
