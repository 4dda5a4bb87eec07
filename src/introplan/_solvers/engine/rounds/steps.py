"""The steps under a limit on rounds."""

from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np
from numpy.random import Generator

from introplan._solvers.common import work as costs
from introplan._solvers.engine.dual.augmented_lagrangian import AugmentedLagrangian
from introplan._solvers.engine.dual.master import Master
from introplan._solvers.engine.dual.pricing import evaluate_prices
from introplan._solvers.engine.params import grown
from introplan._solvers.engine.primal import matching_start
from introplan._solvers.engine.rounds.cell_relaxation import (
    carried_prices,
    cells_of,
    prices_in_every_round,
    rounded_order,
)
from introplan._solvers.engine.rounds.neighbourhood import Candidates
from introplan._solvers.engine.rounds.proofs import RoundProofs
from introplan._solvers.engine.rounds.search import annealed
from introplan._solvers.engine.rounds.state import RoundState
from introplan._solvers.engine.rounds.timetable import fitted, tidied
from introplan._solvers.engine.scheduler import Only, Share, Step, advance_one
from introplan._solvers.engine.slots.steps import slot_steps
from introplan._support.arrays import Ints
from introplan._support.threads import ALONE, Crew


def round_steps(state: RoundState, method: str) -> list[Step]:
    """In their order of priority."""
    anneal = Anneal(state)
    relax = RelaxCells(state, anneal)
    return [
        CarryPrices(state),
        AdvanceSlotModel(state, method),
        MatchEachRound(state),
        Only(relax, relax.is_urgent),
        Dive(state, anneal),
        *([] if method == "search" else [Prove(state, method)]),
        Only(relax, anneal.has_hope),
        anneal,
    ]


class CarryPrices:
    """Once: a start's prices by round. If they are still good, the slot model can wait."""

    def __init__(self, state: RoundState) -> None:
        self._state, self._earlier = state, state.run.prices if state.has_cells else None

    def is_due(self, work_left: float) -> bool:
        return self._earlier is not None and self._earlier.lists > 1

    def advance(self, work_left: float) -> None:
        state, earlier, self._earlier = self._state, self._earlier, None
        assert earlier is not None
        dual = evaluate_prices(state.problem, carried_prices(state.problem, earlier), state.crew)
        state.primal_work += costs.GUESS_PER_PAIR * state.problem.num_pairs
        if dual.bound * (1 - state.params.slots.trusted_start) <= state.value:
            state.keep_prices(dual)


class AdvanceSlotModel:
    """A step of the slot model, whose plan is then fitted into the rounds."""

    def __init__(self, state: RoundState, method: str) -> None:
        self._state, self._params = state, state.params.rounds
        self._steps = slot_steps(state.slots, method)
        self._fitted_value = 0.0  # of the slots when they last became an order

    def is_due(self, work_left: float) -> bool:
        state, slots, params = self._state, self._state.slots, self._params
        if state.cell_dual is not None and state.dives <= 1:
            return False
        if slots.dual is None:
            return True
        if self._is_solved():
            return False
        if slots.relaxation.steps < (
            params.slot_steps if state.has_cells else params.slot_steps_alone
        ):
            return True
        # Its optimum lies above its own value, so it may have little left to offer.
        offers = (state.bound - slots.value) / state.gap
        if not state.has_cells and offers > 1 - params.slot_share:
            return True
        has_time = slots.work < params.slot_share * state.work
        return (state.dives > 1 or not state.has_cells) and offers > params.slot_share and has_time

    def advance(self, work_left: float) -> None:
        state, slots = self._state, self._state.slots
        advance_one(self._steps, work_left)
        # The run may end at any step, so a large gain is fitted at once.
        least = self._params.fitted_at_once
        if state.annealings or not self.is_due(work_left):
            least = 0.0 if self._is_solved() else self._params.worth_fitting
        if slots.value - max(self._fitted_value, state.value) > least * state.gap:
            self._fitted_value = slots.value
            state.offer(fitted(state.problem, slots.draft.order()))
            state.primal_work += costs.FITTING_PER_PAIR * len(state.order)

    def _is_solved(self) -> bool:
        slots = self._state.slots
        return slots.run.reason_to_stop(slots.value, slots.bound, 0.0) == "gap"


class MatchEachRound:
    """Once: what `--method matching` does, so that the plan is never behind it."""

    def __init__(self, state: RoundState) -> None:
        self._state, self._baseline = state, matching_start.Baseline(state.run)

    def is_due(self, work_left: float) -> bool:
        state = self._state
        may_begin = state.annealings > 0 or not state.has_cells
        return may_begin and self._baseline.is_due(state.work, work_left)

    def advance(self, work_left: float) -> None:
        order, work = self._baseline.order()
        self._state.offer(tidied(self._state.problem, order))
        self._state.primal_work += work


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


