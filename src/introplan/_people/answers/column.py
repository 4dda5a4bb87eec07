"""One question as it was read for everybody: each answer has a reading that can be shown."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from introplan._people.answers.cells import Answer, Answers, read_answers
from introplan._people.setup import Text
from introplan._people.sheets.form import Form
from introplan._support.arrays import Flags
from introplan._support.remedies import Place, Remedy
from introplan._tables.advice import doubt, refusal
from introplan._tables.cell_lists import fold
from introplan._tables.cells import listed

Rows = tuple[Form, tuple[int, ...]]  # one person's; several only where rows are merged
Choices = dict[str, str]  # for the key of each choice, how it was typed

_toml = partial(json.dumps, ensure_ascii=False)
_MOST_REMEDIES = 20


class Read(NamedTuple):
    answer: str  # as it was typed
    times: int
    reading: str
    understood: bool
    stated: bool  # by [answers]


class Reading(NamedTuple):
    column: str  # its heading; for a group, its name in the rules
    use: str  # a rule's name, or a key such as "sides" or "capacity"
    answers: list[Read]  # those not understood, and then the commonest first
    num_answers: int  # distinct; `answers` may hold fewer
    num_empty: int


class Unknown(NamedTuple):
    """An answer, or one choice of it, that was not understood."""

    answer: Answer
    column: str  # the name under which its meaning goes
    otherwise: str  # what follows, if it cannot stand as it is


class Column:
    """Whoever reads it says what each answer was taken to mean, through `read_as` or `drop`."""

    def __init__(
        self,
        name: Text,
        use: str,
        rows: Sequence[Rows],
        asked: Flags | None = None,
        separator: str | None = None,
    ) -> None:
        """It is empty for whoever is not `asked`, or is on a sheet without such a column."""
        self.name, self.use, self.rows = name, use, rows
        forms = dict.fromkeys(form for form, _ in rows)
        self.fields = {form: field for form in forms if (field := form.find(name))}
        self.asked = np.ones(len(rows), np.bool_) if asked is None else asked
        by_row = {form: read_answers(form, field, separator) for form, field in self.fields.items()}
        self.answers: list[Answers] = [
            _together(by_row[form], own) if is_asked and form in by_row else ()
            for (form, own), is_asked in zip(rows, self.asked.tolist(), strict=True)
        ]
        self.anything = np.zeros(len(rows), np.bool_)  # whose answer goes with every other
        self.typed = self.answers
        self.parts: dict[Answer, Choices] = {}  # for lists: what each answer was cut into
        self.read_as: Callable[[Answer], str] = lambda answer: answer.shown
        self.unknown: dict[str, Unknown] = {}  # by the text that is unclear
        self.options: Callable[[str], Sequence[str]] = lambda text: ()  # what such a text may mean
        self._unknown: set[Answer] = set()
        self._dropped: dict[Answer, str] = {}
        self.drop([each for each in self.distinct if not each.text], "no answer")

    @cached_property
    def distinct(self) -> list[Answer]:
        return list(dict.fromkeys(chain.from_iterable(self.answers)))

    @cached_property
    def given(self) -> Flags:
        return np.fromiter(map(bool, self.answers), np.bool_, len(self.answers))

    @cached_property
    def settled(self) -> set[str]:
        """The folded texts that [answers] gives as meanings. Each is one choice, beyond doubt."""
        tables = (form.meanings(field.columns) for form, field in self.fields.items())
        return {fold(text) for table in tables for texts in table.values() for text in texts}

    @property
    def is_on_sheet(self) -> Flags:
        return np.array([form in self.fields for form, _ in self.rows], np.bool_)

    @property
    def heading(self) -> str:
        """For messages. A group has only the name that the rules give it."""
        field = next(iter(self.fields.values()), None)
        return field.headings[0] if field and len(set(field.headings)) == 1 else self.name.text

    @property
    def source(self) -> str:
        return " and ".join(form.table.source for form in self.fields)

    @property
    def layouts(self) -> set[str]:
        return {each.layout for each in self.distinct}

    @property
    def choices(self) -> Choices:
        """All that its lists hold."""
        return {key: text for own in self.parts.values() for key, text in own.items()}

    def where(self, test: Callable[[str], Any]) -> list[Answer]:
        return [each for each in self.distinct if test(each.text)]

    def holding(self, test: Callable[[str], Any]) -> dict[str, Answer]:
        """The choices that pass, each with an answer that holds it."""
        found = {text: each for each, own in self.parts.items() for text in own.values()}
        return {text: each for text, each in found.items() if test(text)}

    def place(self, person: int) -> Place:
        form, rows = self.rows[person]
        return form.table.place(rows[0])

    def who_gave(self, answers: Collection[Answer]) -> Flags:
        wanted = set(answers)
        return np.array([not wanted.isdisjoint(own) for own in self.typed], np.bool_)

    def meaning(self, answer: Answer) -> str:
        return self._dropped.get(answer) or self.read_as(answer)

    def drop(self, answers: Collection[Answer], meaning: str) -> None:
        """From now on these count as empty cells."""
        if answers:
            self._dropped = gone = dict.fromkeys(answers, meaning) | self._dropped
            self.answers = [tuple(each for each in own if each not in gone) for own in self.answers]
            for name in ("distinct", "given"):
                vars(self).pop(name, None)

    def open_to_all(self, answers: Collection[Answer]) -> None:
        """Whoever gave one of these accepts anybody, whatever else they said."""
        if answers:
            self.anything = self.anything | self.who_gave(answers)
            rows = zip(self.answers, self.anything, strict=True)
            self.answers = [() if is_open else own for own, is_open in rows]
            self.drop(answers, "anybody will do")

    def mark_unknown(self, answers: Mapping[str, Answer], otherwise: str = "") -> None:
        """`answers` are by the text that is unclear, which may be one choice of a list."""
        self._unknown.update(answers.values())
        rows = zip(self.rows, self.typed, strict=True) if answers else ()
        form_of = {each: form for (form, _), own in rows for each in own}
        for text, each in answers.items():
            # A front end may give the short name "capacity" to another column later.
            field = self.fields[form := form_of[each]]
            name = field.headings[0] if form.setup.lenient and not field.options else self.name.text
            self.unknown[text] = Unknown(each, name, otherwise)

    def not_understood(
        self,
        answers: Collection[Answer] | Mapping[str, Answer],
        cause: str,
        example: Any,
        advice: str = "",
        *,
        otherwise: str = "",
    ) -> None:
        """A doubt that names the answers, and offers the line of [answers] that settles the first.

        `answers` may be given by the choice in them that is unclear. `cause` follows "'Age' holds
        'x', ". `example` is a meaning, or a function from the text to one. With `otherwise` it is
        an error, unless the setup is lenient: then they count as empty, with that consequence.
        """
        words = answers if isinstance(answers, Mapping) else {e.typed: e for e in answers}
        unclear = set(answers.values() if isinstance(answers, Mapping) else answers)
        if not otherwise:
            words = {text: each for text, each in words.items() if fold(text) not in self.settled}
        if not words:
            return
        self.mark_unknown(words, otherwise)
        first, *others = list(words)[:_MOST_REMEDIES]
        person, column = int(self.who_gave([words[first]]).argmax()), self.unknown[first].column
        example = example(first) if callable(example) else example
        line = f"[answers.{_toml(column)}] and under it {_toml(first)} = {_toml(example)}"
        advice = f"To say what it means, add lines such as {line}. {advice}".strip()
        remedies = [Remedy(advice, rules_key=("answers", column, first))]
        remedies += [Remedy(rules_key=("answers", column, text)) for text in others]
        cause = f"column {listed([self.heading])} holds {listed(words, 4)}, {cause}"
        if otherwise and not self.rows[person][0].setup.lenient:
            raise refusal("unknown-answer", self.place(person), cause, *remedies)
        doubt("unknown-answer", self.place(person), f"{cause} {otherwise}".strip(), *remedies)
        if otherwise:
            self._unknown |= unclear
            self.drop(unclear, "no answer")

    def reading(self, most: int | None = None) -> Reading:
        times = Counter(chain.from_iterable(self.typed))
        # Two sheets have an object each for the same answer.
        alike: dict[tuple[str, str], list[Answer]] = {}
        for each in times:
            in_grid = each.layout in ("grid", "ticks")
            alike.setdefault((each.option if in_grid else "", each.typed), []).append(each)
        rows = [
            (self._unknown.isdisjoint(own), sum(map(times.__getitem__, own)), key, own[0])
            for key, own in alike.items()
        ]
        rows.sort(key=lambda row: (row[0], -row[1]))
        answers = [
            Read(f"{option}: " * bool(option) + typed, n, self.meaning(each), known, each.is_stated)
            for known, n, (option, typed), each in rows[:most]
        ]
        num_empty = int((self.asked & self.is_on_sheet).sum()) - sum(map(bool, self.typed))
        return Reading(self.heading, self.use, answers, len(rows), num_empty)


def each_row(form: Form) -> list[Rows]:
    return [(form, (row,)) for row in range(len(form.table))]


def in_words(texts: Iterable[str], most: int = 4) -> str:
    """Such as ``Art, Law and 3 more``."""
    items = [text if len(text) <= 60 else text[:59] + "\u2026" for text in texts]
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _together(by_row: list[Answers], rows: tuple[int, ...]) -> Answers:
    if len(rows) == 1:
        return by_row[rows[0]]
    return tuple(dict.fromkeys(each for row in rows for each in by_row[row]))
