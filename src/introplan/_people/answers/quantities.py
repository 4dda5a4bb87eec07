"""Numbers and ranges as people type them into a form, with words around them."""

import math
import re
import unicodedata
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

from introplan._tables.numbers import parse_number

Interval = tuple[float, float]

_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)"
_BETWEEN = re.compile(rf"(?:(?:from |between )?{_NUMBER} ?(?:-|to|and|\.\.) ?)?{_NUMBER}")
_ABOVE = r"\b(?:over|above|(?:more|older) than)\b|>(?!=)"
_BELOW = r"\b(?:under|below|(?:less|fewer|younger) than)\b|<(?!=)"
# Each way to write one end of a range: where its other end lies, and whether this one is left out.
_ONE_END = [
    (rf"(?:at least|from|min(?:imum)?|ab|>=|≥|not? (?:{_BELOW})) ?{_NUMBER}", math.inf, False),
    (rf"{_NUMBER} ?(?:\+|(?:or|and) (?:more|over|older|above|up))", math.inf, False),
    (rf"(?:{_ABOVE}) ?{_NUMBER}", math.inf, True),
    (rf"(?:at most|up to|max(?:imum)?|bis|<=|≤|not? (?:{_ABOVE})) ?{_NUMBER}", -math.inf, False),
    (rf"{_NUMBER} (?:or|and) (?:less|fewer|under|younger|below)", -math.inf, False),
    (rf"(?:{_BELOW}) ?{_NUMBER}", -math.inf, True),
]
_DECADE = r"(?:(early|mid|late)[ -])?(\d{1,3})0['\u2019]?s\b"
_DECADES = re.compile(rf"(?:in (?:my|their) )?\b{_DECADE}(?: ?(?:-|to) ?{_DECADE})?")
_YEARS_OF = {None: (0, 9), "early": (0, 3), "mid": (4, 6), "late": (7, 9)}
_FEET = re.compile(r"\b([3-7]) ?(?:['\u2019]|ft|feet) ?(?:(\d\d?) ?(?:[\"\u201d]|in\w*)?)?(?!\w)")
_WORD_AFTER = re.compile(r"(?<![a-z])[a-z]++(?: old)?(?! ?\d)")  # "min 5" has no unit
_FIGURE = r"(?<![\d.,])(?:\d+(?:[.,]\d+)*|\.\d+)"
_SIGN = r"(?:(?<![\w])-)?"
_ONE_FIGURE = re.compile(rf"\D*?({_SIGN}{_FIGURE})(\D*)")
_LABELLED = re.compile(rf"({_SIGN}{_FIGURE})(?: [-=] ?|- |[:.)] | ?= ?| \()[^\W\d].*")  # 4 - Tidy
_BAND = re.compile(rf"\D*?({_FIGURE}) ?(?:-|to|and|or) ?[$€£]?({_FIGURE})(\D*)")
_YEARS_AND_MONTHS = re.compile(r"(\d+) ?y(?:ea)?r?s?,? ?(?:and )?(\d+) ?m(?:o|onth|th)?s?")
_TIME_ZONE = re.compile(r"\b(?:utc|gmt) ?(?:([-+]) ?(\d\d?)(?::?(\d\d)|(\.\d+))?)?(?![\w.])")
_UTC_OR_GMT = re.compile(r"\b(?:utc|gmt) ?/ ?(?=utc|gmt)")
_RATE = re.compile(r"\d\D*?(?:/ ?|\b(?:per|an?|each|every) )(day|week|wk|month|mo|year|yr)\b")
_UNREAD_NUMBER = re.compile(
    r"\b(?:half|hundred|dozen|(?:twen|thir|for|fif|six|seven|eigh|nine)ty)\b"
)
_TIME_OF_DAY = re.compile(
    r"(?:(?:around|about|at|by|after|before) |\d{4}-\d\d-\d\d[ t])?"
    r"(\d\d?)(?:(?:[:h]|\.(?=.*(?:[ap]\.?m|uhr)))(\d\d)(?::\d\d)?)?"
    r" ?(?:([ap])(?:\.?m\.?)?|uhr)?"
)
# Standard time, for the abbreviations that have only one common meaning.
_ZONES = {"hst": -10, "akst": -9, "pst": -8, "pdt": -7, "pt": -8, "mst": -7, "mdt": -6, "cdt": -5}
_ZONES |= {"est": -5, "edt": -4, "et": -5, "brt": -3, "wet": 0, "cet": 1, "cest": 2, "eet": 2}
_ZONES |= {"eest": 3, "msk": 3, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "nzst": 12}
_ZONES |= {"ct": -6, "mt": -7}
_AMERICAN_ZONES = {"eastern": -5, "central": -6, "mountain": -7, "pacific": -8}
_AMERICAN_ZONE = re.compile(
    rf"(?:usa?\W+)?({'|'.join(_AMERICAN_ZONES)})(?: standard)? time(?: ?\((?:[ecmp]s?t|us\b.*)\))?"
)
_SPELT = "zero one two three four five six seven eight nine ten eleven twelve"
_ORDINALS = "zeroth first second third fourth fifth sixth"
_DIGITS = {word: str(n) for words in (_SPELT, _ORDINALS) for n, word in enumerate(words.split())}
_PLAIN_WORD = re.compile(
    "st|nd|rd|th|k|thousand|million|about|around|approx\\w*|roughly|old|no|not|more|less|fewer|than"
    "|over|under|above|below|older|younger|at|least|most|up|to|or|and|plus|max\\w*|just|only|of"
    "|i|can|could|take|have|am|m|yes|experience"
)
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "million": 1e6}
_JUST = 1e-6  # what sets "under 5" below "5"

