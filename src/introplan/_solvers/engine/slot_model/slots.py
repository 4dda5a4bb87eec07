"""The slots that have a row in the slot model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from introplan._model.certificate import Certificate
from introplan._model.problem import Problem
from introplan._solvers.engine.slot_model.links import Links
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._support.arrays import Flags, Floats, Ints, offsets, positions, ranges


def count_per_person(problem: Problem, flags: Flags) -> Ints:
    """How many of each person's slots are flagged."""
    return np.diff(offsets(flags.view(np.int8))[problem.start])


def safe_depth(problem: Problem, error: float) -> Ints:
    """As few slots per person as are sure to add at most `error` to the bound."""
    # Each of a person's pairs gains at most top_gain * stay by sitting in the tail.
    most = np.repeat(problem.top_gain, problem.degree) * problem.stay
    return count_per_person(problem, most > error / (2 * problem.num_pairs))


@dataclass(frozen=True, eq=False)
class Slots:
    """The slots that have a row in the model: for each person, some *knots* and then a *tail*.

    The tail stands for all later slots. It is valued as the first of them, holds any number of
    pairs and costs nothing. A slot between two knots counts as the mix of them that has its stay,
    which adds to their capacity and prices it on the straight line between them. A pair's value
    is linear in that stay, so a bound over these slots is a bound on the problem.
    """

    problem: Problem
    start: Ints  # person v has `start[v]:start[v + 1]`; the last of them is the tail
    number: Ints  # each one's slot number at its person
    stay: Floats
    capacity: Floats

    @classmethod
    def of(cls, problem: Problem, depth: Ints) -> Self:
        """With each person's first `depth` slots as knots, and the next as the tail."""
        stay = problem.stay.take(ranges(problem.start[:-1], depth + 1), mode="clip")
        start = offsets(depth + 1)
        stay[start[1:][depth == problem.degree] - 1] = 0.0
        return cls(problem, start, positions(depth + 1).astype(np.int32), stay, np.ones(len(stay)))

    def __len__(self) -> int:
        return len(self.stay)

    @property
    def rounds(self) -> int:
        """How many lists of slots each person has."""
        return 1

    @cached_property
    def depth(self) -> Ints:
        """Per person, the number of knots."""
        return np.diff(self.start) - 1

    @cached_property
    def person(self) -> Ints:
        owner = np.arange(len(self.depth), dtype=np.int32) // self.rounds
        return np.repeat(owner, self.depth + 1)

    @cached_property
    def is_tail(self) -> Flags:
        flags = np.zeros(len(self), np.bool_)
        flags[self.start[1:] - 1] = True
        return flags

    @cached_property
    def tails(self) -> Ints:
        return self.start[1:] - 1

    @cached_property
    def is_single(self) -> Flags:
        """Knots that stand for themselves alone. Only those may be in an odd set."""
        apart = np.diff(self.number) > 1
        single: Flags = ~(self.is_tail | np.append(apart, False) | np.append(False, apart))
        return single

    def index(self, people: Ints, slots: Ints) -> Ints:
        """The knot or tail at or before each of these people's slot numbers."""
        first, before = self._up_to_tails
        index: Ints = before[np.minimum(first[people] + slots, first[people + 1] - 1)]
        return index

    @cached_property
    def _up_to_tails(self) -> tuple[Ints, Ints]:
        """For all slots up to the tails, end to end: each person's first, and each one's knot."""
        spans = np.maximum(np.diff(self.number, append=0), 1)
        before = np.repeat(np.arange(len(self), dtype=np.int32), spans)
        return offsets(self.number[self.start[1:] - 1] + 1).astype(np.int32), before

    def interpolated(self, amounts: Floats, people: Ints, slots: Ints) -> Floats:
        """An amount per knot, carried over to these people's slot numbers."""
        index = self.index(people, slots)
        found = amounts[index]
        between = np.flatnonzero((self.number[index] != slots) & ~self.is_tail[index])
        left = index[between]
        stay = self.problem.stay[self.problem.start[self.person[left]] + slots[between]]
        drop = self.stay[left] - self.stay[left + 1]
        part = np.divide(self.stay[left] - stay, drop, out=np.zeros(len(left)), where=drop > 0)
        found[between] = (1 - part) * amounts[left] + part * amounts[left + 1]
        return found

    def cost(self, prices: Floats) -> Floats:
        """Per person, the most that the slots they fill can cost."""
        return np.add.reduceat(prices * self.capacity, self.start[:-1])

    def total_cost(self, prices: Floats) -> float:
        return float(np.einsum("i,i", prices, self.capacity))  # `@` would wake BLAS's threads

    def certificate(
        self, price: Floats, sets: OddSets, set_price: Floats, links: Links, bound: float
    ) -> Certificate:
        """Of these prices on the slots and on odd sets. Only cells have links."""
        members = sets.members
        until = np.where(price > 0, np.append(self.number[1:], 0), 0)
        priced = np.maximum.reduceat(until, self.start[:-1]).astype(np.int64)
        people = np.repeat(np.arange(len(priced), dtype=np.int32), priced)
        return Certificate(
            price_bound=bound,
            priced=priced,
            prices=self.interpolated(price, people, positions(priced)),
            set_sizes=sets.sizes,
            set_members=np.column_stack([self.person[members], self.number[members]]),
            set_prices=set_price,
        )
