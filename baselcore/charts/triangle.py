"""Triangles of the portfolios of three stocks: allowed regions, the ADM's path, and the cores of a proof."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from baselcore.charts.style import BLUE, GREEN, ORANGE, PINK, colour, faded, new_figure
from baselcore.learn.cores import DisjointCores
from baselcore.learn.triangle import CORNERS, LIMIT, RULE, STOCKS, Walk, in_plane, landscape, three_stocks
from baselcore.model import Status
from baselcore.risk import Array
from baselcore.units import Unit

_HOVER = ", ".join(f"%{{customdata[{at}]:.1%}} {stock}" for at, stock in enumerate(STOCKS))
_SPACING = 1.22  # between triangles that stand side by side, each of width one
_DAY_COLOURS = (BLUE, ORANGE, PINK)


def regions_chart(var_limit: float) -> go.Figure:
    """The portfolios within a limit on VaR, beside those within a limit on CVaR that allows as many."""
    land, show = landscape(), Unit.PERCENT.show
    cvar_limit = land.cvar_of_equal_area(var_limit)
    figure = _triangles([f"VaR at most {show(var_limit)}", f"CVaR at most {show(cvar_limit)}"])
    _add_region(figure, land.var / var_limit - 1, colour("var"))
    _add_region(figure, land.cvar / cvar_limit - 1, colour("cvar"), place=1)
    return figure


def triangle_chart(walk: Walk) -> go.Figure:
    """The allowed region, contours of the variance, and the ADM's path."""
    land, figure, shade = landscape(), _triangles([""]), colour("adm")
    _add_region(figure, RULE.k * land.var / LIMIT - 1, GREEN, name="Within the limit")
    figure.add_contour(
        x=land.x,
        y=land.y,
        z=np.where(land.outside > 0, np.nan, np.sqrt(land.variance - land.variance.min())).astype("f4"),
        contours_coloring="none",
        ncontours=10,
        line={"color": colour("none", 0.6), "width": 1},
        name="Equal variance",
        hoverinfo="skip",
        showscale=False,
        showlegend=True,
    )
    path = np.array([step.weights for step in walk.steps])
    _add_points(
        figure, path, "ADM's path", mode="lines+markers", line={"color": shade, "width": 1}, marker_size=4
    )
    if walk.finished.weights is not None:
        name = "Optimum" if walk.finished.status is Status.OPTIMAL else "Best found"
        star = {"symbol": "star", "size": 17, "color": ORANGE}
        _add_points(figure, walk.finished.weights.to_numpy()[None], name, mode="markers", marker=star)
    ring = {"symbol": "circle-open", "size": 15, "color": shade, "line_width": 3}
    _add_points(figure, path[-1:], "Last iterate", mode="markers", marker=ring)
    return figure.update_layout(legend={"orientation": "v", "y": 1, "yanchor": "top"}, margin_t=0)


def cores_chart(packing: DisjointCores) -> go.Figure:
    """A triangle for each core, shaded where one of its days loses the level or more.

    If there are too few cores, the next triangle shows the portfolios whose VaR is below the level.
    """
    land, sample = landscape(), three_stocks().sample
    missing = ["No further core"] * (packing.needed - len(packing.cores))
    figure = _triangles([*(f"Core {number}" for number in range(1, len(packing.cores) + 1)), *missing])
    for place, core in enumerate(packing.cores):
        for row, (day, tint) in enumerate(zip(core, _DAY_COLOURS, strict=False)):
            _add_region(figure, 1 + land.weights @ sample.returns[day] / packing.level, tint, place)
            date = sample.dates[day]
            figure.add_annotation(
                x=place * _SPACING + 0.5,
                y=0,
                yshift=-38 - 20 * row,
                text=f"<span style='color:{tint}'>■</span> {date.day} {date:%B %Y}",
                showarrow=False,
            )
    if missing:
        _add_region(figure, land.var / packing.level - 1, GREEN, len(packing.cores))
    return figure.update_yaxes(range=[-0.45, 1.15])


def _triangles(titles: list[str]) -> go.Figure:
    """Return empty triangles side by side, one under each title."""
    figure = new_figure(
        xaxis={"visible": False, "range": [-0.1, (len(titles) - 1) * _SPACING + 1.1]},
        yaxis={"visible": False, "range": [-0.08, 1.05 if any(titles) else 0.95], "scaleanchor": "x"},
        font_size=13,
    )
    for place, title in enumerate(titles):
        corners = CORNERS + np.array([place * _SPACING, 0])
        for stock, (x, y) in zip(STOCKS, corners, strict=True):
            figure.add_annotation(x=x, y=y, text=stock, showarrow=False, yshift=12 if y else -12)
        if title:
            figure.add_annotation(x=x, y=y, text=f"<b>{title}</b>", showarrow=False, yshift=36, font_size=15)
        x, y = corners[[0, 1, 2, 0]].T
        figure.add_scatter(
            x=x, y=y, mode="lines", line_color=colour("none"), showlegend=False, hoverinfo="skip"
        )
    return figure


def _add_region(figure: go.Figure, excess: Array, tint: str, place: int = 0, name: str = "") -> None:
    """Shade the part of a triangle where `excess`, given on the landscape's grid, is at most zero."""
    land = landscape()
    figure.add_contour(
        x=land.x + place * _SPACING,
        y=land.y,
        z=np.maximum(excess, land.outside).astype("f4"),
        # Plotly fills where a constraint is broken, so this one is the reverse of the region's.
        contours={"type": "constraint", "operation": ">", "value": 0},
        fillcolor=faded(tint, 0.4),
        line={"color": tint, "width": 1},
        name=name,
        showlegend=bool(name),
        hoverinfo="skip",
    )


def _add_points(figure: go.Figure, weights: Array, name: str, **style: Any) -> None:
    x, y = in_plane(weights).T
    figure.add_scatter(x=x, y=y, customdata=weights, name=name, hovertemplate=_HOVER, **style)
