"""A system's quantities with their first two derivatives, put together from those of each mode.

Differences in all k coordinates at once would take the whole system at k² points. But each quantity depends on the
modes only through a sum of their hazards, so each mode is differenced in its own few coordinates, and the chain rule
does the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.families.lifetime import Life
from estimators.fitting.joint_surface import block_diagonal
from estimators.fitting.surface import Derivatives, differentiate
from estimators.fitting.system.distribution import System
from estimators.fitting.system.surface import SystemSurface
from estimators.types import Array

SPACING = 1e-3  # the logs that are differenced are smooth, but may be large beside their changes
ON_TARGET = 1e-4  # in the log of the cumulative hazard. A quantile that misses by more lies beyond all numbers


@dataclass(frozen=True)
class SystemSlopes:
    """At one point for each column. Derivatives are per unit of each coordinate."""

    surface: SystemSurface
    at: Array
    units: Array

    @cached_property
    def system(self) -> System:
        return self.surface.system(self.at)

    def log_of_sum(self, log_term: Callable[[Life], Array]) -> Derivatives:
        """Of a sum over the modes, such as the system's hazard, from the log of each mode's term."""
        terms = [_exponentiable(self._of_mode(mode, log_term)) for mode in range(len(self.surface.lives))]
        total = np.logaddexp.reduce([*(term.value for term in terms), *self._of_held(log_term)])
        shares = block_diagonal([_exp(term, less=total) for term in terms])
        return _log(total, shares.gradient, shares.hessian)

    def quantile(self, probability: Array, origin: float | None, without: int | None = None) -> Derivatives:
        """Of the log of its distance from the origin, or else of itself. `without` leaves out one of the modes.

        The cumulative hazard keeps its value there, so the derivatives follow from the implicit function theorem.
        """
        kept = [mode for mode in range(len(self.system.modes)) if mode != without]
        system = System(tuple(self.system.modes[mode] for mode in kept))
        target = -np.log1p(-probability)
        time = system.time_at(target)
        span = target / system.hazard(time)  # in which the cumulative hazard changes by much
        if system.origin is not None:
            span = np.fmin(span, time - system.origin)

        # The derivatives of the cumulative hazard over its target, with the time as a last coordinate.
        size = len(self.at)
        reached = np.zeros(time.shape)
        slopes = np.zeros((size + 1, len(time)))
        curvatures = np.zeros((size + 1, *slopes.shape))
        for mode in kept:
            coordinates, log_hazard = self._in_time_too(mode, time, span)
            share = _exp(_exponentiable(log_hazard), less=np.log(target))
            reached += share.value
            slopes[coordinates] += share.gradient
            curvatures[np.ix_(coordinates, coordinates)] += share.hessian

        by_time = np.where(np.abs(reached - 1) < ON_TARGET, slopes[-1], np.nan)
        gradient = -slopes[:-1] / by_time
        mixed = gradient[:, None] * (curvatures[-1, :-1] + curvatures[-1, -1] * gradient / 2)
        hessian = -(curvatures[:-1, :-1] + mixed + mixed.swapaxes(0, 1)) / by_time
        if origin is None:
            return Derivatives(time, span * gradient, span * hessian)
        age = np.maximum(time - origin, 0)
        return _log(np.log(age), span / age * gradient, span / age * hessian)

    def mean(self, origin: float | None) -> Derivatives:
        """Of the log of its distance from the origin, or else of itself. It is a sum of areas, each of which is
        proportional to R at its own time."""
        areas = self.system.areas()
        mean = (self.system.origin or 0.0) + areas.total
        unit = 1 if origin is None else mean - origin
        weights = areas.at_nodes / unit

        slopes, curvatures = [], []
        for mode in range(len(self.surface.lives)):
            log_hazards = self._of_mode(mode, lambda life: _at_each(life, areas.nodes))
            hazards = _exp(_exponentiable(log_hazards), less=np.zeros(1))
            slopes.append(hazards.gradient.reshape(-1, *weights.shape))
            weighted = (part.reshape(*part.shape[:-1], *weights.shape) * weights for part in hazards)
            curvatures.append(Derivatives(*(part.sum(axis=-2) for part in weighted)))
        by_node = np.concatenate(slopes)
        _, gradient, hessian = block_diagonal(curvatures)
        gradient = -gradient
        hessian = ((by_node * weights).transpose(2, 0, 1) @ by_node.T).T - hessian

        if self.system.has_power_tail:
            tail = _exp(self._log_of_tail(areas.end), less=np.log(unit))
            gradient = gradient + tail.gradient
            hessian = hessian + tail.hessian
        gradient = np.where(np.isfinite(mean), gradient, np.nan)
        return Derivatives(mean, gradient, hessian) if origin is None else _log(np.log(unit), gradient, hessian)

    def _log_of_tail(self, end: Array) -> Derivatives:
        """The area beyond the end is its age × R(end) / (power − 1), where each mode adds to the power."""
        hazard = _exp(self.log_of_sum(lambda life: np.log(life.cumulative_hazard(end))), less=np.zeros(1))
        power = _exp(self.log_of_sum(lambda life: -np.log(life.point.scale)), less=np.zeros(1))
        excess = power.value - 1
        log_excess = _log(np.log(excess), power.gradient / excess, power.hessian / excess)
        value, gradient, hessian = (-first - second for first, second in zip(hazard, log_excess, strict=True))
        return Derivatives(value + np.log(end - (self.system.origin or 0.0)), gradient, hessian)

    def _of_mode(self, mode: int, function: Callable[[Life], Array]) -> Derivatives:
        """In its own coordinates."""
        life_at, block = self.surface.lives[mode]

        def on_stencil(near: Array) -> Array:
            values = function(life_at(near))
            return values if values.ndim > 1 else np.broadcast_to(values, near.shape[1:])

        return differentiate(on_stencil, self.at[block], self.units[block], SPACING)

    def _of_held(self, function: Callable[[Life], Array]) -> list[Array]:
        return [np.broadcast_to(function(life), self.at.shape[1:]) for life in self.surface.held]

    def _in_time_too(self, mode: int, time: Array, span: Array) -> tuple[list[int], Derivatives]:
        """The log of a mode's cumulative hazard, in its own coordinates and the time; and their numbers."""
        if mode < len(self.surface.lives):
            life_at, block = self.surface.lives[mode]
        else:
            life_at, block = lambda _: self.system.modes[mode], slice(0, 0)
        at = np.concatenate([self.at[block], time[None]])
        units = np.concatenate([self.units[block], span[None]])
        slopes = differentiate(lambda near: np.log(life_at(near[:-1]).cumulative_hazard(near[-1])), at, units, SPACING)
        return [*range(block.start, block.stop), len(self.at)], slopes


def _at_each(life: Life, times: Array) -> Array:
    """The log of the cumulative hazard, from times of (node, column) to (point, node × column)."""
    log_hazards = np.log(life.cumulative_hazard(times[:, None])).swapaxes(0, 1)
    return log_hazards.reshape(len(log_hazards), -1)


def _exponentiable(log: Derivatives) -> Derivatives:
    """A term that is 0 at the point, or right beside it, has a log with no slope, and adds none to a sum."""
    has_slope = np.isfinite(np.add.reduce(log.hessian, axis=(0, 1)))
    if has_slope.all():
        return log
    return Derivatives(log.value, np.where(has_slope, log.gradient, 0), np.where(has_slope, log.hessian, 0))


def _exp(log: Derivatives, less: Array) -> Derivatives:
    value = np.exp(log.value - less)
    return Derivatives(value, value * log.gradient, value * (log.hessian + log.gradient * log.gradient[:, None]))


def _log(log_value: Array, gradient: Array, hessian: Array) -> Derivatives:
    """From the derivatives of the function itself, over its value."""
    return Derivatives(log_value, gradient, hessian - gradient * gradient[:, None])
