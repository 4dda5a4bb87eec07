"""Grids: people down the side and across the top, and a number or a tick where two are a pair."""

from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from introplan._model.pair_list import PairList
from introplan._pairs_in.listing import as_two_sides, not_vetoed, settle, with_unnamed_numbers
from introplan._support.arrays import Flags, Floats, Ints, positions, ranges
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._tables import cell_words, vocabulary
from introplan._tables.advice import doubt, note, refusal, setting
from introplan._tables.cell_text import unguard
from introplan._tables.cell_words import degree, is_entry, is_sign, word
from introplan._tables.cells import BLANK, Cells, listed, merged, some, used
from introplan._tables.headings import bracketed_groups
from introplan._tables.numbers import is_number, parse_number
from introplan._tables.options import ReadOptions
from introplan._tables.person_columns import counts_up
from introplan._tables.table import Table, first_full_row, report_titles
from introplan._tables.vocabulary import Topic, numbered_things, says

_SAMPLE = 60  # rows and columns from which a grid is told
_CONFLICT = float(np.finfo(np.float64).min)  # stands for that word among the numbers


class Grid(NamedTuple):
    across: list[str]
    down: list[str]
    body: Cells  # without the labels
    one_pool: bool = False  # it is known that a name down and across is one person


def tell_of_degrees(source: str, texts: list[str]) -> bool:
    """Whether the words say more than yes and no. If so, a note gives their weights."""
    weights = {text: degree(text) for text in texts if is_sign(text) and degree(text)}
    if are_graded := bool(set(weights.values()) - {1}):
        read = some([f"{text!r:.40} as {weight:g}" for text, weight in weights.items()], 8)
        note("worded-weights", source, f"words were read as weights: {read}.", "Or write numbers.")
    return are_graded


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


def read_grid(grid: Grid, options: ReadOptions) -> PairList:
    body, down = grid.body, grid.down
    across = grid.across + [""] * (int(body.width.max(initial=0)) - len(grid.across))
    row = np.repeat(np.arange(len(body), dtype=np.int32), body.width)
    column, at = positions(body.width), ranges(body.start, body.width)
    filled = body.codes[at] != BLANK
    row, column = row[filled], column[filled]
    numbers, kind = _numbers(body, at[filled], options)
    options = replace(options, values=options.values or kind)
    del at

    is_remark = np.bincount(column, minlength=len(across)) > 0
    is_remark[column[~np.isinf(numbers)]] = False
    for end in (0, -1) if across else ():  # each row's places may stand beside its scores
        is_remark[end] |= vocabulary.counts_places(across[end])
    is_remark[[at for at, label in enumerate(across) if is_remark[at] and label in down]] = False
    across, kept_across = _without_extras(body.source, across, is_remark)
    down, kept_down = _without_extras(body.source, down, False)
    kept = kept_across[column] & kept_down[row] & (numbers != 0)
    row, column, numbers = row[kept], column[kept], numbers[kept]
    unnamed = np.array([not label for label in across], np.bool_)[column]
    if (stray := unnamed | np.isinf(numbers)).any():
        cell = int(stray.argmax())
        held = listed([body.row(row[cell])[column[cell]]])
        cause = f"the cell under {across[column[cell]] or 'no name'!r} holds {held}."
        way_out = "Under a name, write a number or x for a pair, and 0 or nothing for none."
        other_way = setting("If each row is a pair, give {}.", "format", "table")
        raise refusal("bad-number", body.place(row[cell]), cause, way_out, other_way)

    two_sided = options.two_sided or _has_two_sides(grid, down, across)
    keys = [(False, label) for label in down] + [(two_sided, label) for label in across]
    people, ends = merged(keys, np.column_stack([row, column + len(down)]))
    is_person = np.array([bool(label) for _, label in people], np.bool_)
    side = np.array([side for side, _ in people], np.int8)[is_person] if two_sided else None
    ids, ends = [label for _, label in people if label], (np.cumsum(is_person) - 1)[ends]
    pairs = PairList.of(ids, ends, side=side, source=body.source, lines=body.lines[row])
    pairs = replace(pairs, unit=body.unit)
    if (is_conflict := numbers == _CONFLICT).any():
        cause = f"a conflict rules its pair out ({is_conflict.sum():,} in all)."
        note("ruled-out", pairs.place(int(is_conflict.argmax())), cause)
        kept = not_vetoed(pairs, is_conflict, options)
        pairs, numbers = pairs.take(kept), numbers[kept]
    if not (options.format or options.values) and numbered_things(across) and (numbers > 1).any():
        as_choices = setting("If they are the numbers of choices, give {}.", "format", "choices")
        cause = f"the cells under {listed(across, 2)} were read as scores for those."
        doubt("guessed-grid", body.source, cause, as_choices)
    pairs = with_unnamed_numbers(pairs, numbers, "the numbers in the grid", options)
    return settle(pairs, options, both_ways_expected=True)


