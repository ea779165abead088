"""The reference against cases that were solved elsewhere."""

import json
import os

import pandas as pd
import pytest

from baselcore.market import Market
from baselcore.model.limits import TOLERANCE
from baselcore.solvers.control import Control
from baselcore.solvers.reference import solve_reference
from baselcore.study import Study

# Proving all the non-convex cases takes over a minute. BASELCORE_ALL_CASES=1 asks for that.
QUICK = ("gfc-max-return-var", "gfc-variance-under-basel2.5")


def test_the_small_cases_are_matched_and_proved(shared):
    returns = pd.read_parquet(shared / "data" / "sp500.parquet").astype(float).pct_change().iloc[1:]
    checked = 0
    for case in json.loads((shared / "cases" / "small.json").read_text()):
        study = Study(**{name: value for name, value in case.items() if name in Study.model_fields})
        problem = study.problem(Market("case", returns[case["tickers"]]))
        if problem.convex or case["name"] in QUICK or os.environ.get("BASELCORE_ALL_CASES") == "1":
            outcome = solve_reference(problem, Control())
            assert problem.violation(outcome.weights) <= TOLERANCE, case["name"]
            found = problem.objective(outcome.weights), problem.sense * outcome.bound
            assert found == pytest.approx((case["value"],) * 2, rel=1e-6), case["name"]
            checked += 1
    assert checked >= 18
