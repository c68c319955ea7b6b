"""The methods of finding bounds, for every replication of a fit at once. A fitted model chooses among them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from estimators.fitting.model import Model
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array, Mask, Sides
from estimators.uncertainty.bounds.bootstrap import check_resamples
from estimators.uncertainty.bounds.choice import check_interval
from estimators.uncertainty.options import BoundOptions, Ending, IntervalName, MethodTaken
from estimators.uncertainty.quantities import QuantityStack

MOST_FAILURES = 1e10  # beyond, the log-likelihood's rounding rivals the differences that set the bounds
OUTWARD: Array = np.array([-1.0, 1.0])[:, None, None]
"""The direction of each side of a link."""


@dataclass(frozen=True)
class Bounding:
    """How bounds are to be found."""

    interval: IntervalName = "auto"
    confidence: float = 0.95
    sides: Sides = "two"
    scheme: BaseScheme | None = None
    """With `resamples` and `rng`, for a bootstrap."""
    resamples: int = 0
    rng: Callable[[], np.random.Generator] = np.random.default_rng
    ended_by: Ending | None = None
    """How the user says that the test ended. Without it, r* goes by the data."""

    @classmethod
    def of(cls, options: BoundOptions) -> "Bounding | None":
        if options.interval == "none":
            return None
        return cls(options.interval, options.confidence, options.sides, ended_by=getattr(options, "ended_by", None))

    @classmethod
    def asked_by(
        cls, options: BoundOptions, model: Model, scheme: BaseScheme | None, rng: Callable[[], np.random.Generator]
    ) -> "Bounding | None":
        """For one distribution, once the method is found to suit it."""
        if (bounding := cls.of(options)) is None:
            return None
        check_interval(options.interval, model)
        resamples: int = getattr(options, "resamples", 0)
        if options.interval == "bootstrap":
            check_resamples(resamples, bounding.tail)
        return replace(bounding, scheme=scheme, resamples=resamples, rng=rng)

    @property
    def tail(self) -> float:
        return (1 - self.confidence) / (2 if self.sides == "two" else 1)

    @property
    def score(self) -> Array:
        """The normal deviate that leaves that tail."""
        return -special.ndtri(np.array([self.tail]))


@dataclass(frozen=True)
class Bounds:
    """Arrays are (quantity, replication). NaN is a side that was not asked for, or that the data do not bound."""

    lower: Array
    upper: Array
    methods: list[MethodTaken]
    """That of each replication; never `auto`."""
    uncorrected: Mask
    """Where r* was not defined, so that a bound that was asked for is the plain ratio's."""
    bartlett_factor: Array
    """By replication; 1 where there is none."""
    links: Array | None = None
    """As (side, quantity, replication), before any side was left out."""

    @classmethod
    def of(
        cls,
        links: Array,
        uncorrected: Mask,
        quantities: QuantityStack[Any],
        sides: Sides,
        methods: list[MethodTaken],
        bartlett_factor: Array,
    ) -> "Bounds":
        """From arrays of (side, quantity, replication), with the lower link first."""
        is_open = np.isinf(links) & ~quantities.reaches_limit[:, None]
        ends = unlinked_ends(np.where(is_open, np.nan, links), quantities)
        ends[np.isinf(ends)] = np.nan
        if sides == "two":
            return cls(ends[0], ends[1], methods, uncorrected[0] | uncorrected[1], bartlett_factor, links)
        asked = quantities.asked(sides)[..., None]
        ends = np.where(asked, ends, np.nan)
        on_sides = asked & np.where(quantities.falls[:, None], uncorrected[::-1], uncorrected)
        return cls(ends[0], ends[1], methods, on_sides[0] | on_sides[1], bartlett_factor, links)

    def refused(self) -> Mask:
        """The replications for which a bootstrap has no bounds, since too many of its resamples had no estimate."""
        none = np.logical_and.reduce(np.isnan(self.lower) & np.isnan(self.upper))
        refused: Mask = none & (self.methods[0] == "bootstrap")
        return refused


def unlinked_ends(links: Array, quantities: QuantityStack[Any]) -> Array:
    """From the lower and the upper link to the lower and the upper value."""
    ends = quantities.unlinked(links.swapaxes(0, 1)).swapaxes(0, 1)
    return np.where(quantities.falls[:, None], ends[::-1], ends)
