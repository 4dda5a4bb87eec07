import shutil
from pathlib import Path

import pytest


def test_evaluate_sets_the_approximation_and_the_lower_bound_beside_the_value(cli):
    found = cli("evaluate star.csv --feedback --json").json
    assert (found["value"], found["exact"]) == (pytest.approx(0.973), True)
    assert found["approximation"] == pytest.approx(1.0759)
    assert found["lower_bound"] == pytest.approx(0.973)
    text = cli("evaluate star.csv --feedback").out
    for words in ("0.973", "exact", "approximation", "1.076", "lower bound"):
        assert words in text


def test_accept_may_be_above_the_default_leave_and_differ_by_pair(cli):
    Path("own.csv").write_text("a,b,accept\nAnn,Bo,0.9\nAnn,Cy,\n")
    assert cli("evaluate own.csv --feedback -r 0.8 --json").json["value"] == pytest.approx(0.98)
    assumed = cli("evaluate own.csv --feedback --json")
    assert (assumed.json["value"], "--accept" in assumed.err) == (pytest.approx(0.97), True)


def test_simulate_honours_patience(cli):
    played = cli("simulate star.csv --feedback --patience 2 -r 0.5 --json").json
    assert played["mean"] == pytest.approx(0.75, abs=4 * played["stderr"])


def test_each_output_scores_as_the_plan_did(cli):
    setting = "--feedback --patience 2 --json"
    plan = cli(f"solve friends.csv {setting} -r 0.9 -o plan.csv -o plan.xlsx -o plan.json").json
    assert (plan["feedback"], plan["exact"], len(plan["introductions"])) == (True, True, 13)
    for line in (f"plan.csv {setting}", f"plan.xlsx {setting}", "plan.json --feedback --json"):
        scored = cli(f"evaluate {line}")
        assert (scored.json["value"], scored.err) == (pytest.approx(plan["value"]), "")
    assert "--feedback" in cli("evaluate plan.json").err
    cli("verify plan.json").refuses("--feedback")


def test_a_plan_in_format_1_still_opens(cli):
    shutil.copy(Path(__file__).parent / "data" / "feedback_plan_1.json", "old.json")
    assert cli("evaluate old.json --feedback --json").json["value"] == pytest.approx(0.75)
    patient = cli("evaluate old.json --feedback --patience 3 --json").json
    assert patient["value"] == pytest.approx(0.875)


def test_compare_shows_what_feedback_is_worth(cli):
    Path("triangle.csv").write_text("a,b\nAnn,Bo\nBo,Cy\nCy,Ann\n")
    rows = cli("compare triangle.csv --feedback -r 0.5 --json").json["methods"]
    expected = {"blind": 0.875, "fixed_order": 0.875, "adaptive": 0.875, "bound": 1.5}
    assert {row["method"]: row["value"] for row in rows} == pytest.approx(expected)
    assert "Waiting for answers adds about 0.43" in cli("compare friends.csv --feedback").out


def test_a_large_market_gets_a_labelled_simulation_and_the_bound(cli, clock):
    clock.set_pace(1)
    rows = "".join(f"a{a},b{b}\n" for a in range(30) for b in range(30))
    Path("large.csv").write_text("a,b\n" + rows)
    ending = cli("compare large.csv --feedback --time-limit 0.2")
    assert "simulated, standard error" in ending.out
    assert "best adaptive policy" not in ending.out
    assert "its limit is 22 pairs" in ending.err


@pytest.mark.parametrize(
    "option",
    [
        "--leave 0.5",
        "--budget 2",
        "--rounds 2",
        "--gap 0.1",
        "--work-limit 1",
        "--method ilp",
        "--scheduler here",
        "--output plan.html",
        "--output plan.by-person.csv",
    ],
)
def test_an_option_with_no_meaning_is_refused_by_name(cli, option):
    cli(f"solve path.csv --feedback {option}").refuses(option.split()[0], "--feedback")
