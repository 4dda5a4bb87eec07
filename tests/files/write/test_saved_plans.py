"""The JSON of a plan, and files of each format, which must open in every later release."""

import io
import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from plans import awkward_plan, path_plan
from saved_cases import PATH, full_plan, market_of, requests, saved, with_curves

import introplan
from introplan import InputError, Market, solve
from introplan._files.start_file import read_start
from introplan._files.write.json_text import plan_json_text
from introplan._files.write.saved_plan import is_saved_plan, load_order, load_with_limits
from introplan._model.aims import FairProof
from introplan._model.certificate import Certificate, RoundPrices
from introplan._model.problem import Problem
from introplan._solvers.solve import solve as solve_data
from introplan._verify import verify

FORMAT_1, FORMAT_2, FORMAT_3, FORMAT_4 = (
    Path(__file__).parent / "samples" / f"format_{n}" for n in (1, 2, 3, 4)
)


def printed(plan):
    return json.loads("".join(plan_json_text(plan._data)))


def value_of(market):
    return Problem.of(market).value(np.arange(market.num_pairs))


def test_the_public_fields():
    found = printed(path_plan())
    assert found.pop("seconds") > 0
    assert found == {
        "format": 1,
        "method": "enumerate",
        "status": "optimal",
        "stop_reason": "gap",
        **dict.fromkeys(["value", "expected_matches", "bound"], pytest.approx(1.463)),
        "gap": pytest.approx(0),
        "num_people": 4,
        "num_pairs": 3,
        "who_gets_what": {  # Ann and Di get 0.7, and Bo and Cy 0.763
            "people": 4,
            "nothing": 0,
            "mean": pytest.approx(0.7315),
            "lowest_tenth": 0.7,
            "gini": pytest.approx(8 * 0.063 / (2 * 4 * 4 * 0.7315)),
            "given_up": 0,
        },
        "introductions": [
            {"a": "Ann", "b": "Bo", "round": 1, "chance": 0.7},
            {"a": "Cy", "b": "Di", "round": 1, "chance": 0.7},
            {"a": "Bo", "b": "Cy", "round": 2, "chance": pytest.approx(0.063)},
        ],
    }


def test_a_saved_plan_is_the_printed_one_and_more(tmp_path):
    plan = awkward_plan()
    plan.save(tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text("ascii"))
    assert document | printed(plan) == document
    assert [(row["a"], row["b"]) for row in document["introductions"]] == plan.order
    assert load_order(tmp_path / "plan.json").pairs == plan.order


def test_whole_numbers_stay_numbers_and_other_labels_become_text():
    plan = solve(Market.from_pairs([(np.int64(1), "1"), ((2, 3), 2.5)]), method="greedy")
    rows = printed(plan)["introductions"]
    assert [(row["a"], row["b"]) for row in rows] == [(1, "1"), ("(2, 3)", "2.5")]


@settings(max_examples=25)
@given(requests())
def test_a_saved_plan_opens_with_the_same_value(tmp_path_factory, asked):
    path, (market, options) = tmp_path_factory.getbasetemp() / "again.json", asked
    plan = solve_data(market, method="random", **options)
    saved(plan, path)
    market, limits = load_with_limits(path)
    assert (market.pairs, limits) == (plan.order, plan.limits)
    assert value_of(market) == pytest.approx(plan.value, rel=1e-12)


@pytest.mark.parametrize(
    ("options", "version"),
    [
        ({"rounds": 2, "budget": 2, "max_per_person": 1}, 1),
        ({"enough": 0.5}, 1),
        ({"per_round": 2}, 2),
        ({"pinned": np.array([1])}, 2),
        ({"market": with_curves(market_of(PATH), [0] * 4)}, 2),
    ],
)
def test_format_2_is_only_for_plans_that_need_it(tmp_path, options, version):
    plan = solve_data(**{"market": market_of(PATH), "method": "greedy"} | options)
    assert saved(replace(plan, priority=np.ones(4)), tmp_path / "plan.json")["format"] == version
    assert json.loads("".join(plan_json_text(plan)))["format"] == 1


def test_an_open_file_is_recognised_and_left_in_place(tmp_path):
    saved(full_plan(), tmp_path / "plan.json")
    file = io.BytesIO((tmp_path / "plan.json").read_bytes())
    assert is_saved_plan(file)
    assert load_order(file).pairs == full_plan().order
    assert not is_saved_plan(io.BytesIO(b"a,b\nAnn,Bo\n"))


def test_two_sides_that_share_ids_stay_apart(tmp_path):
    market = Market.from_pairs([("1", "1"), ("1", "2"), ("2", "1")], two_sided=True)
    solve(market, method="enumerate").save(tmp_path / "plan.json")
    assert verify(tmp_path / "plan.json").value == pytest.approx(1.463)
    assert load_order(tmp_path / "plan.json").num_people == 4


