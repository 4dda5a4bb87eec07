"""Pricing: each pair's best slots at given prices, and so the bound that the prices prove."""

from typing import Any, NamedTuple, Self

import numpy as np

from introplan._model.problem import Problem
from introplan._solvers.engine.slot_model.links import CELL_BITS, Links
from introplan._solvers.engine.slot_model.prices import DualSolution, Prices
from introplan._support import lanes
from introplan._support.arrays import Floats, Ints, signed, unsigned
from introplan._support.kernels import count_below, inline, lean_kernel
from introplan._support.lanes import LANES, Lanes
from introplan._support.prefetch import prefetch
from introplan._support.threads import ALONE, Crew

_AHEAD = 8  # pairs between a prefetch and its use
_PER_LINE = 8  # floats in a line of the processor's cache
_LONG_LIST = 64  # slots. With more at both people, a walk along the hull beats trying every column.
_PAIRS_FOR_A_THREAD = 10_000


class PricingTable(NamedTuple):
    """Prices, arranged so that a person's best slot for a given partner is a binary search."""

    start: Ints
    stay: Lanes  # padded, as are the prices
    price: Lanes
    hull: Floats  # the lower convex hull of a person's prices over their stay
    slope: Floats  # on the hull, a slot beats the next for partners worth at least this
    set_start: Ints  # each slot's odd sets
    set_of: Ints
    set_price: Floats
    budget_price: float
    links: Links
    rounds: int  # person v's slots in round t are list `v * rounds + t`

    @classmethod
    def of(cls, prices: Prices, *, hulls: bool = True) -> Self:
        """Without `hulls`, the table has them only if `price_pairs` needs them."""
        slots, longest = prices.slots, int(prices.slots.depth.max()) + 1
        hulls = hulls or longest > _LONG_LIST or len(prices.sets) > 0
        hull, slope = np.empty((2, len(slots) * hulls))
        if hulls:
            corners = np.empty(longest, np.int64)
            _fill_hulls(slots.start, slots.stay, prices.slot, hull, slope, corners)
        set_start, set_of = prices.sets.by_slot(len(slots) if len(prices.sets) else 0)
        return cls(
            slots.start,
            lanes.padded(slots.stay),
            lanes.padded(prices.slot),
            hull,
            slope,
            set_start,
            set_of,
            prices.odd_set,
            float(prices.budget),
            prices.links,
            slots.rounds,
        )


def evaluate_prices(problem: Problem, prices: Prices, crew: Crew = ALONE) -> DualSolution:
    """The bound that these prices prove."""
    surplus = price_pairs(problem, PricingTable.of(prices, hulls=False), np.inf, crew)[0]
    return DualSolution(prices, surplus, prices.bound(surplus, problem.budget))


def price_pairs(
    problem: Problem, table: PricingTable, least: float, crew: Crew, markup: float = 1.0
) -> tuple[Floats, Ints]:
    """The most that each pair nets, or 0; and where that is above `least`, the slots that give it.

    Up to a finite `least`, a surplus may be too high by the prices of odd sets.
    """
    count = problem.num_pairs
    surplus, best = np.empty(count), np.empty((count * (least < np.inf), 2), np.int32)
    least = least if len(best) else 0.0 if len(table.set_of) else least

    def price(own: slice) -> None:
        ends, gain = problem.ends[own], problem.gain[own]
        _price_pairs(table, ends, gain, markup, least, surplus[own], best[own])

    crew.map(price, crew.spans(count, _PAIRS_FOR_A_THREAD))
    if len(table.links.key):
        _price_linked(table, problem.ends, problem.gain, markup, surplus, best)
    return surplus, best


@lean_kernel
def _fill_hulls(
    start: Ints, stay: Floats, price: Floats, hull: Floats, slope: Floats, corners: Ints
) -> None:
    for person in range(len(start) - 1):
        first, tail = start[person], start[person + 1] - 1
        count = 0
        for slot in range(tail, first - 1, -1):
            if count and stay[slot] <= stay[corners[count - 1]]:
                if price[slot] >= price[corners[count - 1]]:
                    continue
                count -= 1
            while count >= 2:
                low, middle = corners[count - 2], corners[count - 1]
                below = (price[middle] - price[low]) * (stay[slot] - stay[middle])
                if below < (price[slot] - price[middle]) * (stay[middle] - stay[low]):
                    break
                count -= 1
            corners[count] = slot
            count += 1
        corner, rise = 0, -np.inf
        for slot in range(tail, first - 1, -1):
            while corner + 1 < count and stay[slot] > stay[corners[corner]]:
                low, high = corners[corner], corners[corner + 1]
                rise = (price[high] - price[low]) / (stay[high] - stay[low])
                corner += 1
            high = corners[corner]
            hull[slot] = price[high] - (rise * (stay[high] - stay[slot]) if corner else 0.0)
            slope[slot] = rise


