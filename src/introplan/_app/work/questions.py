"""Each guess about the sheets as a question, and the organiser's answers to them."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from introplan._app.programme import Programme, Sheet
from introplan._app.work import rule_forms
from introplan._workflows.guessing import Described


@dataclass(frozen=True)
class Prompt:
    """What the app asks the organiser about a guess."""

    key: str  # what it settles
    text: str
    options: list[tuple[str, str]]  # a value as JSON, and its words
    chosen: str
    sheet: int | None = None  # if it is about one

    @property
    def name(self) -> str:
        return self.key if self.sheet is None else f"{self.key}-{self.sheet}"


def questions(programme: Programme, described: Described) -> list[Prompt]:
    reading, asked = programme.reading, []
    ways: list[tuple[Any, str]]
    if described.side_options or "sides" in reading:
        ways = [(None, "No: anybody may meet anybody")] + [
            (each, f"{_first(each['a'])} and {_first(each['b'])}, by “{each['column']}”")
            for each in ([reading["sides"]] if "sides" in reading else [])
            + [
                own
                for own, _ in described.side_options
                if own["column"] != reading.get("sides", {}).get("column")
            ]
        ]
        asked.append(_prompt("sides", "Are there two sides?", ways, reading.get("sides")))
    if described.only_options or "only" in reading:
        ways = [(None, "Everybody on the sheet")] + [
            (only, f"Only those with {' or '.join(answers)} in “{heading}”")
            for only, _ in described.only_options
            for heading, answers in only.items()
        ]
        asked.append(_prompt("only", "Who takes part?", ways, reading.get("only")))
    for at, sheet in enumerate(programme.sheets):
        asked += (replace(each, sheet=at) for each in _of_sheet(programme, sheet, at))
    if "rows" in reading or any(len(set(each.keys)) < len(each.keys) for each in programme.sheets):
        ways = [(None, "The latest one"), ("merge", "All of them, added up")]
        text = "Which row counts for somebody who has several?"
        asked.append(_prompt("rows", text, ways, reading.get("rows")))
    return asked


def answered(programme: Programme, asked: list[Prompt], form: Mapping[str, str]) -> Programme:
    """Only what was changed is touched. An answer that is not on offer changes nothing."""
    sheets, top = list(programme.sheets), {}
    for question in asked:
        given = form.get(question.name, "")
        if given == question.chosen or given not in dict(question.options):
            continue
        value: Any = tuple(read) if isinstance(read := json.loads(given), list) else read
        if (at := question.sheet) is None:
            top[question.key] = value
            continue
        roles, headings = sheets[at].roles, value if isinstance(value, tuple) else (value,)
        unused = tuple(heading for heading in roles.unused if heading not in headings)
        sheets[at] = replace(
            sheets[at], roles=replace(roles, unused=unused, **{question.key: value})
        )
    return rule_forms.with_reading(replace(programme, sheets=tuple(sheets)), **top)


def _of_sheet(programme: Programme, sheet: Sheet, at: int) -> Iterator[Prompt]:
    """Any column can have any role. Two side by side can be a first and a last name."""
    roles, header, is_thing = sheet.roles, sheet.header, programme.things == at
    if len(header) < 2 and roles.id:
        return
    single = [([heading], heading) for heading in header]
    joined = [
        ([one, other], f"{one} + {other}")
        for one, other in pairwise(header)
        if "name" in one.casefold() or list(roles.name) == [one, other]
    ]
    text = f"Which column tells {'them' if is_thing else 'people'} apart?"
    yield _prompt("id", text, single + joined, list(roles.id))
    yield _prompt(
        "name", "Which column has their name?", [([], "None"), *single, *joined], list(roles.name)
    )
    columns = [("", "None"), *zip(header, header, strict=True)]
    if not is_thing:
        yield _prompt("email", "Which column has their email address?", columns, roles.email)
    text = f"Which column says how many {'people each' if is_thing else 'partners they'} can take?"
    yield _prompt("capacity", text, columns, roles.capacity)


def _first(answers: Any) -> str:
    return str(answers[0] if isinstance(answers, list) else answers)


def _prompt(key: str, text: str, options: Iterable[tuple[Any, str]], now: Any) -> Prompt:
    words = {json.dumps(value, sort_keys=True): label for value, label in options}
    chosen = json.dumps(now, sort_keys=True)
    words.setdefault(chosen, " + ".join(now) if isinstance(now, list) else "As it is now")
    return Prompt(key, text, list(words.items()), chosen)
