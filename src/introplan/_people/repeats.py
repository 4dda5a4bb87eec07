"""People who stand twice: on one side, on both, or under two ids."""

from collections import Counter
from typing import Literal

import numpy as np
from msgspec import structs

from introplan._people.names.spelling import are_two_names, one_slip_apart, unaccented
from introplan._people.people import People, Person
from introplan._people.sheets.identity import Register, repeated
from introplan._support.arrays import Ints
from introplan._support.counting import counted
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, note, refusal, warn
from introplan._tables.cell_lists import fold
from introplan._tables.cells import listed

_IF_ONE = "If they are one person, remove one row."
_ONE_OR_TWO = "Remove one row if they are one person; otherwise give them different ids."


def once_each(register: Register, rows: list[Person]) -> list[Person]:
    """People send a form again to correct it. Another name or email may be another person."""
    form, has_keys = register.form, register.form.keys is not None
    key_of = fold if register.id.kind and not has_keys else str  # Ann@x is ann@x, but A1 is not a1
    if len({key_of(person.key) for person in rows}) == len(rows):
        return rows
    if not form.setup.merge:
        turn = np.argsort(form.oldest_first).tolist()
        rows = sorted(rows, key=lambda person: turn[person.at[0]])
    latest: dict[tuple[int | None, str], Person] = {}
    replaced: dict[int, Person] = {}
    for person in rows:
        key = person.side, key_of(person.key)
        while (earlier := latest.get(key)) and not has_keys and (what := _differ(earlier, person)):
            if earlier.id == person.id or what != "email":
                if not form.setup.lenient:
                    cause = (
                        f"{person.id!r} is also on {_line(register, earlier)}, with another {what}."
                    )
                    raise refusal("id-twice", form.table.place(person.at[0]), cause, _ONE_OR_TWO)
                person = structs.replace(person, key=f"{person.id} ({getattr(person, what)})")
            key = person.side, f"{key[1]}\0{fold(getattr(person, what))}"
        if earlier:
            # The first spelling stays, since a history may already hold it.
            name, email = person.name or earlier.name, person.email or earlier.email
            person = structs.replace(person, key=earlier.key, id=earlier.id, name=name, email=email)
            if form.setup.merge:
                person = structs.replace(
                    person, rows=earlier.rows + person.rows, at=earlier.at + person.at
                )
            else:
                replaced[person.at[0]] = earlier
        latest[key] = person
    if replaced:
        _report_replaced(register, replaced, len(latest))
    return sorted(latest.values(), key=lambda person: (person.at[0], person.side or 0))


def _differ(one: Person, other: Person) -> Literal["name", "email", ""]:
    """What shows that these are two people, if anything does.

    Under one address, a shorter or mistyped name is still the same person.
    """
    if one.email and other.email:
        if fold(one.email) != fold(other.email):
            return "email"
        return "name" if are_two_names(one.name, other.name) else ""
    are_named = one.name and other.name
    return "name" if are_named and unaccented(one.name) != unaccented(other.name) else ""


def _line(register: Register, person: Person) -> str:
    return f"{register.form.table.cells.unit} {register.form.table.lines[person.at[0]]}"


def _report_replaced(register: Register, replaced: dict[int, Person], num_people: int) -> None:
    (row, earlier), *_ = replaced.items()
    first, *others = ids = list(dict.fromkeys(person.id for person in replaced.values()))
    which = "later row" if earlier.at[0] < row else "row with the later time"
    cause = f"{first!r} signed up before, on {_line(register, earlier)}. Only the {which} counts."
    cause += f" The same holds for {listed(others, 10)}." * bool(others)
    place = register.form.table.place(row)
    if register.form.stated:  # there are no rules to write
        way_out = "If those are different people, give them different ids."
        warn("signed-up-twice", place, cause, way_out)
        return
    is_habit = 2 * len(ids) >= num_people or len(replaced) >= 2 * len(ids)
    advice = 'If a person\'s rows add up, write rows = "merge".' * is_habit
    remedy = Remedy(advice, rules_key=("rows",), value="merge")
    (doubt if is_habit else warn)("signed-up-twice", place, cause, remedy)


