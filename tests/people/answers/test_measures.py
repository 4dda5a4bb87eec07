"""Dates, decades and bands, where a rule or a capacity needs a number."""

import random
from datetime import date, timedelta
from itertools import combinations

import pytest

import introplan
from introplan._workflows.people import Sheet, pair_up
from introplan._workflows.rules import open_answers


def sheet(heading, *answers):
    return [
        ["id", heading],
        *([name, each] for name, each in zip("PQRSTUVW", answers, strict=False)),
    ]


def near(within):
    return {"rule": [{"near": "t", "within": within}]}


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %B %Y", "%b %d, %Y"]
)
def test_dates_are_compared_in_days(find, form):
    rng = random.Random(form)
    days = [date(2026, 12, 20) + timedelta(n) for n in (0, *rng.sample(range(1, 60), 7))]
    found = find(near(14), sheet("t", *(day.strftime(form) for day in days)))
    pairs = combinations(zip("PQRSTUVW", days, strict=True), 2)
    assert found.pairs == {
        f"{a}-{b}" for (a, one), (b, two) in pairs if abs((one - two).days) <= 14
    }
    assert ("compared in days" in found.said, found.warnings) == (True, [])


def test_months_are_compared_in_months(find):
    found = find(near(1), sheet("t", "Dec 2026", "January 2027", "2026-03", "n/a"))
    assert (found.pairs, "compared in months" in found.said) == ({"P-Q"}, True)


def test_the_later_date_is_the_higher(find):
    rules = {"rule": [{"higher": "t", "by": 7}]}
    others = [["id", "t"], ["X", "2026-03-01"], ["Y", "2026-03-05"]]
    assert find(rules, sheet("t", "2026-03-08"), others).pairs == {"P-X"}


def test_a_date_that_can_be_read_in_two_ways_is_doubted(find):
    answers = sheet("t", "1/2/2026", "3/2/2026")
    assert '"1/2/2026" = "2026-01-02"' in find(near(2), answers).doubts
    meant = {"answers": {"t": {"1/2/2026": "2026-01-02", "3/2/2026": "2026-03-02"}}}
    found = find(near(2) | meant, answers)
    assert (found.pairs, found.doubts) == (set(), "")


@pytest.mark.parametrize("other", ["4", "10+", "ASAP"])
def test_a_date_is_not_compared_with_anything_else(find, other):
    with pytest.raises(introplan.InputError, match="not a number"):
        find(near(1), sheet("t", "2026-03-05", other))


@pytest.mark.parametrize(
    ("wish", "ages"),
    [
        ("30s", range(30, 40)),
        ("in their 30's", range(30, 40)),
        ("20s-30s", range(20, 40)),
        ("20s or 40s", [*range(20, 30), *range(40, 50)]),
        ("late 20s to early 30s", range(27, 34)),
        ("mid-40s", range(44, 47)),
        ("no older than 25", range(18, 26)),
        ("not under 50", range(50, 55)),
        ("max 20", range(18, 21)),
    ],
)
def test_ages_as_people_wish_for_them(find, wish, ages):
    others = [["id", "Age"], *([age, age] for age in range(18, 55))]
    found = find({"rule": [{"range": "Ages", "about": "Age"}]}, sheet("Ages", wish), others)
    assert found.pairs == {f"P-{age}" for age in ages}


def test_a_decade_as_an_age_counts_as_its_middle(find):
    found = find(near(1), sheet("t", "30s", "35", "30"))
    assert (found.pairs, "'30s' is 34.5" in found.said) == ({"P-Q"}, True)


@pytest.mark.parametrize("band", ["2-3", "2 or 3", "1 to 3 mentees", "2\u20133"])
def test_a_band_of_places_counts_as_its_higher_number_and_is_doubted(find, band):
    found = find(None, sheet("capacity", band, "1"))
    assert found.result.market()._data.capacity.tolist() == [3, 1]
    assert "the higher number was taken" in found.doubts


def test_a_band_of_hours_is_no_capacity(find):
    with pytest.raises(introplan.InputError, match="not a whole number"):
        find(None, sheet("capacity", "1-3 hours", "1"))


@pytest.mark.parametrize(
    "wish",
    ["175-190 cm", "1.75 - 1.90 m", "175cm to 190cm", "over 170 cm", "5'9\"-6'3\"", "175-190"],
)
def test_a_range_counts_in_the_unit_of_the_answers(find, wish):
    sheet = [["Name", "Height", "Wanted"], ["Tavi", "165 cm", wish], ["Ulla", "1.80 m", ""]]
    sheet += [["Wren", "160 cm", "100 cm or less"], ["Odile", "5 ft 6 in", "up to 1 m"]]
    found = find({"rule": [{"range": "Wanted", "about": "Height"}]}, sheet)
    assert (found.pairs, found.warnings) == ({"Tavi-Ulla"}, [])


def test_the_two_ends_of_a_range_are_converted_too(find):
    sheet = "Name,Stay,From,To\nTavi,18 months,1 year,2 years\nUlla,20 months,1 year,2 years\n"
    assert find({"rule": [{"range": ["From", "To"], "about": "Stay"}]}, sheet).pairs == {
        "Tavi-Ulla"
    }


def test_a_range_in_another_measure_is_not_understood(find):
    with pytest.raises(introplan.InputError, match="'2-3 years', which is not a range"):
        find({"rule": [{"range": "W", "about": "H"}]}, "Name,H,W\nTavi,165 cm,2-3 years\n")


def test_only_a_plain_number_among_mixed_units_is_in_doubt_and_a_meaning_settles_it(find):
    sheet = "Name,Time\nTavi,1 year\nUlla,6 months\nWren,7\n"
    rules = {"rule": [{"near": "Time", "within": 0.2}]}
    [warning] = find(rules, sheet).warnings
    assert '"7" = "7 year"' in warning
    found = find(rules | {"answers": {"Time": {"7": "7 months"}}}, sheet)
    assert (found.pairs, found.warnings) == ({"Ulla-Wren"}, [])


def test_years_of_two_digits_may_lie_in_the_last_century(find):
    sheet = "Name,Born\nTavi,30/12/99\nUlla,2/1/00\n"
    assert find({"rule": [{"near": "Born", "within": 5}]}, sheet).pairs == {"Tavi-Ulla"}


def test_an_open_answer_among_numbers_is_offered_as_anybody(find):
    with pytest.raises(introplan.InputError, match='"Any amount is fine" = "anybody"'):
        find({"rule": [{"near": "H", "within": 1}]}, "Name,H\nTavi,4\nUlla,Any amount is fine\n")


def test_a_front_end_can_offer_each_unit_for_a_plain_number():
    sheet = Sheet("a", ["Name", "Time"], [["Tavi", "1 year"], ["Ulla", "6 months"], ["Wren", "7"]])
    [asked] = open_answers(pair_up([sheet], {"rule": [{"near": "Time", "within": 1}]}))
    assert (asked.answer, asked.options) == ("7", ["7 year", "7 month"])
