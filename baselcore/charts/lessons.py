"""The figures of the lessons."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from baselcore.analysis.portfolio import DailyLosses
from baselcore.charts.style import axis_title, colour, new_figure
from baselcore.learn.lessons import WindowsLesson
from baselcore.risk import MEASURES
from baselcore.risk.tail import Tail
from baselcore.units import Unit

_SCALE = Unit.DAILY_LOSS.scale
_LOSS = axis_title("Loss in a day", Unit.PORTFOLIO)
_DASHES = {"var": "solid", "cvar": "dash"}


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


def sliding_chart(lesson: WindowsLesson, window: int) -> go.Figure:
    """Daily losses, with one window of each part shaded and its VaR or CVaR drawn across it. 1 is newest."""
    losses = lesson.losses.loc["2007":] * _SCALE
    figure = new_figure("Date", _LOSS, showlegend=True).add_scatter(
        x=losses.index,
        y=losses,
        name="Daily loss",
        line={"color": colour("stock"), "width": 0.7},
        hovertemplate="%{x|%Y-%m-%d}: %{y:.2f}%<extra></extra>",
    )
    for part in lesson.capital.parts:
        chosen = part.windows.iloc[-window]
        first, last, value = chosen["first_day"], chosen.name, chosen["value"]
        figure.add_vrect(first, last, fillcolor=colour(part.name, 0.15), line_width=0, layer="below")
        figure.add_scatter(
            x=[first, last],
            y=[value * _SCALE] * 2,
            mode="lines",
            name=f"Window {window}, {part.label}: {Unit.DAILY_LOSS.show(value)}",
            line={"color": colour(part.name), "width": 3},
            hoverinfo="name",
        )
    return figure


def tails_chart(found: dict[str, DailyLosses]) -> go.Figure:
    """Each portfolio's worst days in order, with those that VaR ignores shaded."""
    any_one = next(iter(found.values()))
    ignored = Tail(any_one.alpha, averaged=False).beyond(len(any_one.losses))
    shown = max(15, 2 * ignored)
    figure = new_figure(
        f"The {shown} worst of {len(any_one.losses)} days, worst first", _LOSS, hovermode="x unified"
    )
    for name, result in found.items():
        figure.add_scatter(
            x=np.arange(1, shown + 1),
            y=result.losses.nlargest(shown) * _SCALE,
            mode="lines+markers",
            name=f"Portfolio of least {MEASURES[name].label}",
            line={"color": colour(name), "dash": _DASHES[name]},
            hovertemplate="%{y:.2f}%",
        )
    figure.add_vrect(
        0.5,
        ignored + 0.5,
        fillcolor=colour("none", 0.15),
        line_width=0,
        layer="below",
        annotation_text=f"{ignored} days that VaR ignores",
        annotation_position="bottom left",
    )
    return figure.update_yaxes(rangemode="tozero")
