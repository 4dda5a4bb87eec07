"""The time-indexed slot model: a row for each *cell*, which is a person's slot in one round.

A person can fill only the cells of one timetable. A timetable is a path through the states
(turn, slot): each turn either takes the next slot or waits. A mix of timetables is a flow.
"""

import copy
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from introplan._model.certificate import Certificate, RoundPrices
from introplan._model.problem import Problem
from introplan._solvers.engine.dual.pricing import has_cell
from introplan._solvers.engine.dual.rows import LinkRows, Rows, curvature_of, settle_empty
from introplan._solvers.engine.slot_model.links import CELL_BITS, MOST_CELLS, Links
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._solvers.engine.slot_model.slots import Slots
from introplan._support.arrays import Floats, Ints, offsets, positions
from introplan._support.kernels import inline, lean_kernel
from introplan._support.lockstep import TOO_SOON, Gate, enter, leave, own_gate

_WAIT, _TAKE = 0, 1
_NO_FLOW = 1e-9


class Network(NamedTuple):
    """Every person's states. Those of person v start at `state_start[v]`, `cap[v]` to a turn."""

    cap: Ints
    turn_start: Ints  # per person
    first_cell: Ints  # per turn, the cell of slot 0 in that turn's round
    state_start: Ints


@dataclass(frozen=True, eq=False)
class RoundSlots(Slots):
    """One list of slots per person and round. Each ends in a tail that is worth nothing."""

    network: Network

    @classmethod
    def within_rounds(cls, problem: Problem) -> Self:
        turns, cap = problem.turns_by_round(), problem.cap
        depth = np.minimum(turns.cumsum(axis=1), cap[:, None]).ravel()
        start, number = offsets(depth + 1), positions(depth + 1).astype(np.int32)
        first_slot = problem.start[:-1].repeat(turns.shape[1]).repeat(depth + 1)
        stay = problem.stay.take(first_slot + number, mode="clip")
        stay[start[1:] - 1] = 0.0
        in_all = turns.sum(axis=1)
        first_cell = start[:-1].repeat(turns.ravel())
        network = Network(cap, offsets(in_all), first_cell, offsets(in_all * cap))
        return cls(problem, start, number, stay, np.ones(len(stay)), network)

    @property
    def rounds(self) -> int:
        return self.problem.rounds or 1

    def round_of(self, cells: Ints) -> Ints:
        """Counted from 0."""
        rounds = (np.arange(len(self.depth), dtype=np.int32) % self.rounds).repeat(self.depth + 1)
        return rounds[cells]

    def cost(self, prices: Floats) -> Floats:
        """Per person, the cost of their dearest timetable."""
        cost = np.zeros(self.problem.num_people)
        _dearest_timetables(self.network, prices, self.scratch()[0], cost)
        return cost

    def total_cost(self, prices: Floats) -> float:
        return float(self.cost(prices).sum())

    def scratch(self) -> Floats:
        """Room for two values at each state of one person."""
        network = self.network
        return np.empty((2, np.diff(network.turn_start).max() + 1, network.cap.max() + 1))

    def certificate(
        self, price: Floats, sets: OddSets, set_price: Floats, links: Links, bound: float
    ) -> Certificate:
        """Of these prices on the cells, on odd sets and on links."""
        halves, cells = links.key >> CELL_BITS, links.first + links.key % MOST_CELLS
        ends = self.problem.ends.ravel()
        people, members = self.problem.num_people, sets.members
        until = np.where(price > 0, self.number + 1, 0)
        priced = np.maximum.reduceat(until, self.start[:-1]).astype(np.int64)
        by_round = RoundPrices(
            people=np.arange(people),
            priced=priced.reshape(people, self.rounds),
            prices=price[self.number < priced.repeat(self.depth + 1)],
            set_sizes=sets.sizes,
            set_members=np.column_stack(
                [self.person[members], self.round_of(members), self.number[members]]
            ),
            set_prices=set_price,
            links=np.column_stack(
                [ends[halves], ends[halves ^ 1], self.number[cells], self.round_of(cells)]
            ).astype(np.int64),
            link_prices=links.price,
        )
        return Certificate(bound, np.zeros(people, np.int64), np.zeros(0), by_round=by_round)


