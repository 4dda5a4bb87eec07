"""From the rows of the sheets to people: who takes part, and on which side."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress, repeat

import numpy as np
from msgspec import structs

from introplan._people.answers.column import Column, each_row
from introplan._people.answers.conditions import meeting, sides_of
from introplan._people.people import People, Person
from introplan._people.repeats import humans, once_each
from introplan._people.setup import Condition, Setup, Sides, Text
from introplan._people.sheets.fields import find_field
from introplan._people.sheets.form import Form
from introplan._people.sheets.identity import Register, doubt_filler
from introplan._support.arrays import Flags
from introplan._support.counting import counted
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, note, refusal, warn
from introplan._tables.cell_lists import fold, split_list
from introplan._tables.cell_words import is_date, is_nobody, is_placeholder, is_total
from introplan._tables.cells import listed
from introplan._tables.headings import name_key
from introplan._tables.limits import SIGN_UPS, check_count
from introplan._tables.lookalikes import warn_of_lookalikes
from introplan._tables.numbers import is_number

_SEVERAL = re.compile(r"\w (?:and|&|\+) \w|\w; ?\w|@.*[,;\s].*@|,.*,")
_ANOTHER_ID = Remedy('id = "..." in the rules names another.', rules_key=("id",))


def read_people(forms: Sequence[Form], setup: Setup, *, limited: bool = True) -> People:
    """If `limited`, a sheet may hold only `SIGN_UPS` people."""
    for form in forms if limited else ():
        _check_size(form, len(form.table) // (10 if setup.merge else 1))
    _check_names(forms, setup)
    sides = _sides_in_use(forms, setup)
    registers, filters = list[Register](), list[Column]()
    people, left_out = list[Person](), list[Person]()
    for sheet, form in enumerate(forms):
        chosen = _chosen_in([other for other in forms if other is not form])
        whole = Register(without_blank_rows(form), chosen)
        takes_part = _taking_part(whole, filters)
        stays = takes_part & ~(nobody := filler_rows(whole, takes_part))
        register = whole if stays.all() else Register(whole.form.take(stays), chosen)
        registers.append(register)
        if not takes_part.all():
            left_out += compress(_people(whole, sheet), ~takes_part & ~nobody)
        if form.keys is None:
            _check_ids(register)
        rows = _people(register, sheet, sheet if forms[1:] else None)
        if sides is not None:
            on = list(zip(rows, _sides_of_rows(register, sides, filters), strict=True))
            left_out += [person for person, own in on if not own]
            rows = [structs.replace(person, side=side) for person, own in on for side in own]
        people += (rows := once_each(register, rows))
        _check_size(form, len({person.key for person in rows}) if limited else 0)
    side = np.array([each.side for each in people], np.int64) if sides or forms[1:] else None
    present = {person.key for person in people}
    left_out = list({each.key: each for each in left_out if each.key not in present}.values())
    found = People(tuple(registers), setup, people, side, np.arange(0), left_out, tuple(filters))
    if not found.has_keys:
        warn_of_lookalikes(found.ids, found.source)
    return replace(found, identity=humans(found))


def without_blank_rows(form: Form) -> Form:
    """Without forms that were sent empty, and without the header where two lists were joined."""
    cells, header = form.table.cells, list(form.table.header)
    if len(header) < 2 or not len(cells) or form.keys is not None:
        return form
    blank = np.zeros(len(cells), np.bool_)
    for row, first in enumerate(form.table.text(0)):
        if first in ("", "FALSE", header[0]):
            blank[row] = (texts := cells.row(row)) == header or set(texts) <= {"", "FALSE"}
    if (stamps := form.time_column) is not None:
        rows = np.arange(len(cells))
        for at in (at for at in range(len(header)) if at != stamps and len(rows)):
            rows = rows[~form.table.take(rows).filled(at)]
        blank[rows] = True
    if not blank.any():
        return form
    place, count = cells.place(int(blank.argmax())), counted(int(blank.sum()), "row")
    cause = (
        f"{place} holds only headings, a time or unticked boxes, and was skipped ({count} in all)."
    )
    note("no-person", place, cause)
    return form.take(~blank)


def filler_rows(register: Register, among: Flags | bool = True) -> Flags:
    """The totals and placeholders among these rows. Whoever has a name or an address is neither."""
    ids, table = register.id.texts, register.form.table
    if (keys := register.form.keys) is not None:
        return np.array([not keys[row] for row in register.form.origins], np.bool_)

    def is_filler(row: int) -> bool:
        is_last = row == len(ids) - 1
        if ids[row] and not (is_total(ids[row]) or is_placeholder(ids[row]) or is_last):
            return False
        labels = [each.texts[row] for each in (register.id, *register.names, *register.emails)]
        labels = list(filter(None, labels))
        first, *rest = filter(None, table.cells.row(row))
        is_summing = all(map(is_number, rest)) or (is_last and "total" in fold(first))
        if is_total(first.partition(":")[0]) and is_summing:
            return all(label == first or label.isdecimal() for label in labels)
        return bool(labels) and all(map(is_nobody, labels))

    nobody: Flags = among & np.array(list(map(is_filler, range(len(ids)))), np.bool_)
    doubt_filler(table, ids, nobody, "If it is somebody, give their full name.")
    return nobody


def _chosen_in(forms: Sequence[Form]) -> Collection[str]:
    """What the columns that name people hold on these sheets, folded."""
    texts: set[str] = set()
    for form in forms:
        for field in filter(None, map(form.find, form.setup.naming)):
            cells = {text for column in field.columns for text in form.table.sample(column)}
            texts.update(cells, *map(split_list, cells), field.options)
    return set(map(fold, texts))


def _check_size(form: Form, people: int) -> None:
    way_out = "Split it into groups that are never paired with each other."
    check_count(form.table.source, people, SIGN_UPS, "people for a sign-up sheet", way_out)


def _check_names(forms: Sequence[Form], setup: Setup) -> None:
    """Each column that the rules name must be on one of the sheets."""
    names, short = setup.references, {} if setup.lenient else setup.columns
    if not setup.lenient:  # a front end keeps meanings and scales for a column that may come back
        names = [*map(Text, short), *names, *setup.scales, *setup.answers, *setup.id]
    for name in names:
        is_optional = setup.sides and name == setup.sides.column and forms[1:]
        if not any(form.find(name) for form in forms) and not is_optional:
            raise forms[0].missing(name, *(Remedy(f"Nor has {f.table.source}.") for f in forms[1:]))
        for form in forms:
            form.warn_of_unused_pattern(name)
            if name in setup.compared and name not in setup.naming:
                form.warn_of_twin_headings(name)
    for key, headings in short.items():
        for heading in headings if isinstance(headings, list) else ():
            alone = [replace(f, setup=replace(setup, columns={key: [heading]})) for f in forms]
            if not any(form.find(Text(key)) for form in alone):
                raise alone[0].missing(Text(key))


def _sides_in_use(forms: Sequence[Form], setup: Setup) -> Sides | None:
    """Two sheets are the two sides, unless both have the column that says otherwise."""
    if setup.sides is None or all(form.find(setup.sides.column) for form in forms):
        return setup.sides
    (heading, place), (a, b) = setup.sides.column, (form.table.source for form in forms)
    cause = f"sides was not used, as {heading!r} is not on both sheets."
    warn("sides-unused", place, f"{cause} Side a is {a}, and side b is {b}.")
    return None


def _taking_part(register: Register, filters: list[Column]) -> Flags:
    """By `only` and `except`. The columns that they read are added to `filters`."""
    form, table, ids = register.form, register.form.table, register.id.texts
    kept = np.ones(len(table), np.bool_)
    for use, conditions in (("only", form.setup.only), ("except", form.setup.excepted)):
        for condition in conditions:
            if form.find(condition.column):
                filters.append(Column(condition.column, use, each_row(form)))
                kept &= _passing(filters[-1], condition, table.source)
            else:
                cause = f"has no column {condition.column.text!r}, so all its rows take part."
                note("filter-unused", table.source, f"{table.source} {cause}")
    if kept.all() or form.setup.merge:
        return kept
    last = {ids[row]: row for row in form.oldest_first}
    withdrawn = [last[ids[row]] for row in np.flatnonzero(kept) if not kept[last[ids[row]]]]
    if withdrawn and (id_ := ids[withdrawn[0]]):
        cause = f"this row is left out, but an earlier row of {id_!r} takes part"
        cause += f" ({counted(len(set(withdrawn)), 'person')} in all)."
        way_out = "If they have withdrawn, remove the earlier row."
        doubt("left-out-later", table.place(withdrawn[0]), cause, way_out)
    return kept


def _passing(column: Column, condition: Condition, source: str) -> Flags:
    is_only, words = column.use == "only", ("takes part", "is left out")
    fits = meeting(column, condition.answers, words if is_only else words[::-1])
    passing, wanted = fits if is_only else ~fits, listed(each.text for each in condition.answers)
    if len(fits) and not fits.any():
        say, who = (doubt, "nobody") if is_only else (note, "everybody")
        given = listed(dict.fromkeys(each.text for each in column.distinct))
        cause = f"nobody in {source} answered {wanted} for {column.heading!r}, so {who} there"
        say("filter-unmet", condition.column.place, f"{cause} takes part. The answers are {given}.")
    elif not passing.all():
        cause = f"left out {counted(int((~passing).sum()), 'row')} where {column.heading!r} is"
        note("left-out", source, f"{cause} {'not ' * is_only}{wanted}.")
    return passing


def _check_ids(register: Register) -> None:
    table, setup = register.form.table, register.form.setup
    ids, title = register.id.texts, register.id.title
    if "" in ids and not setup.lenient:
        cause = f"{title} is empty, so this person has no id."
        raise refusal("no-id", table.place(ids.index("")), cause, "Fill it in, or remove the row.")
    told = f"people are told apart by {title}"
    twice = "so somebody who answered twice is two people."
    is_guessed = not any(map(register.form.find, setup.id))
    if is_guessed and name_key(register.id.headings[0]) != "id":
        counter, why = find_field(table.header, setup, Text("id")), ""
        if counter and register.id.kind and table.filled(counter.columns[0]).any():
            why = f", as {counter.headings[0]!r} only counts the responses"
        note("id-column", table.source, f"{told}{why}.", _ANOTHER_ID)
    elif is_guessed and len(ids) > 1 and register.counts_responses(register.id):
        cause = f"{title} seems to count the responses, {twice}"
        doubt("id-column", table.source, cause, _ANOTHER_ID)
    if 2 * sum(map(is_date, ids)) > len(ids):
        cause = f"{told}, which holds times such as {ids[0]!r}, {twice}"
        doubt("id-column", table.source, cause, _ANOTHER_ID)
    odd = [row for row, id_ in enumerate(ids) if is_placeholder(id_) or is_total(id_)]
    several = [row for row, id_ in enumerate(ids) if _SEVERAL.search(id_[:300])]
    if not register.id.kind and 2 * len(several) > len(ids):  # titles may be so
        several = []
    for found, what, way_out in (
        (odd, "a person", "If it stands for nobody, remove the row."),
        (several, "one person", "If it is several, give each a row."),
    ):
        for row in found[:1]:
            cause = f"{ids[row]!r} was read as {what} ({counted(len(found), 'row')} like it)."
            doubt("odd-id", table.place(row), cause, way_out)


def _people(register: Register, sheet: int, side: int | None = None) -> list[Person]:
    """A person for each row."""
    form, (names, emails), origins = register.form, register.contacts, register.form.origins
    ids = [
        id_ or emails[row] or names[row] or str(form.table.place(row))
        for row, id_ in enumerate(register.id.texts)
    ]
    keys = ids if form.keys is None else list(map(form.keys.__getitem__, origins))
    aliases = [tuple(form.aliases.get(key, ())) for key in keys]
    for each in reversed((*register.names[1:], *register.emails[1:], *register.nicknames)):
        aliases = [(t, *own) if t else own for t, own in zip(each.texts, aliases, strict=True)]
    rows = zip(origins), zip(range(len(ids)))
    return list(map(Person, keys, ids, names, emails, repeat(side), repeat(sheet), *rows, aliases))


def _sides_of_rows(
    register: Register, sides: Sides, filters: list[Column]
) -> list[tuple[int, ...]]:
    form, ids = register.form, register.id.texts
    filters.append(column := Column(sides.column, "sides", each_row(form)))
    on = sides_of(column, sides)
    if form.setup.merge:  # one of a person's rows may say it for all
        said = {id_: own for id_, own in zip(ids, on, strict=True) if own}
        on = [own or said.get(id_, ()) for id_, own in zip(ids, on, strict=True)]
    if silent := [row for row, own in enumerate(on) if not (own or column.typed[row])]:
        name, place = sides.column.text, column.place(silent[0])
        advice = f"Change it to one of {listed(word.text for word in (*sides.a, *sides.b))}, or"
        advice += f' leave such rows out with except = {{ "{name}" = "" }}.'
        way_out = Remedy(advice, rules_key=("answers", name, ""))
        if not form.setup.lenient:
            cause = f"the answer '' puts {ids[silent[0]]!r} on neither side."
            raise refusal("unknown-answer", place, cause, way_out)
        cause = f"{column.heading!r} is empty for {counted(len(silent), 'person')}"
        doubt("unknown-answer", place, f"{cause}, who take no part.", way_out)
    return on
