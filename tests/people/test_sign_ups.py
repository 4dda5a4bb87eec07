"""Ids, sides and rows: who takes part, and who is the same person."""

import random
from pathlib import Path

import pytest

import introplan
from introplan import InputError

SIDES = 'sides = { column = "role", a = "Mentor", b = "Mentee" }\n'


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("id,name\n1,Ann\n2,Bo\n", "1-2"),
        ("Timestamp,ID,Name\n2026-01-01 10:00,1,Ann\n2026-01-01 10:01,2,Bo\n", "1-2"),
        ("id,name,joined\n1,Ann,2026-01-01 10:00\n2,Bo,2026-01-01 10:01\n", "1-2"),
        ("name,city\nAnn,Oslo\nSum,Rome\n", "Ann-Sum"),
        ("Name,Work email\nAnn,a@x\nBo,b@x\n", "Ann-Bo"),
        ("ID,Startzeit,E-Mail\n7,1.2.26 10:00,a@x\n3,1.2.26 9:00,b@x\n", "a@x-b@x"),
        ("ID,Start time,Email,Name\n1.0,46000.4,,Ann\n2.0,46000.5,,Bo\n", "Ann-Bo"),
        ("ID,Start time,Email,Name,Your name\n1,x,anonymous,,Ann\n2,x,anonymous,,Bo\n", "Ann-Bo"),
        ("ID,Start time,Name,Your name\n1,x,anonymous,Ann\n2,x,anonymous,Bo\n", "Ann-Bo"),
        ("Ann Player\nBo\n", "Ann Player-Bo"),
        ("List of attendees\nAnn\nBo\n", "Ann-Bo"),
        ("ID,Email\n1,a@x\n2,b@x\n3,A@x\n", "b@x-a@x"),
        ("Email,Name\na@x,Ann\n,Bo\n", "Ann-Bo"),
        ("First name,Surname\nAnn,Lee\nAnn,Wu\n", "Ann Lee-Ann Wu"),
        ("Vorname;Nachname\nAnn;Lee\nAnn;Wu\n", "Ann Lee-Ann Wu"),
        ("Mentor name,Mentee name\nAnn,\n,Bo\n", "Ann-Bo"),
        ("Timestamp,Username\nx,a@x\ny,b@x\n", "a@x-b@x"),
        ("Student,Team name\nAnn,Reds\nBo,Reds\n", "Ann-Bo"),
        ("Name\nAnn Lee\nBo Park\nann  lee\n", "Bo Park-Ann Lee"),
        ("Participants\nAnn Lee\nBo Park\n", "Ann Lee-Bo Park"),
        ("Coffee club\nName\nAnn Lee\nBo Park\n", "Ann Lee-Bo Park"),
        ("a@x\nb@x\n", "a@x-b@x"),
        ('Name\n"Lee, Ann"\n"Park, Bo"\n', "Lee, Ann-Park, Bo"),
        ("Name,Done\nAnn,TRUE\nName,Done\nBo,FALSE\n,FALSE\n", "Ann-Bo"),
    ],
)
def test_the_default_id(find, sheet, expected):
    assert find(None, sheet).pairs == {expected}


@pytest.mark.parametrize(
    ("sheet", "rules", "doubted", "expected"),
    [
        ("name,n\nAnn,1\nTBD,\nBo,2\n-,\n", "", "line 3: 'TBD' is no person", {"Ann-Bo"}),
        ("name,n\nAnn,1\nBo,2\nTotal,3\n", "", "line 4: 'Total' is no person", {"Ann-Bo"}),
        ("n,name\n1,Ann\n2,Bo\nTotal: 2,\n", "", "line 4: 'Total: 2' is no", {"Ann-Bo"}),
        ("id,city\nNA,Oslo\nBo,Oslo\n", "", "'NA' was read as a person", {"NA-Bo"}),
        ("name\nAnn & Cy\nBo\n", "", "'Ann & Cy' was read as one person", {"Ann & Cy-Bo"}),
        ("t,n\n1/2/26 9:00,A\n", 'id = "t"', "holds times", set()),
        ("ID,Start time\n1,x\n2,y\n", "", "count the responses", {"1-2"}),
        ("ID,Name,Email\n1,Ann,a@x\n2,Ann,a@x\n", 'id = "ID"', "has the email address of", set()),
        ("name,wants\nAnn,Bo\nBo,Ann\n", "", "people are named in 'wants'", {"Ann-Bo"}),
        ("name,Meet [Bo]\nAnn,Yes\nBo,\n", "", "named in 'Meet [Bo]'", {"Ann-Bo"}),
        ("name,Capacities\nAnn,2\nBo,1\n", "", "'Capacities' does not change", {"Ann-Bo"}),
        ("name,t\nAnn,x\nAnn,y\nBo,x\nBo,z\n", "", 'rows = "merge"', {"Ann-Bo"}),
        ("name,on\nAnn,y\nBo,y\nAnn,n\n", "only = { on = true }", "earlier row", {"Ann-Bo"}),
        ("name,on\nAnn,in\n", 'only = { on = "yes" }', "nobody in a.csv answered", set()),
    ],
)
def test_a_doubtful_sheet_says_so_and_is_refused_when_strict(find, sheet, rules, doubted, expected):
    found = find(rules, sheet)
    assert (found.pairs, doubted in found.doubts) == (expected, True)
    assert found.doubts.split("\n")[0] in found.result.market()._data.doubts
    with pytest.raises(introplan.InputError, match="strict"):
        find(rules, sheet, strict=True)


