import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from app.organiser import sheet, upload

from introplan._app.work import letters
from introplan._cli import run

SAMPLES = Path(__file__).parent / "samples"


def under_way(her, example):
    """With a round sent, outcomes, and a change of each kind."""
    her.example(example)
    her.set(places=(1, 2))
    her.plan(accept=4, leave=5, rounds=2, per_round=1)
    her.send()
    her.post("outcomes/0", outcome="missed" if example == "coffee" else "matched")
    her.post("outcomes/1", outcome="met" if example == "coffee" else "declined")
    her.plan()
    her.edit("forbid", *min(her.next_pairs())[:2])
    her.edit("pin", *her.ids(her.proposal.introductions[-1])[:2])
    her.post("review/priority", person=min(her.next_pairs())[1], action="give")
    her.wait()
    her.post("send/message", subject="Hello", body="{a_name} is in {a_team}.")
    return her.download("settings/export")


def repacked(export, **changes):
    with (
        zipfile.ZipFile(io.BytesIO(export)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            text = changes.get(name.partition(".")[0], str)(old.read(name).decode())
            new.writestr(f"folder/{name}", text)
    return upload("edited.zip", file.getvalue())


@pytest.mark.parametrize("example", ["mentoring", "coffee"])
def test_an_export_plans_the_same_in_a_terminal_and_imports_whole(
    her, example, tmp_path, monkeypatch, capsys
):
    export = under_way(her, example)
    zipfile.ZipFile(io.BytesIO(export)).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    lines = Path("README.txt").read_text().splitlines()
    pairs, solve = (line.split()[1:] for line in lines if line.startswith("introplan "))
    assert run(pairs) == 0
    capsys.readouterr()
    assert run([*solve, *lines[-1].partition(": ")[2].split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == pytest.approx(
        json.loads(her.download("review/proof"))["value"]
    )

    before, plan = her.programme, her.proposal
    her.post("/import", files=upload("export.zip", export))
    after = her.programme
    assert after.id != before.id
    assert replace(after, id=before.id, revision=before.revision) == before
    assert her.proposal == plan
    assert "best plan possible" in her.text


def test_an_export_of_format_1_imports_even_if_dropped_as_a_sheet(her):
    her.post("/new", files=upload("old.zip", (SAMPLES / "export_1.zip").read_bytes()))
    assert "Matched: 1 No match: 1 No news: 2" in her.get("outcomes")
    assert "Chen Wei and Lena Vogt Pinned" in her.plan()
    assert letters.message_of(her.programme).subject == "Say hello"


def test_edits_to_the_plain_files_count(her):
    edited = repacked(
        (SAMPLES / "export_1.zip").read_bytes(),
        rules=lambda text: text.replace("different =", "same ="),
        history=lambda text: text.replace('"declined"', '"matched"', 1),
    )
    her.post("/import", files=edited)
    assert "Matched: 2" in her.get("outcomes")
    assert her.programme.rules[0].terms == {"same": "Team"}


def test_edits_to_each_plain_file_of_format_2_count(her):
    export = (SAMPLES / "export_2.zip").read_bytes()
    her.post("/import", files=upload("export.zip", export))
    before = her.programme
    edits = {
        "history": lambda text: text.replace('"declined"', '"matched"', 1),
        "sheet-2-mentees": lambda text: text.replace("Hana Sato", "Hana Sato-Berg"),
        "pins": lambda text: "a,b\namara@example.org,lena@example.org\n",
        "people": lambda text: text.replace(
            '"emil@example.org","a","1"', '"emil@example.org","a","4"'
        ),
        "message": lambda text: "Subject: Welcome\n\nHello",
    }
    her.post("/import", files=repacked(export, **edits))
    after = her.programme
    assert "Matched: 2" in her.get("outcomes")
    assert [(e.key, e.reasons) for e in after.history] == [
        (e.key, e.reasons) for e in before.history
    ]
    assert after.people.keys() == before.people.keys()
    assert her.person("hana@example.org").name == "Hana Sato-Berg"
    assert her.person("emil@example.org").places == (4, None)
    assert her.plan().count("Pinned") == 1
    assert ("amara@example.org", "lena@example.org") in her.next_pairs()
    assert after.message.subject == "Welcome"


def test_a_history_that_a_spreadsheet_has_saved_imports(her):
    her.post("/import", files=sheet("export-history-saved-by-excel.zip"))
    assert {each.date for each in her.programme.history} == {"2026-12-24"}


def test_a_pair_added_to_the_forbidden_ones_counts(her):
    her.post("/import", files=sheet("export-forbidden-pair-added.zip"))
    text = her.plan()
    assert "Amara Osei and Gus Hale Never paired" in text
    assert "Amara Osei and Kofi Mensah Never paired" in text


def test_a_spare_file_in_another_folder_is_not_read(her):
    with zipfile.ZipFile(
        file := io.BytesIO((SAMPLES / "export_1.zip").read_bytes()), "a"
    ) as packed:
        packed.writestr("old/rules.toml", 'id = "Email"\n')
    her.post("/import", files=upload("export.zip", file.getvalue()))
    assert len(her.programme.rules) == 5


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("programme", '"format": 1', '"format": 3', "A newer introplan"),
        ("programme", '"lasting"', '"forever"', "damaged"),
        ("programme", '"rounds": 3', '"rounds": "3"', "damaged"),
        ("programme", '"accept": 0.4', '"accept": 4', "from 0 to 1"),
        ("history", '"declined"', '"perhaps"', "history.csv, row 5 has the unknown outcome"),
        ("history", '"1","Bruno', '"one","Bruno', "history.csv, row 2: “one” is not the number"),
        ("rules", 'different = "Team"', 'different = "Tribe"', "no column 'Tribe'"),
        ("rules", 'different = "Team"', "a" + ".a" * 40 + " = 1", "past the limit of 30 parts"),
    ],
)
def test_a_damaged_export_is_refused(her, name, old, new, words):
    export = (SAMPLES / "export_1.zip").read_bytes()
    damaged = repacked(export, **{name: lambda text: text.replace(old, new)})
    assert words in her.post("/import", 400, files=damaged)
    assert not her.desk.store.recent()
