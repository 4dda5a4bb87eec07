"""Grids: people down the side and across the top, and a number or a tick where two are a pair."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from introplan._model.pair_list import PairList
from introplan._pairs_in.listing import as_two_sides, settle, with_unnamed_numbers
from introplan._support.arrays import Flags, Floats, Ints, positions, ranges
from introplan._tables.advice import doubt, refusal, setting
from introplan._tables.cell_words import CROSSES, NO, YES, is_total, word
from introplan._tables.cells import BLANK, Cells, listed, merged, used
from introplan._tables.headings import stem_and_rank
from introplan._tables.numbers import is_number, parse_number
from introplan._tables.options import ReadOptions
from introplan._tables.table import Table
from introplan._tables.vocabulary import Topic, numbered_things

_WORDS = YES | CROSSES | NO


class Grid(NamedTuple):
    across: list[str]
    down: list[str]
    body: Cells  # without the labels
    one_pool: bool = False  # it is known that a name down and across is one person


def is_sign(text: str) -> bool:
    """Whether a cell is empty, or says yes or no without a number."""
    return word(text) in _WORDS


def is_entry(text: str) -> bool:
    """Whether a cell of a grid can hold this text."""
    return is_sign(text) or is_number(text) or rank_in(text) is not None


def are_rankings(rows: list[list[str]], options: int) -> bool:
    """Whether most rows rank some of several options from 1 on, perhaps with ties."""
    ranks = set(range(1, options + 1))
    given = [{parse_number(cell) for cell in row if not is_sign(cell)} - {0} for row in rows]
    given = list(filter(None, given))
    rankings = [row for row in given if 1 in row and row <= ranks]
    # Not every row has to fit: one may be a total, or have a mistake.
    return any(len(row) > 1 for row in rankings) and 3 * len(rankings) >= 2 * len(given)


def rank_in(text: str) -> int | None:
    """The rank in a cell such as ``2nd`` or ``First choice``."""
    stem, rank = (len(text) < 30 and stem_and_rank(text)) or ("", None)
    return rank if (not stem or re.fullmatch(Topic.RANKING, stem)) and not is_number(text) else None


def read_grid(grid: Grid, options: ReadOptions) -> PairList:
    body, down = grid.body, grid.down
    across = grid.across + [""] * (int(body.width.max(initial=0)) - len(grid.across))
    row = np.repeat(np.arange(len(body), dtype=np.int32), body.width)
    column, at = positions(body.width), ranges(body.start, body.width)
    filled = body.codes[at] != BLANK
    row, column = row[filled], column[filled]
    numbers, says_ranks = _numbers(body, at[filled], options)
    del at
    if says_ranks and options.values is None:
        options = replace(options, values="rank")

    is_remark = np.bincount(column, minlength=len(across)) > 0
    is_remark[column[~np.isinf(numbers)]] = False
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

    two_sided = options.two_sided or (
        not grid.one_pool and _has_two_sides(body.source, down, across)
    )
    keys = [(False, label) for label in down] + [(two_sided, label) for label in across]
    people, ends = merged(keys, np.column_stack([row, column + len(down)]))
    is_person = np.array([bool(label) for _, label in people], np.bool_)
    side = np.array([side for side, _ in people], np.int8)[is_person] if two_sided else None
    ids, ends = [label for _, label in people if label], (np.cumsum(is_person) - 1)[ends]
    pairs = PairList.of(
        ids, ends, side=side, source=body.source, lines=body.lines[row], unit=body.unit
    )
    if not (options.format or options.values) and numbered_things(across) and (numbers > 1).any():
        as_choices = setting("If they are the numbers of choices, give {}.", "format", "choices")
        cause = f"the cells under {listed(across, 2)} were read as scores for those."
        doubt("guessed-grid", body.source, cause, as_choices)
    pairs = with_unnamed_numbers(pairs, numbers, "the numbers in the grid", options)
    return settle(pairs, options, both_ways_expected=True)


def _without_extras(source: str, labels: list[str], is_remark: Any) -> tuple[list[str], Flags]:
    """The labels with those of remarks and sums emptied, and which are kept."""
    extra = np.array(list(map(is_total, labels)), np.bool_) | is_remark
    if extra.any():
        cause = f"left out {listed(labels[at] for at in np.flatnonzero(extra))} as remarks or sums."
        doubt("skipped-total", source, cause, "For a person, write numbers or x.")
    return ["" if out else label for label, out in zip(labels, extra, strict=True)], ~extra


def _numbers(body: Cells, cells: Ints, options: ReadOptions) -> tuple[Floats, bool]:
    """Per cell: its number, 0 for no pair, NaN for a tick, and infinity for any other text.

    Also whether the cells spell out ranks.
    """
    texts, at = used(body.texts, codes := body.codes[cells])
    words = list(map(word, texts))
    ticks = CROSSES if YES.isdisjoint(words) else YES
    if ticks is YES and (crosses := CROSSES.intersection(words)):
        cause = f"{body.source} has both ticks and crosses, so {min(crosses)!r} was read as no"
        cause += " pair."
        doubt("ticks-and-crosses", body.source, cause, "If it marks a pair, use one sign for all.")
    high = 1 if options.values == "accept" else np.inf
    numbers = Table((), body, options).parsed(codes, high, cells)
    is_text, meanings = np.isnan(numbers), np.zeros(len(texts))
    for text in np.flatnonzero(np.bincount(at[is_text])).tolist():
        if words[text] not in _WORDS:
            meanings[text] = rank_in(texts[text]) or np.inf
        elif words[text] in ticks:
            meanings[text] = np.nan
    numbers[is_text] = meanings[at[is_text]]
    return numbers, bool((np.isfinite(meanings) & (meanings > 0)).any())


def _has_two_sides(source: str, down: list[str], across: list[str]) -> bool:
    one, other = set(down) - {""}, set(across) - {""}
    if not (shared := one & other):
        return True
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
