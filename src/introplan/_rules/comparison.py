"""What the kinds of rule share that compare one person's answer with another's."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from itertools import chain, repeat
from typing import ClassVar

import numpy as np

from introplan._people.answers import choices
from introplan._people.answers.cells import Answers, has_no_wish
from introplan._people.answers.column import Choices, Column, in_words
from introplan._people.setup import Terms, Text
from introplan._rules.rule import Check, Key, quoted
from introplan._support.arrays import Flags, Ints
from introplan._support.remedies import Remedy
from introplan._tables.cell_lists import answer_key, fold, split_list

EXCEPTION = re.compile(r"\b(?:except|but)\b", re.IGNORECASE)
OPTIONS = Key("options", "answers")
POOLED = Key("pooled", "flag")

_TWO_HEADINGS = Remedy(
    "If the sheets word it differently, give both headings, side a's first.",
    "Choose which of the other side\u2019s answers it is compared with.",
)
_MOST_OPTIONS = 40
_MOST_SHOWN = 12  # answers on each side of `together`


def about(kind: str, example: str) -> Key:
    label = f"The {kind} is about the other person\u2019s answer to"
    needed = f'about = "{example}", the column that the {kind} is about'
    return Key("about", "column", label, needed=needed)


def open_answers(check: Check, column: Column, *, is_list: bool, is_wish: bool = False) -> None:
    """Mark whoever accepts anybody: by an answer listed in `any`, or by having no wish."""
    words = set(map(answer_key, check.rule["any"] or ()))

    @cache
    def is_open(text: str) -> bool:
        is_asked = is_wish or fold(text) in column.settled
        return answer_key(text) in words or (is_asked and has_no_wish(text))

    def holds_open(text: str) -> bool:
        is_cut = is_list and not EXCEPTION.search(text)  # "Any, except Sales"
        pieces = split_list(text, check.rule["separator"], words) if is_cut else ()
        return any(map(is_open, (text, *pieces)))

    if words or is_wish or column.settled:
        column.open_to_all(column.where(holds_open))


class Comparison(Check):
    """Compares a first column with a second, which is often the same one.

    With two sides the first is side a's. With `about`, the first holds everybody's wishes about
    the second, and both directions must hold.
    """

    SECOND_COLUMN = "Compare it with the other person\u2019s answer to"
    IS_LIST: ClassVar[bool] = False

    first: Column
    second: Column

    def prepare(self) -> None:
        """Read `first` and `second`."""
        raise NotImplementedError

    def compare(self, way: int, person: int) -> Flags:
        """The person's first answer with everybody's second or, the other `way`, the reverse."""
        raise NotImplementedError

    def read(self) -> None:
        rule, people = self.rule, self.people
        if rule["about"] is not None:
            # A side whose sheet does not ask for wishes has none, so nobody need answer for it.
            wishing = np.logical_or.reduce([people.is_asked(name) for name in rule.columns])
            wished_of = np.zeros(len(people), np.bool_)
            for side in (0, 1):
                wished_of |= people.on_side(side) & wishing[people.on_side(1 - side)].any()
            people.require(rule["about"], wished_of)
            self.first = self.answers(rule.columns[0], is_wish=True)
            self.second = self.answers(rule["about"], wished_of)
        else:
            names = rule.columns[0], rule.columns[-1]
            for side, name in enumerate(names):
                people.require(name, people.on_side(side), _TWO_HEADINGS)
            asked = map(people.on_side, (0, 1)) if rule.columns[1:] else [None]
            columns = list(map(self.answers, names, asked))
            self.first, self.second = columns[0], columns[-1]
        self.prepare()
        for column in self.columns:
            empty = column.asked & ~column.given & ~column.anything
            if rule["allow_blank"] or (rule["about"] and column is not self.second):
                column.anything = column.anything | empty
            else:
                self.unanswered |= empty

    def answers(self, name: Text, asked: Flags | None = None, *, is_wish: bool = False) -> Column:
        column = self.column(name, asked)
        open_answers(self, column, is_list=self.IS_LIST, is_wish=is_wish)
        return column

    def ways(self, person: int) -> Sequence[int]:
        if self.rule["about"] is None and self.people.side is not None:
            return (self.people.side[person],)
        return (0,) if self.first is self.second else (0, 1)

    def meets(self, person: int) -> Flags:
        one, *other = (self.one_way(way, person) for way in self.ways(person))
        return one & other[0] if other else one

    def one_way(self, way: int, person: int) -> Flags:
        """Only answers that were given are compared. "Any" goes even with an empty cell."""
        own, theirs = (self.second, self.first) if way else (self.first, self.second)
        if own.given[person]:
            return (self.compare(way, person) & theirs.given) | theirs.anything
        return np.ones_like(theirs.given) if own.anything[person] else theirs.anything

    def reason(self, a: int, b: int, holds: bool) -> str:
        ways = [(a, b), (b, a)][: len(self.ways(a))]
        if ways[1:] and not holds:  # only the direction that fails
            ways = [(one, other) for one, other in ways if not self.one_way(0, one)[other]]
        return " ".join(filter(None, (self._told(*way) for way in ways)))

    def told(self, one: int, other: int) -> str:
        """For two who both answered: about the first answer of one, and the other's second."""
        own, theirs = shown(self.first.answers[one]), shown(self.second.answers[other])
        names = self.people.name(one), self.people.name(other)
        subject = f"{self._subject[:1].upper()}{self._subject[1:]}: " * (self.first is self.second)
        return f"{subject}{own} for {names[0]}, {theirs} for {names[1]}."

    def as_wished(self, one: int, other: int, wish: str) -> str:
        name, theirs = self.people.name, shown(self.second.answers[other])
        return f"{name(one)} asked for {wish}, and {name(other)} answered {theirs}."

    def brief(self, a: int, b: int, holds: bool) -> str:
        own, theirs = self.first.answers[a], self.second.answers[b]
        if self.IS_LIST or self.rule["about"] or not (own and theirs):
            return super().brief(a, b, holds)
        is_same = answer_key(own[0].shown) == answer_key(theirs[0].shown)
        answers = f"both {shown(own)}" if is_same else f"{shown(own)} and {shown(theirs)}"
        return f"{self._subject}: {answers}"

    def answering(self, way: int) -> list[int]:
        """Whose first answer counts or, the other `way`, whose second."""
        column = self.second if way else self.first
        among = column.asked if self.rule["about"] else column.asked & self.people.on_side(way)
        return np.flatnonzero(among).tolist()

    def together(self) -> list[tuple[str, list[str]]]:
        own, theirs = map(_examples, (self.first, self.second), map(self.answering, (0, 1)))
        return [
            (text, [other for other, at in theirs.items() if met[at]])
            for text, person in list(own.items())[:_MOST_SHOWN]
            for met in [self.one_way(0, person)]
        ]

    @classmethod
    def mirrored(cls, terms: Terms) -> Terms:
        is_by_side = isinstance(terms[cls.KEY], list) and "about" not in terms
        return terms | {cls.KEY: terms[cls.KEY][::-1]} if is_by_side else terms

    @property
    def _subject(self) -> str:
        return in_words([self.first.name.text]).rstrip("?:")

    def _told(self, one: int, other: int) -> str:
        first, second, name = self.first, self.second, self.people.name
        if first.anything[one] or second.anything[other]:
            flexible = one if first.anything[one] else other
            return "" if self.rule["about"] else f"{name(flexible)} is flexible."
        for column, person in ((first, one), (second, other)):
            if not column.given[person]:
                return f"{name(person)} gave no answer for {quoted(column.name.text)}."
        return self.told(one, other)


