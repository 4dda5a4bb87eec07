"""Answers as forms save them: over many columns, among words, in brackets, and naming people."""

import json
import random
from itertools import combinations, product

import pytest

import introplan
from introplan._people.answers.quantities import quantity
from introplan._tables.cell_lists import split_list

OVERLAP = '[[rule]]\noverlap = "t"\n'


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("['chess', \"men's choir\", 'a, b']", ["chess", "men's choir", "a, b"]),
        ('["caf\\u00e9","x; y"]', ["café", "x; y"]),
        ("[chess, rowing]", ["chess", "rowing"]),
        ("{chess,rowing}", ["chess", "rowing"]),
        ("[]", []),
        ('"Law, risk",Hiring', ["Law, risk", "Hiring"]),
        ("[new] chess, rowing [old]", ["[new] chess", "rowing [old]"]),
        ("'90s music, rock 'n' roll", ["'90s music", "rock 'n' roll"]),
    ],
)
def test_lists_in_a_cell(cell, expected):
    assert split_list(cell) == expected


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("4 - Very tidy (top 10%)", 4),
        ("Very tidy (5)", 5),
        ("Year 2", 2),
        ("Level-2", 2),
        ("11th grade", 11),
        ("Two", 2),
        ("1,5 years", 1.5),
        ("$1,200", 1200),
        ("50k", 50_000),
        ("5 - 10 years", 7.5),
        ("Less than 1 year", 1),
        ("(GMT-05:00) Eastern Time", -5),
        ("UTC+5:30", 5.5),
        ("9:30 pm", 21.5),
        ("2 years 6 months", 2.5),
        ("2026-03-05", None),
        ("old", None),
    ],
)
def test_numbers_among_words(cell, expected):
    found = quantity(cell)
    assert (found and found.number) == (expected and pytest.approx(expected, abs=1e-5))


def test_months_and_years_are_compared_in_one_unit(find):
    sheets = (
        "id,t\nAnn,2 years\nCy,1\n",
        "id,t\nBo,18 months\nDi,under 1 year\nEd,Prefer not to say\n",
    )
    found = find('[[rule]]\nhigher = "t"', *sheets)
    assert found.pairs == {"Ann-Bo", "Ann-Di", "Cy-Di"}
    assert "counted in the unit 'year'" in found.doubts


def test_a_scale_serves_both_columns_and_refuses_other_words(find):
    rules = '[scales]\nown = ["None", "Low", "High"]\n[[rule]]\nnear = ["own", "want"]\nwithin = 1'
    mentors = "id,own\nAnn,High (5+ years)\nCy,none\n"
    assert find(rules, mentors, "id,want\nBo,High\n").pairs == {"Ann-Bo"}
    with pytest.raises(introplan.InputError, match=r"b.csv, line 2: .*'Hihg'.*Did you mean 'High'"):
        find(rules, mentors, "id,want\nBo,Hihg\n")


DAYS, TIMES = ["Mon", "Tue", "Wed"], ["early", "late"]


def as_ticks(heading, yes, no):
    slots = list(product(DAYS, TIMES))
    return lambda free: {
        heading.format(*slot): yes.format(*slot) if slot in free else no for slot in slots
    }


def as_grid(free):
    return {
        f"When are you free? [{day}]": ", ".join(t for t in TIMES if (day, t) in free) or "Busy"
        for day in DAYS
    }


def as_numbered(free):
    slots = [*map(" ".join, sorted(free)), *[""] * 6]
    return {f"Free slot {n}": slots[n - 1] for n in range(1, 7)}


LAYOUTS = [
    as_ticks("Free [{} {}]", "Yes", "No"),
    as_ticks("free_{} {}", "1", "0"),
    as_ticks("Free - {} {}", "{} {}", ""),
    as_ticks("Free {} {}", "✓", "✗"),
    as_ticks("Free: {} {}", "Available", "Not available"),
    as_grid,
    as_numbered,
    lambda free: {"Free times": json.dumps([*map(" ".join, free)])},
]


