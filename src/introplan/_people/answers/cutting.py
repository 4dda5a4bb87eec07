"""Where the answers of a list are cut into choices. This fills in `Column.parts`."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, pairwise

from introplan._people.answers.cells import Answer, says_nothing
from introplan._people.answers.choices import WEEKDAY, loose_key
from introplan._people.answers.column import Choices, Column
from introplan._people.setup import Terms
from introplan._support.remedies import Remedy
from introplan._tables.advice import note
from introplan._tables.cell_lists import answer_key, fold, is_plainly_cut, split_list
from introplan._tables.cell_words import degree, is_placeholder
from introplan._tables.cells import listed

_MAY_BE_SHARED = ("none", "na", "no preference")
_TIMES = re.compile(r"\d|\b[ap]m\b|morning|noon|evening|night|day|lunch|early|late|half|[,;]")
_JOINING = re.compile(r"(?:^|\s)(?:and|or|&|etc|und|et|y)\b|&", re.IGNORECASE)
_BETWEEN = re.compile(r"(?:^|\s+)(?:and|or|und|et|\+)\s+|\s*[&/]\s*", re.IGNORECASE)


def keyed(texts: Iterable[str]) -> Choices:
    return {key: text for text in texts if (key := answer_key(text))}


def keep_whole(column: Column) -> None:
    """Cut only where something other than a comma sets the choices apart."""
    void = column.where(lambda text: says_nothing(text) and fold(text) not in _MAY_BE_SHARED)
    column.not_understood(void, "which was read as an answer like any other.", "")
    for each in column.distinct:
        texts = split_list(each.text) if is_plainly_cut(each.text) else [each.text]
        column.parts[each] = keyed(_with_option(each, text) for text in texts)


def cut_lists(columns: Sequence[Column], terms: Terms, about: Column | None = None) -> None:
    """`terms` are the keys of a rule. `about` is the column that the lists are wishes about."""
    separator, options, pooled = terms["separator"], terms["options"], terms["pooled"]
    counts = bool(terms.get("each") or terms.get("at_least"))  # then a wrong cut matters more
    distinct = [each for column in columns for each in column.distinct]
    cells = list(dict.fromkeys(each.text for each in distinct if each.layout != "ticks"))
    settled = set(map(fold, options)).union(*(column.settled for column in columns))
    whole = settled | {fold(each.text) for each in distinct if each.layout == "ticks"}
    whole |= {fold(part) for cell in cells if is_plainly_cut(cell) for part in split_list(cell)}
    if about and not separator:
        whole |= _places_with_commas(about, cells, settled)
    elif not separator and not options:
        whole |= _options_with_commas(columns, cells, whole, counts)
    commas = {choice for choice in whole if "," in choice}
    pieces = {cell: split_list(cell, separator, commas) for cell in cells}
    if not separator:
        _cut_typed_lists(columns, pieces, whole)

    def cut(column: Column, pooled: bool) -> set[str]:
        for each in column.distinct:
            texts = [each.text] if each.layout == "ticks" else pieces[each.text]
            if each.layout == "grid" and not pooled:
                texts = [_with_option(each, text) for text in texts if not is_placeholder(text)]
            column.parts[each] = keyed(texts)
        return set().union(*column.parts.values())

    found = [cut(column, pooled) for column in columns]
    if pooled or not (grid := [each for each in distinct if each.layout == "grid"]):
        return
    # Answers under their own headings could never meet a column that has no such headings.
    headings = {answer_key(each.option) for each in grid}
    is_apart = found[0].isdisjoint(found[-1]) and headings.isdisjoint(found[0] | found[-1])
    if not (is_apart and any(map(is_plain, columns))):
        _report_grid(columns, grid)
        return
    for column in columns:
        cut(column, pooled=True)


def is_plain(column: Column) -> bool:
    """Whether it has answers, and none of them takes its meaning from a heading."""
    return bool(column.distinct) and column.layouts <= {"single", "ranks"}


def _with_option(answer: Answer, text: str) -> str:
    return f"{answer.option} {text}" if answer.layout == "grid" else text


def _doubt(columns: Sequence[Column], texts: Collection[str], cause: str, advice: str) -> None:
    """Name choices, in whichever answers hold them. The line that is offered confirms the first."""
    wanted = {fold(text): text for text in list(texts)[:20]}
    for column in columns if texts else ():
        found = {t: e for e in column.distinct for key, t in wanted.items() if key in fold(e.text)}
        column.not_understood(found, cause, str, advice)


def _report_grid(columns: Sequence[Column], grid: list[Answer]) -> None:
    cause = f"The rule {columns[0].use!r} counts an answer only with its own heading, as in"
    way_out = Remedy("If the columns are parts of one list, add pooled = true to it.")
    note("grid-by-heading", None, f"{cause} {listed([grid[0].shown])}.", way_out)
    # A few words that are no times, such as "Very keen" and "Less keen", are degrees of yes.
    texts = {fold(each.text) for each in grid}
    are_degrees = len(texts) <= 6 and not any(map(_TIMES.search, texts))
    for column in () if are_degrees else columns:
        _doubt_one_list(column)
    for column in columns:
        unsure = column.where(lambda text: are_degrees or degree(text) == 0.5)
        advice = 'Write "no" for one that means no. Words in order can be listed under [scales].'
        cause = "which goes only with the same answer, and not with a yes."
        column.not_understood([e for e in unsure if e.layout == "grid"], cause, "yes", advice)


def _doubt_one_list(column: Column) -> None:
    """Under Major and Minor, the same answers recur, but never within one person's row."""
    grid = [each for each in column.distinct if each.layout == "grid" and column.parts[each]]
    if any(_TIMES.search(fold(e.text)) or WEEKDAY.match(fold(e.option)) for e in grid):
        return
    rows = ([fold(each.text) for each in own if column.parts[each]] for own in column.answers)
    headings = Counter(text for text, _ in {(fold(each.text), each.option) for each in grid})
    if all(len(set(row)) == len(row) for row in rows):
        advice = "If the columns are parts of one list, add pooled = true to the rule instead."
        cause = "which stands under several headings, and counts only under the same one."
        recurring = [each for each in grid if headings[fold(each.text)] > 1]
        column.not_understood(recurring[:1], cause, str, advice)


