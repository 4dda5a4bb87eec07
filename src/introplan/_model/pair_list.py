"""What the readers have found, before defaults are filled in and it becomes a market."""

from bisect import bisect
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from introplan._model.given_curves import GivenCurve as GivenCurve
from introplan._model.given_curves import curves_by_person, curves_by_side
from introplan._model.market import DEFAULT_LEAVE, UNLIMITED, MarketData
from introplan._support import notices
from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy

# 70% and 0.7 may differ in their last bit, and float32 data by a little more.
_ROUNDING = 1e-7


@dataclass(frozen=True, eq=False)
class PairList:
    """People and pairs, with the place that each pair came from."""

    people: tuple[Hashable, ...]
    ends: Ints  # shape (pairs, 2), positions in `people`
    accept: Floats  # NaN where not given
    weight: Floats
    side: Ints | None = None  # 0 or 1 per person if two-sided; `ends[:, 0]` is then on side 0
    source: str = ""  # the file; empty for Python objects
    lines: Ints | None = None  # per pair; without them pairs are counted from 1
    unit: str = "line"  # what `lines` counts
    # For a folder: the first of `lines` in each part, and that part's name.
    parts: tuple[tuple[int, str], ...] = ()
    rank: Ints | None = None  # as in `MarketData`
    reasons: Mapping[int, str] = field(default_factory=dict)  # why the two fit, by line
    id_type: str = ""  # as in `MarketData`
    untrimmed_ids: Mapping[str, str] | None = None
    has_accept_column: bool = False  # even if all its cells are empty

    @classmethod
    def of(
        cls,
        people: Sequence[Hashable],
        ends: Any,
        accept: Floats | None = None,
        weight: Floats | None = None,
        **others: Any,
    ) -> Self:
        """Pairs as they were listed, with NaN for each number that was not given."""
        ends = np.asarray(ends, np.int32).reshape(-1, 2)
        missing = np.broadcast_to(np.nan, len(ends))
        accept, weight = (missing if given is None else given for given in (accept, weight))
        return cls(tuple(people), ends, accept, weight, **others)

    def line(self, pair: int) -> int:
        return pair + 1 if self.lines is None else int(self.lines[pair])

    def place(self, pair: int) -> Place:
        """Such as ``pairs.csv, line 3``."""
        return place_of(self.source, self.line(pair), self.unit, self.parts)

    def names(self, pair: int) -> str:
        """Such as ``'Ann' and 'Bo'``."""
        a, b = self.ends[pair]
        return f"{self.people[a]!r} and {self.people[b]!r}"

    def take(self, pairs: Ints | Flags) -> Self:
        """The same people, with only these pairs."""
        pairs = np.flatnonzero(pairs) if pairs.dtype == np.bool_ else pairs
        lines = np.arange(1, len(self.ends) + 1) if self.lines is None else self.lines
        return replace(
            self,
            ends=self.ends.take(pairs, axis=0),  # several times faster than indexing
            accept=self.accept[pairs],
            weight=self.weight[pairs],
            lines=lines[pairs],
            rank=None if self.rank is None else self.rank.take(pairs, axis=0),
        )

    def split_sides(self) -> Self:
        """Make the two columns separate sets of people. Whoever is in no pair joins the first."""
        present = np.zeros((2, len(self.people)), np.bool_)
        present[0, self.ends[:, 0]] = present[1, self.ends[:, 1]] = True
        present[0] |= ~present[1]
        position = (np.cumsum(present, dtype=np.int32) - 1).reshape(present.shape)
        side, person = np.nonzero(present)
        return replace(
            self,
            people=tuple(map(self.people.__getitem__, person.tolist())),
            ends=np.column_stack([position[0, self.ends[:, 0]], position[1, self.ends[:, 1]]]),
            side=side.astype(np.int8),
        )


def place_of(source: str, line: int, unit: str, parts: Sequence[tuple[int, str]] = ()) -> Place:
    """The arguments are as in `PairList`. Each part of a folder counts its own rows."""
    if parts:
        first, source = parts[bisect(parts, line, key=lambda part: part[0]) - 1]
        line -= first - 1
    return Place(source, line, unit if source else unit.capitalize())


def rank_weights(ranks: Any) -> Floats:
    """What a first, second or later choice is worth: 1, 1/2, 1/3 and so on."""
    return 1 / np.asarray(ranks, np.float64)