def test_a_column_of_names_that_is_only_passed_on_is_not_doubted(find):
    assert find('details = ["boss"]', "name,boss\nAnn,Bo\nBo,\n").warnings == []


def test_many_rows_of_one_kind_get_one_message(find):
    people = "".join(f"p{n},gone {n}\np{n},gone {n}\nTBD,\n" for n in range(50))
    assert len(find('[[rule]]\nnever = "avoid"', "id,avoid\n" + people).warnings) == 3


@pytest.mark.parametrize(
    ("first", "second", "is_one_person"),
    [
        ("id,name\n1,Ann\n", "id,Mentee name\n1,Bo\n", False),
        ("name,email\nAnn,a@x\n", "name,email\nAnn,other@x\n", False),
        ("id,city\n1,Oslo\n", "id,city\n1,Oslo\n", False),
        ("id,city\n4711,Oslo\n", "id,city\n4711,Oslo\n", True),
        ("name,city\nAnn,Oslo\n", "name,city\nAnn,Rome\n", True),
        ("email,name\na@x,Ann Lee\n", "email,name\nA@x,Ann\n", True),
        ("id,name,email\n1,Ann,a@x\n", "id,name,email\n2,Ann,a@x\n", True),
    ],
)
def test_who_stands_on_both_sides_is_one_person_or_two(find, first, second, is_one_person):
    assert len(find(None, first, second).pairs) == (not is_one_person)


def test_each_sheet_may_have_its_own_headings_and_columns(find):
    mentors = (
        "Mentor,E-mail,Teaches,City,Mentees\nAnn,a@x,Chess,Oslo,2 mentees\nCy,c@x,Chess,Rome,\n"
    )
    mentees = "Mentee,Your email,Learns,Cities\nBo,b@x,Chess,Oslo\nDi,d@x,Chess,\n"
    rules = {
        "id": ["Mentor", "Mentee"],
        "columns": {"topic": ["Teaches", "Learns"], "capacity": "Mentees"},
        "rule": [{"same": "topic"}, {"wish": "Cities", "about": "City"}],
    }
    found = find(rules, mentors, mentees)
    assert (found.pairs, found.warnings) == ({"Ann-Bo", "Ann-Di", "Cy-Di"}, [])
    found.result.save_people("people.csv")
    assert Path("people.csv").read_text().splitlines()[:2] == [
        "id,side,capacity,email",
        "Ann,a,2,a@x",
    ]
    with pytest.raises(introplan.InputError, match=r"b.csv has no column 'Teaches'.*both headings"):
        find({"rule": [{"same": "Teaches"}]}, mentors, mentees)


def test_a_column_of_roles_outranks_the_order_of_the_files(find):
    assert find(SIDES, "id,role\nBo,Mentee\n", "id,role\nAnn,Mentor\n").pairs == {"Ann-Bo"}
    found = find(SIDES, "id\nBo\n", "id\nAnn\n")
    assert (found.pairs, "Side a is a.csv" in found.warnings[0]) == ({"Bo-Ann"}, True)


@pytest.mark.parametrize("only", [{"on": True}, {"on": "TRUE"}, {"on": ["yes", "later"]}])
def test_only_leaves_rows_out_before_they_are_checked(find, only):
    sheet = "name,role,on,avoid\nAnn,Mentor,TRUE,Cy\n,,,x\nCy,?,FALSE,\nBo,Mentee,Yes,\n"
    sides = {"column": "role", "a": "Mentor", "b": "Mentee"}
    found = find({"only": only, "sides": sides, "rule": [{"never": "avoid"}]}, sheet)
    assert (found.pairs, found.warnings) == ({"Ann-Bo"}, [])


