"""What has happened so far, turned into places, slots and pairs that are used up."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import combinations

import numpy as np

from introplan._model.pair_list import PairList, Traits
from introplan._people.dates import checked_since
from introplan._people.history.events import Events, apply_events, times_of
from introplan._people.history.reading import read_history_tables
from introplan._people.history.table import OUTCOMES, HistoryTable
from introplan._people.names.directory import Directory
from introplan._support.arrays import Ints, offsets, ranges
from introplan._support.counting import counted
from introplan._tables.advice import note, refusal, setting, warn
from introplan._tables.cells import numbered, numbering
from introplan._tables.inputs import TableLike
from introplan._tables.typed.columns import is_integer
from introplan._tables.vocabulary import is_by_position

_INTEGER = re.compile(r"-?\d+")


def apply_history(
    files: Iterable[TableLike],
    pair_list: PairList,
    traits: Traits,
    *,
    since: date | str | None = None,
    encoding: str | None = None,
) -> tuple[PairList, Traits, Ints]:
    """The pairs that are left, what the others did to each person, and those others.

    The files are in order of time. docs/replanning.md explains the model.
    """
    first_day = checked_since(since)
    directory = Directory(pair_list.people, pair_list.side, traits.details)
    histories = (each for file in files for each in read_history_tables(file, directory, encoding))
    recent = (history.since(first_day) if first_day else history for history in histories)
    events = Events.joined([_events(history, directory, pair_list) for history in recent])
    return apply_events(events, pair_list, traits)


def _events(history: HistoryTable, directory: Directory, pair_list: PairList) -> Events:
    """Every pair in each row, in order of time."""
    table, sizes = history.table, history.sizes
    people, starts = _people(history, sizes, directory, pair_list), offsets(sizes)
    is_alone = np.maximum.reduceat(people, starts[:-1]) == np.minimum.reduceat(people, starts[:-1])
    if is_alone.any():
        row = int(is_alone.argmax())
        cause = f"{history.take(is_alone).people[0][0]!r} is paired with themself."
        advice = "Correct the row, or give {} if the two columns are separate sets of people."
        way_out = setting(advice, "two_sided", True, "Correct the row.")
        raise refusal("self-pair", table.place(row), cause, way_out)
    rows = np.flatnonzero(sizes == 2)
    ends = people[starts[rows, None] + np.arange(2)]
    in_groups = [
        (a, b, row)
        for row in np.flatnonzero(sizes > 2).tolist()
        for a, b in combinations(dict.fromkeys(people[starts[row] : starts[row + 1]].tolist()), 2)
        if not directory.on_one_side(a, b)
    ]
    if in_groups:
        ends = np.concatenate([ends, np.array(in_groups, np.int32)[:, :2]])
        rows = np.concatenate([rows, [row for *_, row in in_groups]])
    time = times_of(table, people, sizes)
    if time is not None or in_groups:
        order = np.lexsort([rows] if time is None else [rows, time[rows]])
        ends, rows = ends[order], rows[order]
    outcome = np.array(list(map(OUTCOMES.index, history.said[0])), np.int8)[history.said[1][rows]]
    return Events(ends, outcome, (table,), rows)


def _people(history: HistoryTable, sizes: Ints, directory: Directory, pairs: PairList) -> Ints:
    """Everybody in the rows, end to end. Each distinct name is looked up once for each side."""
    table, cells, counts = history.table, history.cells, list(map(len, history.groups))
    by_position = is_by_position(table.header)
    if by_position and (column := table.find("side")) is not None:
        texts, codes = table.coded(column)
        cells = np.where(np.array([text == "b" for text in texts])[codes], cells[:, ::-1], cells)
    number_of = numbering()
    names = numbered([name for group in history.groups for name in group], number_of)
    each, texts = np.array(counts, np.int32), list(number_of)
    named = names[ranges(offsets(each)[cells.ravel()], each[cells.ravel()])]
    # Where the sides share ids, a row's first is on side a.
    share_ids = pairs.side is not None and len(set(map(str, pairs.people))) < len(pairs.people)
    starts, side = offsets(sizes), np.full(len(named), share_ids)
    side[starts[:-1]] = False
    # An id that a program wrote is never a misspelling, and people come and go on a platform.
    are_numbers = is_integer(pairs.id_type) and all(map(_INTEGER.fullmatch, texts))
    is_exact = by_position or (table.is_typed and are_numbers)
    people = np.empty(len(named), np.int32)
    for own in (False, True):
        entries = np.flatnonzero(side == own)
        first = np.full(len(texts), len(named))
        np.minimum.at(first, named[entries], entries)
        present = np.argsort(first)[: np.count_nonzero(first < len(named))]
        rows = np.searchsorted(starts, first[present], "right") - 1
        found = np.zeros(len(texts), np.int32)
        asked = list(map(texts.__getitem__, present.tolist()))
        place = None if is_exact else table.take(rows).place
        found[present] = directory.positions(asked, int(own), place)
        people[entries] = found[named[entries]]
    if is_exact and (is_gone := people < 0).any():
        entry = int(is_gone.argmax())
        gone = counted(len(np.unique(people[is_gone])), "person")
        cause = f"{texts[named[entry]]!r} is not in the market ({gone} in all)."
        where = table.place(int(np.searchsorted(starts, entry, "right")) - 1)
        if 2 * is_gone.sum() < len(people):
            note("gone-people", where, f"{cause} Their rows count for the other person only.")
        else:
            warn("gone-people", where, cause, "Check that this history belongs to these pairs.")
    return people
