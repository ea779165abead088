"""Charts of a capital charge: its parts, windows, days and stocks, and the other rules beside it."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from baselcore.analysis.capital import Capital, Part
from baselcore.analysis.standardised import COMPONENTS
from baselcore.charts.style import axis_title, colour, faded, labelled_bars, largest, new_figure, plain
from baselcore.units import Unit

_SCALE = Unit.PORTFOLIO.scale
_CAPITAL = axis_title("Capital", Unit.PORTFOLIO)
_HOVER = "%{y}: %{x:.2f}%<extra></extra>"


def usage_chart(capital: Capital, limit: float | None = None) -> go.Figure:
    """Plot the terms of a capital charge end to end, with the limit.

    Parameters
    ----------
    capital : Capital
        The result of `explain`.
    limit : float, optional
        The capital limit, as a fraction of the portfolio's value.

    Returns
    -------
    plotly.graph_objects.Figure
        One stacked bar, in percent of the portfolio's value.

    Examples
    --------
    >>> import baselcore as bc
    >>> capital = bc.explain(bc.Study().scenarios(), {"KO": 0.5, "JPM": 0.5}, bc.Basel3())
    >>> figure = bc.charts.usage_chart(capital, limit=0.3)
    """
    figure = new_figure(_CAPITAL, height=150, barmode="relative", showlegend=True, yaxis_visible=False)
    bars = [
        (f"{p.name.capitalize()} part", p.charge, faded(_colour(capital, p), 0.75)) for p in capital.parts
    ]
    if not capital.scenarios.empty:
        bars = [(name, capital.deciding[column], colour(column)) for column, name in COMPONENTS.items()]
    for name, charge, shade in bars:
        figure.add_bar(
            x=[charge * _SCALE],
            y=[""],
            orientation="h",
            name=f"{name}: {Unit.PORTFOLIO.show(charge)}",
            marker_color=shade,
            hoverinfo="name",
            width=0.6,
        )
    if limit is not None:
        figure.add_scatter(
            x=[limit * _SCALE] * 2,
            y=[0, 1],
            yaxis="y2",
            mode="lines",
            name=f"Limit: {Unit.PORTFOLIO.show(limit)}",
            line={"color": colour("limit"), "width": 3},
            hoverinfo="name",
        )
        figure.update_layout(yaxis2={"overlaying": "y", "visible": False, "range": [0, 1]})
    ends = [0, capital.total, limit or 0, *(charge for _, charge, _ in bars)]
    return figure.update_xaxes(range=[1.05 * _SCALE * min(ends), 1.05 * _SCALE * max(ends)])


def windows_chart(capital: Capital, part: Part) -> go.Figure:
    """Plot each window's VaR or CVaR, and highlight the windows that decide the charge.

    Parameters
    ----------
    capital : Capital
        The result of `explain`.
    part : Part
        The term of the rule to show, from `capital.parts`.

    Returns
    -------
    plotly.graph_objects.Figure
        Each window's figure, in percent of the portfolio's value.

    Examples
    --------
    >>> import baselcore as bc
    >>> capital = bc.explain(bc.Study().scenarios(), {"KO": 0.5, "JPM": 0.5}, bc.Basel3())
    >>> figure = bc.charts.windows_chart(capital, capital.parts[0])
    """
    values, shade = part.windows["value"] * _SCALE, _colour(capital, part)
    counted = values[part.windows["counts"]]
    figure = new_figure(
        "Last day of the window", axis_title(part.statistic.label, Unit.PORTFOLIO), height=300
    )
    hover = "Window to %{x|%Y-%m-%d}: %{y:.3f}%<extra></extra>"
    figure.add_scatter(
        x=values.index,
        y=values,
        mode="lines+markers" if len(values) <= 120 else "lines",
        name="Each window",
        line={"color": shade, "shape": "hvh"},
        marker_size=5,
        hovertemplate=hover,
    )
    if len(counted) > 1:
        figure.add_scatter(
            x=counted.index[[0, -1]],
            y=[counted.mean()] * 2,
            mode="lines",
            name=f"Mean, which decides: {counted.mean():.2f}%",
            line={"color": colour("none"), "dash": "dash"},
            hoverinfo="name",
        )
    else:
        figure.add_scatter(
            x=counted.index,
            y=counted,
            mode="markers",
            name=f"The one that decides: {counted.iloc[0]:.2f}%",
            marker={"color": shade, "size": 14, "symbol": "diamond"},
            hovertemplate=hover,
        )
    return figure.update_yaxes(rangemode="tozero").update_layout(showlegend=True)


def losses_chart(capital: Capital, part: Part) -> go.Figure:
    """Plot every loss in a term's windows, and highlight those that contribute to the charge."""
    figure = new_figure("Date", axis_title("Loss", Unit.PORTFOLIO), height=300)
    marker = {"color": _colour(capital, part), "size": 9}
    for losses, style in (
        (part.losses, {"name": "Each loss", "line": {"color": colour("stock"), "width": 0.8}}),
        (part.days["loss"], {"name": "Counts in the charge", "mode": "markers", "marker": marker}),
    ):
        hover = "%{x|%Y-%m-%d}: %{y:.2f}%<extra></extra>"
        figure.add_scatter(x=losses.index, y=losses * _SCALE, hovertemplate=hover, **style)
    return figure


