"""Node-link JSON, as NetworkX, D3, Vega and Cytoscape write it.

NetworkX's reader knows only its own layout, and not links by position, as Vega and D3 have them.
"""

import json
from itertools import zip_longest
from typing import Any

from introplan._pairs_in.graphs.graph import Graph, Parsed
from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import bad_file, both_columns, by_hand_or, refusal, setting
from introplan._tables.options import ReadOptions
from introplan._tables.source import Source
from introplan._tables.vocabulary import id_columns

_SHAPE = 'Write {"nodes": [{"id": "Ann"}, ...], "links": [{"source": "Ann", "target": "Bo"}, ...]}.'


def read_node_link(source: Source, options: ReadOptions) -> Parsed:
    nodes, links, directed = _parts(source.name, _parse(source.name, source.text(options)))
    graph = Graph(source.name, options, unit="link")
    ends = _ends(graph, links, options)
    ids = [next((node[key] for key in ("id", "key") if key in node), None) for node in nodes]
    has_ids = None not in ids
    if not has_ids:
        ids = [node.get("name", node.get("label")) for node in nodes]

    # Vega and early D3 link nodes by their position in the list.
    by_position = (
        bool(nodes)
        and all(type(end) is int for pair in ends for end in pair)
        and not (has_ids and set(map(str, ids)).issuperset(str(e) for pair in ends for e in pair))
        and not (has_ids and any(isinstance(id_, int | float) for id_ in ids))
    )
    if by_position and not has_ids:
        ids = list(range(len(nodes)))
    if None in ids:
        raise refusal("missing-id", source.name, f"node {ids.index(None) + 1} has no id.", _SHAPE)
    people = [graph.text_id(id_, 1, "a node's id") for id_ in ids]
    for person, node in zip(people, nodes, strict=True):
        graph.add_node(person, node)
    for number, (pair, link) in enumerate(zip(ends, links, strict=True), 1):
        if by_position and not all(0 <= end < len(people) for end in pair):
            cause = f"{pair[0]} and {pair[1]} are not both positions among the {len(people)} nodes."
            raise graph.damaged(number, cause, "Count from 0, or link the nodes by id.")
        a, b = (people[end] if by_position else end for end in pair)
        graph.add_link(a, b, link, number, directed and link.get("undirected") is not True)
    return graph.finish(names_as_ids=by_position and not has_ids)


def _parse(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg})."
        way_out = by_hand_or("Export it again", "format")
        raise refusal("damaged-file", Place(name, error.lineno), cause, way_out) from None
    except ValueError:
        raise limits.past(name, "4,300 digits", "Shorten it.", "a number") from None


def _parts(name: str, document: Any) -> tuple[list[dict[str, Any]], list[dict[str, Any]], bool]:
    """The nodes, the links, and whether the links have a direction."""
    if not isinstance(document, dict):
        is_cytoscape = isinstance(document, list) and any(map(_is_cytoscape_node, document))
        document = {"elements" if is_cytoscape else "links": document}
    if "introductions" in document:
        way_out = "Give it to evaluate, simulate or verify, or give the file that it was planned"
        way_out += " from."
        raise bad_file("saved-plan", name, "is a saved plan, not a list of pairs.", way_out)
    inner = _with_links(name, document)
    nodes, links = inner.get("nodes", []), inner.get("links") or inner.get("edges")
    if links is None and "links" in inner:
        links = inner["links"]
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise bad_file("empty-file", name, "has no list of links or edges.", _SHAPE)
    for number, link in enumerate(links, 1):
        if isinstance(link, list) and len(link) in (2, 3):
            links[number - 1] = dict(zip(("source", "target", "value"), link, strict=False))
        elif not isinstance(link, dict):
            place = Place(name, number, "link")
            raise refusal("bad-row", place, f"{link!r:.60} is not a link.", _SHAPE)
    directed = _is_directed(inner) and _is_directed(document)
    return [_flat(_as_record(node)) for node in nodes], list(map(_flat, links)), directed


