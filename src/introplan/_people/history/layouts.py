"""Which columns of a history hold its people, in each of the layouts that organisers use."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from introplan._people.dates import names_occasion, readings
from introplan._people.history.table import MOST_COLUMNS, HistoryTable, throughout
from introplan._people.names.resolver import Resolver
from introplan._support.arrays import Ints
from introplan._tables.advice import doubt, note, refusal
from introplan._tables.cell_lists import split_list
from introplan._tables.cell_words import are_addresses, is_placeholder, is_total, tick
from introplan._tables.cells import Cells, listed, merged
from introplan._tables.headings import name_key, stem_and_rank, words_of
from introplan._tables.table import SAMPLE_ROWS, Table
from introplan._tables.typed.columns import is_integer
from introplan._tables.vocabulary import Topic, id_columns, is_by_position, names_person, says


def people_columns(table: Table, known: Resolver, said: int | None) -> list[int]:
    others = [at for at in range(min(len(table.header), MOST_COLUMNS)) if at != said]
    if is_by_position(table.header):
        return [table.require("id"), table.require("partner")]
    couple = id_columns(table.header)
    if couple and table.find("chance") is not None:  # a saved plan
        return list(couple)
    if couple and is_integer(table.id_type(*couple)):
        return list(dict.fromkeys([*couple, *_series(table.header, couple[0])]))
    if couple is None and len(others) == 2 and (said is not None or not len(table)):
        return others
    # Counters and scores can look like ids that are numbers.
    naming = [at for at in _naming(table, known) if at != said]
    naming = [at for at in naming if not all(map(str.isdecimal, table.sample(at)))]
    addresses = [at for at in naming if are_addresses(table.sample(at))]
    if couple and len(addresses) > 1 and set(couple).isdisjoint(naming):
        return addresses  # Name 1, Email 1, Name 2, Email 2, where people are known by address
    series = _series(table.header, couple[0] if couple else naming[0] if naming else None)
    if couple is None and len(series) < 2:
        if not naming:
            return others if len(others) == 2 else [table.require("a"), table.require("b")]
        # Where names stand beside email addresses, the same people stand in both.
        emails = [at for at in naming if any("@" in text for text in table.sample(at))]
        return emails if len(emails) > 1 or len(naming) == 2 * len(emails) else naming
    headings = {at: table.header[at] for at in naming if not says(table.header[at], Topic.DETAILS)}
    further = [at for at, own in headings.items() if stem_and_rank(own) or says(own, Topic.FURTHER)]
    columns = list(dict.fromkeys([*(couple or ()), *series, *further]))
    if spare := [at for at in headings if at not in columns]:
        cause = f"{table.title(spare[0])} holds people's names, and was not used."
        way_out = "If they took part, name the columns person 1, person 2, person 3 and so on."
        doubt("names-unused", table.source, cause, way_out)
    return columns


def people_in(
    table: Table, columns: list[int], known: Resolver, two_needed: bool
) -> tuple[list[list[str]], Ints]:
    """The people in each distinct cell, and each row's cells."""
    is_exact = is_by_position(table.header) or is_integer(table.id_type(*columns))
    texts, cells = (table.coded_ids if two_needed and len(columns) == 2 else table.coded)(*columns)
    if is_exact:
        return [[text] if text else [] for text in texts], cells
    groups = [names_in(text, known) for text in texts]
    for at, text in enumerate(texts) if len(columns) == 1 else ():
        if groups[at] == [text] and not known.finds(text):
            groups[at] = split_list(text)  # everybody in a group may have left
    last = [name for at in cells[-1:].ravel() for name in groups[at]]
    if last and is_total(last[0]) and not known.finds(last[0]):
        doubt("total-skipped", table.place(len(table) - 1), f"{last[0]!r} was skipped as a total.")
        cells[-1] = len(groups)
        groups.append([])
    return groups, cells


def listed_matrix(cells: Cells, known: Resolver) -> Cells | None:
    """If people stand across the top and down the side, a row of a, b and date for each meeting."""
    (corner, *names), *rows = cells.top(SAMPLE_ROWS) or [[""]]
    inner = {corner, *(cell for row in rows for cell in row[1:] if not cell.isdecimal())}
    has_people = sum(map(known.finds, names)) > 1 and any(known.finds(row[0]) for row in rows)
    if not has_people or corner.isdecimal() or any(map(known.finds, inner)):
        return None
    note("history-matrix", cells.source, "each tick, count or date was read as a meeting.")
    met = [
        (row, name, text * any(readings(text)))
        for row, (own, *texts) in enumerate(cells.top(len(cells))[1:], 1)
        for name, text in zip(names, texts, strict=False)
        if tick(text) is not False and name != own and not (is_total(name) or is_total(own))
    ]
    at, others, days = map(list, zip(*met, strict=True)) if met else ([], [], [])
    return cells.take(np.array(at, np.int64)).of_columns({0: None, 1: others, 2: days})


