"""Read a saved plan into arrays. This checks its form, and believes none of its claims.

docs/certificates.md describes the fields.
"""

from dataclasses import dataclass
from itertools import repeat
from typing import Literal

import numpy as np

from introplan._files.saved_aim import SavedAim, read_aim
from introplan._files.saved_json import INTRODUCTION, Checkpoint, Column, Section, Source, parsed
from introplan._files.saved_pairs import PairIndex
from introplan._support.errors import InputError

FORMATS = (1, 2, 3, 4)

SavedCurve = Literal["inverse", "log"] | tuple[float, ...]

_FIGURES = ("value", "expected_matches", "bound", "gap", "num_people", "num_pairs")
_SHARES = ("people", "nothing", "mean", "lowest_tenth", "gini")


@dataclass(frozen=True, eq=False)
class SavedOrder:
    """The market, the limits and the order."""

    order: Column  # per introduction, its pair's number, or -1 if the market has no such pair
    max_per_person: int
    budget: int
    max_rounds: int
    per_round: int | Literal["places"]
    pinned: Column  # pair numbers
    doubts: tuple[str, ...]
    curves: tuple[SavedCurve, ...]
    # Per person.
    ids: list[str | int]
    side: Column | None
    leave: Column
    curve_of: Column | None
    capacity: Column
    max_introductions: Column
    sent: Column
    received: Column
    leave_assumed: bool
    # Per pair. The first `planned` pairs are the introductions as they were saved.
    ends: Column
    accept: Column
    weight: Column
    planned: int


@dataclass(frozen=True, eq=False)
class PriceLists:
    """Lists of prices for slots 0, 1, 2 and so on, and odd sets of slots of those lists."""

    priced: Column  # per list, its number of prices
    prices: Column
    set_sizes: Column
    set_lists: Column
    set_slots: Column
    set_prices: Column


@dataclass(frozen=True, eq=False)
class SavedLinks:
    """Linking cuts."""

    places: Column  # where each one's person stands among those with prices by round
    partners: Column
    slots: Column
    rounds: Column
    prices: Column


@dataclass(frozen=True, eq=False)
class SavedRoundPrices:
    people: Column
    rounds: int
    cells: PriceLists  # round t of `people[i]` has list `i * rounds + t`
    links: SavedLinks


@dataclass(frozen=True, eq=False)
class SavedCertificate:
    price_bound: float
    closed: float
    closed_by: str
    budget_price: float
    slots: PriceLists  # one per person
    by_round: SavedRoundPrices | None


@dataclass(frozen=True, eq=False)
class SavedClaims(SavedCertificate):
    """What the file says that its order is worth, and the certificate of its bound."""

    status: str
    figures: dict[str, float]
    rounds: Column
    chances: Column
    enough: tuple[float, float] | None  # a share, and the value that it is a share of
    shares: dict[str, float]  # who gets what, if the file says
    aim: SavedAim
    fair_certificate: SavedCertificate | None


def read_order(source: Source) -> SavedOrder:
    return _order(_opened(source, lambda: None))


def read_with_claims(source: Source, checkpoint: Checkpoint) -> tuple[SavedOrder, SavedClaims]:
    top = _opened(source, checkpoint)
    if top.fields.get("feedback") is True:
        raise InputError(
            f"{top.path}: a plan made with feedback has no prices to verify. "
            "Re-score it with `introplan evaluate --feedback`."
        )
    saved = _order(top)
    checkpoint()
    return saved, _claims(top, len(saved.ids))


def _opened(source: Source, checkpoint: Checkpoint) -> Section:
    top = parsed(source, checkpoint)
    if (version := top.get("format", (int,), "a whole number")) not in FORMATS:
        raise InputError(
            f"{top.path}: this release reads saved plans up to format {FORMATS[-1]}, "
            f"not {version}. Upgrade introplan."
        )
    if "people" not in top.fields:
        raise InputError(
            f'{top.path}: "people" is missing, as it is from what --json prints. '
            "Save the plan with -o plan.json, and give that file."
        )
    rows = top.get("introductions", (list,), "a list")
    if not set(map(type, rows)) <= {tuple}:
        top.refuse("introductions", "holds an entry without a and b")
    for field, name in enumerate(INTRODUCTION):
        top.fields[f"introductions.{name}"] = [row[field] for row in rows]
    return top


def _order(top: Section) -> SavedOrder:
    limits, people, pairs = map(top.section, ("limits", "people", "pairs"))
    ids = people.ids("id")
    size = len(ids)
    side = people.counts("side", size, most=1) if people.has("side") else None
    first = pairs.counts("a", None, most=size - 1)
    ends = np.column_stack([first, pairs.counts("b", len(first), most=size - 1)])
    curves, pinned = _curves(people), np.zeros(0, np.int64)
    if pairs.has("pinned"):
        pinned = pairs.counts("pinned", None, most=len(ends) - 1)
    doubts = top.get("doubts", (list,), "a list") if top.has("doubts") else []
    if not set(map(type, doubts)) <= {str}:
        top.refuse("doubts", "holds something that is not text")
    return SavedOrder(
        order=_pair_numbers(top, ids, side, ends),
        max_per_person=limits.count("max_per_person"),
        budget=limits.count("budget"),
        max_rounds=limits.count("rounds"),
        per_round=_per_round(limits),
        pinned=pinned,
        doubts=tuple(doubts),
        curves=curves,
        ids=ids,
        side=side,
        leave=people.column("leave", size, 0, 1),
        curve_of=people.counts("curve", size, len(curves) - 1) if curves else None,
        capacity=people.counts("capacity", size),
        max_introductions=people.counts("max_introductions", size),
        sent=people.counts("sent", size),
        received=people.counts("received", size),
        leave_assumed=people.get("leave_assumed", (bool,), "true or false"),
        ends=ends,
        accept=pairs.column("accept", len(ends), 0, 1),
        weight=pairs.column("weight", len(ends), 0),
        planned=pairs.count("planned"),
    )