def _without_extras(source: str, labels: list[str], is_remark: Any) -> tuple[list[str], Flags]:
    """The labels with those of remarks and sums emptied, and which are kept."""
    extra = np.array(list(map(cell_words.is_total, labels)), np.bool_) | is_remark
    if extra.any():
        cause = f"left out {listed(compress(labels, extra))} as remarks, sums or places."
        way_out = "For a person, write numbers or x, under a name that is no word for these."
        doubt("skipped-total", source, cause, way_out)
    return ["" if out else label for label, out in zip(labels, extra, strict=True)], ~extra


def _numbers(body: Cells, cells: Ints, options: ReadOptions) -> tuple[Floats, str | None]:
    """Per cell: its number, 0 for no pair, NaN for a tick, `_CONFLICT`, or infinity for other text.

    Also what the numbers are, if the cells spell out ranks or degrees of yes.
    """
    texts, at = used(body.texts, codes := body.codes[cells])
    words = list(map(word, texts))
    has_ticks = not cell_words.YES.isdisjoint(words)
    if crosses := cell_words.CROSSES.intersection(words if has_ticks else ()):
        cause = f"{body.source} has both ticks and crosses, so {min(crosses)!r} was read as no"
        cause += " pair."
        doubt("ticks-and-crosses", body.source, cause, "If it marks a pair, use one sign for all.")
    high = 1 if options.values == "accept" else np.inf
    numbers = Table((), body, options).parsed(codes, high, cells)
    is_text, meanings, kind = np.isnan(numbers), np.zeros(len(texts)), None
    worded = [n for n in np.flatnonzero(np.bincount(at[is_text])) if words[n] not in crosses]
    if tell_of_degrees(body.source, [texts[n] for n in worded]):
        kind = "weight"
    for n in worded:
        if cell_words.is_conflict(texts[n]):
            meanings[n] = _CONFLICT
        elif (said := degree(texts[n])) is not None:
            meanings[n] = np.nan if said == 1 and kind != "weight" else said
        else:
            meanings[n] = (rank := cell_words.rank_in(texts[n])) or np.inf
            kind = kind or ("rank" if rank else None)
    numbers[is_text] = meanings[at[is_text]]
    return numbers, kind


def _has_two_sides(grid: Grid, down: list[str], across: list[str]) -> bool:
    source, one, other = grid.body.source, set(down) - {""}, set(across) - {""}
    if grid.one_pool or not (shared := one & other):
        return not grid.one_pool
    are_numbers = all(map(str.isdecimal, one | other))
    if are_numbers and len(one) != len(other):
        cause = f"{source} is not square, so its rows and columns were read as separate sets of"
        cause += " people."
        doubt("unclear-sides", source, cause, "If they are one set, list everybody both ways.")
        return True
    if are_numbers or one != other:
        cause = f"{min(shared)!r} stands both down the side and across the top, and was"
        doubt("unclear-sides", source, f"{cause} read as one person.", *as_two_sides("those are"))
    return False