class ListComparison(Comparison):
    """Counts the choices that two people share."""

    lists: list[list[Choices]]  # for the first column and the second, each person's

    def share(self, *, expects_some: bool = True) -> None:
        """Once the answers are cut into choices."""
        columns, about = self.columns, self.rule["about"]
        for column, other in zip(columns, reversed(columns), strict=True):
            column.options = partial(_choices_in, other, bool(about) and other is self.second)
            if not about:  # outside a wish, "Any" is an answer like others until said to be more
                cause = "which goes only with the same answer."
                column.not_understood(column.holding(has_no_wish), cause, "anybody")
        choices.doubt_spellings(columns, self.second.choices if about else ())
        given = (own.values() for column in columns for own in column.parts.values())
        spelt = {fold(text): text for text in chain(*given)}
        self.set_lists([choices.per_person(column, spelt) for column in columns])
        if expects_some and (columns[1:] or self.people.registers[1:]):
            choices.doubt_nothing_shared(self.first, [self._lists_of(0), self._lists_of(1)])

    def set_lists(self, lists: list[list[Choices]]) -> None:
        self.lists = [lists[0], lists[-1]]
        # The flags and the bonus of a person ask for the same counts in turn.
        counters = list(map(lru_cache(1), map(_sharing, lists, lists[::-1])))
        self.num_shared = [counters[0], counters[-1]]

    def compare(self, way: int, person: int) -> Flags:
        return self.num_shared[way](person) > 0

    def common(self, one: int, other: int) -> list[str]:
        return [text for key, text in self.lists[0][one].items() if key in self.lists[1][other]]

    def together(self) -> list[tuple[str, list[str]]]:
        """For lists, by single choice. Those that nobody could share come first."""
        if not self.IS_LIST:
            return super().together()
        own, theirs = (Counter(chain(*self._lists_of(way))) for way in (0, 1))
        spelt = [{k: text for each in lists for k, text in each.items()} for lists in self.lists]
        least = 1 + (self.first is self.second and self.people.side is None)
        keys = [key for key, _ in own.most_common(_MOST_SHOWN)]
        rows = [(spelt[0][key], [spelt[1][key]] if theirs[key] >= least else []) for key in keys]
        return sorted(rows, key=lambda row: bool(row[1]))

    def _lists_of(self, way: int) -> list[Choices]:
        return [self.lists[way][person] for person in self.answering(way)]


