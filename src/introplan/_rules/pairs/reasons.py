"""In plain sentences: why two people are a pair, or are not, and why somebody has none."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from introplan._rules.pairs.pairing import Pairing, Unpaired
from introplan._support.counting import counted


class Reason(NamedTuple):
    rule: str  # its name
    holds: bool
    required: bool  # not just a preference
    text: str  # empty if there is nothing to tell, as when neither avoids the other
    brief: str  # the same in a few words, for a page that has just named the two
    telling: bool  # a person would give it first


def why_paired(pairing: Pairing, a: int, b: int) -> list[Reason]:
    """One reason for each rule, for any two positions. They need not be a pair."""
    if (side := pairing.people.side) is not None and side[a] > side[b]:
        a, b = b, a
    ranked = {check.rule.plain_subject for check in pairing.checks if check.ranks()}
    found = []
    for check in pairing.checks:
        rule, holds = check.rule, bool(check.allows(a)[b])
        is_bound = check.binds is None or check.binds[a] or check.binds[b]
        text = check.reason(a, b, holds) if is_bound else ""
        is_repeat = holds and not check.ranks() and rule.plain_subject in ranked  # a rank says more
        brief = check.brief(a, b, holds) if text and not is_repeat else ""
        is_telling = check.IS_TELLING or rule.bonus is not None
        found.append(Reason(rule.name, holds, rule.bonus is None, text, brief, is_telling))
    return found


def shared_reasons(pairing: Pairing, pairs: Iterable[tuple[int, int]]) -> Iterator[list[str]]:
    """For each pair, side a first: what the two have in common, in words that both may read."""
    checks = sorted(pairing.checks, key=lambda check: not check.IS_TELLING)
    allowed = [lru_cache(1)(check.meets) for check in checks]
    for a, b in pairs:
        told = (each.shared(a, b) for each, met in zip(checks, allowed, strict=True) if met(a)[b])
        yield list(filter(None, dict.fromkeys(told)))


def why_unpaired(unpaired: Unpaired) -> str:
    if not unpaired.causes:
        return "There is nobody to pair them with."
    if unpaired.unanswered:
        rule = unpaired.unanswered[0]
        text = f"They {rule.kind.NO_ANSWER or f'gave no answer for {rule.subject}'}."
    else:
        causes = " and ".join(f"\u201c{rule.name}\u201d" for rule in unpaired.causes)
        text = f"Nobody meets {causes} with them" + (" at once." if unpaired.causes[1:] else ".")
    if unpaired.pairs_without:
        rule, pairs = max(unpaired.pairs_without, key=lambda each: each[1])
        which = "that rule" if unpaired.causes == (rule,) else f"\u201c{rule.name}\u201d"
        text += f" Without {which} they would have {counted(pairs, 'pair')}."
    return text
