import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from feedback_oracles import PATIENCES, cases, order_value, run_value
from hypothesis import given, settings

import introplan
from introplan import InputError, Interrupted, Market, feedback
from introplan._solvers.feedback import search
from introplan._solvers.feedback.evaluation import measure
from introplan._solvers.feedback.exact import exact_chances
from introplan._solvers.feedback.problem import FeedbackProblem
from introplan._solvers.feedback.reorder import reorder


def tangled_market(pairs=250):
    random = np.random.default_rng(1)
    listed = sorted({(a, -1 - b) for a, b in random.integers(50, size=(pairs, 2)).tolist()})
    accept, weight = random.uniform(0.1, 0.7, len(listed)), random.uniform(1, 5, len(listed))
    return Market.from_pairs(listed, accept=accept, weight=weight)


def likeliest_first(market):
    return [market.pairs[n] for n in np.argsort(-market._data.accept, kind="stable")]


@settings(max_examples=30)
@given(cases(max_pairs=7), PATIENCES)
def test_the_order_lies_between_the_baselines_and_the_policy(case, patience):
    market = case.market()
    found = feedback.compare(market, patience=patience, threads=1)
    plan = pickle.loads(pickle.dumps(found.plan))
    assert sorted(plan.order) == sorted(case.pairs)
    assert plan.exact
    assert plan.value == pytest.approx(order_value(case, patience, plan.order))
    assert plan.value == pytest.approx(run_value(case, plan.run))
    assert plan.expected_matches == pytest.approx(sum(plan.chances))
    for baseline in (introplan.solve(market, threads=1).order, likeliest_first(market)):
        assert plan.value >= order_value(case, patience, baseline) - 1e-12
    assert found.blind_value - 1e-12 <= plan.value <= found.policy.value + 1e-12
    assert found.policy.value <= plan.bound + 1e-12


@pytest.mark.parametrize("patience", [None, 2])
def test_moves_alone_find_the_best_order_of_a_star(patience):
    # Without patience the heaviest goes first. With it, a hopeless pair must not use up a refusal.
    pairs = [(0, n) for n in range(1, 6)]
    weight, accept = [1, 2, 3, 4, 5], [0.5, 0.5, 0.5, 0.5, 0.01]
    problem = FeedbackProblem.of(
        Market.from_pairs(pairs, weight=weight, accept=accept)._data, patience
    )
    order = reorder(problem, np.arange(5), seed=0, expired=lambda: False)
    value = exact_chances(problem, order) @ problem.weight[order]
    assert value == pytest.approx(2.75 if patience else 0.05 + 0.99 * 3.0625)


@pytest.mark.parametrize("patience", [None, 3])
def test_a_larger_order_clearly_beats_both_baselines(patience):
    market = tangled_market()
    plan = feedback.solve(market, patience=patience, time_limit=4, threads=1)
    assert (plan.exact, plan.status) == (False, "feasible")
    fresh = feedback.simulate(market, plan.order, patience=patience, runs=20_000, seed=9)
    assert plan.value == pytest.approx(fresh.mean, abs=4 * (plan.stderr + fresh.stderr))
    assert plan.value < plan.bound
    for order in (introplan.solve(market, time_limit=0.3).order, likeliest_first(market)):
        baseline = feedback.simulate(market, order, patience=patience, runs=20_000)
        assert fresh.mean > baseline.mean + 6 * baseline.stderr


def test_orders_come_close_to_the_adaptive_optimum():
    lines = (Path(__file__).parents[2] / "data" / "small_markets.jsonl").read_text().splitlines()
    for line in lines[20:100:25]:
        found = feedback.compare(Market.from_pairs(json.loads(line)["pairs"]), threads=1)
        assert 0.99 < found.plan.value / found.policy.value <= 1 + 1e-12


def test_the_reported_value_comes_from_runs_that_chose_nothing(monkeypatch, clock):
    clock.set_pace(1)
    streams = []

    def spy(problem, order, sampling, work):
        streams.append(sampling.stream)
        return measure(problem, order, sampling, work)

    monkeypatch.setattr(search, "measure", spy)
    assert not feedback.solve(tangled_market(), time_limit=0.1).exact
    assert len(streams) > 1
    assert streams[-1] not in streams[:-1]


def test_no_time_still_gives_an_order_and_a_bound():
    market = tangled_market()
    plan = feedback.solve(market, time_limit=0, runs=300)
    assert sorted(plan.order) == sorted(market.pairs)
    assert (plan.stop_reason, plan.runs) == ("time_limit", 300)
    assert plan.bound >= feedback.bound(market) - 1e-9


def test_separate_pairs_are_proved_optimal():
    plan = feedback.solve(Market.from_pairs([(1, 2), (3, 4)], accept=0.5))
    assert (plan.value, plan.status, plan.rounds) == (1.0, "optimal", [[(1, 2), (3, 4)]])


def test_no_pairs():
    found = feedback.compare(Market.from_pairs([]))
    assert (found.blind_value, found.plan.value, found.plan.bound, found.policy.value) == (0,) * 4


def test_ctrl_c_keeps_the_best_order_so_far():
    def press(seconds, value, bound):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        feedback.solve(tangled_market(), runs=10**12, progress=press)
    plan = stop.value.plan
    assert plan.stop_reason == "interrupted"
    assert 0 < plan.value < plan.bound


def test_a_history_that_feedback_cannot_honour_is_refused():
    market, one = Market.from_pairs([(1, 2)])._data, np.ones(2, np.int64)
    with pytest.raises(InputError, match="'sent'"):
        feedback.solve(Market(replace(market, sent=one, received=one)))
    with pytest.raises(InputError, match=r"patience.*history"):
        feedback.solve(Market(replace(market, received=one)), patience=2)
    assert feedback.solve(Market(replace(market, received=one))).value == pytest.approx(0.7)
