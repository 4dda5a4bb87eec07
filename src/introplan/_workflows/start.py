"""Carry an earlier plan over to a market that may have changed. People are found by id."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np

from introplan._files.saved_json import Loaded, Source
from introplan._files.saved_pairs import PairIndex
from introplan._model.market import MarketData, Pair
from introplan._model.orders import two_labels
from introplan._model.plan import BasePlan, PlanData
from introplan._solvers.common.start import PriceGuess, Start
from introplan._support import notices
from introplan._support.arrays import Ints
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Remedy

__all__ = ["GivenStart", "Start", "carried_over"]

GivenStart = BasePlan | Source | Iterable[Pair]


@dataclass(frozen=True, eq=False)
class _Earlier:
    """A plan in its own numbers."""

    people: Sequence[Hashable]
    side: Ints | None
    ends: Ints  # of some pairs
    order: Ints | slice  # its introductions, among those
    prices: PriceGuess | None = None  # for people who have had no introduction at all


def carried_over(given: GivenStart, market: MarketData) -> Start:
    """What is left in this market of a plan, of its saved JSON, or of a list of labelled pairs."""
    earlier = _earlier(given)
    new_of = _same_people(earlier, market)
    if not len(known := np.flatnonzero(new_of >= 0)):
        if len(earlier.people):
            notices.warn(
                f"Nobody in {option('start')} is in this market, so planning starts from nothing.",
                Remedy("Give a plan of the same people, with the same ids."),
                code="start-of-other-people",
            )
        return Start(np.zeros(0, np.int64))
    old_of = np.full(market.num_people, -1, np.int64)
    old_of[new_of[known]] = known
    if earlier.prices:  # whoever had no introduction and no price may have had no pair
        took_part = np.zeros(len(new_of), np.bool_)
        took_part[earlier.ends.ravel()] = True
        took_part |= (earlier.prices.count > 0).any(axis=1)
        old_of[~took_part[old_of]] = -1
    ends = new_of.astype(np.int32).take(earlier.ends)
    order = PairIndex(market.ends, market.num_people).rows(ends)[earlier.order]
    order = order[order >= 0]
    if np.bincount(order).max(initial=0) > 1:  # a list may name a pair twice
        order = order[np.sort(np.unique(order, return_index=True)[1])]
    return Start(order, earlier.prices and earlier.prices.of_people(old_of).after(market.sent))


def _earlier(given: Any) -> _Earlier:
    if isinstance(given, BasePlan):
        market = given.market
        prices = Start.of(given).prices if isinstance(given, PlanData) else None
        prices = prices and prices.after(-market.sent)
        if len(given.pairs) == market.num_pairs:  # the market's own order is quicker to look up
            return _Earlier(market.people, market.side, market.ends, given.pairs, prices)
        ends = market.ends.take(given.pairs, axis=0)
        return _Earlier(market.people, market.side, ends, slice(None), prices)
    if isinstance(given, str | os.PathLike | Loaded) or hasattr(given, "read"):
        return _saved(given)
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise InputError(
            f"{option('start')} is a {type(given).__name__}.",
            Remedy("Give an earlier plan, or the path of its saved .json file."),
            code="bad-start",
        )
    pairs = [two_labels(pair, f"{option('start')}: entry {n}") for n, pair in enumerate(given, 1)]
    # Each column is numbered by itself, since two sides may share a label.
    first = {label: n for n, label in enumerate(dict.fromkeys(a for a, _ in pairs))}
    second = {label: n for n, label in enumerate(dict.fromkeys(b for _, b in pairs), len(first))}
    ends = np.array([(first[a], second[b]) for a, b in pairs], np.int64).reshape(-1, 2)
    return _Earlier(
        [*first, *second], np.repeat([0, 1], [len(first), len(second)]), ends, slice(None)
    )


def _saved(source: Source) -> _Earlier:
    from introplan._files.start_file import read_start  # loads msgspec

    saved, prices = read_start(source), None
    ends = saved.ends.compress(np.minimum(*saved.ends.T) >= 0, axis=0)
    if saved.certificate:
        pinned = saved.ends[saved.pinned]
        pins = np.bincount(pinned[pinned >= 0], minlength=len(saved.ids))
        prices = PriceGuess.of(saved.certificate).after(-pins - saved.sent)
    return _Earlier(saved.ids, saved.side, ends, slice(None), prices)


def _same_people(earlier: _Earlier, market: MarketData) -> Ints:
    """For each person of the earlier plan, their number in the market, or -1.

    Where the market has a label on both sides, the earlier side decides. A file holds most labels
    as text, so a label that is not found as it is may be found by its text.
    """
    if earlier.people is market.people:
        return np.arange(market.num_people)
    found = _found(earlier.people, earlier.side, market.people, market.side)
    if len(lost := np.flatnonzero(found < 0)):
        free = np.delete(np.arange(market.num_people), found[found >= 0])
        by_text = _found(
            [str(earlier.people[person]) for person in lost.tolist()],
            None if earlier.side is None else earlier.side[lost],
            [str(market.people[person]) for person in free.tolist()],
            None if market.side is None else market.side[free],
        )
        found[lost] = np.append(free, -1)[by_text]
    return found


def _found(
    labels: Sequence[Hashable], side: Ints | None, among: Sequence[Hashable], sides: Ints | None
) -> Ints:
    def looked_up(number_of: dict[Hashable, int]) -> Ints:
        return np.fromiter(map(number_of.get, labels, repeat(-1)), np.int64, len(labels))

    number_of = dict(zip(among, range(len(among)), strict=True))
    if side is None or sides is None or len(number_of) == len(among):
        return looked_up(number_of)
    first, second = (
        looked_up({among[person]: person for person in np.flatnonzero(sides == on).tolist()})
        for on in (0, 1)
    )
    return np.where(side == 0, first, second)
