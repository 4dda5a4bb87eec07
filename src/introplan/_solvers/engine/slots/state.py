"""The best plan and the best prices, without a limit on rounds."""

import math

import numpy as np

from introplan._model.certificate import Certificate
from introplan._model.plan import StopReason
from introplan._solvers.common import work as costs
from introplan._solvers.common.greedy import gain_order
from introplan._solvers.common.run import Run
from introplan._solvers.engine.dual.relaxation import Relaxation
from introplan._solvers.engine.exact.proofs import Proofs
from introplan._solvers.engine.outcome import Outcome
from introplan._solvers.engine.params import Params
from introplan._solvers.engine.primal.guide import Guide
from introplan._solvers.engine.primal.local_search import Search
from introplan._solvers.engine.primal.shortlist import Draft, Shortlist
from introplan._solvers.engine.slot_model.prices import DualSolution
from introplan._support.arrays import Ints
from introplan._support.threads import ALONE, Crew


class SlotState:
    """`draft`, `dual` and `proofs` hold the results, and are replaced whole. So another thread may
    read `value`, `bound` and `outcome` at any moment. The rest is the steps' working material.
    """

    def __init__(self, run: Run, crew: Crew, params: Params) -> None:
        """Starts from the order by gain, or from `run.order` if that is better."""
        self.run, self.crew, self.params, self.problem = run, crew, params, run.problem
        self.rng = np.random.default_rng(run.settings.seed)
        self.shortlist = self.all_pairs = Shortlist.of_all(run.problem)
        self.by_gain: Ints | None
        self.draft: Draft
        (self.by_gain, self.draft), given = crew.run(self._sorted_by_gain, self._given)
        self.has_good_start = given is not None and run.value >= self.draft.value
        if self.has_good_start:
            self.draft = given
        self.dual: DualSolution | None = None
        self.proofs: Proofs | None = None
        self.relaxation = Relaxation()
        self.knot_error = 0.0  # about what the knots add to the bound
        self.primal_work = costs.SORTING_PER_PAIR * run.problem.num_pairs
        # A walk's gain per unit of work. With equal gains the first prices are often all but right.
        self.search_rate = math.inf if run.problem.has_equal_gains else 0.0
        self.dives = 0
        self._search: Search | None = None
        self._guide: tuple[DualSolution, Guide] | None = None

    def _sorted_by_gain(self) -> tuple[Ints, Draft]:
        slots = self.problem.slots_by_pair(gain_order(self.problem))
        return slots, Draft.of(self.all_pairs, slots)

    def _given(self) -> Draft | None:
        order = self.run.order
        return None if order is None else Draft.of(self.all_pairs, self.all_pairs.slots(order))

    @property
    def value(self) -> float:
        return self.draft.value

    @property
    def bound(self) -> float:
        dual, proofs = self.dual, self.proofs
        own = (
            math.inf
            if dual is None
            else min(proofs.bound(dual), dual.bound)
            if proofs
            else dual.bound
        )
        return min(own, self.run.certificate.bound)

    @property
    def gap(self) -> float:
        return max(self.bound - self.value, self.knot_error, 1e-13 * self.bound)

    @property
    def search_work(self) -> float:
        return self.primal_work + self.relaxation.work

    @property
    def work(self) -> float:
        return self.search_work + (self.proofs.work if self.proofs else 0.0)

    def certificate(self) -> Certificate:
        dual, proofs, given = self.dual, self.proofs, self.run.certificate
        if dual is None or (not proofs and given.bound <= dual.bound):
            return given
        own = proofs.certificate(dual) if proofs else dual.certificate()
        return min(given, own, key=lambda either: either.bound)

    def outcome(self, reason: StopReason, crew: Crew = ALONE) -> Outcome:
        draft = self.draft
        order, certificate = crew.run(draft.order, self.certificate)
        return Outcome(order, draft.value, certificate, reason, self.work)

    def release(self) -> None:
        """Free the working material."""
        self._search = self._guide = self.by_gain = self.relaxation.method = None

    def keep_prices(self, dual: DualSolution) -> None:
        if self.dual is None or dual.bound < self.dual.bound:
            self.dual = dual

    def keep_plan(self, draft: Draft) -> None:
        if draft.value > self.value:
            self.draft = draft

    @property
    def search(self) -> Search:
        """On the shortlist, and from the best plan."""
        if self._search is None:
            seed = int(self.rng.integers(2**62))
            self._search = Search(self.shortlist.problem, self.draft.on(self.shortlist), seed)
        return self._search

    @property
    def guide(self) -> Guide:
        """By the relaxation's last prices; or by the best, if a swing would mislead the search."""
        assert self.dual is not None
        method, dual = self.relaxation.method, self.dual
        if method and method.dual and method.dual.bound - dual.bound <= self.gap:
            dual = method.dual
        if self._guide is None or self._guide[0] is not dual:
            self._guide = favourites = None
            if method and method.master.slots is dual.prices.slots:
                random = self.rng.integers(2**63, size=1, dtype=np.uint64)
                favourites = method.master.favourites(self.shortlist.place, random)
            self._guide = dual, Guide.of(dual, self.shortlist, favourites)
            self.primal_work += costs.GUIDE_PER_PAIR * self.shortlist.problem.num_pairs
        return self._guide[1]

    def focus_on(self, shortlist: Shortlist) -> None:
        self.shortlist, self._search, self._guide = shortlist, None, None

    def adopt(self, shortlist: Shortlist, assignment: Ints, *, blend: bool = True) -> None:
        """Take in slots from outside the search. `blend` keeps the best parts of both plans."""
        draft = Draft.of(shortlist, assignment)
        if blend:
            search = self.search
            search.adopt(self.guide, draft.on(self.shortlist))
            self.keep_plan(Draft(self.shortlist, search.slot_of, search.value))
        if draft.value > self.value * (1 + 1e-12):
            self.draft, self._search = draft, None
