"""A free mode at which the density has a corner: the triangular's shape. Each time in the data may make a peak."""

from dataclasses import dataclass

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point
from estimators.fitting.bracketing import highest_within
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.mle.profile import SCAN_CELLS
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index

CANDIDATES = 128
OVERHANGS = np.arange(-26.0, 23, 4)  # log of (scale / the last time − 1)
ROUGHLY = 3e-4  # in that log; it leaves the log-likelihood right to about its square
BESIDE = 1e-4  # of the way to the next candidate


@dataclass(frozen=True)
class _Modes:
    """The likelihood's maximum over the scale, as a function of the time of the mode."""

    model: Model
    sample: Sample
    last: Array

    def values(self, mode: Array, which: Index) -> Array:
        modes, owners = (array.ravel() for array in np.broadcast_arrays(mode, which))
        step = max(1, SCAN_CELLS // self.sample.rows // 2)
        parts = [self.best(modes[i : i + step], owners[i : i + step], ROUGHLY)[1] for i in range(0, len(modes), step)]
        return np.concatenate(parts).reshape(np.broadcast(mode, which).shape)

    def best(self, mode: Array, which: Index, tolerance: float = 1e-7) -> tuple[Point, Array]:
        least = np.maximum(take(self.last, which), mode)

        def point(overhang: Array, chosen: Index) -> Point:
            scale = least[chosen] * (1 + np.exp(overhang)) if "scale" in self.model.free else self.model.held.scale
            return Point(scale=np.broadcast_to(scale, len(chosen)), shape=mode[chosen] / scale)

        def value_at(overhang: Array, chosen: Index) -> Array:
            return log_likelihood(self.model.family, point(overhang, chosen), self.sample.take(which[chosen]))

        everyone, overhang = np.arange(len(mode)), np.zeros(len(mode))
        if "scale" in self.model.free:
            scan = value_at(np.repeat(OVERHANGS, len(mode)), np.tile(everyone, len(OVERHANGS)))
            top = scan.reshape(len(OVERHANGS), -1).argmax(axis=0)
            overhang = highest_within(
                value_at, (OVERHANGS[top] - 4, OVERHANGS[top], OVERHANGS[top] + 4), everyone, tolerance
            )
        return point(overhang, everyone), value_at(overhang, everyone)


def fit_mode(model: Model, sample: Sample, replications: int) -> Fit:
    everyone = np.arange(replications)
    modes = _Modes(model, sample, np.maximum(sample.last_working_at(), sample.first_failed_by() * 1e-9))
    times = _candidates(model, sample, replications)
    low, high = np.zeros(replications, dtype=int), np.full(replications, len(times) - 1)
    while True:  # in a large sample, close in on the best stretch until every time in it has been tried
        ranks = np.linspace(low, high, min(CANDIDATES, len(times))).round().astype(int)
        tried = np.take_along_axis(times, ranks, axis=0)
        values = modes.values(tried, everyone)
        top = values.argmax(axis=0)
        if (high - low).max() < CANDIDATES:
            break
        low, high = (ranks[np.clip(top + shift, 0, len(ranks) - 1), everyone] for shift in (-16, 16))
    point, value = modes.best(_best_of_all(modes, tried, values), everyone)
    fault = np.where(value > -np.inf, Fault.NONE, Fault.IMPOSSIBLE)
    if "scale" in model.free:
        unseen = (point.shape * point.scale >= times[-1] * (1 - 1e-6)) & (point.shape < 1 - 1e-6)
        fault = np.where(unseen, Fault.MODE_UNSEEN, fault)
    return Fit(model, point, value, fault)


def _candidates(model: Model, sample: Sample, replications: int) -> Array:
    """The times in the data, in order, with both ends of the mode's range."""
    times = [np.broadcast_to(np.where(rows.count > 0, rows.time, 0), (len(rows), replications)) for rows in sample]
    if "scale" not in model.free:
        times = [np.minimum(time, model.held.scale) for time in times]
        times.append(np.broadcast_to(model.held.scale, (1, replications)))
    ordered = np.sort(np.vstack([np.zeros((1, replications)), *times]), axis=0)
    return ordered.compress(np.append(True, np.diff(ordered, axis=0).any(axis=1)), axis=0)


def _best_of_all(modes: _Modes, tried: Array, values: Array) -> Array:
    """The best mode. Censored units can raise a smooth peak between two candidates, where it rises from both."""
    everyone = np.arange(tried.shape[1])
    best: Array = tried[values.argmax(axis=0), everyone]
    highest = values.max(axis=0)
    if modes.sample.rows == len(modes.sample.failures) and not len(modes.sample.entries):
        return best
    near = np.maximum(values[:-1], values[1:]) > highest - 2
    gap, owner = np.nonzero(near & (np.diff(tried, axis=0) > 0))
    if not len(gap):
        return best
    left, right = tried[gap, owner], tried[gap + 1, owner]
    shares = np.array([[0], [BESIDE], [0.25], [0.5], [0.75], [1 - BESIDE], [1]])
    between = modes.values(left + (right - left) * shares, owner)
    top = between.argmax(axis=0)
    inside = np.flatnonzero((top > 0) & (top < len(shares) - 1))
    if len(inside):
        start = left[inside]
        width = (right - left)[inside]
        whose = owner[inside]
        before, middle, after = (shares[top[inside] + shift, 0] for shift in (-1, 0, 1))
        share = highest_within(
            lambda at, i: modes.values(start[i] + width[i] * at, whose[i]),
            (before, middle, after),
            np.arange(len(inside)),
        )
        places = start + width * share
        maxima = modes.values(places, whose)
        np.maximum.at(highest, whose, maxima)
        winners = maxima == highest[whose]
        best[whose[winners]] = places[winners]
    return best