@dataclass(frozen=True, eq=False)
class Traits:
    """One entry per person. The fields mean what they do in `MarketData`."""

    leave: Floats  # NaN where not given
    capacity: Ints
    max_introductions: Ints
    sent: Ints
    received: Ints
    details: tuple[tuple[str, tuple[str, ...]], ...] = ()
    matched: Ints | None = None

    @classmethod
    def default(cls, num_people: int) -> Self:
        return cls(
            leave=np.full(num_people, np.nan),
            capacity=np.ones(num_people, np.int64),
            max_introductions=np.full(num_people, UNLIMITED, np.int64),
            sent=np.zeros(num_people, np.int64),
            received=np.zeros(num_people, np.int64),
        )

    def with_numbers(self, pairs: PairList, name: str, numbers: Floats) -> Self:
        """Set one trait for everyone whose number is not NaN."""
        given = ~np.isnan(numbers)
        if name == "leave":
            valid, wanted = numbers <= 1, "a chance from 0 to 1"
        else:
            valid, wanted = numbers == np.floor(numbers), "a whole number from 0 up"
        if (invalid := given & ~(valid & (numbers >= 0))).any():
            person = int(invalid.argmax())
            cause = f"{name} is {numbers[person]:g} for {pairs.people[person]!r}."
            place = Place(pairs.source) if pairs.source else None
            raise InputError(cause, Remedy(f"Give {wanted}."), code="bad-number", place=place)
        before: Floats | Ints = getattr(self, name)
        after: Any = np.where(given, np.minimum(numbers, UNLIMITED), before).astype(before.dtype)
        return replace(self, **{name: after})

    def are_default(self) -> bool:
        unlimited = self.max_introductions == UNLIMITED
        return bool((np.isnan(self.leave) & (self.capacity == 1) & unlimited).all())


def checked_chance(name: str, chance: Any) -> float | None:
    """A chance that the caller gave for everybody, if any."""
    if chance is None:
        return None
    try:
        if 0 <= float(chance) <= 1:
            return float(chance)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} is {chance!r}. Give a chance from 0 to 1, such as 0.7 for 70%.")


def checked_curve(curve: GivenCurve, leave: object = None, capacity: object = None) -> None:
    """What can be said against a curve before the market is read."""
    if curves_by_side(curve):
        for name, given in (("leave", leave), ("capacity", capacity)):
            if given is not None:
                raise InputError(
                    f"{option(name)} has no meaning beside {option('curve')}, which itself says "
                    "how likely a person is to be there. Drop one of them."
                )


def build_market(
    pair_list: PairList,
    traits: Traits,
    leave: float | None = None,
    accept: float | None = None,
    curve: GivenCurve = None,
) -> MarketData:
    """Fill in the defaults, and drop the pairs of people who have no place left."""
    leave, accept = checked_chance("leave", leave), checked_chance("accept", accept)
    checked_curve(curve, leave)
    curves, curve_of = curves_by_person(curve, pair_list.people, pair_list.side, pair_list.ends)
    if curves:
        _refuse_traits_beside_curve(pair_list, traits)
        if accept is None:
            _refuse_missing_accept(pair_list)
        leave = 1.0  # it bounds accept, and plays no other part
    unknown = np.isnan(traits.leave)
    leaves = np.where(unknown, DEFAULT_LEAVE if leave is None else leave, traits.leave)
    if (full := traits.capacity < 1).any():
        usable = ~(full[pair_list.ends[:, 0]] | full[pair_list.ends[:, 1]])
        if dropped := len(usable) - int(usable.sum()):
            notices.note(
                f"Left out {counted(dropped, 'pair')} of people who have no place left.",
                code="no-place-left",
            )
        pair_list = pair_list.take(usable)
    return MarketData(
        people=tuple(pair_list.people),
        ends=np.ascontiguousarray(pair_list.ends, np.int32).reshape(-1, 2),
        accept=_accept_per_pair(pair_list, leaves, accept),
        weight=np.where(np.isnan(pair_list.weight), 1.0, pair_list.weight),
        leave=leaves,
        capacity=np.maximum(traits.capacity, 0).astype(np.int64),
        max_introductions=traits.max_introductions.astype(np.int64),
        sent=traits.sent.astype(np.int64),
        received=traits.received.astype(np.int64),
        side=pair_list.side,
        details=traits.details,
        leave_assumed=leave is None and bool(unknown.any()),
        curves=curves,
        curve_of=curve_of,
        rank=pair_list.rank,
        matched=traits.matched,
        reasons=_reasons_by_ends(pair_list),
        id_type=pair_list.id_type,
        untrimmed_ids=pair_list.untrimmed_ids,
    )