@pytest.mark.parametrize(("first", "second"), list(product(range(len(LAYOUTS)), repeat=2)))
def test_any_layout_of_free_times_meets_any_other(find, first, second):
    rng = random.Random(first * 10 + second)
    free, sheets = {}, []
    for side, layout in zip("ab", (first, second), strict=True):
        own = {f"{side}{n}": set(rng.sample(list(product(DAYS, TIMES)), n % 5)) for n in range(7)}
        rows = [{"id": id_, **LAYOUTS[layout](slots)} for id_, slots in own.items()]
        sheets.append([list(rows[0]), *(row.values() for row in rows)])
        free |= own
    least = rng.randint(1, 2)
    rule = {"overlap": "free", "at_least": least}
    rules = {"columns": {"free": "Free *"}, "rule": [rule, rule | {"each": True, "bonus": 2}]}
    shared = {f"{a}-{b}": len(free[a] & free[b]) for a, b in combinations(free, 2) if a[0] != b[0]}
    assert find(rules, *sheets).weights == {k: 1 + 2 * n for k, n in shared.items() if n >= least}


@pytest.mark.parametrize(("choices", "each"), [(130, 60), (2000, 12)])
def test_shared_choices_are_counted_alike_whether_common_or_rare(find, choices, each):
    rng = random.Random(0)
    own = {f"p{n}": set(rng.sample(range(choices), each)) for n in range(40)}
    sheet = [["id", "t"], *([id_, ";".join(map(str, picks))] for id_, picks in own.items())]
    assert find(OVERLAP + "each = true\nbonus = 1", sheet).weights == {
        f"{a}-{b}": 1 + len(own[a] & own[b]) for a, b in combinations(own, 2)
    }


def test_a_heading_that_matches_exactly_wins_over_a_pattern(find):
    sheet = "id,Free *,Free Mon,Free Tue\nAnn,x,1,0\nBo,x,0,1\nCy,y,1,0\n"
    assert find('[columns]\nt = "Free *"\n' + OVERLAP, sheet).pairs == {"Ann-Bo"}
    sheet = sheet.replace("Free *", "Freedom")
    assert find('[columns]\nt = "Free *"\n' + OVERLAP, sheet).pairs == {"Ann-Cy"}


def test_days_in_merged_cells_over_their_hours(find):
    rules = '[columns]\nt = ["Mon *", "Tue *"]\n' + OVERLAP
    people = "Ann,x,,,\nBo,,,x,\nCy,x,,,x\n"
    for header in ("Name,Mon,,Tue,\n,9,10,9,10\n", ",Mon,,Tue,\nName,9,10,9,10\n"):
        assert find(rules, header + people).pairs == {"Ann-Cy"}


def test_a_maybe_beside_yeses_is_doubted(find):
    found = find(
        '[[rule]]\noverlap = "Free"', "id,Free [Mon],Free [Tue]\nAnn,Yes,No\nBo,Maybe,No\n"
    )
    assert (found.pairs, "'Maybe'" in found.doubts) == (set(), True)


def test_options_that_hold_commas(find):
    sheet = [["id", "t"], ["Ann", "Law, Ethics and Risk"], ["Bo", "Data, Ethics and Risk"]]
    assert "'ethics and risk' is a choice of its own" in find(OVERLAP, sheet).doubts
    found = find(OVERLAP + 'options = ["law, ethics and risk", "data, ethics and risk"]', sheet)
    assert (found.pairs, found.warnings) == (set(), [])
    typed = [["id", "t"], ["Ann", "Chess, rowing"], ["Bo", "Rowing"], ["Cy", "Golf, rowing, Art"]]
    found = find(OVERLAP, typed)
    assert (len(found.pairs), found.warnings) == (3, [])
    typed = [["id", "t"], ["Ann", "Chess, arts and crafts"], ["Bo", "Golf, Chess"]]
    assert find(OVERLAP, typed).pairs == {"Ann-Bo"}


def test_two_who_wrote_none_have_nothing_in_common(find):
    found = find(OVERLAP, "id,t\nAnn,None\nBo,none\nCy,NA\nDi,NA\n")
    assert (found.pairs, "as no answer" in found.doubts) == ({"Cy-Di"}, True)


