"""Drawing samples under the censoring of a given one: its scheme, or else what its data show."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from estimators.errors import InvalidRequest
from estimators.fitting.nonparametric.steps import count_from, flat
from estimators.lifedata.sample import NO_ROWS, Rows, Sample, occupied
from estimators.lifedata.schemes.classical import Complete, Type1, Type2
from estimators.lifedata.schemes.multiply import MultiplyType2
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.lifedata.schemes.scheme import BaseScheme, Lifetime
from estimators.limits import DEFAULT_LIMITS
from estimators.types import MAX_COUNT, Array, Mask

CERTAIN = 50.0
"""A cumulative hazard that no draw exceeds. Unlike infinity, it lets units that enter later start afresh."""


class Censoring(Protocol):
    """Every scheme is one."""

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample: ...

    def expected_rows(self, life: Lifetime) -> float: ...


def draw_like(
    sample: Sample, scheme: BaseScheme | None, life: Lifetime, rng: np.random.Generator, replications: int
) -> Sample:
    """Where the sample may be large, weigh `censoring_of(sample, scheme).expected_rows(life)` first."""
    return censoring_of(sample, scheme).draw(life, rng, replications)


def censoring_of(sample: Sample, scheme: BaseScheme | None) -> Censoring:
    """Raises `InvalidRequest` where the data do not show how they were censored."""
    if scheme is not None:
        return scheme
    if sample.units()[0] > MAX_COUNT:
        raise InvalidRequest(f"More than {MAX_COUNT:.0e} units are too many to simulate.", "/data")
    if not sample.has_spans:
        return (None if len(sample.entries) else _right_censoring_scheme(sample)) or RandomSuspensions(sample)
    if not len(sample.entries):
        if len(sample.failures):
            if multiply := _multiply_type2(sample):
                return multiply
        elif spans_are_disjoint(sample):
            return CommonInspections(sample)
        elif not len(sample.interval_upper):
            return SingleInspections(sample)
    raise InvalidRequest(
        "These data do not show when each unit would have been inspected had it failed at another time, "
        "so samples like them cannot be simulated.",
        "/data",
    )


def spans_are_disjoint(sample: Sample) -> bool:
    """Whether no time in the data lies inside a span in which some unit failed."""
    times = np.append(-np.inf, np.unique(flat(*sample)[0]))
    lower = np.append(np.full(len(flat(sample.left)[0]), -np.inf), flat(sample.interval_lower)[0])
    return bool((times[np.searchsorted(times, flat(sample.left, sample.interval_upper)[0]) - 1] == lower).all())


def count_at(times: Array, *kinds: Rows) -> Array:
    """The units of these rows at each of `times`, which ascend and hold all of theirs."""
    own_times, counts = flat(*kinds)
    return np.bincount(np.searchsorted(times, own_times), counts, len(times)).astype(float)


def _right_censoring_scheme(sample: Sample) -> BaseScheme | None:
    n, failed, last = int(sample.units()[0]), int(sample.failed()[0]), sample.failures.latest()[0]
    times, exits = np.unique(flat(sample.failures)[0]), np.unique(flat(sample.right)[0])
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
        units, entries = int(self.sample.units()[0]), _each_unit(self.sample.entries)
        used_up = np.zeros((units, 1))
        if len(entries):
            used_up[: len(entries), 0] = life.cumulative_hazard(entries)
            after = np.append(np.nextafter(entries, np.inf), np.full(units - len(entries), -np.inf))
            suspended = self._suspensions(after, rng, replications)
        else:
            kept = np.repeat(_each_unit(self.sample.right)[:, None], replications, axis=1)
            suspended = np.vstack([self._suspensions(_each_unit(self.sample.failures), rng, replications), kept])
        lives = life.time_at(used_up + rng.standard_exponential((units, replications)))
        times, failed = np.minimum(lives, suspended), lives <= suspended
        return Sample(_packed(times, failed), _packed(times, ~failed), entries=self.sample.entries)

    def _suspensions(self, since: Array, rng: np.random.Generator, replications: int) -> Array:
        """For each unit, a time of suspension that is not before `since`; infinite where there is none."""
        sample, times = self.sample, np.unique(flat(self.sample.right)[0])
        at_risk = count_from(*flat(sample.right), times) - count_from(*flat(sample.entries), times)
        at_risk += count_from(*flat(sample.failures), np.nextafter(times, np.inf))
        with np.errstate(divide="ignore"):
            steps = -np.log1p(-np.minimum(count_at(times, sample.right) / np.maximum(at_risk, 1), 1))
        hazard = np.append(0, np.cumsum(np.minimum(steps, CERTAIN)))
        drawn = hazard[np.searchsorted(times, since), None] + rng.standard_exponential((len(since), replications))
        return np.asarray(np.append(times, np.inf)[np.searchsorted(hazard[1:], drawn)])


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
        lower, upper = occupied(at[:-1], failed[1:]), occupied(at[1:], failed[1:])
        return Sample(NO_ROWS, occupied(at, removed), occupied(at[:1], failed[:1]), lower, upper)


@dataclass(frozen=True)
class SingleInspections:
    """Each unit is inspected once, and is found either failed or working."""

    sample: Sample

    def expected_rows(self, life: Lifetime) -> float:
        return 2 * len(_all_times(self.sample))

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        times = _all_times(self.sample)
        units, at = count_at(times, self.sample.left, self.sample.right)[:, None], times[:, None]
        failed = rng.binomial(units.astype(int), life.failed_by(at), (len(times), replications)).astype(float)
        return Sample(left=Rows(at, failed), right=Rows(at, units - failed))


def _all_times(sample: Sample) -> Array:
    return np.unique(flat(*sample)[0])


def _packed(times: Array, chosen: Mask) -> Rows:
    """The chosen units of each replication, moved to the top so that few rows are spare."""
    order = np.argsort(~chosen, axis=0, kind="stable")
    return occupied(np.take_along_axis(times, order, 0), np.take_along_axis(chosen, order, 0).astype(float))


def _each_unit(rows: Rows) -> Array:
    times, counts = flat(rows)
    return np.repeat(times, counts.astype(int))
