"""The layouts with a row for each time or inspection, and columns that count the units then."""

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from estimators.types import Array
from service.files.cells.headings import heading_words, is_tally, says
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.layouts.layout import Sheet, Units, ends
from service.files.layouts.series import (
    Series,
    is_cumulative,
    refuse_if_other_units,
    refuse_if_rising,
    series_of,
    since_last,
)
from service.files.layouts.unit_rows import open_intervals
from service.files.options import Role
from service.files.table.column import names

_SEPARATE = Remedy("readouts", ["separate_units"])


def read_tallies(sheet: Sheet) -> Units:
    """A row for each time or interval, with how many failed and were suspended there."""
    roles = sheet.roles
    values = sheet.values
    kinds = [kind for kind in KINDS if kind in roles]
    counts = {kind: np.nan_to_num(values.counts(roles[kind], gaps=True)) for kind in kinds}
    _check_tallies(roles, counts)
    if "time" in roles:
        lower = upper = end = values.times(roles["time"])
    else:
        lower, upper = open_intervals(sheet)
        end = np.where(np.isfinite(upper), upper, lower)
        if "failures" in counts and len(counts) > 1:  # alone, it also counts those that will fail after the end
            roles["failures"].refuse(
                np.isposinf(upper) & (counts["failures"] > 0), "counts failures in an open interval."
            )
    for kind in kinds:
        if cumulative := is_cumulative(roles[kind], roles):
            counts[kind] = since_last(roles[kind], counts[kind], series_of(roles, end))
        elif cumulative is None and "total" in heading_words(roles[kind].heading):
            refuse_if_rising(roles[kind], counts[kind], series_of(roles, end))
    if kinds == ["failures"] and np.isfinite(upper).all():
        roles.cautions.add(
            "all_failures",
            f"{roles['failures'].title} counts no survivors.",
        )
    if "time" in roles or "right_censored" in roles:
        assumed = "suspensions at the end of their interval"
        if "time" in roles:
            assumed = "failures at the exact time in their row. For inspections, add a column of each interval's start"
        roles.cautions.add("tallies_assumed", f"The counts in {names([roles[kind] for kind in kinds])} put {assumed}.")
    parts = []
    for kind, count in counts.items():
        sides = (lower, upper) if kind == "failures" else ends(end, kind == "right_censored", kind == "left_censored")
        parts.append(Units.counted(*sides, count, kind == "right_censored" and _counts_retired(roles)))
    if retired := roles.extra.get("retired_count"):
        count = np.nan_to_num(values.counts(retired, gaps=True))
        parts.append(Units.counted(*ends(end, right=True), count, are_retired=True))
    return Units.joined(parts)


def _counts_retired(roles: Roles) -> bool:
    """Whether the units that leave before the end of a table are said to be out of service, and not just younger."""
    headings = [column.heading for column in roles.table.columns if column.hint == "removals"]
    return bool(headings) and "retired_count" not in roles.extra


def _check_tallies(roles: Roles, counts: dict[Role, Array]) -> None:
    if len(counts) > 1:
        return
    ((kind, count),) = counts.items()
    is_plural = (
        count.max() > 1
        and not roles.options.column(kind)
        and ("upper" in roles or heading_words(roles[kind].heading)[-1].endswith("s"))
    )
    is_falling = len(count) > 1 and (np.diff(count) <= 0).all() and count[0] > max(count[-1], 1)
    if kind == "right_censored" and "time" in roles and is_falling and not roles.options.column(kind):
        raise ask(
            f"{roles[kind].title} may count the units that still worked at each time (give "
            f"{option('remaining_column')}), or those taken off test then, where none failed (give "
            f"{option('right_censored_column')}).",
            roles.naming("remaining", [roles[kind]]),
            roles.naming(kind, [roles[kind]]),
        )
    if not roles.options.column(kind) and (kind != "failures" or not (is_tally(roles[kind].heading) or is_plural)):
        raise ask(
            f"It is unclear what {roles[kind]} holds. Give {option('failure_code')} if it is a status, "
            f"{option('count_column')} if it counts the units in each row, {option(f'{kind}_column')} if it counts "
            f"only those of that kind, or {option('removals_column')} if it counts survivors removed at each failure.",
            Remedy("failure_code", roles[kind].shown_levels),
            roles.naming("count", [roles[kind]]),
            roles.naming(kind, [roles[kind]]),
            roles.naming("removals", [roles[kind]]),
        )


