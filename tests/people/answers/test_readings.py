"""Every answer has one reading, which can be seen and changed; and the newer kinds of rule."""

import random
import re
from itertools import combinations

import pytest

import introplan
from introplan._people.answers.quantities import CLOCK, ZONE, quantity

ADVICE = re.compile(r'(\[answers\."(?:[^"]*)"\]) and under it (".*?" = (?:\[.*?\]|".*?"|\d+))')
SIDES = 'sides = { column = "t", a = "Mentor", b = "Mentee" }\n'


def sheet(*answers):
    return [["Name", "t", "u"], *([f"P{n}", *own.split("|")] for n, own in enumerate(answers))]


def rule(text):
    return "[[rule]]\n" + text.replace("; ", "\n")


@pytest.mark.parametrize(
    ("rules", "answers", "named"),
    [
        (rule('near = "t"; within = 1'), ["3", "lots"], "lots"),
        (rule('near = "t"; within = 1'), ["3", "None"], "None"),
        (rule('near = "t"; within = 1'), ["UTC+1", "IST"], "IST"),
        (rule('range = "t"; about = "u"'), ["young|3", "1-5|4"], "young"),
        (rule('same = "t"'), ["Oslo", "Oslo", "Olso"], "Olso"),
        (rule('same = "t"'), ["Zürich", "Zurich"], "Zurich"),
        (rule('different = "t"'), ["R&D team", "R and D team"], "R and D team"),
        (rule('different = "t"'), ["Sales", "Sales, EMEA"], "Sales, EMEA"),
        (rule('different = "t"'), ["Sales", "TBD"], "TBD"),
        (rule('overlap = "t"'), ["Welsh and Zulu", "Welsh"], "Welsh and Zulu"),
        (rule('overlap = "t"'), ["Art", "none"], "none"),
        (rule('overlap = "t"'), ["Welsh (fluent)", "Welsh"], "Welsh (fluent)"),
        (rule('overlap = "t"'), ["Mon-Fri", "Tuesday"], "Mon-Fri"),
        (rule('different = "t"'), ["Sales/Ops", "Ops"], "Sales/Ops"),
        (rule('near = "t"; within = 1'), ["12:15", "1:00"], "1:00"),
        (rule('near = "t"; within = 1'), ["10 pm", "11-12pm"], "11-12pm"),
        (rule('near = "t"; within = 1'), ["UTC-2", "UTC-3 to UTC-5"], "UTC-3 to UTC-5"),
        (rule('overlap = "t"'), ["Mon", "Any"], "Any"),
        (rule('overlap = "t"'), ["Mon", "None of the above"], "None of the above"),
        (rule('same = "t"'), ["Man", "Prefer not to say"], "Prefer not to say"),
        (rule('near = "t"; within = 1'), ["6 Monate", "2 Jahre"], "6 Monate"),
        (rule('wish = "t"; about = "u"'), ["Any, except Ops|Law", "|Ops"], "Any, except Ops"),
        ('[columns]\ncapacity = "t"\n', ["2", "Mehr als 3"], "Mehr als 3"),
        ('except = { t = "On leave" }\n', ["", "On leave (until May)"], "On leave (until May)"),
        (rule('overlap = "t"'), ["Welsh Dutch", "Dutch", "Welsh"], "Welsh Dutch"),
        (rule('same = "t"'), ["Art, Law", "Law, Art"], "Law, Art"),
        ('only = { t = "Yes" }\n', ["Yes", "Yes, Later"], "Yes, Later"),
        (rule('wish = "t"; about = "u"'), ["Men|Woman", "Woman|Man"], "Men"),
        (rule('wish = "t"; about = "u"'), ["Not picky|Vegan", "Vegan|Meat"], "Not picky"),
        (rule('clash = ["t", "u"]'), ["Yes|No", "Sometimes|Yes"], "Sometimes"),
        ('[columns]\ncapacity = "t"\n', ["2", "Unlimited"], "Unlimited"),
        ('[columns]\ncapacity = "t"\n', ["2", "None"], "None"),
        ('[columns]\ncapacity = "t"\n', ["2", "1-2"], "1-2"),
        ('only = { t = "Yes" }\n', ["Yes", "Yes, but only from June"], "Yes, but only from June"),
        (SIDES, ["Mentor", "Mentee", "Not sure"], "Not sure"),
        ('[scales]\nt = ["Low", "High"]\n' + rule('near = "t"; within = 1'), ["Low", "Mid"], "Mid"),
    ],
)
def test_an_unclear_answer_is_named_and_the_line_that_is_offered_settles_it(
    find, rules, answers, named
):
    with pytest.raises(introplan.InputError) as refused:
        find(rules, sheet(*answers), strict=True)
    assert repr(named) in str(refused.value)
    table, line = ADVICE.search(str(refused.value)).groups()
    found = find(f"{rules}\n{table}\n{line}\n", sheet(*answers))
    assert "unknown-answer" not in [notice.code for notice in found.result.notices]


