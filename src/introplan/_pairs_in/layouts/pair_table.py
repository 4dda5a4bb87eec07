"""Pair tables: one pair a row, in two id columns, perhaps with accept and weight."""

import re
from dataclasses import replace

import numpy as np

from introplan._model.pair_list import PairList
from introplan._pairs_in.layouts.id_cells import IdCells
from introplan._pairs_in.layouts.pair_columns import pair_columns
from introplan._pairs_in.layouts.pair_header import pair_table
from introplan._pairs_in.layouts.spare_columns import report_spare_columns
from introplan._pairs_in.layouts.wish_columns import Group, WishColumns
from introplan._pairs_in.layouts.wishes import pairs_of_names
from introplan._pairs_in.listing import settle, with_unnamed_numbers
from introplan._tables.advice import bad_file, doubt, refusal, setting
from introplan._tables.cells import NUMBER, ROWS_AS_TEXT, Cells, listed
from introplan._tables.numbers import is_number
from introplan._tables.options import ReadOptions
from introplan._tables.person_columns import with_full_names
from introplan._tables.table import Table
from introplan._tables.typed.columns import Columns, is_integer
from introplan._tables.vocabulary import id_columns, is_exported, is_exported_pairs

KONECT = re.compile(r"%\s*(sym|asym|bip)(?:\s+(\w+))?\s*")


def read_konect(cells: Cells, options: ReadOptions, konect: re.Match[str]) -> PairList:
    if konect[2] == "dynamic" and options.values != "ignore":
        fault = "is a dynamic KONECT network, whose rows add and remove pairs."
        way_out = setting("To take every pair that it ever held, give {}.", "values", "ignore")
        raise bad_file("unread-format", cells.source, fault, way_out)
    two_sided = options.two_sided or konect[1] == "bip"
    options = replace(options, header=bool(options.header), two_sided=two_sided)
    return pairs_in_table(pair_table(cells, options), konect)


def pairs_in_table(table: Table, konect: re.Match[str] | None = None) -> PairList:
    """The pairs in a file's table. `konect` is the first line of a file of that collection."""
    options, has_header = table.options, any(table.header)
    if not options.names_columns and id_columns(table.header) is None:
        table = with_full_names(table)
    columns = pair_columns(table)
    table = columns.wanted_rows(table)
    a, b, spare = columns.a, columns.b, list(columns.spare)
    # Neither our own files nor a database's keys hold totals, placeholders or lists.
    is_exact = is_exported(table.header) or _holds_keys(table, a, b)
    if isinstance(table.rows, Columns) and len(table) > ROWS_AS_TEXT:
        # Refused before a long typed column of scores becomes a text for each row.
        for column in filter(table.rows.holds_fractions, (a, b)):
            raise table.missing_id(0, column, NUMBER)
    ids = IdCells.of(table, a, b)
    if not is_exported_pairs(table.header) and not table.is_typed:
        ids = ids.without_repeated_header()
    ids = ids if is_exact else ids.without_totals()
    if (table := ids.table).rows.separator == " " or not has_header:
        _check_even_rows(table, may_be_lists=not konect and options.format is None)
    if not is_exact and options.format is None and ids.hold_lists():
        lists = WishColumns(table, a, [Group("list", table.header[b], [b])])
        pairs = pairs_of_names(lists, columns.options(table), *columns.numbers(table))
        report_spare_columns(table, spare, pairs)
        return pairs
    table.check_ids(ids.columns, ids.texts, ids.ends)
    ids = ids if is_exact else ids.without_zero_decimals().without_placeholders()
    table, pairs = ids.table, columns.pairs(ids.table, ids.texts, ids.ends)
    if options.a_column is None and not is_exact:
        ids.doubt_measurements()
    del ids
    unnamed = not table.header[b] or not any(table.header[at] for at in spare)
    explained = options.values is not None and len(spare) == 1
    if not has_header and a and options.a_column is None:
        spare = [column for column in spare if column > a]  # the earlier ones are timestamps
    has_scores = (columns.accept, columns.weight) != (None, None)
    if spare and (unnamed or explained) and spare[0] > b and not has_scores:
        pairs = _with_third_column(pairs, table, spare, konect[2] if konect else None)
    report_spare_columns(table, spare, pairs)
    if not has_header and options.header is None:
        _doubt_line_of_counts(table, len(pairs.people))
    columns.doubt_shared_ids(table, pairs)
    return settle(pairs, columns.options(table), directed=not konect or konect[1] == "asym")


