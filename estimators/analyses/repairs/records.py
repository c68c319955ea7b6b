"""From the systems of a request to their table, with the checks that they must pass."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from estimators.analyses.repairs.schema import MAX_GROUPS, RepairableSystem, RepairsRequest
from estimators.errors import InvalidRequest, NoEstimate, Remedy
from estimators.lifedata.histories import NO_PERIODS, Failures, Histories, Periods, last_failures
from estimators.lifedata.levels import Levels
from estimators.limits import Limits
from estimators.mentions import option, route
from estimators.types import Array, Mask
from estimators.uncertainty.bounds import MOST_FAILURES


def histories_of(request: RepairsRequest, limits: Limits) -> Histories:
    systems: Histories | Sequence[RepairableSystem] = request.systems
    histories = systems if isinstance(systems, Histories) else _gathered(systems, limits)
    if request.ended_by == "time":
        histories = replace(histories, ended_at_failure=np.zeros(len(histories), dtype=bool))
    if request.merge_repeats:
        histories = histories.merged()
    if histories.groups is not None and len(histories.groups.values) > MAX_GROUPS:
        raise InvalidRequest(
            f"There are {len(histories.groups.values):,} groups, and at most {MAX_GROUPS} can be compared."
        )
    if histories.total_failures > MOST_FAILURES:
        raise InvalidRequest(f"There are more than {MOST_FAILURES:g} failures in all.", "/systems")
    if not histories.total_failures:
        raise NoEstimate(
            f"No system has failed, so there is no rate to estimate. For a lower bound on a constant MTBF, give "
            f"{route('/v1/estimates')} their total time of {histories.total_time:.6g} as one suspension, with the "
            "exponential distribution."
        )
    if request.model == "imperfect_repair":
        _check_for_imperfect_repair(request, histories)
    return histories


def _gathered(systems: Sequence[RepairableSystem], limits: Limits) -> Histories:
    sizes = np.array([len(system.failures) for system in systems])
    limits.check_rows(len(systems) + sizes.sum() + sum(len(system.intervals) for system in systems), "/systems")
    owner = np.repeat(np.arange(len(systems)), sizes)
    ages = np.fromiter(chain.from_iterable(system.failures for system in systems), float)
    failures = Failures.of(ages, owner, _costs(systems))
    start = np.array([system.start for system in systems], dtype=float)
    stated_end = np.array([system.end for system in systems], dtype=float)
    last_failure = last_failures(failures, len(systems))
    last_period = np.array([max((each.upper for each in system.intervals), default=-np.inf) for system in systems])
    end = np.where(np.isnan(stated_end), np.maximum(last_failure, last_period), stated_end)

    _refuse((sizes > 0) & (last_period > -np.inf), "intervals", "has both failures and intervals. Give one of them.")
    _refuse(end == -np.inf, "end", "has neither a failure nor an end. Give the age up to which it was watched.")
    for faulty, complaint in (
        (ages <= start[owner], "is not after its start, {start:g}. Only the failures after the start are counted"),
        (ages > end[owner], "is after its end, {end:g}. Each failure is an age, and the end is the age now"),
    ):
        if faulty.any():
            at = int(faulty.argmax())
            number = int(owner[at])
            detail = f"The failure of system {number + 1} at {ages[at]:g} {complaint}."
            pointer = f"/systems/{number}/failures/{at - sizes[:number].sum()}"
            raise InvalidRequest(detail.format(start=start[number], end=end[number]), pointer)
    _refuse(end <= start, "end", "does not end after it starts.")
    return Histories(
        start=start,
        end=end,
        count=np.array([system.count for system in systems], dtype=float),
        ended_at_failure=last_failure == end,
        failures=failures,
        periods=_periods(systems, end) if last_period.max() > -np.inf else NO_PERIODS,
        label=lambda number: systems[number].label,
        groups=_groups(systems),
    )


def _costs(systems: Sequence[RepairableSystem]) -> Array | None:
    if not any(system.costs for system in systems):
        return None
    unmatched = np.array([len(system.costs or ()) != len(system.failures) for system in systems])
    _refuse(unmatched, "costs", "does not have one cost for each failure. Give all of the costs, or none.")
    _refuse(np.array([bool(system.intervals) for system in systems]), "intervals", "has counts, which take no costs.")
    return np.fromiter(chain.from_iterable(system.costs or () for system in systems), float)


def _groups(systems: Sequence[RepairableSystem]) -> Levels | None:
    lacks_one = np.array([system.group is None for system in systems])
    if lacks_one.all():
        return None
    _refuse(lacks_one, "group", "has no group, though others have.")
    return Levels.of([system.group for system in systems])


def _periods(systems: Sequence[RepairableSystem], ends: Array) -> Periods:
    """Any part of a watch that no interval covers is a period with no failure."""
    rows: list[tuple[float, float, float, int]] = []
    for number, system in enumerate(systems):
        reached = system.start
        for place, period in sorted(enumerate(system.intervals), key=lambda entry: entry[1].lower):
            if not reached <= period.lower < period.upper <= ends[number]:
                raise InvalidRequest(
                    f"The interval from {period.lower:g} to {period.upper:g} of system {number + 1} must have a "
                    "length, lie between the system's start and end, and overlap no other.",
                    f"/systems/{number}/intervals/{place}",
                )
            if period.lower > reached:
                rows.append((reached, period.lower, 0, number))
            rows.append((period.lower, period.upper, period.count, number))
            reached = period.upper
        if system.intervals and reached < ends[number]:
            rows.append((reached, ends[number], 0, number))
    lower, upper, count, owner = np.array(rows, dtype=float).T
    return Periods(lower, upper, count, owner.astype(int))


def _refuse(faulty: Mask, field: str, complaint: str) -> None:
    if faulty.any():
        number = int(faulty.argmax())
        raise InvalidRequest(f"System {number + 1} {complaint}", f"/systems/{number}/{field}")


def _check_for_imperfect_repair(request: RepairsRequest, histories: Histories) -> None:
    power_law = [Remedy("model", ["power_law"])]
    if histories.has_periods or histories.start.any():
        raise InvalidRequest(
            "Imperfect repair needs the age at every failure since each system was new, since its virtual age depends "
            f"on them all. For records that begin late or are counted by period, give {option('model', 'power_law')}.",
            "/model",
            power_law,
        )
    if histories.repeats.any():
        raise NoEstimate(
            "A system failed twice at one age. With no time between them, the likelihood of imperfect repair has no "
            f"maximum. Give {option('merge_repeats', 'true')} to count such failures as one.",
            "/merge_repeats",
            [Remedy("merge_repeats", ["true"])],
        )
    if histories.timed_failures_each.max() < 2:
        raise NoEstimate(
            f"No system failed twice, so nothing shows what a repair undoes. Give {option('model', 'power_law')}.",
            "/model",
            power_law,
        )
    if request.interval == "wald":
        raise InvalidRequest(
            "The share of age that a repair keeps is often at 0 or 1, where Wald bounds do not exist. Set "
            f"{option('interval')} to auto.",
            "/interval",
            [Remedy("interval", ["auto"])],
        )
