"""The ADM's path on three stocks."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from baselcore.charts.style import GREEN, ORANGE, axis_title, colour, faded, new_figure
from baselcore.learn.triangle import CORNERS, STOCKS, Walk, in_plane, landscape
from baselcore.risk import Array
from baselcore.units import Unit

_HOVER = ", ".join(f"%{{customdata[{at}]:.1%}} {stock}" for at, stock in enumerate(STOCKS))


def triangle_chart(walk: Walk, iteration: int) -> go.Figure:
    """The allowed region, contours of the variance, and the path up to an iteration."""
    hidden = {"visible": False}
    figure = new_figure(
        height=470,
        xaxis=hidden | {"range": [-0.1, 1.1]},
        yaxis=hidden | {"range": [-0.07, 0.93], "scaleanchor": "x"},
    )
    _add_landscape(figure, walk.limit)
    path = np.array([step.weights for step in walk.steps[:iteration]])
    shade = colour("adm")
    _add_points(
        figure, path, "ADM's path", mode="lines+markers", line={"color": shade, "width": 1}, marker_size=4
    )
    if walk.finished.weights is not None:
        star = {"symbol": "star", "size": 17, "color": ORANGE}
        _add_points(figure, walk.finished.weights.to_numpy()[None], "Best found", mode="markers", marker=star)
    ring = {"symbol": "circle-open", "size": 15, "color": shade, "line_width": 3}
    _add_points(figure, path[-1:], "This iteration", mode="markers", marker=ring)
    return figure


def path_chart(walk: Walk, iteration: int) -> go.Figure:
    """The capital of each iterate, against the limit."""
    capital = np.array([step.capital for step in walk.steps]) * Unit.PORTFOLIO.scale
    figure = new_figure("Iteration", axis_title("Capital", Unit.PORTFOLIO), height=240, showlegend=False)
    figure.add_scatter(
        x=np.arange(1, len(capital) + 1),
        y=capital,
        line_color=colour("adm"),
        hovertemplate="Iteration %{x}: %{y:.2f}%<extra></extra>",
    )
    figure.add_scatter(
        x=[iteration],
        y=[capital[iteration - 1]],
        marker={"symbol": "circle-open", "size": 12, "color": colour("adm"), "line_width": 3},
        hoverinfo="skip",
    )
    limit = {"color": colour("limit"), "dash": "dash"}
    return figure.add_hline(walk.limit * Unit.PORTFOLIO.scale, line=limit, annotation_text="Limit")


def _add_landscape(figure: go.Figure, limit: float) -> None:
    land = landscape()
    grid = {"x": land.x, "y": land.y, "hoverinfo": "skip", "showscale": False, "showlegend": True}
    outside = -land.weights.min(axis=-1)
    figure.add_contour(
        z=np.maximum(land.capital / limit - 1, outside).astype("f4"),
        # Plotly fills where a constraint is broken, so this one is the reverse of the limit.
        contours={"type": "constraint", "operation": ">", "value": 0},
        fillcolor=faded(GREEN, 0.3),
        line={"color": GREEN, "width": 1},
        name="Within the limit",
        **grid,
    )
    figure.add_contour(
        z=np.where(outside > 0, np.nan, np.sqrt(land.variance - land.variance.min())).astype("f4"),
        contours_coloring="none",
        ncontours=10,
        line={"color": colour("none", 0.6), "width": 1},
        name="Equal variance",
        **grid,
    )
    for stock, (x, y) in zip(STOCKS, CORNERS, strict=True):
        figure.add_annotation(x=x, y=y, text=f"All {stock}", showarrow=False, yshift=14 if y else -14)
    x, y = CORNERS[[0, 1, 2, 0]].T
    figure.add_scatter(x=x, y=y, mode="lines", line_color=colour("none"), showlegend=False, hoverinfo="skip")


def _add_points(figure: go.Figure, weights: Array, name: str, **style: Any) -> None:
    x, y = in_plane(weights).T
    figure.add_scatter(x=x, y=y, customdata=weights, name=name, hovertemplate=_HOVER, **style)
