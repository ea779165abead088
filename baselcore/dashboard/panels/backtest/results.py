"""A backtest's results: the answer, and then a tab for each question."""

import pandas as pd
import streamlit as st

from baselcore.backtesting import Backtest, tables, wording
from baselcore.backtesting.coverage import LIGHT_DAYS
from baselcore.backtesting.decide import promised_measures
from baselcore.backtesting.strategies import EQUAL_WEIGHT
from baselcore.charts import backtest as charts
from baselcore.dashboard.jobs.job import Job
from baselcore.dashboard.panels.backtest import setup
from baselcore.dashboard.panels.backtest.tasks import joined
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.dashboard.widgets.view import Stat
from baselcore.reports.tables import to_csv

_VALUE = "Each strategy's value over time, after costs"


def so_far(job: Job) -> None:
    """The values, as they grow."""
    if job.partials:
        view.chart(charts.value_chart(joined(job.partials)), "backtest.live", _VALUE)


def show(result: Backtest) -> None:
    view.headline(wording.headline(result), _stats(result))
    panels = {
        "Value": _value,
        "Promised and realised risk": _promises,
        "Capital and turnover": _capital,
        "VaR exceptions": _exceptions,
        "Decisions": _decisions,
    }
    for tab, panel in zip(st.tabs(list(panels), key="backtest.tab"), panels.values(), strict=True):
        with tab:
            panel(result)
    st.caption(escape(" ".join(wording.notes(result))))
    view.rule_notice(*(each for track in result.tracks.values() for each in track.strategy.study.measures))


def _stats(result: Backtest) -> list[Stat]:
    name, track = next(iter(result.tracks.items()))
    own, light = tables.performance_table(result)[track.label], result.coverage.loc[name]
    tuned, promises = result.tracks[wording.optimiser_of(result, "var")].label, tables.promise_table(result)
    ratios = promises.loc["VaR realised / promised"]
    return [
        Stat("Turnover a year", own["Turnover a year"], f"costing {own['Trading cost a year']}"),
        Stat(
            "Fallbacks",
            own["Fallbacks"],
            f"of {len(track.steps)} decisions",
            "Dates on which no portfolio met every limit.",
        ),
        Stat(
            "Traffic light",
            light["zone"].capitalize(),
            f"{light['recent_exceptions']} in the last {min(LIGHT_DAYS, light['days'])} days",
            "Counts the days with a loss beyond one-day 99% VaR.",
        ),
        Stat(
            "VaR realised / promised",
            ratios[tuned],
            f"equal weight: {ratios[EQUAL_WEIGHT]}",
            f"For {tuned}. Equal weight is fitted to nothing, so its ratio shows how the market changed. A "
            "higher ratio than that suggests overfitting.",
        ),
    ]


def _value(result: Backtest) -> None:
    view.chart(charts.value_chart(result), "backtest.value", _VALUE)
    view.warnings(wording.events(result))
    view.chart(charts.drawdown_chart(result), "backtest.drawdown", "Each strategy's fall from its peak")
    _figures(tables.performance_table(result), result.performance, "performance")


def _promises(result: Backtest) -> None:
    labels = {measure.name: measure.label for measure in promised_measures(result.study)}
    measure = st.radio(
        "Risk", list(labels), format_func=labels.__getitem__, horizontal=True, key="backtest.risk"
    )
    st.markdown(escape(wording.overfitting(result, measure)))
    view.chart(charts.promise_chart(result, measure), "backtest.promise", "Promised and realised risk")
    st.caption(
        "A promise is a portfolio's risk on the days that it was chosen from. If later years are calmer, "
        "every strategy beats its promise, so compare its ratio with equal weight's. The difference takes in "
        "both overfitting and any way in which the chosen stocks changed."
    )
    setup.offer_least_var(result)
    _figures(tables.promise_table(result), result.promises, "promises")


def _capital(result: Backtest) -> None:
    if any(track.rule for track in result.tracks.values()):
        st.caption(
            "Capital is measured just before and just after each trade. Drift can take it over the cap."
        )
        view.chart(charts.capital_chart(result), "backtest.capital", "Capital against the cap over time")
    else:
        st.info("These models have no capital rule, so there is no capital to show.", icon=":material/info:")
    view.chart(charts.turnover_chart(result), "backtest.turnover", "Each strategy's turnover, added up")


def _exceptions(result: Backtest) -> None:
    name = _strategy(result, "backtest.strategy")
    st.markdown(escape(wording.verdict(result, name)))
    view.chart(charts.exceptions_chart(result, name), "backtest.exceptions", "Daily losses against VaR")
    _figures(tables.coverage_table(result), result.coverage, "coverage")


def _decisions(result: Backtest) -> None:
    name = _strategy(result, "backtest.decider")
    view.table(tables.decision_table(result.tracks[name]), "decisions", download=result.decisions)
    _download("the weights of every decision", result, "weights")
    _download("every day's value, loss and VaR", result, "daily")


def _strategy(result: Backtest, key: str) -> str:
    labels = {name: track.label for name, track in result.tracks.items()}
    return st.selectbox("Strategy", list(labels), format_func=labels.__getitem__, key=key, width=560)


def _figures(shown: pd.DataFrame, exact: pd.DataFrame, name: str) -> None:
    """A plain table, as its long headings must wrap."""
    st.table(
        shown.map(escape).rename(index=escape, columns=escape), border="horizontal", alt=f"Table of {name}"
    )
    view.download_button(f"Download {name} (CSV)", lambda: to_csv(exact), f"{name}.csv", "text/csv")


def _download(label: str, result: Backtest, table: str) -> None:
    view.download_button(
        f"Download {label} (CSV)", lambda: to_csv(getattr(result, table)), f"backtest_{table}.csv", "text/csv"
    )
