"""The default solver against cases on real prices whose answers were found by other means."""

import json

import pandas as pd
import pytest

import baselcore as bc
from baselcore.market import Market


@pytest.fixture(scope="module")
def cases(shared):
    returns = pd.read_parquet(shared / "data/sp500.parquet").astype(float).pct_change().iloc[1:]

    def load(name):
        for case in json.loads((shared / f"cases/{name}.json").read_text()):
            settings = {key: case[key] for key in case.keys() & bc.Study.model_fields.keys()}
            yield case, bc.Study(**settings).problem(Market(name, returns[case["tickers"]]))

    return load


@pytest.mark.parametrize("name", ["small", "large"])
def test_convex_cases_and_slack_caps_are_optimal(cases, name):
    proved = [(c, p) for c, p in cases(name) if p.convex or ("slack" in c["name"] and c["risk"] != "var")]
    assert len(proved) >= 14
    for case, problem in proved:
        solution = bc.solve(problem)
        if case["value"] is None:
            assert solution.status == "infeasible"
            assert solution.least_capital == pytest.approx(case["least_capital"], rel=1e-6)
        else:
            assert solution.status == "optimal", case["name"]
            assert solution.objective == pytest.approx(case["value"], rel=1e-6), case["name"]


@pytest.mark.parametrize(("name", "count"), [("small", 16), ("proved", 12)])
def test_cases_with_var_are_proved_optimal(cases, name, count):
    with_var = [(case, problem) for case, problem in cases(name) if not problem.convex]
    assert len(with_var) == count
    for case, problem in with_var:
        solution = bc.solve(problem)
        assert solution.status == "optimal", case["name"]
        assert solution.objective == pytest.approx(case["value"], rel=1e-6), case["name"]


def test_large_cases_that_only_had_a_best_found_are_proved_no_worse(cases):
    searched = [(case, problem) for case, problem in cases("large") if case["proof"] == "best found"]
    assert len(searched) == 8
    for case, problem in searched:
        solution = bc.solve(problem)
        assert solution.status == "optimal" and solution.objective <= 1.000001 * case["value"], case["name"]


@pytest.mark.parametrize("risk", ["variance", "cvar"])
def test_the_adm_alone_comes_within_a_thousandth(cases, risk):
    case, problem = next(pair for pair in cases("large") if pair[0]["name"] == f"sp350-{risk}-under-basel3")
    solution = bc.solve(problem, finish=False)
    assert "finish" not in solution.phases
    assert solution.objective == pytest.approx(case["value"], rel=1e-3)
    assert solution.capital <= 1.001 * case["c0"]
