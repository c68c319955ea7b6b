"""Rank regression: a least-squares line through the points of a probability plot.

On a family's own paper, x = location + scale · z, where x is time or its logarithm and z is the standard quantile of
a failure's median rank. `rrx` minimises the errors in x, and `rry` those in z. A parameter that is held fixes the
line's slope, or a point on it.
"""

import numpy as np

from estimators.fitting.fit import Fault, Fit, unfitted
from estimators.fitting.model import Model
from estimators.fitting.ranks import Ranking, can_be_ranked, ranked_failures
from estimators.lifedata.sample import Sample
from estimators.types import Array

RANK_REGRESSIONS = ("rrx", "rry")


@np.errstate(all="ignore")
def rank_regressions(model: Model, sample: Sample, ranking: Ranking) -> dict[str, Fit]:
    """Both fits, since they share their points. The log-likelihood is left as NaN."""
    if not (can_be_ranked(sample) and len(sample.failures)):
        fault = Fault.TOO_FEW_POINTS if can_be_ranked(sample) else Fault.UNRANKED
        return dict.fromkeys(RANK_REGRESSIONS, unfitted(model, np.full(sample.replications, fault.value)))
    time, failed, weight = ranked_failures(sample, ranking)
    held, points = model.held, weight.sum(axis=0)
    x = np.where(weight > 0, model.family.axis(time, held.threshold), 0)
    z = model.family.form(held.shape).quantile(-np.log1p(-failed))

    def mean(values: Array) -> Array:
        return np.asarray(np.einsum("ir,ir->r", weight, values) / points)

    def moments(centre_x: Array, centre_z: Array) -> tuple[Array, Array, Array]:
        dx, dz = x - centre_x, z - centre_z
        return mean(dx * dx), mean(dx * dz), mean(dz * dz)

    centre_x, centre_z = mean(x), mean(z)
    xx, xz, zz = moments(centre_x, centre_z)
    has_spread = sample.failures.latest() > sample.failures.earliest()
    r_squared = np.where(has_spread, np.minimum(xz / xx * xz / zz, 1), np.nan)
    if "location" not in model.free:
        centre_x, centre_z = held.location, np.zeros(1)
        xx, xz, zz = moments(centre_x, centre_z)

    enough = has_spread if len(model.free) == 2 else points >= len(model.free)
    fits = {}
    for method, slope in zip(RANK_REGRESSIONS, (xz / zz, xx / xz), strict=True):
        scale = slope if "scale" in model.free else held.scale
        point = held._replace(location=centre_x - scale * centre_z, scale=scale)
        rises = (scale > 0) & (scale < np.inf)
        faults = np.select([~enough, ~rises], [Fault.TOO_FEW_POINTS.value, Fault.LINE_FALLS.value])
        fits[method] = Fit(model, point, np.full(len(faults), np.nan), faults, r_squared)
    return fits
