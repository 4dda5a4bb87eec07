"""The restricted master problem of the augmented Lagrangian: shares of columns, and multipliers."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np

from introplan._solvers.common import work as costs
from introplan._solvers.common.supervisor import Stopped
from introplan._solvers.engine.dual.blocks import blocks
from introplan._solvers.engine.dual.cells import Flows, RoundSlots
from introplan._solvers.engine.dual.coordinate_ascent import FAINTEST, Pass
from introplan._solvers.engine.dual.core import (
    FAVOURITES,
    GROUP,
    WIDTH,
    Auction,
    Core,
    Offer,
    add_beliefs,
    column_values,
    draw_favourites,
    renewed,
    start_dive,
)
from introplan._solvers.engine.dual.crossings import NO_CROSSINGS, Crossings, crossings_of
from introplan._solvers.engine.dual.linking import Linking
from introplan._solvers.engine.dual.pricing import PricingTable
from introplan._solvers.engine.dual.rows import Menu, Rows, adapt_boosts, open_rows, rescale
from introplan._solvers.engine.dual.sweep import Block, Sums, Sweep
from introplan._solvers.engine.params import DiveParams, RelaxationParams
from introplan._solvers.engine.slot_model.odd_sets import OddSets
from introplan._solvers.engine.slot_model.prices import Prices
from introplan._support.arrays import Flags, Floats, Ints, Singles
from introplan._support.kernels import RandomState
from introplan._support.lanes import padded
from introplan._support.threads import ALONE, Crew

_ROWS_FOR_A_THREAD = 20_000
_NO_PULL = np.zeros(GROUP, np.float32)


class Master:
    """Its methods raise `Stopped` once `expired()`."""

    def __init__(
        self,
        prices: Prices,
        at: Ints,
        least: float,
        params: RelaxationParams,
        crew: Crew,
        seed: int,
        expired: Callable[[], bool],
    ) -> None:
        """Start with each pair in its slots `at`, if it is worth more than `least` there."""
        slots = self.slots = prices.slots
        self.sets, self.linking = prices.sets, Linking()
        self._problem, self._params, self._expired = slots.problem, params, expired
        problem = slots.problem
        self.crew = crew.at_most(problem.num_pairs // params.pairs_for_a_thread)  # or else `ALONE`
        self.threads = self.crew.size
        self.work, self._passes = 0.0, 0
        self._multiplier = prices.per_slot()
        self._tied_multiplier = np.append(prices.odd_set / 2, prices.budget)
        self._blocks = blocks(problem, self.crew.size, seed)
        self.cores = [Core.empty(pairs[:0]) for pairs in self._blocks]
        value, spans = np.empty(problem.num_pairs), self.crew.spans(problem.num_pairs, 1)
        crew.map(
            lambda own: column_values(at[own], problem.gain[own], slots.stay, value[own]), spans
        )
        if problem.budget is not None:
            value[np.argpartition(-value, problem.budget)[problem.budget :]] = 0.0
        self.value = float(value.sum()) or float(problem.gain.max())
        self._boost = np.ones(len(slots), np.float32)
        self._set_boost = np.ones(len(self.sets), np.float32)
        self.least_scale = params.least_scale
        self.scale: Floats = np.zeros(len(slots))
        self._tally = np.empty((len(slots), 2))  # per slot: its shares, and their value
        self._rows_of = self.crew.spans(len(slots), _ROWS_FOR_A_THREAD, most=1 << 30)
        self.renew(PricingTable.of(prices, hulls=False), value, at, least, 0.0, first_share=1.0)
        load = self._tally[:, 0]
        self._flows = Flows(slots, load) if isinstance(slots, RoundSlots) else None
        self._empty = np.maximum(slots.capacity - load, 0.0)
        self._stay = padded(np.maximum(slots.stay, FAINTEST), np.float32)

    @property
    def size(self) -> int:
        """The number of pairs in the core."""
        return sum(len(core.pair) for core in self.cores)

    @property
    def is_small(self) -> bool:
        """Whether a sweep is too short for threads to share. They can do other work beside it."""
        enough = self.threads * self._params.core_for_a_thread
        return self.threads == 1 or self.size + len(self.slots) / 4 < enough

    @property
    def set_rewards(self) -> Floats:
        return self._tied_multiplier[:-1]

    def copy(self) -> Self:
        """It shares the cores until it is renewed."""
        twin = copy.copy(self)
        twin.work, twin.cores, twin._tally = 0.0, list(self.cores), np.empty_like(self._tally)
        twin._multiplier, twin._empty = self._multiplier.copy(), self._empty.copy()
        twin._tied_multiplier, twin.scale = self._tied_multiplier.copy(), self.scale.copy()
        twin._flows = self._flows.copy() if self._flows else None
        twin.linking = self.linking.copy()
        return twin

    def with_own_cores(self) -> Self:
        """A copy that needs no renewal."""
        twin = self.copy()
        twin.cores = [Core._make(array.copy() for array in core) for core in self.cores]
        twin._tally[:] = self._tally
        return twin

    def check_time(self) -> None:
        if self._expired():
            raise Stopped

    def renew(
        self,
        table: PricingTable,
        surplus: Floats,
        best: Ints,
        least: float,
        penalty: float,
        first_share: float = 0.0,
    ) -> None:
        """Choose the core anew from what pricing found, and set each slot's `scale`."""
        problem, slots, params = self._problem, self.slots, self._params
        given = problem.ends, problem.gain, surplus, best, least, first_share
        offer, tally = Offer(*given, params.eviction), self._tally
        auction = Auction(np.zeros(len(slots)), self.scale, slots.capacity, penalty)
        auction.bar[slots.tails], floor = np.inf, self.least_scale * self.value / len(slots)

        def renew(number: int) -> None:
            old, pairs = self.cores[number], self._blocks[number]
            self.cores[number] = renewed(old, pairs, table, offer, auction, tally)

        def scale(own: slice) -> None:
            arrays = tally[own], self._multiplier[own], slots.capacity[own], self._boost[own]
            rescale(*arrays, floor, self.scale[own])

        self.crew.map(lambda own: tally[own].fill(0.0), self._rows_of)
        for phase in self._phases():
            self.crew.map(renew, phase)
        self.crew.map(scale, self._rows_of)
        self.scale[slots.tails] = 0.0
        self.work += costs.renewal(problem.num_pairs, self.size, len(slots))

    def sweep(self, penalty: float, passes: int) -> Prices:
        """Shift shares, pass after pass. Returns the multipliers' mean over the later passes."""
        params, later = self._params, passes - passes // 2
        overshoot, step = params.overshoot, params.multiplier_step
        if len(self.sets) or len(self.linking):
            overshoot, step = 1.0, params.step_with_sets
        turn, pulls = Pass(0, params.looks_every, overshoot, 0.0), [_NO_PULL] * len(self.cores)
        slots_before, sets_before = self._multiplier.copy(), self.set_rewards.copy()
        slot, tied, linked = self._sweep(penalty, [turn] * passes, step, pulls, later)
        enough, most = (
            params.creeping_excess * step * passes * penalty,
            params.most_boosted / penalty,
        )
        adapt = partial(adapt_boosts, enough, params.boost_growth, most)
        adapt(sets_before, self.set_rewards, self._set_scale(), self._set_boost)
        arrays: tuple[Any, ...] = slots_before, self._multiplier, self.scale, self._boost
        self.crew.map(lambda own: adapt(*(array[own] for array in arrays)), self._rows_of)
        slot /= later
        tied /= later
        prices = Prices.from_crossing(self.slots, slot, self.sets, tied[:-1], float(tied[-1]))
        links = self.linking.links._replace(price=linked / later)
        return replace(prices, links=links.select(linked > 1e-6 * self.linking.scale))

    def dive(self, params: DiveParams, passes: int, rng: np.random.Generator) -> None:
        """Drive the shares towards 0 and 1, by a growing reward on the large ones.

        The constraints push back meanwhile, so choices are made that fit together. This spoils the
        prices.
        """
        penalty, seeds = params.penalty * self.scale, rng.integers(2**63, size=len(self.cores))

        def start(number: int) -> Singles:
            core = self.cores[number]
            pull = np.zeros(len(core.value) // WIDTH, np.float32)
            start_dive(core, penalty, params.noise, pull, np.array([seeds[number]], np.uint64))
            return pull if len(pull) else _NO_PULL

        rewards = np.geomspace(params.first_reward, params.last_reward, passes).tolist()
        turns = [Pass(0, params.looks_every, params.overshoot, reward) for reward in rewards]
        pulls = self.crew.map(start, range(len(self.cores)))
        self._sweep(params.penalty, turns, params.multiplier_step, pulls, 0)

    def members(self) -> Flags:
        """Per pair, whether it is in the core."""
        flags = np.zeros(self._problem.num_pairs, np.bool_)
        for core in self.cores:
            flags[core.pair] = True
        return flags

    def support(self, least_share: float) -> tuple[Ints, Ints, Floats]:
        """The columns with a larger share than this: their pairs, slots and shares."""

        def of_core(core: Core) -> tuple[Ints, Ints, Floats]:
            large = np.flatnonzero((core.share > least_share) & (core.value > -np.inf))
            slots = np.column_stack([core.first[large], core.second[large]]).view(np.int32)
            return core.pairs_of(large), slots, core.share[large].astype(np.float64)

        pairs, slots, shares = zip(*self.crew.map(of_core, self.cores), strict=True)
        return np.concatenate(pairs), np.concatenate(slots), np.concatenate(shares)

    def beliefs(self, place: Ints, count: int) -> Singles:
        """The stay that the shares give each pair at each of its people, in row `place[pair]`."""
        belief = np.zeros((count, 2), np.float32)
        self.crew.map(lambda core: add_beliefs(core, self.slots.stay, place, belief), self.cores)
        return belief

    def favourites(self, place: Ints, random: RandomState) -> Ints:
        """Per slot, a few halves that fill it here, or -1. Pairs go by their `place`."""
        favourites = np.full((len(self.slots), FAVOURITES), -1, np.int32)
        seen = np.zeros(len(self.slots))
        random += np.uint64(1 << 40)

        def draw(number: int) -> None:
            draw_favourites(self.cores[number], place, seen, favourites, random + np.uint64(number))

        for phase in self._phases():
            self.crew.map(draw, phase)
        favourites[self.slots.tails] = -1
        return favourites

    def replace_sets(self, kept: Flags, found: OddSets) -> None:
        old = self._tied_multiplier
        self._set_boost = np.append(self._set_boost[kept], np.ones(len(found), np.float32))
        self.sets = self.sets.select(kept).joined(found)
        self._tied_multiplier = np.concatenate([old[:-1][kept], np.zeros(len(found)), old[-1:]])

    def renew_links(self) -> None:
        if self._flows and isinstance(self.slots, RoundSlots):
            given = self.slots, self.cores, self._flows.unused, self._params, self.crew
            self.linking = self.linking.renewed(*given)
            self.work += costs.LINKING_PER_PAIR * self.size

    def _set_scale(self) -> Floats:
        mean = self.sets.totals(self.scale) / self.sets.sizes
        scale: Floats = self._params.set_scale * np.abs(self._set_boost) * mean
        return scale

    def _phases(self) -> list[range]:
        """Blocks that share no person."""
        size = self.threads
        return [range(first, first + size) for first in range(0, len(self.cores), size)]

    def _sweep(
        self, penalty: float, turns: Sequence[Pass], step: float, pulls: list[Singles], summed: int
    ) -> Sums:
        slots, per_gain = self.slots, 1 / (self._problem.highest_gain or 1.0)
        asking = np.zeros_like(self._stay)
        menu = Menu(slots.start, self._stay, asking, slots.stay, per_gain, slots.rounds)
        rows, crossings = self._rows(penalty, menu)
        sweep = Sweep(
            blocks=list(map(Block, self.cores, crossings, pulls)),
            rows=rows,
            tied_multiplier=self._tied_multiplier,
            menu=menu,
            flows=self._flows,
            flows_every=self._params.flows_every,
            step=step,
            check_time=self.check_time,
        )
        turns = [turn._replace(number=self._passes + at) for at, turn in enumerate(turns, 1)]
        self._passes += len(turns)
        sums, work = sweep.run(ALONE if self.is_small else self.crew, turns, summed)
        self.work += work
        return sums

    def _rows(self, factor: float, menu: Menu) -> tuple[Rows, list[Crossings]]:
        count, sets, budget = len(self.slots), self.sets, self._problem.budget or 0
        on_budget = 0.0
        if budget:
            on_budget = self._tied_multiplier[-1] + self.value / budget / 100
            on_budget *= self._params.budget_scale / budget
        tied_penalty = factor * np.append(self._set_scale(), on_budget)
        penalty, price = np.empty((2, count))
        unused = self._flows.unused if self._flows else np.zeros(count)
        set_start, set_of = sets.by_slot(count if len(sets) else 0)
        is_in_no_set = np.diff(set_start) == 0 if len(sets) else np.ones(count, np.bool_)
        in_sets = np.flatnonzero(~is_in_no_set)
        tied = np.append(
            1 - sets.totals(self._empty), self._tally[:, 0].sum() / 2 - budget if budget else 0.0
        )
        people, scale = self.slots.start[:: self.slots.rounds], factor * self._params.link_scale
        links, spans = self.linking.rows(people, scale, self.cores, unused, self.crew)
        rows = Rows(
            price,
            self._multiplier,
            penalty,
            self._empty,
            unused,
            set_start,
            set_of,
            in_sets,
            is_in_no_set,
            tied,
            tied_penalty,
            links,
        )
        arrays = self._tally, self.slots.capacity, self.scale, factor
        self.crew.map(
            lambda own: open_rows(rows, menu, own.start, own.stop, *arrays), self._rows_of
        )
        crossings = [NO_CROSSINGS] * len(self.cores)
        if len(sets):
            listing = partial(crossings_of, rows, np.diff(set_start).astype(np.int32))
            crossings, leaving = map(list, zip(*self.crew.map(listing, self.cores), strict=True))
            tied[:-1] -= np.sum(leaving, axis=0)
        tied *= tied_penalty
        tied += self._tied_multiplier
        return rows, [own._replace(links=at) for own, at in zip(crossings, spans, strict=True)]
