"""A table with a header, whatever it holds and wherever it came from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError, suggestion
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables import limits
from introplan._tables.advice import bad_file, both_columns, by_hand, doubt, note, refusal, setting
from introplan._tables.cell_text import shown, unguard
from introplan._tables.cells import NUMBER, UNCALCULATED, Cells, clean, listed, merged, used
from introplan._tables.headings import HEADER_SEARCH_ROWS, HeaderScore, name_key
from introplan._tables.numbers import is_number, parse_numbers
from introplan._tables.options import ReadOptions
from introplan._tables.typed.columns import Columns, common_type

SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns, of a text file or of typed data. Columns and rows are counted from 0."""

    header: tuple[str, ...]  # an unnamed column has the empty name
    rows: Cells | Columns  # under the header
    options: ReadOptions

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def cells(self) -> Cells:
        """Typed data is turned into text for this, so ask a sample and not a long table."""
        return self.rows if isinstance(self.rows, Cells) else self.rows.cells

    @property
    def is_typed(self) -> bool:
        return isinstance(self.rows, Columns)

    @property
    def source(self) -> str:
        return self.rows.source

    @property
    def lines(self) -> Ints:
        return self.rows.lines

    def place(self, row: int) -> Place:
        """Such as ``people.csv, line 3``."""
        return self.rows.place(row)

    def title(self, column: int) -> str:
        """What messages call a column."""
        return f"column {listed([self.header[column] or column + 1])}"

    def take(self, rows: slice | Ints | Flags) -> Self:
        return replace(self, rows=self.rows.take(rows))

    def head(self) -> Self:
        """The top rows, from which layouts are guessed."""
        return self.take(slice(SAMPLE_ROWS))

    def sample(self, column: int) -> list[str]:
        """The filled cells near the top of a column."""
        return list(filter(None, self.head().text(column)))

    def filled(self, column: int) -> Flags:
        return self.rows.filled(column)

    def is_empty(self, column: int) -> bool:
        return not (self.head().filled(column).any() or self.filled(column).any())

    def id_type(self, *columns: int) -> str:
        """Arrow's name for a type that holds all these columns; empty for a text file."""
        if isinstance(self.rows, Cells):
            return ""
        return common_type([self.rows.store.type_of(column) for column in columns])

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is there, in any case and spacing."""
        for name in names:
            found = [at for at, have in enumerate(self.header) if name_key(have) == name_key(name)]
            if len(found) > 1:
                found = [at for at in found if self.header[at] == name] or found
            if len(found) > 1:
                cause = f"columns {found[0] + 1} and {found[1] + 1} are both named {name!r}."
                raise refusal("column-twice", self.source, cause, "Rename or remove one.")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> int:
        if (column := self.find(*names)) is None:
            fault = f"has no column {names[0]!r}, only {listed(self.header)}."
            way_out = f"Add or rename one.{suggestion(names[0], self.header)}"
            raise bad_file("missing-column", self.source, fault, way_out)
        return column

    def text(self, column: int) -> list[str]:
        if isinstance(self.rows, Cells):
            return list(map(self.rows.texts.__getitem__, self.rows.column(column).tolist()))
        texts, codes = self.rows.coded([column])
        return list(map(texts.__getitem__, codes.ravel().tolist()))

    def exact_text(self, column: int) -> list[str]:
        """Without the apostrophe that guards a formula in CSV."""
        return list(map(unguard, self.text(column))) if self.rows.separator else self.text(column)

    def ids(self, column: int) -> list[str]:
        labels, codes = self.coded_ids(column)
        return list(map(labels.__getitem__, codes.ravel().tolist()))

    def coded(self, *columns: int) -> tuple[list[str], Ints]:
        """The distinct texts in some columns, and a row of positions among them for each row."""
        texts, codes = self.rows.coded(columns)
        if self.rows.separator and "\n'" in "\n".join(["", *texts]):
            return merged(list(map(unguard, texts)), codes)
        return texts, codes

    def coded_ids(self, *columns: int) -> tuple[list[str], Ints]:
        """The same, where every cell has to name somebody."""
        self.check_ids(columns, *(found := self.coded(*columns)))
        return found

    def check_ids(self, columns: Sequence[int], labels: list[str], codes: Ints) -> None:
        for text in ("", NUMBER, UNCALCULATED):
            if text in labels:
                row, at = divmod(int((codes == labels.index(text)).argmax()), len(columns))
                raise self.missing_id(row, columns[at], text)

    def missing_id(self, row: int, column: int, text: str = "") -> InputError:
        if text == NUMBER:
            cause = f"{self.title(column)} holds fractions, which are no ids."
            way_out = setting(f"Name the people's columns with {both_columns()}.", "a_column")
        elif text == UNCALCULATED:
            cause = "an id is a formula that was saved without its result."
            way_out = by_hand("Open the file in a spreadsheet and save it again.")
        else:
            within = "" if self.is_typed else f" in the row {listed(self.cells.row(row), 4)}"
            cause = f"{self.title(column)} is empty{within}."
            way_out = by_hand("Fill in the id, or remove the row.")
        return refusal("missing-id", self.place(row), cause, way_out)

    def numbers(
        self, column: int, *, low: float = -math.inf, high: float = math.inf, whole: bool = False
    ) -> Floats:
        """A column's numbers, with NaN for its empty cells."""
        numbers = self.parsed_column(column, high)
        valid = (low <= numbers) & (numbers <= high) & np.isfinite(numbers)
        if whole:
            valid &= numbers == np.floor(numbers)
        if valid.all() or not (invalid := ~valid & self.filled(column)).any():
            return numbers
        row = int(invalid.argmax())
        wanted = "a whole number" if whole else "a number"
        if (low, high, whole) == (0, 1, False):
            wanted = "a chance from 0 to 1, such as 0.5 or 50%"
        elif numbers[row] > high:
            wanted += f" up to {high:g}"
        elif low > -math.inf:
            wanted += f" from {low:g} up"
        held = shown(float(numbers[row])) if self.is_typed else self.cells.row(row)[column]
        held = held or self.take(slice(row, row + 1)).text(column)[0]
        cause = f"{self.title(column)} holds {listed([held])}."
        raise refusal("bad-number", self.place(row), cause, f"Write {wanted}, or leave it empty.")

    def parsed_column(self, column: int, high: float = math.inf) -> Floats:
        """The number in each cell, or NaN."""
        if isinstance(self.rows, Cells):
            return self.parsed(self.rows.column(column), high, self.rows.start + column)
        if self.rows.is_numeric(column):
            return self.rows.numbers(column)
        return self._spelt(*self.rows.coded([column]), high).ravel()

    def parsed(self, codes: Ints, high: float = math.inf, cells: Ints | None = None) -> Floats:
        """The number in each cell, or NaN. `cells` are their positions, for `Cells.numbers`."""
        numbers = self._spelt(*used(self.cells.texts, codes), high)
        if cells is not None and (is_kept := codes == self.cells.number_code).any():
            numbers[is_kept] = self.cells.numbers_at(cells[is_kept])
        return numbers

    def _spelt(self, texts: list[str], at: Ints, high: float) -> Floats:
        """The texts as numbers. The other cells show whether 1,234 is small or large."""
        if NUMBER in texts:
            texts = [text.replace(NUMBER, "") for text in texts]
        if self.options.decimal and self.rows.separator:
            return parse_numbers(texts, "." if self.options.decimal == "point" else ",")[at]
        point = parse_numbers(texts, ".")
        if self.rows.separator != ";" and "," not in "".join(texts):
            return point[at]
        comma = parse_numbers(texts, ",")
        only_point = np.isnan(comma) & ~np.isnan(point)
        only_comma = np.isnan(point) & ~np.isnan(comma)
        numbers = np.where(only_point, point, comma)
        if (unclear := np.abs(point - comma) > 0).any():
            if high <= 1:
                numbers[unclear] = np.minimum(point, comma)[unclear]
            elif only_point.any() != only_comma.any():
                numbers[unclear] = (point if only_point.any() else comma)[unclear]
            else:
                text = int(unclear.argmax())
                small, large = sorted([point[text], comma[text]])
                marks = f"{option('decimal', 'point')} or {option('decimal', 'comma')}"
                advice = "Write it with no thousands mark or with a fourth decimal"
                way_out = Remedy(f"{advice}{self.options.or_flag(marks)}.", f"{advice}.", "decimal")
                place = self.place(self._first_row_with(texts[text], at == text))
                cause = f"{texts[text]!r} may mean {small:g} or {large:g}."
                raise refusal("unclear-number", place, cause, way_out)
        return numbers[at]

    def _first_row_with(self, text: str, holds: Flags) -> int:
        if not isinstance(self.rows, Cells):
            return int(holds.argmax())
        cell = int((self.rows.codes == self.rows.texts.index(text)).argmax())
        return max(int(np.searchsorted(self.rows.start, cell, "right")) - 1, 0)


