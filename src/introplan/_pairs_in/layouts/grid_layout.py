"""Tell a grid from a pair table, and find its labels. Every guess gets a notice."""

from dataclasses import replace

import numpy as np

from introplan._pairs_in.layouts.grid import Grid
from introplan._support.arrays import Floats
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._tables import vocabulary
from introplan._tables.advice import doubt, note, setting
from introplan._tables.cell_text import unguard
from introplan._tables.cell_words import is_entry, is_sign
from introplan._tables.cells import Cells, listed, used
from introplan._tables.headings import bracketed_groups
from introplan._tables.numbers import is_number, parse_number
from introplan._tables.options import ReadOptions
from introplan._tables.person_columns import counts_up
from introplan._tables.table import Table, first_full_row, report_titles
from introplan._tables.vocabulary import Topic, says

_SAMPLE = 60  # rows and columns from which a grid is told


def are_rankings(rows: list[list[str]], options: int) -> bool:
    """Whether most rows rank some of several options from 1 on, perhaps with ties."""
    ranks = set(range(1, options + 1))
    given = [{parse_number(cell) for cell in row if not is_sign(cell)} - {0} for row in rows]
    given = list(filter(None, given))
    rankings = [row for row in given if 1 in row and row <= ranks]
    # Not every row has to fit: one may be a total, or have a mistake.
    return any(len(row) > 1 for row in rankings) and 3 * len(rankings) >= 2 * len(given)


def find_grid(cells: Cells, options: ReadOptions) -> Grid | None:
    """The grid in these cells, if the options say that there is one or the cells look like one."""
    forced = options.format == "grid"
    is_other = options.format or cells.named or options.names_columns
    if not len(cells) or (not forced and (is_other or cells.width.max() < 3)):
        return None
    first = first_full_row(cells)
    cells, above = cells.take(slice(first, None)), cells
    if not options.header and _is_bare_matrix(cells, forced, options.header is False):
        report_titles(above, first, sure=False)
        if not forced:
            _doubt(cells.source, "a grid without labels, with people numbered from 1")
        across, down = ([str(n + 1) for n in range(end)] for end in (cells.width.max(), len(cells)))
        return Grid(across, down, cells)
    if options.header is False:
        return None

    header, body = cells.row(0), cells.take(slice(1, None))
    has_no_side = _is_labelled_on_top_only(header, body)
    # R, and any file that is separated by spaces, has no cell for the corner.
    lacks_corner = bool(header[0] and len(body) and (body.width == len(header) + 1).all())
    if is_short := has_no_side or lacks_corner:
        header = ["", *header]
    # A grid that ranks two options has three columns, just as a scored pair table has.
    answers = [row[1:] for row in body.top(_SAMPLE)]
    is_ranking = options.values == "rank" and are_rankings(answers, len(header) - 1)
    is_ranking &= vocabulary.telling_id_columns(header) is None
    if not (forced or has_no_side or is_ranking or _looks_like_grid(header, body, wary=is_short)):
        return None
    report_titles(above, first, sure=True)
    if not (forced or is_ranking):
        _doubt(cells.source, f"a grid, with {listed(header[1:], 3)} across the top")
    across = list(map(unguard, header[1:])) if cells.separator else header[1:]
    if has_no_side:
        return Grid(across, across, body)
    down = Table(("",), body, options).ids(0)
    across = _without_question(cells.source, across, down)
    return Grid(across, down, replace(body, start=body.start + 1, width=body.width - 1))


def _without_question(source: str, across: list[str], down: list[str]) -> list[str]:
    """``Law`` for ``Topic [Law]``, as a form heads its columns. ``Room [1]`` is a whole label."""
    for question, labels in bracketed_groups(across).items():
        is_form = len(labels) == len(across) and across[0].endswith("]")
        are_whole = all(map(is_number, labels.values())) or not set(across).isdisjoint(down)
        if is_form and not (are_whole or says(question, Topic.AVOIDING, Topic.BUSY)):
            note("bracketed-labels", source, f"{across[0]!r:.80} was read as {labels[0]!r:.60}.")
            return list(labels.values())
    return across


def _doubt(source: str, reading: str) -> None:
    answers = (("grid", "A grid: people down the side and across the top"), ("table", "One pair"))
    advice = f"{option('format', 'grid')} confirms that; if each row is a pair, give {{}}."
    question = Question("format", "Is this a grid, or is each row one pair?", answers)
    cause = f"{source} was read as {reading}."
    doubt("guessed-grid", source, cause, setting(advice, "format", "table"), question)


