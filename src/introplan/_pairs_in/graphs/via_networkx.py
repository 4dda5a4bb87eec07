"""Pajek, GEXF and adjacency lists, which NetworkX parses. Pairs come in its order of edges."""

import io
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any

import networkx

from introplan._pairs_in.graphs.graph import Graph, Parsed
from introplan._tables import limits
from introplan._tables.advice import bad_file, refusal, refusing_damage, setting
from introplan._tables.cell_lists import split_list
from introplan._tables.markup import XmlWalk
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import AS_CHOICES, CONVERT
from introplan._tables.source import Source

_NO_COMMENTS = "\x00"  # NetworkX would cut the id room#2 at its #; no text holds this sign
_CELL = "\x1f"

_GEXF_ROOT = re.compile(r"<gexf\b([^<>]*)>")
_GEXF_NAMESPACE = re.compile(r"""\sxmlns\s*=\s*["'][^"']*["']""")
_VERTEX = re.compile(r'(\d+)(?:\s+(?:"([^"]*)"|(\S+)).*)?')


def read_gexf(source: Source, options: ReadOptions) -> Parsed:
    text = XmlWalk(source.name).walk_file(source, options)  # for the limits on entities and nesting
    # Writers spell the namespace in more ways than NetworkX knows.
    if root := _GEXF_ROOT.search(text):
        attributes = _GEXF_NAMESPACE.sub("", root[1])
        text = text.replace(root[0], f'<gexf xmlns="http://www.gexf.net/1.2draft"{attributes}>', 1)
    text = re.sub(r"""(<graph\b[^<>]*\sdefaultedgetype=["'])mutual""", r"\1undirected", text)
    with _reading(source, "GEXF"):
        found = networkx.read_gexf(io.StringIO(text))
    return _parsed(found, source, options)


def _parsed(found: Any, source: Source, options: ReadOptions) -> Parsed:
    graph = Graph(source.name, options, unit="edge")
    for_nodes, for_edges = (found.graph.get(f"{kind}_default", {}) for kind in ("node", "edge"))
    graph.check_defaults(for_nodes)
    graph.check_defaults(for_edges)
    for node, given in found.nodes(data=True):
        graph.add_node(graph.text_id(node, 1, "a node's id"), for_nodes | given, label_first=True)
    for a, b, given in found.edges(data=True):
        graph.add_link(a, b, for_edges | given, 0, found.is_directed())
    return graph.finish(names_as_ids=True)


def read_adjacency_list(source: Source, options: ReadOptions) -> Parsed:
    """Each line is a person and their partners: ``Ann Bo Cy``, ``Ann,Bo,Cy`` or ``Ann: Bo, Cy``."""
    lines = _content_lines(source.text(options), ("# ", "#\t", "% "))
    with _reading(source, "an adjacency list"):
        if any(line.endswith("}") and " {" in line for line in lines[:1000]):
            kind = networkx.MultiDiGraph
            found = networkx.parse_multiline_adjlist(iter(lines), _NO_COMMENTS, create_using=kind)
        else:
            rows = map(_CELL.join, _adjacency_rows(source.name, lines))
            found = networkx.parse_adjlist(rows, _NO_COMMENTS, _CELL, networkx.DiGraph)
    return _parsed(found, source, options)


def _adjacency_rows(name: str, lines: list[str]) -> list[list[str]]:
    has_colons = all(re.match(r"[^:]+:(?:\s|$)", line) for line in lines)
    has_marks = any(re.search(r"[,;|]", line) for line in lines)
    has_tabs = any("\t" in line for line in lines)
    rows = []
    for line in lines:
        person, _, rest = line.partition(":") if has_colons else ("", "", line)
        # After a colon, spaces part ids only if the ids before it hold none.
        if has_marks or " " in person.strip():
            others = split_list(rest)
        else:
            others = rest.split("\t" if has_tabs else None)
        rows.append([cell.strip() for cell in (person, *others) if cell.strip()])
    firsts = [row[0] for row in rows if row]
    if has_colons and all(map(str.isdecimal, firsts)) and len(set(firsts)) < len(firsts):
        fault = "looks like PrefLib's orders, where each line starts with a count of voters."
        raise bad_file("unread-format", name, fault, AS_CHOICES)
    return [row for row in rows if row]


