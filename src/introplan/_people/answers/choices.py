"""Each person's choices, once the lists are cut, and the choices that may have been misread."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import chain

from introplan._people.answers.column import Choices, Column
from introplan._people.names.spelling import plain_key, slips
from introplan._tables.cell_lists import answer_key, fold
from introplan._tables.cell_words import is_placeholder, says_yes
from introplan._tables.cells import listed

WEEKDAY = re.compile(r"(?=(...))(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?")

_OTHER = re.compile(r"others?\W*(?:(?:please|specify)\b.*)?")
_NO = re.compile(r"(?:no|nope|nothing|not really|not yet|undecided|unsure)\W*")
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SPAN_OF_DAYS = re.compile(rf"{WEEKDAY.pattern} ?(?:[-\u2013]|to) ?{WEEKDAY.pattern}")


def per_person(column: Column, spelt: Choices) -> list[Choices]:
    """Each person's choices. From now on they are its reading, as `spelt` where it has them."""
    parts = column.parts
    column.read_as = lambda e: "; ".join(spelt.get(*own) for own in parts[e].items()) or "no answer"
    return [
        parts[own[0]] if len(own) == 1 else {k: t for each in own for k, t in parts[each].items()}
        for own in column.answers
    ]


def drop_placeholders(column: Column, kept: Collection[str]) -> None:
    """Two people who both wrote "none" have nothing in common. NA may be North America."""
    known = {"na", *map(fold, kept), *column.settled}
    void = column.holding(lambda text: is_placeholder(text) and fold(text) not in known)
    advice = 'If it is a choice, add options = ["..."] with it to the rule.'
    column.not_understood(void, "which was read as no answer.", "", advice)
    without(column, void)


def doubt_hollow(columns: Sequence[Column], kept: Collection[str]) -> None:
    """Two people who both gave "Other", or "No" where others named things, hardly mean the same."""
    has_yes = any(says_yes(text) for column in columns for text in column.choices.values())

    def is_hollow(text: str) -> bool:
        is_no = not has_yes and text != "NO" and _NO.fullmatch(fold(text))  # NO may be Norway
        return bool(is_no or _OTHER.fullmatch(fold(text))) and text not in kept

    found = [column.holding(is_hollow) for column in columns]
    if not all(found):
        return
    given = (
        column.who_gave([e for e, own in column.parts.items() if texts.keys() & own.values()])
        for column, texts in zip(columns, found, strict=True)
    )
    if sum(flags.sum() for flags in given) > 1:
        cause = "which was read as a choice that those who gave it have in common."
        for column, texts in zip(columns, found, strict=True):
            column.not_understood(texts, cause, "")


def loose_key(text: str) -> str:
    """What Wed, Wednesday and Wednesdays have in common, as do Lab and Labs."""
    words = (day[1] if (day := WEEKDAY.fullmatch(w)) else w for w in plain_key(text).split())
    return " ".join(word.removesuffix("s") if len(word) > 3 else word for word in words)


def without(column: Column, texts: Collection[str]) -> None:
    for each, own in column.parts.items() if texts else ():
        column.parts[each] = {key: text for key, text in own.items() if text not in texts}


def doubt_spellings(columns: Sequence[Column], wished: Collection[str]) -> None:
    """A choice that is nearly another may be a typo. Team A and team B are meant to differ."""
    times: Counter[str] = Counter()
    for column in columns:
        for answer, count in Counter(chain.from_iterable(column.answers)).items():
            for key in column.parts[answer]:
                times[key] += count
    worded = [key for key in times if not re.search(r"\d", key)]
    usual = sorted(key for key in times if times[key] > 1 or key in wished)
    rare = [key for key in worded if times[key] == 1 and len(key) > 3]
    meant = {
        key: other
        for key, other in slips(rare, usual).items()
        if max(map(len, {*key.split()} ^ {*other.split()}), default=0) > 2
    }
    commonest: dict[str, str] = {}
    for key in sorted(worded, key=times.__getitem__, reverse=True):
        bare = plain_key(" ".join(sorted(key.split(", "))).replace("&", " and ")).replace(" ", "")
        if len(bare) > 3 and commonest.setdefault(bare, key) != key:
            meant.setdefault(key, commonest[bare])
    for key in rare:  # English (fluent), beside English
        if (bare := key.partition(" (")[0]) != key and bare in times:
            meant.setdefault(key, bare)
    meant = _other_wordings(times) | meant
    _doubt_spans_of_days(columns, times)
    if meant:
        spelt = columns[0].choices | columns[-1].choices
        for column in columns:
            cause = "which was read as an answer of its own."
            ask_if_meant(column, {key: spelt[other] for key, other in meant.items()}, cause)


def _other_wordings(times: Counter[str]) -> dict[str, str]:
    """For "Tue", the commoner "Tuesdays"; and for "Evening Monday", "Monday evening"."""
    commonest: dict[tuple[str, ...], str] = {}
    meant: dict[str, str] = {}
    for key, _ in times.most_common():
        if len(key) < 60 and WEEKDAY.search(key):
            words = loose_key(key).split()
            days = [word for word in words if word in _DAYS]
            other = commonest.setdefault((*days, *(w for w in words if w not in days)), key)
            meant |= {key: other} if other != key and days else {}
    return meant


def ask_if_meant(column: Column, meant: Mapping[str, str], cause: str) -> None:
    """`meant` has, for the keys of some choices, another choice."""
    found = column.holding(lambda t: answer_key(t) in meant and fold(t) not in column.settled)
    for other in [meant[answer_key(text)] for text in found][:1]:
        column.not_understood(found, f"{cause} Did you mean {other!r}?", other)


def doubt_nothing_shared(first: Column, lists: Sequence[Sequence[Choices]]) -> None:
    """Two sheets or two questions may word the same choices differently."""
    one, other = ({key: text for own in each for key, text in own.items()} for each in lists)
    if min(len(one), len(other)) > 1 and one.keys().isdisjoint(other):
        found = first.holding(lambda text: answer_key(text) in one)
        cause = f"which has nothing in common with {listed(other.values(), 3)}."
        first.not_understood(found, cause, lambda text: likeliest(text, other.values())[0])


def likeliest(text: str, others: Collection[str]) -> list[str]:
    from rapidfuzz import fuzz

    return sorted(list(others)[:1000], key=lambda other: -fuzz.ratio(fold(text), fold(other)))


def _doubt_spans_of_days(columns: Sequence[Column], keys: Collection[str]) -> None:
    """Mon-Fri, where others gave single days."""
    days = {day[1]: key for key in keys if (day := WEEKDAY.fullmatch(key))}

    def within(text: str) -> list[str]:
        first, last = map(_DAYS.index, _SPAN_OF_DAYS.findall(answer_key(text))[0])
        span = (_DAYS * 2)[first : first + (last - first) % 7 + 1]
        return [days.get(day, day).title() for day in span]

    for column in columns if days else ():
        spans = column.holding(lambda text: _SPAN_OF_DAYS.fullmatch(answer_key(text)))
        column.not_understood(spans, "which was read as one choice.", within)
