"""Put an order into rounds, leaving out the introductions that break a limit."""

from dataclasses import replace

import numpy as np

from introplan._model.market import UNLIMITED
from introplan._model.problem import Problem
from introplan._support.arrays import Ints, falling_order, group_order, offsets, positions, ranges
from introplan._support.loops import loop


def schedule(problem: Problem, order: Ints) -> tuple[Ints, Ints]:
    """The order within the limits, regrouped by round; and each introduction's round, from 1.

    Regrouping changes no slot, and leaving a pair out makes no other pair worth less.
    """
    rounds, _ = _walk(problem, order)
    by_round = group_order(rounds)[np.count_nonzero(rounds == 0) :]
    return order[by_round], rounds[by_round]


def after(problem: Problem, pinned: Ints) -> tuple[Problem, Ints]:
    """The problem of the other pairs, and their numbers, once these have gone first.

    The pinned pairs must keep to the limits. People keep their numbers, and slots count from 0.
    """
    _, turns_gone = _walk(problem, pinned)
    others = np.delete(np.arange(problem.num_pairs), pinned)
    had = np.bincount(problem.ends[pinned].ravel(), minlength=problem.num_people)
    degree, cap = problem.degree - had, problem.cap - had
    if problem.rounds is not None:
        cap = np.minimum(cap, problem.rounds * problem.turns()[0] - turns_gone)
    stay = problem.stay[ranges(problem.start[:-1] + had, degree)]
    stay[positions(degree) >= np.repeat(cap, degree)] = 0.0
    rest = replace(
        problem,
        ends=problem.ends[others],
        gain=problem.gain[others],
        start=offsets(degree),
        stay=stay,
        cap=cap,
        budget=None if problem.budget is None else problem.budget - len(pinned),
        turns_gone=turns_gone,
    )
    return rest, others


def _walk(problem: Problem, order: Ints) -> tuple[Ints, Ints]:
    """Each introduction's round, or 0 if it breaks a limit; and each person's turns gone."""
    ends = problem.people_of(order)
    per_round, turns_gone = problem.turns()
    room, per_round, turns_gone = (
        array.astype(np.int64) for array in (problem.cap, per_round, turns_gone)
    )
    budget = UNLIMITED if problem.budget is None else problem.budget
    last_round = UNLIMITED if problem.rounds is None else problem.rounds
    rounds = np.zeros(len(order), np.int64)
    _assign_rounds(ends, room, per_round, turns_gone, budget, last_round, rounds)
    return rounds, turns_gone


def within_limits(problem: Problem, order: Ints) -> Ints:
    """The order without the introductions that break a limit."""
    if problem.budget is None and problem.rounds is None and (problem.cap == problem.degree).all():
        return order
    return schedule(problem, order)[0]


def with_the_rest(problem: Problem, order: Ints) -> Ints:
    """The order and then every other pair, whatever the limits say."""
    left_out = np.ones(problem.num_pairs, np.bool_)
    left_out[order] = False
    return np.concatenate([order, np.flatnonzero(left_out)])


def completed(problem: Problem, order: Ints) -> Ints:
    """The order within the limits, and then every other pair that they allow, best first."""
    order = within_limits(problem, order)
    if len(order) in (problem.num_pairs, problem.budget):
        return order
    left_out = np.ones(problem.num_pairs, np.bool_)
    left_out[order] = False
    if (problem.cap < problem.degree).any():
        had = np.bincount(problem.people_of(order), minlength=problem.num_people)
        for people in problem.ends.T:
            left_out &= (had < problem.cap)[people]
    if not len(rest := np.flatnonzero(left_out)):
        return order
    rest = rest[falling_order(problem.gain[rest])]
    # Going by slots keeps the number of rounds down, where many gains are alike.
    slots = problem.slots(rest)
    rest = rest[group_order(slots[:, 0] + slots[:, 1])]
    return within_limits(problem, np.concatenate([order, rest]))


@loop
def _assign_rounds(
    ends: Ints,
    room: Ints,
    per_round: Ints,
    turns_gone: Ints,
    budget: int,
    last_round: int,
    rounds: Ints,
) -> None:
    for index in range(len(rounds)):
        a, b = ends[2 * index], ends[2 * index + 1]
        if room[a] and room[b] and budget:
            rounds_gone = max(turns_gone[a], turns_gone[b])
            if per_round[a] > 1 or per_round[b] > 1:  # a division takes as long as all the rest
                rounds_gone = max(turns_gone[a] // per_round[a], turns_gone[b] // per_round[b])
            if rounds_gone < last_round:
                rounds[index] = rounds_gone + 1
                turns_gone[a] = max(turns_gone[a], rounds_gone * per_round[a]) + 1
                turns_gone[b] = max(turns_gone[b], rounds_gone * per_round[b]) + 1
                room[a] -= 1
                room[b] -= 1
                budget -= 1
