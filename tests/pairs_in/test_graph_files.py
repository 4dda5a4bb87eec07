"""NetworkX and SciPy write the files, so they are the oracles."""

import io
import json

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from introplan import InputError

WRITERS = {
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "json": lambda graph, file: file.write(json.dumps(nx.node_link_data(graph)).encode()),
    "edgelist": nx.write_edgelist,
    "gexf": nx.write_gexf,
    "adjacency": lambda graph, file: file.write(json.dumps(nx.adjacency_data(graph)).encode()),
}
POOL = "# DATA TYPE: wmd\n# NUMBER EDGES: 5\n" + "".join(
    f"# ALTERNATIVE NAME {n}: {kind} {n}\n" for n, kind in enumerate(["Pair"] * 3 + ["Alturist"], 1)
)
COORDINATES = "%%MatrixMarket matrix coordinate real general\n"


def written(kind, graph):
    WRITERS[kind](graph, file := io.BytesIO())
    return file.getvalue()


def graphml(body, default="undirected", keys=""):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


@pytest.mark.parametrize("kind", WRITERS)
def test_what_networkx_writes(read, kind):
    graph = nx.relabel_nodes(nx.gnm_random_graph(12, 30, seed=1), "Zoë&{}".format)
    for number, edge in enumerate(graph.edges.values()):
        edge.update(weight=number * 1e-7, accept=number / 100, note="a, b")
    market = read(written(kind, graph), "no-suffix")
    assert market.pairs == list(graph.edges)
    assert market._data.weight.tolist() == [weight for *_, weight in graph.edges(data="weight")]
    assert market._data.accept.tolist() == [accept for *_, accept in graph.edges(data="accept")]


@pytest.mark.parametrize("kind", ["graphml", "gml", "json", "gexf"])
def test_directions_and_people(read, kind):
    graph = nx.DiGraph([("A", "B"), ("B", "A"), ("B", "C")])
    graph.add_node("D", leave=0.2, capacity=3)
    market = read(written(kind, graph), leave=0.5)
    assert market.pairs == [("A", "B"), ("B", "C")]
    assert market._data.leave.tolist() == [0.5, 0.5, 0.5, 0.2]
    assert market._data.capacity.tolist() == [1, 1, 1, 3]
    assert read(written(kind, graph), mutual=True).pairs == [("A", "B")]
    assert read(written(kind, graph.to_undirected()), mutual=True).num_pairs == 2


@pytest.mark.parametrize("write", [nx.write_pajek, nx.write_adjlist, nx.write_multiline_adjlist])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_formats_without_named_attributes(read, write, kind):
    graph = kind(nx.relabel_nodes(nx.gnm_random_graph(12, 20, seed=1), "room#{}".format))
    graph.add_node("alone")
    write(graph, file := io.BytesIO())
    market = read(file.getvalue(), "no-suffix")
    assert set(market.people) == set(graph)
    assert set(map(frozenset, market.pairs)) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize(
    ("body", "pairs"),
    [
        ('*Vertices 3\n1 "A a" 0.1 0.2\n2 B\n3 C\n*Arcs\n*Edges\n1 2\n% c\n2 3 1', "A a-B B-C"),
        ('*Network n\n*Vertices 3\n1 "A"\n2 "A"\n3 "B"\n*Arcs :1 "likes"\n1 3\n2 3', "1-3 2-3"),
        ("*vertices 3\n*edgeslist\n1 2 3\n*arcslist\n3 2", "1-2 1-3 3-2"),
        ("*Vertices 3 1\n*Matrix\n0 1.0", "1-3"),
    ],
)
def test_pajek_as_other_programs_write_it(read, body, pairs):
    assert " ".join(map("-".join, read(body).pairs)) == pairs


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("Ann Cy Bo\nBo\n", "lists.adjlist"),
        ("Ann: Cy, Bo\nBo:\n", "lists.txt"),
        ('{"Ann": ["Cy", "Bo"], "Bo": []}', "lists.json"),
    ],
)
def test_lists_of_partners_may_be_in_rank_order(read, content, name):
    market = read(content, name, values="rank")
    assert market.pairs == [("Ann", "Cy"), ("Ann", "Bo")]
    assert market._data.weight.tolist() == [1, 0.5]


def test_a_gml_label_comes_before_a_name(read):
    nodes = 'node [id 1 label "A" name "Ann"] node [id 2 label "B" name "Bo"]'
    market = read(f"graph [ {nodes} edge [source 1 target 2] ]")
    assert market.pairs == [("A", "B")]
    assert market._data.details == (("name", ("Ann", "Bo")),)


def test_an_attribute_by_name(read):
    content = written("graphml", nx.Graph([("A", "B", {"score": 3})]))
    assert read(content, weight_column="score")._data.weight.tolist() == [3]
    with pytest.raises(InputError, match="Did you mean 'score'"):
        read(content, weight_column="scor")


