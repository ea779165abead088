import pytest

from baselcore.analysis.limit_range import LimitRange, limit_range
from baselcore.model import Status
from baselcore.solvers import solve
from baselcore.study import Study

STUDY = Study(tickers=("KO", "PG", "XOM", "AAPL", "WMT"), window=100, windows=3, c0=0.36, r0=0.0002)


@pytest.mark.parametrize(("model", "which"), [("min-risk", 0), ("min-risk", 1), ("max-return", 0)])
def test_the_edge_works_one_digit_tighter_does_not_and_the_slack_end_is_free(model, which):
    problem = STUDY.replace(model=model).problem()
    limit = problem.limits[which]
    found = limit_range(problem, limit)

    def at(bound):
        return solve(problem.with_limit(limit, bound), "cvxpy")

    assert found.proved and at(found.edge).meets_limits
    assert (
        at(limit.unit.stored(limit.unit.shown(found.edge) - limit.sign * 0.0101)).status is Status.INFEASIBLE
    )
    assert at(found.slack).objective == pytest.approx(at(None).objective, rel=1e-6)


def test_no_cap_helps_a_target_above_every_mean():
    problem = STUDY.replace(r0=0.5).problem()
    assert limit_range(problem, problem.limits[0]) == LimitRange(None, proved=True)
