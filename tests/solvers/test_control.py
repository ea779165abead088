"""Time limits, progress and cancellation."""

from dataclasses import replace

import pytest

import baselcore as bc
from baselcore.solvers.nonconvex.compilation import load_kernels
from tests.problems import assert_meets_limits, binding, returns, scenarios


@pytest.fixture(scope="module")
def problem():
    load_kernels()
    return binding(scenarios(returns(9, stocks=12)), bc.VaR(0.93), bc.Basel3(0.92), share=0.7)


def test_progress_is_told_of_every_phase_and_history_keeps_the_problems_own_steps(problem):
    steps = []
    solution = bc.solve(problem, progress=steps.append)
    assert {step.phase for step in steps} == {"adm", "finish", "proof"}
    assert [step.seconds for step in steps] == sorted(step.seconds for step in steps)
    assert {step.phase for step in solution.history} == {"adm", "finish", "proof"}
    assert sum(solution.phases.values()) == pytest.approx(solution.seconds)


@pytest.mark.parametrize("phase", ["adm", "finish"])
def test_cancelling_in_any_phase_keeps_the_best_portfolio_so_far(problem, phase):
    steps = []

    def cancel():
        # The first steps belong to a convex stand-in, whose answer is the first to meet the limits.
        begun = any(step.phase == "adm" for step in steps)
        return begun and steps[-1].phase == phase

    solution = bc.solve(problem, progress=steps.append, cancel=cancel)
    assert (solution.stop, solution.status, steps[-1].phase) == ("cancelled", "feasible", phase)
    assert_meets_limits(problem, solution)
    stand_in = bc.solve(replace(problem, minimize=bc.CVaR(0.93)))
    seen = [problem.objective(stand_in.weights.to_numpy())]
    seen += [step.objective for step in solution.history if step.violation < 1e-9]
    assert solution.objective <= min(seen) + 1e-12


@pytest.mark.parametrize("options", [{}, {"finish": False}, {"solver": "adm-paper"}, {"thorough": True}])
def test_a_run_with_no_time_claims_nothing(problem, options):
    solution = bc.solve(problem, time_limit=1e-9, **options)
    assert solution.stop == "time"
    assert solution.status not in ("optimal", "infeasible")


def test_with_no_time_and_no_cap_any_allowed_portfolio_is_given():
    problem = bc.Problem(scenarios(), bc.CVaR(0.9), 0.0)
    assert_meets_limits(problem, bc.solve(problem, time_limit=1e-9))


def test_cancelling_the_diagnosis_keeps_the_proof():
    steps = []
    problem = bc.Problem(scenarios(), bc.CVaR(0.9), 0.0, [bc.Cap(bc.Basel3(0.92), 0.01)])
    solution = bc.solve(
        problem, progress=steps.append, cancel=lambda: any(step.phase == "diagnosis" for step in steps)
    )
    assert (solution.status, solution.stop) == ("infeasible", "cancelled")
    assert not any(conflict.proved for conflict in solution.conflicts)
