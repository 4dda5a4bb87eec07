"""What each column of a pair table is for. Files and frames share this."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from introplan._model.market import UNLIMITED
from introplan._model.pair_list import PairList
from introplan._pairs_in.layouts import verdicts
from introplan._pairs_in.layouts.grid import tell_of_degrees
from introplan._pairs_in.layouts.pair_header import MAKE_PAIRS_FIRST, chosen_column
from introplan._pairs_in.listing import as_two_sides
from introplan._support.arrays import Floats, Ints
from introplan._support.option_names import option
from introplan._tables import limits, vocabulary
from introplan._tables.advice import both_columns, by_hand_or, doubt, refusal, setting, warn
from introplan._tables.cell_words import are_addresses, rank_in
from introplan._tables.cells import listed
from introplan._tables.headings import name_key
from introplan._tables.numbers import is_number
from introplan._tables.options import ReadOptions
from introplan._tables.person_columns import holds_times, is_row_label
from introplan._tables.table import SAMPLE_ROWS, Table
from introplan._tables.typed.columns import Columns

_CONNECTORS = {"-", "--", "->", "<->", "&", "+", "and", "\u2013", "\u2192", "\u2194"}  # Ann & Bo
_THREE_NUMBERS = re.compile(r"\d{1,11}\0\d{1,11}\0\d{1,11}")


class PairColumns(NamedTuple):
    a: int
    b: int
    accept: int | None
    weight: int | None  # under `values="rank"`, the ranks
    sides: int | None  # an export's column two_sided, which says that the sides share ids
    reasons: int | None
    spare: list[int]
    ranks: list[int | None]  # given by a and by b; they are reported, and weigh nothing

    def options(self, table: Table) -> ReadOptions:
        return table.options if self.sides is None else replace(table.options, two_sided=True)

    def wanted_rows(self, table: Table) -> Table:
        """Without the rows that a conflict or a no rules out."""
        ids, sided = (self.a, self.b), replace(table, options=self.options(table))
        kept = verdicts.without_conflicts(sided, ids, self.spare)
        if self.weight is not None:
            kept = verdicts.without_noes(kept, ids, self.weight)
        return replace(table, rows=kept.rows)

    def numbers(self, table: Table) -> tuple[Floats | None, Floats | None]:
        """Each row's accept and weight."""
        chances = None if self.accept is None else table.numbers(self.accept, low=0, high=1)
        if self.weight is None:
            return chances, None
        if table.options.values == "rank":
            if any(map(rank_in, table.sample(self.weight))):  # 1st, 2nd
                texts, at = table.coded(self.weight)
                if None not in (ranks := list(map(rank_in, texts))):
                    return chances, np.array(ranks, np.float64)[at.ravel()]
        elif (weights := verdicts.worded_weights(table, self.weight)) is not None:
            tell_of_degrees(table.source, table.coded(self.weight)[0])
            return chances, weights
        return chances, table.numbers(self.weight, low=0, high=limits.WEIGHT)

    def pairs(self, table: Table, people: Sequence[Hashable], ends: Ints) -> PairList:
        rows, pairs = table.rows, PairList.of(people, ends, *self.numbers(table))
        if self.weight is not None and len(table) and np.isnan(pairs.weight).all():
            cause = f"{table.title(self.weight)} is empty, so every pair counts alike."
            warn("missing-score", table.source, cause, "Fill it in, or remove it.")
        if self.reasons is not None:
            reasons = zip(table.lines.tolist(), table.text(self.reasons), strict=True)
            pairs = replace(pairs, reasons=dict(reasons))
        if self.ranks != [None, None]:
            rank = np.zeros((len(table), 2), np.int32)
            for end, column in enumerate(self.ranks):
                if column is not None:
                    rank[:, end] = np.nan_to_num(table.numbers(column, low=1, high=UNLIMITED))
            pairs = replace(pairs, rank=rank)
        has_accept = self.accept is not None
        pairs = replace(pairs, source=table.source, unit=rows.unit, has_accept_column=has_accept)
        if not isinstance(rows, Columns):
            return replace(pairs, lines=rows.lines)
        lines, id_type = None if rows.kept is None else rows.lines, table.id_type(self.a, self.b)
        pairs = replace(pairs, lines=lines, parts=rows.store.parts)
        return replace(pairs, id_type=id_type, untrimmed_ids=rows.untrimmed or None)

    def doubt_shared_ids(self, table: Table, pairs: PairList) -> None:
        """Under headings such as mentor and mentee, one id in both may be two people."""
        names = table.header[self.a], table.header[self.b]
        if not self.options(table).two_sided and vocabulary.are_roles(*names):
            in_first = np.zeros(len(pairs.people), np.bool_)
            in_first[pairs.ends[:, 0]] = True
            if (shared := in_first[pairs.ends[:, 1]]).any():
                who = pairs.people[pairs.ends[shared.argmax(), 1]]
                cause = f"{who!r} stands in both {table.title(self.a)} and {table.title(self.b)},"
                cause += " and was read as one person."
                doubt("unclear-sides", table.source, cause, *as_two_sides())


