"""A fitted mixture.

Its region of high likelihood may come in several pieces: one about the estimate, one about each other proper peak that
is nearly as high, and, for a defective fraction, one where the fraction is 1. Each piece is bounded by the likelihood
ratio, with what its lower peak leaves of the χ² limit, and the bounds take in all of them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from estimators.fitting.linear_algebra import whitened
from estimators.fitting.mixture import MixtureFit
from estimators.fitting.mixture.distribution import Mixture
from estimators.fitting.mixture.starts import starting_mixtures
from estimators.fitting.mixture.surface import MixtureSurface
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.lifedata.condensing import condensed, is_large
from estimators.lifedata.sample import Sample
from estimators.lifedata.termination import Termination
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import BY_TIME, Curve, Fitted
from estimators.types import Array, Index, Side
from estimators.uncertainty.bounds import OUTWARD
from estimators.uncertainty.bounds.choice import may_be_open
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio, RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.life_quantities import Places, parameter_quantities
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

FRACTION = "fraction"
ALL_BUT_NONE = 30.0  # log odds that stand in for infinity: the other units' share is then lost in rounding
SAME_PEAK = 0.02  # in standard errors
NEAR_THE_FRACTION = 0.01  # relative; well beyond the spacing of a search's differences


@dataclass(frozen=True)
class FittedMixture(Fitted[Mixture]):
    """Its r* is that of a time-terminated test, however the test ended. The other form moves each time by the
    reciprocal of its density, so it would be ruled by the few failures beside the gap between the populations."""

    fit: MixtureFit
    sample: Sample
    known: Mapping[str, float] = field(default_factory=dict)
    """The held parameters as they were stated, with no rounding."""

    @property
    def model(self) -> Model:
        """That of each population."""
        return self.fit.model

    @property
    def estimate(self) -> Mixture:
        return self.fit.mixture

    @property
    def origin(self) -> float | None:
        return self.model.fixed_origin

    def lifetime_at(self, parameters: Mixture) -> Mixture:
        return parameters

    def maximum(self) -> Maximum[Mixture]:
        return _maximum(self.model, self.estimate, self.sample)

    def take(self, which: Index) -> "FittedMixture":
        return replace(self, fit=self.fit.take(which), sample=self.sample.take(which))

    def key(self, name: str, population: int) -> str:
        """Of a parameter: `shape` for a defective fraction, and `shape_1` or `shape_2` for two populations."""
        return name if self.estimate.is_defective else f"{name}_{population + 1}"

    def parameter_groups(self) -> list[QuantityGroup[Mixture]]:
        """Each population's fraction, and then its parameters."""
        return [group for population in range(len(self.estimate.points)) for group in self._groups_of(population)]

    def _groups_of(self, population: int) -> Iterator[QuantityGroup[Mixture]]:
        whose = "the" if self.estimate.is_defective else f"the {('first', 'second')[population]} population's"

        def labelled(group: QuantityGroup[Mixture], name: str) -> QuantityGroup[Mixture]:
            return replace(group, name=lambda _: f"{whose} {name}", keys=(self.key(name, population),))

        def log_odds(mixture: Mixture, _: Array) -> Array:
            return -mixture.log_odds if population else mixture.log_odds

        safe_side: Side | None = "upper" if self.estimate.is_defective else None
        yield labelled(QuantityGroup(str, log_odds, special.expit, kind="parameters", safe_side=safe_side), FRACTION)
        for group in parameter_quantities(self.model):
            yield labelled(group.through(lambda mixture: mixture.points[population]), group.keys[0])

    def named(self, parameters: Mixture) -> dict[str, Any]:
        named: dict[str, Any] = {}
        for population, point in enumerate(parameters.points):
            values = {FRACTION: parameters.fractions[population]} | self.model.values(point)
            named |= {self.key(name, population): value for name, value in values.items()}
        return named

    def quantile(self, probabilities: Places) -> Curve:
        return self._never_reached(super().quantile(probabilities), np.asarray(probabilities))

    def mean(self) -> Curve:
        return self._never_reached(super().mean(), np.ones(1))

    def _never_reached(self, curve: Curve, failed: Array) -> Curve:
        """A time by which more units have failed than even the fraction's upper bound is infinite, on both sides."""
        if self.bounding is None or self.bounding.sides == "upper" or not np.isinf(curve.value).any():
            return curve
        fraction = self.with_bounding(replace(self.bounding, sides="two" if self.bounding.sides == "two" else "upper"))
        highest = next(iter(fraction.parameters().values())).upper
        return replace(curve, lower=np.where(np.isinf(curve.value) & (failed > highest), np.inf, curve.lower))

    def parameter_sensitivities(self) -> Array:
        """NaN where the fraction is 1."""
        return np.where(np.isfinite(self.estimate.log_odds), super().parameter_sensitivities(), np.nan)

    @np.errstate(all="ignore")
    def failures_by_population(self) -> Array:
        """How many of the failed units each population is expected to hold, as (population, replication)."""
        if self.estimate.is_defective:
            return self.sample.failed()[None]
        surface, at = _about(self.model, self.estimate, condensed(self.sample))
        return surface.failures_by_population(at)

    @cached_property
    def termination(self) -> Termination | None:
        """Only where all units can fail, and so the model is one population, is it heeded."""
        return self.one_population.termination if np.isinf(self.estimate.log_odds).all() else None

    @property
    def one_population(self) -> FittedDistribution:
        return FittedDistribution(self.fit.single, self.sample, bounding=self.bounding)

    def failure_shares(self) -> Array:
        return BY_TIME

    def working(self, method: IntervalName) -> "FittedMixture":
        """r* needs to know which entry goes with which row, and condensing loses that."""
        return self if method == "corrected_likelihood" and len(self.sample.entries) else self._condensed or self

    @cached_property
    def _condensed(self) -> "FittedMixture | None":
        """None for a small sample, or if that moves the peak, as it may where a population is narrow."""
        if not is_large(self.sample):
            return None
        smaller = condensed(self.sample)
        surface, at = _about(self.model, self.estimate, smaller)
        _, gradient, hessian = surface.derivatives(at)
        shift = np.hypot.reduce(whitened(-hessian, gradient[:, None]), axis=None)
        return None if shift > SAME_PEAK else replace(self, sample=smaller)

    def ratio_links(self, quantities: QuantityStack[Mixture], score: Array, corrected: bool) -> RatioBounds:
        return _Region(self, quantities, float(score[0]), corrected).bounds()


