"""Drawing samples under the censoring of a given one: its scheme, or else what its data show.

`censoring_of` serves one sample, and `censorings_of` each sample of a batch. A batch may hold thousands, so where it
has only failures and suspensions, all of its samples are drawn together.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.lifetime import Life, Lifetime
from estimators.fitting.nonparametric.steps import flat
from estimators.lifedata.batching import Batch, batched, padded
from estimators.lifedata.sample import NO_ROWS, Rows, Sample, occupied, stacked
from estimators.lifedata.schemes.classical import Complete, Type1, Type2
from estimators.lifedata.schemes.multiply import MultiplyType2
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.lifedata.termination import censored_at_failures
from estimators.limits import DEFAULT_LIMITS
from estimators.types import MAX_COUNT, Array, Index, Mask

CERTAIN = 50.0
"""A cumulative hazard that no draw exceeds. Unlike infinity, it lets units that enter later start afresh."""


class Censoring(Protocol):
    """Every scheme is one."""

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample: ...

    def expected_rows(self, life: Lifetime) -> float: ...


class BatchCensoring(Protocol):
    """`life` has a point for each sample, or one for all."""

    def take(self, which: Index) -> "BatchCensoring":
        """These samples, whose numbers ascend."""

    def expected_rows(self, life: Life) -> Array: ...

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        """All resamples of the first sample, then those of the second."""


def censoring_of(sample: Sample, scheme: BaseScheme | None) -> Censoring:
    """Raises `InvalidRequest` where the data do not show how they were censored. Where the sample may be large, weigh
    `expected_rows` before any draw."""
    if scheme is not None:
        return scheme
    if sample.units()[0] > MAX_COUNT:
        raise InvalidRequest(f"More than {MAX_COUNT:.0e} units are too many to simulate.", "/data")
    censoring: Censoring | None
    if len(sample.entries):
        censoring = None if sample.has_spans else RandomSuspensions(sample)
    elif not sample.has_spans:
        censoring = _right_censoring_scheme(sample) or RandomSuspensions(sample)
    elif len(sample.failures):
        censoring = _multiply_type2(sample)
    elif spans_are_disjoint(sample):
        censoring = CommonInspections(sample)
    else:
        censoring = None if len(sample.interval_upper) else SingleInspections(sample)
    if censoring is None:
        raise InvalidRequest(
            "These data do not show when each unit would have been inspected had it failed at another time, "
            "so samples like them cannot be simulated.",
            "/data",
        )
    return censoring


def censorings_of(batch: Batch, origin: float | None) -> Iterator[tuple[Index, BatchCensoring]]:
    """Each with the samples that it is for. Raises `InvalidRequest` where the data do not show their censoring."""
    sample = batch.sample
    scheme = batch.schemes[0]
    everyone = np.arange(len(batch.numbers))
    is_type1 = isinstance(scheme, Type1)
    if sample.has_spans or len(sample.entries) or (scheme and scheme.clocked and not is_type1):
        samples = (_without_padding(sample.take(at)) for at in everyone[:, None])
        yield everyone, _OneByOne(list(map(censoring_of, samples, batch.schemes)))
        return
    at_failures = censored_at_failures(sample, origin) & np.full(len(everyone), not is_type1)
    for which, censoring in ((everyone[at_failures], _AtFailures), (everyone[~at_failures], _AtTimes)):
        if len(which):
            yield which, censoring(batch.take(which).sample)


def spans_are_disjoint(sample: Sample) -> bool:
    """Whether no time in the data lies inside a span in which some unit failed."""
    times = np.append(-np.inf, np.unique(flat(*sample)[0]))
    lower = np.append(np.full(len(flat(sample.left)[0]), -np.inf), flat(sample.interval_lower)[0])
    return bool((times[np.searchsorted(times, flat(sample.left, sample.interval_upper)[0]) - 1] == lower).all())


def count_at(times: Array, *kinds: Rows) -> Array:
    """The units of these rows at each of `times`, which ascend and hold all of theirs."""
    row_times, counts = flat(*kinds)
    return np.bincount(np.searchsorted(times, row_times), counts, len(times)).astype(float)


def _right_censoring_scheme(sample: Sample) -> BaseScheme | None:
    n = int(sample.units()[0])
    failed = int(sample.failed()[0])
    last = sample.failures.latest()[0]
    times = np.unique(flat(sample.failures)[0])
    exits = np.unique(flat(sample.right)[0])
    if not len(exits):
        return Complete(type="complete", n=n)
    if len(exits) == 1 and exits[0] >= last:
        return Type2(type="type2", n=n, r=failed) if exits[0] == last else Type1(type="type1", n=n, time=exits[0])
    if failed > DEFAULT_LIMITS.max_rows or not np.isin(exits, times).all():
        return None
    removals = np.zeros(failed, dtype=int)
    removals[count_at(times, sample.failures).cumsum().astype(int) - 1] = count_at(times, sample.right)
    return ProgressiveType2(type="progressive_type2", removals=removals.tolist())


def _multiply_type2(sample: Sample) -> MultiplyType2 | None:
    times = np.unique(flat(sample.failures)[0])
    at_failures = np.isin(flat(*sample)[0], times).all() and sample.right.earliest()[0] >= times[-1]
    if not (at_failures and spans_are_disjoint(sample)) or sample.failures.total()[0] > DEFAULT_LIMITS.max_rows:
        return None
    missed = count_at(times, sample.left, sample.interval_upper).cumsum().astype(int)
    missed = np.repeat(missed, count_at(times, sample.failures).astype(int))
    ranks = missed + np.arange(1, len(missed) + 1)
    return MultiplyType2(type="multiply_type2", n=int(sample.units()[0]), ranks=ranks.tolist())


class _Timeline:
    """A batch's failures (one unit a row), suspensions and entries, as (row, sample). They are in order of time, and at
    one time in that order."""

    def __init__(self, sample: Sample) -> None:
        failures = sample.failures
        if len(failures) and failures.count.max() > 1:
            time = np.repeat(failures.time.T, failures.count.T.astype(int).ravel())
            failures = padded(time, np.ones(len(time)), None, failures.total().astype(int))
        rows = stacked([failures, sample.right, sample.entries])
        self.failure_rows = len(failures)
        self._order = np.argsort(rows.time, axis=0, kind="stable")
        self.time = np.take_along_axis(rows.time, self._order, 0)
        self.units = np.take_along_axis(rows.count, self._order, 0)
        self.is_failure = self._order < len(failures)
        self.is_entry = self._order >= len(failures) + len(sample.right)
        leaving = np.where(self.is_entry, -self.units, self.units)
        self.at_risk = np.maximum(np.cumsum(leaving[::-1], axis=0)[::-1], 1)

    @cached_property
    def places(self) -> Index:
        """Where each of the sample's own rows has gone."""
        return np.argsort(self._order, axis=0)

    @cached_property
    def suspension_times(self) -> "_SuspensionTimes":
        return _SuspensionTimes(self)


