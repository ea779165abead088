"""A frontier as figures: return against risk, return against capital, and the weights along a curve."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from baselcore.analysis.curve import Curve, FrontierPoint
from baselcore.analysis.frontier import Frontier
from baselcore.charts.style import GREY, axis_title, colour, faded, level_range, new_figure, plain
from baselcore.charts.weights import stacked_weights
from baselcore.units import Unit

_RETURN = Unit.ANNUAL_RETURN
_RETURN_AXIS = axis_title("Expected return", _RETURN)
_CAPITAL = Unit.PORTFOLIO
_MOST_NAMED_STOCKS = 25
_HALO = 20
# Curves coincide where a cap is slack, so each is drawn narrower than the one beneath it.
_STROKES = ((7, 9, "solid"), (4, 8, "solid"), (2, 5, "dash"))


def return_against_risk(
    frontier: Frontier,
    current: tuple[float, float] | None = None,
    chosen: FrontierPoint | None = None,
    *,
    zoom: bool = False,
) -> go.Figure:
    """Plot every curve of a frontier, with the single stocks.

    Parameters
    ----------
    frontier : Frontier
        The result of `frontier`.
    current : tuple of float, optional
        The risk and the expected return of a portfolio to mark, as daily decimals.
    chosen : FrontierPoint, optional
        A point of one of the curves to highlight.
    zoom : bool, default False
        Whether to fit the axes to the curves that have a capital limit.

    Returns
    -------
    plotly.graph_objects.Figure
        Return in percent a year, against risk. A point's `customdata` holds its curve's name and its daily
        return.

    Examples
    --------
    >>> import baselcore as bc
    >>> frontier = bc.frontier(bc.Study(), points=2, rules=["none", "basel3"])
    >>> figure = bc.charts.return_against_risk(frontier, zoom=True)
    """
    unit = frontier.risk.unit
    figure = new_figure(axis_title(frontier.risk.label, unit), _RETURN_AXIS, height=480, hovermode="closest")
    figure.add_trace(_stocks(frontier))
    for curve in frontier.curves:
        _shade(figure, curve, unit)
    for layer, curve in enumerate(frontier.curves):
        figure.add_trace(_line(curve, [unit.shown(point.risk) for point in curve.points], layer, unit))
    _mark_ends(figure, frontier.curves)
    _mark_best_on_capital(figure, frontier, [unit.shown(mark.risk) for mark in frontier.best_on_capital])
    if current:
        figure.add_trace(_marker("Current", unit.shown(current[0]), current[1], "star", 13))
    if chosen:
        x, y = unit.shown(chosen.risk), chosen.expected_return
        figure.add_trace(_marker("Chosen", x, y, "circle-open", 22))
    if zoom:
        spots = [(point.risk, point.expected_return) for point in _in_focus(frontier)] + [current] * bool(
            current
        )
        spots += [(mark.risk, mark.expected_return) for mark in frontier.best_on_capital]
        risks, returns = ([spot[axis] for spot in spots if spot] for axis in (0, 1))
        figure.update_layout(xaxis_range=_padded(risks, unit, 0.25), yaxis_range=_padded(returns, _RETURN))
    return figure


def return_against_capital(frontier: Frontier, *, zoom: bool = False) -> go.Figure:
    """Plot return against each curve's capital under its own rule.

    A dotted line shows what that rule would charge along the curve with no capital limit.

    Parameters
    ----------
    frontier : Frontier
        The result of `frontier`.
    zoom : bool, default False
        Whether to fit the axes to the curves that have a capital limit.

    Returns
    -------
    plotly.graph_objects.Figure
        Return in percent a year, against capital in percent of the portfolio's value.

    Examples
    --------
    >>> import baselcore as bc
    >>> frontier = bc.frontier(bc.Study(), points=2, rules=["none", "basel3"])
    >>> figure = bc.charts.return_against_capital(frontier)
    """
    figure = new_figure(axis_title("Capital", _CAPITAL), _RETURN_AXIS, height=400)
    free = next((curve.points for curve in frontier.curves if curve.cap is None), ())
    capped = [curve for curve in frontier.curves if curve.cap]
    for curve in capped:
        capital = [(point.capital or 0.0) * _CAPITAL.scale for point in curve.points]
        figure.add_trace(_line(curve, capital, 1, frontier.risk.unit))
        figure.add_scatter(
            x=frontier.uncapped_capital.get(curve.name, pd.Series()) * _CAPITAL.scale,
            y=_returns(free),
            mode="lines",
            line={"color": colour(curve.name), "dash": "dot", "width": 1.5},
            showlegend=False,
            hovertemplate=f"No cap: %{{y:.2f}}{_RETURN}<br>{curve.label}: %{{x:.2f}}%<extra></extra>",
        )
    if capped and free:
        line = {"color": GREY, "dash": "dot", "width": 1.5}
        figure.add_scatter(x=[None], y=[None], mode="lines", line=line, name="With no cap")
    for limit in {curve.cap.limit for curve in capped if curve.cap}:
        figure.add_vline(
            limit * _CAPITAL.scale,
            line={"color": colour("limit"), "dash": "dash", "width": 1.5},
            annotation={"text": f"Limit {_CAPITAL.show(limit)}"},
            annotation_position="bottom right",
        )
    marks = frontier.best_on_capital
    _mark_best_on_capital(figure, frontier, [mark.capital * _CAPITAL.scale for mark in marks])
    if zoom and (used := [point.capital for point in _in_focus(frontier) if point.capital is not None]):
        used += [mark.capital for mark in marks]
        returns = [point.expected_return for point in _in_focus(frontier)]
        returns += [mark.expected_return for mark in marks]
        figure.update_layout(xaxis_range=_padded(used, _CAPITAL, 0.6), yaxis_range=_padded(returns, _RETURN))
    return figure


def weights_along(curve: Curve) -> go.Figure:
    """Plot how the largest holdings change from one end of a curve to the other.

    Parameters
    ----------
    curve : Curve
        One of a frontier's `curves`.

    Returns
    -------
    plotly.graph_objects.Figure
        Stacked weights in percent, against return in percent a year.

    Examples
    --------
    >>> import baselcore as bc
    >>> frontier = bc.frontier(bc.Study(), points=2, rules=["none", "basel3"])
    >>> figure = bc.charts.weights_along(frontier.curve("basel3"))
    """
    weights = pd.DataFrame([point.weights for point in curve.points], _returns(curve.points))
    return stacked_weights(weights, _RETURN_AXIS)


def _returns(points: Sequence[FrontierPoint]) -> list[float]:
    return [point.expected_return * _RETURN.scale for point in points]


def _line(curve: Curve, x: list[float], layer: int, unit: Unit) -> go.Scatter:
    width, size, dash = _STROKES[min(layer, len(_STROKES) - 1)]
    return go.Scatter(
        x=x,
        y=_returns(curve.points),
        name=curve.label,
        mode="lines+markers",
        line={"color": colour(curve.name, 1 if curve.cap else 0.4), "width": width, "dash": dash},
        marker={"size": size, "color": colour(curve.name)},
        unselected={"marker": {"opacity": 1}},
        customdata=[[curve.name, point.expected_return] for point in curve.points],
        hovertext=[_describe(curve, point, unit) for point in curve.points],
        hoverinfo="text",
    )


def _describe(curve: Curve, point: FrontierPoint, unit: Unit) -> str:
    lines = [
        f"<b>{curve.label}</b>",
        f"Return {_RETURN.show(point.expected_return)}",
        f"Risk {unit.show(point.risk)}",
    ]
    if point.capital is not None:
        lines.append(f"Capital {_CAPITAL.show(point.capital)}{', at the limit' * point.binds}")
    return "<br>".join([*lines, str(point.status).capitalize()])


def _stocks(frontier: Frontier) -> go.Scatter:
    stocks, unit = frontier.stocks, frontier.risk.unit
    few = len(stocks) <= _MOST_NAMED_STOCKS
    # A curve often ends on a single stock, and a click there may be given to either.
    on_curve = {
        point.weights.idxmax(): [curve.name, point.expected_return]
        for curve in reversed(frontier.curves)
        for point in curve.points
        if point.weights.abs().sum() - point.weights.max() < 1e-9
    }
    return go.Scatter(
        customdata=[on_curve.get(ticker, []) for ticker in frontier.stocks.index],
        x=unit.shown(stocks["risk"]),
        y=stocks["expected_return"] * _RETURN.scale,
        name="Single stocks",
        mode="markers+text" if few else "markers",
        text=[plain(ticker) for ticker in stocks.index],
        textposition="middle right",
        textfont={"size": 10, "color": GREY},
        marker={"color": colour("stock", 0.7), "size": 7 if few else 5, "symbol": "diamond"},
        unselected={"marker": {"opacity": 1}, "textfont": {"color": GREY}},
        hovertemplate=f"%{{text}}<br>Return %{{y:.2f}}{_RETURN}<br>Risk %{{x:.2f}} {unit}<extra></extra>",
        legendrank=1002,
    )


def _shade(figure: go.Figure, curve: Curve, unit: Unit) -> None:
    for stretch in curve.binding_stretches:
        figure.add_scatter(
            x=[unit.shown(point.risk) for point in stretch],
            y=_returns(stretch),
            name="Cap binds",
            mode="lines" if len(stretch) > 1 else "markers",
            line={"color": colour(curve.name, 0.25), "width": _HALO},
            marker={"color": colour(curve.name, 0.25), "size": _HALO},
            hoverinfo="skip",
            showlegend=False,
        )
    if curve.binding_stretches and not any(trace.legendgroup == "binds" for trace in figure.data):
        key = {"color": faded(GREY, 0.35), "size": _HALO, "symbol": "square"}
        figure.add_scatter(
            x=[None],
            y=[None],
            name="Cap binds",
            mode="markers",
            marker=key,
            legendgroup="binds",
            legendrank=1001,
        )


def _mark_ends(figure: go.Figure, curves: Sequence[Curve]) -> None:
    """Draw a horizontal line at each curve's maximum return, with staggered labels."""
    ended = sorted(
        (curve for curve in curves if curve.cut_short), key=lambda curve: -curve.points[-1].expected_return
    )
    for turn, curve in enumerate(ended):
        top = curve.points[-1].expected_return
        figure.add_hline(
            top * _RETURN.scale,
            line={"color": colour(curve.name), "dash": "dot", "width": 1.5},
            layer="below",
            annotation={"text": f"{curve.label} ends at {_RETURN.show(top)}", "font_size": 12},
            annotation_position=("top left", "bottom right", "top right")[turn % 3],
        )


