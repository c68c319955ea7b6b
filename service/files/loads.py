"""One side of an interference, whose values may be loads and not times."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np

from estimators.limits import Limits
from estimators.types import Json
from service.files.cells.headings import heading_words, is_timed
from service.files.options import FileOptions
from service.files.reader import Frame, read_file, read_table
from service.files.reading import Reading
from service.files.report import Cautions, ReadAs
from service.files.table.column import Column

Side = Literal["stress", "strength"]

_WORDS = {"stress": {"stress", "stresses", "load", "loads"}, "strength": {"strength", "strengths"}}
_UNITS = r"[mkMG]?(?:N|Pa|V|A|J|Nm|bar)|N/mm[2²]|[pk]si|lbf?|kgf?|°[CF]|[mcµ]m"
# Outside brackets, a lone A or J more often names a design.
_UNIT = re.compile(rf"[(\[]\s*({_UNITS})\s*[)\]]|[\s_,/](?![AJ]$)({_UNITS})$")
_SAME_UNITS = {"N/mm2": "MPa", "N/mm²": "MPa", "lb": "lbf", "kg": "kgf"}


def read_side(
    content: bytes | Frame, side: Side, options: FileOptions, limits: Limits, has_scheme: bool = False
) -> Reading:
    columns = read_table(content, options, limits, Cautions()).columns
    options = _with_own_column(options, columns, side)
    reading = read_file(content, options, limits, has_scheme=has_scheme)
    heading = reading.read_as.columns.get("time", "")
    if not _is_load(heading):
        return reading
    settled = {"time_assumed"}
    if not any(column.repeats for column in columns if column.name not in (heading, *options.ignore_column)):
        settled.add("all_failures")  # there is no status, and a measured value is meant as a failure
    return replace(reading, warnings=[warning for warning in reading.warnings if warning.code not in settled])


def load_unit(read_as: ReadAs) -> str | None:
    """Where the heading of the values gives one, such as kN."""
    return _unit_in(read_as.columns.get("time", ""))


def _unit_in(heading: str) -> str | None:
    found = _UNIT.search(heading)
    if found is None:
        return None
    unit = found[1] or found[2]
    return _SAME_UNITS.get(unit, unit)


def _with_own_column(options: FileOptions, columns: list[Column], side: Side) -> FileOptions:
    """Where a table has both a column of stresses and one of strengths, each side takes its own."""
    headed = {
        each: [column for column in columns if column.is_numeric and words & {*heading_words(column.heading)}]
        for each, words in _WORDS.items()
    }
    if options.time_column or any(len(found) != 1 for found in headed.values()):
        return options
    [own] = headed.pop(side)
    [[other]] = headed.values()
    if own is other:
        return options
    chosen: Json = {"time_column": own.name, "ignore_column": [*options.ignore_column, other.name]}
    # The two lists need not be of one length. Beside a status, though, an empty cell may be a unit that held.
    may_have_status = any(column.repeats for column in columns if column is not own and column is not other)
    if not own.filled[-1] and not may_have_status:
        chosen["last_row"] = own.row_number(int(np.flatnonzero(own.filled)[-1]))
    return options.model_copy(update=chosen)


def _is_load(heading: str) -> bool:
    is_named = any(words.intersection(heading_words(heading)) for words in _WORDS.values())
    return (is_named or _unit_in(heading) is not None) and not is_timed(heading)
