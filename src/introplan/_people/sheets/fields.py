"""From a name in the rules to one column of a sheet, or to a group of columns."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from introplan._people.setup import Setup, Text
from introplan._tables.cell_lists import fold
from introplan._tables.headings import bracketed, column_groups, name_key

Header = tuple[str, ...]
Layout = Literal["single", "ticks", "ranks", "grid"]

_LETTER = r"[^\W\d_]"
_key = lru_cache(2**14)(name_key)


class Field(NamedTuple):
    """The columns of one question. Those of a group each stand for an option."""

    columns: tuple[int, ...]
    headings: tuple[str, ...]
    options: tuple[str, ...] = ()  # per column of a group: what sets its heading apart
    layout: Layout | None = None  # None to go by the cells


def columns_of(fields: Iterable[Field | None]) -> set[int]:
    return {column for field in fields if field for column in field.columns}


def find_field(header: Header, setup: Setup, name: Text) -> Field | None:
    if isinstance(meant := spelt_out(name, setup), list):
        return _listed_field(header, tuple(each.text for each in meant))
    return _field(header, meant.text, some_words_do=meant is not name)


def spelt_out(name: Text, setup: Setup) -> Text | list[Text]:
    """What a short name stands for; any other name itself."""
    own = (short for each, short in setup.columns.items() if _key(each) == _key(name.text))
    return setup.columns.get(name.text, name) if "*" in name.text else next(own, name)


def group_of(header: Header, options: dict[int, str]) -> Field:
    """Options in brackets stand alone, so that two sheets may word the question differently."""
    headings = tuple(header[at] for at in options)
    parts = list(filter(None, map(bracketed, headings)))
    if len(parts) == len(headings) and len(dict(parts)) == 1:
        return Field(tuple(options), headings, tuple(option for _, option in parts))
    return Field(tuple(options), headings, tuple(options[at] or header[at] for at in options))


def by_pattern(header: Header, pattern: str) -> dict[int, str]:
    """For each heading that fits, what stands for the stars. It may start in mid-question."""
    for skipped, pieces in enumerate(map(_pieces, (pattern, f"* {pattern}"))):
        filled = ((at, _between(pieces, heading)) for at, heading in enumerate(header) if heading)
        if found := {at: " ".join(parts[skipped:]).strip() for at, parts in filled if parts}:
            return found
    return {}


def by_words(header: Header, text: str) -> list[int]:
    return [at for at, heading in enumerate(header) if heading and _words(text) in _words(heading)]


@lru_cache(2**10)
def _field(header: Header, text: str, some_words_do: bool) -> Field | None:
    """By its heading, by a pattern, by the question of a series, or by some of its words."""
    alike = [at for at, heading in enumerate(header) if _key(heading) == _key(text)]
    if not (columns := [at for at in alike if header[at] == text] or alike):
        series = column_groups(header)
        columns = by_words(header, text) if some_words_do else []
        groups = [by_pattern(header, text)] if "*" in text else []
        groups += [own for stem, own in series.items() if _key(stem) == _key(text)]
        if len({header[at] for at in columns}) > 1:
            groups += [own for own in series.values() if own.keys() == set(columns)]
        for group in filter(None, groups):
            return group_of(header, group)
    return Field(tuple(columns), tuple(header[at] for at in columns)) if columns else None


@lru_cache(2**6)
def _listed_field(header: Header, texts: tuple[str, ...]) -> Field | None:
    """Each sheet has some of the listed columns. If it has one, that one is read as it stands."""
    matched: dict[int, str] = {}
    for text in texts:
        is_pattern = "*" in text and fold(text) not in map(fold, header)
        if is_pattern and (found := by_pattern(header, text)):
            matched |= found if len(texts) == 1 else {at: header[at] for at in found}
        elif field := _field(header, text, some_words_do=True):
            matched |= dict(zip(field.columns, field.headings, strict=True))
    return group_of(header, matched) if matched else None


def _pieces(pattern: str) -> list[re.Pattern[str]]:
    """A regular expression for each text between stars. Case, spacing and punctuation are free."""
    texts, pieces = pattern.split("*"), []
    for at, text in enumerate(texts):
        words = map(re.escape, re.findall(r"[^\W_]+", text))
        body = r"[\W_]*".join(words)
        if body and not text[0].isalnum():
            body = rf"(?<!{_LETTER}){body}"
        if body and not text[-1].isalnum():
            body += r"(?!\d)" if body[-1].isdigit() else rf"(?!{_LETTER})"
        start, end = r"\A[\W_]*" * (at == 0), r"[\W_]*\Z" * (at == len(texts) - 1)
        pieces.append(re.compile(start + body + end, re.IGNORECASE))
    return pieces


def _between(pieces: list[re.Pattern[str]], heading: str) -> list[str]:
    """What lies between the pieces, in turn; nothing if the heading does not fit."""
    heading, parts, at = heading[:1000], [], 0
    for piece in pieces:
        if (found := piece.search(heading, at)) is None:
            return []
        parts.append(re.sub(r"^[\W_]+", "", heading[at : found.start()]).rstrip(" -_:[("))
        at = found.end()
    return parts[1:]


@lru_cache(2**14)
def _words(text: str) -> str:
    """With a space at each end of each word. Scripts that use no spaces get one per character."""
    return " {} ".format(" ".join(re.findall(r"[^\W_\u0e00-\U0003ffff]+|[^\W_]", fold(text))))
