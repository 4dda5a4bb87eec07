"""Give each row of the sheets to a person's record, and keep the records' names up to date."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from msgspec import structs

from introplan._app.programme import Programme, Sheet
from introplan._app.records import EARLIER, NOBODY, Person
from introplan._app.work import inputs
from introplan._app.work.integrity import named_people
from introplan._app.work.plain_words import in_plain_words
from introplan._app.work.recognising import recognised
from introplan._workflows.people import Known, identify

_MOST_ALIASES = 12


def rows_known(programme: Programme, sheets: Sequence[Sheet]) -> list[list[Known]]:
    """Whom each row names. Rows of one human being share a key, which is no record's."""
    with in_plain_words():
        return identify([inputs.as_read(sheet) for sheet in sheets], programme.reading)


def linked(programme: Programme) -> Programme:
    """A row keeps its record if it can. Any other gets one that it surely is, or a new one."""
    known, named = rows_known(programme, programme.sheets), named_people(programme)
    keys = _kept_keys(programme.sheets, known, named)
    rows = [
        (each, own[row]) for own, on in zip(keys, known, strict=True) for row, each in enumerate(on)
    ]

    key_of = {each.key: key for each, key in reversed(rows) if key != NOBODY}
    new = {each.key: each for each, _ in rows if each.key and each.key not in key_of}
    taken = {key for _, key in rows}
    free = (p for p in programme.people.values() if p.key not in taken and not p.erased)
    key_of |= recognised(free, new.values()).sure if new else {}
    fresh = count(programme.new_key(Person))
    key_of |= {human: next(fresh) for human in new if human not in key_of}

    sheets, latest = [], dict[int, Known]()
    for sheet, own, on in zip(programme.sheets, keys, known, strict=True):
        filled = tuple(
            key or key_of.get(each.key, NOBODY) for key, each in zip(own, on, strict=True)
        )
        sheets.append(sheet if filled == sheet.keys else replace(sheet, keys=filled))
        for key, each in zip(filled, on, strict=True):
            was = latest.get(key, each)
            name, email = each.name or was.name, each.email or was.email
            latest[key] = structs.replace(each, name=name, email=email)
    latest.pop(NOBODY, None)

    records = (_record(programme, key, each) for key, each in latest.items())
    unused = [p for k, p in programme.people.items() if k not in latest and _is_blank(p, named)]
    changed = [each for each in records if each != programme.people.get(each.key)]
    return replace(programme.put(*changed).drop(*unused), sheets=tuple(sheets))


def _kept_keys(
    sheets: Sequence[Sheet], known: list[list[Known]], named: set[int]
) -> list[list[int]]:
    """When another column tells people apart, rows may part or come together."""
    best: dict[str, int] = {}
    kept = []
    for sheet, on in zip(sheets, known, strict=True):
        keys = sheet.keys if len(sheet.keys) == len(on) else (NOBODY,) * len(on)
        owner = {key: each.key for key, each in zip(keys, on, strict=True)}
        own = [k if e.key and owner[k] == e.key else NOBODY for k, e in zip(keys, on, strict=True)]
        for key, each in zip(own, on, strict=True):
            if key != NOBODY and (each.key not in best or key in named):
                best[each.key] = key
        kept.append(own)
    return [
        [k if k in named else best.get(e.key, NOBODY) for k, e in zip(own, on, strict=True)]
        for own, on in zip(kept, known, strict=True)
    ]


def _record(programme: Programme, key: int, known: Known) -> Person:
    name, joined = known.name or known.id, programme.next_round if programme.last_round else EARLIER
    if (person := programme.people.get(key)) is None:
        return Person(key, name, known.email, known.id, joined=joined)
    # Until the reading is confirmed, a change of name is a change of column.
    earlier = (*person.aliases, person.name, person.email, person.id) if programme.confirmed else ()
    now = ("", name, known.email, known.id)
    aliases = tuple(text for text in dict.fromkeys(earlier) if text not in now)[-_MOST_ALIASES:]
    return replace(
        person, name=name, email=known.email, id=known.id, aliases=aliases, last_answers={}
    )


def _is_blank(person: Person, named: set[int]) -> bool:
    """Whether nothing is lost with the record of somebody who is on no sheet."""
    has_past = person.key in named or person.last_answers or person.erased
    return not (has_past or person.notes or person.stopped)
