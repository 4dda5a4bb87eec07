"""From a pair table, a people file and histories to a market."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from threading import Event
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from introplan._model.market import DEFAULT_LEAVE, MarketData
from introplan._model.pair_list import (
    GivenCurve,
    PairList,
    Traits,
    build_market,
    checked_chance,
    checked_curve,
)
from introplan._pairs_in.formats import read_pairs
from introplan._support import notices
from introplan._support.errors import InputError
from introplan._support.notices import Notice
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.inputs import TableLike, is_table
from introplan._tables.options import ReadOptions
from introplan._tables.source import Readable, name_of
from introplan._workflows.cancelling import stop_if_cancelled

if TYPE_CHECKING:
    from introplan._people.history.events import Events

Histories: TypeAlias = TableLike | Iterable[TableLike] | None


def read_market(
    file: Readable,
    *,
    leave: float | None = None,
    accept: float | None = None,
    curve: GivenCurve = None,
    people: Readable | None = None,
    history: Histories = (),
    since: date | str | None = None,
    fitted: Any = None,
    feedback: bool = False,
    strict: bool = False,
    cancel: Event | None = None,
    **reading: Any,
) -> MarketData:
    """The options are those of `introplan.read`. Under `feedback`, no leave limits an accept."""
    leave, accept = checked_chance("leave", leave), checked_chance("accept", accept)
    checked_curve(curve, leave)
    fitted = None if fitted is None else _checked_fit(fitted, feedback)
    options, history = ReadOptions(**reading), _listed(history, since)
    with notices.about_input(strict) as said:
        pair_list, traits = read_pairs(file, options)
        stop_if_cancelled(cancel)
        if people is not None:
            from introplan._people.people_file import read_people_file

            if traits is not None and not traits.are_default():
                notices.warn(
                    f"{name_of(people)} replaces what {pair_list.source} says about its people.",
                    code="people-replaced",
                )
            pair_list, traits = read_people_file(people, pair_list, encoding=options.encoding)
            stop_if_cancelled(cancel)
        traits = traits or Traits.default(len(pair_list.people))
        if feedback:
            pair_list, traits = _without_leave(pair_list, traits, accept)
        market = assemble(
            pair_list,
            traits,
            leave=1.0 if feedback else leave,
            accept=accept,
            curve=curve,
            history=history,
            since=since,
            fitted=fitted,
            encoding=options.encoding,
        )
    return replace(_with_least_leave(market) if feedback else market, notices=tuple(said))


def assemble(
    pair_list: PairList,
    traits: Traits,
    *,
    leave: float | None = None,
    accept: float | None = None,
    curve: GivenCurve = None,
    history: Histories = (),
    since: date | str | None = None,
    events: "Events | None" = None,
    fitted: Any = None,
    encoding: str | None = None,
    strict: bool = False,
    earlier: Iterable[Notice] = (),
) -> MarketData:
    """Apply the history and the defaults. `earlier` is what was said while finding the pairs.

    `events` is a history that comes as values, and is never refused.
    """
    introduced = None
    with notices.about_input(strict) as said:
        if pair_list.id_type:
            _warn_of_failed_scoring(pair_list)
        if histories := _listed(history, since):
            from introplan._people.history.applying import apply_history

            pair_list, traits, introduced = apply_history(
                histories, pair_list, traits, since=since, encoding=encoding
            )
        elif events is not None:
            from introplan._people.history.events import apply_events

            pair_list, traits, introduced = apply_events(events, pair_list, traits, lenient=True)
        if fitted is None:
            market = build_market(pair_list, traits, leave, accept, curve)
            market = replace(market, default_accept=checked_chance("accept", accept))
        else:
            from introplan._fit.applying import fitted_market, given_fit

            market = fitted_market(given_fit(fitted), pair_list, traits, leave, accept, curve)
    return replace(market, introduced=introduced, notices=notices.joined(earlier, said))


def _warn_of_failed_scoring(pair_list: PairList) -> None:
    """Typed data comes from a program, whose failure must not be published as tonight's lists."""
    if not len(pair_list.ends):
        cause = "has no pairs, so the plan is empty"
    elif not (pair_list.accept.any() and pair_list.weight.any()):
        cause = "has a score of 0 for every pair, so no plan is worth anything"
    else:
        return
    notices.warn(
        f"{pair_list.source} {cause}.",
        Remedy("Check the job that made it."),
        code="nothing-to-plan",
    )


def _checked_fit(fitted: Any, feedback: bool) -> Any:
    """Read before the market is, which may take long."""
    from introplan._fit.applying import given_fit

    if feedback:
        raise InputError(
            f"{option('fitted')} has no meaning with {option('feedback', True)}: a fit is of "
            "introductions made without hearing back.",
            Remedy("Drop one of them.", option="fitted"),
            code="needless-option",
        )
    return given_fit(fitted)


def _listed(history: Histories, since: date | str | None) -> list[TableLike]:
    files: list[Any] = [] if history is None else [history]
    if isinstance(history, Iterable) and not is_table(history):
        files = list(history)
    for odd in (each for each in files if not is_table(each)):
        raise InputError(
            f"{option('history')} holds a {type(odd).__name__}.",
            Remedy("Give a file, a Parquet folder or a frame, or a list of them."),
            code="bad-option",
        )
    if since is not None and not files:
        raise InputError(
            f"{option('since')} has a meaning only with {option('history')}. Add one, or omit it."
        )
    return files


def _without_leave(
    pair_list: PairList, traits: Traits, accept: float | None
) -> tuple[PairList, Traits]:
    if not np.isnan(traits.leave).all():
        notices.note(
            f"The people file's leave plays no part under {option('feedback', True)}.",
            code="leave-unused",
        )
    if accept is None and np.isnan(pair_list.accept).any():
        notices.note(
            f"A yes is assumed to have chance {DEFAULT_LEAVE:g}.",
            Remedy(f"Set your own with {option('accept')}."),
            code="default-accept",
        )
        pair_list = replace(pair_list, accept=np.nan_to_num(pair_list.accept, nan=DEFAULT_LEAVE))
    return pair_list, replace(traits, leave=np.ones(len(traits.leave)))


def _with_least_leave(market: MarketData) -> MarketData:
    """With the default leave, raised for whoever has a pair with a higher accept."""
    leave = np.full(market.num_people, DEFAULT_LEAVE)
    np.maximum.at(leave, market.ends.ravel(), market.accept.repeat(2))
    return replace(market, leave=leave, leave_assumed=True)
