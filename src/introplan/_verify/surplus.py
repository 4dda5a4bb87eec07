"""A pair's surplus: the most that it is worth, in any two slots, beyond what it is charged.

Trying every two slots would take hours on a dense market. So for each corner of one person's
prices the best slot of the other is looked up, and all are tried only where cuts matter.
"""

import numpy as np

from introplan._files.saved_file import PriceLists
from introplan._files.saved_json import Checkpoint, Column
from introplan._verify.arrays import owners, places_within, spread, starts_of
from introplan._verify.envelopes import Envelopes
from introplan._verify.links import LinkCharges


class PricedSlots:
    """The slots that can give a pair its surplus, list by list.

    Of those after a list's last price and last odd set, the first is the best. A link never
    charges a later slot less, so it does not change that.
    """

    def __init__(
        self,
        lists: PriceLists,
        stay: Column,
        first_slot: Column,
        length: Column,
        tolerance: float,
        checkpoint: Checkpoint,
    ) -> None:
        """List i is for the slots with the chances `stay[first_slot[i]:][:length[i]]`."""
        charged = lists.priced.copy()
        np.maximum.at(charged, lists.set_lists, lists.set_slots + 1)
        # An empty list gets one slot with a stay of 0.
        self._count = np.maximum(np.minimum(charged + 1, length), 1)
        self._start = starts_of(self._count)
        owner, slot = owners(self._count), places_within(self._count)
        self._stay, self._price = np.zeros((2, len(slot)))
        exists = length[owner] > 0
        self._stay[exists] = stay[(first_slot[owner] + slot)[exists]]
        self._price[slot < lists.priced[owner]] = lists.prices
        self._envelopes = Envelopes(owner, self._stay, self._price, tolerance, checkpoint)
        self._sets = _OddSets(lists, self._start[lists.set_lists] + lists.set_slots, len(slot))
        self._checkpoint = checkpoint

    def surplus(self, u: Column, v: Column, gain: Column, floor: Column) -> Column:
        """For pairs between the lists `u` and `v`, the best net value, or `floor` if higher."""
        envelopes = self._envelopes
        u, v = np.where(envelopes.count[u] <= envelopes.count[v], (u, v), (v, u))
        by_v = np.argsort(v)  # neighbouring look-ups are faster
        u, v, gain, best = u[by_v], v[by_v], gain[by_v], floor[by_v]
        before_sets = best.copy()
        for pair, corner in spread(envelopes.start[u], envelopes.count[u]):
            self._checkpoint()
            a = envelopes.corners[corner]
            b = envelopes.best(v[pair], gain[pair] * self._stay[a])
            net = self._net(gain[pair], a, b)
            np.maximum.at(before_sets, pair, net)
            self._raise(best, pair, a, b, net)
        # Where odd sets charged the best two slots, any other two may now be better.
        unsure = np.flatnonzero(before_sets > best)
        best[unsure] = self.among_all(u[unsure], v[unsure], gain[unsure], best[unsure])
        surplus = np.empty(len(best))
        surplus[by_v] = best
        return surplus

    def among_all(
        self, u: Column, v: Column, gain: Column, best: Column, links: LinkCharges | None = None
    ) -> Column:
        """Like `surplus`, but it tries every slot of `u`, and the pairs also pay their `links`."""

        def for_links(pair: Column, end: int, slot: Column) -> Column | float:
            return links.at(pair, end, slot - self._start[(u, v)[end][pair]]) if links else 0.0

        for pair, a in spread(self._start[u], self._count[u]):
            b = self._envelopes.best(v[pair], gain[pair] * self._stay[a])
            net = self._net(gain[pair], a, b) - for_links(pair, 0, a)
            self._raise(best, pair, a, b, net - for_links(pair, 1, b))
            unsure = net > best[pair]
            pair, a = pair[unsure], a[unsure]
            self._checkpoint()
            for row, b in spread(self._start[v[pair]], self._count[v[pair]]):
                self._checkpoint()
                own = pair[row]
                net = self._net(gain[own], a[row], b) - for_links(own, 0, a[row])
                self._raise(best, own, a[row], b, net - for_links(own, 1, b))
        return best

    def _net(self, gain: Column, a: Column, b: Column) -> Column:
        """Before cuts."""
        net: Column = gain * self._stay[a] * self._stay[b] - self._price[a] - self._price[b]
        return net

    def _raise(self, best: Column, pair: Column, a: Column, b: Column, net: Column) -> None:
        rows = np.flatnonzero(net > best[pair])
        np.maximum.at(best, pair[rows], net[rows] - self._sets.price(a[rows], b[rows]))


class _OddSets:
    def __init__(self, lists: PriceLists, members: Column, num_slots: int) -> None:
        self._prices = lists.set_prices
        self._keys = np.sort(members * len(self._prices) + owners(lists.set_sizes))  # by slot
        self._count = np.bincount(members, minlength=num_slots)
        self._start = starts_of(self._count)

    def price(self, a: Column, b: Column) -> Column:
        """For each two slots, the sum of the prices of the sets that hold both."""
        total = np.zeros(len(a))
        if not len(self._prices):
            return total
        a, b = np.where(self._count[a] <= self._count[b], (a, b), (b, a))
        for row, member in spread(self._start[a], self._count[a]):
            sets = self._keys[member] % len(self._prices)
            wanted = b[row] * len(self._prices) + sets
            both = self._keys.take(np.searchsorted(self._keys, wanted), mode="clip") == wanted
            np.add.at(total, row[both], self._prices[sets[both]])
        return total
