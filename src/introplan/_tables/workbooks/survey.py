"""A look at a sheet before calamine reads it: how large it will be, and what calamine leaves out.

Calamine lays a sheet out as a full rectangle, with a copy of each text in each cell. It does not
tell of errors, leading zeros or hidden rows.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from introplan._support.arrays import Ints
from introplan._support.counting import counted
from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import doubt
from introplan._tables.cells import UNCALCULATED
from introplan._tables.signatures import AS_WORKBOOK
from introplan._tables.workbooks.values import Cell


@dataclass
class Survey:
    num_rows: int = 0  # up to the last filled cell, or a little further
    num_columns: int = 0
    repeated_text: int = 0  # bytes, over the cells whose text the file holds only once
    texts: dict[Cell, str] = field(default_factory=dict)  # where the value is not what is shown
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)

    def note_filled(self, row: int, column: int) -> None:
        self.num_rows = max(self.num_rows, row + 1)
        self.num_columns = max(self.num_columns, column + 1)

    def correct(self, name: str, table: dict[int, list[str]]) -> None:
        """`table` has the rows that are not empty."""
        for (row, column), text in self.texts.items():
            _put(table.setdefault(row, []), column, text)
        last_row = max(table, default=0)
        spans = [
            (first, column, range(first + 1, min(last, last_row) + 1))
            for (first, column), (last, last_column) in self.merged
            if column == last_column and column < len(table.get(first, ()))
        ]
        size = sum(map(len, table.values()))
        limits.check_spread(name, sum(len(rows) for *_, rows in spans), size)
        for first, column, rows in spans:
            for row in filter(table.__contains__, rows):
                _put(table[row], column, table[first][column])

    def report(self, name: str, filled_lines: Ints) -> None:
        if rows := [row for (row, _), text in self.texts.items() if text == UNCALCULATED]:
            cause = "a formula was saved without its result."
            doubt("uncalculated-formula", Place(name, min(rows) + 1, "row"), cause, AS_WORKBOOK)
        if rows := sorted(self.hidden_rows.intersection((filled_lines - 1).tolist())):
            cause = f"read {counted(len(rows), 'hidden row')} too."
            way_out = "To leave a row out, delete it."
            doubt("hidden-rows", Place(name, rows[0] + 1, "row"), cause, way_out)


def check_sizes(source: str, surveys: Iterable[Survey], size: int) -> None:
    """The sheets of a workbook of `size` bytes share the limits, since all may be held at once."""
    area = text = 0
    for survey in surveys:
        limits.check_count(source, survey.num_rows, limits.SHEET_ROWS, "rows", limits.USE_CSV)
        area, text = area + survey.num_rows * survey.num_columns, text + survey.repeated_text
    way_out = "Delete any cell that lies far from the others, or save the sheet as CSV."
    limits.check_count(source, area, limits.SHEET_CELLS, "cells in a workbook", way_out)
    limits.check_spread(source, area, size, way_out)
    limits.check_repeated_text(source, text)


def _put(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text
