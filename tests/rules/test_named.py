"""Rules whose answers name people who may not be on the sheet."""

import pytest

STAFF = "Name,Email,{}\nAnn Lee,ann@x.org,{}\nBo Kim,bo@x.org,Ann Lee\nCy Fox,cy@x.org,\n"


@pytest.mark.parametrize(
    ("heading", "outsider"),
    [("Manager", "Zed Ash"), ("Line manager's email", "boss@x.org"), ("Reports to", "Zed Ash")],
)
def test_a_manager_who_takes_no_part_is_only_noted(find, heading, outsider):
    rules = {"id": "Name", "rule": [{"never": heading}]}
    found = find(rules, STAFF.format(heading, outsider), strict=True)
    assert found.pairs == {"Ann Lee-Cy Fox", "Bo Kim-Cy Fox"}
    assert f"not on the sheet: {outsider!r}" in found.said


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        ("Manager", "Cy Fax"),
        ("Manager", "Cyril Fox"),
        ("Manager email", "cy@x.ogr"),
        ("Manager", "E1042"),
        ("Avoid", "Zed Ash"),
    ],
)
def test_whoever_may_be_on_the_sheet_after_all_gets_a_warning(find, heading, text):
    [warning] = find({"rule": [{"never": heading}]}, STAFF.format(heading, text)).warnings
    assert f"{text!r} matches nobody" in warning


def test_lists_of_two_sheets_that_share_nothing_make_no_pair(find):
    rules = {"rule": [{"same": "t"}]}
    assert find(rules, "id,t\nAnn,a;b\nBo,a;c\n", "id,t\nCy,d;e\nDi,d;f\n").pairs == set()


@pytest.mark.parametrize(
    "likes", ["2 3", '"#2 Bo, #3 Cy"', '"@Bo, @Cy"', '"1. Bo 2. Cy"', "Bo > Cy"]
)
def test_ways_to_type_a_list_of_people(find, likes):
    rules = {"rule": [{"chooses": "Likes", "who": "either", "ranked": True, "bonus": 2}]}
    found = find(rules, f"id,Name,Likes\n1,Ann,{likes}\n2,Bo,\n3,Cy,\n", strict=True)
    assert found.weights == {"1-2": 2, "1-3": 1.5, "2-3": 1}


def test_people_may_be_named_in_several_columns_under_one_heading(find):
    sheet = "alias,Green,Green,Red\n11,12,13,\n12,11,,\n13,14,11,\n14,13,,13\n"
    found = find({"rule": [{"chooses": "Green"}, {"never": "Red"}]}, sheet)
    assert (found.pairs, found.warnings) == ({"11-12", "11-13"}, [])


def test_numbers_under_a_series_are_doubted_as_scores_until_a_line_settles_it(find):
    sheet = "Name,Interest 1,Interest 2,Interest 3\nTavi,7,7,3\nUlla,0,3,9\nWren,4,4,5\n"
    rule = {"overlap": "Interest"}
    assert "add pooled = true" in find({"rule": [rule]}, sheet).warnings[0]
    pooled, scored = (
        find({"rule": [rule | own]}, sheet) for own in ({"pooled": True}, {"min_score": 1})
    )
    assert (pooled.pairs, len(scored.pairs)) == ({"Tavi-Ulla"}, 3)
    assert not pooled.warnings + scored.warnings
