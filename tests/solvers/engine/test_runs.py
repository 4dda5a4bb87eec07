"""Markets past brute force: the parts check each other, and a run ends as it was told to."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import networkx as nx
import pytest
from made_up import cities, clustered, never_proved

from introplan import Interrupted, LimitError, Market, evaluate, solve
from introplan._solvers.common.highs import Model, SolverError
from introplan._solvers.engine.exact.column_generation import ColumnGeneration


@pytest.mark.parametrize(
    ("traits", "limits"),
    [
        ({}, {}),
        ({"leave": 0.2}, {}),
        ({"weighted": True, "capacity": {0: 3, 1: 2}}, {"max_per_person": 4}),
        ({"weighted": True, "leave": 0.3}, {"budget": 50}),
    ],
)
def test_the_search_brackets_the_proved_optimum(traits, limits, verified):
    market = clustered(50, **traits)
    exact = verified(solve(market, method="exact", time_limit=120, **limits))
    search = verified(solve(market, method="search", work_limit=1, time_limit=None, **limits))
    assert exact.status == "optimal"
    assert search.value <= exact.bound * (1 + 1e-12)
    assert search.bound >= exact.value * (1 - 1e-12)
    assert search.gap < 0.002


@pytest.mark.parametrize("limits", [{}, {"budget": 1500}, {"max_per_person": 2}])
def test_thousands_of_pairs_get_a_close_bound_that_verify_accepts(limits, verified):
    market = clustered(1500, weighted=True)
    plan = verified(solve(market, gap=1e-3, time_limit=120, **limits))
    assert plan.stop_reason == "gap"
    assert plan.value > solve(market, method="matching", **limits).value


def test_a_large_component_that_is_worth_nothing(verified):
    pairs = nx.disjoint_union(nx.cycle_graph(2000), nx.cycle_graph(600)).edges
    market = Market.from_pairs(pairs, leave=0.5, accept=[0.0] * 2000 + [0.5] * 600)
    plan = verified(solve(market, time_limit=120))
    assert (plan.status, plan.value) == ("optimal", pytest.approx(0.5 * 300 * 1.25))


def test_components_add_up(verified):
    parts = [nx.gnm_random_graph(14, 30, seed).edges for seed in range(40)]
    apart = sum(solve(Market.from_pairs(pairs, leave=0.7)).value for pairs in parts)
    plan = verified(solve(cities(40), time_limit=120))
    assert plan.status == "optimal"
    assert plan.value == pytest.approx(apart, rel=1e-6)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize(
    ("market", "options", "reason"),
    [
        (never_proved, {"gap": 0, "work_limit": 0.4}, "work_limit"),
        (lambda: clustered(70), {}, "gap"),
        (lambda: cities(60), {"gap": 0, "work_limit": 0.2}, "work_limit"),
    ],
)
def test_a_run_that_the_clock_does_not_end_repeats(market, options, reason, threads):
    first, second = (
        solve(market(), threads=threads, time_limit=limit, **options) for limit in (90, None)
    )
    assert first.stop_reason == reason
    assert (first.order, first.bound) == (second.order, second.bound)


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
@pytest.mark.parametrize("seconds", [0, 0.01, 0.3])
def test_a_deadline_leaves_a_whole_plan(method, seconds, verified, clock):
    clock.set_pace(1)
    market = clustered(1500, weighted=True)
    plan = verified(solve(market, method=method, time_limit=seconds, gap=0))
    assert plan.stop_reason == "time_limit"
    assert sorted(plan.order) == sorted(market.pairs)
    assert plan.value == pytest.approx(evaluate(market, plan.order))


def test_ctrl_c_keeps_the_best_plan_and_leaves_no_thread(verified):
    market, before, shown = never_proved(), set(threading.enumerate()), []
    solve(market, work_limit=0.5, time_limit=None)  # so that no thread is inside the compiler

    def press(seconds, value, bound):
        if value > 0:
            shown.append(value)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(Interrupted) as caught:
        solve(market, gap=0, time_limit=None, progress=press)
    plan = verified(caught.value.plan)
    assert plan.stop_reason == "interrupted"
    assert plan.value >= shown[0] * (1 - 1e-9)
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()


def test_the_plan_survives_highs_overrunning_the_deadline(monkeypatch, verified):
    market, reached, released = clustered(60), threading.Event(), threading.Event()
    optimum = solve(market, time_limit=120).value

    def stuck(*_):
        reached.set()
        released.wait(60)

    def press(*_):
        if reached.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(ColumnGeneration, "relax", stuck)
    with pytest.raises(Interrupted) as caught:
        solve(market, gap=0, time_limit=60, progress=press)
    released.set()
    plan = verified(caught.value.plan)
    assert plan.value == pytest.approx(optimum, rel=0.005)
    assert plan.gap < 0.01


def test_an_error_in_highs_proves_nothing(monkeypatch, verified):
    def fail(_):
        raise SolverError

    market = Market.from_pairs(nx.petersen_graph().edges, leave=0.5)
    optimum = solve(market).value
    monkeypatch.setattr(Model, "_solve", fail)
    plan = verified(solve(market, work_limit=0.3, time_limit=None))
    assert plan._data.certificate.closed == 0
    assert plan.value == pytest.approx(optimum)
    assert plan.status == "feasible"


def test_solves_on_several_threads_do_not_disturb_each_other():
    markets = [clustered(people, seed) for seed in range(3) for people in (8, 40)]

    def planned(market):
        return solve(market, time_limit=None).order

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(planned, markets)) == list(map(planned, markets))


def test_the_callers_own_use_of_highs_is_no_obstacle():
    def beside_highs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.maximize(highs.addIntegral(0, 1))
        return solve(Market.from_pairs(nx.petersen_graph().edges, leave=0.5))

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(beside_highs).result().status == "optimal"


def test_exact_refuses_a_model_past_its_limit():
    market = Market.from_pairs(nx.complete_graph(120).edges, leave=0.02)
    with pytest.raises(LimitError, match="5,000,000 columns"):
        solve(market, method="exact")
