"""A pandas or Polars data frame as a grid. Neither library is imported: a frame is known by what it can do."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from estimators.errors import InvalidRequest
from estimators.limits import Limits
from estimators.types import Array, Index, Mask
from service.files.cells.amounts import SECONDS_IN
from service.files.cells.grid import (
    UNIT_SEPARATOR,
    Cells,
    Grid,
    Source,
    TextGrid,
    check_columns,
    check_lines,
    plain_characters,
)
from service.files.cells.headings import unit_of

_NULLS = ("None", "nan", "NaN", "NaT", "<NA>")
"""How Python, NumPy and pandas print a value that is missing."""
_BREAKS = dict.fromkeys(b"\n\r" + UNIT_SEPARATOR, " ")


class Frame(Protocol):
    """A data frame of pandas or Polars, or one of their series."""

    @property
    def shape(self) -> tuple[int, ...]: ...


@dataclass(frozen=True)
class NumberCells:
    """A column of numbers or durations. It is written out only where a label or a message needs it."""

    given: NDArray[Any]
    """In the frame's own type, which for a long serial number holds more digits than a float."""
    unit: str | None = None
    """That in which durations are counted."""

    @property
    def filled(self) -> Mask:
        filled: Mask = ~np.isnan(self.given)
        return filled

    def numbers(self, rows: Index) -> Array:
        return self.given[rows].astype(float)

    def cells(self, rows: Index) -> Cells:
        numbers, which = np.unique(self.given[rows], return_inverse=True)
        texts = [text.removesuffix(".0") for text in numbers.astype(str).tolist()]
        suffix = f" {self.unit}" if self.unit else ""
        return np.array(["" if text == "nan" else text + suffix for text in texts], dtype=bytes)[which]

    def whole_cell(self, row: int) -> bytes:
        return bytes(self.cells(np.array([row]))[0])


class _TextCells:
    def __init__(self, texts: list[str]) -> None:
        lines = "\n".join(texts)
        if lines.count("\n") >= len(texts) or "\r" in lines or UNIT_SEPARATOR.decode() in lines:
            lines = "\n".join(text.translate(_BREAKS) for text in texts)
        self._grid = TextGrid(plain_characters(lines).encode(errors="replace"), UNIT_SEPARATOR, Source("frame"))
        self.filled = self._grid.filled

    def cells(self, rows: Index) -> Cells:
        return self._grid.column(0, rows)

    def whole_cell(self, row: int) -> bytes:
        return self._grid.whole_cell(row, 0)


class FrameGrid(Grid):
    """Rows are numbered by position from 0, as `iloc` takes them. An index that holds data is a column too."""

    first_row_number = 0

    def __init__(self, frame: Any, limits: Limits) -> None:
        frame = _as_frame(frame)
        size, width = frame.shape
        if not size or not width:
            raise InvalidRequest("The data frame is empty.", "/file")
        check_lines(size, limits)
        check_columns(width)
        self.source = Source("frame")
        self._index = getattr(frame, "index", None)
        named = _named_columns(frame)
        if all(isinstance(name, int) and name == at for at, (name, _) in enumerate(named)):
            # pandas has numbered columns that came without headings, and its user will give them by those numbers.
            named = [(None, series) for _, series in named]
            self.first_column_number = 0
        levels = _index_columns(self._index, [name for name, _ in named])
        named = levels + named
        self.first_column_number -= len(levels)  # so that the frame's own columns keep their numbers
        self.headings = [_heading(name) for name, _ in named]
        self._columns = [_cells_of(series, _heading(name)) for name, series in named]
        self.widths = np.full(size, len(named))
        self.filled = np.logical_or.reduce([column.filled for column in self._columns])

    def row(self, row: int) -> list[str]:
        return [column.whole_cell(row).decode(errors="replace") for column in self._columns]

    def column(self, column: int, rows: Index) -> Cells:
        return self._columns[column].cells(rows)

    def whole_cell(self, row: int, column: int) -> bytes:
        return self._columns[column].whole_cell(row)

    def number_cells(self, column: int) -> NumberCells | None:
        cells = self._columns[column]
        return cells if isinstance(cells, NumberCells) else None

    def row_label(self, row: int) -> str | None:
        label = str(row) if self._index is None else _heading(self._index[row])
        return None if label == str(row) else label


