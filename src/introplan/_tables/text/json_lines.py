"""JSON Lines as a table: a record or a list on each line."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import refusal
from introplan._tables.cell_text import shown
from introplan._tables.cells import CellCollector, Cells, numbering
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import check_size
from introplan._tables.source import Source

_LONGEST_PATH = 1000  # it is repeated in the name of each column inside it


def read_json_lines(source: Source, options: ReadOptions) -> Cells:
    """The keys of records name the columns. A record inside another gives ``outer.inner``."""
    check_size(source, size := len(source.data), "jsonl")
    column_of = numbering()

    def rows() -> Iterator[tuple[int, list[str]]]:
        laid_out, keys = 0, list[str]()
        for line, entry in _entries(source.name, source.text(options)):
            if isinstance(entry, dict):
                if list(entry) == keys and dict not in map(type, entry.values()):  # the usual row
                    yield line, list(map(shown, entry.values()))
                    continue
                cells = {column_of[key]: text for key, text in _flat(source.name, entry)}
                row, keys = [""] * (max(cells, default=-1) + 1), keys or list(column_of)
                limits.check_spread(source.name, laid_out := laid_out + len(row), size)
                for column, text in cells.items():
                    row[column] = text
                yield line, row
            else:
                yield line, list(map(shown, entry))
        yield 0, list(column_of)  # only now are all the keys known

    collector = CellCollector(source.name)
    collector.add_rows(rows())
    cells = collector.finish(named=any(map(str.strip, column_of)))
    return cells.take(np.argsort(cells.lines, kind="stable"))


def _entries(name: str, text: str) -> Iterator[tuple[int, Any]]:
    kind: type | None = None
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            entry = json.loads(line)
        except ValueError as error:
            cause = f"this is not valid JSON ({getattr(error, 'msg', 'a number is too long')})."
            way_out = "Mend or remove the line."
            raise refusal("damaged-file", Place(name, number), cause, way_out) from None
        kind = kind or type(entry)
        if type(entry) is not kind or kind not in (dict, list):
            cause = f"{line.strip()!r:.60} is not a record like the others."
            way_out = 'Write each line like {"a": "Ann", "b": "Bo"}.'
            raise refusal("bad-row", Place(name, number), cause, way_out)
        yield number, entry


def _flat(name: str, record: dict[str, Any], outer: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            things = "characters in nested keys"
            limits.check_count(name, len(outer + key), _LONGEST_PATH, things, "Shorten them.")
            yield from _flat(name, value, f"{outer}{key}.")
        else:
            yield outer + key, shown(value)
