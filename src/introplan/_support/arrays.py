"""Array types and the few array idioms that every layer uses."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

# For an index in a hot loop: a kernel checks every other one for counting from the end.
unsigned = cast(Callable[[Any], int], np.uint64)
signed = cast(Callable[[Any], int], np.int64)


def plain(array: NDArray[Any], dtype: type) -> NDArray[Any]:
    """In the one form that kernels are compiled for. It is copied only if it has another."""
    return np.require(array, dtype, ("C", "W"))


def offsets(counts: Ints) -> Ints:
    """Where each group starts when groups of these sizes lie end to end, then the total."""
    start = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=start[1:])
    return start


def positions(counts: Ints) -> Ints:
    """0, 1, ..., count - 1 for each count, end to end."""
    return ranges(np.zeros(len(counts), np.int64), counts)


def ranges(starts: Ints, counts: Ints) -> Ints:
    """start, start + 1, ..., start + count - 1 for each start and count, end to end."""
    first = offsets(counts)
    indices: Ints = np.repeat(starts.astype(np.int64) - first[:-1], counts)
    indices += np.arange(first[-1])
    return indices


def group_order(groups: Ints) -> Ints:
    """A stable argsort of integers in 0..2**31, several times faster than NumPy's."""
    if len(groups) and groups.max() < 1 << 8:
        return np.argsort(groups.astype(np.uint8), kind="stable")
    keys = groups.astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(groups))
    keys.sort()
    keys &= 0xFFFFFFFF
    return keys


def falling_order(amounts: Floats) -> Ints:
    """A stable argsort from the highest amount down, likewise. No amount may be negative."""
    # Such floats sort as their bits do. The last bits make room for each one's position.
    places = max(len(amounts) - 1, 1).bit_length()
    keys = ~np.ascontiguousarray(amounts + 0.0, np.float64).view(np.int64) >> places << places
    keys |= np.arange(len(amounts))
    keys.sort()
    keys &= (1 << places) - 1
    ordered = amounts[keys]
    if (ordered[1:] > ordered[:-1]).any():  # some differ only in those bits
        return keys[np.argsort(-ordered, kind="stable")]
    return keys
