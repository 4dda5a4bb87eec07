"""Which cuts the columns of a core take part in, and what those pay or charge."""

from typing import NamedTuple

import numpy as np

from introplan._solvers.engine.dual.core import GROUP, WIDTH, Core
from introplan._solvers.engine.dual.pricing import link_charge
from introplan._solvers.engine.dual.rows import Rows
from introplan._support.arrays import Floats, Ints, signed, unsigned
from introplan._support.kernels import inline, lean_kernel


class Crossings(NamedTuple):
    """The cuts of a core. Per column, the odd sets that hold exactly one of its two slots."""

    begin: Ints  # empty if there are no odd sets
    end: Ints
    set_of: Ints  # those of new columns are added at the end, while there is room
    used: Ints  # one number
    links: Ints  # per entry, where its links begin and end; empty if there are none


_NONE, NO_LINKS = np.zeros(0, np.int32), np.zeros((0, 2), np.int32)
NO_CROSSINGS = Crossings(_NONE, _NONE, _NONE, _NONE, NO_LINKS)


def crossings_of(rows: Rows, memberships: Ints, core: Core) -> tuple[Crossings, Floats]:
    """Also the shares that leave each odd set."""
    room = 2 * int(memberships[core.first].sum() + memberships[core.second].sum()) + len(core.pair)
    begin, end = np.zeros((2, len(core.value)), np.int32)
    crossings = Crossings(begin, end, np.empty(room, np.int32), np.zeros(1, np.int32), NO_LINKS)
    leaving = np.zeros(len(rows.tied_price) - 1)
    _list_all(core, rows, crossings, leaving)
    return crossings, leaving


@inline
def list_for_column(crossings: Crossings, rows: Rows, column: int, a: int, b: int) -> bool:
    """Whether there was room."""
    i, i_end, j, j_end = (
        rows.set_start[a],
        rows.set_start[a + 1],
        rows.set_start[b],
        rows.set_start[b + 1],
    )
    count = crossings.used[0]
    if count + i_end - i + j_end - j > len(crossings.set_of):
        return False
    crossings.begin[column] = count
    while i < i_end or j < j_end:
        left = rows.set_of[i] if i < i_end else 1 << 40
        right = rows.set_of[j] if j < j_end else 1 << 40
        if left != right:
            crossings.set_of[count] = min(left, right)
            count += 1
        i += left <= right
        j += right <= left
    crossings.end[column] = crossings.used[0] = count
    return True


@lean_kernel
def _list_all(core: Core, rows: Rows, crossings: Crossings, leaving: Floats) -> None:
    """Fill in `crossings`, and add up the shares that leave each odd set."""
    for column in range(len(core.value)):
        if core.value[column] >= 0:
            a, b = signed(core.first[column]), signed(core.second[column])
            list_for_column(crossings, rows, column, a, b)
            for entry in range(crossings.begin[column], crossings.end[column]):
                leaving[crossings.set_of[entry]] += core.share[column]


@inline
def reward_of(crossings: Crossings, rows: Rows, column: int) -> float:
    """What the odd sets pay for the column."""
    reward = 0.0
    for entry in range(crossings.begin[unsigned(column)], crossings.end[unsigned(column)]):
        reward += max(rows.tied_price[unsigned(crossings.set_of[unsigned(entry)])], 0.0)
    return reward


@inline
def change_of_sets(
    crossings: Crossings, rows: Rows, to: int, away: int, room: float
) -> tuple[float, float]:
    """The slope and the curvature that odd sets give a move of up to `room`. -1 is no column.

    A set adds no curvature if both columns leave it, or if it stays without a price.
    """
    i, i_end = (crossings.begin[to], crossings.end[to]) if to >= 0 else (0, 0)
    j, j_end = (crossings.begin[away], crossings.end[away]) if away >= 0 else (0, 0)
    rise, curvature = 0.0, 0.0
    while i < i_end or j < j_end:
        left = crossings.set_of[unsigned(i)] if i < i_end else 1 << 40
        right = crossings.set_of[unsigned(j)] if j < j_end else 1 << 40
        row, sign = unsigned(min(left, right)), (left < right) - (right < left)
        price, penalty = rows.tied_price[row], abs(sign) * rows.tied_penalty[row]
        rise += sign * max(price, 0.0)
        curvature += penalty * (price + (sign < 0) * room * penalty > 0)
        i += left <= right
        j += right <= left
    return rise, curvature


@inline
def links_of_entry(crossings: Crossings, entry: int) -> tuple[int, int]:
    if not len(crossings.links):
        return 0, 0
    return signed(crossings.links[entry, 0]), signed(crossings.links[entry, 1])


@inline
def charge_links(core: Core, crossings: Crossings, rows: Rows, group: int, net: Floats) -> None:
    for lane in range(min(GROUP, len(core.pair) - group * GROUP)):
        first, end = links_of_entry(crossings, group * GROUP + lane)
        for at in range(lane, WIDTH * GROUP if end > first else 0, GROUP):
            column = group * GROUP * WIDTH + at
            a, b = signed(core.first[column]), signed(core.second[column])
            net[at] -= link_charge(rows.links.links, first, end, a, b)