def read_pajek(source: Source, options: ReadOptions) -> Parsed:
    """NetworkX gets one section at a time, since it takes all that follows *Edges for edges."""
    graph = Graph(source.name, options, unit="edge")
    counts: list[int] = []
    for keyword, heading, lines in _sections(source.text(options)):
        if keyword == "vertices" and not counts:
            counts = _add_vertices(graph, heading, lines)
        elif keyword in ("partition", "vector", "permutation", "cluster", "hierarchy"):
            break  # the rest of a project file describes the vertices
        elif keyword in ("edges", "arcs", "edgeslist", "arcslist", "matrix") and counts:
            with _reading(source, "Pajek"):
                found = _pajek_edges(keyword, lines, counts)
            if stray := [n for n in found if not (n.isdecimal() and 0 < int(n[:18]) <= counts[0])]:
                cause = f"{stray[0]!r:.40} under *{keyword.title()} is not the number of one of the"
                cause += f" {counts[0]:,} vertices."
                raise refusal("bad-row", source.name, cause, "Mend that line.")
            for a, b, given in found.edges(data=True):
                if "weight" in given:  # Pajek does not say what its values mean
                    given["value"] = given.pop("weight")
                graph.add_link(a, b, given, 0, not keyword.startswith("edges"))
        elif keyword != "network" or counts:
            advice = "A Pajek file has *Vertices and then *Edges or *Arcs, for one network."
            raise refusal("bad-row", source.name, f"{heading!r:.40} is out of place.", advice)
    if not counts:
        way_out = setting("Give another {}.", "format")
        raise bad_file("empty-file", source.name, "has no *Vertices.", way_out)
    return graph.finish(names_as_ids=True)


def _sections(text: str) -> Iterator[tuple[str, str, list[str]]]:
    """Each keyword, with its own line and the lines under it."""
    lines = _content_lines(text, ("%", "#"))
    starts = [at for at, line in enumerate(lines) if line.startswith("*")]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        keyword = re.split("[^a-z]", lines[start][1:].lower())[0]
        yield keyword, lines[start], lines[start + 1 : end]


def _add_vertices(graph: Graph, heading: str, lines: list[str]) -> list[int]:
    """The number of vertices, and of those in the first mode if there are two."""
    counts = [int(number[:18]) for number in re.findall(r"\d+", heading)] or [len(lines)]
    limits.check_count(graph.source, counts[0], limits.PEOPLE, "people")
    label_of = {}
    for line in lines:
        if not (vertex := _VERTEX.fullmatch(line)):
            cause = f"{line!r:.60} under *Vertices is not a number and a label."
            raise refusal("bad-row", graph.source, cause, "Mend that line.")
        label_of[vertex[1]] = vertex[2] or vertex[3] or vertex[1]
    everybody = map(str, range(1, min(counts[0], len(lines) + limits.UNLISTED_PEOPLE) + 1))
    for node in dict.fromkeys([*label_of, *everybody]):
        graph.add_node(node, {"label": label_of.get(node, node)})
    return counts


def _pajek_edges(keyword: str, lines: list[str], counts: list[int]) -> Any:
    if keyword.endswith("list"):
        return networkx.parse_adjlist(lines, _NO_COMMENTS, create_using=networkx.DiGraph)
    if keyword == "matrix":  # NetworkX would read whole numbers only, and one mode
        first = 1 + sum(counts[1:2])
        lines = [
            f"{row} {column} {number}"
            for row, line in enumerate(lines, 1)
            for column, number in enumerate(map(float, line.split()), first)
            if number
        ]
    if short := [line for line in lines if len(line.split()) < 2]:
        raise ValueError(f"{short[0]} is not two vertices")
    return networkx.parse_pajek(["*Vertices 0", "*Arcs", *lines])


def _content_lines(text: str, comments: tuple[str, ...]) -> list[str]:
    """Without comments. At the top, any line that starts with # and no digit is one."""
    lines = [line for line in map(str.strip, text.split("\n")) if line.strip("#%")]
    top = next((at for at, line in enumerate(lines) if not re.match(r"#\D", line)), len(lines))
    return [line for line in lines[top:] if not line.startswith(comments)]


def _reading(source: Source, title: str) -> AbstractContextManager[None]:
    """NetworkX raises all kinds of error for a damaged file."""
    return refusing_damage(source.name, f"cannot be read as {title}", CONVERT, Exception)
