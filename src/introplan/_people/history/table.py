"""A history as rows: who took part, what came of it, and when."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from introplan._people.dates import readings, settled
from introplan._support.arrays import Flags, Ints
from introplan._support.counting import counted
from introplan._support.errors import suggestion
from introplan._support.option_names import option
from introplan._tables.advice import doubt, note, refusal, warn
from introplan._tables.cell_words import is_placeholder, tick
from introplan._tables.cells import listed, used
from introplan._tables.headings import words_of
from introplan._tables.table import Table
from introplan._tables.vocabulary import Topic, says

OUTCOMES = ("sent", "declined", "matched", "met", "ended")
MOST_COLUMNS = 100  # that are searched for people, dates and outcomes
_MOST_ROWS = 1000  # that are searched for outcomes under another heading

Meanings = Mapping[str, str] | None
Coded = tuple[list[str], Ints]  # the distinct texts, and each row's position among them


@dataclass(frozen=True, eq=False)
class HistoryTable:
    """Only the rows that have an outcome. A list of past pairs has `met` in each.

    The work in Python is done once for each distinct cell, so a history may have millions of rows.
    """

    table: Table
    groups: list[list[str]]  # the people in each distinct cell, as written
    cells: Ints  # shape (rows, columns of people), positions in `groups`
    said: Coded  # the outcomes
    dated: Coded | int  # the dates, or their column, which is read only if they are needed

    @classmethod
    def of(cls, table: Table, people: list[list[str]], said: Coded, dated: Coded | int) -> Self:
        return cls(table, people, np.arange(len(people))[:, None], said, dated)

    @property
    def sizes(self) -> Ints:
        """The number of people in each row."""
        sizes: Ints = np.array(list(map(len, self.groups)), np.int32)[self.cells].sum(axis=1)
        return sizes

    @property
    def people(self) -> list[list[str]]:
        return [[name for at in row for name in self.groups[at]] for row in self.cells.tolist()]

    @cached_property
    def dates(self) -> Coded:
        """As written; empty if the row has none."""
        return coded(self.table, self.dated) if isinstance(self.dated, int) else self.dated

    def since(self, first_day: date) -> Self:
        """Without the `met` rows from before that day."""
        table, (texts, codes), days = self.table, self.dates, settled(self.dates[0])
        is_met = np.array([word == "met" for word in self.said[0]], np.bool_)[self.said[1]]
        is_old, is_undated = np.zeros((2, len(texts)), np.bool_)
        distinct, first = np.unique(codes[is_met], return_index=True)
        for row, at in sorted(zip(np.flatnonzero(is_met)[first], distinct.tolist(), strict=True)):
            (one, other), text = days[at], texts[at]
            if one is None or other is None:
                if text and not is_placeholder(text):
                    cause = f"{listed([text])} is not a date with a year."
                    way_out = "Write it as year-month-day, like 2026-03-01."
                    raise refusal("bad-date", table.place(row), cause, way_out)
                is_undated[at] = True
            elif (one < first_day) != (other < first_day):
                cause = f"{text!r} may mean {one} or {other}, and only one is before {first_day}."
                way_out = "Write the dates as year-month-day."
                raise refusal("unclear-date", table.place(row), cause, way_out)
            else:
                is_old[at] = one < first_day
        if len(undated := np.flatnonzero(is_met & is_undated[codes])):
            cause = f"this meeting has no date, so {option('since')} does not forget it"
            cause += f" ({counted(len(undated), 'row')} in all)."
            warn("undated-meeting", table.place(undated[0]), cause, "Add a column date.")
        if (forgotten := is_met & is_old[codes]).any():
            count = counted(int(forgotten.sum()), "meeting")
            note("forgotten-meetings", table.source, f"forgot {count} from before {first_day}.")
        return self.take(~forgotten)

    def take(self, rows: Flags) -> Self:
        if rows.all():
            return self
        dated = self.dated
        dated = dated if isinstance(dated, int) else used(dated[0], dated[1][rows])
        said = self.said[0], self.said[1][rows]
        return type(self)(self.table.take(rows), self.groups, self.cells[rows], said, dated)


def coded(table: Table, column: int) -> Coded:
    texts, codes = table.coded(column)
    return texts, codes.ravel()


def throughout(text: str, rows: int) -> Coded:
    return [text], np.zeros(rows, np.int8)


def column_of_outcomes(table: Table) -> int | None:
    for column in range(min(len(table.header), MOST_COLUMNS)):
        words = [text.lower() for text in table.take(slice(_MOST_ROWS)).text(column) if text]
        if 2 * sum(word in OUTCOMES for word in words) > len(words):
            return column
    return None


def _all_met(table: Table) -> tuple[Table, Coded]:
    """Taking `matched` for `met` would introduce people who have no place left."""
    if (column := column_of_outcomes(table)) is not None:
        cause = f"{table.source} has no column 'outcome', but {table.title(column)} holds outcomes."
        raise refusal("misnamed-outcome", table.source, cause, "Name it outcome.")
    for column, heading in enumerate(table.header[:MOST_COLUMNS]):  # "Did they meet?"
        if says(heading, Topic.TOOK_PLACE) and set(map(tick, table.coded(column)[0])) == {
            True,
            False,
        }:
            cause = f"{table.title(column)} holds yes and no, and was not used."
            way_out = "Name it outcome, write met where they met, and empty its other cells."
            doubt("unused-column", table.source, cause, way_out)
    return table, throughout("met", len(table))


def with_outcomes(table: Table, column: int | None, meanings: Meanings) -> tuple[Table, Coded]:
    """The rows that have one, and their outcomes."""
    if column is None:
        return _all_met(table)
    filled = table.filled(column)
    if len(table) and not filled.any():
        cause = f"{table.title(column)} is empty, so nothing counts as sent."
        doubt("no-outcomes", table.source, cause, "Fill in sent, declined, matched or met.")
    table = table if filled.all() else table.take(filled)
    if meanings is None:
        return table, (list(OUTCOMES), outcome_codes(table, column))
    texts, codes = coded(table, column)
    words = [meanings.get(t, t.lower() if t.lower() in OUTCOMES else t) for t in texts]
    return table, (words, codes)


def outcome_codes(table: Table, column: int) -> Ints:
    """For each row its position in `OUTCOMES`, and -1 for an empty cell."""
    texts, codes = coded(table, column)
    number_of = {word: at for at, word in enumerate(("", *OUTCOMES), -1)}
    found = np.array([number_of.get(text.lower(), -2) for text in texts], np.int8)[codes]
    if (unknown := found < -1).any():
        text = texts[codes[row := int(unknown.argmax())]]
        # "not sent" and "unmatched" are spelt much like the opposite of what they mean.
        hint = "" if text.lower().startswith(("no", "un")) else suggestion(text[:60], OUTCOMES)
        cause = f"the outcome {listed([text])} is unknown.{hint}"
        way_out = "Write sent, declined, matched, met or ended, or leave it empty if the"
        way_out += " introduction was not sent."
        raise refusal("unknown-outcome", table.place(row), cause, way_out)
    return found


def date_column(table: Table, taken: set[int | None]) -> int | None:
    def likelihood(column: int) -> tuple[bool, bool, bool]:
        is_named = says(heading := table.header[column], Topic.DATES)
        texts = (text for text in table.sample(column) if is_named or not text.isdecimal())
        return any(any(readings(text)) for text in texts), "date" in words_of(heading), is_named

    free = [at for at in range(min(len(table.header), MOST_COLUMNS)) if at not in taken]
    best = max(free, key=likelihood, default=None)
    return best if best is not None and any(likelihood(best)[:2]) else None
