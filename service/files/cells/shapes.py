"""Cells sorted by their shape, in which every digit is a 0, so that a million dates need few pattern matches."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.types import Index
from service.files.cells.grid import Cells

Letters = NDArray[np.uint8]
"""A row of bytes for each cell."""

_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_SAMPLE = 1000
_WORD = 8  # bytes
_ODD = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio


def shape_of(text: str) -> bytes:
    return text.encode(errors="replace").translate(_ZEROS)


def by_shape(cells: Cells) -> Iterator[tuple[bytes, Index]]:
    shapes, which = distinct(np.frombuffer(cells.tobytes().translate(_ZEROS), cells.dtype))
    for at, rows in members(which):
        yield bytes(shapes[at]), rows


def letters_of(cells: Cells) -> Letters:
    return cells.view(np.uint8).reshape(len(cells), cells.itemsize)


def whole_numbers(letters: Letters, span: tuple[int, int]) -> NDArray[np.int64]:
    """The digits that stand at the same place in every cell. An empty span gives 0."""
    numbers = np.zeros(len(letters), np.int64)
    for place in range(*span):
        numbers *= 10
        numbers += letters[:, place] - ord("0")
    return numbers


def distinct(cells: Cells) -> tuple[Cells, Index]:
    """The different cells, and which of them each row holds. A sample mostly has them all, which saves a sort."""
    found = np.unique(cells[:: len(cells) // _SAMPLE + 1])
    which = np.searchsorted(found[:-1], cells)
    if (missed := found[which] != cells).any():
        found = np.union1d(found, cells[missed])
        which = np.searchsorted(found, cells)
    return found, which


def first_seen(values: NDArray[Any]) -> tuple[Index, Index]:
    """Where each different value first stands, in that order, and which of them each entry is."""
    if values.dtype.kind == "S" and len(values) > _SAMPLE:
        first, which = _by_hash(values)
        if values.itemsize > _WORD and (values[first][which] != values).any():
            _, first, which = np.unique(values, return_index=True, return_inverse=True)
    else:
        _, first, which = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[which]


def _by_hash(cells: Cells) -> tuple[Index, Index]:
    """Numbers sort several times as fast as text. Cells that are longer than one number may, rarely, share a hash."""
    words = cells.astype(f"S{-(-cells.itemsize // _WORD) * _WORD}").view(np.uint64).reshape(len(cells), -1)
    keys = words[:, 0]
    for word in words.T[1:]:
        keys = (keys ^ (keys >> np.uint64(29))) * _ODD + word
    order = np.argsort(keys)
    in_order = keys[order]
    is_new = np.append(True, in_order[1:] != in_order[:-1])
    which = np.empty(len(cells), dtype=int)
    which[order] = np.cumsum(is_new) - 1
    return np.minimum.reduceat(order, np.flatnonzero(is_new)), which


def members(which: Index) -> Iterator[tuple[int, Index]]:
    """Each value of `which`, rising, with the rows that hold it. One sort serves them all."""
    sizes = np.bincount(which)
    rows = np.argsort(which.astype(np.min_scalar_type(len(sizes))), kind="stable")  # small integers sort by radix
    for at, (start, end) in enumerate(pairwise([0, *np.cumsum(sizes).tolist()])):
        if end > start:
            yield at, rows[start:end]
