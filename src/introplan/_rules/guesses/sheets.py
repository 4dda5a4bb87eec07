"""What a new programme's sheets probably mean: the sides, who takes part, and what is ranked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from introplan._people.setup import Roles
from introplan._people.sheets.form import Form
from introplan._people.sheets.identity import Register
from introplan._people.sheets.opening import Sheet
from introplan._rules.guesses.survey import FormQuestion
from introplan._tables import vocabulary
from introplan._tables.cell_lists import fold
from introplan._tables.cell_words import is_nobody, says_yes
from introplan._tables.headings import name_key, words_of
from introplan._tables.vocabulary import Topic, says

_BOTH_SIDES = "both|either"
_IS_IN = ("active", "confirmed", "approved", "enrolled", "complete", "completed")
_MOST_ROLES = 6  # answers in a column that may give the sides


def side_options(questions: Sequence[FormQuestion]) -> list[tuple[dict[str, Any], bool]]:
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


def only_options(questions: Sequence[FormQuestion]) -> Iterator[tuple[dict[str, list[str]], bool]]:
    """Values for `only`, each with whether its column plainly says who takes part."""
    for each in questions:
        kept = [text for text in each.answers if says_yes(text) or fold(text) in _IS_IN]
        is_plain = vocabulary.TAKING_PART.fullmatch(name_key(each.name)) is not None
        if kept and (is_plain or each.kind == "yes_no"):
            yield {each.name: kept}, is_plain and bool(each.num_empty or each.answers.keys() - kept)


def side_of_choices(questions: Sequence[FormQuestion]) -> tuple[Sheet, bool] | None:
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


def as_chosen(
    form: Form, roles: Roles, others: Sequence[FormQuestion]
) -> tuple[Roles, bool] | None:
    """The roles of a sheet whose rows the other sheet's people rank, and whether those are things.

    Its rows go by the column that the choices name.
    """
    asking = [each for each in others if each.ranked or vocabulary.asks_for_people(each.name)]
    chosen = {fold(text) for each in asking if each.kind != "yes_no" for text in each.choices}
    named = (register := Register(form, chosen)).id
    hits = max(each.hits(chosen) for each in (named, *register.names, *register.emails))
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
