"""A sheet of wishes is people and whom they choose. Whoever is named and has no row joins them."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from introplan._model.pair_list import PairList
from introplan._pairs_in.layouts.grid import Grid, read_grid
from introplan._pairs_in.layouts.non_people import Ids, without_totals
from introplan._pairs_in.layouts.spare_columns import doubt_names_in
from introplan._pairs_in.layouts.wish_columns import Group, WishColumns
from introplan._pairs_in.listing import settle, sides_question
from introplan._people.answers.cells import Answer
from introplan._people.answers.naming import names_in
from introplan._people.names.directory import known_people
from introplan._people.names.resolver import Resolver
from introplan._support import notices
from introplan._support.arrays import Floats
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables.cell_lists import fold
from introplan._tables.cells import listed, numbered, numbering
from introplan._tables.options import ReadOptions
from introplan._tables.person_columns import holds_times
from introplan._tables.table import Table
from introplan._tables.vocabulary import names_same_person


def pairs_of_wishes(choices: WishColumns, options: ReadOptions) -> PairList:
    table = _answers(choices.table, choices.chooser, choices.columns)
    choices, first = choices._replace(table=table), choices.groups[0]
    if options.format is None:
        (notices.note if choices.sure else notices.doubt)(
            f"each row was read as the person in {table.title(choices.chooser)}, and whom they "
            f"want in {listed((table.header[at] for at in choices.columns), 3)}.",
            Remedy(f"If each row is a pair, give {option('format', 'table')}."),
            Question(
                "format",
                "What is each row?",
                (("choices", "One person, and whom they want"), ("table", "One pair")),
            ),
            code="wishes",
            place=Place(table.source),
        )
    if first.is_ranked and options.values is None:
        options = replace(options, values="rank")
        notices.note(
            "a first choice has weight 1, a second 1/2, a third 1/3, and so on.",
            Remedy(f"To count all alike, give {option('values', 'ignore')}."),
            Question(
                "values",
                "Do earlier choices count for more?",
                (
                    ("rank", "Yes, they are in order of preference"),
                    ("ignore", "No, all count alike"),
                ),
            ),
            code="ranked-wishes",
            place=Place(table.source),
        )
    pairs = (_read_grid if first.kind == "grid" else read_lists)(choices, options)
    spare = [at for at in _others(choices) if not _says_who(choices, at)]
    doubt_names_in(table, spare, pairs)
    return pairs


def pairs_of_lists(
    table: Table, a: int, b: int, options: ReadOptions, *numbers: Floats | None
) -> PairList:
    return read_lists(WishColumns(table, a, [Group("list", "", [b])]), options, *numbers)


def read_lists(
    choices: WishColumns,
    options: ReadOptions,
    accept: Floats | None = None,
    weight: Floats | None = None,
) -> PairList:
    """A row's accept and weight hold for everybody whom it names."""
    table, is_numbered = choices.table, choices.groups[0].kind == "numbered"
    choosers, resolver = table.ids(choices.chooser), _resolver(choices, options)
    groups = [list(map(table.text, group.columns)) for group in choices.groups]
    cells = dict.fromkeys(filter(None, chain.from_iterable(chain(*groups))))
    answers = [Answer(cell, cell, layout="ranks" if is_numbered else "single") for cell in cells]
    names = {
        each.text: [name for name, _ in own] for each, own in names_in(answers, resolver).items()
    }
    if nobody := [cell for cell, own in names.items() if not own]:
        notices.note(
            f"the answers {listed(nobody)} name nobody.",
            code="no-choice",
            place=Place(table.source),
        )
    id_of = _ids(chain.from_iterable(names.values()), resolver)
    found: list[tuple[int, str, int]] = []
    for row in range(len(table)):
        ranks: dict[str, int] = {}
        for columns in groups:
            earlier = len(ranks)
            for position, texts in enumerate(columns, 1):
                for name in names.get(texts[row], ()):
                    ranks.setdefault(
                        id_of[name], position if is_numbered else len(ranks) - earlier + 1
                    )
        found += [(row, *each) for each in ranks.items()]
    number_of = numbering()
    own = numbered(choosers, number_of)
    rows = np.array([row for row, _, _ in found], np.int64)
    ends = np.column_stack([own[rows], numbered([name for _, name, _ in found], number_of)])
    if options.values == "rank":
        weight = np.array([rank for _, _, rank in found], np.float64)
    elif weight is not None:
        weight = weight[rows]
    accept = None if accept is None else accept[rows]
    place = {"source": table.source, "lines": table.lines[rows], "unit": table.cells.unit}
    pairs = PairList.of(list(number_of), ends, accept, weight, **place)
    if not options.two_sided:
        options = replace(options, two_sided=_has_two_sides(pairs, len(set(choosers)), options))
    return settle(pairs, options, both_ways_expected=True)


