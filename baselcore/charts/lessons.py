"""The figures of the lessons."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from baselcore.charts.style import axis_title, colour, new_figure, styled
from baselcore.learn.lessons import TAIL_LEVEL, HiddenTail, WindowsLesson
from baselcore.learn.triangle import LIMIT, RULE, STOCKS, three_stocks
from baselcore.learn.updates import Update
from baselcore.risk import MEASURES
from baselcore.risk.tail import Tail
from baselcore.units import Unit

_SCALE = Unit.DAILY_LOSS.scale
_LOSS = axis_title("Loss in a day", Unit.PORTFOLIO)
_DASHES = {"var": "solid", "cvar": "dash"}
_DAYS_SHOWN = 8


def mixes_chart(table: pd.DataFrame) -> go.Figure:
    """VaR and CVaR along the mixes of two stocks."""
    figure = new_figure(axis_title("Weight of the second stock", Unit.PERCENT), _LOSS, hovermode="x unified")
    for name, dash in _DASHES.items():
        figure.add_scatter(
            x=table.index * Unit.PERCENT.scale,
            y=table[name] * _SCALE,
            name=MEASURES[name].label,
            line={"color": colour(name), "width": 3, "dash": dash},
            hovertemplate="%{y:.2f}%",
        )
    return figure.update_yaxes(rangemode="tozero")


def sliding_chart(lesson: WindowsLesson) -> go.Figure:
    """Daily losses, with the newest window of each part shaded, and its VaR drawn across it."""
    losses = lesson.losses.loc["2007":] * _SCALE
    figure = new_figure("Date", _LOSS, showlegend=True).add_scatter(
        x=losses.index,
        y=losses,
        name="Daily loss",
        line={"color": colour("stock"), "width": 0.7},
        hovertemplate="%{x|%Y-%m-%d}: %{y:.2f}%<extra></extra>",
    )
    for part in lesson.capital.parts:
        chosen = part.windows.iloc[-1]
        first, last, value = chosen["first_day"], chosen.name, chosen["value"]
        figure.add_vrect(first, last, fillcolor=colour(part.name, 0.15), line_width=0, layer="below")
        figure.add_scatter(
            x=[first, last],
            y=[value * _SCALE] * 2,
            mode="lines",
            name=f"Newest {part.label}: {Unit.DAILY_LOSS.show(value)}",
            line={"color": colour(part.name), "width": 3},
            hoverinfo="name",
        )
    return figure


def updates_chart(update: Update, worst_days: list[int]) -> go.Figure:
    """The ADM's variables after one update, on a few bad days. What the update left alone is faded."""
    figure = make_subplots(
        2,
        2,
        specs=[[{}, {"rowspan": 2}], [{}, None]],
        shared_xaxes=True,
        column_widths=[0.78, 0.22],
        row_heights=[0.68, 0.32],
        vertical_spacing=0.05,
        horizontal_spacing=0.1,
    )
    shown = worst_days[:_DAYS_SHOWN]
    days = [f"{day.day} {day:%b}" for day in three_stocks().sample.dates[shown]]

    def style(variable: str) -> dict[str, object]:
        return {"opacity": 1 if update.variable in (variable, None) else 0.45, "hovertemplate": "%{y:.2f}%"}

    figure.add_bar(
        x=days,
        y=update.losses[shown] * _SCALE,
        name="Losses of u",
        marker_color=colour("stock"),
        **style("u"),
    )
    for name, multiplier, symbol, tint in (("x", "λ", "diamond", "limit"), ("y", "π", "circle", "adm")):
        figure.add_scatter(
            x=days,
            y=update.copies[name][shown] * _SCALE,
            name=f"{name} and {multiplier}",
            mode="markers",
            marker={"symbol": symbol, "size": 13, "color": colour(tint)},
            **style(name),
        )
        bars = {"marker_color": colour(tint), "showlegend": False, **style("multipliers")}
        figure.add_bar(
            x=days, y=update.multipliers[name][shown] * _SCALE, name=multiplier, row=2, col=1, **bars
        )
    level = [LIMIT / RULE.k * _SCALE] * len(days)
    dashed = {"color": colour("limit"), "dash": "dash", "width": 1}
    figure.add_scatter(x=days, y=level, name="VaR allowed", mode="lines", line=dashed, hoverinfo="skip")
    bars = {"marker_color": colour("stock"), "showlegend": False, **style("u")}
    figure.add_bar(x=STOCKS, y=update.weights * _SCALE, name="Weight", row=1, col=2, **bars)
    styled(figure)
    figure.update_yaxes(title_text="Loss in a day, %", range=[0, 19], row=1, col=1)
    figure.update_yaxes(title_text="λ/σ, π/σ, %", row=2, col=1)
    figure.update_yaxes(title_text="Weights u, %", range=[0, 100], row=1, col=2)
    return figure.update_xaxes(type="category")


def tails_chart(found: HiddenTail) -> go.Figure:
    """Each portfolio's worst days in order, in and out of sample, with the days that VaR ignores shaded."""
    figure = make_subplots(1, 2, shared_yaxes=True, horizontal_spacing=0.04)
    periods = {
        f"in sample, {found.year}": found.in_sample,
        f"out of sample, {found.year + 1}": found.out_of_sample,
    }
    styled(figure, hovermode="x unified")
    for column, (period, portfolios) in enumerate(periods.items(), 1):
        for name, result in portfolios.items():
            worst = result.losses.nlargest(2 * _DAYS_SHOWN)
            figure.add_scatter(
                x=np.arange(1, len(worst) + 1),
                y=worst * _SCALE,
                mode="lines+markers",
                name=f"Min {MEASURES[name].label} portfolio",
                line={"color": colour(name), "dash": _DASHES[name]},
                hovertemplate="%{y:.2f}%",
                showlegend=column == 1,
                row=1,
                col=column,
            )
        ignored = Tail(TAIL_LEVEL, averaged=False).beyond(len(portfolios["var"].losses))
        figure.add_vrect(
            0.5,
            ignored + 0.5,
            fillcolor=colour("none", 0.15),
            line_width=0,
            layer="below",
            annotation_text=f"VaR ignores {ignored} days",
            annotation_position="bottom left",
            row=1,
            col=column,
        )
        figure.update_xaxes(title_text=f"Worst days {period}", row=1, col=column)
    return figure.update_yaxes(rangemode="tozero").update_yaxes(title_text=_LOSS, col=1)
