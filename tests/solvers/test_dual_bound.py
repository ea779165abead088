"""The bound as the master problem computes it, before `solve` lowers it to the objective."""

import pytest

import baselcore as bc
from baselcore.solvers.control import Control, SolverResult
from baselcore.solvers.convex import ConvexSolver
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.solver import WorkingSetSolver
from tests.problems import binding, returns, scenarios

MARKET = scenarios(returns(stocks=60))
HELD = dict.fromkeys(MARKET.tickers[:5], 0.2)


@pytest.mark.parametrize("risk", [bc.Variance(), bc.CVaR(0.9)], ids=str)
@pytest.mark.parametrize(
    "mandate", [bc.Mandate(), bc.Mandate(gross_limit=1.2, turnover_limit=1.5)], ids=["long", "short"]
)
def test_every_round_bounds_the_optimum_and_the_last_reaches_it(risk, mandate, monkeypatch):
    problem = binding(MARKET, risk, bc.Basel3(0.92), mandate=mandate, holdings=HELD)
    optimum, bounds = bc.solve(problem, "cvxpy").objective, []
    solver = WorkingSetSolver(form := StandardForm.of(problem), Control())
    monkeypatch.setattr(solver, "_record", lambda point: bounds.append(point.duals.bound))
    solver.solve(solver.evaluate(form.region.vertex_weights))
    assert len(bounds) > 2 and max(bounds) <= optimum * (1 + 1e-7)
    assert bounds[-1] == pytest.approx(optimum, rel=1e-7, abs=0)


def test_optimal_needs_a_bound_within_a_millionth():
    assert SolverResult(bound=1 - 9e-7).proves(1.0, least_size=0.01)
    assert not SolverResult(bound=1 - 2e-6).proves(1.0, least_size=0.01)
    assert not SolverResult().proves(1.0, least_size=0.01)


def test_a_cap_that_is_barely_met_is_not_proved_infeasible():
    rule = bc.Basel3(0.92)
    least = bc.solve(bc.Problem(MARKET, rule))
    problem = bc.Problem(MARKET, bc.NegativeReturn(), caps=[bc.Cap(rule, least.objective * (1 + 1e-6))])
    form = StandardForm.of(problem)
    near = WorkingSetSolver(form, Control()).evaluate(form.region.vertex_weights)
    assert not near.feasible
    assert not ConvexSolver(SolverOptions(), Control())._caps_conflict(form, near)
