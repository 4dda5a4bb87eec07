"""The rows of the augmented Lagrangian: their prices, multipliers and penalties."""

from typing import NamedTuple, Self

import numpy as np

from introplan._solvers.engine.slot_model.links import Links
from introplan._support.arrays import Flags, Floats, Ints, Singles, unsigned
from introplan._support.kernels import count_below, inline, lean_kernel
from introplan._support.lockstep import TOO_SOON, Gate, enter, leave


class LinkRows(NamedTuple):
    """A link's excess is its pair's share in the cells that pay, less the flow through those that
    earn. It involves one person alone, so threads need no copies of it."""

    links: Links
    multiplier: Floats
    penalty: Floats
    start: Ints  # per person, their links; empty if there are none
    of_person: Ints

    @classmethod
    def none(cls) -> Self:
        links = Links.none()
        return cls(links, links.price, links.price, links.key, links.key)


class Rows(NamedTuple):
    """The constraints of the slot model. A price is always `multiplier + penalty * excess`.

    A slot's excess is how far it is overfilled. The *tied* rows, which involve many people, are the
    odd sets and then the budget. A set's excess is how far what leaves it falls short of 1.
    """

    price: Floats  # per slot
    multiplier: Floats
    penalty: Floats
    empty: Floats  # the share that no pair fills
    least_empty: Floats  # under rounds, what the person's timetables leave unused
    set_start: Ints  # per slot, its odd sets
    set_of: Ints
    in_sets: Ints  # the slots that have any, rising
    is_in_no_set: Flags
    tied_price: Floats
    tied_penalty: Floats
    links: LinkRows


class Menu(NamedTuple):
    """Where pairs look for new columns. Single precision is twice as fast, and a guess will do."""

    start: Ints  # per list of slots
    stay: Singles  # padded
    asking: Singles  # the prices after the last pass, over the highest gain
    exact_stay: Floats
    per_gain: float
    rounds: int


@inline
def curvature_of(rows: Rows, slot: int) -> float:
    """The slot's penalty, and those of its odd sets."""
    curvature = float(rows.penalty[slot])
    if len(rows.set_of):
        for entry in range(rows.set_start[slot], rows.set_start[slot + 1]):
            curvature += rows.tied_penalty[rows.set_of[entry]]
    return curvature


@inline
def settle_empty(rows: Rows, slot: int) -> float:
    """Give the slot its best empty share. Returns what more room in it would then be worth."""
    net, curvature = -rows.price[slot], rows.penalty[slot]
    if curvature == 0:  # a tail
        return float(-net)
    first, end = (rows.set_start[slot], rows.set_start[slot + 1]) if len(rows.set_of) else (0, 0)
    for entry in range(first, end):
        net += max(rows.tied_price[rows.set_of[entry]], 0.0)
        curvature += rows.tied_penalty[rows.set_of[entry]]
    step = max(net / curvature, rows.least_empty[slot] - rows.empty[slot])
    rows.empty[slot] += step
    rows.price[slot] += step * rows.penalty[slot]
    for entry in range(first, end):
        rows.tied_price[rows.set_of[entry]] -= step * rows.tied_penalty[rows.set_of[entry]]
    return float(step * curvature - net)


@lean_kernel
def update_multipliers(
    gate: Gate, rows: Rows, menu: Menu, first: int, end: int, size: float, total: Floats
) -> int:
    """For these slots: settle the empty share, move the multiplier, and add it to any `total`."""
    if not enter(gate, rows.tied_price):
        return TOO_SOON
    price, multiplier, penalty, empty = rows.price, rows.multiplier, rows.penalty, rows.empty
    in_sets = rows.in_sets[count_below(rows.in_sets, first) : count_below(rows.in_sets, end)]
    for slot in in_sets:
        settle_empty(rows, slot)
    # The other slots are settled in the same way, in a form that is vectorised.
    for at in range(first, end):
        slot = unsigned(at)
        least = rows.least_empty[slot] - empty[slot]
        step = max(-price[slot] / (penalty[slot] + 1e-300), least) * rows.is_in_no_set[slot]
        empty[slot] += step
        settled = price[slot] + step * penalty[slot]
        step = size * (settled - multiplier[slot])
        multiplier[slot] += step
        price[slot] = settled + step
        menu.asking[slot] = (settled + step) * menu.per_gain
    for at in range(first, end if len(total) else 0):
        total[unsigned(at)] += multiplier[unsigned(at)]
    leave(gate, rows.tied_price)
    return 0


@lean_kernel
def update_tied(
    gate: Gate,
    rows: Rows,
    menu: Menu,
    first: int,
    end: int,
    size: float,
    multiplier: Floats,
    hope: bool,
) -> int:
    """Move the tied rows' multipliers. Each thread does the same to its own copy.

    The menu asks less for these slots in odd sets, in the `hope` that a new column leaves them.
    """
    if not enter(gate, rows.tied_price):
        return TOO_SOON
    if hope:
        for slot in rows.in_sets[count_below(rows.in_sets, first) : count_below(rows.in_sets, end)]:
            for entry in range(rows.set_start[slot], rows.set_start[slot + 1]):
                menu.asking[slot] -= max(rows.tied_price[rows.set_of[entry]], 0.0) * menu.per_gain
    for row in range(len(multiplier)):
        step = size * (max(rows.tied_price[row], 0.0) - multiplier[row])
        multiplier[row] += step
        rows.tied_price[row] += step
    leave(gate, rows.tied_price)
    return 0


@lean_kernel
def rescale(
    tally: Floats, multiplier: Floats, capacity: Floats, boost: Singles, least: float, scale: Floats
) -> None:
    """A price moves in steps of about its own size. `tally` has each slot's shares and value."""
    for slot in range(len(scale)):
        size = max(tally[slot, 1] / (2 * max(tally[slot, 0], 1.0)), multiplier[slot])
        scale[slot] = abs(boost[slot]) * (size + least) / capacity[slot]


@lean_kernel
def adapt_boosts(
    enough: float,
    growth: float,
    most: float,
    before: Floats,
    after: Floats,
    scale: Floats,
    boost: Singles,
) -> None:
    """A multiplier that has moved far for its scale, twice the same way, gets a larger scale.

    It would only creep otherwise. The sign of a boost is the way that its multiplier last went.
    """
    for row in range(len(boost)):
        moved = after[row] - before[row]
        goes_on = moved * np.sign(boost[row]) > enough * scale[row]
        size = abs(boost[row]) * (growth if goes_on else 1 / growth)
        boost[row] = np.copysign(max(min(size, most), 1.0), moved)


@lean_kernel
def open_rows(
    rows: Rows,
    menu: Menu,
    first: int,
    end: int,
    tally: Floats,
    capacity: Floats,
    scale: Floats,
    factor: float,
) -> None:
    """Set these slots' penalties, and the prices that follow from them."""
    for at in range(first, end):
        slot = unsigned(at)
        rows.penalty[slot] = penalty = factor * scale[slot]
        excess = tally[slot, 0] + rows.empty[slot] - capacity[slot]
        rows.price[slot] = rows.multiplier[slot] + penalty * excess
        menu.asking[slot] = rows.multiplier[slot] * menu.per_gain
