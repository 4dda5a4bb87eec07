"""A rule's words and form, what it does to the people, and the answers that need a meaning."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from introplan._people.answers.column import Read
from introplan._people.setup import Terms
from introplan._rules.kinds import KINDS
from introplan._rules.pairs.pairing import Pairing
from introplan._rules.rule import Key, Rule
from introplan._rules.rules_file import read_rules
from introplan._rules.sections import GivenRules, top_section

__all__ = [
    "KINDS", "Effect", "Key", "OpenAnswer", "Read", "Rule", "effect", "mirrored", "open_answers",
    "parsed", "readings_of", "sentence", "terms_in", "unreadable",
]  # fmt: skip

_EXAMPLES = 3  # of the pairs that a rule allows, and of those that it rules out
_MOST_TRIED = 40  # people among whose pairs they are looked for
_MOST_OPEN = 50  # answers of one column


class Example(NamedTuple):
    a: str  # a key
    b: str
    why: str


class Effect(NamedTuple):
    together: list[tuple[str, list[str]]]  # some answers, each with those that it goes with
    met: list[Example]
    unmet: list[Example]


class OpenAnswer(NamedTuple):
    """One that was not understood."""

    column: str  # under which its meaning goes
    answer: str
    taken_as: str  # until then
    options: Sequence[str]  # what it may mean; none if that is a number or a range
    may_stand: bool  # it may mean just what it says


def parsed(terms: Terms) -> Rule:
    """Raises `InputError` for what is no rule."""
    [rule] = read_rules({"rule": [terms]}).rules
    return rule


def terms_in(file: GivenRules) -> Terms:
    """All that a rules file holds, within its limits, and not yet checked."""
    return top_section(file).values


def sentence(terms: Terms, sides: Sequence[str] = ()) -> str:
    return parsed(terms).sentence(sides)


def mirrored(terms: Terms) -> Terms:
    """What says the same once the two sides have changed places."""
    return parsed(terms).kind.mirrored(terms)


def effect(pairing: Pairing, index: int) -> Effect:
    """Of the rule at this index. Its examples have different people, and reasons that differ."""
    check, people = pairing.checks[index], pairing.people
    found: dict[bool, dict[str, Example]] = {True: {}, False: {}}
    first_side = np.flatnonzero(people.on_side(0))
    for turn, a in enumerate(first_side[:: 1 + len(first_side) // _MOST_TRIED].tolist()):
        possible, allowed = people.candidates(a), check.allows(a)
        for holds, examples in found.items():
            if len(examples) < _EXAMPLES and len(
                others := np.flatnonzero(possible & (allowed == holds))
            ):
                b = int(others[turn % len(others)])
                why = check.reason(a, b, holds)
                key = (
                    " ".join(sorted((people.keys[a], people.keys[b])))
                    if people.side is None or not why
                    else why
                )
                examples.setdefault(key, Example(people.keys[a], people.keys[b], why))
    return Effect(check.together(), *(list(each.values()) for each in found.values()))


def unreadable(pairing: Pairing, index: int) -> str:
    """The heading of a column, if any, in which the rule at this index understood nothing."""
    columns = pairing.checks[index].columns
    return next((each.heading for each in columns if each.unknown and not each.distinct), "")


def open_answers(pairing: Pairing) -> list[OpenAnswer]:
    found = {(each.column, each.answer): each for each in reversed(list(_open_answers(pairing)))}
    return list(found.values())[::-1]


def readings_of(pairing: Pairing, headings: Sequence[str]) -> dict[str, list[Read]]:
    """By use, how the answers under these headings were read."""
    found: dict[str, list[Read]] = {}
    for column in pairing.columns:
        if any(set(headings) & set(field.headings) for field in column.fields.values() if field):
            found.setdefault(column.use, []).extend(column.reading(200).answers)
    return found


def _open_answers(pairing: Pairing) -> Iterator[OpenAnswer]:
    for column in pairing.columns:
        for text, (answer, name, otherwise) in list(column.unknown.items())[:_MOST_OPEN]:
            options = [each for each in column.options(text) if each != text]
            taken = otherwise or f"It is read as: {column.meaning(answer)}."
            yield OpenAnswer(name, text, taken, options, not otherwise and bool(options))
