"""The sizes past which input is refused. docs/input.md and docs/rules.md state them."""

from collections.abc import Iterator
from contextlib import contextmanager

from introplan._support.errors import LimitError
from introplan._support.remedies import Place
from introplan._tables.advice import by_hand

TEXT_BYTES = 2**30  # a file on disk, standard input, or what a compressed file unpacks to
WORKBOOK_BYTES = 2**29  # unpacked
BINARY_WORKBOOK_MEMORY = 3 * 2**28  # for xls and xlsb, beside 40 bytes for each of their own
GRAPH_BYTES = 2**28  # GraphML, GML and JSON, which cost more per byte
CELLS = 200_000_000
COLUMNS = 1_000_000
SHEET_CELLS = 50_000_000  # up to the last filled row and column
SHEETS = 2000
SHEET_ROWS = 2**20
UNWRITTEN_CELLS = 10_000_000  # beyond one cell for each byte of the unpacked file
REPEATED_TEXT_BYTES = 2**28
DEFAULT_ATTRIBUTES = 10_000  # characters; a graph's defaults are read for each node and edge
PAIRS = 50_000_000
PEOPLE = 100_000_000
UNLISTED_PEOPLE = 100_000  # who are only counted in a header; any more are left out
SIGN_UPS = 50_000  # people on a sheet, since everybody is compared with everybody
GROUP = 100  # people in one row of a history, since each meets each
PAIRS_IN_GROUPS = 5_000_000  # of a history, beyond one for each row
RULES_BYTES = 2**20
KEY_PARTS = 30  # in a key such as a.b.c; tomllib takes time and memory by their square
NESTING = 100
WEIGHT = 1e100  # sums and squares of weights must stay finite

SPLIT_IT = "Split the market into parts that share nobody."
USE_CSV = "Save the pairs as CSV or Parquet."


def past(source: object, limit: str, way_out: str = SPLIT_IT, what: str = "") -> LimitError:
    """`source` is a file's name or a place. `what` is the thing there, if not all of it."""
    place = source if isinstance(source, Place) else Place(str(source)) if source else None
    cause = f"{what or source or 'The input'} is past the limit of {limit}."
    return LimitError(cause, by_hand(way_out), code="past-limit", place=place)


def check_count(source: str, count: int, limit: int, things: str, way_out: str = SPLIT_IT) -> None:
    if count > limit:
        raise past(source, f"{limit:,} {things}", way_out)


def check_bytes(source: str, size: int, limit: int, kind: str, way_out: str = SPLIT_IT) -> None:
    if size > limit:
        raise past(source, f"{limit / 2**20:,g} MiB {kind}", way_out)


def check_spread(source: str, cells: int, size: int, way_out: str = USE_CSV) -> None:
    """A file of `size` bytes may leave out empty cells, or write equal ones once, but not all."""
    check_count(source, cells - size, UNWRITTEN_CELLS, "empty or repeated cells", way_out)


def check_repeated_text(source: str, size: int) -> None:
    """`size` counts a text that the file holds once in each cell that shows it."""
    way_out = "Remove the long texts that repeat, or save the pairs as CSV."
    check_bytes(source, size, REPEATED_TEXT_BYTES, "of repeated text", way_out)


def too_deep(source: str) -> LimitError:
    return past(source, f"{NESTING} levels of nesting", USE_CSV)


@contextmanager
def memory_guard(source: object) -> Iterator[None]:
    """A file within the stated limits may still be too much for this machine."""
    try:
        yield
    except MemoryError:
        raise past(source, "this machine's free memory") from None
    except RecursionError:  # the parser of JSON has no other limit on its depth
        raise too_deep(str(source)) from None
