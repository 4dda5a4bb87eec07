"""The steps that raise the value, under a limit on rounds."""

import math
from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np
from numpy.random import Generator

from introplan._model.certificate import OPTIMAL_GAP
from introplan._solvers.common import work as costs
from introplan._solvers.engine.dual.master import Master
from introplan._solvers.engine.params import grown
from introplan._solvers.engine.rounds.cell_relaxation import rounded_order
from introplan._solvers.engine.rounds.neighbourhood import Candidates
from introplan._solvers.engine.rounds.search import annealed
from introplan._solvers.engine.rounds.state import RoundState
from introplan._solvers.engine.rounds.timetable import tidied
from introplan._solvers.engine.scheduler import Share
from introplan._support.arrays import Ints
from introplan._support.clock import now
from introplan._support.threads import Crew


class MatchEachRound:
    """Once: what `--method matching` does, so that the plan is not behind it."""

    def __init__(self, state: RoundState) -> None:
        self._state = state

    def is_due(self, work_left: float) -> bool:
        state = self._state
        if state.baseline.is_last_chance(min(work_left, state.run.seconds_left())):
            return True
        may_begin = state.annealings > 0 or not state.has_cells  # a dive is usually better
        return may_begin and state.baseline.is_due(state.work, work_left)

    def advance(self, work_left: float) -> None:
        _match_each_round(self._state)


def match_if_quick(state: RoundState) -> None:
    """For a run that has reached its gap before `MatchEachRound` was due."""
    if state.gap > OPTIMAL_GAP * state.bound and state.baseline.is_quick(state.work):
        _match_each_round(state)


def _match_each_round(state: RoundState) -> None:
    order, work = state.baseline.order()
    state.offer(tidied(state.problem, order))
    state.primal_work += work


class Round:
    """The relaxation's shares as they are, in case the run ends before the first dive does."""

    def __init__(self, state: RoundState) -> None:
        self._state, self._params = state, state.params.rounds
        self._next_step = self._params.rounded_every

    def is_due(self, work_left: float) -> bool:
        return not self._state.dives and self._state.cells.steps >= self._next_step

    def advance(self, work_left: float) -> None:
        state, params, method = self._state, self._params, self._state.cells.method
        assert method is not None
        self._next_step = state.cells.steps + params.rounded_every
        order = rounded_order(method.master.slots, *method.master.support(params.least_split_share))
        state.offer(order)
        state.primal_work += costs.FITTING_PER_PAIR * len(order)


class Anneal:
    """A run of simulated annealing on each thread, each longer than the last."""

    def __init__(self, state: RoundState) -> None:
        self._state, self._params = state, state.params.rounds
        self._step_work = costs.per_timetable_step(state.problem.num_people)
        self._runs = self._in_vain = 0
        self.rate = 0.0  # the rise in value per unit of work that the next run should bring
        self._gap_before = np.inf  # at the last run that improved the plan

    def has_hope(self) -> bool:
        proofs = self._state.proofs
        return self._in_vain < self._params.patience or bool(proofs and proofs.hopeful)

    def is_due(self, work_left: float) -> bool:
        return self.has_hope()

    def advance(self, work_left: float) -> None:
        self.prepared(self._state.crew, work_left)[0]()

    def prepared(self, crew: Crew, work_left: float) -> tuple[Callable[[], None], float]:
        """The next run for each of the crew, which no longer reads the prices; and its work."""
        state, params = self._state, self._params
        if state.gap < (1 - params.least_gain) * self._gap_before:
            self._in_vain, self._gap_before = 0, state.gap
        else:
            self._in_vain += 1
        each = grown(params.first_run, params.run_growth, self._runs, params.longest_run)
        steps = self.steps(each * len(state.order), crew, work_left)
        self._runs += 1
        run = self.from_orders([state.order], steps, crew, cold=not state.annealings)
        return run, steps * self._step_work

    def steps(self, wanted: float, crew: Crew, work_left: float) -> int:
        most = work_left / crew.size / self._step_work
        return int(min(max(wanted, self._params.least_run), most)) + 1

    def from_orders(
        self, orders: list[Ints], steps: int, crew: Crew, cold: bool
    ) -> Callable[[], None]:
        """The crew take the orders in turn."""
        state, problem, gap = self._state, self._state.problem, self._state.gap
        if self._seconds_left() <= 0:
            return self._wait
        random = state.rng.integers(2**63, size=1, dtype=np.uint64)
        candidates = Candidates(problem, state.steering, gap / (len(orders[0]) + 1) / 2, random)
        state.primal_work += costs.RANKING_PER_PAIR * problem.num_pairs
        one = partial(annealed, problem, candidates, gap, steps, cold, self._seconds_left)
        tasks = list(zip(cycle(orders), state.rng.spawn(crew.size)))

        def run() -> None:
            before = state.value
            for found in crew.map(lambda task: one(*task), tasks):
                state.offer(found)
            work = crew.size * steps * self._step_work
            self.rate = min(state.value - before, state.gap / 3) / work / self._params.run_growth**2
            state.annealings += 1
            state.primal_work += work

        return run

    def _wait(self) -> None:
        self._state.run.cancelled.wait(self._state.run.seconds_left())

    def _seconds_left(self) -> float:
        """A run that the clock ends still needs time to hand in its order."""
        state = self._state
        return state.run.seconds_left() - costs.FITTING_PER_PAIR * len(state.order)


