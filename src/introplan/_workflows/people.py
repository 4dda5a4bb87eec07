"""People, rules and histories as values, for a front end that keeps its own records.

Here an answer that cannot be read is a doubt, and never a refusal.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from introplan._model.market import MarketData
from introplan._model.orders import pair_keys
from introplan._people.dates import checked_since
from introplan._people.history.events import Events
from introplan._people.history.table import OUTCOMES
from introplan._people.history.values import Past, PastList, read_history
from introplan._people.importing import sheet_of
from introplan._people.names.mentions import Search
from introplan._people.names.resolver import Known, Match, Resolver
from introplan._people.names.spelling import plain_key
from introplan._people.people import People, Person
from introplan._people.setup import IN_RULES, Roles, Text
from introplan._people.sheets.headers import form_of
from introplan._people.sheets.opening import Sheet, cells_of, open_forms
from introplan._people.sign_ups import read_people
from introplan._rules.pairs import reasons
from introplan._rules.pairs.pairing import Pairing
from introplan._rules.pairs.reasons import Reason
from introplan._rules.pairs.unused import naming_columns
from introplan._rules.rules_file import read_rules
from introplan._rules.sections import GivenRules
from introplan._support import notices
from introplan._support.errors import InputError
from introplan._support.notices import Notice
from introplan._support.option_names import usable
from introplan._tables import limits
from introplan._tables.inputs import tab_names
from introplan._tables.options import ReadOptions
from introplan._tables.source import Readable, Source, load
from introplan._tables.vocabulary import Topic, asks_for_people, says
from introplan._workflows.pairs import find_pairs
from introplan._workflows.reading import assemble

__all__ = [
    "Known", "Match", "Mention", "Pairing", "Past", "PastList", "People", "Person", "Reason",
    "Resolver", "Roles", "Sheet", "identify", "market_of", "mentions", "pair_up", "people_of",
    "plain", "plain_key", "rank_of", "read_history", "read_rows", "read_tabs", "reasons_for",
    "rules_for_files", "why_paired", "why_unpaired",
]  # fmt: skip

_OPTIONS = ReadOptions(has_flags=False)
_MOST_TABS = 12


class Mention(NamedTuple):
    sheet: int
    row: int | None  # None for a heading
    column: int
    start: int
    end: int
    sure: bool


def unpacked(file: Readable, most_bytes: int, kind: str = "a sign-up sheet") -> Source:
    source = load(file)
    limits.check_bytes(source.name, len(source.data), most_bytes, f"for {kind}, unpacked", "")
    return source


def read_tabs(
    file: Readable, rules: GivenRules = None, most_bytes: int = limits.TEXT_BYTES
) -> list[Sheet]:
    """A sheet for each tab that holds anything. With `rules`, the roles are as those have them."""
    setup, source = read_rules(rules, lenient=True).setup, unpacked(file, most_bytes)
    titles = tab_names(source)[:_MOST_TABS]
    tabs = titles if titles[1:] else [""]
    forms = [open_forms([source], tab or (), _OPTIONS, setup)[0] for tab in tabs]
    return [
        sheet_of(form, tab, guess_places=rules is None)
        for form, tab in zip(forms, tabs, strict=True)
    ]


def read_rows(name: str, rows: Sequence[Sequence[str]], rules: GivenRules = None) -> Sheet:
    """As `read_tabs`, for cells in memory whose header is yet to be found."""
    form = form_of(cells_of(name, rows), _OPTIONS, read_rules(rules, lenient=True).setup)
    return sheet_of(form, guess_places=rules is None)


def rules_for_files(sheets: Sequence[Sheet], rules: Mapping[str, Any]) -> dict[str, Any]:
    """The rules with the sheets' roles in them, for whoever gets the sheets as files."""
    roles = [sheet.roles or Roles() for sheet in sheets]
    short = {
        "display name": [each.name[0] for each in roles if len(each.name) == 1],
        "contact email": [each.email for each in roles if each.email],
        "capacity": [each.capacity for each in roles if each.capacity],
    }
    columns = {name: own[0] if len(set(own)) == 1 else own for name, own in short.items() if own}
    guessed = ("leave", "capacity", "max introductions")
    stray = [
        h
        for s, own in zip(sheets, roles, strict=True)
        for h in s.header
        if plain_key(h) in guessed and h != own.capacity
    ]
    top = {
        "id": list(dict.fromkeys(heading for each in roles for heading in each.id)),
        "ignore": list(dict.fromkeys(stray)),
        "columns": {**rules.get("columns", {}), **columns},
    }
    return {key: value for key, value in {**rules, **top}.items() if value}


