"""Confidence bounds on quantities, for every replication of a fit at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from estimators.arrays import take
from estimators.errors import InvalidRequest
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array, Mask, Sides
from estimators.uncertainty.bounds.bootstrap import Bootstrap, check_resamples
from estimators.uncertainty.bounds.choice import bartlett_factor, check_interval, suits_conditional
from estimators.uncertainty.bounds.conditional import conditional_links
from estimators.uncertainty.bounds.region import likelihood_links
from estimators.uncertainty.bounds.wald import wald_links
from estimators.uncertainty.bounds.weibayes import check_weibayes, weibayes_links
from estimators.uncertainty.options import BoundOptions, IntervalMethod, IntervalName
from estimators.uncertainty.quantities import Quantities

Method = Callable[[Fit, Sample, Quantities, float], Array]
"""Gives each quantity's link at both bounds, as (side, quantity, replication)."""

QUANTITIES_AT_ONCE = 512  # quantities × replications, which bounds the memory
MOST_FAILURES = 1e10  # beyond, the log-likelihood's rounding rivals the differences that set the bounds


@dataclass(frozen=True)
class Bounds:
    """Arrays are (quantity, replication). NaN is a side that was not asked for, or that the data do not bound."""

    lower: Array
    upper: Array
    method: IntervalMethod
    """That of the first replication."""
    bartlett_factor: float = 1.0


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

    @np.errstate(all="ignore")
    def bounds(self, fit: Fit, sample: Sample, quantities: Quantities) -> Bounds:
        """Every replication of `fit` must have its estimate."""
        links, shares = np.empty((2, len(quantities), len(fit.fault))), self._shares(fit, sample)
        factor = bartlett_factor(fit.model, sample, self.scheme) if self.interval == "auto" else np.ones(1)
        if self.interval != "bootstrap" and not fit.model.family.form.kinked:
            sample = condensed(sample)
        step = max(1, QUANTITIES_AT_ONCE // len(quantities))
        for name, share in shares.items():
            chosen = np.flatnonzero(np.broadcast_to(share, len(fit.fault)))
            for start in range(0, len(chosen), step):
                which = chosen[start : start + step]
                method = self._method(name, take(factor, which))
                links[..., which] = method(fit.take(which), sample.take(which), quantities, self.tail)
        first = next(name for name, share in shares.items() if share[0])
        return Bounds(*self._unlinked(links, quantities), first, float(factor[0]) if first == "likelihood" else 1.0)

    @np.errstate(all="ignore")
    def without_failures(self, model: Model, sample: Sample, quantities: Quantities) -> Bounds:
        return Bounds(*self._unlinked(weibayes_links(model, sample, quantities, self.tail), quantities), "weibayes")

    def _shares(self, fit: Fit, sample: Sample) -> dict[IntervalMethod, Mask]:
        """Which replications take which method."""
        everyone = np.ones(1, dtype=bool)
        if self.interval == "weibayes":
            check_weibayes(fit.model, sample.has_spans)
        elif self.interval != "wald" and sample.failed().max() > MOST_FAILURES:
            if self.interval == "auto" and not fit.model.frees_jump:
                return {"wald": everyone}
            raise InvalidRequest(
                f"With over {MOST_FAILURES:.0e} failures, rounding spoils these bounds. Use wald or none.", "/interval"
            )
        if self.interval == "auto":
            conditional = suits_conditional(fit.model, sample, self.scheme)
            return {"conditional": conditional, "likelihood": ~conditional}
        assert self.interval != "none"
        return {self.interval: everyone}

    def _method(self, name: IntervalMethod, factor: Array) -> Method:
        if name == "bootstrap":
            return Bootstrap(self.scheme, self.resamples, self.rng()).links
        if name == "weibayes":
            return lambda fit, sample, quantities, tail: weibayes_links(fit.model, sample, quantities, tail)
        if name == "likelihood":
            return partial(likelihood_links, factor=factor)
        return conditional_links if name == "conditional" else wald_links

    def _unlinked(self, links: Array, quantities: Quantities) -> tuple[Array, Array]:
        # R(t) can really be 0 or 1, and the hazard 0. For any other quantity, an infinite link is an open side.
        links = np.where(np.isinf(links) & ~quantities.of_kind("reliability", "hazard")[:, None], np.nan, links)
        first, second = quantities.unlinked(links[0]), quantities.unlinked(links[1])
        falls = quantities.falls[:, None]
        lower, upper = np.where(falls, second, first), np.where(falls, first, second)
        lower[np.isinf(lower) | (self.sides == "upper")] = np.nan
        upper[np.isinf(upper) | (self.sides == "lower")] = np.nan
        return lower, upper
