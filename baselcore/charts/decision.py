"""Charts for a decision: the results of stress tests, and the kept alternatives."""

from collections.abc import Sequence

import plotly.graph_objects as go

from baselcore.charts.style import PALETTE, axis_title, colour, level_range, new_figure, plain
from baselcore.decision import Alternatives, StressTest
from baselcore.study.review import TODAY_COLUMN
from baselcore.units import Unit

_SYMBOLS = ("circle", "square", "triangle-up", "cross", "star")
_LONGEST_LABEL = 32


def scenarios_chart(tests: Sequence[StressTest]) -> go.Figure:
    """Plot the profit or loss of today's and the proposed portfolio in each scenario.

    Parameters
    ----------
    tests : sequence of StressTest
        The result of `Decision.stress_tests`.

    Returns
    -------
    plotly.graph_objects.Figure
        Bars in percent of the portfolio's value. A star marks a scenario that leaves out some stocks.

    Examples
    --------
    >>> import baselcore as bc
    >>> figure = bc.charts.scenarios_chart(bc.evaluate(bc.Study(holdings={"KO": 1})).stress_tests())
    """
    title = axis_title("Profit or loss", Unit.PORTFOLIO)
    figure = new_figure(title, height=130 + 52 * max(len(tests), 2), showlegend=True, bargap=0.3)
    rows = list(range(len(tests)))
    sides = (
        (TODAY_COLUMN, "held", [test.before for test in tests]),
        ("Proposed", "current", [test.after for test in tests]),
    )
    for name, concept, results in sides:
        if any(result is not None for result in results):
            figure.add_bar(
                x=[None if result is None else 100 * result for result in results],
                y=rows,
                orientation="h",
                name=name,
                marker_color=colour(concept),
                customdata=[plain(test.label) for test in tests],
                texttemplate="%{x:+.1f}%",
                textposition="outside",
                cliponaxis=False,
                hovertemplate="%{customdata}: %{x:+.2f}%",
            )
    ends = [0.0, *(100 * result for *_, results in sides for result in results if result is not None)]
    room = 0.16 * (max(ends) - min(ends)) or 1.0
    labels = [_short(test.label.partition(" (")[0]) + " *" * (not test.not_covered.empty) for test in tests]
    figure.update_xaxes(range=[min(ends) - room * (min(ends) < 0), max(ends) + room * (max(ends) > 0)])
    return figure.update_yaxes(
        tickvals=rows, ticktext=labels, range=[len(rows) - 0.5, -0.5], showgrid=False, zeroline=False
    )


def alternatives_chart(alternatives: Alternatives) -> go.Figure:
    """Plot expected return against capital for today's portfolio and each alternative.

    Parameters
    ----------
    alternatives : Alternatives
        The result of `Decision.alternatives`.

    Returns
    -------
    plotly.graph_objects.Figure
        A named point for each portfolio, and a line at the capital limit.

    Examples
    --------
    >>> import baselcore as bc
    >>> study = bc.Study(holdings={"KO": 1}, alternatives={"Oil": {"XOM": 1}})
    >>> [point.name for point in bc.charts.alternatives_chart(bc.evaluate(study).alternatives()).data]
    ['Today', 'Oil']
    """
    across = axis_title(f"Capital, {alternatives.metric_set.rules[0].label}", Unit.PORTFOLIO)
    figure = new_figure(across, axis_title("Expected return", Unit.ANNUAL_RETURN), showlegend=True)
    points = 100 * alternatives.figures.loc[["capital", "annual_return"]].dropna(axis=1)
    fills = [fill for fill in PALETTE if fill not in (colour("held"), colour("limit"))]
    kept = [name for name in alternatives.figures if name != TODAY_COLUMN]
    styles = {name: style for name, *style in zip(kept, fills, _SYMBOLS, strict=False)}
    for name, point in points.items():
        fill, symbol = styles.get(name, (colour("held"), "diamond"))
        figure.add_scatter(
            x=[point["capital"]],
            y=[point["annual_return"]],
            mode="markers",
            name=plain(name),
            marker={"color": fill, "symbol": symbol, "size": 14},
            cliponaxis=False,
            hovertemplate="Capital %{x:.2f}%, expected return %{y:.2f}% a year",
        )
    if alternatives.limit is not None:
        line = {"color": colour("limit"), "dash": "dash"}
        figure.add_vline(100 * alternatives.limit, line=line, annotation_text="Limit")
    return figure.update_yaxes(range=level_range(points.loc["annual_return"]))


def _short(label: str) -> str:
    return plain(label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…")
