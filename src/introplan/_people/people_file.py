"""The people file: each person's own numbers, and the columns that travel into the outputs."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from introplan._model.pair_list import PairList, Traits
from introplan._people.names.directory import Details, ids_by_side
from introplan._people.names.resolver import Known, Resolver, doubt_spellings
from introplan._people.names.spelling import did_you_mean
from introplan._people.sheets.identity import doubt_filler, repeated
from introplan._support.arrays import Floats, Ints
from introplan._support.errors import suggestion
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, note, refusal, warn
from introplan._tables.cell_text import unguard
from introplan._tables.cell_words import is_nobody, is_total
from introplan._tables.cells import listed
from introplan._tables.headings import name_key
from introplan._tables.inputs import TableLike, read_table
from introplan._tables.numbers import parse_number
from introplan._tables.options import ReadOptions
from introplan._tables.table import Table
from introplan._tables.vocabulary import PEOPLE_FILE_IDS, TRAITS, shared_places, trait_meant

Ids = list[dict[str, int]]  # for each side, everybody's position by id
Row = tuple[int | None, str]  # its side, if that is known, and its id

_ONE_ROW = "Keep one row for each person."


def read_people_file(
    path: TableLike, pair_list: PairList, *, encoding: str | None = None
) -> tuple[PairList, Traits]:
    """Everybody's traits. Whoever is in the file but in no pair joins the people."""
    options = ReadOptions(encoding=encoding, has_flags=False)
    table = read_table(path, (*PEOPLE_FILE_IDS, *TRAITS), options)
    side_column = table.find("side")
    if side_column is not None and set(map(str.lower, table.text(side_column))) - {"a", "b", ""}:
        side_column = None
    if side_column is not None and not pair_list.people:
        pair_list = pair_list.split_sides()  # a table with no rows cannot say that it has sides
    known = ids_by_side(pair_list.people, pair_list.side)
    id_column = _id_column(table, known)
    ids = table.exact_text(id_column)
    # A total or a placeholder is somebody if the pair table has them.
    filler = np.array([(is_total(t) or is_nobody(t)) and not _has(known, t) for t in ids], np.bool_)
    doubt_filler(table, ids, filler)
    table, rows = _once_each(table.take(~filler), id_column, side_column, known)
    pair_list, people, unlisted = _joined(table, rows, known, pair_list)

    traits, columns = Traits.default(len(pair_list.people)), {t: table.find(t) for t in TRAITS}
    for name, column in columns.items():
        if column is not None:
            numbers, high = np.full(len(pair_list.people), np.nan), 1 if name == "leave" else np.inf
            numbers[people] = table.numbers(column, low=0, high=high, whole=high > 1)
            traits = traits.with_numbers(pair_list, name, numbers)
    others = sorted(set(range(len(table.header))) - {id_column, side_column, *columns.values()})
    _doubt_misnamed_traits(table, others)
    if unlisted:  # a file of numbers alone may list just the exceptions
        cause = f"{table.source} has no row for {listed(unlisted, 10)} of"
        cause += f" {pair_list.source or 'the pairs'}. They are planned with the defaults"
        cause += " and no details. Add their rows, or remove their pairs." if others else "."
        (warn if others else note)("no-row", table.source, cause)
    return pair_list, replace(traits, details=_details(table, others, people, len(traits.leave)))


def priorities(details: Details, name: str) -> Floats:
    """Each person's number in a column of the people file, and 1 for an empty cell."""
    columns = dict(details)
    alike = (texts for heading, texts in details if name_key(heading) == name_key(name))
    if (texts := columns.get(name, next(alike, None))) is None:
        cause = f"The people file has no column {name!r} to take priorities from."
        advice = f"Add it to the file given as {option('people')}."
        advice = f"Its own columns are {listed(columns)}." if columns else advice
        raise refusal("missing-column", None, cause + suggestion(name, columns), Remedy(advice))
    numbers = {text: parse_number(text) if text else 1.0 for text in dict.fromkeys(texts)}
    for text, number in numbers.items():
        if number is None or number < 0 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            cause = f"The people file's column {name!r} holds {listed([text])}."
            way_out = "Write a number from 0 up with no thousands mark, such as 2 or 1.5, or leave"
            raise refusal("bad-number", None, cause, f"{way_out} it empty for 1.")
    return np.array([numbers[text] for text in texts], np.float64)


def _has(known: Ids, text: str) -> bool:
    return text in known[0] or text in known[-1]


def _id_column(table: Table, known: Ids) -> int:
    if (column := table.find("id")) is not None:
        return column
    is_known, traits = partial(_has, known), ("", *map(name_key, TRAITS))
    hits = [
        sum(map(is_known, table.coded(column)[0])) if name_key(name) not in traits else 0
        for column, name in enumerate(table.header[:100])
    ]
    if not any(hits) or any(map(is_known, table.header)):
        return table.require("id")
    column = hits.index(max(hits))
    cause = f"{table.source} has no column 'id', so the ids were taken from {table.title(column)}."
    warn("id-column", table.source, cause, "To use another, name it id.")
    return column