def _as_frame(frame: Any) -> Any:
    if len(getattr(frame, "shape", ())) == 1 and hasattr(frame, "to_frame"):
        return frame.to_frame()
    if hasattr(frame, "shape") and (hasattr(frame, "get_columns") or hasattr(frame, "items")):
        return frame
    advice = " Call its collect() first." if hasattr(frame, "collect") else ""
    raise InvalidRequest(
        f"The data are of type {type(frame).__name__}, which is no pandas or Polars data frame.{advice}", "/file"
    )


def _named_columns(frame: Any) -> list[tuple[object, Any]]:
    if hasattr(type(frame), "get_columns"):  # Polars
        return [(series.name, series) for series in frame.get_columns()]
    return list(frame.items())


def _index_columns(index: Any, column_names: list[object]) -> list[tuple[object, Any]]:
    """The levels of a pandas index, less any that only numbers the rows or that repeats a column."""
    levels = [] if index is None else [index.get_level_values(at) for at in range(index.nlevels)]
    return [
        (level.name, level)
        for level in levels
        if (level.dtype.kind not in "iu" if level.name is None else level.name not in column_names)
    ]


def _heading(name: object) -> str:
    if isinstance(name, tuple):  # a heading in several rows, whose empty cells pandas calls "Unnamed: 1_level_0"
        return " ".join(part for part in map(_heading, name) if part and not part.startswith("Unnamed: "))
    return plain_characters(_text(name).translate(_BREAKS)).strip()


def _cells_of(series: Any, heading: str) -> NumberCells | _TextCells:
    values = np.asarray(series.to_numpy())
    if values.ndim > 1:  # Polars' structs and arrays
        return _TextCells(list(map(str, values.tolist())))
    if values.dtype.kind == "O":
        values = _typed(values)
    if values.dtype.kind in "iuf":
        return NumberCells(values)
    if values.dtype.kind == "m":
        headed = unit_of(heading)
        unit = headed if headed in SECONDS_IN else "hours"
        return NumberCells(values / np.timedelta64(1, "s") / SECONDS_IN[unit], unit)
    if values.dtype.kind == "M":
        return _TextCells(_date_texts(values))
    if values.dtype.kind == "b":
        return _TextCells(["True" if value else "False" for value in values.tolist()])
    return _TextCells([value if type(value) is str else _cell(value) for value in values.tolist()])


def _date_texts(moments: NDArray[np.datetime64]) -> list[str]:
    distinct, which = np.unique(moments, return_inverse=True)
    is_missing = np.isnat(distinct)
    has_clock = (distinct != distinct.astype("M8[D]"))[~is_missing].any()
    texts = np.where(is_missing, "", np.datetime_as_string(distinct, "s" if has_clock else "D"))
    return list(texts.astype(object)[which])


def _typed(objects: NDArray[Any]) -> NDArray[Any]:
    """As numbers or as durations, if all that are not missing are such."""
    if any(isinstance(value, str) for value in objects):
        return objects
    is_present = np.array([str(value) not in _NULLS for value in objects])
    kinds = set(map(type, objects[is_present]))
    if bool not in kinds and all(issubclass(kind, Real | Decimal) for kind in kinds):
        return np.where(is_present, objects, np.nan).astype(float)
    if all(issubclass(kind, datetime.timedelta) for kind in kinds):
        return np.where(is_present, objects, np.array(None)).astype("m8[us]")
    return objects


def _cell(value: object) -> str:
    """Among text, 1.2340 cannot be taken for a thousand, as 1.234 can."""
    text = _text(value)
    return f"{text}0" if isinstance(value, Real | Decimal) and text[-4:-3] == "." and "e" not in text else text


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    if text in _NULLS:
        return ""
    return text.removesuffix(" 00:00:00" if isinstance(value, datetime.datetime) else ".0")
