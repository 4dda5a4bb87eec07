"""Work is counted from what the code does, never from the clock, so that a run can be repeated.

One unit is meant to take about a second on one core. Larger problems miss the processor's cache
more often, so each of their steps counts for more.
"""

import math

SORTING_PER_PAIR = 8e-8
OPENING_PER_PAIR = 1.5e-7
GUESS_PER_PAIR = 1.2e-7
SHORTLIST_PER_PAIR = 1e-7
ROUNDING_PER_PAIR = 2e-7
GUIDE_PER_PAIR = 1e-7
DIVE_OVERHEAD = 2e-3  # its many short calls from Python
FITTING_PER_PAIR = 1e-6
RANKING_PER_PAIR = 2e-7


def per_chain_step(pairs: int) -> float:
    return 1.5e-7 + 2.5e-7 * math.log2(1 + pairs / 50_000)


def per_column_visit(pairs: int) -> float:
    return 8e-9 * (1 + math.log2(1 + pairs / 500_000))


def per_timetable_step(people: int) -> float:
    return 4e-8 * (1 + math.log2(1 + people / 5_000))


SEPARATION_PER_COLUMN = 2e-7
LINKING_PER_PAIR = 1e-7


def renewal(pairs: int, core: int, rows: int) -> float:
    return 5e-9 * pairs + 4e-8 * core + 1e-8 * rows + 3e-4


def pricing(pairs: int, lists: int) -> float:
    return 2.5e-8 * pairs * lists


def sweep(
    passes: int, core: int, looks: float, rows: int, crossings: int, moves: int, states: int
) -> float:
    each = 6e-9 * core + 3e-8 * looks + 2e-9 * rows + 8e-9 * crossings + 4e-5
    return passes * each + 1e-8 * moves + 5e-9 * states
