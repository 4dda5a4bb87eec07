"""The steps that raise the value, without a limit on rounds."""

from collections.abc import Callable

import numpy as np

from introplan._solvers.common import work as costs
from introplan._solvers.engine.dual.master import Master
from introplan._solvers.engine.dual.pricing import PricingTable, price_pairs
from introplan._solvers.engine.params import grown
from introplan._solvers.engine.primal import matching_start
from introplan._solvers.engine.primal.guide import Guide
from introplan._solvers.engine.primal.local_search import Search
from introplan._solvers.engine.primal.opening import opening_assignment
from introplan._solvers.engine.primal.rounding import rounded
from introplan._solvers.engine.primal.shortlist import Draft, Shortlist
from introplan._solvers.engine.scheduler import Share
from introplan._solvers.engine.slots.state import SlotState
from introplan._support.arrays import Ints
from introplan._support.threads import ALONE, Crew


class Open:
    """Once: a better plan than a sort, to guess prices from. A good start makes that needless."""

    def __init__(self, state: SlotState) -> None:
        self._state = state

    def is_due(self, work_left: float) -> bool:
        return self._state.by_gain is not None

    def advance(self, work_left: float) -> None:
        state, by_gain = self._state, self._state.by_gain
        state.by_gain = None
        if not (state.has_good_start and state.run.prices):
            slots = opening_assignment(state.problem, state.run.expired, state.crew, by_gain)
            state.adopt(state.all_pairs, slots, blend=False)
            state.primal_work += costs.OPENING_PER_PAIR * state.problem.num_pairs


class Walk:
    """Ejection chains on each thread, steered by the prices."""

    def __init__(self, state: SlotState) -> None:
        self._state = state

    def pays(self) -> bool:
        """Whether it gains more than the relaxation would, and enough to matter."""
        state, relaxation = self._state, self._state.relaxation
        if relaxation.method is None:
            step_work = costs.GUESS_PER_PAIR * state.problem.num_pairs
            return state.search_rate * 4 * step_work > state.params.slots.urgent * state.gap
        gain = state.search_rate * relaxation.step_work
        return gain > max(relaxation.drift, state.params.slots.pays * state.gap)

    def is_due(self, work_left: float) -> bool:
        return True

    def advance(self, work_left: float) -> None:
        crew = self._state.crew
        self.prepared(crew, self._state.relaxation.step_work, work_left)[0]()

    def prepared(
        self, crew: Crew, work: float, work_left: float
    ) -> tuple[Callable[[], None], float]:
        """A walk that no longer reads the relaxation, and its work for each of the crew."""
        state, search, guide = self._state, self._state.search, self._state.guide
        work = min(max(work, search.least_work), work_left / crew.size)

        def walk() -> None:
            before = search.value
            search.walk(guide, crew, work, state.run.expired)
            state.keep_plan(Draft(state.shortlist, search.slot_of, search.value))
            state.primal_work += work * crew.size
            state.search_rate = (search.value - before) / (work * crew.size)

        return walk, work


def _focus(state: SlotState, master: Master) -> None:
    """Make sure that the shortlist holds the relaxation's core, and the best plan."""
    problem, params, old = state.problem, state.params.slots, state.shortlist
    if problem.num_pairs <= params.whole_up_to or (state.dives and old.pairs is None):
        return
    assert state.dual is not None
    assert state.relaxation.method is not None
    listed, least = master.members(), state.relaxation.method.least_value(state.gap)
    if state.dives > 1:  # the search will be long, and needs more to choose from
        if (old.place[listed] >= 0).all():
            return
        table = PricingTable.of(state.dual.prices, hulls=False)
        listed |= price_pairs(problem, table, np.inf, state.crew, params.markup)[0] > least
        listed |= old.place >= 0
    listed[state.draft.shortlist.numbers(np.flatnonzero(state.draft.worth() > least))] = True
    pays = 0 < np.count_nonzero(listed) <= params.whole_from_share * problem.num_pairs
    state.focus_on(Shortlist.of_flagged(problem, listed) if pays else state.all_pairs)
    state.primal_work += costs.SHORTLIST_PER_PAIR * state.shortlist.problem.num_pairs


def _rounded(state: SlotState, master: Master, crew: Crew) -> Ints:
    problem = state.shortlist.problem
    belief = master.beliefs(state.shortlist.place, problem.num_pairs)
    return rounded(problem, belief, state.run.expired, crew)


class Round:
    """Once, as soon as the prices are roughly right: the relaxation's shares, rounded."""

    def __init__(self, state: SlotState) -> None:
        self._state, self._done = state, False

    def is_due(self, work_left: float) -> bool:
        return not self._done and self._state.relaxation.method is not None

    def advance(self, work_left: float) -> None:
        state, self._done = self._state, True
        assert state.relaxation.method is not None
        master = state.relaxation.method.master
        _focus(state, master)
        state.adopt(state.shortlist, _rounded(state, master, state.crew), blend=False)
        state.primal_work += costs.ROUNDING_PER_PAIR * state.shortlist.problem.num_pairs


