"""One strategy's record, as tables and figures."""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from baselcore.backtesting.benchmark import against_benchmark
from baselcore.backtesting.coverage import LIGHT_DAYS, VAR_LEVEL, Coverage, traffic_light
from baselcore.backtesting.decide import promised_measures
from baselcore.backtesting.strategies import Strategy, shown_name
from baselcore.backtesting.walk import Step
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Measure
from baselcore.risk.tail import Tail
from baselcore.units import TRADING_DAYS


@dataclass(frozen=True, eq=False)
class Track:
    """One strategy's decisions and their outcomes. Figures are daily decimals unless stated otherwise."""

    strategy: Strategy
    steps: tuple[Step, ...]

    @property
    def label(self) -> str:
        """The strategy's name for display. If most decisions were not its model's own, it says so."""
        fallbacks, dates = int((self.decisions["fallback"] != "").sum()), len(self.steps)
        caveat = f" (fell back on {fallbacks} of {dates} dates)" if 2 * fallbacks > dates else ""
        return shown_name(self.strategy.name) + caveat

    @property
    def rule(self) -> Measure | None:
        """The rule under which this strategy's capital is measured."""
        return self.strategy.study.capital_measure

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """A row for each decision: its trade, its status, its risk forecasts, and capital before and after.

        Each key of the study's `cap` adds the columns `cap_KEY` and `cap_KEY_limit`.
        """
        return pd.DataFrame([step.figures for step in self.steps], self._dates)

    @cached_property
    def weights(self) -> pd.DataFrame:
        """The weights chosen at each decision, with a column for each ticker."""
        return pd.DataFrame([step.weights.to_dict() for step in self.steps], self._dates).fillna(0.0)

    @cached_property
    def daily(self) -> pd.DataFrame:
        """A row for each day. `return` and `value` are after costs; `loss` and its forecast `var` are before.

        A trade's cost is charged on the following day. The traffic light is the one at each day's close.
        """
        drifts = [step.drift for step in self.steps]
        gross = np.concatenate([each.returns for each in drifts])
        costs = np.zeros(len(gross))
        costs[np.cumsum([0, *self._days_held[:-1]])] = self.decisions["cost"].clip(upper=1)
        growth = (1 - costs) * (1 + gross)
        value = np.cumprod(growth)
        table = pd.DataFrame(
            {
                "return": growth - 1,
                "value": value,
                "drawdown": 1 - value / np.maximum.accumulate(np.maximum(value, 1)),
                "loss": -gross,
                "var": np.concatenate([each.var for each in drifts]),
                "exception": np.concatenate([each.exceptions for each in drifts]),
            },
            pd.DatetimeIndex(np.concatenate([each.dates for each in drifts]), name="date"),
        )
        if self.steps[0].benchmark is not None:
            table["benchmark_return"] = np.concatenate([np.asarray(step.benchmark) for step in self.steps])
        recent = table["exception"].rolling(LIGHT_DAYS, min_periods=1).sum().astype(int)
        lights = pd.DataFrame([traffic_light(count) for count in recent], table.index)
        return table.assign(recent_exceptions=recent).join(lights)

    def performance(self) -> dict[str, float]:
        """The performance figures. `value` starts at 1, and annual figures assume 252 days a year."""
        daily, decisions = self.daily, self.decisions
        years = len(daily) / TRADING_DAYS
        names = ["capital", *(f"cap_{name}" for name in self.strategy.study.cap)]
        ceilings = decisions[[f"{name}_limit" for name in names]].to_numpy() * (1 + TOLERANCE)
        over = (decisions[names].to_numpy() > ceilings).any(axis=1)
        return {
            "value": daily["value"].iloc[-1],
            "annual_return": daily["value"].iloc[-1] ** (1 / years) - 1,
            "annual_volatility": daily["return"].std(ddof=0) * np.sqrt(TRADING_DAYS),
            "max_drawdown": daily["drawdown"].max(),
            "annual_turnover": decisions["turnover"].sum() / years,
            "annual_cost": decisions["cost"].sum() / years,
            "mean_capital": decisions["capital"].mean(),
            "max_capital": decisions["capital"].max(),
            "over_cap": np.nan if np.isnan(ceilings).all() else int(over.sum()),
            "fallbacks": int((decisions["fallback"] != "").sum()),
            **self._against_benchmark(),
        }

    def coverage(self) -> dict[str, float | str]:
        """The exceptions to the daily VaR, the last and the worst traffic light, and the coverage tests."""
        daily = self.daily
        last, worst = daily.iloc[-1], traffic_light(daily["recent_exceptions"].max())
        return {
            "days": len(daily),
            "exceptions": int(daily["exception"].sum()),
            "expected_exceptions": (1 - VAR_LEVEL) * len(daily),
            **last[["recent_exceptions", "zone", "add_on", "m_c"]].to_dict(),
            "worst_zone": worst.zone,
            **asdict(Coverage.of(daily["exception"].to_numpy())),
        }

    def promises(self) -> dict[str, tuple[float, float]]:
        """For each measure, the mean of its daily forecasts and its realised value over the same days."""
        losses = self.daily["loss"].to_numpy()
        var, cvar, variance = promised_measures(self.strategy.study)
        realised = {
            var.name: Tail(var.alpha, averaged=False).values(losses[None])[0],
            cvar.name: Tail(cvar.alpha, averaged=True).values(losses[None])[0],
            variance.name: losses.var(),
        }
        return {
            name: (
                float(np.average(self.decisions[f"promised_{name}"], weights=self._days_held)),
                float(risk),
            )
            for name, risk in realised.items()
        }

    def _against_benchmark(self) -> dict[str, float]:
        if "benchmark_return" not in self.daily:
            return {}
        promised = float(np.average(self.decisions["tracking_error"], weights=self._days_held))
        return {**against_benchmark(self.daily), "promised_tracking_error": promised}

    @property
    def _dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex([step.date for step in self.steps], name="date")

    @property
    def _days_held(self) -> list[int]:
        return [len(step.drift.dates) for step in self.steps]
