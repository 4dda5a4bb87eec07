"""Several answers in one cell, and the form in which answers are compared."""

import json
import re
import unicodedata
from collections.abc import Container, Iterable
from functools import lru_cache

_STRONG_SEPARATOR = re.compile(r"[;|\r\n]")
_COMMA = re.compile(r"[,\uff0c\u3001](?![^()]{0,200}\))")  # but not the one in "Data (SQL, R)"
_BEFORE_NUMBER = re.compile(r",? (?=\d\d?[.)] )")  # "1) Art, 2) Law"
_QUOTED = r""""((?:[^"\\]|\\.|"")*)"|'((?:[^'\\]|\\.)*)'"""
# One entry of a list that a program wrote, which puts quotes around those that hold a comma.
_ENTRY = re.compile(rf"\s*(?:(?:{_QUOTED})\s*|([^,]*))(?:,|\Z)")
_BRACKETED = re.compile(r"""\[([^\[\]]*|\s*["'].*["']\s*)\]|\{([^{}]*)\}|\(('.*')\)""", re.DOTALL)
_CODE = re.compile(r"[^\W\d]*[-#]?0")  # where 0 stands for a number or an address
_MOST_COMMAS = 4  # inside one answer


@lru_cache(2**14)  # a form's answers repeat
def fold(text: str) -> str:
    """The form in which answers are compared: letter case, spacing and Unicode form are gone."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2019", "'")
    text = " ".join(text.split())
    return re.sub(" ?, ?", ", ", text).strip() if "," in text else text


def folded(cells: Iterable[str]) -> list[str]:
    """`fold` for many trimmed cells, ten times as fast."""
    return fold.__wrapped__("\0".join(cells)).split("\0")


@lru_cache(2**14)
def answer_key(text: str) -> str:
    """As `fold`, and ``Sales.`` is ``Sales`` and ``2.0`` is ``2``."""
    key = fold(text)
    if key.endswith((".", "!", "0")):
        key = re.sub(r"(?<=\w)[.!]\Z|(?<=\d)\.0{1,9}\Z", "", key) if key.count(".") < 2 else key
    return key


def split_list(cell: str, separator: str | None = None, whole: Container[str] = ()) -> list[str]:
    """The answers in a cell, as typed and in order. One that folds to a text in `whole` is not cut.

    >>> split_list("Data (SQL, R), Art"), split_list("Lee, Ann; Bo;"), split_list("['a, b', 'c']")
    (['Data (SQL, R)', 'Art'], ['Lee, Ann', 'Bo'], ['a, b', 'c'])
    """
    if whole and fold(cell) in whole:
        parts = [cell]
    elif separator:
        parts = cell.split(separator)
    elif (entries := _entries(cell)) is not None:
        parts = entries
    elif _STRONG_SEPARATOR.search(cell):
        parts = _STRONG_SEPARATOR.split(cell)
    elif cell.startswith(("1. ", "1) ")) and _BEFORE_NUMBER.search(cell):
        parts = _BEFORE_NUMBER.split(cell)
    else:
        parts = _rejoined(_COMMA.split(cell), whole)
    return [part for part in map(str.strip, parts) if part]


def spaced_codes(cell: str) -> list[str]:
    """The parts of ``12 7`` or ``P1 P7``, or of addresses with spaces between; else none."""
    words = cell.split()
    shapes = {re.sub(r"\A.+@.+[a-z]\Z|\d+", "0", word) for word in words}
    return words if words[1:] and len(shapes) == 1 and _CODE.fullmatch(min(shapes)) else []


def is_plainly_cut(cell: str) -> bool:
    """Whether something other than bare commas sets the answers apart."""
    return bool(_STRONG_SEPARATOR.search(cell)) or _entries(cell) is not None


def _entries(cell: str) -> list[str] | None:
    """The entries of ``["a", "b"]``, ``[a, b]``, ``{a,b}`` or ``a,"b, c"``; None for other text."""
    if bracketed := _BRACKETED.fullmatch(cell):
        cell = "".join(bracketed.groups(""))
        if '"' not in cell and "'" not in cell:
            return split_list(cell)
    elif not re.search(r'(?:^|,)\s*"[^",]*,[^"]*"\s*(?:,|$)', cell):
        return None
    return [_unescaped(double or single) or bare for double, single, bare in _ENTRY.findall(cell)]


def _unescaped(text: str) -> str:
    if "\\" not in text:
        return text.replace('""', '"')
    try:
        return str(json.loads(f'"{text}"'))
    except ValueError:
        return re.sub(r"\\(.)", r"\1", text)


def _rejoined(pieces: list[str], whole: Container[str]) -> list[str]:
    if not whole:
        return pieces
    parts, start = [], 0
    while start < len(pieces):
        ends = range(min(start + 1 + _MOST_COMMAS, len(pieces)), start + 1, -1)
        end = next((end for end in ends if fold(",".join(pieces[start:end])) in whole), start + 1)
        parts.append(",".join(pieces[start:end]))
        start = end
    return parts
