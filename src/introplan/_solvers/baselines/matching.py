"""A maximum matching per round, which is what pairing tools do."""

from dataclasses import replace

import numpy as np

from introplan._model.plan import StopReason
from introplan._solvers.common.greedy import greedy_order
from introplan._solvers.common.request import Request
from introplan._solvers.common.round_matching import RoundMatching, check_size
from introplan._solvers.common.run import Method, Run
from introplan._support import notices

_SECONDS_PER_PAIR = 1.5e-6  # to end a round and score the order, before the deadline


def method_for(request: Request) -> Method:
    check_size(request.problem)
    return _match_round_by_round


def _match_round_by_round(run: Run) -> StopReason:
    problem = run.problem
    early = replace(run, deadline=run.deadline - _SECONDS_PER_PAIR * problem.num_pairs)
    rounds = RoundMatching(early)
    finished = rounds.match()
    if not finished:
        notices.warn(
            f"Matching stopped in round {rounds.number}; the rest is in greedy order.",
            code="matching-cut-short",
        )
    greedy = greedy_order(problem)
    run.offer(np.concatenate([*rounds.order, greedy[~rounds.sent[greedy]]]))
    return "finished" if finished else "time_limit"
