"""Find the header of a pair table, or decide that it has none."""

import re
from collections.abc import Sequence

import numpy as np

from introplan._support.counting import counted
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables import vocabulary
from introplan._tables.advice import bad_file, doubt, note, refusal, setting
from introplan._tables.cells import Cells, listed
from introplan._tables.headings import HeaderScore, name_key, words_of
from introplan._tables.numbers import is_number
from introplan._tables.options import ReadOptions
from introplan._tables.table import (
    SAMPLE_ROWS,
    Table,
    best_header_row,
    first_full_row,
    named_table,
    report_titles,
    table_under,
)

MAKE_PAIRS_FIRST = Remedy("If each row is one person, make the pairs first, with introplan pairs.")


def header_score(options: ReadOptions) -> HeaderScore:
    """Scores a row that names both id columns."""
    names = (options.a_column, options.b_column)
    if wanted := {name_key(name) for name in names if isinstance(name, str) and not name.isdigit()}:
        return lambda row: len(wanted.intersection(map(name_key, row)))
    return lambda row: int(vocabulary.id_columns(row) is not None)


def chosen_column(table: Table, name: str, usual: tuple[str, ...] = ()) -> int | None:
    """The column that this option gives by name or number, or else the one with a usual name."""
    if (given := getattr(table.options, name)) is None:
        return table.find(*usual)
    if isinstance(given, str) and (not given.isdecimal() or table.find(given) is not None):
        if not any(table.header):
            fault = f"was read without a header, so it has no column {given!r}."
            way_out = setting(f"Give {option(name)} a number, or give {{}}.", "header", True)
            raise bad_file("missing-column", table.source, fault, way_out)
        return table.require(given)
    if not 1 <= int(given) <= len(table.header):
        columns = counted(len(table.header), "column")
        cause = f"{option(name)} is {given}, but {table.source} has {columns}."
        raise refusal("missing-column", None, cause, setting("Count them from 1.", name))
    return int(given) - 1


def pair_table(cells: Cells, options: ReadOptions, *, ragged: bool = False) -> Table:
    """The table in these cells. Without a header, every column's name is empty.

    If the rows may be `ragged`, a short row at the top is data and not a title.
    """
    score = header_score(options)
    may_be_named = cells.named or options.header is not False
    if may_be_named and (table := named_table(cells, options, score)) is not None:
        return table
    if not len(cells):
        return Table(("", ""), cells, options)
    first = 0 if ragged and not options.header else first_full_row(cells)
    is_spaced, heading = cells.separator == " " and not options.separator, " ".join(cells.row(0))
    heads_names = vocabulary.names_person(heading) > 1 and words_of(heading)[-1] == "name"
    if is_spaced and heads_names and len(cells) > 1:
        cause = f"{heading!r} heads one column of people, and a pair table needs two id columns."
        raise refusal("not-pairs", cells.place(0), cause, MAKE_PAIRS_FIRST)
    if options.header is False:
        return _without_header(cells, first, options)
    named = best_header_row(cells, score)
    if named is not None and _is_amid_pairs(cells, first, named, options):
        named = None
    if named is not None and (options.header or _is_truly_header(cells, first, named)):
        return table_under(cells, named, options, third_column_ok=True)
    if options.header:
        return table_under(cells, first, options)

    while not ragged and first + 1 < min(len(cells), 10) and _is_caption(cells, first):
        first += 1
    are_numbers = list(map(is_number, cells.row(first)[:2]))
    is_header = named is None and _looks_like_header(cells, first)
    sure = not is_header and named is None and (all(are_numbers) or all(_recurs(cells, first)))
    _tell_of_first_row(cells, first, is_header=is_header, sure=sure)
    if is_spaced and not any(are_numbers):
        cause = f"{cells.source} was split at spaces."
        way_out = "If names hold spaces, put a comma between the two people."
        doubt("guessed-separator", cells.source, cause, way_out, MAKE_PAIRS_FIRST)
    return (table_under if is_header else _without_header)(cells, first, options)


def _tell_of_first_row(cells: Cells, row: int, *, is_header: bool, sure: bool = False) -> None:
    answers = ((True, "Yes, it names the columns"), (False, "No, it is a row like the others"))
    reading, other = ("the header", "a pair") if is_header else ("a pair", "the header")
    (note if sure else doubt)(
        "guessed-header",
        cells.place(row),
        f"{listed(cells.row(row), 4)} was read as {reading}.",
        setting(f"If it is {other}, give {{}}.", "header", not is_header),
        Question("header", "Is the first row a header?", answers if is_header else answers[::-1]),
    )


