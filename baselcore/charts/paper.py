"""How far the paper's two methods end from the optimum."""

import plotly.graph_objects as go

from baselcore.analysis.solver_labels import label
from baselcore.benchmark.paper_tables import title
from baselcore.benchmark.repetition import MODELS, Repetition
from baselcore.benchmark.tables import runs_table
from baselcore.charts.style import GREY, colour, new_figure
from baselcore.model import Status
from baselcore.units import Unit

_OFFSETS = {"adm-paper": -0.24, "cvxpy": 0.0, "adm": 0.24}


def distance_from_optimum(repetition: Repetition) -> go.Figure:
    """Plot how far each run of the paper's experiment ended from the optimum.

    Parameters
    ----------
    repetition : Repetition
        The result of `repeat_paper`.

    Returns
    -------
    plotly.graph_objects.Figure
        A marker for each model, solver and size, in percent of the optimum. Where the optimum is not proved,
        a whisker reaches to the greatest possible distance. An open marker is a portfolio over the cap.

    Examples
    --------
    >>> import baselcore as bc
    >>> repetition = bc.repeat_paper(bc.Study(windows=2), sizes=[5], models=["variance:basel3"])
    >>> figure = bc.charts.distance_from_optimum(repetition)
    """
    table, scale = runs_table(repetition.runs), Unit.PERCENT.scale
    planned = {*table["model"], *(job.case.model for job in repetition.waiting)}
    rows = {model: row for row, model in enumerate(each for each in MODELS if each in planned)}
    figure = new_figure("Risk above the optimum, %", height=110 + 34 * len(rows), showlegend=True)
    for solver, offset in _OFFSETS.items():
        runs = table[(table["solver"] == solver) & table["gap"].notna()]
        over = runs["status"] == Status.VIOLATES_LIMITS
        tint, unproved = colour(solver), (runs["gap_at_most"] - runs["gap"]).where(~runs["proved"], 0)
        figure.add_scatter(
            x=runs["gap"] * scale,
            y=runs["model"].map(rows).astype(float) + offset,
            mode="markers",
            marker={"color": tint, "size": 9, "symbol": over.map({True: "circle-open", False: "circle"})},
            error_x={
                "array": unproved * scale,
                "symmetric": False,
                "color": tint,
                "width": 0,
                "thickness": 1,
            },
            customdata=runs["stocks"],
            hovertemplate=f"{label(solver)}, %{{customdata}} stocks: %{{x:.2f}}%<extra></extra>",
            showlegend=False,
        )
        figure.add_scatter(x=[None], y=[None], name=label(solver), mode="markers", marker_color=tint)
    key = {"color": GREY, "symbol": "circle-open"}
    figure.add_scatter(x=[None], y=[None], name="Over the cap", mode="markers", marker=key)
    line = {"color": GREY, "width": 1}
    figure.add_scatter(x=[None], y=[None], name="Range, if not proved", mode="lines", line=line)
    names = {"tickvals": list(rows.values()), "ticktext": [title(model) for model in rows]}
    return figure.update_yaxes(range=[len(rows) - 0.5, -0.5], zeroline=False, **names)
