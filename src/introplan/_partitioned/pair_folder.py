"""A folder of Parquet parts, cut into pieces that a worker can read by itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
from pyarrow import compute, parquet

from introplan._model.pair_list import PairList
from introplan._pairs_in.layouts.pair_columns import PairColumns, pair_columns
from introplan._pairs_in.layouts.spare_columns import report_spare_columns
from introplan._pairs_in.layouts.verdicts import conflict_columns, worded_weights
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, refusal
from introplan._tables.cells import NUMBER, cleaned
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import PARQUET_MARK
from introplan._tables.table import Table
from introplan._tables.typed.arrow import ArrowStore
from introplan._tables.typed.columns import Columns, is_integer
from introplan._tables.typed.parquet import ParquetStore, explained
from introplan._tables.typed.parts import Part, Parts, list_parts

_BATCH_ROWS = 2**18


class Span(NamedTuple):
    """Some rows of a part."""

    part: Part
    first: int
    end: int


@dataclass(frozen=True)
class Piece:
    """A worker's share of the rows. Its tables have the columns a, b, and any accept and weight."""

    parts: Parts  # for the filesystem alone
    spans: tuple[Span, ...]
    names: tuple[str, ...]
    id_type: Any
    types: dict[str, Any]  # by name, those of the whole folder; parts may differ

    def tables(self, *, ids_only: bool = False) -> Iterator[tuple[Table, Any, Any]]:
        """For each span its table, which knows each row's place, and the ids of a and of b."""
        for span in self.spans:
            with explained(span.part):
                store = ArrowStore(
                    span.part.name, self._read(span, self.names[: 2 if ids_only else 4])
                )
            store.parts = ((1 - span.first, span.part.name),)
            table = Table(store.header, Columns(store), ReadOptions())
            yield table, self._ids(table, store, 0), self._ids(table, store, 1)

    def _read(self, span: Span, names: tuple[str, ...]) -> Any:
        with self.parts.open(span.part) as file:
            opened = parquet.ParquetFile(file)
            stored = [name for name in dict.fromkeys(names) if name in opened.schema_arrow.names]
            batches = list(_batches(opened, stored, span)) if stored else []
        count = span.end - span.first
        if stored and sum(map(len, batches)) != count:
            raise ValueError("it holds fewer rows than it did at the start")

        def column(name: str) -> Any:
            if name in stored:
                return pa.chunked_array([batch[name] for batch in batches]).cast(self.types[name])
            key = pa.scalar(span.part.keys[name], pa.string())
            return pa.repeat(key.cast(self.types[name]), count)

        return pa.table(list(map(column, names)), names)

    def _ids(self, table: Table, store: ArrowStore, column: int) -> Any:
        ids = store.arrow(column).cast(plain_type(store.types[column]))
        missing = ids.is_null(nan_is_null=True)
        if pa.types.is_string(ids.type) or pa.types.is_large_string(ids.type):
            missing = compute.equal(ids.fill_null(""), "")
        if (row := compute.index(missing, True).as_py()) >= 0:
            raise table.missing_id(row, column)
        if pa.types.is_floating(ids.type):
            is_whole = compute.equal(compute.floor(ids), ids)
            if (row := compute.index(is_whole, False).as_py()) >= 0:
                raise table.missing_id(row, column, NUMBER)
        with explained(self.spans[0].part):
            return ids.cast(plain_type(self.id_type))


def _batches(opened: Any, names: list[str], span: Span) -> Iterator[Any]:
    start = 0
    for group in range(opened.num_row_groups):
        at, start = start, start + opened.metadata.row_group(group).num_rows
        if at < span.end and span.first < start:
            for batch in opened.iter_batches(_BATCH_ROWS, [group], names, use_threads=False):
                if at + len(batch) > span.first:
                    yield batch[max(span.first - at, 0) : span.end - at]
                if (at := at + len(batch)) >= span.end:
                    return


def plain_type(kind: Any) -> Any:
    """The type that Arrow can compare and hash."""
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.string() if str(kind) == "string_view" else getattr(kind, "storage_type", kind)


