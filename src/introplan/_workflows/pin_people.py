"""Who is meant by the labels of pinned pairs."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from introplan._model.market import DEFAULT_LEAVE, UNLIMITED, MarketData
from introplan._model.pair_list import PairList
from introplan._people.names.directory import Directory
from introplan._people.names.spelling import did_you_mean, slips
from introplan._support import notices
from introplan._support.arrays import Ints
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.cells import some
from introplan._workflows.pin_checks import PinError

# Per side, each person's position by label. One pool has the same mapping twice.
Labels = tuple[dict[Hashable, int], dict[Hashable, int]]

_MOST_NAMED = 10


def labels_by_side(market: MarketData, labels: Iterable[Hashable]) -> Labels:
    if market.side is None:
        pool = {label: person for person, label in enumerate(labels)}
        return pool, pool
    known: Labels = ({}, {})
    for person, (label, side) in enumerate(zip(labels, market.side.tolist(), strict=True)):
        known[side][label] = person
    return known


def find_people(market: MarketData, listed: PairList, known: Labels) -> tuple[MarketData, Ints]:
    """Each pin's two people, side a first. A partner who is in no pair joins the market."""
    labels = _as_known(market, listed, known)
    ends: list[tuple[int, int]] = []
    joining: dict[tuple[Hashable, int], int] = {}  # by label and side, their first pin
    for pin, pair in enumerate(listed.ends.tolist()):
        a, b = (labels[person] for person in pair)
        if (a in known[0]) + (b in known[1]) < (b in known[0]) + (a in known[1]):
            a, b = b, a
        if fault := _fault(a, b, known):
            code = "pin-same-side" if a in known[0] or b in known[1] else "pin-unknown"
            raise PinError(code, listed.place(pin), f"{listed.names(pin)} {fault}", [pin])
        for side, label in enumerate((a, b)):
            if label not in known[side]:
                known[side][label] = market.num_people + len(joining)
                joining[label, side] = pin
        ends.append((known[0][a], known[1][b]))
    if joining:
        names = some([repr(label) for label, _ in joining], _MOST_NAMED)
        notices.doubt(
            f"the pins name somebody who is in no pair, and was taken to be new: {names}.",
            Remedy("If that is a slip, correct it."),
            code="new-person",
            place=listed.place(min(joining.values())),
        )
    return _with_people(market, list(joining)), np.array(ends, np.int64).reshape(-1, 2)


def _fault(a: Hashable, b: Hashable, known: Labels) -> str:
    if a not in known[0] and b not in known[1]:
        return f"both match nobody. Write the ids of the pair table. {_if_unpaired()}"
    if any(x not in known[side] and x in known[1 - side] for side, x in enumerate((a, b))):
        return "are on the same side. Pin one person from each side."
    return ""


def _if_unpaired() -> str:
    return f"Somebody who has no pair can be listed in {option('people')}."


def _as_known(market: MarketData, listed: PairList, known: Labels) -> list[Hashable]:
    """The pins' labels as the market writes them. What looks like a slip is refused."""
    first_pin: dict[str, int] = {}
    for pin, pair in enumerate(listed.ends.tolist()):
        for label in (listed.people[person] for person in pair):
            if label not in known[0] and label not in known[1]:
                first_pin.setdefault(str(label), pin)
    if not first_pin:
        return list(listed.people)
    directory, by_text = (
        Directory(market.people, market.side, market.details),
        {str(label): label for side in known for label in side},
    )
    meant, is_guess = {}, False
    for text, pin in first_pin.items():
        match = directory.find(text)
        ids = list(dict.fromkeys(map(directory.label, match.keys)))
        if len(ids) == 1:
            meant[text] = ids[0]
            is_guess |= directory.is_guess(text, match)
        elif ids:
            cause = (
                f"{text!r} fits several people: {some(list(map(repr, ids)), 5)}. Write one of "
                "those."
            )
            raise PinError("pin-unclear", listed.place(pin), cause, [pin])
    for text, label in slips([text for text in first_pin if text not in meant], by_text).items():
        cause = f"{text!r} matches nobody.{did_you_mean(label)} {_if_unpaired()}"
        raise PinError("pin-unknown", listed.place(first_pin[text]), cause, [first_pin[text]])
    if meant:
        readings = some([f"{text!r} as {by_text[id_]!r}" for text, id_ in meant.items()], 5)
        place = listed.place(min(map(first_pin.__getitem__, meant)))
        (notices.warn if is_guess else notices.note)(
            f"read {readings}.", code="respelt-person", place=place
        )
    return [by_text[meant[str(label)]] if str(label) in meant else label for label in listed.people]


def _with_people(market: MarketData, joining: list[tuple[Hashable, int]]) -> MarketData:
    """Each newcomer gets the leave, or the curve, that is most common on their side."""
    if not joining:
        return market
    labels, sides = zip(*joining, strict=True)
    side_of = np.zeros(market.num_people, np.int64) if market.side is None else market.side

    def usual(column: NDArray[Any], default: float) -> list[float]:
        found = [np.unique(column[side_of == side], return_counts=True) for side in (0, 1)]
        top = [values[counts.argmax()] if len(counts) else default for values, counts in found]
        return [top[0 if market.side is None else side] for side in sides]

    def extended(column: NDArray[Any], values: Any) -> NDArray[Any]:
        return np.append(column, np.broadcast_to(values, len(labels)).astype(column.dtype))

    curve_of = market.curve_of
    return replace(
        market,
        people=(*market.people, *labels),
        leave=extended(market.leave, usual(market.leave, DEFAULT_LEAVE if curve_of is None else 1)),
        capacity=extended(market.capacity, 1),
        max_introductions=extended(market.max_introductions, UNLIMITED),
        sent=extended(market.sent, 0),
        received=extended(market.received, 0),
        side=None if market.side is None else extended(market.side, sides),
        details=tuple((name, (*texts, *[""] * len(labels))) for name, texts in market.details),
        curve_of=None if curve_of is None else extended(curve_of, usual(curve_of, 0)),
    )
