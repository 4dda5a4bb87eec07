"""The steps that lower the bound, under a limit on rounds."""

from functools import partial

import numpy as np

from introplan._solvers.common import work as costs
from introplan._solvers.engine.dual.augmented_lagrangian import AugmentedLagrangian
from introplan._solvers.engine.dual.pricing import evaluate_prices
from introplan._solvers.engine.rounds.cell_relaxation import (
    carried_prices,
    cells_of,
    prices_in_every_round,
)
from introplan._solvers.engine.rounds.plan_steps import Anneal
from introplan._solvers.engine.rounds.proofs import RoundProofs
from introplan._solvers.engine.rounds.state import RoundState
from introplan._solvers.engine.rounds.timetable import fitted
from introplan._solvers.engine.scheduler import advance_one
from introplan._solvers.engine.slots.steps import slot_steps
from introplan._support.threads import ALONE, Crew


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
