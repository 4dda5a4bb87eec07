"""`near`: their numbers are close. Times of day and time zones go round the clock."""

import numpy as np

from introplan._people.answers import measures
from introplan._people.answers.quantities import CLOCK
from introplan._rules.comparison import Comparison
from introplan._rules.rule import ALLOW_BLANK, ANY, Key
from introplan._support.arrays import Flags
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt


class Near(Comparison):
    KEY, LABEL, IS_ORDERED = "near", "is close", True
    WORDS, NAME = "At most {within:g} apart in {subject}", "{subject} within {within:g}"
    KEYS = (
        Key("within", "number", "How far apart, at most", needed="within = 5", at_first=1),
        *(ALLOW_BLANK, ANY),
    )

    def prepare(self) -> None:
        self._numbers, unit = measures.numbers(self.first, self.second, takes_dates=True)
        if unit == CLOCK and self.rule["within"] >= 12:
            cause = "times are compared in hours, so this rule allows every pair."
            doubt("hours", self.rule.place, cause, Remedy("Half an hour is 0.5."))
        given = np.concatenate(self._numbers)
        spread = np.nanmax(given, initial=-24) - np.nanmin(given, initial=24)
        self._goes_round = unit == CLOCK and spread > 12

    def compare(self, way: int, person: int) -> Flags:
        own, theirs = self._numbers[way][person], self._numbers[1 - way]
        gap = np.abs(theirs - own)
        if self._goes_round:
            gap = np.minimum(gap, np.abs(24 - gap)) - 1e-9
        found: Flags = gap <= self.rule["within"] + measures.slack(own, self.rule["within"])
        return found