class _SuspensionTimes:
    """The Kaplan–Meier estimate of when each sample's units are suspended, with the failures as its censored units."""

    @np.errstate(divide="ignore")
    def __init__(self, timeline: _Timeline) -> None:
        suspended = np.where(timeline.is_failure | timeline.is_entry, 0, timeline.units)
        steps = np.minimum(-np.log1p(-np.minimum(suspended / timeline.at_risk, 1)), CERTAIN)
        # One search serves all samples, once their cumulative hazards follow on from each other. A last row ends each.
        samples = steps.shape[1]
        steps = np.vstack([steps, np.full(samples, CERTAIN)]).T
        times = np.vstack([timeline.time, np.full(samples, np.inf)]).T
        hazards = np.cumsum(steps).reshape(steps.shape)
        self.cumulative_hazard = hazards[:, :-1]
        """At each row of the timeline, as (sample, row)."""
        self._step_hazards = hazards[steps > 0]
        self._step_times = times[steps > 0]

    def draw(self, reached: Array, rng: np.random.Generator) -> Array:
        """For units that have reached these cumulative hazards. Infinite for one that is never suspended."""
        drawn = reached + rng.standard_exponential(reached.shape)
        return self._step_times[np.searchsorted(self._step_hazards, drawn, "right")]


@dataclass(frozen=True)
class RandomSuspensions:
    """The conditional bootstrap of Davison and Hinkley (1997, section 3.5).

    A suspended unit keeps its time. A failed one draws a later time from the Kaplan–Meier estimate of the suspensions.
    Where units enter late, each keeps its entry instead, and draws its life and its suspension from there on.
    """

    sample: Sample

    def expected_rows(self, life: Lifetime) -> float:
        return float(self.sample.units()[0] + len(self.sample.entries))

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        units = int(self.sample.units()[0])
        suspension_times, reached = self._suspensions
        suspended = suspension_times.draw(np.broadcast_to(reached[:, None], (len(reached), replications)), rng)
        entries = _each_unit(self.sample.entries)
        hazard_at_entry = np.zeros((units, 1))
        if len(entries):
            hazard_at_entry[: len(entries), 0] = life.cumulative_hazard(entries)
        else:
            kept = np.repeat(_each_unit(self.sample.right)[:, None], replications, axis=1)
            suspended = np.vstack([suspended, kept])
        lives = life.time_at(hazard_at_entry + rng.standard_exponential((units, replications)))
        times = np.minimum(lives, suspended)
        failed = lives <= suspended
        return Sample(_packed(times, failed), _packed(times, ~failed), entries=self.sample.entries)

    @cached_property
    def _suspensions(self) -> tuple[_SuspensionTimes, Array]:
        """With the cumulative hazard of suspension that each unit has reached, for the units that draw one."""
        timeline = _Timeline(self.sample)
        suspension_times = timeline.suspension_times
        has_entries = self.sample.entries.total()[0] > 0
        places = timeline.places[:, 0]
        rows = places[-len(self.sample.entries) :] if has_entries else places[: timeline.failure_rows]
        reached = np.repeat(suspension_times.cumulative_hazard[0, rows], timeline.units[rows, 0].astype(int))
        from_new = int(self.sample.units()[0]) - len(reached) if has_entries else 0
        return suspension_times, np.append(reached, np.zeros(from_new))


