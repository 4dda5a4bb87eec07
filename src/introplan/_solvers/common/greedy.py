"""The orders that every method can fall back on."""

from dataclasses import replace

import numpy as np

from introplan._model.problem import Problem
from introplan._support.arrays import Ints, falling_order, group_order
from introplan._support.loops import loop

_MOST_FILLED = 24  # rounds: each takes memory for every person, and later ones are worth little


def greedy_order(problem: Problem) -> Ints:
    """The paper's greedy order: by the two people's numbers of pairs, fewest first."""
    degree = problem.degree
    return group_order(degree[problem.ends[:, 0]] + degree[problem.ends[:, 1]])


def gain_order(problem: Problem) -> Ints:
    """Highest gain first. The engine never returns less than this is worth."""
    return falling_order(problem.gain)


def greedy_rounds(problem: Problem, order: Ints) -> Ints:
    """Each round in turn takes the pairs that fit, as they come in this order.

    In the order itself a pair waits for all earlier pairs of its people, which leaves rounds empty.
    """
    assert problem.rounds is not None
    filled = min(problem.rounds, _MOST_FILLED)
    turns = replace(problem, rounds=filled).turns_by_round().astype(np.int32).ravel()
    rounds, first_free = np.full(len(order), filled, np.int32), np.zeros(len(problem.cap), np.int32)
    room = problem.cap.astype(np.int32)
    _first_fit(problem.people_of(order), filled, turns, room, first_free, rounds)
    kept = np.flatnonzero(rounds < problem.rounds)  # with any that a later round may take
    return order[kept[group_order(rounds[kept])]]


def simple_orders(problem: Problem) -> list[Ints]:
    orders = [gain_order(problem), *([greedy_order(problem)] if problem.has_equal_gains else [])]
    return orders if problem.rounds is None else [*orders, greedy_rounds(problem, orders[-1])]


@loop
def _first_fit(
    people: Ints, filled: int, turns: Ints, room: Ints, first_free: Ints, rounds: Ints
) -> None:
    for index in range(len(rounds)):
        a, b = people[2 * index], people[2 * index + 1]
        if room[a] and room[b]:
            for round_ in range(max(first_free[a], first_free[b]), filled):
                if turns[a * filled + round_] and turns[b * filled + round_]:
                    rounds[index] = round_
                    for person in (a, b):
                        turns[person * filled + round_] -= 1
                        room[person] -= 1
                        if round_ == first_free[person] and not turns[person * filled + round_]:
                            first_free[person] += 1
                    break
