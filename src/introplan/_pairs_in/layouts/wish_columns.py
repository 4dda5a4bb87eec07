"""Recognise a sheet of wishes: which column says whose row it is, and which hold whom they want."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Literal, NamedTuple

from introplan._pairs_in.layouts.grid_layout import are_rankings
from introplan._pairs_in.layouts.pair_header import chosen_column, pair_table
from introplan._support import notices
from introplan._support.errors import InputError
from introplan._tables import headings, vocabulary
from introplan._tables.advice import doubt
from introplan._tables.cell_lists import fold, folded, spaced_codes, split_list
from introplan._tables.cell_words import is_entry, is_placeholder, is_sign, rank_in, tick
from introplan._tables.cells import Cells
from introplan._tables.numbers import is_number
from introplan._tables.options import ReadOptions
from introplan._tables.person_columns import holds_times, is_row_label, with_full_names
from introplan._tables.table import Table, first_full_row, table_under
from introplan._tables.vocabulary import Topic, asks_for_people, names_person, says

NUMBER_THEM = "For more choices, use headings Choice 1, Choice 2 etc."

_FEW = 0.3  # the share of those named who must have a row of their own, in one pool
_MOST_COLUMNS = 2000  # a wider table is a matrix


class Group(NamedTuple):
    """Columns that answer one question."""

    kind: Literal["numbered", "list", "grid"]
    question: str
    columns: list[int]
    options: Sequence[str] = ()  # of a grid: whom each column is about

    @property
    def is_ranked(self) -> bool:
        if self.kind == "numbered":
            return vocabulary.is_ranked_series(self.question)
        return says(self.question, Topic.IN_ORDER)


class WishColumns(NamedTuple):
    table: Table
    chooser: int  # the column that says whose row it is
    groups: list[Group]  # all of one kind
    sure: bool = True

    @property
    def columns(self) -> list[int]:
        return [column for group in self.groups for column in group.columns]


def names_wishes(row: Sequence[str]) -> bool:
    """Whether a row is plainly the header of a sheet of wishes."""
    return any(map(asks_for_people, headings.column_groups(tuple(row))))


def find_wishes(cells: Cells, options: ReadOptions) -> WishColumns | None:
    """The wishes in these cells, if the options say that there are some or the header does."""
    if options.format == "choices":
        return _stated(cells, options)
    is_other = options.format or options.header is False or options.names_columns
    if is_other or len(cells) < 2 or cells.width[0] > _MOST_COLUMNS:
        return None
    with notices.silenced() as held:
        try:
            table = _table(cells, options)
        except InputError:  # the reader of pair tables explains it
            return None
        found = _best(with_full_names(table)) if table else None
    notices.repeat(held if found else ())
    return found


def _stated(cells: Cells, options: ReadOptions) -> WishColumns:
    with notices.silenced() as held:
        table = _table(cells, options) if len(cells) and options.header is not False else None
    if table and any(map(names_person, table.header)):
        notices.repeat(held)
    else:
        table = pair_table(cells, options, ragged=True)
    if options.a_column is None:
        table = with_full_names(table)
    chooser = chosen_column(table, "a_column")
    if chooser is not None and (column := chosen_column(table, "b_column")) is not None:
        groups = [group for group in _groups(table, stated=True) if column in group.columns][:1]
        alone = Group("list", table.header[column], [column])
        return WishColumns(table, chooser, groups or [alone])
    if found := _best(table, stated=True):
        return WishColumns(table, found.chooser if chooser is None else chooser, found.groups)
    # A person, and then whom they want.
    free = [at for at in range(len(table.header)) if not is_row_label(table, at)] or [0]
    chooser = free[0] if chooser is None else chooser
    columns = [at for at in free if at != chooser]
    named = [at for at in columns if _holds_names(table, [at], numbers_ok=False)]
    if named and not any(is_number(cell) for at in named for cell in table.sample(at)):
        # Beside names, a full column of numbers or of yes and no answers some other question.
        full = (at for at in columns if at not in named and table.filled(at).all())
        for at in [at for at in full if len(table) > 1 and all(map(is_entry, table.sample(at)))]:
            cause = f"{table.title(at)} seems to name nobody, and was not used."
            doubt("unused-column", table.source, cause, NUMBER_THEM)
            columns.remove(at)
    return WishColumns(table, chooser, [Group("list", "", columns)])


def _table(cells: Cells, options: ReadOptions) -> Table | None:
    """None where the first row is like the next, and so is no header."""
    top = cells.top(headings.HEADER_SEARCH_ROWS)
    if top[1:] and headings.rows_of_headings(top[:3]):
        from introplan._people.setup import Setup
        from introplan._people.sheets.headers import form_of

        form = form_of(cells, options, Setup())
        in_words = form.questions and form.questions[0][:1].isalpha()  # under codes such as Q2_1
        return replace(form.table, header=form.questions) if in_words else form.table
    if cells.named:
        return table_under(cells, 0, options)
    first = first_full_row(cells)
    row = next((at for at, texts in enumerate(top) if names_wishes(texts)), first)
    stems = [set(headings.numbered_groups(texts)) for texts in top[row : row + 2]]
    repeats = len(stems) < 2 or bool(stems[0] & stems[1])
    if row != first and (repeats or cells.width[first] >= cells.width[row] > 2):
        row, repeats = first, False
    if repeats and not any(map(names_person, top[row])):
        return None
    return table_under(cells, row, options)


def _best(table: Table, *, stated: bool = False) -> WishColumns | None:
    couple = None if stated else vocabulary.telling_id_columns(table.header)
    found = []
    for group in _groups(table, stated=stated, couple=couple):
        named = _named(table, group)
        if (chooser := _chooser(table, group, named)) is None:
            continue
        one_pool = _have_rows(named, table, chooser)
        if stated or _is_likely(table, group, chooser, one_pool, couple):
            merit = one_pool, asks_for_people(group.question), group.kind != "list"
            found.append(((*merit, group.kind, chooser), group))
    if not found:
        return None
    best, group = max(found, key=lambda entry: entry[0][:3])
    one_pool, asks, _, kind, chooser = best
    is_plain = asks and (one_pool or kind == "numbered")
    # A form asks each side its own question, so the groups that are as good count too.
    groups = [other for merit, other in found if merit == best] if is_plain else [group]
    sure = len(groups) == 1 and (is_plain or (asks and group.is_ranked))
    return WishColumns(table, chooser, groups, sure)


def _groups(table: Table, *, stated: bool, couple: tuple[int, int] | None = None) -> list[Group]:
    header = table.header
    under: dict[str, list[int]] = {}  # a form may ask each side the same questions
    for at, heading in enumerate(header):
        under.setdefault(heading, []).append(at)
    groups = [
        Group("numbered", stem, columns)
        for stem, first in headings.numbered_groups(header).items()
        for columns in map(list, zip(*(under[header[at]] for at in first), strict=False))
        if _holds_names(table, columns, numbers_ok=stated or _asks(stem))
        or (says(stem, Topic.THINGS) and _never_repeat(table, columns))
    ]
    if couple:  # such a table is a list of pairs, unless the couple is itself a group
        return [group for group in groups if set(couple) <= set(group.columns)]
    asked = headings.bracketed_groups(header) or _questions_by_name(table)
    grids = [Group("grid", text, list(own), list(own.values())) for text, own in asked.items()]
    grids += _grid_of_bare_names(table)
    groups += [grid for grid in grids if _holds_entries(table, grid)]
    taken = {column for group in groups for column in group.columns}
    groups += [
        Group("list", heading, [column])
        for column, heading in enumerate(header)
        if column not in taken and _asks(heading) and not names_person(heading)
        if _holds_names(table, [column], numbers_ok=False) or _lists_numbers(table, column)
        if not holds_times(table, column)
    ]
    return [g for g in groups if not says(g.question, Topic.AVOIDING, Topic.EXPLAINING)]


def _questions_by_name(table: Table) -> dict[str, dict[int, str]]:
    """As `bracketed_groups`, for a question about each person, such as "See Ida again?"."""
    asking = {at: heading for at, heading in enumerate(table.header) if asks_for_people(heading)}
    who = (at for at, heading in enumerate(table.header) if asking and names_person(heading) > 2)
    names = {f" {name}" for at in who for name in table.sample(at) if name[1:2].isalpha()}
    frames = Counter(own.partition(n)[::2] for own in asking.values() for n in names if n in own)
    for before, after in (frame for frame, times in frames.most_common(1) if times > 1):
        fits = re.compile(f"{re.escape(before)} (.+){re.escape(after)}").fullmatch
        return {before + after: {at: own[1] for at in asking if (own := fits(asking[at]))}}
    return {}


def _grid_of_bare_names(table: Table) -> list[Group]:
    """Options as plain headings, as in Microsoft Forms, after more than one column of who."""
    header = table.header
    who = [at for at, heading in enumerate(header) if names_person(heading)]
    if len(who) < 2 and not any(holds_times(table, at) for at in range(len(header))):
        return []
    columns = [
        at
        for at, heading in enumerate(header)
        if at not in who and not is_row_label(table, at) and not heading.endswith(("?", "]"))
        if all(is_entry(cell) or cell == heading for cell in table.sample(at))
    ]
    filled = list(filter(table.sample, columns))
    people = {fold(cell) for at in who for cell in table.sample(at)}
    if len(known := [at for at in columns if fold(header[at]) in people]) > 1:
        # Whoever did not answer has a column too, among the others.
        first, last = known[0], known[-1]
        while first - 1 in filled:
            first -= 1
        while last + 1 in filled:
            last += 1
        columns = [at for at in columns if first <= at <= last]
    else:
        rows = list(map(list, zip(*map(table.take(slice(60)).text, filled), strict=True)))
        cells = {cell for row in rows for cell in row} - {"0", "1", *header}
        are_marks = all(is_sign(cell) or rank_in(cell) for cell in cells)
        # Other numbers may be ids and weights, unless they stand under Topic 1, Topic 2 and so on.
        scored = (own for own in vocabulary.numbered_things(header) if set(own) <= set(columns))
        columns = filled if are_marks or are_rankings(rows, len(filled)) else next(scored, [])
    return [Group("grid", "", columns, [header[at] for at in columns])] if columns[1:] else []


def _holds_names(table: Table, columns: list[int], *, numbers_ok: bool) -> bool:
    cells = [cell for column in columns[:20] for cell in table.sample(column)]
    cells = [cell for cell in cells if not is_placeholder(cell)]
    if numbers_ok and all(map(str.isdecimal, cells)):
        return len(set(cells) - {"0", "1"}) > 0
    if numbers_ok and all(len(cell) == 1 and cell.isalpha() for cell in cells):
        return not all(map(is_entry, cells))  # beside Z, X and Y are no ticks
    names = [cell for cell in cells if not is_entry(cell)]
    if numbers_ok and (4 * len(names) > len(cells) or re.search(r"\d", "".join(names))):
        # Some codes may be numbers, and others not. One stray word among scores is no code.
        cells = [cell for cell in cells if not cell.isdecimal() or cell in ("0", "1")]
    return 2 * len(names) > len(cells)


def _never_repeat(table: Table, columns: list[int]) -> bool:
    """Whether rows number their choices. With n values, at least 1 in n scores would be equal."""
    rows = [[*filter(None, row)] for row in zip(*map(table.head().text, columns), strict=True)]
    texts, are_equal = set().union(*rows), [a == b for row in rows for a, b in combinations(row, 2)]
    are_ids = len(texts) > len(columns) and "0" not in texts and all(map(str.isdecimal, texts))
    return are_ids and len(are_equal) / len(texts) > 4 * (1 + sum(are_equal))


def _has_lists(table: Table, column: int) -> bool:
    return any(split_list(cell)[1:] or spaced_codes(cell) for cell in table.sample(column))


def _lists_numbers(table: Table, column: int) -> bool:
    """As the numbers on people's badges are listed."""
    pieces = (p for cell in table.sample(column) for p in spaced_codes(cell) or split_list(cell))
    return all(piece.lstrip("#").isdecimal() for piece in pieces) and _has_lists(table, column)


