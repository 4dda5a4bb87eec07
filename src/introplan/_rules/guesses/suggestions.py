"""Rules that would suit the questions of the sheets, and what a rule needs beside its own lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, NamedTuple

from introplan._people.answers.cells import has_no_wish, says_nothing
from introplan._people.setup import Terms
from introplan._rules.guesses.survey import FormQuestion
from introplan._rules.sections import as_list
from introplan._tables.cell_lists import answer_key, fold
from introplan._tables.cell_words import says_yes
from introplan._tables.headings import words_of
from introplan._tables.vocabulary import Topic, asks_for_people, says

_FILLER = re.compile("what|which|is|are|do|you|your|the|a|of|in|to|for|and|or|how|many|have")
_EVERYBODY = re.compile(r"both|all|every(?:one|body)|all genders")
_DATING = re.compile(r"\b(?:dating|(?:you|would|to) date|attracted|relationship)\b")
_IN_PERSON = re.compile(r"in.person|face.to.face|on.?site")
_SYNONYMS = {"men": "man", "male": "man", "guy": "man", "women": "woman", "female": "woman"}
_SYNONYMS |= {"old": "age", "youngest": "age", "oldest": "age", "tall": "height"}
# Words that people commonly put in this order. Several may stand on one step.
_SCALES = (
    "intern trainee/graduate/entry junior associate/mid/intermediate senior staff/lead "
    "principal/manager director vp/executive",
    "none beginner/novice/basic elementary intermediate advanced expert/fluent native",
    "freshman sophomore junior senior graduate",
    "undergraduate/bachelor masters/master phd postdoc faculty",
    "never rarely sometimes often always",
    "low medium high",
    "a1 a2 b1 b2 c1 c2",
)
_LISTS = ("list", "group", "category")


class Suggestion(NamedTuple):
    terms: Terms
    likely: bool = False  # most organisers with such a question would want it
    is_wish: bool = False  # people asked for it themselves, so it is never softened


def suggestions(questions: Sequence[FormQuestion], two_sided: bool) -> list[Suggestion]:
    asked = [each for each in questions if each.answers][:100]
    wishes = [own for pair in permutations(asked, 2) for own in _wishes(*pair, asked)]
    used = {name for each in wishes for value in each.terms.values() for name in as_list(value)}
    found = list(wishes)  # a question that a wish reads needs no other rule
    for each in asked:
        if each.kind == "people":
            found += _for_people(each)
        elif len(each.sides) != 1:
            own = _for_one(each, asked, two_sided)
            found += (one for one in own if one.is_wish or each.name not in used)
    for first, second in permutations((each for each in asked if each.name not in used), 2):
        found += _for_two(first, second, two_sided)
    return found


def is_dating(questions: Sequence[FormQuestion]) -> bool:
    """The form says so, or asks whether people want to meet men or women, and how old."""
    sexes = [q for q in questions if {"man", "woman"} & set(map(_stem, list(q.answers)[:9]))]
    is_mutual = bool(sexes[1:]) and all(len(each.sides) != 1 for each in sexes)
    has_ages = any("age" in _subject(each) for each in questions)
    return (is_mutual and has_ages) or any(_DATING.search(fold(each.name)) for each in questions)


def usual_order(questions: Sequence[FormQuestion]) -> list[Any] | None:
    """One scale for all their answers, lowest first, if the words have a well-known order."""
    texts = unordered_words(questions)
    for scale in _SCALES:
        step_of = {word: n for n, step in enumerate(scale.split()) for word in step.split("/")}
        steps: dict[int | None, list[str]] = {}
        for text in texts:
            first, *rest = words_of(text.replace("'s", "")) if text[-1].isalpha() else [fold(text)]
            is_known = step_of.keys().isdisjoint(rest)  # a senior manager is no senior
            steps.setdefault(step_of.get(first) if is_known else None, []).append(text)
        if None not in steps and len(steps) > 1:
            return [own if own[1:] else own[0] for _, own in sorted(steps.items())]
    return None


def unordered_words(questions: Sequence[FormQuestion]) -> list[str]:
    """The answers that need a scale to be compared; none if the questions hold numbers or dates."""
    if all(each.kind in ("number", "date") for each in questions):
        return []
    texts = {answer_key(text): text for each in reversed(questions) for text in each.answers}
    return [text for key, text in texts.items() if key == "none" or not says_nothing(text)]


def likely_meanings(wish: FormQuestion, about: FormQuestion) -> dict[str, Any]:
    """Where a wish words an answer differently: "Men" for "Man", or "Men and women" for both."""
    if _is_tolerance(wish, about):
        without = [text for text in about.answers if says_yes(text) is False]
        minds = "mind" in words_of(wish.name)
        return {text: without if says_yes(text) is minds else "Anybody" for text in wish.answers}
    had = {_stem(text): text for text in about.answers}
    exact, found = set(map(answer_key, about.answers)), dict[str, Any]()
    for text in (text for text in wish.answers if answer_key(text) not in exact):
        parts = [had.get(_stem(part)) for part in re.split(r" (?:and|or|&) | ?/ ?", fold(text))]
        if all(parts):
            found[text] = parts if parts[1:] else parts[0]
        elif _EVERYBODY.fullmatch(answer_key(text)):
            found[text] = "Anybody"
    return found


def open_meanings(question: FormQuestion) -> dict[str, str]:
    """The answers that go with every other, such as "Either is fine"."""
    is_open = (t for t in question.answers if has_no_wish(t) or _EVERYBODY.fullmatch(answer_key(t)))
    return dict.fromkeys(is_open, "Anybody")


def _is_tolerance(wish: FormQuestion, about: FormQuestion) -> bool:
    """As "Would you date a smoker?" is of "Do you smoke?"."""
    said = [set(map(says_yes, each.answers)) for each in (wish, about)]
    one, other = ({word[:4] for word in _subject(each) if len(word) > 2} for each in (wish, about))
    is_asked = says(wish.name, Topic.TOLERATING) and not says(about.name, Topic.TOLERATING)
    is_short = len(wish.answers) <= 4 and len(about.answers) <= 6
    are_yes_or_no = False in said[1] and said[0] != {None}
    return is_asked and is_short and are_yes_or_no and bool(one & other - {"woul", "with"})


def _stem(text: str) -> str:
    words = [word for word in words_of(text) if word not in ("a", "an", "only", "both", "people")]
    return "".join([*map(_usual_form, words), *re.findall(r"\d+", text)])


def _usual_form(word: str) -> str:
    return _SYNONYMS.get(word := word.removesuffix("s"), word)


def _wishes(
    wish: FormQuestion, about: FormQuestion, all_: Sequence[FormQuestion]
) -> Iterator[Suggestion]:
    """Those who are wished about must have answered."""
    if wish.sides and not {1 - side for side in wish.sides} <= set(about.sides):
        return
    is_end = says(about.name, Topic.LOWEST, Topic.HIGHEST)
    if about.kind == "number" and not is_end and _subject(wish) & _subject(about):
        if wish.kind == "range":
            yield Suggestion({"range": wish.name, "about": about.name}, True, True)
        elif highest := other_end(wish, all_):
            yield Suggestion({"range": [wish.name, highest.name], "about": about.name}, True, True)
    elif _is_tolerance(wish, about) or _lists_answers(wish, about):
        yield Suggestion({"wish": wish.name, "about": about.name}, True, True)


def _lists_answers(wish: FormQuestion, about: FormQuestion) -> bool:
    """As "Whom would you like to meet?" does those of "Gender"."""
    is_one_way = len(wish.sides) == 1 and wish.kind == "list" and "prefer" not in fold(wish.name)
    if wish.kind not in ("list", "category") or about.kind != "category" or is_one_way:
        return False
    if not says(wish.name, Topic.SEEKING) or says(about.name, Topic.SEEKING):
        return False
    known = set(map(answer_key, about.answers))
    stems = set(map(_stem, known))
    named = {text for text in wish.answers if answer_key(text) in known or _stem(text) in stems}
    fitting = {*named, *likely_meanings(wish, about), *filter(has_no_wish, wish.answers)}
    return bool(named) and 2 * len(fitting) >= min(len(wish.answers), len(about.answers))


def other_end(lowest: FormQuestion, questions: Sequence[FormQuestion]) -> FormQuestion | None:
    """For "Youngest age", the question "Oldest age"."""
    if lowest.kind != "number" or not says(lowest.name, Topic.LOWEST):
        return None
    alike = (q for q in questions if q.kind == "number" and _subject(q) & _subject(lowest))
    highest = (q for q in alike if says(q.name, Topic.HIGHEST) and not says(q.name, Topic.LOWEST))
    return next(highest, None)


def _for_people(question: FormQuestion) -> Iterator[Suggestion]:
    name, avoids = question.name, says(question.name, Topic.AVOIDING, Topic.KEPT_AWAY)
    if avoids:
        yield Suggestion({"never": name}, True, True)
        return
    who = "ab"[question.sides[0]] if len(question.sides) == 1 else "both"
    is_asked = question.ranked or asks_for_people(name) or says(name, Topic.COMPANIONS)
    yield Suggestion({"chooses": name, "who": who}, is_asked, True)
    preferred = {"chooses": name, "who": "either" if who == "both" else who, "bonus": 1}
    yield Suggestion(preferred | ({"ranked": True} if question.ranked else {}), question.ranked)
    yield Suggestion({"never": name})


def _for_one(
    question: FormQuestion, all_: Sequence[FormQuestion], two_sided: bool
) -> Iterator[Suggestion]:
    name, kind = question.name, question.kind
    if kind in ("list", "group"):
        if kind == "group" and all(says(own, Topic.BUSY) for own in question.group or [name]):
            yield Suggestion({"overlap": name, "inverted": True}, True)
            return
        is_extra = is_dating(all_)  # there the wishes decide
        texts = (*question.typed, *question.choices)  # Question 1 to 10, each answered from 1 to 5
        are_ratings = kind == "group" and len(question.typed) > 2 and all(map(str.isdecimal, texts))
        are_ratings &= not says(name, Topic.THINGS)  # scores for Topic 1, Topic 2
        is_unfit = is_extra or are_ratings or says(name, Topic.AVOIDING)
        yield Suggestion({"overlap": name}, not is_unfit)
        yield Suggestion({"overlap": name, "each": True, "bonus": 0.25}, is_extra)
    if kind == "category" and len(question.answers) > 1:
        is_format = _is_format(question)
        yield Suggestion({"same": name}, is_format, is_format)
        if not is_format:
            yield Suggestion({"different": name}, _asks_for_own_team(name))
        yield Suggestion({"same": name, "bonus": 0.5})
        for asks in all_:
            if (
                asks.kind == "yes_no"
                and "same" in _subject(asks)
                and _subject(asks) & _subject(question)
            ):
                yield Suggestion({"same": name, "if": asks.name}, True, True)
    is_level = kind == "category" and (says(name, Topic.SENIORITY) or usual_order([question]))
    if len(question.answers) > 1 and (kind == "number" or is_level):
        if two_sided:
            yield Suggestion({"higher": name}, _is_seniority(question))
        within = 5 if "age" in words_of(name) else 3 if "zone" in fold(name) else 1
        yield Suggestion({"near": name, "within": within})


def _for_two(first: FormQuestion, second: FormQuestion, two_sided: bool) -> Iterator[Suggestion]:
    names, kinds = [first.name, second.name], {first.kind, second.kind}
    one, other = (set(map(answer_key, each.choices)) for each in (first, second))
    are_alike = 2 * len(one & other) >= min(len(one), len(other)) > 0
    if (first.sides, second.sides) != ((0,), (1,)):
        if not two_sided and kinds == {"list"} and are_alike and first.name < second.name:
            yield Suggestion({"overlap": names})
        return
    are_seniority = says(first.name, Topic.SENIORITY) and says(second.name, Topic.SENIORITY)
    if (kinds == {"number"} and _subject(first) & _subject(second)) or (
        kinds == {"category"} and (are_seniority or usual_order([first, second]))
    ):
        yield Suggestion({"higher": names}, _is_seniority(first, second))
    elif kinds == {"category"} and are_alike:
        yield Suggestion({"different": names}, all(map(_asks_for_own_team, names)))
        is_format = _is_format(first) and _is_format(second)
        yield Suggestion({"same": names}, is_format, is_format)
    elif kinds <= set(_LISTS) and are_alike:
        yield Suggestion({"overlap": names}, True)
        yield Suggestion({"overlap": names, "each": True, "bonus": 0.25})


def _asks_for_own_team(name: str) -> bool:
    """Not "Which team would you like to join?", or the department that somebody needs help in."""
    return says(name, Topic.DEPARTMENTS) and not says(name, Topic.SEEKING, Topic.STUDIES)


def _is_format(question: FormQuestion) -> bool:
    """ "Online", "In person" and "Either" are wishes about the meeting itself."""
    if len(question.answers) > 4 or says(question.name, Topic.SENSITIVE, Topic.DEPARTMENTS):
        return False
    return any(_IN_PERSON.search(fold(text)) or has_no_wish(text) for text in question.answers)


def _is_seniority(*questions: FormQuestion) -> bool:
    """And in an order that nobody need be asked for."""
    is_known = not unordered_words(questions) or usual_order(questions) is not None
    name = questions[0].name
    return is_known and says(name, Topic.SENIORITY) and not says(name, Topic.SENSITIVE)


def _subject(question: FormQuestion) -> set[str]:
    return {_usual_form(word) for word in words_of(question.name) if not _FILLER.fullmatch(word)}