def read_readouts(sheet: Sheet) -> Units:
    """A row for each inspection, with how many units were looked at and how many had failed."""
    roles = sheet.roles
    values = sheet.values
    roles.cautions.note_use("readouts")
    since: Array | None = None
    if "upper" in roles:
        since, time = open_intervals(sheet)
    else:
        time = values.times(roles["time"])
    roles["failures"].refuse(np.isinf(time), "belongs to a readout that has no end.")
    failed = np.nan_to_num(values.counts(roles["failures"], gaps=True))
    withdrawn = np.zeros(len(time))
    if retired := roles.extra.get("retired_count"):
        raise ask(
            f"Readouts can have one column of units taken off test. Add {retired} to {roles['right_censored']}, or "
            f"leave one out with {option('ignore_column')}.",
            roles.ignoring(roles["right_censored"], retired),
        )
    if "right_censored" in roles:
        withdrawn = np.nan_to_num(values.counts(roles["right_censored"], gaps=True))
    if roles.options.readouts == "separate_units":
        return _separate(sheet, time, failed, withdrawn)
    series = series_of(roles, time, _SEPARATE)
    refuse_if_other_units(roles, series)
    cumulative = is_cumulative(roles["failures"], roles)
    if cumulative:
        failed = since_last(roles["failures"], failed, series)
    if "right_censored" in roles and is_cumulative(roles["right_censored"], roles):
        withdrawn = since_last(roles["right_censored"], withdrawn, series)
    size = _sizes(sheet, failed + withdrawn, series)
    if (size == size[series.first]).all() and "remaining" not in roles:  # it is the number at the start
        if not cumulative and (series.previous(failed, 0) > 0).any():
            _refuse_if_sampled(roles)
        if cumulative is None:
            refuse_if_rising(roles["failures"], failed, series)
        unlisted = size - series.total(failed + withdrawn)
        if withdrawn.any() and (unlisted > 0).any() and "sample_size" in roles and not roles.options.readouts:
            raise ask(
                f"{roles['sample_size'].title} says more units than the failures and suspensions. Give "
                f"{option('readouts', 'same_units')} if the others survived the last readout, or leave it out with "
                f"{option('ignore_column')}.",
                Remedy("readouts", ["same_units"]),
                roles.ignoring(roles["sample_size"]),
            )
        leaving = withdrawn + series.is_last * unlisted
    else:
        leaving = size - failed - np.where(series.is_last, 0, size[series.after])
        may_be_summed = cumulative is None and bool((failed >= series.previous(failed, 0)).all())
        _check_same_units(roles, (leaving - withdrawn)[~series.is_last], may_be_summed)
    roles["failures"].refuse(leaving < withdrawn, "leaves more failures and suspensions than there were units.")
    since = series.previous(time, -np.inf) if since is None else since
    lasting = (leaving - withdrawn) * series.is_last
    return _readout_units(roles, None if _are_exact(sheet) else since, time, failed, leaving, lasting)


def _readout_units(
    roles: Roles, since: Array | None, time: Array, failed: Array, leaving: Array, lasting: Array
) -> Units:
    """Failures lie between `since` and `time`, or else at `time`. Of the survivors `leaving` at each readout, those
    `lasting` to the end of the test ran on until any `end_time`."""
    lower = time if since is None else np.where(since == 0, -np.inf, since)
    parts = [Units.counted(lower, time, failed)]
    end = time
    if (end_time := roles.options.end_time) is not None:
        counts = roles["failures" if "failures" in roles else "remaining"]
        counts.refuse(time > end_time, f"belongs to a readout later than {option('end_time')}.")
        roles.cautions.note_use("end_time")
        end = np.full(len(time), end_time)
    are_retired = _counts_retired(roles)
    if end_time is not None or are_retired:
        parts.append(Units.counted(*ends(end, right=True), lasting))
        leaving = leaving - lasting
    return Units.joined([*parts, Units.counted(*ends(time, right=True), leaving, are_retired)])


def _sizes(sheet: Sheet, leaving: Array, series: Series | None) -> Array:
    """How many units went into each readout. A number that stands only at the first is that at the start."""
    roles = sheet.roles
    if "sample_size" in roles:
        size = sheet.values.counts(roles["sample_size"], gaps=True)
        if series and np.isnan(size[series.before >= 0]).all():
            size = size[series.first]
        roles["sample_size"].refuse(np.isnan(size), "leaves a readout without a number of units.")
        return size
    if roles.options.sample_size:
        roles.cautions.note_use("sample_size")
        return np.full(len(leaving), float(roles.options.sample_size))
    return sheet.values.counts(roles["remaining"]) + leaving


