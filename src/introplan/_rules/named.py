"""What the kinds of rule share whose answers name people."""

import re
from collections.abc import Collection, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from introplan._people.answers.cells import Answer, rank_of
from introplan._people.answers.column import Column
from introplan._people.names.resolver import Known, Resolver, doubt_spellings
from introplan._people.people import Person
from introplan._rules.rule import Check, Key
from introplan._support.arrays import Ints, positions
from introplan._support.counting import counted
from introplan._support.remedies import Place, Remedy
from introplan._tables.advice import doubt, note, warn
from introplan._tables.cell_lists import is_plainly_cut
from introplan._tables.cell_words import says_yes

ABOUT = Key("about", "column")


class Named(NamedTuple):
    """An entry for each choice, in the order in which they were made."""

    chooser: Ints
    chosen: Ints
    rank: Ints  # 1 for a first choice


class Naming(Check):
    """Answers name people in a cell, in numbered columns, or by the headings of a grid."""

    NAMES_PEOPLE = True
    IS_WARY = False  # a name that fits several people names them all
    IF_NOBODY = "The rule {!r} makes no pair of it."

    @cached_property
    def resolver(self) -> Resolver:
        """By position. With `about`, people go by their id or by that column."""
        people = self.people
        if self.rule["about"] is None:
            return people.resolver
        texts = enumerate(zip(people.ids, people.text(self.rule["about"]), strict=True))
        present = (Known(n, id_, aliases=[text]) for n, (id_, text) in texts)
        return Resolver([*present, *(each.known_as(-1) for each in people.left_out)])

    def named(self) -> Named:
        """Whom the answers in its columns name."""
        self.answers = [each for own in self.columns for each in own.distinct]
        self._read_names()
        cells = [*chain(*zip(*(own.answers for own in self.columns), strict=True))]
        lists = [each.names for each in chain(*cells)]
        counts = np.fromiter(map(len, lists), np.int64)
        cell = np.repeat(np.arange(len(cells)), list(map(len, cells))).repeat(counts)
        chooser = cell // len(self.columns)
        place = positions(np.bincount(chooser if self.rule["is_one_list"] else cell)) + 1
        rank = np.array([each.rank for each in chain(*cells)], np.int64).repeat(counts)
        at, chosen = self.resolve(chooser, [*chain(*lists)])
        first = np.sort(np.unique(chooser[at] << 32 | chosen, return_index=True)[1])
        return Named(chooser[at[first]], chosen[first], np.where(rank, rank, place)[at[first]])

    def resolve(self, choosers: Ints, names: list[str]) -> tuple[Ints, Ints]:
        """For each person who is found: the index of the name, and their position."""
        self.matches = {name: self.resolver.find(name) for name in dict.fromkeys(names)}
        self._unknown, self._unsure, self._own_side = (dict[str, Place]() for _ in range(3))
        meant = map(self._whom, choosers.tolist(), names)
        found = [(at, other) for at, others in enumerate(meant) for other in others]
        self._report()
        at, chosen = np.array(found, np.int64).reshape(-1, 2).T
        return at, chosen

    def expected(self, strangers: Collection[str]) -> Collection[str]:
        """Those of the names that match nobody and are no mistake."""
        return ()

    def _whom(self, person: int, name: str) -> Sequence[int]:
        """Those whom this person can meet, and means by the name."""
        identity, people, match = self.people.identity, self.people.people, self.matches[name]

        def can_meet(other: int) -> bool:
            is_other = other >= 0 and identity[other] != identity[person]
            return is_other and (side is None or people[other].side != side)

        side = people[person].side
        others = match.keys and (
            tuple(filter(can_meet, match.keys)) or self.resolver.find(name, can_meet).keys
        )
        if len(others) == 1 or (others and self._takes_all):
            return others
        if others or not match.keys:
            faults = self._unsure if others and match.sure else self._unknown
            faults.setdefault(name, self.people.place(person))
        elif not self.IS_WARY and min(match.keys) >= 0 and person not in match.keys:
            self._own_side.setdefault(name, self.people.place(person))
        return ()

    def _report(self) -> None:
        """Say what was not plain, and give each answer its reading."""
        people, name, unknown = self.people, self.rule.name, self._unknown
        for text in self.expected(unknown):
            del unknown[text]
        self.resolver.warn_of_strangers(unknown, self.IF_NOBODY.format(name))
        faults = (
            (self._unsure, doubt, "fits several people"),
            (self._own_side, warn, "is on the same side"),
        )
        for texts, say, what in faults:
            for text, place in list(texts.items())[:1]:
                cause = f"{text!r} {what}, so that choice makes no pair"
                cause += f" ({counted(len(texts), 'name')} like it)."
                say("unclear-person", place, cause, "Write the id of the one who is meant.")
        found = {text: match for text, match in self.matches.items() if text not in unknown}
        if any(match.how == "first name" for match in found.values()):
            cause = f"the rule {name!r} finds some people by their first name alone."
            note("first-names", people.source, cause)
        odd = ((t, n) for t, m in found.items() if m.how == "other address" for n in m.keys)
        doubt_spellings({t: (Place(people.source), people.ids[n]) for t, n in odd if n >= 0})
        for column in self.columns:
            column.read_as = self._meaning
            column.options = self._may_be_meant
            given = {text: each for each in column.distinct for text in each.names}
            unclear = {t: each for t, each in given.items() if t in unknown or t in self._unsure}
            column.mark_unknown(unclear, "It names nobody.")
            if self._headings_name_people(column.distinct):
                self._doubt_grid(column)

    @property
    def _takes_all(self) -> bool:
        """Several people may share the answer that a rule is `about`."""
        return self.IS_WARY or self.rule["about"] is not None

    def _read_names(self) -> None:
        resolver, separator = self.resolver, self.rule["separator"]
        by_heading = self._headings_name_people(self.answers)
        alone = {each.text for each in self.answers}

        @cache
        def cut(text: str, is_one_choice: bool) -> list[str]:
            if len(names := resolver.split(text, separator)) < 2:
                return names
            are_tied = is_plainly_cut(text) and not alone.isdisjoint(names)  # "Art; Law"
            is_whole = is_one_choice and not (are_tied or any(map(resolver.finds, names)))
            return [text] if is_whole else list(dict.fromkeys(names))

        for each in self.answers:
            is_tick = each.layout == "ticks"
            if by_heading and each.heading:
                each.rank = 1 if is_tick or says_yes(each.text) else rank_of(each.text) or 0
                name = each.heading if each.heading in resolver else each.option
                each.names = [name] if each.rank else []
            else:  # a tick may be person 1, and the one choice in a numbered column may have commas
                each.names = cut("1" if is_tick else each.text, each.layout == "ranks")
        # Where every list runs "1. Art", "2. Law", the numbers are no part of the names.
        places = ((n, name) for each in self.answers for n, name in enumerate(each.names, 1))
        if all(re.match(rf"{n}[.)] +\S", name) and name not in resolver for n, name in places):
            for each in self.answers:
                each.names = [name.split(maxsplit=1)[1] for name in each.names]

    def _headings_name_people(self, answers: Sequence[Answer]) -> bool:
        """Whether the cells of a group are ticks or ranks under people's names, and no names."""
        groups = {(each.heading, each.option, each.layout) for each in answers if each.heading}
        naming = [
            layout == "ticks"
            or self.resolver.find(heading).sure
            or (not (layout == "ranks" and option.isdecimal()) and self.resolver.finds(option))
            for heading, option, layout in groups
        ]
        return 2 * sum(naming) > len(naming)

    def _meaning(self, answer: Answer) -> str:
        rank, found = answer.rank, []
        for name in answer.names:
            is_clear = self._takes_all or not (name in self._unsure or name in self._unknown)
            keys = self.matches[name].keys[:5] if is_clear else ()
            whom = (self.people.name(n) if n >= 0 else f"{name}, who takes no part" for n in keys)
            which = f" (choice {rank})" if rank and self.rule["ranked"] else ""
            found.append((" or ".join(whom) or f"nobody ({name})") + which)
        return "; ".join(found) or "nobody"

    def _may_be_meant(self, text: str) -> list[str]:
        """Names, or addresses for those who share one."""
        everybody = (*self.people.people, *self.people.left_out)  # as the resolver numbers them

        def label(each: Person) -> str:
            namesakes = {everybody[n].key for n in self.people.resolver.find(each.name).keys}
            return each.name if len(namesakes) == 1 else each.email or each.id

        return [label(everybody[n]) for n in self.resolver.near(text) if n >= 0]

    def _doubt_grid(self, column: Column) -> None:
        unclear = [e for e in column.distinct if not e.names and says_yes(e.text) is None]
        cause = "which was read as no. Only a yes, a tick or a rank names somebody."
        column.not_understood(unclear, cause, "yes")
        rows = [[each.rank for each in own if each.names] for own in column.answers]
        tied, highest = sum(len(set(own)) < len(own) for own in rows), max(chain([1], *rows))
        size = max(len(field.columns) for field in column.fields.values())
        if highest > size or (highest > 1 and 2 * tied >= sum(len(own) > 1 for own in rows) > 0):
            cause = f"the rule {self.rule.name!r} reads the numbers as ranks, 1 the best, though"
            cause += " they repeat in a row or run too high, as scores would."
            way_out = Remedy("If they are scores, turn them into ranks under [answers].")
            doubt("scores-as-ranks", self.people.source, cause, way_out)
