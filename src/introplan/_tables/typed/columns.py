"""Rows of typed data. A column is read when it is asked for, with no Python object per row."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from introplan._model.pair_list import place_of
from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.remedies import Place
from introplan._tables import cells, limits
from introplan._tables.cell_text import shown
from introplan._tables.cells import BLANK, NUMBER, ROWS_AS_TEXT, CellCollector, Cells


class Store(ABC):
    """The columns of one table, as their own library holds them."""

    name: str  # for messages
    header: tuple[str, ...]
    parts: tuple[tuple[int, str], ...] = ()  # as in `PairList`
    folder_columns: tuple[str, ...] = ()  # those that stand in the names of folders

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def head(self, rows: int) -> "Store":
        """The first rows, in memory."""

    @abstractmethod
    def type_of(self, column: int) -> str:
        """Arrow's name for the column's type. Python objects count as text."""

    @abstractmethod
    def numbers(self, column: int) -> Floats:
        """A column of a numeric type, with NaN for what is missing."""

    @abstractmethod
    def values(self, column: int) -> tuple[list[Any], Ints]:
        """The distinct values, None for a missing one, and each row's position among them."""

    def texts(self, column: int) -> tuple[list[str], Ints]:
        """The same, as the texts that a CSV file would hold."""
        values, codes = self.values(column)
        return list(map(shown, values)), codes

    def coded_integers(self, columns: Sequence[int]) -> tuple[list[str], Ints] | None:
        """A quicker `Columns.coded`, if the columns hold whole numbers and the store has one."""
        return None

    def is_complete(self, column: int) -> bool:
        """Whether it is known, without reading the column, that no cell of it is empty."""
        return False

    def with_index(self) -> "Store":
        """With the levels of a pandas index that have names, as columns."""
        return self


def is_integer(kind: str) -> bool:
    return kind.removeprefix("u").removeprefix("int").isdecimal()


def is_numeric(kind: str) -> bool:
    return is_integer(kind) or kind.startswith(("double", "float", "halffloat", "decimal", "bool"))


def common_type(kinds: Sequence[str]) -> str:
    """The type that holds the ids of all these columns."""
    if len(set(kinds)) == 1:
        return kinds[0]
    if not all(map(is_integer, kinds)):
        # pandas turns a column of whole numbers into floats as soon as one is missing.
        return "number" if all(map(is_numeric, kinds)) else "string"
    return "uint64" if "uint64" in kinds else np.result_type(*kinds).name


