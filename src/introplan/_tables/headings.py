"""What a column's heading says about it: its plain name, its rank in a group, its option."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from introplan._tables.cells import clean

HEADER_SEARCH_ROWS = 30

# How strongly a row looks like the header that the caller wants; 0 if it does not.
HeaderScore = Callable[[Sequence[str]], int]

_ORDINAL_WORDS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth",
    "top",
    "one two three four five six seven eight nine ten",
    "primary secondary tertiary",
    "erste zweite dritte vierte fünfte sechste",
    "erst zweit dritt viert fünft sechst",
    "premier deuxième troisième quatrième cinquième sixième",
    "primera segunda tercera cuarta quinta sexta",
    "eerste tweede derde vierde vijfde zesde",
)
_RANK_OF = {
    word: rank for words in _ORDINAL_WORDS for rank, word in enumerate(words.split(), start=1)
}
# "Choose one mentor: choice 2" is the second choice, so these count only where nothing else does.
_WEAK_ORDINALS = {"top", *_ORDINAL_WORDS[2].split()}
# The patterns are compiled on first use, since most tables need none of them.
_WORD = r"(\d+)(?:(?:st|nd|rd|th|er|re|ère|ème|e|º|ª)(?![^\W\d_]))?|[^\W\d_]+"
_GERMAN_COMPOUND = r"(erst|zweit|dritt|viert|fünft|sechst)(wunsch|wahl)"
_QUESTION_NUMBER = r"^q?\d+[._)] ?"
_ASIDE = (  # it tells people how to answer, and may differ within a series
    r"\((?:optional|required|if |most|least|highest|lowest|best|please|select |choose |pick "
    r"|do not|don.t|must |can.?t |cannot |not |different|other than|leave )[^()]*\)"
)
_LONGEST_HEADING = 500

_IN_BRACKETS = r"(.*?)\s*\[([^\[\]]+)\]"  # Google Forms
_AFTER_DASH = r"(.*\S)\s+[-\u2013\u2014]\s+(\S.*)"  # Qualtrics
_AFTER_QUESTION = r"(.*\S\s*[?:])[\s./]*([^\s./?:][^?:]*)"  # Microsoft Forms


def name_key(name: str) -> str:
    """What two spellings of a column name have in common: ``Max. introductions`` and so on."""
    return re.sub(r"[\W_]+", "", clean(name).casefold()) or name.strip()


def spaced(heading: str) -> str:
    """In lower case. ``StudentID`` is two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()


def words_of(heading: str) -> list[str]:
    """Without digits."""
    return re.findall(r"[^\W\d_]+", spaced(heading))


def stem_and_rank(heading: str) -> tuple[str, int] | None:
    """The stem and the rank of a heading that is one of a numbered series.

    >>> list(map(stem_and_rank, ["1st choice", "liked2", "Third Choice", "Name"]))
    [('choice', 1), ('liked', 2), ('choice', 3), None]
    """
    return next(iter(_readings(heading)), None)


def numbered_groups(header: Sequence[str]) -> dict[str, list[int]]:
    """For each stem, the columns that number it without a gap from 1 or 0, in rank order."""
    series: dict[str, dict[int, int]] = {}
    for column, heading in enumerate(header):
        for stem, rank in _readings(heading):
            series.setdefault(stem, {}).setdefault(rank, column)
    groups: dict[str, list[int]] = {}
    taken: set[int] = set()
    for stem, column_of in sorted(series.items(), key=lambda item: -len(item[1])):
        ranks = sorted(rank for rank, column in column_of.items() if column not in taken)
        if len(ranks) > 1 and ranks[0] <= 1 and ranks[-1] - ranks[0] == len(ranks) - 1:
            groups[stem] = [column_of[rank] for rank in ranks]
            taken.update(groups[stem])
    return groups


@lru_cache(maxsize=2**12)
def _readings(heading: str) -> tuple[tuple[str, int], ...]:
    """Each way to read one word as the rank, likeliest first: ``Top 3: choice 2`` has three."""
    if len(heading) > _LONGEST_HEADING:
        return ()
    text = re.sub(_ASIDE, "", re.sub(_GERMAN_COMPOUND, r"\1 \2", spaced(heading)))
    found = list(re.finditer(_WORD, text))
    words = [word[0] for word in found]
    readings = [
        (" ".join(words[:at] + words[at + 1 :]), int(word[1] or _RANK_OF[word[0]]), word[0])
        for at, word in reversed(list(enumerate(found)))
        if (word[1] and len(word[1]) < 4) or word[0] in _RANK_OF
    ]
    readings.sort(key=lambda reading: reading[2] in _WEAK_ORDINALS)
    bare, is_numbered = re.subn(_QUESTION_NUMBER, "", text)  # "4. First choice"
    return tuple(each[:2] for each in readings) + (_readings(bare) if is_numbered else ())


def bracketed(heading: str) -> tuple[str, str] | None:
    """The question and the option, where a form gives each option a column of its own.

    >>> bracketed("Meet again? [Ann]"), bracketed("Free - Mon"), bracketed("Name")
    (('Meet again?', 'Ann'), ('Free', 'Mon'), None)
    """
    if len(heading) <= _LONGEST_HEADING:
        for pattern in (_IN_BRACKETS, _AFTER_DASH, _AFTER_QUESTION):
            if found := re.fullmatch(pattern, heading, re.DOTALL):
                return found[1], clean(found[2])
    return None


def bracketed_groups(header: Sequence[str]) -> dict[str, dict[int, str]]:
    """For each question that has several columns, the option of each of them."""
    groups: dict[str, dict[int, str]] = {}
    for column, heading in enumerate(header):
        if (parts := bracketed(heading)) and parts[1]:
            groups.setdefault(parts[0], {})[column] = parts[1]
    return {question: options for question, options in groups.items() if len(options) > 1}


@lru_cache(64)
def column_groups(header: tuple[str, ...]) -> dict[str, dict[int, str]]:
    """The columns ``Free [Mon]`` and ``Free [Tue]`` for ``Free``, and each numbered series."""
    numbered = numbered_groups(header).items()
    series = {stem: {at: header[at] for at in own} for stem, own in numbered}
    return series | bracketed_groups(header)


def rows_of_headings(rows: list[list[str]]) -> int:
    """How many of these three rows a survey tool filled with headings, if more than the first."""
    for count, row in enumerate(rows[1:], 2):
        if row[0].startswith('{"ImportId"'):  # Qualtrics, as CSV
            return count
    first, second = rows[:2]
    codes = (a for a, b in zip(first, second, strict=False) if name_key(a) == name_key(b))
    is_qualtrics = not {"StartDate", "ResponseId", "ResponseID"}.isdisjoint(codes)  # as a workbook
    is_monkey = name_key(first[0]) == "respondentid" or "Open-Ended Response" in second
    return 2 * (is_qualtrics or (is_monkey and not second[0]))