def _without_header(cells: Cells, first: int, options: ReadOptions) -> Table:
    report_titles(cells, first, sure=False)
    body = cells.take(slice(first, None))
    return Table(("",) * int(body.width.max()), body, options)


def _recurs(cells: Cells, row: int, columns: Sequence[int] = (0, 1)) -> list[bool]:
    """For each of these cells of a row, whether its text stands in those columns further down."""
    below = cells.take(slice(row + 1, None))
    later = np.concatenate([below.column(column) for column in columns])
    own = cells.take(slice(row, row + 1))
    return [bool((later == own.column(column)[0]).any()) for column in columns]


def _is_amid_pairs(cells: Cells, first: int, named: int, options: ReadOptions) -> bool:
    """Whether a row that looks like a header is just a pair, like the rows above it."""
    if named <= first or cells.lines[named] - cells.lines[named - 1] > 1:
        return False
    row, above = cells.row(named), cells.top(named)[first:]
    if any(len(own) != len(row) or not all(own[:2]) or own[0][:2] in ("# ", "% ") for own in above):
        return False
    if any(any(_recurs(cells, at)) for at in range(first, named + 1)):
        return True
    is_late = bool(options.header) or len(above) > 1 or named + 1 == len(cells)
    return is_late and _could_be_ids(row[:2])


def _could_be_ids(names: Sequence[str]) -> bool:
    return all(len(name) == 1 or re.search(r"\d", name) for name in names)


def _is_truly_header(cells: Cells, first: int, named: int) -> bool:
    """The usual headings can also be two people, called a and b, or User1 and User2."""
    row = cells.row(named)
    if vocabulary.is_exported_pairs(row) or (columns := vocabulary.id_columns(row)) is None:
        return True
    if any(map(is_number, row)):
        return False
    below = cells.take(slice(named + 1, None)).top(SAMPLE_ROWS)
    if any(map(vocabulary.is_number_name, row)) or (
        len(row) > 2 and _has_text_over_numbers(row, below)
    ):
        return True
    others = [other for other in cells.top(SAMPLE_ROWS)[first:] if other != row]
    shapes = {_shape(row[column]) for column in columns}
    alike = [_shape(other[at]) in shapes for other in others for at in columns if at < len(other)]
    if not _could_be_ids([row[at] for at in columns]) or 2 * sum(alike) <= len(alike):
        return True
    if named > first or len(row[columns[0]]) > 1 or any(_recurs(cells, named, columns)):
        return False
    _tell_of_first_row(cells, named, is_header=True)
    return True


def _shape(text: str) -> str:
    """A pattern that similar ids share: User1 and User20 have one, and so have a and c."""
    if len(text) == 1 and text.isalpha():
        return "A" if text.isupper() else "a"
    return re.sub(r"\d+", "0", text)


def _is_caption(cells: Cells, row: int) -> bool:
    """A comment or title that happens to hold the separator."""
    if cells.row(row)[0].startswith(("# ", "% ")):
        return True
    below = cells.width[row + 1 : row + 1 + SAMPLE_ROWS]
    is_prose = not any(map(is_number, cells.row(row)[:2]))
    return cells.separator == " " and is_prose and len(below) > 2 and cells.width[row] > below.max()


def _has_text_over_numbers(row: list[str], below: list[list[str]]) -> bool:
    for column, name in enumerate(row[:50]):
        under = [other[column] for other in below if column < len(other) and other[column]]
        if name and not is_number(name) and under and all(map(is_number, under)):
            return True
    return False


def _looks_like_header(cells: Cells, first: int) -> bool:
    row = cells.row(first)
    if row[:3] == ["", "0", "1"]:  # a pandas frame with its index and no names
        return True
    if any(map(is_number, row)):
        return False
    if any(map(vocabulary.is_number_name, row)):
        return True
    below = cells.take(slice(first + 1, None)).top(SAMPLE_ROWS)
    if any(_recurs(cells, first)) and row not in below:
        return False
    if _has_text_over_numbers(row, below):
        return True
    ids = [cell for other in below for cell in other[:2]]
    if ids and all("@" in cell for cell in ids):
        return not any("@" in cell for cell in row)
    if ids and all(re.search(r"\d", cell) for cell in ids) and not re.search(r"\d", "".join(row)):
        return True
    shapes = {_shape(cell) for cell in ids}
    return any(vocabulary.is_header_word(cell) and _shape(cell) not in shapes for cell in row)
