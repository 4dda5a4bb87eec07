"""The fair aim under every option, against brute force."""

import threading
from fractions import Fraction
from itertools import islice
from math import inf

import numpy as np
import pytest
from aim_oracles import geometric_mean, verdict_on
from solvers.test_every_option import EXTREME, ORDINARY, PEOPLE, Case

from benchmarks import fair_peers, workloads
from introplan import Market, solve
from introplan._model.spread import who_gets_what
from introplan._solvers.aims import fair

CASES = 20


def gains(case):
    return {
        pair: Fraction(weight)
        * Fraction(case.accept[pair])
        * sum(case.priority[v] for v in pair)
        / 2
        for pair, weight in case.weight.items()
    }


def played(case, order):
    """Each pair's worth, and everybody's rounds."""
    worths, rounds = {}, ((),) * len(PEOPLE)
    for pair in order:
        worths[pair], rounds = case.send(pair, rounds)
    return worths, rounds


def fairest(case):
    every_gain, seen = gains(case), set()

    def best(worths, rounds):
        if (state := (frozenset(worths.items()), rounds)) in seen:
            return 0
        seen.add(state)
        steps = {pair: case.send(pair, rounds) for pair in case.weight if pair not in worths}
        steps = {pair: step for pair, step in steps.items() if step}
        if not steps or len(worths) >= (case.limits["budget"] or inf):
            return geometric_mean(every_gain, worths)
        return max(best(worths | {pair: step[0]}, step[1]) for pair, step in steps.items())

    return best(*played(case, case.pins))


def checked(name, numbers, **options):
    """Each case's plan and optimum, once all that any fair plan owes has been checked."""
    for seed in range(CASES):
        case = Case.drawn(f"{name} {seed}", numbers)
        case.enough = None
        if case.play(case.pins) is None:
            continue
        plan, best = case.solve(aim="fair", time_limit=None, **options), fairest(case)
        order = [tuple(sorted(pair)) for pair in plan.order]
        assert case.play(order), "the plan breaks a limit"
        own = geometric_mean(gains(case), played(case, order)[0])
        assert plan.aim_value == pytest.approx(own, rel=1e-9), case
        assert plan.aim_bound >= best * (1 - 1e-9), case
        assert plan.bound >= plan.free_value * (1 - 1e-9) >= plan.value * (1 - 1e-8), case
        verdict = verdict_on(plan)
        assert verdict.faults == (), case
        assert verdict.aim.checked_bound >= best * (1 - 1e-9), case
        yield case, plan, best


@pytest.mark.parametrize("numbers", [ORDINARY, EXTREME], ids=["ordinary", "extreme"])
def test_small_markets_are_proved(numbers):
    for case, plan, best in checked("proved", numbers):
        assert (plan.status, plan.stop_reason) == ("optimal", "gap"), case
        assert plan.aim_value == pytest.approx(best), case
        assert plan.free_value == pytest.approx(float(case.optimum(case.pins)), rel=2e-6), case


def test_the_search_alone_nearly_always_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(fair, "_STEPS_PER_TURN", 1)
    monkeypatch.setattr(fair, "_PATIENCE", 1)
    found = [
        plan.aim_value / best
        for _, plan, best in checked(
            "search", ORDINARY, method="search", work_limit=0.008, gap=0.002
        )
    ]
    assert sum(share < 0.998 for share in found) <= len(found) / 10


BY_WORK = {"aim": "fair", "time_limit": None, "threads": 1}


def test_the_published_example_beats_the_published_lottery():
    plan = solve(workloads.ranked(30, 20, 0.5, 0).market("inverse"), gap=0.012, **BY_WORK)
    gain, curve = workloads.mutual_liking(30, 20, 0.5, 0), 1 / np.arange(1.0, 31)
    ours = fair_peers.figures(gain, fair_peers.attention_in(plan, gain.shape, curve))
    *_, lottery = islice(fair_peers.fair_lotteries(gain, curve), fair_peers.PUBLISHED_STEPS)
    theirs = fair_peers.figures(gain, lottery)
    assert plan.aim_value == pytest.approx(ours["mean"])
    assert plan.aim_bound > ours["mean"] > theirs["mean"]
    assert ours["matches"] > theirs["matches"]
    assert (plan.stop_reason, verdict_on(plan).faults) == ("gap", ())


@pytest.mark.parametrize("limits", [{}, {"rounds": 3}, {"budget": 90}], ids=str)
def test_a_lopsided_market_gets_fairer_and_the_same_seed_repeats_it(limits):
    market, options = workloads.platform(120, 6, 1).market(), BY_WORK | limits
    plan, again = (solve(market, work_limit=0.15, **options) for _ in range(2))
    shares = who_gets_what(plan._data)
    assert plan.order == again.order
    assert shares.plan.gini < shares.for_total.gini
    assert shares.plan.lowest_tenth > shares.for_total.lowest_tenth
    assert shares.given_up > 0
    assert verdict_on(plan).faults == ()
    assert solve(market, work_limit=0, start=plan, **options).aim_value >= plan.aim_value * (
        1 - 1e-12
    )


def test_many_small_components_are_proved_one_by_one():
    path = [(0, 1), (1, 2), (2, 3), (1, 3), (3, 4)]
    one, many = (
        solve(
            Market.from_pairs([((n, a), (n, b)) for n in range(copies) for a, b in path]), **BY_WORK
        )
        for copies in (1, 12)
    )
    assert (many.status, many.aim_value) == ("optimal", pytest.approx(one.aim_value))


def test_progress_shows_the_aim_and_cancelling_keeps_what_was_shown(monkeypatch):
    # As on a very fast machine: every stage ends before it is first watched.
    monkeypatch.setattr("introplan._solvers.common.supervisor.TICK", 600.0)
    monkeypatch.setattr("introplan._solvers.stages.TICK", 0.0)
    cancel, shown = threading.Event(), []

    def note(seconds, value, bound):
        shown.append((value, bound))
        if value:
            cancel.set()

    plan = solve(
        workloads.platform(300, 10, 1).market(),
        progress=note,
        cancel=cancel,
        **BY_WORK | {"gap": 1e-3},
    )
    assert plan.stop_reason == "interrupted"
    assert 0 < max(value for value, _ in shown) <= plan.aim_value <= min(b for _, b in shown)
    assert verdict_on(plan).faults == ()
