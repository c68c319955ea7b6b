"""Numbers as people write them: either decimal mark, grouped thousands, and 120+ for a survivor."""

import re
from dataclasses import dataclass

import numpy as np

from estimators.types import Array, Index, Mask
from service.files.cells.grid import Cells
from service.files.options import DecimalName

MARKS: dict[DecimalName, str] = {"point": ".", "comma": ","}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－’", "0123456789.,+-'")
_GROUPED = r"[1-9]\d{{0,2}}(?:(?:{0}\d{{2}})*{0}\d{{3}}|(?:{0}\d{{3}})+)"  # in threes, or in India's twos
_PATTERNS = {
    name: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?|{_GROUPED.format(groups)}(?:[{mark}]\d*)?)",
        re.ASCII,
    )
    for (name, mark), groups in zip(MARKS.items(), ("[, ']", "[. ']"), strict=True)
}

_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([10**power for power in range(_EXACT_DIGITS + 1)], dtype=float)

# Added up over a cell, these tell at once whether it is digits with at most one mark.
_POINT, _COMMA, _SIGN, _OTHER = 1, 2**7, 2**14, 2**21
_WEIGHTS = np.full(256, _OTHER, dtype=np.int32)
_WEIGHTS[list(b"\x000123456789")] = 0
_WEIGHTS[list(b".,+-eE")] = _POINT, _COMMA, _SIGN, _SIGN, _SIGN, _SIGN


def readings(text: str) -> dict[DecimalName, float]:
    """The value of a cell under each decimal mark with which it is a number."""
    text = text.translate(_FULL_WIDTH).removeprefix("'")
    return {
        name: float(re.sub(rf"[^\deE+\-{MARKS[name]}]", "", text).replace(",", "."))
        for name, pattern in _PATTERNS.items()
        if len(text) < 100 and pattern.fullmatch(text)
    }


def is_number(text: str) -> bool:
    """A mark of censoring is allowed, as in 120+."""
    return bool(readings(text.lstrip("<>").rstrip("+-＋").strip()))


@dataclass(frozen=True)
class Numbers:
    """A column, before it is known whether 1,234 is about one or about a thousand."""

    values: Array
    """NaN where a cell is no number. Where it is `doubtful`, its mark is taken as a decimal mark."""
    shows: dict[DecimalName, Mask]
    """The cells that are numbers only with this decimal mark."""
    doubtful: dict[DecimalName, Mask]
    """The cells such as 1,234, by the mark that they hold."""

    def under(self, decimal: DecimalName) -> Array:
        grouped = self.doubtful["comma" if decimal == "point" else "point"]
        if not grouped.any():
            return self.values
        values = self.values.copy()
        values[grouped] = np.rint(values[grouped] * 1000)
        return values


def parse(cells: Cells) -> Numbers:
    weights = _WEIGHTS[cells.view(np.uint8).reshape(len(cells), -1)].sum(axis=1, dtype=np.int32)
    marks = weights % _SIGN
    has: dict[DecimalName, Mask] = {"point": marks == _POINT, "comma": marks == _COMMA}
    lengths = np.strings.str_len(cells)
    simple = (weights < _OTHER) & ((marks == 0) | has["point"] | has["comma"]) & (lengths > (marks > 0))
    pointed = np.frombuffer(cells.tobytes().replace(b",", b"."), cells.dtype) if has["comma"].any() else cells
    values = np.full(len(cells), np.nan)
    if cells.itemsize <= _EXACT_DIGITS:
        np.copyto(values, _short_decimals(pointed), where=simple & (weights < _SIGN))
    else:
        _convert(pointed, simple & (weights < _SIGN), values)
    _convert(pointed, simple & (weights >= _SIGN), values)
    done = ~np.isnan(values)
    either = done & _may_be_grouped(pointed, lengths, values)
    numbers = Numbers(
        values,
        shows={name: done & marked & ~either for name, marked in has.items()},
        doubtful={name: marked & either for name, marked in has.items()},
    )
    _parse_singly(cells, ~done & (lengths > 0), numbers)
    return numbers


def _short_decimals(cells: Cells) -> Array:
    """Three times as quick as `float`, and the same to the last bit: it divides one exact number by another."""
    whole = np.zeros(len(cells))
    places = np.zeros(len(cells), np.uint8)
    past_point = np.zeros(len(cells), bool)
    for letters in np.ascontiguousarray(cells.view(np.uint8).reshape(len(cells), -1).T):
        is_digit = letters >= ord("0")
        whole *= 1 + np.uint8(9) * is_digit
        whole += (letters - ord("0")) * is_digit
        places += is_digit & past_point
        past_point |= letters == ord(".")
    whole /= _POWERS_OF_TEN[places]
    return whole


def _convert(cells: Cells, chosen: Mask, values: Array) -> None:
    try:
        with np.errstate(over="ignore"):
            values[chosen] = cells[chosen].astype(float)
    except ValueError:
        return  # something like "1-2" is among them, so they are left to be parsed singly


def _may_be_grouped(pointed: Cells, lengths: Index, values: Array) -> Mask:
    """One to three digits, a mark, and three digits."""
    letters = pointed.view(np.uint8).reshape(len(pointed), -1)
    rows = np.flatnonzero((lengths >= 5) & (lengths <= 8) & (np.abs(values) >= 1) & (np.abs(values) < 1000))
    ends = lengths[rows]
    result = np.zeros(len(pointed), dtype=bool)
    result[rows] = (letters[rows, ends - 4] == ord(".")) & (letters[rows, ends - 2] <= ord("9"))
    return result


def _parse_singly(cells: Cells, chosen: Mask, numbers: Numbers) -> None:
    distinct, inverse = np.unique(cells[chosen], return_inverse=True)
    values = np.full(len(distinct), np.nan)
    kinds = np.zeros(len(distinct), dtype="U14")
    for at, cell in enumerate(distinct):
        found = readings(cell.decode(errors="replace"))
        if found:
            name = min(found, key=lambda name: abs(found[name]))
            values[at] = found[name]
            if len(found) == 1:
                kinds[at] = f"shows {name}"
            elif len(set(found.values())) > 1:
                kinds[at] = f"holds {name}"
    numbers.values[chosen] = values[inverse]
    for name in MARKS:
        numbers.shows[name][chosen] = (kinds == f"shows {name}")[inverse]
        numbers.doubtful[name][chosen] = (kinds == f"holds {name}")[inverse]
