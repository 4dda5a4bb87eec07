"""A market whose chances and curves come from a fit."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from introplan._fit.chances import Staying
from introplan._fit.results import Factors, FitData
from introplan._fit.saved import read_fit
from introplan._model.given_curves import curves_by_side
from introplan._model.market import MarketData
from introplan._model.pair_list import GivenCurve, PairList, Traits, build_market, checked_chance
from introplan._support import notices
from introplan._support.arrays import Floats, Ints
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables.source import is_readable


def given_fit(fitted: Any) -> FitData:
    """From what `fitted=` takes: a saved fit's file, or what `introplan.fit` returned."""
    if isinstance(found := getattr(fitted, "_data", fitted), FitData):
        return found
    if not is_readable(fitted):
        raise InputError(
            f"{option('fitted')} is a {type(fitted).__name__}. Give what introplan.fit returned, "
            "or the file that it was saved in."
        )
    return read_fit(fitted)


def fitted_market(
    fit: FitData,
    pair_list: PairList,
    traits: Traits,
    leave: float | None = None,
    accept: float | None = None,
    curve: GivenCurve = None,
) -> MarketData:
    """In place of `build_market`. A leave or a curve of the caller's own holds over the fit's."""
    found, leave = fit.estimate, checked_chance("leave", leave)
    score = pair_list.accept
    if (default := checked_chance("accept", accept)) is not None:
        score = np.where(np.isnan(score), default, score)
    pair_list = replace(pair_list, accept=_accept(fit, pair_list, score))
    has_curve = bool(curves_by_side(curve))
    if found.knows_leave and (has_curve or leave is not None):
        given = option("curve" if has_curve else "leave")
        notices.note(
            f"{given} takes the place of the fitted curve.",
            Remedy("Omit it to plan with that."),
            code="fitted-curve-replaced",
        )
    elif found.knows_leave and _curve_will_do(fit, pair_list, traits):
        curve, has_curve = _curves(fit, pair_list, traits), True
    elif not (found.knows_leave or has_curve or leave is not None):
        notices.note(
            f"The log could not tell leave, so the plan keeps the guess of {found.leave.value:g}.",
            Remedy(f"Give your own with {option('leave')}."),
            code="leave-not-fitted",
        )
    if not has_curve:
        leave = found.leave.value if leave is None else leave
        traits = _leaving_enough(pair_list, traits, leave)
    market = build_market(pair_list, traits, leave, None, curve)
    score = score[(traits.capacity[pair_list.ends] > 0).all(axis=1)]  # the pairs that were kept
    return replace(
        market,
        fitted=found.trust,
        default_accept=found.chances.calibration.unscored,
        score=None if np.isnan(score).all() else np.where(np.isnan(score), market.accept, score),
    )


def factors_of(
    factors: Factors | None, people: Sequence[Hashable], ends: Ints, side: Ints | None
) -> Floats | None:
    """One for each of these people, found by id. Whoever was not in the log has 1."""
    if factors is None:
        return None
    sides = np.zeros(len(people), np.int8)
    if factors.sides is not None:  # in one pool, the columns stand for the log's two sides
        sides[ends[:, 1] if side is None else side == 1] = 1
    known = zip(factors.ids, factors.sides or repeat(0), strict=False)
    asked = zip(map(str, people), sides.tolist(), strict=True)
    value_of = dict(zip(known, factors.values, strict=True))
    return np.fromiter(map(value_of.get, asked, repeat(1.0)), float, len(people))


