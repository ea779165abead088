"""Charts of the solvers' times, their iterations, and how their times grow with size."""

from itertools import groupby

import plotly.graph_objects as go

from baselcore.analysis.compare import Comparison
from baselcore.analysis.scaling import Scaling
from baselcore.charts.style import GREEN, GREY, axis_title, colour, faded, new_figure
from baselcore.model import Solution, Stop
from baselcore.units import Unit, show_seconds

_TIMED_OUT = "Time limit reached"
_PHASES = {"mip": "MIP", "finish": "Exact phase"}
_MOST_STEPS_DRAWN = 2000
_LOG_AXIS = {"type": "log", "dtick": "D2", "tickformat": "~g"}


def solver_times(comparison: Comparison) -> go.Figure:
    """Plot each solver's time.

    Parameters
    ----------
    comparison : Comparison
        The result of `compare`.

    Returns
    -------
    plotly.graph_objects.Figure
        Bars in seconds. The ADM's part is solid, and the rest of the run is hatched.

    Examples
    --------
    >>> import baselcore as bc
    >>> comparison = bc.compare(bc.Study(), ["adm"])
    >>> figure = bc.charts.solver_times(comparison)
    """
    figure = new_figure(
        "Time, seconds",
        height=110 + 45 * len(comparison.solutions),
        barmode="stack",
        yaxis_autorange="reversed",
    )
    names, runs = list(comparison.solutions), list(comparison.solutions.values())
    labels = [comparison.label(name) for name in names]
    adm = [run.phases.get("adm", 0.0) for run in runs]
    rest = [run.seconds - part for run, part in zip(runs, adm, strict=True)]
    for part, seconds, hatch in (
        ("ADM iterations", adm, ""),
        ("Set-up, and exact phase or full program", rest, "/"),
    ):
        marker = {
            "color": [colour(name) for name in names],
            "pattern": {"shape": hatch, "fillmode": "overlay"},
        }
        hover = [f"{part}: {show_seconds(each)}" for each in seconds]
        figure.add_bar(
            x=seconds,
            y=labels,
            orientation="h",
            marker=marker,
            hovertext=hover,
            hoverinfo="text",
            showlegend=False,
        )
        figure.add_bar(x=[None], y=[None], name=part, marker={**marker, "color": GREY}, orientation="h")
    for name, run in comparison.solutions.items():
        text = f" {show_seconds(run.seconds)}{', timed out' * (run.stop is Stop.TIME)}"
        figure.add_annotation(
            x=run.seconds, y=comparison.label(name), text=text, xanchor="left", showarrow=False
        )
    longest = max((run.seconds for run in runs), default=1.0)
    return figure.update_layout(
        xaxis_range=[0, 1.4 * longest], legend_traceorder="normal", bargap=0.4, yaxis_showgrid=False
    )


def objective_by_iteration(comparison: Comparison, solver: str) -> go.Figure:
    """Plot how one solver's objective converges.

    Parameters
    ----------
    comparison : Comparison
        The result of `compare`.
    solver : str
        The run to show, as a key of `comparison.solutions`.

    Returns
    -------
    plotly.graph_objects.Figure
        The objective at each step, with the best answer of any solver and the run's own bound.

    Examples
    --------
    >>> import baselcore as bc
    >>> comparison = bc.compare(bc.Study(), ["adm"])
    >>> figure = bc.charts.objective_by_iteration(comparison, "adm")
    """
    goal, run = comparison.problem.minimize, comparison.solutions[solver]
    figure = _by_iteration(run, axis_title(goal.label, goal.unit))
    _add_steps(figure, run, "objective", goal.label, colour(solver), goal.unit)
    levels = {
        "Best answer": (comparison.best, "dash"),
        "Proved bound": (run.bound if run.gap else None, "dot"),
    }
    for name, (level, dash) in levels.items():
        if level is not None and (name == "Best answer" or (run.gap or 0) > 1e-6):
            x, y = [1, max(len(run.history), 2)], [goal.unit.shown(level)] * 2
            figure.add_scatter(
                x=x, y=y, name=name, mode="lines", line={"color": GREY, "dash": dash, "width": 1.5}
            )
    return figure


