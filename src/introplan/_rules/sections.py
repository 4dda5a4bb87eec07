"""The tables of a rules file or a mapping, with the place of each key. Nothing is ever run."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import compress
from typing import IO, Any, NamedTuple

from introplan._people.setup import IN_RULES, Text
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables import limits
from introplan._tables.advice import refusal
from introplan._tables.source import FilePath, is_readable, load, name_of

# A file, its text, or a mapping with the same keys.
GivenRules = FilePath | IO[bytes] | Mapping[str, Any] | None

_UNNAMED = "the rules"
_DEEPEST = 6  # of the lists and tables in rules that make sense
_KEY_PART = r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*"|'[^'\n]*+')[ \t]*+)"""
_FLATTEN = "Write each key on a line of its own, under a [heading]."
_CURLY = re.compile("[\u201c\u201d\u201e]")
_FENCE = re.compile(r"\s*+(?:```++|~~~++)\s*+\w*+\s*")


class Section(NamedTuple):
    """A TOML table that can name the line of each key, which tomllib does not keep."""

    source: str
    lines: list[str]  # a mapping has none
    start: int
    values: dict[str, Any]

    def line(self, key: str | None, word: str | None = None) -> int:
        line = self.start
        patterns = [rf"""(^|[{{,.\[])\s*["']?{re.escape(key)}["']?\s*[=\].]"""] if key else []
        for pattern in patterns + ([rf"""["']{re.escape(word)}["']"""] if word else []):
            search, later = re.compile(pattern).search, range(line, len(self.lines) + 1)
            line = next((number for number in later if search(self.lines[number - 1])), line)
        return line

    def place(self, key: str | None = None, word: str | None = None) -> Place:
        if not self.lines:
            return Place(self.source, unit=IN_RULES)
        return Place(self.source, self.line(key, word))

    def error(self, key: str | None, message: str, word: str | None = None) -> InputError:
        return refusal("bad-rules", self.place(key, word), message)

    def section(self, key: str, example: str) -> "Section":
        if not isinstance(values := self.values.get(key, {}), dict):
            raise self.error(key, f"{key} is not written as expected. For example: {example}")
        return Section(self.source, self.lines, self.line(key), values)

    def texts(self, key: str, value: Any = None) -> tuple[Text, ...]:
        """Those of the key, or of a part of its `value`."""
        words = as_list(self.values.get(key, []) if value is None else value)
        if any(type(word) not in (str, int) or not str(word).strip() for word in words):
            raise self.error(key, f'{key} needs text in quotes, such as {key} = "...".')
        return tuple(Text(word, self.place(key, word)) for word in map(str, words))

    def text(self, key: str) -> Text | None:
        if isinstance(self.values.get(key), list):
            raise self.error(key, f"{key} takes one text in quotes, not a list.")
        return next(iter(self.texts(key)), None)

    def answers(self, key: str, if_not: str) -> list[str]:
        """As a sheet would hold them, be they text, numbers or true and false."""
        given = as_list(self.values[key])
        if any(type(each) not in (str, int, float, bool) for each in given):
            raise self.error(key, if_not)
        return [str(each).upper() if type(each) is bool else str(each) for each in given]

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.values.get(key, False), bool):
            raise self.error(key, f"{key} is true or false, without quotes.")
        return value

    def choice(self, key: str, choices: Iterable[str]) -> str:
        """The first is the default."""
        value = self.values.get(key, next(iter(choices)))
        if not isinstance(value, str) or value.lower() not in choices:
            spelt = ", ".join(f'"{choice}"' for choice in choices)
            raise self.error(key, f"{key} is {value!r:.60}. Give one of {spelt}.")
        return value.lower()

    def number(self, key: str, least: float, most: float = 1e100) -> float | None:
        if (value := self.values.get(key)) is None:
            return None
        if type(value) not in (int, float) or not least <= value <= most:
            ends = f" of {least:g} or more" * (least > -1e100)
            ends = f" from {least:g} to {most:,.0f}" if most < 1e100 else ends
            raise self.error(key, f"{key} is {value!r:.60}. Give a number{ends}, without quotes.")
        return float(value)


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def top_section(given: GivenRules) -> Section:
    if given is None or isinstance(given, Mapping):
        return Section(_UNNAMED, [], 1, _as_toml_gives_it(given or {}))
    if not is_readable(given):
        advice = 'Give a file, its text, or a mapping such as {"rule": [{"same": "city"}]}.'
        cause = f"{option('rules')} is a {type(given).__name__}."
        raise refusal("bad-option", None, cause, Remedy(advice))
    if isinstance(given, str) and re.search(r"[\n=]|^$", given) and not os.path.exists(given):
        source, data = _UNNAMED, given.encode(errors="surrogatepass")
    else:
        source, data = name_of(given), load(given).data
    lines = _unfenced(_lines(source, data))
    # Comment lines are blanked so that a key is never found inside one.
    searched = ["" if line.lstrip().startswith("#") else line for line in lines]
    return Section(source, searched, 1, _parse("\n".join(lines), source))