def _accept(fit: FitData, pair_list: PairList, score: Floats) -> Floats:
    chances, unscored = fit.estimate.chances, int(np.isnan(score).sum())
    factors = factors_of(fit.factors, pair_list.people, pair_list.ends, pair_list.side)
    if chances.calibration.scores and unscored:
        notices.warn(
            f"The fit turns scores into chances, but {counted(unscored, 'pair')} here came with "
            f"no accept, and got the log's mean of {chances.calibration.unscored:.2g}.",
            Remedy(
                "Give the scores in a column accept, or name theirs with "
                f"{option('accept_column')}."
            ),
            code="fit-without-scores",
        )
    elif known := chances.calibration.scores:
        if (
            2 * np.count_nonzero(score > known[-1]) > len(score)
            or 0 < score.max(initial=0) < known[0]
        ):
            notices.warn(
                f"Most pairs' accept lies outside the log's scores, {known[0]:.3g} to "
                f"{known[-1]:.3g}, so their chances are extrapolated.",
                Remedy("Check that both come from the same model."),
                code="scores-extrapolated",
            )
    elif unscored < len(score):
        why = "had no scores" if fit.estimate.score_form is None else "showed scores to be no help"
        if fit.estimate.score_form is None and np.nanmin(score) < np.nanmax(score):
            return _rescaled(chances.accept(None, pair_list.ends, factors), score, fit)
        notices.note(
            f"The log {why}, so the fitted chance replaces the accept that was given.",
            code="accept-replaced",
        )
    return np.where(score == 0, 0.0, chances.accept(score, pair_list.ends, factors))


def _rescaled(accept: Floats, score: Floats, fit: FitData) -> Floats:
    """The log cannot judge these scores, so they keep their proportions."""
    mean = fit.estimate.chances.calibration.unscored
    notices.warn(
        "The log had no scores, so the fit cannot calibrate the pairs' own accept. They were only "
        f"scaled to the log's mean of {mean:.2g}.",
        Remedy("To calibrate them, log them as accept."),
        code="log-without-scores",
    )
    accept *= np.nan_to_num(score / np.nanmean(score), nan=1.0)
    return accept.clip(max=1.0)


def _curve_will_do(fit: FitData, pair_list: PairList, traits: Traits) -> bool:
    """Whether to plan with the curve itself, and not with the nearest leave."""
    found = fit.estimate
    is_plain = found.curve_form == "geometric" and found.chances.side_curves is None
    if (traits.capacity > 1).any() or not np.isnan(traits.leave).all():
        if not is_plain:
            notices.note(
                "A curve cannot allow for people's own capacity or leave, so the plan uses the "
                f"nearest leave, {found.leave.value:.2g}, in place of the fitted curve.",
                code="fitted-curve-as-leave",
            )
        return False
    return not is_plain or pair_list.accept.max(initial=0) > found.leave.value


def _curves(fit: FitData, pair_list: PairList, traits: Traits) -> GivenCurve:
    chances, ends = fit.estimate.chances, pair_list.ends
    longest = int(
        (np.bincount(ends.ravel(), minlength=len(traits.sent)) + traits.sent).max(initial=1)
    )

    def listed(curve: Staying) -> list[float]:
        return list(curve.first(max(longest, len(curve.chances))).tolist())

    if chances.side_curves is None:
        return listed(chances.curve)
    if pair_list.side is None and np.isin(ends[:, 0], ends[:, 1]).any():
        notices.note(
            "The fit has a curve for each side, but this market is one pool, so the plan uses the "
            "curve of both together.",
            Remedy(f"If there are two sides, give {option('two_sided', True)}."),
            code="fitted-sides-pooled",
        )
        return listed(chances.curve)
    return [listed(curve) for curve in chances.side_curves]


def _leaving_enough(pair_list: PairList, traits: Traits, leave: float) -> Traits:
    """A match is one way of leaving, so nobody's leave may be below the accept of their pairs."""
    own = np.where(np.isnan(traits.leave), leave, traits.leave)
    least = np.zeros(len(own))
    for people in pair_list.ends.T:
        np.maximum.at(least, people, pair_list.accept)
    if not (raised := int((least > own).sum())):
        return traits
    notices.note(
        f"A match is one way of leaving, so the leave of {counted(raised, 'person')} was raised "
        "to the fitted chance of their likeliest pair.",
        code="leave-raised",
    )
    return replace(traits, leave=np.maximum(own, least))
