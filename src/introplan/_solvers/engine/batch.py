"""Solve some whole components, with the formulation that suits their limits."""

from collections.abc import Callable

from introplan._solvers.common.run import Run
from introplan._solvers.engine.outcome import Outcome, Standing
from introplan._solvers.engine.params import TUNED, Params
from introplan._solvers.engine.rounds.plan_steps import match_if_quick
from introplan._solvers.engine.rounds.state import RoundState
from introplan._solvers.engine.rounds.steps import round_steps
from introplan._solvers.engine.scheduler import Step, run_steps
from introplan._solvers.engine.slots.state import SlotState
from introplan._solvers.engine.slots.steps import slot_steps
from introplan._support.allocator import return_free_blocks
from introplan._support.kernels import make_ready
from introplan._support.threads import Crew, Threads


def solve_batch(
    run: Run,
    method: str,
    publish: Callable[[Standing], None] | None = None,
    params: Params = TUNED,
) -> Outcome:
    """A step may overrun the deadline, so `publish` gets the state as soon as it holds a plan."""
    make_ready()
    threads = run.settings.threads
    # No spare thread: one that has slept is often woken on the core that is busy.
    with Threads(max(threads - 1, 1)) as pool:
        crew = Crew(pool, threads)
        state: SlotState | RoundState
        steps: list[Step]
        if run.problem.rounds is None:
            state = SlotState(run, crew, params)
            steps = slot_steps(state, method)
        else:
            state = RoundState(run, crew, params)
            steps = round_steps(state, method)
        if publish:
            publish(state)
        reason = run_steps(run, state, steps)
        if reason == "gap" and isinstance(state, RoundState):
            match_if_quick(state)
        steps.clear()
        state.release()
        if run.problem.num_pairs >= params.relaxation.spare_memory_from:
            return_free_blocks()  # the order is finished on a thread with a heap of its own
        return state.outcome(reason, crew)