class Dive:
    """Drive the shares towards 0 and 1 before they are rounded. Each dive is slower than the last.

    Threads share one dive of a large relaxation, and otherwise make one each.
    """

    def __init__(self, state: SlotState) -> None:
        self._state, self._params = state, state.params.dive
        self._share = Share(*state.params.slots.dive_share)
        self._value_before = 0.0  # after the last dive

    def is_due(self, work_left: float) -> bool:
        state, relaxation = self._state, self._state.relaxation
        if relaxation.method is None or work_left < 2 * relaxation.step_work:
            return False
        return self._share.is_due(state.primal_work)

    def advance(self, work_left: float) -> None:
        state, params = self._state, self._params
        before, work_before = state.value, state.primal_work
        assert state.relaxation.method is not None
        passes = int(
            grown(params.first_passes, params.more_passes, state.dives, params.most_passes)
        )
        method = state.relaxation.method
        twins = method.for_dives(state.gap, params.markup, state.crew, several=state.dives > 0)
        _focus(state, twins[0])
        count = len(twins)
        guide, crew = state.guide if state.dives else None, state.crew if count == 1 else ALONE
        tasks = list(zip(twins, state.rng.spawn(count), strict=True))
        found = state.crew.map(lambda task: self._dive(*task, passes, guide, crew), tasks)
        for slots, work in found:
            state.adopt(state.shortlist, slots, blend=guide is not None or state.has_good_start)
            state.primal_work += work
        if state.dives:
            little = state.params.slots.pays * state.gap
            self._share.compare(state.value - before, before - self._value_before, little)
        else:
            state.search_rate = np.inf  # its rough edges are the quickest gain
        self._share.spend(state.primal_work - work_before, state.primal_work)
        self._value_before = state.value
        state.dives += 1

    def _dive(
        self, twin: Master, rng: np.random.Generator, passes: int, guide: Guide | None, crew: Crew
    ) -> tuple[Ints, float]:
        """Slots and the work done. With a `guide` they get a search of their own, or their rough
        edges would hide their good parts."""
        state, problem = self._state, self._state.shortlist.problem
        twin.dive(self._params, passes, rng)
        slots, work = _rounded(state, twin, crew), twin.work
        twin.cores.clear()
        work += costs.ROUNDING_PER_PAIR * problem.num_pairs + costs.DIVE_OVERHEAD
        if guide is None:
            return slots, work
        search, polish = (
            Search(problem, slots, int(rng.integers(2**62))),
            self._params.polish * work,
        )
        search.walk(guide, crew, polish / crew.size, state.run.expired)
        return Draft(state.shortlist, search.slot_of, search.value).assignment(), work + polish


class MatchEachRound:
    """A matching per round, which on even markets can be better than the search ever gets."""

    def __init__(self, state: SlotState) -> None:
        self._state = state
        self._largest, self._heaviest = True, not state.problem.has_equal_gains
        self._baseline = matching_start.Baseline(state.run)

    def is_due(self, work_left: float) -> bool:
        return self._choice(work_left) is not None

    def advance(self, work_left: float) -> None:
        state, find = self._state, self._choice(work_left)
        assert find is not None
        slots, work = find()
        state.primal_work += work
        if slots is not None and not state.run.expired():
            state.adopt(state.all_pairs, slots)

    def _choice(self, work_left: float) -> Callable[[], tuple[Ints | None, float]] | None:
        state, run = self._state, self._state.run
        if self._largest:
            self._largest = matching_start.suits(run, state.value, work_left)
            if self._largest:
                return self._find_largest
        if self._heaviest and state.dives > 1:  # it is slow, so dives go first
            self._heaviest = matching_start.suits_heaviest(run, state.bound, work_left)
            if self._heaviest and matching_start.heaviest_work(state.problem) < 2 * state.work:
                return self._find_heaviest
        if state.dives > 1 and self._baseline.is_due(state.work, work_left):
            return self._find_baseline
        return None

    def _find_largest(self) -> tuple[Ints | None, float]:
        self._largest, state = False, self._state
        return matching_start.matched_slots(state.run, state.draft.on(state.all_pairs))

    def _find_heaviest(self) -> tuple[Ints | None, float]:
        self._heaviest = False
        return matching_start.heaviest_slots(self._state.run)

    def _find_baseline(self) -> tuple[Ints | None, float]:
        order, work = self._baseline.order()
        return self._state.all_pairs.slots(order), work
