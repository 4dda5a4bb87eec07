"""The steps that lower the bound, without a limit on rounds."""

from functools import partial

import numpy as np

from introplan._solvers.common import work as costs
from introplan._solvers.common.start import PriceGuess
from introplan._solvers.engine.dual.augmented_lagrangian import AugmentedLagrangian
from introplan._solvers.engine.dual.knots import nearest_knots, place_knots
from introplan._solvers.engine.dual.newcomers import with_newcomers
from introplan._solvers.engine.dual.opening_prices import (
    opening_dual,
    partner_worth,
)
from introplan._solvers.engine.dual.pricing import evaluate_prices
from introplan._solvers.engine.exact.proofs import Proofs
from introplan._solvers.engine.scheduler import Share
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._solvers.engine.slot_model.prices import DualSolution, Prices
from introplan._solvers.engine.slot_model.slots import Slots
from introplan._solvers.engine.slots.plan_steps import Walk
from introplan._solvers.engine.slots.state import SlotState
from introplan._support.arrays import Floats, falling_order
from introplan._support.threads import ALONE, Crew


def _finest_error(state: SlotState) -> float:
    params, value = state.params.knots, state.value or state.problem.highest_gain
    return value * min(max(params.of_gap * state.run.settings.gap, 1e-13), params.coarsest)


def _knots(state: SlotState, partner: Floats) -> Slots:
    return place_knots(state.problem, partner, state.knot_error, _finest_error(state), state.crew)


class GuessPrices:
    """Once: the knots, and first prices from the best plan or from an earlier solve."""

    def __init__(self, state: SlotState) -> None:
        self._state = state

    def is_due(self, work_left: float) -> bool:
        return self._state.dual is None

    def advance(self, work_left: float) -> None:
        state, params, finest = self._state, self._state.params.knots, _finest_error(self._state)
        size = min(state.problem.num_pairs / params.first_from, 1.0)
        first = state.value * params.first * size**2
        state.knot_error = first if first > params.refine_by * finest else finest
        partner = partner_worth(state.problem, state.draft.on(state.all_pairs), state.crew)
        dual = self._guess(partner)
        if finest < state.knot_error > dual.bound - state.value:
            state.knot_error = finest  # only the knots stand in the way of a proof
            dual = self._guess(partner)
        state.keep_prices(dual)

    def _guess(self, partner: Floats) -> DualSolution:
        state, problem, earlier = self._state, self._state.problem, self._state.run.prices
        slots, duals = _knots(state, partner), []
        state.primal_work += costs.GUESS_PER_PAIR * problem.num_pairs
        if earlier is not None:
            duals.append(
                evaluate_prices(problem, self._carried(earlier, slots, partner), state.crew)
            )
            if state.value >= (1 - state.params.slots.trusted_start) * duals[0].bound:
                return duals[0]
        return min([*duals, opening_dual(slots, partner, state.crew)], key=lambda own: own.bound)

    def _carried(self, earlier: PriceGuess, slots: Slots, partner: Floats) -> Prices:
        """The earlier prices on these knots. New people get prices, and places in the plan."""
        state, problem = self._state, self._state.problem
        price = earlier.of_slots(slots.person, slots.number)
        unknown = np.flatnonzero(np.isnan(price))
        price[unknown] = (problem.top_gain[slots.person[unknown]] * slots.stay[unknown] ** 2) / 4
        price[slots.tails], budget = 0.0, 0.0 if problem.budget is None else earlier.budget
        prices = Prices(slots, price, OddSets.none(), np.zeros(0), budget)
        if not len(unknown):
            return prices
        is_new = np.zeros(problem.num_people, np.bool_)
        is_new[slots.person[unknown]] = True
        prices, pairs, their_worth = with_newcomers(prices, is_new, partner)
        worth = state.draft.worth()
        worth[pairs] = their_worth
        state.adopt(state.all_pairs, problem.slots_by_pair(falling_order(worth)), blend=False)
        return prices


