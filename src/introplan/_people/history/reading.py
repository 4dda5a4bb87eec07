"""From a file or a frame to a history: its tabs, its header and its outcomes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from introplan._people.dates import names_occasion, readings
from introplan._people.history import layouts
from introplan._people.history.table import (
    HistoryTable,
    Meanings,
    column_of_outcomes,
    date_column,
    throughout,
    with_outcomes,
)
from introplan._people.names.resolver import Resolver
from introplan._support import notices
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._tables import limits
from introplan._tables.advice import doubt, note, warn
from introplan._tables.cells import listed
from introplan._tables.headings import name_key
from introplan._tables.inputs import TableLike, opened, read_cells, tab_names, title_of
from introplan._tables.options import ReadOptions
from introplan._tables.source import Source
from introplan._tables.table import Table, best_header_row, first_full_row, named_table, table_under
from introplan._tables.vocabulary import OUTCOME_NAMES, id_columns, is_by_position

_ROW_EACH = "Give each pair or small group a row."


def read_history_tables(
    file: TableLike, known: Resolver, encoding: str | None = None, meanings: Meanings = None
) -> list[HistoryTable]:
    """One for each tab that lists meetings, in their order.

    With `meanings`, an outcome is looked up there first, and an unknown one is kept as it stands.
    """
    options = ReadOptions(encoding=encoding, has_flags=False)
    with limits.memory_guard(title_of(file)):
        if isinstance(source := opened(file, options, "The history"), Table):
            tabs = {"": source}
        elif len(titles := tab_names(source)) < 2:
            tabs = {"": _table(source, known, options)}
        else:
            titles = _tabs_of_meetings(source, titles, known, options)
            tabs = {title: _table(source, known, replace(options, sheet=title)) for title in titles}
        return [_history(table, known, title, meanings) for title, table in tabs.items()]


def _history(table: Table, known: Resolver, tab: str, meanings: Meanings) -> HistoryTable:
    said = table.find(*OUTCOME_NAMES)
    table, outcomes = with_outcomes(table, said, meanings)
    history = layouts.by_occasion(table, known) if said is None else None
    if history is None:
        columns = layouts.people_columns(table, known, said)
        groups, cells = layouts.people_in(table, columns, known, said is not None)
        dated = date_column(table, {*columns, said})
        dates = throughout(tab * any(readings(tab)), len(table)) if dated is None else dated
        history = HistoryTable(table, groups, cells, outcomes, dates)
        if len(columns) == 1 and (history.sizes < 2).all():
            history = layouts.gathered(history, columns[0])
    if said is None:
        cause = f"{table.source} has no column 'outcome', so every row counts as met: those people"
        note("all-met", table.source, f"{cause} are not paired again, and keep their places.")
    return _without_lone_people(history)


def _score(row: Sequence[str]) -> int:
    names_people = id_columns(row) is not None or is_by_position(row)
    return 2 * names_people + any(name_key(cell) in OUTCOME_NAMES for cell in row)


def _tabs_of_meetings(
    source: Source, titles: list[str], known: Resolver, options: ReadOptions
) -> list[str]:
    """The likeliest tab, and those like it. A list of people or a plan's summary is not."""
    tables: dict[str, Table] = {}
    shapes: dict[str, tuple[str, ...]] = {}
    for title in titles:
        with notices.silenced(), suppress(InputError):
            tables[title] = table = _table(source, known, replace(options, sheet=title))
            history = _history(table, known, title, {})
            if any(map(known.finds, chain(*history.groups[:400]))):
                columns = layouts.people_columns(table, known, table.find(*OUTCOME_NAMES))[:2]
                shapes[title] = tuple(name_key(table.header[at]) for at in columns)
    score = {title: _score(table.header) for title, table in tables.items()}
    best = max(titles, key=lambda title: (score.get(title, -1), title in shapes))
    is_plan = best in tables and tables[best].find("chance") is not None
    usual = shapes.get(best), ("", "")
    like = {t for t in shapes if score[t] > 1 + is_plan or (shapes[t] in usual and not is_plan)}
    alike = [title for title in titles if title == best or title in like]
    if others := [title for title in titles if title not in alike]:
        say = doubt if shapes.keys() - alike and not is_plan else note
        cause = f"read {listed(alike, 3)}, and not {listed(others, 3)}."
        way_out = "For another sheet to count, give it the same headings."
        say("tabs-skipped", source.name, cause, way_out)
    return alike


def _table(source: Source, known: Resolver, options: ReadOptions) -> Table:
    """A plain list may have no header, and then its first row already names people."""
    cells = read_cells(source, options, _score, one_column_ok=True)
    if (table := named_table(cells, options, _score)) is not None:
        return table
    if (row := best_header_row(cells, _score)) is not None:
        return table_under(cells, row, options)
    first = first_full_row(cells)
    if (met := layouts.listed_matrix(cells.take(slice(first, None)), known)) is not None:
        return Table(("a", "b", "date"), met, options)
    top = [cell for cell in chain(*cells.top(first + 1)[first:]) if cell]
    names = (name for cell in top for name in layouts.names_in(cell, known))
    is_by_occasion = sum(map(names_occasion, top)) > 1 and not known.finds(top[0])
    if is_by_occasion or not any(map(known.finds, names)):  # April may be a month or anybody
        return table_under(cells, first, options)
    cause = f"{cells.place(first)} names people, so it was read as a row and not as headings."
    note("no-header", cells.place(first), cause)
    header = [""] * int(cells.width.max())
    table = Table(tuple(header), cells.take(slice(first, None)), options)
    if (column := column_of_outcomes(table)) is not None:
        header[column] = "outcome"
    return replace(table, header=tuple(header))


def _without_lone_people(history: HistoryTable) -> HistoryTable:
    sizes, table = history.sizes, history.table
    if sizes.max(initial=0) > limits.GROUP:
        limit = f"{limits.GROUP} people who met each other"
        raise limits.past(table.place(int(sizes.argmax())), limit, _ROW_EACH)
    pairs = int((sizes * (sizes - 1) // 2).sum()) - len(table)
    limits.check_count(table.source, pairs, limits.PAIRS_IN_GROUPS, "pairs in groups", _ROW_EACH)
    if len(alone := np.flatnonzero(sizes == 1)):
        (name,) = (name for at in history.cells[alone[0]] for name in history.groups[at])
        cause = f"{name!r} stands alone, so the row was skipped"
        cause += f" ({counted(len(alone), 'row')} in all)."
        warn("lone-person", table.place(alone[0]), cause)
    return history.take(sizes > 1)