class RelaxCells:
    """Steps of the relaxation over cells. Later ones go side by side with the annealing."""

    def __init__(self, state: RoundState, anneal: Anneal) -> None:
        self._state, self._anneal, self._params = state, anneal, state.params.rounds

    def is_urgent(self) -> bool:
        state, cells, params = self._state, self._state.cells, self._params
        if cells.steps < params.first_dive and not state.has_good_start:
            return True
        if cells.drift > params.urgent * state.gap:
            return True
        fall = cells.fall(params.short_window) / params.short_window  # per step
        still_pays = min(fall, 4 * cells.fall(1)) > params.pays * state.gap / params.window
        return still_pays and state.dives > 1 and fall > self._anneal.rate * cells.step_work

    def is_due(self, work_left: float) -> bool:
        state, cells, params = self._state, self._state.cells, self._params
        if not state.has_cells:
            return False
        pays = cells.fall(params.window) >= params.pays * state.gap
        # Odd sets tell only at the end of a cycle of penalties, so they need many steps.
        if (
            cells.method
            and len(cells.method.master.sets)
            and cells.work <= params.sets_share * state.work
        ):
            return True
        return pays or cells.work <= params.resting_share * state.work

    def advance(self, work_left: float) -> None:
        state, cells, crew = self._state, self._state.cells, self._state.crew
        if cells.method is None:
            self._start()
        assert cells.method is not None
        if self.is_urgent():
            self._step(1, state.gap, crew)
            return
        is_alone = crew.size > 1 and cells.method.master.is_small
        anneal, work = self._anneal.prepared(Crew(crew.pool, crew.size - is_alone), work_left)
        count = int(np.clip(work / cells.step_work, 1, 2 * self._params.window))
        steps = partial(self._step, count, state.gap, ALONE if is_alone else crew)
        (crew if is_alone else ALONE).run(steps, anneal)

    def _start(self) -> None:
        state = self._state
        if state.cell_dual is not None:
            prices, penalty = (
                state.cell_dual.prices,
                state.params.slots.penalty_for(state.value, state.bound),
            )
        else:
            prices = prices_in_every_round(state.problem, state.steering.prices)
            penalty = self._params.first_penalty
        if state.problem.num_pairs > state.params.relaxation.spare_memory_from:
            state.slots.relaxation.method = None  # it starts again if it is needed
        at, own = (
            cells_of(prices.slots, state.order),
            (state.run, state.crew, self._params.cells),
        )
        state.cells.restart(AugmentedLagrangian(*own, at, prices, state.value, state.gap, penalty))

    def _step(self, count: int, gap: float, crew: Crew) -> None:
        for _ in range(count):
            self._state.keep_prices(self._state.cells.step(gap, crew))


class Dive:
    """A dive over the cells. Its order has rough edges, so it is annealed before it is offered.

    Threads share one dive of a large relaxation, and otherwise make one each.
    """

    def __init__(self, state: RoundState, anneal: Anneal) -> None:
        self._state, self._anneal, self._params = state, anneal, state.params.rounds
        self._share = Share(*self._params.dive_share)
        self._value_before = self._work = 0.0  # after the last dive, and its work

    def is_due(self, work_left: float) -> bool:
        state = self._state
        if state.cells.method is None or not self._share.is_due(state.primal_work):
            return False
        return not state.dives or work_left > self._params.dive.more_passes * self._work

    def advance(self, work_left: float) -> None:
        state, params, dive = self._state, self._params, self._params.dive
        before, work_before, method = state.value, state.primal_work, state.cells.method
        assert method is not None
        passes = int(grown(dive.first_passes, dive.more_passes, state.dives, dive.most_passes))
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
            # The threads' repairs of one order partly add up, when they are combined.
            wanted = each * len(orders[0]) * (len(orders) / state.crew.size) ** 0.5
            steps = self._anneal.steps(wanted, state.crew, work_left)
            self._anneal.from_orders(orders, steps, state.crew, cold=True)()
        if state.dives > 1:
            own, others = state.value - before, before - self._value_before
            self._share.compare(own, others, params.pays * state.gap)
        self._work = state.primal_work - work_before
        self._share.spend(self._work, state.primal_work)
        self._value_before = state.value

    def _dive(self, twin: Master, rng: Generator, passes: int) -> Ints:
        twin.dive(self._params.dive, passes, rng)
        # A pair with no share may fit, but would delay the pairs that its people are waiting for.
        columns = twin.support(self._params.least_share)
        twin.cores.clear()
        return rounded_order(twin.slots, *columns)


class Prove:
    """A turn for the exact models of the components that reduced-cost fixing leaves small."""

    def __init__(self, state: RoundState, method: str) -> None:
        self._state, self._method = state, method
        self._next_turn = 0.0  # in the work of the search

    def is_due(self, work_left: float) -> bool:
        state = self._state
        return state.annealings > 1 and state.search_work >= self._next_turn

    def advance(self, work_left: float) -> None:
        state, searched = self._state, self._state.search_work
        proofs = state.proofs or RoundProofs(state.run, self._method, state.params.proofs)
        state.proofs, before = proofs, proofs.work
        state.offer(proofs.turn(state.order, state.steering, searched, work_left))
        self._next_turn = searched + max(searched, proofs.work - before)
