"""For prices drawn at random, the checked bound is the formula written out, and it is true."""

import json
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from saved_cases import TRIANGLE, market_of, requests, saved, verdict_on

from introplan import InputError
from introplan._model.certificate import Certificate, RoundPrices
from introplan._model.problem import Problem
from introplan._model.schedule import after, schedule
from introplan._solvers.solve import solve
from introplan._verify import arrays, links, verify
from introplan._verify.envelopes import Envelopes

SEEDS = st.integers(0, 2**32)
BATCHES = st.sampled_from([1, 1 << 16])
LINKED = Path(__file__).parents[1] / "files/write/samples/format_4/links.json"


class RandomPrices:
    """On lists of slots: `lengths` maps a list's key, a tuple, to its number of slots."""

    def __init__(self, random, lengths, width):
        slots = [(*key, slot) for key, length in lengths.items() for slot in range(length)]
        self.priced = {key: random.integers(0, length + 1) for key, length in lengths.items()}
        self.price = {
            slot: random.choice([0, 0.1, random.random() ** 3])
            for slot in slots
            if slot[-1] < self.priced[slot[:-1]]
        }
        self.sizes = random.choice(range(1, len(slots) + 1, 2), 6) if slots else np.zeros(0, int)
        nest = random.permutation(slots)
        sets = [(nest if size % 3 else random.permutation(slots))[:size] for size in self.sizes]
        self.members = np.concatenate([np.zeros((0, width), int), *sets])
        self.sets = [set(map(tuple, own.tolist())) for own in sets]
        self.set_prices = random.random(len(sets)) ** 4
        self.prices = np.array(list(self.price.values()), float)

    def charge(self, *both):
        inside = [set(both) <= own for own in self.sets]
        return sum(self.price.get(slot, 0) for slot in both) + self.set_prices[inside].sum()

    @property
    def for_sets(self):
        return self.set_prices @ (self.sizes // 2)


class RandomLinks:
    """Some pairs get several, at either end. Some name a cell that does not exist."""

    def __init__(self, random, problem):
        count = random.choice([0, 2, 3 * problem.num_pairs]) if problem.num_pairs else 0
        ends = random.permuted(problem.ends[random.integers(problem.num_pairs, size=count)], axis=1)
        slots = random.integers(problem.cap[ends[:, 0]] + 1)
        self.rows = np.column_stack([ends, slots, random.integers(problem.rounds, size=count)])
        self.prices = random.random(count) ** 3
        self.each = list(zip(self.rows.tolist(), self.prices, strict=True))
        self.per_round = problem.turns()[0]

    def for_person(self, v, t, slot):
        return sum(price for (u, _, j, by), price in self.each if (u, j) == (v, slot) and t <= by)

    def for_pair(self, u, v, t, k):
        return sum(
            price
            for (*pair, j, by), price in self.each
            if pair == [u, v] and k >= j and t - (k - j) // self.per_round[u] <= by
        )


def worth(problem, pair, a, b):
    u, v = problem.start[problem.ends[pair]]
    return problem.gain[pair] * problem.stay[u + a] * problem.stay[v + b]


def best_value(problem):
    """Over every order of every subset, as the model schedules and scores it."""

    def best(order):
        longer = (np.append(order, pair) for pair in set(range(problem.num_pairs)) - set(order))
        fitting = (each for each in longer if len(schedule(problem, each)[0]) == len(each))
        return max([problem.value(order), *map(best, fitting)])

    return best(np.zeros(0, int))


def start(request):
    """A plan; the problem that its pins leave; their value; and the budget that is left."""
    market, options = request
    plan = solve(market, method="greedy", free_value=0.0, **options)
    problem = Problem.of(market, plan.limits)
    rest, _ = after(problem, plan.pinned)
    budget = rest.num_pairs if rest.budget is None else rest.budget
    return plan, rest, problem.value(plan.pinned), budget


def checked(plan, certificate, path, batch):
    saved(replace(plan, certificate=certificate), path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "_BATCH", batch)
        return verify(path).checked_bound


@given(requests(max_pairs=12), SEEDS, BATCHES)
def test_prices_on_slots(path, asked, seed, batch):
    random, (plan, rest, pinned_value, budget) = np.random.default_rng(seed), start(asked)
    drawn = RandomPrices(random, {(v,): count for v, count in enumerate(rest.degree)}, 2)
    budget_price = random.choice([0, 0.01])
    expected = drawn.prices.sum() + drawn.for_sets + budget_price * budget
    for pair, (u, v) in enumerate(rest.ends.tolist()):
        slots = product(range(rest.degree[u]), range(rest.degree[v]))
        net = [worth(rest, pair, a, b) - drawn.charge((u, a), (v, b)) for a, b in slots]
        expected += max(0, max(net) - budget_price)
    priced, sets = (
        np.array([*drawn.priced.values()]),
        (drawn.sizes, drawn.members, drawn.set_prices),
    )
    certificate = Certificate(expected, priced, drawn.prices, budget_price, *sets)
    assert checked(plan, certificate, path, batch) == pytest.approx(pinned_value + expected, 1e-10)


@settings(max_examples=150)
@given(requests(rounds=st.integers(1, 4), max_pairs=12), SEEDS, BATCHES)
def test_prices_on_cells(path, asked, seed, batch):
    random, (plan, rest, pinned_value, budget) = np.random.default_rng(seed), start(asked)
    people, (per_round, turns_gone) = random.permutation(rest.num_people), rest.turns()
    lengths = {
        (v, t): max(min(rest.cap[v], (t + 1) * per_round[v] - turns_gone[v]), 0)
        for v, t in product(people.tolist(), range(rest.rounds))
    }
    drawn, budget_price = RandomPrices(random, lengths, 3), random.choice([0, 0.01])
    cuts = RandomLinks(random, rest)

    @cache
    def dearest(v, slot, turn):
        """Each slot takes any turn after the one before it."""
        turns = range(turn, rest.rounds * per_round[v]) if slot < rest.cap[v] else ()
        cost = [
            drawn.price.get((v, own // per_round[v], slot), 0)
            + cuts.for_person(v, own // per_round[v], slot)
            + dearest(v, slot + 1, own + 1)
            for own in turns
        ]
        return max(cost, default=0)

    expected = sum(dearest(v, 0, turns_gone[v]) for v in people) + drawn.for_sets
    expected += budget_price * budget
    for pair, (u, v) in enumerate(rest.ends.tolist()):
        net = [
            worth(rest, pair, a, b)
            - drawn.charge((u, t, a), (v, t, b))
            - budget_price
            - cuts.for_pair(u, v, t, a)
            - cuts.for_pair(v, u, t, b)
            for t in range(rest.rounds)
            for a, b in product(range(lengths[u, t]), range(lengths[v, t]))
        ]
        expected += max([0, *net])
    priced = np.reshape([*drawn.priced.values()], (len(people), -1))
    cells = RoundPrices(people, priced, drawn.prices, drawn.sizes, drawn.members, drawn.set_prices)
    cells = replace(cells, links=cuts.rows, link_prices=cuts.prices)
    certificate = Certificate(expected, 0 * people, np.zeros(0), budget_price, by_round=cells)
    assert checked(plan, certificate, path, batch) == pytest.approx(pinned_value + expected, 1e-10)
    if rest.num_pairs <= 4:
        assert expected >= best_value(rest) * (1 - 1e-12)


@pytest.fixture
def two_triangles(path):
    """In one round. One triangle has prices on slots, the other an odd set of cells."""
    market = market_of([*TRIANGLE, *((a + "2", b + "2") for a, b in TRIANGLE)])
    cells = np.array([[v, 0, 0] for v in (3, 4, 5)])
    no_prices = np.zeros((3, 1), int), np.zeros(0)
    by_round = RoundPrices(cells[:, 0], *no_prices, np.array([3]), cells, np.array([0.7]))
    proof = Certificate(1.75, np.repeat([1, 0], 3), np.full(3, 0.35), by_round=by_round)
    plan = solve(market, method="greedy", rounds=1)
    return saved(replace(plan, certificate=proof, bound=1.75), path)


def test_components_may_have_prices_of_either_kind(two_triangles, path):
    verdict = verdict_on(two_triangles, path)
    assert verdict.faults == ()
    assert verdict.checked_bound == pytest.approx(3 * 0.35 + 0.7)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"people": [0, 3, 4, 5], "priced": [0] * 4}, "Only one person"),
        ({"priced": [2, 0, 0], "prices": [0, 0]}, "more prices than slots"),
        ({"priced": [1, 0, 0], "prices": [-1]}, "negative"),
        ({"set_people": [3, 3, 4]}, "slot twice"),
        ({"set_slots": [0, 0, 1]}, "does not exist"),
    ],
)
def test_prices_by_round_that_prove_nothing(two_triangles, path, change, words):
    two_triangles["round_prices"] |= change
    verdict = verdict_on(two_triangles, path)
    assert verdict.checked_bound is None
    assert words in verdict.faults[0]


