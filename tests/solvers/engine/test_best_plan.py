"""What is returned is worth at least what was shown, a sort by gain, and a matching per round."""

import threading
import time

import networkx as nx
import numpy as np
import pytest
from made_up import clustered

from benchmarks import workloads
from introplan import Market, solve
from introplan._model.problem import Limits, Problem
from introplan._model.schedule import within_limits
from introplan._solvers.common.supervisor import Stopped
from introplan._solvers.engine.dual.master import Master
from introplan._solvers.engine.primal.shortlist import Draft
from introplan._solvers.engine.rounds import plan_steps

DAY = 86_400  # seconds
LIMITS = [{}, {"max_per_person": 3}, {"budget": 900}, {"rounds": 3}]


def sorted_by_gain(market, limits):
    problem = Problem.of(market._data, Limits(**limits))
    return problem.value(within_limits(problem, np.argsort(-problem.gain, kind="stable")))


@pytest.mark.parametrize("limits", LIMITS, ids=str)
@pytest.mark.parametrize("options", [{"time_limit": 0}, {"work_limit": 0}, {"gap": 1}], ids=str)
def test_with_no_time_the_plan_is_a_sort_by_gain_or_better(limits, options, verified):
    market = clustered(1500, weighted=True)
    plan = verified(solve(market, **options, **limits))
    assert plan.value >= sorted_by_gain(market, limits) * (1 - 1e-12)


@pytest.mark.parametrize("rounds", [3, 20, 10**9])
def test_with_no_time_each_round_is_still_filled_greedily(rounds):
    market = workloads.coffee(60, 0).market()
    worth, waiting = 0.0, np.argsort(-market._data.weight, kind="stable").tolist()
    ends, had = market._data.ends.tolist(), [0] * 60
    for _ in range(min(rounds, 20)):
        busy = set()
        for pair in list(waiting):
            if busy.isdisjoint(ends[pair]):
                a, b = ends[pair]
                worth += 0.3 * market._data.weight[pair] * 0.6 ** (had[a] + had[b])
                had[a], had[b], busy = had[a] + 1, had[b] + 1, busy | {a, b}
                waiting.remove(pair)
    assert worth > 1.05 * sorted_by_gain(market, {"rounds": rounds})
    assert solve(market, rounds=rounds, time_limit=0).value >= worth * (1 - 1e-12)


def test_a_wide_gap_at_the_time_limit_is_warned_of():
    market = clustered(1500, weighted=True)
    cut_short, asked_for = solve(market, time_limit=0), solve(market, gap=0.9)
    assert min(cut_short.gap, asked_for.gap) > 0.05
    assert [notice.code for notice in cut_short.notices] == ["wide-gap"]
    assert not asked_for.notices


@pytest.mark.parametrize("limits", LIMITS, ids=str)
@pytest.mark.parametrize("by", ["time_limit", "interrupted"])
def test_a_stuck_step_and_a_slow_finish_lose_nothing(monkeypatch, limits, by, verified):
    """As on a busy machine: the search never comes back, and making the order takes long."""
    market, shown = clustered(1500, weighted=True), []
    stuck, released, cancel = threading.Event(), threading.Event(), threading.Event()
    dive, order = Master.dive, Draft.order

    def stuck_dive(*arguments):
        stuck.set()
        released.wait(60)
        dive(*arguments)

    def slow_order(*arguments):
        time.sleep(0.4 * stuck.is_set())
        return order(*arguments)

    def progress(seconds, value, bound):
        shown.append(value)
        if stuck.is_set() and by == "interrupted":
            cancel.set()
        elif stuck.is_set():
            monkeypatch.setattr("introplan._solvers.stages.now", lambda: np.inf)

    monkeypatch.setattr(Master, "dive", stuck_dive)
    monkeypatch.setattr(Draft, "order", slow_order)
    monkeypatch.setattr("introplan._solvers.stages._LATE_AFTER_CANCEL", 0.0)
    try:
        plan = solve(market, time_limit=60, progress=progress, cancel=cancel, **limits)
    finally:
        released.set()
    assert verified(plan).stop_reason == by
    assert plan.value >= max(shown) * (1 - 1e-9)
    assert plan.value > sorted_by_gain(market, limits) * 1.001


@pytest.mark.parametrize("rounds", [2, 13, 29])
@pytest.mark.parametrize("graph", [nx.complete_bipartite_graph(30, 30), nx.complete_graph(30)])
@pytest.mark.parametrize("gap", [1e-6, 0.05])
def test_it_is_not_behind_a_matching_per_round(graph, rounds, gap):
    pairs = list(graph.edges)
    weight = np.random.default_rng(0).uniform(0.1, 1, len(pairs))
    market = Market.from_pairs(pairs, weight=weight, leave=0.03)
    plan = solve(market, rounds=rounds, gap=gap, time_limit=None, work_limit=0.3)
    assert plan.value >= solve(market, rounds=rounds, method="matching").value * (1 - 1e-9)


def test_many_rounds_get_the_slot_models_plan_however_soon_the_run_ends(verified):
    market = workloads.mentoring(100, 200, 0).market()
    first, early = (
        verified(solve(market, rounds=20, time_limit=None, work_limit=work, threads=1))
        for work in (0, 0.004)
    )
    assert early.value > 1.1 * first.value


def test_a_run_that_ends_before_the_first_dive_gets_the_rounded_shares(monkeypatch, verified):
    def cut_short(*_):
        cancel.set()
        raise Stopped

    market, cancel = workloads.rated(200, 800, 0).market(), threading.Event()
    monkeypatch.setattr(Master, "dive", cut_short)
    plan = verified(solve(market, rounds=3, time_limit=None, threads=1, cancel=cancel))
    assert solve(market, rounds=3, work_limit=0).value < 0.95 * plan.bound
    assert plan.gap < 0.02


@pytest.mark.parametrize("work", [0.04, 0.06, 0.09])
def test_a_run_too_short_for_a_dive_is_not_behind_a_matching_per_round(work):
    market = workloads.ranked(150, 100, 0.5, 0).market("inverse")
    plan = solve(market, rounds=8, time_limit=None, work_limit=work, threads=1)
    assert plan.value >= solve(market, rounds=8, method="matching").value * (1 - 1e-9)


def test_a_dive_is_shortened_to_the_time_that_is_left(monkeypatch):
    passes, dive = [], Master.dive

    def counted(master, params, count, rng):
        passes.append(count)
        dive(master, params, count, rng)

    monkeypatch.setattr(Master, "dive", counted)
    # By this clock a pass takes a day.
    monkeypatch.setattr(plan_steps, "now", lambda: DAY * sum(passes))
    market = workloads.nearby(300, 15, 0).market()
    solve(market, method="search", rounds=5, time_limit=40 * DAY, work_limit=0.3, threads=1)
    assert passes[0] < max(passes) <= 40
