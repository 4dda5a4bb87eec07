"""Workbooks in which text stays text, through XlsxWriter."""

import io
import math
import re
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from introplan._files.write.files import atomic
from introplan._files.write.formats import Target, name_of
from introplan._files.write.table import Cell, Table, cells_of
from introplan._support import notices
from introplan._support.counting import counted
from introplan._support.errors import LimitError
from introplan._support.remedies import Remedy

MAX_ROWS = 1_048_575  # below the header
MAX_COLUMNS = 16_384
MAX_CELL_LENGTH = 32_767  # in UTF-16

_USE_CSV = "Write a .csv file instead."
_MOST_STREAMED_SHEETS = 20  # each keeps a file open, and macOS allows a process 256
_SAMPLE_ROWS = 200  # that set the widths of the columns
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe-\U0010ffff]")
# XlsxWriter escapes only the first of `_x0041_x0042_`, misses `_x0041` before a control character,
# and in older releases takes `<r>...</r>` for markup.
_MISESCAPED = re.compile(r"_x[0-9A-Fa-f]{4}(?:_x[0-9A-Fa-f]{4}|[\x00-\x1f\ufffe\uffff])|^<r>")
_RUN_ENDS = re.compile(r"([_<>\x00-\x1f\ufffe\uffff])")

# The text format keeps 007 and =1+1 as they are even after an edit.
_TEXT = {"num_format": "@"}
_NUMBER = {"align": "left"}
_PERCENT = {"align": "left", "num_format": "0.0%"}
_HEADING = {"bold": True, "bg_color": "#E8EEF4"}
_MUTED = {"italic": True, "font_color": "#6B7785"}


def check_size(target: Target, rows: int, way_out: str = _USE_CSV) -> None:
    if rows > MAX_ROWS:
        raise _too_large(target, f"{MAX_ROWS:,} rows", way_out)


def _too_large(target: Target, most: str, way_out: str = _USE_CSV) -> LimitError:
    return LimitError(
        f"{name_of(target)}: an xlsx sheet holds at most {most}, and this one needs more. {way_out}"
    )


def write_xlsx(target: Target, tables: Sequence[Table]) -> None:
    from xlsxwriter import Workbook, exceptions

    tables, are_long = zip(*map(_peeked, tables), strict=True)
    # Streaming needs little memory, but stores text in a way that some previews do not show.
    streamed = any(are_long) and len(tables) <= _MOST_STREAMED_SHEETS
    streamed &= not isinstance(target, io.BytesIO)  # streaming goes through temporary files
    with (
        atomic(target) as file,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
    ):
        options = {"constant_memory": streamed, "in_memory": not streamed, "tmpdir": scratch}
        book = _Book(Workbook(file, options), target)
        for name, table in zip(_allowed_names(each.name for each in tables), tables, strict=True):
            book.add_sheet(name, table)
        try:
            book.workbook.close()
        except exceptions.FileSizeError:
            raise _too_large(target, "2 GB of cells") from None
        except exceptions.FileCreateError as error:
            # Let go of the half-written archive, which would complain once its file is closed.
            cause = error.args[0]
            failure = OSError(cause.errno, cause.strerror)
            cause.__traceback__ = error.__traceback__ = None
            raise failure from None
    if book.cut:
        notices.warn(
            f"{name_of(target)}: xlsx allows {MAX_CELL_LENGTH:,} characters in a cell, which cut "
            f"{counted(book.cut, 'cell')} short.",
            Remedy("Write .csv to keep all."),
            code="cell-cut-short",
        )


def _peeked(table: Table) -> tuple[Table, bool]:
    """The same table, and whether it is longer than one batch."""
    batches = iter(table.batches)
    first = list(islice(batches, 2))
    return replace(table, batches=chain(first, batches)), len(first) > 1


