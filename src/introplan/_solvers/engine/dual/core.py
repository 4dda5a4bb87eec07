"""The *core*: the pairs that the augmented Lagrangian works on, with a few columns each."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from introplan._solvers.engine.dual.pricing import PricingTable, link_charge, links_of, set_charge
from introplan._support.arrays import Floats, Ints, Singles, signed, unsigned
from introplan._support.kernels import RandomState, inline, lean_kernel, random_bits, random_unit
from introplan._support.prefetch import prefetch

WIDTH = 4  # columns per pair
GROUP = 64  # pairs whose columns lie together
FAVOURITES = 4  # per slot; each takes 16 random bits
_DUST = 0.003  # a share that is given up when a pair has no room for a better column
_BAR_RISE = 0.35  # of the way to a bid that is taken; lower lets more pairs in
_AHEAD = 12  # pairs between a prefetch and its use


class Core(NamedTuple):
    """Entry e has the columns `column_of(e) + k * GROUP`, so a loop over a group can be vectorised.

    A column that is not in use is worth minus infinity. So are those that fill up the last group.
    """

    pair: Ints  # per entry
    ends: Ints
    gain: Floats
    first: NDArray[np.uint32]  # per column, its slots at the pair's two people
    second: NDArray[np.uint32]
    value: Floats
    share: Singles

    @classmethod
    def empty(cls, pair: Ints) -> Self:
        """Only its last group is filled in."""
        entries = len(pair)
        columns = -(-entries // GROUP) * GROUP * WIDTH
        first, second = np.empty((2, columns), np.uint32)
        value, share = np.empty(columns), np.empty(columns, np.float32)
        last = slice(max(columns - GROUP * WIDTH, 0), None)
        first[last], second[last], value[last], share[last] = 0, 0, -np.inf, 0.0
        ends = np.empty((entries, 2), np.int32)
        return cls(pair, ends, np.empty(entries), first, second, value, share)

    def pairs_of(self, columns: Ints) -> Ints:
        pairs: Ints = self.pair[columns // (GROUP * WIDTH) * GROUP + columns % GROUP]
        return pairs


class Offer(NamedTuple):
    """What pricing found for every pair of the problem."""

    ends: Ints
    gain: Floats
    surplus: Floats
    best: Ints  # a pair's best slots, where its surplus is above `least`
    least: float  # a column that is worth no more is not worth the work
    first_share: float  # of the best column of a pair that enters
    eviction: float  # what a column must gain, in penalties, to replace one that is in use


class Auction(NamedTuple):
    """How slots choose among the pairs that bid for them. Ties would let in far too many."""

    bar: Floats  # per slot, the bid to beat; it rises with each bid taken
    scale: Floats  # times `penalty`, about how far the slot's price may move in a step
    capacity: Floats
    penalty: float


def renewed(
    old: Core, pairs: Ints, table: PricingTable, offer: Offer, auction: Auction, tally: Floats
) -> Core:
    """The next core among these `pairs`, in their order.

    A pair stays while it has a share, and enters if its surplus clears the bar of one of its best
    slots. Either way it gets its best column. `tally` gains each slot's shares, and their value.
    """
    chosen, source = np.empty((2, len(pairs) + 1), np.int32)
    count = _choose(old, pairs, offer, auction, chosen, source)
    new = Core.empty(chosen[:count].copy())
    _carry_over(old, source, table, offer, auction, new, tally)
    return new


@lean_kernel
def column_values(at: Ints, gain: Floats, stay: Floats, value: Floats) -> None:
    for pair in range(len(gain)):
        value[pair] = gain[pair] * stay[unsigned(at[pair, 0])] * stay[unsigned(at[pair, 1])]


@inline
def column_of(entry: int) -> int:
    return entry // GROUP * (GROUP * WIDTH) + entry % GROUP


@lean_kernel
def _choose(
    old: Core, pairs: Ints, offer: Offer, auction: Auction, chosen: Ints, source: Ints
) -> int:
    entry, count, bar = 0, 0, auction.bar
    for turn in range(len(pairs)):
        soon = pairs[min(turn + _AHEAD, len(pairs) - 1)]
        prefetch(offer.surplus, soon)
        prefetch(offer.best, soon)
        pair, stays = unsigned(pairs[turn]), False
        source[count] = -1
        if entry < len(old.pair) and old.pair[entry] == pairs[turn]:
            for k in range(WIDTH):
                column = unsigned(column_of(entry) + k * GROUP)
                stays |= (old.share[column] > 0) & (old.value[column] > offer.least)
            source[count] = entry
            entry += 1
        bid = offer.surplus[pair]
        if not stays and bid > offer.least:
            a, b = offer.best[pair, 0], offer.best[pair, 1]
            stays = offer.first_share > 0 or bid > min(bar[a], bar[b])
            for slot in (a, b):
                if bid > bar[slot]:
                    rise = _BAR_RISE * (
                        bid - bar[slot] + 0.2 * auction.penalty * auction.scale[slot]
                    )
                    bar[slot] += rise / auction.capacity[slot]
        chosen[count] = pair
        count += stays
    return count


@inline
def _best_held(core: Core, entry: int, table: PricingTable) -> float:
    """What the best of a pair's columns nets."""
    most, begin, (first, end) = -np.inf, column_of(entry), links_of(table.links, core.pair[entry])
    for column in range(begin, begin + WIDTH * GROUP, GROUP):
        a, b = signed(core.first[column]), signed(core.second[column])
        cost = table.price[a] + table.price[b] + set_charge(table, a, b)
        cost += link_charge(table.links, first, end, a, b)
        most = max(most, core.value[column] - cost)
    return most - table.budget_price


