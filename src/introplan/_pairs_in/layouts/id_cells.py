"""The cells of a pair table's two id columns, some of which may be no one person's id."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from typing import Any, Self

import numpy as np

from introplan._pairs_in.listing import as_two_sides
from introplan._support.arrays import Ints
from introplan._support.counting import counted
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables.advice import both_columns, doubt, setting
from introplan._tables.cell_lists import split_list
from introplan._tables.cell_words import is_placeholder, is_timestamp, is_total, may_be_no_ids
from introplan._tables.cells import listed, merged, used
from introplan._tables.numbers import is_number
from introplan._tables.table import Table
from introplan._tables.vocabulary import Topic, says

_MOST_EXAMINED = 2000  # distinct cells
_RENAME = "If that is a person, give them another id."

# Placeholders that can also be a code, a surname or a user name.
_MAY_BE_IDS = {"na", "nan", "null", "nil", "none", "blank", "empty", "unknown", "nobody", "noone"}
_SUBTOTAL = re.compile(r".+ (?:Total|Count)|(?i:total:? \d+(?: \w+)?)")
_JOINED = re.compile(r" (?:&|and|or|\+|/|>) ")
_MAY_BE_LIST = re.compile(rf"[,;|\n]|{_JOINED.pattern}")
_WHOLE_WITH_DECIMALS = re.compile(r"\d+[.,]0+")
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*(?:[eE]-?\d+)?|\d+(?:[.,]\d+)? ?%")
_MEASUREMENTS: dict[str, Any] = {"timestamps": is_timestamp, "scores": _FRACTION.fullmatch}


@dataclass(frozen=True, eq=False)
class IdCells:
    table: Table
    columns: tuple[int, int]
    texts: list[str]
    ends: Ints  # for each row, two positions in `texts`

    @classmethod
    def of(cls, table: Table, a: int, b: int) -> Self:
        return cls(table, (a, b), *table.coded(a, b))

    @property
    def seem_exact(self) -> bool:
        """The header a,b suggests a program, whose odd ids are doubted but kept."""
        return self.table.header[:2] == ("a", "b")

    def without_repeated_header(self) -> Self:
        """Files that were joined end to end repeat their header."""
        table, columns, texts, ends = self.table, self.columns, self.texts, self.ends
        headings = [table.header[column] for column in columns]
        if table.options.header or not all(heading and heading in texts for heading in headings):
            return self
        names = list(map(texts.index, headings))
        again = (ends == names).all(axis=1)
        if not again.any() or again[0] or np.isin(ends[~again], names).any():
            return self
        if any(row != list(table.header) for row in table.take(again).cells.top(9)):
            return self
        place = table.place(int(again.argmax()))
        way_out = setting("If it is a pair, give {}.", "header", True)
        doubt("repeated-header", place, f"{place} repeats the header and was skipped.", way_out)
        return self._without(again)

    def without_totals(self) -> Self:
        """Without rows such as ``Total,3``, whose other cell is empty or a number."""
        table, (a, b), texts, ends = self.table, self.columns, self.texts, self.ends
        words = self._where(_is_total)
        dropped: list[int] = []
        suspects = np.flatnonzero(np.isin(ends, words).any(axis=1)) if words else ()
        for at in suspects[:_MOST_EXAMINED]:
            column, other = (b, ends[at, 1]) if ends[at, 0] in words else (a, ends[at, 0])
            if is_number(texts[other]):  # among numbered people, only the last row is a sum
                is_sum = at == len(table) - 1 or not all(map(is_number, table.sample(column)[:-1]))
            else:
                is_sum = not texts[other] or other in words
            if is_sum:
                dropped.append(at)
        if not dropped:
            return self
        row = table.take(np.array(dropped[:1])).cells.row(0)
        more = f", with {counted(len(dropped) - 1, 'more row')} like it" * (len(dropped) > 1)
        cause = f"{listed(filter(None, row), 3)} was left out as a total{more}."
        doubt("skipped-total", table.place(dropped[0]), cause, _RENAME)
        return self._without(dropped)

    def without_placeholders(self) -> Self:
        """Whoever stands only beside a placeholder stays, as a person without a pair."""
        table, people, ends = self.table, self.texts, self.ends
        if not (found := self._where(is_placeholder)):
            return self
        is_person = np.ones(len(people), np.bool_)
        is_person[found] = False
        kept = is_person[ends[:, 0]] & is_person[ends[:, 1]]
        place, words = table.place(int(kept.argmin())), listed(people[at] for at in found)
        rows = counted(int((~kept).sum()), "row")
        if self.seem_exact or all(people[at].casefold() in _MAY_BE_IDS for at in found):
            cause = f"{words} may stand for nobody, but was read as a person in {rows}."
            doubt("placeholder", place, cause, "If it stands for nobody, remove those rows.")
            return self
        cause = f"left out {rows} with {words}, as standing for nobody."
        doubt("placeholder", place, cause, _RENAME)
        others = [id_ for id_, real in zip(people, is_person.tolist(), strict=True) if real]
        ends = (np.cumsum(is_person, dtype=np.int32) - 1)[ends[kept]]
        return replace(self, table=table.take(kept), texts=others, ends=ends)

    def without_zero_decimals(self) -> Self:
        """A spreadsheet may write 7 as 7.0 throughout one column, and not in the other."""
        table, people, ends = self.table, self.texts, self.ends
        for side, column in enumerate(self.columns):
            if not len(ends) or not _WHOLE_WITH_DECIMALS.fullmatch(people[ends[0, side]]):
                continue
            own, other = used(people, ends[:, side])[0], used(people, ends[:, 1 - side])[0]
            if all(map(_WHOLE_WITH_DECIMALS.fullmatch, own)) and all(map(str.isdecimal, other)):
                cause = f"every id in {table.title(column)} ends in a zero decimal, as {own[0]!r}"
                cause += " does, and was read without it."
                doubt("decimal-ids", table.source, cause, *as_two_sides())
                people, ends = merged([re.split("[.,]", id_)[0] for id_ in people], ends)
                return replace(self, texts=people, ends=ends)
        return self

    def hold_lists(self) -> bool:
        """Whether to read the second column as lists. A possible list in either is doubted."""
        table, (a, b), is_exact = self.table, self.columns, self.seem_exact
        for column, other in ((b, a), (a, b)) if _MAY_BE_LIST.search("\t".join(self.texts)) else ():
            (own, codes), others = table.coded(column), table.coded(other)[0]
            lists, known = _lists(own, others, are_titles=says(table.header[column], Topic.THINGS))
            cut = {cell: parts for cell, parts in lists.items() if len(parts) > 1}
            named = {part for parts in cut.values() for part in parts}
            if not lists or (is_exact and known.isdisjoint(named)):
                continue
            row_each = len(others) == len(table) or 2 * len(named & known) > len(named)
            # Where every cell has one comma, Lee, Ann may be one name even if Ann is known.
            may_be_inverted = all(id_.count(",") == 1 for id_ in own if id_)
            is_convincing = (
                (named <= known if may_be_inverted else not known.isdisjoint(named))
                or any(len(parts) > 2 or "," not in cell for cell, parts in cut.items())
                or table.header[column].casefold().endswith("s")
            )
            split = bool(cut) and row_each and is_convincing and column == b and not is_exact
            row = int((codes == own.index(next(iter(lists)))).argmax())
            _doubt_lists(list(lists), table.place(row), split=split, can_split=column == b)
            return split
        return False

    def doubt_measurements(self) -> None:
        """Say so if a column of people holds times or chances."""
        for column, (what, fits) in product(self.columns, _MEASUREMENTS.items()):
            cells = self.table.sample(column)
            if 2 * len(found := list(filter(fits, cells))) > len(cells):
                cause = f"{self.table.title(column)} holds {what}, such as {found[0]!r}, but was"
                way_out = setting(f"{both_columns()} name the columns of people.", "a_column")
                doubt("guessed-columns", self.table.source, f"{cause} read as people.", way_out)

    @cached_property
    def _odd(self) -> set[str]:
        return may_be_no_ids(self.texts)

    def _where(self, fits: Callable[[str], bool]) -> list[int]:
        found = set(filter(fits, self._odd))
        return [at for at, text in enumerate(self.texts) if text in found] if found else []

    def _without(self, rows: Any) -> Self:
        return self.of(self.table.take(np.delete(np.arange(len(self.ends)), rows)), *self.columns)


def _is_total(text: str) -> bool:
    return is_total(text) or (len(text) < 100 and _SUBTOTAL.fullmatch(text) is not None)


def _lists(
    own: list[str], others: list[str], are_titles: bool
) -> tuple[dict[str, list[str]], set[str]]:
    """The parts of each cell that seems to be a list, and the ids that stand alone.

    A cell is a list if its pieces look like those ids, unlike ``Lee, Jo``.
    """
    alone = [[id_ for id_ in ids if id_ and not _MAY_BE_LIST.search(id_)] for ids in (own, others)]
    known = {*alone[0], *alone[1]}
    models = alone[0] if len(alone[0]) > 1 else alone[0] + alone[1]
    lengths = Counter(len(id_.split()) for id_ in models[:_MOST_EXAMINED])
    usual = max(lengths, key=lambda words: (lengths[words], words), default=0)
    surname_first = 2 * sum(id_.count(",") == 1 for id_ in others) > len(others)
    found = {}
    for cell in islice((id_ for id_ in own if id_ and id_ not in known), _MOST_EXAMINED):
        parts = split_list(cell)
        pieces = parts if are_titles else [p for part in parts for p in _JOINED.split(part)]
        strangers = [piece for piece in pieces if piece not in known]
        is_one = is_number(cell) or (surname_first and cell.count(",") == len(pieces) - 1 == 1)
        is_prose = cell[0].isupper() and any(piece[:1].islower() for piece in strangers)
        are_like_ids = all("@" in piece or len(piece.split()) == usual for piece in strangers)
        if len(set(pieces)) > 1 and are_like_ids and not is_one and not is_prose:
            found[cell] = parts
    return found, known


def _doubt_lists(cells: list[str], place: Place, *, split: bool, can_split: bool) -> None:
    reading = "was read as several people"
    way_out = setting("If it is one, give {}.", "format", "table")
    if not split:
        reading = "may be several people, but was read as one"
        advice = "If it is several, write a row each"
        flag = f" or give {option('format', 'choices')}" * can_split
        way_out = Remedy(f"{advice}{flag}.", f"{advice}.")
    more = f" ({len(cells):,} cells are like it)" if cells[1:] else ""
    answers = (("choices", "Several people"), ("table", "One person"))[:: 1 if split else -1]
    question = Question("format", f"Who is {cells[0]!r:.60}?", answers) if can_split else None
    doubt("list-in-cell", place, f"{cells[0]!r:.80}{more} {reading}.", way_out, question)
