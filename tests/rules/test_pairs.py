"""Sign-up sheets as forms export them, and the files and words that come out."""

import math
import re
from pathlib import Path

import openpyxl
import pytest

import introplan
from introplan._people import sign_ups
from introplan._people.answers.quantities import intervals
from introplan._tables import limits

SAME_CITY = '[[rule]]\nsame = "city"\n'
SIDES = 'sides = { column = "role", a = "Mentor", b = "Mentee" }\n'
THREE = "id,city\nAnn,Oslo\nBo,Oslo\nCy,Rome\n"


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("25-35", [(25, 35)]),
        ("25 \u2013 35", [(25, 35)]),
        ("Between 25 and 35", [(25, 35)]),
        ("25-35 years", [(25, 35)]),
        ("30", [(30, 30)]),
        ("1,5 to 2,5", [(1.5, 2.5)]),
        ("-5 to -1", [(-5, -1)]),
        ("18-24,25-34", [(18, 24), (25, 34)]),
        ("up to 20, 40+", [(-math.inf, 20), (40, math.inf)]),
        ("under 40", [(-math.inf, math.nextafter(40, 0))]),
        ("35-25", None),
        ("1,000-2,000", None),
        ("2026-03-05", None),
        ("young", None),
    ],
)
def test_ranges_as_people_write_them(cell, expected):
    assert intervals(cell) == expected


def test_long_questions_are_found_by_a_few_whole_words(pairs):
    sheet = "Sign-ups by language and age\n\nEmail,Which language?,Your age (in years)\n"
    sheet += "a@x,en,30\nb@x,fr,31\nc@x,en,50\n"
    ran = pairs(sheet, '[columns]\nyears = "age"\n[[rule]]\nnear = "years"\nwithin = 2')
    assert ran.pairs == {"a@x-b@x"}
    assert "told apart by column 'Email'" in ran.err


def test_a_question_that_the_form_repeats_for_each_side_is_one_column(pairs):
    sheet = "id,role,city,city\nAnn,Mentor,Oslo,\nBo,Mentee,,Oslo\nCy,Mentee,,Rome\n"
    assert pairs(sheet, SIDES + SAME_CITY).pairs == {"Ann-Bo"}
    assert "line 5: two columns" in pairs(sheet + "Di,Mentee,Oslo,Rome\n", SIDES + SAME_CITY).error


def test_extra_rows_of_headings_are_not_people(pairs):
    headings = [["id", "city"], ["Who?", "Where?"], ['{"ImportId":"Q1"}', '{"ImportId":"Q2"}']]
    assert pairs([*headings, ["Ann", "Oslo"], ["Bo", "Oslo"]], "").pairs == {"Ann-Bo"}


def test_a_workbook_with_numbers_for_ids(write, command):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Form responses")
    for row in (["ID", "Age"], [1, 30], [2, 31.5], [3, 40]):
        sheet.append(row)
    book.save("sheet.xlsx")
    write("rules.toml", '[[rule]]\nnear = "age"\nwithin = 1.5')
    assert command("pairs", "sheet.xlsx", "--rules", "rules.toml", "--json").pairs == {"1-2"}


def test_a_distance_is_met_exactly_despite_decimal_commas_and_binary_rounding(pairs):
    sheet = "id;height\nAnn;1,7\nBo;1,8\nCy;1,91\n"
    assert pairs(sheet, '[[rule]]\nnear = "height"\nwithin = 0.1').pairs == {"Ann-Bo"}


def test_choices_with_commas_of_their_own(pairs):
    sheet = [
        ["id", "city", "cities", "topics"],
        ["Ann", "Portland, Oregon", "", "Data (SQL, R), Art"],
        ["Bo", "Portland, Maine", "No preference", "Stats (SAS, R)"],
        ["Cy", "Rome", "Portland, Oregon, Rome", "data (SQL, R)"],
    ]
    assert pairs(sheet, '[[rule]]\nwish = "cities"\nabout = "city"').pairs == {"Ann-Bo", "Ann-Cy"}
    assert pairs(sheet, '[[rule]]\noverlap = "topics"').pairs == {"Ann-Cy"}


def test_a_wish_for_a_city_does_not_fit_its_namesake(pairs):
    sheet = [["id", "city", "cities"], ["Ann", "Rome", "Portland, Oregon, Rome"]]
    sheet += [["Bo", "Portland, Maine", ""], ["Cy", "Portland, Oregon", ""]]
    rules = '[[rule]]\nwish = "cities"\nabout = "city"\n'
    ran = pairs(sheet, rules)
    assert ran.pairs == {"Ann-Cy", "Bo-Cy"}
    assert "line 3: column 'city' holds 'Portland, Maine'" in ran.err
    assert pairs(sheet, rules + 'separator = ","').pairs == {"Ann-Bo", "Ann-Cy", "Bo-Cy"}


