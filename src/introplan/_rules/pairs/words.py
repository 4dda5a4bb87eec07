"""What ``introplan pairs`` says about its result, in words and as JSON."""

import json
from collections.abc import Iterable, Iterator

from introplan._people.answers.column import Reading
from introplan._people.people import People
from introplan._rules.pairs.pairing import Pairing, Unpaired
from introplan._rules.rule import Rule
from introplan._support.counting import counted
from introplan._tables.cells import some

_ONE_BY_ONE = 20  # more people without a pair are grouped by cause
_MOST_EXPLAINED = 100  # answers of one column
_FIELDS = ("answer", "count", "reading", "understood", "stated")


def headline(pairing: Pairing) -> str:
    people = pairing.people
    who = counted(len(set(people.identity.tolist())), "person")
    if people.side is not None:
        a, b = (int(people.on_side(side).sum()) for side in (0, 1))
        labels = [register.form.table.source for register in people.registers]
        if (sides := people.setup.sides) and people.is_asked(sides.column).all():
            labels = [sides.a[0].text, sides.b[0].text]
        who += f" ({labels[0]}: {a:,}, {labels[1]}: {b:,})"
    pairs = counted(len(pairing.found.ends), "pair")
    return f"Found {pairs} among {who}, out of {pairing.num_possible:,} possible."


def rule_lines(pairing: Pairing) -> Iterator[str]:
    for check, met_by in zip(pairing.checks, pairing.met_by, strict=True):
        if check.rule.bonus is None:
            effect = f"allows {met_by:,} of {pairing.num_possible:,}"
        else:
            effect = f"adds {check.bonus_words()} to the weight of {counted(met_by, 'pair')}"
        yield f"  {check.rule.name}: {effect}"


def reading_lines(pairing: Pairing) -> Iterator[str]:
    if not (readings := _readings(pairing, _MOST_EXPLAINED)):
        yield "No rule reads an answer."
    for reading in readings:
        yield f"{reading.column}, as read for {reading.use!r}:"
        width = min(max((len(each.answer) for each in reading.answers), default=0), 40)
        for each in reading.answers:
            answer = " ".join(each.answer.split()) or "(empty)"
            mark = "  (as [answers] says)" * each.stated if each.understood else "  (in doubt)"
            yield f"  {each.times:>5,}  {answer:<{width}}  ->  {each.reading}{mark}"
        if more := reading.num_answers - len(reading.answers):
            yield f"         and {more:,} rarer answers, which --explain --json lists"
        if reading.num_empty:
            yield f"  {reading.num_empty:>5,}  left it empty"
        yield ""


def unpaired_lines(pairing: Pairing) -> Iterator[str]:
    people, unpaired = pairing.people, pairing.unpaired
    if not unpaired:
        yield "Everybody has at least one pair." if len(people) else "Nobody has signed up."
        return
    yield f"No pair for {counted(len(unpaired), 'person')}:"
    if len(unpaired) <= _ONE_BY_ONE:
        for each in unpaired:
            yield f"  {_who(people, each.person)}: {_cause(each)}"
            for rule, pairs in each.pairs_without:
                yield f"    Without {rule.name!r} they would have {counted(pairs, 'pair')}."
        return
    groups: dict[str, list[str]] = {}
    for each in unpaired:
        groups.setdefault(_cause(each), []).append(_who(people, each.person))
    for cause, own in sorted(groups.items(), key=lambda group: -len(group[1])):
        yield f"  {counted(len(own), 'person')}: {cause}"
        yield f"    {some(own)}"
    yield "--json lists each of them, with the rules that stand in the way."


def json_text(pairing: Pairing, *, with_pairs: bool, explain: bool) -> Iterator[str]:
    people = pairing.people
    result = {
        "format": 1,
        "num_people": len(people),
        "num_pairs": len(pairing.found.ends),
        "num_possible": pairing.num_possible,
        "rules": [
            {"name": own.rule.name, "line": own.rule.line, "bonus": own.rule.bonus, "met_by": met}
            for own, met in zip(pairing.checks, pairing.met_by, strict=True)
        ],
        "unpaired": [
            {
                "id": people.ids[each.person],
                "line": people.place(each.person).number,
                "side": None if people.side is None else "ab"[people.side[each.person]],
                "rules": [rule.name for rule in each.causes],
                "pairs_without": {rule.name: pairs for rule, pairs in each.pairs_without},
            }
            for each in pairing.unpaired
        ],
        "readings": [
            reading._asdict()
            | {"answers": [dict(zip(_FIELDS, each, strict=True)) for each in reading.answers]}
            for reading in _readings(pairing, None if explain else _MOST_EXPLAINED)
        ],
    }
    yield json.dumps(result)[:-1]
    if with_pairs:  # one at a time, since there may be millions
        yield ', "pairs": ['
        for number, (a, b, weight) in enumerate(pairing.pairs()):
            yield ", " * bool(number) + json.dumps({"a": a, "b": b, "weight": weight})
        yield "]"
    yield "}\n"


def _readings(pairing: Pairing, most: int | None) -> list[Reading]:
    """Two rules that read a column alike show it once."""
    found = [column.reading(most) for column in pairing.columns]
    return list({(each.column, *each.answers): each for each in reversed(found)}.values())[::-1]


def _who(people: People, person: int) -> str:
    place = str(people.place(person))
    return f"{people.ids[person]} ({place if people.registers[1:] else place.rpartition(', ')[2]})"


def _cause(unpaired: Unpaired) -> str:
    causes, unanswered = unpaired.causes, unpaired.unanswered
    if not causes:
        return "there is nobody to pair them with."
    if not unanswered:
        return f"{_names(causes)}{' together' if causes[1:] else ''} left nobody."
    if not (why := len(unanswered) == 1 and unanswered[0].kind.NO_ANSWER):
        why = f"gave no answer for {_names(unanswered) if causes[1:] else 'it'}. "
        why += "Fill it in, or add allow_blank = true to the rule"
    return f"{_names(causes)} left nobody, as they {why}."


def _names(rules: Iterable[Rule]) -> str:
    *others, last = (repr(rule.name) for rule in rules)
    return f"the rules {', '.join(others)} and {last}" if others else f"the rule {last}"