def people_of(sheets: Sequence[Sheet], rules: GivenRules = None) -> People:
    setup = read_rules(rules, lenient=True).setup
    return read_people(open_forms(sheets, (), _OPTIONS, setup), setup)


def identify(sheets: Sequence[Sheet], rules: GivenRules = None) -> list[list[Known]]:
    """Who is on every row, whatever its key. Rows of one human being get one key, and filler ""."""
    found = [[Known("")] * len(sheet.rows) for sheet in sheets]
    with notices.silenced():
        own = read_rules(rules, lenient=True).setup
        setup = replace(read_rules(None).setup, id=own.id, lenient=True, merge=True)
        try:
            people = read_people(
                open_forms([replace(s, keys=None) for s in sheets], (), _OPTIONS, setup), setup
            )
        except InputError:  # nothing tells them apart, so each row is somebody
            return [
                [
                    Known(f"{at} {row}" * any(cells), f"Row {row + 2}")
                    for row, cells in enumerate(sheet.rows)
                ]
                for at, sheet in enumerate(sheets)
            ]
    for person, human in zip(people.people, people.identity.tolist(), strict=True):
        for row in person.rows:
            found[person.sheet][row] = person.known_as(str(human))
    return found


def pair_up(
    sheets: Sequence[Sheet], rules: GivenRules = None, cancel: Event | None = None
) -> Pairing:
    return find_pairs(*sheets, rules=rules, lenient=True, cancel=cancel)


def why_paired(pairing: Pairing, a: str, b: str) -> list[Reason]:
    """For any two keys, whether each rule holds, and why."""
    return reasons.why_paired(pairing, *_positions(pairing.people, a, b))


def reasons_for(pairing: Pairing, a: str, b: str) -> list[str]:
    """Only what the two may be told themselves."""
    return next(reasons.shared_reasons(pairing, [_positions(pairing.people, a, b)]))


def why_unpaired(pairing: Pairing) -> dict[str, str]:
    """By key, for whoever the rules leave nobody on any side."""
    keys = pairing.people.keys
    alone = {each.person for each in pairing.unpaired}
    paired = {key for position, key in enumerate(keys) if position not in alone}
    return {
        keys[e.person]: reasons.why_unpaired(e)
        for e in pairing.unpaired
        if keys[e.person] not in paired
    }


def rank_of(pairing: Pairing, chooser: str, chosen: str) -> int | None:
    ranks = next(filter(None, (check.ranks() for check in pairing.checks)), None)
    one, other = sorted(
        _positions(pairing.people, chooser, chosen),
        key=lambda at: pairing.people.keys[at] != chooser,
    )
    given = ranks[2][(ranks[0] == one) & (ranks[1] == other)].tolist() if ranks else []
    return next(iter(given), None)


def market_of(
    pairing: Pairing,
    *,
    history: Iterable[Past] = (),
    since: date | str | None = None,
    places: tuple[int, int] | list[int] = (1, 1),
    without: Collection[str] = (),
    forbidden: Iterable[tuple[str, str]] = (),
    **options: Any,
) -> MarketData:
    """`places` is each side's for whoever gave none or, as a list, everybody's by position.

    Those in `without` stay in the market, with no pairs. `options` are those of `assemble`.
    """
    people, found = pairing.people, pairing.found
    pair_list, traits = found.pair_list(), found.people()
    traits.capacity[:] = places if isinstance(places, list) else people.places(places)
    traits = replace(traits, details=(*traits.details, *_groups(people)))
    first_day, gone = checked_since(since), dict[str, int]()

    def ends(a: str, b: str) -> tuple[int, int]:
        with suppress(KeyError):
            return _positions(people, a, b)
        one, other = (
            people.position(key, side) if key in people else gone.setdefault(key, -1 - len(gone))
            for side, key in enumerate((a, b))
        )
        return one, other

    past = [
        each
        for each in history
        if each.a != each.b
        and not (first_day and each.outcome == "met" and each.day and each.day < first_day)
    ]
    events = Events(
        np.array([ends(each.a, each.b) for each in past], np.int32).reshape(-1, 2),
        np.array([OUTCOMES.index(each.outcome) for each in past], np.int8),
    )
    # Two people who are both on both sides stand in two pairs, and may meet only once.
    twice = [(e.a, e.b) for e in past] if found.shares_ids else []
    apart = [ends(*way) for pair in (*forbidden, *twice) for way in (pair, pair[::-1])]
    if apart or without:
        is_away = np.array([key in without for key in people.keys], np.bool_)
        is_apart = np.isin(
            pair_keys(pair_list.ends), pair_keys(np.array(apart, np.int64).reshape(-1, 2))
        )
        pair_list = pair_list.take(~(is_apart | is_away[pair_list.ends].any(axis=1)))
    return assemble(
        pair_list, traits, events=events if past else None, earlier=found.notices, **options
    )