def _holds_keys(table: Table, a: int, b: int) -> bool:
    """Whole numbers, UUIDs or raw bytes. Older writers also store plain text as bytes."""
    kind = table.id_type(a, b)
    if "binary" in kind:
        return all(text.startswith(("b'", 'b"')) for text in table.sample(a) + table.sample(b))
    return is_integer(kind) or kind == "uuid"


def _check_even_rows(table: Table, *, may_be_lists: bool) -> None:
    """Without a header, a row that is longer than the others may hold a name that was split."""
    cells = table.cells
    if not len(cells) or not cells.separator or cells.width.max() <= 2:
        return
    kind = "adjlist" if cells.separator == " " else "choices"
    as_lists = setting("If each row is a person and their partners, give {}.", "format", kind)
    widths = np.flatnonzero(times := np.bincount(cells.width))
    is_ragged = len(widths) > 2 and widths[-1] > 3 and cells.numbers is None
    if may_be_lists and is_ragged and not any(table.header):
        cause = f"the rows have {widths[0]} to {widths[-1]} cells, as in an adjacency list or a"
        as_pairs = setting("If its first two cells are a pair, give {}.", "format", "table")
        if len(widths) > 3 or len(np.unique(cells.column(0))) == len(cells):
            place = cells.place(int(cells.width.argmax()))
            raise refusal("bad-row", place, f"{cause} METIS file.", as_lists, as_pairs)
    usual = max(int(times.argmax()), 2)
    for row in np.flatnonzero(cells.width != usual)[:1000].tolist():
        wider = row if cells.width[row] > usual else int((cells.width == usual).argmax())
        if cells.width[row] > 1 and not all(map(is_number, filter(None, cells.row(wider)[2:]))):
            cause = f"the row {listed(cells.row(row), 5)} has {cells.width[row]} cells where others"
            way_out = "Write one pair a row, with quotes around a name that holds"
            way_out += f" {cells.separator!r}, or add a header."
            raise refusal("bad-row", cells.place(row), f"{cause} have {usual}.", way_out, as_lists)


def _with_third_column(
    pairs: PairList, table: Table, spare: list[int], kind: str | None
) -> PairList:
    """Use the first spare column, if it holds numbers. `kind` is from a KONECT file's header."""
    column = spare.pop(0)
    if table.options.values == "ignore":
        return pairs
    numbers = table.numbers(column) if table.options.values else table.parsed_column(column)
    text = np.isnan(numbers) & (filled := table.filled(column))
    if 2 * text.sum() > np.count_nonzero(filled):
        spare.insert(0, column)
        return pairs
    if text.any():
        table.numbers(column)  # raises, with the line
    objection = ""
    if kind == "unweighted":
        objection = f"the file says that it is {kind}"
    elif np.fmin.reduce(numbers, initial=np.inf) > 1e8:
        objection = "they look like timestamps"
    what = f"the numbers in the unnamed {table.title(column)}"
    return with_unnamed_numbers(pairs, numbers, what, table.options, objection)


def _doubt_line_of_counts(table: Table, num_people: int) -> None:
    """Many edge lists start with the number of people and the number of pairs."""
    first = table.cells.row(0) if len(table) > 3 else []
    # The two numbers of that line may themselves have been counted as people.
    if first in ([str(num_people - extra), str(len(table) - 1)] for extra in range(3)):
        cause = f"{listed(first)} may count the people and the pairs, but was read as a pair."
        way_out = setting("To skip it, give {}.", "header", True)
        doubt("guessed-header", table.place(0), cause, way_out)
