"""A regression that was fitted to steps or ramps. Its parameters, and so its quantities, are those of any other."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from estimators.arrays import take
from estimators.fitting.regression.fit import RegressionFit
from estimators.fitting.regression.stepped_surface import SteppedSample, SteppedSurface
from estimators.lifedata.sample import Sample
from estimators.models.fitted import EVERY
from estimators.models.regression import FittedRegression, RegressionPoint
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds import OUTWARD
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityStack

MARGIN = 1.0  # in the signed root; r* seldom moves a bound further


@dataclass(frozen=True)
class SteppedRegression(FittedRegression):
    """Its `samples` are in their own time, and `fit` has the log-likelihood on that scale."""

    stepped: SteppedSample = field(kw_only=True)
    rivals: list[RegressionFit] = field(kw_only=True)
    """Lesser peaks and far points, at which the likelihood may be nearly as high."""

    @cached_property
    def _surface(self) -> SteppedSurface:
        return SteppedSurface.about_fit(self.fit, self.stepped)

    @property
    def residuals(self) -> Sample:
        return self.stepped.on_axis(self.fit.coefficients[:, None])[0]

    def maximum(self) -> Maximum[RegressionPoint]:
        def parameters(surface: SteppedSurface, at: Array) -> RegressionPoint:
            return RegressionPoint.of(self.model, *surface.parameters(at))

        return Maximum(self._surface, self._surface.centre(self.replications), parameters)

    def take(self, which: Index) -> "SteppedRegression":
        return replace(
            self,
            fit=self.fit.take(which),
            samples=self.samples.take(which),
            stepped=self.stepped.take(which),
            rivals=[rival.take(which) for rival in self.rivals],
        )

    def working(self, method: IntervalName) -> "SteppedRegression":
        """Its rows have profiles in place of covariates, and are never thinned."""
        return self

    def has_rival_within(self, score: Array) -> Mask:
        return np.asarray(np.any([self._is_within(rival, score) for rival in self.rivals], axis=0))

    def may_be_open(self) -> Mask:
        """With several coefficients, the scan is too sparse to rule out a ridge."""
        if len(self.fit.coefficients) > 1 or self.bounding is None:
            return EVERY
        return super().may_be_open() | self.has_rival_within(self.bounding.score + MARGIN)

    def ratio_links(self, quantities: QuantityStack[RegressionPoint], score: Array, corrected: bool) -> RatioBounds:
        """The region of high likelihood may have a part about each rival. The bounds take in all of them."""
        bounds = super().ratio_links(quantities, score, corrected)
        for rival in self.rivals:
            if not len(which := np.flatnonzero(self._is_within(rival, score))):
                continue
            there = replace(self, fit=rival).take(which)
            found = OUTWARD * bounds.links[..., which]
            is_beyond = OUTWARD * quantities.links(there.estimate) > found
            if not is_beyond.any():
                continue
            # The search is in the rival's own coordinates, and toward the same log-likelihood.
            fall = self.fit.log_likelihood[which] - there.fit.log_likelihood
            remainder = np.sqrt(take(score, which) ** 2 - 2 * fall)
            further = OUTWARD * there.maximum().ratio(quantities, EVERY).bounds(remainder).links
            furthest = np.where(np.isnan(further), np.inf, np.maximum(further, found))
            bounds.links[..., which] = OUTWARD * np.where(is_beyond, furthest, found)
            bounds.uncorrected[..., which] |= is_beyond & corrected & np.isfinite(furthest)
        return bounds

    def _is_within(self, rival: RegressionFit, score: Array) -> Mask:
        return np.asarray(2 * (self.fit.log_likelihood - rival.log_likelihood) < score**2)