def _separate(sheet: Sheet, time: Array, failed: Array, withdrawn: Array) -> Units:
    """Each unit is looked at once, so that a failure is known only to lie before then."""
    survived = _sizes(sheet, failed + withdrawn, None) - failed
    sheet.roles["failures"].refuse(survived < 0, "is more than the units in its row.")
    return Units.joined(
        [Units.counted(*ends(time, right=False, left=True), failed), Units.counted(*ends(time, right=True), survived)]
    )


def _refuse_if_sampled(roles: Roles) -> None:
    if "sample_size" in roles and says(roles["sample_size"].heading, "inspected") and not roles.options.readouts:
        raise ask(
            f"The units in {roles['sample_size']} may be the same at each readout, or others each time. Give "
            f"{option('readouts', 'same_units')} or {option('readouts', 'separate_units')}.",
            Remedy("readouts", ["same_units", "separate_units"]),
        )


def _check_same_units(roles: Roles, unexplained: Array, may_be_summed: bool) -> None:
    """`unexplained` is how many units leave after each readout, beyond its failures and suspensions."""
    if "sample_size" in roles:
        column = roles["sample_size"]
        otherwise = f"If it is no sample size, give {option('ignore_column')}."
    else:
        column = roles["remaining"]
        otherwise = f"If it counts the units taken off test, give {option('right_censored_column')}."
    other_use = roles.naming("ignore" if "sample_size" in roles else "right_censored", [column])
    if (unexplained < 0).any():
        summed = f", or {option('failure_counts', 'cumulative')} if each count includes the earlier failures"
        raise ask(
            f"The numbers in {column} do not fall by each readout's failures, so these cannot be the same units each "
            f"time. Give {option('readouts', 'separate_units')} if each row is a sample of its own"
            f"{summed if may_be_summed else ''}. {otherwise}",
            _SEPARATE,
            *([Remedy("failure_counts", ["cumulative"])] if may_be_summed else []),
            other_use,
        )
    if unexplained.any():
        if not roles.options.readouts and not {"risk", "entering"} & set(heading_words(column.heading)):
            raise ask(
                f"The numbers in {column} fall by more than the failures. Give {option('readouts', 'same_units')} if "
                f"the others were taken off test, or {option('readouts', 'separate_units')} if each row is a sample "
                f"of its own. {otherwise}",
                Remedy("readouts", ["same_units", "separate_units"]),
                other_use,
            )
        roles.cautions.add(
            "tallies_assumed", f"Units that are missing from {column} were taken to have survived the readout before."
        )


def _are_exact(sheet: Sheet) -> bool:
    """A table of the units at risk at each failure time is no table of inspections."""
    roles = sheet.roles
    is_timed_exactly = "time" in roles and (
        says(roles["time"].heading, "failed") or heading_words(roles["failures"].heading) == ("n", "event")
    )
    returns = roles.options.returns or ("exact" if is_timed_exactly else "interval")
    sheet.choices["returns"] = returns
    if "time" in roles and not roles.options.returns and not is_timed_exactly and any(roles["failures"].values):
        roles.cautions.add(
            "tallies_assumed",
            f"The failures in {roles['failures']} were put between their readout and the one before. If the times are "
            f"those of the failures themselves, give {option('returns', 'exact')}.",
        )
    return returns == "exact"


def read_survivors(sheet: Sheet) -> Units:
    """A row for each inspection, with only how many units still worked. Those that are missing have failed."""
    roles = sheet.roles
    column = sheet.roles["remaining"]
    time = sheet.values.times(roles["time"])
    working = sheet.values.counts(column)
    series = series_of(roles, time)
    if "sample_size" in roles:
        at_start = sheet.values.counts(roles["sample_size"], gaps=True)
        roles["sample_size"].refuse(np.isnan(at_start) & (series.before < 0), "leaves a lot without its size.")
    elif roles.options.sample_size:
        roles.cautions.note_use("sample_size")
        at_start = np.full(len(time), float(roles.options.sample_size))
    elif time[series.first].any():
        raise ask(
            f"{column.title} does not begin at age 0. Give the number then as {option('sample_size')}.",
            Remedy("sample_size"),
        )
    else:
        at_start = working
    failed = np.where(series.before < 0, at_start, working[series.before]) - working
    column.refuse(failed < 0, "is more than the units that worked before it.")
    returns = roles.options.returns or "interval"
    sheet.choices["returns"] = returns
    since = None if returns == "exact" else series.previous(time, 0)
    lasting = working * series.is_last
    return _readout_units(roles, since, time, failed, leaving=lasting, lasting=lasting)