@lean_kernel
def _carry_over(
    old: Core,
    source: Ints,
    table: PricingTable,
    offer: Offer,
    auction: Auction,
    new: Core,
    tally: Floats,
) -> None:
    for entry in range(len(new.pair)):
        soon = min(entry + _AHEAD, len(new.pair) - 1)
        prefetch(offer.surplus, new.pair[soon])
        prefetch(offer.best, new.pair[soon])
        prefetch(offer.ends, new.pair[soon])
        prefetch(offer.gain, new.pair[soon])
        pair, begin = unsigned(new.pair[entry]), column_of(entry)
        new.ends[entry, 0], new.ends[entry, 1] = offer.ends[pair, 0], offer.ends[pair, 1]
        new.gain[entry] = gain = offer.gain[pair]
        a, b = np.uint32(offer.best[pair, 0]), np.uint32(offer.best[pair, 1])
        if source[entry] < 0:
            for k in range(WIDTH):
                column = unsigned(begin + k * GROUP)
                new.first[column], new.second[column] = a, b
                new.value[column], new.share[column] = -np.inf, 0.0
            new.value[begin] = gain * table.stay[a] * table.stay[b]
            new.share[begin] = offer.first_share
            continue
        wanted, spare, smallest = offer.surplus[pair] > offer.least, begin, np.inf
        for k in range(WIDTH):
            was = unsigned(column_of(source[entry]) + k * GROUP)
            column, value = unsigned(begin + k * GROUP), old.value[was]
            share = old.share[was] * (value > offer.least)
            new.first[column], new.second[column] = old.first[was], old.second[was]
            new.value[column], new.share[column] = value, share
            wanted &= (old.first[was] != a) | (old.second[was] != b) | (value < 0)
            size = share - (value < 0)
            spare, smallest = begin + k * GROUP if size < smallest else spare, min(size, smallest)
        if wanted and smallest > _DUST:
            margin = offer.eviction * auction.penalty * (auction.scale[a] + auction.scale[b])
            wanted = offer.surplus[pair] > _best_held(new, entry, table) + margin
        if wanted:  # it takes over the share of the column that it replaces
            new.first[spare], new.second[spare] = a, b
            new.value[spare] = gain * table.stay[a] * table.stay[b]
    for begin in range(0, len(new.share), GROUP):
        count = 0
        for column in range(begin, begin + GROUP):
            source[unsigned(count)] = column
            count += new.share[unsigned(column)] > 0
        for at in range(count):
            column = unsigned(source[unsigned(at)])
            for slot in (new.first[column], new.second[column]):
                tally[slot, 0] += new.share[column]
                tally[slot, 1] += new.share[column] * new.value[column]


@lean_kernel
def add_beliefs(core: Core, stay: Floats, place: Ints, belief: Singles) -> None:
    """The stay that the shares give each pair at each of its people, in row `place[pair]`."""
    for entry in range(len(core.pair)):
        at_first, at_second = 0.0, 0.0
        for k in range(WIDTH):
            column = unsigned(column_of(entry) + k * GROUP)
            at_first += core.share[column] * stay[core.first[column]]
            at_second += core.share[column] * stay[core.second[column]]
        row = place[core.pair[entry]]
        belief[row, 0], belief[row, 1] = at_first, at_second


@lean_kernel
def start_dive(
    core: Core, penalty: Floats, noise: float, pull: Singles, random: RandomState
) -> None:
    """Each pair's `pull` is the penalty of its slots. Noise in the values makes dives differ."""
    for entry in range(len(core.pair)):
        total, weight = 0.0, 0.0
        for k in range(WIDTH):
            column = unsigned(column_of(entry) + k * GROUP)
            own = penalty[core.first[column]] + penalty[core.second[column]]
            part = (core.share[column] + 1e-3) * (core.value[column] >= 0)
            total, weight = total + part * own, weight + part
            core.value[column] += noise * own * (random_unit(random) - 0.5)
        pull[entry] = total / weight


@lean_kernel
def draw_favourites(
    core: Core, place: Ints, seen: Floats, favourites: Ints, random: RandomState
) -> None:
    """Per slot, draw a few of the halves that fill it. Small shares get more than their part.

    A pair goes by the number `place[pair]`, and is passed over where that is negative.
    """
    for entry in range(len(core.pair)):
        number = place[core.pair[entry]]
        for k in range(WIDTH if number >= 0 else 0):
            column = unsigned(column_of(entry) + k * GROUP)
            if core.share[column] > 1e-3:
                weight = np.sqrt(core.share[column])
                for end in range(2):
                    slot = core.second[column] if end else core.first[column]
                    seen[slot] += weight
                    bits, chance = np.int64(random_bits(random)), 65536 * weight / seen[slot]
                    for draw in range(FAVOURITES):
                        taken = np.int32((bits >> 16 * draw & 65535) < chance)
                        favourites[slot, draw] += taken * (
                            2 * number + end - favourites[slot, draw]
                        )
