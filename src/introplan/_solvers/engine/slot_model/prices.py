"""Dual solutions of the slot model, and the bounds that they prove."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from introplan._model.certificate import Certificate
from introplan._model.problem import Problem
from introplan._solvers.engine.slot_model.links import Links
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._solvers.engine.slot_model.slots import Slots
from introplan._support.arrays import Floats, Ints, offsets, ranges


@dataclass(frozen=True, eq=False)
class Prices:
    """Prices on slots, odd sets, the budget and, under rounds, links. None is negative."""

    slots: Slots
    slot: Floats
    sets: OddSets
    odd_set: Floats
    budget: float
    links: Links = field(default_factory=Links.none)

    @classmethod
    def from_crossing(
        cls, slots: Slots, slot: Floats, sets: OddSets, reward: Floats, budget: float
    ) -> Self:
        """From duals in which each set pays `reward` for what leaves it or stays empty in it.

        That form is sparser and better conditioned, so the solvers work in it.
        """
        priced = reward > 0
        sets, reward = sets.select(priced), reward[priced]
        slot = np.maximum(slot - sets.spread(reward, len(slots)) if len(sets) else slot, 0.0)
        slot[slots.tails] = 0.0
        return cls(slots, slot, sets, 2 * reward, max(budget, 0.0))

    def of_part(self, part: Problem, people: Ints) -> Self:
        """The prices of some whole components, given their people in rising order."""
        slots, counts = self.slots, self.slots.depth[people] + 1
        kept = ranges(slots.start[people], counts)
        inside = np.isin(slots.person[self.sets.members[self.sets.start[:-1]]], people)
        sets = self.sets.select(inside)
        sets = OddSets(sets.start, np.searchsorted(kept, sets.members))
        own = Slots(
            part, offsets(counts), slots.number[kept], slots.stay[kept], slots.capacity[kept]
        )
        return type(self)(own, self.slot[kept], sets, self.odd_set[inside], self.budget)

    def moved_to(self, slots: Slots) -> Self:
        """The same prices on the same people's `slots`, as far as those reach."""
        old = self.slots
        slot = old.interpolated(self.slot, slots.person, slots.number)
        slot[slots.is_tail] = 0.0
        moved = slots.index(old.person, old.number)
        whole = self.sets.totals((~slots.is_single[moved]).astype(np.float64)) == 0
        sets = self.sets.select(whole)
        sets = OddSets(sets.start, moved[sets.members].astype(np.int64))
        return type(self)(slots, slot, sets, self.odd_set[whole], self.budget)

    def per_slot(self) -> Floats:
        """Slot prices with the odd sets' prices shared out among their slots."""
        if not len(self.sets):
            return self.slot.copy()
        return self.slot + self.sets.spread(self.odd_set / 2, len(self.slots))

    def without_sets(self) -> Self:
        return type(self)(self.slots, self.per_slot(), OddSets.none(), np.zeros(0), self.budget)

    def per_person(self) -> Floats:
        """What the prices add to the bound; an odd set counts for one of its people."""
        slots, sets = self.slots, self.sets
        share = slots.cost(self.links.added_to(self.slot))
        np.add.at(
            share, slots.person[sets.members[sets.start[:-1]]], self.odd_set * (sets.sizes // 2)
        )
        return share

    def bound(self, surplus: Floats, budget: int | None) -> float:
        """The bound, given each pair's best value net of prices (and at least 0)."""
        in_sets = float(self.odd_set @ (self.sets.sizes // 2))
        return (
            self.slots.total_cost(self.links.added_to(self.slot))
            + float(surplus.sum())
            + in_sets
            + self.budget * (budget or 0)
        )


@dataclass(frozen=True, eq=False)
class DualSolution:
    """Prices, each pair's surplus at them, and the bound that they prove."""

    prices: Prices
    surplus: Floats
    bound: float

    def per_component(self, of_person: Ints, of_pair: Ints, count: int) -> Floats:
        """Each connected component's part of the bound."""
        if count == 1:
            return np.array([self.bound])
        from_prices = np.bincount(of_person, self.prices.per_person())[:count]
        return (from_prices + np.bincount(of_pair, self.surplus)).astype(np.float64)

    def certificate(self) -> Certificate:
        prices = self.prices
        own = prices.slots.certificate(
            prices.slot, prices.sets, prices.odd_set, prices.links, self.bound
        )
        return replace(own, budget_price=prices.budget)
