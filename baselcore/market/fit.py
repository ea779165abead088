"""Estimating Kou's model from daily returns.

The model's jumps are independent across stocks, so whatever a stock shares with the others must be Brownian.
That part is regressed out first; otherwise market crashes would be taken for independent jumps, which a
portfolio diversifies away. The rest is fitted by maximum likelihood, with the EM algorithm, to the usual
daily form of the model: a normal move, plus at most one jump. A prior worth one jump settles the jump sizes
of a stock that shows hardly any. The drift then matches the stock's mean return.
"""

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from baselcore.errors import InputError
from baselcore.market.kou import STEP, KouModel

# These constants were chosen by judgement. The tests check that the fit recovers known parameters with them.
LEAST_DAYS = 30  # With fewer days, the six parameters of a stock would be mostly noise.
_EM_ITERATIONS = 60  # More iterations come closer to the maximum, and take proportionally longer.
_BINS = 96  # More bins follow the returns more closely, and make each iteration slower.
_MOST_JUMP_CHANCE = 0.15  # Beyond this, two jumps in a day are too common for the one-jump form.
# A stronger prior steadies the jump sizes of stocks with few jumps, and biases those of the others.
_PRIOR_JUMPS = 1.0
_PRIOR_SIZE = 2.0  # The prior jump's size is in standard deviations of a day's return.
_LEAST_SCALE = 1e-12  # A standard deviation below this is float error, so the stock does not move.


def fit_kou(returns: pd.DataFrame) -> KouModel:
    """Estimate Kou's jump diffusion for each stock, and the correlations between the stocks.

    Parameters
    ----------
    returns : DataFrame
        Simple daily returns as decimals, with a column for each stock and at least 30 returns in each.
        Missing returns are skipped.

    Returns
    -------
    KouModel
        The yearly parameters of each stock. Its `simulate` draws returns, and its `typical` gives a `Regime`.

    Examples
    --------
    >>> import numpy as np
    >>> import baselcore as bc
    >>> model = bc.fit_kou(bc.sample_returns().loc["2019", ["KO", "XOM"]])
    >>> model.simulate(100, np.random.default_rng(0)).shape
    (100, 2)
    """
    counts = returns.count()
    if returns.empty or counts.min() < LEAST_DAYS:
        who = f"{counts.idxmin()} has {counts.min()}" if len(counts) else "there are none"
        raise InputError(
            f"Fitting the simulator takes {LEAST_DAYS} daily returns, and {who}. Use a longer period."
        )
    logs = np.log1p(np.maximum(returns.to_numpy(float), -0.999999))
    scale = np.nanstd(logs, axis=0)
    moves = scale > _LEAST_SCALE
    scale = np.where(moves, scale, 1.0)
    scores = (logs - np.nanmean(logs, axis=0)) / scale
    own = _without_market(scores)
    own_scale = np.clip(np.nanstd(own, axis=0), 1e-6, 1)
    width, chances, sizes = _maximise_likelihood(*_histogram(own / own_scale))
    width = np.sqrt(1 - own_scale**2 + (width * own_scale) ** 2)
    jump_chance = chances.sum(axis=0)
    # A day with a jump has slightly more than one on average, so the fitted sizes are a little too large.
    jumps_a_day = -np.log1p(-jump_chance)
    sizes = sizes * own_scale * scale * jump_chance / jumps_a_day
    return KouModel(
        drift=np.log1p(np.maximum(returns.mean().to_numpy(), -0.999999)) / STEP,
        volatility=moves * width * scale / np.sqrt(STEP),
        jump_rate=moves * jumps_a_day / STEP,
        up_chance=chances[0] / jump_chance,
        # With a rate of 2 or less, the simple return of a jump would have infinite variance.
        up_rate=np.maximum(1 / sizes[0], 2.5),
        down_rate=1 / sizes[1],
        loadings=_loadings(np.nan_to_num(scores) * moves, width),
    )


def _without_market(scores: np.ndarray) -> np.ndarray:
    """Return the residuals of each column after regressing it on the sum of the other columns."""
    known = np.nan_to_num(scores)
    # Clipping around the day's median keeps a market crash, and removes a single stock's jump.
    middle = np.median(known, axis=1, keepdims=True)
    clipped = np.clip(known, middle - 2, middle + 2)
    others = (clipped.sum(axis=1, keepdims=True) - clipped) * ~np.isnan(scores)
    slope = np.sum(known * others, axis=0) / np.maximum(np.sum(others**2, axis=0), _LEAST_SCALE)
    return scores - slope * others