class Dive:
    """A dive over the cells. Its order has rough edges, so it is annealed before it is offered.

    Threads share one dive of a large relaxation, and otherwise make one each.
    """

    def __init__(self, state: RoundState, anneal: Anneal) -> None:
        self._state, self._anneal, self._params = state, anneal, state.params.rounds
        self._share = Share(*self._params.dive_share)
        self._value_before = 0.0  # after the last dive
        self._passes = self._work = self._seconds = 0.0  # of the last dive, with its repair

    def is_due(self, work_left: float) -> bool:
        state = self._state
        if state.cells.method is None or not self._share.is_due(state.primal_work):
            return False
        return self._most_passes(work_left) >= self._params.shortest_dive * self._passes

    def _most_passes(self, work_left: float) -> float:
        """A dive that the end of the run cuts short is lost, so the last one is made to fit."""
        if not self._passes:
            return math.inf
        times = min(work_left / self._work, self._state.run.seconds_left() / self._seconds)
        return self._params.last_dive * times * self._passes

    def advance(self, work_left: float) -> None:
        state, params, dive = self._state, self._params, self._params.dive
        before, work_before, method = state.value, state.primal_work, state.cells.method
        assert method is not None
        planned = grown(dive.first_passes, dive.more_passes, state.dives, dive.most_passes)
        passes, began = math.ceil(min(planned, max(self._most_passes(work_left), 1))), now()
        twins = method.for_dives(state.gap, dive.markup, state.crew, several=state.dives > 0)
        tasks = list(zip(twins, state.rng.spawn(len(twins)), strict=True))
        orders = state.crew.map(lambda task: self._dive(*task, passes), tasks)
        state.primal_work += sum(twin.work for twin in twins)
        del twins, tasks
        state.dives += 1
        for order in orders:
            state.offer(order)
        if not state.run.reason_to_stop(state.value, state.bound, state.work):
            each = grown(params.repair, params.repair_growth, state.dives - 1, params.longest_run)
            each *= passes / planned
            # The threads' repairs of one order partly add up, when they are combined.
            wanted = each * len(orders[0]) * (len(orders) / state.crew.size) ** 0.5
            steps = self._anneal.steps(wanted, state.crew, work_left)
            self._anneal.from_orders(orders, steps, state.crew, cold=True)()
        if state.dives > 1:
            own, others = state.value - before, before - self._value_before
            self._share.compare(own, others, params.pays * state.gap)
        self._passes, self._work = passes, state.primal_work - work_before
        self._seconds = max(now() - began, 1e-3)
        self._share.spend(self._work, state.primal_work)
        self._value_before = state.value

    def _dive(self, twin: Master, rng: Generator, passes: int) -> Ints:
        twin.dive(self._params.dive, passes, rng)
        # A pair with no share may fit, but would delay the pairs that its people are waiting for.
        columns = twin.support(self._params.least_share)
        twin.cores.clear()
        return rounded_order(twin.slots, *columns)
