"""A plan as JSON: the result that --json prints, and the saved plan that adds the evidence."""

import json
from collections.abc import Iterator, Mapping
from json.encoder import encode_basestring_ascii
from typing import Any

import numpy as np
from numpy.typing import NDArray

from introplan._files.write.labels import json_ids
from introplan._files.write.table import Coded, Speller, spans, woven
from introplan._model.aims import PlacePrices
from introplan._model.certificate import Certificate, RoundPrices
from introplan._model.market import UNLIMITED, MarketData
from introplan._model.plan import BasePlan, PlanData
from introplan._model.problem import Limits
from introplan._model.spread import Spread, who_gets_what
from introplan._support.arrays import Floats, Ints

FORMAT = 1  # of all that --json prints, and of a saved plan that needs no later one

_LEAST_FOR_MSGSPEC = 5_000  # numbers; fewer are written before it has loaded
_AIM_FIGURES = ("aim", "aim_value", "aim_bound", "aim_gap")
_SPREAD_FIGURES = ("people", "nothing", "mean", "lowest_tenth", "gini")


def plan_figures(plan: BasePlan) -> dict[str, Any]:
    """The --json object without its introductions."""
    figures = {
        "format": FORMAT,
        "method": plan.method,
        "status": plan.status,
        "stop_reason": plan.stop_reason,
        "value": plan.value,
        "expected_matches": plan.expected_matches,
        "bound": plan.bound,
        "gap": plan.gap,
        "seconds": plan.seconds,
        "num_people": plan.market.num_people,
        "num_pairs": plan.market.num_pairs,
    }
    if not isinstance(plan, PlanData):
        return figures
    if plan.aim != "total":
        figures |= {name: getattr(plan, name) for name in _AIM_FIGURES}
    if len(plan.pinned) or plan.aim != "total":
        figures["free_value"] = plan.free_value
    if (matches_range := plan.matches_range) is not None:
        figures["matches_range"] = list(matches_range)
    if plan.enough is not None:
        figures |= {"enough": plan.enough, "full_value": plan.full_value}
    return figures


def _with_shares(plan: BasePlan) -> dict[str, Any]:
    if not isinstance(plan, PlanData):
        return plan_figures(plan)
    found = who_gets_what(plan)
    shares = _spread(found.plan) | {"given_up": found.given_up}
    if found.for_total:
        shares["for_total"] = _spread(found.for_total)
    return plan_figures(plan) | {"who_gets_what": shares}


def _spread(spread: Spread) -> dict[str, Any]:
    figures = {name: getattr(spread, name) for name in _SPREAD_FIGURES}
    if spread.choices:
        figures |= {name: getattr(spread, name) for name in ("choices", "choosers", "no_choice")}
    if spread.sides:
        figures["sides"] = list(map(_spread, spread.sides))
    return figures


def plan_json_text(plan: BasePlan, brief: bool = False) -> Iterator[str]:
    """The --json object as pieces of ASCII text. A `brief` one has no introductions."""
    yield opening_text(_with_shares(plan))
    if not brief:
        yield from introductions_json_text(plan)
    yield "\n}\n"


def saved_plan_text(plan: PlanData) -> Iterator[str]:
    """The --json object with the market and the evidence."""
    market, by_round = plan.market, plan.certificate.by_round
    sections = _market(market, plan.pairs, plan.limits, plan.pinned, plan.priority)
    sections |= _certificate_sections(plan.certificate)
    # A reader of an earlier format would pass over these, and so take the plan for another.
    later = market.curves or plan.limits.per_round != 1 or len(plan.pinned) or by_round is not None
    of_aim = _aim_sections(plan)
    sections |= of_aim
    linked = any("link_prices" in section for section in sections.values())
    version = 4 if linked else 3 if of_aim else 2 if later else 1
    yield opening_text(_with_shares(plan) | {"format": version})
    yield from introductions_json_text(plan)
    if market.doubts:
        yield f',\n "doubts": {json.dumps(market.doubts)}'
    for name, section in sections.items():
        yield from _section_text(name, section)
    yield "\n}\n"


def opening_text(figures: Mapping[str, Any]) -> str:
    """An object that is left open for further members, each after a comma."""
    return json.dumps(figures, indent=1).removesuffix("\n}")


def introductions_json_text(plan: BasePlan) -> Iterator[str]:
    """That member, after a comma."""
    ids, spell_id, spell_number = json_ids(plan.market), Speller(_id_text), Speller(repr)
    yield ',\n "introductions": ['
    for span in spans(len(plan.pairs)):
        a, b = (spell_id(Coded(ids, people)) for people in plan.market.ends[plan.pairs[span]].T)
        number, chance = spell_number(plan.round[span]), spell_number(plan.chance[span])
        text = woven(
            [',\n  {"a": ', a, ', "b": ', b, ', "round": ', number, ', "chance": ', chance, "}"]
        )
        yield text if span.start else text[1:]
    yield "\n ]"


def _id_text(id_: str | int) -> str:
    return encode_basestring_ascii(id_) if isinstance(id_, str) else str(id_)


