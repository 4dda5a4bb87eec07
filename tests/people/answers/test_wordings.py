"""Answers that look equal and are not, or the reverse. All names are made up."""

import pytest

from introplan import InputError

LISTS = {"rule": [{"overlap": "Likes"}]}


def sheet(*answers):
    names = ("Tavi", "Ulla", "Wren", "Odile")
    return [["Name", "Likes"], *map(list, zip(names, answers, strict=False))]


@pytest.mark.parametrize("other", ["Other", "Other (please specify)"])
def test_a_shared_other_is_doubted_until_it_is_settled(find, other):
    rows = sheet(f"Art, {other}", f"Law, {other}", "Art")
    assert f'"{other}" = ""' in " ".join(find(LISTS, rows).warnings)
    for meaning, pairs in (("", {"Tavi-Wren"}), (other, {"Tavi-Wren", "Tavi-Ulla"})):
        found = find(LISTS | {"answers": {"Likes": {other: meaning}}}, rows)
        assert (found.pairs, found.warnings) == (pairs, [])


@pytest.mark.parametrize(
    "answers",
    [
        ("Art, Other", "Art"),
        ("Other: chess", "Other: chess"),
        ("Mon to Fri", "Fri to Mon", "Mon to Fri", "Fri to Mon"),
        ("Mon 9am", "Mon 9pm", "Mon 9am", "Mon 9pm"),
    ],
)
def test_answers_that_mean_what_they_say_get_no_warning(find, answers):
    assert find(LISTS, sheet(*answers)).warnings == []


@pytest.mark.parametrize(
    ("usual", "odd"),
    [("Tuesdays", "Tue"), ("Monday lunch", "Lunch Monday"), ("Wednesday 9am", "Wed 9am")],
)
def test_a_day_in_other_words_is_doubted(find, usual, odd):
    assert f'"{odd}" = "{usual}"' in " ".join(find(LISTS, sheet(usual, usual, odd)).warnings)


def test_a_typed_list_of_nearly_known_choices_is_doubted(find):
    found = find(LISTS, sheet("Labs, Talks", "Talks", "Lab & Talk"))
    assert "'Lab & Talk', which was read as one choice" in " ".join(found.warnings)


def test_columns_that_look_like_one_list_are_doubted(find):
    rows = "Name,Major,Minor\nTavi,Art,Law\nUlla,Law,Maths\nWren,Music,Greek\nOdile,Latin,Dance\n"
    top, rule = {"columns": {"all": ["Major", "Minor"]}}, {"overlap": "all"}
    assert "add pooled = true" in " ".join(find(top | {"rule": [rule]}, rows).warnings)
    pooled = find(top | {"rule": [rule | {"pooled": True}]}, rows)
    assert (pooled.pairs, pooled.warnings) == ({"Tavi-Ulla"}, [])
    apart = find(top | {"rule": [rule], "answers": {"all": {"Law": "Law"}}}, rows)
    assert apart.pairs == set()
    assert "several headings" not in " ".join(apart.warnings)


def test_an_instruction_does_not_break_a_series_of_choices(find):
    rows = "Name,1st choice,2nd choice (Please pick another)\nTavi,Art,Law\nUlla,Law,Moss\n"
    found = find({"columns": {"all": "* choice*"}, "rule": [{"overlap": "all"}]}, rows)
    assert (found.pairs, found.warnings) == ({"Tavi-Ulla"}, [])


def test_american_time_zones(find):
    rows = sheet("ET", "US - Central Time (CST)", "MT", "Pacific Time")
    found = find({"rule": [{"near": "Likes", "within": 1}]}, rows)
    assert found.pairs == {"Tavi-Ulla", "Ulla-Wren", "Wren-Odile"}


@pytest.mark.parametrize("zone", ["CST", "Australian Central Time"])
def test_an_unclear_zone_is_not_offered_the_zone_of_somebody_else(find, zone):
    with pytest.raises(InputError, match=rf'no time zone.*"{zone}" = "UTC\+1"'):
        find({"rule": [{"near": "Likes", "within": 1}]}, sheet("ET", zone))


def test_a_no_among_capacities_is_offered_as_0(find):
    with pytest.raises(InputError, match='"No, not this term" = 0'):
        find({}, 'Name,capacity\nTavi,2\nUlla,"No, not this term"\n')