def _with_links(name: str, document: dict[str, Any]) -> dict[str, Any]:
    """Any of the known layouts, as nodes and links."""
    elements, adjacency = document.get("elements"), document.get("adjacency")
    if isinstance(elements, dict):
        return elements
    if isinstance(elements, list):  # Cytoscape's one list for both
        links = [element for element in elements if not _is_cytoscape_node(element)]
        return {"nodes": list(filter(_is_cytoscape_node, elements)), "links": links}
    if "links" in document or "edges" in document:
        return document
    if isinstance(inner := document.get("graph"), dict) and "edges" in inner:  # JSON Graph Format
        if isinstance(nodes := inner.get("nodes"), dict):
            inner["nodes"] = [_as_record(node) | {"id": id_} for id_, node in nodes.items()]
        return inner
    nodes = document.get("nodes")
    if isinstance(adjacency, list) and isinstance(nodes, list):  # NetworkX's adjacency_data
        links = [
            _as_record(other) | {"source": _as_record(node).get("id"), "target": other.get("id")}
            for node, others in zip(nodes, adjacency, strict=False)
            for other in map(_as_record, others if isinstance(others, list) else [others])
        ]
        return {"nodes": nodes, "links": links}
    couple = id_columns(list(document))
    if couple and _are_columns(document, couple):  # one record, or columns as pandas writes them
        columns = list(map(_as_column, document.values()))
        lengths = list(map(len, columns))
        limits.check_spread(name, len(columns) * max(lengths), sum(lengths))
        return {"links": [dict(zip(document, row, strict=True)) for row in zip_longest(*columns)]}
    if document and nodes is None and all(map(_is_list_of_ids, document.values())):
        ends = [(a, b) for a, others in document.items() for b in others]
        people = dict.fromkeys(map(str, [*document, *(b for _, b in ends)]))
        return {"nodes": list(people), "links": [[a, str(b)] for a, b in ends]}
    return document


def _as_record(entry: Any) -> dict[str, Any]:
    return entry if isinstance(entry, dict) else {"id": entry}


def _are_columns(document: dict[str, Any], couple: tuple[int, int]) -> bool:
    """Whether the keys name columns. In ``{"a": ["b"], "b": ["a"]}`` they are people."""
    cells = (cell for at in couple for cell in _as_column(list(document.values())[at]))
    return not any(isinstance(cell, str) and cell in document for cell in cells)


def _as_column(entry: Any) -> list[Any]:
    if isinstance(entry, dict):
        return list(entry.values())
    return entry if isinstance(entry, list) else [entry]


def _is_list_of_ids(entry: Any) -> bool:
    return isinstance(entry, list) and all(type(id_) in (str, int) for id_ in entry)


def _is_cytoscape_node(element: Any) -> bool:
    data = element.get("data") if isinstance(element, dict) else None
    return isinstance(data, dict) and "id" in data and "source" not in data


def _is_directed(document: dict[str, Any]) -> bool:
    kind = _as_record(document.get("options")).get("type")  # graphology
    return document.get("directed") is not False and kind != "undirected"


def _flat(entry: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape and graphology put the attributes one level down."""
    for key in ("data", "attributes"):
        if isinstance(entry.get(key), dict):
            entry = entry.pop(key) | entry
    return entry


def _ends(graph: Graph, links: list[dict[str, Any]], options: ReadOptions) -> list[tuple[Any, Any]]:
    keys = ["source", "target"]
    if options.a_column is not None:
        keys = [str(options.a_column), str(options.b_column)]
    elif links and "source" not in links[0] and (known := id_columns(list(links[0]))):
        keys = [list(links[0])[at] for at in known]
    ends = []
    for number, link in enumerate(links, 1):
        if missing := [key for key in keys if key not in link]:
            way_out = setting(f"Add it, or give {both_columns()}.", "a_column", label="Add it.")
            place = graph.place(number)
            raise refusal("missing-id", place, f"{place} has no {missing[0]!r}.", way_out)
        # After a layout, D3 holds the nodes themselves in the links.
        pair = map(link.pop, keys)
        a, b = (end.get("id", end.get("index")) if isinstance(end, dict) else end for end in pair)
        ends.append((a, b))
    return ends
