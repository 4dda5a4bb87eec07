"""Text tables: CSV with any separator, and lists separated by spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import doubt, refusal, setting
from introplan._tables.cells import NUMBER, ROWS_AS_TEXT, CellCollector, Cells
from introplan._tables.headings import HeaderScore
from introplan._tables.options import ReadOptions
from introplan._tables.text.fast_split import blocks, split_quickly
from introplan._tables.vocabulary import id_columns

# Where two fit equally well the earlier wins: names and numbers hold commas, but seldom tabs.
_SEPARATORS = "\t;|,"
_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_ROWS = 200
_MOST_TITLE_ROWS = 10
_SMALL_TEXT = 2**16  # characters; below this, a string per score costs nothing

# `#7` and `#,a,b` are data.
_LEADING_COMMENT = re.compile(
    r"[ \t\n]*+[#%](?:[ #%=*-][^\n]*+|[^\n\t,;|\d][^\n\t,;|#]*+|)(?:\n|\Z)"
)
_LATER_COMMENT = re.compile(r"^[#%]++(?: [^\n]*+)?$", re.MULTILINE)
_QUOTED_OR_COMMENT = re.compile(
    r'(?<![^\n\t ,;|])"(?>[^"]*+(?:""[^"]*+)*)"|' + _LATER_COMMENT.pattern, re.M
)
_DOUBTFUL_COMMENT = re.compile(r"^(?:[#%] |#[^\W\d]).*", re.MULTILINE)
_EXCEL_HINT = re.compile(r'"?sep=([^\n])"?[,;\t]*\n', re.IGNORECASE)
_FRACTION = re.compile(r" ?-?\d*\.\d*[1-9]\d*(?:[eE][-+]?\d+)?")
_NUMBERS_ONLY = re.compile(r"[-+.\deE \t\n]*+")
_SPACED_WITH_DECIMAL_COMMA = re.compile(r"[^\s,]+ +[^\s,]+(?: +(?:[^\s,]+|\d+,\d+%?))+")


def split_text(source: str, text: str, options: ReadOptions, score: HeaderScore | None) -> Cells:
    """Cut text into cells.

    Without a `score` these are pairs: spaces separate if nothing else does, and long columns of
    fractions come as `Cells.numbers`. Any other table may have one column, so there spaces
    separate only if the first line scores as several headings.
    """
    hint = _EXCEL_HINT.match(text)
    after_hint = hint.end() if hint else 0
    begin = after_hint
    while comment := _LEADING_COMMENT.match(text, begin):
        begin = comment.end()
    comments = tuple(filter(None, map(str.strip, text[after_hint:begin].split("\n"))))
    first_line = text.count("\n", 0, begin) + 1
    text = text[begin:]

    if given := options.separator or (hint and hint[1]):
        separator = _checked_separator(given)
    else:
        separator = _guess_separator(text, score, comments)
    if separator == " ":
        text = text.replace("\t", " ")
    if "\n#" in text or "\n%" in text:
        text = _without_comments(source, text, separator, first_line)
    limits.check_count(source, text.count(separator) + text.count("\n"), limits.CELLS, "cells")

    collector, gaps = CellCollector(source), separator != " "
    is_point = separator != ";" and options.decimal != "comma"
    scores = _score_columns(text, separator) if score is None and is_point else []
    if (split := split_quickly(source, text, separator, scores)) is None:
        collector.add_rows(_quoted_rows(source, text, separator, first_line), gaps)
    else:
        lines = first_line + np.arange(len(split.widths))
        collector.add_codes(collector.codes_of(split.texts)[split.codes], split.widths, lines, gaps)
    numbers = split.numbers if split else None
    del text, split
    return collector.finish(separator=separator, comments=comments, numbers=numbers)


def _score_columns(text: str, separator: str) -> list[int]:
    """The columns, after the first two, in which most of the top rows hold different fractions."""
    if len(text) < _SMALL_TEXT or NUMBER in text:
        return []
    lines = text[: 2**22].split("\n", ROWS_AS_TEXT)
    rows = [line.split(separator) for line in lines[:-1][-_SAMPLE_ROWS:]]
    return [
        column
        for column, cells in enumerate(zip(*rows, strict=False))
        if column > 1 and 2 * sum(map(bool, map(_FRACTION.fullmatch, set(cells)))) > len(cells)
    ]


def _without_comments(source: str, text: str, separator: str, first_line: int) -> str:
    """With comment lines emptied. One that holds the separator may be a row, so it stays."""

    def kept(found: re.Match[str]) -> str:
        is_row = separator != " " and separator in found[0]
        return found[0] if is_row or found[0].startswith('"') else ""

    text = (_QUOTED_OR_COMMENT if '"' in text else _LATER_COMMENT).sub(kept, text)
    if doubtful := _DOUBTFUL_COMMENT.search(text, 1):
        line = first_line + text.count("\n", 0, doubtful.start())
        cause = f"{doubtful[0]!r:.60} was read as data."
        doubt("comment-as-row", Place(source, line), cause, "If it is a comment, remove it.")
    return text


def _checked_separator(given: str) -> str:
    separator = _NAMED_SEPARATORS.get(given, given)
    if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\x00':
        way_out = setting("Give one character, 'tab' or 'space'.", "separator")
        raise refusal("bad-option", None, f"The separator is {given!r}.", way_out)
    return separator


def _guess_separator(text: str, score: HeaderScore | None, comments: Sequence[str]) -> str:
    sample = text[: 2**18].lstrip("\n")
    lines = [line for line in sample.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS] if line.strip()]
    lines = [line for line in lines if not line.startswith(("# ", "% "))] or lines
    best = max(_SEPARATORS, key=lambda separator: _fit(_widths(lines, separator)))
    widths = _widths(lines, best)
    titles = next((row for row, width in enumerate(widths) if width > 1), len(widths))
    body = widths[titles:]
    is_ragged = bool(body) and not titles and max(body) == body[0] > 2  # under a wide header
    if body and titles <= _MOST_TITLE_ROWS and (2 * body.count(1) <= len(body) + 1 or is_ragged):
        if best == "," and all(map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, map(str.strip, lines))):
            return " "
        if best == "\t" and " " in text and _NUMBERS_ONLY.fullmatch(text):
            return " " if re.search(r"\d +\d", text) else best  # some lists mix the two
        return best
    if score is None or not lines:
        return " "
    rows = [line.split() for line in lines]
    headers = [rows[0], *(comment.lstrip("#% ").split() for comment in comments[-1:])]
    # `id capacity` is two headings, and `Full name` is one.
    is_header = any(score(own) > 1 or score(own[:1]) or id_columns(own) for own in headers)
    return " " if is_header and len(set(map(len, rows))) == 1 else ","


def _widths(lines: list[str], separator: str) -> list[int]:
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return [len(row) for row in rows]
    except csv.Error:
        return [line.count(separator) + 1 for line in lines]


def _fit(widths: list[int]) -> tuple[float, float]:
    """The share of the rows that a separator splits, and the share that it splits alike."""
    split = Counter(width for width in widths if width > 1)
    rows = max(len(widths), 1)
    return split.total() / rows, max(split.values(), default=0) / rows


def _quoted_rows(
    source: str, text: str, separator: str, first_line: int
) -> Iterator[tuple[int, list[str]]]:
    def lines() -> Iterator[str]:
        found = (re.findall(r"[^\n]*\n", block) for block in blocks(source, text, separator))
        return chain(chain.from_iterable(found), ["\n"])  # an open quote runs into this last line

    # The lenient reader takes `"Ann" ,Bo`, but would also let a stray quote swallow whole rows.
    # So a row of several lines is read again strictly.
    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    again, read_again, done = lines(), 0, 0
    try:
        for row in reader:
            if reader.line_num > done + 1:
                record = islice(again, done - read_again, reader.line_num - read_again)
                list(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
                read_again = reader.line_num
            yield first_line + done, row
            done = reader.line_num
    except csv.Error as error:
        place = Place(source, first_line + done)
        rest = "".join(islice(lines(), done, None)) if "field limit" in str(error) else ""
        cell = rf' *+(?:"(?>[^"]*+(?:""[^"]*+)*)"|[^"\n{re.escape(separator)}]*+)'
        is_whole_row = re.match(rf"{cell}(?>(?:{re.escape(separator)}{cell})*)\n", rest)
        if is_whole_row or reader.line_num == done + 1:
            limit = f"{csv.field_size_limit():,} characters"
            raise limits.past(place, limit, "Shorten it.", "a cell") from None
        cause = 'a quotation mark (") opens here and is not closed.'
        raise refusal("open-quote", place, cause, "Close or remove it.") from None
