"""Shared places, from a people file and from mappings."""

import io
import json
import math

import pytest

import introplan
from introplan import InputError
from introplan._cli import run

PAIRS = "a,b\n" + "".join(
    f"{s},{p}\n" for s in ("Ann", "Bo", "Cy", "Di") for p in ("P1", "P2", "P3")
)
PEOPLE = "id,capacity,Supervisor,Most\nP1,2,Dr Lee,{}\nP2,2,dr  lee,{}\nP3,1,,\n"


def market(most=(1, ""), history=None):
    people, history = PEOPLE.format(*most), history and f"a,b,outcome\n{history}\n"
    pairs, people, history = (
        text and io.BytesIO(text.encode()) for text in (PAIRS, people, history)
    )
    return introplan.read(pairs, people=people, history=history, leave=1)


def matches(market, capacity, groups="supervisor"):
    return len(introplan.solve(market, groups=groups, group_capacity=capacity).order)


@pytest.mark.parametrize(
    ("capacity", "count"), [(2, 3), ("0", 1), ("Most", 2), ("capacity", 3), ({"DR LEE": 3.0}, 4)]
)
def test_case_and_spacing_make_one_group_and_an_empty_cell_none(capacity, count):
    assert matches(market(), capacity) == count


def test_a_mapping_may_hold_the_empty_cells_of_a_frame():
    assert matches(market(), 1, {"P1": 7, "P2": 7, "P3": math.nan, "Ann": None, "Bo": ""}) == 2


@pytest.mark.parametrize(("outcome", "count"), [("matched", 2), ("sent", 2), ("declined", 3)])
def test_a_history_uses_up_shared_places_as_it_does_a_persons_own(outcome, count):
    assert matches(market(history=f"Ann,P1,{outcome}"), 2) == count


def test_a_group_without_a_number_is_a_doubt():
    plan = introplan.solve(market(("", "")), groups="Supervisor", group_capacity="Most")
    assert len(plan.order) == 4
    assert [notice.code for notice in plan.notices if notice.doubtful] == ["group-without-places"]


@pytest.mark.parametrize(
    ("most", "groups", "capacity", "words"),
    [
        ((1, 2), "Supervisor", "Most", "'Dr Lee' 1 place at 'P1', and 2 at 'P2'"),
        (("many", ""), "Supervisor", "Most", "holds 'many' for 'P1'"),
        ((1, 1), "Supervisr", 1, "no column 'Supervisr'. Did you mean 'Supervisor'"),
        ((1, 1), "Supervisor", None, "groups= needs group_capacity="),
        ((1, 1), None, 2, "group_capacity= needs groups="),
        ((1, 1), "Supervisor", -1, "Give a whole number"),
        ((1, 1), {"P9": "x"}, 1, "'P9', who is not in the market"),
        ((1, 1), {"P1": ["x", "y"]}, 1, "one group's name"),
        ((1, 1), ["P1", "P2"], 1, "groups= is a list"),
    ],
)
def test_mistakes_are_named(most, groups, capacity, words):
    with pytest.raises(InputError, match=words):
        matches(market(most), capacity, groups)


@pytest.mark.parametrize("capacity", ["1.5", "-1"])
def test_a_wrong_number_of_places_is_not_taken_for_a_column(capacity):
    with pytest.raises(InputError, match="whole number"):
        matches(market(), capacity)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_ranks_and_groups_get_from_the_sign_ups_to_the_plan(tmp_path, monkeypatch, capsys, suffix):
    monkeypatch.chdir(tmp_path)
    chooses = '[[rule]]\nchooses = "wanted"\nwho = "a"\n'
    rules = f'[columns]\nwanted = "* choice"\n{chooses}{chooses}ranked = true\nbonus = 1\n'
    (tmp_path / "s.csv").write_text("Name,1st choice,2nd choice\nAnn,Maps,Moss\nBo,Moss,Owls\n")
    (tmp_path / "p.csv").write_text("Project,Supervisor\nMaps,Lee\nMoss,Lee\nOwls,Ng\n")
    pairs = f"pairs s.csv p.csv --rules r.toml -o pairs.{suffix} --people-output people.csv"
    pairs += " --reasons"
    solve = f"solve pairs.{suffix} --people people.csv --leave 1 --strict"
    solve += " --group-column Supervisor --group-capacity 1"

    def said(command, status=0):
        capsys.readouterr()
        assert run(command.split()) == status
        return capsys.readouterr()

    (tmp_path / "r.toml").write_text(rules)
    said(pairs)
    assert "under details in the rules" in said(solve, 2).err
    (tmp_path / "r.toml").write_text(f'details = ["Supervisor"]\n{rules}')
    said(pairs)
    spread = json.loads(said(f"{solve} --json").out)["who_gets_what"]
    assert (spread["choices"], spread["choosers"], spread["no_choice"]) == ([1, 1], 2, 0)
    assert "Both groups keep within their shared places, and both are full." in said(solve).out


def test_everybody_is_not_advised_once_a_whole_side_is_placed(tmp_path, capsys):
    for rows, is_advised in ("Ann,P1,2\nAnn,P2,1\n", False), ("Ann,P1,3\nAnn,P2,1\nBo,P1,1", True):
        (tmp_path / "pairs.csv").write_text(f"a,b,weight\n{rows}")
        assert run(["solve", str(tmp_path / "pairs.csv"), "--leave", "1"]) == 0
        assert ("--aim everybody" in capsys.readouterr().out) == is_advised