def test_graphml_defaults_names_and_nested_graphs(read):
    keys = '<key id="w" attr.name="weight"><default> 2 </default></key><key id="name" for="node"/>'
    body = (
        '<edge source="n0" target="n1"/><node id="n0"><data key="name">Ann</data><graph>'
        '<node id="n1"><data key="name">Bo</data></node></graph></node>'
    )
    market = read(graphml(body, keys=keys))
    assert (market.pairs, market._data.weight.tolist()) == ([("Ann", "Bo")], [2])


def test_gml_as_other_programs_write_it(read):
    market = read(
        'Creator "x"\ngraph [ # remark\nnode [id 1 label "Zoë" graphics [ id 9 ]] node [id 2 label '
        '"B&amp;B"] edge [source 1 target 2 weight 1e-05] edge [source 1 target 2] ]'
    )
    assert (market.pairs, market._data.weight.tolist()) == ([("Zoë", "B&B")], [1e-5])


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"name": "B"}, {"name": "A"}], "links": [{"source": 1, "target": 0}]},
        {"nodes": [{"id": "B"}, {"id": "A"}], "links": [{"source": 1, "target": 0}]},
        {"nodes": [{"name": "A"}, {"name": "B"}], "edges": [{"from": "A", "to": "B"}]},
        {"elements": {"edges": [{"data": {"source": "A", "target": "B"}}]}},
        [{"mentor": "A", "mentee": "B"}],
        [["A", "B"]],
        {"elements": [{"data": {"id": "A"}}, {"data": {"id": "e", "source": "A", "target": "B"}}]},
        [{"data": {"id": "A"}}, {"data": {"source": "A", "target": "B"}}],
        {"graph": {"nodes": {"A": {}, "B": {}}, "edges": [{"source": "A", "target": "B"}]}},
        {"source": {"0": "A"}, "target": {"0": "B"}},
        {"a": "A", "b": "B"},
    ],
)
def test_kinds_of_json(read, document):
    assert read(json.dumps(document)).pairs == [("A", "B")]


def test_numbers_in_json_links_are_ids_before_positions(read):
    nodes = [{"id": 2}, {"id": 0}, {"id": 1}]
    assert read(json.dumps({"nodes": nodes, "links": [[0, 1]]})).pairs == [("0", "1")]


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("shape", [(5, 5), (3, 5)])
def test_what_scipy_writes(read, form, two_sided, shape):
    matrix = np.random.default_rng(0).integers(0, 3, shape) / 2
    if square := shape[0] == shape[1]:
        matrix = np.tril(matrix) + np.tril(matrix, -1).T
    scipy.io.mmwrite(file := io.BytesIO(), form(matrix))
    market = read(file.getvalue(), two_sided=two_sided)
    found = np.zeros(shape)
    for (a, b), weight in zip(market.pairs, market._data.weight, strict=True):
        found[int(a) - 1, int(b) - 1] = weight
    assert np.array_equal(found, np.tril(matrix, -1) if square and not two_sided else matrix)


def test_a_stored_zero_is_no_pair_and_empty_rows_cost_nothing(read):
    market = read(COORDINATES + "90000000 90000000 2\n1 90000000 1\n2 3 0\n")
    assert (market.pairs, market.num_people) == ([("1", "90000000")], 2)


def test_kidney_pools_in_both_layouts(read):
    new = read(POOL + "1,2,1.0\n2,3,1.0\n2,1,1.0\n3,4,0.0\n4,3,1.0\n")
    old = read("4,5\n1,Pair 1\n2,Pair 2\n3,Pair 3\n4,Alturist 4\n0,1,1\n1,2,1\n1,0,1\n2,3,0\n3,2,1")
    for market in (new, old):
        assert (market.people, market.pairs) == (("1", "2", "3"), [("1", "2")])
        assert market._data.weight.tolist() == [1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (graphml("<hyperedge/>"), "line 1: a hyperedge"),
        (graphml('<edge source="A"/>'), "target is missing"),
        (graphml("")[:-5], "not valid XML"),
        ("<?xml version='1.0'?><svg/>", "not GraphML"),
        ("graph [\nedge [ source 1 target 2 ]\n", "line 3: the file ends"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "two nodes"),
        ("graph [\nedge [ source 1 target 2 weight x ] ]", "line 2: weight is 'x'"),
        ('{"nodes": [{}, {}], "links": [[0, -1]]}', "link 1: .*positions"),
        ('{"format": 1, "introductions": []}', "saved plan"),
        (COORDINATES + "3 3 2\n1 2 1\n", "promises 2"),
        (COORDINATES + "3 3 2\n1 2 1\n\n1 4 1\n", "line 5: 4 is not"),
        (COORDINATES + "3 3 2\n1 2 1\n1 3 x\n", "line 4: '1 3 x'"),
        (POOL + "1,2,1.0\n", "promises 5"),
        ("*Vertices 2\n*Edges\n1 3\n", "'3' under .Edges is not"),
        ('<gexf><graph><edges><edge source="A"/></edges></graph></gexf>', "GEXF|missing"),
        ('<!DOCTYPE g [<!ENTITY e "x">]><gexf/>', "entities"),
        ('{"a": 1, "b": 2}\n{"a": 1,\n', "line 2: this is not valid JSON"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