@inline
def best_slot(slope: Floats, first: int, tail: int, partner: float) -> int:
    """The slot in first..tail that nets most for a partner worth `partner` (gain times stay)."""
    while first < tail:
        middle = (first + tail) >> 1
        if slope[middle] <= partner:
            tail = middle
        else:
            first = middle + 1
    return first


@inline
def set_charge(table: PricingTable, a: int, b: int) -> float:
    """The prices of the odd sets that hold both slots."""
    if not len(table.set_of):
        return 0.0
    i, j, charge = table.set_start[a], table.set_start[b], 0.0
    while i < table.set_start[a + 1] and j < table.set_start[b + 1]:
        left, right = table.set_of[i], table.set_of[j]
        if left == right:
            charge += table.set_price[left]
        i += left <= right
        j += right <= left
    return charge


@inline
def links_of(links: Links, pair: int) -> tuple[int, int]:
    """Where the pair's links begin and end."""
    begin = end = count_below(links.key, pair << CELL_BITS + 1)
    while end < len(links.key) and links.key[end] >> CELL_BITS + 1 == pair:
        end += 1
    return begin, end


@inline
def has_cell(cells: Any, place: int) -> int:
    return signed(cells >> unsigned(place)) & 1


@inline
def pays(links: Links, link: int, a: Any, b: Any) -> int:
    """1 if the link's pair pays for it in these cells, and otherwise 0."""
    cell = signed(b if links.key[link] >> CELL_BITS & 1 else a)
    return has_cell(links.pays[link], cell - links.first[link])


@inline
def link_charge(links: Links, begin: int, end: int, a: int, b: int) -> float:
    """What a pair pays in these cells for its links, which are those from `begin` up to `end`."""
    charge = 0.0
    for link in range(begin, end):
        charge += pays(links, link, a, b) * max(links.price[link], 0.0)
    return charge


@inline
def shorter_first(table: PricingTable, u: int, v: int) -> tuple[int, int, int]:
    """Two lists, the one with fewer slots first; and 1 if that swapped them."""
    swap = int(table.start[u + 1] - table.start[u] > table.start[v + 1] - table.start[v])
    return u + swap * (v - u), v + swap * (u - v), swap


@inline
def next_peak(table: PricingTable, peak: int, tail: int, partner: float) -> int:
    """`best_slot` for a partner worth less than the one whose best was `peak`."""
    peak += table.slope[peak] > partner
    if table.slope[peak] > partner:
        return best_slot(table.slope, peak, tail, partner)
    return int(peak)


@inline
def best_far_slot(
    stay: Lanes, price: Lanes, near: tuple[int, int, int, int], far: int, end: int, gain: float
) -> tuple[int, float]:
    """Of the slots from `far` up to `end`, the one that nets most; and what it nets.

    `near` has the slots that the pair may take at its other person: the first, the last, the
    stride between them, and a quarter of their number.
    """
    best, most, (earliest, last, stride, turns) = far, -np.inf, near
    for first in range(far, end, LANES):
        stays = lanes.load(stay, first)
        nets = lanes.only(stays, 0)
        # Four at a time, so that most pairs take as many turns and the processor foresees the end.
        for turn in range(turns):
            for step in range(4):
                a = unsigned(min(earliest + (4 * turn + step) * stride, last))
                nets = lanes.higher(nets, lanes.line(stays, gain * stay[a], price[a]))
        nets = lanes.only(nets - lanes.load(price, first), end - first)
        top = lanes.highest(nets)
        slot = first + lanes.lane_of(nets, top)
        best, most = slot if top > most else best, max(most, top)
    return best, most


