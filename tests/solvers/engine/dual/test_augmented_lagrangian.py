"""The augmented Lagrangian against the same linear programs, written out plainly for SciPy."""

from dataclasses import replace
from itertools import combinations, product
from math import inf

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import mixed_cases
from scipy.optimize import linprog
from scipy.sparse import coo_array

from introplan import Market
from introplan._model.certificate import degree_certificate
from introplan._model.problem import Limits, Problem
from introplan._solvers.common.run import Run, Settings
from introplan._solvers.engine.dual.augmented_lagrangian import AugmentedLagrangian
from introplan._solvers.engine.dual.knots import nearest_knots, place_knots
from introplan._solvers.engine.dual.opening_prices import opening_dual, partner_worth
from introplan._solvers.engine.dual.pricing import evaluate_prices
from introplan._solvers.engine.params import TUNED
from introplan._solvers.engine.primal.opening import opening_assignment
from introplan._solvers.engine.primal.rounding import rounded
from introplan._solvers.engine.rounds.cell_relaxation import cells_of, prices_in_every_round
from introplan._solvers.engine.slot_model.columns import AllColumns
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._solvers.engine.slot_model.prices import Prices
from introplan._solvers.engine.slot_model.slots import Slots
from introplan._support.threads import ALONE


def two_sided(left, right, leave=0.3, **limits):
    pairs = list(nx.complete_bipartite_graph(left, right).edges)
    weight = np.random.default_rng(0).uniform(0.1, 3, len(pairs))
    return Problem.of(Market.from_pairs(pairs, weight=weight, leave=leave)._data, Limits(**limits))


def relaxed(problem, error=0.0, steps=45, params=TUNED.relaxation):
    """The relaxation after some steps, and the best bound that it gave."""
    run = Run(problem, Settings(), inf, degree_certificate(problem))
    assignment = opening_assignment(problem, run.expired)
    partner, gap = partner_worth(problem, assignment), 1e-4 * problem.worth(assignment).sum()
    prices = opening_dual(place_knots(problem, partner, error, 1e-9), partner).prices
    if problem.rounds is None:
        at = nearest_knots(prices.slots, assignment)
    else:
        prices = prices_in_every_round(problem, prices)
        at = cells_of(prices.slots, problem.useful_order(assignment))
    relaxation = AugmentedLagrangian(run, ALONE, params, at, prices, 1e4 * gap, gap, 0.8)
    return relaxation, min(relaxation.step(gap, ALONE).bound for _ in range(steps))


def linear_optimum(problem, links=False):
    """Each person mixes whole timetables; without a limit on rounds, one that has every slot."""
    per_round, last = problem.turns()[0].tolist(), problem.rounds if links else 0
    columns, upper = [], {"budget": problem.budget or problem.num_pairs}
    for pair, (u, v) in enumerate(problem.ends.tolist()):
        upper["pair", pair] = 1
        slots = product(range(problem.rounds or 1), range(problem.cap[u]), range(problem.cap[v]))
        for t, a, b in slots:
            stays = problem.stay[problem.start[u] + a] * problem.stay[problem.start[v] + b]
            rows = {("pair", pair): 1, "budget": 1, (u, t, a): 1, (v, t, b): 1}
            for person, k in ((u, a), (v, b)):
                for j, by_round in product(range(k + 1), range(last)):
                    if t - (k - j) // per_round[person] <= by_round:
                        rows["link", pair, person, j, by_round] = 1
            columns.append((problem.gain[pair] * stays, rows))
    for person, cap in enumerate(problem.cap.tolist()):
        upper["person", person], timetables = 1, [[0] * cap]
        if problem.rounds:
            turns = np.arange(problem.rounds).repeat(problem.turns()[0][person]).tolist()
            timetables = {own for size in range(cap + 1) for own in combinations(turns, size)}
        for rounds in timetables:
            cells = {(person, t, slot): -1 for slot, t in enumerate(rounds)}
            for pair in np.flatnonzero((problem.ends == person).any(axis=1)).tolist():
                for j, t in enumerate(rounds):
                    cells |= {("link", pair, person, j, later): -1 for later in range(t, last)}
            columns.append((0.0, cells | {("person", person): 1}))
    row_of = {}
    entries = [
        (factor, row_of.setdefault(row, len(row_of)), column)
        for column, (_, rows) in enumerate(columns)
        for row, factor in rows.items()
    ]
    factor, *where = zip(*entries, strict=True)
    right = [upper.get(row, 0) for row in row_of]
    return -linprog([-value for value, _ in columns], coo_array((factor, where)), right).fun


@pytest.mark.parametrize(
    "limits",
    [{}, {"max_per_person": 3}, {"budget": 12}, {"rounds": 3}, {"rounds": 2, "per_round": 2}],
    ids=str,
)
def test_the_bound_reaches_the_linear_programs(limits):
    problem = two_sided(9, 7, **limits)
    bound = relaxed(problem, params=replace(TUNED.relaxation, first_links=inf))[1]
    assert bound == pytest.approx(linear_optimum(problem), rel=2e-4)


