"""Apply the plain files of an export to a programme. A fault is named by its file and row."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import count
from typing import cast, get_args

from introplan._app.programme import Programme, Rule, Terms
from introplan._app.records import EARLIER, Change, Introduction, Outcome, Pair, Person, Round
from introplan._app.work import changes, inputs, letters, newer, person_edits, uploads
from introplan._app.work.backup import exporting, version_1
from introplan._app.work.backup.exporting import id_of
from introplan._app.work.erasing import ERASED
from introplan._app.work.recognising import known_as
from introplan._app.work.standing import Standing
from introplan._support.errors import InputError
from introplan._workflows.people import Resolver
from introplan._workflows.plain_tables import NamedBytes, csv_rows
from introplan._workflows.rules import terms_in


class _Directory:
    """People by the ids that the files give them."""

    def __init__(self, programme: Programme) -> None:
        self._programme, self.added = programme, list[Person]()
        self._resolver = Resolver(known_as(p) for p in programme.people.values() if not p.erased)
        everybody = {id_of(person): key for key, person in programme.people.items()}
        # Two sheets may both be numbered from 1.
        self._sides = [
            everybody | {id_of(programme.people[key]): key for key in sheet.row_of}
            for sheet in (programme.sheets * 2)[:2]
        ]

    def find(self, text: str, side: int) -> int | None:
        if text in self._sides[side]:
            return self._sides[side][text]
        match = self._resolver.find(text)
        return int(match.keys[0]) if match.sure and len(match.keys) == 1 else None

    def find_or_add(self, text: str, side: int, name: str) -> int:
        """Somebody in the history may be on no sheet."""
        if (key := self.find(text, side)) is None:
            key = self._programme.new_key(Person) + len(self.added)
            is_erased = text.startswith(ERASED.lower())
            self.added.append(
                Person(key, ERASED, erased=True)
                if is_erased
                else Person(key, name or text, id=text)
            )
            for known in self._sides:
                known[text] = key
        return key

    def pair(self, texts: Sequence[str], place: str) -> Pair:
        keys = [self.find(text, side) for side, text in enumerate(texts)]
        if keys[0] is None or keys[1] is None:
            raise InputError(f"{place}: “{texts[keys.index(None)]}” is on no sheet. Correct it.")
        return keys[0], keys[1]


def with_sheet(programme: Programme, at: int, file: NamedBytes) -> Programme:
    offered = newer.offered(programme, at, uploads.sheets_in(file))
    offer = offered.offers[0]
    offer = replace(offer, sheet=replace(offer.sheet, name=programme.sheets[at].name))
    return newer.accepted(programme, offer, {})


def rules_in(file: NamedBytes) -> Terms:
    try:
        terms = terms_in(file)
    except InputError as error:
        line = f" at line {error.place.number}" if error.place and error.place.number else ""
        cause = f"The rules in this zip cannot be read{line}: {error.cause} Correct them."
        raise InputError(cause, code=error.code) from None
    return {key: value for key, value in terms.items() if key != "format"}


def with_rules(programme: Programme, file: NamedBytes) -> Programme:
    """The rule that holds the forbidden pairs becomes changes by hand again."""
    terms, directory = rules_in(file), _Directory(programme)
    tables = terms.pop("rule", [])
    by_hand = [each for each in tables if each.get("name") == exporting.KEPT_APART]
    listed = {
        frozenset(pair): pair
        for each in by_hand
        for group in each["never"]
        for at, one in enumerate(group)
        for other in group[at + 1 :]
        for pair in [directory.pair([str(one), str(other)], f"The rule “{each['name']}”")]
    }
    present = {key for sheet in programme.sheets for key in sheet.row_of}
    apart = {frozenset(pair) for pair in changes.kept_apart(programme) if set(pair) <= present}
    for pair in apart - listed.keys():
        own = changes.about(programme, pair)
        programme = programme.drop(*(each for each in own if each.kind != "pin"))
        programme = programme.put(*(replace(c, instead_of=None) for c in own if c.kind == "pin"))
    for pair in listed.keys() - apart:
        programme = changes.decided(programme, "forbid", listed[pair])
    rules = (
        Rule(key, {name: value for name, value in each.items() if name != "name"})
        for key, each in enumerate(tables, 1)
        if each not in by_hand
    )
    return replace(programme, reading=version_1.without_roles(terms), rules=tuple(rules))


def with_message(programme: Programme, file: NamedBytes) -> Programme:
    return replace(programme, message=letters.from_text(file.getvalue().decode("utf-8-sig")))


def with_pins(programme: Programme, before: Standing, file: NamedBytes) -> Programme:
    directory = _Directory(programme)
    listed = [directory.pair([row["a"], row["b"]], place) for place, row in _rows(file, "a", "b")]
    gone = set(before.pinned) - set(listed)
    pins: list[Change] = changes.pins(programme)
    programme = programme.drop(*(pin for pin in pins if (pin.a, pin.b) in gone))
    for pair in listed:
        programme = changes.decided(programme, "pin", pair)
    return programme


def with_people(programme: Programme, before: Standing, file: NamedBytes) -> Programme:
    header, *rows = exporting.people_rows(before)
    written = [dict(zip(header, row, strict=True)) for row in rows]
    was = {(row["id"], row.get("side", "")): row for row in written}
    directory = _Directory(programme)
    for place, row in _rows(file, "id", "capacity", "priority"):
        side, old = int(row.get("side") == "b"), was.get((row["id"], row.get("side", "")), {})
        if (key := directory.find(row["id"], side)) is None:
            raise InputError(
                f"{place}: “{row['id']}” is on no sheet. Add them there, or remove the row."
            )
        if row["capacity"] not in ("", old.get("capacity")):
            if not row["capacity"].isdecimal():
                raise InputError(
                    f"{place}: the capacity “{row['capacity']}” is no whole number. Correct it."
                )
            programme = person_edits.with_places(programme, key, side, int(row["capacity"]))
        if row["priority"].replace(",", ".") != old.get("priority"):
            is_given = row["priority"] not in ("", "0", "1")
            programme = programme.put(replace(programme.people[key], priority=is_given))
    return programme


def with_history(programme: Programme, file: NamedBytes) -> Programme:
    """The file's rows become the history. Those that were there keep their keys and reasons."""
    rows, directory = list(_rows(file, "a", "b", "outcome")), _Directory(programme)
    known: dict[tuple[Pair, int], list[Introduction]] = {}
    for each in programme.history:
        for pair in each.pairs:
            known.setdefault((pair, each.round), []).append(each)
    dates = _Dates([row.get("date", "") for _, row in rows])
    keys, kept = count(programme.new_key(Introduction)), dict[int, Introduction]()
    for place, row in rows:
        if not (row["a"] and row["b"]):
            raise InputError(f"{place}: this row does not name two people. Complete or remove it.")
        a, b = (
            directory.find_or_add(row[end], at, row.get(f"{end} name", ""))
            for at, end in enumerate("ab")
        )
        if (
            not (text := row.get("sent in round") or str(EARLIER)).isdecimal()
            or int(text) > len(rows) + programme.last_round
        ):
            raise InputError(f"{place}: “{text}” is not the number of a round. Correct it.")
        own = known.get(((a, b), int(text)))
        old = own.pop(0) if own else Introduction(next(keys), a, b, int(text))
        day = dates.read(row.get("date", ""), old.date, place)
        new = replace(old, outcome=_outcome(programme, row, place), date=day)
        if new != old or old.key not in kept:  # of a trio's three rows, an edited one holds
            kept[old.key] = new
    gone = [each for each in programme.history if each.key not in kept]
    last = max((each.round for each in kept.values()), default=EARLIER)
    rounds = (replace(programme.rounds.get(n, Round(n)), sent=True) for n in range(1, last + 1))
    return programme.drop(*gone).put(*directory.added, *rounds, *kept.values())


