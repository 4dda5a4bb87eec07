"""Tell a file's format by how it starts, or else by its suffix. A suffix is often wrong.

Every well-known graph or preference format is here, so that none is taken for a table.
"""

import re
from typing import NamedTuple

from introplan._support.errors import InputError
from introplan._tables import limits
from introplan._tables.advice import bad_file, setting
from introplan._tables.source import Source, marked_encoding

_START_BYTES = 2**14

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PARQUET_MARK = b"PAR1\x15"  # a Thrift record follows the letters

CONVERT = "Save it as GraphML, or as CSV with one pair a row."
EXPORT_AGAIN = "Export the graph again."
AS_CHOICES = "Write a row for each person: their name, 1st choice, 2nd choice and so on."
AS_WORKBOOK = "Open it in a spreadsheet and save it as .xlsx or CSV."
_VIA_NETWORKX = "Load it with NetworkX, and save it as GraphML or give it to Market.from_networkx."
_IN_PYTHON = (
    "Load it in Python, and give it to Market.from_matrix, from_dataframe or from_networkx."
)


class Format(NamedTuple):
    title: str
    opening: str = ""  # a pattern for the text, after any comment lines unless it starts with \A
    suffixes: str = ""
    way_out: str = CONVERT
    name: str = ""  # as the option spells it; empty for one that is not read


_XML = r"\A(?:<[?!][^<]{0,2000}){0,20}<(?:\w+:)?"  # up to the name of the root
_GRAPHML = r"\A<(?:(?:\?xml|!DOCTYPE|(?:\w+:)?graphml)\b|!--)"
_DOT = r'(?:strict\s+)?(?:di)?graph(?:\s+("[^"\n]*"|\w+))?\s*\{'
_GML = r'(?:(?:Creator|Version)\s++(?:"[^"]*+"|[^\s"]++)\s*+)*graph\s*+\['
_JSON = r'\A(?:\{\s*+"(?:[^"\\]|\\.){0,999}"\s*+:|\[\s*+[\[{]\s*+["\d])'
_JSON_LINE = r'(?:\{[ \t]*"[^\n]*\}|\[[ \t]*["\d][^\n\[\]]*\])[ \t]*\n'
_PREFLIB = r"\A(?:#.*+\n)*?# DATA TYPE: "
_OLD_ORDERS = r"\A\d++\n1,[^\n]++\n2,[^\n]++\n(?:\d++,[^\n]++\n)*?(\d++),\1,\d++\n"
_NAMED_LIST = r'(?:[^\s:,;|"][^\n\t:,;|]{0,60}:(?:[ \t]+[^\s:,;|][^\n:]*|[ \t]*)(?:\n+|\Z))'
_GRAPH6 = r">>(?:di)?(?:graph|sparse)6<<"

