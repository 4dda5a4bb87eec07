"""From histories to a log. With no market beside them, their own ids are the people."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from introplan._fit import doubts
from introplan._fit.large_csv import large_csv_store
from introplan._fit.log import Log, counted_positions
from introplan._fit.periods import periods_of
from introplan._fit.rows import POSITIONS, RESULT_NAMES, Rows, rows_of
from introplan._model.pair_list import PairList
from introplan._people.history.events import (
    DECLINED,
    ENDED,
    MATCHED,
    MET,
    SENT,
    Events,
    once_per_pair,
)
from introplan._people.history.table import outcome_codes
from introplan._support import notices
from introplan._support.arrays import Flags, Floats, Ints, offsets
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables.advice import note
from introplan._tables.cell_words import CROSSES, tick
from introplan._tables.cells import listed
from introplan._tables.inputs import TableLike, read_table, typed_table
from introplan._tables.lookalikes import warn_of_lookalikes
from introplan._tables.options import ReadOptions
from introplan._tables.table import Table
from introplan._tables.vocabulary import is_by_position

_HEADINGS = ("a", "b", "outcome", "accept", *POSITIONS)
_LAST_POSITION = 10_000  # later ones count as this one
_MOST_COMPARED = 100_000  # ids; more than that were not typed by hand
_LAYOUT = "A log has a row for each introduction, with the columns a, b and outcome."


def read_rows(given: TableLike, options: ReadOptions) -> Log:
    """Every row of a table in its own order, for a prediction. No outcome is read."""
    rows = rows_of(_table(given, options, "The table"))
    people, ends, side = _people([rows], options)
    positions = rows.positions
    if positions is None or not positions.all():  # counted in order of time, as for the fit
        order = periods_of(rows)[0]
        in_order = _positions(ends[order], None if positions is None else positions[order])
        positions = np.empty_like(in_order)
        positions[order] = in_order
    positions = _positions(ends, positions)
    return Log(people, ends, positions, np.zeros(len(ends), np.bool_), rows.score, side)


def read_log(files: Iterable[TableLike], options: ReadOptions) -> Log:
    """The introductions whose outcomes count, in order of time. At least one of them matched."""
    files = list(files) if isinstance(files, Iterable) else []
    if not files or any(isinstance(file, tuple | list | dict) for file in files):
        raise InputError(f"No log was given. {_LAYOUT} Give it as a file, a folder or a frame.")
    tables = [_table(file, options, "The log") for file in files]
    source = Place(", ".join(dict.fromkeys(table.source for table in tables)))
    if not any(map(len, tables)):
        raise InputError(
            "there are no rows to learn from.", Remedy(_LAYOUT), code="empty-log", place=source
        )
    parts, outcomes = zip(*(_with_outcomes(table) for table in tables if len(table)), strict=True)
    people, ends, side = _people(parts, options)
    events = Events(ends, _joined(outcomes), tuple(part.table for part in parts))
    order, period = _in_order_of_time(parts, events)
    events = replace(events.take(order), rows=order)
    given = _column([part.positions for part in parts], parts, np.zeros((1, 2), np.int32))
    if given is None:
        events = _once_per_pair(events)
    else:
        doubts.doubt_repeated_logs(parts, outcomes)
    events, awaiting = _answered(events, period, source)
    assert events.rows is not None
    score = _column([part.score for part in parts], parts, np.full(1, np.nan))
    log = Log(
        people,
        events.ends,
        _positions(events.ends, None if given is None else given[events.rows]),
        (events.outcome == MATCHED) | (events.outcome == ENDED),
        None if score is None else score[events.rows],
        side,
        breaks=np.flatnonzero(np.diff(period[events.rows])) + 1,
        no_news=int(np.count_nonzero(events.outcome == SENT)),
        awaiting=awaiting,
    )
    counting = sum(int(np.count_nonzero(outcome >= 0)) for outcome in outcomes)
    is_halved = any(part.twin is not None for part in parts)
    doubts.doubt_only_matches(log, 0 if is_halved else sum(map(len, tables)) - counting, source)
    if given is None:
        doubts.doubt_sorted_rows(log, source)
    return log


def _table(given: TableLike, options: ReadOptions, name: str) -> Table:
    store = large_csv_store(given, [*POSITIONS, str(options.accept_column or "accept")], options)
    if store is not None:
        return typed_table(store, options)
    return read_table(given, _HEADINGS, options, name)


def _with_outcomes(table: Table) -> tuple[Rows, Ints]:
    """An outcome is -1 for a row that does not count."""
    if (column := table.find(*RESULT_NAMES)) is None:
        raise InputError(
            f"there is no column 'outcome', only {listed(table.header)}.",
            Remedy("Add one that says matched, declined or sent for each introduction."),
            code="missing-column",
            place=Place(table.source),
        )
    outcome = _outcomes(table, column)
    # A row without an outcome need not name anybody: it may be a total.
    if 0 < np.count_nonzero(outcome < 0) < len(table) and not is_by_position(table.header):
        table, outcome = table.take(outcome >= 0), outcome[outcome >= 0]
    rows = rows_of(table)
    if rows.twin is not None:  # the row that says more holds
        says = np.zeros(6, np.int8)
        says[[MET, SENT, DECLINED, ENDED, MATCHED]] = range(1, 6)
        outcome = np.where(says[outcome[rows.twin]] > says[outcome], outcome[rows.twin], outcome)
        outcome[rows.is_second] = -1
    return rows, outcome


def _outcomes(table: Table, column: int) -> Ints:
    """A history's words, or a yes or a no for whether the two matched."""
    texts, codes = table.coded(column)
    ticks = {text: None if text.lower() in CROSSES else tick(text) for text in texts if text}
    if not ticks or None in ticks.values():
        return outcome_codes(table, column)
    cause = f"{table.title(column)} was read as whether the two matched: yes or no."
    note("yes-no-outcome", table.source, cause)
    known = [-1 if not text else MATCHED if ticks[text] else DECLINED for text in texts]
    return np.array(known, np.int8)[codes.ravel()]