def _answers(table: Table, chooser: int, columns: list[int]) -> Table:
    """The rows that count. People send a form again to correct it; other rows add up."""
    if columns:
        table = without_totals(Ids.of(table, chooser, columns[0])).table
    table = table.take(np.any(list(map(table.filled, (chooser, *columns))), axis=0))
    if not any(holds_times(table, at) for at in range(len(table.header)) if at not in columns):
        return table
    ids = table.ids(chooser)
    latest = {fold(id_): row for row, id_ in enumerate(ids)}
    if replaced := [row for row, id_ in enumerate(ids) if latest[fold(id_)] != row]:
        notices.warn(
            f"{listed(dict.fromkeys(ids[row] for row in replaced))} answered again further "
            "down, and only the last answer counts.",
            Remedy("If those are different people, give them different ids."),
            code="signed-up-twice",
            place=table.place(replaced[0]),
        )
    return table.take(np.array(sorted(latest.values()), np.int64))


def _others(choices: WishColumns) -> list[int]:
    taken = {choices.chooser, *choices.columns}
    return [at for at in range(len(choices.table.header)) if at not in taken]


def _says_who(choices: WishColumns, column: int) -> bool:
    header = choices.table.header
    return names_same_person(header[column], header[choices.chooser])


def _resolver(choices: WishColumns, options: ReadOptions) -> Resolver:
    """Those who choose, by id. With two sides, none of them can be chosen."""
    table = choices.table
    ids = [] if options.two_sided else table.ids(choices.chooser)
    own = [
        (table.header[at], table.text(at))
        for at in _others(choices)
        if ids and _says_who(choices, at)
    ]
    return Resolver(each._replace(key=each.id) for each in known_people(ids, own))


def _ids(names: Iterable[str], resolver: Resolver) -> dict[str, str]:
    """For each name, the id of the one who is meant, or else the name itself.

    A part of a name counts only where people choose each other: "Art" may be a project, and
    "1 - Solar car" is not student 1.
    """
    matches = {name: resolver.find(name) for name in dict.fromkeys(names)}
    found = {name: keys[0] for name, (keys, _) in matches.items() if len(keys) == 1}
    is_one_pool = 2 * len(found) > len(matches)
    for name in [name for name in found if matches[name].how in ("remark", "first name")]:
        if not is_one_pool or (found[name].isdecimal() and name[0].isdecimal()):
            del found[name]
    return {name: found.get(name, name) for name in matches}


def _has_two_sides(pairs: PairList, num_choosers: int, options: ReadOptions) -> bool:
    """Whether equal ids are different people, as student 1 and project 1 are."""
    a, b = pairs.ends.T
    named = np.unique(b)
    shared, strangers = named[named < num_choosers], named[named >= num_choosers]
    if not len(shared):
        return False
    if not options.mutual and all(str(person).isdecimal() for person in pairs.people):
        apart = bool((a == b).any())
        notices.doubt(
            "those who choose and those who are chosen are both numbered, and "
            + (
                "were read as separate sets, since somebody chooses their own number. If "
                "they are one set, remove that choice."
                if apart
                else f"were read as one set of people. If not, give {option('two_sided', True)}."
            ),
            None if apart else sides_question(),
            code="ids-by-side",
            place=Place(pairs.source),
        )
        return apart
    if len(strangers) > 2 * len(shared) and not options.mutual:
        notices.doubt(
            f"{pairs.people[shared[0]]!r} both chooses and is chosen, and was read as one person.",
            Remedy(f"If those are separate sets, give {option('two_sided', True)}."),
            sides_question(),
            code="ids-by-side",
            place=Place(pairs.source),
        )
    elif len(strangers):
        notices.doubt(
            f"no row is that of {listed(pairs.people[at] for at in strangers.tolist())}, "
            "so each was read as a person who chose nobody.",
            Remedy("If a name is misspelt, mend it."),
            code="unknown-person",
            place=pairs.place(int((b >= num_choosers).argmax())),
        )
    return False


def _read_grid(choices: WishColumns, options: ReadOptions) -> PairList:
    """Its cells may also be weights or chances, which the reader of grids knows."""
    table, labels = choices.table, [label for group in choices.groups for label in group.options]
    # Some forms tick a box by repeating its label.
    columns = [
        ["yes" if cell == label else cell for cell in table.text(at)]
        if label in table.text(at)
        else table.cells.column(at)
        for at, label in zip(choices.columns, labels, strict=True)
    ]
    id_of = _ids(labels, _resolver(choices, options))
    across, down = [id_of[label] for label in labels], table.ids(choices.chooser)
    body = table.cells.of_columns(columns)
    return read_grid(Grid(across, down, body, one_pool=not set(across).isdisjoint(down)), options)
