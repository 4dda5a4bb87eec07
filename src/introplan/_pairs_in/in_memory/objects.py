"""Pairs from NetworkX graphs, data frames and matrices, whose libraries are never imported."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from introplan._model.pair_list import PairList, Traits
from introplan._pairs_in.graphs.graph import Graph
from introplan._pairs_in.in_memory.labels import list_coded_pairs, list_pairs, missing_labels
from introplan._pairs_in.layouts.pair_columns import pair_columns
from introplan._pairs_in.layouts.pair_header import header_score
from introplan._pairs_in.layouts.spare_columns import report_spare_columns
from introplan._pairs_in.listing import settle
from introplan._support.arrays import Floats, Ints
from introplan._support.counting import counted
from introplan._tables import limits
from introplan._tables.advice import bad_file, note, refusal, setting
from introplan._tables.cells import merged
from introplan._tables.inputs import frame_store, typed_table
from introplan._tables.options import ReadOptions
from introplan._tables.typed.columns import Columns
from introplan._tables.vocabulary import WEIGHT

_COLUMN_OPTIONS = ("a_column", "b_column", "accept_column", "weight_column")


def pairs_of_graph(
    graph: Any, weight: str | None, options: ReadOptions
) -> tuple[PairList, Traits | None]:
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed")):
        cause = f"Expected a NetworkX graph, not a {type(graph).__name__}."
        raise refusal("not-pairs", None, cause)
    if weight not in (None, "weight"):
        options = replace(options, weight_column=weight)
    found = Graph("", replace(options, values="ignore"), "edge", () if weight is None else WEIGHT)
    for node, attributes in graph.nodes(data=True):
        found.add_node(node, attributes)
    directed = graph.is_directed()
    for a, b, attributes in graph.edges(data=True):
        found.add_edge(a, b, attributes, 0, directed)
    return found.finish()


def pairs_of_frame(frame: Any, options: ReadOptions) -> PairList:
    named = {name: getattr(options, name) for name in _COLUMN_OPTIONS}
    store, score = frame_store(frame, "The frame"), header_score(options)
    # groupby, for one, moves the ids into the index.
    store = max(store, store.with_index(), key=lambda each: score(each.header))
    # A frame's columns may be named 0, 1, 2, so a number is a name here and not a position.
    names: dict[str, Any] = {key: str(name) for key, name in named.items() if name is not None}
    table = typed_table(store, replace(options, **names))
    for name in names.values():
        table.require(name)
    columns = pair_columns(table)
    rows = (table := columns.wanted_rows(table)).rows
    assert isinstance(rows, Columns)
    sides = {column: rows.values(column) for column in (columns.a, columns.b)}
    for column, (labels, codes) in sides.items():
        if missing := missing_labels(labels):
            raise table.missing_id(int(np.isin(codes, missing).argmax()), column)
    listed = list_coded_pairs(sides[columns.a], sides[columns.b])
    del sides, codes
    pairs = columns.pairs(table, listed.people, listed.ends)
    report_spare_columns(table, columns.spare, pairs, is_frame=True)
    columns.doubt_shared_ids(table, pairs)
    return settle(pairs, columns.options(table))


def pairs_of_matrix(
    matrix: Any,
    labels: Iterable[Hashable] | None,
    column_labels: Iterable[Hashable] | None,
    options: ReadOptions,
) -> PairList:
    shape, row, column, numbers = _entries(matrix)
    if labels is None and column_labels is None and hasattr(matrix, "iloc"):
        labels, column_labels = matrix.index.to_list(), matrix.columns.to_list()
    down = _labels(labels, shape[0], "labels")
    if column_labels is None and shape[0] == shape[1]:
        across = down
    else:
        across = _labels(column_labels, shape[1], "column_labels")
    if two_sided := options.two_sided or set(down) != set(across):
        side = np.repeat(np.array([0, 1], np.int8), shape)
        pairs = PairList.of(down + across, np.column_stack([row, column + shape[0]]), side=side)
    else:
        if down == across:
            _refuse_two_sides_as_one(row, column, numbers, options)
        pairs = PairList.of(*merged(down + across, np.column_stack([row, column + shape[0]])))
    pairs = replace(pairs, lines=row, unit="row")
    if options.values == "accept":
        pairs = replace(pairs, accept=numbers)
    elif options.values != "ignore":
        pairs = replace(pairs, weight=numbers)
    del column, numbers
    return settle(pairs, options, both_ways_expected=True, distinct=two_sided)


def _refuse_two_sides_as_one(
    row: Ints, column: Ints, numbers: Floats, options: ReadOptions
) -> None:
    """Two sides of equal size make a square matrix too. Varied scores on its diagonal show that."""
    diagonal = numbers[row == column]
    if options.repeats or options.values == "ignore" or len(np.unique(diagonal)) < 2:
        return
    above, below = (np.sort(numbers[half]) for half in (row < column, row > column))
    if len(above) and len(below) and not np.array_equal(above, below):
        fault = "is square, but it is not symmetric and its diagonal is filled."
        apart = setting("If its rows and columns are different people, give {}.", "two_sided", True)
        advice = "If they are the same, make it symmetric or give {} with max, sum or first."
        raise bad_file("unclear-sides", "The matrix", fault, apart, setting(advice, "repeats"))


def _entries(matrix: Any) -> tuple[tuple[int, int], Ints, Ints, Floats]:
    """The shape, and the entries that are neither 0 nor NaN, row by row."""
    sparse = hasattr(matrix, "tocoo")
    try:
        if not sparse:
            matrix = matrix.filled(0) if hasattr(matrix, "filled") else matrix
            matrix = np.asarray(matrix)
            if matrix.dtype.kind not in "biufc":
                matrix = matrix.astype(np.float64)
        valid = matrix.ndim == 2 and matrix.dtype.kind in "biuf"
    except (TypeError, ValueError, OverflowError):
        valid = False
    if not valid:
        cause = "The matrix is not a rectangle of real numbers."
        raise refusal("not-pairs", None, cause, "For a list of pairs, use from_pairs.")
    limits.check_count("The matrix", max(matrix.shape), limits.PEOPLE, "people")
    if sparse:
        entries = matrix.tocsr(copy=True)
        entries.sum_duplicates()
        entries = entries.tocoo()
        row, column, numbers = entries.row, entries.col, entries.data
    else:
        is_entry = matrix != 0
        row = np.repeat(np.arange(len(matrix), dtype=np.int32), is_entry.sum(axis=1))
        column = np.broadcast_to(np.arange(matrix.shape[1], dtype=np.int32), matrix.shape)[is_entry]
        numbers = matrix[is_entry]
    numbers = numbers.astype(np.float64, copy=False)
    if (blank := np.isnan(numbers)).any():
        first, count = int(blank.argmax()), counted(int(blank.sum()), "cell")
        cause = f"NaN was read as no pair ({count} in all), first in row {row[first]}, column"
        note("missing-score", "The matrix", f"{cause} {column[first]}.")
    if (kept := (numbers != 0) & ~blank).all():
        return matrix.shape, row, column, numbers
    return matrix.shape, row[kept], column[kept], numbers[kept]


def _labels(given: Iterable[Hashable] | None, count: int, name: str) -> tuple[Hashable, ...]:
    if given is None:
        return tuple(range(count))
    labels = given.tolist() if isinstance(given, np.ndarray) else list(given)
    people = list_pairs([], labels).people
    if len(labels) != count or len(people) != count:
        cause = f"{name} has {len(people)} different labels for {count} places."
        raise refusal("bad-label", None, cause, "Give each its own.")
    return people
