"""The likelihood of independent modes as one `Surface`: the sum of their own, in all of their coordinates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from estimators.fitting.fit import Fit
from estimators.fitting.model_surface import SPACING, ModelSurface
from estimators.fitting.surface import Derivatives
from estimators.fitting.system.distribution import System
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import Rows, stacked
from estimators.lifedata.schemes.scheme import Life
from estimators.types import Array, Index, Mask


@dataclass(frozen=True)
class SystemSurface:
    modes: tuple[ModelSurface, ...]
    unit_rows: tuple[Index, ...]
    """For each mode, its rows in the order of `counts`, so that a unit's terms can be summed."""
    sample: ModeSample
    held: tuple[Life, ...]
    """Further modes of the system, with nothing to estimate."""

    @classmethod
    def about(cls, fits: Sequence[Fit], sample: ModeSample, held: tuple[Life, ...] = ()) -> "SystemSurface":
        """There is a fit for each of the sample's modes."""
        modes = tuple(ModelSurface.about(fit, sample.of_mode(mode)) for mode, fit in enumerate(fits))
        return cls(modes, tuple(map(sample.rows_of_whole, range(len(fits)))), sample, held)

    def take(self, which: Index) -> "SystemSurface":
        return replace(self, modes=tuple(mode.take(which) for mode in self.modes), sample=self.sample.take(which))

    @cached_property
    def counts(self) -> Array:
        return self._exits.count

    @cached_property
    def positive(self) -> Mask:
        return np.concatenate([mode.positive for mode in self.modes])

    def centre(self, replications: int) -> Array:
        return np.concatenate([mode.centre(replications) for mode in self.modes])

    def system(self, at: Array) -> System:
        return System((*self._fitted(at).modes, *self.held))

    def derivatives(self, at: Array) -> Derivatives:
        value, gradient, hessian = np.zeros(at.shape[1]), np.empty(at.shape), np.zeros((len(at), *at.shape))
        for mode, own in self._parts:
            height, gradient[own], hessian[own, own] = mode.derivatives(at[own])
            value += height
        return Derivatives(value, gradient, hessian)

    def row_values(self, at: Array) -> Array:
        terms = (mode.row_values(at[own])[rows] for (mode, own), rows in zip(self._parts, self.unit_rows, strict=True))
        return np.asarray(sum(terms))

    def data_slopes(self, at: Array) -> Array:
        """How one unit's log-likelihood changes with each row's time, and then with the indicator of each mode, at
        each failure."""
        system, time = self._fitted(at), self._exits.time[:, None]
        slopes, start = -np.exp(system.log_hazard(time)), 0
        for mode, rows in zip(system.modes, self.sample.failures, strict=True):
            own = slice(start, start := start + len(rows))
            later, earlier = (mode.family.log_hazard(mode.point, time[own] + s * self._steps[own]) for s in (1, -1))
            slopes[own] += (later - earlier) / (2 * self._steps[own])
        return np.concatenate([slopes, *(mode.family.log_hazard(mode.point, time[:start]) for mode in system.modes)])

    def data_moves(self, nearby: Array) -> Array:
        """How those data move from the first point to the others, for r* on a test that a failure ended. A time keeps
        its R(t) under the system (Fraser, Reid and Wu, 1999), and an indicator follows its mean, which is that mode's
        share of the hazard (Davison, Fraser and Reid, 2006)."""
        system, time, count = self._fitted(nearby), self._exits.time[:, None], self._exits.count[:, None]
        cumulative, failures = system.cumulative_hazard(time), len(self._exits) - len(self.sample.right)
        shift = (cumulative[:, :1] - cumulative) * np.exp(-system.log_hazard(time)[:, :1])
        moved = (time + shift)[:failures]
        shares = special.softmax([mode.family.log_hazard(mode.point, moved) for mode in system.modes], axis=0)
        return np.concatenate([count * shift, *(count[:failures] * shares)])

    def _fitted(self, at: Array) -> System:
        return System(tuple(Life(mode.likelihood.family, mode.point(at[own])) for mode, own in self._parts))

    @cached_property
    def _exits(self) -> Rows:
        return stacked([*self.sample.failures, self.sample.right])

    @cached_property
    def _steps(self) -> Array:
        """For a difference in each row's time. H / h is the span in which its cumulative hazard changes by much."""
        system, time = self._fitted(self.centre(1)[:, None]), self._exits.time[:, None]
        return np.asarray(SPACING * system.cumulative_hazard(time) * np.exp(-system.log_hazard(time)))

    @property
    def _parts(self) -> Iterator[tuple[ModelSurface, slice]]:
        """Each mode, with its coordinates."""
        start = 0
        for mode in self.modes:
            yield mode, slice(start, start := start + len(mode.positive))
