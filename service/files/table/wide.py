"""Tables that spread their units across the page: in repeated blocks, or with a column for each group or mode."""

import re
from string import ascii_lowercase

import numpy as np

from estimators.mentions import option
from estimators.types import Mask
from service.files.cells.headings import hint_of, is_tally, says, unit_of
from service.files.cells.words import TRUTHS, is_open_end
from service.files.options import FileOptions
from service.files.reading import Split
from service.files.report import Cautions
from service.files.table.column import Column, names
from service.files.table.stacked import Block, stacked
from service.files.table.table import Table
from service.files.vocabulary import normal

_GROUP, _MODE = "Group", "Failure mode"
_TICKS = ("x", "✓", "✔")
_PARTS_OF_A_LIFE = ("failures", "right_censored", "lower", "upper", "start", "end", "entry", "installed", "removals")


def as_long_table(
    table: Table, options: FileOptions, find: Split | None, cautions: Cautions
) -> tuple[Table, FileOptions]:
    """One with a row for each unit, and the options as they apply to it. Any other table comes back as it is."""
    ignored = {normal(name) for name in options.ignore_column}
    columns = [column for column in table.columns if ignored.isdisjoint((normal(column.heading), column.number))]
    found = _by_repeated_headings(table, options, columns, shared=[])
    if not found and (shared := _lone_labels(columns)):
        found = _by_repeated_headings(table, options, [column for column in columns if column not in shared], shared)
    if not found and (find == "mode" or len(options.mode_column) > 1):
        found = _by_counts_of_modes(table, options, columns)
        if found:
            options = options.model_copy(update={"mode_column": [_MODE]})
    if not found and find in ("group", "mode") and not _named_columns(options):
        found = _by_lists(table, columns, find == "mode", cautions)
    if not found:
        return table, options
    long_table, reading = found
    cautions.add("columns_stacked", reading)
    left_out = {name for column in table.columns for name in (normal(column.heading), column.number)}
    still_to_ignore = [name for name in options.ignore_column if normal(name) not in left_out]
    return long_table, options.model_copy(update={"ignore_column": still_to_ignore})


def _named_columns(options: FileOptions) -> list[str]:
    """The columns to which options give a role."""
    given = [value for field, value in options if field.endswith("_column") and field != "ignore_column" and value]
    return [name for value in given for name in ([value] if isinstance(value, str) else value)]


def _filled_rows(columns: list[Column]) -> Mask:
    """A block's rows may be numbered beyond its last unit."""
    measured = [column for column in columns if not column.is_index] or columns
    filled: Mask = np.logical_or.reduce([~column.missing for column in measured])
    return filled


def _lone_labels(columns: list[Column]) -> list[Column]:
    """Names and notes that stand once, beside the blocks."""
    headings = [column.heading for column in columns]
    labels = [column for column in columns if column.hint == "bystander" or (not column.hint and not column.is_numeric)]
    return [column for column in labels if headings.count(column.heading) == 1 and not column.worded]


