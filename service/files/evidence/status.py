"""The column that tells failures from survivors."""

import numpy as np

from estimators.mentions import option
from service.files.cells.headings import event_of, heading_words, is_tally, is_timed, meaning_of_one, says
from service.files.cells.words import is_open_end, meaning_of, names_no_mode
from service.files.evidence.roles import KINDS, Roles, ask, proposes
from service.files.table.column import Column
from service.files.vocabulary import normal

_MOST_CODES = 10
_SMALL_LOT = 10


@proposes("status", "its heading names an outcome, and it holds the code that an option gives for a failure")
def stated_code_under_heading(roles: Roles) -> list[Column]:
    return [column for column in _headed(roles) if _holds_stated_code(column, roles) and not is_timed(column.heading)]


@proposes("status", "its heading names an outcome, and it holds words for outcomes")
def words_under_heading(roles: Roles) -> list[Column]:
    return [column for column in _headed(roles) if column.hint != "mode" and _is_worded(column)]


@proposes("status", "its heading names one outcome, and it holds yes and no")
def flag_of_one_outcome(roles: Roles) -> list[Column]:
    flags = _flags(roles)
    if _has_several_tallies(roles) or _flag_counts_failures(roles):
        return [column for column in flags if not column.is_numeric]
    return flags


@proposes("status", "it holds words for outcomes")
def words_under_any_heading(roles: Roles) -> list[Column]:
    return [column for column in _undated(roles) if column.hint != "bystander" and _is_worded(column)]


@proposes("status", "its heading names a status, and it holds codes such as 0 and 1")
def codes_under_heading(roles: Roles) -> list[Column]:
    return [column for column in _headed_as_status(roles) if not _is_vague(column) and column.is_coded]


@proposes("status", "its heading names a status, and it holds no measurements")
def status_by_heading_alone(roles: Roles) -> list[Column]:
    plain = [column for column in _headed_as_status(roles) if not _is_vague(column)]
    return [column for column in plain if not column.is_empty and not _is_measured(column)]


@proposes("status", "its heading may name a status, and it holds codes such as 0 and 1")
def codes_under_vague_heading(roles: Roles) -> list[Column]:
    return [column for column in _headed_as_status(roles) if column.is_coded]


@proposes("status", "its heading names a cause, but it holds only yes and no")
def flag_under_cause(roles: Roles) -> list[Column]:
    if roles.splits["mode"]:
        return []
    return [column for column in _undated(roles) if column.hint == "mode" and column.is_binary]


@proposes("status", "it holds the word that an option gives for a failure")
def stated_word_under_any_heading(roles: Roles) -> list[Column]:
    return [column for column in _undated(roles) if not column.is_numeric and _holds_stated_code(column, roles)]


@proposes("status", "whatever its heading, it holds nothing but whole words for a failure and for a survivor")
def outcomes_in_notes(roles: Roles) -> list[Column]:
    outcomes = [column for column in _undated(roles) if column.is_outcomes and _is_worded(column)]
    return [column for column in outcomes if min(map(len, column.sample)) > 1]


CODE_RULES = (
    stated_code_under_heading,
    words_under_heading,
    flag_of_one_outcome,
    words_under_any_heading,
    codes_under_heading,
    status_by_heading_alone,
    codes_under_vague_heading,
    flag_under_cause,
    stated_word_under_any_heading,
    outcomes_in_notes,
)


@proposes("status", "only some units have a failure date")
def failure_date(roles: Roles) -> list[Column]:
    return _open_dates(roles, "failed") if _may_be_implied(roles) else []


@proposes("status", "a unit has failed if it has a failure mode")
def failure_mode(roles: Roles) -> list[Column]:
    if not _may_be_implied(roles):
        return []
    chosen = list(roles.splits["mode"].values())[:1]
    return chosen or [column for column in roles.free if column.hint == "mode" and _has_survivors(column)]


@proposes("status", "only some units have a date of removal")
def removal_date(roles: Roles) -> list[Column]:
    return _open_dates(roles, "ended") if _may_be_implied(roles) else []


