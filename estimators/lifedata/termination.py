"""What the data show of how their test was run.

Distances in time are measured in the failures that the fitted model expects over them. So nothing here depends on the
unit of time or on how the rows are listed, and a unit that was hardly at risk hardly counts.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from estimators.arrays import weighted_sum
from estimators.lifedata.levels import combinations
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array, Index, Mask

Ending = Literal["failure", "time"]

# All four are in expected failures.
BLEND = 0.1
"""With g failures missed, a test counts as ended by a failure to the share exp(−g / BLEND). A time-terminated test
misses about one, so it seldom gets much of a share."""
MOMENT = 0.05
"""Survivors that miss fewer may merely have been logged a moment late."""
NEARLY_PIVOTAL = 0.01
"""Rows that lie no further than this from the failures, all together, leave conditional bounds all but exact."""
LONG_AFTER = 0.5
"""Survivors that miss more belie a test that is said to have ended at a failure."""

LEAST_SHARE = 0.01  # is taken off every share, so that most tests need only one form of r*
HUGE = 1e100  # stands for an infinite cumulative hazard, so that padding times it is 0
FEW = 4  # survivors
SAME_COVARIATE = 9  # decimals; the covariates have a spread of 1


@dataclass(frozen=True)
class Termination:
    """How each test condition ended. The rows with the same covariates are one condition."""

    hazards: Sample
    """The sample, with each time replaced by its cumulative hazard under the fitted model."""
    stated: Ending | None = None
    """What the user says."""

    @classmethod
    def of(cls, hazards: Sample, stated: Ending | None) -> "Termination":
        return cls(hazards.mapped(lambda hazard: np.fmin(np.fmax(hazard, 0), HUGE)), stated)

    @cached_property
    def heeded(self) -> Mask:
        """The replications that can have ended as stated: at a failure that was seen, or with units still running."""
        if self.stated is None:
            return np.zeros(1, dtype=bool)
        if self.stated == "failure":
            return self.hazards.failures.total() > 0
        right = self.hazards.right
        is_running = right.time >= self._by_row(self._last_failure, self._survivors) * (1 - LEAST_SHARE)
        has_survivors = weighted_sum(right.count, is_running * right.time) > MOMENT
        heeded: Mask = has_survivors | (self.hazards.failures.total() == 0)
        return heeded

    @cached_property
    def missed(self) -> Array:
        """As (condition, replication): the failures expected among the survivors after the condition's last one."""
        right = self.hazards.right
        if not len(right):
            return np.zeros(self._last_failure.shape)
        since = self._by_row(self._last_failure, self._survivors)
        if right.entry is not None:
            since = np.maximum(since, right.entry)
        return self._by_condition(np.add, right.count * np.maximum(right.time - since, 0), self._survivors)

    @cached_property
    def failure_shares(self) -> Array:
        """How far each row belongs to a test that a failure ended, from 0 to 1, as (row, replication). The rows are
        the failures, the survivors, the left-censored and the intervals. One row stands for all if they are alike."""
        sample = self.hazards
        missed = self.missed
        if self.stated == "failure":
            # The least overrun is then mere late logging. Conditions that shared a rig ran on by more than that.
            missed = np.maximum(missed - self.overrun, 0)
        shares = _share(missed) * (self._last_failure > 0)
        if self.stated == "time":
            shares = shares * ~self.heeded
        if not sample.has_spans:
            return self._by_row(shares)
        if not shares.any():
            return shares[:1]
        # An inspection was at a set time. Only a failure that went unseen between two seen ones has no such time.
        of_spans = _share(self._span_gaps)
        of_rows = np.vstack([np.ones((sample.rows - len(of_spans), of_spans.shape[1])), of_spans])
        of_all: Array = of_rows * self._by_row(shares)
        return of_all

    @cached_property
    def overall_share(self) -> Array:
        """The mean of `failure_shares` for each replication. A survivor counts by its risk of having failed."""
        shares = self.failure_shares
        if len(shares) == 1:
            only: Array = shares[0]
            return only
        rows = self._rows
        weights = rows.count + np.zeros(shares.shape)
        weights[self._survivors] *= rows.time[self._survivors]
        mean: Array = (weights * shares).sum(axis=0) / weights.sum(axis=0)
        return mean

    @property
    def overrun(self) -> Array:
        """By replication, the least that any condition with a failure missed: one of them had the test's last."""
        least: Array = np.where(self._last_failure > 0, self.missed, np.inf).min(axis=0)
        return least

    @cached_property
    def timed_share(self) -> Array:
        """By replication, from 0 to 1: how far the test ran for a set time, as χ² on the total time assumes. It did
        if survivors ran on after the last failure, or units came under observation at set ages."""
        return np.where(self.heeded, float(self.stated == "time"), np.minimum(self._set_by_clock / MOMENT, 1))

    @cached_property
    def unpivotal_share(self) -> Array:
        """By replication, from 0 to 1: how far the test is from one that units left only at failures."""
        sample = self.hazards
        is_timed = self.heeded & (self.stated == "time")
        distance = self._set_by_clock  # this and the next are parts of the distance, and spare most tests the sort
        if np.count_nonzero(distance < NEARLY_PIVOTAL):
            distance = np.maximum(distance, self._first_survivors_distance())
        if np.count_nonzero(distance < NEARLY_PIVOTAL):
            # Late entry ruins conditional bounds through the widest spreads, so it is judged at thrice the fitted one.
            distance = weighted_sum(sample.entries.count, np.cbrt(sample.entries.time))
            right = sample.right
            if np.count_nonzero(right.count * (right.time != self._by_row(self._last_failure, self._survivors))):
                distance = distance + weighted_sum(right.count, self._to_nearest_failure(right, self._survivors))
            if sample.has_spans:
                lower, upper = self._span_ends
                information = -np.log(np.exp(-lower.time) - np.exp(-upper.time))
                distance = distance + weighted_sum(upper.count, np.fmin(self._span_gaps, information))
        return np.where(is_timed | (sample.failures.total() == 0), 1, np.minimum(distance / NEARLY_PIVOTAL, 1))

    @cached_property
    def _set_by_clock(self) -> Array:
        """The failures expected after the last one, and before the units' entries."""
        entries = self.hazards.entries
        expected: Array = self.missed.sum(axis=0) + weighted_sum(entries.count, entries.time)
        return expected

    @cached_property
    def _rows(self) -> Rows:
        sample = self.hazards
        return stacked([sample.failures, sample.right, sample.left, sample.interval_upper])

    @cached_property
    def _last_failure(self) -> Array:
        """As (condition, replication); 0 where there is none."""
        failures = self.hazards.failures
        return self._by_condition(np.maximum, failures.time * (failures.count > 0), self._failures)

    @cached_property
    def _span_ends(self) -> tuple[Rows, Rows]:
        """Of the left-censored rows, and then of the intervals."""
        left = self.hazards.left
        lower = stacked([left.mapped(np.zeros_like), self.hazards.interval_lower])
        return lower, stacked([left, self.hazards.interval_upper])

    @cached_property
    def _span_gaps(self) -> Array:
        """About how many failures are expected between each span's ends and the nearest ones that were seen."""
        lower, upper = self._span_ends
        gaps = self._to_nearest_failure(lower, self._spans) + self._to_nearest_failure(upper, self._spans)
        expected: Array = np.fmin(self.hazards.failed() * gaps / upper.time, HUGE)
        return expected

    def _first_survivors_distance(self) -> Array:
        """At least how far a few survivors lie, together, from the nearest failure or the start of the test."""
        right = self.hazards.right
        times = right.time[:FEW]
        to_failure = np.minimum.reduce(np.abs(self.hazards.failures.time[:, None] - times), initial=np.inf)
        distance: Array = np.add.reduce(right.count[:FEW] * np.minimum(to_failure, times))
        return distance

    def _to_nearest_failure(self, rows: Rows, place: slice) -> Array:
        """From each row to the nearest failure of its condition, or to the start of the test."""
        failures = self.hazards.failures
        both = stacked([failures, rows])
        time, count = np.broadcast_arrays(both.time, both.count)
        condition = np.zeros(time.shape, dtype=int)
        if self._conditions is not None:
            condition += np.append(self._conditions[self._failures], self._conditions[place])[:, None]
        order = np.lexsort((time, condition), axis=0)
        time, count, condition = (np.take_along_axis(each, order, 0) for each in (time, count, condition))
        is_failure = (order < len(failures)) & (count > 0)
        rank = np.arange(len(time))[:, None]
        before = np.maximum.accumulate(np.where(is_failure, rank, 0), axis=0)
        after = np.minimum.accumulate(np.where(is_failure, rank, len(time) - 1)[::-1], axis=0)[::-1]
        distance = time
        for neighbour in (before, after):
            is_its_own = np.take_along_axis(np.where(is_failure, condition, -1), neighbour, 0) == condition
            gap = np.abs(time - np.take_along_axis(time, neighbour, 0))
            distance = np.where(is_its_own, np.minimum(distance, gap), distance)
        unsorted = np.empty(distance.shape)
        np.put_along_axis(unsorted, order, distance, 0)
        return unsorted[len(failures) :]

    @cached_property
    def _failures(self) -> slice:
        """Their place in `_rows`, as with the next two."""
        return slice(0, len(self.hazards.failures))

    @cached_property
    def _survivors(self) -> slice:
        return slice(self._failures.stop, self._failures.stop + len(self.hazards.right))

    @property
    def _spans(self) -> slice:
        return slice(self._survivors.stop, None)

    @cached_property
    def _conditions(self) -> Index | None:
        """The number of the condition of each of `_rows`. None without covariates, where there is only one."""
        if all(rows.covariates is None for rows in self.hazards):
            return None
        assert self._rows.covariates is not None
        return combinations(list(np.round(self._rows.covariates.T, SAME_COVARIATE)))[1]

    def _by_condition(self, operation: np.ufunc, values: Array, place: slice) -> Array:
        """From the values of some rows, none of which is negative, to (condition, replication)."""
        if self._conditions is None:
            reduced: Array = operation.reduce(values, keepdims=True, initial=0)
            return reduced
        reduced = np.zeros((self._conditions.max() + 1, values.shape[1]))
        operation.at(reduced, self._conditions[place], values)
        return reduced

    def _by_row(self, values: Array, place: slice = slice(None)) -> Array:
        return values if self._conditions is None else values[self._conditions[place]]