def test_an_empty_plan_holds(tmp_path):
    solve(Market.from_pairs([]), method="greedy").save(tmp_path / "plan.json")
    assert verify(tmp_path / "plan.json").ok
    assert load_order(tmp_path / "plan.json").num_pairs == 0


def test_an_edited_order_is_scored_as_edited(tmp_path):
    path = tmp_path / "plan.json"
    path_plan().save(path)
    document = json.loads(path.read_text())
    document["introductions"].reverse()
    path.write_text(json.dumps(document), "utf-16")
    assert is_saved_plan(path)
    market = load_order(path)
    assert value_of(market) == pytest.approx(0.7 + 2 * 0.21)
    document["introductions"].append({"a": "Di", "b": "Ann"})
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="introduction 4 is not a pair"):
        load_order(path)


@pytest.mark.parametrize(
    ("name", "value"),
    [("enumerated.json", 1.763), ("limits.json", 3.6336), ("odd_sets.json", 4.8256775)],
)
def test_a_saved_plan_of_format_1(name, value):
    verdict, market = verify(FORMAT_1 / name), load_order(FORMAT_1 / name)
    assert verdict.faults == ()
    assert verdict.value == pytest.approx(value)
    assert value_of(market) == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "value"), [("curves_and_pins.json", 2.0225350), ("by_round.json", 1.4)]
)
def test_a_saved_plan_of_format_2(name, value):
    verdict = verify(FORMAT_2 / name)
    assert verdict.faults == ()
    assert verdict.value == pytest.approx(value)
    assert value_of(load_order(FORMAT_2 / name)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "value", "aim_value"),
    [
        ("shared_places.json", 3.0, None),
        ("everybody.json", 2.0, 4),
        ("worst_off.json", 2.1, 0.5),
        ("fair_assignment.json", 5.0, 1.662575),
        ("fair.json", 2.73434, 0.7058304),
        ("fair_in_rounds.json", 2.723, 0.7014257),
    ],
)
def test_a_saved_plan_of_format_3(name, value, aim_value):
    verdict = verify(FORMAT_3 / name)
    assert verdict.faults == ()
    assert (verdict.value, verdict.aim and verdict.aim.value) == pytest.approx((value, aim_value))
    assert value_of(load_order(FORMAT_3 / name)) == pytest.approx(value)


def linked_plan():
    """Ann meets Bo and Cy. Each pair pays 0.49 at her first slot, and 0.21 for a link at any."""
    plan = solve_data(market_of([("Ann", "Bo"), ("Ann", "Cy")]), method="greedy", rounds=2)
    no_sets = np.zeros(0, int), np.zeros((0, 3), int), np.zeros(0)
    links = np.array([[0, 1, 0, 1], [0, 2, 0, 1]]), np.full(2, 0.21)
    priced = np.array([[1, 1], [0, 0], [0, 0]])
    by_round = RoundPrices(np.arange(3), priced, np.full(2, 0.49), *no_sets, *links)
    proof = Certificate(0.91, np.zeros(3, int), np.zeros(0), by_round=by_round)
    return replace(plan, certificate=proof, bound=0.91)


def test_a_saved_plan_of_format_4():
    path = FORMAT_4 / "links.json"
    assert verify(path).proved_optimal
    assert value_of(load_order(path)) == pytest.approx(0.91)
    assert read_start(path).ends.tolist() == [[0, 1], [0, 2]]


def test_links_in_either_certificate_make_format_4(tmp_path):
    plan, path = linked_plan(), tmp_path / "plan.json"
    document, sample = saved(plan, path), json.loads((FORMAT_4 / "links.json").read_text())
    assert (document["format"], document["round_prices"]) == (4, sample["round_prices"])
    fair = FairProof(np.ones(3), plan.certificate)
    plain = replace(plan.certificate, by_round=None)
    document = saved(replace(plan, certificate=plain, fair_proof=fair), path)
    assert (document["format"], document["fair_round_prices"]) == (4, sample["round_prices"])


def test_a_pickle_from_before_links_is_saved_without_them(tmp_path):
    plan = solve(Market.from_pairs(PATH), method="greedy")
    state = replace(plan, _data=linked_plan()).__getstate__()
    by_round = state["_data"]["certificate"]["by_round"]
    del by_round["links"], by_round["link_prices"]
    plan.__setstate__(state)
    document = saved(pickle.loads(pickle.dumps(plan))._data, tmp_path / "plan.json")
    assert document["format"] == 2
    assert not any(name.startswith("link_") for name in document["round_prices"])


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_an_export_of_format_1(name):
    market = introplan.read(FORMAT_1 / name)
    assert market.pairs == [("Zoë", "Di"), ("=1+1", "007"), ("007", "Zoë")]
    assert introplan.evaluate(market, market.pairs) == pytest.approx(2 * 0.5 + 0.7 + 0.063)
