"""The linking cuts as rows of the augmented Lagrangian: finding them, and their multipliers."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from introplan._solvers.engine.dual.cells import RoundSlots
from introplan._solvers.engine.dual.core import GROUP, WIDTH, Core, column_of
from introplan._solvers.engine.dual.crossings import NO_LINKS
from introplan._solvers.engine.dual.pricing import has_cell, links_of, pays
from introplan._solvers.engine.dual.rows import LinkRows, Rows
from introplan._solvers.engine.params import RelaxationParams
from introplan._solvers.engine.slot_model.links import CELL_BITS, MOST_CELLS, Links
from introplan._support.arrays import Floats, Ints, group_order, offsets, signed
from introplan._support.kernels import inline, lean_kernel
from introplan._support.lockstep import TOO_SOON, Gate, enter, leave
from introplan._support.threads import Crew


@dataclass(frozen=True, eq=False)
class Linking:
    links: Links = field(default_factory=Links.none)  # with the multipliers as their prices
    scale: Floats = field(default_factory=lambda: np.zeros(0))
    idle: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # steps without a price

    def __len__(self) -> int:
        return len(self.scale)

    def copy(self) -> Self:
        return replace(self, links=self.links._replace(price=self.links.price.copy()))

    def renewed(
        self,
        cells: RoundSlots,
        cores: list[Core],
        unused: Floats,
        params: RelaxationParams,
        crew: Crew,
    ) -> Self:
        """With the links that the shares violate, and without those that have long had no price."""
        given = cells.start, cells.rounds, cells.problem.turns()[0], unused, params.link_violation

        def violated(core: Core) -> Links:
            room: list[Any] = [np.empty(2 * len(core.pair), own.dtype) for own in self.links]
            found = Links(*room)
            count = _find_violated(core, *given, found, np.empty((2, WIDTH), np.int64))
            return found.select(slice(count))

        idle = np.where(self.links.price > 1e-6 * self.scale, 0, self.idle + 1)
        kept = idle < params.idle_steps
        parts = [self.links.select(kept), *crew.map(violated, cores)]
        every, old = Links(*map(np.concatenate, zip(*parts, strict=True))), len(parts[0].key)
        scale, idle = np.append(self.scale[kept], every.price[old:]), np.append(idle[kept], 0)
        every.price[old:] = 0.0
        _, first = np.unique(every.key, return_index=True)
        return type(self)(every.select(first), scale[first], idle[np.minimum(first, old)])

    def rows(
        self, people: Ints, factor: float, cores: list[Core], unused: Floats, crew: Crew
    ) -> tuple[LinkRows, list[Ints]]:
        """Also, per core, where the links of each entry begin and end.

        `people` has each person's first cell, and then the number of cells.
        """
        if not len(self):
            return LinkRows.none(), [NO_LINKS] * len(cores)
        links, excess = self.links, np.zeros(len(self))

        def spans_of(core: Core) -> Ints:
            spans = np.empty((len(core.pair), 2), np.int32)
            _add_shares(core, links, spans, excess)
            return spans

        spans, penalty = crew.map(spans_of, cores), factor * self.scale
        _subtract_flows(links, unused, excess)
        person = np.searchsorted(people, links.first)
        start = offsets(np.bincount(person, minlength=len(people) - 1))
        priced = links._replace(price=links.price + penalty * excess)
        return LinkRows(priced, links.price, penalty, start, group_order(person)), spans


@lean_kernel
def update_links(gate: Gate, rows: Rows, first: int, end: int, size: float, total: Floats) -> int:
    """Move the multipliers of these people's links, and add them to any `total`."""
    if not enter(gate, rows.tied_price):
        return TOO_SOON
    own = rows.links
    for link in own.of_person[own.start[first] : own.start[end]]:
        step = size * (max(own.links.price[link], 0.0) - own.multiplier[link])
        own.multiplier[link] += step
        own.links.price[link] += step
        if len(total):
            total[link] += own.multiplier[link]
    leave(gate, rows.tied_price)
    return 0


