"""What `solve` adds to a method: stopping, pins, `enough`, and light pairs."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from made_up import clustered, never_proved

from introplan import InputError, Interrupted, Market
from introplan._solvers import stages
from introplan._solvers.pins import PinsPastLimits
from introplan._solvers.solve import solve
from introplan._support import notices
from introplan._support.options import METHODS

PATH = Market.from_pairs([(0, 1), (1, 2), (2, 3)], leave=0.7)._data
CYCLE = [(0, 1), (0, 4), (1, 2), (2, 3), (3, 4)]


@pytest.mark.parametrize("method", METHODS)
def test_a_solve_that_is_cancelled_beforehand_still_gives_a_whole_plan(method):
    cancel = threading.Event()
    cancel.set()
    plan = solve(PATH, method=method, cancel=cancel)
    assert (plan.stop_reason, sorted(plan.pairs)) == ("interrupted", [0, 1, 2])


@pytest.mark.parametrize("options", [{}, {"rounds": 3}, {"pinned": [7], "enough": 0.9}])
def test_cancelling_returns_the_best_so_far_and_leaves_no_thread(options, clock):
    clock.set_pace(1)
    market, cancel, shown = never_proved()._data, threading.Event(), []
    before = set(threading.enumerate())

    def stop(seconds, value, bound):
        if seconds > 0.3 and value > 1:
            shown.append(value)
            cancel.set()

    plan = solve(market, gap=0, time_limit=None, progress=stop, cancel=cancel, **options)
    assert (plan.stop_reason, plan.free_value) == ("interrupted", None)
    assert plan.value >= shown[0] * options.get("enough", 1) * (1 - 1e-9)
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()


def test_ctrl_c_between_stages_keeps_the_plan(monkeypatch):
    presses = [KeyboardInterrupt, None]
    monkeypatch.setattr(stages.Stages, "keep_back", Mock(side_effect=[None, *presses]))
    with pytest.raises(Interrupted) as caught:
        solve(PATH, pinned=[1])
    assert (caught.value.plan.value, caught.value.plan.free_value) == (pytest.approx(1.12), None)


def test_a_thread_that_outlives_the_main_thread_gets_its_results():
    script = """if True:
        import threading
        def late():
            threading.main_thread().join()
            import introplan, introplan.feedback
            pairs = [(a, b) for a in range(25) for b in range(a) if (a * b + a + b) % 3]
            market = introplan.Market.from_pairs(pairs, leave=0.5)
            for options in ({}, {"rounds": 2}, {"method": "matching", "work_limit": None}):
                plan = introplan.solve(market, **{"work_limit": 0.1} | options)
            introplan.simulate(market, plan.order, runs=100)
            introplan.feedback.solve(market, time_limit=0.2)
            from concurrent.futures import ThreadPoolExecutor  # as SciPy does from 1.18 on
            print("done")
        threading.Thread(target=late).start()
    """
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stdout == "done\n", ended.stderr


@pytest.mark.parametrize(
    ("pinned", "limits", "positions"),
    [
        ([0, 2, 0], {}, (2,)),
        ([1, 0, 2], {"max_per_person": 1}, (1, 2)),
        ([0, 1, 2], {"rounds": 2}, (2,)),
        ([2, 1, 0], {"budget": 1}, (1, 2)),
    ],
)
def test_pins_that_cannot_be_sent_are_named_by_position(pinned, limits, positions):
    with pytest.raises(PinsPastLimits, match=f"number {positions[0] + 1}") as caught:
        solve(PATH, pinned=pinned, **limits)
    assert caught.value.positions == positions


def test_the_cost_of_a_pin():
    plan = solve(PATH, pinned=[1])
    assert (plan.value, plan.bound, plan.free_value) == pytest.approx((1.12, 1.12, 1.463))
    assert solve(PATH, pinned=[1], free_value=2.0).free_value == 2.0


def test_enumeration_counts_only_the_pairs_that_are_not_pinned():
    market = Market.from_pairs(nx.path_graph(13).edges)._data
    plan = solve(market, method="enumerate", pinned=np.arange(8))
    assert (plan.status, plan.free_value) == ("optimal", None)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"method": "ilp", "pinned": [0]}, "--pin"),
        ({"method": "ilp", "enough": 0.5}, "--enough"),
        ({"method": "ilp", "rounds": 1, "per_round": 2}, "--rounds"),
        *(({"per_round": bad}, "--per-round") for bad in (0, 1.5, True, "all")),
        *(({"enough": bad}, "--enough") for bad in (0, 1.5, float("nan"), "most")),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(options, name):
    with pytest.raises(InputError, match=name):
        solve(PATH, **options)


def test_the_papers_program_refuses_a_curve():
    with pytest.raises(InputError, match="--curve"):
        solve(Market.from_pairs(CYCLE, curve="log")._data, method="ilp")


def test_enough_needs_fewer_introductions_than_a_plan_cut_short():
    # The whole plan sends the two ends first, each worth 0.7 of 1.4756. The middle is worth 0.84.
    market = Market.from_pairs([(0, 1), (1, 2), (2, 3)], weight=[1, 1.2, 1], leave=0.7)._data
    plan = solve(market, enough=0.55)
    assert (plan.pairs.tolist(), plan.full_value) == ([1], pytest.approx(1.4756))


def test_no_plan_with_fewer_introductions_is_enough():
    market = clustered(40, weighted=True, leave=0.3)._data
    full, plan = solve(market, time_limit=120), solve(market, enough=0.7, time_limit=120)
    assert plan.value >= 0.7 * full.value * (1 - 1e-6)
    assert (plan.status, plan.limits.budget) == ("optimal", len(plan.pairs))
    assert solve(market, budget=len(plan.pairs) - 1, time_limit=120).bound < 0.7 * full.value


def test_all_stages_share_one_work_limit_and_one_deadline(monkeypatch):
    runs, clock = [], [0.0]

    def spend_it_all(run):
        runs.append((run.work_limit, run.deadline - clock[0]))
        clock[0] = run.deadline
        return "work_limit"

    monkeypatch.setattr(stages, "now", lambda: clock[0])
    monkeypatch.setattr("introplan._solvers.solve.now", lambda: clock[0])
    monkeypatch.setattr("introplan._solvers.solve._method", lambda *_: spend_it_all)
    solve(clustered(30)._data, pinned=[0], enough=0.9, work_limit=4, time_limit=10)
    assert len(runs) >= 3
    assert np.sum(runs, axis=0) == pytest.approx([4, 10])


@pytest.mark.parametrize("heavy", [1e6, 1e12, 1e30])
@pytest.mark.parametrize(("pair", "matches"), [((8, 9), 2.436), ((0, 9), 2.2449)])
def test_one_huge_weight_hides_no_match(heavy, pair, matches):
    plan = solve(Market.from_pairs([*CYCLE, pair], weight=[1] * 5 + [heavy], leave=0.7)._data)
    assert plan.expected_matches == pytest.approx(matches)
    if heavy == 1e6:
        assert plan.bound - plan.value < 0.005


@pytest.mark.parametrize("limits", [{}, {"rounds": 3}, {"work_limit": 20}])
def test_hundreds_of_light_pairs_are_planned_as_if_alone(limits):
    pairs = clustered(60).pairs
    alone = solve(Market.from_pairs(pairs, leave=0.7)._data, time_limit=120, **limits)
    market = Market.from_pairs([*pairs, ("A", "B")], weight=[1] * len(pairs) + [1e9], leave=0.7)
    plan = solve(market._data, time_limit=120, **limits)
    assert plan.expected_matches == pytest.approx(alone.value + 0.7, rel=1e-3)


def test_a_methods_notices_reach_the_call_that_started_it():
    def heard(seconds):
        with notices.collected() as said:
            solve(PATH, method="matching", time_limit=seconds)
        return len(said)

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(heard, [0, 100] * 3)) == [1, 0] * 3
