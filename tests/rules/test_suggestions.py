"""Which rules the app proposes for a sheet. All names are made up."""

import pytest

from introplan._workflows.guessing import Described
from introplan._workflows.people import read_tabs


@pytest.fixture
def likely(write):
    def likely(sheet):
        described = Described(read_tabs(write("sheet.csv", sheet)), {})
        return [each.terms for each in described.suggestions if each.likely]

    return likely


@pytest.mark.parametrize(
    ("heading", "is_own"),
    [
        ("Which team are you in?", True),
        ("Which team would you prefer?", False),
        ("Department of the course you need help in", False),
        ("Class next year", False),
    ],
)
def test_only_peoples_own_teams_are_kept_apart(likely, heading, is_own):
    found = likely(f"Name,{heading}\nTavi,Red\nUlla,Blue\nWren,Red\n")
    assert ({"different": heading} in found) == is_own


def test_a_column_for_each_weekday_is_one_question(likely):
    sheet = 'Name,Monday,Tuesday,Friday\nTavi,"9am, 2pm",9am,\nUlla,2pm,"9am, 2pm",2pm\n'
    assert likely(sheet) == [{"overlap": "Monday to Friday"}]


def test_numbered_ratings_are_no_shared_choices(likely):
    rows = "\nTavi,2,4,2\nUlla,5,1,3\nWren,3,3,5\n"
    assert likely("Name,Rating 1,Rating 2,Rating 3" + rows) == []
    assert likely("Name,Topic 1,Topic 2,Topic 3" + rows) == [{"overlap": "Topic"}]


def test_one_negative_heading_does_not_turn_ticks_into_busy_times(likely):
    sheet = "Name,Not sure,Chess,Hiking,Films\nTavi,x,x,,\nUlla,,x,x,\nWren,,,x,x\n"
    assert not any(terms.get("inverted") for terms in likely(sheet))
