"""The likelihood of independent modes as one `Surface`: the sum of their own, in all of their coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from scipy import special

from estimators.families.lifetime import Life
from estimators.fitting.fit import Fit
from estimators.fitting.model_surface import SPACING, ModelSurface
from estimators.fitting.surface import Derivatives
from estimators.fitting.system.distribution import System
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import Rows, Sample, stacked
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
        value = np.zeros(at.shape[1])
        gradient = np.empty(at.shape)
        hessian = np.zeros((len(at), *at.shape))
        for mode, part in self._parts:
            of_mode = mode.derivatives(at[part])
            value += of_mode.value
            gradient[part] = of_mode.gradient
            hessian[part, part] = of_mode.hessian
        return Derivatives(value, gradient, hessian)

    def row_values(self, at: Array) -> Array:
        by_mode = [mode.row_values(at[part]) for mode, part in self._parts]
        return np.asarray(sum(terms[rows] for terms, rows in zip(by_mode, self.unit_rows, strict=True)))

    @cached_property
    def data_rows(self) -> Index:
        rows = np.arange(len(self._exits))
        return np.concatenate([rows, *[rows[: self._failure_rows]] * len(self.modes)])

    def data_slopes(self, at: Array) -> Array:
        """How one unit's log-likelihood changes with each row's time, and then with the indicator of each mode, at
        each failure."""
        system = self._fitted(at)
        time = self._exits.time[:, None]
        slopes = -np.exp(system.log_hazard(time))
        failures_by_mode = _consecutive([len(rows) for rows in self.sample.failures])
        for mode, rows in zip(system.modes, failures_by_mode, strict=True):
            step = self._steps[rows]
            slopes[rows] += (mode.log_hazard(time[rows] + step) - mode.log_hazard(time[rows] - step)) / (2 * step)
        failure_times = time[: self._failure_rows]
        return np.concatenate([slopes, *(mode.log_hazard(failure_times) for mode in system.modes)])

    def data_moves(self, nearby: Array) -> Array:
        """How those data move from the first point to the others, for r* on a test that a failure ended. A time keeps
        its R(t) / R(entry) under the system (Fraser, Reid and Wu, 1999), and an indicator follows its mean, which is
        that mode's share of the hazard (Davison, Fraser and Reid, 2006)."""
        system = self._fitted(nearby)
        time = self._exits.time[:, None]
        cumulative = system.cumulative_hazard(time)
        if self._exits.entry is not None:
            cumulative = cumulative - system.cumulative_hazard(self._exits.entry[:, None])
        shift = (cumulative[:, :1] - cumulative) * np.exp(-system.log_hazard(time)[:, :1])
        moved = (time + shift)[: self._failure_rows]
        shares = special.softmax([mode.log_hazard(moved) for mode in system.modes], axis=0)
        return np.concatenate([shift, *shares])

    def hazards(self) -> Sample:
        """The rows, with each time replaced by the system's cumulative hazard at the centre."""
        return self.sample.whole().mapped(self._fitted(self.centre(1)).cumulative_hazard)

    def _fitted(self, at: Array) -> System:
        return System(tuple(Life(mode.likelihood.family, mode.point(at[part])) for mode, part in self._parts))

    @cached_property
    def _exits(self) -> Rows:
        return stacked([*self.sample.failures, self.sample.right])

    @cached_property
    def _steps(self) -> Array:
        """For a difference in each row's time. H / h is the span in which its cumulative hazard changes by much."""
        system = self._fitted(self.centre(1)[:, None])
        time = self._exits.time[:, None]
        return np.asarray(SPACING * system.cumulative_hazard(time) * np.exp(-system.log_hazard(time)))

    @property
    def _failure_rows(self) -> int:
        return len(self._exits) - len(self.sample.right)

    @cached_property
    def _parts(self) -> list[tuple[ModelSurface, slice]]:
        """Each mode, with its coordinates."""
        return list(zip(self.modes, _consecutive([len(mode.positive) for mode in self.modes]), strict=True))


def _consecutive(sizes: list[int]) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]
