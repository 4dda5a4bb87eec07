"""The rules and the suggestions, as the Rules page lays them out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from introplan._app.programme import Programme, Rule, Terms
from introplan._app.work.found import Found
from introplan._workflows import rules as workflow
from introplan._workflows.guessing import Described, FormQuestion

Options = list[tuple[str, str]]  # values, and their words

# A pair counts 1, and this much more for each preference that it meets.
_STRENGTHS = {"": "Must", "0.25": "Prefer a little", "0.5": "Prefer", "1": "Prefer strongly"}
_MOST_ANSWERS = 40  # in a list to choose from
_MOST_OFFERS = 40
_SAMPLE = 5  # answers under a suggestion


@dataclass(frozen=True)
class Field:
    name: str  # in the form
    key: str  # in the rule
    type: str
    label: str
    value: Any
    options: Options | None = None
    least: float = 0
    is_needed: bool = False


@dataclass(frozen=True)
class RuleView:
    key: int
    terms: Terms
    sentence: str
    met_by: int
    strength: str
    strengths: Options
    fields: list[Field]
    effect: workflow.Effect
    questions: list[str]  # that it reads
    meanings: list[tuple[str, str]]  # answers to those, and what they were said to mean
    order: list[str]  # the steps of its scale, if it has one


@dataclass(frozen=True)
class Offer:
    terms: Terms
    sentence: str
    sample: str
    likely: bool
    stranded: int


def rule_views(programme: Programme, found: Found, described: Described) -> list[RuleView]:
    return [_view(programme, rule, at, found, described) for at, rule in enumerate(programme.rules)]


def offers(programme: Programme, found: Found, described: Described) -> list[Offer]:
    """A suggestion goes once there is a rule like it, or one that it contradicts."""
    taken = {_gist(rule.terms) for rule in programme.rules}
    preferred = {gist[1:] for gist in taken if gist[0]}
    wanted = [
        each
        for each in described.suggestions
        if _gist(each.terms) not in taken
        and (each.is_wish or not each.likely or _gist(each.terms)[1:] not in preferred)
    ]
    shown: dict[tuple[str, bool], Offer] = {}
    for terms, likely, stranded in described.offers(found.pairing, wanted):
        answers = list(described.asked_in(terms)[0].choices)
        sample = ", ".join(answers[:_SAMPLE]) + "…" * (len(answers) > _SAMPLE)
        words = workflow.sentence(terms, programme.side_labels)
        shown.setdefault((words, "bonus" in terms), Offer(terms, words, sample, likely, stranded))
    return list(shown.values())[:_MOST_OFFERS]


def column_options(described: Described) -> Options:
    hidden = ("id", "name", "email", "time", "unused")
    return _options(
        [each for each in described.questions.values() if each.answers and each.kind not in hidden]
    )


def kind_options(programme: Programme) -> Options:
    sides = programme.side_labels
    return [
        (name, kind.LABEL.format(a=sides[0] if sides else ""))
        for name, kind in workflow.KINDS.items()
        if sides or not kind.NEEDS_SIDES
    ]


def fields(programme: Programme, terms: Terms, described: Described) -> list[Field]:
    """A rule's form, from the keys of its kind."""
    return sorted(_fields(programme, terms, described), key=lambda field: field.type == "flag")


def steps(programme: Programme, terms: Terms, described: Described) -> list[tuple[str, int | None]]:
    """Each answer that a rule puts in order, with its step if it has one yet."""
    scale = programme.reading.get("scales", {}).get(described.asked_in(terms)[0].name, [])
    known = {
        str(word).casefold(): (str(word), number)
        for number, own in enumerate(scale, 1)
        for word in (own if isinstance(own, list) else [own])
    }
    new = [(word, None) for word in described.words_to_order(terms) if word.casefold() not in known]
    return [*known.values(), *new]


def meaning_in_words(meaning: Any) -> str:
    return "; ".join(map(str, meaning)) if isinstance(meaning, list) else str(meaning)


