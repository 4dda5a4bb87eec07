"""What the sheets and rules give: who takes part, with whom they could be paired, and why."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from introplan._app.programme import Sheet
from introplan._app.records import Reason
from introplan._app.work.plain_words import warnings
from introplan._workflows import people as workflow

_ORDER = ("warn", "good", "")


@dataclass(frozen=True, slots=True)
class Member:
    """Somebody on one side. Whoever is on both sides is two members with one key."""

    key: int
    side: int | None
    sheet: int
    position: int  # among the members
    own_places: int | None  # as their answer was read


@dataclass(frozen=True, eq=False)
class Found:
    pairing: workflow.Pairing
    sheets: tuple[Sheet, ...]

    @property
    def num_pairs(self) -> int:
        return len(self.pairing.found.ends)

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings(self.pairing.found.notices)

    @property
    def doubts(self) -> tuple[str, ...]:
        return warnings(notice for notice in self.pairing.found.notices if notice.doubtful)

    @cached_property
    def members(self) -> list[Member]:
        people = self.pairing.people
        places = zip(people.places((1, 1)), people.places((2, 2)), strict=True)
        return [
            Member(int(each.key), each.side, each.sheet, at, one if one == two else None)
            for at, (each, (one, two)) in enumerate(zip(people.people, places, strict=True))
        ]

    @cached_property
    def by_key(self) -> dict[int, list[Member]]:
        grouped: dict[int, list[Member]] = {}
        for member in self.members:
            grouped.setdefault(member.key, []).append(member)
        return grouped

    @cached_property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(heading for sheet in self.sheets for heading in sheet.header))

    def columns_of(self, side: int) -> list[str]:
        return list(self.sheets[min(side, len(self.sheets) - 1)].header)

    def member(self, key: int, side: int) -> Member | None:
        """In one pool, everybody is on either side."""
        return next((m for m in self.by_key.get(key, ()) if m.side in (side, None)), None)

    def answers(self, key: int, side: int | None = None) -> dict[str, str]:
        """The side matters only for somebody who is on two sheets."""
        own = [each for each in self.by_key.get(key, ()) if side in (None, each.side)]
        members = own or self.by_key.get(key)
        return self.pairing.people.answers_of(members[0].position) if members else {}

    def partners(self, member: Member) -> list[int]:
        """The keys of those whom the rules allow them."""
        keys: list[int] = self._keys[self.pairing.partners(member.position)].tolist()
        return keys

    def fits(self, member: Member) -> dict[int, float]:
        """The weight of each of their pairs, by the partner's key."""
        ends, weight = self.pairing.found.ends, self.pairing.found.weight
        own = np.flatnonzero((ends[:, 0] == member.position) | (ends[:, 1] == member.position))
        keys = self._keys[ends[own].sum(axis=1) - member.position].tolist()
        return dict(zip(keys, [1.0] * len(own) if weight is None else weight[own], strict=True))

    def reasons(self, a: int, b: int) -> tuple[Reason, ...]:
        """`a` is on the first side. A preference that they do not meet is no reason."""
        told = []
        for reason in workflow.why_paired(self.pairing, str(a), str(b)):
            if reason.required and not reason.holds:
                told.append(Reason(f"Against your rule: {reason.rule}", "warn"))
            elif reason.holds and reason.brief:
                told.append(Reason(reason.brief, "good" if reason.telling else ""))
        ordered = sorted(dict.fromkeys(told), key=lambda each: _ORDER.index(each.tone))
        return tuple(ordered) or (Reason("No rule keeps them apart", ""),)

    def rank(self, a: int, b: int) -> int | None:
        """Among the choices of whichever ranked the other; the second side's, if both did."""
        ways = ((str(b), str(a)), (str(a), str(b)))
        return next(filter(None, (workflow.rank_of(self.pairing, *way) for way in ways)), None)

    @cached_property
    def unpaired(self) -> dict[int, str]:
        """Why the rules leave each of these people nobody."""
        return {int(key): why for key, why in workflow.why_unpaired(self.pairing).items()}

    @cached_property
    def _keys(self) -> np.ndarray:
        return np.array([member.key for member in self.members], np.int64)
