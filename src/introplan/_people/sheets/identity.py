"""Who is on each row of a sheet: their id, their name and their email address."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from introplan._people.names.spelling import are_two_names
from introplan._people.setup import Text
from introplan._people.sheets.fields import Field, columns_of
from introplan._people.sheets.form import MOST_COLUMNS, Form
from introplan._support.arrays import Flags
from introplan._support.counting import counted
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables import vocabulary
from introplan._tables.advice import doubt, refusal
from introplan._tables.cell_lists import fold
from introplan._tables.cell_words import is_address, is_placeholder
from introplan._tables.cells import listed
from introplan._tables.headings import name_key
from introplan._tables.person_columns import own_columns
from introplan._tables.table import Table
from introplan._tables.vocabulary import Kind, Topic, purpose, says

_ANONYMOUS = re.compile(r"an[oôó]n[iy]m\w*", re.IGNORECASE)  # where a form does not ask who answers


class Identifier(NamedTuple):
    """One way to tell the rows apart."""

    headings: tuple[str, ...]
    columns: tuple[int, ...]
    texts: list[str]
    kind: Kind | None = None  # "name" or "email", if it is one of those

    @property
    def title(self) -> str:
        return f"column{'s' * (len(self.headings) > 1)} {listed(self.headings)}"

    @property
    def is_distinct(self) -> bool:
        return len(set(self.texts) - {""}) == len(self.texts)

    def hits(self, chosen: Collection[str]) -> int:
        return sum(fold(text) in chosen for text in set(self.texts))


class Register:
    """One sheet and who is on its rows. `chosen` is what the other sheet's choices name, folded."""

    def __init__(self, form: Form, chosen: Collection[str] = ()) -> None:
        self.form, self._chosen = form, chosen
        self._headings = dict(enumerate(form.wording[:MOST_COLUMNS]))
        self.fields = self._contact_fields()
        found: dict[Kind, list[Identifier]] = {"name": [], "first": [], "last": [], "email": []}
        for kind, field in self.fields.values():
            is_given = is_address if kind == "email" else lambda t: not _ANONYMOUS.fullmatch(t)
            texts = [text if is_given(text) else "" for text in form.text(field)]
            if any(texts) or not texts:
                found[kind].append(Identifier(field.headings[:1], field.columns, texts, kind))
        whole, first, last, self.emails = found.values()
        joined = [_joined(list(own), "name") for own in zip(first or whole, last, strict=False)]
        full = whole + joined if first else joined + whole  # the likeliest first
        self.names = full or first or last
        own = (at for at, heading in self._headings.items() if purpose(heading).kind == "username")
        self.nicknames = list(map(self._column, own))

    @cached_property
    def contacts(self) -> tuple[list[str], list[str]]:
        """Each row's name, and each row's address."""
        rows = len(self.form.table)
        return _first_given(self.names, rows), _first_given(self.emails, rows)

    @cached_property
    def id(self) -> Identifier:
        """What tells the rows apart."""
        form = self.form
        if given := [field for name in form.setup.id if (field := form.find(name))]:
            return _joined(list(map(self._identifier, given)))
        options = list(self._id_options())
        if self._chosen and (named := self._named_by_choices(options[:1])):
            return named
        if options and name_key(options[0].headings[0]) == "id":  # a gap in it is a mistake
            return options[0]
        if options:  # a row that is empty in all of them is no reason to prefer one
            return self._for_siblings(max(options, key=lambda each: sum(map(bool, each.texts))))
        is_called_id = says(form.wording[0], Topic.IDS) and self._column(0).is_distinct
        if is_called_id or form.table.options.header is False:
            return self._column(0)
        if form.keys is not None:
            return Identifier((), (), [""] * len(form.table))
        add_header = "It seems to have no header: add a first row that names the columns, or give "
        add_header += f"{option('header', False)}."
        add_id = f'Add a first line id = "..." to {form.setup.source}, with one of '
        add_id += f"{listed(form.table.header, 20)}."
        raise refusal(
            "no-id",
            None,
            f"No column of {form.table.source} is known to tell people apart.",
            Remedy(add_header * any(map(is_address, form.table.header))),
            Remedy(add_id, "Choose the column that does.", rules_key=("id",)),
        )

    @cached_property
    def project(self) -> Identifier | None:
        """Its titles, if each row is a project, so that the name on it is its supervisor's."""
        role = "".join(purpose(each.headings[0]).role for each in self.names[:1])
        if self.id.kind or not says(role, Topic.SENIOR):
            return None
        titled = [at for at, own in self._headings.items() if says(own, Topic.PROJECTS)]
        titles = [own for own in map(self._column, titled) if own.is_distinct]
        titles.sort(key=lambda each: "title" not in fold(each.headings[0]))
        if set(titled) & set(self.id.columns):
            return next(iter(titles), self.id)
        # A mentor has a title too, and a supervisor who has an id is a person.
        is_offer = says(role, Topic.SUPERVISORS) and not says(self.id.headings[0], Topic.SENIOR)
        return titles[0] if titles and is_offer and not self.names[0].is_distinct else None

    def counts_responses(self, option: Identifier) -> bool:
        """Such a column stands before their time, or gives one person two numbers."""
        form, texts = self.form, [text.removesuffix(".0") for text in option.texts]
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
        if len(set(numbers)) < len(texts):
            return False
        is_microsoft = {"starttime", "completiontime"} <= set(map(name_key, form.table.header))
        if is_microsoft or form.time_column == option.columns[0] + 1:
            return True
        if len({a < b for a, b in pairwise(numbers)}) > 1:
            return False
        sides = form.setup.sides and form.find(form.setup.sides.column)
        rows = zip(*self.contacts, form.text(sides) if sides else [""] * len(texts), strict=True)
        people = [
            (fold(name), fold(email), role)
            for name, email, role in rows
            if email or (name and form.time_column is not None)
        ]
        return len(set(people)) < len(people)

    def _id_options(self) -> Iterator[Identifier]:
        """The columns that may tell people apart, the likeliest first."""
        named = () if self.form.roles else map(self.form.find, map(Text, vocabulary.ID_HEADINGS))
        usual = [self._identifier(each) for each in named if each and not each.options]
        usual = [each for each in usual if not _is_void(each)][:1]
        contacts = [*self.emails, *_merged(self.emails), *self.names, *_merged(self.names)]
        if not (usual and contacts and self.counts_responses(usual[0])):
            yield from usual
        yield from contacts
        others, labels = [], []
        for column, heading in self._headings.items():
            kind, role = purpose(heading.removesuffix("s"))
            if len(self.form.wording) == 1:
                yield self._column(column)
            elif kind == "username" or (kind and role):
                others.append(self._column(column))
            elif vocabulary.LABELS.fullmatch(name_key(heading)):
                labels.append(self._column(column))
        others = [each for each in others if 2 * len(set(each.texts)) > len(each.texts)]
        labels = [each for each in labels if each.is_distinct]
        # A supervisor who stands twice beside distinct titles has two projects.
        yield from sorted(others + labels, key=lambda each: bool(labels) and not each.is_distinct)

    def _named_by_choices(self, usual: list[Identifier]) -> Identifier | None:
        """Projects go by whichever column the students name."""
        wishes = self.form.columns_of(
            self.form.setup.naming
        )  # both sides may avoid the same person
        own = (at for at, heading in self._headings.items() if heading and at not in wishes)
        columns = map(self._column, own)
        hits = [(each.hits(self._chosen), each) for each in columns if each.is_distinct]
        most, best = max(hits, key=lambda own: own[0], default=(0, None))
        known = (each.hits(self._chosen) for each in (*usual, *self.names, *self.emails))
        return best if most > 2 * max(known, default=0) else None

    def _for_siblings(self, usual: Identifier) -> Identifier:
        """Where two people share an address, as siblings do, their names tell them apart."""
        if usual.kind != "email" or self.form.setup.merge:
            return usual
        answers = self.form.columns_of(self.form.setup.references)
        people = (  # such as "Student", but not the "Mentor" whom somebody asks for
            self._column(at)._replace(kind="name")
            for at, heading in self._headings.items()
            if purpose(heading).kind == "person"
            and not (says(heading, Topic.SENIOR) or at in answers)
        )
        names = next((each for each in (*self.names, *people) if all(each.texts)), usual)
        texts, emails = names.texts, list(map(fold, usual.texts))
        shared = ((a, b) for a, b in repeated(emails) if are_two_names(texts[a], texts[b]))
        for first, row in islice(shared, 1):
            cause = f"{texts[row]!r} has the email address of {texts[first]!r}, and they were read"
            way_out = "If they are one person, remove one row."
            doubt("address-twice", self.form.table.place(row), f"{cause} as two people.", way_out)
            rows = set(zip(map(fold, texts), emails, strict=True))
            return names if len(dict(rows)) == len(rows) else _joined([names, usual], "name")
        return usual

    def _contact_fields(self) -> dict[str, tuple[Kind, Field]]:
        """People's own names and addresses, by heading or short name. No rule compares them."""
        form, table = self.form, self.form.table.head()
        if roles := form.roles:
            parts: tuple[Kind, ...] = ("first", "last") if roles.name[1:] else ("name",)
            kinds = dict(zip(roles.name, parts, strict=False))
            kinds[roles.email] = "email"
            return {h: (kinds[h], own) for h in kinds if h and (own := form.find(Text(h)))}
        taken, fields = form.columns_of(form.setup.compared), {}
        headings = (*table.header[:MOST_COLUMNS], *form.questions[:MOST_COLUMNS])
        for heading in (*form.setup.columns, *headings):
            field = form.find(Text(heading)) if purpose(heading).kind else None
            if field and taken.isdisjoint(field.columns):
                taken.update(field.columns)
                fields[heading] = field
        for column, heading in self._headings.items():
            if heading and column not in taken:
                fields.setdefault(heading, Field((column,), (heading,)))
        cells = {h: [t for at in own.columns for t in table.text(at)] for h, own in fields.items()}
        return {h: (kind, fields[h]) for h, kind in own_columns(cells).items()}

    @property
    def own_columns(self) -> set[int]:
        """Those that say who each row is."""
        return columns_of(field for _, field in self.fields.values()).union(self.id.columns)

    def _column(self, column: int) -> Identifier:
        field = Field((column,), (self.form.wording[column],))
        return Identifier(field.headings, field.columns, self.form.text(field))

    def _identifier(self, field: Field) -> Identifier:
        kind = next((k for k, own in self.fields.values() if own.columns == field.columns), None)
        return Identifier(field.headings[:1], field.columns, self.form.text(field), kind)