def pair_columns(table: Table) -> PairColumns:
    accept = chosen_column(table, "accept_column", vocabulary.ACCEPT)
    weight = _weight_column(table)
    a, b = _id_columns(table, {accept, weight})
    if (accept, weight) == (None, None):
        weight = _worded_bids(table, (a, b))
    sides, reasons = table.find("two_sided"), table.find("reasons")
    if sides is not None and {text.casefold() for text in table.coded(sides)[0]} - {""} != {"yes"}:
        sides = None
    taken = (a, b, accept, weight, sides, None if reasons in (a, b) else reasons)
    # `introplan pairs` writes the rank that a gave b, and the one that b gave a.
    is_ours = (a, b) == (0, 1) and table.header[:2] == ("a", "b") and "weight" in table.header
    free = {heading: at for at, heading in enumerate(table.header) if is_ours and at not in taken}
    ranks = list(map(free.get, vocabulary.RANKS_BY))
    spare = [at for at in range(len(table.header)) if at not in (*taken, *ranks)]
    return PairColumns(*taken, spare, ranks)


def _weight_column(table: Table) -> int | None:
    options = table.options
    if options.values == "rank" and options.weight_column is None:
        ranks = (at for at, h in enumerate(table.header) if at > 1 and vocabulary.names_ranks(h))
        if (column := next(ranks, None)) is not None:
            return column
    column = chosen_column(table, "weight_column", vocabulary.WEIGHT)
    if (
        column is not None
        and options.values is None
        and vocabulary.names_ranks(table.header[column])
    ):
        cause = f"{table.title(column)} was read as weights, so that the highest counts most."
        advice = f"If 1 is the best, give {{}}; if not, {option('values', 'weight')}."
        doubt("guessed-values", table.source, cause, setting(advice, "values", "rank"))
    return column


def _worded_bids(table: Table, ids: tuple[int, int]) -> int | None:
    """The column ``bid``, if it says yes, maybe or no. Numbers there may be money, or ids."""
    bids = (at for at, heading in enumerate(table.header) if name_key(heading) == "bid")
    column = next((at for at in bids if at not in ids), None)
    if column is None or table.options.values is not None:
        return None
    if {text.casefold() for text in table.sample(column)} <= {"true", "false"}:
        return None  # a program's flag, such as whether a bid was made
    weights = verdicts.worded_weights(table, column)
    return column if weights is not None and (weights != 1).any() else None