def _reasons_by_ends(pair_list: PairList) -> dict[tuple[int, int], str] | None:
    if not pair_list.reasons:
        return None
    texts = map(pair_list.reasons.get, map(pair_list.line, range(len(pair_list.ends))))
    return {
        (a, b): text for (a, b), text in zip(pair_list.ends.tolist(), texts, strict=True) if text
    }


def _refuse_traits_beside_curve(pair_list: PairList, traits: Traits) -> None:
    """A capacity of 0 keeps its meaning: that person takes no part."""
    for name, given in (("leave", ~np.isnan(traits.leave)), ("capacity", traits.capacity > 1)):
        if given.any():
            person = int(given.argmax())
            raise InputError(
                f"{pair_list.people[person]!r} has a {name} of {getattr(traits, name)[person]:g}, "
                f"which has no meaning beside {option('curve')}: the curve itself says how likely "
                f"a person is to be there. Remove the {name} column, or drop {option('curve')}."
            )


def _refuse_missing_accept(pair_list: PairList) -> None:
    """Under a curve the default is 1, which would put a pair without a score before all others."""
    unknown = np.isnan(pair_list.accept)
    if unknown.any() and (pair_list.has_accept_column or not unknown.all()):
        cause, remedy, place = _missing_accept(pair_list, unknown)
        cause += f" Under {option('curve')} it would count as a sure match, and rank first."
        raise InputError(cause, remedy, code="missing-score", place=place)


def _missing_accept(pair_list: PairList, unknown: Flags) -> tuple[str, Remedy, Place]:
    pair, count = int(unknown.argmax()), counted(int(unknown.sum()), "pair")
    advice = f"Fill it in, remove those rows, or give {option('accept')} for such pairs."
    return (
        f"no accept is given for {pair_list.names(pair)} ({count} in all).",
        Remedy(advice, "Fill it in, or remove those rows.", "accept"),
        pair_list.place(pair),
    )


def _accept_per_pair(pair_list: PairList, leaves: Floats, default: float | None) -> Floats:
    if len(leaves) and (leaves == leaves[0]).all():
        highest = np.broadcast_to(leaves[0], len(pair_list.ends))
    else:
        highest = leaves[pair_list.ends[:, 0]]
        np.minimum(highest, leaves[pair_list.ends[:, 1]], out=highest)
    unknown = np.isnan(pair_list.accept)
    accept = np.ascontiguousarray(pair_list.accept, np.float64).view()  # the market locks its view
    if unknown.any():
        accept = np.where(unknown, highest if default is None else default, accept)
    if default is not None and len(unknown) and not unknown.any():
        # A nightly job gives it for the scores that may be missing, and most nights none are.
        (notices.note if pair_list.id_type else notices.warn)(
            f"Every pair has its own accept, so the general accept {default:g} is unused.",
            code="needless-option",
        )
    # In a spreadsheet an empty cell asks for the default. In typed data it is a score that failed.
    is_suspect = bool(pair_list.id_type) and pair_list.has_accept_column
    if unknown.any() and (is_suspect or not unknown.all()):
        cause, remedy, place = _missing_accept(pair_list, unknown)
        instead = "the highest chance that there can be" if default is None else f"{default:g}"
        cause += f" It counts as {instead}."
        if is_suspect and default is None:
            notices.warn(cause, remedy, code="missing-score", place=place)
        else:
            notices.note(cause, code="missing-score", place=place)
    is_above = bool((accept > highest).any())
    if is_above and (too_high := accept > highest + _ROUNDING).any():
        pair = int(too_high.argmax())
        where = "" if unknown[pair] else f"{pair_list.place(pair)}: "
        raise InputError(
            f"{where}accept {accept[pair]:g} is above leave {highest[pair]:g} for "
            f"{pair_list.names(pair)}. A match is one way of leaving, so lower accept or "
            f"raise {option('leave')}. For ranked lists, give {option('curve')} in its place."
        )
    if default is None and not leaves.all() and (hopeless := unknown & (highest == 0)).any():
        notices.doubt(
            f"{pair_list.names(int(hopeless.argmax()))} can never match "
            f"({counted(int(hopeless.sum()), 'pair')} in all): one of them has a leave of 0, and "
            "accept, the chance of a match, is at most the smaller leave.",
            Remedy(
                "A match is one way of leaving, so give a leave of at least the accept that you "
                "expect, and a higher capacity to whoever can take several matches.",
                "Raise the number who are gone.",
            ),
            code="never-matches",
        )
    return np.minimum(accept, highest) if is_above else accept
