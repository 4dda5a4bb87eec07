"""One pass of the augmented Lagrangian: each pair of the core moves its share among its columns."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from introplan._solvers.engine.dual.core import GROUP, WIDTH, Core, column_of
from introplan._solvers.engine.dual.crossings import (
    Crossings,
    change_of_sets,
    charge_links,
    links_of_entry,
    list_for_column,
    reward_of,
)
from introplan._solvers.engine.dual.pricing import best_far_slot, best_near_slot, link_charge, pays
from introplan._solvers.engine.dual.rows import Menu, Rows
from introplan._support.arrays import Floats, Ints, Singles, signed, unsigned
from introplan._support.kernels import inline, lean_kernel
from introplan._support.lanes import LANES
from introplan._support.lockstep import TOO_SOON, Gate, enter, leave
from introplan._support.prefetch import prefetch

_single = cast(Callable[[float], float], np.float32)

FAINTEST = 1e-12  # of a stay or a gain in single precision, to keep subnormal numbers out
_NOWHERE = WIDTH  # in place of a column: the pair is left out
_AHEAD = 6  # pairs between a prefetch and its use


class Pass(NamedTuple):
    number: int
    looks_every: int  # so many passes, each pair looks for a new column
    overshoot: float  # of each move. A little speeds up convergence, as in over-relaxation.
    reward: float  # in a dive, for keeping a share whole, times the pair's `pull`


@inline
def _find_columns(core: Core, menu: Menu, group: int, seed: int, found: Ints) -> None:
    """Two good slots for each pair of the group. The second is chosen against eight firsts."""
    start, stay, asking, first = menu.start, menu.stay, menu.asking, group * GROUP
    count = min(GROUP, len(core.pair) - first)
    for lane in range(count):
        soon = unsigned(min(first + lane + _AHEAD, len(core.pair) - 1))
        for end in range(2):
            begin = start[unsigned(core.ends[soon, end] * menu.rounds)]
            for slot in (begin, begin + LANES - 1):
                prefetch(stay, slot)
                prefetch(asking, slot)
        entry, draw = unsigned(first + lane), (seed + first + lane) * 2654435761 >> 12 & 255
        gain = _single(max(core.gain[entry] * menu.per_gain, FAINTEST))
        own, b, most = 0, 0, -np.inf
        for round_ in range(menu.rounds):
            u, v = (
                core.ends[entry, 0] * menu.rounds + round_,
                core.ends[entry, 1] * menu.rounds + round_,
            )
            near, end = start[unsigned(u)], start[unsigned(u + 1)]
            stride = (end - near + 7) >> 3
            some = near + (draw * stride >> 8), end - 1, stride, 2
            far, far_end = start[unsigned(v)], start[unsigned(v + 1)]
            slot, net = best_far_slot(stay, asking, some, far, far_end, gain)
            own, b, most = u if net > most else own, slot if net > most else b, max(net, most)
        found[lane], found[GROUP + lane] = own, b
    for lane in range(count):
        own, b = found[lane], found[GROUP + lane]
        gain = _single(max(core.gain[unsigned(first + lane)] * menu.per_gain, FAINTEST))
        near, end = start[unsigned(own)], start[unsigned(own + 1)]
        found[lane] = best_near_slot(stay, asking, near, end, gain * stay[unsigned(b)])
        for slot in (found[lane], b):
            prefetch(menu.exact_stay, slot)


@inline
def _swap_in(
    core: Core, crossings: Crossings, rows: Rows, menu: Menu, group: int, found: Ints, net: Floats
) -> None:
    """Each pair of the group swaps its worst idle column for the one that was found."""
    begin = group * GROUP * WIDTH
    for lane in range(min(GROUP, len(core.pair) - group * GROUP)):
        entry, a, b = unsigned(group * GROUP + lane), found[lane], found[GROUP + lane]
        spare, lowest, known = 0, np.inf, False
        for k in range(WIDTH):
            at = k * GROUP + lane
            column = unsigned(begin + at)
            idle = net[unsigned(at)] + 1e300 * (core.share[column] > 0)
            spare, lowest = at if idle < lowest else spare, min(idle, lowest)
            known |= (core.first[column] == a) & (core.second[column] == b) & (idle > -np.inf)
        if known | (lowest > 1e299):
            continue
        column, reward = unsigned(begin + spare), 0.0
        if len(crossings.begin):
            if not list_for_column(crossings, rows, begin + spare, a, b):
                continue
            reward = reward_of(crossings, rows, begin + spare)
        first, end = links_of_entry(crossings, signed(entry))
        reward -= link_charge(rows.links.links, first, end, a, b)
        core.first[column], core.second[column] = a, b
        value = core.gain[entry] * menu.exact_stay[unsigned(a)] * menu.exact_stay[unsigned(b)]
        core.value[column] = value
        net[unsigned(spare)] = value - rows.price[unsigned(a)] - rows.price[unsigned(b)] + reward


@inline
def _move(
    core: Core,
    crossings: Crossings,
    rows: Rows,
    entry: int,
    best: int,
    worst: int,
    placed: float,
    pull: float,
    overshoot: float,
) -> None:
    """Move a pair's share from one column to another, as far as it pays at the prices of now.

    Leaving the pair out counts as a column with no slots, so that nothing here has to branch.
    """
    price, penalty, budget = rows.price, rows.penalty, len(rows.tied_price) - 1
    begin, links = column_of(entry), rows.links.links
    to, away = unsigned(begin + best % WIDTH * GROUP), unsigned(begin + worst % WIDTH * GROUP)
    enters, leaves = np.float64(best < WIDTH), np.float64(worst < WIDTH)
    a, b, c, d = core.first[to], core.second[to], core.first[away], core.second[away]
    has = enters * core.share[to] + (1 - enters) * (1 - placed)
    room = leaves * core.share[away] + (1 - leaves) * (1 - placed)
    rise = enters * (max(core.value[to], 0.0) - price[a] - price[b]) + pull * (has - room)
    rise -= leaves * (max(core.value[away], 0.0) - price[c] - price[d])
    rise -= (enters - leaves) * max(rows.tied_price[budget], 0.0)
    at_a, at_b, at_c, at_d = (
        enters * penalty[a],
        enters * penalty[b],
        leaves * penalty[c],
        leaves * penalty[d],
    )
    curvature = at_a + at_b + at_c + at_d + abs(enters - leaves) * rows.tied_penalty[budget]
    curvature -= 2 * (np.float64(a == c) * min(at_a, at_c) + np.float64(b == d) * min(at_b, at_d))
    if len(crossings.begin):
        columns = signed(to) if enters else -1, signed(away) if leaves else -1
        reward, bend = change_of_sets(crossings, rows, columns[0], columns[1], room)
        rise, curvature = rise + reward, curvature + bend
    first, end = links_of_entry(crossings, entry)
    for link in range(first, end):
        change = enters * pays(links, link, a, b) - leaves * pays(links, link, c, d)
        rise -= change * max(links.price[link], 0.0)
        curvature += abs(change) * rows.links.penalty[link]
    step = min(max(overshoot * rise / max(curvature, 1e-300), 0.0), room)
    core.share[to] += enters * step
    core.share[away] -= leaves * step
    price[a] += step * at_a
    price[b] += step * at_b
    price[c] -= step * at_c
    price[d] -= step * at_d
    for link in range(first, end):
        change = enters * pays(links, link, a, b) - leaves * pays(links, link, c, d)
        links.price[link] += change * step * rows.links.penalty[link]
    if rows.tied_penalty[budget] > 0:
        rows.tied_price[budget] += (enters - leaves) * step * rows.tied_penalty[budget]
    if len(crossings.begin):
        for column, weight in ((to, enters), (away, -leaves)):
            for at in range(crossings.begin[column], crossings.end[column]):
                row = unsigned(crossings.set_of[unsigned(at)])
                rows.tied_price[row] -= weight * step * rows.tied_penalty[row]


@lean_kernel
def shift_shares(
    gate: Gate,
    core: Core,
    crossings: Crossings,
    rows: Rows,
    menu: Menu,
    pull: Singles,
    turn: Pass,
    net: Floats,
    picks: Ints,
) -> int:
    """Move each pair's share from its worst column towards its best. Returns how many moved.

    A group goes through several short loops, which the processor runs far faster than one long
    one. `net` and `picks` are room for `WIDTH + 1` and for 2 numbers per pair of a group.
    """
    if not enter(gate, rows.tied_price):
        return TOO_SOON
    price, share, moves = rows.price, core.share, 0
    for group in range(len(core.value) // (GROUP * WIDTH)):
        begin = group * GROUP * WIDTH
        for at in range(GROUP * WIDTH):
            column = unsigned(begin + at)
            net[at] = core.value[column] - price[core.first[column]] - price[core.second[column]]
        if len(crossings.begin):
            for at in range(GROUP * WIDTH):
                net[at] += reward_of(crossings, rows, begin + at)
        if len(crossings.links):
            charge_links(core, crossings, rows, group, net)
        if (group + turn.number) % turn.looks_every == 0:
            _find_columns(core, menu, group, 7 * turn.number, picks)
            _swap_in(core, crossings, rows, menu, group, picks, net)
        # Leaving a pair out saves the budget's price, which all its columns pay.
        left_out = max(rows.tied_price[len(rows.tied_price) - 1], 0.0)
        first_pull = group * GROUP if len(pull) > GROUP else 0
        for lane in range(GROUP):
            reward = turn.reward * pull[unsigned(first_pull + lane)]
            best, best_net, worst, worst_net, placed = 0, -np.inf, 0, np.inf, 0.0
            for k in range(WIDTH):
                has = np.float64(share[unsigned(begin + k * GROUP + lane)])
                own = net[k * GROUP + lane] + reward * has
                best, best_net = k if own > best_net else best, max(own, best_net)
                own = own if has > 0 else np.inf
                worst, worst_net = k if own < worst_net else worst, min(own, worst_net)
                placed += has
            own = left_out + reward * (1 - placed)
            best, best_net = _NOWHERE if own > best_net else best, max(own, best_net)
            own = own if placed < 1 - 1e-6 else np.inf
            worst, worst_net = _NOWHERE if own < worst_net else worst, min(own, worst_net)
            net[WIDTH * GROUP + lane] = placed
            picks[lane] = lane << 8 | best << 4 | worst if best_net > worst_net else -1
        count = 0
        for lane in range(GROUP):
            picks[unsigned(GROUP + count)] = pick = picks[lane]
            count += pick >= 0
        for at in range(count):
            pick = picks[unsigned(GROUP + at)]
            for k in (pick >> 4, pick):
                column = unsigned(begin + (k & WIDTH - 1) * GROUP + (pick >> 8))
                prefetch(rows.penalty, core.first[column])
                prefetch(rows.penalty, core.second[column])
        for at in range(count):
            pick = picks[unsigned(GROUP + at)]
            lane, best, worst = pick >> 8, pick >> 4 & 15, pick & 15
            placed = net[unsigned(WIDTH * GROUP + lane)]
            reward = turn.reward * pull[unsigned(first_pull + lane)]
            entry = group * GROUP + lane
            _move(core, crossings, rows, entry, best, worst, placed, reward, turn.overshoot)
        moves += count
    leave(gate, rows.tied_price)
    return moves
