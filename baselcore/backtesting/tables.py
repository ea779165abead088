"""A backtest's tables, formatted for display. Comparisons have a column of text for each strategy."""

import pandas as pd

from baselcore.backtesting.coverage import LIGHT_DAYS
from baselcore.backtesting.decide import promised_measures
from baselcore.backtesting.result import Backtest
from baselcore.backtesting.strategies import EQUAL_WEIGHT
from baselcore.backtesting.track import Track

_PERFORMANCE = {
    "Value of 1 at the end": "{value:.2f}",
    "Return a year": "{annual_return:.1%}",
    "Volatility a year": "{annual_volatility:.1%}",
    "Worst drawdown": "{max_drawdown:.1%}",
    "Turnover a year": "{annual_turnover:.0%}",
    "Trading cost a year": "{annual_cost:.2%}",
    "Mean capital": "{mean_capital:.1%}",
    "Max capital": "{max_capital:.1%}",
    "Decisions over the cap": "{over_cap:.0f}",
    "Fallbacks": "{fallbacks:.0f}",
}
_BENCHMARK = {
    "Benchmark's return a year": "{benchmark_return:.1%}",
    "Tracking error promised": "{promised_tracking_error:.1%}",
    "Tracking error realised": "{tracking_error:.1%}",
    "Beta realised": "{beta:.2f}",
}
_COVERAGE = {
    "Exceptions (expected)": "{exceptions} ({expected_exceptions:.1f})",
    f"In the last {LIGHT_DAYS} days": "{recent_exceptions}",
    "Light at the end (at worst)": "{zone} ({worst_zone})",
    "Add-on to k and ℓ": "{add_on:.2f}",
    "FRTB multiplier": "{m_c:.2f}",
    "Kupiec (p)": "{kupiec:.2f} ({kupiec_p:.2g})",
    "Christoffersen (p)": "{independence:.2f} ({independence_p:.2g})",
    "Both together (p)": "{conditional:.2f} ({conditional_p:.2g})",
}
_NONE = "-"

AGAINST_EQUAL = "ratio against equal weight's"
"""The label of `overfit`, after the name of its measure."""


def performance_table(result: Backtest) -> pd.DataFrame:
    rows = _PERFORMANCE | (_BENCHMARK if result.study.benchmark else {})
    return _labelled(result, _as_text(result.performance, rows))


def coverage_table(result: Backtest) -> pd.DataFrame:
    return _labelled(result, _as_text(result.coverage, _COVERAGE))


def promise_table(result: Backtest) -> pd.DataFrame:
    rows = {}
    for measure in promised_measures(result.study):
        figures = result.promises.xs(measure.name)
        rows[f"{measure.label} promised"] = figures["promised"].map(measure.unit.show)
        rows[f"{measure.label} realised"] = figures["realised"].map(measure.unit.show)
        # The ratios are of the measure itself, so those of variance are not ratios of volatility.
        label = "Variance" if measure.name == "variance" else measure.label
        rows[f"{label} realised / promised"] = figures["ratio"].dropna().map("{:.2f}".format)
        overfit = figures["overfit"].drop(EQUAL_WEIGHT, errors="ignore").dropna()
        rows[f"{label} {AGAINST_EQUAL}"] = overfit.map("{:+.0%}".format)
    return _labelled(result, pd.DataFrame(rows, list(result.tracks), dtype=object).fillna(_NONE).T)


def decision_table(track: Track) -> pd.DataFrame:
    """Return a row for each decision of one strategy, with fractions of the portfolio in percent."""
    decisions = track.decisions
    shares = {"turnover": "Turnover, %", "capital": "Capital, %", "promised_var": "Promised VaR, %"}
    study = track.strategy.study
    caps = {
        f"{study.title(name)}: used, {study.unit(name)}": study.capped[name].unit.shown(
            decisions[f"cap_{name}"]
        )
        for name in study.cap
    }
    multipliers = {"k": "k", "ell": "ℓ", "m_c": "m_c"}
    parts = [
        decisions["status"].str.replace("_", " ").rename("Status"),
        decisions["fallback"].rename("Fallback"),
        100 * decisions[list(shares)].rename(columns=shares),
        pd.DataFrame(caps, decisions.index),
        decisions.filter(multipliers).rename(columns=multipliers),
        decisions[["stocks", "reason"]].rename(columns={"stocks": "Stocks to choose from", "reason": "Why"}),
    ]
    return pd.concat(parts, axis=1).set_axis(pd.Index(decisions.index.strftime("%Y-%m-%d"), name="Date"))


def _labelled(result: Backtest, table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns={name: track.label for name, track in result.tracks.items()})


def _as_text(figures: pd.DataFrame, templates: dict[str, str]) -> pd.DataFrame:
    def cell(template: str, row: dict[str, object]) -> str:
        try:
            return template.format(**{name: figure for name, figure in row.items() if pd.notna(figure)})
        except KeyError:  # such as capital, for a model with no rule
            return _NONE

    rows = figures.to_dict("index").items()
    columns = {name: [cell(template, row) for template in templates.values()] for name, row in rows}
    return pd.DataFrame(columns, list(templates))
