"""The layouts in which form and survey tools export, rebuilt with made-up people."""

# ruff: noqa: E501
import openpyxl
import pytest

import introplan


@pytest.fixture
def found(write):
    """The pairs as "a+b", by the part of each id before any @, with their weights."""

    def found(rules, *sheets):
        files = [
            sheet if isinstance(sheet, str) else write(f"{number}.csv", sheet)
            for number, sheet in enumerate(sheets)
        ]
        result = introplan.find_pairs(*files, rules=rules)
        names = ("+".join(id_.partition("@")[0] for id_ in pair) for pair in result.pairs)
        return dict(zip(names, result.weights, strict=True))

    return found


def rows(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").splitlines()]


def workbook(table):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append([cell or None for cell in row])
    book.save("book.xlsx")
    return "book.xlsx"


def test_google_forms_with_a_grid_of_times_and_two_questions_for_courses(found):
    header = [
        "Timestamp",
        "Student's Name (first and last)",
        "Student's School Email",
        "Grade Level",
    ]
    header += [f"Availability [{day}]" for day in ("Monday", "Tuesday")]
    header += [f"Select Courses for Tutoring ({school})" for school in ("MS", "US")]
    tutors = rows("""
9/1/2026 8:00:01 | Tavi Orr | tavi@x.org | 11th | Lunch, After School | Not Available | Math 7 | Algebra 1, Biology
9/1/2026 8:10:01 | Ulla Pim | ulla@x.org | 12th | Not Available | Lunch | | Algebra 1
""")
    pupils = rows("""
9/2/2026 9:00:01 | Odile Fen | odile@x.org | 7th | Lunch | Not Available | Math 7 |
9/2/2026 9:20:01 | Pascoe Rye | pascoe@x.org | 9th | Not Available | Lunch | | Algebra 1
9/2/2026 9:30:01 | Quill Ash | quill@x.org | 8th | After School | Not Available | Algebra 1 |
""")
    rules = """
[columns]
free = "Availability *"
courses = "Select Courses *"
[[rule]]
overlap = "free"
[[rule]]
overlap = "courses"
pooled = true
[[rule]]
higher = "Grade Level"
"""
    assert set(found(rules, [header, *tutors], [header, *pupils])) == {
        "tavi+odile",
        "tavi+quill",
        "ulla+pascoe",
    }


def test_google_forms_with_consent_grades_and_empty_rows(found):
    def sheet(role, people):
        header = f"""Timestamp | Do you want to sign up as a {role}? | Do you agree to us using \
the information? | Your first name | Your last name | Your Civil Service email address | Your \
department or agency | Your grade"""
        return [*rows(header), *rows(people), *[[""] * 8] * 5]

    mentors = """
2026-01-05 | yes | yes | Tavi | Orr | tavi@x.org | Transport | Grade 7
2026-01-05 | yes | yes | Ulla | Pim | ulla@x.org | Health | SEO
2026-01-06 | no | | | | | |
"""
    mentees = """
2026-01-05 | yes | yes | Odile | Fen | odile@x.org | Health | HEO
2026-01-05 | yes | yes | Pascoe | Rye | pascoe@x.org | Justice | EO
2026-01-07 | yes | no | Quill | Ash | quill@x.org | Justice | EO
"""
    rules = """
only = { consent = "yes" }
[columns]
consent = "Do you agree"
department = "department"
grade = "Your grade"
[scales]
grade = ["EO", "HEO", "SEO", "Grade 7", "Grade 6"]
[[rule]]
different = "department"
[[rule]]
higher = "grade"
"""
    assert set(found(rules, sheet("mentor", mentors), sheet("mentee", mentees))) == {
        "tavi+odile",
        "tavi+pascoe",
        "ulla+pascoe",
    }


def test_google_forms_with_a_grid_of_ranks(found):
    students = rows("""
Timestamp | Username | Rank the projects [Bridges] | Rank the projects [Ice, snow and rain] | Rank the projects [Orchids]
2026/02/01 1:02:03 PM EST | tavi@x.org | 2nd choice | 1st choice |
2026/02/01 1:04:03 PM EST | ulla@x.org | 1st choice | 3rd choice | 2nd choice
""")
    projects = rows("Project | Places\nBridges | 1\nIce, snow and rain | 2\nOrchids | 1")
    rules = """
[columns]
ranks = "Rank the projects *"
capacity = "Places"
[[rule]]
chooses = "ranks"
who = "a"
[[rule]]
chooses = "ranks"
who = "a"
ranked = true
bonus = 6
"""
    assert found(rules, students, projects) == {
        "tavi+Bridges": 4,
        "tavi+Ice, snow and rain": 7,
        "ulla+Bridges": 7,
        "ulla+Ice, snow and rain": 3,
        "ulla+Orchids": 4,
    }


def test_microsoft_forms_that_does_not_record_who_answers(found):
    sheet = rows("""
Id | Start time | Completion time | Email | Name | Last modified time | Name2 | Email2 | Which topics interest you?
1 | 2/14/26 9:00 | 2/14/26 9:05 | anonymous | anonymous | | Tavi Orr | tavi@x.org | Chess;Rowing;
2 | 2/14/26 9:10 | 2/14/26 9:14 | anonymous | anonymous | | Ulla Pim | ulla@x.org | Law, ethics and risk;
5 | 2/14/26 9:15 | 2/14/26 9:20 | anonymous | anonymous | | Wren Sol | wren@x.org | Data, ethics and risk;Chess;
6 | 2/15/26 9:15 | 2/15/26 9:20 | anonymous | anonymous | | Tavi Orr | Tavi@x.org | Chess;
""")
    rules = '[[rule]]\noverlap = "Which topics interest you?"'
    assert set(found(rules, workbook(sheet))) == {"wren+tavi"}


def test_qualtrics_with_three_rows_of_headings(found):
    codes, words, *people = rows("""
StartDate | Finished | ResponseId | RecipientLastName | RecipientFirstName | RecipientEmail | Q1 | Q2 | Q3 | Q4
Start Date | Finished | Response ID | Recipient Last Name | Recipient First Name | Recipient Email | What is your name? | What is your email address? | I would like to be a - Selected Choice | Which areas interest you?
2026-07-18 08:28:09 | True | R_1a | | | | Tavi Orr | tavi@x.org | Mentor | Chess,Rowing
2026-07-18 08:29:09 | True | R_2b | | | | Odile Fen | odile@x.org | Mentee | Rowing
2026-07-18 08:30:09 | False | R_3c | | | | | | |
2026-07-18 08:31:09 | True | R_4d | | | | Pascoe Rye | pascoe@x.org | Mentee | Baking
""")
    imports = [f'{{"ImportId":"{code}"}}' for code in codes]
    rules = """
only = { Finished = true }
sides = { column = "Q3", a = "Mentor", b = "Mentee" }
[columns]
areas = "Which areas"
[[rule]]
overlap = "areas"
"""
    assert set(found(rules, [codes, words, imports, *people])) == {"tavi+odile"}


def test_typeform_with_a_column_for_each_option(found):
    sheet = rows("""
# | First name | Thanks {{field:7d95}}, what is your email? | Chess | Rowing | Baking | Other | Response Type | Start Date (UTC) | Submit Date (UTC) | Network ID
hefu | Tavi | tavi@x.org | Chess | Rowing | | | completed | 2026-02-22 17:15:19 | 2026-02-22 17:16:39 | 98ee
5dm9 | Ulla | ulla@x.org | | Rowing | | Pottery | completed | 2026-02-22 18:15:19 | 2026-02-22 18:16:39 | 11ab
a7sk | Tavi | tavi2@x.org | | | Baking | pottery | completed | 2026-02-23 18:15:19 | 2026-02-23 18:16:39 | 24db
""")
    rules = '[columns]\nlikes = ["Chess", "Rowing", "Baking", "Other"]\n[[rule]]\noverlap = "likes"'
    assert set(found(rules, sheet)) == {"tavi+ulla", "ulla+tavi2"}


def test_surveymonkey_with_two_rows_of_headings(found):
    sheet = rows("""
Respondent ID | Start Date | Email Address | First Name | Last Name | Contact information | | Which office are you in? | Which days suit you? | |
 | | | | | Name | Email | Response | Monday | Tuesday | Friday
1001 | 01/10/2026 09:00:00 AM | | | | Tavi Orr | tavi@x.org | Leeds | Monday | | Friday
1002 | 01/10/2026 09:10:00 AM | | | | Ulla Pim | ulla@x.org | Porto | | | Friday
1003 | 01/10/2026 09:20:00 AM | | | | Wren Sol | wren@x.org | Porto | | Tuesday |
""")
    rules = """
[columns]
days = "Which days *"
office = "Which office"
[[rule]]
overlap = "days"
[[rule]]
different = "office"
"""
    assert set(found(rules, sheet)) == {"tavi+ulla"}


def test_airtable_with_quoted_options_linked_records_and_a_checkbox(found):
    sheet = rows("""
Name | Skills | Do not pair with | Active | Created
Tavi Orr | "Law, ethics and risk",Hiring | "Sol, Wren" | checked | 3/2/2026 10:01am
Ulla Pim | "Data, ethics and risk" | | checked | 3/2/2026 10:02am
Sol, Wren | Hiring,"Data, ethics and risk" | | checked | 3/2/2026 10:03am
Odile Fen | Hiring | | | 3/2/2026 10:04am
Pascoe Rye | "Law, ethics and risk" | Odile Fen,Ulla Pim | checked | 3/2/2026 10:05am
""")
    rules = """
only = { Active = "checked" }
[[rule]]
overlap = "Skills"
[[rule]]
never = "Do not pair with"
"""
    assert set(found(rules, sheet)) == {"Tavi Orr+Pascoe Rye", "Ulla Pim+Sol, Wren"}


def test_doodle_with_months_days_and_hours_in_three_rows(found):
    sheet = rows("""
Poll "Coffee"
https://example.org/poll
 | March 2026 | | |
 | Mon 2 | | Tue 3 |
 | 9:00 - 10:00 | 10:00 - 11:00 | 9:00 - 10:00 | 10:00 - 11:00
Tavi Orr | OK | | | OK
Ulla Pim | | | OK | OK
Wren Sol | | OK | OK |
Count | 1 | 1 | 2 | 2
""")
    rules = '[columns]\nfree = "March *"\n[[rule]]\noverlap = "free"'
    assert set(found(rules, workbook(sheet))) == {"Tavi Orr+Ulla Pim", "Ulla Pim+Wren Sol"}


def test_a_programme_s_own_sheets_with_a_column_for_each_hour(found):
    def row(name, first, last, *rest):
        return [name, *(int(first <= hour <= last) for hour in range(1, 169)), *rest]

    header = ["Name", *(f"Avail {hour}" for hour in range(1, 169))]
    mentors = [
        [*header, "T Rqst", "Alone"],
        row("Tavi", 30, 40, "Comets; Otters", 1),
        row("Ulla", 39, 168, "", 5),
    ]
    teams = [header, row("Otters", 36, 39), row("Comets", 1, 30), row("Herons", 160, 168)]
    rules = """
[columns]
hours = "Avail *"
[[rule]]
overlap = "hours"
at_least = 3
[[rule]]
chooses = "T Rqst"
who = "a"
bonus = 2
"""
    assert found(rules, mentors, teams) == {"Tavi+Otters": 3, "Ulla+Herons": 1}
