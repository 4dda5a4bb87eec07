"""Step 1: how the sheets were read, and what any answer means."""

from dataclasses import replace
from typing import Any

from flask import abort, request
from werkzeug.wrappers import Response

from introplan._app.pages import forms, rule_views, sheet_views
from introplan._app.pages.frame import (
    change,
    current,
    desk,
    go,
    programme_pages,
    render,
    save,
    standing,
    stay,
)
from introplan._app.programme import PRESETS, Programme, Sheet
from introplan._app.work import person_edits, questions, rule_forms, starting, uploads
from introplan._app.work.plain_words import plain
from introplan._support.errors import InputError
from introplan._workflows.guessing import FormQuestion
from introplan._workflows.rules import readings_of

pages = programme_pages("sheets")

NOTHING = "(no answer)"  # as a meaning
_MOST_ANSWERS = 150  # on the page of one question


@pages.get("")
def show() -> str:
    programme, described = current(), desk().readings.described(current())
    fault = starting.fault_of(programme, desk().readings)
    found = None if fault else desk().readings.found(programme)
    tabs = (*programme.sheets, *programme.spare_tabs)
    return render(
        "sheets.html",
        fault=fault and plain(fault),
        found=found,
        sides=sheet_views.side_views(standing()) if found else [],
        asked=sheet_views.asked_answers(found),
        # That no rule reads a column is no news before the rules have been seen.
        warnings=sheet_views.other_warnings(found, "names-unused", "no-answer"),
        views=[
            sheet_views.sheet_view(programme, described, at) for at in range(len(programme.sheets))
        ],
        questions=questions.questions(programme, described),
        tab_options=[(at, tab.name) for at, tab in enumerate(tabs)],
        is_fresh=_is_fresh(),
        choices=described.side_of_choices,
    )


@pages.post("")
def answer() -> Response:
    before = current()
    asked = questions.questions(before, desk().readings.described(before))
    answered = questions.answered(before, asked, request.form)
    kind = forms.choice("kind", PRESETS)
    first, second = (
        forms.count(name, "The number of places") if name in request.form else now
        for name, now in zip(("places-0", "places-1"), before.places, strict=True)
    )
    after = replace(
        answered,
        kind=kind,
        options=before.options if kind == before.kind else PRESETS[kind],
        places=(first, second),
        sheets=tuple(
            replace(sheet, label=forms.text(f"label-{at}")[:40] or sheet.label)
            for at, sheet in enumerate(answered.sheets)
        ),
    )
    if "things" in request.form:
        after = replace(after, things={"0": 0, "1": 1}.get(request.form["things"]))
    return _apply(after, "Changed how the sheets are read")


@pages.post("/places")
def set_places() -> Response:
    """Of one project, say."""
    programme, key = current(), request.form.get("person", type=int)
    if key not in programme.people or key is None:
        abort(404)
    places, side = (
        forms.count("places", "The number of places", least=0),
        int(forms.choice("side", "01")),
    )
    save(person_edits.with_places(programme, key, side, places), "Changed the places", merge=True)
    return stay()


@pages.get("/question")
def question() -> str:
    """Every answer to one question, and how it is read."""
    programme, asked = current(), _question()
    found = (
        None if starting.fault_of(programme, desk().readings) else desk().readings.found(programme)
    )
    headings = [heading for own in asked.headings.values() for heading in own]
    stated = programme.reading.get("answers", {}).get(asked.name, {})
    meanings = {
        a.casefold(): rule_views.meaning_in_words(own) or NOTHING for a, own in stated.items()
    }
    answers = [
        *asked.typed.items(),
        *((a, 0) for a in stated if a.casefold() not in map(str.casefold, asked.typed)),
    ]
    answers.sort(
        key=lambda each: each[0].casefold() not in meanings and len(answers) > _MOST_ANSWERS
    )
    others = (each for each in desk().readings.described(programme).questions.values())
    return render(
        "question.html",
        question=asked,
        holds=sheet_views.holds(asked),
        answers=[
            (text, times, meanings.get(text.casefold(), ""))
            for text, times in answers[:_MOST_ANSWERS]
        ],
        readings=readings_of(found.pairing, headings) if found else {},
        hints=[
            NOTHING,
            *dict.fromkeys(
                t for q in others if q.kind in ("category", "list") for t in list(q.answers)[:30]
            ),
        ],
    )


@pages.post("/meaning")
def set_meaning() -> Response:
    """An empty meaning goes back to the usual reading. Semicolons set several apart."""
    asked, text = _question(), forms.text("meaning")
    answer = forms.text("answer")
    parts = list(filter(None, map(str.strip, text.split(";"))))
    meaning: Any = "" if text == NOTHING else parts if parts[1:] else "".join(parts) or None
    if meaning is None and request.form.get("needed"):
        raise InputError(f"Say what “{answer}” means first.")
    stated = current().reading.get("answers", {}).get(asked.name, {})
    meanings = {each: None for each in stated if each.casefold() == answer.casefold()} | {
        answer: meaning
    }
    described = desk().readings.described(current())
    after = rule_forms.with_meanings(current(), asked.name, meanings, described)
    return _apply(after, "Changed what an answer means")


