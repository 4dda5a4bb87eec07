"""GML: nested lists of keys and values.

NetworkX's reader takes six times as long, refuses repeated edges, nodes without labels and text
that is not ASCII, and reads the number 1e-05 as 1.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from introplan._pairs_in.graphs.graph import Graph, Parsed
from introplan._tables import limits
from introplan._tables.advice import bad_file, by_hand_or
from introplan._tables.options import ReadOptions
from introplan._tables.source import Source

_GAP = r"\s*+(?>(?:#[^\n]*+\s*+)*)"
_ITEM = re.compile(rf'{_GAP}(?:(\])|(\w++){_GAP}(?:(\[)|"([^"]*+)"|([^\s\[\]"]++))|(\Z)|)')
_ENTITY = re.compile(r"&#?\w{1,12};")


def read_gml(source: Source, options: ReadOptions) -> Parsed:
    graph = Graph(source.name, options)
    has_graph = False
    for path, entries, line in _lists(graph, source.text(options)):
        if path == ["graph", "node"]:
            node = entries.get("id", entries.get("label"))
            graph.add_node(graph.text_id(node, line, "a node's id"), entries, label_first=True)
        elif path == ["graph", "edge"]:
            graph.add_link(entries.get("source"), entries.get("target"), entries, line, False)
        elif path == ["graph"]:
            if has_graph:
                raise graph.damaged(line, "a second graph starts.", "Keep one to a file.")
            has_graph = True
            graph.directions = {entries.get("directed", "0") != "0"}
    if not has_graph:
        way_out = by_hand_or("Export it again", "format")
        raise bad_file("empty-file", source.name, "holds no 'graph ['.", way_out)
    return graph.finish(names_as_ids=True)


def _lists(graph: Graph, text: str) -> Iterator[tuple[list[str], dict[str, Any], int]]:
    """Each list as it closes: the keys that lead to it, its plain values, and its first line."""
    path: list[str] = []
    open_lists: list[tuple[dict[str, Any], int]] = [({}, 1)]
    line, counted_to = 1, 0
    for item in _ITEM.finditer(text):
        closes, key, opens, quoted, plain, end = item.groups()
        if key and not opens:
            if quoted is not None:
                plain = _ENTITY.sub(lambda entity: html.unescape(entity[0]), quoted)
            open_lists[-1][0][key.lower()] = plain
        elif closes and path:
            yield path, *open_lists.pop()
            path.pop()
        elif end is not None and not path:
            return
        else:
            at = item.start(2) if opens else item.end()
            line, counted_to = line + text.count("\n", counted_to, at), at
            if not opens:
                fault = "the file ends inside a list" if end is not None else "this is not GML"
                raise graph.damaged(line, f"{fault}.")
            if len(path) >= limits.NESTING:
                raise limits.too_deep(graph.source)
            path.append(key.lower())
            open_lists.append(({}, line))
