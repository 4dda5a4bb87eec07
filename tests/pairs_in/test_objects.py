import pickle

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

from introplan import InputError, Market
from introplan._tables.inputs import opened
from introplan._tables.options import ReadOptions


def test_pairs_keep_any_hashable_label():
    pairs = [((0, 1), 7), (7, "7"), (7, (0, 1))]
    market = Market.from_pairs(
        iter(pairs), leave={7: 0.5}, weight={("7", 7): 2}, capacity={"7": 3}, people=["alone"]
    )
    market = pickle.loads(pickle.dumps(market))
    assert market.pairs == pairs[:2]
    assert market.people == ((0, 1), 7, "7", "alone")
    assert market._data.accept.tolist() == [0.5, 0.5]
    assert market._data.weight.tolist() == [1, 2]
    assert market._data.capacity.tolist() == [1, 1, 3, 1]
    assert not market._data.ends.flags.writeable


def test_networkx_attributes():
    graph = nx.Graph([((0, 0), 1, {"weight": 2, "p": 0.1}), (1, 2, {"accept": 0.2, "value": 9})])
    graph.add_node("alone", leave=0.3, max_introductions=2)
    market = Market.from_networkx(graph, leave=0.5)
    assert (market.people, market.pairs) == (tuple(graph), list(graph.edges))
    assert market._data.leave.tolist() == [0.5, 0.5, 0.5, 0.3]
    assert (market._data.weight.tolist(), market._data.accept.tolist()) == ([2, 1], [0.5, 0.2])
    market = Market.from_networkx(graph, accept="p", weight=None)
    assert (market._data.weight.tolist(), market._data.accept.tolist()) == ([1, 1], [0.1, 0.7])


def test_networkx_directions_and_parallel_edges():
    graph = nx.MultiDiGraph([(1, 2), (2, 1), (2, 3), (2, 3), (3, 3)])
    assert Market.from_networkx(graph).pairs == [(1, 2), (2, 3)]
    assert Market.from_networkx(graph, mutual=True).pairs == [(1, 2)]
    nx.set_edge_attributes(graph, 2, "weight")
    assert Market.from_networkx(graph, repeats="sum")._data.weight.tolist() == [4, 4]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])
def test_frames(frame):
    columns = {"Accept": [0.5, None], "Target": [2, 3], "Source": [1, 2], "s": [4, 5]}
    market = Market.from_dataframe(frame(columns), weight_column="s")
    assert market.pairs == [(1, 2), (2, 3)]
    assert type(market.people[0]) is int
    assert (market._data.accept.tolist(), market._data.weight.tolist()) == ([0.5, 0.7], [4, 5])
    named = Market.from_dataframe(frame(columns), a_column="s", b_column="Source")
    assert named.pairs == [(4, 1), (5, 2)]
    with pytest.raises(InputError, match="row 2: column 'a' is empty"):
        Market.from_dataframe(frame({"a": ["Ann", None], "b": ["Bo", "Cy"]}))


def test_a_frame_without_names():
    assert Market.from_dataframe(pd.DataFrame([(5, 6), (6, 7)])).pairs == [(5, 6), (6, 7)]


@pytest.mark.parametrize("form", [list, np.array, scipy.sparse.csr_array, scipy.sparse.dok_matrix])
def test_matrices(form):
    square = Market.from_matrix(form([[0, 2, 0], [2, 0, 0], [0, 3, 0]]), labels="ABC")
    assert (square.pairs, square._data.weight.tolist()) == ([("A", "B"), ("C", "B")], [2, 3])
    wide = Market.from_matrix(form([[0.5, 0.2, 0], [0.1, 0, 0]]), values="accept")
    assert (wide.pairs, wide.num_people) == ([(0, 0), (0, 1), (1, 0)], 5)
    assert wide._data.accept.tolist() == [0.5, 0.2, 0.1]


