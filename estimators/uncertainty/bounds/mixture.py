"""Bounds on the quantities of a mixture, for every replication of a fit at once.

A mixture's region of high likelihood may come in several pieces: one about the estimate, one about each other proper
peak that is nearly as high, and, for a defective fraction, one where the fraction is 1. Each piece is bounded by the
likelihood ratio, with what its lower peak leaves of the χ² limit, and the bounds take in all of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from estimators.fitting.linear_algebra import whitened
from estimators.fitting.mixture import Mixture, MixtureFit
from estimators.fitting.mixture.starts import starting_mixtures
from estimators.fitting.mixture.surface import MixtureSurface
from estimators.fitting.model_surface import ModelSurface
from estimators.lifedata.condensing import condensed, is_large
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask, Sides
from estimators.uncertainty.bounds.choice import ended_by_failure
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio, RatioBounds, corrected_bounds
from estimators.uncertainty.bounds.one_sample import may_be_open
from estimators.uncertainty.bounds.r_star import time_terminated
from estimators.uncertainty.bounds.sides import on_sides, unlinked_bounds
from estimators.uncertainty.bounds.wald import delta_method, wald_ends
from estimators.uncertainty.mixture_quantities import MixtureQuantities

MixtureInterval = Literal["corrected_likelihood", "likelihood", "wald"]

ALL_BUT_NONE = 30.0  # log odds that stand in for infinity: the other units' share is then lost in rounding
SAME_PEAK = 0.02  # in standard errors
BRINK = 0.01  # of a fraction; well beyond the spacing of a search's differences
OUTWARD = np.array([-1.0, 1.0])[:, None, None]


class MixtureBounds(NamedTuple):
    """Arrays are (quantity, replication). NaN is a side that was not asked for, or that the data do not bound."""

    lower: Array
    upper: Array
    uncorrected: Mask
    """Where r* was asked for, but a bound is the plain ratio's."""


def normal_score(confidence: float, sides: Sides) -> float:
    return float(-special.ndtri(_tail(confidence, sides)))


@np.errstate(all="ignore")
def mixture_bounds(
    fit: MixtureFit,
    sample: Sample,
    quantities: MixtureQuantities,
    interval: MixtureInterval,
    confidence: float,
    sides: Sides,
) -> MixtureBounds:
    """Every replication of `fit` must have its estimate."""
    if interval == "wald":
        surface, at = _about(fit, fit.mixture, _working_sample(fit, sample))
        changes = delta_method(surface, at, lambda near: quantities.links(surface.mixture(near)))
        links = wald_ends(quantities.links(fit.mixture), changes, _tail(confidence, sides))
        uncorrected = np.zeros(links.shape, dtype=bool)
    else:
        corrected = interval == "corrected_likelihood"
        # r* needs to know which entry goes with which row, and condensing loses that.
        working = sample if corrected and len(sample.entries) else _working_sample(fit, sample)
        links, uncorrected = _Region(fit, working, quantities, normal_score(confidence, sides), corrected).bounds()
    return MixtureBounds(*unlinked_bounds(links, quantities, sides), on_sides(uncorrected, quantities, sides))


@np.errstate(all="ignore")
def standard_errors(fit: MixtureFit, sample: Sample) -> Array:
    """Of each fraction and parameter, by the delta method. NaN where the fraction is 1."""
    surface, at = _about(fit, fit.mixture, _working_sample(fit, sample))
    parameters = MixtureQuantities(fit.model, len(fit.mixture.points))
    changes = delta_method(surface, at, lambda near: parameters.values(surface.mixture(near)))
    return np.where(np.isfinite(fit.mixture.log_odds), np.hypot.reduce(changes, axis=0), np.nan)


def failures_by_population(fit: MixtureFit, sample: Sample) -> Array:
    """How many of the failed units each population is expected to hold, as (population, replication)."""
    if fit.mixture.is_defective:
        return sample.failed()[None]
    surface, at = _about(fit, fit.mixture, condensed(sample))
    return surface.failures_by_population(at)