def test_a_doubt_has_its_parts(find):
    [doubt] = [
        n for n in find('[columns]\ncapacity = "t"', sheet("2", "TBD")).result.notices if n.doubtful
    ]
    assert (doubt.code, doubt.place.number) == ("unknown-answer", 3)
    assert doubt.remedies[0].rules_key == ("answers", "capacity", "TBD")
    assert "answers" not in doubt.cause


def test_explain_lists_each_answer_with_its_count_and_reading(pairs):
    rules = '[answers.t]\nLate = "11 pm"\nUnsure = ""\n' + rule('near = "t"; within = 2')
    answers = sheet("Late", "Late", "0:30", "Unsure", "")
    [reading] = pairs(answers, rules, "--json").json["readings"]
    assert (reading["column"], reading["num_empty"]) == ("t", 1)
    assert [(each["answer"], each["count"], each["reading"]) for each in reading["answers"]] == [
        ("Late", 2, "23:00"),
        ("0:30", 1, "0:30"),
        ("Unsure", 1, "no answer"),
    ]
    assert re.search(r"2 +Late +-> +23:00", pairs(answers, rules, "--explain").out)


def test_a_misspelt_meaning_is_named(find):
    found = find('[answers.t]\nMne = "Man"\n' + rule('same = "t"'), sheet("Men", "Man"))
    assert "nobody answered 'Mne' to 't'. Did you mean 'Men'?" in found.doubts


def test_meanings_apply_to_the_cells_and_the_headings_of_a_grid(find):
    rows = "Name,Free [Mon],Free [Mondays],Free [Tue]\nAnn,Yes,,\nBo,,If need be,\nCy,,,Yes\n"
    rules = '[answers.Free]\n"If need be" = "yes"\nMondays = "Mon"\n' + rule('overlap = "Free"')
    assert (found := find(rules, rows)).pairs == {"Ann-Bo"}
    assert found.warnings == []


@pytest.mark.parametrize("seed", range(8))
def test_inverted_clash_and_clocks_against_their_definitions(find, seed):
    rng, hours = random.Random(seed), set("ABCD")
    busy = [set(rng.sample(sorted(hours), rng.randint(0, 4))) for _ in range(7)]
    times = [rng.randrange(24) for _ in busy]
    yes = [(rng.random() < 0.4, rng.random() < 0.4) for _ in busy]
    rows = [["Name", "busy", "time", "x", "y"]]
    rows += [[f"P{n}", ";".join(busy[n]), f"{times[n]}:00", *yes[n]] for n in range(7)]
    named = set().union(*busy)
    for text, holds in {
        'overlap = "busy"; inverted = true': lambda a, b: named - busy[a] - busy[b],
        'overlap = "busy"; inverted = true; at_least = 2': lambda a, b: (
            len(named - busy[a] - busy[b]) > 1
        ),
        'near = "time"; within = 4': lambda a, b: (
            min((times[a] - times[b]) % 24, (times[b] - times[a]) % 24) <= 4
        ),
        'clash = ["x", "y"]': lambda a, b: (
            not ((yes[a][0] and yes[b][1]) or (yes[b][0] and yes[a][1]))
        ),
    }.items():
        expected = {f"P{a}-P{b}" for a, b in combinations(range(7), 2) if holds(a, b)}
        assert find(rule(text), rows).pairs == expected, text


@pytest.mark.parametrize(
    ("cells", "more", "expected"),
    [
        (["4,1", "2,0"], "", {"Ann-E1": 2, "Ann-E2": 1.25, "Bo-E1": 1.5}),
        (["4,1", "2,0"], "; min_score = 2", {"Ann-E1": 2, "Bo-E1": 1.5}),
        (
            ["4 - Expert,1 - Some", "2 - Fair,0 - None"],
            "",
            {"Ann-E1": 2, "Ann-E2": 1.25, "Bo-E1": 1.5},
        ),
        (["1st,2nd", "2nd,"], "", {"Ann-E1": 2, "Ann-E2": 1.5, "Bo-E1": 1.5}),
    ],
)
def test_a_higher_score_or_a_better_rank_earns_more(find, cells, more, expected):
    judges = f"Name,Knows [Tides],Knows [Moss]\nAnn,{cells[0]}\nBo,{cells[1]}\n"
    text = f'overlap = ["Knows", "Subject"]{more}'
    rules = f"{rule(text)}\n{rule(text + '; bonus = 1')}"
    assert find(rules, judges, "id,Subject\nE1,Tides\nE2,Moss\n").weights == expected


