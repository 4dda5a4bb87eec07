"""Sign-up sheets, from files, frames or rows in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from introplan._people.setup import Roles, Setup, Text
from introplan._people.sheets.form import Form
from introplan._people.sheets.headers import columns_named, form_of, tells_people_apart
from introplan._support.remedies import Remedy
from introplan._tables import limits
from introplan._tables.advice import refusal
from introplan._tables.cells import CellCollector, Cells
from introplan._tables.inputs import is_table, opened, read_cells, tab_names, title_of
from introplan._tables.options import ReadOptions
from introplan._tables.source import Source
from introplan._tables.table import Table


@dataclass(frozen=True)
class Sheet:
    """Rows in memory, under one row of distinct headings."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    roles: Roles | None = None  # None to have them guessed
    keys: Sequence[str] | None = None  # per row; if given, they alone say who is who
    lines: Sequence[int] | None = None  # per row, its number in messages
    tab: str = ""
    aliases: Mapping[str, Sequence[str]] | None = None  # by key: earlier names and addresses


def open_forms(
    given: Sequence[Any], tabs: str | Sequence[str] | None, options: ReadOptions, setup: Setup
) -> list[Form]:
    """One sheet, or one for each side. The setup helps to find the tab that is meant."""
    labels = ["the frame"] if len(given) == 1 else ["the first frame", "the second frame"]
    files = [_opened(each, options, label) for each, label in zip(given, labels, strict=True)]
    names: list[str | None] = [tabs] if isinstance(tabs, str) else list(tabs or ())
    if len(names) > 2:
        way_out = Remedy("Name one, or one for each side.")
        raise refusal("bad-option", None, f"{len(names)} tabs are named.", way_out)
    if len(names) == 2:
        files = (files * 2)[:2]
    elif names and len(files) == 2:  # it belongs to whichever is a workbook
        books = [isinstance(each, Source) and bool(tab_names(each)) for each in files]
        names = [names[0] if is_book or not any(books) else None for is_book in books]
    tabbed = zip(files, names or [None] * 2, strict=False)
    return [_without_ignored(_form(f, replace(options, sheet=tab), setup)) for f, tab in tabbed]


def cells_of(name: str, rows: Sequence[Sequence[str]]) -> Cells:
    """The lines are the rows' positions, from 1."""
    collector = CellCollector(name)
    collector.add_rows(enumerate(rows, 1))
    return collector.finish(unit="row")


def _opened(given: Any, options: ReadOptions, label: str) -> Sheet | Source | Table:
    if isinstance(given, Sheet | Source):
        return given
    if not is_table(given):
        cause = "A sheet is a path, an open binary file or a data frame, not a"
        raise refusal("not-a-sheet", None, f"{cause} {type(given).__name__}.")
    with limits.memory_guard(title_of(given, label)):
        return opened(given, options, label)


def _form(given: Sheet | Source | Table, options: ReadOptions, setup: Setup) -> Form:
    if isinstance(given, Sheet):
        return _form_of_values(given, setup)
    if isinstance(given, Table):
        return Form(Table(given.header, given.cells, options), setup)

    def score(row: Sequence[str]) -> int:
        return columns_named(setup, row) + tells_people_apart(row)

    with limits.memory_guard(given.name):
        return form_of(read_cells(given, options, score, one_column_ok=True), options, setup)


def _form_of_values(sheet: Sheet, setup: Setup) -> Form:
    # The first row keeps an empty first column from being taken for a margin.
    cells = cells_of(sheet.name, [["-"], *sheet.rows]).take(slice(1, None))
    origin = cells.lines - 2
    if sheet.lines is not None:
        numbers = [*sheet.lines, *range(len(sheet.lines) + 2, len(sheet.rows) + 2)]
        cells = replace(cells, lines=np.array(numbers, np.int64)[origin])
    if (roles := sheet.roles) is not None:
        own = {key: short for key, short in setup.columns.items() if key != "capacity"}
        own |= {"capacity": Text(roles.capacity)} if roles.capacity else {}
        setup = replace(setup, columns=own, id=tuple(map(Text, roles.id)))
    table = Table(tuple(sheet.header), cells, ReadOptions(has_flags=False))
    return Form(table, setup, (), roles, sheet.keys, origin, sheet.aliases or {})


def _without_ignored(form: Form) -> Form:
    """A column with no heading is found by no rule, and nothing is guessed about it."""
    if not (hidden := form.columns_of(form.setup.ignored)):
        return form
    header, questions = (
        tuple("" if at in hidden else heading for at, heading in enumerate(own))
        for own in (form.table.header, form.questions)
    )
    return replace(form, table=replace(form.table, header=header), questions=questions)