def best_header_row(cells: Cells, score: HeaderScore) -> int | None:
    """The first of the top rows that scores highest, if any scores."""
    scores = [score(row) for row in cells.top(HEADER_SEARCH_ROWS)]
    return scores.index(max(scores)) if any(scores) else None


def first_full_row(cells: Cells) -> int:
    """The first row after any titles, which are rows with one filled cell above a wider table."""
    filled = [sum(map(bool, row)) for row in cells.top(HEADER_SEARCH_ROWS)]
    return next((row for row, count in enumerate(filled) if count > 1), 0)


def named_table(cells: Cells, options: ReadOptions, score: HeaderScore) -> Table | None:
    """The table, if its format or its last comment names the columns: ``# source target``."""
    if cells.named:
        return table_under(cells, 0, options)
    if not cells.comments or best_header_row(cells, score) is not None:
        return None
    names = cells.comments[-1].lstrip("#% ").split(cells.separator.strip() or None)
    if not score(names) or (len(cells) and len(names) != cells.width.max()):
        return None
    return Table(tuple(map(clean, names)), cells, options)


def table_under(
    cells: Cells, header_row: int, options: ReadOptions, *, third_column_ok: bool = False
) -> Table:
    """The table whose header is this row."""
    if not len(cells):
        way_out = "Add a header and rows under it."
        raise bad_file("empty-file", cells.source, "holds only comments.", way_out)
    could_be_rows = header_row > first_full_row(cells) and cells.width[0] == cells.width[header_row]
    report_titles(cells, header_row, sure=not could_be_rows)
    header = cells.row(header_row)
    body = cells.take(slice(header_row + 1, None))
    width = int(body.width.max(initial=0))
    too_wide = (body.width > len(header)) & (body.written_width > cells.written_width[header_row])
    if third_column_ok and len(header) == 2 and (body.width == 3).all():  # two ids, and a number
        too_wide &= not all(is_number(row[2]) for row in body.top(HEADER_SEARCH_ROWS))
    if cells.separator and too_wide.any():
        row = int(too_wide.argmax())
        cause = f"the row {listed(body.row(row), 5)} has {body.width[row]} cells, but the header"
        way_out = f"Put quotes around a name or number that holds {cells.separator!r}, or name"
        way_out += " every column."
        raise refusal("bad-row", body.place(row), f"{cause} has {len(header)}.", way_out)
    limits.check_count(cells.source, len(header) * len(body), limits.CELLS, "cells")
    return Table((*header, *[""] * (width - len(header))), body, options)


def report_titles(cells: Cells, rows: int, *, sure: bool) -> None:
    if rows:
        cause = f"skipped {counted(rows, cells.unit)} above the table as a title, starting with"
        cause += f" {listed(filter(None, cells.row(0)), 3)}."
        (note if sure else doubt)("skipped-title", cells.place(0), cause)


def doubt_overflow(table: Table, columns: Sequence[int]) -> None:
    """A list may run on from the last of these columns into cells that have no heading."""
    last = max(columns)
    if not table.header[last] or table.header[last + 1 : last + 2] != ("",):
        return
    further = table.filled(last + 1)
    if further.any() and table.filled(last)[further].all():
        cause = f"the cells to the right of {table.title(last)} have no heading, and were not used."
        way_out = "If they go on with that answer, use the headings Choice 1, Choice 2 etc."
        way_out += " If not, give them a heading of their own."
        doubt("unused-column", table.place(int(further.argmax())), cause, way_out)