def days_chart(capital: Capital, most: int = 12) -> go.Figure:
    """Plot the days that add most to a capital charge.

    Parameters
    ----------
    capital : Capital
        The result of `explain`.
    most : int, default 12
        How many days to show.

    Returns
    -------
    plotly.graph_objects.Figure
        A bar for the capital that each day adds, with its loss beside its date.
        A ten-day loss is dated by its last day.

    Examples
    --------
    >>> import baselcore as bc
    >>> capital = bc.explain(bc.Study().scenarios(), {"KO": 0.5, "JPM": 0.5}, bc.Basel3())
    >>> figure = bc.charts.days_chart(capital, most=5)
    """
    shown = capital.days.head(most)
    figure = _bars(shown.index.nunique(), barmode="relative")
    for part in (part for part in capital.parts if part.name in set(shown["part"])):
        days = shown[shown["part"] == part.name]
        figure.add_bar(
            x=days["charge"] * _SCALE,
            y=pd.DatetimeIndex(days.index).strftime("%Y-%m-%d"),
            orientation="h",
            name=f"{part.name.capitalize()} part",
            marker_color=_colour(capital, part),
            text=[Unit.PORTFOLIO.show(charge) for charge in days["charge"]],
            customdata=[Unit.DAILY_LOSS.show(loss) for loss in days["loss"]],
            hovertemplate="The loss of %{customdata} adds %{x:.2f}% to capital<extra></extra>",
        )
    losses = shown["loss"].groupby(pd.DatetimeIndex(shown.index).strftime("%Y-%m-%d"), sort=False).first()
    ticks = [f"{day}, lost {Unit.DAILY_LOSS.show(loss)}" for day, loss in losses.items()]
    figure.update_yaxes(
        categoryorder="array",
        categoryarray=losses.index,
        tickmode="array",
        tickvals=losses.index,
        ticktext=ticks,
    )
    return _labels_outside(figure)


def contributions_chart(capital: Capital, by_sector: bool = False, most: int = 12) -> go.Figure:
    """Plot each stock's or each sector's share of a capital charge.

    Parameters
    ----------
    capital : Capital
        The result of `explain`.
    by_sector : bool, default False
        Whether to add the stocks up by sector.
    most : int, default 12
        How many to show by name. The total of the others is given as text.

    Returns
    -------
    plotly.graph_objects.Figure
        Bars in percent of the portfolio's value.

    Examples
    --------
    >>> import baselcore as bc
    >>> capital = bc.explain(bc.Study().scenarios(), {"KO": 0.5, "JPM": 0.5}, bc.Basel3())
    >>> figure = bc.charts.contributions_chart(capital, by_sector=True)
    """
    every = (capital.sectors if by_sector else capital.stocks)["charge"]
    charges = largest(every, most, 0) * _SCALE
    figure = _bars(len(charges), showlegend=False).add_bar(
        **labelled_bars(charges, every.index, 2),
        y=[plain(name) for name in charges.index],
        orientation="h",
        marker_color=colour(capital.rule.name),
        hovertemplate="%{y}: %{text}<extra></extra>",
    )
    return _labels_outside(figure)


def rules_chart(table: pd.DataFrame) -> go.Figure:
    """One portfolio's capital under each rule that could be computed, from `under_rules`."""
    known = table.dropna(subset="capital")
    figure = _bars(len(known), showlegend=False).add_bar(
        x=known["capital"] * _SCALE,
        y=known["rule"],
        orientation="h",
        marker_color=[colour(name) for name in known.index],
        texttemplate="%{x:.2f}%",
        hovertemplate=_HOVER,
    )
    return _labels_outside(figure)


def _bars(rows: int, **layout: Any) -> go.Figure:
    figure = new_figure(_CAPITAL, height=110 + 26 * max(rows, 3), **layout)
    return figure.update_yaxes(type="category", autorange="reversed", dtick=1, showgrid=False)


def _labels_outside(figure: go.Figure) -> go.Figure:
    """Put labels beside the bars, where they take the page's text colour in both themes."""
    ends = pd.concat(pd.Series(bars.x, bars.y, float) for bars in figure.data).groupby(level=0).sum()
    least, greatest = min(0.0, ends.min()), max(0.0, ends.max())
    room = 0.25 * (greatest - least)
    figure.update_xaxes(range=[least - room * (least < 0), greatest + room], showgrid=True)
    return figure.update_traces(textposition="outside", cliponaxis=False)


def _colour(capital: Capital, part: Part) -> str:
    """Return the colour of the period if it has one, and otherwise that of the rule."""
    return colour(part.name if part.name in ("normal", "stressed") else capital.rule.name)
