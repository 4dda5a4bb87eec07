"""The columns round a table's people: row numbers and times, and names and addresses."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from introplan._tables import vocabulary
from introplan._tables.advice import note
from introplan._tables.cell_words import are_addresses, is_address, is_date
from introplan._tables.headings import name_key, words_of
from introplan._tables.numbers import is_number
from introplan._tables.table import Table
from introplan._tables.vocabulary import Kind, Topic, says


class Contact(NamedTuple):
    """Each is empty if the sheet does not give it."""

    name: str
    first_name: str
    email: str


def holds_times(table: Table, column: int) -> bool:
    cells = table.sample(column)
    if vocabulary.is_response_time(heading := table.header[column]) or name_key(heading) == "date":
        return all(re.search(r"\d", cell) for cell in cells[:20])
    return 2 * sum(map(is_date, cells)) > len(cells)


def is_row_label(table: Table, column: int) -> bool:
    """A row number, a form's number of a response, or its time."""
    if holds_times(table, column):
        return True
    if name_key(table.header[column]) != "id":
        return any(table.header) and vocabulary.labels_rows(table.header[column])
    cells = table.sample(column)
    # Responses that were deleted leave gaps, so a form is known by its times.
    is_form = column + 1 < len(table.header) and holds_times(table, column + 1)
    return counts_up(cells) or (is_form and all(map(str.isdecimal, cells)))


def counts_up(cells: list[str]) -> bool:
    return cells in ([str(row + start) for row in range(len(cells))] for start in (0, 1))


def with_full_names(table: Table) -> Table:
    """With each couple of columns such as ``Mentor first name`` and ``Mentor surname`` as one."""
    parts: dict[tuple[str, str], int] = {}
    for column, heading in enumerate(table.header):
        if (part := vocabulary.name_part(heading)) and not all(
            map(is_number, table.sample(column))
        ):
            parts.setdefault(part, column)
    owners = [owner for kind, owner in parts if kind == "first" and ("last", owner) in parts]
    if not owners:
        return table
    header = dict(enumerate(table.header))
    columns: dict[int, list[str] | None] = dict.fromkeys(header)
    for owner in owners:
        first, last = parts["first", owner], parts["last", owner]
        names = map(" ".join, zip(table.text(first), table.text(last), strict=True))
        header[first] = f"{owner} name".strip().capitalize()
        columns[first] = list(map(str.strip, names))
        del header[last], columns[last]
        cause = f"{table.title(first)} and {table.title(last)} were read as one name,"
        note("joined-names", table.source, f"{cause} in a column {header[first]!r}.")
    return Table(tuple(header.values()), table.cells.of_columns(columns), table.options)


def own_columns(columns: Mapping[str, Sequence[str]]) -> dict[str, Kind]:
    """Those that hold each person's own name or address. `columns` has some cells of each.

    A heading with a role counts where no plain one is filled. A supervisor's details are the
    row's own only on a list of supervisors or of their projects.
    """
    purposes = {heading: vocabulary.purpose(heading) for heading in columns}
    naming = ("person", "name", "first", "last")
    subject = next((role for kind, role in purposes.values() if kind in naming), "")

    def is_own(heading: str) -> bool:
        return "supervisor" not in words_of(heading) or subject in ("supervisor", "project")

    found: dict[str, Kind] = {}
    for has_role in (False, True):
        filled = {kind == "email" for heading, kind in found.items() if any(columns[heading])}
        for heading, (kind, role) in purposes.items():
            is_wanted = bool(role) == has_role and (kind == "email") not in filled
            if kind in vocabulary.CONTACTS and is_wanted and is_own(heading):
                found[heading] = kind
    if not any(kind == "email" and are_addresses(columns[at]) for at, kind in found.items()):
        others = (at for at in columns if at not in found and not says(at, Topic.SOMEBODY_ELSE))
        if heading := next((at for at in others if is_own(at) and are_addresses(columns[at])), ""):
            found[heading] = "email"
    return found


def own_contact(answers: Mapping[str, str]) -> Contact:
    """One person's, from their cells by heading. A column called just ``email`` comes first."""
    headings = sorted(answers, key=lambda heading: name_key(heading) not in ("name", "email"))
    found: dict[Kind, str] = {}
    for heading, kind in own_columns({each: [answers[each].strip()] for each in headings}).items():
        text = answers[heading].strip()
        is_better = kind == "email" and is_address(text) and not found.get(kind)
        found[kind] = text if is_better else found.get(kind) or text
    first, last = found.get("first", ""), found.get("last", "")
    name = found.get("name") or f"{first} {last}".strip()
    id_ = answers.get("id", "")
    return Contact(name, first, found.get("email") or id_ * is_address(id_))
