"""Find the pairs that a plan names by their two people."""

import numpy as np

from introplan._files.saved_json import Column


class PairIndex:
    """Of `ends`, shape (pairs, 2), among so many people. A pair may be either way round."""

    def __init__(self, ends: Column, people: int) -> None:
        self._people = people
        self._keys, self._rows = self._sorted_keys(ends)

    @property
    def has_repeats(self) -> bool:
        return bool((self._keys[1:] == self._keys[:-1]).any())

    def rows(self, wanted: Column) -> Column:
        """The row of each of these pairs, or -1. An unknown person is -1 too."""
        keys, places = self._sorted_keys(wanted)  # in rising order, the search is much quicker
        rows = np.full(len(wanted), -1)
        if len(self._keys):
            at = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
            rows[places] = np.where(self._keys.take(at) == keys, self._rows.take(at), -1)
        return rows

    def _sorted_keys(self, ends: Column) -> tuple[Column, Column]:
        """A number for each pair of known people, in rising order; and the row of each."""
        a, b = ends.T
        keys = np.minimum(a, b).astype(np.int64) * self._people + np.maximum(a, b)
        rows = np.flatnonzero(keys >= 0)
        keys, bits = keys.take(rows), len(ends).bit_length()
        if (keys[1:] >= keys[:-1]).all():
            return keys, rows
        if self._people**2 << bits >= 2**63:
            rising = np.argsort(keys, kind="stable")
            return keys[rising], rows[rising]
        keys = np.sort(keys << bits | rows)  # several times as fast
        return keys >> bits, keys & (1 << bits) - 1
