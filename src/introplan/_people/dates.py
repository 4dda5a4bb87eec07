"""Days and times, as spreadsheets write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

from introplan._support.option_names import option
from introplan._tables.advice import refusal

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?(?:$|[ T,])")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?:$|[ T,])")
_TIME_OF_DAY = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)?\s?(?:([ap])\.?m)?.*", re.IGNORECASE
)
_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,](\d+))?")  # a spreadsheet's count of days, 1982 to 2091
_OCCASION = re.compile(
    r"(?:\d\d?(?:st|nd|rd|th)? )?(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may"
    r"|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?|spring"
    r"|summer|autumn|fall|winter)\W*\d*"
    r"|(?:round|week|wk|month|session|meeting|term|cycle|q|r|w)\W*\d+\b.*",
    re.IGNORECASE,
)
_SERIAL_ZERO = date(1899, 12, 30)

# The day if the day comes before the month, and the day if the month comes first.
Readings = tuple[date | None, date | None]


def readings(text: str) -> Readings:
    """A month with no day stands for its first.

    >>> [str(day) for day in readings("1/2/2026")], str(readings("Mon 5 Jan 2026, 9:00")[0])
    (['2026-02-01', '2026-01-02'], '2026-01-05')
    """
    if found := _YEAR_LAST.match(text):
        one, two, year = int(found[1]), int(found[3]), _year(found[4])
        day_first = _day(year, two, one)
        if found[2] == "." and day_first:  # nobody who writes dots puts the month first
            return day_first, day_first
        return day_first, _day(year, one, two)
    if found := _YEAR_FIRST.match(text) or re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", text):
        day = _day(int(found[1]), int(found[2]), int(found[3] or 1))
    elif found := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        day = _day(int(found[2]), int(found[1]), 1)
    elif found := _SERIAL.fullmatch(text):
        day = _SERIAL_ZERO + timedelta(int(found[1]))
    else:
        day = _in_words(text)
    return day, day


def settled(texts: Sequence[str]) -> list[Readings]:
    """For the dates of one column. One that can only be read one way round settles the others."""
    read = list(map(readings, texts))
    fits = [all(both[way] for both in read if any(both)) for way in (0, 1)]
    if fits[0] != fits[1]:
        return [(both[fits[1]], both[fits[1]]) for both in read]
    return [(one or other, other or one) for one, other in read]


def is_month(text: str) -> bool:
    """Whether a date has no day."""
    return len(re.findall(r"\d+|[^\W\d]{3,}", text)) == 2


def share_of_day(text: str) -> float:
    if not (time := _TIME_OF_DAY.search(text)):
        return float(f"0.{serial[2] or 0}") if (serial := _SERIAL.fullmatch(text)) else 0
    hour = int(time[1]) % 12 + 12 * (time[4] in "pP") if time[4] else int(time[1])
    return min(hour * 3600 + int(time[2]) * 60 + int(time[3] or 0), 86_399) / 86_400


def oldest_first(times: Sequence[str]) -> Sequence[int]:
    """The rows by their times. As they stand, unless every row has one and the order is plain."""
    rows, days, hours = range(len(times)), settled(times), list(map(share_of_day, times))
    if not all(map(all, days)):
        return rows
    ways = [list(zip(each, hours, strict=True)) for each in zip(*days, strict=True)]
    if not ways or any(way == sorted(way) for way in ways):
        return rows
    if any(way == sorted(way, reverse=True) for way in ways):
        return rows[::-1]
    one, other = (sorted(rows, key=way.__getitem__) for way in ways)
    return one if one == other else rows


def names_occasion(heading: str) -> bool:
    """Whether a heading is a date, a month or a numbered round."""
    is_day = any(readings(heading)) and not heading.isdecimal()
    return is_day or _OCCASION.fullmatch(heading) is not None


def checked_since(since: object) -> date | None:
    if since is None or isinstance(since, date):
        return since.date() if isinstance(since, datetime) else since
    if len(days := set(filter(None, readings(str(since).strip())))) != 1:
        way_out = "Give a date as year-month-day, like 2026-03-01."
        raise refusal("bad-option", None, f"{option('since')} is {since!r:.60}.", way_out)
    return days.pop()


def _in_words(text: str) -> date | None:
    text = _TIME_OF_DAY.sub("", text[:100].casefold())
    months = [word[:3] for word in re.findall(r"[a-z]{3,}", text) if word[:3] in _MONTHS]
    numbers = sorted(re.findall(r"\d+", text), key=lambda number: len(number) == 4)
    if len(months) != 1 or not 1 <= len(numbers) <= 2:
        return None
    if len(numbers[-1]) != 4 and len(numbers) == 1:
        return None  # 5 Jan has no year, and Jan-26 may have none
    day = int(numbers[0]) if numbers[1:] else 1
    return _day(_year(numbers[-1]), _MONTHS.index(months[0]) + 1, day)


def _year(text: str) -> int:
    """Two digits stand for 1950 to 2049, since a date of birth may be written so."""
    return int(text) + (len(text) == 2) * (1900 if int(text) >= 50 else 2000)


def _day(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError, OverflowError):
        return date(year, month, day)
    return None
