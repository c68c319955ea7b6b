"""The rows that `where` picks."""

import re

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Mask
from service.files.cells.amounts import suffix_of
from service.files.cells.headings import says
from service.files.cells.numbers import readings
from service.files.cells.words import label_of
from service.files.report import Cautions, listed, quoted
from service.files.table.column import Column, Levels, names
from service.files.table.table import Table
from service.files.vocabulary import normal


def wanted_rows(table: Table, conditions: list[str], cautions: Cautions) -> dict[Column, Mask]:
    """In each column that the conditions name, those that hold one of the values given for it."""
    cautions.note_use("where")
    wanted: dict[Column, Mask] = {}
    for condition in conditions:
        column, value = _parted(table, condition)
        texts, which = column.levels if value in ("", "blank") else labels_of(column, cautions)
        holds = _holding(column, texts, value)
        if not holds.any():
            shown = listed(quoted(text or "blank") for text in texts)
            remedy = Remedy("where", [f"{table.name_of(column)}={text or 'blank'}" for text in texts])
            raise InvalidRequest(f"No cell of {column} holds {quoted(value)}. It holds {shown}.", "/where", [remedy])
        wanted[column] = wanted.get(column, False) | holds[which]
    return wanted


def picked_rows(table: Table, wanted: dict[Column, Mask]) -> Table:
    if not wanted:
        return table
    rows = table.rows[np.logical_and.reduce(list(wanted.values()))]
    if not len(rows):
        raise InvalidRequest(f"No row meets all that {option('where')} asks of {names(list(wanted))}.", "/where")
    return table.picked(rows)


def labels_of(column: Column, cautions: Cautions) -> Levels:
    warn_if_filled_down(column, cautions)
    return column.filled_down


def warn_if_filled_down(column: Column, cautions: Cautions) -> None:
    if column.is_filled_down:
        cautions.add("labels_assumed", f"Each empty cell of {column} was taken to repeat the label above it.")


def _parted(table: Table, condition: str) -> tuple[Column, str]:
    """A heading may itself hold an equals sign, as in "Code (1 = failed)"."""
    headed = [column.heading for column in table.columns if condition.startswith(f"{column.heading}=")]
    name = max(headed, key=len, default=condition.partition("=")[0])
    if not name or name == condition:
        raise InvalidRequest(f"{option('where')} is {quoted(condition)}. Write it as in Supplier=north.", "/where")
    if not headed and re.search(r"[!<>~^]\s*$", name):
        raise InvalidRequest(
            f"{option('where')} is {quoted(condition)}, but it can only keep the rows that equal a value. Repeat it "
            "for each value that is wanted.",
            "/where",
        )
    return table.named(name, "where"), condition[len(name) + 1 :].strip()


def _holding(column: Column, texts: list[str], value: str) -> Mask:
    """A stress of 80 is also 80.0, and 80 °C. But lot 1 is not lot 1A, nor is revision 1.1 revision 1.10."""
    label = label_of(value)
    number = readings(value).get("point")
    same: Mask = np.array([label_of(text or "blank") == label or text == value for text in texts])
    if number is None:
        return same
    suffixes = [suffix_of(text) or "" for text in texts]
    are_names = says(column.heading, "group", "identifier") and not says(column.heading, "stress")
    if are_names and same.any():
        return np.logical_or(same, [text == f"{value}.0" for text in texts])
    if are_names or len({normal(suffix) for suffix in suffixes} - {""}) > 1:
        suffixes = [""] * len(texts)
    bare = (text.removesuffix(suffix).strip() for text, suffix in zip(texts, suffixes, strict=True))
    return np.logical_or(same, [number in readings(text).values() for text in bare])
