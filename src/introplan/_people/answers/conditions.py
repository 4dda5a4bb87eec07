"""Who gave a certain answer, or said yes: for `only`, `except`, `if`, `clash` and the sides."""

import re
from collections.abc import Sequence

from introplan._people.answers.cells import Answer, has_no_wish, without_remark
from introplan._people.answers.column import Column
from introplan._people.setup import Sides, Text
from introplan._support.arrays import Flags
from introplan._support.errors import suggestion
from introplan._tables.cell_lists import answer_key, fold, is_plainly_cut, split_list
from introplan._tables.cell_words import is_placeholder, says_yes, tick
from introplan._tables.cells import listed
from introplan._tables.numbers import parse_number

_DECLINING = re.compile(r"(?:i )?(?:any|either|no|not|don't)\b")
_HEDGE = re.compile(r"\b(?:but|later|maybe|perhaps|if|only|already|next|not|unless)\b")


def meeting(
    column: Column, wanted: Sequence[Text], words: tuple[str, str] = ("yes", "no")
) -> Flags:
    """Who gave one of the `wanted` answers, or else said yes. `words` are the two readings."""
    keys = {_key(each.text) for each in wanted}
    fitting = _giving(column, keys) if wanted else _affirming(column)
    column.read_as = lambda answer: words[answer not in fitting]
    column.options = lambda _: [each.text for each in wanted] or ["Yes", "No"]
    found: Flags = column.who_gave(fitting) | (~column.given & (_key("") in keys))
    return found & column.is_on_sheet


def sides_of(column: Column, sides: Sides) -> list[tuple[int, ...]]:
    """For each row, the sides that it is on."""
    words = [{_key(word.text) for word in side} for side in (sides.a, sides.b)]
    written = [word.text for word in (*sides.a, *sides.b)]
    known, on = words[0] | words[1], dict[Answer, tuple[int, ...]]()

    def role(text: str) -> str:
        """A form may explain each option, as in "Mentor (I want to give advice)"."""
        is_plain = _key(text) in known or _HEDGE.search(fold(text))
        return _key(text if is_plain else without_remark(text))

    for each in column.distinct:
        ticked = set(map(role, split_list(each.text, whole=set(map(fold, written)))))
        if ticked and ticked <= known:
            on[each] = tuple(side for side in (0, 1) if ticked & words[side])
    column.read_as = lambda answer: " and ".join(f"side {'ab'[side]}" for side in on[answer])
    column.options = lambda _: [*dict.fromkeys(written), f"{sides.a[0].text}; {sides.b[0].text}"]
    if unknown := [each for each in column.distinct if each not in on]:
        cause = f"which is on neither side.{suggestion(unknown[0].text[:100], written)}"
        advice = f'With "" they take no part. Or change it to one of {listed(written)}.'
        column.not_understood(unknown, cause, written[0], advice, otherwise="They take no part.")
    return [tuple(sorted({side for each in own for side in on[each]})) for own in column.answers]


def _key(text: str) -> str:
    """TRUE, yes and a tick are one answer, and so are 2 and 2.0."""
    if not is_placeholder(text) and text not in ("Na", ".") and (said := tick(text)) is not None:
        return "yes" if said else "no"
    return answer_key(text) if (number := parse_number(text, ".")) is None else repr(number)


def _giving(column: Column, wanted: set[str]) -> set[Answer]:
    """A list counts if one of its choices does.

    Beside ``Returning``, the answer ``Returning, has a partner`` is no list, but another option.
    """
    whole = wanted | column.settled
    pieces = {each: split_list(each.text, whole=whole) or [""] for each in column.distinct}
    starts = {_key(own[0]) for own in pieces.values()}
    bare = {_key(each.text) for each in column.distinct}
    fitting = {each for each, own in pieces.items() if wanted & set(map(_key, [each.text, *own]))}
    has_lists = any(_key(piece) in starts for own in pieces.values() for piece in own[1:])

    def goes_on(first: str, piece: str) -> bool:
        if tick(first) is not None:  # "Yes, count me in" is a yes
            return _HEDGE.search(fold(piece)) is not None
        is_prose = (piece[0].islower() and first[0].isupper()) or len(piece.split()) > 2
        is_prose |= not has_lists and " " in piece
        return (is_prose or piece.startswith("I ")) and _key(piece) not in starts | wanted

    longer = [
        each
        for each, (first, *others) in pieces.items()
        if each in fitting and _key(each.text) not in wanted and not is_plainly_cut(each.text)
        if _key(first) in bare and any(goes_on(first, piece) for piece in others)
    ]
    unsure = {each: pieces[each][0] for each in longer}
    for each in column.distinct:  # "On leave (until May)"
        if each not in fitting and _key(start := without_remark(each.text)) in wanted:
            unsure[each] = start
    for short in list(unsure.values())[:1]:
        column.not_understood(list(unsure), f"which was not taken for {short!r}.", short)
    return fitting.difference(longer)


def _affirming(column: Column) -> set[Answer]:
    yes = {each for each in column.distinct if each.layout == "ticks" or says_yes(each.text)}
    others = [
        each
        for each in column.where(lambda text: says_yes(text) is None and not is_placeholder(text))
        if not (each in yes or has_no_wish(each.text) or _DECLINING.match(fold(each.text)))
    ]
    if len({each.text for each in others}) == 1 and not yes:
        # A single box gives its own label when it is ticked.
        column.not_understood(others, "which was read as yes.", "yes")
        return set(others)
    advice = 'A rule can also name the answers that count: if = { "the column" = ["an answer"] }.'
    cause, advice = "which is neither yes nor no.", advice * (column.use == "if")
    column.not_understood(others, cause, "yes", advice, otherwise="It counts as no.")
    return yes