@dataclass(frozen=True)
class CommonInspections:
    """All units are inspected at the same times. As many leave at each as did, and all that are left at the last."""

    sample: Sample

    def expected_rows(self, life: Lifetime) -> float:
        return 2 * len(_all_times(self.sample))

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        times = _all_times(self.sample)
        planned = np.append(count_at(times, self.sample.right)[:-1], np.inf)
        hazard = np.minimum(life.cumulative_hazard(times), CERTAIN * np.arange(1, len(times) + 1))
        on_test = np.full(replications, self.sample.units()[0])
        failed, removed = np.zeros((2, len(times), replications))
        for stage, chance in enumerate(-np.expm1(-np.diff(hazard, prepend=0))):
            failed[stage] = rng.binomial(on_test.astype(int), chance)
            removed[stage] = np.minimum(planned[stage], on_test - failed[stage])
            on_test -= failed[stage] + removed[stage]
        at = times[:, None]
        lower = occupied(at[:-1], failed[1:])
        upper = occupied(at[1:], failed[1:])
        return Sample(NO_ROWS, occupied(at, removed), occupied(at[:1], failed[:1]), lower, upper)


@dataclass(frozen=True)
class SingleInspections:
    """Each unit is inspected once, and is found either failed or working."""

    sample: Sample

    def expected_rows(self, life: Lifetime) -> float:
        return 2 * len(_all_times(self.sample))

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        times = _all_times(self.sample)
        units = count_at(times, self.sample.left, self.sample.right)[:, None]
        at = times[:, None]
        failed = rng.binomial(units.astype(int), life.failed_by(at), (len(times), replications)).astype(float)
        return Sample(left=Rows(at, failed), right=Rows(at, units - failed))


@dataclass(frozen=True)
class _OneByOne:
    censorings: list[Censoring]

    def take(self, which: Index) -> "_OneByOne":
        return _OneByOne([self.censorings[at] for at in which.tolist()])

    def expected_rows(self, life: Life) -> Array:
        return np.array([censoring.expected_rows(each) for censoring, each in self._with_lives(life)])

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        return batched([censoring.draw(each, rng, resamples) for censoring, each in self._with_lives(life)])

    def _with_lives(self, life: Life) -> Iterator[tuple[Censoring, Life]]:
        for at, censoring in enumerate(self.censorings):
            yield censoring, Life(life.family, life.point.take(np.array([at])))


