"""What only large markets reach, on small ones: a shortlist, and threads in the relaxation."""

import math
from dataclasses import replace

import pytest
from made_up import clustered

from introplan._model.certificate import degree_certificate
from introplan._model.problem import Limits, Problem
from introplan._model.schedule import within_limits
from introplan._solvers.common.run import Run, Settings
from introplan._solvers.engine.batch import solve_batch
from introplan._solvers.engine.params import TUNED

AS_IF_LARGE = replace(
    TUNED,
    relaxation=replace(TUNED.relaxation, pairs_for_a_thread=10, spare_memory_from=0),
    slots=replace(TUNED.slots, whole_up_to=0, whole_from_share=1.0),
)


@pytest.mark.parametrize("core_for_a_thread", [1, 10**9], ids=["shared sweeps", "side by side"])
@pytest.mark.parametrize(
    "limits", [{}, {"budget": 200}, {"max_per_person": 2}, {"rounds": 3}], ids=str
)
def test_they_bracket_the_same_optimum_and_repeat(limits, core_for_a_thread):
    relaxation = replace(AS_IF_LARGE.relaxation, core_for_a_thread=core_for_a_thread)
    large = replace(AS_IF_LARGE, relaxation=relaxation)
    problem = Problem.of(clustered(300, weighted=True)._data, Limits(**limits))

    def solved(threads, params):
        settings = Settings(gap=0.003 if problem.rounds else 0.001, threads=threads, work_limit=5)
        run = Run(problem, settings, math.inf, degree_certificate(problem))
        return solve_batch(run, "search", params=params)

    plain, first, second = solved(1, TUNED), solved(3, large), solved(3, large)
    assert first.reason == "gap"
    assert problem.value(within_limits(problem, first.order)) >= first.value * (1 - 1e-9)
    assert max(plain.value, first.value) <= min(plain.certificate.bound, first.certificate.bound)
    assert first.order.tolist() == second.order.tolist()
    assert first.certificate.bound == second.certificate.bound
