"""One run of simulated annealing over timetables. It cools faster if time is running out."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from introplan._model.problem import Problem
from introplan._model.schedule import schedule
from introplan._solvers.engine.rounds.moves import (
    JOURNAL_SIZE,
    NO_ROUND,
    PLANNED,
    Neighbourhood,
    Style,
    Timetable,
    anneal,
)
from introplan._solvers.engine.rounds.neighbourhood import Candidates
from introplan._solvers.engine.rounds.timetable import tidied
from introplan._support.arrays import Ints

_SLICE = 200_000  # steps between looks at the clock
_STAGES = 32  # temperatures in a run, at least
_COOLING = 0.15  # the last temperature against the first
_QUENCH = 0.08  # the share of the steps, at the end, that accept no loss
_BUDGET_STEP = 0.02  # by how much the budget's price moves per stage
# No one setting suits every market, so each run draws its own from these.
_TEMPERATURES = (0.012, 0.02, 0.03)
_CHAIN_LENGTHS = (8, 8, 12, 20)
_LIST_LENGTHS = (4, 5, 7)
_CHEAP = (0.5, 1.0, 3.0)  # times the gap per planned pair
_COLD = 0.006
_NOISE, _SLACK = 0.02, 0.05
_TRIES = 10


def annealed(
    problem: Problem,
    candidates: Candidates,
    gap: float,
    steps: int,
    cold: bool,
    seconds_left: Callable[[], float],
    order: Ints,
    rng: np.random.Generator,
) -> Ints:
    """An order found from this one. A `cold` run does little more than repair it."""
    planned = max(len(order), 1)
    typical = (problem.value(order) or gap) / planned
    near = candidates.neighbourhood(
        int(rng.choice(_LIST_LENGTHS)),
        float(rng.choice(_CHEAP)) * min(gap, typical * planned / 300) / planned,
    )
    table = timetable_of(problem, near, order)
    hottest = _COLD if cold else float(rng.choice(_TEMPERATURES))
    style = Style(0.0, _NOISE, _SLACK, int(rng.choice(_CHAIN_LENGTHS)), _TRIES, typical)
    random = rng.integers(2**63, size=1, dtype=np.uint64)
    stages = max(_STAGES, steps // _SLICE)
    for stage in _in_time(stages, seconds_left):
        cooled = stage / stages
        temperature = hottest * _COOLING**cooled if cooled < 1 - _QUENCH else 0.0
        anneal(near, table, steps // stages + 1, style._replace(temperature=temperature), random)
        if problem.budget is not None:
            lean = 1 + _BUDGET_STEP * int(np.sign(table.counts[PLANNED] - problem.budget))
            near = near._replace(budget_price=lean * max(near.budget_price, typical / 1000))
    pairs = np.flatnonzero(table.round_of != NO_ROUND)
    worth = problem.gain[pairs] * near.stay[table.slot_of.reshape(-1, 2)[pairs]].prod(axis=1)
    return tidied(problem, pairs[np.lexsort((-worth, table.round_of[pairs]))])


def _in_time(stages: int, seconds_left: Callable[[], float]) -> Iterator[int]:
    """Each stage, unless that would pass the deadline: a run that ends while it is hot is lost."""
    stage, allowed = 0, seconds_left()
    while (left := seconds_left()) > 0 and stage < stages:
        gone = 1 - left / allowed if allowed < math.inf else 0.0
        stage = max(stage, int(gone * stages))
        yield stage
        stage += 1


def timetable_of(problem: Problem, near: Neighbourhood, order: Ints) -> Timetable:
    order, rounds = schedule(problem, order)
    people = problem.ends[order].ravel()
    slots = near.start[people] + problem.slots(order).ravel()
    halves = (2 * order[:, None] + np.arange(2)).ravel()
    half_in, round_in = np.zeros((2, len(near.stay)), np.int32)
    slot_of = np.zeros(2 * problem.num_pairs, np.int32)
    round_of = np.full(problem.num_pairs, NO_ROUND, np.int32)
    half_in[slots], round_in[slots], slot_of[halves] = halves, rounds.repeat(2) - 1, slots
    round_of[order] = rounds - 1
    counts = np.zeros(4, np.int64)
    counts[PLANNED] = len(order)
    return Timetable(
        half_in=half_in,
        round_in=round_in,
        end=near.start[:-1] + np.bincount(people, minlength=problem.num_people),
        slot_of=slot_of,
        round_of=round_of,
        moved_in=np.zeros(problem.num_pairs, np.int64),
        journal=np.zeros((JOURNAL_SIZE, 4), np.int64),
        holes=np.zeros((2 * JOURNAL_SIZE, 3), np.int64),
        hopes=np.zeros(2 * JOURNAL_SIZE),
        counts=counts,
    )
