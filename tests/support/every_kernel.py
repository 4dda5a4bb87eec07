"""Calls every kernel, through every option. Run it to rewrite the list of their signatures."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np

import introplan
from introplan import Market, feedback, simulate
from introplan._solvers.engine.streaming.warm_up import warm_up
from introplan._solvers.solve import Start, solve
from introplan._support import kernel_signatures, kernels
from introplan._support.clock import now


def market_of(graph, weighted=True, **traits):
    pairs = list(graph.edges)
    weight = np.random.default_rng(0).uniform(1, 3, len(pairs)) if weighted else None
    return Market.from_pairs(pairs, weight=weight, **{"leave": 0.5} | traits)


def solves():
    """(market, options) that reach every kernel of the solvers without feedback."""
    clustered = market_of(nx.powerlaw_cluster_graph(150, 3, 0.7, seed=0), capacity={0: 3})._data
    two_sided = market_of(nx.complete_bipartite_graph(40, 30))._data
    curved = replace(two_sided, curves=("log",), curve_of=np.zeros(70, np.int64))
    for market in (clustered, two_sided):
        yield market, {}
        yield market, {"budget": 60, "max_per_person": 3}
        yield market, {"rounds": 3}
        yield market, {"rounds": 2, "per_round": 2, "pinned": [0, 1], "method": "search"}
        yield market, {"method": "matching", "per_round": "places", "work_limit": None}
    yield curved, {"method": "search", "enough": 0.9}
    yield curved, {"rounds": 1, "per_round": 3}
    # Odd cycles that take cuts to prove, and many components on an executor.
    snarks = market_of(nx.disjoint_union_all([nx.petersen_graph()] * 25), weighted=False)
    yield snarks._data, {"method": "exact", "work_limit": 0.4}
    cities = nx.disjoint_union_all(nx.gnm_random_graph(14, 30, seed) for seed in range(40))
    with ThreadPoolExecutor(1) as executor:
        yield market_of(cities)._data, {"executor": executor, "threads": 1}
    large = market_of(nx.gnm_random_graph(3000, 9000, 0), weighted=False)._data
    yield large, {}
    yield large, {"method": "matching", "rounds": 1, "work_limit": None}
    sparse = market_of(nx.bipartite.gnmk_random_graph(1200, 1200, 6000, 0))._data
    yield sparse, {"method": "matching", "rounds": 1, "work_limit": None}
    # Large enough for a shortlist, and for two threads in the relaxation.
    shared = market_of(nx.gnm_random_graph(15_000, 60_000, 0))._data
    yield shared, {"work_limit": 0.4}
    start = Start.of(solve(shared, gap=0.01))
    somebody_new = np.append(-1, np.arange(1, shared.num_people))
    yield shared, {"start": replace(start, prices=start.prices.of_people(somebody_new))}
    yield shared, {"rounds": 2, "start": Start.of(solve(shared, rounds=2, gap=0.01))}


def call_every_kernel():
    for market, options in solves():
        solve(market, **{"time_limit": None, "work_limit": 0.15, "threads": 2} | options)
    market = market_of(nx.gnm_random_graph(30, 60, 0), capacity={0: 2})
    simulate(market, market.pairs, runs=300_000)
    with mock.patch("introplan._solvers.feedback.search.now", return_value=now() + 600):
        feedback.solve(market, patience=2, time_limit=2)  # it sizes the samples, and never passes
    basic = market_of(nx.complete_graph(4))
    feedback.evaluate(basic, basic.pairs)
    feedback.simulate(basic, basic.pairs, runs=100)
    feedback.best_policy(basic)
    feedback.best_policy(basic, patience=2)
    call_lone_kernels()


def call_lone_kernels():
    tests = Path(__file__).parents[1]
    sys.path += [str(tests.parent), str(tests), str(tests / "partitioned")]
    from test_streaming import Streamed, platform

    from benchmarks import workloads
    from benchmarks.fair_peers import Projects

    small = workloads.platform(16, 3, 1).market()
    for limits in ({}, {"rounds": 2}, {"budget": 9}):
        introplan.solve(small, aim="fair", time_limit=None, work_limit=0.5, **limits)
    introplan.solve(Projects.drawn(150, 40, 8, True, 1).market(), aim="everybody")
    warm_up(None)
    Streamed(platform(100, curve="inverse"), 3, gap=0.05)


if __name__ == "__main__":
    kernel_signatures.listed = tuple  # a kernel compiled ahead of its call would go unrecorded
    call_every_kernel()
    path = Path(sys.argv[1]) if sys.argv[1:] else kernel_signatures.PATH
    path.write_text(kernel_signatures.as_text(kernels.requested()), "utf-8")
