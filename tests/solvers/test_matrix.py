import numpy as np
import pytest
from scipy import sparse

import baselcore as bc
from baselcore.solvers import matrix
from baselcore.solvers.matrix import Piece, assemble, by_rows, dense
from tests.problems import MODELS, model, scenarios

PIECES = [
    Piece(np.array([[0], [2]]), np.array([0, 1]), np.array([[1, 0], [3, 4]])),
    Piece(0, 0, -1).moved(2, 3),
]


@pytest.mark.parametrize("most", [12, 11], ids=["dense", "sparse"])
def test_either_form_holds_the_same_entries(most, monkeypatch):
    monkeypatch.setattr(matrix, "_MOST_DENSE_CELLS", most)
    built = assemble((3, 4), PIECES)
    assert sparse.issparse(built) == (most < 12)
    assert dense(built).tolist() == [[1, 0, 0, 0], [0, 0, 0, 0], [3, 4, 0, -1]]
    assert [part.tolist() for part in by_rows(built)] == [[0, 1, 1], [0, 0, 1, 3], [1, 3, 4, -1]]


@pytest.mark.parametrize("which", [each for each in MODELS if not {"var", "basel2.5"} & set(each)], ids=str)
def test_sparse_programs_give_cvxpys_optimum(which, monkeypatch):
    monkeypatch.setattr(matrix, "_MOST_DENSE_CELLS", 0)
    problem = model(scenarios(), *which)
    solution = bc.solve(problem)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(bc.solve(problem, "cvxpy").objective, rel=1e-6)