IMPLIED_RULES = (failure_date, failure_mode, removal_date)
"""For a table in which no column holds codes."""


@proposes("status", "an option gives a code for a failure, and no other column could hold it")
def only_possible_status(roles: Roles) -> list[Column]:
    suspects = possible_statuses(roles) if roles.options.failure_code else []
    return suspects if len(suspects) == 1 else []


def is_status_from_modes(roles: Roles) -> bool:
    return any(decision.rule is failure_mode for decision in roles.decisions)


def outcomes_are_told(roles: Roles) -> bool:
    """Whether a column that has a role says which units failed."""
    return roles.has_any("status", *KINDS, "removals", "upper", "remaining") or bool(roles.periods)


def possible_statuses(roles: Roles) -> list[Column]:
    """Where every row would be taken for a failure, the free columns that might say otherwise."""
    has_open_ends = "end" in roles and event_of(roles["end"].heading) == "failed" and roles["end"].has_gaps
    if outcomes_are_told(roles) or has_open_ends:
        return []
    return [column for column in roles.free if _may_be_status(column)]


def refuse_doubtful_flag(roles: Roles) -> None:
    if not _has_several_tallies(roles) and _flag_counts_failures(roles) is None:
        flags = _failure_flags(roles)
        raise ask(
            f"Beside {(_sizes(roles) or _counts(roles))[0]}, {flags[0]} may count the failures at each readout (give "
            f"{option('failures_column')}), or say whether each unit failed (give {option('status_column')}).",
            roles.naming("failures", flags),
            roles.naming("status", flags),
        )


def _flag_counts_failures(roles: Roles) -> bool | None:
    """Beside the number at each readout, a "Failed" of 0 and 1 counts failures. None where that is in doubt."""
    flags = _failure_flags(roles)
    if not flags or roles.options.failure_code or roles.has_any("status", "failures"):
        return False
    if words_under_heading(roles)[0].columns and not _sizes(roles):  # another column is the status
        return False
    is_singular = flags[0].is_binary or heading_words(flags[0].heading) == ("event",)
    reads_as_status = is_singular and meaning_of_one(flags[0].heading, is_truth=False)
    has_size = _free_sizes(roles) or "sample_size" in roles or roles.options.sample_size
    if roles.options.readouts or "remaining" in roles or (has_size and not reads_as_status):
        return True
    sizes = _sizes(roles)
    if not sizes:
        return _flag_counts_among(_counts(roles), flags[0], bool(reads_as_status))
    falls = -np.diff(sizes[0].amounts.numbers.values)
    failed = flags[0].amounts.numbers.values
    falls_by_failures = falls.any() and ((falls == failed[:-1]).all() or (falls == failed[1:]).all())
    return True if falls_by_failures else None


def _flag_counts_among(counts: list[Column], flag: Column, reads_as_status: bool) -> bool | None:
    """Beside "Units", a 1 may be one failure among them, or say that they all failed."""
    if not counts or not flag.is_binary:
        return False
    if not reads_as_status:
        return None if any(flag.values) else True
    units = counts[0].amounts.numbers.values
    flagged = units[flag.amounts.numbers.values == 1]
    are_lots = len(flagged) and flagged.min() >= max(_SMALL_LOT, units.max() / 2)
    return None if are_lots else False


def _counts(roles: Roles) -> list[Column]:
    headed = [column for column in roles.hinted("count") if column.is_whole and not column.is_index]
    return [] if "count" in roles else [column for column in headed if max(column.values) > 1]


def _sizes(roles: Roles) -> list[Column]:
    return [roles["sample_size"]] if "sample_size" in roles else _free_sizes(roles)


def _free_sizes(roles: Roles) -> list[Column]:
    """The columns that count more units than there are rows."""
    headed = [column for column in roles.free if column.hint == "sample_size" or says(column.heading, "remaining")]
    return [column for column in headed if column.is_whole and max(column.values) > len(column.every_row)]


