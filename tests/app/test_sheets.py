import gzip
import io
import json

import pytest
import xlsxwriter
from app.organiser import upload

from introplan._app.work import uploads

FORM = """Spring sign-ups
Timestamp,Your name,Email address,Mentor or mentee?,Active,How many mentees can you take?,Team
2026/03/02 09:04,Ann Lee,ann@example.org,Mentor,yes,2,Red
2026/03/02 09:05,Bo Kim,bo@example.org,Mentee,yes,,Red
2026/03/02 09:06,Cy Orr,cy@example.org,Mentee,yes,,Blue
2026/03/02 09:07,Di Fox,di@example.org,Mentee,no,,Blue
2026/03/02 09:08,Cy Orr,cy@example.org,Mentee,yes,,Green
"""
BAD = {
    "empty.csv": b"",
    "headings.csv": b"Name,Email\n",
    "photo.png": b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    "letter.pdf": b"%PDF-1.7\n",
    "cut.xlsx": b"PK\x03\x04 and no more",
    "ragged.csv": b'Name,Team\n"Ann,Red\n',
    "long.csv": b"Name\n" + b"".join(b"Person %d\n" % n for n in range(uploads.MOST_ROWS + 1)),
    "packed.csv.gz": gzip.compress(b"Name\n" + b"x" * (uploads.MOST_BYTES + 1), 1),
}


def workbook(**tabs):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        for title, rows in tabs.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def test_a_forms_export_is_read_with_the_likely_answers_chosen(her):
    text = her.start(responses=FORM)
    assert "Mentor 1 person 2 places" in text
    assert "Mentee 2 people 2 places" in text
    assert "1 person on the sheet takes no part" in text
    assert "row 7: 'cy@example.org' signed up before, on row 5" in text
    her.plan(accept=10, leave=10, rounds=1, per_round="places")
    assert her.next_pairs() == {("ann@example.org", f"{n}@example.org") for n in ("bo", "cy")}


def test_each_guess_can_be_overruled(her):
    her.start(responses=FORM)
    assert "Mentee 3 people" in her.answer(only="null")
    assert "4 people 12 places" in her.answer(sides="null", capacity_0='""', places_0=3)
    her.plan(accept=10, leave=10, rounds=1, per_round="places")
    assert len(her.next_pairs()) == 6


def test_outcomes_stay_with_their_people_when_another_column_tells_them_apart(her):
    her.start(responses=FORM)
    her.plan(accept=10, leave=10, rounds=1, per_round="places")
    her.send()
    her.answer(id_0=json.dumps(["Your name"]))
    assert {her.ids(each)[1] for each in her.programme.history} == {"Bo Kim", "Cy Orr"}


def test_two_sides_that_both_count_from_one_are_different_people(her):
    her.start(mentees="id,Name\n1,Bo\n2,Cy\n", mentors="id,Name\n1,Ann\n2,Di\n")
    assert her.programme.side_labels == ("Mentors", "Mentees")
    assert "4 of 4 pairs left" in her.get("rules")


def test_a_workbooks_tabs_are_the_sides(her):
    tabs = {
        "Notes": [["Ask Ann first"]],
        "Pupils": [["Name"], ["Bo"]],
        "Tutors": [["Name"], ["Cy"]],
    }
    assert "Which tab" in her.post("/new", files=upload("school.xlsx", workbook(**tabs)))
    assert her.programme.side_labels == ("Tutors", "Pupils")
    her.post("sheets/tabs", first=1, second=0)
    assert her.programme.side_labels == ("Pupils", "Tutors")
    her.post("sheets/confirm")
    assert not her.programme.spare_tabs


def test_the_sides_can_change_places_and_the_choices_go_with_them(her):
    her.example("choices")
    before = her.find('id="pairs">(.*?)<')
    her.post("sheets/mirror")
    assert her.programme.side_labels == ("Students", "Supervisors")
    assert f"{before} of 36 pairs left" in her.get("rules")


