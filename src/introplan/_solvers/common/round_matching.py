"""A maximum matching per round: a baseline, and a start for the engine.

Where gains are equal, a round is a matching of the most pairs. Where they differ, it is one of the
highest gain * stay * stay.
"""

from dataclasses import dataclass

import numpy as np

from introplan._model.problem import Problem
from introplan._solvers.common.components import component_roots, twin_roots
from introplan._solvers.common.run import Run
from introplan._support.arrays import Flags, Floats, Ints, group_order, offsets, positions
from introplan._support.errors import LimitError
from introplan._support.option_names import option

# rustworkx holds the GIL, so neither a deadline nor Ctrl-C can end one of its matchings.
# These limits on a component keep a matching to about a second, or a few with weights.
MAX_PEOPLE = 2_500
MAX_PEOPLE_TIMES_PAIRS = 150_000_000
_MOST_CELLS = 1_000_000  # for SciPy's dense solver, which then takes a fraction of a second
_MOST_EDGES = 5_000_000  # when people with several turns are split into one copy per slot
_NO_CHANCE = 1e-15  # that both people are there: such pairs are not worth a matching
_NEGLIGIBLE = 1e-12  # of the highest gain
_PER_MATCHING, _PER_PAIR, _PER_EDGE, _PER_EDGE_AND_PERSON = 3e-4, 1.5e-7, 1e-6, 2e-9  # work
_BATCH = 200  # people; small components share a call


@dataclass(eq=False)
class _Batch:
    """Components of one kind."""

    pairs: Ints  # those still to be sent
    by_worth: bool
    two_sided: bool
    large: bool  # one component that is past the limits


def check_size(problem: Problem) -> None:
    _batches(problem)


def least_work(problem: Problem) -> float:
    """A floor for `RoundMatching.expected_work` that takes little time to find."""
    return (_PER_MATCHING + _PER_PAIR * problem.num_pairs) * _useful_rounds(problem)


def _useful_rounds(problem: Problem) -> float:
    """About how many times over the matchings go through all the pairs."""
    useful = np.count_nonzero(problem.stay > _NEGLIGIBLE**0.5) / problem.num_people
    return float(min(max(useful, 4), problem.rounds or np.inf))