@pytest.mark.parametrize("per_round", [1, "places"])
def test_links_take_the_bound_to_the_linear_program_with_all_of_them(per_round):
    graph = nx.bipartite.gnmk_random_graph(14, 10, 60, seed=1)
    weight = np.random.default_rng(0).lognormal(0, 1, 60)
    market = Market.from_pairs(
        sorted(graph.edges), weight=weight, leave=0.25, capacity={15: 2, 16: 2}
    )
    problem = Problem.of(market._data, Limits(rounds=4, per_round=per_round))
    bound = relaxed(problem, steps=80)[1]
    assert bound == pytest.approx(linear_optimum(problem, links=True), rel=1e-4)
    assert bound < 0.999 * linear_optimum(problem)


def test_odd_sets_take_the_bound_below_the_linear_programs():
    triangles = nx.disjoint_union_all([nx.complete_graph(3)] * 4)
    problem = Problem.of(Market.from_pairs(triangles.edges, leave=0.7)._data)
    best = 4 * 0.7 * (1 + 0.3 + 0.09)
    assert best * (1 - 1e-9) <= relaxed(problem)[1] < best * 1.001 < linear_optimum(problem)


def test_a_pair_in_odd_sets_gives_up_a_column_for_a_better_one():
    """Or the bound stays above the value of the shares, however many steps are made."""
    leagues = nx.planted_partition_graph(8, 10, 0.8, 0.05, seed=0)
    problem = Problem.of(Market.from_pairs(leagues.edges, leave=0.2)._data)
    relaxation, bound = relaxed(problem, steps=90)
    pairs, slots, shares = relaxation.master.support(0.0)
    held = np.bincount(
        pairs, shares * nets(relaxation.dual.prices, pairs, slots), problem.num_pairs
    )
    assert (relaxation.dual.surplus - held).sum() < 1e-6 * bound


def nets(prices, pairs, slots):
    inside = np.zeros((len(prices.sets), len(prices.slots)), np.bool_)
    inside[prices.sets.owner, prices.sets.members] = True
    value = prices.slots.problem.gain[pairs] * prices.slots.stay[slots].prod(axis=1)
    return value - prices.slot[slots].sum(axis=1) - prices.odd_set @ inside[:, slots].all(axis=2)


def test_odd_sets_of_cells_settle():
    towns = nx.random_geometric_graph(400, 0.1, seed=0)
    weight = np.random.default_rng(0).uniform(0.5, 1, towns.number_of_edges())
    market = Market.from_pairs(towns.edges, weight=weight, leave=0.35)
    relaxation, bound = relaxed(Problem.of(market._data, Limits(rounds=3)), steps=60)
    assert len(relaxation.dual.prices.sets) > 20
    assert relaxation.dual.bound < bound * (1 + 5e-5)


def test_few_knots_cost_about_the_error_asked_for():
    problem = two_sided(60, 60, leave=0.05)
    (fine, bound), (coarse, looser) = relaxed(problem), relaxed(problem, error=0.1)
    assert len(coarse.master.slots) < len(fine.master.slots) / 2
    assert bound - 0.01 < looser < bound + 0.3


def test_a_dive_ends_near_the_bound_and_leaves_the_original_alone():
    problem = two_sided(40, 30)
    relaxation, bound = relaxed(problem)
    before = relaxation.master.support(0.0)[2]
    (copy,) = relaxation.for_dives(1e-4 * bound, 1.03, ALONE, several=False)
    copy.dive(TUNED.dive, 100, np.random.default_rng(0))
    belief = copy.beliefs(np.arange(problem.num_pairs, dtype=np.int32), problem.num_pairs)
    assert problem.worth(rounded(problem, belief, lambda: False)).sum() > 0.998 * bound
    assert np.mean(copy.support(0.02)[2] > 0.98) > np.mean(before[before > 0.02] > 0.98)
    assert relaxation.master.support(0.0)[2].tolist() == before.tolist()


@given(mixed_cases(max_people=9, max_pairs=30), st.floats(0, 5), st.integers(0, 99))
def test_any_prices_on_knots_bound_like_the_same_prices_on_every_slot(case, error, seed):
    whole, rng = Problem.of(case.market()._data), np.random.default_rng(seed)
    problem = whole.part(np.arange(whole.num_pairs))[0]
    knots = place_knots(problem, rng.random(len(problem.stay)), error, 1e-12)
    price = rng.random(len(knots)) ** 3 * ~knots.is_tail
    dual = evaluate_prices(problem, Prices(knots, price, OddSets.none(), np.zeros(0), 0.0))
    every = AllColumns(problem, Slots.of(problem, problem.degree))
    spelled_out = dual.prices.moved_to(every.slots)
    assert every.dual(spelled_out, every.net(spelled_out)).bound == pytest.approx(dual.bound)
    assert dual.certificate().prices.sum() == pytest.approx(spelled_out.slot.sum())
