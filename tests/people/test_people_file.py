import logging
from pathlib import Path

import pytest

import introplan
from introplan._model.market import UNLIMITED
from introplan._people.people_file import priorities

PAIRS = "a,b\nAnn,Bo\nAnn,Cy\n"


@pytest.fixture
def read(write, caplog):
    caplog.set_level(logging.INFO, "introplan")

    def read(people, pairs=PAIRS, **options):
        return introplan.read(
            write("pairs.csv", pairs), people=write("people.csv", people), **options
        )

    return read


def test_format_1_keeps_its_meaning(read):
    market = read((Path(__file__).parent / "samples/people-format-1.csv").read_text(), leave=0.8)
    assert market._data.leave.tolist() == [0.5, 0.8, 0.8]
    assert market._data.capacity.tolist() == [2, 1, 1]
    assert market._data.max_introductions.tolist() == [UNLIMITED, 1, UNLIMITED]
    assert market._data.details == (("email", ("ann@example.org", "bo@example.org", "")),)
    assert introplan.evaluate(market, market.pairs) == pytest.approx(1.0)


def test_headings_and_numbers_as_a_spreadsheet_saves_them(read):
    market = read("Our people\n\n ID ;Leave;Max. Introductions\nBo;20%;2,0\nBo;20%;2,0\nCy;0,3;\n")
    assert market._data.leave.tolist() == [0.7, 0.2, 0.3]
    assert market._data.max_introductions[1] == 2


def test_a_misspelt_id_is_named_with_its_line_and_changes_nobody(read, caplog):
    market = read("id,capacity\nBo,1\nAnne,3\n")
    assert "people.csv, line 3: 'Anne' matches nobody. Did you mean 'Ann'?" in caplog.text
    assert caplog.records[0].levelno == logging.WARNING
    assert market._data.capacity[market.people.index("Ann")] == 1


def test_somebody_in_no_pair_is_one_of_the_people(read, caplog):
    assert read("id\nAnn\nBo\nCy\nDi\n").people == ("Ann", "Bo", "Cy", "Di")
    assert "line 5: 'Di' is in no pair" in caplog.text
    assert [record.levelno for record in caplog.records] == [logging.INFO]


def test_an_id_that_lost_its_zeros_or_case_finds_its_person_unless_they_have_a_row(read, caplog):
    pairs = "a,b\n007,Bo\n"
    assert read("id,capacity\n7,3\nbo,2\n", pairs)._data.capacity.tolist() == [3, 2]
    assert "line 2: '7' matches nobody exactly, and was read as '007'" in caplog.text
    assert read("id,capacity\n7,3\n007,2\n", pairs)._data.capacity.tolist() == [2, 1, 3]


def test_capacity_0_withdraws_somebody(read):
    assert read("id,capacity\nBo,0\n").pairs == [("Ann", "Cy")]


def test_without_an_id_column_the_one_that_holds_the_ids_is_taken(read, caplog):
    market = read("Team,Who,capacity\nOps,Ann,2\n")
    assert market._data.capacity[0] == 2
    assert "taken from column 'Who'" in caplog.text


@pytest.mark.parametrize(
    "heading", ["capacty", "Capacities", "Max mentees", "places", "Mentor capacity"]
)
def test_a_heading_that_was_meant_as_a_number_is_named(read, caplog, heading):
    assert read(f"id,{heading}\nAnn,2\n")._data.capacity[0] == 1
    assert "Did you mean 'capacity'?" in caplog.text


def test_an_id_on_both_sides_needs_its_side(read):
    pairs = "a,b\n1,1\n1,2\n"
    market = read("id,side,capacity\n1,a,3\n2,,2\n9,B,\n", pairs, two_sided=True)
    assert list(zip(market.people, market._data.side, market._data.capacity, strict=True)) == [
        ("1", 0, 3),
        ("1", 1, 1),
        ("2", 1, 2),
        ("9", 1, 1),
    ]
    with pytest.raises(introplan.InputError, match=r"line 2: '1' is an id on both sides.*side"):
        read("id,capacity\n1,3\n", pairs, two_sided=True)


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ("id,leave\nAnn,70\n", "line 2: .*chance from 0 to 1"),
        ("id,capacity\nAnn,1\nBo,-1\n", "line 3: .*whole number"),
        ("id,max_introductions\nAnn,many\n", "line 2: .*'many'"),
        ("id,capacity\nAnn,1\nAnn,2\n", "line 3: 'Ann' is also on line 2"),
        ("id,capacity\nann,1\nANN,2\n", "line 3: .*line 2 seem to be one person"),
        ("id,capacity\n,1\n", "line 2: .*empty"),
        ("Ann,2\nBo,3\n", "no column 'id'"),
    ],
)
def test_a_bad_people_file_is_refused(read, people, message):
    with pytest.raises(introplan.InputError, match=message):
        read(people)


def test_people_without_a_pair_are_no_misspellings_of_their_neighbours(read):
    people = "id\n" + "".join(f"Mentor {n}\n" for n in range(1, 30))
    [warning] = [
        n.text for n in read(people, "a,b\nMentor 0,Mentor 1\n").notices if n.level != "note"
    ]
    assert "'Mentor 2' matches nobody" in warning
    assert "Did you mean" not in warning
    assert "perhaps" not in warning


def test_somebody_who_has_no_row_is_named(read):
    [notice] = read("id,email\nAnn,a@x\nBo,b@x\n").notices
    assert (notice.level, "no row for 'Cy'" in notice.text) == ("warning", True)
    assert [notice.level for notice in read("id,capacity\nAnn,2\n").notices] == ["note"]


def test_a_total_is_no_person(read):
    market = read("id,capacity\nAnn,2\nBo,1\nCy,1\nTotal,4\n")
    assert (market.num_people, "line 5: 'Total'" in market._data.doubts[0]) == (3, True)


def test_priorities_come_from_a_column(read):
    details = read("id,Left out\nAnn,\nBo,2.5\n")._data.details
    assert priorities(details, "left_out").tolist() == [1, 2.5, 1]
    with pytest.raises(introplan.InputError, match="Did you mean 'Left out'"):
        priorities(details, "leftot")
    with pytest.raises(introplan.InputError, match="holds 'high'"):
        priorities(read("id,p\nAnn,high\n")._data.details, "p")
