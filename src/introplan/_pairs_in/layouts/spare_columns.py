"""A pair table's unused columns, each of which may point to a misreading."""

import re
from collections.abc import Callable

from introplan._model.pair_list import PairList
from introplan._pairs_in.listing import name_the_scores
from introplan._support.notices import Question
from introplan._tables import vocabulary
from introplan._tables.advice import (
    Way,
    both_columns,
    by_hand,
    by_hand_or,
    doubt,
    note,
    setting,
    warn,
)
from introplan._tables.cell_lists import split_list
from introplan._tables.cell_words import are_verdicts, tick
from introplan._tables.cells import listed
from introplan._tables.headings import name_key
from introplan._tables.numbers import is_number
from introplan._tables.table import SAMPLE_ROWS, Table
from introplan._tables.typed.columns import Columns


def report_spare_columns(
    table: Table, spare: list[int], pairs: PairList, *, is_frame: bool = False
) -> None:
    """Each column is named in the first notice that fits it."""
    if vocabulary.is_exported(table.header):
        return
    spare = [column for column in spare[:100] if not table.is_empty(column)]

    def tell(say: Callable[..., None], columns: list[int], why: str, *ways: Way) -> None:
        if columns:
            say("unused-column", table.source, f"{_unused(table, columns)}{why}.", *ways)
            spare[:] = [column for column in spare if column not in columns]

    traits = [at for at in spare if name_key(table.header[at]) in vocabulary.TRAIT_OF_KEY]
    way_out = setting("Put it in a file for {}.", "people")
    tell(warn, traits, ", because it describes a person and not a pair", way_out)
    way_out = setting("{} reads each row as a person and whom they want.", "format", "choices")
    spare = doubt_names_in(table, spare, pairs, way_out)
    ranks = (at for at in spare if vocabulary.names_ranks(table.header[at]))
    whole = (at for at in ranks if all(re.fullmatch(r"\d[^.]*", t) for t in table.sample(at)))
    if (at := next(whole, None)) is not None:
        answers = (("ignore", "No, all pairs count alike"), ("rank", "Yes, 1 is the best"))
        question = Question("values", f"Does {table.title(at)} hold ranks?", answers)
        way_out = setting("If it holds ranks, 1 the best, give {}.", "values", "rank")
        tell(doubt, [at], ", so every pair counts alike", way_out, name_the_scores(), question)
    conflicts = [at for at in spare if name_key(table.header[at]) in vocabulary.CONFLICTS]
    if table.options.values != "ignore":
        why = ", so rows with a conflict are pairs like the others"
        tell(doubt, conflicts, why, by_hand("If they are not, remove those rows."))
    verdicts = [at for at in spare if are_verdicts(table.sample(at))]
    why = ", so the rows that say no or maybe there are pairs like the others"
    tell(doubt, verdicts, why, by_hand_or("If they are not, remove those rows", "weight_column"))
    tell(note, [at for at in spare if _is_no_score(table, at, is_frame)], "")
    if spare and not any(table.header) and all(map(is_number, table.cells.row(0))):
        way_out = setting("If the numbers are a grid, give {}.", "format", "grid")
        tell(doubt, spare, "", name_the_scores(), way_out)
    tell(warn, spare, "", name_the_scores())


def doubt_names_in(table: Table, spare: list[int], pairs: PairList, way: Way) -> list[int]:
    """Doubt the columns that mostly name people other than their row's own, and return the rest."""
    if not spare:
        return []
    people, rows = set(pairs.people), table.head().cells.top(SAMPLE_ROWS)
    found = {}
    for column in spare[:100]:
        cells = [(row[column], row[:column]) for row in rows if row[column:] and row[column]]
        hits = [
            cell
            for cell, before in cells
            if not is_number(cell) and cell not in before
            if cell in people or not people.isdisjoint(split_list(cell))
        ]
        # Under such a heading they are people, even if they stand nowhere else.
        if vocabulary.ends_with_person(table.header[column]):
            hits = [cell for cell, _ in cells if not is_number(cell) and tick(cell) is None]
        if 3 * len(hits) >= len(cells) > 0:
            found[column] = hits[0]
    for name in list(found.values())[:1]:
        cause = f"{_unused(table, [*found])}, though people such as {name!r:.60} are named there."
        way_out = setting(f"{both_columns()} name the columns to use.", "a_column")
        doubt("unused-column", table.source, cause, way_out, way)
    return [column for column in spare if column not in found]


def _is_no_score(table: Table, column: int, is_frame: bool) -> bool:
    """Whether it is plain that no score is lost with this column, so that `strict` lets it pass."""
    options, rows = table.options, table.rows
    if options.a_column is not None and (options.accept_column or options.weight_column):
        return True
    if isinstance(rows, Columns) and table.header[column] in rows.store.folder_columns:
        return True
    return is_frame and not any(map(is_number, table.sample(column)))


def _unused(table: Table, columns: list[int]) -> str:
    if len(columns) == 1:
        return f"{table.title(columns[0])} was not used"
    names = listed(table.header[at] or at + 1 for at in columns)
    return f"columns {names} were not used"
