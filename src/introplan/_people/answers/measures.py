"""Each person's number for a question: written plainly, among words, or as a word of a scale."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from datetime import date

import numpy as np

from introplan._model.market import UNLIMITED
from introplan._people import dates
from introplan._people.answers.cells import Answer, says_nothing, without_remark
from introplan._people.answers.column import Column
from introplan._people.answers.quantities import CLOCK, DAY, MONTH, ZONE, Quantity, quantity, ratio
from introplan._people.setup import Scale
from introplan._support.arrays import Floats
from introplan._support.errors import suggestion
from introplan._tables.advice import note, refusal
from introplan._tables.cell_lists import answer_key, fold
from introplan._tables.cell_words import says_yes
from introplan._tables.cells import listed
from introplan._tables.numbers import is_number
from introplan._tables.vocabulary import Topic, says

Quantities = dict[Answer, Quantity]

_DOES_NOT_APPLY = re.compile(r"\W*(?:n[/.]?a|nan|null|not applicable)?\W*")
_MAY_BE_A_NUMBER = re.compile(r"\W*(?:none|nil|no (?:preference|choice)s?)\W*")  # 0, or any
_HOUR_OF_DAY = re.compile(r"\d\d?h", re.IGNORECASE)
_ENDS_AT_NOON = re.compile(r"12(?::\d\d)? ?p\.?m\.?$", re.IGNORECASE)
_OFFSET = re.compile(r"(?:utc|gmt) ?[-+\u2212] ?\d+", re.IGNORECASE)
_NO_LIMIT = re.compile(
    r"\b(?:unlimited|(?:no|without)(?: \w+)? (?:limit|max|cap)\w*|as many|inf(?:init\w+)?)\b"
    r"|^(?:any|all)\b|\u221e",
    re.IGNORECASE,
)
_NO_WISH = re.compile(r"\b(?:any|flexible|no preference)\b", re.IGNORECASE)
_MANY = 1000
_AS_EMPTY = "It counts as no answer."
_ONLY_THE_NUMBER = "of which only the number was read."


def scale_of(column: Column) -> Scale | None:
    scales = ((form, *each) for form in column.fields for each in form.setup.scales.items())
    return next((own for form, name, own in scales if form.find(name) == column.fields[form]), None)


def step_of(text: str, scale: Scale) -> int | None:
    """Counted from 1."""
    steps = {answer_key(word): step for step, own in enumerate(scale, 1) for word in own}
    return steps.get(answer_key(text)) or steps.get(answer_key(without_remark(text)))


def numbers(*columns: Column, takes_dates: bool = False) -> tuple[list[Floats], str]:
    """NaN for whoever gave no answer. Also their unit, which is CLOCK for hours that go round.

    The columns come out in one unit, and one that has no scale takes that of another.
    """
    shared = next(filter(None, map(scale_of, columns)), None)
    scales = {column: scale_of(column) or shared for column in columns}
    days = _days(list(scales)) if takes_dates and not shared else {}
    found = {column: _quantities(column, scale, days) for column, scale in scales.items()}
    size, unit = _in_one_unit(found)
    _doubt_wordings(found)
    for column, own in found.items():
        _doubt_clocks(column, own)
        column.not_understood(column.where("-99".__eq__), "which may mark a skipped question.", "")
        for band in [each for each in own if own[each].top is not None][:1]:
            cause = f"a range in {column.name.text!r} counts as its middle, so {band.text!r} is"
            note("range-as-middle", columns[0].source, f"{cause} {own[band].number:g}.")
        for each in (each for each in own if own[each].unit in size):
            own[each] = Quantity(round(own[each].number * size[own[each].unit], 9))
    sized = ({each: own.number for each, own in found[column].items()} for column in columns)
    values = [_per_person(c, own, unit, scales[c]) for c, own in zip(columns, sized, strict=True)]
    if unit not in (CLOCK, ZONE) and not says(columns[0].heading, Topic.TIME_ZONES):
        return values, unit
    return values, "" if any((np.abs(each) > 24).any() for each in values) else CLOCK


def slack(number: float, gap: float) -> float:
    """How far rounding may have moved a gap: 1.8 - 1.7 is a little above 0.1 in binary."""
    return (2 * abs(number) + abs(gap)) * 1e-14


def trait_numbers(column: Column) -> Floats:
    """Each person's leave, capacity or max_introductions, whichever the column is used as."""
    is_chance = column.use == "leave"
    default, example = "1" if column.use == "capacity" else "the default", 1 if is_chance else 2
    void = column.where(says_nothing)
    unclear = [each for each in void if not _DOES_NOT_APPLY.fullmatch(fold(each.text))]
    column.not_understood(unclear, f"which is no number, so {default} applies.", example)
    column.drop(void, "no answer")
    found = _quantities(column, None, {}, high=1 if is_chance else math.inf)
    values = {each: own.number for each, own in found.items()}
    odd = [each for each, own in found.items() if own.words and own.words[0]]
    column.not_understood(odd, _ONLY_THE_NUMBER, example)
    if is_chance:
        wrong = [each for each, number in values.items() if not 0 <= number <= 1]
        cause = "which is not a chance from 0 to 1, such as 0.5 or 50%."
    else:
        # "More than 3" is just above 3, and "fewer than 3" just below.
        ends = {e: round(n) + np.sign(n - round(n)) for e, n in values.items() if _is_end(n)}
        for each in list(ends)[:1]:
            cause = f"{each.text!r} in {column.heading!r} was read as {ends[each]:g}."
            note("open-number", column.source, cause)
        tops = {e: own.top for e, own in found.items() if own.top is not None and not own.unit}
        column.not_understood(list(tops), "of which the higher number was taken.", example)
        values |= ends | tops
        wrong = [e for e, n in values.items() if n < 0 or n % 1 or (found[e].top and e not in tops)]
        cause = "which is not a whole number from 0 up."
    column.not_understood(wrong, cause, example, "Or leave it empty.", otherwise=_AS_EMPTY)
    return np.minimum(_per_person(column, values), UNLIMITED)


