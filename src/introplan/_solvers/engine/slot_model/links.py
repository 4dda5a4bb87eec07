"""Linking cuts: a pair is sent once, so it fills at most one cell of a person's timetable.

Without them a pair could fill slot 0 and slot 1 of the same timetable, half each. If the pair
stands in a later cell of a timetable, an earlier slot was filled in time. So its share of all those
later cells together is at most the share of the timetables that fill that slot in time.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from introplan._support.arrays import Flags, Floats, Ints

CELL_BITS = 6
MOST_CELLS = 1 << CELL_BITS  # of a person with links, since a set of cells is the bits of one word


class Links(NamedTuple):
    """By rising key. Bit `i` of a set stands for the cell `first + i`."""

    key: Ints  # the half, `2 * pair + end`; and in the last bits, the last cell that earns
    first: Ints  # the first cell of that half's person
    pays: NDArray[np.uint64]  # the cells in which the pair pays the price
    earns: NDArray[np.uint64]  # those for which a timetable pays it: one slot, up to some round
    price: Floats

    @classmethod
    def none(cls) -> Self:
        numbers, sets = np.zeros(0, np.int64), np.zeros(0, np.uint64)
        return cls(numbers, numbers, sets, sets, np.zeros(0))

    def select(self, chosen: Flags | Ints | slice) -> Self:
        fields: list[Any] = [field[chosen] for field in self]
        return type(self)(*fields)

    def added_to(self, price: Floats) -> Floats:
        """What each cell costs a timetable, given what it costs a pair."""
        if not len(self.key):
            return price
        bits = np.unpackbits(self.earns.astype("<u8").view(np.uint8), bitorder="little")
        link, cell = np.divmod(np.flatnonzero(bits), MOST_CELLS)
        total: Floats = price + np.bincount(self.first[link] + cell, self.price[link], len(price))
        return total
