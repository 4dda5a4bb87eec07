"""Pairs that are listed several times become one, and their numbers are combined."""

from dataclasses import replace
from typing import Any

import numpy as np

from introplan._model.orders import pair_keys
from introplan._model.pair_list import PairList
from introplan._support.arrays import Flags, Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._tables.advice import note, refusal, setting

_BLOCK = 2**16  # pairs whose keys are worked out at once, so that they stay in the cache


def without_repeats(pairs: PairList, rule: str | None, mutual: bool, quiet: bool) -> PairList:
    """If `quiet`, a pair that is listed once each way is not worth a note."""
    a, b = pairs.ends.T
    in_order = np.empty(len(a), np.int64)
    for begin in range(0, len(a), _BLOCK):
        in_order[begin : begin + _BLOCK] = pair_keys(pairs.ends[begin : begin + _BLOCK])
    in_order.sort()
    repeated = in_order[1:][in_order[1:] == in_order[:-1]]
    del in_order
    if not len(a) or not (len(repeated) or mutual):
        return pairs

    # Repeats are often few, so only the rows among their people are grouped.
    concerned = np.full(len(pairs.people), mutual)
    concerned[repeated >> 32] = concerned[repeated & 0xFFFFFFFF] = True
    rows: Ints = np.flatnonzero(concerned[a] & concerned[b])
    keys = pair_keys(pairs.ends.take(rows, axis=0))
    by_key = np.argsort(keys)
    rows, is_first = rows[by_key], np.diff(keys[by_key], prepend=-1) != 0
    starts = np.flatnonzero(is_first)  # the rows of one pair stand together in `rows`, from here on
    del keys, by_key
    first = np.minimum.reduceat(rows, starts)
    kept = np.ones(len(starts), np.bool_)
    if mutual:
        forward = (a < b)[rows]
        kept = np.logical_or.reduceat(forward, starts) & np.logical_or.reduceat(~forward, starts)

    combined: dict[str, Any] = {}
    for name, numbers in (("accept", pairs.accept), ("weight", pairs.weight)):
        if rule == "first" or np.isnan(numbers).all():
            continue
        grouped = numbers[rows]
        result = np.fmax.reduceat(grouped, starts)
        if rule == "sum":
            blank = 1.0 if name == "weight" else 0.0
            total = np.add.reduceat(np.where(np.isnan(grouped), blank, grouped), starts)
            result = total if name == "weight" else np.where(np.isnan(result), np.nan, total)
        elif rule is None and (differ := kept & (np.fmin.reduceat(grouped, starts) < result)).any():
            group = np.flatnonzero(differ)[first[differ].argmin()]
            raise _disagreement(pairs, name, rows[np.cumsum(is_first) - 1 == group], mutual)
        combined[name] = numbers.copy()
        combined[name][first] = result
    if pairs.rank is not None:
        given, is_turned = pairs.rank[rows], a[rows] != a[first][np.cumsum(is_first) - 1]
        given[is_turned] = given[is_turned, ::-1]
        combined["rank"] = pairs.rank.copy()
        combined["rank"][first] = np.maximum.reduceat(given, starts)
    pairs = replace(pairs, **combined)
    if not kept.all():
        count = counted(int((~kept).sum()), "pair")
        note("one-sided-pairs", None, f"Left out {count} listed in one direction only.")
    elif not mutual and not (quiet and _once_each_way(a < b, rows, starts)):
        repeat = int(first[np.diff(starts, append=len(rows)) > 1].min())
        cause = f"{pairs.names(repeat)} are listed twice. A pair counts once, in either direction:"
        cause += f" merged {counted(len(repeated), 'repeat')}."
        note("repeated-pair", pairs.place(repeat), cause)
    stays = np.ones(len(a), np.bool_)
    stays[rows] = False
    stays[first[kept]] = True
    return pairs.take(stays)


def _once_each_way(forward: Flags, rows: Ints, starts: Ints) -> bool:
    ways = (forward[rows], ~forward[rows])
    return all((np.add.reduceat(way.astype(np.int32), starts) <= 1).all() for way in ways)


def _disagreement(pairs: PairList, name: str, rows: Ints, mutual: bool) -> InputError:
    numbers = getattr(pairs, name)
    given = np.sort(rows[~np.isnan(numbers[rows])])
    one, other = int(given[0]), int(given[(numbers[given] != numbers[given[0]]).argmax()])
    here, there = pairs.place(one), pairs.place(other)
    place = f"{here} and {there}"
    if here.source == there.source:
        place = f"{replace(here, unit=here.unit + 's')} and {there.number}"
    ways, remove = [], "Remove one"
    if pairs.ends[one, 0] != pairs.ends[other, 0] and not mutual:
        if 0 in numbers[[one, other]]:
            ways.append(setting("If 0 says no, and both must say yes, give {}.", "mutual", True))
        advice = "If the sides are separate sets of people, give {}."
        ways.append(setting(advice, "two_sided", True))
        remove = "If not, remove one"
    advice = remove + ", or give {} with max, sum or first."
    ways.append(setting(advice, "repeats", label="Remove one."))
    shown = [f"{numbers[row]:g}" for row in (one, other)]
    if shown[0] == shown[1]:
        shown = [f"{numbers[row]:.17g}" for row in (one, other)]
    cause = f"{pairs.names(one)} are listed twice, with {name} {' and '.join(shown)}."
    return refusal("repeats-differ", place, cause, *ways)
