"""From sign-up sheets and rules to pairs, and from those to files or a market."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

from introplan._files.write import Target
from introplan._model.market import MarketData
from introplan._people.sheets.opening import open_forms
from introplan._people.sign_ups import read_people
from introplan._rules.pairs import files
from introplan._rules.pairs.found import FoundPairs
from introplan._rules.pairs.pairing import Pairing, pair_up
from introplan._rules.pairs.reasons import shared_reasons
from introplan._rules.rules_file import read_rules
from introplan._rules.sections import GivenRules
from introplan._support import notices
from introplan._tables.options import ReadOptions
from introplan._workflows.cancelling import stop_if_cancelled
from introplan._workflows.reading import assemble


def find_pairs(
    sheet: Any,
    other: Any = None,
    *,
    rules: GivenRules = None,
    tabs: str | Sequence[str] = (),
    strict: bool = False,
    lenient: bool = False,
    cancel: Event | None = None,
    **options: Any,
) -> Pairing:
    """A sheet is a file, a frame or a `Sheet`. `options` are those of `ReadOptions`.

    If `lenient`, an answer that cannot be read is a doubt, and no error.
    """
    heed = partial(stop_if_cancelled, cancel)
    with notices.about_input(strict) as said:
        heed()
        parsed = read_rules(rules, lenient=lenient)
        given = [sheet] if other is None else [sheet, other]
        forms = open_forms(given, tabs, ReadOptions(**options), parsed.setup)
        heed()
        pairing = pair_up(read_people(forms, parsed.setup), parsed.rules, heed)
    return replace(pairing, found=replace(pairing.found, notices=tuple(said)))


def market_of(found: FoundPairs, **options: Any) -> MarketData:
    """`options` are those of `assemble`."""
    return assemble(found.pair_list(), found.people(), earlier=found.notices, **options)


def save_pairs(found: FoundPairs, target: Target, suffix: str | None = None) -> None:
    files.write_pairs(found, target, suffix)


def save_pairs_with_reasons(pairing: Pairing, target: Target) -> None:
    reasons = list(map(" ".join, shared_reasons(pairing, pairing.found.ends.tolist())))
    files.write_pairs(pairing.found, target, None, reasons)


def save_people(found: FoundPairs, target: Target, suffix: str | None = None) -> None:
    files.write_people(found, target, suffix)
