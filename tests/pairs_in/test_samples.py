"""The awkward files in inputs/, and the public files under INTROPLAN_DATA."""

import csv
import json
import os
from pathlib import Path

import pytest

import introplan
from introplan._support.option_names import as_flag, spelled

INPUTS = Path(__file__).with_name("inputs")
EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))
DATA = Path(os.environ.get("INTROPLAN_DATA", ""))
needs_data = pytest.mark.skipif(not DATA.name, reason="INTROPLAN_DATA is not set")


@pytest.mark.parametrize("name", EXPECTED)
@spelled(as_flag)
def test_awkward_file(name, notes, monkeypatch):
    monkeypatch.chdir(INPUTS)
    expected = EXPECTED[name]
    options = {flag[2:].replace("-", "_"): True for flag in expected.get("args", ())}
    if "exit" in expected:
        with pytest.raises(introplan.InputError) as error:
            introplan.read(name, leave=0.7, **options)
        said = str(error.value).replace(name, "", 1)
    else:
        market = introplan.read(name, leave=0.7, **options)
        said = notes()
        assert market.num_pairs == expected["pairs"]
        if "people" in expected:
            assert sorted(market.people) == sorted(expected["people"])
        if "value" in expected:
            plan = introplan.solve(market, method="enumerate")
            assert plan.value == pytest.approx(expected["value"])
    for word in expected.get("stderr_names", ()):
        assert word in said


@needs_data
def test_public_files_in_each_format():
    expected = json.loads((DATA / "formats/expected_pairs.json").read_text())
    found = {name: introplan.read(DATA / "formats" / name, repeats="max") for name in expected}
    assert {name: market.num_pairs for name, market in found.items()} == expected


@needs_data
def test_public_markets_match_the_csv_module(notes):
    paths = [path for path in (DATA / "markets").rglob("*.csv") if path.stem != "reference"]
    assert paths
    for path in paths:
        _, *rows = csv.reader(path.read_text().splitlines())
        market = introplan.read(path)
        assert market.pairs == [(row[0], row[1]) for row in rows]
        assert market._data.weight.tolist() == [float(row[2]) if row[2:] else 1 for row in rows]
    assert not notes()
