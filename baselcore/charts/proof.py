"""A chart of a search for a VaR optimum: the best portfolio so far, and the proved bound closing on it."""

from collections.abc import Sequence

import plotly.graph_objects as go

from baselcore.charts.style import GREEN, axis_title, colour, faded, new_figure
from baselcore.model import Iteration, Problem


def closing_bound_chart(problem: Problem, steps: Sequence[Iteration]) -> go.Figure:
    """Plot the objective and the bound of each step that has a bound. The optimum lies between them."""
    goal, bounded = problem.minimize, [step for step in steps if step.bound is not None]
    figure = new_figure("Seconds", axis_title(goal.label, goal.unit), height=220, showlegend=True)
    line = {"x": [step.seconds for step in bounded], "mode": "lines", "line_shape": "hv"}
    best = [goal.unit.shown(step.objective) for step in bounded]
    bounds = [goal.unit.shown(step.bound or 0.0) for step in bounded]
    figure.add_scatter(y=best, name="Best portfolio so far", line_color=colour("current"), **line)
    figure.add_scatter(
        y=bounds, name="Proved bound", line_color=GREEN, fill="tonexty", fillcolor=faded(GREEN, 0.15), **line
    )
    return figure
