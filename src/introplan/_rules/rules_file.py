"""From a rules file to the setup of the sheets and a list of rules."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from introplan._people.setup import Condition, Scale, Setup, Sides, Text
from introplan._rules.kinds import KINDS
from introplan._rules.rule import Check, Key, Rule, Rules
from introplan._rules.sections import GivenRules, Section, as_list, top_section
from introplan._support.errors import suggestion
from introplan._tables.advice import warn
from introplan._tables.cell_lists import fold

FORMAT = 1

_COMMON_KEYS = ("if", "name", "bonus")
_PLAIN_TOP_KEYS = ("format", "id", "details", "ignore", "sides", "only", "except", "rows")
_TOP_KEYS = (*_PLAIN_TOP_KEYS, "columns", "scales", "answers", "rule")
_RULE_KEYS = (*KINDS, *_COMMON_KEYS, *(key.name for kind in KINDS.values() for key in kind.KEYS))


def read_rules(given: GivenRules, *, lenient: bool = False) -> Rules:
    """If `lenient`, an answer that cannot be read will be a doubt, and no error."""
    top = top_section(given)
    _check_format(top)
    _check_keys(top, _TOP_KEYS)
    if top.lines and not top.values:
        cause = f"{top.source} holds no rule, so everybody is paired with everybody."
        warn("no-rules", top.source, cause)
    rules = list(map(_rule, _rule_sections(top)))
    times, unit = Counter(rule.name for rule in rules), "line" if top.lines else "rule"
    consulted = [r["about"] for r in rules] + [r.condition and r.condition.column for r in rules]
    naming = [rule for rule in rules if rule.kind.NAMES_PEOPLE and not rule["about"]]
    setup = Setup(
        source=top.source,
        id=top.texts("id"),
        details=top.texts("details") if "details" in top.values else None,
        ignored=top.texts("ignore"),
        columns=_short_names(top),
        scales=_scales(top),
        answers=_answers(top),
        sides=_sides(top) if "sides" in top.values else None,
        only=_conditions(top, "only", 'only = { active = "TRUE" }'),
        excepted=_conditions(top, "except", 'except = { Team = "Away" }'),
        merge=top.choice("rows", ("latest", "merge")) == "merge",
        lenient=lenient,
        compared=tuple(name for rule in rules for name in rule.columns),
        naming=tuple(name for rule in naming for name in rule.columns),
        consulted=tuple(filter(None, consulted)),
    )
    for at, rule in enumerate(rules):
        if times[rule.name] > 1:
            rules[at] = replace(rule, name=f"{rule.name} ({unit} {rule.line})")
    return Rules(setup, tuple(rules))


def _check_keys(section: Section, keys: Iterable[str]) -> None:
    known = list(dict.fromkeys(keys))
    for key in (key for key in section.values if key not in known):
        hint = suggestion(key, known) + f" The keys here are {', '.join(known)}."
        if key in _PLAIN_TOP_KEYS and section.lines:
            hint = " Move it to the top of the file, above every [heading]."
        elif key in KINDS and "rule" in known:
            hint = " Put a line [[rule]] above each rule."
            hint = hint if section.lines else ' Give the rules as {"rule": [{...}, {...}]}.'
        raise section.error(key, f"unknown key {key!r}.{hint}")


def _check_format(top: Section) -> None:
    version = top.values.get("format", 1)
    if type(version) is not int or version < 1:
        cause = f"format is {version!r:.60}. Write format = {FORMAT}, without quotes."
        raise top.error("format", cause)
    if version > FORMAT:
        cause = f"format {version!r:.60} is unknown to this release, which reads format {FORMAT}."
        raise top.error("format", f"{cause} Upgrade introplan, or correct the number.")


def _short_names(top: Section) -> dict[str, Text | list[Text]]:
    section = top.section("columns", '[columns], then city = "Where do you live?"')
    found: dict[str, Text | list[Text]] = {}
    for key, value in section.values.items():
        is_setting = key in ("format", "details", "sides", "only", "except")
        if (is_setting and not isinstance(value, str)) or (key, value) == ("rows", "merge"):
            raise section.error(key, f"move {key} to the top of the file, above every [heading].")
        if not (headings := list(section.texts(key))):
            raise section.error(key, f"{key} is an empty list. Name its columns.")
        found[key] = headings if isinstance(value, list) else headings[0]
    return found


def _scales(top: Section) -> dict[Text, Scale]:
    section, scales = top.section("scales", '[scales], then level = ["Junior", "Senior"]'), {}
    for name, value in section.values.items():
        steps = tuple(tuple(w.text for w in section.texts(name, step)) for step in as_list(value))
        words = [fold(word) for step in steps for word in step]
        if len(steps) < 2 or len(set(words)) < len(words) or not all(steps):
            cause = 'a scale lists each word once, lowest first, such as ["Junior", "Senior"].'
            raise section.error(name, cause)
        scales[Text(name, section.place(name))] = steps
    return scales


def _conditions(outer: Section, key: str, example: str) -> tuple[Condition, ...]:
    section, found = outer.section(key, example), []
    for column in section.values:
        cause, place = f"{key} needs an answer. For example: {example}", section.place(column)
        if not (answers := section.answers(column, cause)):
            raise section.error(column, cause)
        found.append(Condition(Text(column, place), tuple(Text(each, place) for each in answers)))
    return tuple(found)


def _sides(top: Section) -> Sides:
    example = 'sides = { column = "role", a = "Mentor", b = "Mentee" }'
    section = top.section("sides", example)
    _check_keys(section, ("column", "a", "b", "both"))
    column, a, b = section.text("column"), section.texts("a"), section.texts("b")
    if not (column and a and b):
        raise top.error("sides", f"sides needs column, a and b. For example: {example}")
    for word, _ in b:
        if fold(word) in {fold(other.text) for other in a}:
            cause = f"{word!r} is in both a and b. Keep it in one, or list it as both = ... for"
            raise section.error("b", f"{cause} people who are on both sides.", word)
    both = section.texts("both")
    return Sides(column, a + both, b + both)


def _rule_sections(top: Section) -> list[Section]:
    tables = top.values.get("rule", [])
    tables = [tables] if isinstance(tables, dict) else tables
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise top.error("rule", "start each rule with its own line [[rule]].")
    if not top.lines:
        return [Section(f"rule {n}", [], n, table) for n, table in enumerate(tables, 1)]
    heading = re.compile(r"""\s*\[\[\s*["']?rule["']?\s*\]\]""").match
    starts = [number for number, line in enumerate(top.lines, 1) if heading(line)]
    if len(starts) != len(tables):
        starts = [top.line("rule")] * len(tables)
    return [Section(top.source, top.lines, *each) for each in zip(starts, tables, strict=True)]


def _answers(top: Section) -> dict[Text, dict[str, tuple[str, ...]]]:
    example = '[answers."Could you take two?"], then Yes = 2'
    section, found = top.section("answers", example), dict[Text, dict[str, tuple[str, ...]]]()
    wanted = 'needs a number, an answer in quotes, a list of answers, or "" for none. An answer'
    wanted += " that holds a space or a dot needs quotes itself."
    for column in section.values:
        table = section.section(column, example)
        meant = found[Text(column, table.place())] = {}
        for answer in table.values:
            texts = table.answers(answer, f"{answer!r} {wanted}")
            meant[answer] = tuple(filter(None, map(str.strip, texts)))
    return found


def _kind(section: Section) -> type[Check]:
    _check_keys(section, _RULE_KEYS)
    name, *others = [key for key in section.values if key in KINDS] or [""]
    if not name:
        raise section.error(None, f"this rule asks nothing. Give one of {', '.join(KINDS)}.")
    if others:
        cause = f"one rule has both {name} and {others[0]}. Put a line [[rule]] above each."
        raise section.error(others[0], cause)
    takes = [*(key.name for key in KINDS[name].KEYS), *_COMMON_KEYS]
    for key in (key for key in section.values if key not in (name, *takes)):
        cause = f"{key} has no meaning with {name}, which takes {', '.join(takes[:-1])} and bonus."
        raise section.error(key, cause)
    return KINDS[name]


def _rule(section: Section) -> Rule:
    kind = _kind(section)
    key, value, (fewest, most) = kind.KEY, section.values[kind.KEY], kind.COLUMNS
    groups: tuple[tuple[Text, ...], ...] = ()
    columns: tuple[Text, ...] = ()
    if kind.LISTS_PEOPLE and isinstance(value, list):
        if not all(isinstance(group, list) and len(group) > 1 for group in value):
            cause = f'{key} takes a column, or pairs: {key} = [["Ann", "Bo"], ["Cy", "Di"]].'
            raise section.error(key, cause)
        groups = tuple(section.texts(key, group) for group in value)
    elif not fewest <= len(columns := section.texts(key)) <= most:
        takes = " or ".join(["one column", "a list of two columns"][fewest - 1 : most])
        raise section.error(key, f"{key} takes {takes}. Write one [[rule]] for each.")
    terms = {each.name: _value(section, kind, each) for each in kind.KEYS}
    bonus, condition = section.number("bonus", 0, 1e6), _condition(section)
    rule, name = Rule(kind, columns, terms, groups, bonus, condition), section.text("name")
    called = name.text if name else kind.default_name(rule)
    return replace(rule, name=called, line=section.line(key), place=section.place(key))


def _value(section: Section, kind: type[Check], key: Key) -> Any:
    name = key.name
    if key.needed and name not in section.values:
        raise section.error(kind.KEY, f"{kind.KEY} needs one more line, such as {key.needed}.")
    if key.needs_bonus and section.flag(name) and "bonus" not in section.values:
        raise section.error(name, f"{name} says how a bonus counts. Add a line bonus = 1.")
    match key.type:
        case "flag":
            return section.flag(name)
        case "number":
            return section.number(name, key.least)
        case "column":
            return section.text(name)
        case "answers":
            return tuple(word.text for word in section.texts(name))
        case "choice":
            return section.choice(name, dict(key.choices))
    value = section.values.get(name)
    if value is not None and not (isinstance(value, str) and value):
        raise section.error(name, f'{name} needs text in quotes, such as ";".')
    return value


def _condition(section: Section) -> Condition | None:
    if not isinstance(section.values.get("if"), dict):
        return Condition(column) if (column := section.text("if")) else None
    example = 'if = { preference = "Same gender" }'
    if len(conditions := _conditions(section, "if", example)) != 1:
        raise section.error("if", f"if takes one column. For example: {example}")
    return conditions[0]
