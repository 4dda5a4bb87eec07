"""A solve may run its method several times. These stages share one time limit and work limit."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from introplan._model.certificate import Certificate, degree_certificate
from introplan._model.plan import StopReason
from introplan._model.problem import Problem
from introplan._solvers.common.greedy import simple_orders
from introplan._solvers.common.run import Method, Run, Settings
from introplan._solvers.common.start import PriceGuess
from introplan._solvers.common.supervisor import TICK, Overdue, Stopped, supervise
from introplan._support.arrays import Floats, Ints
from introplan._support.clock import now

Progress = Callable[[float, float, float], None]
# From a stage's own value and bound, those that `progress` is shown.
Shown = Callable[[float, float], tuple[float, float]]

# How long a method's last step is waited for. With the scoring, a solve then ends within 10% of its
# limit plus half a second.
_LATE_SECONDS, _LATE_SHARE = 0.2, 0.05
_CUT_SHORT = ("time_limit", "interrupted")
_LATE_AFTER_CANCEL = 1.0  # seconds: nobody planned for this stop


@dataclass(frozen=True, eq=False)
class Solution:
    """An order within the limits of a problem, and a true bound."""

    problem: Problem
    order: Ints
    value: float
    certificate: Certificate
    reason: StopReason


class Stages:
    def __init__(
        self,
        method: Method,
        settings: Settings,
        started: float,
        seconds: float,
        progress: Progress | None,
        cancel: threading.Event | None,
    ) -> None:
        self._settings, self.gap = settings, settings.gap
        self._method, self._progress, self._cancel = method, progress, cancel
        self._started, self._deadline = started, started + seconds
        self._work_limit = math.inf if settings.work_limit is None else settings.work_limit
        self.work_done = 0.0
        self._kept_seconds = self._kept_work = 0.0
        self.shown: Shown = lambda value, bound: (value, bound)
        self._shown_at = started
        self.interrupted = False  # by `cancel` or by Ctrl-C
        self.ctrl_c = False

    def keep_back(self, share: float) -> None:
        """Leave this share of what remains for a later stage; 0 gives it back."""
        left = self._deadline - now(), self._work_limit - self.work_done
        self._kept_seconds, self._kept_work = (
            share * max(amount, 0.0) if amount < math.inf else 0.0 for amount in left
        )

    def reason_to_skip(self) -> StopReason | None:
        """Why a further stage could do nothing."""
        self.interrupted |= self._cancel is not None and self._cancel.is_set()
        if self.interrupted:
            return "interrupted"
        if self.work_done >= self._work_limit - self._kept_work:
            return "work_limit"
        return "time_limit" if now() >= self._deadline - self._kept_seconds else None

    def solve(
        self,
        problem: Problem,
        share: float = 1.0,
        start: Ints | None = None,
        certificate: Certificate | None = None,
        *,
        prices: PriceGuess | None = None,
        most_work: float = math.inf,
        gap: float | None = None,
    ) -> Solution:
        """Run the method on this share of the time and the work that remain.

        The result is no worse than the order `start`, and its bound no worse than `certificate`.
        `prices` may come from any problem of the same people, such as one with other gains.
        """
        settings = replace(self._settings, gap=self.gap if gap is None else gap)
        run = Run(problem, settings, math.inf, degree_certificate(problem), prices=prices)
        if certificate is not None:
            run.prove(certificate)
        if start is not None:
            run.offer_completed(start)
        reason = self.reason_to_skip()
        if start is None or not reason:
            reason = self._supervised(run, share, most_work)
        run.hand_in()  # however late: that is better than a worse plan
        if run.order is None or (reason in _CUT_SHORT and run.underway is None):
            for simple in simple_orders(problem):
                run.offer(simple)
        run.underway = None
        order, value = run.best  # read once: a method that is overdue may still be offering
        assert order is not None
        return Solution(problem, order, value, run.certificate, reason)

    def again(
        self, last: Solution, gain: Floats, share: float = 1.0, *, gap: float | None = None
    ) -> Solution:
        """The same problem with other gains, from the last solution's order and prices."""
        problem, prices = replace(last.problem, gain=gain), PriceGuess.of(last.certificate)
        return self.solve(problem, share, last.order, prices=prices, gap=gap)

    def run(
        self, method: Method, problem: Problem, share: float = 1.0, most_work: float = math.inf
    ) -> StopReason:
        """A stage with a method of the caller's, which keeps its own results."""
        no_prices = Certificate(math.inf, np.zeros(problem.num_people, np.int64), np.zeros(0))
        run = Run(problem, self._settings, math.inf, no_prices)
        return self.reason_to_skip() or self._supervised(run, share, most_work, method)

    def _supervised(
        self, run: Run, share: float, most_work: float, method: Method | None = None
    ) -> StopReason:
        began = now()
        seconds = share * (self._deadline - self._kept_seconds - began)
        run.deadline = began + seconds
        work = min(share * (self._work_limit - self._kept_work - self.work_done), most_work)
        work = max(work, 0.0)
        run.settings = replace(run.settings, work_limit=work if work < math.inf else None)
        last_moment = run.deadline + _LATE_SECONDS + _LATE_SHARE * max(seconds, 0.0)

        def watch() -> None:
            if self._cancel is not None and self._cancel.is_set():
                raise Stopped
            if now() > last_moment:
                raise Overdue
            self._show(run)

        if self.interrupted:
            run.cancelled.set()
        try:
            reason = supervise(
                partial(method or self._method, run),
                run.cancelled,
                watch,
                _LATE_AFTER_CANCEL,
            )
            # A stage shorter than a tick is never watched, and a solve may have nothing but those.
            if now() - self._shown_at >= TICK:
                self._show(run)
        except Overdue:
            return "time_limit"
        except (Stopped, KeyboardInterrupt) as error:
            self.interrupted, self.ctrl_c = True, isinstance(error, KeyboardInterrupt)
            return "interrupted"
        finally:
            run.cancelled.set()  # for tasks that the method left behind
        # A stage counts for no more than its share, so that an overrun leaves the next one its own.
        self.work_done += work if reason == "work_limit" else min(sum(run.spent), work)
        return reason

    def _show(self, run: Run) -> None:
        self._shown_at = now()
        if self._progress:
            self._progress(self._shown_at - self._started, *self.shown(*run.standing()))
