"""Passes of the augmented Lagrangian over its core, by threads that keep in step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from introplan._solvers.common import work as costs
from introplan._solvers.engine.dual.cells import Flows
from introplan._solvers.engine.dual.coordinate_ascent import Pass, shift_shares
from introplan._solvers.engine.dual.core import GROUP, WIDTH, Core
from introplan._solvers.engine.dual.crossings import Crossings
from introplan._solvers.engine.dual.linking import update_links
from introplan._solvers.engine.dual.rows import Menu, Rows, update_multipliers, update_tied
from introplan._support.arrays import Floats, Singles
from introplan._support.lockstep import Gate, Lockstep
from introplan._support.threads import Crew

_NO_SUM = np.zeros(0)


class Block(NamedTuple):
    """The pairs between two groups of people."""

    core: Core
    crossings: Crossings
    pull: Singles


class Sums(NamedTuple):
    """Of the multipliers, over the last passes."""

    slot: Floats
    tied: Floats
    link: Floats


@dataclass(frozen=True, eq=False)
class Sweep:
    """It changes the shares, the flows and the multipliers in place."""

    blocks: Sequence[Block]
    rows: Rows
    tied_multiplier: Floats
    menu: Menu
    flows: Flows | None
    flows_every: int  # passes
    step: float  # of the multipliers
    check_time: Callable[[], None]

    def run(self, crew: Crew, turns: Sequence[Pass], summed: int) -> tuple[Sums, float]:
        """The sums over the last `summed` passes, and the work done."""
        rows, rounds = self.rows, self.menu.rounds
        slots, links = len(rows.price), len(rows.links.multiplier)
        sums = Sums(
            np.zeros(slots if summed else 0), np.zeros(len(rows.tied_price)), np.zeros(links)
        )
        people = crew.spans((len(self.menu.start) - 1) // rounds, 1, most=1 << 30)
        team, tied = Lockstep(crew, len(sums.tied)), [self.tied_multiplier.copy() for _ in people]

        def passes(gate: Gate) -> tuple[int, int]:
            own = people[gate.member], tied[gate.member]
            return self._passes(team, gate, *own, turns, len(turns) - summed, sums)

        moves, states = map(sum, zip(*team.run(passes), strict=True))
        self.tied_multiplier[:] = tied[0]
        size = sum(len(block.core.pair) for block in self.blocks)
        crossed = sum(int(block.crossings.used.sum()) for block in self.blocks) + 2 * links
        looks = size * rounds**0.8 / turns[0].looks_every
        return sums, costs.sweep(len(turns), size, looks, slots, crossed, moves, states)

    def _passes(
        self,
        team: Lockstep,
        gate: Gate,
        people: slice,
        tied: Floats,
        turns: Sequence[Pass],
        first_summed: int,
        sums: Sums,
    ) -> tuple[int, int]:
        """One thread's part. Returns the shares that it moved, and the states that it visited."""
        menu, threads = self.menu, gate.copies.shape[1]
        # Each thread moves a copy of the tied prices, as if all the others moved them alike.
        rows = self.rows._replace(
            tied_price=self.rows.tied_price.copy(), tied_penalty=threads * self.rows.tied_penalty
        )
        first, end = (menu.start[person * menu.rounds] for person in (people.start, people.stop))
        own_slots = rows, menu, first, end, self.step
        room = np.empty((WIDTH + 1) * GROUP), np.empty(2 * GROUP + 1, np.int64)
        has_tied_rows = len(tied) > 1 or rows.tied_penalty[-1] > 0
        moves = states = 0
        for at, turn in enumerate(turns):
            for core, crossings, pull in self.blocks[gate.member :: threads]:
                self.check_time()
                given = core, crossings, rows, menu, pull
                moves += team.stage(shift_shares, gate, *given, turn, *room)
            if self.flows and turn.number % self.flows_every == 0:
                states += team.stage(self.flows.shift, gate, rows, people)
            counts = at >= first_summed
            team.stage(update_multipliers, gate, *own_slots, sums.slot if counts else _NO_SUM)
            if len(sums.link):
                own = rows, people.start, people.stop, self.step
                team.stage(update_links, gate, *own, sums.link if counts else _NO_SUM)
            if has_tied_rows:
                hope = turn.number // turn.looks_every % 2 == 1
                team.stage(update_tied, gate, *own_slots, tied, hope)
            if counts and gate.member == 0:
                sums.tied[:] += tied
        return moves, states
