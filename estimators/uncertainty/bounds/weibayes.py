"""No failure and one free parameter: the shortest life at which so quiet a test still has the tail's probability.

For the Weibull that is scale = (Σ tˢʰᵃᵖᵉ / −ln tail)^(1 / shape).
"""

import numpy as np

from estimators.fitting.likelihood import Likelihood
from estimators.fitting.mle.location_scale import along_a, along_log_b
from estimators.fitting.model import Model
from estimators.fitting.newton import climb_line
from estimators.lifedata.sample import Sample
from estimators.types import Array
from estimators.uncertainty.quantities import Quantities


def weibayes_applies(model: Model, sample: Sample) -> bool:
    origin = -np.inf if model.fixed_origin is None else model.fixed_origin
    return model.free == (model.life_role,) and not sample.failed().any() and sample.last_working_at()[0] > origin


def weibayes_links(model: Model, sample: Sample, quantities: Quantities, tail: float) -> Array:
    """NaN on the side that only a failure could bound."""
    family, held, by_scale = model.family, model.held, "scale" in model.free
    last = family.axis(sample.last_working_at(), held.threshold)
    z = family.form(held.shape).quantile(-np.log(tail) / sample.units())
    start = (
        held._replace(scale=(last - held.location) / z) if by_scale else held._replace(location=last - held.scale * z)
    )

    def surprise(likelihood: Likelihood, longer: Array) -> tuple[Array, Array, Array]:
        value, slope, _ = along_log_b(likelihood, -longer) if by_scale else along_a(likelihood, longer)
        return np.full(1, np.nan), np.log(value / np.log(tail)), (-slope if by_scale else slope) / value

    likelihood = Likelihood.about(family, start, sample)
    root = climb_line(likelihood, surprise, np.zeros(1), reach=600)
    places = np.where(root.found, root.at, np.nan) + np.array([[0], [1]])
    points = likelihood.point(np.zeros(1), np.exp(-places)) if by_scale else likelihood.point(places, np.ones(1))
    bound, longer = quantities.links(points).swapaxes(0, 1)
    return np.where([longer >= bound, longer <= bound], bound, np.nan)
