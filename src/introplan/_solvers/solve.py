"""Check the options, pick a method, and turn what its stages found into a plan."""

import threading
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from introplan._model.certificate import Certificate
from introplan._model.market import MarketData
from introplan._model.plan import PlanData
from introplan._model.problem import Limits, Problem
from introplan._model.schedule import within_limits
from introplan._solvers.baselines import BASELINES
from introplan._solvers.common.request import Request
from introplan._solvers.common.run import Method, Settings
from introplan._solvers.common.start import Start
from introplan._solvers.enough import fewest
from introplan._solvers.light_pairs import with_light_pairs_planned
from introplan._solvers.pins import Pins, with_budget
from introplan._solvers.stages import Progress, Solution, Stages
from introplan._solvers.ties import with_start_kept
from introplan._support import notices
from introplan._support.arrays import Ints
from introplan._support.clock import now
from introplan._support.errors import InputError, Interrupted, LimitError, suggestion
from introplan._support.option_names import option
from introplan._support.options import (
    DEFAULT_TIME_LIMIT,
    METHODS,
    amount,
    seconds,
    thread_count,
    whole_number,
)
from introplan._support.remedies import Remedy

__all__ = ["Progress", "Start", "solve", "stages_for"]

# Shares of the time and the work. The plan without pins starts from the plan with them, and only
# its value is used, so it needs less.
_WITHOUT_PINS, _BEFORE_ENOUGH = 0.3, 0.45
_OPTIMISERS = ("auto", "exact", "search", "enumerate")  # of markets with weights
_WIDE_GAP = 0.05  # a plan that the clock leaves further from its bound gets a warning
_ROUNDING = 1e-12  # relative error in a sum of values


