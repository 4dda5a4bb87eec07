"""A sheet of wishes is people and a `chooses` rule. Whoever is named and has no row joins them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from introplan._people.names.resolver import Resolver
from introplan._people.people import Person
from introplan._people.setup import Setup, Text
from introplan._people.sheets.fields import Field, Layout
from introplan._people.sheets.form import Form
from introplan._people.sign_ups import read_people
from introplan._rules.kinds.chooses import Chooses
from introplan._rules.rule import Rule
from introplan._support.arrays import Ints
from introplan._tables.advice import note
from introplan._tables.cell_lists import fold, spaced_codes
from introplan._tables.cells import listed, merged
from introplan._tables.person_columns import holds_times
from introplan._tables.table import Table
from introplan._tables.vocabulary import names_same_person


class Wishes(NamedTuple):
    ids: list[str]  # those who choose, and then the others who are named
    num_choosers: int
    # One entry for each choice.
    ends: Ints  # the positions in `ids` of who chooses and of whom
    rank: Ints
    row: Ints


class _ChoosesAnybody(Chooses):
    """People go by their ids, and a name that is no chooser's is the id of somebody new."""

    @cached_property
    def ids(self) -> list[str]:
        """As the row that counts spells each."""
        texts = self.people.registers[0].id.texts
        return [texts[each.at[0]] for each in self.people.people]

    @cached_property
    def resolver(self) -> Resolver:
        known = map(Person.known_as, self.people.people, self.ids)
        return Resolver(() if self.rule["apart"] else known)

    def resolve(self, choosers: Ints, names: list[str]) -> tuple[Ints, Ints]:
        if nobody := dict.fromkeys(each.text for each in self.answers if not each.names):
            note("no-choice", self.people.source, f"the answers {listed(nobody)} name nobody.")
        several = (each.text for each in self.answers if each.names[1:])
        for text in islice(filter(spaced_codes, several), 1):
            note("spaced-list", self.people.source, f"{text!r:.60} was cut at its spaces.")
        distinct, codes = merged(names, np.arange(len(names)))
        labels = [*self.ids, *self.ids_of(distinct)]
        self.everybody, numbers = merged(labels, np.arange(len(labels)))
        self.number_of, chosen = np.split(numbers, [len(self.ids)])
        return np.arange(len(names)), chosen[codes]

    def ids_of(self, names: Sequence[str]) -> list[str]:
        """A part of a name counts only where people choose each other.

        "Art" may be a project, and "1 - Solar car" is not student 1.
        """
        others = set(names).difference(() if self.rule["apart"] else self.ids)
        found = {name: own for name in others if len((own := self.resolver.find(name)).keys) == 1}
        is_one_pool = 2 * (len(others) - len(found)) < len(set(names))
        for name, ([id_], how) in list(found.items()):
            is_part = how in ("remark", "other address", "first name")
            if is_part and (not is_one_pool or (id_.isdecimal() and name[0].isdecimal())):
                del found[name]
        return [found[name].keys[0] if name in found else name for name in names]


def read_wishes(
    table: Table, chooser: int, questions: list[list[int]], numbered: bool, apart: bool, merge: bool
) -> Wishes:
    """A question's columns are a first choice, a second and so on if `numbered`, or else lists.

    If people are `apart`, no name is a chooser's. With `merge`, rows add up even in a form.
    """
    groups = questions if numbered else [[at] for at in chain(*questions)]
    layout: Layout = "ranks" if numbered else "single"
    fields = [Field(tuple(own), ("",) * len(own), ("1",) * len(own), layout) for own in groups]
    terms = {"apart": apart, "merge": merge, "is_one_list": len(questions) == 1}
    check, rows = _read(table, chooser, fields, [*chain(*questions)], **terms)
    person, chosen, rank = check.made
    ends = np.column_stack([check.number_of[person], chosen])
    return Wishes(check.everybody, len(set(check.ids)), ends, rank, rows[person])


def wishes_ids(
    table: Table, chooser: int, columns: Sequence[int], labels: Sequence[str], *, apart: bool
) -> tuple[Ints, list[str]]:
    """For a grid: the rows that count, and the id that each of its columns' labels stands for."""
    check, rows = _read(table, chooser, [], columns, merge=False, apart=apart)
    return rows, check.ids_of(labels)


def _read(
    table: Table, chooser: int, fields: list[Field], wishes: Sequence[int], **terms: Any
) -> tuple[_ChoosesAnybody, Ints]:
    """The rule, and the row of each person. People send a form again to correct it."""
    rows = np.flatnonzero(np.any(list(map(table.filled, (chooser, *wishes))), axis=0))
    table, others = table.take(rows), sorted(set(range(len(table.header))).difference(wishes))
    times, ids = [at for at in others if holds_times(table, at)], table.ids(chooser)
    # Where rows add up, each counts by itself.
    keys = list(map(fold, ids) if times and not terms["merge"] else map(str, range(len(ids))))
    # The other columns keep their headings only if they say who answered, and when.
    title = table.header[chooser]
    own = (at for at in others if at in times or names_same_person(table.header[at], title))
    column_of = {table.header[at]: at for at in own if at != chooser}
    header = tuple(h * (column_of.get(h) == at) for at, h in enumerate(table.header))
    stated = {f"wish {n}": field for n, field in enumerate(fields)}
    names = tuple(map(Text, stated))
    setup = Setup(id=(Text("chooser"),), compared=names)
    stated["chooser"] = Field((chooser,), ("chooser",))
    form = Form(replace(table, header=header), setup, keys=keys, stated=stated)
    rule = Rule(_ChoosesAnybody, names, {"who": "either", **terms})
    people = read_people([form], setup, limited=False)
    return _ChoosesAnybody(rule, people), rows[[each.at[0] for each in people.people]]
