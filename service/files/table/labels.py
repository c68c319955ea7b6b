"""The words that mark a row as a summary, and the numbers that bear them out."""

import re

import numpy as np

from estimators.types import Array
from service.files.cells.headings import is_plain_life, says
from service.files.cells.shapes import by_shape
from service.files.table.column import Column, NumberColumn
from service.files.table.header import has_values
from service.files.vocabulary import HEADINGS, in_english

FOOTER_ROWS = 15
_B_LIFE = re.compile(r"(?i)\b[bl] ?\d+[ -]life")
_MAX_LABELS = 5000
"""A column with more different texts holds notes, and is not searched for labels."""
_CHANCE = 1e-4
"""About how often a unit may be taken for a mean, for lying as close to it as its last digit."""


def is_label(text: str) -> bool:
    words = in_english(text)
    is_named = not HEADINGS["summary"].isdisjoint(words) or says(text, "sample_size", "parameter")
    return len(words) <= 5 and (is_named or bool(_B_LIFE.search(text))) and not has_values([text])


def is_plain_label(text: str) -> bool:
    """Whether it can hardly be anything else. An operator may be "Max", and a note may be "total loss"."""
    words = in_english(text)
    if len(words) == 1 and words[0] in HEADINGS["also_names"]:
        return False
    if _B_LIFE.search(text) or (says(text, "sample_size", "parameter") and len(words) > 1):
        return True
    others = [word for word in words if word not in HEADINGS["summary"] | {"grand", "dev", "standard", "units"}]
    return is_plain_life(" ".join(others))


def rows_to_search(column: Column, has_status: bool) -> list[int]:
    """In a long table, a total among units that have a status or a date is refused anyway, for lacking it."""
    size = len(column.rows)
    ends = {*range(min(FOOTER_ROWS, size)), *range(max(size - FOOTER_ROWS, 0), size)}
    is_measure = column.is_dated or (column.may_be_ages and column.hint != "bystander")
    if isinstance(column, NumberColumn) or (size > len(column.sample) and (has_status or is_measure)):
        return sorted(ends)
    shapes = list(by_shape(column.cells))
    for shape, rows in shapes if len(shapes) < _MAX_LABELS else ():
        if is_label(shape.decode(errors="replace")):
            ends.update(rows[:_MAX_LABELS].tolist())
    return sorted(ends)


def summarises(value: float, values: Array, places: int, any_statistic: bool) -> bool:
    """To the decimal places that it shows. A spreadsheet may also have rounded each term of a sum."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or not value:
        return False
    rounding = 0.5 * 10.0**-places + 1e-9 * abs(value)
    with np.errstate(all="ignore"):
        is_sum = abs(value - values.sum()) <= rounding * (np.sqrt(len(values)) if places else 1)
        if is_sum and value > values.max():
            return True
        is_beyond_chance = rounding < _CHANCE * values.std() and value not in values and len(values) > 2
        statistics = [values.mean()] if any_statistic or is_beyond_chance else []
        if any_statistic:
            statistics += [np.median(values), values.min(), values.max(), values.std(), values.std(ddof=1), len(values)]
        return any(abs(value - statistic) <= rounding for statistic in statistics)
