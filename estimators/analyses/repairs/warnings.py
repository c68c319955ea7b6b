"""What a reader must know before quoting an analysis of repairable systems."""

from collections.abc import Iterator

import numpy as np

from estimators.analyses.extrapolation import far_age
from estimators.analyses.repairs.schema import RepairsRequest, RepairsTest
from estimators.analyses.replies import Caution
from estimators.lifedata.histories import Histories
from estimators.mentions import option
from estimators.types import Array, Mask
from estimators.wording import counted, listed

PLAIN = 0.01
"""A test warns where its p-value is at most this."""
LEAST_MISFIT = 0.05  # of the failures. With very many, a test finds departures that change no decision


def about_the_records(request: RepairsRequest, histories: Histories) -> Iterator[Caution]:
    if repeats := int(histories.repeats.sum()):
        first = histories.by_system[histories.repeats.argmax()]
        [name] = histories.names([int(histories.failures.system[first])])
        yield Caution(
            code="repeated_failures",
            message=f"{counted(repeats, 'failure falls', 'failures fall')} at the same age as another of the same "
            f"system, first on {name} at {histories.failures.age[first]:g}. Each was counted. If they are several "
            f"orders for one breakdown, give {option('merge_repeats', 'true')}.",
        )
    if (copied := (histories.count > 1) & (histories.failures_each > 0)).any():
        yield Caution(
            code="identical_systems",
            message=f"The record of {listed(histories.names(np.flatnonzero(copied).tolist()))} has failures and a "
            "count, so each of that many systems was taken to have had all of those failures.",
        )
    is_listed = histories.has_periods and not isinstance(request.systems, Histories)
    if is_listed and len(histories.periods.count) > sum(len(system.intervals) for system in request.systems):
        yield Caution(
            code="periods_assumed",
            message="The intervals do not cover all of a system's watch, from its start to its end. The rest was "
            "taken as watched, with no failure.",
        )
    if _has_unaligned_periods(histories):
        yield Caution(
            code="mcf_approximate",
            message="The systems were not all counted at the same ages. The mean cumulative function puts each count "
            "at the end of its period, so it lags. The fitted model does not.",
        )
    unwatched = max(map(_first_unwatched_age, [histories, *histories.by_group().values()]))
    if unwatched:
        whose = "in a group " if not _first_unwatched_age(histories) else ""
        yield Caution(
            code="mcf_incomplete",
            message=f"No system {whose}was watched just before the age of {unwatched:g}. The mean cumulative function "
            "leaves out the failures of such ages, so only its rise is meaningful.",
        )


def _has_unaligned_periods(histories: Histories) -> bool:
    if not histories.has_periods:
        return False
    ages = np.unique(np.concatenate([histories.periods.upper, histories.failures.age, histories.start]))
    inside = ages.searchsorted(histories.periods.upper) - ages.searchsorted(histories.periods.lower, "right")
    return bool(inside[histories.periods.count > 0].any())


def _first_unwatched_age(histories: Histories) -> float:
    """The end of the first stretch in which no system was watched, or 0."""
    if not histories.start.any():
        return 0.0
    order = np.argsort(histories.start)
    starts = histories.start[order]
    reached = np.append(0, np.maximum.accumulate(histories.end[order])[:-1])
    gaps = starts[starts > reached]
    return float(gaps[0]) if len(gaps) else 0.0


def systems_differ(
    histories: Histories, test: RepairsTest | None, expected: Array, chances: Array, stands_out: Mask, is_robust: bool
) -> Iterator[Caution]:
    if test is None or min(test.p_value, chances.min() * histories.systems) > PLAIN:
        return
    worst = np.argsort(chances)[: max(int(stands_out.sum()), 1)]
    named = [
        f"{name} ({histories.failures_each[record]:,.0f} failures, where {expected[record]:.3g} are expected)"
        for record, name in zip(worst[:3], histories.names(worst[:3].tolist()), strict=True)
    ]
    which = listed([*named, *[""] * (len(worst) - len(named))], most=3, before_last=" and ")
    finding = "The bad actors are" if stands_out.sum() > 1 else "The worst is"
    consequence = "The estimates describe their average, and the bounds allow for the differences."
    if not is_robust:
        consequence = "The estimates describe their average. Any bounds take them as alike, and so are too narrow."
    yield Caution(
        code="systems_differ",
        message=f"The systems differ by more than chance allows. {finding} {which}. {consequence}",
    )


def poor_fit(request: RepairsRequest, test: RepairsTest, misfit: float) -> Iterator[Caution]:
    if test.p_value <= PLAIN and misfit >= LEAST_MISFIT:
        other = "log_linear" if request.model == "power_law" else "power_law"
        yield Caution(
            code="poor_fit",
            message=f"The failures do not follow the course of this model (p = {test.p_value:.2g}), so its MTBF and "
            f"forecasts may be far off. Compare it with the mean cumulative function, or try {option('model', other)}.",
        )


def extrapolation(request: RepairsRequest, histories: Histories) -> Iterator[Caution]:
    seen = float(histories.end.max())
    furthest = max([*request.ages, *(seen + horizon for horizon in request.horizons), 0])
    if furthest > far_age(seen):
        yield Caution(
            code="extrapolation",
            message=f"No system was watched past the age of {seen:g}. What is said of ages up to {furthest:g} rests on "
            "the model alone, and the bounds do not allow for its being wrong.",
        )


def abridged(what: str, total: int, given: int) -> Iterator[Caution]:
    if given < total:
        yield Caution(
            code="abridged", message=f"Of the {total:,} {what}, {given:,} are listed. The analysis used them all."
        )
