"""What headings say."""

import pytest

from introplan._tables.headings import bracketed, numbered_groups
from introplan._tables.vocabulary import id_columns, name_part, purpose


def test_groups_of_headings():
    header = ["Name", "Top 3: choice 2", "Top 3: choice 1", "Room 101", "Room 102", "Q1"]
    assert list(numbered_groups(header).values()) == [[2, 1]]
    assert bracketed("Whom? [Lee - Ann]") == ("Whom?", "Lee - Ann")
    assert bracketed("Mary-Ann") is None


@pytest.mark.parametrize(
    "heading", ["First name", "Surname", "Name (last)", "Nom de famille", "Cognome"]
)
def test_a_pair_table_and_a_sign_up_sheet_agree_on_the_parts_of_a_name(heading):
    assert name_part(heading) == (purpose(heading).kind, "")


def test_a_part_of_a_name_has_an_owner():
    assert name_part("Buddy2Surname") == ("last", "buddy 2")
    assert name_part("Mentor first name") == ("first", "mentor")
    assert name_part("Nominee") is None


@pytest.mark.parametrize(
    ("header", "found"),
    [
        (["Note", "Target", "Source"], (2, 1)),
        (["Mentor", "Mentee", "a", "b"], (2, 3)),
        (["Person 2", "Person 1", "Person 1"], (1, 0)),
        (["Name", "Email"], None),
    ],
)
def test_the_likeliest_names_for_two_ids(header, found):
    assert id_columns(header) == found