@dataclass(frozen=True)
class _AtFailures:
    """As many units leave at each failure as did, which takes in complete and Type-II tests."""

    sample: Sample

    def take(self, which: Index) -> "_AtFailures":
        return _AtFailures(self.sample.take(which))

    def expected_rows(self, life: Life) -> Array:
        return self.sample.failed() + len(self.sample.right)

    @cached_property
    def _timeline(self) -> _Timeline:
        return _Timeline(self.sample)

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        timeline = self._timeline
        owner = np.repeat(np.arange(self.sample.replications), resamples)
        mean_steps = (timeline.units * timeline.is_failure / timeline.at_risk)[:, owner]
        hazards = np.cumsum(mean_steps * rng.standard_exponential(mean_steps.shape), axis=0)
        places = timeline.places[:, owner]
        time = life.family.time_at(life.point.take(owner), np.take_along_axis(hazards, places, 0))
        rows = Rows(time, np.take_along_axis(timeline.units[:, owner], places, 0))
        return Sample(rows.chosen(slice(timeline.failure_rows)), rows.chosen(slice(timeline.failure_rows, None)))


@dataclass(frozen=True)
class _AtTimes:
    """`RandomSuspensions` for a batch with no late entry. It draws how many of each row's units fail, so that its work
    grows with the failures alone. Where all were suspended at the end, that is a Type-I test."""

    sample: Sample

    def take(self, which: Index) -> "_AtTimes":
        return self if len(which) == self.sample.replications else _AtTimes(self.sample.take(which))

    def expected_rows(self, life: Life) -> Array:
        right = self.sample.right
        rows: Array = np.add.reduce(np.minimum(right.count, 1) + right.count * life.failed_by(right.time))
        return self.sample.failed() + rows

    @cached_property
    def _timeline(self) -> _Timeline:
        return _Timeline(self.sample)

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        owner = np.repeat(np.arange(self.sample.replications), resamples)
        units = self._timeline.units.T[owner]
        present = units.nonzero()
        # From here on, the rows of all resamples lie end to end.
        resample = present[0]
        units = units[present]
        ends = self._ends(owner, rng)[present]
        point = life.point.take(owner).take(resample)
        chance = np.where(ends < np.inf, Life(life.family, point).failed_by(ends), 1)
        failed = rng.binomial(units.astype(int), chance)
        row = np.repeat(np.arange(len(failed)), failed)
        hazards = -np.log1p(-chance[row] * rng.random(len(row)))
        lives = life.family.time_at(point.take(row), hazards)
        working = np.flatnonzero(units > failed)
        return Sample(
            padded(lives, np.ones(len(row)), None, np.bincount(resample[row], minlength=len(owner))),
            padded(
                ends[working], (units - failed)[working], None, np.bincount(resample[working], minlength=len(owner))
            ),
        )

    def _ends(self, owner: Index, rng: np.random.Generator) -> Array:
        """When each row's units would be suspended, as (resample, row). Infinite where they never would."""
        timeline = self._timeline
        suspension_times = timeline.suspension_times
        failed = (timeline.is_failure & (timeline.units > 0)).T[owner]
        ends = timeline.time.T[owner]
        ends[failed] = suspension_times.draw(suspension_times.cumulative_hazard[owner][failed], rng)
        return ends


def _all_times(sample: Sample) -> Array:
    return np.unique(flat(*sample)[0])


def _packed(times: Array, chosen: Mask) -> Rows:
    """The chosen units of each replication, moved to the top so that little padding is needed."""
    order = np.argsort(~chosen, axis=0, kind="stable")
    return occupied(np.take_along_axis(times, order, 0), np.take_along_axis(chosen, order, 0).astype(float))


def _each_unit(rows: Rows) -> Array:
    times, counts = flat(rows)
    return np.repeat(times, counts.astype(int))


def _without_padding(sample: Sample) -> Sample:
    failures, right, left, lower, upper, entries = (rows.chosen(np.flatnonzero(rows.count)) for rows in sample)
    return Sample(failures, right, left, lower, upper, entries)
