"""The drafts for a plan's first round, and what can be said against them before the solve."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, partial
from itertools import chain

import numpy as np

from introplan._analysis.worth import is_pinned
from introplan._files.write.drafts import Draft
from introplan._mail.addressee import Addressee, addressee
from introplan._mail.letter import Letter, Topic, fill, unusable_addresses
from introplan._mail.template import Template, check_placeholders
from introplan._model.market import MarketData
from introplan._model.plan import PlanData
from introplan._report.figures import printable
from introplan._support import notices
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Remedy

_MOST_NAMED = 20


def check_template(template: Template, market: MarketData, *, is_hers: bool = True) -> None:
    """Refuse an unknown placeholder, and anybody with a pair but no address."""
    check_placeholders(template, [column for column, _ in market.details])
    as_a, as_b = (np.unique(end).tolist() for end in market.ends.T)
    person = cache(partial(_person, market))
    roles: dict[int, list[str]] = defaultdict(list)
    for role, numbers in (("a", as_a), ("b", as_b)):
        for number in numbers:
            roles[number].append("own" if template.each else role)
    unwritten = _side_without_addresses(template, market)
    lacking = []
    for number in sorted(roles.keys() - unwritten):
        if unusable := unusable_addresses(template, person(number), roles[number]):
            instead = f" (has {printable(unusable[0])!r})" if unusable[0] else ""
            lacking.append(f"{printable(person(number).id)!r}{instead}")
    if lacking:
        raise InputError(
            f"The drafts lack an email address for {counted(len(lacking), 'person')}: "
            f"{_some(lacking)}. Give each of them one address, in the "
            f"column of {option('people')} that fills {' and '.join(template.addresses())}."
        )
    if unwritten:
        notices.note(
            f"Nobody on the side of {printable(person(min(unwritten)).name)!r} has an email "
            "address, so only the other side gets drafts.",
            code="side-without-addresses",
        )
    if is_hers:
        sides = [[person(number) for number in side] for side in (as_a, as_b)]
        _warn_of_blanks(
            template, market, sides, [not unwritten & set(each) for each in (as_a, as_b)]
        )


def drafts(plan: PlanData, template: Template, number: int = 1) -> list[Draft]:
    """For the introductions of this round, except those with no chance at all."""
    market, in_round = plan.market, plan.round == number
    sent = in_round & ((plan.chance > 0) | is_pinned(plan))
    if hopeless := int(in_round.sum() - sent.sum()):
        notices.note(
            f"There is no draft for {counted(hopeless, 'pair')} with no chance of a match.",
            code="no-draft-without-chance",
        )
    person, reasons = cache(partial(_person, market)), market.reasons or {}
    pairs = [(a, b, reasons.get((a, b), "")) for a, b in market.ends[plan.pairs[sent]].tolist()]
    if not template.each:
        return [
            fill(template, Letter((person(a), person(b)), (Topic(reasons=why),), number))
            for a, b, why in pairs
        ]
    topics: dict[int, list[Topic]] = defaultdict(list)
    for a, b, why in pairs:
        topics[a].append(Topic((person(b),), why))
        topics[b].append(Topic((person(a),), why))
    unwritten = _side_without_addresses(template, market)
    # Somebody who is on both sides gets one message.
    theirs: dict[tuple[str, str], tuple[Addressee, list[Topic]]] = {}
    for own in (each for each in topics if each not in unwritten):
        theirs.setdefault(_who(person(own)), (person(own), []))[1].extend(topics[own])
    written = [
        fill(template, Letter((own,), tuple(about), number)) for own, about in theirs.values()
    ]
    waiting = map(person, sorted(set(np.flatnonzero(market.capacity > 0).tolist()) - unwritten))
    left_out = {_who(each): each for each in waiting if _who(each) not in theirs}
    return written + _notes(template.left_out, list(left_out.values()), number)


def _notes(template: Template | None, left_out: list[Addressee], number: int) -> list[Draft]:
    if template is None:
        if left_out:
            notices.note(
                f"There is no draft for {counted(len(left_out), 'person')} with no introduction in "
                f"round {number}.",
                Remedy(
                    f"To write to them too, end the file of {option('message')} with a line "
                    "'--- left out ---' and a text for them."
                ),
                code="no-draft-for-left-out",
            )
        return []
    notes = [fill(template, Letter((person,), round=number)) for person in left_out]
    if lacking := [repr(printable(note.name)) for note in notes if not note.to]:
        notices.warn(
            f"Left out, and with no address to be told so: {_some(lacking)}.",
            code="left-out-without-address",
        )
    return [note for note in notes if note.to]


def _side_without_addresses(template: Template, market: MarketData) -> set[int]:
    """Projects and rooms get no message, though whoever is given one does."""
    if not template.each:
        return set()
    sides = [set(np.unique(end).tolist()) for end in market.ends.T]
    if market.side is not None:
        sides = [set(np.flatnonzero(market.side == side).tolist()) for side in (0, 1)]
    bare = [
        side
        for side in sides
        if all(
            unusable_addresses(template, _person(market, each), ["own"]) == [""] for each in side
        )
    ]
    return bare[0] if len(bare) == 1 and not sides[0] & sides[1] else set()


def _warn_of_blanks(
    template: Template, market: MarketData, sides: list[list[Addressee]], is_written_to: list[bool]
) -> None:
    """A column that only the other side has would leave a hole in every message."""
    is_two_sided = not {each.id for each in sides[0]} & {each.id for each in sides[1]}
    for name, meant in template.placeholders().items():
        if meant == ("", "form_link"):
            raise InputError(f"{template.source}: only the app can fill in {{{name}}}. Remove it.")
        if meant == ("", "reasons") and not market.reasons:
            notices.warn(
                f"{template.source}: {{{name}}} is empty: the pairs have no column 'reasons'.",
                Remedy("Give --reasons to introplan pairs, and it writes one from its rules."),
                code="no-reasons",
            )
        if not meant.whose or meant.field == "first_name":
            continue
        ends = {
            "a": [0],
            "b": [1],
            "own": [end for end in (0, 1) if is_written_to[end]],
            "partner": [end for end in (0, 1) if is_written_to[1 - end]],
        }[meant.whose]
        groups = [sides[end] for end in ends]
        for group in groups if is_two_sided else [list(chain(*groups))]:
            if group and not any(each.field(meant.field) for each in group):
                notices.warn(
                    f"{template.source}: {{{name}}} is empty for {printable(group[0].name)!r} and "
                    f"everybody else{' on that side' * is_two_sided}. Check whose column it is.",
                    code="empty-placeholder",
                )
                break


def _who(person: Addressee) -> tuple[str, str]:
    return person.id, person.email.casefold()


def _some(names: Iterable[str]) -> str:
    listed = list(names)
    more = f" and {len(listed) - _MOST_NAMED:,} more" * (len(listed) > _MOST_NAMED)
    return ", ".join(listed[:_MOST_NAMED]) + more


def _person(market: MarketData, number: int) -> Addressee:
    details = {column: texts[number] for column, texts in market.details}
    return addressee(str(market.people[number]), details)
