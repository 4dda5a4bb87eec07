"""How the sheets are to be read: the top of the rules, from a file or from a mapping."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from introplan._support.remedies import Place

Terms = dict[str, Any]  # one rule, as a rules file has it
Scale = tuple[tuple[str, ...], ...]  # the words of each step, lowest first

IN_RULES = "rule"  # the unit of a place in rules that came as a mapping, and so have no lines
_NOWHERE = Place("the rules", unit=IN_RULES)


class Text(NamedTuple):
    """A word of the rules, and where it stands."""

    text: str
    place: Place = _NOWHERE


class Condition(NamedTuple):
    """That a person gave one of these answers. With none listed, that they said yes."""

    column: Text
    answers: tuple[Text, ...] = ()


class Sides(NamedTuple):
    column: Text
    a: tuple[Text, ...]
    b: tuple[Text, ...]


@dataclass(frozen=True)
class Setup:
    source: str = _NOWHERE.source
    id: tuple[Text, ...] = ()
    details: tuple[Text, ...] | None = None
    ignored: tuple[Text, ...] = ()
    # For each short name: a heading, some words of one or a pattern; or a list of those.
    columns: Mapping[str, Text | list[Text]] = field(default_factory=dict)
    scales: Mapping[Text, Scale] = field(default_factory=dict)
    # By column: for an answer as it was written there, the answers that it stands for.
    answers: Mapping[Text, Mapping[str, tuple[str, ...]]] = field(default_factory=dict)
    sides: Sides | None = None
    only: tuple[Condition, ...] = ()
    excepted: tuple[Condition, ...] = ()
    merge: bool = False  # a person's rows add up
    lenient: bool = False  # an answer that cannot be read is a doubt, and no error

    # The columns of the rules.
    compared: tuple[Text, ...] = ()  # they hold wishes and answers, and so nobody's own name
    naming: tuple[Text, ...] = ()  # those of them that name people
    consulted: tuple[Text, ...] = ()  # any others, such as those of `about` and `if`

    @property
    def references(self) -> list[Text]:
        """The columns that decide who is paired, and those that travel into the outputs."""
        filters = [each.column for each in (*self.only, *self.excepted, self.sides) if each]
        return [*self.compared, *self.consulted, *filters, *(self.details or ())]


@dataclass(frozen=True)
class Roles:
    """What the columns of one sheet are for, by heading. Where these are given, none is guessed."""

    id: tuple[str, ...] = ()
    name: tuple[str, ...] = ()  # several are joined, as a first and a last name are
    email: str = ""
    capacity: str = ""
    group: str = ""  # people with one answer here share places, as a supervisor's projects do
    group_capacity: str = ""
    unused: tuple[str, ...] = ()
