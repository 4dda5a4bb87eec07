"""GraphML, read as a stream.

NetworkX's reader takes twice as long, expands entities, reorders the edges, and stops at a fault
in an attribute that a market does not need.
"""

import re

from introplan._pairs_in.graphs.graph import Graph, Parsed
from introplan._tables.advice import bad_file
from introplan._tables.markup import XmlWalk
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import EXPORT_AGAIN
from introplan._tables.source import Source

_MADE_UP_ID = re.compile(r"n\d+(?:::n\d+)*")  # as igraph and yEd number their nodes


def read_graphml(source: Source, options: ReadOptions) -> Parsed:
    walk = _GraphmlWalk(Graph(source.name, options))
    walk.walk_file(source, options)
    if not walk.has_graph:
        raise bad_file("empty-file", source.name, "holds no <graph>.", EXPORT_AGAIN)
    return walk.graph.finish(names_as_ids=walk.ids_are_made_up)


class _GraphmlWalk(XmlWalk):
    def __init__(self, graph: Graph) -> None:
        super().__init__(graph.source)
        self.graph = graph
        self.has_graph = False
        self.ids_are_made_up = True
        self._name_of_key: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._directed: list[bool] = []  # per open graph; a node may hold a graph of its own
        self._open: list[tuple[dict[str, str], dict[str, str], int]] = []  # markup, data, line
        self._key: dict[str, str] = {}
        self._text: list[str] = []

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        parent = self.path[-1] if self.path else ""
        if not parent and name != "graphml":
            fault = f"is XML or HTML (<{name[:30]}>), but not GraphML."
            raise bad_file("unread-format", self.source, fault, "Save it as GraphML, .xlsx or CSV.")
        if name in ("node", "edge"):
            self._open.append((attributes, dict(self._defaults[name]), self.line))
        elif name in ("data", "default", "NodeLabel"):  # yEd keeps a name inside its drawing
            self._text = []
            self._key = {"id": attributes.get("key", "")} if name == "data" else self._key
            self.send_text_to(self._text.append)
        elif name == "key":
            self._key = attributes
            key = attributes.get("id", "")
            is_drawing = "yfiles.type" in attributes
            self._name_of_key[key] = attributes.get("attr.name", "graphics" if is_drawing else key)
        elif name == "graph":
            if parent == "graphml" and self.has_graph:
                raise self.graph.damaged(self.line, "a second graph starts.", "Keep one to a file.")
            self.has_graph = True
            self._directed.append(attributes.get("edgedefault") == "directed")
        elif name == "hyperedge":
            raise self.graph.damaged(self.line, "a hyperedge is not a pair.", "Write it as edges.")

    def closed(self, name: str) -> None:
        if name in ("data", "default"):
            self.send_text_to(None)
            key = self._key.get("id", "")
            given = {self._name_of_key.get(key, key): "".join(self._text)}
            if name == "default":
                for kind, defaults in self._defaults.items():
                    if self._key.get("for", "all") in (kind, "all"):
                        defaults |= given
                        self.graph.check_defaults(defaults)
            elif self.path[-1] in ("node", "edge"):
                self._open[-1][1].update(given)
        elif name == "NodeLabel" and self._open:
            if label := "".join(self._text).strip():
                self._open[-1][1].setdefault("label", label)
        elif name == "node":
            markup, data, line = self._open.pop()
            node = self.graph.text_id(markup.get("id"), line, "a node's id")
            self.ids_are_made_up &= _MADE_UP_ID.fullmatch(node) is not None
            self.graph.add_node(node, data)
        elif name == "edge":
            markup, data, line = self._open.pop()
            directed = self._directed[-1:] == [True]
            if "directed" in markup:
                directed = markup["directed"].strip().lower() in ("true", "1")
            self.graph.add_link(markup.get("source"), markup.get("target"), data, line, directed)
        elif name == "graph":
            self._directed.pop()
