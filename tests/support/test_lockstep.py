import time

import numba
import numpy as np
import pytest

from introplan._support.lockstep import TOO_SOON, Lockstep, enter, leave
from introplan._support.threads import Crew, Threads


@numba.njit(nogil=True)
def pass_on(gate, cells, amounts, stage):
    """Add 1 to a cell that another thread had in the last stage."""
    if not enter(gate, amounts):
        return TOO_SOON
    cell = (gate.member + stage) % len(cells)
    found = cells[cell]
    cells[cell] = found + 1
    amounts[0] += gate.member
    leave(gate, amounts)
    return found


@pytest.mark.parametrize("size", [1, 2, 5])
def test_each_stage_sees_all_of_the_last_one_even_if_a_thread_is_late(size):
    cells = np.zeros(size, np.int64)

    def work(gate):
        amounts, seen = np.zeros(1), []
        for stage in range(200):
            if stage % 50 == gate.member:
                time.sleep(0.01)
            seen.append(team.stage(pass_on, gate, cells, amounts, stage))
        return seen, amounts[0]

    with Threads(size) as pool:
        team = Lockstep(Crew(pool, size), 1)
        for member, (seen, amount) in enumerate(team.run(work)):
            assert seen == list(range(200))
            assert amount == pytest.approx(199 * (size - 1) / 2 + member)


@pytest.mark.parametrize("failing", range(3))
def test_an_error_in_one_thread_ends_all_and_is_the_one_raised(failing):
    cells = np.zeros(3, np.int64)

    def work(gate):
        for stage in range(20):
            if gate.member == failing and stage == 5:
                raise ZeroDivisionError
            team.stage(pass_on, gate, cells, np.zeros(1), stage)

    with Threads(2) as pool, pytest.raises(ZeroDivisionError):  # noqa: PT012
        team = Lockstep(Crew(pool, 3), 1)
        team.run(work)
    assert cells.max() <= 6
