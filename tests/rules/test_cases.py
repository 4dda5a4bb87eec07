"""Small made-up files in the layouts that organisers use, each with its right reading.

A case of expected.json has `run`, the command's arguments, and any of: `pairs`; `heavier`,
pairs in order of falling weight; `places`; `mentions`, text on standard error; `refused`; and
`or_names`,
text that makes a refusal right too.
"""

import csv
import json
from itertools import pairwise
from pathlib import Path

import pytest

CASES = {
    name: case | {"folder": folder}
    for folder in (Path(__file__).parent / "cases", Path(__file__).parent / "answers")
    for name, case in json.loads((folder / "expected.json").read_text("utf-8")).items()
}


def key(pair):
    return tuple(sorted(pair.split("+") if isinstance(pair, str) else (pair["a"], pair["b"])))


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_case(case, command, monkeypatch, tmp_path):
    monkeypatch.chdir(case["folder"])
    arguments = case["run"].split()
    ran = command(*arguments, "--json")
    said = ran.err.lower().replace(arguments[1].lower(), "")
    if ran.status == 2 and "or_names" in case:
        assert case["or_names"].lower() in said
        return
    assert ran.status == (2 if case.get("refused") else 0), ran.err
    assert [text for text in case.get("mentions", []) if text.lower() not in said] == []
    if "pairs" not in case:
        return
    wanted = sorted(map(key, case["pairs"]))
    if arguments[0] == "pairs":
        weight = {key(row): row["weight"] for row in ran.json["pairs"]}
        assert sorted(map(key, ran.json["pairs"])) == wanted
        assert all(weight[key(a)] > weight[key(b)] for a, b in pairwise(case.get("heavier", [])))
        pairs, people = tmp_path / "pairs.csv", tmp_path / "people.csv"
        command(*arguments, "-o", pairs, "--people-output", people)
        rows = csv.DictReader(people.read_text("utf-8-sig").splitlines())
        places = {row["id"]: int(row.get("capacity") or 1) for row in rows}
        assert case.get("places", {}).items() <= places.items()
        ran = command("solve", pairs, "--people", people, "--strict", "--json")
    assert sorted(map(key, ran.json["introductions"])) == wanted