def test_numbers_that_look_like_ranks_are_read_so_or_doubted(find):
    rows, essays = "Name,{0} [x],{0} [y]\nAnn,1,2\nBo,2,1\n", "id,Subject\nE1,x\n"
    rules = rule('overlap = ["{0}", "Subject"]; bonus = 1')
    found = find(rules.format("Preference"), rows.format("Preference"), essays)
    assert found.weights == {"Ann-E1": 2, "Bo-E1": 1.5}
    assert "looks like a ranking" in find(rules.format("Q"), rows.format("Q"), essays).doubts


@pytest.mark.parametrize(
    ("text", "number", "unit"),
    [
        ("No more than 2", 2, ""),
        ("1.82 m", 1.82, "m"),
        ("23h30", 23.5, CLOCK),
        ("23.30 Uhr", 23.5, CLOCK),
        ("UTC+5.30", 5.5, ZONE),
        ("+5:30", 5.5, ZONE),
        ("Pacific Time (PT)", -8, ZONE),
    ],
)
def test_numbers_as_they_are_typed(text, number, unit):
    assert quantity(text)[:2] == (number, unit)


def test_a_yes_in_more_words_takes_part(find):
    found = find('only = { t = "yes" }', sheet("Yes", "Yes, count me in!", "No"))
    assert (found.pairs, found.warnings) == ({"P0-P1"}, [])


def test_a_grid_of_degrees_is_doubted(find):
    rows = "Name,Keen [Law],Keen [Art]\nAnn,Very,Hardly\nBo,Somewhat,Hardly\n"
    assert "'Hardly'" in find(rule('overlap = "Keen"'), rows).doubts


def test_bids_under_numbered_headings(find):
    bids, papers = "Name,Paper [P1],Paper [P2]\nAnn,yes,-5\nBo,no,yes\n", "Paper ID,t\nP1,x\nP2,x\n"
    assert find(rule('chooses = "Paper"; who = "a"'), bids, papers).pairs == {"Ann-P1", "Bo-P2"}


def test_halves_of_a_day_are_no_ranks(find):
    rows = "Name,Free [Mon],Free [Tue]\nAnn,First half,\nBo,Second half,\nCy,First half,\n"
    assert find(rule('overlap = "Free"'), rows).pairs == {"Ann-Cy"}


def test_a_grid_of_words_on_a_scale_is_a_grid_of_scores(find):
    judges = "Name,Knows [Tides],Knows [Moss]\nAnn,Expert,Novice\nBo,Novice,Fair\n"
    rules = '[scales]\nKnows = ["Novice", "Fair", "Expert"]\n'
    rules += rule('overlap = ["Knows", "Subject"]; min_score = 2')
    assert find(rules, judges, "id,Subject\nE1,Tides\nE2,Moss\n").pairs == {"Ann-E1", "Bo-E2"}


def test_words_may_share_a_step_and_either_side_may_be_the_higher(find):
    rules = '[scales]\nu = ["Junior", ["Lead", "Manager"], "Head"]\n' + rule(
        'higher = "u"; who = "b"'
    )
    rows = sheet("Mentor|Lead", "Mentee|Manager", "Mentee|Head", "Mentee|Junior")
    assert find(SIDES + rules, rows).pairs == {"P0-P2"}


def test_a_sheet_without_a_header(pairs):
    rows, rules = "Ann,Red\nBo,Blue\nCy,Red\n", rule("same = 2")
    assert pairs(rows, rules, "--no-header", "--strict", "--json").pairs == {"Ann-Cy"}
    ran = pairs("Ann,a@x\nBo,b@x\n", "format = 1")
    assert (ran.pairs, "--no-header" in ran.err) == ({"a@x-b@x"}, True)


def test_a_column_can_be_ignored(find):
    rows = "Name,Leave\nAnn,August\nBo,\n"
    with pytest.raises(introplan.InputError, match=r'ignore = "Leave"'):
        find(None, rows)
    assert find('ignore = "Leave"', rows).pairs == {"Ann-Bo"}


def test_a_key_of_thousands_of_parts_is_past_a_limit(find):
    for part in ("a", '"a"', "'a' "):
        with pytest.raises(introplan.LimitError, match="30 parts"):
            find(".".join([part] * 20_000) + " = 1", "Name\nAnn\n")


