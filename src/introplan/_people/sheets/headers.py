"""Where the headings of a sign-up sheet stand. A survey tool may spread them over several rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

from introplan._people.setup import Setup
from introplan._people.sheets.fields import find_field
from introplan._people.sheets.form import Form
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, note
from introplan._tables.cell_words import are_addresses, is_address
from introplan._tables.cells import Cells, listed
from introplan._tables.headings import HEADER_SEARCH_ROWS, name_key, rows_of_headings, words_of
from introplan._tables.numbers import is_number
from introplan._tables.options import ReadOptions
from introplan._tables.table import SAMPLE_ROWS, Table, first_full_row, table_under
from introplan._tables.vocabulary import contact_kind, is_header_word, is_role


def form_of(cells: Cells, options: ReadOptions, setup: Setup) -> Form:
    top = cells.top(HEADER_SEARCH_ROWS)
    may_lack = not cells.named and options.header is not True
    if may_lack and (options.header is False or _lacks_header(cells, setup)):
        width = int(cells.width.max(initial=1))
        table = Table(tuple(map(str, range(1, width + 1))), cells, replace(options, header=False))
        return Form(table, setup, ("Name",) * (width == 1))
    row = 0 if cells.named else _header_row(top, first_full_row(cells), setup)
    if may_lack and not row and cells.width.max(initial=0) == 1 and _is_bare_list(cells, setup):
        return Form(Table(("Name",), cells, options), setup)
    for at in range(max(row - 2, 0), min(row + 1, len(top) - 1)):
        if count := rows_of_headings(top[at : at + 3]):
            table = table_under(cells, at, options)
            cause = f"{table.place(count - 2)} and the rows above it were read as headings."
            note("rows-of-headings", table.place(count - 2), cause)
            return _with_second_row(table.take(slice(count - 1, None)), top[at + 1], setup)
    first, last = (row, row) if cells.named or not top else _stacked_rows(top, row)
    if first == last:
        return Form(_with_corner(table_under(cells, row, options)), setup)
    table = table_under(cells.take(slice(last, None)), 0, options)
    cause = f"the headings were read from {last - first + 1} rows, each part standing for the"
    note("rows-of-headings", cells.place(first), f"{cause} empty cells to its right too.")
    header = _stacked(top[first : last + 1], len(table.header))
    return Form(_with_corner(replace(table, header=header)), setup, table.header)


def columns_named(setup: Setup, row: Sequence[str]) -> int:
    # A title may hold the words of several questions, but it holds them in one cell.
    names = {name.text: name for name in (*setup.references, *setup.id)}
    fields = (find_field(tuple(row), setup, name) for name in names.values())
    return len({field.columns[0] for field in fields if field})


def tells_people_apart(row: Sequence[str]) -> bool:
    return any(name_key(cell) == "id" or contact_kind(cell) for cell in row[:200])


def _header_row(top: list[list[str]], first: int, setup: Setup) -> int:
    """The first row that has most of the rules' columns, or else one that names people.

    A title is narrower than its table. Under a row as wide, "Email" or "2" may be an answer.
    """
    scores, widest = [], 0
    for row in top:
        filled, names_people = sum(map(bool, row)), tells_people_apart(row)
        is_top = filled > widest or max(map(len, top)) == 1 or "id" in map(name_key, row)
        has_values = any(is_number(cell) or is_address(cell) for cell in row[:200])
        is_answers = not is_top and has_values and not names_people
        scores.append(0 if is_answers else columns_named(setup, row) + (is_top and names_people))
        widest = max(widest, filled)
    return max(scores.index(max(scores)), first) if scores else 0


def _lacks_header(cells: Cells, setup: Setup) -> bool:
    """Whether the first row is somebody: it has an address over addresses."""
    first, *others = cells.top(HEADER_SEARCH_ROWS) or [[]]
    if len(first) < 2 or not others or any(map(tells_people_apart, (first, *others))):
        return False
    addresses = (at for at, cell in enumerate(first) if is_address(cell))
    columns = ([row[at] for row in others if row[at:]] for at in addresses)
    if not any(map(are_addresses, columns)) or any(not each.text.isdecimal() for each in setup.id):
        return False
    cause = f"{listed(first, 3)} was read as a person, and the columns were numbered from 1."
    advice = f"{option('header', False)} confirms that. If it is the header, give"
    doubt("no-header", cells.place(0), cause, Remedy(f"{advice} {option('header', True)}."))
    return True


def _is_bare_list(cells: Cells, setup: Setup) -> bool:
    """Whether the first cell of the only column is already somebody."""
    first, *others = (texts[0] for texts in cells.top(SAMPLE_ROWS))
    if tells_people_apart([first]) or columns_named(setup, [first]):
        return False
    if is_address(first):
        return True
    words = [word.removesuffix("s") for word in words_of(first)]
    usual = ("of", "the", "all", "our", "list", "colleague", "sign", "up")
    known = [word in usual or is_header_word(word) or is_role(word) for word in words]
    is_heading = first.endswith(("?", ":")) or (all(known) and not re.search(r"\d", first))
    if others and all(is_address(text) or text.isdecimal() for text in others):
        is_heading = not first.isdecimal()
    if not is_heading:
        way_out = "Put a line Name at the top, in its place if it is the header."
        cause = f"{first!r} was read as a person, since the list has no header."
        doubt("no-header", cells.place(0), cause, way_out)
    return not is_heading


def _with_second_row(table: Table, second: list[str], setup: Setup) -> Form:
    """It has the questions in words, or else the options of the question to its upper left.

    Or it is Qualtrics' row of JSON, which says nothing.
    """
    second = (second + [""] * len(table.header))[: len(table.header)]
    if second[0]:
        return Form(table, setup, () if second[0].startswith("{") else tuple(second))
    options = ["" if part in ("Response", "Open-Ended Response") else part for part in second]
    header = _stacked([list(table.header), options], len(second))
    return Form(replace(table, header=header), setup, tuple(second))


def _stacked_rows(top: list[list[str]], row: int) -> tuple[int, int]:
    """The first and last row of headings, where days stand in merged cells over their hours."""

    def spans(upper: list[str], lower: list[str]) -> bool:
        over = [*upper, *[""] * len(lower)][: len(lower)]
        starts = [at for at in range(1, len(lower) - 1) if over[at] and not over[at + 1]]
        return any(lower[at] and lower[at + 1] for at in starts) and not (upper[0] and lower[0])

    first = last = row
    while last + 2 < len(top) and not top[last + 1][0] and spans(top[last], top[last + 1]):
        last += 1
    if last > row and not all(texts[0] for texts in top[last + 1 :]):
        last = row  # the first column just has gaps
    is_partial = last > row or len(set(top[row])) < len(top[row]) or not top[row][0]
    while is_partial and first and not top[first - 1][0] and spans(top[first - 1], top[last]):
        first -= 1
    return first, last


def _stacked(rows: list[list[str]], width: int) -> tuple[str, ...]:
    header, above = [], [""] * (len(rows) - 1)
    for *upper, lowest in zip(*((row + [""] * width)[:width] for row in rows), strict=True):
        if (start := next((at for at, text in enumerate(upper) if text), None)) is not None:
            above[start:] = upper[start:]
        question = " ".join(filter(None, above if lowest else upper))
        header.append(f"{question} [{lowest}]" if question and lowest else question or lowest)
    return tuple(header)


def _with_corner(table: Table) -> Table:
    """A poll leaves the cell above its list of names empty."""
    if table.header[0] or tells_people_apart(table.header):
        return table
    names = table.head().text(0)
    if not all(any(map(str.isalpha, name)) for name in names):
        return table
    return replace(table, header=("Name", *table.header[1:]))