def _once_each(
    table: Table, id_column: int, side_column: int | None, known: Ids
) -> tuple[Table, list[Row]]:
    """A row may stand twice only if it says the same."""
    ids = table.ids(id_column)
    given = [""] * len(ids) if side_column is None else table.text(side_column)
    rows: list[Row] = [(0, id_) for id_ in ids]
    for row, (id_, side) in enumerate(zip(ids, given, strict=True)) if known[1:] else ():
        sides = ["ab".index(side.lower())] if side else [n for n in (0, 1) if id_ in known[n]]
        if sides[1:]:
            way_out = "Add a column side that holds a for the pair table's first column and b for"
            cause = f"{id_!r} is an id on both sides."
            raise refusal("on-both-sides", table.place(row), cause, f"{way_out} its second.")
        rows[row] = next(iter(sides), None), id_
    is_first = np.ones(len(rows), np.bool_)
    for first, row in repeated(rows):
        is_first[row] = False
        if table.cells.row(first) != table.cells.row(row):
            cause = f"{ids[row]!r} is also on {table.cells.unit} {table.lines[first]}"
            by_side = Remedy(f"Give {option('two_sided', True)}, since the sides differ.")
            way = _ONE_ROW if given[first] == given[row] else by_side
            raise refusal("id-twice", table.place(row), f"{cause}, and the rows differ.", way)
    return table.take(is_first), list(dict.fromkeys(rows))


def _joined(
    table: Table, rows: list[Row], known: Ids, pair_list: PairList
) -> tuple[PairList, Ints, list[str]]:
    """The pair list with the file's other people, each row's person, and who has no row.

    A row can be a misspelling only of somebody who has no row.
    """
    people = np.array([known[side or 0].get(id_, -1) for side, id_ in rows], np.int64)
    missing, has_row = np.flatnonzero(people < 0).tolist(), set(people.tolist())
    everybody = ((n, (side, id_)) for side, ids in enumerate(known) for id_, n in ids.items())
    free = {n: own for n, own in everybody if n not in has_row}
    resolver, respelt = Resolver(Known(n, own[1]) for n, own in free.items() if missing), {}
    for row in missing:
        side, id_ = rows[row]
        found = resolver.find(id_).keys if id_ in resolver else ()
        if len(own := [n for n in found if side in (None, free[n][0])]) == 1:
            people[row], respelt[row] = own[0], free[own[0]]
    doubt_spellings({rows[row][1]: (table.place(row), own[1]) for row, own in respelt.items()})
    for first, row in repeated([respelt.get(row) for row in range(len(rows))] if respelt else []):
        cause = f"{rows[row][1]!r} and {rows[first][1]!r} on {table.cells.unit}"
        cause += f" {table.lines[first]} seem to be one person."
        raise refusal("id-twice", table.place(row), cause, _ONE_ROW)
    claimed, new = set(respelt.values()), [row for row in missing if row not in respelt]
    unlisted = [own[1] for own in free.values() if own not in claimed]
    ids = [rows[row][1] for row in new]
    if new and unlisted:
        consequence = "Correct the id, unless this is somebody who has no pair."
        places = dict(zip(ids, map(table.place, new), strict=True))
        Resolver(Known(id_, id_) for id_ in unlisted).warn_of_strangers(places, consequence)
    elif new:
        more = f" The same holds for {listed(ids[1:], 10)}." * bool(ids[1:])
        cause = f"{ids[0]!r} is in no pair, and so gets no introduction.{more}"
        note("no-pair", table.place(new[0]), cause)
    people[new] = len(pair_list.people) + np.arange(len(new))
    if (sides := pair_list.side) is not None:
        sides = np.append(sides, np.array([rows[row][0] or 0 for row in new], sides.dtype))
    return replace(pair_list, people=(*pair_list.people, *ids), side=sides), people, unlisted


def _doubt_misnamed_traits(table: Table, columns: list[int]) -> None:
    of_group = shared_places(table.header) or ()
    for column in columns:
        meant, heading = trait_meant(table.header[column]), table.header[column]
        is_shared = heading in of_group or name_key(heading).startswith("group")
        if meant and not is_shared and table.find(meant) is None:
            cause = f"{table.title(column)} is only copied into the outputs, and does not change"
            doubt("misnamed-trait", table.source, f"{cause} the plan.{did_you_mean(meant)}")


def _details(
    table: Table, columns: list[int], people: Ints, num_people: int
) -> tuple[tuple[str, tuple[str, ...]], ...]:
    details: dict[str, tuple[str, tuple[str, ...]]] = {}
    for column in (at for at in columns if table.header[at] or not table.is_empty(at)):
        name = unguard(table.header[column]) or f"column_{column + 1}"
        while name.casefold() in details:
            name += f"_{column + 1}"
        texts = np.full(num_people, "", np.object_)
        texts[people] = table.exact_text(column)
        details[name.casefold()] = name, tuple(texts.tolist())
    return tuple(details.values())