def residuals_by_iteration(comparison: Comparison, solver: str) -> go.Figure:
    """Plot the ADM's primal and dual residuals, and by how much each iterate breaks a limit.

    Parameters
    ----------
    comparison : Comparison
        The result of `compare`.
    solver : str
        The run to show, as a key of `comparison.solutions`.

    Returns
    -------
    plotly.graph_objects.Figure
        The residuals at each step, on a log scale.

    Examples
    --------
    >>> import baselcore as bc
    >>> comparison = bc.compare(bc.Study(), ["adm"])
    >>> figure = bc.charts.residuals_by_iteration(comparison, "adm")
    """
    run = comparison.solutions[solver]
    figure = _by_iteration(run, "Residual, log scale").update_yaxes(
        type="log", exponentformat="power", minorloglabels="none"
    )
    _add_steps(figure, run, "primal_residual", "Primal", colour(solver), log=True)
    _add_steps(figure, run, "dual_residual", "Dual", GREY, log=True)
    _add_steps(figure, run, "violation", "Over a limit", colour("limit"), log=True)
    return figure


def time_against_stocks(scaling: Scaling) -> go.Figure:
    """Plot each solver's time against the number of stocks.

    Parameters
    ----------
    scaling : Scaling
        The result of `scaling`.

    Returns
    -------
    plotly.graph_objects.Figure
        Seconds against stocks, on log axes. A triangle marks a run that its time limit ended.

    Examples
    --------
    >>> import baselcore as bc
    >>> scaling = bc.scaling(bc.Study(), sizes=[5, 10], solvers=["adm"])
    >>> figure = bc.charts.time_against_stocks(scaling)
    """
    table = scaling.table()
    figure = new_figure("Stocks, log scale", "Time, seconds, log scale", height=420, showlegend=True)
    for solver, runs in table.groupby("solver", sort=False):
        tint, late, label = colour(str(solver)), runs["timed_out"], scaling.label(str(solver))
        hover = [
            f"{label}, {run.stocks} stocks: {show_seconds(run.seconds)}, {run.status}"
            + ", timed out" * run.timed_out
            for run in runs.itertuples()
        ]
        marker = {
            "symbol": late.map({True: "triangle-up", False: "circle"}),
            "size": late.map({True: 14, False: 8}),
            "opacity": 1,
        }
        line = {"x": runs["stocks"], "mode": "lines+markers", "line_color": tint}
        figure.add_scatter(
            y=runs["seconds"], name=label, marker=marker, hovertext=hover, hoverinfo="text", **line
        )
        if runs["adm_seconds"].notna().any():
            name = "Of which ADM iterations"
            figure.add_scatter(y=runs["adm_seconds"], name=name, line_dash="dot", marker_size=4, **line)
    if table["timed_out"].any():
        key = {"symbol": "triangle-up", "size": 12, "color": GREY}
        figure.add_scatter(x=[None], y=[None], name=_TIMED_OUT, mode="markers", marker=key)
    return figure.update_xaxes(type="log", tickvals=sorted(set(table["stocks"]))).update_yaxes(**_LOG_AXIS)


def _by_iteration(run: Solution, y_title: str) -> go.Figure:
    """Axes for a run's steps, with those outside the ADM shaded."""
    figure = new_figure("Step", y_title, height=340, showlegend=True)
    if any(step.phase == "adm" for step in run.history):
        for phase, steps in groupby(enumerate(run.history, 1), lambda pair: pair[1].phase):
            numbers, name = [number for number, _ in steps], _PHASES.get(phase, phase.capitalize())
            if phase != "adm":
                figure.add_shape(
                    type="rect",
                    x0=numbers[0] - 0.5,
                    x1=numbers[-1] + 0.5,
                    y0=0,
                    y1=1,
                    yref="paper",
                    fillcolor=faded(GREEN if phase == "finish" else GREY, 0.18),
                    line_width=0,
                    layer="below",
                    name=name,
                    showlegend=all(shape.name != name for shape in figure.layout.shapes),
                )
    return figure


def _add_steps(
    figure: go.Figure,
    run: Solution,
    field: str,
    name: str,
    tint: str,
    unit: Unit = Unit.RATIO,
    log: bool = False,
) -> None:
    stride = -(-len(run.history) // _MOST_STEPS_DRAWN) or 1
    numbers = sorted({*range(1, len(run.history), stride), len(run.history)} - {0})
    values = [getattr(run.history[number - 1], field) for number in numbers]
    # A log axis has no place for zero, and rounding dust would stretch it.
    y = [None if value is None or (log and value < 1e-12) else unit.shown(value) for value in values]
    if any(value is not None for value in y):
        mode = "lines+markers" if len(y) < 100 else "lines"
        figure.add_scatter(
            x=numbers, y=y, name=name, mode=mode, line={"color": tint, "width": 1.8}, marker_size=4
        )