def _by_repeated_headings(
    table: Table, options: FileOptions, columns: list[Column], shared: list[Column]
) -> tuple[Table, str] | None:
    """As in "Hours, Status, Hours, Status", or "Hours A, Status A, Hours B, Status B"."""
    if not all(column.heading for column in columns):
        return None
    for width in (width for width in range(1, len(columns) // 2 + 1) if not len(columns) % width):
        parts = [columns[at : at + width] for at in range(0, len(columns), width)]
        headings, labels = _headings_and_labels(parts)
        has_ages = any(hint_of(heading) in ("time", "failures", "upper", "end", "installed") for heading in headings)
        if not has_ages or not all(headings) or (shared and width == 1):  # two ages of one unit
            continue
        headings += [column.heading for column in shared]
        if not {normal(name) for name in _named_columns(options)} <= set(map(normal, [*headings, _GROUP])):
            return None  # the caller has picked one block
        labels = labels if all(labels) else _titles_above(table, parts)
        blocks = [Block([*part, *shared], _filled_rows(part), label) for part, label in zip(parts, labels, strict=True)]
        reading = (
            f"The {len(blocks)} blocks of {names(parts[0])} were read as one table. To read one alone, give the "
            f"numbers of its columns, as with {option('time_column')}."
        )
        return stacked(table, blocks, headings, _GROUP), reading
    return None


def _headings_and_labels(parts: list[list[Column]]) -> tuple[list[str], list[str]]:
    """What the blocks' headings share, and what each block adds to all of its own. Empty where they do not repeat."""
    headings = []
    labels = set()
    for columns in zip(*parts, strict=True):
        words = [re.split(r"[\s_]+|\.(?=\d+$)", column.heading) for column in columns]  # pandas writes "Hours.1"
        shared = set.intersection(*({word.casefold() for word in each} for each in words))
        headings.append(" ".join(word for word in words[0] if word.casefold() in shared))
        labels.add(tuple(" ".join(word for word in each if word.casefold() not in shared) for each in words))
    added = labels.pop()
    if labels or any(hint_of(label) in _PARTS_OF_A_LIFE for label in added) or (any(added) and len(headings) == 1):
        return [], []
    return headings, list(added)


def _titles_above(table: Table, parts: list[list[Column]]) -> list[str]:
    above = table.grid.row(table.header_row - 2) if table.header_row and table.header_row > 1 else []
    titles = [" ".join(filter(None, above[part[0].index : part[-1].index + 1])) for part in parts]
    return titles if all(titles) else [""] * len(parts)


def _by_lists(table: Table, columns: list[Column], are_modes: bool, cautions: Cautions) -> tuple[Table, str] | None:
    """A list of lives under the name of each group or mode. Modes may share a list of survivors."""
    lists = [column for column in columns if not (column.is_index or says(column.heading, "identifier", "remark"))]
    survivors = [column for column in lists if are_modes and column.hint == "right_censored"]
    named = [column for column in lists if column not in survivors]
    if len(named) < 2 or not all(column.heading and column.may_be_ages and not column.is_coded for column in lists):
        return None
    is_ragged = any(column.has_gaps for column in lists)
    if not _are_names(named, are_modes) or (not is_ragged and any(column.repeats for column in lists)):
        return None
    units = {unit_of(column.heading) for column in lists} - {None}
    if len(units) > 1:
        return None
    is_a_unit_a_row = (np.sum([~column.missing for column in lists], axis=0) == 1).all()
    for column in () if is_a_unit_a_row else lists:
        gaps = column.missing[: np.flatnonzero(~column.missing).max(initial=0)]
        if gaps.any():
            cautions.add("cells_skipped", f"{column.place(int(gaps.argmax()))} was skipped, though times follow it.")
    blocks = [Block([column], ~column.missing, column.heading if column in named else "") for column in lists]
    long_table = stacked(table, blocks, [f"Life ({units.pop()})" if units else "Life"], _MODE if are_modes else _GROUP)
    return long_table, (
        f"Each of {names(named)} was read as the lives of one {'failure mode' if are_modes else 'group'}. A survivor "
        "is written as 120+."
    )


def _are_names(columns: list[Column], are_modes: bool) -> bool:
    """Whether the headings are all of one sort, so that none says what its column is to the others."""
    if "".join(column.heading.casefold() for column in columns) == ascii_lowercase[: len(columns)]:
        return True
    if any(says(column.heading, "money", "other") or is_tally(column.heading) for column in columns):
        return False
    hints = {None if says(column.heading, "group") and column.hint != "time" else column.hint for column in columns}
    return hints in ({None}, {"time"}, {"failures"}, {"bystander"}) or (are_modes and hints <= {None, "mode"})


def _by_counts_of_modes(table: Table, options: FileOptions, columns: list[Column]) -> tuple[Table, str] | None:
    """Beside the ages, a column for each mode marks the units that failed by it, or counts them."""
    survivors = [column for column in columns if column.hint == "right_censored" and column.is_whole]
    modes = _columns_of_modes(table, options, columns, has_tallies=bool(survivors))
    shared = [column for column in columns if column not in modes and column not in survivors]
    if len(modes) < 2 or not any(column.may_be_ages or column.is_dated for column in shared):
        return None
    headings = [column.heading for column in shared]
    marked = [_marked_rows(column) for column in modes]
    if survivors or not all(map(_is_flag, modes)):
        blocks = [Block([*shared, column], rows, column.heading) for column, rows in zip(modes, marked, strict=True)]
        blocks += [Block([*shared, column], _marked_rows(column)) for column in survivors]
        reading = f"Each of {names(modes)} was read as the number of failures by one mode."
        return stacked(table, blocks, [*headings, "Count"], _MODE), reading
    marks = np.sum(marked, axis=0)
    if (marks > 1).any() and not (options.mode_column or all(column.hint == "mode" for column in modes)):
        return None
    for column, rows in zip(modes, marked, strict=True):
        column.refuse(rows & (marks > 1), "is one of several modes in its row. Keep the one by which the unit failed.")
    blocks = [Block(shared, rows, column.heading) for column, rows in zip(modes, marked, strict=True)]
    reading = f"Each of {names(modes)} was read as marking the failures by one mode."
    return stacked(table, [*blocks, Block(shared, marks == 0)], headings, _MODE), reading


def _columns_of_modes(table: Table, options: FileOptions, columns: list[Column], has_tallies: bool) -> list[Column]:
    if options.mode_column:
        named = [table.named(name, "mode_column") for name in options.mode_column]
        return (
            named
            if all(_is_flag(column) or _is_count(column) or (has_tallies and column.is_whole) for column in named)
            else []
        )
    if any(column.hint == "mode" and not (_is_flag(column) or _is_count(column)) for column in columns):
        return []
    has_ages = any(column.hint in ("time", "upper", "end") for column in columns)
    taken = {normal(name) for name in _named_columns(options)}
    return [
        column
        for column in columns
        if column.heading
        and normal(column.heading) not in taken
        and (column.hint in (None, "mode") or (column.hint == "failures" and _names_a_part(column.heading)))
        and (_is_flag(column) or (has_ages and _counts_a_mode(column, has_tallies)))
    ]


def _counts_a_mode(column: Column, has_tallies: bool) -> bool:
    """Beside a tally of survivors, whole numbers are the failures. Elsewhere a heading must say so."""
    if has_tallies:
        return column.is_whole and not (column.is_index and len(column.values) > 4)
    return column.hint is not None and _is_count(column)


def _names_a_part(heading: str) -> bool:
    """As "Seal failures" does, and "Total failures" does not."""
    return len(heading.split()) > 1 and not is_tally(heading)


def _is_flag(column: Column) -> bool:
    return column.is_binary or all(cell.casefold() in _TICKS for cell in column.stated)


def _is_count(column: Column) -> bool:
    return column.is_whole and (0 in column.values or column.has_gaps)


def _marked_rows(column: Column) -> Mask:
    column.refuse_errors()
    texts, which = column.levels
    is_unmarked = np.array([is_open_end(text) or TRUTHS.get(normal(text)) == "0" for text in texts])[which]
    marked: Mask = ~is_unmarked & (column.amounts.numbers.values != 0)
    return marked
