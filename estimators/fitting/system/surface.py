"""The likelihood of independent modes as one `Surface`: the sum of their own, in all of their coordinates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimators.arrays import take
from estimators.fitting.fit import Fit
from estimators.fitting.model_surface import ModelSurface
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
    counts: Array
    held: tuple[Life, ...]
    """Further modes of the system, with nothing to estimate."""

    @classmethod
    def about(cls, fits: Mapping[int, Fit], sample: ModeSample, held: tuple[Life, ...] = ()) -> "SystemSurface":
        """`fits` are by the number of their mode in the sample."""
        modes = tuple(ModelSurface.about(fit, sample.of_mode(mode)) for mode, fit in fits.items())
        return cls(modes, tuple(map(sample.rows_of_whole, fits)), sample.counts, held)

    def take(self, which: Index) -> "SystemSurface":
        return replace(self, modes=tuple(mode.take(which) for mode in self.modes), counts=take(self.counts, which))

    @cached_property
    def positive(self) -> Mask:
        return np.concatenate([mode.positive for mode in self.modes])

    def centre(self, replications: int) -> Array:
        return np.concatenate([mode.centre(replications) for mode in self.modes])

    def system(self, at: Array) -> System:
        fitted = (Life(mode.likelihood.family, mode.point(at[own])) for mode, own in self._parts)
        return System((*fitted, *self.held))

    def derivatives(self, at: Array) -> Derivatives:
        value, gradient, hessian = np.zeros(at.shape[1]), np.empty(at.shape), np.zeros((len(at), *at.shape))
        for mode, own in self._parts:
            height, gradient[own], hessian[own, own] = mode.derivatives(at[own])
            value += height
        return Derivatives(value, gradient, hessian)

    def row_values(self, at: Array) -> Array:
        terms = (mode.row_values(at[own])[rows] for (mode, own), rows in zip(self._parts, self.unit_rows, strict=True))
        return np.asarray(sum(terms))

    @cached_property
    def times(self) -> Rows:
        """Each mode's, one after another."""
        return stacked(mode.times for mode in self.modes)

    def time_slopes(self, at: Array) -> Array:
        return np.concatenate([mode.time_slopes(at[own]) for mode, own in self._parts])

    def log_reliabilities(self, at: Array) -> tuple[Array, Array]:
        values, slopes = zip(*(mode.log_reliabilities(at[own]) for mode, own in self._parts), strict=True)
        return np.concatenate(values), np.concatenate(slopes)

    @property
    def _parts(self) -> Iterator[tuple[ModelSurface, slice]]:
        """Each mode, with its coordinates."""
        start = 0
        for mode in self.modes:
            yield mode, slice(start, start := start + len(mode.positive))
