"""The columns of an Arrow table. Only code that has been given Arrow or Parquet imports this."""

import copy
import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute

from introplan._support.arrays import Floats, Ints
from introplan._support.threads import Threads
from introplan._tables import limits
from introplan._tables.cell_text import shown
from introplan._tables.typed.columns import Store, common_type

UNNAMED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")  # of pandas and Dask

_BLOCK = 2**15  # numbers that are worked on at once, so that they stay in the cache


class ArrowStore(Store):
    def __init__(self, name: str, table: Any) -> None:
        self.name, self.header, self._table = name, tuple(table.column_names), table
        self.types = table.schema.types

    def __len__(self) -> int:
        return int(self._table.num_rows)

    def arrow(self, column: int) -> Any:
        """The column as a chunked array, which may be dictionary-encoded."""
        return self._table.column(column)

    def head(self, rows: int) -> "ArrowStore":
        head = copy.copy(self)
        head._table = self._table.slice(0, rows)
        return head

    def type_of(self, column: int) -> str:
        kind = self.types[column]
        kind = kind.value_type if pa.types.is_dictionary(kind) else kind
        if getattr(kind, "extension_name", "") == "arrow.uuid":
            return "uuid"
        return str(kind)

    def numbers(self, column: int) -> Floats:
        return numbers_of(self.arrow(column))

    def values(self, column: int) -> tuple[list[Any], Ints]:
        distinct, codes = self._encoded(column)
        return distinct.to_pylist(), codes

    def texts(self, column: int) -> tuple[list[str], Ints]:
        distinct, codes = self._encoded(column)
        return texts_of(distinct), codes

    def coded_integers(self, columns: Sequence[int]) -> tuple[list[str], Ints] | None:
        if not all(pa.types.is_integer(self.types[column]) for column in columns):
            return None
        with Threads(2) as pool:  # Arrow lets go of the interpreter's lock
            found = list(pool.map(lambda column: _dictionary(self.arrow(column)), columns))
        kind = pa.type_for_alias(common_type(list(map(self.type_of, columns))))
        try:
            distinct, merged = encoded(pa.chunked_array([own.cast(kind) for own, _ in found]))
        except pa.ArrowInvalid:  # negative ids beside ids that need all 64 bits
            return None
        codes = np.empty((len(self), len(columns)), np.int32)
        for at, (own, chunks) in enumerate(found):
            for start, chunk in zip(accumulate(map(len, chunks), initial=0), chunks, strict=False):
                codes[start : start + len(chunk), at] = merged.take(chunk)
            merged = merged[len(own) :]
        return texts_of(distinct), codes

    def is_complete(self, column: int) -> bool:
        return bool(pa.types.is_integer(self.types[column]) and not self.arrow(column).null_count)

    def _encoded(self, column: int) -> tuple[Any, Ints]:
        array = self.arrow(column)
        if pa.types.is_nested(getattr(array.type, "storage_type", array.type)):
            size = sum(map(_expanded_bytes, array.chunks))
            limits.check_bytes(self.name, size, limits.TEXT_BYTES, "when unpacked")
            return array, np.arange(len(array), dtype=np.int32)
        return encoded(array)


def encoded(array: Any) -> tuple[Any, Ints]:
    """The distinct values of a chunked array, null among them, and each row's position there."""
    if isinstance(array.type, pa.BaseExtensionType):
        storage = pa.chunked_array([each.storage for each in array.chunks], array.type.storage_type)
        distinct, codes = encoded(storage)
        return array.type.wrap_array(distinct), codes
    if not len(array) or pa.types.is_null(array.type):
        return pa.nulls(min(len(array), 1)), np.zeros(len(array), np.int32)
    if not pa.types.is_dictionary(array.type):
        array = array.cast(pa.float32()) if pa.types.is_float16(array.type) else array
        distinct, positions = _dictionary(array)
        return distinct, np.concatenate(positions)
    # Each chunk has a dictionary of its own, which may hold values that no row has.
    own, positions, start = [], [], 0
    for chunk in array.chunks:
        indices = chunk.indices.dictionary_encode(null_encoding="encode")
        own.append(chunk.dictionary.take(indices.dictionary))
        positions.append(_viewed(indices.indices, np.int32) + start)
        start += len(own[-1])
    distinct, codes = encoded(pa.chunked_array(own))
    return distinct, codes[np.concatenate(positions)]


def _dictionary(array: Any) -> tuple[Any, list[Ints]]:
    chunks = [each for each in array.dictionary_encode(null_encoding="encode").chunks if len(each)]
    distinct = chunks[-1].dictionary if chunks else pa.nulls(0)
    return distinct, [_viewed(each.indices, np.int32) for each in chunks]


def _viewed(array: Any, kind: Any) -> Any:
    """An array without nulls, uncopied. Arrow's own `to_numpy` would import pandas."""
    values = np.frombuffer(array.buffers()[1] or b"", kind, array.offset + len(array))
    return values[array.offset :]


def texts_of(array: Any) -> list[str]:
    """As a CSV file would hold them, so that the same rules apply."""
    kind = array.type
    if pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType) or "binary" in str(kind):
        return list(map(shown, array.to_pylist()))
    texts: list[str] = array.cast(pa.large_string()).to_pylist()
    if pa.types.is_floating(kind):
        numbers = array.to_numpy(zero_copy_only=False)
        for at in np.flatnonzero(np.isnan(numbers)).tolist():
            texts[at] = ""
        for at in np.flatnonzero((numbers >= 1e9) & (numbers < 1e18)).tolist():
            texts[at] = np.format_float_positional(numbers[at], trim="-")  # it may be an id
    return [text or "" for text in texts] if array.null_count else texts


def numbers_of(array: Any) -> Floats:
    """A chunked array of a numeric type, with NaN for null."""
    numbers, done = np.empty(len(array)), 0
    for chunk in array.chunks:
        chunk = chunk.dictionary_decode() if pa.types.is_dictionary(chunk.type) else chunk
        own = numbers[done : done + len(chunk)]
        wide = chunk.cast(pa.float64(), safe=False)
        own[:] = np.asarray(wide) if wide.null_count else _viewed(wide, np.float64)
        if pa.types.is_float32(chunk.type):
            for begin in range(0, len(own), _BLOCK):
                _shorten(own[begin : begin + _BLOCK])
        done += len(chunk)
    return numbers


def _shorten(numbers: Floats) -> None:
    """Turn widened 32-bit numbers into the shortest decimals that give them: 0.1 stays 0.1."""
    with np.errstate(all="ignore"):
        narrow, wide = numbers.astype(np.float32), numbers.copy()
        scale = 10.0 ** (8 - np.floor(np.log10(np.abs(wide))))
        for _ in range(4):  # from nine digits down to six
            short = np.rint(wide * scale) / scale
            np.copyto(numbers, short, where=short.astype(np.float32) == narrow)
            scale /= 10


def _expanded_bytes(array: Any) -> int:
    """Roughly what an array takes as Python values, which share nothing."""
    if isinstance(array, pa.ExtensionArray):
        return _expanded_bytes(array.storage)
    if pa.types.is_dictionary(array.type):
        sizes = compute.binary_length(array.dictionary).take(array.indices)
        return 64 * len(array) + int(compute.sum(sizes, min_count=0).as_py())
    if pa.types.is_struct(array.type):
        return sum(map(_expanded_bytes, array.flatten()))
    if pa.types.is_nested(array.type) and not pa.types.is_union(array.type):
        return _expanded_bytes(array.values if pa.types.is_map(array.type) else array.flatten())
    return 32 * len(array) + int(array.nbytes)
