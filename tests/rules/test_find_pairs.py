"""The public `find_pairs`, and what a front end asks of the workflow."""

import io
import pickle
import threading
from concurrent.futures import CancelledError
from datetime import date
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import introplan
from introplan._cli import console
from introplan._workflows import people as workflow
from introplan._workflows.guessing import Described

EXAMPLES = Path(__file__).parents[2] / "examples"
COLUMNS = {"name": ["Ann", "Bo", "Cy"], "t": [["x", "y"], ["y"], ["z"]], "capacity": [2, None, 1]}
TEXT = "name,t,capacity\nAnn,x;y,2\nBo,y,\nCy,z,1\n"
RULES = '[[rule]]\noverlap = "t"\n'


def test_sheets_and_rules_in_every_form_give_the_same(write):
    frames = [pd.DataFrame(COLUMNS), pl.DataFrame(COLUMNS), pd.DataFrame(COLUMNS).set_index("name")]
    sheets = [*frames, Path(write("s.csv", TEXT)), io.BytesIO(TEXT.encode())]
    rules = [write("r.toml", RULES), Path("r.toml"), RULES, io.BytesIO(RULES.encode())]
    for sheet, given in zip(sheets, [*rules, {"rule": ({"overlap": "t"},)}], strict=True):
        found = introplan.find_pairs(sheet, rules=given)
        assert (found.pairs, found.unpaired) == ([("Ann", "Bo")], ["Cy"])
        assert found.market()._data.capacity.tolist() == [2, 1, 1]


def test_the_market_is_the_one_that_the_saved_files_give():
    folder = EXAMPLES / "mentoring"
    found = introplan.find_pairs(folder / "signups.csv", rules=folder / "rules.toml")
    assert b"_organiser" not in pickle.dumps(found)
    found = pickle.loads(pickle.dumps(found))
    found.save("pairs.xlsx")
    found.save_people("people.csv")
    options = {"leave": 0.5, "accept": 0.4, "history": folder / "week1-filled.csv"}
    direct = found.market(**options)
    read = introplan.read("pairs.xlsx", people="people.csv", **options)
    assert direct.pairs == read.pairs
    assert introplan.evaluate(direct, direct.pairs) == introplan.evaluate(read, read.pairs)


def test_a_mistake_in_a_mapping_names_its_rule(write):
    with pytest.raises(introplan.InputError, match=r"rule 2: .*no column 'tt'"):
        introplan.find_pairs(write("s.csv", TEXT), rules={"rule": [{"same": "t"}, {"same": "tt"}]})
    with pytest.raises(introplan.InputError, match="data frame, not a list"):
        introplan.find_pairs([["name"], ["Ann"]])


def test_cancelling_ends_the_work_between_two_people(write):
    class Later(threading.Event):
        asked = 0

        def is_set(self):
            self.asked += 1
            return self.asked > 20

    sheet = write("s.csv", [["id"], *([n] for n in range(100))])
    with pytest.raises(CancelledError):
        introplan.find_pairs(sheet, cancel=Later())


def test_the_next_command_is_quoted_as_windows_needs(pairs, monkeypatch):
    monkeypatch.setattr(console, "_on_windows", lambda: True)
    assert 'Next: introplan solve "my pairs.csv"' in pairs(TEXT, RULES, "-o", "my pairs.csv").out


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parent / "cases").glob("*.toml")), ids=lambda path: path.stem
)
def test_every_suggestion_can_be_used_and_leaves_pairs(path):
    files = sorted(path.parent.glob(f"{path.stem}.*csv")) or [path.with_suffix(".xlsx")]
    sheets = [sheet for file in files for sheet in workflow.read_tabs(file)][:2]
    described = Described(sheets, {})
    for offer in described.offers(workflow.pair_up(sheets), described.suggestions):
        if (top := described.top_for(offer.terms, {})) is not None:
            assert len(workflow.pair_up(sheets, top | {"rule": [offer.terms]}).found.ends), offer


def test_reasons_for_a_pair_against_one_and_for_having_none(write):
    mentors = write("a.csv", "name,t,age\nAnn,Chess;Go,40\nCy,Golf,20\n")
    mentees = write("b.csv", 'name,t,age,wants\nBo,"chess, go",30,"Cy, Ann"\n')
    rules = [{"overlap": "t", "name": "topic"}, {"higher": "age"}]
    rules.append({"chooses": "wants", "who": "b", "ranked": True, "bonus": 1})
    pairing = workflow.pair_up(
        [*workflow.read_tabs(mentors), *workflow.read_tabs(mentees)], {"rule": rules}
    )
    assert [(each.holds, each.text) for each in workflow.why_paired(pairing, "Bo", "Ann")] == [
        (True, "Both chose Chess and Go."),
        (True, "Age: 40 for Ann, 30 for Bo."),
        (True, "Ann is Bo\u2019s 2nd choice."),
    ]
    assert [each.holds for each in workflow.why_paired(pairing, "Cy", "Bo")] == [False, False, True]
    assert list(workflow.why_unpaired(pairing)) == ["Cy"]
    assert workflow.reasons_for(pairing, "Ann", "Bo") == [
        "Both chose Chess and Go.",
        "Bo chose Ann.",
    ]
    past = write("h.csv", "a,b,date\nbo,Ann,2026-01-05\nZed,Cy,\n")
    resolver = workflow.Resolver(each.known_as(each.key) for each in pairing.people.people)
    assert workflow.read_history(past, resolver).pairs == [
        ("Bo", "Ann", "met", date(2026, 1, 5)),
        ("Zed", "Cy", "met", None),
    ]


def test_a_file_that_a_message_starts_with_is_named_once(write):
    with pytest.raises(introplan.InputError) as refused:
        workflow.read_history(
            write("h.csv", "Name\nAnn\n"), workflow.Resolver([workflow.Known(1, "Ann")])
        )
    assert workflow.plain(refused.value).startswith("h.csv names people in column 'Name' only.")