def _per_round(limits: Section) -> int | Literal["places"]:
    if not limits.has("per_round"):
        return 1
    if limits.fields["per_round"] == "places":
        return "places"
    return limits.count("per_round") or limits.refuse("per_round", "is 0")


def _curves(people: Section) -> tuple[SavedCurve, ...]:
    curves: list[SavedCurve] = []
    for curve in people.get("curves", (list,), "a list") if people.has("curves") else ():
        if type(curve) is list:
            if (np.diff(people.array("curves", [1, *curve, 0])) > 0).any():
                people.refuse("curves", "holds a curve that rises, or leaves 0 to 1")
            curves.append(tuple(map(float, curve)))
        elif curve in ("inverse", "log"):
            curves.append(curve)
        else:
            people.refuse("curves", "holds something that is not inverse, log or a list")
    return tuple(curves)


def _claims(top: Section, num_people: int) -> SavedClaims:
    aim = read_aim(top, num_people)
    shares = top.section("who_gets_what") if top.has("who_gets_what") else None
    by_engine = aim.name == "fair" and "fair" not in aim.prices
    return SavedClaims(
        **vars(_certificate(top, "", num_people)),
        status=top.get("status", (str,), "text"),
        figures={name: top.number(name) for name in _FIGURES},
        rounds=top.column("introductions.round", None),
        chances=top.column("introductions.chance", None),
        enough=(top.number("enough"), top.number("full_value")) if top.has("enough") else None,
        shares={name: shares.number(name) for name in _SHARES} if shares else {},
        aim=aim,
        fair_certificate=_certificate(top, "fair_", num_people) if by_engine else None,
    )


def _certificate(top: Section, prefix: str, num_people: int) -> SavedCertificate:
    proof, by_round = top.section(f"{prefix}certificate"), None
    if top.has(f"{prefix}round_prices"):
        by_round = _round_prices(top.section(f"{prefix}round_prices"), num_people)
    priced = proof.counts("priced", num_people)
    set_people = proof.counts("set_people", None, most=num_people - 1)
    return SavedCertificate(
        price_bound=proof.number("price_bound"),
        closed=proof.number("closed"),
        closed_by=proof.get("closed_by", (str,), "text"),
        budget_price=proof.number("budget_price"),
        slots=_price_lists(proof, priced, set_people),
        by_round=by_round,
    )


def _round_prices(section: Section, num_people: int) -> SavedRoundPrices | None:
    people, rounds = section.counts("people", None, most=num_people - 1), section.count("rounds")
    priced = section.counts("priced", None)
    if len(priced) != len(people) * rounds:
        section.refuse("priced", "does not have an entry for each person and round")
    if len(np.unique(people)) < len(people):
        section.refuse("people", "holds a person twice")
    place = np.full(num_people, -1)
    place[people] = np.arange(len(people))
    members = _places(section, "set_people", place)
    set_lists = members * rounds + section.counts("set_rounds", len(members), most=rounds - 1)
    cells = _price_lists(section, priced, set_lists)
    links = _links(section, place, rounds)
    return SavedRoundPrices(people, rounds, cells, links) if len(people) else None


def _places(section: Section, name: str, place: Column) -> Column:
    places: Column = place[section.counts(name, None, most=len(place) - 1)]
    if (places < 0).any():
        section.refuse(name, "holds somebody who is not among its people")
    return places


def _links(section: Section, place: Column, rounds: int) -> SavedLinks:
    if not any(name.startswith("link_") for name in section.fields):
        none = np.zeros(0, np.int64)
        return SavedLinks(none, none, none, none, np.zeros(0))
    places = _places(section, "link_people", place)
    return SavedLinks(
        places=places,
        partners=section.counts("link_partners", len(places), most=len(place) - 1),
        slots=section.counts("link_slots", len(places)),
        rounds=section.counts("link_rounds", len(places), most=rounds - 1),
        prices=section.column("link_prices", len(places)),
    )


def _price_lists(section: Section, priced: Column, set_lists: Column) -> PriceLists:
    prices, set_sizes = section.column("prices", None), section.counts("set_sizes", None)
    for name, counts, listed in (("priced", priced, prices), ("set_sizes", set_sizes, set_lists)):
        if counts.sum() != len(listed):
            section.refuse(name, f"does not add up to {len(listed):,}, the length of its list")
    return PriceLists(
        priced=priced,
        prices=prices,
        set_sizes=set_sizes,
        set_lists=set_lists,
        set_slots=section.counts("set_slots", len(set_lists)),
        set_prices=section.column("set_prices", len(set_sizes)),
    )


def _pair_numbers(top: Section, ids: list[str | int], side: Column | None, ends: Column) -> Column:
    first, second = top.ids("introductions.a"), top.ids("introductions.b")
    sides: list[dict[str | int, int]] = [{}, {}]
    for person, id_ in enumerate(ids):
        if sides[0 if side is None else side[person]].setdefault(id_, person) != person:
            top.refuse("people.id", f"holds {id_!r} twice")
    # On two sides, a is from the first. An id that is not there may be written the other way.
    numbers = sides[1] | sides[0], sides[0] | sides[1]
    named = np.column_stack(
        [
            np.fromiter(map(number_of.get, column, repeat(-1)), np.int64, len(column))
            for number_of, column in zip(numbers, (first, second), strict=True)
        ]
    )
    index = PairIndex(ends, len(ids))
    if index.has_repeats or (ends[:, 0] == ends[:, 1]).any():
        top.refuse("pairs", "holds a pair twice, or a person paired with themself")
    return index.rows(named)
