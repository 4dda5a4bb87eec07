"""The pairs that the search looks at, and a plan for them.

On a dense market few pairs can be worth anything. The others are left for the end of the order.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from introplan._model.problem import Problem
from introplan._model.schedule import with_the_rest
from introplan._solvers.engine.dual.core import column_values
from introplan._support.arrays import Flags, Floats, Ints, falling_order, plain, unsigned
from introplan._support.kernels import lean_kernel


@dataclass(frozen=True, eq=False)
class Shortlist:
    whole: Problem
    problem: Problem  # of the listed pairs alone
    pairs: Ints | None = None  # their numbers in the whole, rising; None if all are listed

    @classmethod
    def of_all(cls, problem: Problem) -> Self:
        return cls(problem, problem)

    @classmethod
    def of_flagged(cls, problem: Problem, listed: Flags) -> Self:
        pairs = np.flatnonzero(listed)
        return cls(problem, problem.only(pairs), pairs.astype(np.int32))

    @cached_property
    def place(self) -> Ints:
        """For each pair of the whole, its number here, or -1."""
        place = np.full(self.whole.num_pairs, -1, np.int32)
        place[self.numbers(slice(None))] = np.arange(self.problem.num_pairs, dtype=np.int32)
        return place

    def of(self, per_pair: Floats) -> Floats:
        return per_pair if self.pairs is None else per_pair.take(self.pairs)

    def numbers(self, own: Ints | slice) -> Ints | slice:
        """Of these listed pairs, in the whole."""
        return own if self.pairs is None else self.pairs[own]

    def slots(self, order: Ints) -> Ints:
        """Of the listed pairs, if they go as in this order of the whole and then as they come."""
        if self.pairs is not None:
            order = self.place[order]
            order = order[order >= 0]
        return self.problem.slots_by_pair(with_the_rest(self.problem, order))


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan that has not been sorted into an order yet. It never changes."""

    shortlist: Shortlist
    slot_of: Ints  # per half of a listed pair, its place among their problem's slots
    value: float

    @classmethod
    def of(cls, shortlist: Shortlist, assignment: Ints) -> Self:
        """From each listed pair's two slot numbers."""
        problem = shortlist.problem
        slot_of = _shifted(problem, assignment, 1)
        return cls(shortlist, slot_of, problem.within_budget(_worth(problem, slot_of)))

    def assignment(self) -> Ints:
        return _shifted(self.shortlist.problem, self.slot_of, -1).reshape(-1, 2)

    def worth(self) -> Floats:
        return _worth(self.shortlist.problem, self.slot_of)

    def order(self, least: float = 0.0) -> Ints:
        """The sorting rule, for the pairs that are worth more than `least`; in the whole."""
        worth = self.worth()
        useful = np.flatnonzero(worth > least)
        order = useful[falling_order(worth[useful])][: self.shortlist.whole.budget]
        return order if self.shortlist.pairs is None else self.shortlist.pairs[order]

    def on(self, shortlist: Shortlist) -> Ints:
        """Slots for the pairs of another shortlist."""
        if shortlist.problem is self.shortlist.problem:
            return self.assignment()
        return shortlist.slots(self.order())


def _shifted(problem: Problem, slots: Ints, sign: int) -> Ints:
    """From slot numbers to places among all the slots; or back, with a `sign` of -1."""
    shifted = np.empty(slots.size, np.int32)
    _add_starts(problem.ends.ravel(), problem.start, plain(slots, np.int32).ravel(), sign, shifted)
    return shifted


def _worth(problem: Problem, slot_of: Ints) -> Floats:
    worth = np.empty(problem.num_pairs)
    column_values(slot_of.reshape(-1, 2), problem.gain, problem.stay, worth)
    return worth


@lean_kernel
def _add_starts(people: Ints, start: Ints, slots: Ints, sign: int, shifted: Ints) -> None:
    for half in range(len(people)):
        shifted[half] = slots[half] + sign * start[unsigned(people[half])]
