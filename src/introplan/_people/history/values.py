"""A history as plain values, for a front end that keeps its own records."""

from collections.abc import Mapping
from datetime import date
from itertools import combinations
from typing import NamedTuple

from introplan._people.dates import settled
from introplan._people.history.reading import read_history_tables
from introplan._people.history.table import (
    OUTCOMES,
)
from introplan._people.names.resolver import Resolver
from introplan._support import notices
from introplan._support.notices import Notice
from introplan._tables.source import Readable


class Past(NamedTuple):
    """One pair of a history, by key."""

    a: str
    b: str
    outcome: str
    day: date | None = None  # None if it is not given, or can be read in two ways


class PastList(NamedTuple):
    """A history as plain values, with all that is in doubt about it, for a front end to ask."""

    pairs: list[Past]  # somebody who was not found keeps their text as their key
    strangers: dict[str, list[str]]  # each such text, and the keys of those who may be meant
    unclear_date: str  # one that can be read in two ways, if any
    unknown_outcomes: list[str]  # their rows are not among the pairs
    notices: tuple[Notice, ...]


def read_history(
    file: Readable,
    resolver: Resolver,
    *,
    meant: Mapping[str, str] | None = None,
    day_first: bool | None = None,
    outcomes: Mapping[str, str] | None = None,
) -> PastList:
    """The pairs on all tabs. `meant` has keys by text, and `outcomes` an outcome or "" by word."""
    key_of, strangers = dict(meant or {}), {}
    pairs, unclear, unknown = [], "", dict[str, None]()
    with notices.collected() as said:
        histories = read_history_tables(file, resolver, None, outcomes or {})
    for history in histories:
        (words, said_in), (texts, dated) = history.said, history.dates
        days = settled(texts)
        for names, word, at in zip(history.people, said_in, dated, strict=True):
            for name in (name for name in names if name not in key_of):
                if (match := resolver.find(name)).sure and len(match.keys) == 1:
                    key_of[name] = match.keys[0]
                else:
                    key_of[name], strangers[name] = name, resolver.near(name)
            day = days[at][day_first is False]
            if day_first is None and len(set(days[at])) > 1:
                day, unclear = None, unclear or texts[at]
            if (outcome := words[word]) in OUTCOMES:
                keys = dict.fromkeys(map(key_of.__getitem__, names))
                pairs += [Past(a, b, outcome, day) for a, b in combinations(keys, 2)]
            elif outcome:
                unknown[outcome] = None
    return PastList(pairs, strangers, unclear, list(unknown), tuple(said))
