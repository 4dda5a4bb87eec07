"""What NetworkX's ``write_edgelist`` writes by default: ``Ann Bo {'weight': 2}``.

NetworkX's own reader reorders the edges, and cuts an id such as ``room#2`` at its ``#``.
"""

import ast
import re
from functools import lru_cache
from typing import Any

from introplan._pairs_in.graphs.graph import Graph, Parsed
from introplan._tables.options import ReadOptions
from introplan._tables.source import Source

EDGE = re.compile(r"([^\s,]++)[ \t,]([^\s,]++)[ \t,](\{(?:'.{1,10000})?\})")
_NUMPY_NUMBER = re.compile(r"np\.\w+\(([^()]*)\)")


def read_edge_list(source: Source, options: ReadOptions) -> Parsed:
    graph = Graph(source.name, options)
    for number, line in enumerate(source.text(options).split("\n"), 1):
        if not (line := line.strip()) or line.startswith("# "):
            continue
        edge = EDGE.fullmatch(line)
        if not edge or (attributes := _attributes(edge[3])) is None:
            cause = f"{line!r:.60} is not two ids and a dict, as the first line is."
            raise graph.damaged(number, cause, "Save the graph as GraphML instead.")
        graph.add_link(edge[1], edge[2], attributes, number, directed=True)
    return graph.finish()


@lru_cache(maxsize=256)
def _attributes(text: str) -> dict[Any, Any] | None:
    try:
        attributes = ast.literal_eval(_NUMPY_NUMBER.sub(r"\1", text))
    except (SyntaxError, ValueError, TypeError, RecursionError):
        return None
    return attributes if isinstance(attributes, dict) else None