@pages.post("/use")
def set_use() -> Response:
    """A column that is not used stays on the sheet, and on each person's page."""
    asked, is_unused = _question(), not request.form["use"]
    if is_unused and (asked.name in rule_forms.questions_in_use(current()) or asked.kind == "id"):
        raise InputError(
            f"“{asked.name}” is in use. Remove its rule, or choose another column, first."
        )
    sheets = list(current().sheets)
    for at, headings in asked.headings.items():
        roles = sheets[at].roles
        others = tuple(heading for heading in roles.unused if heading not in headings)
        if is_unused and set(headings) & set(roles.id):
            raise InputError(
                f"“{asked.name}” tells people apart. Choose another column for that first."
            )
        cleared: dict[str, Any] = {
            role: ""
            for role in ("email", "capacity", "group", "group_capacity")
            if getattr(roles, role) in headings
        }
        name = tuple(heading for heading in roles.name if heading not in headings)
        roles = (
            replace(roles, name=name, unused=others + headings, **cleared)
            if is_unused
            else replace(roles, unused=others)
        )
        sheets[at] = replace(sheets[at], roles=roles)
    return _apply(replace(current(), sheets=tuple(sheets)), "Changed which columns are used")


@pages.post("/confirm")
def confirm() -> Response:
    change("Confirmed how the sheets are read", merge=True, confirmed=True, spare_tabs=())
    return go("rules.show")


@pages.post("/tabs")
def choose_tabs() -> Response:
    tabs = {str(at): tab for at, tab in enumerate((*current().sheets, *current().spare_tabs))}
    numbers = dict.fromkeys([forms.choice("first", tabs), forms.choice("second", [*tabs, ""])])
    spare = tuple(tab for at, tab in tabs.items() if at not in numbers)
    return _start_over(replace(current(), spare_tabs=spare), [tabs[at] for at in numbers if at])


@pages.post("/add")
def add() -> Response:
    """A second side. It takes the place of one that was made from the choices."""
    first, *spare = _uploaded()
    programme = replace(current(), spare_tabs=(*current().spare_tabs, *spare))
    kept = next(sheet for sheet in programme.sheets if not starting.is_made(sheet))
    return _start_over(programme, [kept, first])


@pages.post("/choices")
def add_choices() -> Response:
    _refuse_unless_fresh()
    save(starting.with_choices(current(), desk().readings), "Made the choices the other side")
    return go(".show")


@pages.post("/<int(max=1):at>/remove")
def remove(at: int) -> Response:
    sheets = current().sheets
    return _start_over(current(), [sheets[1 - at]]) if sheets[1:] else abort(400)


@pages.post("/<int(max=1):at>/no-headings")
def without_headings(at: int) -> Response:
    sheets = list(current().sheets)
    if at >= len(sheets) or sheets[at].header[0] == "Column 1":
        abort(400)
    sheets[at] = starting.without_headings(sheets[at])
    return _start_over(current(), sheets)


@pages.post("/mirror")
def mirror() -> Response:
    if not current().side_labels:
        abort(400)
    save(rule_forms.mirrored(current()), "The two sides have changed places")
    return stay()


def _apply(after: Programme, said: str) -> Response:
    if not starting.fault_of(current(), desk().readings):  # what reads now must go on reading
        desk().readings.found(after)
    save(after, said)
    return stay()


def _question() -> FormQuestion:
    """By its name, or by one of its headings."""
    name, asked = request.values["name"], desk().readings.described(current()).questions
    by_heading = (q for q in asked.values() if any(name in own for own in q.headings.values()))
    return asked.get(name) or next(by_heading, None) or abort(404)


def _is_fresh() -> bool:
    """Whether nothing rests on the sheets yet."""
    programme = current()
    return not (programme.rules or programme.introductions or programme.changes)


def _refuse_unless_fresh() -> None:
    if not _is_fresh():
        raise InputError(
            "Your rules or outcomes are about the present sheets. Start a new programme."
        )


def _uploaded() -> list[Sheet]:
    if (files := uploads.named_files(request.files.getlist("files")))[1:]:
        raise InputError(f"That is {len(files)} files. Give one for the second side.")
    return uploads.sheets_in(files[0])


def _start_over(programme: Programme, sheets: list[Sheet]) -> Response:
    _refuse_unless_fresh()
    save(starting.with_sheets(programme, sheets, desk().readings), "Changed the sheets")
    return go(".show")