@inline
def best_near_slot(stay: Lanes, price: Lanes, near: int, end: int, partner: float) -> int:
    """Of the slots from `near` up to `end`, the one that nets most for a partner of this worth."""
    best, most = near, -np.inf
    for first in range(near, end, LANES):
        worths = lanes.line(lanes.load(stay, first), partner, 0.0)
        nets = lanes.only(worths - lanes.load(price, first), end - first)
        top = lanes.highest(nets)
        slot = first + lanes.lane_of(nets, top)
        best, most = slot if top > most else best, max(most, top)
    return best


@inline
def _along_hulls(table: PricingTable, u: int, v: int, gain: float) -> tuple[int, int, float]:
    """The best slots in lists u and v, and what they net or 0. Odd sets are charged for."""
    start, stay, price, hull = table.start, table.stay, table.price, table.hull
    first, tail, peak = start[v], start[v + 1] - 1, start[v]
    best_a, best_b, most = start[u + 1] - 1, tail, 0.0
    for a in range(start[u], start[u + 1]):
        partner, cost = gain * stay[a], price[a] + table.budget_price
        peak = next_peak(table, peak, tail, partner)
        before_a = partner * stay[peak] - hull[peak]
        if before_a - table.budget_price <= most:
            break  # later slots of u bring less, even for free
        if before_a - cost <= most:
            continue
        # The hull falls away on both sides of its peak, and no price is below it.
        b, step = peak, 1
        while True:
            if first <= b <= tail and partner * stay[b] - hull[b] - cost > most:
                net = partner * stay[b] - price[b] - cost - set_charge(table, a, b)
                if net > most:
                    best_a, best_b, most = a, b, net
                b += step
            elif step == 1:
                b, step = peak - 1, -1
            else:
                break
    return best_a, best_b, most


@lean_kernel
def _price_pairs(
    table: PricingTable,
    ends: Ints,
    gains: Floats,
    markup: float,
    least: float,
    surplus: Floats,
    best: Ints,
) -> None:
    start, stay, price, count = table.start, table.stay, table.price, len(gains)
    for pair in range(count):
        for end in range(2):
            prefetch(start, ends[min(pair + 2 * _AHEAD, count - 1), end] * table.rounds)
            first = start[unsigned(ends[min(pair + _AHEAD, count - 1), end] * table.rounds)]
            for slot in (first, first + _PER_LINE, first + 2 * _PER_LINE - 1):
                prefetch(stay, slot)
                prefetch(price, slot)
        gain, most = markup * gains[pair], 0.0
        for round_ in range(table.rounds):
            u, v, side = shorter_first(
                table, ends[pair, 0] * table.rounds + round_, ends[pair, 1] * table.rounds + round_
            )
            near, end = start[u], start[u + 1]
            a, b, net, in_doubt = 0, 0, 0.0, end - near > _LONG_LIST
            if not in_doubt:
                every = near, end - 1, 1, (end - near + 3) >> 2
                b, net = best_far_slot(stay, price, every, start[v], start[v + 1], gain)
                net -= table.budget_price
                if net > max(most, least):
                    a = best_near_slot(stay, price, near, end, gain * stay[b])
                    in_doubt = set_charge(table, a, b) > 0
            if in_doubt:
                a, b, net = _along_hulls(table, u, v, gain)
            if len(best) and net > most:
                best[pair, side], best[pair, 1 - side] = a, b
            most = max(most, net)
        surplus[pair] = most


@lean_kernel
def _price_linked(
    table: PricingTable, ends: Ints, gains: Floats, markup: float, surplus: Floats, best: Ints
) -> None:
    """Price the pairs that have links again, by trying every column."""
    start, stay, price, links, end = table.start, table.stay, table.price, table.links, 0
    while end < len(links.key):
        pair, most = links.key[end] >> CELL_BITS + 1, 0.0
        begin, end = links_of(links, pair)
        for round_ in range(table.rounds):
            u, v = ends[pair, 0] * table.rounds + round_, ends[pair, 1] * table.rounds + round_
            for a in range(start[u], start[u + 1] - 1):
                partner, cost = markup * gains[pair] * stay[a], price[a] + table.budget_price
                for b in range(start[v], start[v + 1] - 1):
                    net = partner * stay[b] - price[b] - cost
                    if net > most:
                        net -= set_charge(table, a, b) + link_charge(links, begin, end, a, b)
                        if len(best) and net > most:
                            best[pair, 0], best[pair, 1] = a, b
                        most = max(most, net)
        surplus[pair] = most
