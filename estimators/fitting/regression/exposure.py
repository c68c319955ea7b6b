"""Stress that varies with time, under the cumulative exposure model (Nelson, 1980).

A unit ages at the rate exp(−offset − x·β), where x holds the covariates of the stresses at that moment. Its exposure is
the integral of that rate, which is its age at the condition where x is 0. It fails when its exposure reaches a life
that is drawn from the distribution there.

Coefficients are (covariate, *grid), and times broadcast against that grid.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.types import Array, Index

RAMP_NODES = 16  # of Gauss and Legendre's rule. It errs by under 1e-8 while the rate grows up to e⁴⁰-fold on one ramp
CELLS_AT_ONCE = 1 << 16  # nodes are summed in blocks that stay in the processor's cache
SPACING = 1e-5  # of a central difference in time
MOST_STEPS = 50  # of Newton's method, for a time on a ramp
LONGEST_STEP = 8.0  # in the log of that time


class Rates(NamedTuple):
    """Some moments, or the nodes of some integrals. Each adds exp(`constant` − `covariates`·β)."""

    constant: Array
    covariates: Array
    """On a further, first axis."""

    def take(self, which: Index) -> "Rates":
        return Rates(take(self.constant, which), take(self.covariates, which))

    def logs(self, coefficients: Array) -> Array:
        logs: Array = self.constant if len(coefficients) else self.constant + np.zeros(coefficients.shape[1:])
        for covariate, coefficient in zip(self.covariates, coefficients, strict=True):
            logs = logs - covariate * coefficient
        return logs

    def integral(self, coefficients: Array) -> Array:
        """The sum over the nodes, which lie on the first axis."""
        if len(self.constant) == 1:
            return np.asarray(np.exp(self.logs(coefficients)[0]))
        cells = np.broadcast(self.constant[0], np.empty(coefficients.shape[1:])).size
        at_once = max(1, CELLS_AT_ONCE // cells)
        blocks = (slice(start, start + at_once) for start in range(0, len(self.constant), at_once))
        parts = (Rates(self.constant[nodes], self.covariates[:, nodes]).logs(coefficients) for nodes in blocks)
        return np.asarray(sum(np.add.reduce(np.exp(logs, out=logs)) for logs in parts))


class Moments(NamedTuple):
    """Times, each placed in its profile. The work that does not depend on the coefficients is done."""

    step: Index
    since_start: Rates
    """The integral from the start of that step."""

    def take(self, which: Index) -> "Moments":
        step = self.step if self.step.shape[-1] == 1 else self.step.take(which, axis=-1)
        return Moments(step, self.since_start.take(which))


@dataclass(frozen=True, eq=False)
class Profiles:
    """Several profiles of stress. Each is padded to one number of steps with copies of its last, which never ends.

    A step is known by its number among all of them, and its stresses are straight lines in time.
    """

    starts: Array
    """(profile, step); infinite in the padding."""
    levels: Array
    """(stress, step) at the start of each."""
    slopes: Array
    rates_of: Callable[[Array], Rates]
    """From the levels of the stresses, which lie on the first axis."""

    @cached_property
    def has_ramps(self) -> bool:
        return bool(self.slopes.any())

    @cached_property
    def lengths(self) -> Array:
        """Of each step; infinite from the last one on."""
        ends = np.column_stack([self.starts[:, 1:], np.full(len(self.starts), np.inf)])
        return np.where(np.isinf(ends), np.inf, ends - np.where(np.isinf(ends), 0, self.starts)).ravel()

    def step_at(self, time: Array, profile: Index | int = 0) -> Index:
        """A time on a step's end belongs to that step."""
        if len(self.starts) == 1:
            return self.starts[0, 1:].searchsorted(time)
        step: Index = np.zeros(np.broadcast(time, profile).shape, dtype=int) + profile * self.starts.shape[1]
        for starts in self.starts.T[1:]:
            step += time > starts[profile]
        return step

    def moments(self, time: Array, profile: Index | int = 0) -> Moments:
        step = self.step_at(time, profile)
        return Moments(step, self._integral(step, np.maximum(time - self.starts.ravel()[step], 0)))

    def rates(self, time: Array, profile: Index | int = 0) -> Rates:
        step = self.step_at(time, profile)
        return self._rates(step, np.maximum(time - self.starts.ravel()[step], 0))

    def drifts(self, time: Array, profile: Index) -> Rates:
        """Their `logs` are the slopes in time of the log of the rate, within each time's step."""
        step = self.step_at(time, profile)
        into = np.maximum(time - self.starts.ravel()[step], 0)
        later, earlier = (self._rates(step, into * (1 + sign * SPACING)) for sign in (1, -1))
        return Rates(*((one - other) / (2 * SPACING * into) for one, other in zip(later, earlier, strict=True)))

    @cached_property
    def changes(self) -> Index:
        """The steps that follow another."""
        return np.flatnonzero(np.isfinite(self.starts) & (self.starts > 0))

    @cached_property
    def jumps(self) -> Rates:
        """Their `logs` are the changes in the log of the rate as each of those steps starts, as (change, 1, 1)."""
        step = self.changes[:, None, None]
        after, before = self._rates(step, np.zeros(step.shape)), self._rates(step - 1, self.lengths[step - 1])
        return Rates(after.constant - before.constant, after.covariates - before.covariates)

    def levels_at(self, time: Array, profile: Index | int = 0) -> Array:
        """With the stresses on a further, first axis."""
        step = self.step_at(time, profile)
        return self._levels(step, np.maximum(time - self.starts.ravel()[step], 0))

    def exposure(self, moments: Moments, coefficients: Array) -> Array:
        so_far = _picked(self.exposure_at_starts(coefficients), moments.step)
        return so_far + moments.since_start.integral(coefficients)

    def exposure_at_starts(self, coefficients: Array) -> Array:
        """As (step, *grid)."""
        grid = coefficients.shape[1:]
        profiles, steps = self.starts.shape
        at_starts = np.zeros((profiles, steps, *grid))
        if steps > 1:
            constant, covariates = self._whole_steps
            in_grid = (..., *[None] * len(grid))
            of_each = Rates(constant[in_grid], covariates[in_grid]).integral(coefficients)
            np.cumsum(of_each, axis=1, out=at_starts[:, 1:])
        return at_starts.reshape(-1, *grid)

    def time_at(self, exposure: Array, coefficients: Array) -> Array:
        """The inverse of `exposure`, for a single profile."""
        at_starts = self.exposure_at_starts(coefficients)
        step = np.zeros(np.broadcast(exposure, at_starts[0]).shape, dtype=int)
        for reached in at_starts[1:]:
            step += exposure > reached
        further = exposure - _picked(at_starts, step)
        return np.asarray(self.starts[0, step] + self.time_into(step, further, coefficients))

    def time_into(self, step: Index, further: Array, coefficients: Array) -> Array:
        """How long each step takes to add so much exposure, or its whole length if it adds less."""
        lengths = self.lengths[step]
        further = np.maximum(further, 0)
        time = np.minimum(further * np.exp(-self._rates(step, np.zeros(step.shape)).logs(coefficients)), lengths)
        on_ramp = self.slopes[:, step].any(axis=0) & (further > 0)
        if not on_ramp.any():
            return time
        # Newton's method in the logs of both, from the ramp's end. Near its start they lie on a straight line.
        step, further, *each = (values[on_ramp] for values in np.broadcast_arrays(step, further, *coefficients))
        coefficients = np.array(each).reshape(-1, len(step))
        length = into = self.lengths[step]
        for _ in range(MOST_STEPS):
            gained = self._integral(step, into).integral(coefficients)
            slope = into * np.exp(self._rates(step, into).logs(coefficients)) / gained
            change = np.clip(np.log(further / gained) / slope, -LONGEST_STEP, LONGEST_STEP)
            last = into
            into = np.minimum(into * np.exp(change), length)
            if not (np.abs(into - last) > 1e-9 * last).any():  # which leaves an error of about its square
                break
        time[on_ramp] = into
        return time

    def time_by_exposure(self, coefficients: Array) -> Array:
        """For a single profile, up to its last step: the mean time, weighted by the rate of ageing."""
        in_grid = (..., *[None] * (coefficients.ndim - 1))
        constant, covariates = self._whole_steps
        times = self.starts[:, :-1] + self._nodes[0][:, None, None] * self.lengths[:-1]
        weights = np.exp(Rates(constant[in_grid], covariates[in_grid]).logs(coefficients))
        return np.asarray((weights * times[in_grid]).sum(axis=(0, 1, 2)) / weights.sum(axis=(0, 1, 2)))

    @cached_property
    def _whole_steps(self) -> Rates:
        """As (node, profile, step), without the last column, which no step follows."""
        step = np.arange(self.starts.size).reshape(self.starts.shape)[:, :-1]
        return self._integral(step, np.where(np.isinf(self.lengths[step]), 0, self.lengths[step]))

    @cached_property
    def _nodes(self) -> tuple[Array, Array]:
        """On 0 to 1, with their weights. One node is exact where nothing ramps."""
        nodes, weights = np.polynomial.legendre.leggauss(RAMP_NODES if self.has_ramps else 1)
        return (nodes + 1) / 2, weights / 2

    def _integral(self, step: Index, length: Array) -> Rates:
        """Over the first part of each step."""
        nodes, weights = (values.reshape(-1, *[1] * length.ndim) for values in self._nodes)
        constant, covariates = self._rates(step[None], nodes * length)
        return Rates(constant + np.log(weights * length), covariates)

    def _rates(self, step: Index, into: Array) -> Rates:
        if self.has_ramps:
            return self.rates_of(self._levels(step, into))
        constant, covariates = self._at_starts
        return Rates(constant[step], covariates[:, step])

    def _levels(self, step: Index, into: Array) -> Array:
        slopes = self.slopes[:, step]
        return np.asarray(self.levels[:, step] + np.where(slopes == 0, 0, slopes * into))

    @cached_property
    def _at_starts(self) -> Rates:
        return self.rates_of(self.levels)


def _picked(by_step: Array, step: Index) -> Array:
    """From (step, *grid), the entry of each of some steps, which broadcast against the grid."""
    if step.ndim == by_step.ndim and step.size == len(step):  # the whole grid shares them
        return by_step[step.ravel()]
    places = np.arange(by_step[0].size).reshape(by_step.shape[1:])
    picked: Array = by_step.reshape(len(by_step), -1)[step, places]
    return picked
