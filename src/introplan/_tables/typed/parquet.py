"""The columns of a Parquet file or folder. Each is read from the files when it is asked for."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from itertools import accumulate, compress
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from introplan._tables import limits
from introplan._tables.advice import bad_file, refusal, refusing_damage
from introplan._tables.cells import ROWS_AS_TEXT, listed
from introplan._tables.typed.arrow import UNNAMED_INDEX, ArrowStore
from introplan._tables.typed.parts import ONE_TABLE, Part, Parts

_DENSE = {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"}
_CAUTIOUS_ROWS = 128
_USUAL_BYTES = 128  # of a cell; so much never counts as repeated text


class ParquetStore(ArrowStore):
    """Opening reads only each part's footer."""

    def __init__(self, parts: Parts) -> None:
        self.name, self._parts = parts.name, parts
        self._footers, schemas = [], {}
        for part in parts.files:
            with explained(part), parts.open(part) as file:
                opened = parquet.ParquetFile(file)
                kept = [own for own in opened.schema_arrow if not UNNAMED_INDEX.fullmatch(own.name)]
                self._footers.append(opened.metadata)
                schemas[part.name] = pa.schema(kept)
        sizes = [footer.num_rows for footer in self._footers]
        self._num_rows: int = sum(sizes)
        # An empty part may lack the types of its columns.
        schema = _common_schema([*compress(schemas.items(), sizes)] or [*schemas.items()][:1])
        self.folder_columns = tuple(key for key in parts.key_types if key not in schema.names)
        self.header = (*schema.names, *self.folder_columns)
        key_types = (pa.type_for_alias(parts.key_types[key]) for key in self.folder_columns)
        self.types = [*schema.types, *key_types]
        if list(schemas) != [self.name]:
            self.parts = tuple(zip(accumulate(sizes, initial=1), schemas, strict=False))

    def __len__(self) -> int:
        return self._num_rows

    def arrow(self, column: int) -> Any:
        if len(self) <= ROWS_AS_TEXT:
            return self._top.arrow(column)
        return self._read([column], len(self)).column(0)

    def is_complete(self, column: int) -> bool:
        name = self.header[column]
        counts = (
            chunk.statistics
            for footer in self._footers
            for _, _, chunk in _chunks(footer, [name], footer.num_rows)
        )
        is_stored = pa.types.is_integer(self.types[column]) and name not in self.folder_columns
        return is_stored and all(own is not None and own.null_count == 0 for own in counts)

    def head(self, rows: int) -> ArrowStore:
        return self._top.head(rows) if rows <= ROWS_AS_TEXT else self._in_memory(rows)

    @cached_property
    def _top(self) -> ArrowStore:
        return self._in_memory(ROWS_AS_TEXT)

    def _in_memory(self, rows: int) -> ArrowStore:
        store = ArrowStore(self.name, self._read(range(len(self.header)), rows))
        store.parts, store.folder_columns = self.parts, self.folder_columns
        return store

    def _read(self, columns: Sequence[int], rows: int) -> Any:
        """The first rows of some columns, as an Arrow table."""
        names = [self.header[column] for column in columns]
        stored = [name for name in names if name not in self.folder_columns]
        wanted = []
        for part, footer in zip(self._parts.files, self._footers, strict=True):
            if count := min(rows, footer.num_rows):
                wanted.append((part, footer, count))
                rows -= count
        _check_size(self.name, wanted, stored)
        chunks: list[list[Any]] = [[] for _ in columns]
        for part, footer, count in wanted:
            with explained(part), self._parts.open(part) as file:
                table = _first_rows(part.name, file, footer, stored, count) if stored else {}
                for own, name, column in zip(chunks, names, columns, strict=True):
                    if name in self.folder_columns:
                        key = pa.scalar(part.keys[name], pa.string()).cast(self.types[column])
                        own.append(pa.repeat(key, count))
                    else:
                        own += table[name].chunks
        with explained(self._parts.files[0]):
            arrays = [_joined(own, self.types[at]) for own, at in zip(chunks, columns, strict=True)]
        return pa.table(arrays, names)


