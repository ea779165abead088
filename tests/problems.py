"""Small seeded problems for the solvers' tests."""

import numpy as np
import pandas as pd

import baselcore as bc

MEASURES = {
    "variance": bc.Variance(),
    "var": bc.VaR(0.95),
    "cvar": bc.CVaR(0.93),
    "basel2.5": bc.Basel25(0.94),
    "basel3": bc.Basel3(0.92),
}
MODELS = [
    *(("capped", risk, rule) for risk in ("variance", "var", "cvar") for rule in ("basel2.5", "basel3")),
    *((family, risk, None) for family in ("least", "most") for risk in MEASURES),
]
SECTORS = ("Energy", "Utilities", "Materials")


def returns(seed=0, stocks=6, days=110):
    """Heavy-tailed, correlated returns whose first 45 days are twice as wild."""
    rng = np.random.default_rng(seed)
    common = rng.standard_t(4, (days, 1)) * rng.uniform(0.2, 1.0, stocks)
    values = 0.008 * (common + rng.standard_t(4, (days, stocks)) * rng.uniform(0.6, 1.6, stocks))
    values[:45] *= 2
    values += rng.normal(0.001, 0.001, stocks)
    dates = pd.bdate_range("2020-01-01", periods=days)
    return pd.DataFrame(values.clip(-0.5, 0.5), dates, [f"S{number}" for number in range(stocks)])


def scenarios(table=None, **changes):
    table = returns() if table is None else table
    sectors = {ticker: SECTORS[at % 3] for at, ticker in enumerate(sorted(table.columns))}
    settings = {"stress": (table.index[0], table.index[44]), "window": 40, "windows": 4, "sectors": sectors}
    return bc.Scenarios.from_returns(table, **{**settings, **changes})


def binding(market, risk, rule, share=0.5, **common):
    """Least `risk` under a cap that lies `share` of the way from the least capital to the uncapped."""
    common.setdefault("min_return", float(np.quantile(market.mean, 0.6)))
    least = bc.solve(bc.Problem(market, rule, **common)).objective
    free = rule.value(market, bc.solve(bc.Problem(market, risk, **common)).weights)
    return bc.Problem(market, risk, caps=[bc.Cap(rule, least + share * (free - least))], **common)


def model(market, family, risk, rule, measures=MEASURES):
    """One of the paper's 16 models, with limits that can be met."""
    if family == "capped":
        return binding(market, measures[risk], measures[rule])
    if family == "least":
        return bc.Problem(market, measures[risk], float(np.quantile(market.mean, 0.6)))
    budget = measures[risk].value(market, np.full(len(market.mean), 1 / len(market.mean)))
    return bc.Problem(market, bc.NegativeReturn(), caps=[bc.Cap(measures[risk], budget)])


def assert_meets_limits(problem, solution):
    """Check the main limits by plain arithmetic, apart from the problem's own account of them."""
    assert solution.meets_limits, solution.message
    weights, (lower, upper) = solution.weights, problem.bounds
    assert abs(weights.sum() - 1) < 1e-12
    assert (lower - 1e-12 <= weights).all() and (weights <= upper + 1e-12).all()
    assert problem.mandate.floor < 0 or weights.min() >= 0
    assert not ((weights != 0) & (weights.abs() < 1e-11)).any()
    if problem.min_return is not None:
        assert problem.scenarios.mean @ weights >= problem.min_return - 1e-7 * abs(problem.min_return) - 1e-11
    for cap in problem.caps:
        assert cap.measure.value(problem.scenarios, weights) <= cap.limit + 1e-7 * abs(cap.limit) + 1e-11