def test_a_rule_for_those_who_ask(find):
    sheet = "id,g,ask\nAnn,f,{}\nBo,m,No preference\nCy,f,\nDi,m,no\n"
    rule = {"same": "g", "if": "ask"}
    for yes in ("TRUE", "Yes please", "Same gender only"):
        assert find({"rule": [rule]}, sheet.format(yes)).pairs == {
            "Ann-Cy",
            "Bo-Cy",
            "Bo-Di",
            "Cy-Di",
        }
    weights = find({"rule": [rule | {"bonus": 1}]}, sheet.format("x")).weights
    assert [pair for pair, weight in weights.items() if weight > 1] == ["Ann-Cy"]
    sheet = sheet.format("Same") + "Ed,m,Other\n"
    with pytest.raises(introplan.InputError, match="neither yes nor no"):
        find({"rule": [rule]}, sheet)
    assert find({"rule": [rule | {"if": {"ask": "same"}}]}, sheet).result.pairs[0] == ("Ann", "Cy")


def wishes_as(layout, wanted, everybody):
    if layout == "list":
        return {"Want whom": ", ".join(wanted)}
    if layout == "numbered":  # in any order of columns
        return {f"Want {n}": [*wanted, "", "", ""][n - 1] for n in (2, 3, 1)}
    ranks = {name: rank for rank, name in enumerate(wanted, 1)}
    if layout == "ranks":
        return {f"Want [{name}]": ranks.get(name, "") for name in everybody}
    return {f"Want [{name}]": "Yes" if name in ranks else "No" for name in everybody}


@pytest.mark.parametrize("ids", ["names", "numbers"])
@pytest.mark.parametrize("who", ["both", "either", "a", "b", "one pool"])
@pytest.mark.parametrize("layout", ["list", "numbered", "ranks", "ticks"])
def test_choices_agree_with_the_plain_reading(find, layout, who, ids):
    rng = random.Random(f"{layout}{who}{ids}")
    names = [*"12345678"] if ids == "numbers" else [f"{letter}o Lee" for letter in "BCDFGHJK"]
    wanted = {name: rng.sample(names, rng.randint(0, 3)) for name in names}
    rows = [{"id": name, **wishes_as(layout, wanted[name], names)} for name in names]
    groups = [rows] if who == "one pool" else [rows[:4], rows[4:]]
    possible = combinations(names, 2) if who == "one pool" else product(names[:4], names[4:])
    who = "either" if who == "one pool" else who
    expected = {}
    for a, b in possible:
        worth = [
            y in wanted[x] and (1 if layout == "ticks" else 1 / (wanted[x].index(y) + 1))
            for x, y in {"a": [(a, b)], "b": [(b, a)]}.get(who, [(a, b), (b, a)])
        ]
        if (all if who == "both" else any)(worth):
            expected[f"{a}-{b}"] = 1 + 6 * sum(worth) / len(worth)
    rule = {"chooses": "Want *", "who": who}
    sheets = ([list(rows[0]), *(row.values() for row in group)] for group in groups)
    found = find({"rule": [rule, rule | {"ranked": True, "bonus": 6}]}, *sheets)
    assert found.weights == pytest.approx(expected)


@pytest.mark.parametrize(
    "typed", ["zoe lee", "Lee, Zoë", "Zoë Lee (Sales)", "Dr Z <z@x>", "Zoë", "Bo Wu and Zoë Lee."]
)
def test_people_are_found_as_others_write_them(find, typed):
    mentors = "name,email\nZoë Lee,z@x\nCy Orr,c@x\nCy Pim,p@x\n"
    found = find('[[rule]]\nchooses = "t"\nwho = "b"', mentors, [["name", "t"], ["Bo Wu", typed]])
    assert (found.pairs, found.warnings) == ({"z@x-Bo Wu"}, [])


def test_unclear_choices_are_named(find):
    rules, mentors = '[[rule]]\nchooses = "t"\nwho = "b"', "email,name\no@x,Cy Orr\np@x,Cy Orr\n"
    assert "'Cy' matches nobody" in find(rules, mentors, "id,t\nBo,Cy\n").warnings[0]
    assert "'Cy Orr' fits several people" in find(rules, mentors, "id,t\nBo,Cy Orr\n").doubts
    assert "'Di' is on the same side" in find(rules, mentors, "id,t\nBo,Di\nDi,\n").warnings[0]
    scores = "id,t [o@x],t [p@x]\nBo,5,5\n"
    assert "as scores would" in find(rules, mentors, scores).doubts
    with pytest.raises(introplan.InputError, match=r"a.csv has no column 't'.*who = "):
        find('[[rule]]\nchooses = "t"', mentors, scores)
