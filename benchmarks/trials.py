"""One timed run of one solver, in a form that is the same for introplan and its peers."""

import json
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import numpy as np

from benchmarks import graphs, workloads
from benchmarks.page import duration, megabytes, percent
from benchmarks.processes import command
from introplan import LimitError, Market, solve
from introplan._model.certificate import OPTIMAL_GAP, relative_gap
from introplan._model.plan import PlanData
from introplan._model.problem import Limits
from introplan._support.arrays import Ints
from introplan._support.clock import now
from introplan._support.options import thread_count

CORES = thread_count(None)
LEAVES = (0.7, 0.2)

_TRACE_STEP = 1.15  # each point of a trace is at least this much later than the one before

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True)
class Trial:
    """A run with no result has the value 0 and the gap 100%, so it misses every target."""

    ended: str  # a stop reason, or "too large", "not installed" or "failed"
    seconds: float = 0.0
    value: float = 0.0
    bound: float | None = None
    trace: list[list[float]] = field(default_factory=list)  # seconds, value, bound
    command_seconds: float = 0.0
    peak_bytes: int = 0
    pairs: int = 0

    @property
    def ran(self) -> bool:
        return self.ended not in ("too large", "not installed", "failed")

    @property
    def gap(self) -> float:
        return 1.0 if self.bound is None else relative_gap(self.value, self.bound)

    @property
    def proved(self) -> bool:
        return self.gap <= OPTIMAL_GAP

    def on_time(self, time_limit: float) -> bool:
        return self.ran and self.seconds <= allowed_seconds(time_limit)

    def outcome(self) -> str:
        """The time to a proof, or else how far the run got."""
        if not self.ran:
            return self.ended
        if self.proved:
            return duration(self.seconds)
        reached = f"gap {percent(self.gap)}" if self.value else "no plan"
        return f"{reached} after {duration(self.seconds)}"

    def against(self, ours: "Trial") -> str:
        """A rival's value against ours, and its time."""
        if not self.ran or not ours.value:
            return "" if self.ran else self.ended
        cut_short = ", cut short" * (self.ended == "time_limit")
        return f"{percent(self.value / ours.value - 1, '+')} in {duration(self.seconds)}{cut_short}"

    def summary(self) -> str:
        """For whoever watches a run."""
        if not self.ran:
            return self.ended
        gap = "" if self.bound is None else f", gap {percent(self.gap)}"
        memory = f", {megabytes(self.peak_bytes)}" * bool(self.peak_bytes)
        return f"{self.value:.7g}{gap} in {duration(self.seconds)}{memory}"


def allowed_seconds(time_limit: float) -> float:
    return 1.1 * time_limit + 0.5


def contained(run: Callable[_Arguments, Trial]) -> Callable[_Arguments, Trial]:
    """A run that fails becomes a row that says so, and the other runs go on."""

    @wraps(run)
    def attempt(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Trial:
        try:
            return run(*arguments, **options)
        except LimitError:
            return Trial("too large")
        except Exception:
            traceback.print_exc()
            return Trial("failed")

    return attempt


@contained
def solved(
    market: Market,
    time_limit: float,
    *,
    traced: bool = False,
    progress: Callable[[float, float, float], None] | None = None,
    **options: Any,
) -> Trial:
    """Run `solve` in this process, and check that the plan keeps to its limits."""
    trace: list[list[float]] = []

    def note(seconds: float, value: float, bound: float) -> None:
        if not trace or seconds >= trace[-1][0] * _TRACE_STEP:
            trace.append([round(seconds, 3), float(f"{value:.9g}"), float(f"{bound:.9g}")])
        if progress:
            progress(seconds, value, bound)

    threads_before, started = set(threading.enumerate()), now()
    plan = solve(market, time_limit=time_limit, progress=note if traced else progress, **options)
    seconds = now() - started
    for thread in set(threading.enumerate()) - threads_before:
        if (
            thread.name == "introplan-solve"
        ):  # still inside HiGHS, on a core that the next run needs
            thread.join()
    check_limits(plan._data)
    return Trial(plan.stop_reason, seconds, plan.value, plan.bound, trace, pairs=market.num_pairs)


def in_turns(runs: Mapping[str, Callable[[], Trial]], times: int) -> dict[str, Trial]:
    """Each one's quickest of several runs. They take turns, since a machine's speed drifts."""
    tries = [{name: run() for name, run in runs.items()} for _ in range(times)]
    return {name: min((own[name] for own in tries), key=lambda t: t.seconds) for name in runs}


def check_limits(plan: PlanData) -> None:
    """A plan that broke a limit would look better than it is."""
    limits, times_sent = plan.limits, np.bincount(plan.pairs, minlength=plan.market.num_pairs)
    used = [
        ("one pair", times_sent.max(initial=0), 1),
        ("budget", len(plan.pairs), limits.budget),
        ("rounds", plan.round.max(initial=0), limits.rounds),
        ("one person", _most_at_one_person(plan, plan.pairs), limits.max_per_person),
    ]
    if limits.rounds is not None and limits.per_round != "places":
        in_rounds = (plan.pairs[plan.round == number + 1] for number in range(limits.rounds))
        busiest = max((_most_at_one_person(plan, pairs) for pairs in in_rounds), default=0)
        used.append(("one round", busiest, limits.per_round))
    for name, count, most in used:
        if most is not None and count > most:
            raise AssertionError(f"{name}: the plan has {count} where {most} are allowed")
    if limits == Limits() and not times_sent.all():
        raise AssertionError("the plan does not hold every pair")


def _most_at_one_person(plan: PlanData, pairs: Ints) -> int:
    return int(np.bincount(plan.market.ends[pairs].ravel()).max(initial=0))


@contained
def solved_by_command(path: Path, *options: object) -> Trial:
    """Run `introplan solve --json` in a process of its own, and read all that it prints."""
    finished = command("solve", path, "--json", *options)
    # The figures come before the introductions, of which only the first megabyte is kept.
    plan = json.loads(finished.stdout.partition('"introductions"')[0].rstrip(", \n") + "}")
    trial = Trial(plan["stop_reason"], plan["seconds"], plan["value"], plan["bound"])
    trial = replace(trial, pairs=plan["num_pairs"])
    return replace(trial, command_seconds=finished.seconds, peak_bytes=finished.peak_bytes)


def logged(label: str, trial: Trial) -> Trial:
    print(f"{label}: {trial.outcome()}", file=sys.stderr)
    return trial


def load_kernels() -> None:
    weighted = workloads.platform(200, 10, 0).market()
    for rounds in (None, 3):
        solve(weighted, work_limit=0.05, rounds=rounds)


def warm_up() -> None:
    """Load or compile what each size of market and each method needs."""
    load_kernels()
    for market in (graphs.market(graphs.uniform(10, 20)), graphs.market(graphs.coauthors(120))):
        solve(market, work_limit=0.2)
    for method in ("matching", "enumerate", "ilp"):
        solve(graphs.market(graphs.star(3)), method=method)
