"""A capital charge, from its total down to its days."""

from collections.abc import Collection

import pandas as pd
import streamlit as st

from baselcore.analysis.capital import RWA_PER_CAPITAL, Capital, describe, in_money, settings_of
from baselcore.charts import capital as charts
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.reports.columns import labelled
from baselcore.units import Unit

_show = Unit.PORTFOLIO.show


def summary(subject: str, capital: Capital, limit: float | None, value: float | None) -> None:
    stats = [view.Stat("Capital", _show(capital.total), settings_of(capital.rule))]
    if limit is not None and limit > 0:
        stats.append(view.Stat("Limit used", f"{capital.total / limit:.1%}", f"of {_show(limit)}"))
    money, times = in_money(capital.total, value or 1), f"{RWA_PER_CAPITAL:g} × capital"
    if value:
        stats.append(view.Stat("Capital in money", _money(money["capital_amount"]), f"of {_money(value)}"))
    assets = money["risk_weighted_assets"]
    stats.append(view.Stat("Risk-weighted assets", _money(assets) if value else f"{assets:.1%}", times))
    view.headline(describe(capital, limit, subject), stats)
    view.chart(
        charts.usage_chart(capital, limit), "capital.usage", "The parts of the charge, against the limit"
    )


def parts(capital: Capital) -> None:
    sides = capital.sides
    for part in capital.parts:
        count = len(part.windows)
        note = f"The {part.label} in {count:,} window{'s' * (count > 1)}, {part.span}."
        if count > 1 and part.windows["value"].round(12).nunique() == 1:
            note += " It is the same in each, as they all hold the same worst days."
        view.section(f"The {part.name} part: {_show(part.charge)}", note)
        lines = (
            f"**{escape(side.side)}, {_show(side.charge)}** (which decides)"
            if side.decides
            else f"{escape(side.side)}, {_show(side.charge)}"
            for side in sides[sides["part"] == part.label].itertuples()
        )
        lead = "The greater of" if len(part.sides) == 2 else "The greatest is"
        st.markdown(f"{lead} {', and '.join(lines)}.")
        left, right = st.columns(2)
        with left:
            view.chart(charts.windows_chart(capital, part), f"capital.{part.name}", note)
        with right:
            alt = f"Losses in the {part.name} windows, with those that count marked"
            view.chart(charts.losses_chart(capital, part), f"capital.{part.name}.losses", alt)


def drivers(capital: Capital, value: float | None) -> None:
    view.section(
        "What drives it",
        "The charge is a weighted sum of the losses on a few days. A stock's contribution is its share of "
        "those losses, so the contributions sum to the total, and a hedge's is negative. Where days tie, as "
        "they often do at an optimum, this is one of several equally valid splits.",
    )
    days, holdings = st.columns(2)
    with days, st.tabs(["By day"])[0]:
        view.chart(charts.days_chart(capital), "capital.days", "The days that add most to the charge")
    with holdings:
        for tab, name in zip(st.tabs(["By stock", "By sector"]), ("stock", "sector"), strict=True):
            with tab:
                figure = charts.contributions_chart(capital, by_sector=name == "sector")
                view.chart(figure, f"capital.{name}", f"Contributions to the charge by {name}")
    tables = {
        "stock": capital.stocks,
        "sector": capital.sectors,
        "day": capital.days,
        "window": capital.windows,
    }
    downloads(tables, value)


def downloads(tables: dict[str, pd.DataFrame], value: float | None) -> None:
    """Draw a fold with a tab for each table. The keys name what a row is, such as `stock`."""
    with st.expander("Tables to download"):
        for tab, (name, table) in zip(
            st.tabs([f"{n.title()}s" for n in tables]), tables.items(), strict=True
        ):
            with tab:
                priced = value and "charge" in table
                _table(table.assign(capital_amount=table["charge"] * value) if priced else table, name)


def every_rule(table: pd.DataFrame, described: Collection[str] = ()) -> None:
    """Draw the table of `under_rules`. The rules named in `described` have their notes elsewhere."""
    view.section(
        "The same portfolio under every rule",
        "A rule that is not in the problem has its usual settings. FRTB's internal model always looks ten "
        "days ahead, so compare it with the others at a horizon of 10.",
    )
    chart, notes = st.columns(2)
    with chart:
        view.chart(charts.rules_chart(table), "capital.rules", "The portfolio's capital under each rule")
    with notes:
        rows = table.drop(list(described)).itertuples()
        st.markdown("\n".join(f"- **{escape(row.rule)}.** {escape(row.note)}" for row in rows))
    _table(table.drop(columns="note"), "rule")


def _table(table: pd.DataFrame, by: str) -> None:
    shown, decimals = labelled(table)
    view.table(shown, f"capital_by_{by}", {heading: f"%,.{places}f" for heading, places in decimals.items()})


def _money(amount: float) -> str:
    """Short enough for a headline figure."""
    for size, word in ((1e12, "tn"), (1e9, "bn"), (1e6, "m")):
        if abs(amount) >= size:
            return f"{amount / size:,.2f} {word}"
    return f"{amount:,.{0 if abs(amount) >= 100 else 2}f}"