def _histogram(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each bin's mean and count, bins × stocks, so that EM costs the same for any history."""
    stocks = scores.shape[1]
    known = ~np.isnan(scores)
    values, stock = scores[known], np.nonzero(known)[1]
    position = np.clip((np.arcsinh(values) / 8 + 0.5) * _BINS, 0, _BINS - 1).astype(int)
    cell = position * stocks + stock
    counts = np.bincount(cell, minlength=_BINS * stocks).reshape(_BINS, stocks)
    totals = np.bincount(cell, values, _BINS * stocks).reshape(_BINS, stocks)
    return totals / np.maximum(counts, 1), counts


def _maximise_likelihood(points: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the normal part's standard deviation, and the daily chance and mean size of (up, down) jumps."""
    days, stocks = counts.sum(axis=0), counts.shape[1]
    sign = np.array([1.0, -1.0])[:, None, None]
    centre, width = np.zeros(stocks), np.full(stocks, 0.8)
    chances, sizes = np.full((2, stocks), 0.02), np.full((2, stocks), _PRIOR_SIZE)
    for _ in range(_EM_ITERATIONS):
        score = (points - centre) / width
        ratio = (width / sizes)[:, None]
        # Given the day's move, a jump is a normal of mean `shift`·width, cut off at zero.
        shift = sign * score - ratio
        log_mass = log_ndtr(shift)
        with_jump = np.log(chances / sizes)[:, None] - ratio * shift - ratio**2 / 2 + log_mass
        without = np.log((1 - chances.sum(axis=0)) / (width * np.sqrt(2 * np.pi))) - score**2 / 2
        weight = counts * np.exp(with_jump - np.logaddexp(without, np.logaddexp(*with_jump)))
        hazard = np.exp(-(shift**2) / 2 - log_mass) / np.sqrt(2 * np.pi)
        jump, jump_squared = shift + hazard, 1 + shift * (shift + hazard)

        jumps = weight.sum(axis=1)
        mean = ((counts * score).sum(axis=0) - (weight * sign * jump).sum(axis=(0, 1))) / days
        square = (counts * score**2).sum(axis=0) + (weight * (jump_squared - 2 * sign * score * jump)).sum(
            axis=(0, 1)
        )
        sizes = (width * (weight * jump).sum(axis=1) + _PRIOR_JUMPS * _PRIOR_SIZE) / (jumps + _PRIOR_JUMPS)
        chances = np.maximum(jumps / days, 1e-9)
        chances *= np.minimum(1, _MOST_JUMP_CHANCE / chances.sum(axis=0))
        centre = centre + width * mean
        width = np.maximum(width * np.sqrt(np.maximum(square / days - mean**2, 0)), 0.05)
    return width, chances, sizes


def _loadings(scores: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Return loadings that reproduce the stocks' covariances as far as the Brownian parts can carry them.

    Jumps are independent, so all covariance between two stocks is Brownian: the correlation of the Brownian
    parts is that covariance over the two widths. Real stocks also jump together, which can push this past
    what a correlation matrix can hold; its negative eigenvalues are then dropped.
    """
    days, stocks = scores.shape
    scaled = (scores - scores.mean(axis=0)) / (width * np.sqrt(days))
    if stocks <= days:
        correlation = scaled.T @ scaled
        np.fill_diagonal(correlation, 1.0)
        values, vectors = np.linalg.eigh(correlation)
        loadings = vectors[:, values > 0] * np.sqrt(values[values > 0])
    else:
        # With more stocks than days, decompose the smaller matrix of days × days instead. Its diagonal
        # cannot be reset, so subtract the jumps' mean share of the variance from each eigenvalue.
        values, vectors = np.linalg.eigh(scaled @ scaled.T)
        excess = max(float(np.mean(np.sum(scaled**2, axis=0) - 1)), 0.0) * stocks / days
        kept = values > excess + 1e-12
        loadings = scaled.T @ vectors[:, kept] * np.sqrt(1 - excess / values[kept])
    return loadings / np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1.0)