def humans(everybody: People) -> Ints:
    """One number per human being, so that nobody is paired with themself."""
    people = everybody.people
    places = [(each.side, each.key) for each in people] if everybody.registers[1:] else []
    for first, again in repeated(places)[:1]:  # a column of sides has put two sheets together
        cause = f"{people[again].id!r} is on the same side in {everybody.place(first)}."
        raise refusal("id-twice", everybody.place(again), cause, "Remove one row.")
    same = repeated(everybody.keys)
    if not everybody.has_keys:
        same = _on_both_sides(everybody, same) + _under_two_ids(everybody)
        _doubt_corrected_addresses(everybody)
    identity = np.arange(len(people))
    while same and np.ptp(ends := identity[np.array(same)], axis=1).any():
        np.minimum.at(identity, np.array(same), ends.min(axis=1, keepdims=True))
    return identity


def _on_both_sides(everybody: People, shared: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Of the two entries of each id that both sides have, those that are one person."""
    people, source = everybody.people, everybody.source
    verdicts = {(a, b): _are_two(people[a], people[b]) for a, b in shared}
    evidence = Counter(verdicts.values())
    # Without names to compare, the other shared ids decide, or that both sheets count from 1.
    are_numbered = everybody.registers[1:] and all(
        _counts_up(each.id.texts) for each in everybody.registers
    )
    usually = evidence[True] > evidence[False] or (not evidence[False] and are_numbered)
    same = [pair for pair, two in verdicts.items() if not (usually if two is None else two)]
    if same:
        cause = f"{source} has ids on both sides: {listed((people[a].id for a, _ in same), 5)}. "
        cause += "Each is one person, with places on each side, who is not paired with themself."
        if all(_is_one_row(people[a], people[b]) for a, b in same):  # they asked for both sides
            note("on-both-sides", source, cause)
        else:
            way_out = "If two people share an id, give their names or email addresses."
            warn("on-both-sides", source, cause, way_out)
    if distinct := sorted(set(shared).difference(same), key=max):
        cause = f"each side has its own ids, so {people[distinct[0][0]].id!r} is two "
        note("ids-by-side", source, f"{cause}people ({counted(len(distinct), 'id')} like it).")
    return same


def _under_two_ids(everybody: People) -> list[tuple[int, int]]:
    people, twice = everybody.people, []
    for first, again in repeated([fold(each.email) for each in people]):
        one, other = people[first], people[again]
        is_named = (one.name and other.name) or other.id.isdecimal() or other.email == other.id
        if one.id != other.id and is_named and not _differ(one, other):
            twice.append((first, again))
    for first, again in twice[:1]:
        cause = f"{people[again].id!r} has the email address of {people[first].id!r} "
        cause += f"({counted(len(twice), 'row')} like it). They are not paired with each other, "
        doubt("address-twice", everybody.place(again), f"{cause}but each gets pairs.", _IF_ONE)
    return twice


def _doubt_corrected_addresses(everybody: People) -> None:
    """Somebody who mistyped their address sends the form again, and then has two ids."""
    people = everybody.people
    names = [own.name and own.id == own.email and (own.side, fold(own.name)) for own in people]
    for first, again in repeated(names):
        one, other = people[first].id, people[again].id
        boxes = {fold(address).partition("@")[0] for address in (one, other)}
        if len(boxes) == 1 or (min(map(len, boxes)) > 3 and one_slip_apart(one, other)):
            cause = f"{people[again].name!r} stands twice, as {one!r} and {other!r}, and was read "
            way_out = f"{_IF_ONE} Otherwise make the names differ."
            doubt("name-twice", everybody.place(again), f"{cause}as two people.", way_out)
            return


def _is_one_row(one: Person, other: Person) -> bool:
    return (one.sheet, one.rows) == (other.sheet, other.rows)


def _are_two(one: Person, other: Person) -> bool | None:
    is_told = _is_one_row(one, other) or (one.name and other.name) or (one.email and other.email)
    return bool(_differ(one, other)) if is_told else None


def _counts_up(ids: list[str]) -> bool:
    return all(map(str.isdecimal, ids)) and any(id_.lstrip("0") in ("", "1") for id_ in ids)