@lean_kernel
def _add_shares(core: Core, links: Links, spans: Ints, excess: Floats) -> None:
    for entry in range(len(core.pair)):
        spans[entry, 0], spans[entry, 1] = begin, end = links_of(links, core.pair[entry])
        for link in range(begin, end):
            for column in range(column_of(entry), column_of(entry) + WIDTH * GROUP, GROUP):
                a, b = core.first[column], core.second[column]
                excess[link] += core.share[column] * pays(links, link, a, b)


@lean_kernel
def _subtract_flows(links: Links, unused: Floats, excess: Floats) -> None:
    for link in range(len(excess)):
        for cell in range((links.key[link] & MOST_CELLS - 1) + 1):
            if has_cell(links.earns[link], cell):
                excess[link] -= 1 - unused[links.first[link] + cell]


@inline
def _most_violated(
    core: Core, entry: int, start: Ints, per_round: int, unused: Floats, places: Ints
) -> tuple[float, int, int]:
    """The violation, slot and round of a half's best link. `start` has the person's lists.

    `places` has the round and the slot of each of the pair's columns there.
    """
    most, best_slot, best_round, begin = 0.0, 0, 0, column_of(entry)
    for own in range(WIDTH):
        for slot in range(places[1, own] + 1 if core.share[begin + own * GROUP] > 0 else 0):
            by_round, violation = places[0, own] - (places[1, own] - slot) // per_round, 0.0
            if by_round < 0 or start[by_round] + slot >= start[by_round + 1] - 1:
                continue
            for k in range(WIDTH):
                later = places[1, k] - slot
                if later >= 0 and places[0, k] - later // per_round <= by_round:
                    violation += core.share[begin + k * GROUP]
            for round_ in range(by_round + 1):
                if start[round_] + slot < start[round_ + 1] - 1:
                    violation -= 1 - unused[start[round_] + slot]
            if violation > most:
                most, best_slot, best_round = violation, slot, by_round
    return most, best_slot, best_round


@lean_kernel
def _find_violated(
    core: Core,
    lists: Ints,
    rounds: int,
    per_round: Ints,
    unused: Floats,
    least: float,
    found: Links,
    places: Ints,
) -> int:
    """At most one link for each half, with half the pair's value in place of a price."""
    count = 0
    for entry in range(len(core.pair)):
        begin, in_use, value = column_of(entry), 0, 0.0
        for column in range(begin, begin + WIDTH * GROUP, GROUP):
            if core.share[column] > least / WIDTH:
                in_use, value = in_use + 1, max(value, core.value[column])
        for end in range(2 if in_use > 1 else 0):
            person = core.ends[entry, end]
            start = lists[person * rounds : (person + 1) * rounds + 1]
            if start[rounds] - start[0] > MOST_CELLS:
                continue
            for k in range(WIDTH):
                column, round_ = begin + k * GROUP, 0
                cell = signed(core.second[column] if end else core.first[column])
                while start[round_ + 1] <= cell:
                    round_ += 1
                is_tail = cell == start[round_ + 1] - 1
                places[0, k], places[1, k] = round_, -1 if is_tail else cell - start[round_]
            own = per_round[person]
            violation, slot, by_round = _most_violated(core, entry, start, own, unused, places)
            if violation <= least:
                continue
            paying = earning = np.uint64(0)
            for round_ in range(rounds):
                for later in range(start[round_ + 1] - 1 - start[round_] - slot):
                    bit = np.uint64(1) << np.uint64(start[round_] - start[0] + slot + later)
                    paying |= bit * np.uint64(round_ - later // own <= by_round)
                    earning |= bit * np.uint64(later == 0 and round_ <= by_round)
            half = 2 * signed(core.pair[entry]) + end
            found.key[count] = half << CELL_BITS | start[by_round] - start[0] + slot
            found.pays[count], found.earns[count] = paying, earning
            found.first[count], found.price[count] = start[0], value / 2
            count += 1
    return count
