"""One table of a log as arrays: who was introduced, at which positions, and with what score."""

from dataclasses import dataclass

import numpy as np

from introplan._pairs_in.layouts.pair_header import chosen_column
from introplan._support import notices
from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables import vocabulary
from introplan._tables.advice import doubt
from introplan._tables.cells import listed
from introplan._tables.table import Table

POSITIONS = ("position_a", "position_b")
ROUND_NAMES = ("round", "week", "wave")
RESULT_NAMES = (*vocabulary.OUTCOME_NAMES, "matched", "match", "is_match")

_HIGHEST_POSITION = 2**31 - 1
_LIKE_POSITIONS = ("position", "rank", "slot", "pos", "rank_a", "rank_b", "pos_a", "pos_b")
_LIKE_SCORES = ("score", "predicted", "prediction", "probability", "prob", "p")


@dataclass(frozen=True, eq=False)
class Rows:
    """An entry for each row of the table."""

    table: Table
    labels: list[str]
    ends: Ints  # shape (rows, 2), positions in `labels`
    positions: Ints | None  # 0 where the table gives none
    score: Floats | None
    has_sides: bool = False  # the table itself says that its two sides have ids of their own
    # In a table by position, a pair has a row on each of its two lists.
    twin: Ints | None = None
    is_second: Flags | None = None


def rows_of(table: Table) -> Rows:
    if table.options.a_column is None and vocabulary.is_by_position(table.header):
        return _by_position(table)
    labels, ends = table.coded_ids(*_id_columns(table))
    columns, positions = list(map(table.find, POSITIONS)), None
    if columns != [None, None]:
        positions = np.zeros(ends.shape, np.int32)
        for side, column in enumerate(columns):
            if column is not None:
                positions[:, side] = _positions(table, column)
    _doubt_missing_positions(table, columns)
    return Rows(table, labels, ends, positions, _score(table), table.find("two_sided") is not None)


def _doubt_missing_positions(table: Table, columns: list[int | None]) -> None:
    if columns.count(None) == 1:
        name = POSITIONS[columns.index(None)]
        cause = f"there is no column {name}, so those positions were counted through the whole log."
        way_out = "Add it. If counting is right, leave its cells empty."
        doubt("missing-positions", table.source, cause, way_out)
    elif None in columns and (column := table.find(*_LIKE_POSITIONS)) is not None:
        cause = f"{table.title(column)} was not used, and positions were counted from the rows."
        way_out = "If it is the place on a person's list, name it position_a or position_b."
        doubt("unused-column", table.source, cause, way_out)


def _id_columns(table: Table) -> tuple[int, int]:
    a, b = chosen_column(table, "a_column"), chosen_column(table, "b_column")
    if a is not None and b is not None:
        return a, b
    if couple := vocabulary.id_columns(table.header):
        return couple
    known = set(map(table.find, (*POSITIONS, *ROUND_NAMES, "accept", "date")))
    known.add(table.find(*RESULT_NAMES))
    if len(others := [at for at in range(len(table.header)) if at not in known]) == 2:
        return others[0], others[1]
    raise InputError(
        f"it is unclear which of the columns {listed(table.header)} hold the two people.",
        Remedy(f"Name them a and b, or give {option('a_column')} and {option('b_column')}."),
        code="missing-column",
        place=Place(table.source),
    )


def _positions(table: Table, column: int) -> Ints:
    given = table.numbers(column, low=1, high=_HIGHEST_POSITION, whole=True)
    return np.nan_to_num(given, copy=False).astype(np.int32)


def _score(table: Table) -> Floats | None:
    if (column := chosen_column(table, "accept_column", vocabulary.ACCEPT)) is not None:
        return table.numbers(column, low=0, high=1)
    if (column := table.find(*_LIKE_SCORES)) is not None:
        notices.doubt(
            f"{table.title(column)} was not used.",
            Remedy(
                "If it holds the predicted chances, name it accept, or give "
                f"{option('accept_column', table.header[column])}."
            ),
            code="unused-column",
            place=Place(table.source),
        )
    return None


def _by_position(table: Table) -> Rows:
    labels, ends = table.coded_ids(table.require("id"), table.require("partner"))
    is_second = ends[:, 0] > ends[:, 1]
    if (column := table.find("side")) is not None:
        sides, codes = table.coded(column)
        is_second = np.array([side.lower() == "b" for side in sides], np.bool_)[codes.ravel()]
    ends = np.where(is_second[:, None], ends[:, ::-1], ends)
    keys = ends[:, 0].astype(np.int64) * len(labels) + ends[:, 1]
    first, second = (
        rows[np.argsort(keys[rows], kind="stable")]
        for rows in (np.flatnonzero(~is_second), np.flatnonzero(is_second))
    )
    if not np.array_equal(keys[first], keys[second]):
        pair = np.unique(keys, return_inverse=True)[1]
        is_odd = np.bincount(pair, np.where(is_second, 1, -1))[pair] != 0
        raise InputError(
            "this pair has no row on its other person's list, so that position is unknown.",
            Remedy("Keep both rows of each pair, or neither."),
            code="one-sided-row",
            place=table.place(int(is_odd.argmax())),
        )
    twin = np.empty(len(keys), np.int64)
    twin[first], twin[second] = second, first
    own = _positions(table, table.require("position"))
    positions = np.column_stack([own, own[twin]])
    positions[is_second] = positions[is_second, ::-1]
    return Rows(table, labels, ends, positions, _score(table), column is not None, twin, is_second)
