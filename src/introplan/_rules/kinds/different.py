"""`different`: their answers differ, and their lists have nothing in common."""

import re

from introplan._people.answers import cutting
from introplan._rules.comparison import ListComparison
from introplan._rules.rule import ALLOW_BLANK, ANY
from introplan._support.arrays import Flags
from introplan._tables.cell_lists import fold, split_list
from introplan._tables.vocabulary import Topic, says

_NUMBER = re.compile(r"\bno\W*$", re.IGNORECASE)  # as in "Room no."


class Different(ListComparison):
    KEY, KEYS, LABEL = "different", (ALLOW_BLANK, ANY), "is different"
    WORDS, NAME = "Different {subject}", "different {subject}"

    def prepare(self) -> None:
        """ "Sales, Design" is a list if somebody else answered "Sales" or "Design"."""
        for column in self.columns:
            cutting.keep_whole(column)
        alone = self.first.choices.keys() | self.second.choices.keys()
        for column in self.columns:
            lists = {
                each: own
                for each, whole in column.parts.items()
                if len(whole) == 1 and each.layout == "single"
                if fold(each.text) not in column.settled and _pieces(each.text)[1:]
                if not alone.isdisjoint(own := cutting.keyed(_pieces(each.text)))
            }
            column.parts |= lists
            unsure = [e for e, own in lists.items() if own.keys() - alone and not e.is_stated]
            column.not_understood(unsure, "which was read as a list.", _pieces)
        self.share(expects_some=False)
        excluding = [c for c in self.columns if says(_NUMBER.sub("", c.heading), Topic.AVOIDING)]
        if len(excluding) == 1 < len(self.columns):  # an empty list of exclusions excludes nothing
            [column] = excluding
            column.anything = column.anything | (column.asked & ~column.given)

    def compare(self, way: int, person: int) -> Flags:
        found: Flags = self.num_shared[way](person) == 0
        return found

    def shared(self, a: int, b: int) -> str:
        is_plain = self.first is self.second and self.first.given[a] and self.first.given[b]
        return self.told(a, b) if is_plain else ""


def _pieces(text: str) -> list[str]:
    return [piece for part in split_list(text) for piece in split_list(part, "/")]