def _in_one_unit(found: Mapping[Column, Quantities]) -> tuple[dict[str, float], str]:
    """What to multiply each unit by, and the unit of the result."""
    given = (own[each] for column, own in found.items() for row in column.answers for each in row)
    units, first = Counter(each.unit for each in given if each.unit), next(iter(found))
    clock = next((unit for unit in (CLOCK, ZONE) if unit in units), "")
    if len(units) < 2:
        return {}, "".join(units)
    if clock and units.keys() <= {CLOCK, ZONE, "hour"}:
        # Beside "2 hours", 1:30 is a duration. 21h may be a time of day.
        hours = (e.text for own in found.values() for e, q in own.items() if q.unit == "hour")
        return {}, clock * all(map(_HOUR_OF_DAY.fullmatch, hours))
    about = f"{first.name.text!r} has numbers in {listed(units)}"
    if not all((sizes := {unit: ratio(unit, min(units)) or 0 for unit in units}).values()):
        cause = f"{about}, which cannot be compared."
        raise refusal("mixed-units", first.source, cause, "Write them all in one unit.")
    # Experience and age are counted in years.
    usual = max(units, key=lambda unit: (unit == "year", units[unit], sizes[unit]))
    note("mixed-units", first.source, f"{about}. All were counted in the unit {usual!r}.")
    for column, own in found.items():
        column.options = lambda text: [f"{text} {unit}" for unit in units if quantity(text)]
        cause = f"which has no unit, and was counted in the unit {usual!r}."
        column.not_understood([e for e in own if not own[e].unit], cause, f"{{}} {usual}".format)
    return {unit: sizes[unit] / sizes[usual] for unit in units}, usual


def _days(columns: list[Column]) -> dict[str, Quantity]:
    """By text, if the columns hold dates and no number. Months are counted if none has a day."""
    texts = [each.text for column in columns for each in column.distinct]
    texts = [text for text in dict.fromkeys(texts) if not says_nothing(text)]
    days = {text: own for text, own in zip(texts, dates.settled(texts), strict=True) if own[0]}
    # A spreadsheet turns the band 3-5 into a date, and may put a day before a time of day.
    unsure = (text for text in texts if text not in days or is_number(text) or ":" in text)
    if not days or any(map(quantity, unsure)):
        return {}
    unit = MONTH if all(map(dates.is_month, days)) else DAY
    cause = f"the dates in {columns[0].name.text!r} are compared in {unit.split()[0]}s."
    note("dates", columns[0].source, cause)
    for column in columns:
        unclear = column.where(lambda text: len(set(days.get(text, ()))) > 1)
        cause, advice = "which was read with the day first.", "Or write year-month-day."
        column.not_understood(unclear, cause, lambda text: str(dates.readings(text)[1]), advice)
    return {
        text: Quantity(day.toordinal() if unit == DAY else 12 * day.year + day.month - 1, unit)
        for text, (day, _) in days.items()
        if day
    }


def _doubt_wordings(found: Mapping[Column, Quantities]) -> None:
    """The 6 of "Grade 6" cannot be compared with the 1 of "Director 1". Labels of a scale can."""
    worded = {(q.number, q.words) for own in found.values() for q in own.values() if q.words}
    wordings = {words for _, words in worded}
    are_labels = len(worded) == len(wordings) == len(dict(worded)) > 2
    if len(wordings) > 1 and not (are_labels and not any(words[0] for words in wordings)):
        for column, own in found.items():
            advice = "For words in order, list them under [scales]."
            column.not_understood([e for e in own if own[e].words], _ONLY_THE_NUMBER, 1, advice)


