import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstat

from baselcore.errors import InputError
from baselcore.market import KouModel, Regime, Simulator, fit_kou, sample_returns

STEP = 1 / 252


def alike(regime, stocks):
    return KouModel.around(regime, np.zeros((stocks, 4)))


def jump_moment(regime, order):
    """The jumps' share of a day's log-return cumulant: their rate times a jump's moment."""
    up = regime.up_chance / regime.up_rate**order
    down = (1 - regime.up_chance) / (-regime.down_rate) ** order
    return regime.jump_rate * STEP * np.prod(range(1, order + 1)) * (up + down)


@pytest.mark.parametrize("jump_rate", [25, 250])
def test_moments_and_correlation_match_the_formulas(jump_rate):
    regime = Regime(
        drift=0.5,
        volatility=0.3,
        correlation=0.6,
        jump_rate=jump_rate,
        up_chance=0.3,
        up_rate=40,
        down_rate=20,
    )
    returns = alike(regime, 4).simulate(500_000, np.random.default_rng(1))
    logs = np.log1p(returns)
    variance = regime.volatility**2 * STEP + jump_moment(regime, 2)
    assert returns.mean() == pytest.approx(np.expm1(regime.drift * STEP), abs=2 * np.sqrt(variance / 500_000))
    assert logs.var() == pytest.approx(variance, rel=0.015)
    assert kstat(logs.ravel(), 3) == pytest.approx(jump_moment(regime, 3), rel=0.05)
    assert kstat(logs.ravel(), 4) == pytest.approx(jump_moment(regime, 4), rel=0.08)
    shared = regime.correlation * regime.volatility**2 * STEP
    assert np.corrcoef(logs.T)[np.triu_indices(4, 1)] == pytest.approx(shared / variance, abs=0.006)


def test_the_default_calendar_gives_the_papers_sizes_and_a_crisis():
    returns = Simulator(stocks=20).load().returns
    crisis = returns.loc["2007-06-01":"2009-06-01"]
    assert len(returns) == 4379
    assert len(crisis) - 60 + 1 == 463
    assert (crisis.std() > 1.4 * returns.drop(crisis.index).std()).all()


def test_a_seed_fixes_the_market_at_any_size():
    first, again, other = (Simulator(stocks=1000, days=1100, seed=seed).load() for seed in (1, 1, 2))
    assert first.digest == again.digest != other.digest
    long = Simulator(stocks=2, days=30_000).load().returns
    assert long.index.is_unique
    assert long.index[0].year < 2007 < long.index[-1].year


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Regime(up_rate=1), "Up rate cannot be 1"),
        (lambda: Simulator(stocks=5001), "Stocks cannot be 5001"),
        (lambda: Simulator(stocks=5000, days=30_000), "at most 2,000 stocks"),
        (lambda: Simulator(stress=("2009-01-01", "2008-01-01")), "Swap them"),
        (lambda: fit_kou(sample_returns().iloc[:10]), "takes 30 daily returns"),
    ],
)
def test_impossible_settings_are_explained(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "truth",
    [
        Regime(
            drift=0.2, volatility=0.2, correlation=0.5, jump_rate=10, up_chance=0.3, up_rate=25, down_rate=15
        ),
        Regime(
            drift=-0.3, volatility=0.5, correlation=0.2, jump_rate=20, up_chance=0.6, up_rate=10, down_rate=12
        ),
    ],
)
def test_the_fit_recovers_known_parameters(truth):
    returns = alike(truth, 20).simulate(20_000, np.random.default_rng(3))
    fitted = fit_kou(pd.DataFrame(returns)).typical().model_dump()
    assert fitted.pop("drift") == pytest.approx(truth.drift, abs=0.06)
    assert fitted == pytest.approx(truth.model_dump(exclude={"drift"}), rel=0.08)


@pytest.mark.parametrize(("days", "copies"), [(60, 4), (1000, 1)])
def test_a_fit_keeps_real_stocks_risk_even_with_few_days_and_a_constant_column(days, copies):
    real = sample_returns().iloc[-days:]
    real = pd.concat([real] * copies, axis=1, ignore_index=True).assign(cash=0.0)
    model = fit_kou(real)
    simulated = model.simulate(20_000, np.random.default_rng(0))
    assert np.linalg.eigvalsh(model.correlation).min() > -1e-9
    assert (simulated[:, -1] == 0).all()
    assert np.median(simulated.std(axis=0)[:-1] / real.std().iloc[:-1]) == pytest.approx(1, abs=0.07)
    assert simulated.mean(axis=1).std() == pytest.approx(real.mean(axis=1).std(), rel=0.1)