def test_merged_rows_fill_each_other_s_gaps_but_give_one_number(find):
    sheet = "name,role,age,t\nAnn,Mentor,40,x\nBo,Mentee,30,y\nAnn,,,y\nCy,Mentee,30,z\n"
    rules = 'rows = "merge"\n' + SIDES + '[[rule]]\noverlap = "t"\n[[rule]]\nhigher = "age"'
    assert find(rules, sheet).pairs == {"Ann-Bo"}
    with pytest.raises(introplan.InputError, match=r"line 2: .*'40', '41'. Write one number"):
        find(rules, sheet + "Ann,,41,\n")


AWKWARD = ["a", "b", "A", "1", "2", "007", "7.0", "8.0", "None", "NA", "Lee, Zoë", "Ann & Bo", "=1"]
AWKWARD += ["source", "target", "weight", "2026-03-01", "x;y", "#1", "yes", "Name", "p 1", "0.5"]


@pytest.mark.parametrize("seed", range(60))
def test_what_is_written_reads_back_as_the_same_pairs(find, seed):
    rng, suffix = random.Random(seed), "xlsx" if seed % 10 == 0 else "csv"
    sheets = [
        [["id", "email", "t"]]
        + [
            [id_, f"{side}{n}@x", rng.choice("xxy")]
            for n, id_ in enumerate(rng.sample(AWKWARD, rng.randint(1, 5)))
        ]
        for side in "ab"[: 1 + seed % 2]
    ]
    rule = {"same": "t"} | ({"bonus": 0.5} if seed % 3 == 0 else {})
    result = find({"id": "id", "rule": [rule]}, *sheets).result
    result.save(f"pairs.{suffix}")
    result.save_people(f"people.{suffix}")
    for people in (None, f"people.{suffix}"):
        market = introplan.read(f"pairs.{suffix}", people=people)
        assert (market.pairs, market._data.weight.tolist()) == (result.pairs, result.weights)
    assert market.num_people == result.market().num_people


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("13 - Ann Lee", {"13"}),
        ("14 - Ann Lee", set()),
        ("Ann Lee - 14", set()),
        ("bo@x.org - Ann Lee", set()),
        ("13 - 14", {"13", "14"}),
        ("Bo Kim - Ann Lee", {"13", "14"}),
    ],
)
def test_a_code_and_a_name_that_disagree_are_not_two_choices(find, text, meant):
    sheet = f"id,name,email,likes\n13,Ann Lee,a@x.org,\n14,Bo Kim,bo@x.org,\n9,Cy,c@x.org,{text}\n"
    found = find({"rule": [{"chooses": "likes", "who": "either"}]}, sheet)
    assert found.pairs == {f"{id_}-9" for id_ in meant}
    assert ("fits several people" in found.doubts) == (not meant)


@pytest.mark.parametrize("before", ["", "Here is your list:\n\n"])
def test_sentences_round_a_fenced_block_are_no_people(find, before):
    found = find(None, f"{before}```csv\nName;Team\nAnn;A\nBo;B\n```\nAnything else?\n")
    assert found.pairs == {"Ann-Bo"}
    assert "only the block" in found.said


def test_a_fence_inside_a_cell_is_text(find):
    assert find(None, 'Name,Note\nAnn,"See\n```\nx\n```\nabove"\nBo,\n').pairs == {"Ann-Bo"}
    assert find(None, "Name,Note\nAnn,```x```\nBo,```y```\n").pairs == {"Ann-Bo"}


def test_the_advice_for_no_limit_is_a_large_number(find):
    with pytest.raises(introplan.InputError, match='"Unlimited" = 1000'):
        find(None, "name,capacity\nAnn,Unlimited\nBo,1\n")


@pytest.mark.parametrize(("heading", "expected"), [("Topics to avoid", {"Bo-Cy"}), ("No.", set())])
def test_an_empty_list_of_exclusions_excludes_nothing(find, heading, expected):
    rules = {"rule": [{"different": [heading, "Topic"]}]}
    found = find(rules, f"Name,{heading}\nAnn,Pay\nBo,\n", "Name,Topic\nCy,Pay\nDi,\n")
    assert found.pairs - {"Bo-Di"} == expected


