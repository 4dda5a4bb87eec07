"""Hand a file of pairs to the reader of its format."""

from importlib import import_module

from introplan._model.pair_list import PairList, Traits
from introplan._pairs_in.layouts.grid import read_grid
from introplan._pairs_in.layouts.grid_layout import find_grid
from introplan._pairs_in.layouts.pair_header import header_score, pair_table
from introplan._pairs_in.layouts.pair_table import KONECT, pairs_in_table, read_konect
from introplan._pairs_in.layouts.wish_columns import find_wishes, names_wishes
from introplan._pairs_in.layouts.wishes import pairs_of_wishes
from introplan._support import notices
from introplan._support.option_names import option
from introplan._tables import limits
from introplan._tables.advice import bad_file, setting
from introplan._tables.cells import ROWS_AS_TEXT, Cells
from introplan._tables.inputs import opened, read_cells
from introplan._tables.lookalikes import warn_of_lookalikes
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import NAMED, check_size, format_of
from introplan._tables.source import Readable, Source, is_readable, load, name_of
from introplan._tables.table import Table
from introplan._tables.typed.columns import Columns, is_integer
from introplan._tables.vocabulary import id_columns, is_exported_pairs

# Format: its module in `graphs`, and its reader there.
_GRAPH_READERS = {
    "graphml": ("graphml", "read_graphml"),
    "gml": ("gml", "read_gml"),
    "json": ("node_link", "read_node_link"),
    "edgelist": ("edge_list", "read_edge_list"),
    "gexf": ("via_networkx", "read_gexf"),
    "pajek": ("via_networkx", "read_pajek"),
    "adjlist": ("via_networkx", "read_adjacency_list"),
    "mtx": ("number_rows", "read_matrix_market"),
    "wmd": ("number_rows", "read_kidney_pool"),
}


def read_pairs(file: Readable, options: ReadOptions) -> tuple[PairList, Traits | None]:
    """The pairs, and what the file itself says about its people."""
    traits = None
    with limits.memory_guard(name_of(file)):
        found = opened(file if is_readable(file) else load(file), options)  # `load` refuses frames
        if isinstance(found, Table):
            pairs = _read_typed(found)
        elif (kind := options.format or format_of(found).name) in _GRAPH_READERS:
            pairs, traits = _read_graph_file(found, kind, options)
        else:
            # A sheet of pairs comes before a sheet of wishes.
            score = header_score(options)
            cells = read_cells(found, options, lambda row: 2 * score(row) or names_wishes(row))
            del found
            pairs = _read_table(cells, options)
            del cells
        is_exact = is_integer(pairs.id_type) or pairs.id_type.startswith("decimal")
        if not is_exact:  # no spreadsheet has touched those
            warn_of_lookalikes(pairs.people, pairs.source)
    return pairs, traits


def _read_typed(table: Table) -> PairList:
    """A table of pairs stays typed. Only the other layouts, made for people, are read as text."""
    options, rows = table.options, table.rows
    assert isinstance(rows, Columns)
    if options.format in _GRAPH_READERS:
        fault = f"is Parquet, and not {NAMED[options.format].title}."
        raise bad_file("needless-option", table.source, fault, setting("Drop {}.", "format"))
    is_pairs = options.format not in ("grid", "choices")
    if is_pairs and id_columns(table.header) != (0, 1):
        with notices.silenced():
            is_pairs = find_wishes(rows.take(slice(ROWS_AS_TEXT)).with_header(), options) is None
    if is_pairs:
        return pairs_in_table(table)
    return _read_table(rows.with_header(parse_scores=True), options)


def _read_table(cells: Cells, options: ReadOptions) -> PairList:
    top = cells.row(0) if len(cells) else []
    if cells.comments and (konect := KONECT.fullmatch(cells.comments[0])):
        return read_konect(cells, options, konect)
    if options.format or not is_exported_pairs(top):
        may_be_wishes = options.format == "choices" or id_columns(top) != (0, 1)
        if may_be_wishes and (wishes := find_wishes(cells, options)):
            return pairs_of_wishes(wishes, options)
        if grid := find_grid(cells, options):
            return read_grid(grid, options)
    return pairs_in_table(pair_table(cells, options))


def _read_graph_file(
    source: Source, kind: str, options: ReadOptions
) -> tuple[PairList, Traits | None]:
    check_size(source, len(source.data), kind)
    meaningless = ["header", "sheet", "separator", "decimal", *["a_column"] * (kind != "json")]
    if kind in ("mtx", "wmd"):  # their edges have no attributes
        meaningless += ["accept_column", "weight_column"]
    for name in meaningless:
        if getattr(options, name) is not None:
            fault = f"is {NAMED[kind].title}, for which {option(name)} has no meaning."
            way_out = setting("Drop it, or give {}.", "format", "table")
            raise bad_file("needless-option", source.name, fault, way_out)
    module, reader = _GRAPH_READERS[kind]
    read = getattr(import_module(f"introplan._pairs_in.graphs.{module}"), reader)
    found: tuple[PairList, Traits | None] = read(source, options)
    return found
