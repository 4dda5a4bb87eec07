"""The rounds or days of a log's rows."""

import re

import numpy as np

from introplan._fit.rows import POSITIONS, ROUND_NAMES, Rows
from introplan._people.dates import settled, share_of_day
from introplan._people.history.table import date_column
from introplan._support.arrays import Floats, Ints
from introplan._tables.advice import doubt
from introplan._tables.table import Table

_SAMPLE = 2000  # rows
_MANY_ROWS = 200_000  # with more, a time of its own in each row is too slow to read
_SHORTEST_LIST = 3  # introductions for a person on one day, on average
_MOST_NAMED_ROUNDS = 10_000
_NAMED_ROUND = re.compile(r"(\D*)(\d+)\D*")


def periods_of(rows: Rows) -> tuple[Ints, Ints]:
    """The rows in order of time, and for each row a number that stands for its day or round."""
    count = len(rows.ends)
    order, moments, rounds = np.arange(count, dtype=np.int32), _moments(rows), _rounds(rows)
    if (time := rounds if moments is None else np.floor(moments)) is None:
        return order, np.zeros(count, np.int32)
    period = np.searchsorted(np.unique(time), time).astype(np.int32)
    if moments is not None and rows.positions is None:
        order = np.lexsort([moments] if rounds is None else [rounds, moments]).astype(np.int32)
        _doubt_daily_lists(rows, period)
        return order, period
    if not _falls(period):
        return order, period
    if rows.positions is None and _are_several_plans(rows, period):
        return order, np.cumsum(np.diff(period, prepend=0) != 0, dtype=np.int32)
    return np.argsort(period, kind="stable").astype(np.int32), period


def _falls(times: Ints | Floats) -> bool:
    return bool((np.diff(times) < 0).any())


def _are_several_plans(rows: Rows, period: Ints) -> bool:
    """Whether plans stand one under another, each from its own round 1, and were not sorted."""
    restarts = period[1:][np.diff(period) < 0]
    return not (period[0] or restarts.any()) and not _is_one_plan(rows, period)


def _is_one_plan(rows: Rows, period: Ints) -> bool:
    """Nobody has two turns in one round of a plan."""
    turns = np.sort(rows.ends.astype(np.int64) << 32 | period[:, None], axis=None)
    return bool(np.diff(turns).all())


def _doubt_daily_lists(rows: Rows, day: Ints) -> None:
    """A platform's lists start afresh each day, which counting through the log would miss."""
    for column in rows.ends.T:
        is_sampled = column < _SAMPLE
        people = column[is_sampled].astype(np.int64)
        lists = len(np.unique(people << 32 | day[is_sampled]))
        if 0 < 1.5 * len(np.unique(people)) <= lists <= len(people) / _SHORTEST_LIST:
            doubt(
                "missing-positions",
                rows.table.source,
                "people got whole lists on several days, and their positions were counted on "
                "from one day to the next.",
                "If lists start afresh, add the columns position_a and position_b. If counting "
                "on is right, add them and leave their cells empty.",
            )
            return


def _rounds(rows: Rows) -> Floats | None:
    """None unless every row has one: a number, or a number among the same words, as in Week 3."""
    table = rows.table
    if (column := table.find(*ROUND_NAMES)) is None:
        return None
    rounds = table.parsed_column(column)
    if np.isnan(rounds).all():
        texts, codes = table.coded(column)
        named = [_NAMED_ROUND.fullmatch(text) for text in texts[:_MOST_NAMED_ROUNDS]]
        if len(named) == len(texts) and len({x[1].casefold() for x in named if x}) == 1:
            rounds = np.array([float(x[2]) if x else np.nan for x in named])[codes.ravel()]
    return _if_complete(rows, column, rounds)


def _moments(rows: Rows) -> Floats | None:
    """Each row's time, in days. None unless every row has a date."""
    table = rows.table
    taken = set(map(table.find, ("a", "b", "accept", *POSITIONS)))
    if (column := date_column(table, taken)) is None:
        return None
    if len(table) > _MANY_ROWS and 2 * len(table.take(slice(_SAMPLE)).coded(column)[0]) > _SAMPLE:
        sample = table.take(np.arange(0, len(table), len(table) // _SAMPLE))
        _doubt_disorder(rows, column, _read_moments(sample, column), "has too many times to read")
        return None
    return _if_complete(rows, column, _read_moments(table, column))


def _read_moments(table: Table, column: int) -> Floats:
    texts, codes = table.coded(column)
    moments = [
        day.toordinal() + share_of_day(text) if day else np.nan
        for text, (day, _) in zip(texts, settled(texts), strict=True)
    ]
    return np.array(moments, np.float64)[codes.ravel()]


def _if_complete(rows: Rows, column: int, times: Floats) -> Floats | None:
    if not np.isnan(times).any():
        return times
    _doubt_disorder(rows, column, times, "is empty or unclear in some rows")
    return None


def _doubt_disorder(rows: Rows, column: int, times: Floats, trouble: str) -> None:
    """For a column that cannot put the rows in order, though it shows that they are not."""
    if rows.positions is None and _falls(np.floor(times[~np.isnan(times)])):
        doubt(
            "log-out-of-order",
            rows.table.source,
            f"the rows are not in the order of {rows.table.title(column)}, which {trouble}. "
            "So positions were counted from the rows as they stand.",
            "Sort the log with the oldest row first, or give every row a plain date or round.",
        )
