"""What pairs pay for their linking cuts. `timetables` adds what people pay for them."""

from dataclasses import dataclass

import numpy as np

from introplan._files.saved_file import SavedRoundPrices
from introplan._files.saved_json import MOST, Column
from introplan._files.saved_pairs import PairIndex
from introplan._verify.people import People

# A linked pair is tried in each of these slots, so without a limit a file could take days to check.
MOST_LINKED_SLOTS = 256


def link_faults(saved: SavedRoundPrices, ends: Column) -> list[str]:
    links, charged = saved.links, saved.cells.priced.copy()
    if not len(links.prices):
        return []
    np.maximum.at(charged, saved.cells.set_lists, saved.cells.set_slots + 1)
    charged = charged.reshape(len(saved.people), saved.rounds).max(axis=1)
    checks = {
        "A price is negative.": (links.prices < 0).any(),
        "A linking cut names a pair that is pinned, or is not in the market.": (
            _pairs_of(saved, ends) < 0
        ).any(),
        f"A person with a linking cut has prices beyond slot {MOST_LINKED_SLOTS}.": (
            charged[links.places] > MOST_LINKED_SLOTS
        ).any(),
    }
    return [fault for fault, found in checks.items() if found]


def _pairs_of(saved: SavedRoundPrices, ends: Column) -> Column:
    """Each link's row of `ends`, or -1."""
    if not len(saved.links.prices):
        return np.zeros(0, np.int64)
    named = np.column_stack([saved.people[saved.links.places], saved.links.partners])
    return PairIndex(ends, MOST).rows(named)


@dataclass(frozen=True, eq=False)
class LinkCharges:
    """In one round. A link is paid from some slot on, so a pair's charge rises with the slot."""

    keys: Column  # sorted: `(2 * pair + end) * MOST` + the first slot that pays
    totals: Column  # the price of that link, and of those before it at the same end

    def at(self, pair: Column, end: int, slot: Column) -> Column:
        own = 2 * pair + end
        last = np.searchsorted(self.keys, own * MOST + slot, side="right") - 1
        return np.where((last >= 0) & (self.keys[last] // MOST == own), self.totals[last], 0.0)


class LinkedPairs:
    """The rows `pairs` of `ends` have links. Those `flipped` swap ends, so end 0 has a link."""

    def __init__(self, saved: SavedRoundPrices, people: People, ends: Column) -> None:
        person = saved.people[saved.links.places]
        self.pairs, first, pair = np.unique(
            _pairs_of(saved, ends), return_index=True, return_inverse=True
        )
        self.flipped = ends[self.pairs, 0] != person[first]
        self._end = 2 * pair + (person != person[first][pair])
        self._links, self._per_round = saved.links, people.per_round[person]

    def charges(self, round_: int) -> LinkCharges:
        links = self._links
        first_slot = links.slots + np.maximum(round_ - links.rounds, 0) * self._per_round
        keys = self._end * MOST + np.minimum(first_slot, MOST - 1)
        by_key = np.argsort(keys)
        end, totals = self._end[by_key], links.prices[by_key]
        # Running sums by doubling. Differences of one long sum would lose the small prices.
        step = 1
        while (same := end[step:] == end[:-step]).any():
            totals[step:] += np.where(same, totals[:-step], 0.0)
            step *= 2
        return LinkCharges(keys[by_key], totals)
