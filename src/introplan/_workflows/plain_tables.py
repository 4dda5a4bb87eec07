"""Tables of plain text to and from bytes in memory, for a front end that keeps no files."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from introplan._files.write import write_xlsx
from introplan._files.write.table import Cell, Table, batches_of
from introplan._tables.cell_text import guard, unguard
from introplan._tables.inputs import read_cells
from introplan._tables.limits import memory_guard
from introplan._tables.options import ReadOptions
from introplan._tables.source import load


class NamedBytes(io.BytesIO):
    def __init__(self, name: str, content: bytes = b"") -> None:
        super().__init__(content)
        self.name = name


@dataclass(frozen=True)
class Tab:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """With every cell in quotes, so that no reader has a separator to guess."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(guard, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def csv_rows(file: NamedBytes) -> list[tuple[int, list[str]]]:
    """Each row that is not empty with its line, even after a spreadsheet has saved the file."""
    options = ReadOptions(has_flags=False)
    with memory_guard(file.name):
        cells = read_cells(load(file), options, lambda row: 0, one_column_ok=True)
    return [(int(cells.lines[at]), list(map(unguard, cells.row(at)))) for at in range(len(cells))]


def workbook_bytes(tabs: Iterable[Tab]) -> bytes:
    tables = [Table(tab.header, batches_of(tab.rows), tab.name) for tab in tabs]
    write_xlsx(file := NamedBytes("workbook.xlsx"), tables)
    return file.getvalue()