def by_occasion(table: Table, known: Resolver) -> HistoryTable | None:
    """A row for each person, and a column for each month or round that says whom they met."""
    couple = id_columns(table.header)
    is_own_row = couple and couple[0] and names_person(table.header[0]) > 1  # Name, Partner 1, ...
    names_pairs = couple and not is_own_row and not any(map(names_occasion, table.header))
    if names_pairs or is_by_position(table.header):
        return None
    naming = _naming(table, known)
    occasions = [at for at in naming[1:] if names_occasion(table.header[at])]
    if len(naming) < 2 or (is_own_row and naming[0]):
        return None
    own = table.exact_text(naming[0])
    if names_occasion(table.header[naming[0]]):  # or each cell is a whole pair
        if not occasions or not names_in(own[0], known)[1:]:
            return None
        occasions, own = [naming[0], *occasions], [""] * len(own)
    earlier = [at for at in naming[1:] if says(table.header[at], Topic.EARLIER)]
    if not occasions and (earlier or is_own_row):
        occasions = earlier or [at for at in naming[1:] if says(table.header[at], Topic.COMPANIONS)]
    if not occasions and len(naming) > 2 and len(set(own)) == len(own):
        # Under any headings, it is that layout if people name each other in the same column.
        pairs = {at: set(zip(own, table.exact_text(at), strict=True)) for at in naming[1:]}
        mutual = {at: sum((b, a) in met for a, b in met if a != b) for at, met in pairs.items()}
        occasions = [at for at in pairs if 2 * mutual[at] > int(table.filled(at).sum())]
        occasions = occasions if occasions[1:] else []
    met = [
        (row, list(filter(None, [own[row], *group])), table.header[at])
        for at in occasions
        for row, text in enumerate(table.exact_text(at))
        if (names := names_in(text, known))
        for group in ([[name] for name in names] if at in earlier else [names])
    ]
    if not met:
        return None
    headings = listed(table.header[at] for at in occasions)
    cause = f"each row was read as one person, who met those in {headings}."
    note("history-by-person", table.source, cause)
    rows, people, dates = map(list, zip(*met, strict=True))
    dated = merged([text * any(readings(text)) for text in dates], np.arange(len(rows)))
    return HistoryTable.of(table.take(np.array(rows)), people, throughout("met", len(rows)), dated)


def gathered(history: HistoryTable, column: int) -> HistoryTable:
    """One person a row, beside the name of their group."""
    table = history.table
    headings = dict(enumerate(table.header[:MOST_COLUMNS]))
    if not (groups := [at for at in headings if at != column and says(headings[at], Topic.GROUPS)]):
        cause = f"{table.source} names people in {table.title(column)} only."
        way_out = "Give each pair a row, with the columns a and b, or add a column group that says"
        raise refusal("no-partners", table.source, cause, f"{way_out} who met whom.")
    occasions = [at for at in headings if "round" in words_of(headings[at])]
    first: dict[tuple[str, ...], int] = {}
    written, (days, codes) = history.people, history.dates
    people: list[list[str]] = [[] for _ in range(len(table))]
    keys = [*map(table.text, [*groups, *occasions]), [days[at] for at in codes]]
    if all(not (one and other) for one, other in pairwise(keys[0])):
        # As under merged cells, a group is named on its first row only.
        keys = [list(accumulate(texts, lambda above, text: text or above)) for texts in keys]
    for row, key in enumerate(zip(*keys, strict=True)):
        people[first.setdefault(key, row) if key[0] else row] += written[row]
    return HistoryTable.of(table, people, history.said, history.dated)


def names_in(cell: str, known: Resolver) -> list[str]:
    """The people in a cell. It is one id unless one of its parts is somebody."""
    parts = known.split(cell) if cell else []
    is_empty = not cell or is_placeholder(cell)
    return parts if any(map(known.finds, parts)) else [] if is_empty else [cell]


def _naming(table: Table, known: Resolver) -> list[int]:
    """The columns that hold people. Many of an old list may have left."""

    def holds_people(column: int) -> bool:
        texts = [t for t in table.head().exact_text(column) if t and not is_placeholder(t)]
        naming = sum(any(map(known.finds, names_in(text, known))) for text in texts)
        return naming > 0 and 3 * naming >= len(texts)

    return list(filter(holds_people, range(min(len(table.header), MOST_COLUMNS))))


def _series(header: Sequence[str], column: int | None) -> list[int]:
    """The columns that count on from this one, as person 1, 2 and 3 or a, b and c do."""

    def stem(heading: str) -> str | None:
        if re.fullmatch(r"(?:.*[\W_])?[a-hA-H]|.*[a-z][A-H]", heading):
            return name_key(heading[:-1])
        return found[0] if (found := stem_and_rank(heading)) else None

    stems = [stem(heading) for heading in header[:MOST_COLUMNS]]
    if column is None:
        members = (at for at, own in enumerate(stems) if re.fullmatch(Topic.MEMBERS, own or ""))
        column = next(members, None)
    if column is None or column >= len(stems) or stems[column] is None:
        return []
    return [at for at, own in enumerate(stems) if own == stems[column]]
