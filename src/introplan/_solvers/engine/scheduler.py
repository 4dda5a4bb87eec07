"""The one scheduler. Each formulation gives it a state, and a list of steps that improve it.

Whether a step is due depends on counted work, so a run can be repeated. The clock has a say only
when the deadline is near.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from introplan._model.plan import StopReason
from introplan._solvers.common.supervisor import Stopped


class State(Protocol):
    """The best plan and the best prices so far. Another thread may read them at any moment."""

    @property
    def value(self) -> float: ...

    @property
    def bound(self) -> float: ...

    @property
    def work(self) -> float:
        """Done so far, in the units of `common.work`."""


class Step(Protocol):
    """It holds the state that it works on, and whatever it alone has to remember."""

    def is_due(self, work_left: float) -> bool: ...

    def advance(self, work_left: float) -> None:
        """Do a limited amount of work, and count it. May raise `Stopped` once time has run out."""


@dataclass(frozen=True)
class Only:
    """A step under a further condition. So one step can stand in the list at two priorities."""

    step: Step
    when: Callable[[], bool]

    def is_due(self, work_left: float) -> bool:
        return self.when() and self.step.is_due(work_left)

    def advance(self, work_left: float) -> None:
        self.step.advance(work_left)


class Share:
    """A step's share of some work. It follows what the step gains, against what the others do."""

    def __init__(self, usual: float, least: float, most: float) -> None:
        self._usual, self._least, self._most = usual, least, most
        self._share, self._due_from = usual, 0.0

    def is_due(self, work: float) -> bool:
        return work >= self._due_from

    def spend(self, own: float, work: float) -> None:
        """The step has just done `own` work, which brought the total to `work`."""
        self._due_from = work + own * (1 / self._share - 1)

    def compare(self, own: float, others: float, little: float) -> None:
        """By what each has gained with its share. Gains as `little` as this say nothing."""
        own = max(own, 0.0) / self._share + little * self._usual
        others = max(others, 0.0) / (1 - self._share) + little * (1 - self._usual)
        self._share = min(max((self._share + own / (own + others)) / 2, self._least), self._most)


class Ending(Protocol):
    """When to stop. A `Run` is one."""

    @property
    def work_limit(self) -> float: ...

    def reason_to_stop(self, value: float, bound: float, work: float) -> StopReason | None: ...


def run_steps(ending: Ending, state: State, steps: Sequence[Step]) -> StopReason:
    """Advance the first step that is due, again and again. "finished" means that none was."""
    while not (reason := ending.reason_to_stop(state.value, state.bound, state.work)):
        if not advance_one(steps, ending.work_limit - state.work):
            return "finished"
    return reason


def advance_one(steps: Sequence[Step], work_left: float) -> bool:
    """Whether any step was due."""
    step = next((step for step in steps if step.is_due(work_left)), None)
    if step is not None:
        with suppress(Stopped):
            step.advance(work_left)
    return step is not None