class Relax:
    """A step of the augmented Lagrangian. Threads that it cannot use go on searching."""

    def __init__(self, state: SlotState, walk: Walk) -> None:
        self._state, self._walk, self._params = state, walk, state.params.slots
        self._share = Share(*self._params.relaxation_share)
        self._value_before = 0.0  # at the beginning of this window

    def is_urgent(self) -> bool:
        state = self._state
        return state.relaxation.drift > self._params.urgent * state.gap

    def is_due(self, work_left: float) -> bool:
        state = self._state
        has_time = state.dives > 0 and self._share.is_due(state.search_work)
        has_time |= state.relaxation.method is None
        return (has_time or self.is_urgent()) and work_left >= state.relaxation.step_work

    def advance(self, work_left: float) -> None:
        state, relaxation, crew = self._state, self._state.relaxation, self._state.crew
        if relaxation.method is None or self._knots_are_in_the_way():
            self._restart()
        assert relaxation.method is not None
        step, walked = partial(relaxation.step, state.gap), 0.0
        if state.dives and crew.size > 1 and relaxation.method.master.is_small:
            others = Crew(crew.pool, crew.size - 1)
            walk, work = self._walk.prepared(others, relaxation.step_work, work_left)
            walked = work * others.size
            count = max(round(work / (relaxation.step_work or work)), 1)
            duals = crew.run(lambda: [step(ALONE) for _ in range(count)], walk)[0]
        else:
            count, duals = 1, [step(crew)]
        for dual in duals:
            state.keep_prices(dual)
        self._share.spend(count * relaxation.step_work, state.search_work - walked)
        if relaxation.steps % self._params.window < count:
            self._share_out()

    def _share_out(self) -> None:
        state, params = self._state, self._params
        if state.relaxation.steps >= 2 * params.window:
            fall, rise = state.relaxation.fall(params.window), state.value - self._value_before
            self._share.compare(fall, rise, params.pays * state.gap)
        self._value_before = state.value

    def _knots_are_in_the_way(self) -> bool:
        """Whether the bound has settled on these knots, and their error counts in the gap."""
        state, relaxation = self._state, self._state.relaxation
        settled = (
            relaxation.steps >= relaxation.restarted_at + 3 and relaxation.drift < state.knot_error
        )
        least = max(_finest_error(state) * 1.5, state.gap / state.params.knots.refine_at)
        return settled and state.knot_error > least

    def _restart(self) -> None:
        """The first relaxation, or one with more knots than the last."""
        state, params, problem = self._state, self._params, self._state.problem
        assert state.dual is not None
        assignment, prices = state.draft.on(state.all_pairs), state.dual.prices
        if state.relaxation.method is not None:
            state.relaxation.method = None  # frees its memory first
            finer = state.knot_error / state.params.knots.refine_by
            state.knot_error = max(finer, _finest_error(state))
            prices = prices.moved_to(_knots(state, partner_worth(problem, assignment)))
            penalty = params.refined_penalty
        else:
            if problem.has_equal_gains:  # the search has moved on since the first guess
                partner = partner_worth(problem, assignment)
                state.keep_prices(opening_dual(_knots(state, partner), partner, state.crew))
                prices = state.dual.prices
            penalty = params.penalty_for(state.value, state.dual.bound)
        at = nearest_knots(prices.slots, assignment, state.crew)
        del assignment
        own = state.run, state.crew, state.params.relaxation_for(problem.num_pairs)
        state.relaxation.restart(
            AugmentedLagrangian(*own, at, prices, state.value, state.gap, penalty)
        )


class Prove:
    """A turn for the exact models of the components that fit."""

    def __init__(self, state: SlotState, method: str) -> None:
        self._state, self._method, self._params = state, method, state.params.proofs
        self._next_turn = 0.0  # in the work of the search

    def is_due(self, work_left: float) -> bool:
        state, params, pairs = self._state, self._params, self._state.problem.num_pairs
        if state.relaxation.steps < params.first_step or state.search_work < self._next_turn:
            return False
        allowance = params.allowance(self._method, state.search_work)
        return pairs <= params.largest_batch or bool(params.work_needed(pairs) <= allowance)

    def advance(self, work_left: float) -> None:
        state, searched = self._state, self._state.search_work
        assert state.dual is not None
        proofs = state.proofs = state.proofs or Proofs(state.run, self._method, self._params)
        before = proofs.work
        better = proofs.turn(state.draft.on(state.all_pairs), state.dual, searched)
        self._next_turn = searched + max(searched, proofs.work - before) / 2
        if better is not None:
            state.adopt(state.all_pairs, better)
