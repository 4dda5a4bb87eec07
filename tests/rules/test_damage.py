"""A damaged sheet, rules file, people file or history gives a result or an InputError."""

import io
import random
from pathlib import Path

import pytest

import introplan
from introplan._workflows import guessing
from introplan._workflows import people as workflow

HERE = Path(__file__).parent
PIECES = [
    *(bytes([byte]) for byte in b",;\"'\n[]{}*=#-1 \x00\xff"),
    b"TBD",
    b"9" * 30,
    b"1e999",
    b"\xc2\xb2",
]
PAIRS = b"a,b\nAnn,Bo\nAnn,Cy\nBo,Di\nCy,Di\n"
HISTORIES = [
    b"Person 1,Person 2,Person 3,Date\nAnn,Bo,Cy,5 Jan 2026\nCy,Di,,13/06/2026\n",
    b"a,b,round,outcome\nAnn,Bo,1,sent\nCy,Di,1,matched\nCy,Di,2,ended\n",
    b"Group,Name\n1,Ann\n1,Bo\n",
    b"Ann,Bo\nCy,Di\n",
]
PEOPLE = b"id,side,capacity,leave,email,rank\nAnn,a,2,50%,a@x,2\nBo,b,1,0.7,b@x,\nZed,b,,,,1.5\n"


def damaged(rng, data):
    for _ in range(rng.randint(1, 3)):
        at, length = rng.randrange(len(data) + 1), rng.choice([0, 1, 1, 8])
        data = data[:at] + rng.choice([b"", *PIECES]) + data[at + length :]
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.15 else data


def outcomes(files, read, times, seed=0):
    rng, seen = random.Random(seed), set()
    for _ in range(times):
        contents, at = list(files), rng.randrange(len(files))
        contents[at] = damaged(rng, contents[at])
        try:
            read(*map(io.BytesIO, contents))
            seen.add("read")
        except introplan.InputError:
            seen.add("refused")
    return seen


def find_and_explain(rules, *files):
    sheets = [workflow.read_tabs(file, rules)[0] for file in files]
    workflow.identify(sheets)
    pairing = workflow.pair_up(sheets, rules)
    workflow.market_of(pairing)
    described = guessing.Described(sheets, {})
    described.offers(workflow.pair_up(sheets), described.suggestions)
    workflow.why_unpaired(pairing)
    for column in pairing.columns:
        column.reading()
    if keys := pairing.people.keys:
        workflow.why_paired(pairing, keys[0], keys[-1])
    for file in files:
        file.seek(0)
    introplan.find_pairs(*files, rules=rules)


@pytest.mark.parametrize(
    "names",
    [
        ["samples/rules-format-1-groups.toml", "samples/tutors.csv", "samples/pupils.csv"],
        ["samples/rules-format-1.toml", "samples/sheet.csv"],
        *(
            [f"cases/{case}.toml", f"cases/{case}.csv"]
            for case in ("ms_forms", "ticks", "numbers_in_words", "bracket_list", "likes_blank")
        ),
    ],
    ids=lambda names: names[0],
)
def test_sheets_and_rules(names):
    files = [(HERE / name).read_bytes() for name in names]
    assert outcomes(files, find_and_explain, 40) == {"read", "refused"}


@pytest.mark.parametrize("history", HISTORIES)
def test_people_files_and_histories(history):
    def read(people, past):
        introplan.read(io.BytesIO(PAIRS), people=people, history=past, since="2026-03-01")

    assert outcomes([PEOPLE, history], read, 80) == {"read", "refused"}