def test_what_a_pair_has_in_common_goes_into_the_pair_table(pairs, tmp_path):
    rows, rules = (
        sheet("Art;Law|P2", "Law|", "Art|"),
        rule('overlap = "t"') + "\n" + rule('never = "u"'),
    )
    pairs(rows, rules, "-o", "out.csv")
    assert (tmp_path / "out.csv").read_text("utf-8-sig").split() == ["a,b", "P0,P1"]
    pairs(rows, rules, "-o", "out.csv", "--reasons")
    assert (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()[1] == "P0,P1,Both chose Law."


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("8-10 PM", 21),
        ("10 PM \u2013 12 AM", 23),
        ("11-1am", 0),
        ("23:00-01:00", 0),
        ("2 AM or later", 2),
    ],
)
def test_a_band_of_times_counts_as_its_middle(text, hour):
    assert quantity(text)[:2] == (hour, CLOCK)


def test_whole_hours_go_round_the_clock_beside_other_times(find):
    assert find(rule('near = "t"; within = 1'), sheet("23h30|", "0h15|", "21h|")).pairs == {"P0-P1"}


def test_a_time_that_nobody_ruled_out_is_free(find):
    rows = 'Name,Busy [Mon],Busy [Tue]\nAnn,"AM, PM",AM\nBo,AM,AM\nCy,AM,PM\n'
    pairs = find(rule('overlap = "Busy"; inverted = true'), rows).pairs
    assert "Ann-Bo" in pairs
    assert "Ann-Cy" not in pairs
    assert find(rule('overlap = "Busy"; inverted = true'), rows[: rows.index("Cy")]).pairs == {
        "Ann-Bo"
    }


def test_words_under_the_other_sheets_choices_can_be_given_a_meaning(find):
    sheets = "Name,Knows [Law],Knows [Tax]\nAnn,Expert,None\n", "id,Track\nE1,Law\nE2,Tax\n"
    rules = rule('overlap = ["Knows", "Track"]')
    assert '"Expert" = "yes"' in find(rules, *sheets).doubts
    assert find('[answers.Knows]\nExpert = "yes"\n' + rules, *sheets).pairs == {"Ann-E1"}


def test_a_corrected_address_is_doubted_and_a_namesake_or_both_sides_is_not(find):
    rows = "Name,Email\nAnn Lee,ann@gmial.com\nAnn Lee,{}\n"
    assert "stands twice" in find(None, rows.format("ann@gmail.com")).doubts
    assert not find(None, rows.format("a.lee@example.org")).doubts
    assert not find(SIDES, sheet("Mentor|", "Mentor, Mentee|")).warnings


def test_past_groups_under_merged_cells_and_meetings_that_were_missed(write, command):
    write("pairs.csv", "a,b\nAnn,Bo\nCy,Di\nBo,Cy\n")
    write("merged.csv", "Round,Group,Name\n1,1,Ann\n,,Bo\n2,1,Cy\n,,Di\n")
    ran = command("solve", "pairs.csv", "--history", "merged.csv", "--strict")
    assert ("Bo and Cy" in ran.out, "2 met" in ran.err) == (True, True)
    write("missed.csv", "a,b,Did they meet?\nAnn,Bo,Yes\nCy,Di,No\n")
    assert (
        "'Did they meet?' holds yes" in command("solve", "pairs.csv", "--history", "missed.csv").err
    )


@pytest.mark.parametrize("answer", ["2 years 6 months", "2 yrs, 6 mos", "2y6m"])
def test_years_and_months_add_up(find, answer):
    rules = {"rule": [{"near": "Time", "within": 0}]}
    assert find(rules, f'id,Time\nAnn,"{answer}"\nBo,2.5 years\nCy,2 years\n').pairs == {"Ann-Bo"}


@pytest.mark.parametrize(("one", "other"), [("2B", "2A"), ("4", "-99")])
def test_a_number_that_may_say_something_else_is_doubted(find, one, other):
    found = find({"rule": [{"near": "Term", "within": 0}]}, f"id,Term\nAnn,{one}\nBo,{other}\n")
    assert repr(other) in found.doubts


@pytest.mark.parametrize(
    ("rows", "pair"),
    [
        ("Ann,5,0,0\nBo,4,0,2\nCy,0,5,0\n", "Ann-Bo"),  # scores
        ("Ann,5,5,0\nBo,0,0,5\nCy,1,1,0\n", "Ann-Cy"),
        ("Ann,5,7,\nBo,4,2,1\nCy,8,5,\n", "Ann-Cy"),  # the numbers of topics
    ],
)
def test_numbers_under_numbered_topics(find, rows, pair):
    rules = {"columns": {"t": "Topic *"}, "rule": [{"overlap": "t"}]}
    assert find(rules, f"id,Topic 1,Topic 2,Topic 3\n{rows}").pairs == {pair}
