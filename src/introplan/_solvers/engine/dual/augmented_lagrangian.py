"""Solve the slot model's linear relaxation roughly, at any size, for prices and a guide.

The method is an augmented Lagrangian with column generation. A step shifts shares among a few
columns per pair, which moves the prices. Only a *core* of pairs takes part in that. Then the step
prices every pair, for a true bound and the next core.
"""

import math

import numpy as np

from introplan._solvers.common import work as costs
from introplan._solvers.common.run import Run
from introplan._solvers.engine.cuts.odd_sets import TILT, violated_sets
from introplan._solvers.engine.dual.master import Master
from introplan._solvers.engine.dual.pricing import PricingTable, price_pairs
from introplan._solvers.engine.params import RelaxationParams, grown
from introplan._solvers.engine.slot_model.prices import DualSolution, Prices
from introplan._support.allocator import return_free_blocks
from introplan._support.arrays import Floats, Ints
from introplan._support.threads import ALONE, Crew


class AugmentedLagrangian:
    """Its methods raise `Stopped` when time runs out, and it is then of no more use."""

    def __init__(
        self,
        run: Run,
        crew: Crew,
        params: RelaxationParams,
        at: Ints,
        first: Prices,
        value: float,
        gap: float,
        penalty: float,
    ) -> None:
        """Start with each pair in its two slots `at`, and from the prices `first`.

        `value` is that of the best plan. The further the prices have to go, the higher the first
        `penalty` should be, up to 1.
        """
        self._params, self._problem, self._crew = params, first.slots.problem, crew
        self._value, self._asked_gap = value, min(run.settings.gap, params.widest_gap)
        self._spare_memory()
        least, seed = self.least_value(gap), run.settings.seed
        self.master = Master(first, at, least, params, crew, seed, run.expired)
        self.steps = 0
        self._penalty, self._fall = penalty, params.quick_fall
        self._idle = np.zeros(len(first.sets), np.int64)  # per odd set, steps without a price
        self._seeks_sets = False
        self.dual: DualSolution | None = None  # of the last step
        self._renew_core(self.master, first, gap, 1 + params.first_markup * penalty)

    @property
    def work(self) -> float:
        return self.master.work

    def step(self, gap: float, crew: Crew) -> DualSolution:
        """One more try at better prices. `gap` is about how far off they still are."""
        self._use(crew)
        params, last = self._params, self.dual.bound if self.dual else math.inf
        passes = grown(params.first_passes, params.more_passes, self.steps, params.most_passes)
        self.steps += 1
        prices = self.master.sweep(self._penalty, int(passes))
        self._cycle_penalty(gap)
        if self.steps >= params.first_links:
            self.master.renew_links()
        if self._seeks_sets:
            self._renew_sets()
        surplus = self._renew_core(self.master, prices, gap)
        self.dual = DualSolution(prices, surplus, prices.bound(surplus, self._problem.budget))
        self._follow(last, self.dual.bound, gap)
        return self.dual

    def _follow(self, last: float, bound: float, gap: float) -> None:
        """Choose the next step's means by how the bound has moved."""
        params = self._params
        if self._fall == params.quick_fall and bound < last < math.inf:
            # Prices that are still on the move would only creep under a low penalty.
            moving = params.penalty_for_fall * math.sqrt(1 - bound / last)
            self._penalty = min(max(self._penalty, moving), self._penalty / self._fall)
        slow = params.slow_fall_of_gap * min(gap, params.slow_from_gap * self._value)
        if self.steps >= params.first_sets and abs(last - bound) < slow:
            self.master.least_scale = params.later_least_scale
            # On two sides, the rows of the slots imply every odd set.
            self._seeks_sets = not self._problem.has_two_sides

    def for_dives(self, gap: float, markup: float, crew: Crew, several: bool) -> list[Master]:
        """Copies of the master. Whole shares need more pairs to choose from than split ones.

        The crew share one. If it is too small for that and `several` are wanted, each gets one.
        """
        assert self.dual is not None
        self._spare_memory()
        self._use(crew)
        twins = [self.master.copy()]
        self._renew_core(twins[0], self.dual.prices, gap, markup)
        if several and self.master.is_small and crew.size > 1:
            twins[0].crew = ALONE
            twins += [twins[0].with_own_cores() for _ in range(crew.size - 1)]
        self._spare_memory()
        return twins

    def _use(self, crew: Crew) -> None:
        self._crew, self.master.crew = crew, crew.at_most(self.master.threads)

    def _spare_memory(self) -> None:
        if self._problem.num_pairs >= self._params.spare_memory_from:
            return_free_blocks()

    def _cycle_penalty(self, gap: float) -> None:
        params = self._params
        self._penalty *= self._fall
        low = params.low_per_gap * gap / self.master.value
        low = min(max(low, params.lowest_penalty), params.low_penalty)
        if self._penalty < low:
            self._penalty = min(params.high_penalty, params.widest_cycle * low)
            self._fall = params.slow_fall

    def least_value(self, gap: float) -> float:
        """A column or a surplus that is worth no more than this is ignored."""
        params = self._params
        aim = max(min(gap, params.steady_gap * self._value), self._asked_gap * self._value)
        return params.ignored_gap * aim / max(self._problem.num_pairs, params.ignored_from)

    def _renew_core(
        self, master: Master, prices: Prices, gap: float, markup: float = 1.0
    ) -> Floats:
        """Returns each pair's surplus, if its gain is marked up so."""
        problem, least = self._problem, self.least_value(gap)
        master.check_time()
        table = PricingTable.of(prices, hulls=False)
        surplus, best = price_pairs(problem, table, least, self._crew, markup)
        master.renew(table, surplus, best, least, self._penalty)
        master.work += costs.pricing(problem.num_pairs, prices.slots.rounds)
        return surplus

    def _renew_sets(self) -> None:
        """Add the odd sets that the shares violate, and drop those that have long had no price."""
        master, params = self.master, self._params
        _, pairing, share = master.support(1e-3)
        master.work += costs.SEPARATION_PER_COLUMN * len(share)
        tilt = TILT * (self.steps % 2)
        found = violated_sets(master.slots, pairing, share, params.violation, tilt)
        found = found.without(master.sets)
        is_priced = master.set_rewards > 1e-6 * master.value / len(master.slots)
        idle = np.where(is_priced, 0, self._idle + 1)
        kept = idle < params.idle_steps
        master.replace_sets(kept, found)
        self._idle = np.concatenate([idle[kept], np.zeros(len(found), np.int64)])
