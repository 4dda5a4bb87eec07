"""Recompute the bound that a certificate's prices prove. docs/certificates.md has the formula."""

from dataclasses import dataclass

import numpy as np

from introplan._files.saved_file import PriceLists, SavedCertificate, SavedOrder, SavedRoundPrices
from introplan._files.saved_json import Checkpoint, Column
from introplan._verify.arrays import owners, starts_of
from introplan._verify.links import LinkedPairs, link_faults
from introplan._verify.people import People
from introplan._verify.surplus import PricedSlots
from introplan._verify.timetables import dearest_timetables

# The share of the bound that may be lost by taking nearly straight prices as straight. It is a
# hundredth of the rounding error that any figure is allowed.
_STRAIGHTENING = 1e-11


@dataclass(frozen=True, eq=False)
class Remainder:
    """What a certificate is about: the pairs that are not pinned, once the pinned have gone."""

    people: People
    ends: Column
    gain: Column
    budget: int
    max_rounds: int
    pinned_value: float

    @classmethod
    def of(cls, saved: SavedOrder, people: People, rounds: Column, chances: Column) -> "Remainder":
        """Given the rounds and the chances of the pinned pairs."""
        pinned, ends, gain = saved.pinned, saved.ends, saved.weight * saved.accept
        if len(pinned):
            people = people.after(ends[pinned], rounds.astype(np.int64), saved.max_rounds)
            ends, gain = np.delete(ends, pinned, axis=0), np.delete(gain, pinned)
        budget = min(max(saved.budget - len(pinned), 0), len(gain))
        value = float((saved.weight[pinned] * chances).sum())
        return cls(people, ends, gain, budget, saved.max_rounds, value)


def certificate_faults(claims: SavedCertificate, rest: Remainder) -> list[str]:
    """What would make the formula prove nothing."""
    faults = _list_faults(claims.slots, rest.people.degree)
    if by_round := claims.by_round:
        cells = rest.people.slots_in_rounds(by_round.people, by_round.rounds).ravel()
        faults += _list_faults(by_round.cells, cells) + _round_faults(by_round, rest)
        faults += link_faults(by_round, rest.ends)
    if min(claims.budget_price, claims.closed) < 0:
        faults.append("A price is negative.")
    if claims.closed > 0 and claims.closed_by not in ("HiGHS", "enumeration"):
        faults.append("Part of the bound rests on a search that the file does not name.")
    return list(dict.fromkeys(faults))


def _list_faults(lists: PriceLists, length: Column) -> list[str]:
    members = starts_of(length)[lists.set_lists] + lists.set_slots
    members += owners(lists.set_sizes) * length.sum()
    checks = {
        "A price is negative.": (lists.prices < 0).any() or (lists.set_prices < 0).any(),
        "A person has more prices than slots.": (lists.priced > length).any(),
        "An odd set has an even number of members.": (lists.set_sizes % 2 == 0).any(),
        "An odd set holds a slot that does not exist.": (
            lists.set_slots >= length[lists.set_lists]
        ).any(),
        "An odd set holds a slot twice.": (np.diff(np.sort(members)) == 0).any(),
    }
    return [fault for fault, found in checks.items() if found]


def _round_faults(by_round: SavedRoundPrices, rest: Remainder) -> list[str]:
    inside, people = _places(by_round, rest) >= 0, rest.people
    # Once the pins' rounds are over, a plan has no empty round.
    waited = (people.turns_gone // people.per_round)[by_round.people].max()
    needed = min(rest.max_rounds, waited + np.count_nonzero(inside[:, 0]))
    checks = {
        "Only one person of a pair has prices by round.": (inside[:, 0] != inside[:, 1]).any(),
        "The prices by round leave out rounds that a plan may use.": by_round.rounds < needed,
    }
    return [fault for fault, found in checks.items() if found]


def _places(by_round: SavedRoundPrices, rest: Remainder) -> Column:
    """Where each pair's two people stand among those with prices by round, or -1."""
    place = np.full(len(rest.people.degree), -1)
    place[by_round.people] = np.arange(len(by_round.people))
    return place[rest.ends]


def price_bound(claims: SavedCertificate, rest: Remainder, checkpoint: Checkpoint) -> float:
    """For a certificate without faults. The pinned pairs are not part of it."""
    people, by_round = rest.people, claims.by_round
    charges = claims.slots.prices.sum() + _set_charges(claims.slots)
    charges += claims.budget_price * rest.budget
    if by_round:
        charges += dearest_timetables(by_round, people, checkpoint).sum()
        charges += _set_charges(by_round.cells)
    tolerance = _STRAIGHTENING * charges / (2 * len(rest.gain) + 1)

    # Before the budget's price, which is the same for any slots.
    best = np.full(len(rest.gain), claims.budget_price)
    plain = np.ones(len(best), np.bool_)
    if by_round:
        places, rounds = _places(by_round, rest), by_round.rounds
        plain = places[:, 0] < 0
        first = people.start[by_round.people].repeat(rounds)
        length = people.slots_in_rounds(by_round.people, rounds).ravel()
        cells = PricedSlots(by_round.cells, people.stay, first, length, tolerance, checkpoint)
        links = LinkedPairs(by_round, people, rest.ends)
        linked, unlinked = links.pairs, ~plain
        unlinked[linked] = False
        places[linked[links.flipped]] = places[linked[links.flipped], ::-1]
        (u, v), gain = rounds * places[unlinked].T, rest.gain[unlinked]
        for number in range(rounds):
            best[unlinked] = cells.surplus(u + number, v + number, gain, best[unlinked])
        (u, v), gain = rounds * places[linked].T, rest.gain[linked]
        for number in range(rounds if len(linked) else 0):
            own = links.charges(number)
            best[linked] = cells.among_all(u + number, v + number, gain, best[linked], own)
    if plain.any():
        slots = PricedSlots(
            claims.slots, people.stay, people.start, people.degree, tolerance, checkpoint
        )
        u, v = rest.ends[plain].T
        best[plain] = slots.surplus(u, v, rest.gain[plain], best[plain])
    return float(charges + (best - claims.budget_price).sum())


def _set_charges(lists: PriceLists) -> float:
    return float((lists.set_prices * (lists.set_sizes // 2)).sum())
