"""The evidence behind a bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from introplan._model.problem import Problem
from introplan._support.arrays import Floats, Ints, offsets, ranges

OPTIMAL_GAP = 1e-6


def relative_gap(value: float, bound: float) -> float:
    return max(bound - value, 0.0) / bound if bound > 0 else 0.0


@dataclass(frozen=True, eq=False)
class RoundPrices:
    """Prices on *cells*, for some whole components under a limit on rounds.

    A cell is a slot of a person in one round. Rounds count from 0, and round t holds the slots
    below `min(cap, (t + 1) * per_round - turns_gone)`. These people have no other price. Each adds
    the most that the cells of one timetable of theirs can cost: slots 0, 1, 2 and so on, in rounds
    that never fall, at most `per_round` in a round. A pair's two cells are in the same round.
    """

    people: Ints
    priced: Ints  # shape (people, rounds): how many first slots have a price; later ones cost 0
    prices: Floats  # those prices, end to end
    set_sizes: Ints  # odd sets of cells
    set_members: Ints  # shape (members, 3): person, round, slot
    set_prices: Floats
    # Linking cuts, shape (links, 4): person, partner, slot j, round T. That pair pays the price in
    # the person's slot k >= j of round t if `t - (k - j) // per_round <= T`. It can only be there
    # if slot j is filled by round T, so the person's timetables pay it for those cells of slot j.
    links: Ints = field(default_factory=lambda: np.zeros((0, 4), np.int64))
    link_prices: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def joined(cls, parts: Sequence[tuple[Ints, Self]]) -> Self:
        """From those of some parts of a problem, each given with its people."""
        own = [part for _, part in parts]
        rounds = max(part.priced.shape[1] for part in own)
        priced = [np.pad(part.priced, ((0, 0), (0, rounds - part.priced.shape[1]))) for part in own]
        members = [
            np.column_stack([people[part.set_members[:, 0]], part.set_members[:, 1:]])
            for people, part in parts
        ]
        links = [
            np.column_stack([people[part.links[:, :2]], part.links[:, 2:]])
            for people, part in parts
        ]
        return cls(
            people=np.concatenate([people[part.people] for people, part in parts]),
            priced=np.concatenate(priced),
            prices=np.concatenate([part.prices for part in own]),
            set_sizes=np.concatenate([part.set_sizes for part in own]),
            set_members=np.concatenate(members),
            set_prices=np.concatenate([part.set_prices for part in own]),
            links=np.concatenate(links),
            link_prices=np.concatenate([part.link_prices for part in own]),
        )


@dataclass(frozen=True, eq=False)
class Certificate:
    """Prices, none negative, from which a few lines of NumPy rebuild `price_bound`:

        sum(prices) + sum over odd sets of price * (size - 1) / 2 + budget_price * budget
        + sum over pairs of max(0, max over slots a, b of
              gain * stay(u, a) * stay(v, b) - price(u, a) - price(v, b) - budget_price
              - the prices of the odd sets that hold both (u, a) and (v, b))

    Where exhaustive search proved more than the prices do, `searched_bound` is what it proved.
    """

    price_bound: float
    priced: Ints  # per person, how many of their first slots have a price; later ones cost 0
    prices: Floats  # those prices, end to end
    budget_price: float = 0.0
    set_sizes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    set_members: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))  # person, slot
    set_prices: Floats = field(default_factory=lambda: np.zeros(0))
    searched_bound: float = math.inf
    closed_by: str = ""  # "HiGHS" or "enumeration"
    by_round: RoundPrices | None = None

    @property
    def bound(self) -> float:
        return min(self.price_bound, self.searched_bound)

    @property
    def closed(self) -> float:
        """How much of the bound rests on search. Too coarse to get the bound back from."""
        return self.price_bound - self.bound

    def tightened(self, bound: float, by: str) -> Self:
        """With a bound that exhaustive search proved, if it is the better one."""
        if not bound < self.bound:
            return self
        return replace(self, searched_bound=bound, closed_by=by)

    def patched(self, parts: Sequence[tuple[Ints, Self]], rest: float) -> Self:
        """With the certificates of some whole components, each given with its people.

        `rest` is what this certificate's prices of slots prove for all other components.
        """
        source = offsets(self.priced)[:-1]
        priced, replaced = self.priced.copy(), np.zeros(len(self.priced), np.bool_)
        used = len(self.prices)
        for people, part in parts:
            priced[people], replaced[people] = part.priced, True
            source[people] = used + offsets(part.priced)[:-1]
            used += len(part.prices)
        own = [part for _, part in parts]
        prices = np.concatenate([self.prices, *(part.prices for part in own)])
        kept_members = ~replaced[self.set_members[:, 0]]
        kept = kept_members[offsets(self.set_sizes)[:-1]]
        members = [
            np.column_stack([people[part.set_members[:, 0]], part.set_members[:, 1]])
            for people, part in parts
        ]
        searched = [part.closed_by for part in own if part.closed > 0]
        by_round = [(people, part.by_round) for people, part in parts if part.by_round]
        return type(self)(
            price_bound=rest + sum(part.price_bound for part in own),
            priced=priced,
            prices=prices[ranges(source, priced)],
            budget_price=own[-1].budget_price if own else self.budget_price,
            set_sizes=np.concatenate([self.set_sizes[kept], *(part.set_sizes for part in own)]),
            set_members=np.concatenate([self.set_members[kept_members], *members]),
            set_prices=np.concatenate([self.set_prices[kept], *(part.set_prices for part in own)]),
            searched_bound=rest + sum(part.bound for part in own) if searched else math.inf,
            closed_by=max(searched, default=""),
            by_round=RoundPrices.joined(by_round) if by_round else None,
        )


def degree_certificate(problem: Problem) -> Certificate:
    """The bound that needs no search: gain * s * t is at most gain * (s**2 + t**2) / 2."""
    degree = problem.degree
    prices = np.repeat(problem.top_gain / 2, degree)
    prices *= problem.stay
    prices *= problem.stay
    budget_price = 0.0
    if problem.budget is not None:
        # Only the 2 * budget dearest slots can be filled.
        budget_price = 2 * float(-np.partition(-prices, 2 * problem.budget)[2 * problem.budget])
        prices = np.maximum(prices - budget_price / 2, 0.0)
    bound = float(prices.sum()) + budget_price * (problem.budget or 0)
    # A price left out is paid by at most each of the person's pairs, far below rounding error.
    kept = np.flatnonzero(prices > bound * 1e-17 / max(problem.num_pairs, 1))
    # Curves never rise, so these are each person's first slots.
    priced = np.diff(np.searchsorted(kept, problem.start))
    return Certificate(bound, priced, prices[kept], budget_price)
