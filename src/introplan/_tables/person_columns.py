"""The columns round a table's people: row numbers and times to skip, and names to join."""

import re

from introplan._tables.advice import note
from introplan._tables.cell_words import is_date
from introplan._tables.headings import name_key
from introplan._tables.numbers import is_number
from introplan._tables.table import Table
from introplan._tables.vocabulary import is_response_time, labels_rows, name_part


def holds_times(table: Table, column: int) -> bool:
    cells = table.sample(column)
    if is_response_time(heading := table.header[column]) or name_key(heading) == "date":
        return all(re.search(r"\d", cell) for cell in cells[:20])
    return 2 * sum(map(is_date, cells)) > len(cells)


def is_row_label(table: Table, column: int) -> bool:
    """A row number, a form's number of a response, or its time."""
    if holds_times(table, column):
        return True
    if name_key(table.header[column]) != "id":
        return any(table.header) and labels_rows(table.header[column])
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
        if (part := name_part(heading)) and not all(map(is_number, table.sample(column))):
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