def _is_labelled_on_top_only(header: list[str], body: Cells) -> bool:
    """As pandas writes an adjacency matrix without its index."""
    is_square = 2 < len(header) == len(set(header)) == len(body)
    if not is_square or not header[0] or any(map(vocabulary.is_number_name, header)):
        return False
    return _is_adjacency(_top_numbers(body, len(header)))


def _top_numbers(cells: Cells, width: int) -> Floats:
    """The top left of the cells, if they are all this wide and it holds only numbers."""
    if (cells.width != width).any():
        return np.zeros((0, 0))
    rows = [list(map(parse_number, row[:_SAMPLE])) for row in cells.top(_SAMPLE)]
    return np.zeros((0, 0)) if any(None in row for row in rows) else np.array(rows)


def _is_adjacency(square: Floats) -> bool:
    if not square.size or square.diagonal().any():
        return False
    return np.array_equal(square, square.T) or bool(np.isin(square, (0, 1)).all())


def _is_bare_matrix(cells: Cells, forced: bool, no_header: bool) -> bool:
    if forced and no_header:
        return True
    width = int(cells.width[0])
    if len(cells) < 2 or not (numbers := _top_numbers(cells, width)).size:
        return False
    if forced or (np.isin(numbers, (0, 1)).all() and (len(cells) > 2 or width > 3)):
        return True
    ids = numbers[:, :2]  # if this were a list of pairs
    are_scores = (ids % 1 > 0).any(axis=0).all() and (numbers[:, 2:] % 1 > 0).any()
    are_counts = width > 3 and (ids == 0).mean(axis=0).min() > 0.3 and (ids == 0).all(axis=1).any()
    if (are_scores and np.abs(ids).max() <= 1) or are_counts:
        return True
    return width == len(cells) and (width > 4 or _is_adjacency(numbers))


def _looks_like_grid(header: list[str], body: Cells, *, wary: bool = False) -> bool:
    """`wary` asks for more evidence: a short header may be a pair table's, over unnamed numbers."""
    corner, across = header[0], header[1:]
    width = min(len(header), _SAMPLE)
    rows = [(row + [""] * width)[:width] for row in body.top(_SAMPLE)]
    inner = [cell for row in rows for cell in row[1:]]
    strays = sum(not is_entry(cell) for cell in inner)
    filled = len(inner) - inner.count("")
    if not inner or len(across) < 2 or is_number(corner):
        return False
    if 4 * across.count("") > len(across) or any(map(vocabulary.id_columns, rows[:5])):
        return False  # headings above a pair table
    down, named = [row[0] for row in rows], vocabulary.id_columns(header)
    is_square = len(body) == len(across) and (2 * strays <= filled or not corner)
    if is_square and set(across) == set(used(body.texts, body.column(0))[0]):
        return True
    if 2 * strays > filled or (named and 0 in named) or any(map(vocabulary.is_number_name, across)):
        return False
    only_marks = all(is_sign(cell) or parse_number(cell) in (0, 1) for cell in inner)
    if wary and (strays or named or len(across) == 2):
        return only_marks and not named
    if not corner:
        numbered_rows = all(map(str.isdecimal, down)) and (named or len(body) > 2 * len(across))
        is_index = counts_up(down) and len(across) < 4 and not all(map(is_number, across))
        return only_marks or not (numbered_rows or is_index)
    if len(set(down)) < len(down) or len(set(across)) < len(across):
        return False
    if (
        "\\" in corner
        or "/" in corner
        or [*range(len(across))] in vocabulary.numbered_things(across)
    ):
        return not strays
    if len(across) > 2 and are_rankings([row[1:] for row in rows], len(across)):
        return vocabulary.telling_id_columns(header) is None
    if named or strays:
        return only_marks
    if not all(is_sign(cell) or is_number(cell) for cell in inner):
        return len(across) > 2 or not any(map(vocabulary.is_header_word, across))
    # In a pair table the second column holds ids, and these are never empty or ticks.
    second = [row[1] for row in rows]
    if any(is_sign(cell) and len(cell) != 1 for cell in second) or only_marks:
        return len(across) > 2 or not any(map(is_number, across))
    plain_labels = not any(map(vocabulary.is_header_word, across)) and not any(map(is_number, down))
    has_gaps = any(not cell or parse_number(cell) == 0 for cell in inner)
    numbered_labels = all(label[-1:].isdigit() for label in across)  # P1, P2, P3
    plain_labels &= has_gaps or numbered_labels
    return plain_labels and len(across) > 2 and not any(map(is_number, across))