def test_people_to_avoid_are_found_by_name_or_email_and_typos_are_named(pairs):
    sheet = [
        ["Email", "Your name", "avoid"],
        ["ann@x", "Ann Lee", "bo park and CY@x"],
        ["bo@x", "Bo Pärk", "No."],
        ["cy@x", "Wu, Cy", "Bo Prak"],
        ["di@x", "Di", "Wu, Cy, Bo Park"],
    ]
    ran = pairs(sheet, '[[rule]]\nnever = "avoid"')
    assert ran.pairs == {"ann@x-di@x", "bo@x-cy@x"}
    assert "line 4: 'Bo Prak' matches nobody. Did you mean 'Bo Pärk'?" in ran.err
    assert ran.err.count("matches nobody") == 1


def test_a_typo_in_a_never_pair_list_is_named_with_its_line(pairs):
    ran = pairs(THREE, '[[rule]]\nnever = [\n  ["Bo", "Cy"],\n  ["Anne", "Bo"],\n]')
    assert ran.pairs == {"Ann-Bo", "Ann-Cy"}
    assert "rules.toml, line 4: 'Anne' matches nobody. Did you mean 'Ann'?" in ran.err


def test_an_answer_that_looks_like_a_typo_is_named(pairs):
    ran = pairs(THREE + "Di,Olso\nEd,Team A\nFay,Team A\nGil,Team B\n", SAME_CITY)
    assert "line 5" in ran.err
    assert ran.err.count("Did you mean") == ran.err.count("Did you mean 'Oslo'?") == 1


def test_an_empty_answer_is_never_lost_in_silence(pairs):
    sheet = "id,age,ages\nAnn,,\nBo,30,\nCy,30,20-40\n"
    ran = pairs(sheet, '[[rule]]\nrange = "ages"\nabout = "age"')
    assert ran.pairs == {"Ann-Bo", "Bo-Cy"}
    assert "line 2: the rule 'range in ages' lacks an answer from 'Ann'" in ran.err
    ran = pairs(sheet, '[[rule]]\nsame = "age"', "-o", "pairs.csv")
    assert "Ann (line 2): the rule 'same age' left nobody, as they gave no answer" in ran.out


def test_the_later_of_two_sign_ups_counts_unless_they_may_be_two_people(pairs):
    sheet = "name,email,city\nAnn,a@x,Rome\nBo,b@x,Oslo\nAnn,A@x,Oslo\n"
    ran = pairs(sheet, 'id = "name"\n' + SAME_CITY)
    assert ran.pairs == {"Bo-Ann"}
    assert "line 4: 'Ann' signed up before, on line 2" in ran.err
    error = pairs(sheet.replace("A@x", "other@x"), 'id = "name"\n' + SAME_CITY).error
    assert "line 4: 'Ann' is also on line 2, with another email" in error


@pytest.mark.parametrize("role", ["Mentor, Mentee", "Either"])
def test_somebody_on_both_sides_has_places_on_each_and_never_meets_themself(pairs, role):
    sides = SIDES.replace(" }", ', both = "either" }')
    sheet = f'id,role,capacity\nAnn,"{role}",2\nBo,Mentor,\nCy,Mentee,\n'
    ran = pairs(sheet, sides, "-o", "pairs.csv", "--people-output", "people.csv")
    assert "introplan solve pairs.csv --people people.csv" in ran.out
    market = introplan.read("pairs.csv", people="people.csv")
    assert market.pairs == [("Ann", "Cy"), ("Bo", "Ann"), ("Bo", "Cy")]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_awkward_ids_and_details_read_back_exactly(pairs, suffix):
    ids = ["=1+1", "@sam", "<b>", "$\\frac{$", "007", "7", "Lee, Zoë", 'a "b"', "#1"]
    sheet = [["id", "Name", "leave"], *([id_, f"-{id_}", "50%"] for id_ in ids)]
    ran = pairs(sheet, "", "-o", f"pairs.{suffix}", "--people-output", f"people.{suffix}")
    assert ran.status == 0
    market = introplan.read(f"pairs.{suffix}", people=f"people.{suffix}")
    assert (sorted(market.people), market.num_pairs) == (sorted(ids), 36)
    assert market._data.details == (("Name", tuple(f"-{id_}" for id_ in market.people)),)
    assert set(market._data.leave) == {0.5}
    if suffix == "csv":
        assert "\n'=1+1,'@sam,no\n" in Path("pairs.csv").read_text("utf-8")


