"""Black-Litterman, against the figures of He and Litterman (1999) and against cvxpy."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import baselcore as bc
from baselcore.study.views import parse_views

# G. He and R. Litterman, "The Intuition Behind Black-Litterman Model Portfolios", tables 1, 2 and 4 to 7.
COUNTRIES = ["AU", "CA", "FR", "DE", "JP", "UK", "US"]
CORRELATIONS = [
    [0.488],
    [0.478, 0.664],
    [0.515, 0.655, 0.861],
    [0.439, 0.310, 0.355, 0.354],
    [0.512, 0.608, 0.783, 0.777, 0.405],
    [0.491, 0.779, 0.668, 0.653, 0.306, 0.652],
]
VOLATILITIES = np.array([16.0, 20.3, 24.8, 27.1, 21.0, 20.0, 18.7]) / 100
MARKET = dict(zip(COUNTRIES, [1.6, 2.2, 5.2, 5.5, 11.6, 12.4, 61.5], strict=True))
GERMANY = "DE > FR, UK by 5%"
PUBLISHED = {
    "": [3.9, 6.9, 8.4, 9.0, 4.3, 6.8, 7.6],
    GERMANY: [4.3, 7.6, 9.3, 11.0, 4.5, 7.0, 8.1],
    f"{GERMANY}; CA > US by 3%": [4.4, 8.7, 9.5, 11.2, 4.6, 7.0, 7.5],
    f"{GERMANY}; US < CA by 4%": [4.4, 9.1, 9.5, 11.3, 4.6, 7.0, 7.3],
    f"{GERMANY} @ 33.33%; CA > US by 4%": [4.3, 8.9, 9.3, 10.6, 4.6, 6.9, 7.2],
}


@pytest.fixture(scope="module")
def countries():
    """A study whose risk sample has exactly the paper's covariance."""
    lower = np.array([[*row, *[0.0] * (7 - len(row))] for row in [[], *CORRELATIONS]])
    covariance = (lower + lower.T + np.eye(7)) * np.outer(VOLATILITIES, VOLATILITIES) / 252
    noise = np.random.default_rng(0).normal(size=(80, 7))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * 80**0.5
    days = pd.bdate_range("2020-01-01", periods=80)
    returns = pd.DataFrame(white @ np.linalg.cholesky(covariance).T, days, COUNTRIES)
    windows = {"stress": (days[0], days[39]), "window": 39, "windows": 2}
    return bc.Study(source=returns, benchmark=MARKET, mean="implied", **windows)


@pytest.mark.parametrize("views", PUBLISHED)
def test_the_published_returns_come_out_to_their_last_digit(countries, views):
    assert (25200 * countries.replace(views=views).scenarios().mean).round(1).tolist() == PUBLISHED[views]


def test_the_blend_is_the_generalised_least_squares_estimate():
    study = bc.Study(
        benchmark="equal", views="KO > XOM by 2% @ 80%; JNJ = 8%", cash_rate=0.03, risk_aversion=2
    )
    scenarios, returns = study.scenarios(), study.market().returns
    covariance = 252 * returns.loc[scenarios.sample.dates].cov(ddof=0)
    prior, mean = 0.03 + 2 * covariance.mean(axis=1).to_numpy(), cp.Variable(20)
    misses = cp.matrix_frac(mean - prior, covariance.to_numpy())
    for view, size, odds in (({"KO": 1, "XOM": -1}, 0.02, 4), ({"JNJ": 1}, 0.08, 1)):
        pick = pd.Series(view).reindex(returns.columns, fill_value=0).to_numpy()
        misses += odds * cp.square(pick @ mean - size) / (pick @ covariance.to_numpy() @ pick)
    cp.Problem(cp.Minimize(misses)).solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11)
    assert 252 * scenarios.mean == pytest.approx([*mean.value, 0.03], abs=1e-5)


def annual_means(**settings):
    scenarios = bc.Study(benchmark="equal", **settings).scenarios()
    return pd.Series(252 * scenarios.mean, scenarios.tickers)


def test_confidence_is_the_share_of_the_way_to_the_view():
    implied = annual_means(mean="implied")
    assert annual_means(views="jnj = 20% @ 30%")["JNJ"] == pytest.approx(0.7 * implied["JNJ"] + 0.3 * 0.2)
    certain = annual_means(views="Energy > KO by 1% @ 100%", own_means={"PG": 0.01})
    assert certain[["CVX", "RRC", "XOM"]].mean() - certain["KO"] == pytest.approx(0.01)
    assert certain["PG"] == pytest.approx(0.01)


@pytest.mark.parametrize(
    "text",
    [
        "KO>XOM by 0.025 @0.7",
        "XOM < KO BY 2,5 % at 70%",
        "KO > (XOM) by 2.5% (70%)",
        "KO > XOM by 2.5% with 70% confidence",
    ],
)
def test_a_view_can_be_written_in_several_ways(text):
    (view,) = parse_views(text)
    assert (view.long, view.short, view.size, view.confidence) == (("KO",), ("XOM",), 0.025, 0.7)


@pytest.mark.parametrize(
    ("views", "words"),
    [
        ("KO > XOM", "is not a view"),
        ("KO = 5%, JNJ = 8%", "is not a view"),
        ("KO > XOM by 2%, JNJ = 8%", "is not a view"),
        ("KO = 8", "Write eight percent"),
        ("KO = 8% @ 0%", "confidence of 0%"),
        ("KOO = 8%", "Did you mean KO"),
        ("KO > KO by 1%", "both sides"),
        ("KO = 8% @ 100%; KO = 9% @ 100%", "contradict"),
    ],
)
def test_a_bad_view_is_refused(views, words):
    with pytest.raises(bc.InputError, match=words) as raised:
        annual_means(views=views)
    assert raised.value.setting == "views"


def test_a_view_on_a_stock_without_history_is_named_and_not_applied():
    returns = bc.sample_returns()[["AAPL", "KO", "XOM"]]
    returns.loc[:"2015", "AAPL"] = np.nan
    study = bc.Study(source=returns, benchmark="equal", views="AAPL = 30%; KO = 5%")
    assert "'AAPL = 30%' was not applied" in " ".join(study.solve().warnings)
    assert study.scenarios().mean == pytest.approx(study.replace(views="KO = 5%").scenarios().mean)
