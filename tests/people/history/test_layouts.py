"""Histories over several tabs, and with a row for each person."""

import pytest
import xlsxwriter

import introplan


def test_a_history_is_read_from_every_tab_that_lists_meetings(write):
    tabs = {
        "People": [["Name", "Manager"], ["Ann", "Di"], ["Bo", "Di"]],
        "January 2026": [["Person 1", "Person 2"], ["Ann", "Bo"]],
        "April 2026": [["Person 1", "Person 2"], ["Ann", "Cy"]],
    }
    with xlsxwriter.Workbook("past.xlsx") as book:
        for title, rows in tabs.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    pairs = write("pairs.csv", "a,b\nAnn,Bo\nAnn,Cy\nAnn,Di\n")
    assert introplan.read(pairs, history="past.xlsx").pairs == [("Ann", "Di")]
    recent = introplan.read(pairs, history="past.xlsx", since="2026-03-01")
    assert recent.pairs == [("Ann", "Bo"), ("Ann", "Di")]


@pytest.mark.parametrize(
    "header",
    [
        "Name,Round 1,Round 2",
        "Who,2026-01-05,2026-02-02",
        "Name,Tea,Lunch",
        "Name,Partner 1,Partner 2",
    ],
)
def test_a_history_with_a_row_for_each_person(write, header):
    pairs = write("pairs.csv", "a,b\nAnn,Bo\nAnn,Cy\nAnn,Di\nBo,Cy\nBo,Di\nCy,Di\n")
    past = write("past.csv", f"{header}\nAnn,Bo,Cy\nBo,Ann,Di\nCy,Di,Ann\nDi,Cy,Bo\n")
    assert introplan.read(pairs, history=past).pairs == [("Ann", "Di"), ("Bo", "Cy")]


@pytest.mark.parametrize(
    "past",
    [
        'Name,Previous matches\nAnn,"Bo, Cy"\nDi,"Cy, Bo"\n',
        "Week 1,Week 2\nAnn & Bo,Ann & Cy\nCy & Di,Bo & Di\n",
    ],
)
def test_a_row_of_separate_meetings_is_no_group(write, past):
    pairs = write("pairs.csv", "a,b\nAnn,Bo\nAnn,Cy\nAnn,Di\nBo,Cy\nBo,Di\nCy,Di\n")
    assert introplan.read(pairs, history=write("past.csv", past)).pairs == [
        ("Ann", "Di"),
        ("Bo", "Cy"),
    ]


@pytest.mark.parametrize(
    "past",
    [
        ",Ann,Bo,Cy,Di\nAnn,0,1,0,0\nBo,1,0,0,0\nCy,0,0,0,2\nDi,0,0,2,0\n",
        "Who met whom\nName,Ann,Bo,Cy,Di,Total\nAnn,x,x,,,1\nCy,,,-,yes,1\nTotal,,1,,1,2\n",
        "Name,Ann,Bo,Cy,Di\nAnn,,2026-01-05,,\nDi,,,2026-04-01,\n",
        "Pair\n\"('Ann', 'Bo')\"\n\"('Cy', 'Di')\"\n",
    ],
)
def test_a_history_as_a_matrix_or_as_tuples(write, past):
    pairs, past = write("pairs.csv", "a,b\nAnn,Bo\nAnn,Cy\nCy,Di\n"), write("past.csv", past)
    assert introplan.read(pairs, history=past).pairs == [("Ann", "Cy")]


def test_the_dates_in_a_matrix_count_and_an_empty_one_holds_no_meeting(write):
    pairs = write("pairs.csv", "a,b\nAnn,Bo\nAnn,Cy\n")
    past = write("past.csv", ",Ann,Bo,Cy\nAnn,,2026-01-05,2026-04-01\n")
    assert introplan.read(pairs, history=past, since="2026-03-01").pairs == [("Ann", "Bo")]
    assert introplan.read(pairs, history=write("past.csv", ",Ann,Bo\nAnn,0,0\n")).num_pairs == 2


def test_trios_of_numbered_people_are_no_matrix_though_the_first_has_left(write):
    pairs = write("pairs.csv", "a,b\n1,2\n1,3\n3,4\n4,5\n")
    past = write("past.csv", "99,1,2\n3,4,5\n")
    with pytest.raises(introplan.InputError, match="no column 'a'"):
        introplan.read(pairs, history=past)


def test_addresses_count_where_the_names_beside_them_are_unknown(write):
    pairs = write("pairs.csv", "a,b\nt@x.org,u@x.org\nt@x.org,w@x.org\nu@x.org,o@x.org\n")
    past = "name1,email1,name2,email2,name3,email3\nTavi,t@x.org,Ulla,u@x.org,Wren,w@x.org\n"
    market = introplan.read(pairs, history=write("past.csv", past), strict=True)
    assert market.pairs == [("u@x.org", "o@x.org")]