def shown(answers: Answers) -> str:
    return in_words(each.shown for each in answers)


def _choices_in(column: Column, is_wish: bool, text: str) -> list[str]:
    """What an unclear text may mean, the likeliest first."""
    likely = choices.likeliest(text, column.holding(bool))[:_MOST_OPTIONS]
    return ["Anybody"] * (is_wish or has_no_wish(text)) + likely


def _examples(column: Column, among: list[int]) -> dict[str, int]:
    """For each answer, the commonest first, somebody who gave it."""
    texts = {n: shown(column.answers[n]) for n in among if column.given[n]}
    person_of = {text: person for person, text in texts.items()}
    return {text: person_of[text] for text, _ in Counter(texts.values()).most_common(200)}


def _sharing(own: list[Choices], theirs: list[Choices]) -> Callable[[int], Ints]:
    """For one person's `own` choices, how many of them each person has among `theirs`."""
    common = set(chain(*own)).intersection(chain(*theirs))
    number_of = dict(zip(common, range(len(common)), strict=True))
    owners, mine = _entries(own, number_of)
    holders, held = (owners, mine) if own is theirs else _entries(theirs, number_of)
    size, words = len(theirs), -(-len(common) // 64)
    times_held = np.bincount(held, minlength=len(common))
    # Lists of holders suit many rare choices, and bit masks few common ones, such as free hours.
    if times_held[mine].sum() > words * size * len(np.unique(owners)) // 2:
        my_bits, their_bits = _bits(owners, mine, words, size), _bits(holders, held, words, size)
        return lambda at: np.bitwise_count(their_bits & my_bits[:, at, None]).sum(0, np.int32)
    holders_of = np.split(holders[np.argsort(held, kind="stable")], np.cumsum(times_held))

    def counts(person: int) -> Ints:
        alike = [holders_of[number_of[choice]] for choice in own[person] if choice in number_of]
        return np.bincount(np.concatenate([holders[:0], *alike]), minlength=size)

    return counts


def _entries(lists: list[Choices], number_of: dict[str, int]) -> tuple[Ints, Ints]:
    """The person and the number of each choice that has one."""
    people = np.repeat(np.arange(len(lists)), np.fromiter(map(len, lists), np.int64, len(lists)))
    numbers = np.fromiter(map(number_of.get, chain(*lists), repeat(-1)), np.int64, len(people))
    return people[numbers >= 0], numbers[numbers >= 0]


def _bits(people: Ints, numbers: Ints, words: int, size: int) -> np.ndarray:
    bits = np.zeros((words, size), np.uint64)
    word, bit = np.divmod(numbers, 64)
    np.bitwise_or.at(bits, (word, people), np.uint64(1) << bit.astype(np.uint64))
    return bits
