"""A backtest's figures. A strategy has one colour and one dash in all of them."""

import re
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from baselcore.backtesting import Backtest
from baselcore.backtesting.coverage import LIGHT_DAYS, LIGHTS
from baselcore.backtesting.decide import promised_measures
from baselcore.charts import style
from baselcore.charts.style import axis_title, colour, faded, new_figure, plain, styled
from baselcore.units import Unit

_ZONES = {"green": style.GREEN, "amber": style.ORANGE, "red": style.RED}
_DASHES = ("solid", "dash", "dot", "dashdot")
_YARDSTICKS = {"uncapped": colour("none"), "equal": "#A6761D"}


def value_chart(result: Backtest) -> go.Figure:
    """Plot each strategy's value after costs.

    Parameters
    ----------
    result : Backtest
        The result of `backtest`.

    Returns
    -------
    plotly.graph_objects.Figure
        The value of 100 invested at the start, against the date.

    Examples
    --------
    >>> import baselcore as bc
    >>> result = bc.backtest(bc.Study(), start="2022-12-01", workers=1)
    >>> figure = bc.charts.value_chart(result)
    """
    figure = _over_time(result, "Value after costs, from 100", height=380)
    for name, line in _lines(result).items():
        value = pd.concat([pd.Series({result.dates[0]: 1.0}), result.tracks[name].daily["value"]])
        _add(figure, 100 * value, result.tracks[name].label, line=line, hovertemplate="%{y:.1f}")
    return figure


def drawdown_chart(result: Backtest) -> go.Figure:
    """Plot how far each strategy stood below its highest value so far.

    Parameters
    ----------
    result : Backtest
        The result of `backtest`.

    Returns
    -------
    plotly.graph_objects.Figure
        Drawdown in percent, against the date.

    Examples
    --------
    >>> import baselcore as bc
    >>> result = bc.backtest(bc.Study(), start="2022-12-01", workers=1)
    >>> figure = bc.charts.drawdown_chart(result)
    """
    figure = _over_time(result, axis_title("Fall from the peak", Unit.PERCENT), yaxis_autorange="reversed")
    for name, line in _lines(result).items():
        track = result.tracks[name]
        _add(figure, 100 * track.daily["drawdown"], track.label, line=line)
    return figure


def turnover_chart(result: Backtest) -> go.Figure:
    """Plot each strategy's purchases plus sales, added up from the first decision.

    Parameters
    ----------
    result : Backtest
        The result of `backtest`.

    Returns
    -------
    plotly.graph_objects.Figure
        Cumulative turnover in percent of the portfolio's value, against the date.

    Examples
    --------
    >>> import baselcore as bc
    >>> result = bc.backtest(bc.Study(), start="2022-12-01", workers=1)
    >>> figure = bc.charts.turnover_chart(result)
    """
    figure = _over_time(result, axis_title("Turnover so far", Unit.PORTFOLIO), yaxis_rangemode="tozero")
    for name, line in _lines(result).items():
        traded = 100 * result.tracks[name].decisions["turnover"].fillna(0.0).cumsum()
        _add(
            figure, traded, result.tracks[name].label, line=line | {"shape": "hv"}, hovertemplate="%{y:,.0f}%"
        )
    return figure


def capital_chart(result: Backtest) -> go.Figure:
    """Plot each strategy's capital just before and just after each trade, with the capital limit.

    Parameters
    ----------
    result : Backtest
        The result of `backtest`.

    Returns
    -------
    plotly.graph_objects.Figure
        Capital in percent of the portfolio's value, against the date.

    Examples
    --------
    >>> import baselcore as bc
    >>> result = bc.backtest(bc.Study(), start="2022-12-01", workers=1)
    >>> figure = bc.charts.capital_chart(result)
    """
    figure = _over_time(result, axis_title("Capital", Unit.PORTFOLIO))
    tracks = {name: track for name, track in result.tracks.items() if track.rule}
    for name, track in tracks.items():
        both = track.decisions[["capital_before", "capital"]].stack().dropna().droplevel(1)
        _add(
            figure,
            100 * both,
            track.label,
            line=_lines(result)[name],
            mode="lines" if len(both) > 1 else "markers",
        )
    limits: list[pd.Series] = []
    for name, track in tracks.items():
        limit = track.decisions["capital_limit"]
        if track.strategy.kind == "model" and limit.notna().any() and not any(map(limit.equals, limits)):
            label = f"Cap: {name}" if limits else "Cap"
            limits.append(limit)
            onward = pd.concat([limit, pd.Series({track.daily.index[-1]: limit.iloc[-1]})])
            _add(figure, 100 * onward, label, line={"color": colour("limit"), "dash": "dash", "shape": "hv"})
    return figure


