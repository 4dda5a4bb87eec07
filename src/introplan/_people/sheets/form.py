"""One sheet under its headings, with the setup that names its columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from introplan._people.dates import oldest_first
from introplan._people.setup import Roles, Setup, Text
from introplan._people.sheets import fields
from introplan._people.sheets.fields import Field, Header
from introplan._support.arrays import Flags, Ints
from introplan._support.errors import InputError, suggestion
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, refusal
from introplan._tables.cell_lists import answer_key, fold
from introplan._tables.cell_words import is_timestamp, tick
from introplan._tables.cells import listed
from introplan._tables.headings import bracketed
from introplan._tables.table import Table
from introplan._tables.vocabulary import is_response_time

MOST_COLUMNS = 1_000  # about which anything is guessed
_RENAME = "Rename one of them. If they are parts of one list, number the headings from 1."
_EMPTY = "Empty one of them."


@dataclass(frozen=True, eq=False)
class Form:
    table: Table
    setup: Setup
    questions: Header = ()  # a second row of headings, such as the words under the code Q3
    # For a sheet that was given as values.
    roles: Roles | None = None
    keys: Sequence[str] | None = None  # by row of that sheet
    origin: Ints | None = None  # for each row here, its row there
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by key
    stated: Mapping[str, Field] = field(default_factory=dict)  # by name, whatever their headings

    @property
    def wording(self) -> Header:
        """The headings that say most."""
        is_coded = sum(map(len, self.questions)) > sum(map(len, self.table.header))
        return self.questions if is_coded and all(self.questions[:1]) else self.table.header

    @property
    def origins(self) -> list[int]:
        return list(range(len(self.table))) if self.origin is None else self.origin.tolist()

    @cached_property
    def time_column(self) -> int | None:
        """The first that may say when each response came."""
        for at, heading in enumerate(self.table.header[:MOST_COLUMNS]):
            cells = self.table.head().text(at)
            if is_response_time(heading) or (cells and all(map(is_timestamp, cells))):
                return at
        return None

    @cached_property
    def oldest_first(self) -> Sequence[int]:
        """Its rows in the order in which they came. A time that a rule compares is an answer."""
        at = self.time_column
        if at is None or at in self.columns_of(self.setup.compared):
            return range(len(self.table))
        return oldest_first(self.table.text(at))

    def take(self, rows: Ints | Flags) -> "Form":
        origin = None if self.origin is None else self.origin[rows]
        return replace(self, table=self.table.take(rows), origin=origin)

    def find(self, name: Text) -> Field | None:
        own = (fields.find_field(h, self.setup, name) for h in (self.table.header, self.questions))
        found = self.stated.get(name.text) or next(filter(None, own), None)
        if found and not found.options and len(set(found.headings)) > 1:
            text, fitting = self._written(name), listed(dict.fromkeys(found.headings))
            cause = f"{text.text!r} fits several columns of {self.table.source}: {fitting}."
            advice = "Give more of the heading. To read them as one list, write a pattern with *."
            raise refusal("ambiguous-column", text.place, cause, Remedy(advice))
        if found and found.options and self.wording is self.questions:
            # The options of the codes Q2_1 and Q2_2 are in the questions under them.
            parts = [bracketed(self.questions[column]) for column in found.columns]
            if all(parts) and len(set(parts)) == len(parts):
                return fields.group_of(self.questions, dict.fromkeys(found.columns, ""))
        return found

    def columns_of(self, names: Sequence[Text]) -> set[int]:
        return fields.columns_of(map(self.find, names))

    def missing(self, name: Text, *ways_out: Remedy) -> InputError:
        text, header = self._written(name), self.table.header[:500]
        wanted = text.text[:200]
        if text is not name:  # words of a question are compared with as many of each heading
            size, split = len(wanted.split()), (heading[:500].split() for heading in header)
            runs = (own[at : at + size] for own in split for at in range(len(own[size:]) + 1))
            hint = suggestion(wanted, map(" ".join, runs))
        else:
            within = [f" Did you mean {header[at]!r}?" for at in fields.by_words(header, wanted)]
            hint = suggestion(wanted, [*header, *self.setup.columns]) or "".join(within[:1])
        cause = f"{self.table.source} has no column {text.text!r}.{hint}"
        cause += f" Its columns are {listed(filter(None, self.table.header), 20)}."
        return refusal("missing-column", text.place, cause, *ways_out)

    def trait(self, name: str) -> Field | None:
        """The column of a capacity, say. It goes by its name, unless the roles are given."""
        is_stated = name in self.setup.columns
        found = self.find(Text(name)) if is_stated or self.roles is None else None
        return found if found and (is_stated or not found.options) else None

    def meanings(self, columns: Collection[int]) -> dict[str, tuple[str, ...]]:
        """What [answers] says about these columns, by the key of each answer."""
        return {
            answer_key(answer): meaning
            for name, table in self.setup.answers.items()
            if not self.columns_of([name]).isdisjoint(columns)
            for answer, meaning in table.items()
        }

    def text(self, asked: Field) -> list[str]:
        """One question's answers. A form may repeat the question for each side."""
        texts = self.table.exact_text(asked.columns[0])
        for column in asked.columns[1:]:
            for row, text in enumerate(self.table.exact_text(column)):
                if text and texts[row] not in ("", text):
                    clash, mend = f"two columns are named {self.table.header[column]!r}", _RENAME
                    if asked.options:
                        clash, mend = f"{listed(asked.headings, 3)} stand for one answer", _EMPTY
                    cause = f"{clash}, and they hold {listed([texts[row], text])}."
                    raise refusal("clashing-columns", self.table.place(row), cause, mend)
                texts[row] = texts[row] or text
        return texts

    def warn_of_unused_pattern(self, name: Text) -> None:
        """``Free *`` is the heading ``Free`` if there is one, since forms mark questions so."""
        meant, found = fields.spelt_out(name, self.setup), self.find(name)
        if isinstance(meant, list) or "*" not in meant.text or not found or found.options:
            return
        is_other = fold(found.headings[0]) != fold(meant.text)
        if is_other and len(fields.by_pattern(self.table.header, meant.text)) > 2:
            cause = f"{meant.text!r} was read as the one column {found.headings[0]!r}."
            advice = f'For all that fit, write ["{meant.text}"] under [columns].'
            doubt("pattern-as-heading", meant.place, cause, Remedy(advice))

    def warn_of_twin_headings(self, name: Text) -> None:
        """Each side may have its own copy of a question, but then nobody answers both."""
        if not (found := self.find(name)) or len(set(found.headings)) in (1, len(found.headings)):
            return
        first: dict[str, int] = {}
        for at, heading in zip(found.columns, found.headings, strict=True):
            if (other := first.setdefault(heading, at)) == at:
                continue
            rows = set(zip(self.table.text(other), self.table.text(at), strict=True))
            said = [(a, b) for a, b in rows if tick(a) is not False and tick(b) is not False]
            if said and any(a != b for a, b in rows):
                cause = f"columns {other + 1} and {at + 1} are both named {heading!r}, and"
                cause += f" {name.text!r} reads them as one."
                doubt("twin-headings", self.table.source, cause, "If they differ, rename one.")
                return

    def _written(self, name: Text) -> Text:
        """What a message quotes for a name, which may be a short one."""
        meant = fields.spelt_out(name, self.setup)
        return meant[0] if isinstance(meant, list) else meant
