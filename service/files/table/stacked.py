"""Blocks of columns that stand side by side, as one table with each block below the one before."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.types import Index, Mask
from service.files.cells.grid import Cells, Grid, clipped
from service.files.table.column import Column
from service.files.table.table import Table


class Block(NamedTuple):
    columns: Sequence[Column]
    chosen: Mask
    """The table's rows that hold a unit in it."""
    label: str = ""


def stacked(table: Table, blocks: list[Block], headings: list[str], label_heading: str) -> Table:
    """Where the blocks have labels, these make a last column."""
    grid = _StackedGrid(table, blocks)
    rows = np.arange(len(grid.filled))
    if any(block.label for block in blocks):
        headings = [*headings, label_heading]
    columns = [Column(grid, rows, at, heading, rows) for at, heading in enumerate(headings)]
    return replace(table, grid=grid, rows=rows, columns=columns)


class _StackedGrid(Grid):
    """Its rows keep the numbers that they have in the file."""

    def __init__(self, table: Table, blocks: list[Block]) -> None:
        self._grid = table.grid
        self._blocks = blocks
        self._labels = [block.label.encode() for block in blocks]
        self._label_column = len(blocks[0].columns)
        self._source_row = np.concatenate([table.rows[block.chosen] for block in blocks])
        self._block = np.repeat(np.arange(len(blocks)), [np.count_nonzero(block.chosen) for block in blocks])
        self.source = table.grid.source
        self.widths = np.full(len(self._block), self._label_column + 1)
        self.filled = np.full(len(self._block), True)

    def row(self, row: int) -> list[str]:
        return [self.whole_cell(row, column).decode(errors="replace") for column in range(self._label_column + 1)]

    def column(self, column: int, rows: Index) -> Cells:
        if column == self._label_column:
            labels: Cells = np.array(list(map(clipped, self._labels)))[self._block[rows]]
            return labels
        places = [np.flatnonzero(self._block[rows] == number) for number in range(len(self._blocks))]
        parts = [
            self._grid.column(block.columns[column].index, self._source_row[rows[place]])
            for block, place in zip(self._blocks, places, strict=True)
        ]
        return np.concatenate(parts)[np.argsort(np.concatenate(places))]

    def whole_cell(self, row: int, column: int) -> bytes:
        if column == self._label_column:
            return self._labels[int(self._block[row])]
        block = self._blocks[int(self._block[row])]
        source_row = self._source_row[row]
        source_column = block.columns[column].index
        is_there = source_column < self._grid.widths[source_row]
        return self._grid.whole_cell(source_row, source_column) if is_there else b""

    def row_numbers(self, rows: Index) -> Index:
        return self._grid.row_numbers(self._source_row[rows])
