"""The search over a parameter that Newton's method cannot take: a threshold or a shape. The rest are maximised out."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from estimators.arrays import take
from estimators.families.family import Role
from estimators.fitting.bracketing import refined_peaks
from estimators.fitting.fit import Fault, Fit, unfitted
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

Maximiser = Callable[[Model, Sample], Fit]

SCAN_CELLS = 1 << 17
PROMINENCE = 1e-9  # relative to the log-likelihood; a lesser bump may be rounding
NEARBY = 0.02  # a maximum must have converged, and lower, fits this far to either side
GAPS = np.arange(-16, 8.01, 0.25)  # log of (first failure − threshold) / the data's range
BELOW_NEXT = 6  # the least gap lies this far, in log, below the one between the first two failures
GAPS_AT_JUMP = np.arange(-27, 8.01, 1.0)


@dataclass(frozen=True)
class Profile:
    """The likelihood's maximum as a function of one parameter, which is reached through an unbounded coordinate."""

    model: Model
    sample: Sample
    role: Role
    maximise: Maximiser
    grid: Array
    """Coordinates that cover the parameter's range."""
    anchor: Array
    unit: Array
    stretch: Array = field(default_factory=lambda: np.ones(1))
    """The parameter is anchor + unit × exp(stretch × coordinate)."""

    @classmethod
    def over(cls, role: Role, model: Model, sample: Sample, maximise: Maximiser) -> "Profile":
        if model.family.form.kinked:
            return cls(model, sample, role, maximise, np.linspace(0, 1, 101), np.zeros(1), np.ones(1))
        if role == "shape":
            low, high = np.log(model.family.form.shapes)
            return cls(model, sample, role, maximise, np.linspace(low, high, 21), np.zeros(1), np.ones(1))
        first = sample.first_failed_by()
        latest = np.max(np.broadcast_arrays(*(rows.latest() for rows in sample)), axis=0)
        spread = np.maximum(latest - first, 1e-4 * np.abs(first))  # so that the least gap outlasts rounding
        if model.life_role not in model.free:  # then it sets the unit of time
            quartiles = model.family.time_at(model.held, np.array([[0.29], [1.39]]))
            spread = np.maximum(spread, quartiles[1] - quartiles[0])
        spread = np.where(spread > 0, spread, 1)
        if role != "threshold":
            return cls(model, sample, role, maximise, GAPS_AT_JUMP, first, -spread)
        stretch = _stretch(sample, first, spread)
        return cls(model, sample, role, maximise, GAPS, first, -spread * np.exp(GAPS[-1] * (1 - stretch)), stretch)

    def parameter(self, at: Array, which: Index) -> Array:
        if self.model.family.form.kinked:
            return at
        return take(self.anchor, which) + take(self.unit, which) * np.exp(take(self.stretch, which) * at)

    def coordinate(self, parameter: Array) -> Array:
        if self.model.family.form.kinked:
            return parameter
        return np.log((parameter - self.anchor) / self.unit) / self.stretch

    def fit(self, at: Array, which: Index) -> Fit:
        """One fit for each coordinate, to the replication beside it."""
        return self.maximise(
            self.model.take(which).holding(self.role, self.parameter(at, which)), self.sample.take(which)
        )

    def values(self, at: Array, which: Index, or_limit: bool = False) -> Array:
        """The log-likelihood at coordinates of any shape. Where the other parameters have no maximum, it is NaN, or
        else the limit that it approaches."""
        places, owners = (array.ravel() for array in np.broadcast_arrays(at, which))
        values = np.empty(len(places))
        step = max(1, SCAN_CELLS // self.sample.rows)
        for start in range(0, len(places), step):
            fit = self.fit(places[start : start + step], owners[start : start + step])
            values[start : start + step] = np.where(fit.found | or_limit, fit.log_likelihood, np.nan)
        return values.reshape(np.broadcast(at, which).shape)


def _stretch(sample: Sample, first: Array, spread: Array) -> Array:
    """How much wider than `GAPS` the search must be. With a long tail or many units, the first failures and the
    threshold lie far closer together than the data's range suggests."""
    second = np.full(1, np.inf)
    for rows in filter(len, (sample.failures, sample.left, sample.interval_upper)):
        second = np.minimum(second, np.where((rows.time > first) & (rows.count > 0), rows.time, np.inf).min(axis=0))
    least = np.maximum((second - first) * np.exp(-BELOW_NEXT), 1e-11 * np.abs(first))
    return np.asarray(np.clip((GAPS[-1] - np.log(least / spread)) / np.ptp(GAPS), 1, 4))


def fit_profile(profile: Profile, replications: int) -> Fit:
    """The highest local maximum. But for a threshold beside a shape, it must also stand above both ends."""
    everyone = np.arange(replications)
    usual = profile.model.family.form.usual_shapes
    if not usual or profile.role != "shape" or len(profile.sample.entries):
        return _best_peak(profile, profile.grid, everyone)
    fit = _best_peak(profile, np.linspace(np.log(usual[0]), np.log(usual[1]), 9), everyone)
    rest = np.flatnonzero(~fit.found)
    return fit.patched(rest, _best_peak(profile, profile.grid, rest)) if len(rest) else fit


def _best_peak(profile: Profile, grid: Array, owners: Index) -> Fit:
    def values_at(at: Array, which: Index) -> Array:
        return profile.values(at, owners[which], or_limit=True)

    values = values_at(grid[:, None], np.arange(len(owners)))
    peaks = _is_peak(values[:-2], values[1:-1], values[2:], PROMINENCE / 10)
    fit = unfitted(profile.model.take(owners), _fault_without_peak(profile, values))
    if not peaks.any():
        return fit
    # The highest on the grid need not be the highest between its points, so every peak is refined.
    place, which = np.nonzero(peaks)
    around = values[place + np.arange(3)[:, None], which]
    at = refined_peaks(values_at, grid[place + 1], grid[1] - grid[0], around, which)
    is_real = ~np.isnan(at)
    if not is_real.any():
        return fit
    at = at[is_real]
    which = which[is_real]
    near = profile.fit(np.concatenate([at - NEARBY, at, at + NEARBY]), np.tile(owners[which], 3))
    before, value, after = np.where(near.found, near.log_likelihood, np.nan).reshape(3, -1)
    sound = _is_peak(before, value, after, PROMINENCE / 1000)
    if profile.role != "threshold":
        sound &= _margin(value) + value >= np.fmax.reduce(values[:, which], axis=0)
    best = np.full(len(owners), -np.inf)
    np.maximum.at(best, which[sound], value[sound])
    winners = np.flatnonzero(sound & (value == best[which]))
    return fit.patched(which[winners], near.take(len(which) + winners))


def _margin(value: Array, share: float = PROMINENCE) -> Array:
    return share * np.hypot(1, value)


def _is_peak(before: Array, value: Array, after: Array, share: float) -> Mask:
    return (value >= np.maximum(before, after)) & (value > np.minimum(before, after) + _margin(value, share))


def _fault_without_peak(profile: Profile, values: Array) -> Index:
    if profile.role == "shape":
        fault = np.full(values.shape[1], Fault.SHAPE_RUNS_OFF)
    else:
        rises_at_far_end = values[-1] > values[-2] - _margin(values[-2])
        fault = np.where(rises_at_far_end, Fault.THRESHOLD_RECEDES, Fault.THRESHOLD_AT_FAILURE)
    return np.where(np.isnan(values).all(axis=0), Fault.NO_PEAK, fault)
