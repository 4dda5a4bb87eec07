"""Pairs, and numbers about pairs and people, that a caller gives as Python values."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from introplan._model.by_label import by_person
from introplan._model.pair_list import PairList, Traits
from introplan._pairs_in.listing import settle
from introplan._support.arrays import Floats, Ints
from introplan._support.remedies import Place
from introplan._tables.advice import refusal
from introplan._tables.cells import numbered, numbering
from introplan._tables.options import ReadOptions

_ALL = slice(None)


def pairs_of_labels(
    pairs: Iterable[Any], people: Iterable[Hashable], accept: Any, weight: Any, options: ReadOptions
) -> PairList:
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iuU" and pairs.shape[1:] == (2,):
        labels, codes = np.unique(pairs, return_inverse=True)
        a, b = ((labels.tolist(), column) for column in codes.reshape(-1, 2).T)
        listed = list_coded_pairs(a, b, people)
        listed = replace(listed, id_type=pairs.dtype.name if pairs.dtype.kind != "U" else "")
    else:
        listed = list_pairs(_flat_labels(pairs), people)
    if accept is not None and not is_scalar(accept):
        listed = replace(listed, accept=_per_pair(listed, "accept", accept, options))
    if weight is not None:
        listed = replace(listed, weight=_per_pair(listed, "weight", weight, options))
    return settle(listed, options)


def list_coded_pairs(
    a: tuple[list[Any], Ints], b: tuple[list[Any], Ints], people: Iterable[Hashable] = ()
) -> PairList:
    """From each column's labels and its positions among them, with no Python object per pair."""
    labels, codes = a[0] + b[0], np.column_stack([a[1], b[1] + len(a[0])]).ravel()
    first = np.full(len(labels), len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    by_appearance = np.argsort(first)[: np.count_nonzero(first < len(codes))]
    position = np.zeros(len(labels), np.int32)
    position[by_appearance] = np.arange(len(by_appearance))
    in_order = list(map(labels.__getitem__, by_appearance.tolist()))
    return list_pairs(in_order, people, position[codes])


def list_pairs(
    labels: Sequence[Any], people: Iterable[Hashable], codes: Ints | slice = _ALL
) -> PairList:
    """`labels[codes]` holds the two people of each pair in turn."""
    number_of = numbering()
    try:
        ends = numbered(labels, number_of)[codes]
        numbered(list(people), number_of)
    except TypeError as error:
        cause = f"A label cannot be used ({error})."
        raise refusal("bad-label", None, cause, "Use text, numbers or tuples of them.") from None
    people = list(number_of)
    for person in missing_labels(people):
        at = np.flatnonzero(ends == person)
        place = Place("", int(at[0]) // 2 + 1, "Pair") if len(at) else Place("people")
        cause = f"a label is missing ({people[person]})."
        raise refusal("missing-id", place, cause, "Fill it in, or remove it.")
    return PairList.of(people, ends, unit="pair")


def missing_labels(labels: Sequence[Any]) -> list[int]:
    """Where None and NaN stand. Whole numbers and texts need no look at each."""
    if set(map(type, labels)) <= {int, str}:
        return []
    is_nan = (isinstance(own, float | np.floating) and own != own for own in labels)
    return [at for at, nan in enumerate(is_nan) if nan or labels[at] is None]


def with_given_traits(traits: Traits, pairs: PairList, **given: Any) -> Traits:
    """With leave, capacity and max_introductions, each one number or a mapping by label."""
    for name, numbers in given.items():
        if numbers is not None:
            traits = traits.with_numbers(pairs, name, _per_person(pairs, name, numbers))
    return traits


def as_numbers(values: Sequence[Any], describe: Callable[[int], str]) -> Floats:
    """NaN for None. `describe` says whose number is at a position."""
    try:
        numbers = np.array(values, np.float64)
        blanks = np.count_nonzero(np.isnan(numbers))
        if numbers.ndim == 1 and (not blanks or blanks == sum(value is None for value in values)):
            return numbers
    except (TypeError, ValueError, OverflowError):
        pass
    at = next(at for at, value in enumerate(values) if value is not None and not _is_real(value))
    raise refusal("bad-number", None, f"{describe(at)} is {values[at]!r:.60}.", "Give a number.")


def _is_real(value: Any) -> bool:
    try:
        return np.ndim(value) == 0 and not np.isnan(float(value))
    except (TypeError, ValueError, OverflowError):
        return False


def is_scalar(value: Any) -> bool:
    is_many = isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0
    return isinstance(value, str) or not (is_many or value is None)


def _flat_labels(pairs: Iterable[Any]) -> list[Any]:
    for sign, constructor in (("columns", "from_dataframe"), ("is_directed", "from_networkx")):
        if hasattr(pairs, sign):
            cause = f"The pairs are a {type(pairs).__name__}."
            raise refusal("not-pairs", None, cause, f"Use Market.{constructor}.")
    if isinstance(pairs, np.ndarray):
        pairs = pairs.tolist()
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        way_out = "Give a list such as [('Ann', 'Bo')], or use introplan.read for a file."
        raise refusal("not-pairs", None, f"The pairs are {pairs!r:.60}.", way_out)
    labels: list[Any] = []
    for number, pair in enumerate(pairs, 1):
        try:
            if isinstance(pair, str | bytes | dict):
                raise TypeError
            a, b = pair
        except (TypeError, ValueError):
            way_out = "Give each pair as two labels, (a, b), and its numbers in accept= or weight=."
            raise refusal("not-pairs", None, f"Pair {number} is {pair!r:.60}.", way_out) from None
        labels += (a, b)
    return labels


def _per_pair(pairs: PairList, name: str, given: Any, options: ReadOptions) -> Floats:
    if is_scalar(given):
        return np.repeat(as_numbers([given], lambda _: name), len(pairs.ends))
    if isinstance(given, Mapping):
        labelled = [(pairs.people[a], pairs.people[b]) for a, b in pairs.ends.tolist()]
        known = {*labelled, *((b, a) for a, b in labelled)}
        for key in given:
            if key not in known:
                cause = f"{name} names {key!r}, which is not a pair."
                raise refusal("bad-option", None, cause, "Remove it.")
        # Where the sides share labels, (1, 2) and (2, 1) are different pairs.
        distinct = set(labelled) if options.two_sided else set()
        values = [
            given.get((a, b), None if (b, a) in distinct else given.get((b, a)))
            for a, b in labelled
        ]
    else:
        is_array = isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iuf"
        values = given if is_array else list(given)
        if len(values) != len(pairs.ends):
            cause = f"{name} has {len(values)} entries for {len(pairs.ends)} pairs."
            way_out = "Give one for each pair, or one number for all."
            raise refusal("bad-option", None, cause, way_out)
    return as_numbers(values, lambda pair: f"{pairs.place(pair)}: {name} for {pairs.names(pair)}")


def _per_person(pairs: PairList, name: str, given: Any) -> Floats:
    if is_scalar(given):
        return np.repeat(as_numbers([given], lambda _: name), len(pairs.people))
    if not hasattr(given, "items"):
        cause = f"{name} is a {type(given).__name__}."
        raise refusal("bad-option", None, cause, "Give one number, or a mapping by label.")
    values = by_person(name, dict(given.items()), pairs.people, pairs.side)
    return as_numbers(values, lambda person: f"{name} for {pairs.people[person]!r}")
