"""The likelihood of a regression whose stresses vary.

Each row is an ordinary row at its exposure, and a failure adds the Jacobian from time to the log of that.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from estimators.arrays import take, weighted_sum
from estimators.families.family import LOG_OF_ZERO, Point
from estimators.families.form import Form
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.regression.exposure import Moments, Profiles, Rates
from estimators.fitting.regression.fit import RegressionFit
from estimators.fitting.surface import Derivatives, differentiate, units_at
from estimators.fitting.terms import ENTRY, FAILURE, FOUND_FAILED, INTERVAL, SURVIVOR, Kind
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import NO_ROWS, Rows, Sample, stacked
from estimators.types import Array, Index

SPACING = 1e-3  # of the differences. It is wide, since exposures that nearly coincide have few digits to spare
CELLS_AT_ONCE = 1 << 18  # times × points, which bounds the memory
LEAST_GROWTH = 1e-6  # of log exposure with log time. With less, a unit is not ageing
FIRST_MOMENT = 1e-30  # of the last time. It stands for a failure at 0, which the exponential allows


@dataclass(frozen=True)
class SteppedSample:
    """Rows under their profiles. Arrays are (time, point, replication), and each has one point."""

    sample: Sample
    """In their own time. Each row's one covariate is the number of its profile."""
    profiles: Profiles
    moments: Moments
    """Of the failures, the survivors, the left-censored, both ends of the intervals, and then of each row's entry."""
    at_failures: Rates

    @classmethod
    def of(cls, samples: PooledSamples, profiles: Profiles, profile_of_sample: Index) -> "SteppedSample":
        sample = samples.with_covariates(profile_of_sample[:, None].astype(float)).whole
        time, profile = _times(sample)
        failures = slice(len(sample.failures))
        at_failures = profiles.rates(time[failures], profile[failures])
        return cls(sample, profiles, profiles.moments(time, profile), at_failures)

    def take(self, which: Index) -> "SteppedSample":
        return SteppedSample(
            self.sample.take(which), self.profiles, self.moments.take(which), self.at_failures.take(which)
        )

    @cached_property
    def units(self) -> Rows:
        return _units(self.sample)

    @cached_property
    def places(self) -> list[slice]:
        """Of each kind of time, in the order of `moments`."""
        *kinds, entries = self.sample
        sizes = [*map(len, kinds), self.sample.rows if len(entries) else 0]
        return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]

    @cached_property
    def times(self) -> tuple[Array, Index]:
        return _times(self.sample)

    @cached_property
    def rates_and_drifts(self) -> tuple[Rates, Rates]:
        """At each time but the entries; and at each failure, how the log of the rate changes with time."""
        time, profile = self.times
        failures, exits = self.places[0], slice(self.places[-1].start)
        return self.profiles.rates(time[exits], profile[exits]), self.profiles.drifts(time[failures], profile[failures])

    @cached_property
    def first_rows(self) -> Index:
        """For each change of step, the first of the `units` under its profile."""
        assert self.units.covariates is not None
        _, first = np.unique(self.units.covariates[:, 0], return_index=True)
        return np.asarray(first[self.profiles.changes // self.profiles.starts.shape[1]])

    @cached_property
    def at_risk(self) -> Array:
        """As (change of step, replication): how many units were seen working after it."""
        sample = self.sample
        ended = np.zeros((self.profiles.starts.size, sample.replications))
        failures, right, _, lower, _, entries = self.places
        kinds = [(sample.failures, failures, 1), (sample.right, right, 1), (sample.interval_lower, lower, 1)]
        for rows, place, sign in [*kinds, (self.units, entries, -1)]:
            if place.start < place.stop:
                np.add.at(ended, (self.moments.step[place, 0], np.arange(ended.shape[1])), sign * rows.count)
        from_each_on = ended.reshape(*self.profiles.starts.shape, -1)[:, ::-1].cumsum(axis=1)[:, ::-1]
        return from_each_on.reshape(ended.shape)[self.profiles.changes]

    def log_exposures(self, coefficients: Array) -> Array:
        """The coefficients are (covariate, point, replication)."""
        return np.fmax(np.log(self.profiles.exposure(self.moments, coefficients)), LOG_OF_ZERO)

    def on_axis(self, coefficients: Array, by_profile: bool = False) -> tuple[Sample, Array]:
        """The rows at the logs of their exposures, with a replication for each point and replication; and what that
        change of variable adds to a log-likelihood. With `by_profile`, they keep the numbers of their profiles."""
        logs = self.log_exposures(coefficients)
        _, points, replications = logs.shape
        failures = self.sample.failures
        jacobians = self.at_failures.logs(coefficients) - logs[self.places[0]]
        jacobian = weighted_sum(failures.count, jacobians) if len(failures) else np.zeros(logs.shape[1:])

        def tiled(count: Array) -> Array:
            return count if count.shape[1] == 1 else np.tile(count, points)

        times = logs.reshape(len(logs), -1)
        *kinds, _ = self.sample
        entries = times[self.places[-1]]
        ends = np.cumsum([len(rows) for rows in kinds[:3]])
        *of_others, of_intervals = np.split(entries, ends) if len(entries) else [None] * 4
        of_each = [*of_others, of_intervals, of_intervals, None]
        failed, right, left, lower, upper, entered = (
            Rows(times[place], tiled(rows.count), entry, rows.covariates if by_profile else None)
            if place.start < place.stop
            else NO_ROWS
            for rows, place, entry in zip([*kinds, self.units], self.places, of_each, strict=True)
        )
        return Sample(failed, right, left, lower, upper, entered), jacobian.reshape(points * replications)

    def pooled_on_axis(self, samples: PooledSamples, coefficients: Array) -> tuple[PooledSamples, Array]:
        """The same at one point, for the samples that it was made of."""
        whole, jacobian = self.on_axis(coefficients[:, None])
        if not len(whole.entries):
            return replace(samples, whole=whole), jacobian
        failures, right, left, _, intervals, _ = samples.owners
        owner = np.concatenate([failures, right, left, intervals])
        order = np.argsort(owner, kind="stable")
        whole = replace(whole, entries=whole.entries.chosen(order))
        return PooledSamples(whole, (*samples.owners[:-1], owner[order]), samples.size), jacobian


def _times(sample: Sample) -> tuple[Array, Index]:
    """In the order of a `SteppedSample`'s moments, with the profile of each."""
    first_moment = FIRST_MOMENT * stacked(sample).time.max()
    failures = sample.failures.mapped(lambda time: np.maximum(time, first_moment))
    kinds = [failures, sample.right, sample.left, sample.interval_lower, sample.interval_upper]
    if len(sample.entries):
        units = _units(sample)
        assert units.entry is not None
        kinds.append(replace(units, time=np.maximum(units.entry, 0)))
    rows = stacked(kinds)
    assert rows.covariates is not None
    return rows.time[:, None], rows.covariates.astype(int)[..., None]


def _units(sample: Sample) -> Rows:
    """A row for each group of like units, in the order of a surface's `counts`."""
    return stacked([sample.failures, sample.right, sample.left, sample.interval_upper])


class _Trial(NamedTuple):
    """A grid of parameters, and the sample's times under them."""

    point: Point
    coefficients: Array
    log_exposures: Array

    def z(self, log_exposures: Array) -> Array:
        return (log_exposures - self.point.location) / self.point.scale


@dataclass(frozen=True)
class SteppedSurface(ModelSurface):
    """A change of the coefficients shifts and stretches the log exposures, by factors that may reach thousands. So the
    coordinates of the life and the spread are measured on exposures that are brought back to their mean and spread at
    the centre, which keeps the likelihood's ridge straight. `likelihood` is of the exposures at the centre, and serves
    only to define those coordinates. The derivatives are differences."""

    stepped: SteppedSample
    weights: Array
    """Of each time in that mean and spread, as (time, replication)."""
    at_centre: Array
    """That mean and spread, as (2, replication)."""
    units: Array
    """Of each coefficient's coordinate, as (covariate, replication)."""

    @classmethod
    def about_fit(cls, fit: RegressionFit, stepped: SteppedSample) -> "SteppedSurface":
        size = len(fit.coefficients)
        nearby = fit.coefficients[:, None] + SPACING * np.eye(size, size + 1, 1)[..., None]
        logs = stepped.log_exposures(nearby)[: stepped.places[-1].start]
        weights = _weights(fit, stepped, logs[:, 0])
        mean, spread = _mean_and_spread(weights, logs)

        # A unit of a coefficient moves the times by about one scale, once their mean and spread are taken out.
        stretch = spread[:1] / spread if "scale" in fit.model.free else 1
        z = (logs - mean) * stretch / fit.point.scale
        moves = np.sqrt(weighted_sum(weights, np.square(z[:, 1:] - z[:, :1]))) / SPACING
        plain = fit.surface(stepped.on_axis(fit.coefficients[:, None])[0])
        return cls(
            plain.likelihood, plain.free, stepped, weights, np.array([mean[0], spread[0]]), 1 / np.hypot(moves, 1)
        )

    def take(self, which: Index) -> "SteppedSurface":
        if self.likelihood.is_shared:
            return self
        arrays = (take(each, which) for each in (self.weights, self.at_centre, self.units))
        return SteppedSurface(self.likelihood.take(which), self.free, self.stepped.take(which), *arrays)

    def parameters(self, at: Array) -> tuple[Point, Array]:
        """The point where all covariates are 0, and the coefficients."""
        if at.ndim == 3:
            return self._trial(at)[:2]
        point, coefficients, _ = self._trial(at.reshape(len(at), -1, at.shape[-1]))
        grid = at.shape[1:]
        return Point(*(each.reshape(grid) if each.ndim == 2 else each for each in point)), coefficients.reshape(
            -1, *grid
        )

    def derivatives(self, at: Array) -> Derivatives:
        units = units_at(self, at)
        return differentiate(self._values, at, units, SPACING).in_units(1 / units)

    @cached_property
    def counts(self) -> Array:
        return self.stepped.units.count

    def row_values(self, at: Array) -> Array:
        point, coefficients, logs = trial = self._trial(at)
        form, z = self._form(trial), trial.z(logs)
        failures, *_, entries = self.stepped.places
        terms = np.concatenate([kind.log_probability(form, [z[end] for end in ends]) for kind, ends in self._kinds])
        terms[failures] += self.stepped.at_failures.logs(coefficients) - logs[failures] - np.log(point.scale)
        return terms - ENTRY.log_probability(form, [z[entries]]) if entries.start < entries.stop else terms

    @cached_property
    def data_rows(self) -> Index:
        """The data are the times, and then the number of failures that come after each change of step. A failure's
        density jumps there, which no slope in its time would show. That datum goes with its profile's first row."""
        return np.append(self._rows_of_times, self.stepped.first_rows)

    def data_slopes(self, at: Array) -> Array:
        point, coefficients, logs = trial = self._trial(at)
        form, z = self._form(trial), trial.z(logs)
        by_z = [slope for kind, ends in self._kinds for slope in kind.slopes(form, [z[end] for end in ends])]
        growth = self._growth(trial)
        slopes = np.concatenate(by_z) * growth / point.scale
        failures = self.stepped.places[0]
        slopes[failures] += self.stepped.rates_and_drifts[1].logs(coefficients) - growth[failures]
        return np.concatenate([slopes, self.stepped.profiles.jumps.logs(coefficients)])

    def data_moves(self, nearby: Array) -> Array:
        """Each time keeps its R(t) / R(entry). One at which the stress is off stays where it is."""
        point, coefficients, logs = trial = self._trial(nearby)
        form, z = self._form(trial), trial.z(logs)
        entries = self.stepped.places[-1]
        log_sf, by_z, _ = SURVIVOR.in_z(form, z[: entries.start])
        if entries.start < entries.stop:
            log_sf = log_sf - form.log_sf(z[entries][self._rows_of_times])
        growth = self._growth(trial)
        by_time = (by_z * growth / point.scale)[:, :1]
        is_ageing = growth[:, :1] * self.stepped.times[0][: entries.start] > LEAST_GROWTH
        of_times = np.where(is_ageing, (log_sf[:, :1] - log_sf) / by_time, 0)

        # As R rises at a change of step, that share of the units at risk there fail after it and not before.
        profiles = self.stepped.profiles
        at_changes = form.log_sf(trial.z(np.log(profiles.exposure_at_starts(coefficients)[profiles.changes])))
        per_unit = self.stepped.at_risk / self.counts[self.stepped.first_rows]
        return np.concatenate([of_times, (at_changes - at_changes[:, :1]) * per_unit[:, None]])

    def hazards(self) -> Sample:
        """The rows under one profile are one condition."""
        centre, form = self.likelihood.centre, self.likelihood.form()
        on_axis, _ = self.stepped.on_axis(self._coefficients, by_profile=True)
        return on_axis.mapped(lambda logs: -form.log_sf((logs - centre.location) / centre.scale))

    @property
    def _coefficients(self) -> Array:
        """At the centre, as one point."""
        assert self.likelihood.coefficients is not None
        return self.likelihood.coefficients[:, None]

    def _trial(self, at: Array) -> _Trial:
        a, b, gamma, shape = self.trial(at)
        assert gamma is not None
        coefficients = self._coefficients + self.units[:, None] * gamma
        logs = self.stepped.log_exposures(coefficients)
        mean, spread = _mean_and_spread(self.weights, logs[: len(self.weights)])
        stretch = spread / self.at_centre[1] if "scale" in self.free else np.ones(1)
        plain = self.likelihood.point(a, b)
        location = mean + (plain.location - self.at_centre[0]) * stretch
        point = Point(location, plain.scale * stretch, plain.shape if shape is None else shape)
        return _Trial(point, coefficients, logs)

    def _form(self, trial: _Trial) -> Form:
        return self.likelihood.form(trial.point.shape)

    def _growth(self, trial: _Trial) -> Array:
        """The slope in time of the log exposure, at each time but the entries."""
        log_rates = self.stepped.rates_and_drifts[0].logs(trial.coefficients)
        return np.exp(log_rates - trial.log_exposures[: len(log_rates)])

    @cached_property
    def _kinds(self) -> list[tuple[Kind, list[slice]]]:
        """Those that the sample has, with the places of their times."""
        failures, right, left, lower, upper, _ = self.stepped.places
        kinds = [(FAILURE, [failures]), (SURVIVOR, [right]), (FOUND_FAILED, [left]), (INTERVAL, [lower, upper])]
        return [(kind, ends) for kind, ends in kinds if ends[0].start < ends[0].stop]

    @cached_property
    def _rows_of_times(self) -> Index:
        rows = np.arange(self.stepped.sample.rows)
        return np.append(rows, rows[len(rows) - len(self.stepped.sample.interval_upper) :])

    def _values(self, at: Array) -> Array:
        at_once = max(1, CELLS_AT_ONCE // (len(self.stepped.moments.step) * at.shape[-1]))
        values = np.empty(at.shape[1:])
        for start in range(0, len(values), at_once):
            terms = self.row_values(at[:, start : start + at_once])
            if self.stepped.units.has_padding:
                terms = np.where(self.counts[:, None] > 0, terms, 0)
            values[start : start + at_once] = weighted_sum(self.counts, terms)
        return values


def _weights(fit: RegressionFit, stepped: SteppedSample, log_exposures: Array) -> Array:
    """A time by which a unit had failed counts in full, and one at which it worked by its risk of having failed."""
    *kinds, _ = stepped.sample
    weights = np.broadcast_to(stacked(kinds).count, log_exposures.shape).copy()
    form = fit.model.family.form(fit.point.shape)
    _, right, _, lower, _, _ = stepped.places
    for place in (right, lower):
        weights[place] *= -np.expm1(form.log_sf((log_exposures[place] - fit.point.location) / fit.point.scale))
    return np.asarray(weights / weights.sum(axis=0))


def _mean_and_spread(weights: Array, values: Array) -> tuple[Array, Array]:
    mean = weighted_sum(weights, values)
    return mean, np.sqrt(weighted_sum(weights, np.square(values - mean)))
