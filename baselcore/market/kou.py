"""Kou's double-exponential jump diffusion, for many correlated stocks at once."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from baselcore.settings import Settings
from baselcore.units import TRADING_DAYS, Unit

STEP = 1 / TRADING_DAYS
# Larger blocks take more memory and fewer calls. This round number keeps each array to 8 MB. It decides the
# order of the random draws, so changing it would change the returns that a seed gives.
_BLOCK_CELLS = 1_000_000


class Regime(Settings):
    """The parameters of a typical stock in a normal or a stressed market, for `Simulator`.

    Parameters
    ----------
    drift : float, default 0.10
        The expected return in a year, jumps included, as a decimal.
    volatility : float, default 0.24
        The yearly volatility between jumps, as a decimal.
    correlation : float, default 0.35
        The correlation between two stocks' moves, leaving jumps aside.
    jump_rate : float, default 6
        The expected number of jumps in a year.
    up_chance : float, default 0.45
        The probability that a jump is upward.
    up_rate, down_rate : float, default 30 and 27
        One over the mean size of an upward and of a downward jump in the log price. 25 means about 4%.

    Examples
    --------
    >>> import baselcore as bc
    >>> crash = bc.Regime(drift=-0.5, volatility=0.6)
    >>> bc.Simulator(stocks=5, stressed=crash).stressed.volatility
    0.6
    """

    drift: Annotated[float, Unit.PERCENT] = Field(
        default=0.10,
        ge=-3,
        le=3,
        title="Yearly drift",
        description="The expected return in a year, jumps included.",
    )
    volatility: Annotated[float, Unit.PERCENT] = Field(
        default=0.24,
        ge=0,
        le=3,
        title="Yearly volatility",
        description="The yearly volatility between jumps.",
    )
    correlation: float = Field(
        default=0.35,
        ge=0,
        le=0.99,
        title="Correlation",
        description="Between two stocks' moves, jumps aside.",
    )
    jump_rate: float = Field(
        default=6.0, ge=0, le=252, title="Jumps a year", description="The expected number of jumps in a year."
    )
    up_chance: Annotated[float, Unit.PERCENT] = Field(
        default=0.45, ge=0, le=1, title="Upward jumps", description="The share of jumps that are upward."
    )
    up_rate: float = Field(
        default=30.0,
        gt=1,
        le=1000,
        title="Up rate",
        description="One over the mean upward log jump: 25 means about 4%. It must exceed 1.",
    )
    down_rate: float = Field(
        default=27.0,
        ge=1,
        le=1000,
        title="Down rate",
        description="One over the mean downward log jump: 25 means about 4%.",
    )


@dataclass(frozen=True, eq=False)
class KouModel:
    """Kou's model for many stocks: an array for each field of `Regime`, with factor loadings for correlation.

    A day's log return is (drift - volatility²/2 - jump_rate·ζ)·Δ + volatility·√Δ·Z + the day's jumps, where
    Δ = 1/252 and ζ is the mean simple return of a jump, so the expected simple return is exp(drift·Δ) - 1.
    Z is standard normal, and two stocks' Zs have the inner product of their rows of `loadings` (stocks ×
    factors) as correlation. Jumps are independent across stocks.

    Attributes
    ----------
    drift, volatility, jump_rate, up_chance, up_rate, down_rate : ndarray
        Each stock's parameters, in the units of `Regime`.
    loadings : ndarray
        Each stock's exposure to the common factors, stocks × factors.

    Examples
    --------
    >>> import baselcore as bc
    >>> model = bc.fit_kou(bc.sample_returns().loc["2019", ["KO", "XOM"]])
    >>> model.correlation.shape, 0.1 < model.typical().volatility < 0.3
    ((2, 2), True)
    """

    drift: np.ndarray
    volatility: np.ndarray
    jump_rate: np.ndarray
    up_chance: np.ndarray
    up_rate: np.ndarray
    down_rate: np.ndarray
    loadings: np.ndarray

    @classmethod
    def around(cls, regime: Regime, traits: np.ndarray) -> "KouModel":
        """Build stocks that differ from the typical one by `traits`, an array of stocks × 4.

        Its columns shift the drift, volatility, jump rate and market exposure. Zeros give the typical stock.
        """
        drift, volatility, jump_rate, exposure = traits.T
        same = np.ones(len(traits))
        return cls(
            drift=regime.drift + 0.2 * drift,
            volatility=regime.volatility * np.exp(volatility),
            jump_rate=regime.jump_rate * np.exp(jump_rate),
            up_chance=regime.up_chance * same,
            up_rate=regime.up_rate * same,
            down_rate=regime.down_rate * same,
            loadings=np.tanh(np.arctanh(np.sqrt(regime.correlation)) * np.exp(exposure / 2))[:, None],
        )

    @property
    def correlation(self) -> np.ndarray:
        """The correlation of the Brownian parts, stocks × stocks."""
        correlation = self.loadings @ self.loadings.T
        np.fill_diagonal(correlation, 1.0)
        return correlation

    def typical(self) -> Regime:
        """Return the median of each parameter and the mean correlation, clipped to `Regime`'s ranges."""
        stocks = len(self.drift)
        pairs = np.sum(self.loadings.sum(axis=0) ** 2) - np.sum(self.loadings**2)
        values = {}
        for name, spec in Regime.model_json_schema()["properties"].items():
            value = (
                pairs / max(stocks * (stocks - 1), 1)
                if name == "correlation"
                else np.median(getattr(self, name))
            )
            values[name] = round(float(np.clip(value, spec.get("minimum", 1.01), spec["maximum"])), 4)
        return Regime(**values)

    def simulate(self, days: int, rng: np.random.Generator) -> np.ndarray:
        """Draw simple returns, days × stocks. Each day is drawn exactly, however many jumps it holds."""
        returns = np.empty((days, len(self.drift)))
        self.fill(returns, rng)
        return returns

    def fill(self, returns: np.ndarray, rng: np.random.Generator) -> None:
        """Simulate into `returns`, a block at a time, so that little more memory is needed."""
        mean_jump = self.up_chance / (self.up_rate - 1) - (1 - self.up_chance) / (self.down_rate + 1)
        trend = (self.drift - self.volatility**2 / 2 - self.jump_rate * mean_jump) * STEP
        own = np.sqrt(np.clip(1 - np.sum(self.loadings**2, axis=1), 0, 1))
        rows = max(1, _BLOCK_CELLS // len(own))
        for start in range(0, len(returns), rows):
            block = returns[start : start + rows]
            logs = rng.standard_normal(block.shape) * own
            logs += rng.standard_normal((len(block), self.loadings.shape[1])) @ self.loadings.T
            logs *= self.volatility * np.sqrt(STEP)
            logs += trend
            self._add_jumps(logs, rng)
            np.expm1(logs, out=block)

    def _add_jumps(self, logs: np.ndarray, rng: np.random.Generator) -> None:
        # Draw the number of jumps, then a uniform day for each. That is much faster than a draw for each day.
        days, stocks = logs.shape
        stock = np.repeat(np.arange(stocks), rng.poisson(self.jump_rate * STEP * days))
        upward = rng.random(len(stock)) < self.up_chance[stock]
        size = rng.standard_exponential(len(stock)) / np.where(
            upward, self.up_rate[stock], -self.down_rate[stock]
        )
        np.add.at(logs, (rng.integers(days, size=len(stock)), stock), size)
