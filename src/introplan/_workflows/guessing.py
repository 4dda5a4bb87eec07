"""What the sheets hold and probably mean, and rules that would suit them, each tried out first."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from introplan._people.people import People
from introplan._people.setup import Terms
from introplan._people.sheets.opening import Sheet, open_forms
from introplan._rules.guesses import sheets as guessing
from introplan._rules.guesses import suggestions
from introplan._rules.guesses.suggestions import Suggestion
from introplan._rules.guesses.survey import FormQuestion, survey
from introplan._rules.pairs.pairing import Pairing
from introplan._rules.rule import flags
from introplan._rules.rules_file import read_rules
from introplan._support import notices
from introplan._support.arrays import Flags
from introplan._support.errors import InputError
from introplan._tables.options import ReadOptions
from introplan._tables.vocabulary import Topic, says
from introplan._workflows.people import people_of
from introplan._workflows.rules import parsed

__all__ = ["Described", "FormQuestion", "Offer", "is_senior", "with_chosen_side"]

_FEW = 600  # people, up to whom every suggestion is tried, and on all of them
_SAMPLE = 150  # people on whom the likely ones are tried in a larger programme
_SOFTENED = 0.5  # the bonus of a suggestion that would leave somebody with nobody


class Offer(NamedTuple):
    terms: Terms
    likely: bool
    stranded: int  # at least so many more people would have nobody


@dataclass(frozen=True, eq=False)
class Described:
    sheets: Sequence[Sheet]
    top: Mapping[str, Any]  # of the rules

    @cached_property
    def questions(self) -> dict[str, FormQuestion]:
        people, setup = None, read_rules(self.top, lenient=True).setup
        with notices.silenced():
            with suppress(InputError):
                people = people_of(self.sheets, self.top)
            found = survey(open_forms(self.sheets, (), ReadOptions(), setup), people)
        return {each.name: each for each in found}

    @property
    def side_options(self) -> list[tuple[Terms, bool]]:
        """Values for `sides`, each with whether it is likely."""
        return [] if self.sheets[1:] else guessing.side_options(list(self.questions.values()))

    @property
    def only_options(self) -> list[tuple[Terms, bool]]:
        return list(guessing.only_options(list(self.questions.values())))

    @property
    def side_of_choices(self) -> tuple[Sheet, bool] | None:
        """What the people of one sheet rank, and whether each is plainly to get one."""
        return None if self.sheets[1:] else guessing.side_of_choices(list(self.questions.values()))

    @cached_property
    def suggestions(self) -> list[Suggestion]:
        own = self.top.get("sides", {}).get("column"), *self.top.get("only", ())
        asked = [each for name, each in self.questions.items() if name not in own]
        return suggestions.suggestions(asked, bool(self.sheets[1:] or self.top.get("sides")))

    @property
    def is_dating(self) -> bool:
        return not self.top.get("sides") and suggestions.is_dating(list(self.questions.values()))

    def asked_in(self, terms: Terms) -> list[FormQuestion]:
        """The questions that a rule compares, and the one that it is about."""
        rule = parsed(terms)
        names = (name.text for name in (*rule.columns, rule["about"]) if name)
        return [self.questions[name] for name in names if name in self.questions]

    def completed(self, terms: Terms) -> Terms:
        """A rule from a form, with what follows from who answered which question."""
        if not (asked := self.asked_in(terms)):
            return terms
        kind, (first, *others) = parsed(terms).kind, asked
        if "about" in terms:
            highest = suggestions.other_end(first, list(self.questions.values()))
            return (
                terms | {kind.KEY: [first.name, highest.name]}
                if highest and kind.COLUMNS[1] > 1
                else terms
            )
        if others and (first.sides == (1,) or others[0].sides == (0,)):
            return terms | {kind.KEY: [others[0].name, first.name]}
        if len(first.sides) == 1 and kind.NAMES_PEOPLE and "who" in terms:
            return terms | {"who": "ab"[first.sides[0]]}
        return terms

    def words_to_order(self, terms: Terms) -> list[str]:
        """The answers that a rule compares on a scale, if they are words."""
        return (
            suggestions.unordered_words(self.asked_in(terms))
            if parsed(terms).kind.IS_ORDERED
            else []
        )

    def top_for(self, terms: Terms, top: Mapping[str, Any]) -> Terms | None:
        """The top with the groups, the scale and the meanings that a rule needs.

        None if it compares words whose order has to be asked for.
        """
        asked, top = self.asked_in(terms), dict(top)
        if groups := {each.name: list(each.group) for each in asked if each.group}:
            top["columns"] = groups | top.get("columns", {})
        if self.words_to_order(terms):
            scales = top.get("scales", {})
            given = [scales.get(each.name) for each in asked]
            is_shared = given[0] and all(each == given[0] for each in given)
            if (order := given[0] if is_shared else suggestions.usual_order(asked)) is None:
                return None
            top["scales"] = scales | {each.name: order for each in asked}
        if "about" in terms:
            is_wish = "wish" in terms and asked[1:]
            meanings = {asked[0].name: suggestions.likely_meanings(*asked)} if is_wish else {}
        else:
            meanings = {
                each.name: suggestions.open_meanings(each)
                for each in asked
                if each.kind in ("category", "list")
            }
        for name, table in meanings.items():
            if table:
                answers = top.get("answers", {})
                top["answers"] = answers | {name: table | answers.get(name, {})}
        return top

    def offers(self, pairing: Pairing, wanted: Sequence[Suggestion]) -> list[Offer]:
        """None leaves no pairs, and nor do the likely ones together.

        One that would leave somebody with nobody is dropped or, if it is likely, offered first
        as a preference. What people asked for themselves is offered as it is.
        """
        size, found = len(pairing.people), []
        rows = [flags(pairing.partners(person), size) for person in _sample(size)]
        now = together = np.array(rows, np.bool_).reshape(-1, size or 1)
        for each in sorted(wanted, key=lambda each: (not each.likely, not each.is_wish)):
            terms, before = each.terms, together if each.likely else now
            if (allowed := self._trials.get(id(each))) is None:
                found.append(Offer(terms, False, 0))
                continue
            if not (after := before & allowed).any() and (size <= _FEW or not allowed.any()):
                continue
            stranded = 0 if "bonus" in terms else int((before.any(1) & ~after.any(1)).sum())
            if each.likely and stranded and not each.is_wish:
                found += [
                    Offer(terms | {"bonus": _SOFTENED}, True, 0),
                    Offer(terms, False, stranded),
                ]
                continue
            if stranded and not each.is_wish:
                continue
            together = after if each.likely and "bonus" not in terms else together
            found.append(Offer(terms, each.likely, stranded))
        return sorted(found, key=lambda offer: (not offer.likely, offer.stranded))

    @cached_property
    def _trials(self) -> dict[int, Flags]:
        """By the `id` of a suggestion, whom it allows each person of the sample."""
        is_small = sum(len(sheet.rows) for sheet in self.sheets) <= _FEW
        top, tried = self.top, list[Suggestion]()
        for each in (each for each in self.suggestions if each.likely or is_small):
            if (longer := self.top_for(each.terms, top)) is not None:
                top, tried = longer, [*tried, each]
        with notices.silenced():
            people = people_of(self.sheets, top)
            return {id(each): _tried(each.terms, people) for each in tried}


def with_chosen_side(sheets: Sequence[Sheet]) -> tuple[int, Sheet, bool] | None:
    """Which of two sheets is ranked, that sheet with its roles, and whether it lists things."""
    for at, sheet in enumerate(sheets if sheets[1:] else ()):
        ranking = Described([sheets[1 - at]], {}).questions
        with notices.silenced(), suppress(InputError):
            [form] = open_forms(
                [replace(sheet, roles=None)], (), ReadOptions(), read_rules(None).setup
            )
            if sheet.roles and (
                found := guessing.as_chosen(form, sheet.roles, list(ranking.values()))
            ):
                return at, replace(sheet, roles=found[0]), found[1]
    return None


def is_senior(label: str) -> bool:
    """Whether a side so called usually comes first, as mentors do."""
    return says(label, Topic.SENIOR)


def _sample(size: int) -> range:
    return range(0, size, 1 if size <= _FEW else size // _SAMPLE)


def _tried(terms: Terms, people: People) -> Flags:
    rule, sample = parsed(terms), _sample(len(people))
    allowed = np.zeros((len(sample), len(people)), np.bool_)
    with suppress(InputError):  # then it allows nobody, and is not offered
        check = rule.kind(rule, people)
        for row, person in enumerate(sample):
            allowed[row] = check.allows(person) & people.candidates(person)
    return allowed
