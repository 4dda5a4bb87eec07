"""What each question of the sheets holds, for a front end that offers rules to choose from."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Literal

from introplan._people.answers.cells import Answer, has_no_wish, layout_of, rank_of
from introplan._people.answers.choices import WEEKDAY
from introplan._people.answers.column import Column, each_row
from introplan._people.answers.quantities import intervals, quantity
from introplan._people.people import People
from introplan._people.setup import Roles, Text
from introplan._people.sheets.fields import Field
from introplan._people.sheets.form import MOST_COLUMNS, Form
from introplan._rules.pairs.unused import naming_columns
from introplan._support.errors import InputError
from introplan._tables import cell_words
from introplan._tables.cell_lists import answer_key, fold, is_plainly_cut, split_list
from introplan._tables.headings import bracketed_groups, name_key, numbered_groups
from introplan._tables.vocabulary import Topic, is_ranked_series, is_response_time, says

# "group" is several columns that are read as one list. Where they name people, it is "people".
Kind = Literal[
    "id", "name", "email", "places", "unused", "time", "date", "number", "range", "category",
    "list", "yes_no", "people", "group", "text",
]  # fmt: skip
Naming = dict[Form, list[int]]  # for each sheet, the columns that name people
Sides = list[list[int]]  # for each side, its rows among those of all sheets

_FEWEST_TICKS = 4  # columns side by side, to be one question. Fewer are likelier several.
_LONGEST_CHOICE = 80  # characters; longer answers are prose
_MOST_JUDGED = 400  # cells that decide what a column holds


@dataclass(frozen=True)
class FormQuestion:
    """Sheets that have the same heading share it."""

    name: str  # what a rule calls it
    kind: Kind
    headings: dict[int, tuple[str, ...]]  # by sheet
    sides: tuple[int, ...]  # those that answer it; none in one pool
    answers: Counter[str]  # the commonest first; for lists, the single choices
    typed: Counter[str]  # the same, before any was given a meaning
    choices: tuple[str, ...]  # what could be chosen: a grid's headings, or else the answers
    num_empty: int
    group: tuple[str, ...] = ()  # if `name` needs an entry in [columns]: that entry
    ranked: bool = False  # it has a first choice, a second and so on


def survey(forms: Sequence[Form], people: People | None) -> list[FormQuestion]:
    """Of every row. Without `people`, no question is known to name any, or to be for one side."""
    entries: dict[str, tuple[str, tuple[str, ...]]] = {}
    for form in forms:
        others = {name_key(name) for each in forms if each is not form for name in each.wording}
        for name, entry in _questions(form, others):
            entries.setdefault(fold(name), (name, entry))
    short = {name: list(map(Text, own)) for name, own in entries.values() if own}
    setups = (replace(f.setup, columns={**f.setup.columns, **short}) for f in forms)
    forms = [replace(form, setup=own) for form, own in zip(forms, setups, strict=True)]
    rows = [own for form in forms for own in each_row(form)]
    naming, sides = _about_people(forms, people) if people else ({}, [[], []])
    found = []
    for name, entry in entries.values():
        with suppress(InputError):  # two questions under one heading
            found.append(_question(Column(Text(name), "", rows), forms, naming, sides, entry))
    return found


def _about_people(forms: Sequence[Form], people: People) -> tuple[Naming, Sides]:
    naming, first, sides = {}, 0, [list[int](), list[int]()]
    for sheet, form in enumerate(forms):
        naming[form] = naming_columns(people, sheet, list(range(len(form.wording[:MOST_COLUMNS]))))
        row_of = {row: at for at, row in enumerate(form.origins, first)}
        for person in people.people if people.side is not None else ():
            if person.sheet == sheet:
                sides[person.side or 0].append(row_of[person.rows[-1]])
        first += len(form.table)
    return naming, sides


def _questions(form: Form, others: Collection[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each question's name, and the entry in [columns] that it needs, if any."""
    header = form.wording[:MOST_COLUMNS]
    groups = {stem: list(own) for stem, own in bracketed_groups(header).items()}
    found: dict[int, tuple[str, tuple[str, ...]]] = {}
    taken: set[int] = set()
    in_use = {*others, *map(name_key, header), ""}
    for stem, columns in (groups | numbered_groups(header)).items():
        if taken.isdisjoint(columns) and not (stem == "column" and stem not in groups):
            own = tuple(header[at] for at in columns)
            is_free = name_key(stem) not in in_use
            found[min(columns)] = (stem[0].upper() + stem[1:], ()) if is_free else (_span(own), own)
            taken.update(columns)
    days = [at for at, own in enumerate(header) if WEEKDAY.fullmatch(fold(own)) and at not in taken]
    for run in (*([days] if days[1:] else []), *_runs_of_ticks(form, {*taken, *days})):
        found[run[0]] = _span(own := tuple(header[at] for at in run)), own
        taken.update(run)
    found |= {at: (heading, ()) for at, heading in enumerate(header) if heading and at not in taken}
    return (found[column] for column in sorted(found))


def _span(headings: Sequence[str]) -> str:
    return f"{headings[0]} to {headings[-1]}"


def _runs_of_ticks(form: Form, taken: set[int]) -> list[list[int]]:
    runs = [list[int]()]
    for column, heading in enumerate(form.table.header[:MOST_COLUMNS]):
        is_option = heading and not heading.endswith("?") and column not in taken
        if is_option and layout_of(form, Field((column,), (heading,), (heading,))) == "ticks":
            runs[-1].append(column)
        elif runs[-1]:
            runs.append([])
    long = (run for run in runs if len(run) >= _FEWEST_TICKS)
    return [r for r in long if sum(not form.table.is_empty(at) for at in r) >= _FEWEST_TICKS - 1]