def test_a_labelled_matrix_is_read_by_its_labels():
    pool = pd.DataFrame([[1, np.nan], [0, 1]], index=["A", "B"], columns=["B", "A"])
    assert Market.from_matrix(pool).pairs == [("A", "B")]
    sides = pool.set_axis(["P", "Q"], axis=1)
    assert Market.from_matrix(sides).pairs == [("A", "P"), ("B", "Q")]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Market.from_pairs("pairs.csv"), "introplan.read"),
        (lambda: Market.from_pairs(["ab"]), "Pair 1"),
        (lambda: Market.from_pairs([(1, 2, 3)]), "Pair 1"),
        (lambda: Market.from_pairs([([1], 2)]), "unhashable"),
        (lambda: Market.from_pairs([(1, 2)], leave=1.5), "from 0 to 1"),
        (lambda: Market.from_pairs([(1, 2)], leave=0.2, accept=0.5), "above leave"),
        (lambda: Market.from_pairs([(1, 2)], weight=[1, 2]), "2 entries for 1"),
        (lambda: Market.from_pairs([(1, 2)], weight=[np.nan]), "Give a number"),
        (lambda: Market.from_pairs([(1, 2)], capacity=1.5), "whole number"),
        (lambda: Market.from_pairs([("Ann", 2)], leave={"Anne": 1}), "Did you mean 'Ann'"),
        (lambda: Market.from_pairs(nx.grid_2d_graph(2, 2)), "from_networkx"),
        (lambda: Market.from_pairs(pl.DataFrame({"a": [1, 2], "b": [3, 4]})), "from_dataframe"),
        (lambda: Market.from_networkx([(1, 2)]), "NetworkX graph"),
        (lambda: Market.from_networkx(nx.path_graph(2), weight="w"), "no edge has"),
        (lambda: Market.from_networkx(nx.path_graph(2), accept=[0.5]), "from 0 to 1"),
        (lambda: Market.from_dataframe({"a": [1]}), "data frame"),
        (lambda: Market.from_matrix([1, 2]), "rectangle"),
        (lambda: Market.from_matrix([[0, -1], [0, 0]]), "weight is -1"),
        (lambda: Market.from_matrix([[0, 1], [2, 0]]), "repeats"),
        (lambda: Market.from_matrix(np.eye(2), labels="AA"), "1 different labels"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("label", [int, "p{}".format])
def test_whole_columns_read_as_their_pairs_do(library, label):
    rng = np.random.default_rng(0)
    pairs = [(label(a), label(b)) for a, b in rng.integers(0, 30, (200, 2)).tolist()]
    frame = pytest.importorskip(library).DataFrame(
        dict(zip("ab", map(list, zip(*pairs, strict=True)), strict=True))
    )
    wanted = Market.from_pairs(pairs)
    for market in (Market.from_dataframe(frame), Market.from_pairs(np.array(pairs))):
        assert (market.people, market.pairs) == (wanted.people, wanted.pairs)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_as_a_table_of_text(library):
    columns = {"id": [7.0, None], "likes": [["a", "b"], []], "active": [True, False]}
    cells = opened(
        pytest.importorskip(library).DataFrame(columns), ReadOptions()
    ).rows.with_header()
    assert cells.top(3) == [list(columns), ["7", "a; b", "TRUE"], ["", "", "FALSE"]]


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array])
def test_nan_in_a_matrix_is_no_pair_and_is_told(form):
    market = Market.from_matrix(form([[2, 0, 0], [0, 3, np.nan]]), strict=True)
    assert market.pairs == [(0, 0), (1, 1)]
    [told] = [each for each in market._data.notices if each.code == "missing-score"]
    assert "(1 cell in all), first in row 1, column 2" in told.text


def test_a_frame_with_one_nameless_column_is_refused_by_its_first_row():
    with pytest.raises(InputError, match="finds 1 in the row 'Ann'"):
        Market.from_dataframe(pd.DataFrame({"": ["Ann"]}))
