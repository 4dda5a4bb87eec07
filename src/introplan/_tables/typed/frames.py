"""The columns of a pandas or Polars frame. Neither library is imported, and nor is Arrow."""

from typing import Any

import numpy as np

from introplan._support.arrays import Floats, Ints
from introplan._tables.typed.columns import Store, is_integer

# Arrow's names for the types that these libraries name otherwise.
_ARROW_NAMES = {
    "float64": "double",
    "float32": "float",
    "float16": "halffloat",
    "boolean": "bool",
    "str": "string",
    "categorical": "string",
    "enum": "string",
    "object": "string",
}


class FrameStore(Store):
    def __init__(self, name: str, frame: Any) -> None:
        self.name, self.header, self._frame = name, tuple(map(str, frame.columns)), frame
        self._is_pandas = hasattr(frame, "iloc")

    def __len__(self) -> int:
        return len(self._frame)

    def head(self, rows: int) -> "FrameStore":
        return FrameStore(self.name, self._frame.head(rows))

    def with_index(self) -> "FrameStore":
        names = self._frame.index.names if self._is_pandas else ()
        named = [name for name in names if name is not None and name not in self._frame.columns]
        return FrameStore(self.name, self._frame.reset_index(named)) if named else self

    def type_of(self, column: int) -> str:
        kind = self._series(column).dtype
        kind = kind.categories.dtype if str(kind) == "category" else kind
        name = str(kind).lower().removesuffix("[pyarrow]")
        name = name if name.startswith("fixed_size_binary") else name.split("(")[0]
        return _ARROW_NAMES.get(name, "uuid" if name == "extension<arrow.uuid>" else name)

    def numbers(self, column: int) -> Floats:
        series = self._series(column)
        if self._is_pandas:
            return np.array(series.astype(np.float64))
        return np.array(series.cast(float).to_numpy(), np.float64)

    def values(self, column: int) -> tuple[list[Any], Ints]:
        series = self._series(column)
        try:
            if self._is_pandas:
                codes, distinct = series.factorize()
                values = distinct.to_list()
                if (is_missing := codes < 0).any():
                    codes[is_missing] = len(values)
                    values.append(None)
                return values, codes.astype(np.int32)
            if not series.dtype.is_nested():
                distinct = series.gather(series.arg_unique())
                codes = series.replace_strict(distinct, np.arange(len(distinct), dtype=np.int32))
                return distinct.to_list(), codes.to_numpy().astype(np.int32, casting="same_kind")
        except Exception:  # values that the library cannot hash are taken one by one
            pass
        values = series.to_list()
        for row in np.flatnonzero(series.isna()).tolist() if self._is_pandas else ():
            values[row] = None
        return values, np.arange(len(values), dtype=np.int32)

    def is_complete(self, column: int) -> bool:
        series = self._series(column)
        is_whole = is_integer(self.type_of(column))
        return is_whole and not (series.hasnans if self._is_pandas else series.null_count())

    def _series(self, column: int) -> Any:
        return self._frame.iloc[:, column] if self._is_pandas else self._frame.to_series(column)