def test_choices_that_are_on_no_sheet_can_become_the_other_side(her):
    text = her.start(students="Name,1st choice,2nd choice\nAnn,Bridges,Robots\nBo,Bridges,\n")
    assert "Choices 2 to choose from 2 places" in text
    assert "People seem to rank Bridges, Robots" in her.post("sheets/0/remove")
    her.post("sheets/choices")
    her.post("sheets/confirm")
    her.add_rules(*json.loads(her.find('name="rules" value="(.*?)"')))
    her.plan()
    assert her.next_pairs() == {("Robots", "Ann"), ("Bridges", "Bo")}


def test_a_bare_list_of_names_is_enough(her):
    assert "3 people" in her.start(people="Ann Lee\nBo Kim\nCy Orr\n")
    her.post("people/delete", person="Ann Lee")
    her.plan()
    assert her.next_pairs() == {("Bo Kim", "Cy Orr")}


def test_a_newer_sheet_without_a_rules_column_is_refused(path):
    before = path.programme
    text = path.post("sheets/0/newer", 400, files=upload("june.csv", "Name,Team\nAnn,x\nBo,y\n"))
    assert "june.csv has no column 'Topics'" in text
    assert path.programme == before


def test_a_sheet_without_headings_keeps_its_first_person(her):
    assert "3 people" in her.start(people="Ann Lee,ann@x.org\nBo Kim,bo@x.org\nCy Orr,cy@x.org\n")
    assert her.person("Ann Lee").email == "ann@x.org"
    assert "2 people" in her.start(people="Ann Lee,Red\nBo Kim,Blue\nCy Orr,Green\n")
    assert "3 people" in her.post("sheets/0/no-headings")
    assert her.person("Ann Lee")


def test_long_file_names_give_each_side_a_label_of_its_own(her):
    start = "The spring programme of the northern office 2026 "
    her.start(**{f"{start}mentees": "Name\nBo\n", f"{start}mentors": "Name\nAnn\nCy\n"})
    assert her.programme.side_labels == ("Mentors", "Mentees")


def test_a_second_file_is_never_ignored(her):
    her.start(mentors="Name\nAnn\nCy\n")
    files = [upload(f"{name}.csv", "Name\nBo\n") for name in "ab"]
    assert "2 files" in her.post("sheets/add", 400, files=files)


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_is_named_and_changes_nothing(path, on_disk, name):
    before = on_disk()
    for url in ("/new", "/import", "sheets/0/newer", "outcomes/earlier"):
        assert name in path.post(url, 400, files=upload(name, BAD[name]))
    assert on_disk() == before


def test_too_much_or_too_little_is_refused(path, on_disk):
    before = on_disk()
    large = upload("film.csv", bytes(uploads.MOST_BYTES))
    assert "more than 20 MB" in path.post("/new", 413, files=large)
    assert "3 files" in path.post("/new", 400, files=[upload(f"{n}.csv", FORM) for n in range(3)])
    assert "Choose a file" in path.post("/new", 400)
    assert on_disk() == before


def test_dates_can_be_compared_but_not_the_times_of_the_responses(her):
    rows = [("Ann", "08-28"), ("Bo", "08-29"), ("Cy", "11-01")]
    lines = (f"2026-01-05 9:00,{name},2026-{day}\n" for name, day in rows)
    her.start(people="Timestamp,Name,Move in\n" + "".join(lines))
    her.get("rules")
    assert 'value="Move in"' in her.html
    assert 'value="Timestamp"' not in her.html
    assert "1 of 3 pairs left" in her.post("rules/build", kind="near", column="Move in", other="")


def test_a_choice_that_stands_for_none_becomes_no_project(her):
    her.start(students="Name,1st choice,2nd choice\nAnn,Kelp,-- Select --\nBo,Moss,No preference\n")
    assert "Kelp" in her.text
    assert sorted(len(sheet.rows) for sheet in her.programme.sheets) == [2, 2]


def test_a_count_of_responses_is_not_said_to_tell_people_apart(her):
    her.start(people="ID,Start time,Email\n1,3/1/26 9:00,ann@example.org\n2,3/2/26 9:00,bo@x.org\n")
    assert "ID An id" in her.text
