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


def test_a_shared_no_is_doubted_unless_others_say_yes(find):
    assert '"No" = ""' in " ".join(find(LISTS, sheet("Art", "No", "No", "Art")).warnings)
    assert find(LISTS, sheet("Yes", "No", "No", "Yes")).warnings == []


NEAR = {"rule": [{"near": "Likes", "within": 0.5}]}


def test_an_offset_after_both_names_of_the_zone(find):
    assert find(NEAR, sheet("UTC/GMT +2", "UTC+2", "GMT/UTC")).pairs == {"Tavi-Ulla"}


@pytest.mark.parametrize("text", ["half a year", "2 and a half years", "twenty five"])
def test_no_part_of_a_number_in_words_passes_for_the_whole(find, text):
    with pytest.raises(InputError, match=f"{text!r}, which is not a number"):
        find(NEAR, sheet("2 years", text))


def test_a_label_may_speak_of_a_half(find):
    found = find(NEAR, sheet("3 - Half the time", "3", "1 - Never"))
    assert (found.pairs, found.warnings) == ({"Tavi-Ulla"}, [])


@pytest.mark.parametrize(
    ("one", "other", "differ"),
    [
        ("2 hours per week", "2 hours per month", True),
        ("2-3 times a week", "2-3 times a month", True),
        ("2 hrs/wk", "2 hours a week", False),
        ("1-3 hours per week", "2 hours per week", False),
    ],
)
def test_rates_are_doubted_if_their_periods_differ(find, one, other, differ):
    warnings = " ".join(find(NEAR, sheet(one, other)).warnings)
    assert ("only the number was read" in warnings) == differ


@pytest.mark.parametrize(("last", "is_doubted"), [("1,0,1,1", True), ("1,0,0,1", False)])
def test_two_columns_of_a_group_with_one_heading(find, last, is_doubted):
    rows = f"Name,Art,Law,General,General\nTavi,1,1,1,0\nUlla,{last}\n"
    rules = {"columns": {"all": ["Art", "Law", "General"]}, "rule": [{"overlap": "all"}]}
    assert ("are both named 'General'" in " ".join(find(rules, rows).warnings)) == is_doubted