def mentions(sheets: Sequence[Sheet], person: Known, rules: GivenRules = None) -> list[Mention]:
    """Wherever somebody is named, outside their own rows."""
    naming: list[set[int]] = [set() for _ in sheets]
    own: list[set[int]] = [set() for _ in sheets]  # the columns that say who each row is
    others: list[Known] = []
    with notices.silenced(), suppress(InputError):
        people = people_of(sheets, rules)
        others = [
            e.known_as(e.key) for e in (*people.people, *people.left_out) if e.key != person.key
        ]
        for at, register in enumerate(people.registers):
            own[at] = register.own_columns
            # With no rule, both the heading and the cells must say that a column names people.
            asking = [
                n
                for n, each in enumerate(register.form.table.header)
                if says(each, Topic.AVOIDING) or asks_for_people(each)
            ]
            naming[at] = register.form.columns_of(people.setup.naming)
            naming[at].update(naming_columns(people, at, asking))
    search, found = Search(person, Resolver([person, *others])), []
    for at, sheet in enumerate(sheets):
        spans: dict[tuple[str, bool], list[tuple[int, int, bool]]] = {}
        for row, cells in ((None, sheet.header), *enumerate(sheet.rows)):
            if row is not None and sheet.keys is not None and sheet.keys[row] == person.key:
                continue
            for column, text in enumerate(cells):
                if text and column not in own[at]:
                    key = text, row is not None and column in naming[at]
                    if key not in spans:
                        spans[key] = search.spans(text, names_people=key[1])
                    found += [Mention(at, row, column, *span) for span in spans[key]]
    return found


def plain(said: Notice | InputError) -> str:
    """For somebody who sees forms, and neither flags nor a rules file."""
    cause = usable(said.cause or str(getattr(said, "text", said)))
    is_word = said.place is not None and cause.partition(" ")[0].isalpha()  # and no file's name
    start = cause[:1].upper() + cause[1:] if is_word else cause
    if said.place is not None and cause.startswith(named := f"{said.place} "):
        start = f"{replace(said.place, unit='row')} {cause.removeprefix(named)}"
    elif said.place is not None and said.place.unit != IN_RULES:
        start = f"{replace(said.place, unit='row')}: {cause}"
    return " ".join([start, *(each.label for each in said.remedies if each.label.endswith("."))])


def _positions(people: People, a: str, b: str) -> tuple[int, int]:
    """Side a first, if they can stand that way round."""
    one, other = people.position(a, 0), people.position(b, 1)
    if people.side is not None and (people.side[one], people.side[other]) != (0, 1):
        return people.position(b, 0), people.position(a, 1)
    return one, other


def _groups(people: People) -> list[tuple[str, tuple[str, ...]]]:
    """The details "group" and "group capacity", if a sheet has such roles."""
    found = []
    for role in ("group", "group_capacity"):
        headings = [getattr(register.form.roles, role, "") for register in people.registers]
        texts = [people.text(Text(heading)) if heading else [] for heading in headings]
        if any(headings):
            own = (
                texts[each.sheet][n] if texts[each.sheet] else ""
                for n, each in enumerate(people.people)
            )
            found.append((role.replace("_", " "), tuple(own)))
    return found
