"""Pinned pairs: from a file or from labels to pair numbers that can all be sent."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from introplan._model.market import MarketData, Pair
from introplan._model.orders import pair_keys, two_labels
from introplan._model.pair_list import PairList
from introplan._model.problem import Limits
from introplan._pairs_in.formats import read_pairs
from introplan._people.names.directory import Directory
from introplan._support import notices
from introplan._support.arrays import Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.cells import some
from introplan._tables.options import ReadOptions
from introplan._tables.source import Readable, Source, is_readable, load
from introplan._workflows.pin_checks import check_pins
from introplan._workflows.pin_people import find_people, labels_by_side

Pins = Readable | Iterable[Pair]


def with_pins(
    market: MarketData, pins: Pins, limits: Limits, encoding: str | None = None
) -> tuple[MarketData, Ints]:
    """The market with any pinned pair that it lacked, and the numbers of the pinned pairs."""
    if is_readable(pins):
        known = labels_by_side(market, map(str, market.people))
        listed = _read(load(pins), market, encoding)  # type: ignore[arg-type]
    else:
        known = labels_by_side(market, market.people)
        listed = _listed(pins)
    market, ends = find_people(market, listed, known)
    _, first_time = np.unique(pair_keys(ends), return_index=True)
    if len(first_time) < len(ends):
        again = int(np.setdiff1d(np.arange(len(ends)), first_time)[0])
        notices.note(
            f"{listed.names(again)} are pinned already.",
            code="pinned-twice",
            place=listed.place(again),
        )
        first_time.sort()
        listed, ends = listed.take(first_time), ends[first_time]
    check_pins(market, listed, ends, limits)
    return _find_pairs(market, listed, ends)


def _read(source: Source, market: MarketData, encoding: str | None) -> PairList:
    """A short list says little about its first row, but the market knows who is a person."""
    options = replace(
        ReadOptions(encoding=encoding, has_flags=False), two_sided=market.side is not None
    )
    known = Directory(market.people, market.side, market.details)
    with suppress(InputError, IndexError), notices.silenced():
        rows, _ = read_pairs(source, replace(options, header=False))
        first, *others = (
            [known.finds(str(rows.people[end])) for end in pair] for pair in rows.ends[:50].tolist()
        )
        is_usual_header = [rows.people[end] for end in rows.ends[0]] == ["a", "b"]
        if is_usual_header and known.find("a").how != "exact":  # though there is an A
            options = replace(options, header=True)
        elif all(first) or (not any(first) and any(map(any, others))):
            options = replace(options, header=not all(first))
    return read_pairs(source, options)[0]


def _listed(pins: object) -> PairList:
    if not isinstance(pins, Iterable):
        raise InputError(
            f"{option('pinned')} is {pins!r}.",
            Remedy("Give a list of pairs, or a file."),
            code="bad-option",
        )
    pairs = [two_labels(pair, f"Pin {number}") for number, pair in enumerate(pins, 1)]
    unknown = np.full(len(pairs), np.nan)
    labels = tuple(label for pair in pairs for label in pair)
    return PairList(labels, np.arange(len(labels)).reshape(-1, 2), unknown, unknown, unit="pin")


def _find_pairs(market: MarketData, listed: PairList, ends: Ints) -> tuple[MarketData, Ints]:
    """A pair that the market lacks is added, as if it stood in the pair table."""
    keys, wanted = pair_keys(market.ends), pair_keys(ends)
    present = np.flatnonzero(np.isin(keys, wanted))
    number_of = dict(zip(keys[present].tolist(), present.tolist(), strict=True))
    numbers = np.array([number_of.get(key, -1) for key in wanted.tolist()], np.int64)
    if not len(missing := np.flatnonzero(numbers < 0)):
        return market, numbers
    numbers[missing] = market.num_pairs + np.arange(len(missing))
    listed, ends = listed.take(missing), ends[missing]
    highest = market.leave[ends].min(axis=1)
    usual = highest if market.default_accept is None else market.default_accept
    accept = np.minimum(np.where(np.isnan(listed.accept), usual, listed.accept), highest)
    weight = np.nan_to_num(listed.weight, nan=1.0)
    others = some([f"{listed.unit} {listed.line(pin)}" for pin in range(1, len(ends))], 10)
    notices.note(
        f"{listed.names(0)} are not among the pairs, and were added with accept "
        f"{accept[0]:g} and weight {weight[0]:g}."
        + (f" Likewise {counted(len(ends) - 1, 'more pair')}: {others}." if others else ""),
        code="pin-added",
        place=listed.place(0),
    )
    market = replace(
        market,
        ends=np.concatenate([market.ends, ends.astype(np.int32)]),
        accept=np.append(market.accept, accept),
        weight=np.append(market.weight, weight),
        rank=None if market.rank is None else np.pad(market.rank, ((0, len(ends)), (0, 0))),
    )
    return market, numbers
