"""The steps under a limit on rounds, in their order of priority."""

from introplan._solvers.engine.rounds.plan_steps import Anneal, Dive, MatchEachRound, Round
from introplan._solvers.engine.rounds.price_steps import (
    AdvanceSlotModel,
    CarryPrices,
    Prove,
    RelaxCells,
)
from introplan._solvers.engine.rounds.state import RoundState
from introplan._solvers.engine.scheduler import Only, Step


def round_steps(state: RoundState, method: str) -> list[Step]:
    anneal = Anneal(state)
    relax = RelaxCells(state, anneal)
    return [
        CarryPrices(state),
        AdvanceSlotModel(state, method),
        Round(state),
        MatchEachRound(state),
        Only(relax, relax.is_urgent),
        Dive(state, anneal),
        *([] if method == "search" else [Prove(state, method)]),
        Only(relax, anneal.has_hope),
        anneal,
    ]
