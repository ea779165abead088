"""Expected returns that blend a benchmark's implied returns with views (Black and Litterman, 1992).

With risk aversion δ, the returns for which the benchmark is the best portfolio are
π = r + δ cov(R, benchmark), where r is the return on cash. Each view says that a portfolio p, a row of P,
returns q. Then

    μ = π + ΣP'(PΣP' + Ω)⁻¹(q - Pπ),    Ω = diag((1 - c)/c × pΣp')

A view's confidence c is the share of the way from Pπ to q that it would move the returns if it stood alone.
He and Litterman (1999) use c = 1/2. Their τ multiplies both Σ and Ω, and so cancels.
"""

from typing import NamedTuple

import numpy as np

from baselcore.errors import InputError
from baselcore.risk.scenarios import Scenarios
from baselcore.risk.windows import Array

_ROUNDING = 1e-9


class ViewMatrix(NamedTuple):
    """Views as arrays: a row of `portfolios` for each, its daily return in `returns`, and its confidence."""

    portfolios: Array
    returns: Array
    confidences: Array


def implied_returns(scenarios: Scenarios, risk_aversion: float) -> Array:
    """Return the daily expected returns that the benchmark implies."""
    return scenarios.cash_return + risk_aversion * scenarios.require_benchmark("Black-Litterman").covariances


def blend(scenarios: Scenarios, prior: Array, views: ViewMatrix) -> Array:
    """Return the posterior daily expected returns. Σ is the population covariance of the risk sample."""
    returns = scenarios.sample.returns
    daily = returns @ views.portfolios.T
    with_assets = (daily - daily.mean(axis=0)).T @ returns / len(returns)
    among_views = with_assets @ views.portfolios.T
    total = among_views + np.diag((1 - views.confidences) / views.confidences * among_views.diagonal())
    surprises = views.returns - views.portfolios @ prior
    # Scaling to a unit diagonal keeps a faint view from hiding the others in rounding.
    scale = np.sqrt(np.maximum(total.diagonal(), np.finfo(float).tiny))
    sizes = np.linalg.lstsq(total / scale / scale[:, None], surprises / scale, _ROUNDING)[0] / scale
    if np.abs(total @ sizes - surprises).max() > _ROUNDING:
        raise InputError(
            "The views cannot all hold: some with a confidence of 100% contradict each other, or one is "
            "about returns that never vary. Lower a confidence, or remove a view.",
            "views",
        )
    return prior + sizes @ with_assets
