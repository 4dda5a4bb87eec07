import ast
import io
import json
import threading
from concurrent.futures import CancelledError
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import mixed_cases
from saved_cases import PATH, TRIANGLE, full_plan, market_of, requests, saved, verdict_on

from introplan import InputError, Market, _verify, solve
from introplan._cli import run
from introplan._solvers.solve import solve as solve_data
from introplan._support.notices import Notice
from introplan._verify import verify

LIMITS = st.fixed_dictionaries(
    {}, optional=dict.fromkeys(["budget", "rounds", "max_per_person"], st.integers(0, 4))
)


@given(mixed_cases(max_pairs=6), st.sampled_from(["auto", "enumerate", "random"]), LIMITS)
def test_every_honest_plan_holds(path, case, method, limits):
    plan = solve(case.market(), method=method, **limits)
    plan.save(path)
    verdict = verify(path)
    assert verdict.faults == ()
    assert verdict.value == pytest.approx(case.value(plan.order))
    assert verdict.checked_bound >= case.optimum(**limits) * (1 - 1e-9)


@given(requests(max_pairs=6), st.sampled_from(["auto", "random"]), st.sampled_from([None, 0.8]))
def test_so_does_one_with_curves_pins_and_several_a_round(path, asked, method, enough):
    market, options = asked
    plan = solve_data(market, method=method, enough=enough, **options)
    saved(plan, path)
    verdict = verify(path)
    assert verdict.faults == ()
    assert verdict.value == pytest.approx(plan.value)


def test_a_certificate_with_odd_sets_from_the_solver_holds(path):
    cliques = [range(first, first + 5) for first in range(0, 24, 4)]
    market = Market.from_pairs([pair for c in cliques for pair in combinations(c, 2)], leave=0.7)
    document = saved(solve(market, gap=1e-3)._data, path)
    assert document["certificate"]["set_sizes"]
    assert verify(path).ok
    document["certificate"]["set_prices"] = [0.0] * len(document["certificate"]["set_sizes"])
    assert "The prices prove a bound of" in verdict_on(document, path).faults[0]


def _scale(*keys, by):
    def change(document):
        for key in keys[:-1]:
            document = document[key]
        document[keys[-1]] *= by

    return change


def _swap(document, first, second):
    rows = document["introductions"]
    rows[first], rows[second] = rows[second], rows[first]


def _claim_optimal(document):
    document |= {"bound": document["value"], "gap": 0.0, "status": "optimal"}
    document["certificate"]["price_bound"] = document["value"]


