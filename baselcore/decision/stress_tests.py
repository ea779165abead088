"""Stress tests: the profit or loss of portfolios over a past period, or under typed shocks.

A period is buy-and-hold, from the close of its first day to the close of its last. Results are signed
fractions of the portfolio's value at the start, so a loss is negative.
"""

import difflib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from baselcore.decision.figures import SMALLEST_POSITION
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.market.sp500 import SECTORS, UNKNOWN_SECTOR, sector_of
from baselcore.market.tickers import list_names, ticker_key
from baselcore.market.zero_runs import as_missing, long_zero_runs
from baselcore.risk import CASH
from baselcore.risk.stress import Period, as_day
from baselcore.study import Study
from baselcore.units import TRADING_DAYS

EPISODES: dict[str, Period] = {
    "Autumn 2008": (date(2008, 9, 12), date(2008, 11, 20)),
    "August 2011": (date(2011, 7, 22), date(2011, 8, 8)),
    "2020 crash": (date(2020, 2, 19), date(2020, 3, 23)),
    "2022": (date(2022, 1, 3), date(2022, 10, 12)),
}
"""The named episodes, each from a close before a fall in US stocks to a low of that fall."""

_ALIASES = {
    **{name.lower(): name for name in EPISODES},
    **dict.fromkeys(["2008", "fall 2008", "lehman"], "Autumn 2008"),
    "2011": "August 2011",
    **dict.fromkeys(["2020", "march 2020", "crash 2020", "covid"], "2020 crash"),
}
_WHOLE_MARKET = "market"
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class StressTest:
    """One scenario applied to today's portfolio (`before`) and the proposed one (`after`).

    `name` is the scenario as it was given, and `label` describes it. `before` and `after` are None without
    that portfolio, or if the scenario covers none of its stocks. `positions` has a row for each asset held,
    worst first: its `sector`, its `return`, and for each side its `weight_SIDE` and its part of the result,
    `SIDE`. An asset that the scenario does not cover has NaN there, adds nothing, and is named in `notes`.
    """

    name: str
    label: str
    before: float | None
    after: float | None
    positions: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def not_covered(self) -> pd.DataFrame:
        """The weights of the stocks that have no history in the period, or no sector for a sector shock."""
        return self.positions[self.positions["return"].isna()].filter(like="weight_")


def stress_test(study: Study, market: Market, portfolios: Mapping[str, pd.Series], name: str) -> StressTest:
    """Apply the scenario `name` to the weights in `portfolios`, whose keys are `before` and `after`."""
    if not portfolios:
        return StressTest(name, name, None, None, pd.DataFrame(columns=["sector", "return"]), ())
    weights = pd.DataFrame(dict(portfolios), dtype=float).fillna(0.0)
    weights = weights[(weights.abs() > SMALLEST_POSITION).any(axis=1)]
    stocks = [ticker for ticker in weights.index if ticker != CASH]
    notes: list[str] = []
    if "=" in name:
        label, lacking = ", ".join(_entries(name)), "No known sector"
        returns, notes = _shocked_returns(name, market, stocks)
    else:
        (first, last), title = _period(name)
        label, lacking = title, "No price history"
        returns = _period_returns(study, market, stocks, first, last)
        if not _covers(market, first, last):
            lacking, notes = (
                "",
                [f"Not computed, as the data runs from {_first_close(market)} to {_last(market)}."],
            )
    returns = returns.reindex(weights.index)
    parts = weights.mul(returns, axis=0)
    totals = {side: _total(weights[side], returns) for side in weights}
    if lacking and returns.isna().any():
        notes.append(_not_covered_note(lacking, weights[returns.isna()]))
    sectors = pd.Series({**market.sectors, CASH: "Cash"}).reindex(weights.index)
    positions = pd.concat(
        [sectors.rename("sector"), returns.rename("return"), weights.add_prefix("weight_"), parts], axis=1
    )
    positions = positions.sort_values(list(weights.columns), kind="stable").rename_axis("ticker")
    return StressTest(name, label, totals.get("before"), totals.get("after"), positions, tuple(notes))


def covered_episodes(market: Market) -> list[str]:
    """Return the named episodes that lie within the data."""
    return [name for name, period in EPISODES.items() if _covers(market, *period)]


def check_scenario(name: str, market: Market) -> None:
    """Refuse a scenario that cannot be read, before any long work."""
    if "=" in name:
        _shocked_returns(name, market, [])
    else:
        _period(name)


def _total(weights: pd.Series, returns: pd.Series) -> float | None:
    of_stocks = returns[(weights.abs() > SMALLEST_POSITION) & (weights.index != CASH)]
    return None if len(of_stocks) and of_stocks.isna().all() else float((weights * returns).sum())


def _not_covered_note(reason: str, weights: pd.DataFrame) -> str:
    sides = {"before": "today's book", "after": "the proposal"}
    largest = weights.abs().max(axis=1).sort_values(ascending=False, kind="stable").index
    names = [f"{name} ({' and '.join(f'{w:z.2%}' for w in weights.loc[name])})" for name in largest]
    shares = " and ".join(f"{weights[side].abs().sum():.2%} of {sides[str(side)]}" for side in weights)
    return f"{reason} for {shares}, which is not in the result: {list_names(names, _MOST_NAMED)}."


