"""Calls that a newcomer makes either work, or raise an error that shows the right call."""

import numpy as np
import pytest

import baselcore as bc
from tests.problems import returns, scenarios

MARKET = scenarios()
PROBLEM = bc.Problem(MARKET, bc.CVaR(0.9), caps=[bc.Cap(bc.Basel3(0.9), 0.5)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bc.Problem(returns(), bc.CVaR()), r"Scenarios\.from_returns\(returns\)"),
        (lambda: bc.Problem(MARKET, bc.CVaR), r"CVaR\(0.99\)"),
        (lambda: bc.Problem(MARKET, bc.CVaR(), caps={"basel3": 0.2}), r"\[Cap\(Basel3\(\), 0.27\)\]"),
        (lambda: bc.Problem(MARKET, bc.CVaR(), mandate=0.1), r"Mandate\(max_weight=0.1\)"),
        (lambda: bc.solve(MARKET), "solve takes a Problem"),
        (lambda: bc.solve(PROBLEM, warm_start=np.ones(2)), "Give 6 finite figures"),
        (lambda: bc.solve(PROBLEM, warm_start="S0"), "warm start as a Solution"),
        (lambda: bc.solve(PROBLEM, timelimit=1), "no setting called 'timelimit'"),
    ],
)
def test_a_wrong_call_is_shown_the_right_one(call, message):
    with pytest.raises(bc.InputError, match=message):
        call()


def test_a_mandate_may_be_a_mapping_and_a_cap_may_stand_alone():
    assert bc.Problem(MARKET, bc.CVaR(), mandate={}).mandate == bc.Mandate()
    problem = bc.Problem(MARKET, bc.CVaR(), caps=PROBLEM.caps[0], mandate={"max_weight": 0.2})
    assert problem.caps == PROBLEM.caps and bc.solve(problem).weights.max() == pytest.approx(0.2)


def test_an_array_is_used_as_a_warm_start():
    cold = bc.solve(PROBLEM)
    warm = bc.solve(PROBLEM, warm_start=cold.weights.to_numpy())
    assert "adm" in cold.phases and "adm" not in warm.phases
    assert warm.objective == pytest.approx(cold.objective)


def test_verbose_prints_the_iterations_and_still_calls_progress(capsys):
    steps = []
    solution = bc.solve(PROBLEM, verbose=True, progress=steps.append)
    text = capsys.readouterr().out
    assert "minimise CVaR" in text and f"{steps[-1].objective:.6e}" in text and "status:    optimal" in text
    assert len(steps) == len(solution.history)
    bc.solve(PROBLEM)
    assert not capsys.readouterr().out


def test_a_solution_summarises_itself_and_escapes_users_text():
    market = scenarios(returns().rename(columns={"S0": "<b>S0"}))
    mandate = bc.Mandate(stock_limits={"<b>S0": (0.5, None)})
    solution = bc.solve(bc.Problem(market, bc.CVaR(0.9), mandate=mandate, warnings=["<i>note"]))
    assert solution.summary()["objective"] == solution.objective
    assert repr(solution).startswith("<Solution: optimal") and len(repr(solution)) < 80
    html = solution._repr_html_()
    assert "&lt;b&gt;S0" in html and "&lt;i&gt;note" in html and "<b>" not in html and "<i>" not in html


def test_turnover_and_gross_exposure_are_measured_as_by_hand():
    mandate = bc.Mandate(gross_limit=1.3, turnover_limit=1.0)
    problem = bc.Problem(MARKET, bc.Turnover(), mandate=mandate, holdings={"S0": 1.0})
    weights = MARKET.align({"S0": 0.7, "S1": 0.5, "S2": -0.2})
    assert [problem.usage(limit, weights) for limit in problem.limits] == pytest.approx([1.4, 1.0])
    assert problem.violation(weights) == pytest.approx(0.1)
