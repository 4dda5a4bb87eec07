"""The fair aim in any market.

Two things take turns. The engine solves the problem that some weights on people give: its bound
is a bound on the geometric mean, and its plan says whose weight should rise. A search on the fair
figure itself then evens out that plan, or the best so far.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from introplan._model.aims import FairProof, per_person
from introplan._model.certificate import relative_gap
from introplan._model.plan import StopReason
from introplan._model.schedule import completed, within_limits
from introplan._solvers.aims.fair_tree import Enumeration
from introplan._solvers.aims.slot_chains import rearranged
from introplan._solvers.aims.timetable_chains import retimed
from introplan._solvers.aims.welfare import Welfare
from introplan._solvers.common.run import Run
from introplan._solvers.common.start import PriceGuess
from introplan._solvers.stages import Solution, Stages
from introplan._support.arrays import Floats, Ints, positions

_STEPS_PER_TURN = 4
# Step k moves a weight's logarithm by at most first / (1 + k / decay).
_FIRST_STEP, _STEP_DECAY = 0.45, 3
_STEP_SHARE, _SEARCH_SHARE, _TREE_SHARE = 0.15, 0.4, 0.7  # of the time and work left
_WIDEST_STEP_GAP = 0.01
_WORK_PER_SLOT, _LEAST_WORK = 2e-4, 1e-3  # of a search; the former at most, per turn so far
_MOST_SEARCH = 1.5  # times the work of a turn's steps
_TREE_WORK = 0.03  # times 3 for each turn
_PATIENCE, _PROGRESS = 12, 0.01  # it ends after so many turns that cut the gap by less than this


class FairSearch:
    """It holds a plan and a true bound at every moment. Orders are those of `welfare.problem`."""

    def __init__(
        self, stages: Stages, welfare: Welfare, total: Solution, seed: int, proves: bool
    ) -> None:
        self._stages, self._welfare = stages, welfare
        self._random = np.array([seed % 2**64], np.uint64)
        self._enumeration = Enumeration(welfare) if proves else None
        self.best: tuple[float, Ints] = (-math.inf, total.order)
        self.offer(total.order)
        # With equal weights the problem is that of the total.
        self._weights, self._last = np.full(welfare.problem.num_people, 0.5), total
        self.bound = welfare.bound(self._weights, total.certificate.bound)
        self.proof = FairProof(self._weights, total.certificate)
        self._steps, self._share, self._next_restart = 0, _STEP_SHARE, 0

    def standing(self) -> tuple[float, float]:
        return self.best[0], max(self.bound, self.best[0])

    def offer(self, order: Ints) -> None:
        """Among equally good orders, the earlier one stays."""
        value = self._welfare.mean(self._welfare.amounts(order))
        if value > self.best[0] * (1 + 1e-12):
            self.best = value, order

    def prefer(self, start: Ints) -> None:
        """Offer an order that may break the limits, and let it win a tie."""
        self.best, (_, earlier) = (-math.inf, start), self.best
        problem = self._welfare.problem
        self.offer(within_limits(problem, completed(problem, start)))
        self.offer(earlier)

    def improve(self) -> StopReason:
        gaps: list[float] = []
        while not self._reason():
            work = self._stages.work_done
            for _ in range(_STEPS_PER_TURN):
                if not self._reason() and self._share < 1:
                    self._step()
            if self._reason():
                break
            self._search(len(gaps) + 1, self._stages.work_done - work)
            gaps.append(self._gap())
            if len(gaps) > _PATIENCE and gaps[-1] > (1 - _PROGRESS) * gaps[-1 - _PATIENCE]:
                break
        return self._reason() or "finished"

    def _gap(self) -> float:
        return relative_gap(*self.standing())

    def _reason(self) -> StopReason | None:
        if self.proof.closed_by or self._gap() <= self._stages.gap:
            return "gap"
        return self._stages.reason_to_skip()

    def _step(self) -> None:
        """A subgradient step on the logarithms of the weights, and a solve with them."""
        welfare, last = self._welfare, self._last
        amounts = welfare.amounts(last.order)
        if self._steps:
            step = _FIRST_STEP / (1 + self._steps / _STEP_DECAY)
            weights = self._weights * np.exp(step * np.maximum(1 - self._weights * amounts, -1.0))
        else:  # halfway to making up for what the plan for the total gives each person
            weights = 1 / np.sqrt(amounts) / math.sqrt(welfare.mean(amounts))
        weights /= (weights * amounts)[welfare.counts].mean()
        problem = welfare.weighted(weights)
        gap = min(self._gap() / (6 + self._steps / 2), _WIDEST_STEP_GAP)
        prices = _rescaled(last, problem.gain)
        found = self._stages.solve(problem, self._share, last.order, prices=prices, gap=gap)
        self._weights, self._last, self._steps = weights, found, self._steps + 1
        self.offer(found.order)
        if (bound := welfare.bound(weights, found.certificate.bound)) < self.bound:
            self.bound, self.proof = bound, FairProof(weights, found.certificate)
        # A solve that is cut short proves little, so the next one gets more of what is left.
        self._share *= 2 if found.reason in ("time_limit", "work_limit") else 1

    def _search(self, turn: int, engine_work: float) -> None:
        problem = self._welfare.problem
        guess = PriceGuess.of(self._last.certificate)
        people = np.repeat(np.arange(problem.num_people), problem.degree)
        price = guess.at(people, positions(problem.degree))
        # The weights settle within a few turns, and the search then gains more than they do.
        work = max(engine_work * min(turn / 2, _MOST_SEARCH), _LEAST_WORK)
        work = min(work, turn * _WORK_PER_SLOT * (np.count_nonzero(problem.stay) + 1))

        def anneal(run: Run, start: Ints) -> StopReason:
            if problem.rounds is None and problem.budget is None:
                order = rearranged(run, self._welfare, start, price, self._gap(), self._random)
            else:
                order = retimed(run, self._welfare, start, self._gap(), self._random)
            self.offer(within_limits(problem, completed(problem, order)))
            return run.reason_to_stop(0.0, math.inf, sum(run.spent)) or "finished"

        def enumerate_all(run: Run) -> StopReason:
            assert self._enumeration is not None
            order, is_proved = self._enumeration.search(
                run, self.best[1], self._weights, price, guess.budget
            )
            self.offer(within_limits(problem, completed(problem, order)))
            bound = self.best[0] * math.exp(self._enumeration.tolerance)
            if is_proved and bound < self.bound:
                # In this order, since a caller who has stopped waiting may be reading them.
                self.proof = replace(self.proof, closed_by="enumeration")
                self.bound = bound
            return "finished"

        if self._share < 1 and turn >= self._next_restart:
            before = self.best[0]
            self._stages.run(partial(anneal, start=self._last.order), problem, _SEARCH_SHARE, work)
            # Each restart from the engine's plan that brings nothing makes the next one wait.
            self._next_restart = turn + (1 if self.best[0] > before else turn // 2 + 1)
        if self._enumeration and self._enumeration.is_possible and not self._reason():
            self._stages.run(enumerate_all, problem, _TREE_SHARE, _TREE_WORK * 3 ** min(turn, 7))
        if not self._reason():
            # Once too little is left for a step, the rest goes to the best plan.
            limits = (_SEARCH_SHARE, work) if self._share < 1 else (1.0, math.inf)
            self._stages.run(partial(anneal, start=self.best[1]), problem, *limits)


def _rescaled(last: Solution, gain: Floats) -> PriceGuess:
    """Each person's prices, times what the new gains do to the worth of their pairs."""
    problem, order, certificate = last.problem, last.order, last.certificate
    ends, presence = problem.ends.take(order, axis=0), problem.presence(order)
    old, new = (
        per_person(ends, own[order] * presence, problem.num_people) for own in (problem.gain, gain)
    )
    usual = float(new.sum() / old.sum()) if old.any() else 1.0
    factor = np.divide(new, old, out=np.full(len(old), usual), where=old > 0)
    by_round = certificate.by_round
    if by_round is not None:
        cells = by_round.prices * factor[by_round.people].repeat(by_round.priced.sum(axis=1))
        by_round = replace(
            by_round,
            prices=cells,
            set_prices=usual * by_round.set_prices,
            link_prices=factor[by_round.links[:, 0]] * by_round.link_prices,
        )
    rescaled = replace(
        certificate,
        prices=certificate.prices * factor.repeat(certificate.priced),
        set_prices=usual * certificate.set_prices,
        budget_price=usual * certificate.budget_price,
        by_round=by_round,
    )
    return PriceGuess.of(rescaled)
