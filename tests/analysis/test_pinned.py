import pandas as pd
import pytest

from baselcore import Basel3, Study
from baselcore.analysis.pinned import Result, changed_settings, describe_move, side_by_side


def result(weights, **settings):
    study = Study(**settings)
    return Result(study, study.scenarios(), pd.Series(weights))


def test_both_portfolios_are_measured_by_both_studies_measures():
    pinned = result({"KO": 1.0}, ell=6, risk="cvar")
    current = result({"KO": 0.5, "XOM": 0.5}, ell=9, risk="variance")
    rows = {row.label: row for row in side_by_side(pinned, current)}
    assert {"CVaR", "Volatility"} < set(rows)
    old, new = (rows[f"{Basel3.label}, ell {ell}"] for ell in (6, 9))
    assert old.current == pytest.approx(Basel3().value(current.scenarios, current.weights))
    assert new.pinned == pytest.approx(1.5 * old.pinned)
    assert rows["Largest weight"].current - rows["Largest weight"].pinned == -0.5


def test_a_measure_that_the_pinned_days_cannot_give_is_unknown():
    early = result({"KO": 1.0}, as_of="2007-06-01", stress="2006-01-01:2006-12-31", window=100)
    row = next(row for row in side_by_side(early, result({"KO": 1.0}, rule="frtb")) if "FRTB" in row.label)
    assert row.pinned is None and row.current > 0


def test_trades_match_stocks_by_name_across_different_markets():
    pinned = result({"KO": 0.6, "PG": 0.4}, tickers=("KO", "PG"))
    current = result({"XOM": 0.4, "KO": 0.6}, tickers=("XOM", "KO"))
    assert "2 trades. Purchases plus sales are 80.00%" in describe_move(pinned, current)
    assert "the same" in describe_move(pinned, pinned)


def test_a_setting_that_a_model_ignores_is_no_change():
    assert changed_settings(Study(c0=0.3), Study(c0=0.4, k=4, b0=1)) == ["c0"]
