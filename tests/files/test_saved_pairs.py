import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from introplan._files.saved_pairs import PairIndex


def pairs(lowest):
    return st.lists(st.tuples(st.integers(lowest, 5), st.integers(lowest, 5)), max_size=12)


def as_ends(listed):
    return np.array(listed, np.int32).reshape(-1, 2)


@pytest.mark.parametrize("people", [6, 2**31 - 1])
@given(pairs(0), pairs(-1))
def test_it_finds_what_a_list_finds(people, listed, wanted):
    index, sets = PairIndex(as_ends(listed), people), [frozenset(pair) for pair in listed]
    assert index.has_repeats == (len(set(sets)) < len(sets))
    assert index.rows(as_ends(wanted)).tolist() == [
        sets.index(pair) if pair in sets else -1 for pair in map(frozenset, wanted)
    ]