def _mark_best_on_capital(figure: go.Figure, frontier: Frontier, x: Sequence[float]) -> None:
    if marks := frontier.best_on_capital:
        figure.add_scatter(
            x=x,
            y=[mark.expected_return * _RETURN.scale for mark in marks],
            name="Best return on capital",
            mode="markers",
            marker={
                "symbol": "triangle-up-open",
                "size": 17,
                "color": [colour(mark.rule.name) for mark in marks],
                "line": {"width": 2},
            },
            unselected={"marker": {"opacity": 1}},
            hoverinfo="skip",  # or it would take the click that is meant for the point beneath it
            legendrank=1004,
        )


def _marker(name: str, x: float, expected_return: float, symbol: str, size: int) -> go.Scatter:
    return go.Scatter(
        x=[x],
        y=[expected_return * _RETURN.scale],
        name=name,
        mode="markers",
        marker={
            "symbol": symbol,
            "size": size,
            "color": colour("limit"),
            "line": {"width": 2 * symbol.endswith("open")},
        },
        unselected={"marker": {"opacity": 1}},
        hoverinfo="skip",  # or it would take the click that is meant for the point beneath it
        legendrank=1003,
    )


def _in_focus(frontier: Frontier) -> list[FrontierPoint]:
    """Zoom to the capped curves and a small part of the uncapped curve beyond them."""
    capped = [point for curve in frontier.curves if curve.cap for point in curve.points]
    free = [point for curve in frontier.curves if curve.cap is None for point in curve.points]
    if not capped:
        return free
    highest = max(point.expected_return for point in capped)
    return capped + free[: sum(point.expected_return <= highest for point in free) + 2]


def _padded(values: Sequence[float], unit: Unit, beyond: float = 0.06) -> list[float] | None:
    low, high = unit.shown(min(values, default=0)), unit.shown(max(values, default=0))
    padded = [low - 0.06 * (high - low), high + beyond * (high - low)] if high > low else None
    return level_range([low, high]) or padded
