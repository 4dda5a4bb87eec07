"""Local search by workers that each improve a copy of the best assignment, and then merge."""

from collections.abc import Callable
from functools import partial

import numpy as np

from introplan._model.problem import Problem
from introplan._solvers.common.work import per_chain_step
from introplan._solvers.engine.primal.ejection_chains import (
    Assignment,
    Style,
    draw_starts,
    run_chains,
)
from introplan._solvers.engine.primal.guide import Guide
from introplan._solvers.engine.primal.partition_crossover import partition_crossover
from introplan._support.arrays import Floats, Ints
from introplan._support.threads import Crew

_SLICE = 50_000  # steps per kernel call
_LEAST_LEG, _LEAST_PAIRS = 10_000, 4_000  # steps between merges; pairs that a merge is charged for
_LEAST_DRAWS = 2_000  # starts for each listing of the reduced costs
_LEAST_LENGTH = 64  # that a chain may have, however small the problem
_CUTOFF_LEAN = 0.02  # under a budget, towards as many counted pairs as may be sent
_MOST_BARREN = 64  # merges without a rise, after which the workers restart in any case
_EXPLORATION, _MEMORY = 0.3, 0.9  # odds of any style against the mean; what a merge keeps of yields
_FIRST_STYLE = 1  # preferred until some style has paid
# From cold and short, for repairs, to hot and kicked, for leaving a local optimum. Each slice of a
# walk draws its own numbers around these.
_STYLES = (
    Style(temperature=0.04, noise=0.4, slack=1.0, kick=0.0, length=40, tries=3),
    Style(temperature=0.1, noise=0.3, slack=1.5, kick=0.0, length=200, tries=4),
    Style(temperature=0.1, noise=0.3, slack=1.5, kick=0.0, length=4000, tries=4),
    Style(temperature=0.6, noise=1.0, slack=5.0, kick=0.3, length=60, tries=4),
    Style(temperature=0.2, noise=0.0, slack=3.0, kick=0.8, length=100, tries=1),
    Style(temperature=0.4, noise=0.4, slack=3.0, kick=0.5, length=30, tries=2),
)


