"""Damped best response: each person in turn ranks their pairs by what the partners are worth."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from introplan._model.problem import Problem
from introplan._support.arrays import Floats, Ints, plain, unsigned
from introplan._support.kernels import inline, lean_kernel
from introplan._support.prefetch import prefetch
from introplan._support.threads import Crew

Beliefs = NDArray[np.floating]

_SLICE = 1_000_000  # halves per kernel call
_HALVES_FOR_A_THREAD = 20_000
_AHEAD = 32  # halves between a prefetch and its use
# Of a person's first stay. Later slots are not put in order: in the passes, and in the last one.
_FAINT, _FAINT_AT_LAST = 0.02, 1e-6
_LEAST = 1e-12  # of a belief and a gain, to keep subnormal numbers out
_SHELL_GAPS = (1, 4, 10, 23, 57, 132, 301, 701, 1750, 4375, 10_937, 27_343, 68_359, 170_898)


class _Halves(NamedTuple):
    """Each person's halves lie together, in the order of their first ranking."""

    gain: Beliefs
    # The stay that the half is believed to get. Then the same as it was before this pass, which is
    # what other threads read.
    belief: Beliefs
    twin: Ints  # where the belief of the pair's other half is
    ranked: Ints  # per slot, the half in it


def best_response(
    problem: Problem,
    ranking: Ints,
    belief: Beliefs,
    steps: Sequence[float],
    crew: Crew,
    expired: Callable[[], bool],
) -> Ints:
    """Slot numbers for every pair, from the stay that each of its people is believed to give it.

    In each pass the beliefs move that step of the way to the people's own rankings. The closer
    the slot numbers in `ranking` are to the result, the less there is to sort.
    """
    count, start = len(problem.stay), problem.start
    crew = crew.at_most(count // _HALVES_FOR_A_THREAD)
    # The crew take the first half of the people, and then the second. So on two sides, which are
    # mostly numbered one after the other, nearly everybody answers the latest beliefs.
    size, parts = crew.size, np.arange(2 * crew.size)
    firsts = [*np.searchsorted(start, parts * count // len(parts)).tolist(), problem.num_people]
    owner = np.repeat((parts % size * 2 + parts // size).astype(np.int16), np.diff(firsts))
    halves = _Halves(
        gain=np.empty(count, np.float32),
        belief=np.empty(count * min(crew.size, 2), np.float32),
        twin=np.empty(count, np.uint32),
        ranked=np.arange(count, dtype=np.uint32),
    )
    ranking, belief = np.array(ranking, np.int32), plain(belief, np.float32)
    scale, pairs = 1 / (problem.highest_gain or 1.0), crew.spans(problem.num_pairs, 1)

    def lay_out(own: slice) -> None:
        arrays = problem.ends[own], problem.gain[own], ranking[own], belief[own]
        _lay_out(*arrays, scale, start, owner, halves)

    def respond(task: tuple[int, int, float, float]) -> None:
        first, end, step, faint = task
        key = np.empty(problem.degree.max(), np.float32)
        cuts = np.searchsorted(start, np.arange(start[first], start[end], _SLICE)[1:])
        for begin, stop in pairwise([first, *cuts, end]):
            if step == 1.0 or not expired():  # the last pass turns the beliefs into a ranking
                _respond(start[begin : stop + 1], problem.stay, halves, step, faint, key)

    crew.map(lay_out, pairs)
    for step, faint in [*((step, _FAINT) for step in steps), (1.0, _FAINT_AT_LAST)]:
        if crew.size > 1:
            halves.belief[count:] = halves.belief[:count]
        tasks = [(first, end, step, faint) for first, end in pairwise(firsts)]
        for half in (tasks[:size], tasks[size:]):
            crew.map(respond, half)
    crew.map(lambda own: _read_off(problem.ends[own], start, halves.twin, ranking[own]), pairs)
    return ranking


@lean_kernel
def _lay_out(
    ends: Ints,
    gain: Floats,
    ranking: Ints,
    belief: Beliefs,
    scale: float,
    start: Ints,
    owner: Ints,
    halves: _Halves,
) -> None:
    for pair in range(len(gain)):
        u, v = np.uint32(ends[pair, 0]), np.uint32(ends[pair, 1])
        a, b = unsigned(start[u] + ranking[pair, 0]), unsigned(start[v] + ranking[pair, 1])
        apart = owner[u] ^ owner[v]  # its last bit is set if the two take turns
        elsewhere = unsigned(len(halves.twin) * ((apart != 0) & (apart & 1 == 0)))
        halves.gain[a] = halves.gain[b] = max(scale * gain[pair], _LEAST)
        halves.belief[a], halves.twin[a] = max(belief[pair, 0], _LEAST), b + elsewhere
        halves.belief[b], halves.twin[b] = max(belief[pair, 1], _LEAST), a + elsewhere


@inline
def _sort_first(key: Beliefs, ranked: Ints, first: int, count: int, sorted_: int) -> None:
    """Bring the `sorted_` highest keys to the front, in order, and their halves with them.

    Shell sort needs no memory, and is quick on the nearly sorted list of the last pass.
    """
    size = 0
    while size + 1 < len(_SHELL_GAPS) and 8 * _SHELL_GAPS[size + 1] < sorted_:
        size += 1
    for turn in range(size, -1, -1):
        gap = _SHELL_GAPS[turn]
        for rank in range(gap, sorted_ if turn else count):
            worth, half, place = key[unsigned(rank)], ranked[unsigned(first + rank)], rank
            if rank >= sorted_:
                place = sorted_ - 1
                if worth <= key[unsigned(place)]:
                    continue
                key[rank], ranked[first + rank] = key[place], ranked[first + place]
            while place >= gap and key[unsigned(place - gap)] < worth:
                key[unsigned(place)] = key[unsigned(place - gap)]
                ranked[unsigned(first + place)] = ranked[unsigned(first + place - gap)]
                place -= gap
            key[unsigned(place)], ranked[unsigned(first + place)] = worth, half


@lean_kernel
def _respond(
    start: Ints, stay: Floats, halves: _Halves, step: float, faint: float, key: Beliefs
) -> None:
    """In the last pass, each half's `twin` makes way for its slot number."""
    belief, twin, ranked, last = halves.belief, halves.twin, halves.ranked, start[-1] - 1
    for person in range(len(start) - 1):
        first, count, sorted_ = start[person], start[person + 1] - start[person], 1
        for rank in range(count):
            prefetch(belief, twin[unsigned(min(first + rank + _AHEAD, last))])
            half = ranked[unsigned(first + rank)]
            key[rank] = halves.gain[half] * belief[twin[half]]
        while sorted_ < count and stay[unsigned(first + sorted_)] > faint * stay[first]:
            sorted_ += 1
        _sort_first(key, ranked, first, count, sorted_)
        for rank in range(count):
            half, own = ranked[unsigned(first + rank)], stay[unsigned(first + rank)]
            belief[half] = (1 - step) * belief[half] + step * (own + _LEAST)
            if step == 1.0:
                twin[half] = rank


@lean_kernel
def _read_off(ends: Ints, start: Ints, slot_of: Ints, ranking: Ints) -> None:
    for pair in range(len(ends)):
        for end in range(2):
            half = start[np.uint32(ends[pair, end])] + ranking[pair, end]
            ranking[pair, end] = slot_of[unsigned(half)]
