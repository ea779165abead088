"""What-if results as figures: a sweep's figures and weights, and the heat map over limit and target."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from baselcore.analysis.grid import Grid
from baselcore.analysis.sweep import Sweep
from baselcore.charts.style import GREY, axis_title, colour, level_range, new_figure
from baselcore.charts.weights import stacked_weights
from baselcore.model import Status
from baselcore.study import Study
from baselcore.units import Unit

# Each kind of miss has its own symbol too, so that colour is not needed to tell them apart.
_MISSES = {
    Status.INFEASIBLE: ("Proved impossible", "x-thin", colour("limit")),
    Status.NOT_FOUND: ("None found, no proof", "circle-open", GREY),
    Status.VIOLATES_LIMITS: ("Iterate breaks a limit", "triangle-up-open", colour("adm-paper")),
}
_BLUES = ((0, "#CFE6F7"), (0.5, "#7DB8E3"), (1, "#2B7BBA"))


def sweep_objective(sweep: Sweep) -> go.Figure:
    """Plot the objective against the swept setting.

    Parameters
    ----------
    sweep : Sweep
        The result of `sweep`.

    Returns
    -------
    plotly.graph_objects.Figure
        The objective in its display unit, with marks where no portfolio fits.

    Examples
    --------
    >>> import baselcore as bc
    >>> sweep = bc.sweep(bc.Study(), "c0", [0.3, 0.35], workers=1)
    >>> figure = bc.charts.sweep_objective(sweep)
    """
    goal = sweep.study.goal
    return _against_setting(
        sweep, sweep.table()["objective"], goal.label, goal.unit, colour(getattr(goal, "name", "current"))
    )


def sweep_usage(sweep: Sweep) -> go.Figure:
    """Plot a capped measure and its limit against the swept setting.

    The measure is that of the swept cap, or else of the first cap. With no cap, the chart shows the return.

    Parameters
    ----------
    sweep : Sweep
        The result of `sweep`.

    Returns
    -------
    plotly.graph_objects.Figure
        The measure and its limit, in the measure's display unit.

    Examples
    --------
    >>> import baselcore as bc
    >>> sweep = bc.sweep(bc.Study(), "c0", [0.3, 0.35], workers=1)
    >>> figure = bc.charts.sweep_usage(sweep)
    """
    study, capped = sweep.study, sweep.study.capped
    if not capped:
        returns, unit = sweep.table()["expected_return"], Unit.ANNUAL_RETURN
        return _against_setting(sweep, returns, "Expected return", unit, colour("current"))
    limit = sweep.setting if sweep.setting in capped else next(iter(capped))
    measure, uses = capped[limit], sweep.uses_of(limit)
    name = "Capital" if measure.is_rule and len(capped) == 1 else measure.label
    values = pd.Series({at: use.value for at, use in uses.items()}, list(sweep.solutions), float)
    figure = _against_setting(sweep, values, name, measure.unit, colour(measure.name))
    caps = {_shown(study, sweep.setting, at): measure.unit.shown(use.limit.bound) for at, use in uses.items()}
    line = {"color": colour("limit"), "dash": "dash", "width": 1.5}
    return figure.add_scatter(x=list(caps), y=list(caps.values()), name="Limit", mode="lines", line=line)


def sweep_weights(sweep: Sweep) -> go.Figure:
    """Plot how the largest holdings change with the swept setting.

    Parameters
    ----------
    sweep : Sweep
        The result of `sweep`.

    Returns
    -------
    plotly.graph_objects.Figure
        Stacked weights in percent, against the setting.

    Examples
    --------
    >>> import baselcore as bc
    >>> sweep = bc.sweep(bc.Study(), "c0", [0.3, 0.35], workers=1)
    >>> figure = bc.charts.sweep_weights(sweep)
    """
    weights = sweep.weights()
    weights.index = _shown(sweep.study, sweep.setting, weights.index)
    return stacked_weights(weights, _axis(sweep.study, sweep.setting))


def heat_map(grid: Grid) -> go.Figure:
    """Plot the least risk at each capital limit and target return.

    Parameters
    ----------
    grid : Grid
        The result of `grid`.

    Returns
    -------
    plotly.graph_objects.Figure
        A heat map. A cell with no portfolio is marked with the reason.

    Examples
    --------
    >>> import baselcore as bc
    >>> grid = bc.grid(bc.Study(), [0.3, 0.4], [0.0, 0.0005], workers=1)
    >>> figure = bc.charts.heat_map(grid)
    """
    study, table = grid.study, grid.table()
    risk, across, up = study.risk_measure, Unit.PORTFOLIO.scale, Unit.ANNUAL_RETURN.scale
    figure = new_figure(_axis(study, "c0"), _axis(study, "r0"), height=480)
    risks = table.pivot(index="r0", columns="c0", values="risk")
    place = f"Limit %{{x:.2f}}%<br>Target %{{y:.2f}}{Unit.ANNUAL_RETURN}<br>"
    figure.add_heatmap(
        x=np.array(grid.limits) * across,
        y=np.array(grid.targets) * up,
        z=risk.unit.shown(risks.reindex(index=grid.targets, columns=grid.limits).to_numpy(float)),
        colorscale=_BLUES,
        colorbar={"title": {"text": axis_title(risk.label, risk.unit), "side": "right"}, "thickness": 14},
        texttemplate="%{z:.3g}" if len(grid.limits) <= 15 else None,
        hovertemplate=f"{place}{risk.label} %{{z:.3f}}<extra></extra>",
        hoverongaps=False,
        xgap=2,
        ygap=2,
    )
    for status, (name, *_) in _MISSES.items():
        if len(missed := table[table["status"] == status]):
            trace = _misses(status, missed["c0"] * across, missed["r0"] * up)
            figure.add_trace(trace.update(hovertemplate=f"{place}{name}<extra></extra>"))
    star = {"symbol": "star", "size": 16, "color": colour("held"), "line": {"width": 1, "color": "black"}}
    x, y = grid.current[0] * across, grid.current[1] * up
    figure.add_scatter(x=[x], y=[y], name="Current settings", mode="markers", marker=star, hoverinfo="name")
    return figure.update_layout(
        showlegend=True, xaxis_showgrid=False, yaxis_showgrid=False, yaxis_zeroline=False
    )


def _against_setting(sweep: Sweep, figures: pd.Series, name: str, unit: Unit, line_colour: str) -> go.Figure:
    table = sweep.table()
    figure = new_figure(_axis(sweep.study, sweep.setting), axis_title(name, unit), showlegend=True)
    x, y = _shown(sweep.study, sweep.setting, table.index), unit.shown(figures)
    hover = f"%{{y:.3f}} {unit} at %{{x:.4~g}}<extra></extra>"
    figure.add_scatter(x=x, y=y, name=name, mode="lines+markers", line_color=line_colour, hovertemplate=hover)
    for status in _MISSES:
        missed = (table["status"] == status).to_numpy()
        if missed.any() and status is Status.VIOLATES_LIMITS:
            figure.add_trace(_misses(status, x[missed], y[missed]))
        elif missed.any():  # there is no figure to plot, so these sit along the foot of the chart
            figure.add_trace(_misses(status, x[missed], pd.Series(0.04, x[missed])).update(yaxis="y2"))
    first, last = sweep.values[0], sweep.values[-1]
    if 2 * first - last <= sweep.current <= 2 * last - first:  # any further off, it would squash the curve
        line = {"color": GREY, "dash": "dot", "width": 1.5}
        figure.add_vline(_shown(sweep.study, sweep.setting, sweep.current), line=line, annotation_text="Now")
    return figure.update_layout(
        yaxis_range=level_range(y),
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
    )


def _misses(status: Status, x: pd.Series | pd.Index, y: pd.Series) -> go.Scatter:
    name, symbol, tint = _MISSES[status]
    marker = {"symbol": symbol, "size": 9, "color": tint, "line": {"color": tint, "width": 1.5}}
    return go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker, hoverinfo="x+name")


def _axis(study: Study, setting: str) -> str:
    return axis_title(study.title(setting), study.unit(setting))


def _shown(study: Study, setting: str, value: Any) -> Any:
    unit = study.unit(setting)
    return unit.shown(value) if unit else value
