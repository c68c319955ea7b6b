"""Parametric bootstrap bounds: the fitted model is put through the same test many times, and fitted again.

A location-scale model's errors are pivots, and are turned back on the estimate. With a free shape or threshold they are
not, and the percentiles are corrected for bias instead (Efron, 1981).

A resample with no estimate, such as one with no failure, is among the most extreme, and to drop it would narrow the
bounds. So it counts as lying beyond the bound, on both sides unless its own side is known.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.errors import InvalidRequest
from estimators.families.family import Point, Role
from estimators.families.lifetime import Life
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.mentions import option
from estimators.types import Array, Index
from estimators.uncertainty.quantities import QuantityStack
from estimators.uncertainty.resampling import censoring_of

BATCH_CELLS = 1 << 17
LEAST_REFITTED = 0.5  # with fewer, the resamples that have an estimate no longer stand for the test
AT_A_LIMIT = (Fault.THRESHOLD_RECEDES, Fault.THRESHOLD_AT_FAILURE, Fault.SHAPE_RUNS_OFF, Fault.MODE_UNSEEN)
"""The parameters run off, but towards a distribution that fits, so its lives are no more extreme than another's."""
AS_THRESHOLD_RECEDES: dict[Role, float] = {"threshold": -np.inf, "location": np.inf, "scale": -np.inf, "shape": np.inf}
"""Where each role's link goes. It goes the other way as the threshold nears the first failure."""

TOO_FEW_REFITS = (
    "Too many of the bootstrap's resamples have no estimate, as happens when the test could well have had no failure, "
    f"so they do not determine bounds at this confidence. Set {option('interval')} to auto."
)


@dataclass(frozen=True)
class Bootstrap:
    scheme: BaseScheme | None
    resamples: int
    rng: np.random.Generator

    def links(self, fit: Fit, sample: Sample, quantities: QuantityStack[Point], tail: float) -> Array:
        """All NaN for a replication whose resamples too often have no estimate."""
        links, faults = self._refitted(fit, sample, quantities)
        at_limit = np.isin(faults, AT_A_LIMIT).sum(axis=1)
        parameters = quantities.of_kind("parameters")[:, None]
        lost = np.count_nonzero(faults, axis=1) - at_limit
        counted = self.resamples - np.where(parameters, 0, at_limit)
        links = np.sort(links, axis=2)  # NaN comes last
        placed = (~np.isnan(links)).sum(axis=2)
        scores = special.ndtri(tail) * np.array([1, -1])[:, None, None]
        if fit.model.outer_role:
            scores = scores + 2 * _median_bias(links, placed, quantities.links(fit.point))
        ranks = np.clip(np.round(special.ndtr(scores) * (counted + 1)), 1, counted) - 1 + np.zeros_like(placed)
        ranks[0] -= counted - placed
        bounds = np.take_along_axis(links[None], np.maximum(ranks, 0).astype(int)[..., None], axis=3)[..., 0]
        bounds = np.where(ranks < 0, -np.inf, np.where(ranks >= placed, np.inf, bounds))
        _keep_possible(bounds, fit.model, sample)
        in_tail = max(1, round(tail * (self.resamples + 1)))
        determined = (lost < in_tail) & (self.resamples - lost - at_limit >= LEAST_REFITTED * self.resamples)
        return np.where(determined, bounds, np.nan)

    def _refitted(self, fit: Fit, sample: Sample, quantities: QuantityStack[Point]) -> tuple[Array, Index]:
        """The links as (quantity, replication, resample), NaN where their place is unknown; and the refits' faults."""
        owners = np.repeat(np.arange(len(fit.fault)), self.resamples)
        links = np.empty((len(quantities), len(owners)))
        faults = np.empty(len(owners), dtype=int)
        step = max(1, BATCH_CELLS // max(sample.rows, int(sample.failed().max())))
        censoring = censoring_of(sample, self.scheme)
        for start in range(0, len(owners), step):
            batch = slice(start, start + step)
            point = fit.point.take(owners[batch])
            drawn = censoring.draw(Life(fit.model.family, point), self.rng, len(owners[batch]))
            refit = maximise(fit.model, drawn)
            found = quantities.links(refit.point if fit.model.outer_role else _turned_back(point, refit.point))
            links[:, batch] = np.where(refit.found, found, np.nan)
            faults[batch] = refit.fault
        for row, parameter in enumerate(fit.model.estimated):
            links[row, faults == Fault.THRESHOLD_RECEDES] = AS_THRESHOLD_RECEDES[parameter.role]
            links[row, faults == Fault.THRESHOLD_AT_FAILURE] = -AS_THRESHOLD_RECEDES[parameter.role]
        return links.reshape(len(quantities), -1, self.resamples), faults.reshape(-1, self.resamples)


def check_resamples(resamples: int, tail: float) -> None:
    needed = int(np.ceil(1 / tail - 1 - 1e-9))
    if resamples < needed:
        raise InvalidRequest(f"At this confidence a bootstrap needs at least {needed:,} resamples.", "/resamples")


def _turned_back(estimate: Point, refit: Point) -> Point:
    """The truth that would have led to the estimate, had the estimate erred as the refit did."""
    ratio = estimate.scale / refit.scale
    location = estimate.location - ratio * (refit.location - estimate.location)
    return estimate._replace(location=location, scale=estimate.scale * ratio)


def _median_bias(links: Array, placed: Index, estimate: Array) -> Array:
    """The normal score of the estimate's place among the resamples. Ties count half."""
    below = (links < estimate[..., None]).sum(axis=2) + (links <= estimate[..., None]).sum(axis=2)
    score: Array = special.ndtri((below + 1) / (2 * placed + 2))
    return score


def _keep_possible(bounds: Array, model: Model, sample: Sample) -> None:
    """A resample knows nothing of the data's own times, and may put an end of the range of lives among them."""
    for row, parameter in enumerate(model.estimated):
        if parameter.is_threshold:
            bounds[:, row] = np.minimum(bounds[:, row], sample.first_failed_by())
        elif parameter.role == "scale" and (end := model.family.form.support[1]) < np.inf:
            bounds[:, row] = np.maximum(bounds[:, row], np.log(sample.last_working_at() / end))