def _people(parts: Sequence[Rows], options: ReadOptions) -> tuple[Sequence[str], Ints, Ints | None]:
    labels, ends = parts[0].labels, parts[0].ends
    if len(parts) > 1:
        labels = list(dict.fromkeys(chain.from_iterable(part.labels for part in parts)))
        number_of = {label: number for number, label in enumerate(labels)}
        ends = np.concatenate(
            [np.array([number_of[x] for x in part.labels], np.int32)[part.ends] for part in parts]
        )
    if len(labels) <= _MOST_COMPARED:
        warn_of_lookalikes(labels, parts[0].table.source)
    has_sides = options.two_sided or any(part.has_sides for part in parts)
    for part in () if has_sides else parts:
        if (is_alone := part.ends[:, 0] == part.ends[:, 1]).any():
            _doubt_self_pair(part, int(is_alone.argmax()))
            has_sides = True
            break
    if not has_sides:
        return labels, ends, None
    sided = PairList(tuple(labels), ends, np.zeros(0), np.zeros(0)).split_sides()
    return list(map(str, sided.people)), sided.ends, sided.side


def _doubt_self_pair(part: Rows, row: int) -> None:
    """Two sides that are each numbered from the start are common, and anything else is a slip."""
    label, place = part.labels[part.ends[row, 0]], part.table.place(row)
    two_sided = option("two_sided", True)
    if not label.isdecimal():
        way_out = (
            f"Correct the row, or give {two_sided} if the columns are separate sets of people."
        )
        cause = f"{label!r} is paired with themself."
        raise InputError(cause, Remedy(way_out), code="self-pair", place=place)
    notices.doubt(
        f"{label} stands in both columns, so they were read as separate sets of people.",
        Remedy(f"If they are, give {two_sided}. Otherwise correct the row."),
        code="self-pair",
        place=place,
    )


def _in_order_of_time(parts: Sequence[Rows], events: Events) -> tuple[Ints, Ints]:
    """The rows that count; and for every row, a number that changes with its file, round or day."""
    starts = offsets(np.array([len(part.ends) for part in parts]))
    orders, periods = [], []
    for number, (start, part) in enumerate(zip(starts.tolist(), parts, strict=False)):
        order, period = periods_of(part)
        orders.append(order + start)
        periods.append(period * len(parts) + number)
    order = _joined(orders)
    return order[events.outcome[order] >= 0], _joined(periods)


def _once_per_pair(events: Events) -> Events:
    try:
        return once_per_pair(events)
    except InputError as error:
        again = Remedy("If pairs are shown again, add the columns position_a and position_b.")
        raise InputError(
            error.cause, *error.remedies, again, code=error.code, place=error.place
        ) from None


def _answered(events: Events, period: Ints, source: Place) -> tuple[Events, int]:
    """Without meetings, and without the latest periods if no answer has come from them."""
    if met := int(np.count_nonzero(events.outcome == MET)):
        notices.note(
            f"Skipped {counted(met, 'row')} with the outcome met, which is no answer.",
            code="met-rows-skipped",
        )
        events = events.take(events.outcome != MET)
    is_answer: Flags = events.outcome != SENT
    if not is_answer.any():
        raise InputError(
            f"no outcome is known yet: {counted(len(events), 'introduction')} with no news."
            if len(events)
            else "no outcome is known yet: no row says matched, declined or sent.",
            Remedy("Write matched or declined where you know the answer, and fit again."),
            code="no-answers",
            place=source,
        )
    if (events.outcome[is_answer] == DECLINED).all():
        raise InputError(
            f"there is no match in {counted(len(events), 'introduction')}, so the log cannot tell "
            "one chance from another. It says only that accept is probably below "
            f"{-np.expm1(np.log(0.05) / _first_meetings(events)):.2g}.",
            Remedy("Keep your guess until there are matches, and write matched for each of them."),
            code="no-match",
            place=source,
        )
    last = len(events) - 1 - int(is_answer[::-1].argmax())
    later = period[events.rows][last:]
    count = last + int((later != later[0]).argmax() or len(later))
    return events.take(np.arange(count)) if count < len(events) else events, len(events) - count


def _first_meetings(events: Events) -> int:
    """How many rows are known to have had both people there."""
    is_first = (counted_positions(events.ends) == 1).all(axis=1)
    return int(np.count_nonzero(is_first))


def _positions(ends: Ints, given: Ints | None) -> Ints:
    if given is None or not given.all():
        by_order = counted_positions(ends)
        given = by_order if given is None else np.where(given, given, by_order)
    return np.minimum(given, _LAST_POSITION, out=given)


def _joined(arrays: Sequence[Any]) -> Any:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _column(arrays: Sequence[Any], parts: Sequence[Rows], filler: Ints | Floats) -> Any:
    """One array for all the tables, with `filler` for each row of a table that has none."""
    if all(own is None for own in arrays):
        return None
    each = zip(arrays, parts, strict=True)
    return _joined([filler.repeat(len(part.ends), 0) if own is None else own for own, part in each])