def _holds_entries(table: Table, grid: Group) -> bool:
    fits = [
        is_entry(cell) or cell == option
        for column, option in list(zip(grid.columns, grid.options, strict=True))[:60]
        for cell in table.sample(column)
    ]
    # Any other word in a grid of people is an error, which names it.
    return 2 * sum(fits) > len(fits) or (bool(fits) and asks_for_people(grid.question))


def _named(table: Table, group: Group) -> set[str]:
    """A sample of those who are named, folded."""
    if group.kind == "grid":
        return set(map(fold, group.options))
    cells = (cell for column in group.columns[:20] for cell in table.sample(column))
    names = cells if group.kind == "numbered" else (p for c in cells for p in split_list(c))
    return {fold(name) for name in names if not is_placeholder(name)}


def _have_rows(named: set[str], table: Table, column: int) -> bool:
    """Whether enough of those who are named stand in this column, as they do in one pool."""
    own = folded(table.take(slice(50_000)).text(column))
    return len(named.intersection(own)) >= _FEW * max(len(named), 1)


def _chooser(table: Table, group: Group, named: set[str]) -> int | None:
    """The column that holds those who are named; or else the one that best tells people apart."""
    others = [at for at in range(len(table.header)) if at not in group.columns][:100]
    is_form = any(holds_times(table, column) for column in others)
    merit, codes = {}, table.cells.column
    for column in others:
        cells = table.sample(column)
        are_marks = all(tick(cell) is not None and len(cell) > 1 for cell in cells)
        is_sparse = 2 * len(cells) <= len(table.head())
        if is_sparse or are_marks or (is_form and is_row_label(table, column)):
            continue
        strength, distinct = names_person(table.header[column]), len(set(map(fold, cells)))
        is_person = (strength > 0 and 2 * distinct > len(cells)) or distinct == len(cells)
        may_ask = strength > 0 or column < group.columns[0]  # a later one may hold more choices
        is_named = is_person and may_ask and _have_rows(named, table, column)
        if is_named and all(map(is_number, cells)):  # people and projects may both count from 1
            is_named = not any((codes(column) == codes(at)).any() for at in group.columns[:20])
        # Two people may share a name, and are then told apart by their emails.
        merit[column] = (is_named, strength > 0 and is_person, distinct * (strength > 1), strength)
    return max(merit, key=merit.__getitem__, default=None)


