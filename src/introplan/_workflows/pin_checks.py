"""Refuse pins that cannot all be sent, and say which rows stand in the way."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from introplan._model.market import UNLIMITED, MarketData
from introplan._model.orders import pair_keys
from introplan._model.pair_list import PairList
from introplan._model.problem import Limits, Problem
from introplan._solvers import pins as solver_pins
from introplan._support.arrays import Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Place
from introplan._tables.cells import some

_MOST_NAMED = 20  # rows in one message


class PinError(InputError):
    """`pins` are the positions, from 0, of those that cannot be sent."""

    def __init__(self, code: str, place: Place, cause: str, pins: Iterable[int]) -> None:
        super().__init__(cause, code=code, place=place)
        self.pins = tuple(pins)

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, *super().__reduce__()[1:]  # a pickle names public classes alone


def check_pins(market: MarketData, listed: PairList, ends: Ints, limits: Limits) -> None:
    """`ends` are the market's people for each pair of `listed`."""
    faults = dict(_impossible(market, ends)) or dict(_past_limits(market, listed, ends, limits))
    if not faults:
        return
    first, *others = pins = sorted(faults)
    more = f" Nor can {_rows(listed, others)} be sent." if others else ""
    positions = pins if listed.source else [listed.line(pin) - 1 for pin in pins]
    cause = f"{listed.names(first)} {faults[first]}{more}"
    raise PinError("pin-refused", listed.place(first), cause, positions)


def _impossible(market: MarketData, ends: Ints) -> Iterator[tuple[int, str]]:
    """The pins that no limit would allow."""
    introduced = set() if market.introduced is None else set(pair_keys(market.introduced).tolist())
    for pin, (key, (a, b)) in enumerate(zip(pair_keys(ends).tolist(), ends.tolist(), strict=True)):
        full = [market.people[person] for person in (a, b) if market.capacity[person] < 1]
        if a == b:
            yield pin, "are one person. Pin two different people."
        elif key in introduced:
            yield pin, "have been introduced already, as the history shows. Remove this pin."
        elif full:
            yield pin, f"cannot be introduced: {full[0]!r} has no place left. Remove this pin."


def _past_limits(
    market: MarketData, listed: PairList, ends: Ints, limits: Limits
) -> Iterator[tuple[int, str]]:
    ones = np.ones(len(ends))
    problem = Problem.of(replace(market, ends=ends, accept=ones, weight=ones), limits)
    try:
        solver_pins.Pins.of(problem, np.arange(len(ends)))
        return
    except solver_pins.PinsPastLimits as error:
        first, *others = error.positions
    yield first, f"cannot be introduced: {_cause(market, listed, ends, limits, first)}"
    yield from ((pin, "") for pin in others)


def _cause(market: MarketData, listed: PairList, ends: Ints, limits: Limits, pin: int) -> str:
    """Why this pin breaks a limit, when all those before it keep to them."""
    if limits.budget is not None and pin >= limits.budget:
        return (
            f"there are {counted(len(ends), 'pin')}, and room for {limits.budget:,} in all. "
            f"Remove some. Or raise {option('budget')}."
        )
    for person in ends[pin].tolist():
        own = int(market.max_introductions[person])
        most = min(own, UNLIMITED if limits.max_per_person is None else limits.max_per_person)
        earlier = np.flatnonzero((ends[:pin] == person).any(axis=1)).tolist()
        if len(earlier) + (had := int(market.received[person])) >= most:
            uses = [f"has had {had:,}"] * (had > 0)
            uses += [f"is also in {_rows(listed, earlier)}"] * bool(earlier)
            limit = "their max_introductions" if most == own else option("max_per_person")
            return (
                f"{market.people[person]!r} may have {counted(most, 'introduction')}"
                f"{''.join(', and ' + use for use in uses)}. Remove a pin. Or raise {limit}."
            )
    earlier = np.flatnonzero(np.isin(ends[:pin], ends[pin]).any(axis=1)).tolist()
    after = f"after {_rows(listed, earlier)} " if earlier else ""
    return (
        f"{after}it does not fit in {counted(limits.rounds or 0, 'round')}. Remove a pin. "
        f"Or raise {option('rounds')} or {option('per_round')}."
    )


def _rows(listed: PairList, pins: list[int]) -> str:
    numbers = some([str(listed.line(pin)) for pin in pins], _MOST_NAMED)
    return f"{listed.unit}{'s' * (len(pins) > 1)} {numbers}"