class Flows:
    """Each person's mix of timetables, which limits how full their cells may be."""

    def __init__(self, cells: RoundSlots, filled: Floats) -> None:
        """Start from the timetables that hold the `filled` cells."""
        self._cells = cells
        self.unused = np.where(cells.is_tail, 0.0, 1.0)  # per cell, the share with no flow
        self._flow = np.zeros((cells.network.state_start[-1], 2))
        self._worth, self._scratch = np.empty(len(cells)), cells.scratch()
        self._cell_start = cells.start[:: cells.rounds].copy()
        self._naps = np.zeros(cells.problem.num_people, np.int8)
        none, no_sets = np.zeros(len(cells)), np.zeros(0, np.int64)
        sets = no_sets, no_sets, no_sets, np.zeros(0, np.bool_)
        tied = none[:0], none[:0], LinkRows.none()
        rows = Rows(filled.copy(), none, none, none, self.unused, *sets, *tied)
        self.shift(own_gate(0), rows, slice(0, cells.problem.num_people), from_nothing=True)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.unused, twin._flow, twin._naps = (
            self.unused.copy(),
            self._flow.copy(),
            self._naps.copy(),
        )
        twin._worth = np.empty_like(self._worth)
        return twin

    def shift(self, gate: Gate, rows: Rows, people: slice, from_nothing: bool = False) -> int:
        """Move flow towards the timetables whose cells are dearest. Returns the states visited."""
        scratch = np.empty_like(self._scratch)
        paths = np.empty((2, scratch.shape[1]), np.int64)
        return _shift_flows(
            gate,
            self._cells.network,
            self._cell_start,
            people.start,
            people.stop,
            rows,
            self._flow,
            self._naps,
            self._worth,
            scratch,
            paths,
            from_nothing,
        )


@inline
def _longest_paths(network: Network, person: int, worth: Floats, longest: Floats) -> float:
    """Fill in the most that each state can still bring."""
    first, cap = network.turn_start[person], network.cap[person]
    turns = network.turn_start[person + 1] - first
    for slot in range(cap + 1):
        longest[turns, slot] = 0.0
    for turn in range(turns - 1, -1, -1):
        cell, longest[turn, cap] = network.first_cell[first + turn], 0.0
        for slot in range(min(turn + 1, cap)):
            taken = worth[cell + slot] + longest[turn + 1, slot + 1]
            longest[turn, slot] = max(taken, longest[turn + 1, slot])
    return float(longest[0, 0])


@inline
def _shortest_used_paths(
    network: Network, person: int, worth: Floats, flow: Floats, shortest: Floats
) -> float:
    """The same for the least, along arcs that have flow."""
    first, cap = network.turn_start[person], network.cap[person]
    turns = network.turn_start[person + 1] - first
    for slot in range(cap + 1):
        shortest[turns, slot] = 0.0
    for turn in range(turns - 1, -1, -1):
        cell, shortest[turn, cap] = network.first_cell[first + turn], 0.0
        state = network.state_start[person] + turn * cap
        for slot in range(min(turn + 1, cap)):
            waited = shortest[turn + 1, slot] if flow[state + slot, _WAIT] > _NO_FLOW else np.inf
            taken = worth[cell + slot] + shortest[turn + 1, slot + 1]
            has_flow = flow[state + slot, _TAKE] > _NO_FLOW
            shortest[turn, slot] = min(taken, waited) if has_flow else waited
    return float(shortest[0, 0])


@inline
def _bit(is_set: Any, place: int) -> np.uint64:
    return np.uint64(is_set) << np.uint64(place & MOST_CELLS - 1)


@inline
def _earning(links: Links, link: int, entered: Any, left: Any) -> int:
    """How the flow that counts for a link changes, from the path `left` to the one `entered`."""
    return int(entered & links.earns[link] != 0) - int(left & links.earns[link] != 0)


