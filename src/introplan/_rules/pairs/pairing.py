"""From a sign-up sheet and its rules to pairs, with the reason why somebody has none."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from introplan._people.answers.column import Column
from introplan._people.people import People
from introplan._rules.pairs.found import FoundPairs
from introplan._rules.pairs.unused import report_columns
from introplan._rules.rule import Check, Rule
from introplan._support.arrays import Flags, Ints, group_order, offsets
from introplan._support.remedies import Remedy
from introplan._tables import limits
from introplan._tables.advice import warn
from introplan._tables.cells import listed


class Unpaired(NamedTuple):
    person: int
    causes: tuple[Rule, ...]  # together they rule out everybody; none if there is nobody to meet
    pairs_without: tuple[tuple[Rule, int], ...]  # each rule that alone stands in the way of pairs
    unanswered: tuple[Rule, ...]  # the causes whose question this person left empty


@dataclass(frozen=True, eq=False)
class Pairing:
    people: People
    found: FoundPairs
    checks: list[Check]
    num_possible: int  # pairs before any rule
    met_by: list[int]  # per rule: of the possible pairs, or for a preference of the pairs
    unpaired: list[Unpaired]

    @property
    def columns(self) -> list[Column]:
        """Every question that was read, once for each use."""
        traits = [column for column, _ in self.people.traits.values()]
        return [*self.people.filters, *traits, *(c for own in self.checks for c in own.columns)]

    def pairs(self) -> Iterator[tuple[str, str, float]]:
        """The two keys and the weight of each pair."""
        ids, weight = self.found.ids, self.found.weight
        for pair, (a, b) in enumerate(self.found.ends):
            yield ids[a], ids[b], 1.0 if weight is None else float(weight[pair])

    def partners(self, position: int) -> Ints:
        starts, others = self._partners
        return others[starts[position] : starts[position + 1]]

    @cached_property
    def _partners(self) -> tuple[Ints, Ints]:
        own = self.found.ends.ravel()
        others = self.found.ends[:, ::-1].ravel()[group_order(own)]
        return offsets(np.bincount(own, minlength=len(self.people))), others


def pair_up(people: People, rules: Sequence[Rule], heed: Callable[[], None]) -> Pairing:
    """`heed` is called all along, and may raise to end the work."""
    traits, checks = {name: numbers for name, (_, numbers) in people.traits.items()}, []
    for rule in rules:
        heed()
        checks.append(rule.kind(rule, people))
    report_columns(people, rules)
    required = [(n, check) for n, check in enumerate(checks) if check.rule.bonus is None]
    preferred = [(n, check) for n, check in enumerate(checks) if check.rule.bonus is not None]
    met_by, num_possible, num_pairs = [0] * len(checks), 0, 0
    degree = np.zeros(len(people), np.int64)
    partners, weights = [np.zeros(0, np.int32)], [np.zeros(0)]
    for person in np.flatnonzero(people.on_side(0)).tolist():
        heed()
        possible = people.candidates(person)
        if people.side is None:
            possible[:person] = False  # those pairs are listed already
        num_possible += int(np.count_nonzero(possible))
        fits = possible.copy()
        for number, check in required:
            allowed = check.allows(person) & possible
            met_by[number] += int(np.count_nonzero(allowed))
            fits &= allowed
        partners.append(own := np.flatnonzero(fits).astype(np.int32))
        degree[person] = len(own)
        if (num_pairs := num_pairs + len(own)) > limits.PAIRS:
            limit = f"{limits.PAIRS:,} pairs"
            raise limits.past(people.source, limit, "Add a rule, or split the sheet.")
        if preferred:
            weights.append(weight := np.ones(len(own)))
            for number, check in preferred:
                liked = check.allows(person)[own]
                met_by[number] += int(np.count_nonzero(liked))
                times = check.times(person)
                weight += (liked if times is None else liked * times[own]) * (check.rule.bonus or 0)

    first = np.repeat(np.arange(len(people), dtype=np.int32), degree)
    ends = np.column_stack([first, np.concatenate(partners)])
    is_paired = degree > 0
    is_paired[ends[:, 1]] = True
    requirements = [check for _, check in required]
    _report_unanswered(people, requirements, is_paired)
    unpaired = []
    for person in np.flatnonzero(~is_paired).tolist():
        heed()
        unpaired.append(_why(person, people.candidates(person), requirements))
    weight_of = np.concatenate(weights).round(9) if preferred else None
    everybody = people.source, people.keys, people.side, traits, people.details()
    found = FoundPairs(*everybody, ends, weight_of, rank=_ranks(checks, ends))
    return Pairing(people, found, checks, num_possible, met_by, unpaired)


def _ranks(checks: list[Check], ends: Ints) -> Ints | None:
    """The rank that each end of each pair gave the other, under the first rule that has ranks."""
    if (ranks := next(filter(None, (check.ranks() for check in checks)), None)) is None:
        return None
    found = np.zeros(ends.shape, np.int32)
    keys = ends[:, 0].astype(np.int64) << 32 | ends[:, 1]  # in rising order, as they were found
    for end in (0, 1) if len(ends) else ():
        wanted = ranks[end] << 32 | ranks[1 - end]
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        found[at[keys[at] == wanted], end] = ranks[2][keys[at] == wanted]
    return found


def _why(person: int, possible: Flags, requirements: list[Check]) -> Unpaired:
    if not possible.any():
        return Unpaired(person, (), (), ())
    fails = np.array([~check.allows(person)[possible] for check in requirements])
    only_reason = np.count_nonzero(fails & (fails.sum(axis=0) == 1), axis=1).tolist()
    # Drop rules, the mildest first, while the rest still rule out everybody.
    kept = np.ones(len(requirements), np.bool_)
    for number in np.argsort(fails.sum(axis=1), kind="stable"):
        kept[number] = False
        kept[number] = not fails[kept].any(axis=0).all()
    causes = [check for check, keep in zip(requirements, kept, strict=True) if keep]
    return Unpaired(
        person,
        tuple(check.rule for check in causes),
        tuple((check.rule, n) for check, n in zip(requirements, only_reason, strict=True) if n),
        tuple(check.rule for check in causes if check.unanswered[person]),
    )


def _report_unanswered(people: People, requirements: list[Check], is_paired: Flags) -> None:
    """Whoever has no pair at all hears of an empty answer in the summary."""
    for check in requirements:
        silent = np.flatnonzero(check.unanswered & is_paired).tolist()
        if silent and not check.NO_ANSWER:
            cause = f"the rule {check.rule.name!r} lacks an answer from"
            cause += f" {listed([people.ids[person] for person in silent], 10)}, and so pairs them"
            cause += " only with people who accept anyone."
            way_out = Remedy("Fill it in, or add allow_blank = true to the rule.")
            warn("no-answer", people.place(silent[0]), cause, way_out)
