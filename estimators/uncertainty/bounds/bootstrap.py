"""Parametric bootstrap bounds: the fitted model is put through the same test many times, and fitted again."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme, Life
from estimators.types import Array
from estimators.uncertainty.quantities import Quantities
from estimators.uncertainty.resampling import draw_like

BATCH_CELLS = 1 << 17
LEAST_REFITTED = 0.5  # with fewer, the resamples that have an estimate no longer stand for the test


@dataclass(frozen=True)
class Bootstrap:
    scheme: BaseScheme | None
    resamples: int
    rng: np.random.Generator

    def links(self, fit: Fit, sample: Sample, quantities: Quantities, tail: float) -> Array:
        """A location-scale model's errors are pivots, and are turned back on the estimate. With a free shape or
        threshold they are not, and the percentiles are corrected for bias instead."""
        owners = np.repeat(np.arange(len(fit.fault)), self.resamples)
        links, step = (
            np.empty((len(quantities), len(owners))),
            max(1, BATCH_CELLS // max(sample.rows, int(sample.failed().max()))),
        )
        for start in range(0, len(owners), step):
            which = owners[start : start + step]
            point = fit.point.take(which)
            drawn = draw_like(sample, self.scheme, Life(fit.model.family, point), self.rng, len(which))
            refit = maximise(fit.model, drawn)
            found = quantities.links(refit.point if fit.model.outer_role else _turned_back(point, refit.point))
            links[:, start : start + step] = np.where(refit.found, found, np.nan)
        links = np.sort(links.reshape(len(quantities), -1, self.resamples), axis=2)
        usable = (~np.isnan(links)).sum(axis=2)
        score = special.ndtri(tail) * np.array([1, -1])[:, None, None]
        if fit.model.outer_role:
            estimate = quantities.links(fit.point)[..., None]
            below = ((links < estimate).sum(axis=2) + (links <= estimate).sum(axis=2) + 1) / (2 * usable + 2)
            score = score + 2 * special.ndtri(below)
        rank = np.clip(np.round(special.ndtr(score) * (usable + 1)) - 1, 0, np.maximum(usable - 1, 0)).astype(int)
        bounds = np.take_along_axis(links[None], rank[..., None], axis=3)[..., 0]
        return np.where(usable >= LEAST_REFITTED * self.resamples, bounds, np.nan)


def check_resamples(resamples: int, tail: float) -> None:
    if resamples < (needed := int(np.ceil(1 / tail - 1 - 1e-9))):
        raise InvalidRequest(f"At this confidence a bootstrap needs at least {needed:,} resamples.", "/resamples")


def _turned_back(estimate: Point, refit: Point) -> Point:
    """The truth that would have led to the estimate, had the estimate erred as the refit did."""
    ratio = estimate.scale / refit.scale
    location = estimate.location - ratio * (refit.location - estimate.location)
    return estimate._replace(location=location, scale=estimate.scale * ratio)
