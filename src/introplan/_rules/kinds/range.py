"""`range`: each one's range holds the other's number."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from introplan._people.answers import measures
from introplan._people.answers.cells import says_nothing
from introplan._people.answers.column import Column
from introplan._people.answers.quantities import Interval, intervals, ratio
from introplan._rules.comparison import Comparison, about, shown
from introplan._rules.rule import ALLOW_BLANK, ANY, Rule, flags, quoted
from introplan._support.arrays import Flags
from introplan._tables.advice import doubt, refusal

_AS_ANY = "Anybody will do for them."


class Range(Comparison):
    KEY, LABEL = "range", "gives a range that the other person must be in"
    SECOND_COLUMN = "If the highest number has a column of its own, it is"
    KEYS = (about("range", "age"), ALLOW_BLANK, ANY)

    def prepare(self) -> None:
        highest = [self.answers(name, is_wish=True) for name in self.rule.columns[1:]]
        [self._numbers], unit = measures.numbers(self.second)
        self._ranges = self._from_ends(highest[0], unit) if highest else self._from_text(unit)
        self._owner = np.repeat(np.arange(len(self._ranges)), list(map(len, self._ranges)))
        self._ends = np.array([*chain(*self._ranges)]).reshape(-1, 2).T.copy()

    def compare(self, way: int, person: int) -> Flags:
        if way:
            number, (lows, highs) = self._numbers[person], self._ends
            return flags(self._owner[(lows <= number) & (number <= highs)], len(self.people))
        fits = np.zeros(len(self.people), np.bool_)
        for low, high in self._ranges[person]:
            fits |= (low <= self._numbers) & (self._numbers <= high)
        return fits

    def told(self, one: int, other: int) -> str:
        return self.as_wished(one, other, _words(self._ranges[one]))

    def brief(self, a: int, b: int, holds: bool) -> str:
        own, theirs = (shown(self.second.answers[person]) for person in (a, b))
        if not (holds and own and theirs):
            return super().brief(a, b, holds)
        return f"{self.second.name.text.rstrip('?:')}: {own} and {theirs}, as wished"

    def together(self) -> list[tuple[str, list[str]]]:
        return []  # a range says it itself

    @classmethod
    def words(cls, rule: Rule, sides: Sequence[str]) -> str:
        span = "between" if rule.columns[1:] else "within"
        return f"{quoted(rule['about'].text)} {span} the other\u2019s {rule.subject}"

    def _from_text(self, unit: str) -> list[list[Interval]]:
        wishes = self.first
        wishes.drop(wishes.where(says_nothing), "anybody will do")
        found = {each: intervals(each.text, unit) or [] for each in wishes.distinct}
        unclear, cause = [each for each in found if not found[each]], "which is not a range."
        advice = "Or write it like 25-35, 30+ or under 40, or leave it empty for any."
        wishes.not_understood(unclear, cause, "25-35", advice, otherwise=_AS_ANY)
        wishes.read_as = lambda each: _words(found[each])
        return [[span for each in own for span in found[each]] for own in wishes.answers]

    def _from_ends(self, most: Column, unit: str) -> list[list[Interval]]:
        least = self.first
        (lows, highs), own = measures.numbers(least, most)
        lows, highs = (np.round(ends * (ratio(own, unit) or 1), 9) for ends in (lows, highs))
        lows, highs = np.nan_to_num(lows, nan=-np.inf), np.nan_to_num(highs, nan=np.inf)
        for person in np.flatnonzero(lows > highs)[:1].tolist():
            cause = f"{least.name.text!r} is {lows[person]:g}, which is above"
            cause += f" {most.name.text!r} at {highs[person]:g}."
            if not self.people.setup.lenient:
                raise refusal("empty-range", least.place(person), cause, "Swap them.")
            doubt("empty-range", least.place(person), f"{cause} The two were swapped.")
        least.given = least.given | most.given  # either end makes a wish
        least.anything = least.anything & ~most.given
        return [[(min(own), max(own))] for own in np.column_stack([lows, highs]).tolist()]


def _words(ranges: list[Interval]) -> str:
    def span(low: float, high: float) -> str:
        if low == -np.inf:
            return f"{'up to' if high == round(high, 6) else 'under'} {high:g}"
        if high == np.inf:
            return f"{low:g} or more" if low == round(low, 6) else f"over {low:g}"
        return f"{low:g}" if low == high else f"{low:g} to {high:g}"

    return " or ".join(span(*each) for each in ranges)
