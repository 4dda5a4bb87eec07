"""`chooses`: one of them names the other, or each does."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from introplan._model.pair_list import rank_weights
from introplan._people.setup import Terms
from introplan._rules.comparison import open_answers
from introplan._rules.named import ABOUT, Naming
from introplan._rules.rule import ALLOW_BLANK, ANY, SEPARATOR, Key, Rule, flags
from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.counting import ordinal
from introplan._support.remedies import Remedy

_WHO = {"both": "Both chose each other", "either": "One chose the other"}
_WHO |= {"a": "Chosen by {a}", "b": "Chosen by {b}"}
_ONE_SIDE = Remedy('If only one side chooses, add who = "a" or who = "b".')


class Chooses(Naming):
    KEY, LABEL, IS_TELLING, NO_ANSWER = "chooses", "names people they want", True, "named nobody"
    KEYS = (
        Key("who", "choice", "Whose choice counts", choices=list(_WHO.items()), at_first="either"),
        Key("ranked", "flag", "A first choice counts more than a second", needs_bonus=True),
        *(ABOUT, SEPARATOR, ALLOW_BLANK, ANY),
    )

    def read(self) -> None:
        rule, people, who = self.rule, self.people, self.rule["who"]
        everybody = np.ones(len(people), np.bool_)
        asked = people.on_side("ab".index(who)) if who in ("a", "b") else everybody
        is_by_side = len(rule.columns) == 2 and people.side is not None
        for side, name in enumerate(rule.columns):
            own = asked & people.on_side(side) if is_by_side else asked
            if who != "either":
                people.require(name, own, _ONE_SIDE)
            open_answers(self, self.column(name, own), is_list=True)
        silent = asked & ~np.logical_or.reduce([column.given for column in self.columns])
        is_open = np.logical_or.reduce([column.anything for column in self.columns])
        self._open = silent & (is_open | bool(rule["allow_blank"]))
        self.unanswered = silent & ~self._open
        self.made = self.named()

    @cached_property
    def _choices(self) -> list[dict[int, int]]:
        return _by_person(len(self.people), *self.made)

    @cached_property
    def _chosen_by(self) -> list[dict[int, int]]:
        return _by_person(len(self.people), self.made.chosen, self.made.chooser, self.made.rank)

    def meets(self, person: int) -> Flags:
        forth = flags(list(self._choices[person]), len(self.people)) | self._open[person]
        back = flags(list(self._chosen_by[person]), len(self.people)) | self._open
        found: Flags = forth & back if self.rule["who"] == "both" else forth | back
        return found

    def times(self, person: int) -> Floats | None:
        if not self.rule["ranked"]:
            return None
        total = np.zeros(len(self.people))
        for own in (self._choices[person], self._chosen_by[person]):
            total[list(own)] += rank_weights(list(own.values()))
        return total if self.rule["who"] in ("a", "b") else total / 2

    def bonus_words(self) -> str:
        return "up to " * bool(self.rule["ranked"]) + super().bonus_words()

    def ranks(self) -> tuple[Ints, Ints, Ints] | None:
        return self.made if self.rule["ranked"] else None

    def reason(self, a: int, b: int, holds: bool) -> str:
        name, who = self.people.name, self.rule["who"]
        ways = {"a": [(a, b)], "b": [(b, a)]}.get(who, [(a, b), (b, a)])
        made = [(one, other) for one, other in ways if other in self._choices[one]]
        if self.rule["ranked"]:
            return " ".join(
                f"{name(other)} is {name(one)}\u2019s {ordinal(self._choices[one][other])} choice."
                for one, other in made
            )
        if len(made) == 2:
            return "They chose each other."
        if made and who != "both":
            return f"{name(made[0][0])} chose {name(made[0][1])}."
        missing = (way for way in ways if way not in made and not self._open[way[0]])
        return " ".join(f"{name(one)} did not choose {name(other)}." for one, other in missing)

    def shared(self, a: int, b: int) -> str:
        """Neither a rank, nor that only one of two who could choose did so."""
        if b in self._choices[a] and a in self._choices[b]:
            return "They chose each other."
        one, other = (a, b) if self.rule["who"] == "a" else (b, a)
        is_told = self.rule["who"] in ("a", "b") and other in self._choices[one]
        return f"{self.people.name(one)} chose {self.people.name(other)}." * is_told

    @classmethod
    def words(cls, rule: Rule, sides: Sequence[str]) -> str:
        who = _WHO[rule["who"]].format(a=sides[0], b=sides[1])
        return f"{'An early choice' if rule['ranked'] else who} in {rule.subject}"

    @classmethod
    def default_name(cls, rule: Rule) -> str:
        return "rank of " * bool(rule["ranked"]) + f"choice in {rule.plain_subject}"

    @classmethod
    def mirrored(cls, terms: Terms) -> Terms:
        columns, who = terms[cls.KEY], {"a": "b", "b": "a"}.get(terms.get("who", ""))
        turned = terms | {cls.KEY: columns[::-1]} if isinstance(columns, list) else terms
        return turned | {"who": who} if who else turned


def _by_person(size: int, own: Ints, others: Ints, ranks: Ints) -> list[dict[int, int]]:
    found: list[dict[int, int]] = [{} for _ in range(size)]
    for person, other, rank in np.column_stack([own, others, ranks]).tolist():
        found[person][other] = rank
    return found
