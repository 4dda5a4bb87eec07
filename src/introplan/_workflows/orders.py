"""Read an order that is to be scored: the rows of a pair table, or a saved plan."""

from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np

from introplan._files.write.saved_plan import is_saved_plan, load_with_limits, saved_settings
from introplan._model.market import UNLIMITED, MarketData
from introplan._model.pair_list import GivenCurve, PairList, Traits, build_market, checked_curve
from introplan._model.problem import Problem
from introplan._model.schedule import within_limits
from introplan._support import notices
from introplan._support.arrays import Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.options import whole_number
from introplan._support.remedies import Remedy
from introplan._tables.source import Readable, name_of
from introplan._workflows.cancelling import stop_if_cancelled
from introplan._workflows.planning import LIMITS, checked_limits
from introplan._workflows.priority import Priority, prioritised
from introplan._workflows.reading import read_market


@dataclass(frozen=True)
class Order:
    market: MarketData
    pairs: Ints
    patience: int | None  # that of a plan saved under feedback


def read_order(
    file: Readable, *, priority: Priority = None, strict: bool = False, **options: Any
) -> Order:
    """The file's pairs in their own order, cut short by the limits on all and on rounds.

    The options are the `LIMITS` and those of `read_market`.
    """
    asked = {name: options.pop(name) for name in LIMITS if name in options}
    patience, per_round = None, None
    with notices.about_input(strict) as said:
        if is_saved_plan(file):
            options |= {} if priority is None else {"priority": priority}
            market, per_round, patience = _saved(file, **options)
        else:
            market, _ = prioritised(read_market(file, **options), priority)
    limits = checked_limits(market, **{"per_round": per_round, **asked})
    market = replace(capped(market, limits.max_per_person), notices=tuple(said))
    order = np.arange(market.num_pairs)
    if limits.budget is not None or limits.rounds is not None:
        problem = Problem.of(market, limits)
        order = within_limits(replace(problem, cap=problem.degree), order)
        if left_out := market.num_pairs - len(order):
            notices.note(
                f"The limits leave out {counted(left_out, 'introduction')}.",
                code="left-out-by-limits",
            )
    return Order(market, order, patience)


def capped(market: MarketData, max_per_person: int | None) -> MarketData:
    """With a limit that is met as the introductions go out, and not planned for."""
    if max_per_person is None:
        return market
    most = min(whole_number("max_per_person", max_per_person), UNLIMITED)
    return replace(market, max_introductions=np.minimum(market.max_introductions, most))


def _saved(
    file: Readable,
    *,
    leave: float | None = None,
    accept: float | None = None,
    curve: GivenCurve = None,
    feedback: bool = False,
    cancel: Event | None = None,
    **others: Any,
) -> tuple[MarketData, int | str, int | None]:
    """A saved plan's market, its introductions per round and its patience."""
    for name, value in others.items():
        raise InputError(
            f"{option(name, value if isinstance(value, bool) else None)} has no meaning for a "
            "saved plan, which holds its own market."
        )
    settings = saved_settings(file)
    if settings.get("feedback") and not feedback:
        notices.warn(
            f"{name_of(file)} was planned with {option('feedback', True)}.",
            Remedy("Add that option to score it so."),
            code="planned-with-feedback",
        )
    checked_curve(curve, leave)
    market, limits = load_with_limits(file)
    stop_if_cancelled(cancel)
    notices.repeat(market.notices)
    market = _with_chances(market, leave, accept, curve)
    if not feedback:
        _check_accept(market)
    return market, limits.per_round, settings.get("patience")


def _with_chances(
    market: MarketData, leave: float | None, accept: float | None, curve: GivenCurve
) -> MarketData:
    """An accept that equalled leave follows it."""
    if accept is not None:
        market = replace(market, accept=np.full(market.num_pairs, accept))
    if curve is not None:
        return _with_curve(market, curve)
    if leave is None:
        return market
    if market.curve_of is not None:
        raise InputError(
            f"{option('leave')} has no meaning for a plan that was made with {option('curve')}. "
            "Omit it, or give another curve."
        )
    follows = (market.accept == market.leave[market.ends].min(axis=1)) & (accept is None)
    return replace(
        market,
        leave=np.full(market.num_people, leave),
        accept=np.where(follows, leave, market.accept),
        leave_assumed=False,
    )


def _check_accept(market: MarketData) -> None:
    if (over := market.accept > market.leave[market.ends].min(axis=1)).any():
        a, b = market.labelled(market.ends[over][:1])[0]
        raise InputError(
            f"The accept of {a!r} and {b!r}, {market.accept[over][0]:g}, is above the leave of one "
            f"of them. Raise {option('leave')} or lower {option('accept')}."
        )


def _with_curve(market: MarketData, curve: GivenCurve) -> MarketData:
    pair_list = PairList(market.people, market.ends, market.accept, market.weight, market.side)
    no_leave = np.full(market.num_people, np.nan)
    traits = Traits(
        no_leave, market.capacity, market.max_introductions, market.sent, market.received
    )
    return build_market(pair_list, traits, curve=curve)
