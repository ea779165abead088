"""Charts of the data itself: prices with the periods in use, and fitted against real tails."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from baselcore.charts.style import axis_title, colour, colours, new_figure, plain, styled
from baselcore.market.calibration import Calibration
from baselcore.risk import Scenarios
from baselcore.units import Unit

MOST_LINES = 12
_MOST_POINTS = 1000
_MOST_IN_BAND = 1000


def prices_chart(
    returns: pd.DataFrame, scenarios: Scenarios | None = None, named: Sequence[str] = ()
) -> go.Figure:
    """Draw each stock's price, from 100 on its first day, with the normal and stressed periods shaded.

    Parameters
    ----------
    returns : pandas.DataFrame
        Daily simple returns, with a column for each stock.
    scenarios : Scenarios, optional
        The scenarios whose periods are shaded.
    named : sequence of str, optional
        The tickers that get a line. By default all of up to twelve; more are drawn as a median and a band.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import baselcore as bc
    >>> [line.name for line in bc.charts.prices_chart(bc.sample_returns()[["KO", "PG"]]).data]
    ['KO', 'PG']
    """
    figure = new_figure("", "Price, 100 at the start (log scale)", height=400, hovermode="x unified")
    figure.update_yaxes(
        type="log", hoverformat=",.1f", dtick="D2", tickformat=",~g", minorloglabels="complete"
    )
    figure.update_xaxes(type="date", hoverformat="%Y-%m-%d")
    if returns.shape[1] > MOST_LINES:
        _add_band(
            figure, _prices(returns.iloc[:, :: -(-returns.shape[1] // _MOST_IN_BAND)]), returns.shape[1]
        )
    elif not named:
        named = list(returns.columns)
    prices = _prices(returns[list(named)])
    for ticker, line in zip(named, colours(named), strict=True):
        figure.add_scatter(
            x=prices.index, y=prices[ticker], name=plain(ticker), line={"color": line, "width": 1.3}
        )
    for run in (scenarios.normal, scenarios.fixed_stressed) if scenarios else ():
        figure.add_vrect(
            f"{run.dates[0]:%Y-%m-%d}",
            f"{run.dates[-1]:%Y-%m-%d}",
            fillcolor=colour(run.name, 0.18),
            line_width=0,
            layer="below",
            name=f"{run.name.capitalize()} windows",
            showlegend=True,
        )
    return figure.update_traces(mode="lines").update_layout(showlegend=True, legend_traceorder="normal")


def _prices(returns: pd.DataFrame) -> pd.DataFrame:
    """As many days as a screen can show, the last among them."""
    rows = np.unique(np.linspace(0, len(returns) - 1, _MOST_POINTS).round().astype(int))
    prices = 100 * (1 + returns).cumprod().iloc[rows]
    return prices.set_axis(prices.index.strftime("%Y-%m-%d"))


def _add_band(figure: go.Figure, prices: pd.DataFrame, stocks: int) -> None:
    low, middle, high = (row for _, row in prices.quantile([0.1, 0.5, 0.9], axis=1).iterrows())
    edge = {"x": prices.index, "line_width": 0, "legendgroup": "band", "hoverinfo": "skip"}
    figure.add_scatter(y=low, showlegend=False, **edge)
    figure.add_scatter(
        y=high, name="Middle 80% of stocks", fill="tonexty", fillcolor=colour("stock", 0.25), **edge
    )
    among = f"{stocks:,}" if prices.shape[1] == stocks else f"{prices.shape[1]:,} of the {stocks:,}"
    figure.add_scatter(
        x=prices.index, y=middle, name=f"Median of {among}", line={"color": colour("stock"), "width": 2}
    )


def tails_chart(fits: Mapping[str, Calibration]) -> go.Figure:
    """How often a day's loss exceeds each size in each named period: real as dots, fitted as lines."""
    figure = make_subplots(cols=len(fits), shared_yaxes=True, horizontal_spacing=0.04)
    for column, (period, fit) in enumerate(fits.items(), 1):
        subjects = ("One stock", fit.stock_tails, "held"), ("Equal weights", fit.portfolio_tails, "current")
        for subject, tails, concept in subjects:
            for kind, mode in (("real", "markers"), ("fitted", "lines")):
                figure.add_scatter(
                    x=tails[kind] * Unit.DAILY_LOSS.scale,
                    y=tails.index * Unit.PERCENT.scale,
                    mode=mode,
                    name=f"{subject}, {kind}",
                    legendgroup=f"{subject}, {kind}",
                    showlegend=column == 1,
                    marker_color=colour(concept),
                    hovertemplate="Loses over %{x:.2f}% on %{y:.3g}% of days",
                    row=1,
                    col=column,
                )
        figure.update_xaxes(
            title_text=axis_title(f"{period.capitalize()} days", Unit.DAILY_LOSS), row=1, col=column
        )
    figure.update_yaxes(type="log", dtick=1).update_yaxes(
        title_text="Days with a greater loss, %", row=1, col=1
    )
    return styled(figure, height=400, legend={"y": -0.22, "yanchor": "top"})
