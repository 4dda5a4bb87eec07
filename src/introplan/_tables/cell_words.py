"""Cells that hold neither a name nor a number: ticks, placeholders, totals, times, addresses."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import compress, filterfalse

from introplan._tables.cell_lists import fold
from introplan._tables.headings import stem_and_rank
from introplan._tables.numbers import is_number
from introplan._tables.vocabulary import Topic

YES = frozenset(
    {"y", "yes", "true", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "ok", *"✓✔☑✅√*•●+"}
    | {"checked", "selected", "interested", "yes please", "yes, please", "yes!", *"👍❤"}
)
# They mean yes where they stand alone, and no beside ticks.
CROSSES = frozenset("x\u00d7✗✘✕☒")
NO = frozenset(
    {"", "n", "no", "false", "nein", "non", "falsch", "faux", "na", "n/a", "nan"}
    | {"unchecked", "not selected", "not interested", "no thanks", "no, thanks", "no thank you"}
    | {*"-.☐❌👎\u2013\u2014"}
)

_SAYS_YES = re.compile(r"(?:yes|ja|oui|sí)\b.*|on|available|free|👍")
_SAYS_NO = re.compile(
    r"(?:no|nein|non)(?:[,.!].*| -.*| thank.*)?|off|busy|never|unavailable|unable|can'?t|cannot"
    r"|not (?:at all|available|free|interested|possible|needed|necessary|really)\b.*|👎"
    r"|(?:can'?t|cannot|pas|nicht) .*|neither|nie|nej|nee|não|нет"
)
_CONFLICT = r"conflict(?: of interest)?|coi"
# How much a pair is wanted, in the words of polls and of reviewers' bids.
_DEGREES = {
    0.0: rf"{_CONFLICT}|not (?:willing|entered|available)|no bid|unavailable|busy",
    0.5: r"maybe|perhaps|possibly|if (?:need|necessary).*|\((?:ok|yes)\)|under reserve|in a pinch"
    r"|(?:.* )?not preferred",
    1.0: r"willing|available",
    2.0: r"preferred|eager",
}
_PLACEHOLDER = re.compile(
    r"[(\[<]?(?:tb[acd]|t\.b\.[acd]|n/a|n\.a|na|nan|null|nil|none|nobody|no[ -]?one|unknown|blank"
    r"|empty|pending|vacant|wait ?list(?:ed)?|waiting list|un(?:assigned|matched|paired|decided)"
    r"|not (?:yet )?(?:assigned|matched|paired|applicable|available|sure)(?: yet)?|none yet"
    r"|to be (?:announced|assigned|confirmed|decided|determined|matched)"
    r"|no (?:match|mentor|mentee|partner|buddy|preference|choice|answer)s?(?: yet| found)?"
    r"|none of (?:the above|these|them)|(?:select|choose) (?:one|an option)"
    r"|(?:-+ ?(?:please )?|please )(?:select|choose)(?: one)?[ -]*"  # an untouched drop-down list
    r"|[-\u2013\u2014?_./]+)[.!?]?[)\]>]?"
)
_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?totals?(?: (?:pairs|matches|count|rows|result))?:?"
    r"|sum:?|count:?|average:?|summe:?|gesamt:?|totaal:?"
)
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?"
_TIME = re.compile(rf"(?:{_DAY}),?[ T]\d\d?:\d\d.{{0,24}}")
_DATE = re.compile(_DAY)
_ADDRESS = re.compile(r"[^\s@,;]+@[^\s@,;]+")


def word(text: str) -> str:
    """The form in which a cell is looked up among these words."""
    return text.casefold().removesuffix("\ufe0f")  # what makes a sign an emoji


def tick(text: str) -> bool | None:
    """Whether a cell says yes; None if it says something else. An empty cell says no."""
    if (said := word(text)) in YES or said in CROSSES or said in ("1", "1.0"):
        return True
    return False if said in NO or said in ("0", "0.0") else None


def says_yes(text: str) -> bool | None:
    """As `tick`, and for answers in more words, such as ``Yes, please``."""
    if (ticked := tick(text)) is not None:
        return ticked
    folded = fold(text)
    return True if _SAYS_YES.fullmatch(folded) else False if _SAYS_NO.fullmatch(folded) else None


@lru_cache(2**12)
def degree(text: str) -> float | None:
    """How much a cell says yes: 0 for no, 0.5 for maybe, 1 for yes and 2 for preferred."""
    for number, words in _DEGREES.items():
        if re.fullmatch(words, fold(text)):
            return number
    return None if (said := tick(text)) is None else float(said)


def is_conflict(text: str) -> bool:
    return re.fullmatch(_CONFLICT, fold(text)) is not None


def is_sign(text: str) -> bool:
    """Whether a cell is empty, or says yes, maybe or no without a number."""
    return not text[:1].isdecimal() and degree(text) is not None


def are_verdicts(cells: list[str]) -> bool:
    """Whether these filled cells say yes, maybe or no in words, and not all the same."""
    return all(map(is_sign, cells)) and len(set(map(degree, cells))) > 1


def is_entry(text: str) -> bool:
    """Whether a cell of a grid can hold this text."""
    return is_sign(text) or is_number(text) or rank_in(text) is not None


def rank_in(text: str) -> int | None:
    """The rank in a cell such as ``2nd`` or ``First choice``."""
    is_short = len(text) < 30 and not text.endswith(("+", "*", "\u2605"))  # 5* is a score
    stem, rank = (is_short and stem_and_rank(text)) or ("", None)
    return rank if (not stem or re.fullmatch(Topic.RANKING, stem)) and not is_number(text) else None


def is_placeholder(text: str) -> bool:
    """Whether a cell stands for nobody, as ``TBD`` and ``n/a`` do. Na and Nan are names."""
    may_be = len(text) < 30 and text not in ("Na", "Nan", "Nil")
    return may_be and bool(_PLACEHOLDER.fullmatch(word(text)))


def is_nobody(text: str) -> bool:
    """A placeholder that could not be a name or a code, as NA and None could."""
    return is_placeholder(text) and text.casefold() not in ("na", "nan", "nil", "none", "null")


def is_total(text: str) -> bool:
    return len(text) < 30 and bool(_TOTAL.fullmatch(word(text)))


def may_be_no_ids(texts: Iterable[str]) -> set[str]:
    """The few among many texts that are worth a look as totals or placeholders."""
    words = list(filterfalse(str.isdecimal, texts))
    either = re.compile(f"{_TOTAL.pattern}|{_PLACEHOLDER.pattern}|total.*|.* (?:total|count)")
    return set(compress(words, map(either.fullmatch, map(str.casefold, words))))


def is_timestamp(text: str) -> bool:
    """A day with a time of day, as forms stamp their responses."""
    return _TIME.fullmatch(text) is not None


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None or is_timestamp(text)


def is_address(text: str) -> bool:
    return _ADDRESS.fullmatch(text) is not None


def are_addresses(texts: Iterable[str]) -> bool:
    filled = [text for text in texts if text]
    return 2 * sum(map(is_address, filled)) > len(filled)