def test_prices_by_round_must_cover_every_round(two_triangles, path):
    two_triangles["limits"]["rounds"] = 2
    assert "leave out rounds" in verdict_on(two_triangles, path).faults[-1]


@pytest.fixture
def linked():
    return json.loads(LINKED.read_text())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"link_prices": -1}, "negative"),
        ({"link_partners": 0}, "not in the market"),
        ({"link_rounds": 0}, "prove a bound of 1.33,"),
        ({"link_slots": 1}, "prove a bound of 1.33,"),
    ],
)
def test_links_that_do_not_prove_the_bound(linked, path, change, words):
    linked["round_prices"] |= change
    assert words in verdict_on(linked, path).faults[0]


@pytest.mark.parametrize(
    "change",
    [
        {"link_people": None},
        {"link_partners": 3},
        {"link_slots": -1},
        {"link_rounds": 2},
        {"link_prices": [0.1]},
        {"link_prices": "x"},
        {"people": [1, 2], "priced": [0] * 4, "prices": []},
    ],
)
def test_malformed_links_are_refused(linked, path, change):
    linked["round_prices"] |= change
    with pytest.raises(InputError, match=r"round_prices\.link_"):
        verdict_on(linked, path)


def test_a_pinned_pair_has_no_links(linked, path):
    linked["pairs"]["pinned"] = [0]
    assert any("is pinned" in fault for fault in verdict_on(linked, path).faults)


def test_links_are_only_for_short_lists_of_prices(monkeypatch):
    monkeypatch.setattr(links, "MOST_LINKED_SLOTS", 0)
    assert "prices beyond slot 0" in verify(LINKED).faults[0]


def test_rounding_noise_on_straight_prices_makes_no_corners():
    random, stay = np.random.default_rng(0), 1 / np.log2(np.arange(1000) + 2)
    knots = stay[[999, 500, 100, 10, 0]]
    price = np.interp(stay, knots, knots**2) * (1 + 2e-16 * random.normal(size=1000))
    envelopes = Envelopes(np.zeros(1000, int), stay, price, 1e-14, lambda: None)
    assert envelopes.corners.tolist() == [0, 10, 100, 500, 999]
    x = random.uniform(0, 2, 200)
    assert (envelopes.best(np.zeros(200, int), x) == (np.outer(x, stay) - price).argmax(1)).all()
