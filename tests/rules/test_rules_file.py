"""Mistakes in a rules file, and the samples of each format that must keep opening."""

import random
import re
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent / "samples"
SHEET = "id,city,Which home town?,Which work town?,age\nAnn,Oslo,a,b,30\nBo,Oslo,a,b,31\n"


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ('[[rule]]\nsame = "city"\n\n[[rule]]\nsame = "ctiy"', r"line 5: .*Did you mean 'city'\?"),
        ('# same = "x"\n[[rule]]\nsmae = "city"', r"line 3: .*'smae'.*Did you mean 'same'\?"),
        ('[[rules]]\nsame = "city"', r"line 1: .*Did you mean 'rule'\?"),
        ('[[rule]]\nnear = "age"\nwithn = 3', r"line 3: .*Did you mean 'within'\?"),
        ('[[rule]]\nsame = "home"', r"line 2: .*Did you mean 'Which home town\?'"),
        ('[columns]\nhome = "hmoe town"', r"line 2: .*Did you mean 'home town"),
        ('[columns]\ntown = "town"', "line 2: 'town' fits several columns"),
        ('id = "idd"', r"line 1: .*Did you mean 'id'\?"),
        ('details = [\n"city",\n"agee"]', r"line 3: .*Did you mean 'age'\?"),
        ('same = "city"', r"line 1: .*\[\[rule\]\] above"),
        ('[[rule]]\nsame = "city"\nid = "id"', "line 3: .*top of the file"),
        ('[[rule]]\nsame = "city"\nnear = "age"', "line 3: .*both same and near"),
        ('[[rule]]\nsame = "city"\nsame = "age"', r"line 3: .*own line \[\[rule\]\]"),
        ('[[rule]]\nsame = "city"\nwithin = 3', "line 3: within has no meaning with same"),
        ('[[rule]]\nnear = "age"', "line 2: .*within = 5"),
        ('[[rule]]\nnear = "age"\nwithin = "3"', "line 3: .*without quotes"),
        ('[[rule]]\nnear = "age"\nwithin = nan', "line 3: within is nan"),
        ('[[rule]]\nsame = "city"\nbonus = -1', "line 3: bonus is -1"),
        ('[[rule]]\nhigher = "age"', "line 2: .*Add sides"),
        ('[[rule]]\nnever = ["Ann", "Bo"]', "line 2: never takes a column, or pairs"),
        ('[[rule]]\nname = "x"', "line 1: this rule asks nothing"),
        ('[[rule]]\nsame = \u201ccity"', "line 2: .*curly quotes"),
        ('sides = { column = "city", a = "x" }', "line 1: sides needs column, a and b"),
        ('sides = { column = "city", a = "Oslo", b = "oslo" }', "line 1: .*both a and b"),
        ('format = "1"', "line 1: format is '1'. Write format = 1, without quotes"),
        ('[[rule]]\nsame =\u00a0"city"', "line 2: .*Character 7 is an invisible no-break space"),
        ('[[rule]]\noverlap = "city"\neach = true', "line 3: .*bonus = 1"),
        ('[[rule]]\nchooses = "city"\nwho = "mentees"', "line 3: .*one of .both"),
        ('[[rule]]\nchooses = "city"\nwho = "a"', "line 2: .*no sides"),
        ('rows = "all"', "line 1: .*merge"),
        ('[columns]\nx = "city"\nrows = "merge"', "line 3: move rows to the top"),
        ('[columns]\nx = ["Which *",\n"Wen *"]', "line 3: .*no column 'Wen"),
        ('[scales]\ncity = ["Oslo", "oslo"]', "line 2: .*each word once"),
        ('[scales]\ncty = ["Oslo", "Rome"]', r"line 2: .*Did you mean 'city'\?"),
        ('only = "city"', "line 1: .*only = "),
        ("format = 2", "line 1: format 2 is unknown.*Upgrade"),
    ],
)
def test_a_mistake_gets_its_line_and_the_way_out(pairs, rules, message):
    assert re.search(rf"rules\.toml, {message}", pairs(SHEET, rules).error)


def test_an_empty_rules_file_says_that_it_pairs_everybody(pairs):
    assert "warning: rules.toml holds no rule, so everybody" in pairs(SHEET, "# to do\n").err


