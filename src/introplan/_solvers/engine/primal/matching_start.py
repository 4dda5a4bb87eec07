"""A matching per round, which on large, even markets can be better than the search ever gets.

With equal gains each is a largest matching, those with fewest pairs first; otherwise a heaviest.
"""

import math
from dataclasses import replace

import numpy as np

from introplan._model.problem import Problem
from introplan._solvers.common.blossom import largest_matching
from introplan._solvers.common.components import twin_roots
from introplan._solvers.common.round_matching import RoundMatching, least_work
from introplan._solvers.common.run import Run
from introplan._solvers.common.work import per_column_visit
from introplan._support.arrays import Ints, group_order
from introplan._support.errors import LimitError

_FEWEST_PAIRS = 20_000  # below this, the search needs no help
_EVEN = 0.97  # a first value at least this share of the degree bound
_EVEN_BOUND = 0.95  # likewise for a settled bound, where gains differ
_MOST_ROUNDS, _MOST_HEAVIEST_ROUNDS = 64, 100  # later rounds are worth too little
_SPARE_PAIRS = 30  # per person, beyond those that the rounds use up
_MOST_PEOPLE = 5_000  # for heaviest matchings, whose augmenting paths grow with the market
_EAGERNESS = 0.5  # work for the baseline, per unit that the search has had
_LAST_CHANCE = 4.0  # times its own work, left of the run
_QUICK, _QUICK_SHARE = 0.03, 0.1  # work that nobody notices: in all, or against that done
_VISITS = 20  # the cost of one round, in column visits per pair


class Baseline:
    """What `--method matching` does. It runs at most once."""

    def __init__(self, run: Run) -> None:
        self._run, self._needs = run, least_work(run.problem)
        self._matching: RoundMatching | None = None

    def is_due(self, work_done: float, work_left: float) -> bool:
        return self._fits(min(_EAGERNESS * work_done, work_left))

    def is_last_chance(self, work_left: float) -> bool:
        """Whether there is still time for it, and soon will not be."""
        return work_left < _LAST_CHANCE * self._needs and self._fits(work_left)

    def is_quick(self, work_done: float) -> bool:
        return self._fits(max(_QUICK, _QUICK_SHARE * work_done))

    def _fits(self, work: float) -> bool:
        if self._matching is None and self._needs <= work:
            try:
                self._matching = RoundMatching(self._run)
                self._needs = self._matching.expected_work()
            except LimitError:
                self._needs = math.inf
        return self._matching is not None and self._needs <= work

    def order(self) -> tuple[Ints, float]:
        """As far as there was time; and the work done."""
        assert self._matching is not None
        matching, work, self._matching, self._needs = self._matching, self._needs, None, math.inf
        matching.match(until_negligible=True)
        return np.concatenate([np.zeros(0, np.int64), *matching.order]), work


def suits(run: Run, first_value: float, work_left: float) -> bool:
    problem = run.problem
    return (
        problem.num_pairs >= _FEWEST_PAIRS
        and problem.budget is None
        and first_value >= _EVEN * run.certificate.bound
        and problem.has_equal_gains
        and work_left > 1e-6 * problem.num_pairs
    )


def heaviest_are_quick(problem: Problem) -> bool:
    """Whether gains differ, and few enough people stand on two sides."""
    if problem.num_people > _MOST_PEOPLE or problem.has_equal_gains:
        return False
    own, twin = twin_roots(problem)
    return bool((own != twin).all())


def suits_heaviest(run: Run, bound: float, work_left: float) -> bool:
    """Where some people are far more wanted than others, rounds are the wrong shape."""
    problem = run.problem
    return (
        problem.num_pairs >= _FEWEST_PAIRS
        and problem.budget is None
        and bound >= _EVEN_BOUND * run.certificate.bound
        and work_left > heaviest_work(problem)
        and heaviest_are_quick(problem)
    )


def heaviest_slots(run: Run) -> tuple[Ints, float]:
    """Slots, and the work done. Pairs left over go by their gains."""
    problem, rounds = run.problem, _heaviest_rounds(run.problem)
    by_gain = np.argsort(-problem.gain)
    core = np.minimum(*problem.slots_by_pair(by_gain).T) < _core_each(rounds)
    single = replace(problem, rounds=rounds, per_round=None, turns_gone=None)
    matching = RoundMatching(replace(run, problem=single), core)
    matching.match()
    order = np.concatenate([*matching.order, by_gain[~matching.sent[by_gain]]])
    order = problem.sort(problem.slots_by_pair(order))
    return problem.slots_by_pair(order), heaviest_work(problem)


def _heaviest_rounds(problem: Problem) -> int:
    return min(int(problem.cap.max()), _MOST_HEAVIEST_ROUNDS)


def _core_each(rounds: int) -> int:
    """How many of each person's best pairs the matchings choose from."""
    return rounds + rounds // 4 + _SPARE_PAIRS


def heaviest_work(problem: Problem) -> float:
    rounds = _heaviest_rounds(problem)
    core = min(problem.num_people * _core_each(rounds), problem.num_pairs)
    return _VISITS * (rounds * core + problem.num_pairs) * per_column_visit(problem.num_pairs)


def matched_slots(run: Run, assignment: Ints) -> tuple[Ints | None, float]:
    """Slots, or None if time ran out; and the work done. Pairs left over go by `assignment`."""
    problem = run.problem
    waiting, rounds = np.arange(problem.num_pairs), _MOST_ROUNDS + np.maximum(*assignment.T)
    next_slot, total, work = problem.start[:-1].copy(), 0.0, 0.0
    for number in range(_MOST_ROUNDS):
        work += _VISITS * len(waiting) * per_column_visit(problem.num_pairs)
        matched = _largest_matching(run, problem, waiting, problem.start[1:] - next_slot)
        if matched is None:
            return None, work
        ends = problem.ends[waiting[matched]]
        worth = float(problem.stay[next_slot[ends]].prod(axis=1).sum())
        rounds[waiting[matched]] = number
        next_slot[ends] += 1
        waiting, total = np.delete(waiting, matched), total + worth
        if not len(waiting) or worth <= 1e-9 * total:
            break
    return problem.slots_by_pair(group_order(rounds)), work


def _largest_matching(run: Run, problem: Problem, pairs: Ints, degree: Ints) -> Ints | None:
    rank = np.empty(problem.num_people, np.int32)
    rank[group_order(degree)] = np.arange(problem.num_people)
    return largest_matching(run, rank[problem.ends[pairs]], problem.num_people)
