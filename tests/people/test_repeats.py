"""People who stand twice, and people who only seem to."""

from itertools import permutations

import pytest

import introplan
from introplan._workflows import people as workflow

SAME_CITY = {"rule": [{"same": "City"}]}


@pytest.mark.parametrize(
    "header", ["Name,Email", "Student,Email Address", "Child's name,Email", "Name,Parent's email"]
)
def test_siblings_who_share_an_address_are_two_people(find, header):
    found = find(None, f"{header}\nAnn Lee,pat@x.org\nBo Lee,Pat@x.org\nCy Fox,sam@x.org\n")
    assert found.pairs == {"Ann Lee-Bo Lee", "Ann Lee-Cy Fox", "Bo Lee-Cy Fox"}
    is_theirs = "Parent" not in header
    assert ("'Bo Lee' has the email address of 'Ann Lee'" in found.doubts) == is_theirs


def test_a_sibling_may_answer_again_and_have_a_namesake(find):
    rows = "Ann Lee,pat@x,Rome\nBo Lee,pat@x,Oslo\nAnn Lee,kim@x,Rome\nAnn Lee,pat@x,Oslo\n"
    assert find(SAME_CITY, f"Name,Email,City\n{rows}").pairs == {"Bo Lee pat@x-Ann Lee pat@x"}


@pytest.mark.parametrize(
    "sheet",
    [
        "Name,Email\nAnn Lee,a@x\nBo,b@x\nAnn,a@x\n",
        "Name,Email\nAnn Lea,a@x\nBo,b@x\nAnn Lee,a@x\n",
        "Mentor,Email\nDr Roux,a@x\nDr Roux,b@x\nDr Okoro,a@x\n",
    ],
)
def test_a_corrected_name_or_another_wish_makes_no_sibling(find, sheet):
    assert find(None, sheet).pairs == {"b@x-a@x"}


def test_an_address_that_the_rules_give_as_the_id_is_one_person_s(find):
    with pytest.raises(introplan.InputError, match="with another name"):
        find({"id": "Email"}, "Name,Email\nAnn Lee,pat@x\nBo Lee,pat@x\n")


@pytest.mark.parametrize(
    "times",
    [
        ["2026-01-09 10:00", "2026-01-10 9:00", "2026-02-01 8:00", "2026-02-01 10:00"],
        ["1/9/2026 9:00 AM", "1/9/2026 12:30 PM", "1/9/2026 1:00 PM", "1/13/2026 8:00 AM"],
        ["28.12.2025 10:00", "2.1.2026 10:00", "1.2.2026 9:00", "1.2.2026 10:00"],
        ["46000.25", "46000.5", "46001", "46001.125"],
    ],
)
def test_the_newest_answer_counts_however_the_sheet_is_sorted(find, times):
    answers = ["ann@x,Bern", "bo@x,Bern", "cy@x,Oslo", "ann@x,Oslo"]
    for rows in permutations(map(",".join, zip(times, answers, strict=True))):
        found = find(SAME_CITY, "\n".join(["Timestamp,Email,City", *rows]))
        assert [sorted(pair) for pair in found.result.pairs] == [["ann@x", "cy@x"]]
        assert "'ann@x' signed up before" in found.said


@pytest.mark.parametrize(
    ("times", "partner"),
    [
        (["3/2/26 9:00", "2/2/26 9:00", "2/1/26 9:00", "1/1/26 9:00"], "bo@x"),
        (["2026-01-02", "2026-01-02", "2026-01-01", "2026-01-01"], "bo@x"),
        (["2026-01-03 9:00", "2026-01-02 9:00", "2026-01-01 9:00", ""], "cy@x"),
        (["2/1/26 9:00", "5/5/26 9:00", "4/4/26 9:00", "1/2/26 9:00"], "cy@x"),
    ],
)
def test_the_lower_row_counts_unless_the_times_plainly_say_otherwise(find, times, partner):
    answers = ["ann@x,Bern", "bo@x,Bern", "cy@x,Oslo", "ann@x,Oslo"]
    rows = map(",".join, zip(times, answers, strict=True))
    [pair] = find(SAME_CITY, "\n".join(["Timestamp,Email,City", *rows])).result.pairs
    assert sorted(pair) == ["ann@x", partner]


def test_a_withdrawal_at_the_top_of_a_newest_first_sheet_is_doubted(find):
    rows = ["2026-01-03 9:00,Ann,no", "2026-01-02 9:00,Bo,yes", "2026-01-01 9:00,Ann,yes"]
    found = find({"only": {"In": True}}, "\n".join(["Timestamp,Name,In", *rows]))
    assert "line 2: this row is left out, but an earlier row of 'Ann'" in found.doubts


def test_the_newest_answer_counts_in_a_sheet_of_values():
    rows = [["2026-01-03 9:00", "Ann", "Oslo"], ["2026-01-01 9:00", "Ann", "Bern"]]
    sheet = workflow.Sheet("form", ["Timestamp", "Name", "City"], rows, keys=["1", "1"])
    assert workflow.people_of([sheet]).answers_of(0)["City"] == "Oslo"
