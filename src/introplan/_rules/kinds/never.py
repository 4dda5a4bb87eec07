"""`never`: neither names the other, and no list in the rules holds both."""

from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np

from introplan._rules.named import ABOUT, Naming
from introplan._rules.rule import SEPARATOR, Rule, flags
from introplan._support.arrays import Flags
from introplan._support.remedies import Place
from introplan._tables.advice import note
from introplan._tables.cells import listed
from introplan._tables.vocabulary import Topic, says

_MOST_OUTSIDERS = 1000  # each costs a search through everybody


class Never(Naming):
    KEY, KEYS, LABEL, LISTS_PEOPLE = "never", (ABOUT, SEPARATOR), "names people to avoid", True
    IS_WARY, WORDS = True, "Nobody who is named in {subject}"
    IF_NOBODY = "Until it is spelt as on the sheet, the rule {!r} keeps nobody apart for it."

    def read(self) -> None:
        self._apart: list[list[int]] = [[] for _ in range(len(self.people))]
        for name in self.rule.columns:
            self.column(name)
        for one, other, _ in np.column_stack(self.named()).tolist():
            self._apart[one].append(other)
            self._apart[other].append(one)
        found = {name: self.resolver.find(name.text).keys for name in chain(*self.rule.groups)}
        unknown: dict[str, Place] = {}
        for name in (name for name, keys in found.items() if not keys):
            unknown.setdefault(name.text, name.place)
        self.resolver.warn_of_strangers(unknown, self.IF_NOBODY.format(self.rule.name))
        for group in self.rule.groups:
            members = [[person for person in found[name] if person >= 0] for name in group]
            for at, people in enumerate(members):
                for person in people:
                    self._apart[person] += chain(*members[:at], *members[at + 1 :])

    def expected(self, strangers: Collection[str]) -> Collection[str]:
        """A manager need not take part. It shows only if they are written as people here are."""
        columns = (each for each in self.columns if says(each.heading, Topic.MANAGERS))
        named = {name for own in columns for each in own.distinct for name in each.names}
        usual = {_style(t) for each in self.people.people[:200] for t in each.known_as(0).labels}
        others = [name for name in strangers if name in named and _style(name) in usual]
        if outside := [name for name in others[:_MOST_OUTSIDERS] if not self.resolver.near(name)]:
            cause = f"the rule {self.rule.name!r} names people who are not on the sheet:"
            note("outsiders", self.people.source, f"{cause} {listed(outside, 5)}.")
        return outside

    def meets(self, person: int) -> Flags:
        return ~flags(self._apart[person], len(self.people))

    def reason(self, a: int, b: int, holds: bool) -> str:
        return "" if holds else "They are to be kept apart."

    @classmethod
    def words(cls, rule: Rule, sides: Sequence[str]) -> str:
        return super().words(rule, sides) if rule.columns else "Not the pairs on an imported list"

    @classmethod
    def default_name(cls, rule: Rule) -> str:
        return super().default_name(rule) if rule.columns else "never-pair list"


def _style(label: str) -> str:
    return "address" if "@" in label else "code" if any(map(str.isdigit, label)) else "name"