_FORMATS = (
    Format("GEXF", rf"{_XML}gexf\b", "gexf", name="gexf"),
    Format("a web page", rf"{_XML}(?:html|table)[\s>]", way_out=AS_WORKBOOK),
    Format("an XML spreadsheet", rf"{_XML}(?:Workbook|document)\s", way_out=AS_WORKBOOK),
    Format("an XGMML or GXL graph", rf"{_XML}(?:graph|gxl)[\s>]"),
    Format("GraphML", _GRAPHML, "graphml", name="graphml"),
    Format("GML", _GML, "gml", name="gml"),
    Format("JSON Lines", rf"\A{_JSON_LINE}\s*+[\[{{]", name="jsonl"),
    Format("JSON", _JSON, "json", name="json"),
    Format("Matrix Market", r"\A%%?MatrixMarket", "mtx", name="mtx"),
    Format("PrefLib", rf"{_PREFLIB}wmd|\A\d++,\d++ *\n1,Pair 1 *\n", "wmd", name="wmd"),
    Format("Pajek", r"\*(?:Vertices|Network)\s", "paj", name="pajek"),
    Format("a NetworkX edge list", r"[^\s,]++[ \t,][^\s,]++[ \t,]\{['}]", name="edgelist"),
    Format(
        "a PrefLib file of nameless voters' preferences",
        rf"{_PREFLIB}\w{{3}}\b|{_OLD_ORDERS}",
        "soc soi toc toi cat tog mjg wmg pwg",
        AS_CHOICES,
    ),
    Format("a Pabulib file of ballots", r"META\s+key;value", "pb", AS_CHOICES),
    Format("a BLT file of ballots", r"\d+ \d+\n(?:\d[\d =]* 0\n){2,}0\n", "blt", AS_CHOICES),
    Format("an ABIF file of ballots", r"(?:\d+ ?: ?[^\n>]+>[^\n]+\n){2}", "abif", AS_CHOICES),
    Format("a Graphviz DOT file", _DOT, "dot gv"),
    Format("a DIMACS file", r"(?:c(?:[ \t].*+)?\n\s*+)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d"),
    Format("a GDF file", r"nodedef>", "gdf", f"Open it in Gephi. {CONVERT}"),
    Format("a SIF file", "", "sif", f"Open it in Cytoscape. {CONVERT}"),
    Format("a UCINET DL file", r"dl\b[\s,]+(?:n|nr|nc|nm|format)\s*[= ]\s*\w", "dl"),
    Format("a NetDraw VNA file", r"\*(?:node|tie) (?:data|properties)", "vna"),
    Format("a LEDA file", r"LEDA\.GRAPH", way_out=_VIA_NETWORKX),
    Format("a graph6 or sparse6 file", _GRAPH6, "g6 s6 d6 graph6 sparse6", _VIA_NETWORKX),
    Format("a Tulip file", r"\(tlp\b", "tlp"),
    Format("a TGF file", r"\A1(?: [^\n]*)?\n(?:\d+(?: [^\n]*)?\n)+#\n\d+ \d", "tgf"),
    Format("an LGL file", "", "lgl"),
    Format("a METIS file", "", "metis hgr chaco"),
    Format("a SteinLib file", r"33D32945 STP", "stp"),
    Format("a TSPLIB file", r"NAME ?:.*\n(?:[A-Z_]+ ?:.*\n)*?DIMENSION ?:", "tsp hcp"),
    Format("a Harwell-Boeing matrix", "", "hb rb rua rsa psa pua", _IN_PYTHON),
    Format("a Mermaid diagram", r"(?:graph|flowchart) (?:T[DB]|BT|LR|RL);?\s", "mmd"),
    Format("an RDF file", r"@(?:prefix|base) |<\w+:\S+> <\w+:\S+> ", "ttl nt n3"),
    Format("a Cypher script", r"(?:CREATE|MERGE)\s*\(\w*:", "cypher cql"),
    Format("a YAML file", r"\A(?:%YAML|---\n[\w-]+[: ])", "yaml yml"),
    Format("a rules file", "", "toml", "Give the table of pairs in its place."),
    Format("an adjacency list", rf"{_NAMED_LIST}{{2,30}}\Z|{_NAMED_LIST}{{30}}", name="adjlist"),
    Format("an adjacency list", r"\A#.*\n# GMT .*\n#", "adjlist adj", name="adjlist"),
)
TABLE = Format("a table", name="table")
NAMED = {known.name: known for known in _FORMATS}