@dataclass(frozen=True, eq=False)
class Columns:
    """Some rows of a store. It stands in for `Cells` under a `Table`."""

    store: Store
    kept: Ints | None = None  # the rows of the store; None for all
    _texts: dict[int, tuple[list[str], Ints]] = field(default_factory=dict, repr=False)
    untrimmed: dict[str, str] = field(default_factory=dict)  # for the texts that `clean` changed

    unit = "row"
    separator = ""

    def __len__(self) -> int:
        return len(self.store if self.kept is None else self.kept)

    @property
    def source(self) -> str:
        return self.store.name

    @property
    def lines(self) -> Ints:
        return np.arange(1, len(self) + 1, dtype=np.int32) if self.kept is None else self.kept + 1

    def place(self, row: int) -> Place:
        line = 1 + int(row if self.kept is None else self.kept[row])
        return place_of(self.source, line, self.unit, self.store.parts)

    def take(self, rows: slice | Ints | Flags) -> Self:
        if isinstance(rows, slice) and self.kept is None:
            kept = np.arange(*rows.indices(len(self)), dtype=np.int32)
        else:
            kept = self.lines[rows] - 1
        if (last := int(kept.max(initial=0))) < ROWS_AS_TEXT < len(self.store):
            head = self.store.head(last + 1)  # a sample reads no more than itself
            return replace(self, store=head, kept=kept, _texts={})
        return replace(self, kept=kept)

    def without_empty_rows(self) -> Self:
        """As in a text file. It takes one column to find that there are none."""
        if any(map(self.store.is_complete, range(len(self.store.header)))):
            return self
        is_empty = np.ones(len(self), np.bool_)
        for column in sorted(range(len(self.store.header)), key=lambda at: not self.is_numeric(at)):
            is_empty &= ~self.filled(column)
            if not is_empty.any():
                return self
        return self.take(~is_empty)

    def is_numeric(self, column: int) -> bool:
        return is_numeric(self.store.type_of(column))

    def numbers(self, column: int) -> Floats:
        numbers = self.store.numbers(column)
        return numbers if self.kept is None else numbers[self.kept]

    def filled(self, column: int) -> Flags:
        if self.is_numeric(column):
            return ~np.isnan(self.numbers(column))
        texts, codes = self._texts_of(column)
        return np.fromiter(map(bool, texts), np.bool_, len(texts))[codes]

    def values(self, column: int) -> tuple[list[Any], Ints]:
        return self._own(*self.store.values(column))

    def coded(self, columns: Sequence[int]) -> tuple[list[str], Ints]:
        if found := self.store.coded_integers(columns):
            return self._own(*found)
        number_of = cells.numbering()
        codes = np.empty((len(self), len(columns)), np.int32)
        for at, column in enumerate(columns):
            texts, own = self._texts_of(column)
            codes[:, at] = cells.numbered(texts, number_of)[own]
        return list(number_of), codes

    @cached_property
    def cells(self) -> Cells:
        """Every column as text, which is slow for many rows."""
        rows = self.with_header()  # a header of empty names takes no row
        return rows.take(rows.lines > 0)

    def with_header(self, *, parse_scores: bool = False) -> Cells:
        """The column names as the first row, and then the rows as text.

        With `parse_scores`, fractions below the top rows come as `Cells.numbers`.
        """
        rows, width = len(self), len(self.store.header)
        limits.check_count(self.source, rows * width, limits.CELLS, "cells")
        whole = Columns(self.store.head(len(self.store)), self.kept)
        top = whole.take(slice(ROWS_AS_TEXT))
        collector, codes = CellCollector(self.source), np.empty((rows, width), np.int32)
        collector.add_rows([(0, self.store.header)])
        scores = []
        for column in range(width):
            if parse_scores and rows > len(top) and top.holds_fractions(column):
                scores.append(whole.numbers(column)[len(top) :])
                number_code = collector.codes_of([NUMBER])[0]
                codes[len(top) :, column] = np.where(np.isnan(scores[-1]), BLANK, number_code)
                texts, own = top._texts_of(column)
            else:
                texts, own = whole._texts_of(column)
                whole._texts.clear()
            codes[: len(own), column] = collector.codes_of(texts)[own]
        collector.add_codes(codes.ravel(), np.full(rows, width), self.lines)
        by_row = np.ravel(scores, "F")
        numbers = by_row[~np.isnan(by_row)] if scores else None
        return collector.finish(unit=self.unit, named=True, numbers=numbers)

    def holds_fractions(self, column: int) -> bool:
        """Going by the top rows, which are read only if the column's type allows fractions."""
        if not self.is_numeric(column) or is_integer(self.store.type_of(column)):
            return False
        numbers = self.take(slice(ROWS_AS_TEXT)).numbers(column)
        return bool((np.floor(numbers) < numbers).any())

    def _texts_of(self, column: int) -> tuple[list[str], Ints]:
        if column not in self._texts:
            texts, codes = self.store.texts(column)
            if not self.is_numeric(column) and (trimmed := cells.cleaned(texts)) != texts:
                changes = zip(trimmed, texts, strict=True)
                self.untrimmed.update((new, old) for new, old in changes if new != old)
                texts = trimmed
            self._texts[column] = texts, codes
        return self._own(*self._texts[column])

    def _own(self, labels: list[Any], codes: Ints) -> tuple[list[Any], Ints]:
        return (labels, codes) if self.kept is None else cells.used(labels, codes[self.kept])
