"""Pinned pairs go first. What is left is a problem of the same kind."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from introplan._model.problem import Problem
from introplan._model.schedule import after, schedule
from introplan._solvers.common.start import PriceGuess, Start
from introplan._support.arrays import Flags, Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option

_MOST_NAMED = 10  # positions in one message


class PinsPastLimits(InputError):
    """Some pins break a limit, or repeat an earlier one. `positions` count from 0."""

    def __init__(self, positions: tuple[int, ...]) -> None:
        super().__init__(positions, code="pin-refused")
        self.positions = positions

    def __str__(self) -> str:
        named = ", ".join(str(position + 1) for position in self.positions[:_MOST_NAMED])
        more = " and more" if len(self.positions) > _MOST_NAMED else ""
        return (
            f"{option('pinned')}: {counted(len(self.positions), 'pair')} cannot be sent within "
            f"the limits after the earlier pins: number {named}{more}. Unpin, or raise the limits."
        )


@dataclass(frozen=True, eq=False)
class Pins:
    pairs: Ints
    value: float
    rest: Problem
    others: Ints  # the number in the whole problem of each pair of `rest`

    @classmethod
    def of(cls, problem: Problem, pairs: Ints) -> Self:
        if not len(pairs):
            return cls(pairs, 0.0, problem, pairs)
        _, first = np.unique(pairs, return_index=True)
        sent: Flags = np.zeros(len(pairs), np.bool_)
        sent[first] = True
        sent &= np.isin(pairs, schedule(problem, pairs[sent])[0])
        if not sent.all():
            raise PinsPastLimits(tuple(np.flatnonzero(~sent).tolist()))
        return cls(pairs, problem.value(pairs), *after(problem, pairs))

    def before(self, order: Ints) -> Ints:
        """The order of the whole problem that goes on with this order of the rest."""
        return np.concatenate([self.pairs, self.others[order]]) if len(self.pairs) else order

    def left_of(self, start: Start, whole: Problem) -> tuple[Ints, PriceGuess | None]:
        """A start's order and prices, for the pairs that are not pinned."""
        order = self.without(start.order) if len(self.pairs) else start.order
        had = np.bincount(whole.ends[self.pairs].ravel(), minlength=whole.num_people)
        return order, start.prices and start.prices.after(had)

    def without(self, order: Ints) -> Ints:
        """An order of the whole problem as an order of the rest."""
        return np.searchsorted(self.others, order[~np.isin(order, self.pairs)])


def with_budget(problem: Problem, budget: int) -> Problem:
    return replace(problem, budget=budget if budget < problem.num_pairs else None)