@dataclass(frozen=True)
class PairFolder:
    """What the footers and the first rows tell."""

    parts: Parts
    sizes: tuple[int, ...]  # rows per part
    head: Table
    columns: PairColumns
    names: dict[str, str]  # by a, b, accept and weight: the columns that are there
    id_type: Any
    types: dict[str, Any]

    @classmethod
    def at(cls, path: str, options: ReadOptions) -> Self:
        parts = list_parts(path)
        if parts.files[0].name == path:
            _require_parquet(parts)
        store = ParquetStore(parts)
        head = Table(tuple(cleaned(store.header)), Columns(store), options).head()
        columns = pair_columns(head)
        _tell_of_verdicts(head, columns)
        people, ends = head.coded_ids(columns.a, columns.b)
        report_spare_columns(head, columns.spare, columns.pairs(head, people, ends))
        found = zip(("a", "b", "accept", "weight"), columns[:4], strict=True)
        firsts = [first for first, _ in store.parts] or [1]
        return cls(
            parts,
            tuple(end - first for first, end in pairwise([*firsts, len(store) + 1])),
            head,
            columns,
            {role: store.header[column] for role, column in found if column is not None},
            _id_type(store.types[columns.a], store.types[columns.b], head.id_type(*columns[:2])),
            dict(zip(store.header, store.types, strict=True)),
        )

    @property
    def two_sided(self) -> bool:
        return bool(self.columns.options(self.head).two_sided)

    def pieces(self, most_rows: int) -> list[Piece]:
        """Small parts are joined and large ones are cut, so that the pieces are about equal."""
        count = max(-(-sum(self.sizes) // most_rows), 1)
        each, start = max(-(-sum(self.sizes) // count), 1), 0
        spans: list[list[Span]] = [[] for _ in range(count)]
        for part, size in zip(self.parts.files, self.sizes, strict=True):
            for piece in range(start // each, -(-(start + size) // each) if size else 0):
                first, end = max(piece * each - start, 0), min((piece + 1) * each - start, size)
                spans[piece].append(Span(part, first, end))
            start += size
        parts, names = replace(self.parts, files=()), tuple(self.names.values())
        return [Piece(parts, tuple(own), names, self.id_type, self.types) for own in spans if own]

    def doubt_one_pool(self, in_both_columns: str) -> None:
        """Under headings such as mentor and mentee, this id may stand for two people."""
        witness = PairList.of([in_both_columns], np.zeros((1, 2), np.int32), None, None)
        self.columns.doubt_shared_ids(self.head, witness)


def _tell_of_verdicts(head: Table, columns: PairColumns) -> None:
    """Workers read ids and numbers only, where the ordinary reader also reads these words."""
    flag = option("partitioned", True)
    if columns.weight is not None and worded_weights(head, columns.weight) is not None:
        cause = f"{head.title(columns.weight)} holds words, which {flag} does not read as weights."
        way_out = f"Write numbers and remove the rows that say no, or omit {flag}."
        raise refusal("bad-number", head.source, cause, way_out)
    for column in conflict_columns(head, columns.spare):
        columns.spare.remove(column)
        cause = f"{flag} does not use {head.title(column)}, so rows with a conflict are pairs too."
        way_out = f"Write the folder without those rows and that column, or omit {flag}."
        doubt("unused-column", head.source, cause, way_out)


def _require_parquet(parts: Parts) -> None:
    with explained(parts.files[0]), parts.open(parts.files[0]) as file:
        if file.read(len(PARQUET_MARK)) != PARQUET_MARK:
            raise InputError(
                f"{parts.name} is no Parquet file.",
                Remedy(f"Write the pairs as Parquet, or omit {option('partitioned', True)}."),
                code="unread-format",
            )


def _id_type(a: Any, b: Any, common: str) -> Any:
    if plain_type(a) == plain_type(b):
        return a if isinstance(a, pa.BaseExtensionType) else plain_type(a)
    return pa.type_for_alias(common if is_integer(common) else "string")
