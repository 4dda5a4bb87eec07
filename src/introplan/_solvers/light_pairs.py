"""Plan light pairs on their own scale.

A solve ends at a relative gap. Beside a huge weight, whole matches of light pairs fit into that
gap, and into the solver's tolerances. Further solves leave the heavy pairs as well off, and order
the light ones as if they were alone. The bound follows as far as floating point allows.
"""

import math
from dataclasses import replace

import numpy as np

from introplan._model.certificate import OPTIMAL_GAP, relative_gap
from introplan._model.problem import Problem
from introplan._solvers.pins import Pins
from introplan._solvers.stages import Solution, Stages
from introplan._support.arrays import Flags, Floats, Ints

# Times lighter than the plan's average match. At the default gap, pairs that are not this light
# can lose a thousandth of the matches at most.
_LIGHT = 1000
_NOTICED = 0.01  # the chance that both people of a light pair are left over by the heavy ones
_FINEST_GAP = 1e-9  # that the engine can close
_LEAST_WORK = 1.0  # for each further solve; else as much as all before it have done


def with_light_pairs_planned(stages: Stages, found: Solution, weight: Floats) -> Solution:
    problem, order = found.problem, found.order
    counts = problem.gain > 0
    if stages.reason_to_skip() or not found.value > 0:
        return found
    if weight.max() < _LIGHT * weight.min(where=counts, initial=np.inf):
        return found
    worth = _worth(problem, order)
    mean_weight = found.value / (worth[worth > 0] / weight[order][worth > 0]).sum()
    light = counts & (weight < mean_weight / _LIGHT)
    if not light.any():
        return found
    top_gain, work = problem.gain[light].max(), max(stages.work_done, _LEAST_WORK)
    ahead = order[worth > top_gain]
    if not len(ahead) or not _has_a_chance(problem, light, ahead):
        return found
    scale = _LIGHT * weight[light].max() / mean_weight  # at which the light pairs would count
    if problem.rounds is not None or len(order) < problem.num_pairs:
        # Under a limit, one choice among heavy pairs that tie may leave more to the light ones.
        closer = replace(problem, gain=np.where(light, problem.gain, problem.gain * scale))
        order = _better(problem, order, stages.solve(closer, 0.5, order, most_work=work).order)
        ahead = order[_worth(problem, order) > top_gain]
    if len(ahead):
        heavy = Pins.of(problem, ahead)
        rest = stages.solve(heavy.rest, 0.5, heavy.without(order), most_work=work)
        rest = with_light_pairs_planned(stages, rest, weight[heavy.others])
        order = _better(problem, order, heavy.before(rest.order))
    value, certificate = problem.value(order), found.certificate
    # Only the word "optimal" needs a finer bound.
    gap = stages.gap * scale
    if _FINEST_GAP <= gap < relative_gap(value, certificate.bound) <= OPTIMAL_GAP:
        finer = stages.solve(problem, 0.5, order, certificate, most_work=work, gap=gap)
        order, certificate = _better(problem, order, finer.order), finer.certificate
    return replace(found, order=order, value=problem.value(order), certificate=certificate)


def _has_a_chance(problem: Problem, light: Flags, heavy: Ints) -> bool:
    """Whether some light pair matters after the heavy ones, or would with one of them moved."""
    had = np.bincount(problem.ends[heavy].ravel(), minlength=problem.num_people)
    ends = problem.ends[light]
    stay = problem.stay[problem.start[ends] + np.maximum(had[ends] - 1, 0)]
    return bool((stay.prod(axis=1) > _NOTICED).any())


def _worth(problem: Problem, order: Ints) -> Floats:
    return problem.gain[order] * problem.presence(order)


def _better(problem: Problem, old: Ints, new: Ints) -> Ints:
    """An exact sum, in which heavy pairs cancel however heavy they are."""
    rise = math.fsum(np.concatenate([_worth(problem, new), -_worth(problem, old)]))
    return new if rise > 0 else old