def market_json_text(
    market: MarketData, order: Ints, limits: Limits | None = None
) -> Iterator[str]:
    """The members that ``load_order`` needs beside the introductions, each after a comma."""
    for name, section in _market(market, order, limits or Limits(), order[:0], None).items():
        yield from _section_text(name, section)


def _market(
    market: MarketData, order: Ints, limits: Limits, pinned: Ints, priority: Floats | None
) -> dict[str, dict[str, Any]]:
    unplanned = np.ones(market.num_pairs, np.bool_)
    unplanned[order] = False
    pairs = np.concatenate([order, np.flatnonzero(unplanned)])
    sections: dict[str, dict[str, Any]] = {
        "limits": {
            "max_per_person": limits.max_per_person,
            "budget": limits.budget,
            "rounds": limits.rounds,
        },
        "people": {
            "id": json_ids(market),
            "side": market.side,
            "leave": _short(market.leave),
            "leave_assumed": bool(market.leave_assumed),
            "capacity": _short(market.capacity),
            "max_introductions": _short(np.minimum(market.max_introductions, UNLIMITED)),
            "sent": _short(market.sent),
            "received": _short(market.received),
        },
        "pairs": {
            "planned": len(order),
            "a": market.ends[pairs, 0],
            "b": market.ends[pairs, 1],
            "accept": _short(market.accept[pairs]),
            "weight": _short(market.weight[pairs]),
        },
    }
    if limits.per_round != 1:
        sections["limits"]["per_round"] = limits.per_round
    if market.curve_of is not None:
        sections["people"] |= {"curves": market.curves, "curve": _short(market.curve_of)}
    if priority is not None:
        sections["people"]["priority"] = _short(priority)
    if len(pinned):
        sections["pairs"]["pinned"] = np.argsort(pairs)[pinned]
    return sections


def _aim_sections(plan: PlanData) -> dict[str, dict[str, Any]]:
    sections: dict[str, dict[str, Any]] = {}
    if groups := plan.groups:
        sections["groups"] = {
            "names": groups.names,
            "places": groups.places,
            "of_person": groups.of_person,
        }
    for step, prices in vars(plan.assignment_proof).items() if plan.assignment_proof else ():
        if prices is not None:
            sections[f"{step}_prices"] = _place_prices(prices)
    if fair := plan.fair_proof:
        sections["fair"] = {"weights": fair.weights, "closed_by": fair.closed_by}
        if fair.certificate:
            sections |= _certificate_sections(fair.certificate, "fair_")
    return sections


def _place_prices(prices: PlacePrices) -> dict[str, Any]:
    return {
        "bound": float(prices.bound),
        "closed_by": prices.closed_by,
        "people": _short(prices.people),
        "groups": _short(prices.groups),
        "match_price": float(prices.match_price),
    }


def _certificate_sections(certificate: Certificate, prefix: str = "") -> dict[str, dict[str, Any]]:
    sections = {f"{prefix}certificate": _certificate(certificate)}
    if certificate.by_round is not None:
        sections[f"{prefix}round_prices"] = _round_prices(certificate.by_round)
    return sections


def _round_prices(prices: RoundPrices) -> dict[str, Any]:
    section = {
        "people": prices.people,
        "rounds": prices.priced.shape[1],
        "priced": prices.priced.ravel(),
        "prices": prices.prices,
        "set_sizes": prices.set_sizes,
        "set_people": prices.set_members[:, 0],
        "set_rounds": prices.set_members[:, 1],
        "set_slots": prices.set_members[:, 2],
        "set_prices": prices.set_prices,
    }
    if len(prices.links):
        names = ("link_people", "link_partners", "link_slots", "link_rounds", "link_prices")
        section |= zip(names, (*prices.links.T, prices.link_prices), strict=True)
    return section


def _certificate(certificate: Certificate) -> dict[str, Any]:
    return {
        "price_bound": float(certificate.price_bound),
        "closed": float(certificate.closed),
        "closed_by": certificate.closed_by,
        "budget_price": float(certificate.budget_price),
        "priced": certificate.priced,
        "prices": certificate.prices,
        "set_sizes": certificate.set_sizes,
        "set_people": certificate.set_members[:, 0],
        "set_slots": certificate.set_members[:, 1],
        "set_prices": certificate.set_prices,
    }


def _short(column: NDArray[Any]) -> Any:
    """One number in place of a column that holds no other."""
    return column[0].item() if len(column) and (column == column[0]).all() else column


def _section_text(title: str, section: Mapping[str, Any]) -> Iterator[str]:
    yield f',\n "{title}": '
    for count, (name, entry) in enumerate(section.items()):
        yield f'{"," if count else "{"}\n  "{name}": '
        if not isinstance(entry, np.ndarray):
            yield json.dumps(entry)
            continue
        yield "["
        for span in spans(len(entry)):
            yield "," * (span.start > 0) + _numbers(entry[span])
        yield "]"
    yield "\n }"


def _numbers(column: NDArray[Any]) -> str:
    """With commas between them. msgspec is several times faster, but writes NaN as null."""
    if len(column) < _LEAST_FOR_MSGSPEC or not np.isfinite(column).all():
        return json.dumps(column.tolist(), separators=(",", ":"))[1:-1]
    import msgspec

    return msgspec.json.encode(column.tolist())[1:-1].decode()