@dataclass(frozen=True)
class _Region:
    fit: MixtureFit
    sample: Sample
    quantities: MixtureQuantities
    score: float
    corrected: bool

    def bounds(self) -> RatioBounds:
        fit, shape = self.fit, (2, len(self.quantities), len(self.fit.fault))
        reach, uncorrected = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
        for which, piece in self._pieces():
            further = OUTWARD * piece.links > np.fmax(reach[..., which], -np.inf)
            reach[..., which] = np.where(further, OUTWARD * piece.links, reach[..., which])
            uncorrected[..., which] = np.where(further, piece.uncorrected, uncorrected[..., which])
        like_one = fit.against_one < self.score**2
        if fit.mixture.is_defective:
            reach[1, 0, like_one] = np.inf
        else:  # either population may then vanish, and have any parameters at all
            reach[:, self.quantities.of_kind("parameters")[:, None] & like_one] = np.inf
        return RatioBounds(OUTWARD * reach, uncorrected & np.isfinite(reach))

    def _pieces(self) -> Iterator[tuple[Index, RatioBounds]]:
        """Each with the replications that have it."""
        fit, on_edge = self.fit, np.isinf(self.fit.mixture.log_odds)
        if len(which := np.flatnonzero(~on_edge)):
            # This form of r* serves however the test ended. The other moves each time by the reciprocal of its density,
            # so it is ruled by the few failures at the edge of the gap between the populations.
            ratio, correcting = self._ratio(fit.mixture.take(which), which), time_terminated if self.corrected else None
            own = _open_where_lost(ratio.bounds(np.array([self.score]), correcting))
            yield which, self._off_the_brink(ratio, which, own) if fit.mixture.is_defective else own
        if len(which := np.flatnonzero(on_edge)):
            yield which, _open_where_lost(self._on_the_edge(which, self.corrected))
            yield which, self._plain(self._inward_from_edge(which))
        if fit.mixture.is_defective and len(which := np.flatnonzero(~on_edge & (fit.against_one < self.score**2))):
            yield which, self._plain(self._on_the_edge(which, corrected=False).links)
        for rival, shortfalls in fit.rivals(self.score**2):
            which = np.flatnonzero(np.isfinite(shortfalls))
            left = np.sqrt(self.score**2 - shortfalls[which])
            yield which, _open_where_lost(self._plain(self._ratio(rival.take(which), which).bounds(left).links))

    def _plain(self, links: Array) -> RatioBounds:
        return RatioBounds(links, np.full(links.shape, self.corrected))

    def _off_the_brink(self, ratio: LikelihoodRatio[MixtureSurface], which: Index, own: RatioBounds) -> RatioBounds:
        """A B-life at the fraction itself, such as B5 where 10 of 200 failed, turns infinite at the estimate, and has
        no slope there to follow. The search for its lower bound starts from the highest fraction instead."""
        fraction, score = self.fit.mixture.fractions[0][which], np.array([self.score])
        is_near = np.abs(self.quantities.at[:, None] / fraction - 1) < BRINK
        lost = self.quantities.of_kind("quantiles")[:, None] & is_near & np.isinf(own.links[0])
        if lost.any():
            highest = ratio.search_from(ratio.estimate, score, quantities=1).at[:, 1, 0]
            own.links[0, lost] = np.fmax(ratio.search_from(highest, score, len(self.quantities)).link[0, lost], -np.inf)
            own.uncorrected[0, lost] = self.corrected
        return own

    def _ratio(self, peak: Mixture, which: Index) -> LikelihoodRatio[MixtureSurface]:
        def links(surface: MixtureSurface, at: Array, quantity: Index) -> Array:
            return self.quantities.own_links(surface.mixture(at), quantity)

        fit, sample = self.fit, self.sample.take(which)
        doubtful = may_be_open(fit.model, sample) | (fit.against_one[which] < 2 * self.score**2)
        irregular = doubtful | self.quantities.of_kind("quantiles")[:, None] | (not peak.is_defective)
        parameters = np.flatnonzero(self.quantities.of_kind("parameters")).tolist()
        return LikelihoodRatio(*_about(fit, peak, sample), links, irregular, parameters)

    def _on_the_edge(self, which: Index, corrected: bool) -> RatioBounds:
        """Where the fraction is 1, and the model is one population. It bounds all but the fraction."""

        def links(surface: ModelSurface, at: Array, quantity: Index) -> Array:
            whole = Mixture(self.fit.model.family, np.full(at.shape[1:], np.inf), (surface.point(at),))
            return self.quantities.own_links(whole, quantity + 1)

        single, sample, size = self.fit.single.take(which), self.sample.take(which), len(self.quantities) - 1
        surface, by_failure = ModelSurface.about(single, sample), ended_by_failure(single, sample)
        irregular = may_be_open(self.fit.model, sample) | np.zeros((size, 1), dtype=bool)
        ratio = LikelihoodRatio(surface, surface.centre(len(which)), links, irregular, range(len(surface.free)))
        left = np.sqrt(self.score**2 - self.fit.against_one[which])
        ends, uncorrected = corrected_bounds(ratio, left, by_failure) if corrected else ratio.bounds(left)
        return RatioBounds(np.insert(ends, 0, np.inf, axis=1), np.insert(uncorrected, 0, False, axis=1))

    def _inward_from_edge(self, which: Index) -> Array:
        """At an estimate of 1 the likelihood is level in the log odds, so no search would leave it. The search for the
        fraction's lower bound starts well inside, and those for the other quantities start where it ends."""
        fit, sample = self.fit, self.sample.take(which)
        ratio = self._ratio(fit.mixture.take(which), which)
        start = ratio.estimate.copy()
        start[0] = starting_mixtures(fit.model, "defective", sample).log_odds[-len(which) :]
        lowest = ratio.search_from(start, np.array([self.score]), quantities=1)
        links = ratio.search_from(lowest.at[:, 0, 0], np.array([self.score]), len(self.quantities)).link
        links[:, 0] = np.fmax(lowest.link[0, 0], -np.inf), np.full(len(which), np.inf)
        return links


def _open_where_lost(bounds: RatioBounds) -> RatioBounds:
    """A search that was lost has shown no bound, and another piece's must not be taken for it."""
    return bounds._replace(links=np.where(np.isnan(bounds.links), OUTWARD * np.inf, bounds.links))


def _about(fit: MixtureFit, peak: Mixture, sample: Sample) -> tuple[MixtureSurface, Array]:
    surface = MixtureSurface.about(fit.model, peak, sample)
    return surface, surface.at_centre(np.where(np.isinf(peak.log_odds), ALL_BUT_NONE, peak.log_odds))


def _working_sample(fit: MixtureFit, sample: Sample) -> Sample:
    """A large sample is condensed, unless that moves the peak, as it may where a population is narrow."""
    if not is_large(sample):
        return sample
    surface, at = _about(fit, fit.mixture, smaller := condensed(sample))
    _, gradient, hessian = surface.derivatives(at)
    return sample if np.hypot.reduce(whitened(-hessian, gradient[:, None]), axis=None) > SAME_PEAK else smaller


def _tail(confidence: float, sides: Sides) -> float:
    return (1 - confidence) / (2 if sides == "two" else 1)
