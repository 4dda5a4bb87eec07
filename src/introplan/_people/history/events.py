"""A history as arrays, and what it does to places, slots and pairs.

docs/replanning.md explains the model. Nothing here makes a Python object for each row.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from introplan._model.orders import pair_keys
from introplan._model.pair_list import PairList, Traits
from introplan._people.history.table import OUTCOMES
from introplan._support.arrays import Flags, Floats, Ints, group_order, offsets
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables.advice import note, refusal, warn
from introplan._tables.table import Table
from introplan._tables.vocabulary import is_by_position

SENT, DECLINED, MATCHED, MET, ENDED = range(len(OUTCOMES))
# Where a pair stands twice, the outcome that says more holds. Among the three answers the later
# holds, except that `declined` contradicts the other two.
_ANSWER = 2
_SAYS = np.full(len(OUTCOMES), _ANSWER, np.int8)
_SAYS[[SENT, MET]] = 0, 1
_MIX = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Events:
    """Past introductions in order of time. They need no `tables` if they come as values."""

    ends: Ints  # shape (events, 2), positions among the people; negative for somebody who is gone
    outcome: Ints  # positions in OUTCOMES
    tables: tuple[Table, ...] = ()
    rows: Ints | None = None  # per event, its row, counted through all the tables
    news: Ints | None = None  # the row that gave its outcome, where that may be a later one

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One after another. Each part has one table."""
        if len(parts) == 1:
            return parts[0]
        tables = tuple(part.tables[0] for part in parts)
        rows = [start + part.rows for start, part in zip(_starts(tables), parts, strict=False)]
        ends = np.concatenate([np.zeros((0, 2), np.int32), *(part.ends for part in parts)])
        outcome = np.concatenate([np.zeros(0, np.int8), *(part.outcome for part in parts)])
        return cls(ends, outcome, tables, np.concatenate([np.zeros(0, np.int64), *rows]))

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def table_of(self) -> Ints:
        """For each event, its position in `tables`."""
        assert self.rows is not None
        return np.searchsorted(_starts(self.tables), self.rows, "right") - 1

    def place(self, event: int) -> Place:
        rows = self.rows if self.news is None else self.news
        if rows is None:
            return Place("The history")
        table = int(np.searchsorted(_starts(self.tables), rows[event], "right")) - 1
        return self.tables[table].place(int(rows[event] - _starts(self.tables)[table]))

    def numbers(self, *names: str, low: float, high: float, whole: bool = False) -> Floats | None:
        """Each event's number in the column of that name; None if no table has the column."""
        columns = [table.find(*names) for table in self.tables]
        if all(column is None for column in columns):
            return None
        each = [
            np.full(len(table), np.nan)
            if column is None
            else table.numbers(column, low=low, high=high, whole=whole)
            for table, column in zip(self.tables, columns, strict=True)
        ]
        return (each[0] if len(each) == 1 else np.concatenate(each))[self.rows]

    def take(self, events: Ints | Flags) -> Self:
        rows, news = (None if own is None else own[events] for own in (self.rows, self.news))
        return type(self)(self.ends[events], self.outcome[events], self.tables, rows, news)


def _starts(tables: Sequence[Table]) -> Ints:
    return offsets(np.array(list(map(len, tables)), np.int64))


def apply_events(
    events: Events, pair_list: PairList, traits: Traits, *, lenient: bool = False
) -> tuple[PairList, Traits, Ints]:
    """The pairs that are left, what the others did to each person, and those others.

    If `lenient`, the later of two answers that contradict each other holds.
    """
    events = once_per_pair(events, lenient=lenient)
    is_present = (events.ends >= 0).all(axis=1)
    is_used, is_listed = _in_both(pair_keys(pair_list.ends), pair_keys(events.ends))
    unlisted = is_present & ~is_listed & (events.outcome != MET)
    if unlisted.any() and len(pair_list.ends):
        event = int(unlisted.argmax())
        a, b = (pair_list.people[person] for person in events.ends[event])
        cause = f"{a!r} and {b!r} are not a pair in {pair_list.source or 'the market'}. The history"
        cause += f" has {counted(int(unlisted.sum()), 'row')} like this, and each counts."
        note("unlisted-past-pair", events.place(event), cause)
    if len(events):
        times = np.bincount(events.outcome, minlength=len(OUTCOMES)).tolist()
        tally = ", ".join(f"{n:,} {word}" for n, word in zip(times, OUTCOMES, strict=True) if n)
        note("history", None, f"The history holds {counted(len(events), 'pair')}: {tally}.")
    if len(is_used) and is_used.all():
        cause = "Every pair is in the history already, so nothing is left to plan."
        warn("nothing-left", None, cause, "Add new pairs, or give less of the history.")
    introduced = events.ends[is_present].astype(np.int64)
    return pair_list.take(~is_used), _after(events, traits, pair_list), introduced


