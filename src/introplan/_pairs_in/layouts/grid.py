"""Grids: people down the side and across the top, and a number or a tick where two are a pair."""

from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from introplan._model.pair_list import PairList
from introplan._pairs_in.listing import as_two_sides, not_vetoed, settle, with_unnamed_numbers
from introplan._support.arrays import Flags, Floats, Ints, positions, ranges
from introplan._tables import cell_words, vocabulary
from introplan._tables.advice import doubt, note, refusal, setting
from introplan._tables.cell_words import degree, is_sign, word
from introplan._tables.cells import BLANK, Cells, listed, merged, some, used
from introplan._tables.options import ReadOptions
from introplan._tables.table import Table
from introplan._tables.vocabulary import numbered_things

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
        way_out = "For a person, write numbers or x, and change a label such as Total or Places."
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
