import itertools
import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import cities, clustered
from oracles import mixed_cases, paper_cases

from introplan import Market, solve
from introplan._solvers.common.highs import Model, SolverError
from introplan._solvers.engine.rounds.search import _in_time

CASES = st.one_of(mixed_cases(max_pairs=7), paper_cases(max_pairs=7))
LIMITS = st.fixed_dictionaries(
    {"rounds": st.integers(1, 4)},
    optional={"budget": st.integers(1, 6), "max_per_person": st.integers(1, 3)},
)
PENTAGON = [(v, (v + 1) % 5) for v in range(5)]


@settings(max_examples=30)
@given(CASES, LIMITS, st.booleans())
def test_solve_proves_the_optimum(compiled, verified, case, limits, through_the_search):
    plan = verified((compiled if through_the_search else solve)(case.market(), **limits))
    assert plan.status == "optimal"
    assert plan.value == pytest.approx(case.optimum(**limits), rel=1e-6)
    assert len(plan.rounds) <= limits["rounds"]


@settings(max_examples=30)
@given(CASES, LIMITS)
def test_the_search_finds_the_optimum_and_a_true_bound(verified, case, limits):
    plan = verified(solve(case.market(), method="search", work_limit=0.05, **limits))
    optimum = case.optimum(**limits)
    assert plan.value == pytest.approx(optimum, rel=1e-5)
    assert plan.bound >= optimum * (1 - 1e-12)


@pytest.mark.parametrize("limits", [{}, {"per_round": 2}, {"budget": 150}])
def test_prices_by_round_bound_better_than_a_cap_alone(verified, limits):
    market, search = clustered(200, weighted=True, leave=0.3), {"method": "search", "threads": 2}
    plan = verified(solve(market, rounds=3, work_limit=0.5, **search, **limits))
    assert plan.gap < 0.005
    if not limits:
        assert plan.bound < solve(market, max_per_person=3, work_limit=0.5, **search).value


@pytest.mark.parametrize(
    "limits", [{}, {"per_round": 2}, {"budget": 400}, {"pinned": slice(0, 60, 10)}], ids=str
)
def test_a_bound_that_rests_on_links_is_verified(verified, limits):
    graph = nx.disjoint_union_all(nx.gnm_random_graph(120, 700, seed) for seed in range(2))
    weight = np.random.default_rng(0).lognormal(0, 1, 1400)
    market = Market.from_pairs(graph.edges, weight=weight, leave=0.25)
    if "pinned" in limits:
        limits = {"pinned": market.pairs[limits["pinned"]]}
    plan = verified(solve(market, rounds=5, method="search", gap=0.001, work_limit=2, **limits))
    assert plan.gap <= 0.001
    assert len(plan._data.certificate.by_round.links) > 0


def test_the_first_plan_fills_the_rounds():
    pairs = list(nx.complete_bipartite_graph(60, 60).edges)
    weight = np.random.default_rng(0).uniform(1, 2, len(pairs))
    market = Market.from_pairs(pairs, weight=weight, leave=0.3)
    first = solve(market, rounds=3, work_limit=1e-6)
    assert first.value > 0.95 * solve(market, rounds=3, method="matching").value


def test_annealing_skips_stages_only_to_end_cold_in_time():
    def stages(seconds, each):
        clock = itertools.chain([seconds], (seconds - each * n for n in itertools.count()))
        return list(_in_time(32, lambda: next(clock)))

    assert stages(math.inf, 1.0) == stages(33.0, 1.0) == list(range(32))
    assert len(hurried := stages(8.0, 1.0)) <= 8
    assert hurried[-1] >= 28


def test_many_rounds_cost_nothing_and_a_few_cost_something(verified):
    market = clustered(60, weighted=True, leave=0.3)
    free, many, some = (verified(solve(market, rounds=n, work_limit=1)) for n in (None, 500, 13))
    assert many.status == "optimal"
    assert many.value == pytest.approx(free.value, rel=2e-6)
    assert 0.999 * free.value < some.value <= free.bound


def test_batches_of_components_share_one_certificate(verified):
    plan = verified(solve(cities(40), rounds=3, method="search", work_limit=0.4, threads=2))
    assert plan.gap < 0.02


def test_many_groups_get_one_bound():
    pairs = [((copy, a), (copy, b)) for copy in range(20) for a, b in PENTAGON]
    pairs += [("Ann", "Bo"), ("Bo", "Cy")]
    plan = solve(Market.from_pairs(pairs), rounds=2)
    assert plan.status == "optimal"
    assert plan.value == pytest.approx(20 * 0.7 * (2 + 0.3 + 0.09) + 0.7 * 1.3)


def test_search_and_model_agree_past_brute_force_and_beat_repeated_matching():
    market = Market.from_pairs(list(nx.karate_club_graph().edges))
    proved = solve(market, rounds=3, method="exact", time_limit=60)
    searched = solve(market, rounds=3, method="search", work_limit=0.2)
    assert proved.status == "optimal"
    assert searched.value == pytest.approx(proved.value, rel=1e-3)
    assert searched.value > solve(market, method="matching", rounds=3).value


@pytest.mark.parametrize("threads", [1, 2])
def test_a_work_limit_makes_the_search_repeatable(threads):
    market = Market.from_pairs(list(nx.gnm_random_graph(200, 600, seed=2).edges), leave=0.3)
    options = {"rounds": 3, "work_limit": 0.15, "time_limit": None, "threads": threads}
    first, again, other = (solve(market, seed=seed, **options) for seed in (1, 1, 2))
    assert first.stop_reason == "work_limit"
    assert first.order == again.order != other.order


def test_a_search_that_finds_nothing_more_ends_without_any_limit():
    market = Market.from_pairs(list(nx.petersen_graph().edges), leave=0.1)
    plan = solve(market, rounds=3, method="search", time_limit=None, threads=1)
    assert plan.stop_reason == "finished"


def test_a_solver_error_leaves_a_plan_and_the_bound_from_prices(monkeypatch, verified):
    def fail(*_):
        raise SolverError("HiGHS returned an error status")

    monkeypatch.setattr(Model, "_solve", fail)
    market = Market.from_pairs(list(nx.petersen_graph().edges), leave=0.1)
    plan = verified(solve(market, rounds=3, work_limit=0.1))
    assert plan.status == "feasible"
    assert plan._data.certificate.closed == 0


def test_a_tiny_market_does_not_load_the_compiler():
    script = (
        f"import introplan, sys; market = introplan.Market.from_pairs({PENTAGON}); "
        "print(introplan.solve(market, rounds=2).status, 'numba' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.split() == ["optimal", "False"]
