import numpy as np
import pytest

from baselcore.analysis.attempt import attempt
from baselcore.errors import InputError
from baselcore.study import Study
from tests.backtesting.markets import STUDY, backtest, market


def fail_with(monkeypatch, kind):
    def solve(*_, **__):
        raise kind("broken")

    monkeypatch.setattr(Study, "solve", solve)


@pytest.mark.parametrize("kind", [np.linalg.LinAlgError, FloatingPointError, MemoryError])
def test_a_numerical_breakdown_is_a_result_that_names_it(monkeypatch, kind):
    fail_with(monkeypatch, kind)
    solution = attempt(STUDY, None)
    assert solution.status == "not_found" and f"{kind.__name__}: broken" in solution.message


@pytest.mark.parametrize("kind", [TypeError, ValueError, IndexError, ZeroDivisionError, InputError])
def test_a_bug_or_bad_input_is_raised(monkeypatch, kind):
    fail_with(monkeypatch, kind)
    with pytest.raises(kind):
        attempt(STUDY, None)


def test_a_backtest_does_not_fall_back_over_a_bug(monkeypatch):
    fail_with(monkeypatch, TypeError)
    with pytest.raises(TypeError, match="broken"):
        backtest(STUDY, market(), end="2019-08-15")