def _is_likely(
    table: Table, group: Group, chooser: int, one_pool: bool, couple: tuple[int, int] | None
) -> bool:
    """Whether these are wishes, and not the other columns of a pair table or a plain grid."""
    header, (kind, question, columns, _) = table.header, group
    strength = names_person(header[chooser])
    is_bare = kind == "numbered" and not question and (not couple or len(columns) > 2)
    if is_bare and strength > 1 and chooser < columns[0]:
        return True  # Name, 1, 2; or Name, First, Second, Third. First and Second may be a pair.
    if couple:  # Name, Friend 1, Friend 2; but not Team, Player 1, Player 2
        is_about_people = one_pool or says(question, Topic.COMPANIONS)
        return chooser < couple[0] and strength > 1 and is_about_people
    if (kind != "list" and asks_for_people(question)) or (kind == "grid" and one_pool):
        return True
    rest = [at for at in range(len(header[:100])) if at != chooser and not is_row_label(table, at)]
    before = [at for at in rest if at < columns[0] and at not in columns]
    others = [at for at in before if not vocabulary.names_same_person(header[at], header[chooser])]
    if kind == "list" and one_pool:  # an earlier list of wishes is no column of partners
        others = [at for at in others if not (_asks(header[at]) and _has_lists(table, at))]
    partners = next(filter(None, map(table.sample, others)), [])
    if kind == "grid":
        is_plain_grid = len(header) == len(columns) + 1 and chooser == 0
        are_scores = says(header[columns[0]], Topic.THINGS) and all(map(is_number, partners))
        return not is_plain_grid and strength > 0 and (not partners or are_scores)
    if kind == "list":
        is_first = chooser < min([columns[0], *rest])
        if not (strength or is_first) or (not one_pool and says(question, Topic.CIRCUMSTANCES)):
            return False
        is_form = strength and any(map(vocabulary.is_response_time, header))
        if is_form and says(question, Topic.RANKING) and _has_lists(table, columns[0]):
            return True  # whatever else the form asked before
    if partners:
        return one_pool and not _have_rows(set(map(fold, partners)), table, chooser)
    if kind == "numbered":
        return True
    cells = table.head().text(columns[0])
    if not one_pool and all(map(is_number, filter(None, cells))):
        return False  # 2,5 is a number too
    return bool(before) or any(len(split_list(cell)) != 1 or spaced_codes(cell) for cell in cells)


def _asks(question: str) -> bool:
    return asks_for_people(question) or says(question, Topic.COMPANIONS)
