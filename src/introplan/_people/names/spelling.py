"""The forms in which names are compared, and how to tell a misspelling from somebody else."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import filterfalse

from introplan._tables.cell_lists import fold

MAX_NAMED = 10  # words that a message names, since each costs a search through everybody

_MOST_COMPARED = 30_000_000  # pairs of words in one search for slips
_LONGEST = 60  # characters that are compared
# Letters that are no base letter with an accent, and so do not decompose.
_PLAIN_LETTERS = str.maketrans(
    dict(zip("łøđðħ\u0131", "loddhi", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
)
_TITLES = ("dr", "prof", "professor", "mr", "mrs", "ms", "mx")
_TITLE = re.compile(rf"^(?:(?:{'|'.join(_TITLES)})\.? )+(?=\w)")
_WORD = re.compile(r"[^\W\d_]+")


def unaccented(text: str) -> str:
    """Folded too."""
    if (text := fold(text)).isascii():
        return text
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return text.translate(_PLAIN_LETTERS)


def plain_key(text: str) -> str:
    """Without case, accents or punctuation. C, C++ and C# stay apart."""
    return " ".join(re.findall(r"[^\W_]+[+#]*", unaccented(text).replace("'", "")))


@lru_cache(16)  # a text is looked up in several ways in turn
def words_in(text: str) -> frozenset[str]:
    """Those that every spelling of it has."""
    return frozenset(_WORD.findall(unaccented(text).replace("'", ""))).difference(_TITLES)


def name_words(name: str) -> list[str]:
    """The words of a name, without what differs between two ways of writing it."""
    if name.isascii() and name.replace(" ", "").isalpha():  # as most are
        return _TITLE.sub("", name.lower()).split()
    if number := re.fullmatch(r"#?0*(\d{1,60})(?:[.,]0+)?", name):
        return [number[1]]  # a spreadsheet turns 007 into 7 or 7.0, and people write #7
    if "@" in (text := unaccented(name).removeprefix("@")):
        return text.split()
    text = _TITLE.sub("", text).replace("'", "")
    return re.sub(r", |(?<=[^\W\d])(?:-(?=[^\W\d])|\.(?= |$))", " ", text).split()


def loose(name: str) -> str:
    """Equal for two ways of writing one name. Numbers keep their order: 1 2 is not 2 1."""
    words = name_words(name)
    return " ".join(sorted(filterfalse(str.isdecimal, words)) + list(filter(str.isdecimal, words)))


def one_slip_apart(first: str, second: str) -> bool:
    """Whether one character added, dropped, changed or swapped turns one into the other."""
    return bool(slips([first], [second]))


def are_two_names(one: str, other: str) -> bool:
    """Whether they differ by more than a missing word or a slip."""
    one, other = unaccented(one), unaccented(other)
    shorter, longer = sorted((set(re.findall(r"\w+", name)) for name in (one, other)), key=len)
    return not (shorter <= longer or (len(longer) > 1 and one_slip_apart(one, other)))


def slips(words: Collection[str], labels: Iterable[str]) -> dict[str, str]:
    """For each word that has one, another label that is a single slip of the finger away."""
    if not words or not (labels := [label for label in dict.fromkeys(labels) if len(label) > 1]):
        return {}
    from rapidfuzz import distance, process

    folded, found = [label.casefold() for label in labels], {}
    for word in [each for each in words if len(each) > 1][: 1 + _MOST_COMPARED // len(labels)]:
        close = process.extract(
            word.casefold(), folded, scorer=distance.OSA.distance, score_cutoff=1, limit=2
        )
        if others := [labels[at] for _, _, at in close if labels[at] != word]:
            found[word] = others[0]
    return found


def hints(words: Sequence[str], labels: Iterable[str]) -> dict[str, str | None]:
    """The few unknown words that a message names, each with the label that may have been meant.

    Likely typos come first, so that many people who are simply gone cannot hide one.
    """
    from rapidfuzz import fuzz, process

    # Mentor 2 is no misspelling of Mentor 0.
    groups: dict[tuple[str, ...], tuple[list[str], list[str]]] = {}
    for word in words:
        groups.setdefault(digits(word), ([], []))[0].append(word)
    for label in labels:
        groups.get(digits(label), ([], []))[1].append(label)
    meant = {word: label for group in groups.values() for word, label in slips(*group).items()}
    named = sorted(words, key=lambda word: word not in meant)[:MAX_NAMED]
    for word in set(named) - set(meant):
        names = {label: _stem(label) for label in groups[digits(word)][1]}
        if close := process.extractOne(_stem(word), names, scorer=fuzz.ratio, score_cutoff=60):
            meant[word] = close[2]
        elif part_of := [label for label, name in names.items() if _stem(word) in name.split()]:
            meant[word] = part_of[0]
    return {word: meant.get(word) for word in named}


def did_you_mean(label: str | None) -> str:
    return "" if label is None else f" Did you mean {label!r}?"


def digits(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", text))


def _stem(label: str) -> str:
    """A shared mail domain counts for nothing."""
    return label.casefold().partition("@")[0][:_LONGEST]