CLOCK, ZONE = "o'clock", "UTC"  # hours that go round: 23 is close to 1
DAY, MONTH = "day of the calendar", "month of the calendar"

# The size of each unit, among those that measure the same.
_TIMES = {"minute": 1 / 60, "hour": 1, "day": 24, "week": 168, "month": 730.5, "year": 8766}
MEASURES = (_TIMES, {"cm": 0.01, "m": 1, "km": 1000, "mile": 1609.344})
_SHORT_UNITS = {"min": "minute", "h": "hour", "hr": "hour", "wk": "week", "mo": "month"}
_SHORT_UNITS |= {"y": "year", "yr": "year", "mi": "mile"}


class Quantity(NamedTuple):
    number: float
    unit: str = ""  # if any
    top: float | None = None  # of a band, whose middle the number is
    words: tuple[str, ...] = ()  # those before and after it that were not understood, if any


def quantity(cell: str, decimal: str = ".") -> Quantity | None:
    """The one number that a cell states among its words; None if there is none, or several.

    `decimal` settles what 1,000 and 1.000 mean.

    >>> [quantity(cell).number for cell in ("4 - Very tidy", "10+", "3-5 years", "UTC-3:30")]
    [4.0, 10.0, 4.0, -3.5]
    """
    text = _UTC_OR_GMT.sub("", _plain(cell[:300]))
    if zone := _TIME_ZONE.search(re.sub(r"^(?=[-+]\d\d?:\d\d$)", "utc", text)):
        part = {".30": 0.5, ".45": 0.75}.get(zone[4]) or float(zone[4] or 0)  # minutes, or a share
        hours = int(zone[2] or 0) + int(zone[3] or 0) / 60 + part
        return Quantity(-hours if zone[1] == "-" else hours, ZONE)
    if (offset := _ZONES.get(re.sub(r".*\((\w+)\)$", r"\1", text), _named_zone(text))) is not None:
        return Quantity(offset, ZONE)
    if american := _AMERICAN_ZONE.fullmatch(text):
        return Quantity(_AMERICAN_ZONES[american[1]], ZONE)
    text = re.sub(r"\b(?:12 )?(?:noon|midday)\b", "12:00", text)
    text = re.sub(r"\b(?:12 )?midnight\b", "0:00", text)
    if clock := _time_of_day(text):
        return clock
    if not re.search(r"\d", text):
        text = re.sub(r"\ba(?= (?:year|month|week)\b)", "1", text)
        text = re.sub(r"(?<![\w-])(?<!no )[a-z]+(?![\w-])", lambda w: _DIGITS.get(w[0], w[0]), text)
    is_labelled = _LABELLED.fullmatch(text) or re.search(r"\(\d+\)$", text)
    if _UNREAD_NUMBER.search(text) and not is_labelled:
        return None  # "half a year" is not 1, and "twenty five" is not 5
    if found := _YEARS_AND_MONTHS.fullmatch(text):
        result = Quantity(int(found[1]) + int(found[2]) / 12, "year")
    elif found := _ONE_FIGURE.fullmatch(text):
        number = _figure(found[1], found[2], decimal)
        before = text[: found.start(1)]
        if not re.search(r"\bnot?\b", before):  # "no more than 2" allows 2
            number += _JUST * (bool(re.search(_ABOVE, before)) - bool(re.search(_BELOW, before)))
        words = () if is_labelled else (_unread(before), _unread(found[2]))
        result = Quantity(number, _unit(found[2]), None, words if any(words) else ())
    elif found := _BAND.fullmatch(text):
        low, high = (_figure(figure, found[3], decimal) for figure in found.groups()[:2])
        result = Quantity((low + high) / 2 if low <= high else math.nan, _unit(found[3]), high)
    elif found := _LABELLED.fullmatch(text):
        result = Quantity(_figure(found[1], "", decimal))
    else:
        return None
    if not is_labelled and (rate := _RATE.search(text)):  # 2 a week is not 2 a month
        result = result._replace(words=(*(result.words[:1] or [""]), f"per {_unit(rate[1])}"))
    return result if math.isfinite(result.number) else None