def _batches(problem: Problem) -> tuple[list[_Batch], Flags]:
    """Also each person's side, where they have one. Refuses what no solver here can take."""
    count = problem.num_people
    own, twins = twin_roots(problem)
    root = np.minimum(own, twins) // 2
    of_pair = root[problem.ends[:, 0]]
    people, pairs = np.bincount(root, minlength=count), np.bincount(of_pair, minlength=count)
    large = (people > MAX_PEOPLE) | (people * pairs > MAX_PEOPLE_TIMES_PAIRS)
    one_gain, two_sided = np.zeros(count), own != twins
    one_gain[of_pair] = problem.gain
    by_worth = np.bincount(of_pair, problem.gain != one_gain[of_pair], count) > 0
    if problem.per_round is not None:
        by_worth |= two_sided  # one largest matching after another would not fill the most places
    if len(refused := np.flatnonzero(large & by_worth & ~two_sided)):
        raise LimitError(
            "Where pairs differ in weight or accept and people are not on two sides, "
            f"{option('method', 'matching')} has a limit of {MAX_PEOPLE:,} people, and of "
            f"{MAX_PEOPLE_TIMES_PAIRS:,} for people times pairs, in one connected group. This "
            f"market has a group of {people[refused[0]]:,} people and {pairs[refused[0]]:,} pairs. "
            f"Use {option('method', 'auto')}."
        )
    kind = large + 2 * by_worth + 4 * (by_worth & two_sided)
    batch = (8 * (offsets(people)[:-1] // _BATCH) + kind)[of_pair]
    by_batch = group_order(batch)
    batches = []
    for part in np.split(by_batch, np.flatnonzero(np.diff(batch[by_batch])) + 1):
        for at in of_pair[part[:1]].tolist():
            batches.append(_Batch(part, by_worth[at], by_worth[at] & two_sided[at], large[at]))
    return batches, own > twins


class RoundMatching:
    def __init__(self, run: Run, among: Flags | None = None) -> None:
        """`among` flags the only pairs that may be matched."""
        self._run, self._problem = run, run.problem
        self._batches, self._side = _batches(run.problem)
        self._most_cells = _MOST_CELLS
        if among is not None:
            self._most_cells = 0  # on a thinned market the sparse solver is five times as fast
            for batch in self._batches:
                batch.pairs = batch.pairs[among[batch.pairs]]
        self._slot = np.zeros(run.problem.num_people, np.int64)  # each person's next
        self.sent = np.zeros(run.problem.num_pairs, np.bool_)
        self.order: list[Ints] = []
        self.number = 0

    def expected_work(self) -> float:
        """For `match(until_negligible=True)`, in the units of `work`."""
        work, ends = 0.0, self._problem.ends
        for batch in self._batches:
            pairs = len(batch.pairs)
            work += _PER_MATCHING + _PER_PAIR * pairs
            if not (batch.two_sided or batch.large):  # rustworkx
                people = np.count_nonzero(np.bincount(ends[batch.pairs].ravel()))
                work += pairs * (
                    _PER_EDGE + _PER_EDGE_AND_PERSON * people * (1 + 3 * batch.by_worth)
                )
        return work * _useful_rounds(self._problem)

    def match(self, until_negligible: bool = False) -> bool:
        """Whether it came to the end in time."""
        problem = self._problem
        per_round, turns_gone = problem.turns()
        budget = problem.num_pairs if problem.budget is None else problem.budget
        while self._batches and self.number != problem.rounds and budget > 0:
            self.number += 1
            turns = np.clip(self.number * per_round - turns_gone, 0, per_round)
            turns = np.minimum(turns, problem.cap - self._slot)
            waiting = self._batches
            while waiting:  # somebody with several turns may take several matchings
                found = [self._matching(batch, turns) for batch in waiting]
                done = [pairs for pairs in found if pairs is not None]
                budget -= self._send(done, turns)
                if len(done) < len(found):
                    return False
                again = problem.per_round is not None
                waiting = [
                    b for b, pairs in zip(waiting, done, strict=True) if again and len(pairs)
                ]
            self._batches = [batch for batch in self._batches if self._pruned(batch)]
            if until_negligible and self._best_left() < _NEGLIGIBLE * problem.highest_gain:
                break
        return True

    def _best_left(self) -> float:
        return max((float(self._worth(batch.pairs).max()) for batch in self._batches), default=0.0)

    def _send(self, found: list[Ints], turns: Ints) -> int:
        pairs = np.concatenate([np.zeros(0, np.int64), *found])
        # The best first: that fills a person's slots in their order, and the budget may end here.
        self.order.append(pairs[np.argsort(-self._worth(pairs), kind="stable")])
        self.sent[pairs] = True
        np.add.at(self._slot, self._problem.ends[pairs], 1)
        np.subtract.at(turns, self._problem.ends[pairs], 1)
        return len(pairs)

    def _pruned(self, batch: _Batch) -> bool:
        """Drop the pairs that no later round can use. Returns whether any are left."""
        problem, pairs = self._problem, batch.pairs[~self.sent[batch.pairs]]
        first, second = problem.ends[pairs].T
        pairs = pairs[
            (self._slot[first] < problem.cap[first]) & (self._slot[second] < problem.cap[second])
        ]
        if batch.by_worth:
            pairs = pairs[self._worth(pairs) > _NO_CHANCE * problem.gain[pairs]]
        batch.pairs = pairs
        return len(pairs) > 0

    def _worth(self, pairs: Ints) -> Floats:
        first, second = self._problem.ends[pairs].T
        return self._problem.gain[pairs] * self._stay(first) * self._stay(second)

    def _stay(self, people: Ints, later: Ints | int = 0) -> Floats:
        stay: Floats = self._problem.stay[self._problem.start[people] + self._slot[people] + later]
        return stay

    def _matching(self, batch: _Batch, turns: Ints) -> Ints | None:
        """None if time ran out."""
        if self._run.expired():
            return None
        first, second = self._problem.ends[batch.pairs].T
        free = (turns[first] > 0) & (turns[second] > 0)
        pairs: Ints = batch.pairs[free & ~self.sent[batch.pairs]]
        if not len(pairs):
            return pairs
        ends = self._problem.ends[pairs]
        if batch.two_sided:
            matched = self._assignment(pairs, ends, turns)
        elif batch.large:
            from introplan._solvers.common.blossom import largest_matching

            matched = largest_matching(self._run, *_renumbered(ends))
        else:
            matched = _general_matching(ends, self._worth(pairs) if batch.by_worth else None)
        return None if matched is None else pairs[matched]

    def _assignment(self, pairs: Ints, ends: Ints, turns: Ints) -> Ints | None:
        """People of the side with more turns get a copy for each, so that one matching fills all.

        This is the best round if the other side has one turn each.
        """
        many, single = np.where(self._side[ends[:, 0]], ends.T, ends.T[::-1])
        if np.any(turns[many] > 1) or np.any(turns[single] > 1):
            roots = component_roots(self._problem.num_people, ends)[many]
            fewer = np.bincount(roots, turns[many] - turns[single])[roots] < 0
            many, single = np.where(fewer, [single, many], [many, single])
        copies = turns[many]
        if copies.sum() > _MOST_EDGES:
            copies = np.minimum(copies, max(_MOST_EDGES // len(pairs), 1))
        edge, copy = np.repeat(np.arange(len(pairs)), copies), positions(copies)
        many, single = many[edge], single[edge]
        worth = self._problem.gain[pairs[edge]] * self._stay(many, copy) * self._stay(single)
        (row, rows), (column, columns) = sorted(
            (_renumbered(self._problem.start[many] + copy), _renumbered(single)),
            key=lambda side: side[1],
        )
        if rows * columns > self._most_cells:
            from introplan._solvers.common.assignment import heaviest_assignment

            matched = heaviest_assignment(self._run, row, column, worth)
            return None if matched is None else edge.take(matched)
        from scipy.optimize import linear_sum_assignment

        grid, edge_at = np.zeros((rows, columns)), np.full((rows, columns), -1)
        grid[row, column], edge_at[row, column] = worth, edge
        chosen = linear_sum_assignment(grid, maximize=True)
        edges: Ints = edge_at[chosen][grid[chosen] > 0]
        return edges


def _renumbered(numbers: Ints) -> tuple[Ints, int]:
    """Each number's rank among the distinct ones, and how many those are."""
    if 20 * numbers.size < numbers.max():  # too few to be worth a table
        distinct, ranks = np.unique(numbers, return_inverse=True)
        return ranks.reshape(numbers.shape), len(distinct)
    rank = np.cumsum(np.bincount(numbers.ravel()) > 0)
    return rank[numbers] - 1, int(rank[-1])


def _general_matching(ends: Ints, worth: Floats | None) -> Ints:
    """The rows of `ends` in a heaviest matching or, with no worth given, a largest one."""
    import rustworkx

    ends, people = _renumbered(ends)
    weight = np.ones(len(ends))
    if worth is not None:  # rustworkx takes whole numbers
        weight = np.ceil(worth / (worth.max() or 1.0) * 2**52)
    graph: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
    graph.add_nodes_from(range(people))
    graph.add_edges_from(list(zip(*ends.T.tolist(), range(len(ends)), strict=True)))
    matching = rustworkx.max_weight_matching(
        graph, max_cardinality=worth is None, weight_fn=weight.astype(np.int64).tolist().__getitem__
    )
    return np.sort(np.array([graph.get_edge_data(a, b) for a, b in matching], np.int64))
