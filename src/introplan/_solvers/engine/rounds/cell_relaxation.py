"""The time-indexed relaxation: its start from an order, and the orders that its shares suggest."""

import numpy as np

from introplan._model.problem import Problem
from introplan._model.schedule import schedule
from introplan._solvers.common.start import PriceGuess
from introplan._solvers.engine.dual.cells import RoundSlots
from introplan._solvers.engine.rounds.timetable import tidied
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._solvers.engine.slot_model.prices import Prices
from introplan._solvers.engine.slot_model.slots import Slots
from introplan._support.arrays import Flags, Floats, Ints, falling_order
from introplan._support.kernels import lean_kernel

# States grow as the square of the rounds, while the limit on rounds costs less and less.
_MOST_ROUNDS = 12
_STATES_PER_PERSON, _MOST_STATES = 400, 4_000_000


def cells_fit(problem: Problem) -> bool:
    if problem.rounds is None or problem.rounds > _MOST_ROUNDS:
        return False
    turns = problem.turns_by_round().sum(axis=1)
    states = int(turns @ problem.cap)
    most = max(_MOST_STATES, problem.num_pairs)  # a state takes less memory than a pair
    fit = states <= min(_STATES_PER_PERSON * problem.num_people, most)
    return fit and int(turns.max()) * int(problem.cap.max()) <= _MOST_STATES


def carried_prices(problem: Problem, earlier: PriceGuess) -> Prices:
    """On the cells. People without prices get those that are typical of each cell."""
    cells = RoundSlots.within_rounds(problem)
    rounds = cells.round_of(np.arange(len(cells)))
    price = earlier.at(cells.person, cells.number, rounds)
    if (unknown := np.isnan(price)).any():
        kind, scale = (
            rounds * (cells.number.max() + 1) + cells.number,
            problem.top_gain[cells.person],
        )
        price[unknown] = 0.0
        typical = np.bincount(kind, price) / (np.bincount(kind, scale * ~unknown) + 1e-300)
        price[unknown] = (typical[kind] * scale)[unknown]
    price[cells.tails] = 0.0
    budget = 0.0 if problem.budget is None else earlier.budget
    return Prices(cells, price, OddSets.none(), np.zeros(0), budget)


def prices_in_every_round(problem: Problem, slots: Prices) -> Prices:
    """On the cells, from those of the slot model."""
    cells = RoundSlots.within_rounds(problem)
    price = slots.slots.interpolated(slots.per_slot(), cells.person, cells.number)
    price[cells.tails] = 0.0
    return Prices(cells, price, OddSets.none(), np.zeros(0), slots.budget)


def cells_of(cells: Slots, order: Ints) -> Ints:
    """Each pair's two cells. Those that the order leaves out are in tails."""
    problem = cells.problem
    order, rounds = schedule(problem, order)
    at: Ints = cells.tails[:: cells.rounds].astype(np.int32).take(problem.ends)
    first = cells.start[problem.ends[order] * cells.rounds + rounds[:, None] - 1]
    at[order] = first + problem.slots(order)
    return at


def rounded_order(cells: Slots, pairs: Ints, slots: Ints, share: Floats) -> Ints:
    """The columns that fit, taken by falling share."""
    problem = cells.problem
    assert isinstance(cells, RoundSlots)
    value = problem.gain[pairs] * cells.stay[slots[:, 0]] * cells.stay[slots[:, 1]]
    by_share = falling_order(share + 1e-3 * value / value.max(initial=1e-300))
    pairs, value, rounds = pairs[by_share], value[by_share], cells.round_of(slots[by_share, 0])
    taken, used = np.zeros(len(pairs), np.bool_), np.zeros(problem.num_pairs, np.bool_)
    _take_what_fits(
        problem.ends, pairs, rounds, problem.turns_by_round(), problem.cap.copy(), used, taken
    )
    return tidied(
        problem, pairs[taken][np.lexsort((-value[taken], rounds[taken]))].astype(np.int64)
    )


@lean_kernel
def _take_what_fits(
    ends: Ints, pairs: Ints, rounds: Ints, turns: Ints, room: Ints, used: Flags, taken: Flags
) -> None:
    for column in range(len(pairs)):
        pair, round_ = pairs[column], rounds[column]
        u, v = ends[pair, 0], ends[pair, 1]
        if not used[pair] and turns[u, round_] and turns[v, round_] and room[u] and room[v]:
            used[pair] = taken[column] = True
            for person in (u, v):
                turns[person, round_] -= 1
                room[person] -= 1
