"""Everybody who takes part, and what each of them answered."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec import Struct

from introplan._people.answers import measures
from introplan._people.answers.column import Column, Rows
from introplan._people.names.resolver import Known, Resolver
from introplan._people.setup import Setup, Text
from introplan._people.sheets.identity import Register
from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.remedies import Place, Remedy
from introplan._tables.headings import name_key
from introplan._tables.vocabulary import TRAITS


class Person(Struct, frozen=True, gc=False):
    key: str  # their label in the market: the id, unless the sheet came with keys
    id: str
    name: str  # empty if the sheet does not give it, as `email` may be
    email: str
    side: int | None
    sheet: int
    rows: tuple[int, ...]  # of a sheet that came as values; several only where rows are merged
    at: tuple[int, ...]  # the same rows, counted in their `Part`
    aliases: tuple[str, ...] = ()  # further names and addresses on those rows

    def known_as(self, key: object) -> Known:
        return Known(key, self.id, self.name, self.email, self.aliases)


@dataclass(frozen=True, eq=False)
class People:
    """Somebody on both sides stands here once for each. A "position" counts from 0 in `people`."""

    registers: tuple[Register, ...]  # without the rows that take no part
    setup: Setup
    people: list[Person]
    side: Ints | None
    identity: Ints  # equal for the entries that are one human being
    left_out: list[Person]
    filters: tuple[Column, ...]  # those that decided who takes part, and on which side

    def __len__(self) -> int:
        return len(self.people)

    def __contains__(self, key: object) -> bool:
        return (key, None) in self._positions

    @cached_property
    def ids(self) -> list[str]:
        return [person.id for person in self.people]

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(person.key for person in self.people)

    @property
    def has_keys(self) -> bool:
        return all(register.form.keys is not None for register in self.registers)

    @property
    def source(self) -> str:
        return " and ".join(
            dict.fromkeys(register.form.table.source for register in self.registers)
        )

    @cached_property
    def resolver(self) -> Resolver:
        """By position, with negative numbers for those who take no part."""
        numbered = enumerate([*self.left_out, *self.people], -len(self.left_out))
        return Resolver(person.known_as(number) for number, person in numbered)

    def name(self, position: int) -> str:
        person = self.people[position]
        if person.name and self.registers[person.sheet].project:
            return f"{person.id} ({person.name})"
        return person.name or person.id

    def position(self, key: str, side: int | None = None) -> int:
        """The side matters only for somebody who is on both."""
        return self._positions.get((key, side), self._positions[key, None])

    def place(self, position: int) -> Place:
        form, rows = self._rows[position]
        return form.table.place(rows[0])

    def on_side(self, side: int) -> Flags:
        """In one pool, everybody is on both sides."""
        return np.ones(len(self), np.bool_) if self.side is None else self.side == side

    def is_asked(self, name: Text) -> Flags:
        """Whose sheet has this column."""
        return np.take(
            [register.form.find(name) is not None for register in self.registers], self._sheets
        )

    def candidates(self, position: int) -> Flags:
        """Whom somebody could meet if there were no rules."""
        others: Flags = self.identity != self.identity[position]
        return others if self.side is None else others & (self.side != self.side[position])

    def require(self, name: Text, asked: Flags, *ways_out: Remedy) -> None:
        for sheet in np.unique(self._sheets[asked]).tolist():
            if not (form := self.registers[sheet].form).find(name):
                raise form.missing(name, *ways_out)

    def column(
        self, name: Text, use: str = "", asked: Flags | None = None, separator: str | None = None
    ) -> Column:
        return Column(name, use, self._rows, asked, separator)

    def text(self, name: Text) -> list[str]:
        return ["; ".join(each.shown for each in own) for own in self.column(name).answers]

    def answers_of(self, position: int) -> dict[str, str]:
        """Every cell of their last row as it was typed, by heading."""
        person = self.people[position]
        return {name: texts[person.at[-1]] for name, texts in self._cells[person.sheet].items()}

    @cached_property
    def traits(self) -> dict[str, tuple[Column, Floats]]:
        """Those of leave, capacity and max_introductions that the sheets have; NaN if empty."""
        found = {}
        for trait in TRAITS:
            has = np.array([register.form.trait(trait) is not None for register in self.registers])
            if has.any():
                column = self.column(Text(trait), trait, has[self._sheets])
                found[trait] = column, measures.trait_numbers(column)
        return found

    def places(self, default: Sequence[int] = (1, 1)) -> list[int]:
        """`default` is for whoever gave no number, by side."""
        given = self.traits["capacity"][1] if "capacity" in self.traits else [np.nan] * len(self)
        return [
            default[person.side or 0] if np.isnan(number) else int(number)
            for person, number in zip(self.people, given, strict=True)
        ]

    def details(self) -> dict[str, list[str]]:
        """The columns that travel into the outputs."""
        if self.setup.details is not None:
            names = [n for n in self.setup.details if name_key(n.text) not in map(name_key, TRAITS)]
            return {_not_own(name.text): self.text(name) for name in names}
        if self.has_keys:
            called = [each.name or each.id for each in self.people]
            found = {"name": called, "email": [each.email for each in self.people]}
        else:
            by_sheet = list(map(_contact_details, self.registers))
            if len(set(map(frozenset, by_sheet))) == 1 and not any(
                each.project for each in self.registers
            ):
                return self._by_person(by_sheet)
            found = self._by_person(list(map(_plain_details, self.registers)))
        return {name: own for name, own in found.items() if any(own) and tuple(own) != self.keys}

    def _by_person(self, by_sheet: list[dict[str, list[str]]]) -> dict[str, list[str]]:
        """With any nicknames, so that a history or a pin finds people by them too."""
        for register, own in zip(self.registers, by_sheet, strict=True):
            others = (
                e for e in register.nicknames if e.texts not in (register.id.texts, *own.values())
            )
            own.update([(each.headings[0], each.texts) for each in others])

        def cell(person: Person, heading: str) -> str:
            texts = by_sheet[person.sheet].get(heading)
            return next(filter(None, (texts[row] for row in person.at)), "") if texts else ""

        headings = dict.fromkeys(heading for own in by_sheet for heading in own)
        return {_not_own(h): [cell(each, h) for each in self.people] for h in headings}

    @cached_property
    def _rows(self) -> list[Rows]:
        return [(self.registers[person.sheet].form, person.at) for person in self.people]

    @cached_property
    def _sheets(self) -> Ints:
        return np.array([person.sheet for person in self.people], np.int64)

    @cached_property
    def _positions(self) -> dict[tuple[str, int | None], int]:
        numbered = list(enumerate(self.people))[::-1]
        return {(each.key, side): n for n, each in numbered for side in (each.side, None)}

    @cached_property
    def _cells(self) -> list[dict[str, list[str]]]:
        return [
            {name: form.table.exact_text(at) for at, name in enumerate(form.wording) if name}
            for form in (register.form for register in self.registers)
        ]


def _not_own(heading: str) -> str:
    """The people file has its own columns id and side."""
    return "their_" * (name_key(heading) in ("id", "side")) + heading


def _contact_details(register: Register) -> dict[str, list[str]]:
    """Under the sheet's headings, but "Supervisor email" would not be taken for their own again."""
    return {
        "email" if kind == "email" and "supervisor" in name_key(h) else h: register.form.text(field)
        for h, (kind, field) in register.fields.items()
        if field.columns != register.id.columns
    }


def _plain_details(register: Register) -> dict[str, list[str]]:
    """Under headings that suit any sheet. A project is called by its title."""
    names, emails = register.contacts
    found = {"name": names, "email": emails}
    return found | (
        {"name": register.project.texts, "supervisor": names} if register.project else {}
    )
