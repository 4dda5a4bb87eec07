"""The best plan and the best prices, under a limit on rounds.

Two relaxations give bounds. The one over cells knows about rounds, and steers the search. The
slot model knows only that rounds cap each person's introductions, but its odd sets and proofs are
stronger, and it costs no more for many rounds than for few.
"""

from dataclasses import replace

import numpy as np

from introplan._model.plan import StopReason
from introplan._model.schedule import within_limits
from introplan._solvers.common.greedy import gain_order, greedy_rounds
from introplan._solvers.common.run import Run
from introplan._solvers.engine.dual.relaxation import Relaxation
from introplan._solvers.engine.outcome import Outcome
from introplan._solvers.engine.params import Params
from introplan._solvers.engine.primal.matching_start import Baseline
from introplan._solvers.engine.rounds.cell_relaxation import cells_fit
from introplan._solvers.engine.rounds.proofs import RoundProofs
from introplan._solvers.engine.rounds.timetable import partition_crossover, tidied
from introplan._solvers.engine.slot_model.prices import DualSolution
from introplan._solvers.engine.slots.state import SlotState
from introplan._support.arrays import Ints
from introplan._support.threads import ALONE, Crew


class RoundState:
    """Another thread may read `value`, `bound` and `outcome` at any moment."""

    def __init__(self, run: Run, crew: Crew, params: Params) -> None:
        """Starts from the order by gain, or from `run.order` if that is better."""
        self.run, self.crew, self.params, self.problem = run, crew, params, run.problem
        problem, self.rng = run.problem, np.random.default_rng(run.settings.seed)
        # Fitting slots into rounds loses some value, so the slot model aims past the gap asked.
        closer = replace(run.settings, gap=run.settings.gap / 2)
        relaxed = replace(run, problem=replace(problem, rounds=None), settings=closer)
        self.slots: SlotState
        self.has_cells = cells_fit(problem)
        self.slots, order = crew.run(lambda: SlotState(relaxed, crew, params), self._by_gain)
        self.best: tuple[Ints, float] = order, problem.value(order)
        self.has_good_start = run.order is not None and run.value >= self.value
        if run.order is not None and self.has_good_start:
            order = tidied(problem, run.order)
            self.best = order, problem.value(order)
        self.baseline = Baseline(run)
        self.cells = Relaxation()
        self.cell_dual: DualSolution | None = None  # the best
        self.proofs: RoundProofs | None = None
        self.primal_work = 0.0
        self.annealings = self.dives = 0

    def _by_gain(self) -> Ints:
        problem, by_gain = self.problem, gain_order(self.problem)
        orders = within_limits(problem, by_gain), greedy_rounds(problem, by_gain)
        return max((tidied(problem, order) for order in orders), key=problem.value)

    @property
    def order(self) -> Ints:
        return self.best[0]

    @property
    def value(self) -> float:
        return self.best[1]

    @property
    def bound(self) -> float:
        return min(own.bound for own in (self.slots, self.cell_dual, self.proofs) if own)

    @property
    def gap(self) -> float:
        return max(self.bound - self.value, 1e-13 * self.bound)

    @property
    def search_work(self) -> float:
        return self.primal_work + self.slots.work + self.cells.work

    @property
    def work(self) -> float:
        return self.search_work + (self.proofs.work if self.proofs else 0.0)

    @property
    def steering(self) -> DualSolution:
        """The prices by round, once they are as good as the others."""
        cells, slots = self.cell_dual, self.slots.dual
        if cells and (slots is None or cells.bound - slots.bound < self.gap / 2):
            return cells
        assert slots is not None
        return slots

    def outcome(self, reason: StopReason, crew: Crew = ALONE) -> Outcome:
        (order, value), dual, proofs = self.best, self.cell_dual, self.proofs
        by_cells = dual is not None and dual.bound < self.slots.bound
        certificate = dual.certificate() if dual and by_cells else self.slots.certificate()
        if proofs and proofs.bound < certificate.bound * (1 - 1e-12):
            certificate = certificate.tightened(proofs.bound, "HiGHS")
        failed = reason == "finished" and proofs is not None and proofs.failed
        return Outcome(order, value, certificate, "solver_error" if failed else reason, self.work)

    def release(self) -> None:
        """Free the working material."""
        self.slots.release()
        self.cells.method = None

    def keep_prices(self, dual: DualSolution) -> None:
        if self.cell_dual is None or dual.bound < self.cell_dual.bound:
            self.cell_dual = dual

    def offer(self, order: Ints) -> None:
        """Keep the best parts of this order and of the best one. Ties go to the new one."""
        order = partition_crossover(self.problem, self.order, order)
        if (value := self.problem.value(order)) >= self.value * (1 - 1e-14):
            self.best = order, value
