"""`higher`: one side has the higher number."""

from collections.abc import Sequence

from introplan._people.answers import measures
from introplan._people.setup import Terms
from introplan._rules.comparison import Comparison
from introplan._rules.rule import ALLOW_BLANK, ANY, Key, Rule, quoted
from introplan._support.arrays import Flags


class Higher(Comparison):
    KEY, LABEL, NEEDS_SIDES, IS_ORDERED = "higher", "is higher for {a}", True, True
    NAME = "higher {subject}"
    KEYS = (
        Key("by", "number", "Higher by at least", least=-1e100),
        Key("who", "choice", "Who must be higher", choices=(("a", "{a}"), ("b", "{b}"))),
        *(ALLOW_BLANK, ANY),
    )

    def prepare(self) -> None:
        self._numbers, _ = measures.numbers(self.first, self.second, takes_dates=True)

    def compare(self, way: int, person: int) -> Flags:
        own, least = self._numbers[way][person], self.rule["by"]
        lead = (own - self._numbers[1 - way]) * (1 if "ab"[way] == self.rule["who"] else -1)
        found: Flags = lead > 0 if least is None else lead >= least - measures.slack(own, least)
        return found

    @classmethod
    def words(cls, rule: Rule, sides: Sequence[str]) -> str:
        step = 1 if rule["who"] == "a" else -1
        (high, low), columns = sides[::step], [quoted(each.text) for each in rule.columns[::step]]
        lead = "" if rule["by"] is None else f" by {rule['by']:g} or more"
        if columns[1:]:
            return f"{columns[0]} of {high} is higher{lead} than {columns[1]} of {low}"
        return f"{high} higher{lead} in {columns[0]}"

    @classmethod
    def mirrored(cls, terms: Terms) -> Terms:
        return super().mirrored(terms) | {"who": "a" if terms.get("who") == "b" else "b"}