def _first_rows(name: str, file: Any, footer: Any, names: list[str], count: int) -> Any:
    chunks = [chunk for _, _, chunk in _chunks(footer, names, count)]
    # Text comes as a dictionary, so that a long text which stands in many rows is held once.
    # Arrow cannot do that for these encodings or for JSON, so those are measured as they come.
    dense = {own.path_in_schema for own in chunks if not _DENSE.isdisjoint(own.encodings)}
    texts = list({own.path_in_schema for own in chunks} - dense)
    opened = parquet.ParquetFile(file, metadata=footer, read_dictionary=texts, pre_buffer=False)
    may_swell = dense or any("json" in str(opened.schema_arrow.field(own).type) for own in names)
    batches, rows, swelling = [], 0, -sum(own.total_uncompressed_size for own in chunks)
    for group in _groups(footer, count):
        size = min(count - rows, _CAUTIOUS_ROWS if may_swell else 2**20)
        for batch in opened.iter_batches(size, [group], names, use_threads=False):
            if may_swell:
                plain = (own for own in batch.columns if not pa.types.is_dictionary(own.type))
                swelling += sum(own.nbytes - _USUAL_BYTES * len(own) for own in plain)
                limits.check_repeated_text(name, swelling)
            batches.append(batch[: count - rows])
            if (rows := rows + len(batches[-1])) == count:
                return pa.Table.from_batches(batches)
    raise ValueError("it holds fewer rows than it says")


def _joined(chunks: list[Any], kind: Any) -> Any:
    """One column from the chunks of all parts, which may differ in their types."""
    if len({chunk.type for chunk in chunks}) == 1 and not pa.types.is_primitive(kind):
        return pa.chunked_array(chunks)
    if texts := [chunk.type for chunk in chunks if pa.types.is_dictionary(chunk.type)]:
        kind = pa.dictionary(pa.int32(), texts[0].value_type)
        chunks = [own if own.type in texts else own.cast(kind.value_type) for own in chunks]
        chunks = [chunk.dictionary_encode() for chunk in chunks]
    return pa.chunked_array([chunk.cast(kind) for chunk in chunks], kind)


def _groups(footer: Any, count: int) -> Iterator[int]:
    """The row groups that hold the first rows."""
    for group in range(footer.num_row_groups):
        if count > 0 and (rows := footer.row_group(group).num_rows):
            yield group
            count -= rows


def _chunks(footer: Any, names: Sequence[str], count: int) -> Iterator[tuple[Any, Any, Any]]:
    """What the footer says of each leaf of these columns, of each row group, and of their chunk.

    Parquet stores a list or a struct as one leaf for each of its innermost fields.
    """
    groups, wanted = list(map(footer.row_group, _groups(footer, count))), set(names)
    for at, leaf in enumerate(map(footer.schema.column, range(footer.num_columns))):
        if not wanted.isdisjoint(accumulate(leaf.path.split("."), "{}.{}".format)):
            yield from ((leaf, group, group.column(at)) for group in groups)


def _check_size(name: str, wanted: list[tuple[Part, Any, int]], names: list[str]) -> None:
    cells = size = 0
    for _, footer, count in wanted:
        for leaf, group, chunk in _chunks(footer, names, count):
            values = int(chunk.num_values * min(count / group.num_rows, 1))
            cells += values
            size += max(chunk.total_uncompressed_size, leaf.length * values)
    limits.check_count(name, cells, limits.CELLS, "cells")
    limits.check_bytes(name, size, limits.TEXT_BYTES, "when unpacked")


def _common_schema(schemas: list[tuple[str, Any]]) -> Any:
    """Parts may differ in the order of their columns, and as int32 does from int64."""
    (first, common), *others = schemas
    if twice := [name for name in common.names if common.get_field_index(name) < 0]:
        raise refusal("column-twice", first, f"two columns are named {twice[0]!r}.", "Rename one.")
    for name, schema in others:
        if odd := sorted(set(schema.names) ^ set(common.names)):
            fault = f"and {first} have different columns: only one has {listed(odd)}."
            raise bad_file("unlike-parts", name, fault, ONE_TABLE)
        both = [_plain(common), _plain(schema)]
        try:
            common = pa.unify_schemas(both, promote_options="permissive")
        except pa.ArrowException as error:
            fault = f"and {first} have different types ({error})."
            way_out = "Write all parts with one schema."
            raise bad_file("unlike-parts", name, fault, way_out) from None
    return common


def _plain(schema: Any) -> Any:
    """A categorical column is taken for its values."""
    return pa.schema(
        each.with_type(each.type.value_type) if pa.types.is_dictionary(each.type) else each
        for each in schema
    )


def explained(part: Part) -> AbstractContextManager[None]:
    errors = pa.ArrowException, OSError, ValueError, KeyError
    return refusing_damage(part.name, "is not a readable Parquet file", "Write it again.", *errors)