def solve(
    market: MarketData,
    *,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 1e-6,
    seed: int = 0,
    threads: int | None = None,
    max_per_person: int | None = None,
    budget: int | None = None,
    rounds: int | None = None,
    per_round: int | Literal["places"] = 1,
    pinned: Ints | None = None,
    free_value: float | None = None,
    enough: float | None = None,
    start: Start | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> PlanData:
    """Returns the best plan so far once `cancel` is set; raises it in `Interrupted` after Ctrl-C.

    `pinned` are pair numbers, and `PinsPastLimits` says which cannot be sent. A `free_value`
    that is known already saves the solve without the pins. The plan is worth at least as much as
    the pins and then what the limits leave of the `start`.
    """
    started = now()
    allowed, settings = seconds(time_limit), _settings(gap, seed, threads, work_limit)
    asked = {"max_per_person": max_per_person, "budget": budget, "rounds": rounds}
    limits = Limits(
        per_round=_checked_per_round(per_round),
        **{name: whole_number(name, n) for name, n in asked.items() if n is not None},
    )
    enough = None if enough is None else _checked_share(enough)
    if start and method in BASELINES:
        raise InputError(
            f"{option('method', method)} cannot use {option('start')}. Use auto, exact or search."
        )
    problem = Problem.of(market, limits)
    pins = Pins.of(problem, np.array([] if pinned is None else pinned, np.int64))
    request = Request(market, limits, settings, pins.rest, len(pins.pairs) > 0, enough is not None)
    stages = Stages(
        _method(method, request, executor), settings, started, allowed, progress, cancel
    )
    compare = request.pinned and free_value is None and _takes(method, request, problem)

    stages.shown = lambda value, bound: (pins.value + value, pins.value + bound)
    stages.keep_back(_WITHOUT_PINS if compare else 0.0)
    order, prices = pins.left_of(start, problem) if start else (None, None)
    first = stages.solve(pins.rest, 1.0 if enough is None else _BEFORE_ENOUGH, order, prices=prices)

    def finished() -> PlanData:
        found, full_value = first, pins.value + first.value
        whole, within = problem, limits
        if enough is not None:
            found = fewest(stages, found, enough * full_value * (1 - _ROUNDING) - pins.value)
            count = len(pins.pairs) + len(found.order)
            whole, within = with_budget(problem, count), replace(limits, budget=count)
        # Later stages solve other problems, whose figures would mislead.
        standing = pins.value + found.value, pins.value + found.certificate.bound
        stages.shown = lambda value, bound: standing
        if order is not None:
            found = with_start_kept(stages, found, order)
        if method in _OPTIMISERS:
            weight = np.delete(market.weight, pins.pairs) if request.pinned else market.weight
            found = with_light_pairs_planned(stages, found, weight)
        free = free_value if request.pinned else None
        if compare:
            found, free = _compared_with_free(stages, whole, pins, found)
        plan = _scored(market, within, whole, pins, found, method)
        reason = "gap" if plan.gap <= settings.gap else plan.stop_reason
        return replace(
            plan,
            free_value=None if free is None else max(free, plan.value),
            enough=enough,
            full_value=None if enough is None else max(full_value, plan.value),
            stop_reason="interrupted" if stages.interrupted else reason,
            seconds=now() - started,
        )

    try:
        plan = finished()
    except KeyboardInterrupt:  # between stages; the second time, all of them are skipped
        if stages.ctrl_c:
            raise
        stages.interrupted = stages.ctrl_c = True
        plan = finished()
    if stages.ctrl_c:
        raise Interrupted(plan)
    if plan.stop_reason == "time_limit" and plan.gap > _WIDE_GAP:
        notices.warn(
            f"The time limit ended the search early: a plan could be worth up to "
            f"{plan.bound:,.6g}, and this one is {plan.gap:.0%} below that.",
            Remedy(f"Raise {option('time_limit')}.", "Allow more time", "time_limit"),
            code="wide-gap",
        )
    return plan


def stages_for(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 1e-6,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Stages:
    """The engine, for a caller that plans in several stages of its own. The clock starts now."""
    settings = _settings(gap, seed, threads, work_limit)
    engine = _engine(method, problem, executor)
    return Stages(engine, settings, now(), seconds(time_limit), progress, cancel)


def _settings(gap: float, seed: int, threads: int | None, work_limit: float | None) -> Settings:
    return Settings(
        gap=amount("gap", gap, most=1),
        seed=whole_number("seed", seed),
        threads=thread_count(threads),
        work_limit=None if work_limit is None else amount("work_limit", work_limit),
    )


def _compared_with_free(
    stages: Stages, problem: Problem, pins: Pins, found: Solution
) -> tuple[Solution, float | None]:
    """Also the value of the best plan without the pins, or None if there was no time for one."""
    stages.keep_back(0.0)
    if stages.reason_to_skip():
        return found, None
    with notices.silenced():
        free = stages.solve(problem, start=pins.before(found.order))
    # What the extra time found for the other pairs must not count as a cost of the pins.
    order = within_limits(found.problem, pins.without(free.order))
    if (value := found.problem.value(order)) > found.value * (1 + _ROUNDING):
        found = replace(found, order=order, value=value)
    return found, None if stages.interrupted else free.value


def _scored(
    market: MarketData, limits: Limits, problem: Problem, pins: Pins, found: Solution, method: str
) -> PlanData:
    certificate = found.certificate
    with_pins = Certificate(pins.value + certificate.bound, certificate.priced, certificate.prices)
    order = pins.before(found.order)
    plan = PlanData.scored(market, limits, problem, order, with_pins, method, found.reason)
    return replace(plan, certificate=certificate, pinned=pins.pairs)


def _method(name: str, request: Request, executor: Executor | None) -> Method:
    """Refuses what the method cannot honour."""
    if name not in METHODS:
        raise InputError(
            f"{option('method')} {name!r} is unknown.{suggestion(str(name), METHODS)} "
            f"Choose from {', '.join(METHODS)}."
        )
    if name not in BASELINES:
        return _engine(name, request.problem, executor)
    if executor is not None:
        raise InputError(
            f"{option('method', name)} cannot use {option('executor')}. Use auto, exact or search."
        )
    return BASELINES[name](request)


def _engine(method: str, problem: Problem, executor: Executor | None) -> Method:
    from introplan._solvers.engine import check, improve

    check(problem, method)
    return partial(improve, method=method, executor=executor)


def _takes(method: str, request: Request, problem: Problem) -> bool:
    """Without its pins, a market may be past the method's size limit."""
    try:
        _method(method, replace(request, problem=problem), None)
    except LimitError:
        return False
    return True


def _checked_per_round(per_round: object) -> int | Literal["places"]:
    if isinstance(per_round, str):
        if per_round != "places":
            raise InputError(
                f"{option('per_round')} is {per_round!r}. Give a whole number, 1 or more, "
                "or 'places'."
            )
        return "places"
    return whole_number("per_round", per_round, least=1)


def _checked_share(enough: object) -> float:
    if (share := amount("enough", enough, most=1)) == 0:
        raise InputError(f"{option('enough')} is 0. Give a share above 0, such as 0.99.")
    return share