def _fields(programme: Programme, terms: Terms, described: Described) -> Iterator[Field]:
    rule, asked, sides = workflow.parsed(terms), described.asked_in(terms), programme.side_labels
    kind, names = rule.kind, [name.text for name in rule.columns]
    others = [each for each in column_options(described) if [each[0]] != names[:1]]
    has_about = any(key.name == "about" and key.label for key in kind.KEYS)

    def with_own(options: Options, value: str) -> Options:
        return list((dict(options) | {value: dict(options).get(value, value)}).items())

    if kind.SECOND_COLUMN and names:
        same = [("", "None" if has_about else "The same question")] * (kind.COLUMNS[0] < 2)
        second = "".join(names[1:])
        name = "second" if has_about else "other"
        yield Field(
            name, kind.KEY, "column", kind.SECOND_COLUMN, second, with_own(same + others, second)
        )
    is_grid = any(len(own) > 1 for each in asked for own in each.headings.values())
    amount = next((key.name for key in kind.KEYS if key.type == "number"), None)
    for key in kind.KEYS:
        value, options = terms.get(key.name, ""), None
        is_idle = (key.needs_bonus and rule.bonus is None) or (key.needs_grid and not is_grid)
        if not key.label or is_idle or isinstance(value, list):
            continue
        if key.type == "choice":
            a, b = sides or ("", "")
            options = [
                (v, words.format(a=a, b=b)) for v, words in key.choices if sides or "{" not in words
            ]
            value = rule[key.name]
        elif key.type == "column":
            options = with_own(others, value)
        elif key.type == "answers":
            if not asked or asked[0].kind not in ("category", "list"):
                continue
            answers = list(asked[0].answers)[:_MOST_ANSWERS]
            options = with_own([("", "None"), *zip(answers, answers, strict=True)], value)
        name = {amount: "amount", "about": "other"}.get(key.name, key.name)
        yield Field(
            name,
            key.name,
            key.type,
            key.label,
            value,
            options,
            max(key.least, -(10**9)),
            bool(key.needed),
        )
    conditions = _options([each for each in described.questions.values() if each.kind == "yes_no"])
    if (conditions or rule.condition) and isinstance(condition := terms.get("if", ""), str):
        options = with_own([("", "For everybody"), *conditions], condition)
        yield Field("if", "if", "column", "Only if one of the two said yes to", condition, options)


def _options(questions: list[FormQuestion]) -> Options:
    return [(each.name, each.name) for each in questions]


def _gist(terms: Terms) -> tuple[object, ...]:
    """Whether it is a preference, its family of kinds, and its questions."""
    rule = workflow.parsed(terms)
    family = "names" if rule.kind.NAMES_PEOPLE else rule.kind.KEY.replace("different", "same")
    # A must and a preference about one list go well together.
    return (
        rule.bonus is not None and (rule.kind.IS_TELLING or family == "names"),
        family,
        rule.plain_subject,
    )


def _view(
    programme: Programme, rule: Rule, at: int, found: Found, described: Described
) -> RuleView:
    terms, reading = rule.terms, programme.reading
    strength = f"{terms['bonus']:g}" if "bonus" in terms else ""
    strengths = _STRENGTHS | {strength: _STRENGTHS.get(strength, "Prefer, as imported")}
    names = [each.name for each in described.asked_in(terms)]
    has_scale = names and described.words_to_order(terms)
    scale = reading.get("scales", {}).get(names[0], []) if has_scale else []
    tables = (reading.get("answers", {}).get(name, {}) for name in names)
    return RuleView(
        key=rule.key,
        terms=terms,
        sentence=workflow.sentence(terms, programme.side_labels),
        met_by=found.pairing.met_by[at],
        strength=strength,
        strengths=list(strengths.items()),
        fields=fields(programme, terms, described),
        effect=workflow.effect(found.pairing, at),
        questions=names,
        meanings=[
            (a, words)
            for table in tables
            for a, own in table.items()
            if (words := meaning_in_words(own)) != a
        ],
        order=[" or ".join(map(str, own)) if isinstance(own, list) else str(own) for own in scale],
    )