def _id_columns(table: Table, taken: set[int | None]) -> tuple[int, int]:
    a, b = chosen_column(table, "a_column"), chosen_column(table, "b_column")
    both = both_columns()
    if a is not None and b is not None:
        if a == b:
            raise refusal("bad-option", None, f"{both} are the same column.", "Name two.")
        return a, b
    if vocabulary.is_by_position(table.header) and "chance" in table.header:
        cause = f"{table.source} holds a plan's lists by position, and not a table of pairs."
        way_out = setting("Give it as {}, or give the plan's own table or JSON here.", "history")
        raise refusal("not-pairs", table.source, cause, way_out)
    if known := vocabulary.id_columns(table.header):
        return table.require(table.header[known[0]]), table.require(table.header[known[1]])

    free = _filled([at for at in range(min(len(table.header), 100)) if at not in taken], table)
    guess = ""
    if len(free) > 2 and _CONNECTORS.issuperset(table.take(slice(100)).text(free[1]) or [""]):
        del free[1]
    elif len(free) > 2 and _is_relation(table, *free[:3]):
        guess = f", since {table.title(free.pop(1))} holds one word throughout, as in a SIF file"
    elif len(free) > 2 and not any(table.header) and _starts_with_clock(table):
        guess = f", since {table.title(free.pop(0))} looks like timestamps"
    while len(free) > 2 and (is_row_label(table, free[0]) or holds_times(table, free[1])):
        label = free.pop(0 if is_row_label(table, free[0]) else 1)
        guess = f", since {table.title(label)} holds timestamps" * (not any(table.header))
    if len(free) < 2:
        place = table.place(0) if len(table) else table.source
        row = f" in the row {listed(table.head().cells.row(0), 4)}" if len(table) else ""
        cause = f"a pair table needs two id columns, and finds {len(free)}{row}."
        advice = "Write one pair a row, such as Ann,Bo"
        way = f"{advice}." if table.is_typed else by_hand_or(advice, "separator")
        raise refusal("not-pairs", place, cause, way, MAKE_PAIRS_FIRST)
    a, b, *rest = _past_details(table, free)
    first, second = table.header[a], table.header[b]
    is_sign_up = vocabulary.names_person(first) and vocabulary.names_same_person(second, first)
    if guess or is_sign_up or (rest and any(table.header)):
        cause = f"the people were taken from {table.title(a)} and {table.title(b)}{guess}."
        ways = [setting(f"{both} name others.", "a_column")]
        if not guess:
            ways += [setting("{} reads a grid.", "format", "grid"), MAKE_PAIRS_FIRST]
        doubt("guessed-columns", table.source, cause, *ways)
    return a, b


def _past_details(table: Table, free: list[int]) -> list[int]:
    """In ``Paper, Title, Reviewer`` the title repeats with its paper, and so is no partner."""
    if not (free[2:] and vocabulary.describes(table.header[free[1]], table.header[free[0]])):
        return free
    cells = {at: table.head().text(at) for at in free}
    ids = cells[free[0]]
    others = [at for at in free if len(set(zip(ids, cells[at], strict=True))) > len(set(ids))]
    if not others or others[0] == free[1]:
        return free
    b = next((at for at in others if are_addresses(cells[at])), others[0])
    are_numbers = all(map(str.isdecimal, ids + cells[b]))  # member 1 is not paper 1
    return [free[1] if are_numbers else free[0], b, *others]


def _filled(free: list[int], table: Table) -> list[int]:
    """The columns that are not empty. In ``Ann,,0.5`` the empty one stays, as a missing partner."""
    if len(free) <= 2 or not (filled := [at for at in free if not table.is_empty(at)]):
        return free
    if len(filled) > 1 and free.index(filled[1]) > free.index(filled[0]) + 1:
        first, second = (table.sample(column) for column in filled[:2])
        are_ids = all(map(str.isdecimal, second if table.header[filled[1]] else first + second))
        if all(map(is_number, second)) and not are_ids:
            return free[free.index(filled[0]) :][:2]
    return filled


def _is_relation(table: Table, first: int, middle: int, last: int) -> bool:
    """Whether the middle column holds one verb throughout, as in ``Ann knows Bo``."""
    if any(table.header) or table.rows.separator not in ("\t", " "):
        return False
    words, ends = set(table.sample(middle)), table.sample(last)
    if len(words) != 1 or len(set(ends)) < 2:
        return False
    is_verb = min(words).islower() and re.sub("[-_]", "", min(words)).isalpha()
    return is_verb and is_number(ends[0]) == is_number(table.sample(first)[0])


def _starts_with_clock(table: Table) -> bool:
    """Whether each row is a time in seconds and then two people, as in a log of contacts."""
    top = [row[:3] for row in table.head().cells.top(SAMPLE_ROWS)]
    if len(top) < 3 or not all(_THREE_NUMBERS.fullmatch("\0".join(row)) for row in top):
        return False
    time, first, second = np.array([list(map(int, row)) for row in top]).T
    steps = np.diff(time)
    if (steps < 0).any() or (first == second).any() or not np.isin(first, second).any():
        return False
    is_unix_time = time[0] > 1e9 and time[-1] < 2e9 and first.max() < 1e8
    # Sensors report every few seconds, so their times lie on a lattice and the ids do not.
    on_lattice = np.count_nonzero(steps) > 8 and np.gcd.reduce(steps) >= 10
    return bool(is_unix_time or (on_lattice and np.gcd.reduce(np.diff(first)) == 1))