_BINARY: dict[bytes | tuple[bytes, ...], tuple[str, str]] = {
    b"%PDF-": ("a PDF", "Give the spreadsheet that it was made from."),
    b"{\\rtf": ("rich text", "Save it as plain CSV or .xlsx."),
    (b"\x89PNG", b"\xff\xd8\xff"): ("a picture", "Give the spreadsheet that it shows."),
    b"\x28\xb5\x2f\xfd": ("compressed with zstd", "Unpack it."),
    b"\xfd7zXZ": ("compressed with xz", "Unpack it."),
    b"BZh91AY": ("compressed with bzip2", "Unpack it."),
    b"7z\xbc\xaf": ("a 7-Zip archive", "Unpack it."),
    b"\x93NUMPY": ("a NumPy array", _IN_PYTHON),
    b"ARROW1\x00": ("an Arrow or Feather file", "Save it as Parquet."),
    b"\x89HDF": ("an HDF5 file", _IN_PYTHON),
    b"MATLAB 5.0 MAT": ("a MATLAB file", _IN_PYTHON),
    (b"\x80\x04\x95", b"\x80\x05\x95"): ("a Python pickle", _IN_PYTHON),
    b"\xe2\x9b\xbe gt": ("a graph-tool file", CONVERT),
    b"SQLite format 3\x00": ("an SQLite database", "Export the pairs as CSV."),
    b"$FL2@(#)": ("an SPSS file", "Export the pairs as CSV."),
    b"<stata_dta>": ("a Stata file", "Export the pairs as CSV."),
    (b"RDX3\n", b"X\n\x00\x00\x00"): ("an R data file", "Export the pairs with write.csv."),
}

_COMMENT = re.compile(r"\s*+(?:(?:[#%]|//).*+|/\*[\s\S]*?\*/)\s*+")
# The usual case, such as `a,b`, which need not pay for compiling every pattern.
_PLAIN_HEADER = re.compile(r"[A-Za-z]\w*(?:[,;\t][A-Za-z][\w ]*)+\n")
_METIS_HEADER = re.compile(r"(\d{1,9}) +\d+(?: +[01]{1,3}(?: +\d+)?)? *\n")


def format_of(source: Source) -> Format:
    if source.data.startswith((*WORKBOOK_MARKS, PARQUET_MARK)):
        return TABLE
    for mark, (title, way_out) in _BINARY.items():
        if source.data.startswith(mark):
            fault = f"is {title}, which introplan does not read."
            raise bad_file("unread-format", source.name, fault, way_out)
    start = source.data[:_START_BYTES].decode(marked_encoding(source.data) or "utf-8", "replace")
    start = start.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff \t\n")
    begin = 0
    while comment := _COMMENT.match(start, begin):
        begin = comment.end()
    suffix = source.suffix.removeprefix(".")
    if suffix in ("jsonl", "ndjson") and not re.match(r"\[\s*[\[{]|\w", start):
        return NAMED["jsonl"]
    if suffix == "graph" and _is_metis(source, start[begin:]):
        suffix = "metis"
    if suffix in ("yaml", "yml", "adjlist") or not _PLAIN_HEADER.match(start, begin):
        for known in _FORMATS:
            text = start if known.opening.startswith(r"\A") else start[begin:]
            is_ruled_out = known.name in ("adjlist", "edgelist") and suffix in ("yaml", "yml")
            if known.opening and not is_ruled_out and re.match(known.opening, text, re.IGNORECASE):
                return known
    return next((known for known in _FORMATS if suffix in known.suffixes.split()), TABLE)


def check_size(source: Source, size: int, name: str = "") -> None:
    """Formats that make an object for each node and edge have a lower limit than tables."""
    if (name := name or format_of(source).name) not in ("", "table", "mtx", "wmd"):
        kind = f"for {NAMED[name].title}"
        limits.check_bytes(source.name, size, limits.GRAPH_BYTES, kind, limits.USE_CSV)


def unread(source: Source, known: Format, *, has_flags: bool) -> InputError:
    """The refusal of a file that is in this format where a table, or no such format, is read."""
    why = "where a table is needed" if known.name else "which introplan does not read"
    fault = f"looks like {known.title}, {why}."
    way_out = "Save it as .xlsx or CSV." if known.name else known.way_out
    other_way = setting("If it is a table, give {}.", "format", "table") if has_flags else None
    return bad_file("unread-format", source.name, fault, way_out, other_way)


def _is_metis(source: Source, text: str) -> bool:
    """Edge lists also end in .graph. In METIS, the first number counts the lines that follow."""
    if not (header := _METIS_HEADER.match(text)):
        return False
    return len(re.findall(rb"(?m)^[ \t]*\d", source.data)) <= int(header[1]) + 1
