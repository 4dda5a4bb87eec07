"""`clash`: nobody who said yes to one question meets somebody who said yes to the other."""

from collections.abc import Sequence

from introplan._people.answers.conditions import meeting
from introplan._rules.rule import Check, Rule, quoted
from introplan._support.arrays import Flags


class Clash(Check):
    KEY, KEYS, COLUMNS = "clash", (), (2, 2)
    LABEL = "is a yes that clashes with the other person\u2019s yes"
    SECOND_COLUMN = "It clashes with a yes to"

    def read(self) -> None:
        self._yes = [meeting(self.column(name), ()) for name in self.rule.columns]

    def meets(self, person: int) -> Flags:
        first, second = self._yes
        found: Flags = ~((first[person] & second) | (second[person] & first))
        return found

    def reason(self, a: int, b: int, holds: bool) -> str:
        one, other = (a, b) if self._yes[0][a] and self._yes[1][b] else (b, a)
        first, second = (quoted(name.text) for name in self.rule.columns)
        name = self.people.name
        return "" if holds else f"{name(one)} said yes to {first}, and {name(other)} to {second}."

    @classmethod
    def words(cls, rule: Rule, sides: Sequence[str]) -> str:
        first, second = (quoted(name.text) for name in rule.columns)
        return f"No yes to {first} with a yes to {second}"
