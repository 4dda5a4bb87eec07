"""A market as the solvers see it, and the one function that scores an order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from introplan._model.curves import given_curves, staying_curves
from introplan._model.market import UNLIMITED, MarketData
from introplan._support.arrays import (
    Floats,
    Ints,
    falling_order,
    group_order,
    offsets,
    plain,
    positions,
    ranges,
)
from introplan._support.loops import loop, loops_are_compiled


@dataclass(frozen=True)
class Limits:
    """Limits on one person's introductions, on introductions in all, and on rounds."""

    max_per_person: int | None = None
    budget: int | None = None
    rounds: int | None = None
    per_round: int | Literal["places"] = 1  # introductions for one person in one round


@dataclass(frozen=True, eq=False)
class Problem:
    """Flat arrays with no labels. An order is an array of pair numbers."""

    ends: Ints  # shape (pairs, 2)
    gain: Floats  # weight * accept, per pair
    start: Ints  # a person has one slot per pair; slot k of person v is `start[v] + k`
    stay: Floats  # the staying curves, per slot; 0 from the person's cap on
    cap: Ints  # the most introductions that each person can get; at most their number of pairs
    budget: int | None = None
    rounds: int | None = None
    per_round: Ints | None = None  # per person, at least 1; None is 1 for all
    # A person's *turns* are their rounds end to end, `per_round` to a round. Pinned pairs have
    # used up, or waited through, this many of each person's turns. None is 0 for all.
    turns_gone: Ints | None = None

    @classmethod
    def of(cls, market: MarketData, limits: Limits | None = None) -> Self:
        limits = limits or Limits()
        degree = np.bincount(market.ends.ravel(), minlength=market.num_people)
        in_all = UNLIMITED if limits.max_per_person is None else limits.max_per_person
        cap = np.minimum(market.max_introductions, min(in_all, UNLIMITED)) - market.received
        cap = np.clip(cap, 0, degree)
        per_round = None
        if limits.per_round == "places":
            per_round = np.clip(market.capacity, 1, UNLIMITED).astype(np.int64)
        elif limits.per_round != 1:
            per_round = np.full(market.num_people, min(limits.per_round, UNLIMITED), np.int64)
        if limits.rounds is not None:
            turns = min(limits.rounds, UNLIMITED) * (1 if per_round is None else per_round)
            cap = np.minimum(cap, turns)
        if market.curve_of is None:
            stay = staying_curves(degree, market.leave, market.capacity, market.sent, cap)
        else:
            stay = given_curves(degree, market.curves, market.curve_of, market.sent, cap)
        binding = limits.budget is not None and limits.budget < market.num_pairs
        return cls(
            ends=np.array(market.ends, np.int32, order="C"),
            gain=market.weight * market.accept,
            start=offsets(degree),
            stay=stay,
            cap=cap.astype(np.int64),
            budget=limits.budget if binding else None,
            rounds=None if limits.rounds is None else min(limits.rounds, UNLIMITED),
            per_round=per_round,
        )

    @property
    def num_pairs(self) -> int:
        return len(self.ends)

    @property
    def num_people(self) -> int:
        return len(self.cap)

    @cached_property
    def degree(self) -> Ints:
        return np.diff(self.start)

    def turns(self) -> tuple[Ints, Ints]:
        """`per_round` and `turns_gone`, spelled out for each person."""
        count = self.num_people
        return (
            np.ones(count, np.int64) if self.per_round is None else self.per_round,
            np.zeros(count, np.int64) if self.turns_gone is None else self.turns_gone,
        )

    def turns_by_round(self) -> Ints:
        """Shape (people, rounds): how many introductions each person may get in each round."""
        assert self.rounds is not None
        per_round, gone = self.turns()
        by_then = np.maximum(per_round[:, None] * np.arange(self.rounds + 1) - gone[:, None], 0)
        turns: Ints = np.minimum(np.diff(by_then), self.cap[:, None])
        return turns

    @cached_property
    def has_equal_gains(self) -> bool:
        return bool((self.gain == self.gain[:1]).all())

    @cached_property
    def has_two_sides(self) -> bool:
        """Whether nobody is the first person of one pair and the second of another."""
        is_first = np.zeros(self.num_people, np.bool_)
        is_first[self.ends[:, 0]] = True
        return not is_first[self.ends[:, 1]].any()

    @cached_property
    def highest_gain(self) -> float:
        return float(self.gain.max(initial=0.0))

    @cached_property
    def top_gain(self) -> Floats:
        """Per person, the highest gain of their pairs."""
        top_gain = np.zeros(self.num_people)
        for people in self.ends.T:
            np.maximum.at(top_gain, people, self.gain)
        return top_gain

    def slots(self, order: Ints) -> Ints:
        """For each introduction, how many each of its two people had before it."""
        people = self.people_of(order)
        slots = np.empty(len(people), np.int32)
        if loops_are_compiled():
            _count_off(people, np.zeros(self.num_people, np.int32), slots)
        else:  # four times as fast as the loop interpreted
            slots[group_order(people)] = positions(np.bincount(people))
        return slots.reshape(-1, 2)

    def people_of(self, order: Ints) -> Ints:
        """The two people of each introduction, end to end."""
        return self.ends.take(order, axis=0).ravel().astype(np.int32, copy=False)

    def slots_by_pair(self, order: Ints) -> Ints:
        """The slots of an order that holds every pair, one row per pair."""
        slots = np.empty((self.num_pairs, 2), np.int32)
        # As one number per row, which NumPy moves several times as fast.
        slots.view(np.int64)[:, 0][order] = self.slots(order).view(np.int64)[:, 0]
        return slots

    def worth(self, slots: Ints) -> Floats:
        """Each pair's value in these slots, one row per pair."""
        return self._times_stays(self.gain.copy(), self.ends, slots)

    def _times_stays(self, amounts: Floats, ends: Ints, slots: Ints) -> Floats:
        if loops_are_compiled():
            ends, slots = (plain(own, np.int32) for own in (ends, slots))
            _multiply(amounts, ends, slots, self.start, self.stay)
        else:
            for end in range(2):
                amounts *= self.stay[self.start[ends[:, end]] + slots[:, end]]
        return amounts

    def within_budget(self, worth: Floats) -> float:
        """The sum over the pairs worth most, as many as may be sent."""
        if self.budget is None:
            return float(worth.sum())
        return float(-np.partition(-worth, self.budget)[: self.budget].sum())

    def presence(self, order: Ints) -> Floats:
        """For each introduction, the chance that both people are still there."""
        presence = np.ones(len(order))
        if not loops_are_compiled():
            return self._times_stays(presence, self.ends.take(order, axis=0), self.slots(order))
        _fill_presence(self.people_of(order), self.start.copy(), self.stay, presence)
        return presence

    def value(self, order: Ints) -> float:
        """The paper's Equation 1, with a gain per pair and a curve per person."""
        return float((self.gain.take(order) * self.presence(order)).sum())

    def sort(self, slots: Ints) -> Ints:
        """The sorting rule: an order worth at least as much as these slots, one row per pair.

        The slots need not agree with any one sequence.
        """
        worth = self.worth(slots)
        # Pairs worth nothing go by their slots, which keeps the number of rounds down.
        return np.argsort(np.where(worth > 0, -worth, slots.sum(axis=1)))

    def useful_order(self, slots: Ints) -> Ints:
        """The sorting rule, for only the pairs that are worth something in these slots."""
        worth = self.worth(slots)
        useful = np.flatnonzero(worth)
        return useful[falling_order(worth[useful])]

    def without_budget(self) -> Self:
        return self if self.budget is None else replace(self, budget=None)

    def only(self, pairs: Ints) -> Self:
        """The problem of these pairs alone. People keep their numbers."""
        ends = self.ends.take(pairs, axis=0)
        degree = np.bincount(ends.ravel(), minlength=self.num_people)
        return replace(
            self,
            ends=ends,
            gain=self.gain[pairs],
            start=offsets(degree),
            stay=self.stay[ranges(self.start[:-1], degree)],
            cap=np.minimum(self.cap, degree),
            budget=self.budget if (self.budget or 0) < len(pairs) else None,
        )

    def part(self, pairs: Ints) -> tuple[Self, Ints]:
        """The problem of some whole components, given by their pairs; and the people in it."""
        if len(pairs) == self.num_pairs and self.degree.all() and (np.diff(pairs) > 0).all():
            return self, np.arange(self.num_people)
        ends = self.ends.take(pairs, axis=0)
        if 20 * len(pairs) < self.num_people:
            people, ends = np.unique(ends, return_inverse=True)
        else:  # the same, without a sort
            present = np.bincount(ends.ravel()) > 0
            people, ends = np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ends]
        degree = self.start[people + 1] - self.start[people]
        part = type(self)(
            ends=ends.reshape(-1, 2).astype(np.int32),
            gain=self.gain[pairs],
            start=offsets(degree),
            stay=self.stay[ranges(self.start[people], degree)],
            cap=self.cap[people],
            budget=self.budget,
            rounds=self.rounds,
            per_round=None if self.per_round is None else self.per_round[people],
            turns_gone=None if self.turns_gone is None else self.turns_gone[people],
        )
        return part, people


@loop
def _count_off(people: Ints, had: Ints, slots: Ints) -> None:
    for index in range(len(people)):
        person = people[index]
        slots[index] = slot = had[person]
        had[person] = slot + 1


@loop
def _fill_presence(people: Ints, slot: Ints, stay: Floats, presence: Floats) -> None:
    for index in range(len(presence)):
        u, v = people[2 * index], people[2 * index + 1]
        presence[index] = stay[slot[u]] * stay[slot[v]]
        slot[u] += 1
        slot[v] += 1


@loop
def _multiply(amounts: Floats, ends: Ints, slots: Ints, start: Ints, stay: Floats) -> None:
    for row in range(len(amounts)):
        for end in range(2):
            amounts[row] *= stay[start[ends[row, end]] + slots[row, end]]
