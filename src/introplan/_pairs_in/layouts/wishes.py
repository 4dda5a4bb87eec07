"""A sheet of wishes as pairs. `_rules/wishes.py` reads it, as people and a `chooses` rule.

That code is slow to import, and most tables of pairs do without it.
"""

from dataclasses import replace

import numpy as np

from introplan._model.pair_list import PairList
from introplan._pairs_in.layouts.grid import Grid, read_grid
from introplan._pairs_in.layouts.id_cells import IdCells
from introplan._pairs_in.layouts.spare_columns import doubt_names_in
from introplan._pairs_in.layouts.wish_columns import NUMBER_THEM, WishColumns
from introplan._pairs_in.listing import as_two_sides, settle, tell_of_order
from introplan._support.arrays import Floats
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, note
from introplan._tables.cell_words import degree, is_sign
from introplan._tables.cells import listed
from introplan._tables.headings import numbered_groups
from introplan._tables.options import ReadOptions
from introplan._tables.table import Table, doubt_overflow
from introplan._tables.vocabulary import Topic, names_same_person, says


def pairs_of_wishes(found: WishColumns, options: ReadOptions) -> PairList:
    (table, chooser, groups, sure), columns = found, found.columns
    if columns:
        table = IdCells.of(table, chooser, columns[0]).without_totals().table
    if options.format is None:
        cause = f"each row was read as the person in {table.title(chooser)}, and whom they want"
        cause += f" in {listed((table.header[at] for at in columns), 3)}."
        answers = (("choices", "One person, and whom they want"), ("table", "One pair"))
        way_out = Remedy(f"If each row is a pair, give {option('format', 'table')}.")
        question = Question("format", "What is each row?", answers)
        (note if sure else doubt)("wishes", table.source, cause, way_out, question)
    if (kept := _without_noes(found._replace(table=table))) is not None:
        table = kept
    elif groups[0].is_ranked and options.values is None:
        options = replace(options, values="rank")
        cause = "a first choice has weight 1, a second 1/2, a third 1/3, and so on."
        answers = (
            ("rank", "Yes, they are in order of preference"),
            ("ignore", "No, all count alike"),
        )
        way_out = Remedy(f"To count all alike, give {option('values', 'ignore')}.")
        question = Question("values", "Do earlier choices count for more?", answers)
        note("ranked-wishes", table.source, cause, way_out, question)
    found = found._replace(table=table)
    pairs = (_pairs_of_grid if groups[0].kind == "grid" else pairs_of_names)(found, options)
    spare = [at for at in range(len(table.header)) if at not in (chooser, *columns)]
    spare = [at for at in spare if not names_same_person(table.header[at], table.header[chooser])]
    spare = doubt_names_in(table, spare, pairs, NUMBER_THEM)
    if columns and max(columns) + 1 in spare:
        doubt_overflow(table, columns)
    return pairs


def _without_noes(found: WishColumns) -> Table | None:
    """Where each name has a verdict, as in ``Date 1, See again?``, without the names refused."""
    (table, _, (group, *_), _), header = found, found.table.header
    asking = (at for at, heading in enumerate(header) if says(heading, Topic.WISHING))
    verdicts = [at for at in asking if all(map(is_sign, table.sample(at)))]
    is_dated = group.kind == "numbered" and not says(group.question, Topic.RANKING)
    if not is_dated or len(verdicts) != len(found.columns) or set(verdicts) & set(found.columns):
        return None
    asked = [header[at] for at in verdicts]
    series = numbered_groups(asked).values()
    is_one_question = len(set(asked)) == 1 or any(len(own) == len(asked) for own in series)
    if not is_one_question or not any(map(table.sample, verdicts)):
        return None  # they ask about other things, such as dinner and a T-shirt
    columns: dict[int, list[str] | None] = dict.fromkeys(range(len(header)))
    for at, verdict in zip(found.columns, verdicts, strict=True):
        rows = zip(table.text(at), table.text(verdict), strict=True)
        columns[at] = [name if degree(said) else "" for name, said in rows]
    cause = f"a name counts only with a yes or a maybe in {listed(asked)}."
    note("ruled-out", table.source, cause)
    return replace(table, rows=table.cells.of_columns(columns))


def pairs_of_names(found: WishColumns, options: ReadOptions, *scores: Floats | None) -> PairList:
    """Only a pair table has `scores`: each row's accept and weight, for everybody whom it names."""
    from introplan._rules.wishes import read_wishes

    table, chooser, groups, _ = found
    questions, is_numbered = [group.columns for group in groups], groups[0].kind == "numbered"
    wishes = read_wishes(table, chooser, questions, is_numbered, options.two_sided, bool(scores))
    accept, weight = (None if own is None else own[wishes.row] for own in scores or (None, None))
    weight = wishes.rank.astype(np.float64) if options.values == "rank" else weight
    pairs = PairList.of(wishes.ids, wishes.ends, accept, weight)
    pairs = replace(pairs, source=table.source, lines=table.lines[wishes.row], unit=table.rows.unit)
    if not (scores or is_numbered):
        question = groups[0].question
        tell_of_order(pairs, options, likely=not question or says(question, Topic.RANKING))
    two_sided = options.two_sided or _has_two_sides(pairs, wishes.num_choosers, options.mutual)
    return settle(pairs, replace(options, two_sided=two_sided), both_ways_expected=True)


def _pairs_of_grid(found: WishColumns, options: ReadOptions) -> PairList:
    """Its cells may also be weights or chances, which the reader of grids knows."""
    from introplan._rules.wishes import wishes_ids

    table, chooser, groups, _ = found
    labels = [label for group in groups for label in group.options]
    rows, across = wishes_ids(table, chooser, found.columns, labels, apart=options.two_sided)
    table = table.take(rows)
    columns: dict[int, list[str] | None] = dict.fromkeys(found.columns)
    for at, label in zip(found.columns, labels, strict=True):
        if label in (cells := table.text(at)):  # some forms tick a box by repeating its label
            columns[at] = ["yes" if cell == label else cell for cell in cells]
    body, down = table.cells.of_columns(columns), table.ids(chooser)
    return read_grid(Grid(across, down, body, one_pool=not set(across).isdisjoint(down)), options)


def _has_two_sides(pairs: PairList, num_choosers: int, mutual: bool) -> bool:
    """Whether equal ids are different people, as student 1 and project 1 are."""
    a, b = pairs.ends.T
    named = np.unique(b)
    shared, strangers = named[named < num_choosers], named[named >= num_choosers]
    if not len(shared):
        return False
    if not mutual and all(str(person).isdecimal() for person in pairs.people):
        cause = "those who choose and those who are chosen are both numbered, and were read as"
        if (a == b).any():
            cause += " separate sets, since somebody chooses their own number."
            doubt("ids-by-side", pairs.source, cause, "If they are one set, remove that choice.")
            return True
        cause += " one set of people."
        doubt("ids-by-side", pairs.source, cause, *as_two_sides("those are"))
    elif not mutual and len(strangers) > 2 * len(shared):
        who = pairs.people[shared[0]]
        cause = f"{who!r} both chooses and is chosen, and was read as one person."
        doubt("ids-by-side", pairs.source, cause, *as_two_sides("those are"))
    elif len(strangers):
        cause = f"no row is that of {listed(pairs.people[at] for at in strangers.tolist())},"
        cause += " so each was read as a person who chose nobody."
        place = pairs.place(int((b >= num_choosers).argmax()))
        doubt("unknown-person", place, cause, "If a name is misspelt, mend it.")
    return False