def test_a_project_is_not_called_by_its_supervisor_alone(write, command):
    students = write("a.csv", "Student,Choice\nAnn,T1\n")
    projects = write("b.csv", "Supervisor name,Project\nDr X,T1\nDr X,T2\n")
    rules = write("rules.toml", '[[rule]]\nchooses = "Choice"\nwho = "a"\n')
    assert "T1 (Dr X)" in command("pairs", students, projects, "--rules", rules, "--explain").out


@pytest.mark.parametrize(
    ("projects", "ids"),
    [
        (
            "Supervisor name,Supervisor email,Project\nDr X,x@u,Moss\nDr X,x@u,Tides\n",
            ["Moss", "Tides"],
        ),
        (
            "Code,Title,Supervisor name,Supervisor email\n7,Moss,Dr X,x@u\n8,Tides,Dr X,x@u\n",
            ["7", "8"],
        ),
        (
            "ID,Title,Supervisor name,Supervisor email\n7,Moss,Dr X,x@u\n8,Tides,Dr X,x@u\n",
            ["7", "8"],
        ),
    ],
)
def test_a_project_s_name_is_its_title_and_its_mail_goes_to_its_supervisor(find, projects, ids):
    rules = {"rule": [{"chooses": "Choice", "who": "a"}]}
    found = find(rules, f"Name,Email,Choice\nAnn,a@x,{ids[0]}\n", projects)
    found.result.save_people("people.csv")
    assert Path("people.csv").read_text().splitlines() == [
        "id,side,name,email,supervisor",
        "a@x,a,Ann,a@x,",
        f"{ids[0]},b,Moss,x@u,Dr X",
        f"{ids[1]},b,Tides,x@u,Dr X",
    ]


def test_a_mentor_with_a_title_is_no_project(find):
    find(None, "ID,Mentor name,Title\n7,Ann,Engineer\n8,Bo,Designer\n").result.save_people("p.csv")
    assert Path("p.csv").read_text().splitlines()[1] == "7,Ann"


def test_a_role_may_be_explained_but_not_hedged(find):
    sheet = "id,role\nAnn,Mentor (I want to give advice)\nBo,Mentee - I need a mentor\n"
    assert find(SIDES, sheet, strict=True).pairs == {"Ann-Bo"}
    with pytest.raises(introplan.InputError, match="neither side"):
        find(SIDES, sheet + "Cy,Mentor (maybe next year)\n")


def test_a_column_of_people_to_avoid_never_tells_the_rows_apart(find):
    tutors = "Email,Avoid\ntavi@x.org,ulla@x.org\nulla@x.org,tavi@x.org\n"
    pupils = "Email,Avoid\nwren@x.org,tavi@x.org\nodile@x.org,ulla@x.org\n"
    found = find({"rule": [{"never": "Avoid"}]}, tutors, pupils)
    assert found.pairs == {"tavi@x.org-odile@x.org", "ulla@x.org-wren@x.org"}


def test_a_form_that_was_sent_empty_is_skipped(find):
    rows = "Timestamp,Name,Team\n3/2/2026 9:00,,\n3/2/2026 9:05,Tavi,A\n3/2/2026 9:09,Ulla,B\n"
    found = find({}, rows)
    assert (found.pairs, found.warnings) == ({"Tavi-Ulla"}, [])
    with pytest.raises(InputError, match="has no id"):
        find({}, rows.replace("9:00,,", "9:00,,C"))


@pytest.mark.parametrize(
    "heading", ["Name / Nombre", "Full name / Nombre completo / Nom complet", "Chosen name"]
)
def test_more_headings_of_names(find, heading):
    assert find({}, f"Team,{heading}\nA,Tavi\nA,Ulla\n").pairs == {"Tavi-Ulla"}


def test_a_list_that_runs_on_under_no_heading_is_doubted(find, write):
    cards = "id,Likes,,\n1,3,2,\n2,1,,\n3,2,1,\n"
    found = find({"rule": [{"chooses": "Likes"}]}, cards)
    assert "right of column 'Likes' have no heading" in " ".join(found.warnings)
    options = {"format": "choices", "a_column": "id", "b_column": "Likes"}
    market = introplan.read(write("cards.csv", cards), **options)
    assert any("have no heading" in notice.text for notice in market.notices)
    mended = cards.replace("Likes,,", "Choice 1,Choice 2,")
    found = find({"rule": [{"chooses": "Choice"}]}, mended)
    assert (found.pairs, found.warnings) == ({"1-2", "1-3"}, [])
