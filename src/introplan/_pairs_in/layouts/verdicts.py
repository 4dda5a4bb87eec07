"""Columns of a pair table that say in words whether a pair is wanted: bids and conflicts."""

import numpy as np

from introplan._pairs_in.listing import doubt_negatives
from introplan._support.arrays import Flags, Floats
from introplan._support.counting import counted
from introplan._tables import vocabulary
from introplan._tables.advice import Way, note, setting
from introplan._tables.cell_words import degree, is_conflict, is_sign, tick
from introplan._tables.headings import name_key
from introplan._tables.numbers import is_number
from introplan._tables.table import Table
from introplan._tables.typed.columns import Columns


def worded_weights(table: Table, column: int) -> Floats | None:
    """Each row's weight, if the column says yes, maybe or no throughout."""
    is_numeric = isinstance(table.rows, Columns) and table.rows.is_numeric(column)  # True is 1
    if is_numeric or all(map(is_number, table.sample(column))):
        return None
    texts, at = table.coded(column)
    weights = list(map(degree, texts))
    if None in weights or not any(is_sign(text) and degree(text) for text in texts):
        return None
    return np.array(weights, np.float64)[at.ravel()]


def conflict_columns(table: Table, spare: list[int]) -> list[int]:
    """Those with such a heading and no numbers, which may be counts or scores."""
    named = (at for at in spare[:100] if name_key(table.header[at]) in vocabulary.CONFLICTS)
    worded = [at for at in named if not any(map(is_number, table.sample(at)))]
    return [] if table.options.values == "ignore" else worded


def without_conflicts(table: Table, ids: tuple[int, int], spare: list[int]) -> Table:
    """The columns that mark conflicts are taken out of `spare`."""
    for column in conflict_columns(table, spare):
        texts, at = table.coded(column)
        marks = [is_conflict(text) or (text.casefold() != "none" and tick(text)) for text in texts]
        if None in marks or all(marks):  # other words, or a list of nothing but conflicts
            continue
        spare.remove(column)
        is_marked = np.array(marks, np.bool_)[at.ravel()]
        is_out = is_marked | _other_way(table, ids, is_marked)
        way_out = setting("To keep them, rename the column or give {}.", "values", "ignore")
        table = _without(table, is_out, f"a conflict in {table.title(column)}", way_out)
    return table


def without_noes(table: Table, ids: tuple[int, int], weight: int) -> Table:
    """Without the rows whose weight is a word for no, or a bid below 0."""
    if table.options.values != "rank" and (said := worded_weights(table, weight)) is not None:
        # Where the other says yes, the options for repeats settle the two answers.
        is_out = (said == 0) & ~_other_way(table, ids, said > 0) & (not table.options.mutual)
        return _without(table, is_out, f"a no or nothing in {table.title(weight)}")
    if name_key(table.header[weight]) not in vocabulary.BIDS:
        return table
    if not (is_against := (bids := table.parsed_column(weight)) < 0).any():
        return table
    doubt_negatives(table.place(int(is_against.argmax())), bids)
    return table.take(~(is_against | _other_way(table, ids, is_against)))


def _other_way(table: Table, ids: tuple[int, int], rows: Flags) -> Flags:
    """The rows that hold the people of one of these rows, the other way round."""
    if table.options.two_sided or not rows.any():
        return np.zeros(len(table), np.bool_)
    a, b = table.coded(*ids)[1].T.astype(np.int64)
    return np.isin(a << 32 | b, (b << 32 | a)[rows])


def _without(table: Table, is_out: Flags, reason: str, *ways: Way) -> Table:
    if not is_out.any():
        return table
    cause = f"left out {counted(int(is_out.sum()), 'row')} for {reason}."
    note("ruled-out", table.place(int(is_out.argmax())), cause, *ways)
    return table.take(~is_out)
