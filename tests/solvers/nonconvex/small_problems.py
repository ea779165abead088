"""Seeded problems with VaR that are small enough to solve by other means, and awkward on purpose."""

import os

import numpy as np
import pandas as pd

import baselcore as bc
from baselcore.solvers.nonconvex.branch_and_bound import BranchAndBound
from baselcore.solvers.nonconvex.conversion import to_var_program
from baselcore.solvers.standard_form import StandardForm

MARKETS = ("plain", "ties", "twins", "gains", "cash", "crash")
MANDATES = ("none", "short", "none", "ceiling", "gross", "turnover", "sector")
MODELS = (
    "var",
    "basel2",
    "basel2.5",
    "return under var",
    "return under basel2.5",
    "variance under basel2.5",
    "cvar under basel2.5",
    "var under basel2.5",
    "var under basel3",
    "var under variance",
    "basel2.5 under cvar",
)


def seeds(count):
    """The seeds of one test. Set BASELCORE_PROOF_SEEDS to run that many of each instead."""
    return range(int(os.environ.get("BASELCORE_PROOF_SEEDS", count)))


def market(seed, stocks, window, windows, **settings):
    """Heavy-tailed returns. The seed also chooses what is awkward about them."""
    rng, kind = np.random.default_rng(seed), MARKETS[seed % len(MARKETS)]
    days = 2 * (window + windows - 1)
    values = 0.01 * (
        rng.standard_t(3, (days, 1)) * rng.uniform(0, 1, stocks) + rng.standard_t(3, (days, stocks))
    )
    values += rng.normal(0.002, 0.002, stocks)
    if kind == "ties":
        values = values.round(2)
        values[1::5] = values[0:-1:5]
    elif kind == "twins":
        values[:, 1] = values[:, 0]
    elif kind == "gains":  # VaR is negative
        values = values / 10 + 0.003
    elif kind == "cash":
        values[:, 0] = 1e-4 * (seed % 4)
    elif kind == "crash":  # in the newest window alone, so that the other side of the max decides
        values[-3:] = -np.abs(values[-3:]) * 12
    names = [f"S{number}" for number in range(stocks)]
    table = pd.DataFrame(values.clip(-0.6, 0.6), pd.bdate_range("2020-01-01", periods=days), names)
    settings = {"stress": (table.index[windows - 1], table.index[days // 2 - 1]), **settings}
    sectors = {name: "AB"[at % 2] for at, name in enumerate(names)}
    return bc.Scenarios.from_returns(table, window=window, windows=windows, sectors=sectors, **settings)


def mandate(seed, scenarios):
    """Return the keyword arguments of a problem that give it a mandate."""
    tickers = scenarios.tickers
    limits = {
        "none": {},
        "short": {"min_weight": -0.3},
        "ceiling": {"max_weight": 0.6},
        "gross": {"gross_limit": 1.5},
        "turnover": {"turnover_limit": 0.7},
        "sector": {"sector_limits": {"A": (0.3, 0.7)}},
    }[MANDATES[seed % len(MANDATES)]]
    return {"mandate": bc.Mandate(**limits), "holdings": dict.fromkeys(tickers, 1 / len(tickers))}


def problem(seed, scenarios, model, alpha, sample_alpha, **common):
    """One of MODELS. Its cap lies near equal weights' use of it, so that it may bind, or be out of reach."""
    rng = np.random.default_rng([seed, 1])
    measures = {
        "var": bc.VaR(sample_alpha),
        "basel2": bc.Basel2(alpha, k=rng.choice([1.0, 3.0])),
        "basel2.5": bc.Basel25(alpha, k=rng.choice([1.0, 3.0])),
        "basel3": bc.Basel3(alpha),
        "cvar": bc.CVaR(0.9),
        "variance": bc.Variance(),
        "return": bc.NegativeReturn(),
    }
    goal, _, capped = model.partition(" under ")
    caps = []
    if capped:
        used = measures[capped].value(scenarios, np.full(len(scenarios.mean), 1 / len(scenarios.mean)))
        caps = [bc.Cap(measures[capped], used - abs(used) * rng.uniform(-0.05, 0.3))]
    target = None if goal == "return" or seed % 5 == 0 else float(np.quantile(scenarios.mean, 0.4))
    return bc.Problem(scenarios, measures[goal], target, caps, **common)


def search_from(problem, weights):
    """Run branch and bound alone to its end, from a poor start. Return it, and each bound it claimed."""
    form = StandardForm.of(problem)
    search, bounds = BranchAndBound(to_var_program(form, [weights]), form.region.amounts_of(weights)), []
    while not search.finished:
        search.step(bound_only=len(bounds) < 4)
        bounds.append(search.bound)
    return search, bounds