def _period(name: str) -> tuple[Period, str]:
    """Return the dates of a named episode or of `FROM:TO`, and a label for them."""
    if episode := _ALIASES.get(" ".join(re.split(r"[\s_-]+", name.strip().lower())).removeprefix("the ")):
        return EPISODES[episode], "{} ({} to {})".format(episode, *EPISODES[episode])
    ends = re.split(r":| to ", name)
    if len(ends) != 2:
        raise InputError(
            f"There is no scenario {name!r:.60}. Give 2008, 2011, 2020 or 2022, a period such as "
            "2020-02-19:2020-03-23, or shocks such as Energy=-20%,KO=5%.",
            "scenario",
        )
    first, last = (as_day(end, "scenario") for end in ends)
    if first >= last:
        raise InputError(
            f"A scenario runs from one close to a later one, and {last} is not after {first}. Give the "
            "earlier date first.",
            "scenario",
        )
    return (first, last), f"{first} to {last}"


def _first_close(market: Market) -> date:
    """Return the day whose close the first return starts from."""
    first = market.returns.index[0]
    if market.prices is not None and market.prices.index[0] < first:
        return market.prices.index[market.prices.index < first][-1].date()
    return (first - pd.offsets.BDay()).date()


def _last(market: Market) -> date:
    return market.returns.index[-1].date()


def _covers(market: Market, first: date, last: date) -> bool:
    next_weekday = (market.returns.index[-1] + pd.offsets.BDay()).date()
    return _first_close(market) <= first and last < next_weekday


def _period_returns(study: Study, market: Market, stocks: list[str], first: date, last: date) -> pd.Series:
    """Return each asset's compound return, with NaN for a stock that lacks any day of the period."""
    if not _covers(market, first, last):
        return pd.Series(dtype=float)
    table = market.returns[stocks]
    if not study.keep_zero_runs:
        table = as_missing(table, long_zero_runs(table, len(table)))
    days = table[(table.index > pd.Timestamp(first)) & (table.index <= pd.Timestamp(last))]
    if not len(days):
        raise InputError(
            f"The data has no trading day after {first} and up to {last}. Give a longer period.", "scenario"
        )
    cash = (1 + (study.cash_rate or 0.0) / TRADING_DAYS) ** len(days) - 1
    return pd.Series({**((1 + days).prod(skipna=False) - 1), CASH: cash}, dtype=float)


def _shocked_returns(text: str, market: Market, stocks: Sequence[str]) -> tuple[pd.Series, list[str]]:
    """Return each asset's return under some shocks, and a note for each shock that can have no effect.

    A stock's own shock replaces its sector's, and a sector's replaces the market's. Other stocks stay still.
    """
    sectors = {name.lower(): name for name in (*SECTORS, *market.sectors.values())}
    tickers = {ticker_key(ticker): ticker for ticker in market.tickers}
    shocks: dict[tuple[str, str], float] = {}
    notes = []
    for name, shock in _read_shocks(text):
        if name in market.sectors:
            target = "stock", name
        elif name.lower() in sectors:
            target = "sector", sectors[name.lower()]
        elif ticker_key(name) in tickers:
            target = "stock", tickers[ticker_key(name)]
        elif name.lower() == _WHOLE_MARKET:
            target = _WHOLE_MARKET, ""
        elif sector_of(name) != UNKNOWN_SECTOR:
            target = "stock", name
            notes.append(f"{name} is not in the data, so its shock has no effect.")
        else:
            raise _unknown_target(name, [*sectors.values(), *market.tickers])
        if target in shocks:
            raise InputError(f"{name:.40} is shocked twice. Keep one of its shocks.", "scenario")
        shocks[target] = shock
    rest = shocks.get((_WHOLE_MARKET, ""), 0.0)
    if any(kind == "sector" for kind, _ in shocks):
        shocks.setdefault(("sector", UNKNOWN_SECTOR), np.nan)
    returns = {t: shocks.get(("stock", t), shocks.get(("sector", market.sectors[t]), rest)) for t in stocks}
    return pd.Series({**returns, CASH: 0.0}, dtype=float), notes


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in re.split(r"[,;\n](?=[^,;\n]*=)", text.strip(" ,;\n"))]


def _read_shocks(text: str) -> list[tuple[str, float]]:
    shocks = []
    for entry in _entries(text):
        name, _, figure = (part.strip() for part in entry.replace("−", "-").rpartition("="))
        try:
            shock = float(figure.removesuffix("%")) / (100 if figure.endswith("%") else 1)
        except ValueError:
            shock = math.nan
        if not name or not math.isfinite(shock) or (abs(shock) >= 1 and not figure.endswith("%")):
            raise InputError(
                f"{entry!r:.60} is not a shock. Write a sector or a stock and a percentage, as in "
                "Energy=-20%.",
                "scenario",
            )
        if shock < -1:
            raise InputError(f"{name:.40} cannot fall by more than 100%. Give a smaller fall.", "scenario")
        shocks.append((name, shock))
    return shocks


def _unknown_target(name: str, known: Sequence[str]) -> InputError:
    lowered = {each.lower(): each for each in known}
    near = [each for each in lowered if len(name) > 3 and name.lower() in each]
    near = near or difflib.get_close_matches(name[:40].lower(), lowered, n=3)
    hint = f"Did you mean {' or '.join(lowered[each] for each in near[:3])}?"
    choices = f"Name a stock in the data, Market, or one of {', '.join(SECTORS)}."
    return InputError(f"There is no sector or stock {name!r:.40}. {hint if near else choices}", "scenario")