def _doubt_clocks(column: Column, found: Quantities) -> None:
    """Beside 12:15, a bare 1:00 may be less than an hour later. Two zones are not one."""
    spans = [each for each in found if len(set(_OFFSET.findall(each.text))) > 1]
    column.not_understood(spans, "of which only the first zone was read.", "UTC+1")
    times = {each: own.number for each, own in found.items() if own.unit == CLOCK}
    noon = [each for each in times if _ENDS_AT_NOON.search(each.text)]
    rest = [hour for each, hour in times.items() if each not in noon]
    if rest and all(hour < 4 or hour >= 20 for hour in rest):
        column.not_understood(noon, "which was read as midday, among times of night.", "12 am")
    bare = {e: hour for e, hour in times.items() if re.fullmatch(r"[1-9]\d?:\d\d", e.text)}
    if 11 <= max(bare.values(), default=0) < 13:
        cause = "which was read on a 24-hour clock, far from 11:00 and 12:00."
        advice = "If it is a 12-hour clock, give each time its am or pm."
        column.not_understood([e for e in bare if bare[e] < 4], cause, "{} am".format, advice)


def _is_end(number: float) -> bool:
    return bool(0 < abs(number - round(number)) < 1e-5)


def _quantities(
    column: Column, scale: Scale | None, days: dict[str, Quantity], high: float = math.inf
) -> Quantities:
    found: Quantities = {}
    for form, field in column.fields.items():
        # The cells that hold a number and nothing else settle together what 1,234 means.
        cells, given = form.table.cells, form.table.options.decimal
        codes = np.unique([] if scale else list(map(cells.column, field.columns))).astype(int)
        parsed = zip(codes.tolist(), form.table.parsed(codes, high).tolist(), strict=True)
        known = {cells.texts[code]: Quantity(n) for code, n in parsed if not math.isnan(n)} | days
        mark = "," if given == "comma" or (not given and cells.separator == ";") else "."
        rows = zip(column.rows, column.answers, strict=True)
        for each in dict.fromkeys(e for (own, _), row in rows if own is form for e in row):
            if scale and (step := step_of(each.text, scale)):
                found[each] = Quantity(step)
            elif not scale and (own := known.get(each.text) or quantity(each.text, mark)):
                found[each] = own
    _report_unread(column, found, [word for step in scale or () for word in step])
    return found


def _report_unread(column: Column, found: Quantities, words: list[str]) -> None:
    """`words` are those of its scale, if it has one."""
    void = [each for each in column.where(says_nothing) if each not in found]
    unclear = [each for each in void if _MAY_BE_A_NUMBER.fullmatch(fold(each.text))]
    column.options = lambda _: words
    column.not_understood(unclear, "which was read as no answer.", words[0] if words else 0)
    column.drop(void, "no answer")
    if not (unknown := [each for each in column.distinct if each not in found]):
        return
    cause, advice = "which is not a number.", "For words in order, list them under [scales]."
    text = next((each.text for each in found), "1")  # shows how a meaning is written
    example: str | int = int(text) if text.isdecimal() else text
    if words:
        cause = f"which is not on the scale.{suggestion(unknown[0].text[:100], words)}"
        advice = f"Or change it to one of {listed(words, 12)}, or add it to the scale."
        example = words[0]
    elif column.use == column.name.text:  # a trait
        advice = "Or leave it empty. If the column is about other things:"
        advice += f' ignore = "{column.heading}".'
        if column.use != "leave" and _NO_LIMIT.search(unknown[0].text):
            example = _MANY
        elif says_yes(unknown[0].text) is False:
            example = 0
    elif _NO_WISH.search(unknown[0].text):
        example = "anybody"
    elif any(own.unit == ZONE for own in found.values()):
        cause, example, advice = "which is no time zone, or may be several.", "UTC+1", ""
    column.not_understood(unknown, cause, example, advice, otherwise=_AS_EMPTY)


def _per_person(
    column: Column, values: Mapping[Answer, float], unit: str = "", scale: Scale | None = None
) -> Floats:
    column.read_as = lambda answer: _in_words(values[answer], unit, scale)
    for person, own in enumerate(column.answers):
        if own[1:] and len({values[each] for each in own}) > 1:
            cause = f"column {listed([column.heading])} holds {listed(e.text for e in own)}."
            way_out = "Write one number, or leave it empty."
            raise refusal("several-numbers", column.place(person), cause, way_out)
    return np.array([values[own[0]] if own else np.nan for own in column.answers], np.float64)


def _in_words(number: float, unit: str, scale: Scale | None) -> str:
    if scale:
        return f"step {number:g} of {len(scale)}"
    if unit in (CLOCK, ZONE):
        return f"UTC{number:+g}" if unit == ZONE else f"{int(number)}:{round(number % 1 * 60):02}"
    if unit in (DAY, MONTH):
        year, month = divmod(int(number), 12)
        return str(date.fromordinal(int(number))) if unit == DAY else f"{year}-{month + 1:02}"
    side = f"just {'above' if number > round(number) else 'below'} " * _is_end(number)
    return f"{side}{round(number, 4):.10g}"