CHANGES = {
    "value up": (_scale("value", by=1 + 1e-7), "gives value as"),
    "value down": (_scale("value", by=1 - 1e-7), "gives value as"),
    "matches": (_scale("expected_matches", by=2), "gives expected_matches as"),
    "bound up": (_scale("bound", by=1 + 1e-7), "gives bound as"),
    "bound down": (_scale("bound", by=1 - 1e-7), "gives bound as"),
    "gap": (_scale("gap", by=0.5), "gives gap as"),
    "status": (lambda d: d.update(status="optimal"), "The status is"),
    "all claims at once": (_claim_optimal, "The prices prove"),
    "a price": (_scale("certificate", "prices", 0, by=9), "The prices prove"),
    "a price's sign": (_scale("certificate", "prices", 0, by=-1), "negative"),
    "an unnamed search": (lambda d: d["certificate"].update(closed=0.1), "does not name"),
    "a chance": (_scale("introductions", 1, "chance", by=1.01), "chance of introduction 2"),
    "a round": (_scale("introductions", 3, "round", by=7), "round of introduction 4"),
    "two of one round": (lambda d: _swap(d, 0, 1), "order differs"),
    "first and last": (lambda d: _swap(d, 0, -1), "gives value as"),
    "one dropped": (lambda d: d["introductions"].pop(), "was saved with"),
    "one twice": (lambda d: d["introductions"].append(d["introductions"][0]), "same pair"),
    "a stranger": (lambda d: d["introductions"][0].update(a="Zed"), "not a pair"),
    "leave": (_scale("people", "leave", by=1.1), "gives value as"),
    "budget": (lambda d: d["limits"].update(budget=2), "past the budget"),
    "rounds": (lambda d: d["limits"].update(rounds=1), "past the limit of 1"),
    "per person": (lambda d: d["limits"].update(max_per_person=1), "past their limit"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_any_change_exits_1(path, name, capsys):
    change, words = CHANGES[name]
    document = saved(
        solve_data(market_of(nx.gnm_random_graph(10, 18, 0).edges), method="greedy"), path
    )
    assert run(["verify", str(path)]) == 0
    change(document)
    path.write_text(json.dumps(document))
    assert run(["verify", str(path)]) == 1
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("people", "slots", "words"),
    [
        ([0, 1], [0, 0], "even number"),
        ([0, 1, 1], [0, 0, 0], "slot twice"),
        ([0, 1, 2], [0, 0, 2], "does not exist"),
    ],
)
def test_a_set_that_proves_nothing_is_a_fault(path, people, slots, words):
    document = saved(solve_data(market_of(TRIANGLE), method="greedy"), path)
    odd_set = {"set_people": people, "set_slots": slots, "set_prices": [0.1]}
    document["certificate"] |= {"set_sizes": [len(people)], **odd_set}
    verdict = verdict_on(document, path)
    assert verdict.checked_bound is None
    assert words in verdict.faults[0]


@pytest.mark.parametrize(("method", "search"), [("ilp", "HiGHS"), ("enumerate", "enumeration")])
def test_it_says_what_it_did_not_check(path, method, search):
    solve(Market.from_pairs(TRIANGLE, leave=0.7), method=method).save(path)
    verdict = verify(path)
    # Each person has two slots, priced 0.7 / 2 and 0.7 * 0.3**2 / 2.
    assert verdict.checked_bound == pytest.approx(1.1445)
    assert verdict.to_json()["unchecked"] == pytest.approx(1.1445 - 0.973, rel=1e-5)
    assert f"rests on {search} and was not checked here" in verdict.lines()[-1]
    assert "optimal" not in " ".join(verdict.lines())
    assert verdict.ok
    assert verdict.to_json()["proved_optimal"] is False


def test_only_prices_prove_a_plan_optimal(path):
    assert verdict_on(saved(solve_data(market_of(PATH)), path), path).proved_optimal
    forged = saved(solve_data(market_of(PATH), method="random", seed=1), path)
    closed = forged["certificate"]["price_bound"] - forged["value"]
    assert forged["value"] < 1.4
    forged |= {"bound": forged["value"], "gap": 0.0, "status": "optimal"}
    forged["certificate"] |= {"closed": closed, "closed_by": "HiGHS"}
    verdict = verdict_on(forged, path)
    assert (verdict.ok, verdict.proved_optimal) == (True, False)


def test_what_a_heavy_weight_could_hide_is_named(path):
    market = market_of([*PATH, ("Ed", "Flo")], weight=[1, 1, 1, 1e7])
    saved(solve_data(market, method="random", seed=1), path)
    verdict = verify(path)
    room = verdict.checked_bound - verdict.value
    assert room > 0.01
    assert verdict.lines()[2].endswith(f"the plan is optimal, to within {room:.2g}.")


def test_a_plan_with_a_fault_is_not_proved(path):
    document = saved(solve_data(market_of(PATH)), path)
    assert not verdict_on(document | {"num_pairs": 7}, path).proved_optimal


def test_a_bound_far_below_the_prices_holds(path):
    document = saved(solve_data(market_of(TRIANGLE), method="enumerate"), path)
    document["certificate"] |= {"price_bound": 1e12, "closed": 1e12 - document["bound"]}
    assert verdict_on(document, path).faults == ()


FULL_CHANGES = {
    "a curve": (lambda d: d["people"]["curves"].reverse(), "gives value as"),
    "one a round": (lambda d: d["limits"].pop("per_round"), "gives the round of"),
    "three a round": (lambda d: d["limits"].update(per_round=3), "gives the round of"),
    "a late pin": (lambda d: d["pairs"]["pinned"].append(d["pairs"]["planned"] - 1), "its turn"),
    "a pin twice": (lambda d: d["pairs"]["pinned"].append(0), "Pin 3"),
    "an unsent pin": (lambda d: d["pairs"]["pinned"].append(8), "not among the introductions"),
    "no pins": (lambda d: d["pairs"].pop("pinned"), "The prices prove"),
    "enough": (lambda d: d.update(enough=0.999), "keeps less than 99.9%"),
}


@pytest.mark.parametrize("name", FULL_CHANGES)
def test_curves_pins_and_enough_are_checked(path, name):
    change, words = FULL_CHANGES[name]
    document = saved(full_plan(), path)
    assert verify(path).faults == ()
    change(document)
    assert words in " ".join(verdict_on(document, path).faults)


def test_pins_that_share_a_person_keep_their_order(path):
    document = saved(solve_data(market_of(PATH), pinned=np.array([1, 0])), path)
    assert "no order that begins with its pins" in verify(path).lines()[2]
    document["pairs"]["pinned"].reverse()
    assert verdict_on(document, path).faults == (
        "Pin 1, 'Ann' and 'Bo', does not go out in its turn.",
    )


def test_a_doubt_about_the_input_is_repeated(path):
    doubt = Notice("warning", "'Total' may not be a person.", doubtful=True)
    saved(solve_data(replace(market_of(PATH), notices=(doubt,))), path)
    assert verify(path).lines()[-1] == doubt.text


def test_an_open_file_will_do(path):
    saved(full_plan(), path)
    assert verify(io.BytesIO(path.read_bytes())) == verify(path)
    with path.open() as text, pytest.raises(InputError, match="mode 'rb'"):
        verify(text)


def test_it_can_be_cancelled_at_every_stage(path):
    class Countdown(threading.Event):
        def is_set(self):
            self.looks -= 1
            return self.looks < 0

    saved(full_plan(), path)
    cancel = Countdown()
    cancel.looks = 1000
    assert verify(path, cancel).ok
    needed = 1000 - cancel.looks
    assert needed > 10
    for cancel.looks in range(needed):
        with pytest.raises(CancelledError):
            verify(path, cancel)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n", "line 1: not JSON"),
        ("[" * 100_000, "not a saved plan"),
        ('{"format": 5, "introductions": []}', "Upgrade introplan"),
        ('{"format": 1, "introductions": []}', "what --json prints. Save the plan with -o"),
        ('{"format": 1, "feedback": true, "people": {}, "introductions": []}', "--feedback"),
    ],
    ids=range(5),
)
def test_what_is_no_plan_is_refused(path, text, words):
    path.write_text(text)
    with pytest.raises(InputError, match=words):
        verify(path)


def test_it_shares_no_code_with_the_solvers():
    folder = Path(_verify.__file__).parent
    imported = {
        node.module
        for file in [*folder.glob("*.py"), *(folder.parent / "_files").glob("saved_*.py")]
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("introplan")
    }
    outside = {name for name in imported if not name.startswith("introplan._verify")}
    assert outside == {
        "introplan._support.errors",
        "introplan._files.saved_aim",
        "introplan._files.saved_file",
        "introplan._files.saved_json",
        "introplan._files.saved_pairs",
    }