def _has_several_tallies(roles: Roles) -> bool:
    return len({column.hint for column in _undated(roles) if column.hint in KINDS and column.is_whole}) > 1


def _flags(roles: Roles) -> list[Column]:
    return [column for column in _undated(roles) if column.hint in KINDS and _is_flag(column)]


def _failure_flags(roles: Roles) -> list[Column]:
    return [column for column in _flags(roles) if column.is_numeric and column.hint == "failures"]


def _undated(roles: Roles) -> list[Column]:
    return [column for column in roles.free if not column.is_dated]


def _headed(roles: Roles) -> list[Column]:
    return [column for column in _undated(roles) if column.hint in ("status", "mode", *KINDS)]


def _headed_as_status(roles: Roles) -> list[Column]:
    return [column for column in _undated(roles) if column.hint == "status"]


def _holds_stated_code(column: Column, roles: Roles) -> bool:
    return any(normal(code) in map(normal, column.sample) for code in roles.options.failure_code)


def _may_be_implied(roles: Roles) -> bool:
    if roles.has_any(*KINDS, "upper", "removals") or roles.periods:
        return False
    if "time" in roles and roles["time"].marks_survivors:
        return False
    return not ("end" in roles and event_of(roles["end"].heading) == "failed")


def _open_dates(roles: Roles, event: str) -> list[Column]:
    dates = [column for column in roles.free if column.is_dated and event_of(column.heading) == event]
    return [column for column in dates if column.has_open_dates]


def _has_survivors(modes: Column) -> bool:
    return bool(modes.stated) and (modes.has_gaps or any(map(names_no_mode, modes.sample)))


def _is_worded(column: Column) -> bool:
    """Without a heading to say so, a column of C or of L and R is more likely a grade or a side."""
    meanings = {meaning_of(cell) for cell in column.sample if len(cell) > 1 or cell in "FfSs+"} - {None}
    if column.hint == "mode":
        return column.worded == 1 and "failure" in meanings and not any(map(is_open_end, column.sample))
    if column.hint in ("status", *KINDS) or meanings & {"failure", "interval"}:
        return column.worded > 0.7
    # "Right", "OK" and "Active" are said of much else, and would make every unit a survivor.
    is_plain = not column.heading or any(cell in "Ss+" or says(cell, "survived", "unfailed") for cell in column.stated)
    return column.worded > 0.7 and is_plain and "right_censored" in meanings


def _is_flag(column: Column) -> bool:
    if is_tally(column.heading) or is_timed(column.heading) or column.is_empty:
        return False
    if column.is_binary or not column.has_figures:
        return True
    if heading_words(column.heading) == ("event",) and column.is_whole and max(column.values) < _MOST_CODES:
        return True  # R's codes run from 0 to 3, and a number of events would be headed in the plural
    is_mostly_binary = column.is_coded or 2 * sum(value in (0, 1) for value in column.values) > len(column.sample)
    return is_mostly_binary and meaning_of_one(column.heading, is_truth=False) is not None


def _is_measured(column: Column) -> bool:
    return column.is_numeric and (len(set(column.values)) > 9 or not all(map(float.is_integer, column.values)))


def _is_vague(column: Column) -> bool:
    """A "Type" is a status only if it holds one."""
    return heading_words(column.heading) in (("type",), ("code",), ("condition",), ("d",), ("e",))


def _may_be_status(column: Column) -> bool:
    distinct = {cell.casefold() for cell in column.sample}
    if column.is_outcomes or any(meaning_of(c) == "right_censored" for c in distinct if len(c) > 1 or c == "s"):
        return not column.is_dated or column.has_open_dates
    if not column.may_be_ages and any(says(cell, "unfailed") for cell in distinct):  # in a remark
        return True
    if column.hint in ("bystander", "mode") or column.is_index or says(column.heading, "group", "stress"):
        return False
    has_gaps = any(map(is_open_end, distinct)) and not column.may_be_ages
    return len(distinct) > 1 and (column.is_coded or has_gaps or (len(distinct) == 2 and len(column.rows) > 2))