def _outcome(programme: Programme, row: dict[str, str], place: str) -> Outcome:
    """If the outcome was edited, it holds, and not what the app had recorded."""
    recorded, given = cast(Outcome, row.get("recorded as", "")), row["outcome"].lower()
    if recorded in get_args(Outcome) and inputs.in_history(programme, recorded) == given:
        return recorded
    if (given or "missed") not in get_args(Outcome):
        raise InputError(
            f"{place} has the unknown outcome {row['outcome']!r}. Write matched, declined, ended, "
            "met or sent, or leave it empty."
        )
    return cast(Outcome, given or "missed")


class _Dates:
    """A spreadsheet saves dates in its own way, with the day or the month first."""

    def __init__(self, texts: Sequence[str]) -> None:
        both = [_readings(text) for text in set(texts) if text]
        fitting = [way for way in (0, 1) if all(each[way] or not any(each) for each in both)]
        past = [way for way in fitting if all(e[way] <= date.today().isoformat() for e in both)]
        self._ways = past or fitting

    def read(self, text: str, was: str, place: str) -> str:
        if not text or (was and was in _readings(text)):
            return was if text else ""
        if len(days := {_readings(text)[way] for way in self._ways} - {""}) != 1:
            raise InputError(
                f"{place}: the date “{text}” is not clear. Write it as year, month and day, such "
                "as 2026-03-01."
            )
        return days.pop()


def _readings(text: str) -> tuple[str, str]:
    """With the day first, and with the month first; empty where that gives no date."""
    found = ["", ""]
    if parts := re.match(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})\b", text):
        one, two, three = map(int, parts.groups())
        year = three + 2000 * (three < 100)
        ways = [(one, two, three)] * 2 if one > 31 else [(year, two, one), (year, one, two)]
        for way, numbers in enumerate(ways):
            with suppress(ValueError):
                found[way] = date(*numbers).isoformat()
    return found[0], found[1]


def _rows(file: NamedBytes, *needed: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's place, and its cells by heading."""
    (_, header), *rows = csv_rows(file)
    if missing := [heading for heading in needed if heading not in header]:
        raise InputError(f"{file.name} has lost its column “{missing[0]}”. Put it back.")
    for line, cells in rows:
        yield (
            f"{file.name}, row {line}",
            dict(zip(header, cells + [""] * len(header), strict=False)),
        )
