"""The one way in for any table: a text file, a workbook, Parquet or a frame.

The readers of workbooks, JSON Lines and Arrow are slow to import, so each waits until it is needed.
"""

import os
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeAlias

from introplan._support.option_names import option
from introplan._tables import limits, signatures
from introplan._tables.advice import bad_file, refusal, setting
from introplan._tables.cells import Cells, cleaned
from introplan._tables.headings import HeaderScore, name_key
from introplan._tables.options import ReadOptions
from introplan._tables.source import Readable, Source, is_readable, load, name_of
from introplan._tables.table import Table, best_header_row, first_full_row, named_table, table_under
from introplan._tables.text.delimited import split_text
from introplan._tables.typed.columns import Columns, Store
from introplan._tables.typed.frames import FrameStore

if TYPE_CHECKING:
    from introplan._tables.workbooks import Workbook

TableLike: TypeAlias = Readable | Any  # or a frame of pandas, Polars, Arrow or Dask

_FRAME = "The frame"


def is_frame(thing: Any) -> bool:
    kind = type(thing)
    is_arrow = hasattr(kind, "__arrow_c_stream__") or hasattr(kind, "to_batches")
    return (hasattr(kind, "columns") and hasattr(kind, "dtypes")) or (
        is_arrow and not hasattr(kind, "dtype")  # a series has one
    )


def is_table(thing: Any) -> bool:
    """Whether this is one file, folder or frame, and not a list of them."""
    return is_frame(thing) or is_readable(thing)


def title_of(given: TableLike, name: str = _FRAME) -> str:
    """What messages call it."""
    return name if is_frame(given) else name_of(given)


def read_table(
    given: TableLike,
    expect: Iterable[str] = (),
    options: ReadOptions | None = None,
    name: str = _FRAME,
) -> Table:
    """Read a table with a header. The names to `expect` help to find its sheet and header row."""
    options = options or ReadOptions(has_flags=False)
    keys = {name_key(heading) for heading in expect}

    def score(row: Sequence[str]) -> int:
        return len(keys.intersection(map(name_key, row)))

    with limits.memory_guard(title_of(given, name)):
        if isinstance(found := opened(given, options, name), Table):
            return found
        cells = read_cells(found, options, score, one_column_ok=True)
    if (table := named_table(cells, options, score)) is not None:
        return table
    row = best_header_row(cells, score)
    return table_under(cells, first_full_row(cells) if row is None else row, options)


def opened(given: TableLike, options: ReadOptions, name: str = _FRAME) -> Table | Source:
    """Typed data is a table at once. Any other file comes as bytes, whose layout is still open."""
    if is_frame(given):
        return typed_table(frame_store(given, name).with_index(), options)
    source = None if _is_parquet_path(given) else load(given, signatures.check_size)
    if source is not None and not source.data.startswith(signatures.PARQUET_MARK):
        return source
    _refuse_sheet(name_of(given), options)
    return typed_table(_parquet_store(source or given), options)


def typed_table(store: Store, options: ReadOptions) -> Table:
    way_out = f"Plan a larger market with {option('partitioned', True)}. {limits.SPLIT_IT}"
    limits.check_count(store.name, len(store), limits.PAIRS, "rows", way_out)
    limits.check_count(store.name, len(store.header), limits.COLUMNS, "columns")
    return Table(tuple(cleaned(store.header)), Columns(store).without_empty_rows(), options)


def read_cells(
    source: Source, options: ReadOptions, score: HeaderScore, *, one_column_ok: bool = False
) -> Cells:
    """`score` helps to choose a workbook's sheet. Only a table of pairs needs two columns."""
    if book := _workbook(source):
        cells = book.cells(book.chosen_title(options, score))
    else:
        _refuse_sheet(source.name, options)
        cells = _only_sheet(source, options, score, one_column_ok)
    if not len(cells) and not cells.comments:
        way_out = "Add a header, such as a,b, and rows under it."
        raise bad_file("empty-file", cells.source, "is empty.", way_out)
    return cells


def tab_names(source: Source) -> list[str]:
    """The visible sheets of a workbook that hold anything; none for any other file."""
    return book.filled_titles() if (book := _workbook(source)) else []


def frame_store(frame: Any, name: str) -> Store:
    """A lazy frame is computed."""
    if not is_frame(frame):
        cause = f"Expected a data frame, not a {type(frame).__name__}."
        raise refusal("not-a-frame", None, cause, "Give one of pandas, Polars, Arrow or Dask.")
    library = type(frame).__module__.partition(".")[0]
    if library == "pyspark":
        way_out = "Write it with .write.parquet(), and give that folder to introplan.read."
        raise refusal("not-a-frame", None, "This is a Spark frame.", way_out)
    if library.startswith("dask"):
        frame = frame.compute()
    elif hasattr(type(frame), "collect"):
        frame = frame.collect()
    if hasattr(frame, "iloc") or hasattr(frame, "to_series"):
        return FrameStore(name, frame)
    _require_arrow(name)
    import pyarrow

    from introplan._tables.typed.arrow import UNNAMED_INDEX, ArrowStore

    table = frame.to_table() if hasattr(frame, "to_table") else pyarrow.table(frame)
    kept = [at for at, each in enumerate(table.column_names) if not UNNAMED_INDEX.fullmatch(each)]
    return ArrowStore(name, table.select(kept))


def _workbook(source: Source) -> "Workbook | None":
    if not source.data.startswith(signatures.WORKBOOK_MARKS):
        return None
    from introplan._tables.workbooks import Workbook

    return Workbook(source)


def _refuse_sheet(name: str, options: ReadOptions) -> None:
    if options.sheet is not None:
        fault = "is not a workbook, so it has no sheets."
        raise bad_file("needless-option", name, fault, setting("Drop {}.", "sheet"))


def _only_sheet(
    source: Source, options: ReadOptions, score: HeaderScore, one_column_ok: bool
) -> Cells:
    if source.data.startswith(signatures.PARQUET_MARK):
        return Columns(_parquet_store(source)).with_header()
    is_stated = options.format and options.separator
    known = signatures.TABLE if is_stated else signatures.format_of(source)
    if options.format == "jsonl" or known.name == "jsonl":
        from introplan._tables.text.json_lines import read_json_lines

        return read_json_lines(source, options)
    if known is not signatures.TABLE and options.format is None:
        raise signatures.unread(source, known, has_flags=not one_column_ok)
    return split_text(source.name, source.text(options), options, score if one_column_ok else None)


def _is_parquet_path(given: Any) -> bool:
    """A folder, a URL, or a file that need not be loaded whole."""
    if not isinstance(given, str | os.PathLike) or given == "-":
        return False
    path = os.fspath(given)
    if not os.path.isfile(path):
        return os.path.isdir(path) or ("://" in path and not path.startswith("http"))
    try:
        with open(path, "rb") as file:
            return file.read(len(signatures.PARQUET_MARK)) == signatures.PARQUET_MARK
    except OSError:
        return False  # `load` explains it


def _parquet_store(given: Any) -> Store:
    _require_arrow(name_of(given))
    from introplan._tables.typed.parquet import ParquetStore
    from introplan._tables.typed.parts import Parts, list_parts

    is_loaded = isinstance(given, Source)
    return ParquetStore(Parts.in_memory(given.name, given.data) if is_loaded else list_parts(given))


def _require_arrow(name: str) -> None:
    if find_spec("pyarrow") is None:
        fault = "is read as Parquet or Arrow, which needs the parquet extra."
        way_out = 'Run pip install ".[parquet]" in the introplan folder, or give a CSV file.'
        raise bad_file("missing-extra", name, fault, way_out)