def test_format_1_with_groups_keeps_its_meaning(command):
    sheets = SAMPLES / "tutors.csv", SAMPLES / "pupils.csv"
    ran = command("pairs", *sheets, "--rules", SAMPLES / "rules-format-1-groups.toml", "--json")
    assert ran.json["pairs"] == [
        {"a": "Tavi Orr", "b": "Odile Fen", "weight": 1 + 2 * 0.25 + 1 / 2},
        {"a": "Ulla Pim", "b": "Odile Fen", "weight": 1 + 0.25 + 1},
        {"a": "Ulla Pim", "b": "Pascoe Rye", "weight": 1 + 0.25},
    ]


def test_rules_are_never_evaluated(pairs):
    assert "has no column" in pairs(SHEET, "[[rule]]\nsame = \"open('made', 'w')\"").error
    assert not Path("made").exists()


def test_rules_with_one_name_are_told_apart(pairs):
    rules = pairs(SHEET, '[[rule]]\nsame = "age"\n' * 2).json["rules"]
    assert [rule["name"] for rule in rules] == ["same age (line 2)", "same age (line 4)"]


def test_format_1_keeps_its_meaning(command):
    sheet, rules = SAMPLES / "sheet.csv", SAMPLES / "rules-format-1.toml"
    result = command("pairs", sheet, "--rules", rules, "--json").json
    assert result["pairs"] == [
        {"a": "Ann", "b": "Bo", "weight": 1.5},
        {"a": "Ann", "b": "Cy", "weight": 1.0},
    ]
    assert {each["id"]: each["rules"] for each in result["unpaired"]} == {
        "Di": ["different team"],
        "Ed": ["two topics"],
        "Fay": ["age within 20"],
        "Gil": ["higher years"],
        "Hal": ["wish in cities"],
        "Ida": ["range in ages"],
        "Jo": ["never in avoid"],
        "Kit": ["never-pair list"],
    }


def test_damaged_rules_give_pairs_or_a_clear_error(pairs):
    rng = random.Random(0)
    sheet = (SAMPLES / "sheet.csv").read_text()
    lines = (SAMPLES / "rules-format-1.toml").read_text().splitlines()
    values = ["[]", "[[]]", "{}", '""', '"?"', "0", "-1", "inf", "true", "[1, 2]", "1979-05-27"]
    values += ['"age"', '["age", "city"]', '[["Ann", 3]]', "9" * 400]
    statuses = set()
    for _ in range(250):
        damaged, at = list(lines), rng.randrange(len(lines))
        key = lines[at].partition("=")[0]
        damaged[at] = rng.choice(["", rng.choice(lines), *[f"{key}= {rng.choice(values)}"] * 3])
        ran = pairs(sheet, "\n".join(damaged))
        statuses.add(ran.status)
        assert ran.status == 0 or "rules.toml" in ran.error or "sheet.csv" in ran.error
    assert statuses == {0, 2}


@pytest.mark.parametrize(
    "pasted",
    [
        "```toml\n{}\n```\n",
        "Here are your rules:\n\n```\n{}\n```\nSave them as rules.toml.\n",
        "~~~TOML\r\n{}\r\n~~~",
        "```toml\n{}\n```\nThen run:\n```bash\nintroplan pairs sheet.csv\n```\n",
        "```toml\n{}",
        "{}\n```",
    ],
)
def test_rules_pasted_with_their_markdown_fence_are_read(pairs, pasted):
    sheet = "id,team\nAnn,x\nBo,y\nCy,x\n"
    assert pairs(sheet, pasted.format('[[rule]]\ndifferent = "team"')).pairs == {"Ann-Bo", "Bo-Cy"}
    line = pasted[: pasted.index("{")].count("\n") + 2
    assert f"line {line}:" in pairs(sheet, pasted.format('[[rule]]\ndifferent = "t"')).error


def test_a_fence_round_something_else_is_not_taken_for_no_rules(pairs):
    assert "not valid TOML" in pairs("id\nAnn\n", '```json\n{"rule": []}\n```\n').error


def test_curly_quotes_count_as_straight_ones_except_inside_those(pairs):
    rules = 'only = { Team = "The \u201cA\u201d team" }\n[[rule]]\nsame = \u201ccity\u201d\n'
    rows = "".join(f"{row},The \u201cA\u201d team\n" for row in ("Ann,Oslo", "Bo,Oslo", "Cy,Rome"))
    assert pairs(f"id,city,Team\n{rows}Di,Oslo,B\n", rules).pairs == {"Ann-Bo"}
