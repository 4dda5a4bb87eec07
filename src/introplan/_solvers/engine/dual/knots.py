"""Choose the slots that get a row of their own: few where merging them loosens the bound little."""

from functools import partial

import numpy as np

from introplan._model.problem import Problem
from introplan._solvers.engine.slot_model.slots import Slots
from introplan._support.arrays import Flags, Floats, Ints, offsets, unsigned
from introplan._support.kernels import lean_kernel
from introplan._support.prefetch import prefetch
from introplan._support.threads import ALONE, Crew

_PAIRS_FOR_A_THREAD, _AHEAD = 20_000, 8
_FITS = 4  # tries at the tolerance per segment that gives the error asked for
_SAMPLE = 2_000  # people on whom it is tried, at least
_LIKELY_GAIN = 0.2  # of the person's highest
_TAIL_ERROR = 1e-3  # of the finest error; a deep tail adds no row, so it may as well be deep


def place_knots(
    problem: Problem, partner: Floats, error: float, finest: float, crew: Crew = ALONE
) -> Slots:
    """Knots that add about `error` to the bound, if each slot holds a partner of this worth.

    The tails add far less than `finest`.
    """
    # Each of a person's pairs gains at most top_gain * stay by sitting in the tail.
    faint = _TAIL_ERROR * finest / (2 * problem.num_pairs)
    chosen, count = np.empty(len(problem.stay), np.bool_), np.empty(problem.num_people, np.int64)
    people = crew.at_most(problem.num_pairs // _PAIRS_FOR_A_THREAD).spans(problem.num_people, 1)

    def mark(tolerance: float, every: int, own: slice) -> float:
        curves = problem.start[own.start :], problem.stay, problem.top_gain[own], partner, faint
        return _mark_knots(*curves, tolerance, every, chosen, count[own])

    tolerance, every = error / (2 * problem.num_people), problem.num_people // _SAMPLE | 1
    for _ in range(_FITS - 1):
        found = every * mark(tolerance, every, slice(0, None))
        if error / 2 <= found <= 1.2 * error or found == 0 or error == 0:
            break
        tolerance *= min(error / found, 10.0)
    crew.map(partial(mark, tolerance, 1), people)
    start = offsets(count)
    number, (stay, capacity) = np.empty(start[-1], np.int32), np.empty((2, start[-1]))

    def list_knots(own: slice) -> None:
        firsts = slice(own.start, own.stop + 1)
        _list_knots(
            problem.start[firsts], problem.stay, chosen, start[firsts], number, stay, capacity
        )

    crew.map(list_knots, people)
    return Slots(problem, start, number, stay, capacity)


def nearest_knots(slots: Slots, assignment: Ints, crew: Crew = ALONE) -> Ints:
    """For each pair's two slot numbers, the nearest knot or tail."""
    ends, at = slots.problem.ends, np.array(assignment, np.int32)
    spans = crew.spans(len(at), _PAIRS_FOR_A_THREAD)
    crew.map(lambda own: _to_nearest(slots.start, slots.number, ends[own], at[own]), spans)
    return at


@lean_kernel
def _to_nearest(start: Ints, number: Ints, ends: Ints, at: Ints) -> None:
    for pair in range(len(at)):
        for end in range(2):
            prefetch(number, start[unsigned(ends[min(pair + _AHEAD, len(at) - 1), end])])
            person, slot = unsigned(ends[pair, end]), at[pair, end]
            knot, count = start[person], start[person + unsigned(1)] - start[person]
            while count > 1:  # a binary search without branches
                half = count >> 1
                middle = number[unsigned(knot + half - 1)] + number[unsigned(knot + half)]
                knot, count = knot + half * (2 * slot > middle), count - half
            at[pair, end] = knot


@lean_kernel
def _mark_knots(
    start: Ints,
    stay: Floats,
    top_gain: Floats,
    partner: Floats,
    faint: float,
    tolerance: float,
    every: int,
    chosen: Flags,
    count: Ints,
) -> float:
    """Make each segment as long as its error allows. Returns the sum of the errors.

    The true prices are convex in the stay, with the partner's worth as their slope. A segment's
    error is the room between that curve and its chord, summed over the slots inside.
    """
    total = 0.0
    for person in range(0, len(count), every):
        left, end, top, error = start[person], start[person + 1], top_gain[person], 0.0
        tail = left
        while tail < end and top * stay[tail] > faint:
            tail += 1
        # Where every slot counts, the tail comes after them all and is worth nothing.
        last = min(tail, end - 1)
        count[person] = (last >= left) + (last > left) + (tail == end)
        if last >= left:
            chosen[left] = chosen[last] = True
        for slot in range(left + 1, last):
            drop = stay[left] - stay[slot + 1]
            # A poor plan may leave a slot with a worthless partner, where the best plan would not.
            first = max(partner[left], _LIKELY_GAIN * top * stay[left])
            after = max(partner[slot + 1], _LIKELY_GAIN * top * stay[slot + 1])
            # Partners that are alike today need not be at the optimum.
            bend = max(abs(first - after), max(first, partner[slot]) * drop / stay[left] / 2)
            longer = (slot - left) * drop * bend / 10
            chosen[slot] = longer > tolerance
            if longer > tolerance:
                left, total, longer = slot, total + error, 0.0
                count[person] += 1
            error = longer
        total += error
        for slot in range(last + 1, end):
            chosen[slot] = False
    return total


@lean_kernel
def _list_knots(
    slot_start: Ints,
    slot_stay: Floats,
    chosen: Flags,
    start: Ints,
    number: Ints,
    stay: Floats,
    capacity: Floats,
) -> None:
    for person in range(len(start) - 1):
        first, end = slot_start[person], slot_start[person + 1]
        slot = first
        for knot in range(start[person], start[person + 1]):
            left = slot - 1
            while slot < end and not chosen[slot]:
                slot += 1
            number[knot], capacity[knot] = slot - first, 1.0
            stay[knot] = slot_stay[slot] if slot < end else 0.0
            for between in range(left + 1, slot):
                drop = stay[knot - 1] - stay[knot]
                part = (stay[knot - 1] - slot_stay[between]) / drop if drop > 0 else 0.0
                capacity[knot - 1] += 1 - part
                capacity[knot] += part
            slot += 1
