"""What the sheets amount to, and what their columns hold, as the Sheets page lays them out."""

from collections import Counter
from dataclasses import dataclass

from introplan._app.programme import Programme, Sheet
from introplan._app.work import starting
from introplan._app.work.found import Found, Member
from introplan._app.work.plain_words import warnings
from introplan._app.work.standing import Standing
from introplan._workflows.guessing import Described, FormQuestion
from introplan._workflows.rules import OpenAnswer, open_answers

_SHOWN_ROWS, _SHOWN_COLUMNS = 3, 200
_MOST_ASKED = 8  # answers at a time
_MOST_LISTED = 200  # projects whose places are set here, one by one
_HOLDS = {
    "id": "An id",  # perhaps only a form's count of its responses
    "name": "Name",
    "email": "Email address",
    "places": "Places",
    "unused": "Not used",
    "time": "Time",
    "date": "Date",
    "number": "A number",
    "range": "A range",
    "category": "One answer",
    "list": "Several answers",
    "yes_no": "Yes or no",
    "people": "Names people",
    "group": "Part of one question",
    "text": "Free text",
}


@dataclass(frozen=True)
class SheetView:
    sheet: Sheet
    header: list[tuple[str, str, str]]  # each heading, what it holds, and its question's name
    rows: list[list[str]]
    is_made: bool  # from the other side's choices
    may_lack_headings: bool


@dataclass(frozen=True)
class SideView:
    side: int
    label: str
    count: int
    places: int
    spread: list[tuple[int, int]]  # numbers of places, and how many have each
    column: str  # that gives the places
    without_number: int
    listed: list[tuple[Member, int]]  # projects, each with its places


@dataclass(frozen=True)
class Asked:
    answers: list[OpenAnswer]
    total: int


def holds(question: FormQuestion) -> str:
    return (
        "Ranked choices" if question.ranked and question.kind != "unused" else _HOLDS[question.kind]
    )


def asked_answers(found: Found | None) -> Asked:
    answers = open_answers(found.pairing) if found else []
    return Asked(answers[:_MOST_ASKED], len(answers))


def other_warnings(found: Found | None, *hidden: str) -> tuple[str, ...]:
    """Without those that are put as questions, and those whose code is `hidden`."""
    said = found.pairing.found.notices if found else ()
    return warnings(each for each in said if each.code not in ("unknown-answer", *hidden))


def side_views(standing: Standing) -> list[SideView]:
    programme, views = standing.programme, []
    for side, label in enumerate(programme.side_labels or ("",)):
        members = [each for each in standing.found.members if (each.side or 0) == side]
        places = list(map(standing.places, members))
        is_listed = programme.things == side and len(members) <= _MOST_LISTED
        unset = [
            m
            for m in members
            if m.own_places is None and programme.people[m.key].places[side] is None
        ]
        views.append(
            SideView(
                side,
                label,
                len(members),
                sum(places),
                sorted(Counter(places).items()),
                programme.sheets[min(side, len(programme.sheets) - 1)].roles.capacity
                * any(each.own_places is not None for each in members),
                len(unset),
                list(zip(members, places, strict=True)) if is_listed else [],
            )
        )
    return views


def sheet_view(programme: Programme, described: Described, at: int) -> SheetView:
    sheet = programme.sheets[at]
    asked = {
        heading: each
        for each in described.questions.values()
        for heading in each.headings.get(at, ())
    }
    header = [
        (heading, holds(own), own.name) if (own := asked.get(heading)) else (heading, "", "")
        for heading in sheet.header[:_SHOWN_COLUMNS]
    ]
    first, is_made = sheet.header[0], starting.is_made(sheet)
    is_heading = any(
        "name" in each.casefold() or "mail" in each.casefold() for each in sheet.header
    )
    is_unsure = not (is_heading or is_made or first == "Column 1")
    return SheetView(
        sheet,
        header,
        [row[:_SHOWN_COLUMNS] for row in sheet.rows[:_SHOWN_ROWS]],
        is_made,
        is_unsure,
    )
