"""What a new programme's sheets probably mean: roles of columns, sides, and what is ranked."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from introplan._people.answers.quantities import quantity
from introplan._people.setup import Roles
from introplan._people.sheets.form import Form
from introplan._people.sheets.identity import Part
from introplan._people.sheets.opening import Sheet
from introplan._people.sign_ups import filler_rows, without_blank_rows
from introplan._rules.guesses.survey import Question
from introplan._support.errors import InputError
from introplan._tables import vocabulary
from introplan._tables.cell_lists import fold
from introplan._tables.cell_words import is_nobody, says_yes
from introplan._tables.headings import name_key, words_of
from introplan._tables.vocabulary import Topic, says

_BOTH_SIDES = "both|either"
_IS_IN = ("active", "confirmed", "approved", "enrolled", "complete", "completed")
_MOST_ROLES = 6  # answers in a column that may give the sides


def sheet_of(form: Form, tab: str = "", *, guess_places: bool = True) -> Sheet:
    """Without titles and totals. A heading that stands twice becomes one column, or is numbered."""
    ids: tuple[int, ...] = ()
    with suppress(InputError):  # it may yet be told who is who
        part = Part(without_blank_rows(form))
        form = part.form.take(~filler_rows(part))
        ids = part.id.columns
    columns: dict[str, list[str]] = {}
    headings: dict[int, str] = {}
    for at, wording in enumerate(form.wording):
        texts, heading = form.table.exact_text(at), " ".join(wording.split())
        if not (heading or any(texts)):
            continue
        is_bare = not heading or (form.table.options.header is False and heading.isdecimal())
        heading = f"Column {at + 1}" if is_bare else heading
        if (earlier := columns.get(heading)) is not None:
            rows = list(zip(earlier, texts, strict=True))
            if any(a and b and a != b for a, b in rows):
                heading += f" ({at + 1})"
            else:
                texts = [a or b for a, b in rows]
        columns[heading], headings[at] = texts, heading

    def named(own: tuple[int, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(headings[at] for at in own if at in headings))

    name: tuple[str, ...] = ()
    email: tuple[str, ...] = ()
    with suppress(InputError):
        found = Part(form)
        name, email = (named(own[0].columns) if own else () for own in (found.names, found.emails))
    if not name and (form.table.options.header is False or not ids):
        name = tuple(heading for heading, texts in columns.items() if _are_names(texts))[:1]
    group, group_capacity = vocabulary.shared_places(list(columns)) or ("", "")
    places = list(named(field.columns)) if (field := form.trait("capacity")) else []
    places += [
        heading
        for heading, texts in columns.items()
        if guess_places
        and heading != group_capacity
        and vocabulary.trait_meant(heading) == "capacity"
        if 2 * sum(quantity(text) is not None for text in texts if text) > sum(map(bool, texts))
    ]
    address, capacity = "".join(email[:1]), "".join(places[:1])
    roles = Roles(named(ids) or name, name[:2], address, capacity, group, group_capacity)
    cells, lines = list(map(list, zip(*columns.values(), strict=True))), form.table.lines.tolist()
    return Sheet(form.table.source, tuple(columns), cells, roles, None, lines, tab)


def _are_names(texts: list[str]) -> bool:
    are_words = all(text[:1].isalpha() and "@" not in text and len(text) < 80 for text in texts)
    return are_words and 10 * len(set(texts)) >= 9 * len(texts)


def side_options(questions: Sequence[Question]) -> list[tuple[dict[str, Any], bool]]:
    """Values for `sides`, the likeliest first, each with whether it plainly tells roles apart.

    The two commonest answers are the sides. Any other is asked about.
    """
    options = []
    for each in questions:
        both = [text for text in each.answers if says(text, _BOTH_SIDES)]
        others = [text for text in each.answers if text not in both]
        if each.kind in ("category", "list", "yes_no") and 2 <= len(others) <= _MOST_ROLES:
            # Mentors are usually the fewer, and so the later among the answers.
            b, a = sorted(others[:2], key=lambda text: says(text, Topic.SENIOR))
            is_named = says_yes(a) is None and words_of(each.name) in (["role"], ["side"])
            is_most = 4 * sum(each.answers[text] for text in others[2:]) < each.answers.total()
            is_role = is_most and (says(a, Topic.SENIOR) or (is_named and not others[2:]))
            sides = {"column": each.name, "a": [a], "b": [b]} | ({"both": both} if both else {})
            if is_role or each.kind != "list":
                options.append(((not is_role, len(others), bool(each.num_empty)), sides, is_role))
    return [(sides, is_role) for _, sides, is_role in sorted(options, key=lambda each: each[0])]


def only_options(questions: Sequence[Question]) -> Iterator[tuple[dict[str, list[str]], bool]]:
    """Values for `only`, each with whether its column plainly says who takes part."""
    for each in questions:
        kept = [text for text in each.answers if says_yes(text) or fold(text) in _IS_IN]
        is_plain = vocabulary.TAKING_PART.fullmatch(name_key(each.name)) is not None
        if kept and (is_plain or each.kind == "yes_no"):
            yield {each.name: kept}, is_plain and bool(each.num_empty or each.answers.keys() - kept)


def side_of_choices(questions: Sequence[Question]) -> tuple[Sheet, bool] | None:
    """What one form's people rank, as a sheet; and whether each is plainly to get one of them."""
    for each in questions:
        if each.ranked and each.kind != "people" and each.choices[1:]:
            word = next((word for word in words_of(each.name) if says(word, Topic.ALLOTTED)), "")
            is_plain = bool(word) or name_key(each.name) in ("choice", "preference", "pick")
            rows = [[text] for text in sorted(each.choices, key=fold) if not is_nobody(text)]
            name = f"{word.removesuffix('s') or 'choice'}s".replace("thesis", "theses").capitalize()
            if is_plain or says(each.name, Topic.RANKING):
                return Sheet(name, ("Name",), rows, Roles(("Name",), ("Name",))), is_plain
    return None


def as_chosen(form: Form, roles: Roles, others: Sequence[Question]) -> tuple[Roles, bool] | None:
    """The roles of a sheet whose rows the other sheet's people rank, and whether those are things.

    Its rows go by the column that the choices name.
    """
    asking = [each for each in others if each.ranked or vocabulary.asks_for_people(each.name)]
    chosen = {fold(text) for each in asking if each.kind != "yes_no" for text in each.choices}
    named = (part := Part(form, chosen)).id
    hits = max(each.hits(chosen) for each in (named, *part.names, *part.emails))
    if not any(each.ranked for each in asking) or 3 * hits < min(len(chosen), len(form.table)):
        return None
    kind, role = vocabulary.purpose(named.headings[0])
    if role != "project" and (named.kind or (kind and kind != "id") or roles.name):
        return roles, not roles.email and says(form.table.source, Topic.CATALOGUE)
    header = form.table.header
    title = next(((h,) for h in header if "title" in words_of(h)), named.headings)
    people = (heading for heading in header if vocabulary.purpose(heading).kind == "person")
    owner = next((heading for heading in people if says(heading, Topic.SENIOR)), "")
    return replace(roles, id=named.headings, name=title, email="", group=roles.group or owner), True
