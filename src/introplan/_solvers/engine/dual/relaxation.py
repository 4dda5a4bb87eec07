"""A relaxation as the steps see it: its method, and how its bound has moved."""

import math
from dataclasses import dataclass, field

from introplan._solvers.engine.dual.augmented_lagrangian import AugmentedLagrangian
from introplan._solvers.engine.slot_model.prices import DualSolution
from introplan._support.threads import Crew


@dataclass(eq=False)
class Relaxation:
    method: AugmentedLagrangian | None = None
    bounds: list[float] = field(default_factory=list)  # one per step
    restarted_at: int = 0  # the step from which `method` has been at work
    step_work: float = 0.0  # of the last step
    work: float = 0.0

    @property
    def steps(self) -> int:
        return len(self.bounds)

    @property
    def drift(self) -> float:
        """How far the last step moved the bound, for as long as the prices have not settled."""
        own = self.bounds[self.restarted_at :]
        if len(own) < 2:
            return math.inf
        if len(own) < 4:
            return abs(own[-2] - own[-1])
        if own[-1] > own[-2]:  # a swing: the step before it still counts for a little
            return max(min(own[:-2]) - own[-2], 0.0) / 4
        return max(min(own[:-1]) - own[-1], 0.0)

    def fall(self, steps: int) -> float:
        """Of the best bound, over the last steps."""
        before = min(self.bounds[:-steps], default=math.inf)
        return before - min(self.bounds[-steps:], default=0.0)

    def restart(self, method: AugmentedLagrangian) -> None:
        self.method, self.restarted_at = method, self.steps
        self.work += method.work

    def step(self, gap: float, crew: Crew) -> DualSolution:
        assert self.method is not None
        before = self.method.work
        dual = self.method.step(gap, crew)
        self.step_work = self.method.work - before
        self.work += self.step_work
        self.bounds.append(dual.bound)
        return dual
