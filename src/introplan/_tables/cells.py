"""Rows of text, as every kind of table file is first read.

Each distinct text is kept once and cells hold its number, so the work that needs Python (trimming,
parsing) is done per distinct text. Rows lie end to end, so one very wide row costs only itself.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any, Self, TypeVar

import numpy as np

from introplan._support.arrays import Flags, Floats, Ints, offsets
from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import bad_file

BLANK = 0  # the code of the empty text
UNCALCULATED = "(a formula without its result)"

# The text of a cell whose number is in `Cells.numbers`. Scores are nearly all distinct, and a
# string for each would take ten times the memory.
NUMBER = "\x01"
ROWS_AS_TEXT = 1000  # the top rows keep their text, since the layout is guessed from them

_Label = TypeVar("_Label", bound=Hashable)
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060"


def clean(text: str) -> str:
    """Without surrounding spaces or invisible marks, and in one Unicode form."""
    text = text.strip()
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.strip(_INVISIBLE).strip())


def cleaned(texts: Sequence[str]) -> list[str]:
    return list(map(str.strip if all(map(str.isascii, texts)) else clean, texts))


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message, in quotes, and cut short if they are many or long."""
    return some([text if len(text) < 60 else f"{text[:55]}..." for text in map(repr, names)], most)


def some(items: Sequence[str], most: int = 50) -> str:
    """The first items, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if items[most:] else "")


def numbering() -> defaultdict[Any, int]:
    """A mapping that gives each new key the next number."""
    return defaultdict(count().__next__)


def numbered(labels: Sequence[Any], number_of: defaultdict[Any, int]) -> Ints:
    return np.fromiter(map(number_of.__getitem__, labels), np.int32, len(labels))


def merged(labels: Sequence[_Label], codes: Ints) -> tuple[list[_Label], Ints]:
    """The same cells, with equal labels under one code."""
    number_of = numbering()
    renumbered = numbered(labels, number_of)
    return list(number_of), renumbered[codes]


def used(labels: Sequence[_Label], codes: Ints) -> tuple[list[_Label], Ints]:
    """The labels that these codes use, and the codes as positions among those."""
    is_used = np.zeros(len(labels), np.bool_)
    is_used[codes] = True
    kept = list(map(labels.__getitem__, np.flatnonzero(is_used).tolist()))
    return kept, (np.cumsum(is_used, dtype=np.int32) - 1)[codes]


@dataclass(frozen=True, eq=False)
class Cells:
    """The rows that are not empty. A row ends with its last filled cell."""

    source: str
    texts: list[str]  # distinct and cleaned
    codes: Ints  # per cell
    # One entry per row.
    start: Ints
    width: Ints
    written_width: Ints  # with the empty cells at the end
    lines: Ints

    unit: str = "line"  # what `lines` counts
    separator: str = ""  # empty unless the file is text, whose numbers are spelt in a local way
    comments: tuple[str, ...] = ()  # the comment lines at the top
    named: bool = False  # the format says that the first row names the columns
    number_code: int = -1  # the code of NUMBER, if any cell has it
    numbers: Floats | None = None  # one for each such cell, in the order of `codes`

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> Place:
        return Place(self.source, int(self.lines[row]), self.unit)

    def row(self, row: int) -> list[str]:
        codes = self.codes[self.start[row] : self.start[row] + self.width[row]]
        texts = list(map(self.texts.__getitem__, codes.tolist()))
        if len(kept := np.flatnonzero(codes == self.number_code)):
            for at, number in zip(kept, self.numbers_at(self.start[row] + kept), strict=True):
                texts[at] = str(number)
        return texts

    def numbers_at(self, cells: Ints) -> Floats:
        """The numbers at these positions in `codes`, each of which holds NUMBER."""
        assert self.numbers is not None
        return self.numbers[np.searchsorted(self._number_cells, cells)]

    @cached_property
    def _number_cells(self) -> Ints:
        return np.flatnonzero(self.codes == self.number_code)

    def top(self, rows: int) -> list[list[str]]:
        return [self.row(row) for row in range(min(rows, len(self)))]

    def column(self, column: int) -> Ints:
        codes: Ints = self.codes.take(self.start + column, mode="clip")
        codes[self.width <= column] = BLANK
        return codes

    def filled(self, column: int) -> Flags:
        filled: Flags = self.column(column) != BLANK
        return filled

    def coded(self, columns: Sequence[int]) -> tuple[list[str], Ints]:
        return used(self.texts, np.column_stack([self.column(column) for column in columns]))

    def take(self, rows: slice | Ints | Flags) -> Self:
        per_row = ("start", "width", "written_width", "lines")
        return replace(self, **{name: getattr(self, name)[rows] for name in per_row})

    def of_columns(self, columns: Mapping[int, list[str] | None]) -> Self:
        """The same rows with only these columns. A list gives a column other texts."""
        numbered(self.texts, code_of := numbering())
        own = [
            self.column(at) if new is None else numbered(new, code_of)
            for at, new in columns.items()
        ]
        codes, width = np.ravel(own, "F"), np.full(len(self), len(columns), np.int32)
        cells = replace(self, start=offsets(width)[:-1], width=width, written_width=width)
        if self.numbers is not None:
            before = np.add.outer(self.start, list(columns)).ravel()
            cells = replace(cells, numbers=self.numbers_at(before[codes == self.number_code]))
        return replace(cells, texts=list(code_of), codes=codes)

    def without_margin(self) -> Self:
        """Without the empty columns at the left."""
        filled = np.flatnonzero(self.codes)
        margin = (filled[np.searchsorted(filled, self.start)] - self.start).min(initial=2**30)
        return replace(self, start=self.start + margin, width=self.width - margin)


class CellCollector:
    """Gathers rows a batch at a time, so that only one batch is ever held as Python objects."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._code_of = numbering()
        self._code_of[""]
        self._num_cells = 0
        self._codes: list[Ints] = [np.zeros(0, np.int32)]
        self._widths: list[Ints] = [np.zeros(0, np.int32)]
        self._lines: list[Ints] = [np.zeros(0, np.int32)]

    def codes_of(self, texts: Sequence[str]) -> Ints:
        return numbered(texts, self._code_of)

    def add_codes(self, codes: Ints, widths: Any, lines: Any, gaps: bool = True) -> None:
        """Add rows, given end to end. Without `gaps`, empty cells are dropped from each row."""
        widths, lines = np.asarray(widths, np.int32), np.asarray(lines, np.int32)
        limits.check_count(self.source, int(widths.max(initial=0)), limits.COLUMNS, "columns")
        if not codes.all():
            filled = np.diff(offsets((codes != BLANK).view(np.int8))[offsets(widths)])
            codes = codes[np.repeat(filled > 0, widths) if gaps else codes != BLANK]
            widths, lines = (widths if gaps else filled)[filled > 0], lines[filled > 0]
        self._num_cells += len(codes)
        limits.check_count(self.source, self._num_cells, limits.CELLS, "cells")
        self._codes.append(codes)
        self._widths.append(widths)
        self._lines.append(lines)

    def add_rows(self, rows: Iterable[tuple[int, Sequence[str]]], gaps: bool = True) -> None:
        """Add rows, each given with its line."""
        texts: list[str] = []
        widths: list[int] = []
        lines: list[int] = []
        for line, row in rows:
            texts += row
            widths.append(len(row))
            lines.append(line)
            if len(texts) > 2**16 or len(lines) > 2**16:
                self.add_codes(self.codes_of(texts), widths, lines, gaps)
                texts, widths, lines = [], [], []
        self.add_codes(self.codes_of(texts), widths, lines, gaps)

    def finish(self, **facts: Any) -> Cells:
        raw = list(self._code_of)
        self._code_of.clear()
        codes, width, lines = map(np.concatenate, (self._codes, self._widths, self._lines))
        texts = cleaned(raw)
        if texts != raw:
            texts, codes = merged(texts, codes)
        bounds, written = offsets(width), width
        if not codes.all():
            last_filled = np.concatenate([[-1], np.flatnonzero(codes)])
            last_filled = last_filled[np.searchsorted(last_filled, bounds[1:]) - 1]
            width = (last_filled + 1 - bounds[:-1]).astype(np.int32)
        cells = Cells(self.source, texts, codes, bounds[:-1], width, written, lines, **facts)
        if cells.numbers is not None:
            cells = replace(cells, number_code=texts.index(NUMBER))
            if np.count_nonzero(codes == cells.number_code) != len(facts["numbers"]):
                fault = "holds a cell of binary data."
                raise bad_file("not-text", self.source, fault, "Remove it.")
        if not (width > 0).all():
            cells = cells.take(width > 0)
        return cells.without_margin() if len(cells) and not cells.column(0).any() else cells
