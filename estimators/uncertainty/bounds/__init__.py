"""Confidence bounds on quantities, for every replication of a fit at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.arrays import take
from estimators.errors import InvalidRequest
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array, Mask, Sides
from estimators.uncertainty.bounds.bootstrap import Bootstrap, check_resamples
from estimators.uncertainty.bounds.choice import automatic_methods, bartlett_factor, check_interval, ended_by_failure
from estimators.uncertainty.bounds.conditional import conditional_links
from estimators.uncertainty.bounds.sides import on_sides, unlinked_bounds
from estimators.uncertainty.bounds.slices import ratio_bounds
from estimators.uncertainty.bounds.wald import wald_links
from estimators.uncertainty.bounds.weibayes import check_weibayes, weibayes_links
from estimators.uncertainty.options import BoundOptions, IntervalName
from estimators.uncertainty.quantities import Quantities

QUANTITIES_AT_ONCE = 1024  # quantities × replications, which bounds the memory
MOST_FAILURES = 1e10  # beyond, the log-likelihood's rounding rivals the differences that set the bounds


@dataclass(frozen=True)
class Bounds:
    """Arrays are (quantity, replication). NaN is a side that was not asked for, or that the data do not bound."""

    lower: Array
    upper: Array
    methods: list[IntervalName]
    """That of each replication; never `auto`."""
    uncorrected: Mask
    """Where r* was not defined, so that a bound that was asked for is the plain ratio's."""
    bartlett_factor: Array
    """By replication; 1 where there is none."""

    def refused(self) -> Mask:
        """The replications for which a bootstrap has no bounds, since too many of its resamples had no estimate."""
        none = np.logical_and.reduce(np.isnan(self.lower) & np.isnan(self.upper))
        refused: Mask = none & (self.methods[0] == "bootstrap")
        return refused


@dataclass(frozen=True)
class Bounding:
    """How bounds are to be found."""

    interval: IntervalName
    confidence: float
    sides: Sides
    scheme: BaseScheme | None
    resamples: int
    rng: Callable[[], np.random.Generator]

    @classmethod
    def asked_by(
        cls, options: BoundOptions, model: Model, scheme: BaseScheme | None, rng: Callable[[], np.random.Generator]
    ) -> "Bounding | None":
        if options.interval == "none":
            return None
        check_interval(options.interval, model)
        bounding = cls(options.interval, options.confidence, options.sides, scheme, options.resamples, rng)
        if options.interval == "bootstrap":
            check_resamples(options.resamples, bounding.tail)
        return bounding

    @property
    def tail(self) -> float:
        return (1 - self.confidence) / (2 if self.sides == "two" else 1)

    @property
    def score(self) -> Array:
        """The normal deviate that leaves that tail."""
        return -special.ndtri(np.array([self.tail]))

    @np.errstate(all="ignore")
    def bounds(self, fit: Fit, sample: Sample, quantities: Quantities) -> Bounds:
        """Every replication of `fit` must have its estimate."""
        size, shares = len(fit.fault), self._shares(fit, sample)
        links, uncorrected = np.empty((2, len(quantities), size)), np.zeros((2, len(quantities), size), dtype=bool)
        methods, factor = np.empty(size, dtype=object), np.ones(size)
        step = max(1, QUANTITIES_AT_ONCE // len(quantities))
        for method, share in shares.items():
            if not len(chosen := (share | np.zeros(size, dtype=bool)).nonzero()[0]):
                continue
            methods[chosen], working = method, _working_sample(method, fit.model, sample)
            if self.interval == "auto" and method == "likelihood":
                factor[chosen] = take(bartlett_factor(fit, sample), chosen)
            for start in range(0, len(chosen), step):
                which = chosen[start : start + step]
                own = (fit, working) if len(which) == size else (fit.take(which), working.take(which))
                if method in ("likelihood", "corrected_likelihood"):
                    score = self.score * np.sqrt(factor[which])
                    ended = None if method == "likelihood" else ended_by_failure(*own)
                    links[..., which], uncorrected[..., which] = ratio_bounds(*own, quantities, score, ended)
                else:
                    links[..., which] = self._links(method, *own, quantities)
        lower, upper = unlinked_bounds(links, quantities, self.sides)
        return Bounds(lower, upper, methods.tolist(), on_sides(uncorrected, quantities, self.sides), factor)

    @np.errstate(all="ignore")
    def without_failures(self, model: Model, sample: Sample, quantities: Quantities) -> Bounds:
        lower, upper = unlinked_bounds(weibayes_links(model, sample, quantities, self.tail), quantities, self.sides)
        size = lower.shape[1]
        return Bounds(lower, upper, ["weibayes"] * size, np.zeros(lower.shape, dtype=bool), np.ones(size))

    def _shares(self, fit: Fit, sample: Sample) -> dict[IntervalName, Mask]:
        """Which replications take which method."""
        everyone = np.ones(1, dtype=bool)
        if self.interval == "weibayes":
            check_weibayes(fit.model, sample.has_spans)
        elif self.interval != "wald" and sample.failed().max() > MOST_FAILURES:
            if self.interval == "auto" and not fit.model.frees_jump:
                return {"wald": everyone}
            raise InvalidRequest(
                f"With over {MOST_FAILURES:.0e} failures, rounding spoils these bounds. Set interval to wald or none.",
                "/interval",
            )
        return automatic_methods(fit, sample) if self.interval == "auto" else {self.interval: everyone}

    def _links(self, method: IntervalName, fit: Fit, sample: Sample, quantities: Quantities) -> Array:
        """Each quantity's link at both bounds, as (side, quantity, replication)."""
        if method == "bootstrap":
            return Bootstrap(self.scheme, self.resamples, self.rng()).links(fit, sample, quantities, self.tail)
        if method == "weibayes":
            return weibayes_links(fit.model, sample, quantities, self.tail)
        return (conditional_links if method == "conditional" else wald_links)(fit, sample, quantities, self.tail)


def _working_sample(method: IntervalName, model: Model, sample: Sample) -> Sample:
    """A large sample is condensed, unless that would lose what the method needs: its rows, their corners, or which
    entry goes with which row."""
    needs_rows = method == "bootstrap" or (method == "corrected_likelihood" and len(sample.entries) > 0)
    return sample if needs_rows or model.family.form.kinked else condensed(sample)