def _cut_typed_lists(
    columns: Sequence[Column], pieces: dict[str, list[str]], whole: set[str]
) -> None:
    """ "Welsh and Dutch" is two choices if others gave each of them alone."""
    choices = dict.fromkeys(chain.from_iterable(pieces.values()))
    free = [text for text in choices if fold(text) not in whole]
    joined = {
        text: parts
        for text in free
        if "(" not in text and not is_placeholder(text)
        if (parts := list(filter(None, _BETWEEN.split(text)))) not in ([], [text])
    }
    alone = {answer_key(text) for text in choices if text not in joined}
    spaced = [t for t in free if " " in t and alone.issuperset(map(answer_key, t.split()))]
    if not (joined or spaced):
        return
    cut = {text: own for text, own in joined.items() if alone.issuperset(map(answer_key, own))}
    if cut:
        for cell, own in pieces.items():
            pieces[cell] = [part for text in own for part in cut.get(text, [text])]
        cause = f"The rule {columns[0].use!r} reads {listed(cut, 3)} as several choices."
        advice = 'If one is a single choice, add options = ["..."] with it to the rule.'
        note("typed-list", None, cause, Remedy(advice))
    recur = Counter(map(answer_key, chain(*set(map(frozenset, joined.values())))))
    known = set(map(loose_key, alone | {key for key, count in recur.items() if count > 1}))
    given = (each for column in columns for own in column.answers for each in own)
    times = Counter(text for each in given for text in pieces.get(each.text, ()))
    # What many gave in the same words is one of the form's own options.
    unsure = [t for t, own in joined.items() if not known.isdisjoint(map(loose_key, own))]
    unsure = [text for text in unsure if text not in cut and times[text] < 3]
    unsure += [text for text in spaced if times[text] < 2]
    advice = 'If it is several, give a list such as ["one", "two"] in that line.'
    _doubt(columns, unsure, "which was read as one choice.", advice)


def _places_with_commas(about: Column, cells: list[str], settled: set[str]) -> set[str]:
    """Answers such as "Portland, Oregon", as opposed to lists such as "English, French".

    What ends a list can also start one, and what ends a single answer cannot.
    """
    pieces = {cell: own for cell in cells if (own := list(map(fold, split_list(cell))))}
    starts = {own[0] for own in pieces.values()}
    found = [
        each.text
        for each in about.where(pieces.__contains__)
        if fold(each.text) == ", ".join(own := pieces[each.text]) and own[-1] not in starts
    ]
    unsure = [text for text in found if fold(text) not in settled]
    advice = 'If it is a list, add separator = "," to the rule.'
    _doubt([about], unsure, "which was read as one answer.", advice)
    return set(map(fold, found))


def _options_with_commas(
    columns: Sequence[Column], cells: list[str], whole: set[str], counts: bool
) -> set[str]:
    """A form puts commas between the ticked options, and leaves those inside them as they are.

    The start of such an option never stands without its end. The end never starts a cell, and
    reads as if it went on from before.
    """
    lists = [split_list(cell, whole=whole) for cell in cells if not is_plainly_cut(cell)]
    lists += [[part] for cell in cells if is_plainly_cut(cell) for part in split_list(cell)]
    starts = {fold(own[0]) for own in lists if own}
    followers: dict[str, set[str]] = {}
    for own in lists:
        for piece, after in pairwise([*map(fold, own), ""]):
            followers.setdefault(piece, set()).add(after)
    # Where further options start with a capital, one that does not is hardly typed by hand.
    has_capitals = any(piece[0].isupper() for own in lists for piece in own[1:])
    joined: dict[str, str] = {}
    tails: dict[str, dict[str, str]] = {}
    for own in lists:
        start = 0
        for at, (before, piece) in enumerate(pairwise(own), 1):
            goes_on = fold(piece) not in starts and len(followers[fold(before)]) == 1
            is_lower = piece[0].islower() and own[start][0].isupper()
            is_joining = goes_on and _JOINING.search(piece)
            if not (goes_on and (is_lower or is_joining)) or fold(piece)[4:] in starts:
                start = at
                continue
            text = ", ".join(own[start : at + 1])
            if is_joining and ((is_lower and has_capitals) or is_joining.start() == 0):
                joined[fold(text)] = text
            else:
                tails.setdefault(fold(piece), {})[fold(text)] = text
    advice = 'Or add options = ["..."] with the whole answers to the rule, or separator = ",".'
    cause = "which reads as one choice, and was not cut at its commas."
    _doubt(columns, joined.values(), cause, advice)
    for tail, texts in tails.items():
        if (len(texts) > 1 or counts) and not any(each.startswith(tuple(texts)) for each in joined):
            cause = f"which was cut at its commas, so {tail!r} is a choice of its own."
            _doubt(columns, texts.values(), cause, advice)
            break
    return set(joined)