def repeated(keys: Collection[object]) -> list[tuple[int, int]]:
    """For each key that came before and is not empty: its first position, and this one."""
    first: dict[object, int] = {}
    return [(first[k], at) for at, k in enumerate(keys) if k and first.setdefault(k, at) != at]


def doubt_filler(table: Table, ids: list[str], nobody: Flags, way_out: str = "") -> None:
    for row in np.flatnonzero(nobody)[:1].tolist():
        label = ids[row] or next(filter(None, table.cells.row(row)))
        cause = f"{label!r} is no person, so the row was skipped"
        cause += f" ({counted(int(nobody.sum()), 'row')} in all)."
        doubt("no-person", table.place(row), cause, way_out)


def _is_void(option: Identifier) -> bool:
    texts = {text for text in option.texts if text and not is_placeholder(text)}
    return bool(option.texts) and all(map(_ANONYMOUS.fullmatch, texts))


def _joined(parts: list[Identifier], kind: Kind | None = None) -> Identifier:
    if len(parts) == 1:
        return parts[0]
    headings, columns, texts, kinds = zip(*parts, strict=True)
    joined = [" ".join(filter(None, row)) for row in zip(*texts, strict=True)]
    kind = kind or ("name" if set(kinds) <= {"name", "first", "last"} else None)
    return Identifier(sum(headings, ()), sum(columns, ()), joined, kind)


def _merged(options: list[Identifier]) -> list[Identifier]:
    """Where a form asks each side for its name in a column of its own, all of them as one."""
    rows = zip(*(each.texts for each in options), strict=True)
    is_split = options[1:] and all(sum(map(bool, row)) < 2 for row in rows)
    return [_joined(options, options[0].kind)] if is_split else []


def _first_given(options: list[Identifier], rows: int) -> list[str]:
    texts = [""] * rows
    for each in options:
        texts = [text or other for text, other in zip(texts, each.texts, strict=True)]
    return texts
