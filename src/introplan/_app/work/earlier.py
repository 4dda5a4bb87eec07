"""A list of pairs from before the app was used: what it says, and what is doubtful about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import cast

from introplan._app.programme import Programme
from introplan._app.records import EARLIER, Introduction, Outcome, Person
from introplan._app.work import erasing, linking
from introplan._app.work.plain_words import in_plain_words, warnings
from introplan._app.work.recognising import known_as
from introplan._app.work.uploads import MOST_BYTES
from introplan._support.errors import InputError
from introplan._workflows import people as workflow
from introplan._workflows.plain_tables import NamedBytes


@dataclass(frozen=True)
class Answers:
    """The organiser's, to the preview's questions."""

    meant: Mapping[str, int] = field(default_factory=dict)  # by a name in the file; 0 for nobody
    day_first: bool | None = None
    outcomes: Mapping[str, str] = field(default_factory=dict)  # by a word in the file


@dataclass(frozen=True)
class Preview:
    programme: Programme  # with the pairs
    added: list[Introduction]
    known: int  # pairs that the programme has already
    strangers: dict[str, list[int]]  # each name that is nobody's for sure, and who may be meant
    unclear_date: str
    unknown_outcomes: list[str]
    warnings: tuple[str, ...]

    @property
    def has_doubts(self) -> bool:
        is_unsure = any(self.strangers.values()) or self.unclear_date or self.unknown_outcomes
        return bool(is_unsure or self.warnings)


def previewed(programme: Programme, file: NamedBytes, answers: Answers) -> Preview:
    """Somebody who is on no sheet gets a record under the name that the file gives them."""
    resolver = workflow.Resolver(known_as(p) for p in programme.people.values() if not p.erased)

    def read(given: Answers) -> workflow.PastList:
        with in_plain_words():
            return workflow.read_history(
                workflow.unpacked(NamedBytes(file.name, file.getvalue()), MOST_BYTES, "a history"),
                resolver,
                meant={text: str(key) for text, key in given.meant.items() if key},
                day_first=given.day_first,
                outcomes=given.outcomes,
            )

    unasked, listed = read(Answers()), read(answers)
    keys = {str(key): key for key in programme.people}
    people, fresh = list[Person](), count(programme.new_key(Person))
    for text in listed.strangers:
        if (key := erasing.erased_as(programme, text)) is None:
            people.append(Person(key := next(fresh), text, text if "@" in text else "", text))
        keys[text] = key

    had = {(frozenset(pair), e.date, e.outcome) for e in programme.history for pair in e.pairs}
    added, numbers = [], count(programme.new_key(Introduction))
    for past in listed.pairs:
        pair, day = _in_order(programme, keys[past.a], keys[past.b]), str(past.day or "")
        outcome = cast(Outcome, past.outcome)
        if (frozenset(pair), day, outcome) not in had and pair[0] != pair[1]:
            had.add((frozenset(pair), day, outcome))
            added.append(Introduction(next(numbers), *pair, EARLIER, day, outcome))
    names_somebody = any(
        text not in unasked.strangers for each in unasked.pairs for text in each[:2]
    )
    if not (names_somebody or any(unasked.strangers.values()) or unasked.unknown_outcomes):
        raise InputError(
            f"{file.name} names nobody who is on your sheet. Give a row for each past pair, with "
            "the two names or email addresses."
        )
    named = {key for each in added for key in each.people}
    return Preview(
        programme.put(*(each for each in people if each.key in named), *added),
        added,
        len(listed.pairs) - len(added),
        {text: list(map(int, near)) for text, near in unasked.strangers.items()},
        unasked.unclear_date,
        list(unasked.unknown_outcomes),
        warnings(listed.notices),
    )


def removed(programme: Programme) -> Programme:
    """With the records that only those pairs needed."""
    after = programme.drop(*programme.by_round.get(EARLIER, ()))
    return linking.linked(after)


def _in_order(programme: Programme, a: int, b: int) -> tuple[int, int]:
    """The first side first, whichever the file had."""
    first, last = programme.sheets[0].row_of, programme.sheets[-1].row_of
    return (b, a) if (b in first) + (a in last) > (a in first) + (b in last) else (a, b)