def _question(
    column: Column, forms: Sequence[Form], naming: Naming, sides: Sides, entry: tuple[str, ...]
) -> FormQuestion:
    name, times = column.name.text, Counter(chain(*column.typed))
    fields = {form: own for form in forms if (own := form.find(column.name))}  # even with no rows
    field, layouts = next(iter(fields.values())), {each.layout for each in times}
    roles = (_role(form.roles or Roles(), own.headings[0]) for form, own in fields.items())
    kind = next(filter(None, roles), None)
    if kind is None and any(set(naming.get(f, ())) & set(own.columns) for f, own in fields.items()):
        kind = "people"
    kind = kind or ("group" if field.options else _kind(column))
    is_grid = bool(layouts & {"grid", "ticks"})
    if "ranks" in layouts:
        ranked = is_ranked_series(name)
    elif is_grid:
        ranks = [each for each in times if each.layout == "grid" and rank_of(each.text)]
        is_said = says(name, Topic.RANKING) or any(not each.text[-1].isdecimal() for each in ranks)
        ranked = is_said and 2 * len(ranks) >= max(len(times) - len(field.columns), 1)
    else:
        ranked = says(name, Topic.IN_ORDER) and any(split_list(each.text)[1:] for each in times)
    is_cut = ranked or kind in ("list", "people", "group")
    answers, typed = (_counted(times, which, is_cut) for which in ("text", "typed"))
    shares = [column.given[own].mean() if own else 0 for own in sides]
    return FormQuestion(
        name,
        kind,
        {forms.index(form): own.headings for form, own in fields.items()},
        tuple(side for side, share in enumerate(shares) if share > max(shares) / 4),
        answers,
        typed,
        field.options if is_grid else tuple(answers),
        int((column.is_on_sheet & ~column.given).sum()),
        entry,
        ranked,
    )


def _role(roles: Roles, heading: str) -> Kind | None:
    kinds: dict[Kind, Sequence[str]] = {
        "unused": roles.unused,
        "name": roles.name,
        "email": [roles.email],
        "id": roles.id,
        "places": [roles.capacity, roles.group_capacity],
    }
    return next((kind for kind, headings in kinds.items() if heading in headings), None)


def _kind(column: Column) -> Kind:
    """A few odd answers do not change what a column holds: they are asked about."""
    cells = [own[0].text for own in column.answers if own]
    cells = cells[:: 1 + len(cells) // _MOST_JUDGED]
    given = [text for text in cells if not (cell_words.is_placeholder(text) or has_no_wish(text))]
    texts = set(given)
    if not texts or cell_words.are_addresses(texts):
        return "text"
    if all(map(cell_words.is_date, texts)):
        is_stamp = is_response_time(column.heading) or any(map(cell_words.is_timestamp, texts))
        return "time" if is_stamp else "date"
    if all(cell_words.says_yes(text) is not None for text in texts) and texts != {"1"}:
        return "yes_no"
    numbers = [text for text in given if quantity(text) or intervals(text)]
    if 5 * len(numbers) >= 4 * len(given):
        if _asks_for_range(column.heading, set(numbers)):
            return "range"
        if not _are_labels(set(numbers)):
            return "id" if fold(column.heading) in ("id", "#") else "number"
    lists = [[fold(choice) for choice in split_list(text)] for text in cells]
    choices = Counter(chain(*lists))
    longest = max(map(len, choices), default=0)
    recur = 4 * (choices.total() - len(choices)) >= choices.total()
    is_too_few_to_tell = len(cells) < 8 and longest < 25
    if longest > _LONGEST_CHOICE or not (recur or is_too_few_to_tell):
        return "text"
    # The choices of a list recur in other company.
    firsts, later = {own[0] for own in lists if own}, {each for own in lists for each in own[1:]}
    is_list = firsts & later or len(later) > len(firsts) or any(map(is_plainly_cut, cells))
    is_list = is_list or (later and len(choices) < len(set(map(tuple, lists))))
    return "list" if is_list else "category"


def _asks_for_range(heading: str, texts: set[str]) -> bool:
    """A band such as 25-34 may also be somebody's own answer. Wishes overlap, and bands do not."""
    spans = sorted(each for text in texts for each in intervals(text) or () if each[0] < each[1])
    overlap = any(one[1] > other[0] for one, other in pairwise(spans))
    return bool(spans) and (overlap or any(word in fold(heading) for word in ("prefer", "partner")))


def _are_labels(texts: set[str]) -> bool:
    """Team 1 and Team 2 are no amounts, and nor are telephone numbers."""
    is_counted = all(
        fold(text).startswith(("year", "level", "grade")) or getattr(quantity(text), "unit", "")
        for text in texts
    )
    is_long = any(sum(map(str.isdigit, text)) > 6 for text in texts)
    return is_long or (all(text[0].isalpha() for text in texts) and not is_counted)


def _counted(times: Counter[Answer], which: str, cut: bool) -> Counter[str]:
    """A numbered column holds one choice, whatever commas it has."""
    counts: Counter[str] = Counter()
    spelling: dict[str, str] = {}
    for answer, count in times.most_common():
        text = getattr(answer, which)
        for part in split_list(text) if cut and answer.layout == "single" else filter(None, [text]):
            counts[spelling.setdefault(answer_key(part), part)] += count
    return Counter(dict(counts.most_common()))
