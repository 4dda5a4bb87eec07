"""The people of a market, as a history, a people file or a list of pins names them."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

from introplan._people.names.resolver import Known, Match, Resolver, doubt_spellings
from introplan._support.arrays import Ints
from introplan._support.remedies import Place
from introplan._tables.cell_lists import fold
from introplan._tables.cell_text import shown
from introplan._tables.cells import cleaned
from introplan._tables.person_columns import own_columns
from introplan._tables.vocabulary import purpose

Details = Sequence[tuple[str, Sequence[str]]]

_WITHDRAWN = "They were taken to have withdrawn, and the row counts for the other person only."


class Directory(Resolver):
    """Its keys are positions. As long as every text is an id, it reads no details."""

    def __init__(self, people: Sequence[Hashable], side: Ints | None, details: Details) -> None:
        self._labels, self._side, self._details = people, side, details
        self._ids = ids_by_side(people, side)
        _add_as_read(self._ids, people)
        if len(self._ids) == 2 and self._ids[0].keys().isdisjoint(self._ids[1]):
            self._ids = [self._ids[0] | self._ids[1]]  # so the two may stand either way round
        self._gone: dict[tuple[int, str], int] = {}

    @cached_property
    def _people(self) -> list[Known]:  # type: ignore[override]
        return known_people(list(map(str, self._labels)), self._details)

    def find(self, text: str, among: Callable[[Any], bool] | None = None) -> Match:
        own = [ids[text] for ids in self._ids if text in ids and (not among or among(ids[text]))]
        return Match(tuple(own), "exact") if own else super().find(text, among)

    def split(self, cell: str, separator: str | None = None) -> list[str]:
        return [cell] if any(cell in ids for ids in self._ids) else super().split(cell, separator)

    def label(self, person: int) -> str:
        return str(self._labels[person])

    def is_guess(self, text: str, match: Match) -> bool:
        """A name or an address in another case is theirs for sure. The id A1 need not be a1."""
        is_id = fold(text) == fold(self.label(match.keys[0]))
        return match.how != "exact" and (match.how != "case" or is_id)

    def on_one_side(self, a: int, b: int) -> bool:
        return self._side is not None and min(a, b) >= 0 and bool(self._side[a] == self._side[b])

    def positions(
        self, texts: Sequence[str], side: int, place: Callable[[int], Place] | None
    ) -> list[int]:
        """For distinct texts. Whoever matches nobody keeps a negative number of their own.

        `side` counts only where the sides share ids. `place` says where the text at an index
        stands. Without it, only ids count, and nothing is reported.
        """
        side, sides = (side, self._side) if self._ids[1:] else (0, None)
        among = None if sides is None else lambda person: sides[person] == side
        found: list[Any] = list(map(self._ids[side].get, texts))
        guessed, strangers = {}, {}
        for at in [at for at, person in enumerate(found) if person is None]:
            text = texts[at]
            if place and len((match := self.find(text, among)).keys) == 1:
                [found[at]] = match.keys
                if self.is_guess(text, match):
                    guessed[text] = place(at), self.label(found[at])
                continue
            if place and (side, text) not in self._gone:
                strangers[text] = place(at)
            found[at] = self._gone.setdefault((side, text), -1 - len(self._gone))
        doubt_spellings(guessed)
        self.warn_of_strangers(strangers, _WITHDRAWN)
        return found


def ids_by_side(people: Sequence[Hashable], side: Ints | None) -> list[dict[str, int]]:
    """Each person's position by id: one mapping for one pool, and two for two sides."""
    ids = list(map(str, people))
    if side is None:
        return [dict(zip(ids, range(len(ids)), strict=True))]
    sides: list[dict[str, int]] = [{}, {}]
    for person, own in enumerate(side.tolist()):
        sides[own][ids[person]] = person
    return sides


def _add_as_read(sides: list[dict[str, int]], people: Sequence[Hashable]) -> None:
    """A frame's labels stay as they came, but a table's cells are text: 7.0 is 7, and unpadded."""
    if set(map(type, people)) <= {int}:
        return
    texts = cleaned(list(map(shown, people)))
    for ids in sides:
        for person in [person for id_, person in ids.items() if id_ != texts[person]]:
            ids.setdefault(texts[person], person)


def known_people(ids: Sequence[str], details: Details) -> list[Known]:
    """With the names and addresses among their details. The keys are positions."""
    cells = dict(details)
    kinds = own_columns({heading: texts[:200] for heading, texts in details})
    names, firsts, lasts, emails = (
        [cells[heading] for heading in kinds if kinds[heading] == kind]
        for kind in ("name", "first", "last", "email")
    )
    firsts = firsts or names[: len(lasts)]
    for parts in zip(firsts, lasts, strict=False):
        names.append([" ".join(filter(None, each)) for each in zip(*parts, strict=True)])
    others = [texts for heading, texts in details if purpose(heading).kind == "username"]
    names = names or firsts or [[""] * len(ids)]
    rows = zip(ids, *names, *emails, *others, strict=True)
    return [Known(at, id_, name, "", rest) for at, (id_, name, *rest) in enumerate(rows)]