def test_the_pair_table_gains_columns_only_when_asked(pairs):
    sheet = 'id,likes\nAnn,"Bo, Cy"\nBo,Ann\nCy,\n'
    rules = '[[rule]]\nchooses = "likes"\nranked = true\nbonus = 1\n'
    for flags, added in (([], ""), (["--reasons"], ",rank_by_a,rank_by_b,reasons")):
        pairs(sheet, rules, "-o", "pairs.csv", "--people-output", "people.csv", *flags)
        assert Path("pairs.csv").read_text("utf-8").splitlines()[0] == f"a,b,weight{added}"


def test_private_answers_stay_out_of_the_people_file_unless_asked_for(pairs):
    sheet = "id,Team name,E-mail,city,health\nAnn,Reds,a@x,Oslo,fine\n"
    pairs(sheet, SAME_CITY, "--people-output", "people.csv")
    assert Path("people.csv").read_text() == "id,E-mail\nAnn,a@x\n"
    pairs(sheet, 'details = ["city"]', "--people-output", "people.csv")
    assert Path("people.csv").read_text() == "id,city\nAnn,Oslo\n"


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["-o", "sheet.csv"], "overwrite the input"),
        (["--people-output", "./sheet.csv"], "overwrite the input"),
        (["-o", "rules.toml"], "overwrite the input"),
        (["-o", "out.csv", "--people-output", "./out.csv"], "both the pairs and the people"),
        (["-o", "out.csv", "--people-output", "nowhere/people.csv"], "cannot be written"),
        (["-o", "out.html"], ".csv, .xlsx"),
    ],
)
def test_bad_outputs_are_refused_before_anything_is_written(pairs, args, cause):
    assert cause in pairs(THREE, SAME_CITY, *args).error
    assert sorted(path.name for path in Path().iterdir()) == ["rules.toml", "sheet.csv"]
    assert Path("sheet.csv").read_text() == THREE


@pytest.mark.parametrize(
    ("sheet", "rules", "message"),
    [
        ("id,role\nAnn,Mentro\n", SIDES, r"line 2: .*'Mentro'.*Did you mean 'Mentor'\?"),
        ("# to do\n", "", "only comments"),
        ("id,role\nAnn,\n", SIDES, "line 2: .*neither side"),
        ("id,city\nAnn,Oslo\n,Rome\n", SAME_CITY, "line 3: .*no id"),
        ("who,city\nAnn,Oslo\n", SAME_CITY, 'Add a first line id = "..."'),
        ("id,age\nAnn,3\nBo,old\n", '[[rule]]\nnear = "age"\nwithin = 1', "line 3: .*'old'"),
        ("id,n,r\nAnn,3,teens\n", '[[rule]]\nrange = "r"\nabout = "n"', "line 2: .*not a range"),
        ("id,n,l,h\nAnn,3,9,5\n", '[[rule]]\nrange = ["l", "h"]\nabout = "n"', "line 2: .*Swap"),
        ("id,capacity\nAnn,1.5\n", "", "line 2: .*whole number"),
    ],
)
def test_a_bad_cell_is_refused_with_its_line(pairs, sheet, rules, message):
    assert re.search(message, pairs(sheet, rules).error)


def test_sheets_with_nobody_or_nobody_to_meet(pairs):
    rules = SIDES + SAME_CITY + '[[rule]]\nrange = "ages"\nabout = "age"\nbonus = 1'
    assert pairs("id,role,city,age,ages\n", rules).json["num_people"] == 0
    ran = pairs("id,role,city,age,ages\nAnn,Mentor,Oslo,3,\n", rules, "-o", "pairs.csv")
    assert "Ann (line 2): there is nobody to pair them with." in ran.out
    assert introplan.read("pairs.csv").num_pairs == 0


def test_many_people_without_a_pair_are_grouped_by_cause(pairs):
    sheet = "id,city\n" + "".join(f"p{n},c{n}\n" for n in range(70))
    out = pairs(sheet, SAME_CITY, "-o", "pairs.csv").out
    assert "70 people: the rule 'same city' left nobody." in out
    assert "p49 (line 51) and 20 more" in out


def test_limits_are_named(pairs, monkeypatch):
    monkeypatch.setattr(limits, "PAIRS", 9)
    assert "limit of 9 pairs" in pairs(THREE + "Di,\nEd,\n", "").error
    monkeypatch.setattr(sign_ups, "SIGN_UPS", 2)
    assert "limit of 2 people" in pairs(THREE, "").error
