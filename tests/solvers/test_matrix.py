import numpy as np
import pytest
from scipy import sparse

import baselcore as bc
from baselcore.solvers.backends import matrix
from baselcore.solvers.backends.matrix import Entries, assemble, by_rows, dense
from baselcore.solvers.working_set import tail_rows
from tests.problems import MODELS, model, returns, scenarios

ENTRIES = [
    Entries(np.array([[0], [2]]), np.array([0, 1]), np.array([[1, 0], [3, 4]])),
    Entries(0, 0, -1).moved(2, 3),
]


@pytest.mark.parametrize("most", [12, 11], ids=["dense", "sparse"])
def test_either_form_holds_the_same_entries(most, monkeypatch):
    monkeypatch.setattr(matrix, "_MAX_DENSE_CELLS", most)
    built = assemble((3, 4), ENTRIES)
    assert sparse.issparse(built) == (most < 12)
    assert dense(built).tolist() == [[1, 0, 0, 0], [0, 0, 0, 0], [3, 4, 0, -1]]
    assert [part.tolist() for part in by_rows(built)] == [[0, 1, 1], [0, 0, 1, 3], [1, 3, 4, -1]]


@pytest.mark.parametrize("which", [each for each in MODELS if not {"var", "basel2.5"} & set(each)], ids=str)
def test_the_forms_for_large_programs_give_cvxpys_optimum(which, monkeypatch):
    monkeypatch.setattr(matrix, "_MAX_DENSE_CELLS", 0)
    monkeypatch.setattr(tail_rows, "_MAX_REPEATED_ROWS", -1)
    problem = model(scenarios(), *which)
    solution = bc.solve(problem)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(bc.solve(problem, "cvxpy").objective, rel=1e-6)


@pytest.mark.parametrize("risk", [bc.CVaR(0.99), bc.Basel3(0.98)], ids=str)
def test_short_sales_that_tie_most_days_are_solved_in_a_few_rounds(risk):
    table = returns(stocks=120, days=400)
    market = scenarios(table, stress=(table.index[0], table.index[249]), window=200, windows=10)
    problem = bc.Problem(market, risk, mandate=bc.Mandate(min_weight=-0.2))
    solution = bc.solve(problem)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(bc.solve(problem, "cvxpy").objective, rel=1e-6)
    assert sum(step.phase == "finish" for step in solution.history) < 20


def test_a_convex_optimum_under_a_gross_limit_is_proved():
    study = bc.Study(source=bc.Simulator(stocks=200), gross_limit=1.6, c0=0.14)
    assert study.solve().status == "optimal"
