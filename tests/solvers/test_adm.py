"""The ADM itself, without the finish."""

import cvxpy as cp
import numpy as np
import pytest

import baselcore as bc
from tests.problems import MODELS, binding, model, returns, scenarios


def test_the_papers_iterates_follow_its_formulas():
    """Algorithm 1, written out on the stacked matrices with a QP for each step."""
    market, sigma, beta = scenarios(returns(stocks=4), windows=3), 0.5, 0.1
    problem = binding(market, bc.Variance(), bc.Basel3(0.9, ell=6))
    ours = [step.weights for step in bc.solve(problem, "adm-paper", sigma=sigma, max_iterations=4).history]

    run, sample = market.stressed, market.sample.returns
    stacked = np.vstack([run.returns[start : start + run.length] for start in (2, 1, 0)])
    n, u, x = len(sample), cp.Variable(4, nonneg=True), cp.Variable(len(stacked))
    allowed = [cp.sum(u) == 1, 1e3 * market.mean @ u >= 1e3 * problem.min_return]
    levels = cp.Variable(3)
    tails = cp.pos(cp.reshape(x, (3, run.length), order="C") - levels[:, None])
    cvars = levels + cp.sum(tails, axis=1) / (0.1 * run.length)
    capped = [cvars[0] <= problem.caps[0].limit, 6 * cp.mean(cvars) <= problem.caps[0].limit]

    def least(objective, constraints, variable):
        cp.Problem(cp.Minimize(1e4 * objective), constraints).solve(solver="CLARABEL")
        return variable.value.copy()

    weights = least(cp.sum_squares(stacked @ u) / len(stacked) + cp.sum_squares(sample @ u) / n, allowed, u)
    lam, pi = np.zeros(len(stacked)), np.zeros(n)
    assert len(ours) == 4
    for iterate in ours:
        xs = least(cp.sum_squares(x + stacked @ weights + lam / sigma), capped, x)
        w = -(sample @ weights + pi / sigma)
        y = (sigma * w + 2 * w.sum() / n**2) / (sigma + 2 / n)
        fit = cp.sum_squares(xs + stacked @ u + lam / sigma) + cp.sum_squares(y + sample @ u + pi / sigma)
        weights = least(fit, allowed, u)
        lam, pi = lam + beta * sigma * (xs + stacked @ weights), pi + beta * sigma * (y + sample @ weights)
        assert iterate == pytest.approx(weights, abs=1e-5)


@pytest.mark.parametrize("kind", MODELS, ids=str)
def test_a_raw_iterate_is_reported_as_it_comes_out(kind, short_search):
    problem = model(scenarios(returns(stocks=5)), *kind)
    solution = bc.solve(problem, "adm-paper", max_iterations=60)
    broken = any(
        c.measure.value(problem.scenarios, solution.weights) > c.limit * (1 + 1e-7) for c in problem.caps
    )
    assert solution.status == ("violates_limits" if broken else "feasible")
    assert solution.bound is None and len(solution.history) == solution.iterations
    assert solution.weights.to_numpy() == pytest.approx(solution.history[-1].weights)
    assert solution.stop == "converged" or solution.iterations == 60


@pytest.mark.parametrize("scale", [1, 0.01])
@pytest.mark.parametrize("kind", [kind for kind in MODELS if not {"var", "basel2.5"} & set(kind)], ids=str)
def test_the_tuned_adm_converges_on_convex_models_at_any_scale(kind, scale):
    problem = model(scenarios(scale * returns(stocks=8)), *kind)
    raw = bc.solve(problem, finish=False)
    assert raw.objective == pytest.approx(bc.solve(problem).objective, rel=1e-3)
    assert raw.figures.violation < 1e-3


def test_the_final_rule_as_an_adm_block():
    problem = binding(scenarios(returns(4, days=300)), bc.Variance(), bc.FRTB())
    assert bc.solve(problem, finish=False).objective == pytest.approx(bc.solve(problem).objective, rel=1e-3)
