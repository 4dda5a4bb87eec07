"""From a sheet as it was found in a file to plain rows, with a guess at the role of each column."""

from contextlib import suppress

from introplan._people.answers.quantities import quantity
from introplan._people.setup import Roles
from introplan._people.sheets.form import Form
from introplan._people.sheets.identity import Register
from introplan._people.sheets.opening import Sheet
from introplan._people.sign_ups import filler_rows, without_blank_rows
from introplan._support.errors import InputError
from introplan._tables import vocabulary


def sheet_of(form: Form, tab: str = "", *, guess_places: bool = True) -> Sheet:
    """Without titles and totals. A heading that stands twice becomes one column, or is numbered."""
    ids: tuple[int, ...] = ()
    with suppress(InputError):  # it may yet be told who is who
        register = Register(without_blank_rows(form))
        form = register.form.take(~filler_rows(register))
        ids = register.id.columns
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
        found = Register(form)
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
