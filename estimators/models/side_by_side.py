"""Fits to independent data as one model, so that any function of them all can be bounded: a ratio of two lives, a
system of parts that were tested apart, or a stress against a strength.

The log-likelihood is the sum of the parts' own, each in its own coordinates. Their rows are stacked, and each keeps
the form of r* that suits how its own test ended.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.lifetime import Lifetime
from estimators.fitting.joint_surface import JointSurface, concatenated
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import EVERY, NONE, Fitted
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup

Lifetimes = Mapping[str, Lifetime]


@dataclass(frozen=True)
class JointParameters:
    parts: tuple[Any, ...]
    """Each part's parameters, as its own model holds them."""

    @property
    def grid(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(part.grid for part in self.parts))

    def columns(self, columns: slice) -> Self:
        return replace(self, parts=tuple(part.columns(columns) for part in self.parts))


@dataclass(frozen=True)
class SideBySide(Fitted[JointParameters]):
    """Every part must have an estimate and a smooth likelihood, and all have the same number of replications."""

    parts: Mapping[str, Fitted[Any]]
    lifetime_of: Callable[[Lifetimes], Lifetime] | None = None
    """Where the parts make one life, as those of a system do."""

    def __post_init__(self) -> None:
        for name, part in self.parts.items():
            if not isinstance(part, FittedDistribution):
                continue
            if not part.found:
                raise NoEstimate(f'"{name}" has no estimate, so it cannot be combined with other fits.')
            if self.bounding and part.model.free and not is_regular(part.model):
                raise InvalidRequest(
                    f'Joint bounds need smooth likelihoods, and that of "{name}" has a corner or a free threshold.',
                    "/interval",
                )

    @cached_property
    def estimate(self) -> JointParameters:
        return JointParameters(tuple(part.estimate for part in self.parts.values()))

    def lifetimes_at(self, parameters: JointParameters) -> Lifetimes:
        """For a quantity of several parts, as in `group.through(fitted.lifetimes_at)`."""
        pairs = zip(self.parts.items(), parameters.parts, strict=True)
        return {name: part.lifetime_at(of_part) for (name, part), of_part in pairs}

    def lifetime_at(self, parameters: JointParameters) -> Lifetime:
        if self.lifetime_of is None:
            raise InvalidRequest("These fits stand side by side, and do not make one life.")
        return self.lifetime_of(self.lifetimes_at(parameters))

    def maximum(self) -> Maximum[JointParameters]:
        maxima = [part.maximum() for part in self.parts.values()]

        def parameters(surface: JointSurface, at: Array) -> JointParameters:
            parts = zip(maxima, surface.parts, surface.coordinates, strict=True)
            return JointParameters(tuple(maximum.parameters(part, at[block]) for maximum, part, block in parts))

        surface = JointSurface(tuple(maximum.surface for maximum in maxima))
        return Maximum(surface, concatenated([maximum.at for maximum in maxima]), parameters)

    def take(self, which: Index) -> "SideBySide":
        return replace(self, parts={name: part.take(which) for name, part in self.parts.items()})

    def parameter_groups(self) -> list[QuantityGroup[JointParameters]]:
        """Each part's own fit bounds its parameters."""
        return []

    def named(self, parameters: JointParameters) -> dict[str, Any]:
        """For each part's name, its parameters by name."""
        pairs = zip(self.parts.items(), parameters.parts, strict=True)
        return {name: part.named(of_part) for (name, part), of_part in pairs}

    @property
    def origin(self) -> float | None:
        origins = [part.origin for part in self.parts.values()]
        return None if None in origins else min(origin for origin in origins if origin is not None)

    def working(self, method: IntervalName) -> "SideBySide":
        return replace(self, parts={name: part.working(method) for name, part in self.parts.items()})

    def may_be_open(self) -> Mask:
        """Any part of a system may be the one that makes it worst, so a profile can have a branch for each."""
        may_be = EVERY if self.lifetime_of and len(self.parts) > 1 else NONE
        for part in self.parts.values():
            may_be = may_be | part.may_be_open()
        return may_be

    def failure_shares(self) -> Array:
        shares = []
        for part in self.parts.values():
            surface: Any = part.maximum().surface
            if len(surface.positive):
                as_stated = part.with_bounding(self.bounding) if self.ended_by else part
                shares.append(as_stated.failure_shares() + np.zeros(surface.counts.shape))
        return concatenated(shares)
