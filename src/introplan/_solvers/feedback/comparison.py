"""What feedback is worth: planning blind, a fixed order with skipping, and adapting."""

from dataclasses import dataclass, replace
from functools import partial

from introplan._model.market import MarketData
from introplan._solvers.feedback.adaptive import PolicyData, best_policy
from introplan._solvers.feedback.formulas import blind_chances
from introplan._solvers.feedback.plan import FeedbackPlanData
from introplan._solvers.feedback.search import Search
from introplan._solvers.simulation.batches import Sampling
from introplan._solvers.solve import Progress
from introplan._support.errors import Interrupted, LimitError
from introplan._support.notices import note


@dataclass(frozen=True)
class ComparisonData:
    """Three ways to run one market, from hearing nothing to adapting to every answer."""

    blind_value: float  # of the plan without feedback, in which every introduction goes out
    blind_matches: float
    plan: FeedbackPlanData
    policy: PolicyData | None  # None where the market is too large


def compare(
    market: MarketData,
    patience: int | None,
    seconds: float,
    sampling: Sampling,
    progress: Progress | None = None,
) -> ComparisonData:
    search = Search(market, patience, seconds, sampling)
    try:
        plan = search.plan(progress)
    except Interrupted as stop:
        raise Interrupted(_without_policy(search, stop.plan)) from None
    found = _without_policy(search, plan)
    try:
        return replace(
            found, policy=best_policy(market, patience, partial(search.report, progress))
        )
    except LimitError as error:
        note(str(error), code="past-limit")
        return found
    except KeyboardInterrupt:
        raise Interrupted(found) from None


def _without_policy(search: Search, plan: FeedbackPlanData) -> ComparisonData:
    blind = []
    for order in (*search.blind_orders, plan.pairs):
        chances = blind_chances(search.problem, order)
        blind.append((float(search.problem.weight[order] @ chances), float(chances.sum())))
    return ComparisonData(*max(blind), plan, None)
