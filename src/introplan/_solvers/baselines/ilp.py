"""The paper's integer program (Equations 5 to 8) and its mapping, in the paper's letters.

For pairs i and j that share a person, delta_ij says that i comes before j. o_i counts the
neighbours that come before i, out of n_i, and l_ij says that o_i is at least j.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from introplan._model.plan import StopReason
from introplan._model.problem import Problem
from introplan._solvers.common.greedy import greedy_order
from introplan._solvers.common.highs import Entries, Model, SolverError
from introplan._solvers.common.mip import cost_scale, rows_of, true_bound
from introplan._solvers.common.request import Request
from introplan._solvers.common.run import Method, Run
from introplan._support import notices
from introplan._support.arrays import Floats, Ints, group_order, positions, ranges
from introplan._support.errors import InputError, LimitError
from introplan._support.option_names import option

MAX_VARIABLES = 100_000
_POLLS_TIMES_VARIABLES_PER_WORK = 1e5  # within a factor of two, from 170 to 20,000 variables


@dataclass(frozen=True)
class Program:
    """Maximise r * (m + cost @ x) over integers 0 <= x <= upper. x is o, then delta, then l."""

    cost: Floats
    upper: Floats
    rows: Entries
    row_lower: Floats
    row_upper: Floats


@dataclass(eq=False)
class _Metered(Run):
    """Counts work by how often HiGHS asks whether to stop, which repeats from run to run.

    A limit on nodes would not do: this program can spend minutes at the root.
    """

    polls: float = math.inf

    def expired(self) -> bool:
        self.polls -= 1
        return self.polls < 0 or super().expired()


def method_for(request: Request) -> Method:
    """Refuse what the paper's model has no place for."""
    market, limits = request.market, request.limits
    degree = np.bincount(market.ends.ravel(), minlength=market.num_people)
    paired = degree > 0
    leave = market.leave[paired]
    wanted = (degree + market.received)[paired]
    beyond_the_paper = {
        "a weight per pair": _varies(market.weight),
        "a leave per person": _varies(leave),
        "an accept per pair": _varies(market.accept),
        "a capacity above 1": (market.capacity[paired] > 1).any(),
        f"{option('history')} with introductions sent": market.sent[paired].any(),
        "max_introductions": (market.max_introductions[paired] < wanted).any(),
        option("max_per_person"): _binds(limits.max_per_person, int(wanted.max(initial=0))),
        option("budget"): _binds(limits.budget, market.num_pairs),
        option("rounds"): _binds(limits.rounds, market.num_pairs),
        option("curve"): market.curve_of is not None,
        option("pinned"): request.pinned,
        option("enough"): request.enough,
    }
    if refused := [name for name, present in beyond_the_paper.items() if present]:
        raise InputError(
            f"{option('method', 'ilp')} is the paper's model, which cannot honour "
            f"{' or '.join(refused)}. Use {option('method', 'exact')} or auto."
        )
    variables = market.num_pairs + 2 * int(degree @ (degree - 1))
    if variables > MAX_VARIABLES:
        raise LimitError(
            f"{option('method', 'ilp')} would need {variables:,} variables for this market, and "
            f"its limit is {MAX_VARIABLES:,}. Use {option('method', 'auto')}."
        )
    return partial(_solve, p=float(leave.max(initial=0.0)))


def _varies(numbers: Floats) -> bool:
    return bool((numbers != numbers[:1]).any())


def _binds(limit: int | None, most_needed: int) -> bool:
    return limit is not None and limit < most_needed


def program(problem: Problem, p: float) -> Program:
    m = problem.num_pairs
    earlier, later = _neighbours(problem)
    count = len(earlier)
    n = np.bincount(np.concatenate([earlier, later]), minlength=m)
    delta = m + np.arange(2 * count)  # delta_ij for each two neighbours, then each delta_ji
    l_ij = m + 2 * count + np.arange(2 * count)
    i, j = np.repeat(np.arange(m), n), positions(n) + 1
    equation_6 = np.tile(np.arange(count), 2)
    equation_7 = count + np.arange(2 * count)
    equation_8 = 3 * count + np.arange(m)
    terms = [
        (equation_6, delta, 1.0),  # delta_ij + delta_ji = 1
        (equation_7, i, 1.0),  # o_i - m * l_ij <= j - 1
        (equation_7, l_ij, -float(m)),
        (equation_8, np.arange(m), 1.0),  # o_i - sum of delta_ji = 0
        (equation_8[np.concatenate([later, earlier])], delta, -1.0),
    ]
    with np.errstate(under="ignore"):
        step = -p * (1 - p) ** (j - 1)  # (1 - p)^j - (1 - p)^(j - 1), without the cancellation
    return Program(
        cost=np.concatenate([np.zeros(m + 2 * count), step]),
        upper=np.concatenate([n, np.ones(4 * count)]),
        rows=rows_of(terms, 3 * count + m),
        row_lower=np.concatenate([np.ones(count), np.full(2 * count, -np.inf), np.zeros(m)]),
        row_upper=np.concatenate([np.ones(count), j - 1, np.zeros(m)]),
    )


def mapped_order(solution: Floats, m: int) -> Ints:
    """The paper's mapping: sort by o. On a solution that is not optimal it is force mapping."""
    return group_order(np.rint(solution[:m]).astype(np.int64))


def _neighbours(problem: Problem) -> tuple[Ints, Ints]:
    """Every two pairs that share a person, once."""
    pair_at = group_order(problem.ends.ravel()) // 2
    rank = positions(problem.degree)
    return pair_at[ranges(np.arange(len(rank)) - rank, rank)], np.repeat(pair_at, rank)


def _solve(run: Run, p: float) -> StopReason:
    problem, m = run.problem, run.problem.num_pairs
    r = float(problem.gain.max(initial=0.0))
    if r == 0:
        return "finished"
    ilp = program(problem, p)
    variables = len(ilp.cost)
    least_optimum = problem.value(greedy_order(problem)) / r
    scale = cost_scale(variables) / least_optimum
    metered = _Metered(
        **vars(run), polls=run.work_limit * _POLLS_TIMES_VARIABLES_PER_WORK / variables
    )
    try:
        model = Model(metered)
        model.add_columns(ilp.cost * scale, ilp.upper)
        model.add_rows(ilp.row_lower, ilp.row_upper, ilp.rows)
        absolute_gap = run.settings.gap / 2 * least_optimum * scale
        result = model.solve_mip(
            np.arange(variables),
            absolute_gap,
            on_solution=lambda solution: run.offer(mapped_order(solution, m)),
        )
    except SolverError as error:
        fallback = "the greedy order" if run.order is None else "its best so far, with no proof"
        notices.warn(f"{error}, so the plan is {fallback}.", code="solver-error")
        return "solver_error"
    if result.values is None:
        notices.warn(
            "The ILP had no solution yet when it stopped, so the plan is the greedy order.",
            code="ilp-unsolved",
        )
    else:
        run.offer(mapped_order(result.values, m))
    bound = r * (m + true_bound(result, variables) / scale)
    run.prove(run.certificate.tightened(bound, "HiGHS"))
    if result.finished:
        return "finished"
    return "work_limit" if metered.polls < 0 else "time_limit"
