"""A backtest's strategies side by side."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from baselcore.backtesting.settings import BacktestSettings
from baselcore.backtesting.strategies import EQUAL_WEIGHT
from baselcore.backtesting.track import Track
from baselcore.display import Summarised
from baselcore.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Summarised):
    """Each strategy's record by name, starting with the study's own.

    `dates` holds the rebalancing dates and then the last day. While the backtest runs, `share_done` is below
    one, and a record may be short or absent.
    """

    study: Study
    settings: BacktestSettings
    dates: pd.DatetimeIndex
    tracks: Mapping[str, Track]
    share_done: float = 1.0

    def summary(self) -> pd.DataFrame:
        """Return a row for each strategy: its performance, and its exceptions to the daily VaR."""
        return self.performance.join(self.coverage.filter(["exceptions", "zone"]))

    def _headline(self) -> str:
        first, last = self.dates[0].date(), self.dates[-1].date()
        return f"{len(self.tracks)} strategies, {len(self.dates) - 1} decisions from {first} to {last}"

    def _notes(self) -> tuple[str, ...]:
        from baselcore.backtesting import wording  # which imports this module

        return (*wording.events(self), *wording.notes(self)) if self.tracks else ()

    @cached_property
    def performance(self) -> pd.DataFrame:
        """Return a row for each strategy: value, return, drawdown, turnover, cost, capital and fallbacks."""
        return self._by_strategy(Track.performance)

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """Return a row for each strategy: exceptions to the daily VaR, the traffic light, and the tests."""
        return self._by_strategy(Track.coverage)

    @cached_property
    def promises(self) -> pd.DataFrame:
        """Return forecast and realised risk, by measure and strategy.

        Their `ratio` depends on the market, because later years may be more or less volatile than the risk
        sample. Equal weights are not fitted to the sample, so their ratio measures that effect alone.
        `overfit` is how far a strategy's ratio lies above theirs.
        """
        rows = [
            (measure, name, *risks)
            for name, track in self.tracks.items()
            for measure, risks in track.promises().items()
        ]
        table = pd.DataFrame(rows, columns=["measure", "strategy", "promised", "realised"])
        ratio = (table["realised"] / table["promised"]).where(table["promised"] > 1e-12)
        market = ratio.where(table["strategy"] == EQUAL_WEIGHT).groupby(table["measure"]).transform("max")
        table = table.assign(ratio=ratio, overfit=ratio / market.where(market > 0) - 1)
        return table.set_index(["measure", "strategy"])

    @property
    def daily(self) -> pd.DataFrame:
        """Return the daily figures, by strategy and date."""
        return self._stacked("daily")

    @property
    def decisions(self) -> pd.DataFrame:
        """Return the rebalancing decisions, by strategy and date."""
        return self._stacked("decisions")

    @property
    def weights(self) -> pd.DataFrame:
        """Return the weights of every decision, by strategy and date."""
        return self._stacked("weights").fillna(0.0).sort_index(axis=1)

    @property
    def fallbacks(self) -> pd.DataFrame:
        """Return the decisions at which no portfolio met the limits, with what was done and why."""
        decisions = self.decisions
        return decisions.loc[decisions["fallback"] != "", ["status", "fallback", "reason"]]

    def _by_strategy(self, figures: Callable[[Track], Mapping[str, object]]) -> pd.DataFrame:
        names = pd.Index(list(self.tracks), name="strategy")
        return pd.DataFrame([figures(track) for track in self.tracks.values()], names)

    def _stacked(self, table: str) -> pd.DataFrame:
        tables = {name: getattr(track, table) for name, track in self.tracks.items()}
        return pd.concat(tables, names=["strategy"], sort=False)