@lean_kernel
def _dearest_timetables(network: Network, price: Floats, longest: Floats, cost: Floats) -> None:
    for person in range(len(cost)):
        cost[person] = _longest_paths(network, person, price, longest)


@lean_kernel
def _shift_flows(
    gate: Gate,
    network: Network,
    cell_start: Ints,
    first_person: int,
    end: int,
    rows: Rows,
    flow: Floats,
    naps: Ints,
    worth: Floats,
    scratch: Floats,
    paths: Ints,
    from_nothing: bool,
) -> int:
    """A pairwise Frank-Wolfe step per person, from their worst timetable in use to their best."""
    if not enter(gate, rows.tied_price):
        return TOO_SOON
    longest, shortest, visited = scratch[0], scratch[1], 0
    unused, links, linked = rows.least_empty, rows.links.links, rows.links.start
    for person in range(first_person, end):
        if naps[person]:
            naps[person] -= 1
            continue
        first, cap = network.turn_start[person], network.cap[person]
        turns, state = network.turn_start[person + 1] - first, network.state_start[person]
        visited += 4 + turns * cap
        for cell in range(cell_start[person], cell_start[person + 1]):
            worth[cell] = settle_empty(rows, cell)
        own = rows.links.of_person[linked[person] : linked[person + 1]] if len(linked) else linked
        for link in own:
            for place in range((links.key[link] & MOST_CELLS - 1) + 1):
                earned = has_cell(links.earns[link], place) * max(links.price[link], 0.0)
                worth[cell_start[person] + place] += earned
        rise = _longest_paths(network, person, worth, longest)
        if not from_nothing:
            rise -= _shortest_used_paths(network, person, worth, flow, shortest)
            if not rise > 1e-9 * longest[0, 0]:
                naps[person] = 1 + (person + visited) % 3
                continue
        # Each path as its arc per turn, `2 * slot + kind`; and the step that pays and fits.
        to, away, room, curvature = 0, cap if from_nothing else 0, 1.0, 1e-300
        entered = left = np.uint64(0)  # each path's cells, as bits, for a person with links
        for turn in range(turns):
            cell = network.first_cell[first + turn]
            takes = to < cap and (
                worth[cell + to] + longest[turn + 1, to + 1] >= longest[turn + 1, to]
            )
            took = away < cap and (
                flow[state + turn * cap + away, _TAKE] > _NO_FLOW
                and worth[cell + away] + shortest[turn + 1, away + 1] <= shortest[turn, away]
            )
            paths[0, turn], paths[1, turn] = 2 * to + takes, 2 * away + took
            if paths[0, turn] != paths[1, turn]:
                if away < cap:
                    room = min(room, flow[state + turn * cap + away, int(took)])
                curvature += curvature_of(rows, cell + to) if takes else 0.0
                curvature += curvature_of(rows, cell + away) if took else 0.0
            entered |= _bit(takes, cell + to - cell_start[person])
            left |= _bit(took, cell + away - cell_start[person])
            to, away = to + takes, away + took
        for link in own:
            curvature += abs(_earning(links, link, entered, left)) * rows.links.penalty[link]
        step = 1.0 if from_nothing else min(rise / curvature, room)
        for link in own:
            earned = step * _earning(links, link, entered, left)
            links.price[link] -= earned * rows.links.penalty[link]
        for path in range(2):
            for turn in range(turns):
                slot, kind = paths[path, turn] >> 1, paths[path, turn] & 1
                if slot < cap:
                    flow[state + turn * cap + slot, kind] += step
                    unused[network.first_cell[first + turn] + slot] -= step * kind
            step = -step
        if len(rows.set_of):  # or all the people of an odd set would answer the same old price
            for cell in range(cell_start[person], cell_start[person + 1]):
                if not rows.is_in_no_set[cell]:
                    settle_empty(rows, cell)
    leave(gate, rows.tied_price)
    return visited
