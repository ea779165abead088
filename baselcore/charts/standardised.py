"""Charts of a standardised charge, by correlation scenario and by bucket."""

import pandas as pd
import plotly.graph_objects as go

from baselcore.analysis.capital import Capital
from baselcore.analysis.standardised import COMPONENTS
from baselcore.charts.style import axis_title, colour, new_figure
from baselcore.units import Unit


def correlations_chart(capital: Capital) -> go.Figure:
    """Plot the charge in each correlation scenario, and name the one that decides."""
    marks = capital.scenarios["decides"].items()
    return _stacked(capital.scenarios, [f"{name}{' (decides)' * mark}".capitalize() for name, mark in marks])


def buckets_chart(capital: Capital) -> go.Figure:
    """Plot each bucket's contribution to the charge."""
    table = capital.buckets
    return _stacked(table, [f"{number}. {holds}" for number, holds in table["holds"].items()])


def _stacked(table: pd.DataFrame, labels: list[str]) -> go.Figure:
    """Return a bar for each row, in two parts, with the total beside it."""
    title, percent = axis_title("Capital", Unit.PORTFOLIO), table[[*COMPONENTS]] * Unit.PORTFOLIO.scale
    figure = new_figure(title, height=120 + 30 * max(len(table), 2), barmode="relative")
    for column, name in COMPONENTS.items():
        figure.add_bar(
            x=percent[column],
            y=labels,
            orientation="h",
            name=name,
            marker_color=colour(column),
            hovertemplate=f"{name}: %{{x:.2f}}%<extra></extra>",
        )
    ends, starts = percent.clip(lower=0).sum(axis=1), percent.clip(upper=0).sum(axis=1)
    figure.add_scatter(
        x=ends,
        y=labels,
        mode="text",
        text=[f" {total:.2f}%" for total in percent.sum(axis=1)],
        textposition="middle right",
        showlegend=False,
        hoverinfo="skip",
        cliponaxis=False,
    )
    figure.update_xaxes(range=[1.05 * min([0, *starts]), 1.25 * max([0.01, *ends])], showgrid=True)
    return figure.update_yaxes(type="category", autorange="reversed", dtick=1, showgrid=False)
