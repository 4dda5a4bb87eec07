"""Fit new people into an earlier plan: each takes what is best at the others' earlier prices."""

from dataclasses import replace

import numpy as np

from introplan._solvers.engine.dual.opening_prices import guess_budget_price, prices_from_partners
from introplan._solvers.engine.dual.pricing import PricingTable, best_slot
from introplan._solvers.engine.slot_model.prices import Prices
from introplan._support.arrays import Flags, Floats, Ints, falling_order, group_order, positions
from introplan._support.kernels import lean_kernel

_TURNS = 2  # the second one corrects the pairs in which both people are new


def with_newcomers(earlier: Prices, is_new: Flags, partner: Floats) -> tuple[Prices, Ints, Floats]:
    """Prices for the new people too; their pairs; and what each of those would be worth.

    `partner` is as in `partner_worth`, and is changed for the new people's slots.
    """
    slots, problem, prices = earlier.slots, earlier.slots.problem, earlier
    halves = np.flatnonzero(is_new.take(problem.ends.ravel()))
    own, other, gain = (
        problem.ends.ravel()[halves],
        problem.ends.ravel()[halves ^ 1],
        problem.gain[halves >> 1],
    )
    first, of_new = problem.start[own], is_new[slots.person]
    stay, net, slot = np.empty(len(own)), np.empty(len(own)), np.empty(len(own), np.int64)
    for _ in range(_TURNS):
        table, slot[:] = PricingTable.of(prices), first
        for _ in range(2):  # rank by what each pair nets in the first slot, and then in its own
            _best_replies(table, other, gain * problem.stay[slot], stay, net)
            by_net = falling_order(gain * stay if (slot > first).any() else net)
            by_net = by_net[group_order(own[by_net])]
            slot[by_net] = first[by_net] + positions(np.bincount(own))
        partner[slot] = gain * stay
        guess = prices_from_partners(slots, partner, guess_budget_price(problem, partner)).slot
        prices = replace(earlier, slot=np.where(of_new, guess, earlier.slot))
    return prices, halves >> 1, gain * stay * problem.stay[slot]


@lean_kernel
def _best_replies(
    table: PricingTable, people: Ints, partner: Floats, stay: Floats, net: Floats
) -> None:
    """The stay of each person's best slot for a partner of that worth, and what it nets."""
    for at in range(len(people)):
        first, end = table.start[people[at]], table.start[people[at] + 1]
        slot = best_slot(table.slope, first, end - 1, partner[at])
        stay[at] = table.stay[slot]
        net[at] = max(partner[at] * stay[at] - table.hull[slot], 0.0)