class _Book:
    def __init__(self, workbook: Any, target: Target) -> None:
        self.workbook, self._target, self.cut = workbook, target, 0
        style = workbook.add_format
        self._heading, self._caption = style(_TEXT | _HEADING), style(_TEXT | {"bold": True})
        # For plain rows, and then for muted ones.
        self._text, self._number, self._percent = (
            (style(kind), style(kind | _MUTED)) for kind in (_TEXT, _NUMBER, _PERCENT)
        )

    def add_sheet(self, name: str, table: Table) -> None:
        if len(table.header) > MAX_COLUMNS:
            raise _too_large(self._target, f"{MAX_COLUMNS:,} columns")
        sheet = self.workbook.add_worksheet(name)
        rows = chain.from_iterable(
            zip(*map(cells_of, batch), strict=True) for batch in table.batches
        )
        sample = list(islice(rows, _SAMPLE_ROWS))
        self._set_columns(sheet, table, sample)
        for row, line in enumerate(table.caption):
            self._write_text(sheet, row, 0, line, self._caption)
        top = len(table.caption) + bool(table.caption)  # the header's row
        for column, heading in enumerate(table.header):
            self._write_text(sheet, top, column, heading, self._heading)
        last = self._write_rows(sheet, table, chain(sample, rows), top)
        sheet.freeze_panes(top + 1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # ids are text on purpose
        if len(table.header) > 1 and not table.caption:
            sheet.autofilter(top, 0, last, len(table.header) - 1)
        for heading, choices in table.choices.items():
            column = table.header.index(heading)
            hint = f"Choose {', '.join(choices)}, or leave it empty."
            rule = {"validate": "list", "source": list(choices), "error_message": hint}
            sheet.data_validation(top + 1, column, max(top + 1, last), column, rule)

    def _set_columns(self, sheet: Any, table: Table, sample: Sequence[Sequence[Cell]]) -> None:
        for column, heading in enumerate(table.header):
            cells = [row[column] for row in sample]
            lengths = [len(cell) for cell in cells if isinstance(cell, str)]
            width = min(max(len(heading) + 4, max(lengths, default=0) + 3, 10), 70)
            sheet.set_column(column, column, width, self._text[False] if lengths else None)

    def _write_rows(
        self, sheet: Any, table: Table, rows: Iterable[Sequence[Cell]], top: int
    ) -> int:
        """Returns the number of the last row."""
        numbers = [self._percent if n in table.percentages else self._number for n in table.header]
        flag = None if table.muted_unless is None else table.header.index(table.muted_unless)
        row = top
        for row, cells in enumerate(rows, top + 1):
            check_size(self._target, row)
            muted = flag is not None and cells[flag] != "yes"
            for column, cell in enumerate(cells):
                if cell is None or cell == "":
                    continue
                if not isinstance(cell, str) and math.isfinite(cell):
                    # Adding 0 makes True a number.
                    sheet.write_number(row, column, cell + 0, numbers[column][muted])
                else:
                    self._write_text(sheet, row, column, str(cell), self._text[muted])
        return row

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        """Never as a formula or a link, whatever it starts with."""
        if not text.isascii():
            text = text.encode(errors="backslashreplace").decode()  # XML has no lone surrogates
        if 2 * len(text) > MAX_CELL_LENGTH:
            units = text.encode("utf-16-le")
            if len(units) > 2 * MAX_CELL_LENGTH:
                text = units[: 2 * MAX_CELL_LENGTH - 6].decode("utf-16-le", "ignore") + "..."
                self.cut += 1
        if ("_x" in text or "<r>" in text) and _MISESCAPED.search(text):
            # In runs, of which XlsxWriter wants three, no part looks like an escape or markup.
            # A control character in such a text comes out spelled as _x0007_.
            runs = filter(None, _RUN_ENDS.split(text))
            sheet.write_rich_string(row, column, *runs, style)
        else:
            sheet.write_string(row, column, text, style)


def _allowed_names(wanted: Iterable[str]) -> list[str]:
    """Excel takes 31 characters, not all signs, and no two names that differ only in case."""
    names, taken = [], {"history"}  # a name that Excel keeps for itself
    for wish in wanted:
        name = stem = _NOT_IN_SHEET_NAMES.sub("_", wish)[:31].strip("' ") or "_"
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem[:25]} ({copy})"
        taken.add(name.casefold())
        names.append(name)
    return names