def _share(missed: Array) -> Array:
    share: Array = np.maximum(np.exp(missed / -BLEND) - LEAST_SHARE, 0) / (1 - LEAST_SHARE)
    return share


def censored_at_failures(sample: Sample, origin: float | None) -> Mask:
    """The replications in which all units started together, and could leave the test only at failures. A suspension
    before anything can fail, at `origin`, says nothing and does not count."""
    right = sample.right
    if origin is not None and len(right):
        right = Rows(right.time, right.count * (right.time > origin))
    plausible: Mask = (sample.entries.total() == 0) & (right.latest() <= sample.failures.latest())
    if not np.count_nonzero(plausible):  # as under most time-terminated tests, which are spared the sort
        return plausible
    return plausible & _at_failures(sample, stacked([right, sample.left, sample.interval_lower, sample.interval_upper]))


def _at_failures(sample: Sample, censored: Rows) -> Mask:
    """Whether each of these rows has the time of a failure."""
    failures = sample.failures
    if not len(censored) or not len(failures):
        return np.asarray((failures.total() > 0) & (censored.total() == 0))
    # Most data are settled by their first censored row, which spares them the sort.
    plausible: Mask = (censored.count[0] == 0) | (failures.time == censored.time[0]).any(axis=0)
    if not np.count_nonzero(plausible):
        return plausible
    both = stacked([failures, censored])
    time, present = np.broadcast_arrays(both.time, both.count > 0)
    order = np.argsort(time, axis=0, kind="stable")  # so a failure comes before the censored rows at its time
    time, present = np.take_along_axis(time, order, 0), np.take_along_axis(present, order, 0)
    latest_failure = np.maximum.accumulate(np.where(present & (order < len(failures)), time, -np.inf), axis=0)
    return np.asarray(((time == latest_failure) | ~present).all(axis=0))