class Worker:
    """One thread's copy of the assignment, and its random numbers."""

    def __init__(self, best: Assignment, seed: np.random.SeedSequence) -> None:
        self.current = Assignment(best.slot_of.copy(), best.half_in.copy())
        self._rng = np.random.default_rng(seed)
        self._random = seed.generate_state(1, np.uint64).astype(np.uint64)
        self._trail = np.empty((2 * max(style.length for style in _STYLES), 2), np.int32)
        self.style: int | None = None  # of the walk since the last merge

    def walk(self, guide: Guide, odds: Floats, steps: int, expired: Callable[[], bool]) -> None:
        """Run chains from the pairs that lose most against their prices."""
        rng, count = self._rng, len(guide.gain)
        self.style = int(rng.choice(len(odds), p=odds))
        base = _STYLES[self.style]
        scratch = np.empty(count)
        steps = steps * 5 // (2 + base.tries)  # so that workers end together
        while steps > 0 and not expired():
            starts = np.empty(min(max(count // 4, _LEAST_DRAWS), steps), np.int32)
            draw_starts(guide, self.current, scratch, starts, self._random)
            steps -= count // 16  # what the listing costs
            while len(starts) and steps > 0 and not expired():
                style = base._replace(
                    temperature=base.temperature * 4 ** rng.uniform(-1, 1),
                    noise=base.noise * 3 ** rng.uniform(-1, 1),
                    slack=base.slack * 2 ** rng.uniform(-1, 1),
                    length=min(
                        int(base.length * 2 ** rng.uniform(-1, 1)), max(count // 8, _LEAST_LENGTH)
                    ),
                )
                chains, done = run_chains(
                    guide,
                    self.current,
                    starts,
                    min(steps, _SLICE),
                    style,
                    self._trail,
                    self._random,
                )
                starts, steps = starts[chains:], steps - done


class Search:
    """The workers, and the best assignment that they have found."""

    def __init__(self, problem: Problem, assignment: Ints, seed: int) -> None:
        self._problem = problem
        self._shared = Assignment.of(problem, assignment)
        self._best = self._shared.slot_of
        self._scratch = np.empty(problem.num_pairs, np.int32), np.empty(problem.num_pairs)
        self._barren = 0
        self._yield: Floats = np.zeros(len(_STYLES))  # each style's recent rise in value
        self._over_budget = False
        self._seeds = np.random.SeedSequence(seed)
        self.workers: list[Worker] = []
        self._step_work = per_chain_step(problem.num_pairs)
        self.least_work = max(problem.num_pairs, _LEAST_PAIRS) * self._step_work  # worth a merge
        self.value = 0.0
        self._score()

    @property
    def slot_of(self) -> Ints:
        """A copy of the best assignment: each half's place among all the slots."""
        return self._best.copy()

    def walk(self, guide: Guide, crew: Crew, work: float, expired: Callable[[], bool]) -> None:
        """Let a worker for each of the crew do `work`, with merges on the way."""
        while len(self.workers) < crew.size:
            self.workers.append(Worker(self._shared, self._seeds.spawn(1)[0]))
        legs = max(int(work / max(self.least_work, _LEAST_LEG * self._step_work)), 1)
        steps = int(work / legs / self._step_work)
        for _ in range(legs):
            leaning = self._leaning(guide)
            walk = partial(
                Worker.walk, guide=leaning, odds=self._odds(), steps=steps, expired=expired
            )
            crew.map(walk, self.workers[: crew.size])
            self._merge(leaning)
            if expired():
                return

    def _odds(self) -> Floats:
        """How likely each style is to be next: those that pay are favoured, and none is dropped."""
        odds: Floats = self._yield + _EXPLORATION * self._yield.mean() + 1e-8 * self.value + 1e-300
        if not self._yield.any():
            odds[_FIRST_STYLE] *= 10
        return odds / float(odds.sum())

    def _leaning(self, guide: Guide) -> Guide:
        """Under a budget, the cutoff leans so that about as many pairs count as may be sent."""
        return guide._replace(
            cutoff=guide.cutoff * (1 + (_CUTOFF_LEAN if self._over_budget else -_CUTOFF_LEAN))
        )

    def _merge(self, guide: Guide) -> None:
        """Partition crossover with every worker. Now and then they restart from the result."""
        rise = 0.0
        for worker in self.workers:
            if worker.style is not None:
                own = partition_crossover(guide, self._shared, worker.current, *self._scratch)
                self._yield *= _MEMORY
                self._yield[worker.style] += (own - self._yield[worker.style]) / 2
                rise, worker.style = rise + own, None
        # Workers that find nothing are left to wander, for 1, 2, 4 ... merges.
        self._barren = 0 if rise > 1e-10 * self.value else (self._barren + 1) % _MOST_BARREN
        if self._barren & (self._barren - 1) == 0:
            self._restart_workers()
        if self._problem.budget is None:
            self.value += rise
        else:
            self._score(guide.cutoff)

    def adopt(self, guide: Guide, assignment: Ints) -> None:
        """Take in an assignment that was found elsewhere."""
        other = Assignment.of(self._problem, assignment)
        if self._problem.budget is None:
            partition_crossover(guide, self._shared, other, *self._scratch)
        else:
            self._shared = other
        self._restart_workers()
        self._score()

    def _restart_workers(self) -> None:
        for worker in self.workers:
            np.copyto(worker.current.slot_of, self._shared.slot_of)
            np.copyto(worker.current.half_in, self._shared.half_in)

    def _score(self, cutoff: float = 0.0) -> None:
        problem, slot_of = self._problem, self._shared.slot_of
        worth = problem.gain * problem.stay[slot_of[::2]] * problem.stay[slot_of[1::2]]
        value = problem.within_budget(worth)
        if problem.budget is None:
            self.value = value
            return
        self._over_budget = int(np.count_nonzero(worth > cutoff)) > problem.budget
        if value >= self.value:
            self.value, self._best = value, slot_of.copy()
