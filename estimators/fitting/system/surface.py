"""The likelihood of independent modes as one `Surface`: the sum of their own, in all of their coordinates.

r* sums over the rows once for each coordinate, and every mode has a term in every row. Two things keep that cheap for
many modes. A mode is evaluated only at the points where its own coordinates have moved. And the rows are condensed more
coarsely than for the likelihood, since they serve only a small correction.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from estimators.families.lifetime import Life
from estimators.fitting.fit import Fit
from estimators.fitting.joint_surface import JointSurface, consecutive
from estimators.fitting.model_surface import SPACING, ModelSurface
from estimators.fitting.surface import Derivatives
from estimators.fitting.system.distribution import System
from estimators.lifedata.condensing import COARSE, condensed, condensed_rows, thinned
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array, Index, Mask

Term = Callable[[Life, slice], Array]
"""One mode's part in each unit's row, as (row, point, replication). It is told which rows are its own failures."""


@dataclass(frozen=True)
class SystemSurface:
    """Its rows are the units, and then all the failures once more, whatever their mode. Those add nothing to the
    likelihood, and carry the indicators of which mode came first."""

    modes: JointSurface
    sample: ModeSample
    held: tuple[Life, ...]
    """Further modes of the system, with nothing to estimate."""

    @classmethod
    def about(cls, fits: Sequence[Fit], sample: ModeSample, held: tuple[Life, ...] = ()) -> "SystemSurface":
        """There is a fit for each of the sample's modes."""
        modes = tuple(ModelSurface.about(fit, condensed(sample.of_mode(mode))) for mode, fit in enumerate(fits))
        return cls(JointSurface(modes), sample.condensed_to(COARSE), held)

    def take(self, which: Index) -> "SystemSurface":
        if all(mode.likelihood.is_shared for mode in self.modes.parts):
            return self
        return replace(self, modes=self.modes.take(which), sample=self.sample.take(which))

    @property
    def positive(self) -> Mask:
        return self.modes.positive

    def centre(self, replications: int) -> Array:
        return np.concatenate([mode.centre(replications) for mode in self.modes.parts])

    def derivatives(self, at: Array) -> Derivatives:
        return self.modes.derivatives(at)

    def system(self, at: Array) -> System:
        return System((*self._fitted(at).modes, *self.held))

    @cached_property
    def lives(self) -> list[tuple[Callable[[Array], Life], slice]]:
        """For each mode: its life at its own coordinates, and their place among all."""
        return [(_life_of(mode), block) for mode, block in zip(self.modes.parts, self.modes.coordinates, strict=True)]

    @cached_property
    def counts(self) -> Array:
        return stacked([self._units, self._failures]).count

    def row_values(self, at: Array) -> Array:
        time = self._units.time[:, None]

        def log_likelihood(mode: Life, failures: slice) -> Array:
            terms = -_hazard_since_entry(mode, self._units)
            terms[failures] += mode.log_hazard(time[failures])
            return terms

        of_units = self._over_modes(log_likelihood, at)
        return np.concatenate([of_units, np.zeros((len(self._failures), *of_units.shape[1:]))])

    @cached_property
    def data_rows(self) -> Index:
        """The data are each unit's time, and then the indicator of each mode at each failure."""
        indicators = len(self._units) + np.arange(len(self._failures))
        return np.concatenate([np.arange(len(self._units)), np.tile(indicators, len(self.lives))])

    def data_slopes(self, at: Array) -> Array:
        """How one unit's log-likelihood changes with each datum."""
        time = self._units.time[:, None]

        def slope(mode: Life, failures: slice) -> Array:
            terms = -mode.hazard(time)
            own, step = time[failures], self._steps[failures]
            terms[failures] += (mode.log_hazard(own + step) - mode.log_hazard(own - step)) / (2 * step)
            return terms

        by_indicator = [
            mode.log_hazard(self._failures.time[:, None])[:, place] for mode, place in self._where_moved(at)
        ]
        return np.concatenate([self._over_modes(slope, at), *by_indicator])

    def data_moves(self, nearby: Array) -> Array:
        """How the data move from the first point to the others, for r* on a test that a failure ended. A time keeps
        its R(t) / R(entry) under the system (Fraser, Reid and Wu, 1999), and an indicator follows its mean, which is
        that mode's share of the hazard (Davison, Fraser and Reid, 2006)."""
        moved = self._failures.time[:, None] + self._shifts(self._failures, nearby)
        shares = special.softmax([mode.log_hazard(moved) for mode in self._fitted(nearby).modes], axis=0)
        return np.concatenate([self._shifts(self._units, nearby), *shares])

    def hazards(self) -> Sample:
        """The units, with each time replaced by the system's cumulative hazard at the centre."""
        return self.sample.whole().mapped(self._fitted(self.centre(1)).cumulative_hazard)

    def _shifts(self, rows: Rows, nearby: Array) -> Array:
        cumulative = self._over_modes(lambda mode, _: _hazard_since_entry(mode, rows), nearby)
        return (cumulative[:, :1] - cumulative) * np.exp(-self._fitted(nearby[:, :1]).log_hazard(rows.time[:, None]))

    def _over_modes(self, term: Term, at: Array) -> Array:
        """The sum of the modes' terms, at a grid of points."""
        at_first = np.zeros(1)
        changes = []
        for (mode, place), failures in zip(self._where_moved(at), self._failures_by_mode, strict=True):
            terms = term(mode, failures)
            at_first = at_first + terms[:, :1]
            changes.append((place.nonzero()[0], terms[:, 1:] - terms[:, :1]))
        total = np.repeat(at_first, at.shape[1], axis=1)
        for points, change in changes:
            total[:, points] += change
        return total

    def _where_moved(self, at: Array) -> Iterator[tuple[Life, Index]]:
        """Each mode at the first point of a grid and at those where it differs, and which of these each point is."""
        for life_at, block in self.lives:
            has_moved = (at[block] != at[block, :1]).any(axis=(0, 2))
            has_moved[0] = False
            yield life_at(at[block][:, [0, *has_moved.nonzero()[0]]]), has_moved.cumsum() * has_moved

    def _fitted(self, at: Array) -> System:
        return System(tuple(life_at(at[block]) for life_at, block in self.lives))

    @cached_property
    def _units(self) -> Rows:
        return stacked([*self.sample.failures, self.sample.right])

    @cached_property
    def _failures(self) -> Rows:
        failures = stacked(self.sample.failures)
        return condensed_rows(failures, COARSE) if self.sample.can_be_condensed else thinned(failures)

    @cached_property
    def _failures_by_mode(self) -> list[slice]:
        """Their places among the `_units`."""
        return consecutive([len(rows) for rows in self.sample.failures])

    @cached_property
    def _steps(self) -> Array:
        """For a difference in each unit's time. H / h is the span in which its cumulative hazard changes by much."""
        system = self._fitted(self.centre(1)[:, None])
        time = self._units.time[:, None]
        return np.asarray(SPACING * system.cumulative_hazard(time) * np.exp(-system.log_hazard(time)))


def _life_of(mode: ModelSurface) -> Callable[[Array], Life]:
    return lambda at: Life(mode.likelihood.family, mode.point(at))


def _hazard_since_entry(mode: Life, rows: Rows) -> Array:
    cumulative = mode.cumulative_hazard(rows.time[:, None])
    return cumulative if rows.entry is None else cumulative - mode.cumulative_hazard(rows.entry[:, None])
