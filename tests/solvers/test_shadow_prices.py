import numpy as np
import pytest

import baselcore as bc
from baselcore.model.wording import describe_price
from tests.problems import binding, model, returns, scenarios

MARKET = scenarios(returns(8, stocks=9))
HELD = {"S0": 0.4, "S3": 0.35, "S5": 0.25}


def priced_limits(problem):
    """Check every price against a central difference, and name the limits that have one."""
    solution = bc.solve(problem)
    for use in solution.limits:
        step = 1e-5 * use.limit.size
        up, down = (
            bc.solve(problem.with_limit(use.limit, use.limit.bound + move), warm_start=solution).objective
            for move in (step, -step)
        )
        noise = 1e-5 * abs(solution.objective) / use.limit.size
        assert use.shadow_price == pytest.approx((up - down) / (2 * step), rel=2e-3, abs=noise), use.limit
    assert solution.local == (not problem.convex)
    return {use.limit.kind for use in solution.limits if use.shadow_price}


@pytest.mark.parametrize("risk", [bc.Variance(), bc.CVaR(0.8)], ids=str)
@pytest.mark.parametrize("rule", [bc.Basel3(0.92), bc.Basel25(0.94)], ids=str)
def test_capital_and_target(risk, rule):
    problem = binding(MARKET, risk, rule, 0.3, min_return=float(np.quantile(MARKET.mean, 0.8)))
    assert priced_limits(problem) == {"cap", "return"}


@pytest.mark.parametrize("risk", ["variance", "cvar", "var"])
def test_a_risk_budget(risk):
    assert priced_limits(model(MARKET, "most", risk, None)) == {"cap"}


@pytest.mark.parametrize("goal", [bc.Variance(), bc.NegativeReturn()], ids=str)
@pytest.mark.parametrize(
    "limits",
    [
        {"min_weight": 0.06, "max_weight": 0.17},
        {"stock_limits": {"S1": (0.3, 0.32), "S2": (0.01, 0.02)}},
        {"sector_limits": {"Energy": (0.7, 0.72), "Utilities": (0.01, 0.1)}},
        {"gross_limit": 1.05, "max_weight": 0.23},
        {"turnover_limit": 0.45, "max_weight": 0.31},
    ],
    ids=lambda limits: next(iter(limits)),
)
def test_mandate_limits(goal, limits):
    assert priced_limits(bc.Problem(MARKET, goal, mandate=bc.Mandate(**limits), holdings=HELD))


def test_a_price_in_words():
    problem = binding(MARKET, bc.CVaR(0.8), bc.Basel3(0.92), 0.3)
    solution = bc.solve(problem)
    use = solution.limits[0]
    words = describe_price(problem, use, solution.objective)
    assert "capital limit lowers CVaR at a rate of" in words and words.endswith(
        "points per percentage point."
    )
    assert float(words.split()[-5]) == pytest.approx(-use.shadow_price, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "name", "nudged", "shown"),
    [
        ({}, "c0", 0.3001, lambda found: 100 * (252 * found.risk) ** 0.5),
        (
            {"model": "max-return", "b0": 0.25**2 / 252},
            "b0",
            0.2501**2 / 252,
            lambda found: 25200 * found.objective,
        ),
    ],
)
def test_a_price_that_involves_variance_is_given_in_points_of_volatility(settings, name, nudged, shown):
    study = bc.Study(**settings)
    before, after = study.solve(), study.replace(**{name: nudged}).solve()
    (use,) = (use for use in before.limits if use.limit.measure)
    words = describe_price(study.problem(), use, before.objective)
    rate = float(words.partition("a rate of ")[2].split()[0])
    assert rate == pytest.approx(abs(shown(after) - shown(before)) / 0.01, rel=0.02) and "%²" not in words