def _as_toml_gives_it(value: Any, depth: int = 0) -> Any:
    """With dictionaries and lists alone, and without the keys that are None."""
    if depth > _DEEPEST:
        raise limits.past(_UNNAMED, f"{_DEEPEST} levels of nesting", _FLATTEN, "a key")
    if isinstance(value, Mapping):
        kept = ((str(key), each) for key, each in value.items() if each is not None)
        return {key: _as_toml_gives_it(each, depth + 1) for key, each in kept}
    if isinstance(value, list | tuple):
        return [_as_toml_gives_it(each, depth + 1) for each in value]
    return value.item() if getattr(value, "ndim", None) == 0 else value  # NumPy's numbers


def _lines(source: str, data: bytes) -> list[str]:
    way_out = "Keep long never-pair lists in a column."
    limits.check_bytes(source, len(data), limits.RULES_BYTES, "for a rules file", way_out)
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        place = Place(source, data.count(b"\n", 0, error.start) + 1)
        raise refusal("bad-rules", place, "not UTF-8 text.", "Save the file as UTF-8.") from None
    return re.split(r"\r\n?|\n", text)


def _unfenced(lines: list[str]) -> list[str]:
    """Of text that was pasted from a chat or a page, the TOML between its Markdown fences.

    Other lines are emptied, so that each keeps its number.
    """
    fences = [at for at, line in enumerate(lines) if _FENCE.fullmatch(line)]
    is_kept = [len(fences) < 2] * len(lines)  # a lone fence was copied with the first or last line
    for start, end in zip(fences[::2], [*fences[1::2], len(lines)], strict=False):
        is_toml = lines[start].strip("`~ \t").lower() in ("", "toml", "ini", "text")
        is_kept[start:end] = [is_toml] * (end - start)
    for at in fences:
        is_kept[at] = False
    if fences and not any(map(str.strip, compress(lines, is_kept))):
        return lines  # to be refused, since it holds no rules
    return [line * keep for line, keep in zip(lines, is_kept, strict=True)]


def _parse(text: str, source: str) -> dict[str, Any]:
    if found := re.search(f"{_KEY_PART}{{{limits.KEY_PARTS}}}", text):
        place = Place(source, text.count("\n", 0, found.start()) + 1)
        raise limits.past(place, f"{limits.KEY_PARTS} parts with dots between", _FLATTEN, "a key")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise limits.past(source, f"{_DEEPEST} levels of nesting", _FLATTEN) from None
    except ValueError as error:
        cause, _, position = str(error).rpartition(" (at ")
        found = re.match(r"line (\d+)", position)
        line = int(found[1]) if found else text.rstrip().count("\n") + 1
    written = text.split("\n")[line - 1]
    if _CURLY.search(written) and '"' not in written:  # as a word processor or a phone types them
        lines = (each if '"' in each else _CURLY.sub('"', each) for each in text.split("\n"))
        return _parse("\n".join(lines), source)
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", written):
        hint = 'Replace the curly quotes with straight ones (").'
    elif odd := re.search("[\xa0\u2000-\u200f\u2028-\u202f\u2060\u3000\ufeff]", written):
        hint = (
            f"Character {odd.start() + 1} is an invisible {unicodedata.name(odd[0]).lower()}, as "
            "pasted text often has. Type an ordinary space in its place."
        )
    elif cause.startswith("Cannot"):
        hint = "Start each rule with its own line [[rule]], and give each key once."
    else:
        hint = 'Write key = "text in quotes", key = 1.5 or key = ["one", "two"].'
    cause = f"not valid TOML ({cause or 'bad number'})."
    raise refusal("bad-rules", Place(source, line), cause, hint)
