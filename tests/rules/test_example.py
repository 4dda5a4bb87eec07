"""What the tutorial says in prose. Its commands run in test_docs.py."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples/mentoring"
OPTIONS = ("--people", "people.csv", "--accept", "40%", "--leave", "50%", "--json")


@pytest.fixture
def find_pairs(command):
    def find_pairs(sheet):
        outputs = "-o", "pairs.csv", "--people-output", "people.csv"
        return command("pairs", EXAMPLE / sheet, "--rules", EXAMPLE / "rules.toml", *outputs)

    return find_pairs


def test_the_filled_in_file_is_a_best_plan_for_the_first_week(command, find_pairs):
    assert "'Ivo' signed up before" in find_pairs("signups.csv").err
    best = command("solve", "pairs.csv", *OPTIONS).json
    filled = command("evaluate", EXAMPLE / "week1-filled.csv", *OPTIONS).json
    assert filled["value"] == pytest.approx(best["bound"], rel=1e-6)


def test_the_second_week_goes_on_from_the_first(command, find_pairs):
    find_pairs("signups-week2.csv")
    history = "--history", EXAMPLE / "week1-filled.csv"
    ran = command("solve", "pairs.csv", *OPTIONS, *history, "-o", "week2.csv")
    people = {row[end] for row in ran.json["introductions"] for end in "ab"}
    assert {"Amara", "Chen", "Milo", "Omar"} <= people
    assert people.isdisjoint({"Gus", "Jade", "Hana"})
    assert "'Hana' matches nobody" in ran.err
    scored = command("evaluate", "week2.csv", *OPTIONS, *history).json
    assert scored["value"] == pytest.approx(ran.json["value"])


@pytest.mark.parametrize("name", ["tutoring", "choices", "likes", "coffee"])
def test_the_recipes_show_the_examples_rules(name):
    rules = (ROOT / "examples" / name / "rules.toml").read_text("utf-8")
    assert f"```toml\n{rules}```" in (ROOT / "docs/rules.md").read_text("utf-8")