@dataclass(frozen=True)
class _Region:
    """Where the signed root of the likelihood ratio is within `score`. The first quantity is the fraction."""

    fitted: FittedMixture
    quantities: QuantityStack[Mixture]
    score: float
    corrected: bool

    def bounds(self) -> RatioBounds:
        fit = self.fitted.fit
        furthest = np.full((2, len(self.quantities), len(fit.fault)), np.nan)
        uncorrected = np.zeros(furthest.shape, dtype=bool)
        for which, piece in self._pieces():
            further = OUTWARD * piece.links > np.fmax(furthest[..., which], -np.inf)
            furthest[..., which] = np.where(further, OUTWARD * piece.links, furthest[..., which])
            uncorrected[..., which] = np.where(further, piece.uncorrected, uncorrected[..., which])
        may_be_one_population = fit.against_one < self.score**2
        if fit.mixture.is_defective:
            furthest[1, 0, may_be_one_population] = np.inf
        else:  # either population may then vanish, and have any parameters at all
            furthest[:, self.quantities.of_kind("parameters")[:, None] & may_be_one_population] = np.inf
        return RatioBounds(OUTWARD * furthest, uncorrected & np.isfinite(furthest))

    def _pieces(self) -> Iterator[tuple[Index, RatioBounds]]:
        """Each with the replications that have it."""
        fit = self.fitted.fit
        all_can_fail = np.isinf(fit.mixture.log_odds)
        if len(which := np.flatnonzero(~all_can_fail)):
            yield which, self._about_the_estimate(which)
        if len(which := np.flatnonzero(all_can_fail)):
            yield which, _open_where_lost(self._where_all_can_fail(which, self.corrected))
            yield which, self._plain(self._inward_from_all(which))
        all_may_fail = ~all_can_fail & (fit.against_one < self.score**2)
        if fit.mixture.is_defective and len(which := np.flatnonzero(all_may_fail)):
            yield which, self._plain(self._where_all_can_fail(which, corrected=False).links)
        for rival, shortfalls in fit.rivals(self.score**2):
            which = np.flatnonzero(np.isfinite(shortfalls))
            remainder = np.sqrt(self.score**2 - shortfalls[which])
            yield which, _open_where_lost(self._plain(self._ratio(rival.take(which), which).bounds(remainder).links))

    def _plain(self, links: Array) -> RatioBounds:
        return RatioBounds(links, np.full(links.shape, self.corrected))

    def _about_the_estimate(self, which: Index) -> RatioBounds:
        mixture = self.fitted.estimate.take(which)
        ratio = self._ratio(mixture, which)
        score = np.array([self.score])
        bounds = _open_where_lost(self.fitted.corrected(ratio, score) if self.corrected else ratio.bounds(score))
        if not mixture.is_defective:
            return bounds
        # A B-life at the fraction itself, such as B5 where 10 of 200 failed, turns infinite at the estimate, and has
        # no slope there to follow. The search for its lower bound starts from the highest fraction instead.
        is_near = np.abs(self.quantities.at[:, None] / mixture.fractions[0] - 1) < NEAR_THE_FRACTION
        lost = self.quantities.of_kind("quantiles")[:, None] & is_near & np.isinf(bounds.links[0])
        if lost.any():
            highest = ratio.search_from(ratio.estimate, score, quantities=1).at[:, 1, 0]
            again = ratio.search_from(highest, score, len(self.quantities))
            bounds.links[0, lost] = np.fmax(again.link[0, lost], -np.inf)
            bounds.uncorrected[0, lost] = self.corrected
        return bounds

    def _ratio(self, peak: Mixture, which: Index) -> LikelihoodRatio[Any]:
        fit = self.fitted.fit
        sample = self.fitted.sample.take(which)
        doubtful = may_be_open(fit.model, sample) | (fit.against_one[which] < 2 * self.score**2)
        irregular = doubtful | self.quantities.of_kind("quantiles")[:, None] | (not peak.is_defective)
        return _maximum(fit.model, peak, sample).ratio(self.quantities, irregular)

    def _where_all_can_fail(self, which: Index, corrected: bool) -> RatioBounds:
        """Where the fraction is 1, and the model is one population. It bounds all but the fraction."""
        fit = self.fitted.fit

        def as_mixture(surface: ModelSurface, at: Array) -> Mixture:
            return Mixture(fit.model.family, np.full(at.shape[1:], np.inf), (surface.point(at),))

        single = self.fitted.one_population.take(which)
        maximum = single.maximum()
        others = self.quantities.only(np.arange(len(self.quantities)) > 0)
        ratio = Maximum(maximum.surface, maximum.at, as_mixture).ratio(others, single.may_be_open())
        remainder = np.sqrt(self.score**2 - fit.against_one[which])
        links, uncorrected = single.corrected(ratio, remainder) if corrected else ratio.bounds(remainder)
        return RatioBounds(np.insert(links, 0, np.inf, axis=1), np.insert(uncorrected, 0, False, axis=1))

    def _inward_from_all(self, which: Index) -> Array:
        """At an estimate of 1 the likelihood is level in the log odds, so no search would leave it. The search for the
        fraction's lower bound starts well inside, and those for the other quantities start where it ends."""
        ratio = self._ratio(self.fitted.estimate.take(which), which)
        score = np.array([self.score])
        starts = starting_mixtures(self.fitted.model, "defective", self.fitted.sample.take(which))
        start = ratio.estimate.copy()
        start[0] = starts.log_odds[-len(which) :]
        lowest = ratio.search_from(start, score, quantities=1)
        links = ratio.search_from(lowest.at[:, 0, 0], score, len(self.quantities)).link
        links[0, 0] = np.fmax(lowest.link[0, 0], -np.inf)
        links[1, 0] = np.inf
        return links


def _open_where_lost(bounds: RatioBounds) -> RatioBounds:
    """A search that was lost has shown no bound, and another piece's must not be taken for it."""
    return bounds._replace(links=np.where(np.isnan(bounds.links), OUTWARD * np.inf, bounds.links))


def _about(model: Model, peak: Mixture, sample: Sample) -> tuple[MixtureSurface, Array]:
    surface = MixtureSurface.about(model, peak, sample)
    return surface, surface.at_centre(np.where(np.isinf(peak.log_odds), ALL_BUT_NONE, peak.log_odds))


def _maximum(model: Model, peak: Mixture, sample: Sample) -> Maximum[Mixture]:
    return Maximum(*_about(model, peak, sample), MixtureSurface.mixture)