def promise_chart(result: Backtest, measure: str = "var") -> go.Figure:
    """Plot each strategy's risk as estimated in sample, and as realised afterwards.

    Parameters
    ----------
    result : Backtest
        The result of `backtest`.
    measure : {"var", "cvar", "variance"}, default "var"
        The risk measure to show.

    Returns
    -------
    plotly.graph_objects.Figure
        Two bars for each strategy, in the measure's display unit.

    Examples
    --------
    >>> import baselcore as bc
    >>> result = bc.backtest(bc.Study(), start="2022-12-01", workers=1)
    >>> figure = bc.charts.promise_chart(result, "cvar")
    """
    risk = next(each for each in promised_measures(result.study) if each.name == measure)
    table = result.promises.xs(measure)
    level = f" at {100 * alpha:g}%" if (alpha := getattr(risk, "alpha", None)) else ""
    figure = new_figure(
        axis_title(risk.label + level, risk.unit),
        height=130 + 56 * len(table),
        yaxis_autorange="reversed",
        bargap=0.25,
    )
    bars = {"promised": ("Promised, in sample", style.GREY), "realised": ("Realised afterwards", style.BLUE)}
    for column, (label, fill) in bars.items():
        figure.add_bar(
            x=risk.unit.shown(table[column]),
            y=[
                re.sub(r" (?=under |\(fell)", "<br>", plain(result.tracks[name].label))
                for name in table.index
            ],
            name=label,
            orientation="h",
            marker_color=fill,
            texttemplate="%{x:.2f}",
            hovertemplate="%{x:.3f}",
        )
    return figure


def exceptions_chart(result: Backtest, name: str) -> go.Figure:
    """Plot one strategy's daily losses against their VaR forecast, above its traffic light.

    Parameters
    ----------
    result : Backtest
        The result of `backtest`.
    name : str
        The strategy, as a key of `result.tracks`.

    Returns
    -------
    plotly.graph_objects.Figure
        Daily losses in percent, with the exceptions marked.

    Examples
    --------
    >>> import baselcore as bc
    >>> result = bc.backtest(bc.Study(), start="2022-12-01", workers=1)
    >>> figure = bc.charts.exceptions_chart(result, "Equal weight")
    """
    daily = result.tracks[name].daily
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[0.64, 0.36], vertical_spacing=0.05)
    dots = {"color": colour("stock", 0.55), "size": 3}
    crosses = {"color": colour("limit"), "size": 8, "symbol": "x"}
    _add(figure, 100 * daily["loss"], "Daily loss", mode="markers", marker=dots)
    _add(figure, 100 * daily["var"], "99% VaR, forecast the evening before", line={"color": colour("var")})
    _add(figure, 100 * daily.loc[daily["exception"], "loss"], "Exception", mode="markers", marker=crosses)
    figure.add_scatter(
        x=daily.index,
        y=daily["recent_exceptions"],
        name=f"Exceptions in the last {LIGHT_DAYS} days",
        mode="lines",
        line={"color": colour("current"), "shape": "hv"},
        customdata=daily[["zone", "add_on", "m_c"]],
        hovertemplate="%{y}, %{customdata[0]}: k and ℓ +%{customdata[1]:.2f}, m_c %{customdata[2]:.2f}",
        row=2,
        col=1,
    )
    top = max(len(LIGHTS) + 2, daily["recent_exceptions"].max() + 1)
    zones = [light.zone for light in LIGHTS]
    edges = [zones.index(zone) - 0.5 for zone in _ZONES] + [top]
    for (zone, fill), low, high in zip(_ZONES.items(), edges, edges[1:], strict=False):
        figure.add_hrect(low, high, row=2, col=1, fillcolor=faded(fill, 0.16), line_width=0, layer="below")
        figure.add_annotation(
            text=zone, x=1, xref="paper", xanchor="left", y=np.mean([low, high]), yref="y2", showarrow=False
        )
    return styled(
        figure,
        height=480,
        hovermode="x unified",
        margin_r=52,
        yaxis_title_text=axis_title("Loss", Unit.PORTFOLIO),
        yaxis2={"title_text": "Exceptions", "range": [edges[0], top]},
    ).update_xaxes(range=[result.dates[0], result.dates[-1]])


def _lines(result: Backtest) -> dict[str, dict[str, Any]]:
    """Return each strategy's line style. A compared model takes the colour of its risk measure or rule."""
    lines: dict[str, dict[str, Any]] = {}
    for name, track in result.tracks.items():
        study = track.strategy.study
        model = colour(study.rule if study.risk == result.study.risk else study.risk)
        shade = _YARDSTICKS.get(track.strategy.kind, model) if lines else colour("current")
        taken = sum(line["color"] == shade for line in lines.values())
        lines[name] = {"color": shade, "dash": _DASHES[taken % len(_DASHES)], "width": 1.3 if lines else 2}
    return lines


def _over_time(result: Backtest, y: str, height: int = 340, **layout: Any) -> go.Figure:
    """Return a figure whose time axis spans the whole run, so that it stays fixed as results arrive."""
    span = [result.dates[0], result.dates[-1]]
    return new_figure("", y, height=height, hovermode="x unified", xaxis_range=span, margin_l=64, **layout)


def _add(figure: go.Figure, series: pd.Series, name: str, **trace: Any) -> None:
    trace = {"mode": "lines", "hovertemplate": "%{y:.2f}%", **trace}
    figure.add_scatter(x=series.index, y=series.to_numpy(), name=plain(name), **trace)
