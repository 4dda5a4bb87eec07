"""First prices, guessed from a plan in about the time of a sort."""

from functools import partial

import numpy as np

from introplan._model.problem import Problem
from introplan._solvers.engine.dual.pricing import evaluate_prices
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._solvers.engine.slot_model.prices import DualSolution, Prices
from introplan._solvers.engine.slot_model.slots import Slots
from introplan._support.arrays import Floats, Ints, plain, unsigned
from introplan._support.kernels import lean_kernel
from introplan._support.threads import ALONE, Crew

_PAIRS_FOR_A_THREAD = 30_000
_SHUT_OUT = 0.9  # the worth of the best partner beyond a cap, against the last within it


def partner_worth(problem: Problem, assignment: Ints, crew: Crew = ALONE) -> Floats:
    """Per slot, the gain of its pair times the stay at the pair's other end."""
    partner, slots = np.empty(len(problem.stay)), plain(assignment, np.int32)

    def fill(own: slice) -> None:
        arrays = problem.ends[own], problem.gain[own], slots[own]
        _fill_partners(*arrays, problem.start, problem.stay, partner)

    crew.map(fill, crew.spans(problem.num_pairs, _PAIRS_FOR_A_THREAD))
    return partner


def opening_dual(slots: Slots, partner: Floats, crew: Crew = ALONE) -> DualSolution:
    """The best of three guesses."""
    problem, budget_price = slots.problem, guess_budget_price(slots.problem, partner)
    guessed, covering = crew.run(
        partial(prices_from_partners, slots, partner, budget_price),
        partial(_covering, slots, budget_price),
    )
    # These cover every pair by their form, so a pair can gain only in a tail.
    in_tail = slots.stay[slots.tails]
    dual = evaluate_prices(problem, guessed, crew)
    if slots.total_cost(covering.slot) + guessed.budget * (problem.budget or 0) > dual.bound:
        return dual
    surplus = problem.gain * (in_tail[problem.ends[:, 0]] + in_tail[problem.ends[:, 1]])
    covered = DualSolution(covering, surplus, covering.bound(surplus, problem.budget))
    return min(covered, dual, key=lambda own: own.bound)


def _covering(slots: Slots, budget_price: float) -> Prices:
    """The cheaper of two guesses."""
    problem, lists = slots.problem, slots.depth + 1
    # These are exact where every slot can be paired with its like.
    even = (problem.top_gain / 2).repeat(lists) * slots.stay**2 - budget_price / 2
    # These are exact where a few people are in every pair, and the others are never short.
    paid = np.zeros(problem.num_people)
    _pay_by_the_busier(problem.ends, problem.gain, problem.degree, paid)
    lopsided = paid.repeat(lists) * slots.stay - budget_price
    guesses = (_as_prices(slots, own, budget_price) for own in (even, lopsided))
    return min(guesses, key=lambda own: slots.total_cost(own.slot))


def guess_budget_price(problem: Problem, partner: Floats) -> float:
    if problem.budget is None:
        return 0.0
    last = 2 * problem.budget  # each pair is there twice
    return float(-np.partition(-partner * problem.stay, last)[last])


def prices_from_partners(slots: Slots, partner: Floats, budget_price: float) -> Prices:
    """A slot is worth what moving all later partners up by one would bring."""
    problem = slots.problem
    price = np.empty(len(slots))
    _sum_steps(problem.start, problem.cap, partner, slots.start, slots.number, slots.stay, price)
    return _as_prices(slots, price - budget_price / 2, budget_price)


def _as_prices(slots: Slots, guess: Floats, budget_price: float) -> Prices:
    guess = np.maximum(guess, 0.0)
    guess[slots.tails] = 0.0
    return Prices(slots, guess, OddSets.none(), np.zeros(0), budget_price)


@lean_kernel
def _fill_partners(
    ends: Ints, gain: Floats, slots: Ints, start: Ints, stay: Floats, partner: Floats
) -> None:
    for pair in range(len(gain)):
        a, b = start[ends[pair, 0]] + slots[pair, 0], start[ends[pair, 1]] + slots[pair, 1]
        partner[a], partner[b] = gain[pair] * stay[b], gain[pair] * stay[a]


@lean_kernel
def _sum_steps(
    slot_start: Ints,
    cap: Ints,
    partner: Floats,
    start: Ints,
    number: Ints,
    stay: Floats,
    price: Floats,
) -> None:
    for person in range(len(cap)):
        first, tail = start[person], start[person + 1] - 1
        degree = slot_start[person + 1] - slot_start[person]
        for knot in range(first, tail + 1):  # the knots' partners, best first
            worth = partner[slot_start[person] + number[knot]] if stay[knot] > 0 else 0.0
            while knot > first and price[knot - 1] < worth:
                price[knot] = price[knot - 1]
                knot -= 1
            price[knot] = worth
        later = (
            _SHUT_OUT * price[tail - 1] if cap[person] < degree and tail > first else price[tail]
        )
        price[tail] = 0.0
        for knot in range(tail - 1, first - 1, -1):
            step, later = (stay[knot] - stay[knot + 1]) * (price[knot] + later) / 2, price[knot]
            # Nobody competes for a person's very last slot, so it is free.
            price[knot] = price[knot + 1] + (step if number[knot] < degree - 1 else 0.0)


@lean_kernel
def _pay_by_the_busier(ends: Ints, gain: Floats, degree: Ints, paid: Floats) -> None:
    """Per person, the highest gain of the pairs in which they have more pairs than the other."""
    for pair in range(len(gain)):
        u, v = ends[pair, 0], ends[pair, 1]
        busier = unsigned(u if degree[u] >= degree[v] else v)
        paid[busier] = max(paid[busier], gain[pair])