def once_per_pair(events: Events, *, lenient: bool = False) -> Events:
    """Late news takes the place of the pair's first row, just as if that row had been edited."""
    keys = pair_keys(events.ends - events.ends.min(initial=0))
    if np.diff(np.sort(keys)).all():
        return events
    order = np.argsort(keys, kind="stable")  # the rows of each pair together, in order of time
    is_first = np.diff(keys[order], prepend=-1) != 0
    del keys
    starts, pair = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    outcome = events.outcome[order]
    # Lifting each pair above the one before lets one running maximum serve them all.
    said = np.maximum.accumulate(_SAYS[outcome] + 4 * pair) - 4 * pair
    holds = np.flatnonzero(_SAYS[outcome] == said)  # these rows replace what came before
    changes = holds[is_first[holds] | (np.diff(outcome[holds], prepend=-1) != 0)]
    before, after = changes[:-1], changes[1:]
    clash = ~is_first[after] & (said[before] == _ANSWER)
    clash &= (outcome[before] == DECLINED) | (outcome[after] == DECLINED)
    if clash.any() and not lenient:
        at = order[after[clash]].argmin()
        raise _contradiction(events, int(order[before[clash][at]]), int(order[after[clash][at]]))
    is_repeat = ~is_first & ~((outcome == MET) & (np.roll(said, 1) == _SAYS[MET]))
    _note_repeats(events, order[is_repeat], order[starts[pair[is_repeat]]])
    last = order[changes[np.searchsorted(pair[changes], np.arange(len(starts)), "right") - 1]]
    deciding = np.full(len(events), -1)
    deciding[order[starts]] = last
    news = events.take(deciding[deciding >= 0])
    return replace(events.take(deciding >= 0), outcome=news.outcome, news=news.rows)


def times_of(table: Table, people: Ints, sizes: Ints | int = 2) -> Floats | None:
    """What puts a table's rows in order of time, if they do not stand in it already.

    That is the position in a table of lists, and the round if the rows are those of one plan,
    which may have been sorted. `people` holds each row's people end to end, and `sizes` how many.
    """
    by_position = is_by_position(table.header)
    if (column := table.find("position" if by_position else "round")) is None:
        return None
    times = table.parsed_column(column)
    if np.isnan(times).any() or (np.diff(times) >= 0).all():
        return None
    if by_position:
        return times
    turns = np.unique(times, return_inverse=True)[1].repeat(sizes)
    keys = np.sort(people.ravel().astype(np.int64) << 32 | turns)
    return times if np.diff(keys).all() else None  # nobody has two turns in one round of a plan


def _contradiction(events: Events, earlier: int, later: int) -> InputError:
    here, there = (OUTCOMES[events.outcome[event]] for event in (later, earlier))
    cause = f"this pair is {here} here, but {there} in {events.place(earlier)}."
    way_out = "Keep the outcome that holds now, and empty the other."
    return refusal("contradicting-outcomes", events.place(later), cause, way_out)


def _note_repeats(events: Events, repeats: Ints, firsts: Ints) -> None:
    if events.rows is None:
        return
    lists_twice = np.array([is_by_position(table.header) for table in events.tables])
    is_told = ~lists_twice[events.take(repeats).table_of]
    if len(repeats := repeats[is_told]):
        first = events.place(firsts[is_told][repeats.argmin()])
        cause = f"this pair is also in {first}. A pair counts once, with its answer if it has one:"
        cause += f" merged {counted(len(repeats), 'repeat')}."
        note("repeated-past-pair", events.place(repeats.min()), cause)


def _in_both(listed: Ints, had: Ints) -> tuple[Flags, Flags]:
    """For each of two arrays of keys, which of them stand in the other. `had` has each once."""
    bits = min(len(had).bit_length() + 4, 28)

    def hashed(keys: Ints) -> Ints:
        return (keys.view(np.uint64) * _MIX >> np.uint64(64 - bits)).view(np.int64)

    # A table of hashes rules out nearly all the other pairs, so only the rest are sorted.
    is_taken = np.zeros(2**bits, np.bool_)
    is_taken[hashed(had)] = True
    maybe = np.flatnonzero(is_taken[hashed(listed)])
    maybe, by_key = maybe[np.argsort(listed[maybe])], np.argsort(had)
    at = by_key.take(np.searchsorted(had[by_key], listed[maybe]), mode="clip")
    is_same = had[at] == listed[maybe]
    in_had, in_listed = np.zeros(len(listed), np.bool_), np.zeros(len(had), np.bool_)
    in_had[maybe[is_same]] = in_listed[at[is_same]] = True
    return in_had, in_listed


def _after(events: Events, traits: Traits, pair_list: PairList) -> Traits:
    # An entry is one person's part in one event.
    entries = np.flatnonzero((events.ends >= 0) & (events.outcome != MET)[:, None])
    entries = entries[group_order(events.ends.ravel()[entries])]
    person, outcome = events.ends.ravel()[entries], events.outcome[entries >> 1]
    received = np.bincount(person, minlength=len(traits.capacity))

    def tally(kind: int) -> tuple[Ints, Ints]:
        """How often each person had this outcome: in all, and up to each entry."""
        running = offsets((outcome == kind).view(np.int8))
        at_starts = running[offsets(received)]
        return np.diff(at_starts), running[1:] - at_starts[person]

    (matches, matches_so_far), (sends, sends_so_far) = tally(MATCHED), tally(SENT)
    places_left = traits.capacity[person] - matches_so_far
    sent = traits.sent + sends
    # Whoever declined was still looking, so what was sent before cannot have used every place.
    at = np.flatnonzero(outcome == DECLINED)
    sent_since = sends[person[at]] - sends_so_far[at]
    np.minimum.at(sent, person[at], np.maximum(places_left[at] - 1, 0) + sent_since)
    if len(overfull := entries[(places_left < 0) & (traits.capacity[person] > 0)]):
        who = events.ends.ravel()[overfull.min()]
        cause = f"{pair_list.people[who]!r} has more matches than their capacity of"
        cause += f" {traits.capacity[who]}, and gets no more introductions."
        room = Remedy(f"If they have room, give their capacity in {option('people')}.")
        place = events.place(overfull.min() >> 1)
        warn("over-capacity", place, cause, room, "If a match is over, write ended.")
    matched = np.minimum(matches, np.maximum(traits.capacity, 0))
    capacity, received = traits.capacity - matched, traits.received + received
    return replace(traits, capacity=capacity, sent=sent, received=received, matched=matched)