def _time_of_day(text: str) -> Quantity | None:
    """Also ``2 am or later``, and the middle of a band such as ``11-1 am``."""
    ends = re.split(" ?- ?| to ", text) if re.search(r"[\d ][ap]\.?m|:", text) else [text]
    if time := _TIME_OF_DAY.fullmatch(re.sub(" (?:or|and) (?:later|earlier)$", "", text)):
        return Quantity(_hour(time), CLOCK) if time[2] or (time[3] and "m" in text) else None
    first, last = map(_TIME_OF_DAY.fullmatch, ends) if len(ends) == 2 else (None, None)
    if not (first and last and (last[2] or last[3])):
        return None
    length = (_hour(last) - _hour(first)) % (12 if last[3] and not first[3] else 24)
    return Quantity((_hour(last) - length / 2) % 24, CLOCK, _hour(last))


def _hour(time: re.Match[str]) -> float:
    hour = int(time[1]) % 12 + 12 * (time[3] == "p") if time[3] else int(time[1])
    return hour + int(time[2] or 0) / 60


def _unread(text: str) -> str:
    words = (word for word in re.findall(r"(?!a \w)[^\W\d_]+", text) if not _unit(word))
    return " ".join(word.removesuffix("s") for word in words if not _PLAIN_WORD.fullmatch(word))


def _plain(cell: str) -> str:
    """In lower case, with one kind of dash, ``30-39`` for ``30s``, and cm for feet."""

    def years(found: re.Match[str]) -> str:
        part, tens = found.groups()[2:] if found[4] else found.groups()[:2]
        return f"{found[2]}{_YEARS_OF[found[1]][0]}-{tens}{_YEARS_OF[part][1]}"

    text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", cell).casefold())
    text = _FEET.sub(lambda feet: f"{30.48 * int(feet[1]) + 2.54 * int(feet[2] or 0):g} cm ", text)
    return _DECADES.sub(years, " ".join(text.split()))


def _named_zone(text: str) -> float | None:
    """The offset of a zone such as Asia/Tokyo, without summer time."""
    found = re.match(r"[a-z]+(?:/[a-z_+-][\w+-]*(?: [a-z]+)?)+", text)
    if not found or (name := _zone_names().get(found[0].replace(" ", "_"))) is None:
        return None
    from zoneinfo import ZoneInfo

    days = (datetime(date.today().year, month, 1, tzinfo=ZoneInfo(name)) for month in (1, 7))
    return min(day.utcoffset() or timedelta() for day in days) / timedelta(hours=1)


@cache
def _zone_names() -> dict[str, str]:
    from zoneinfo import available_timezones

    return {name.casefold(): name for name in available_timezones()}


def _figure(text: str, after: str = "", decimal: str = ".") -> float:
    """NaN if it is none. The other decimal mark counts where it cannot part thousands."""
    number = parse_number(text, decimal)
    number = parse_number(text) if number is None else number
    scale = next((n for word, n in _MULTIPLES.items() if re.match(rf" ?{word}\b", after)), 1)
    return math.nan if number is None else number * scale


def _unit(after: str) -> str:
    word = found[1] if (found := re.match(r"\+? ?([a-z]+)", after)) else ""
    word = word.removesuffix("s") if len(word) > 2 else word
    word = _SHORT_UNITS.get(word, word)
    return word if any(word in sizes for sizes in MEASURES) else ""


def ratio(unit: str, other: str) -> float | None:
    """How many of the other unit make one. A plain number takes any unit."""
    if unit == other or not (unit and other):
        return 1
    return next((own[unit] / own[other] for own in MEASURES if {unit, other} <= own.keys()), None)


def intervals(cell: str, unit: str = "") -> list[Interval] | None:
    """The ranges in ``25-35`` or ``under 25, 40+``, in this unit; None if it holds other text."""
    text = re.sub("[$€£]", "", _plain(re.sub(r"[\r\n]", ";", cell)))
    own, *others = {_unit(word[0]) for word in _WORD_AFTER.finditer(text)} - {""} or [unit]
    if others or not (factor := ratio(own, unit)):
        return None
    text = _WORD_AFTER.sub(lambda word: "" if _unit(word[0]) else word[0], text)
    # A comma between two digits is a decimal comma, unless it stands between two ranges.
    commas = r",(?!\d)|(?<!\d)," if text.count("-") < 2 or " " in text else ","
    parts = map(str.strip, re.split(rf"[;|]|{commas}|(?<=\d) or (?=\d+-)", text))
    found = [_interval(" ".join(part.split()), factor) for part in parts if part]
    return None if None in found or not found else [each for each in found if each]


def _interval(text: str, factor: float) -> Interval | None:
    if re.search(r",\d{3}\b", text):
        return None  # 1,000 may be one or a thousand
    if match := _BETWEEN.fullmatch(text):
        low, high = (round(_figure(end or match[2]) * factor, 9) for end in match.groups())
        return (low, high) if low <= high else None
    for pattern, far, left_out in _ONE_END:
        if match := re.fullmatch(pattern, text):
            end = round(_figure(match[1]) * factor, 9)
            end = math.nextafter(end, far) if left_out else end
            return min(end, far), max(end, far)
    return None
