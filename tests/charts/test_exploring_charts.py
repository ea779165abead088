from dataclasses import replace

import numpy as np
import pytest

from baselcore import Simulator, Status, Study
from baselcore.analysis.compare import compare
from baselcore.analysis.frontier import frontier
from baselcore.analysis.grid import Cell, Grid
from baselcore.analysis.scaling import Scaling, Timing
from baselcore.analysis.sweep import sweep
from baselcore.charts.frontier import return_against_capital, return_against_risk, weights_along
from baselcore.charts.solvers import objective_by_iteration, solver_times, time_against_stocks
from baselcore.charts.sweep import heat_map, sweep_objective, sweep_usage
from baselcore.market import Market

STUDY = Study(as_of="2012-03-01", window=120, windows=3, stress="2008-06-01:2009-03-01", c0=0.38, risk="cvar")


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_the_frontier_is_in_display_units_and_marks_the_cap():
    result = frontier(STUDY, 5, ["none", "basel3"])
    curve, figure = result.curve("basel3"), return_against_risk(result, (0.05, 0.001))
    line, top = traces(figure)[curve.label], 25200 * curve.points[-1].expected_return
    assert (line.x[0], line.y[-1]) == pytest.approx((100 * curve.points[0].risk, top))
    assert (traces(figure)["Current"].x[0], traces(figure)["Current"].y[0]) == pytest.approx((5, 25.2))
    shaded = [y for trace in figure.data if trace.name == "Cap binds" for y in trace.y if y is not None]
    assert shaded == [y for y, point in zip(line.y, curve.points, strict=True) if point.binds] != []
    assert [shape.y0 for shape in figure.layout.shapes] == [pytest.approx(top)]
    assert max(traces(return_against_capital(result))[curve.label].x) == pytest.approx(38)


def test_many_holdings_stack_to_the_whole_portfolio_in_few_colours():
    study = Study(source=Simulator(stocks=60), risk="variance", max_weight=0.05)
    figure = weights_along(frontier(study, 3, ["none"]).curves[0])
    assert len(figure.data) == 12 and figure.data[-1].name.startswith("Other")
    assert np.sum([trace.y for trace in figure.data], axis=0) == pytest.approx(100, abs=1e-3)


def test_tickers_stay_text():
    market = Market("Odd", STUDY.market().returns[["KO", "AAPL"]].set_axis(["<b>KO</b>", "AAPL"], axis=1))
    result = frontier(STUDY, 2, ["none"], market=market)
    assert "&lt;b&gt;KO&lt;/b&gt;" in traces(return_against_risk(result))["Single stocks"].text
    assert "&lt;b&gt;KO&lt;/b&gt;" in traces(weights_along(result.curves[0]))


def test_a_sweep_marks_what_cannot_be_met_and_draws_the_limit():
    result = sweep(STUDY, "c0", [0.1, 0.5], workers=1)
    drawn = traces(sweep_objective(result))
    assert list(drawn["Proved impossible"].x) == [10]
    assert drawn["CVaR"].y[1] == pytest.approx(100 * result.solutions[0.5].risk)
    assert traces(sweep_usage(result))["Limit"].y[-1] == 50


def test_an_axis_does_not_magnify_rounding():
    capped = frontier(STUDY, 3, ["basel3"])
    curve = capped.curves[0]
    points = tuple(replace(point, capital=0.38 + 1e-12 * at) for at, point in enumerate(curve.points))
    figure = return_against_capital(replace(capped, curves=(replace(curve, points=points),)), zoom=True)
    assert figure.layout.xaxis.range == pytest.approx((34.2, 41.8))
    slack = sweep(STUDY, "c0", [1, 2, 3], workers=1)
    assert np.ptp(sweep_objective(slack).layout.yaxis.range) == pytest.approx(20 * slack.solutions[1].risk)
    assert sweep_objective(sweep(STUDY, "alpha", [0.9, 0.99], workers=1)).layout.yaxis.range is None


def test_the_heat_map_tells_impossible_from_not_found():
    cells = [Cell(0.1, 0, Status.INFEASIBLE, None, None), Cell(0.2, 0, Status.NOT_FOUND, None, None)]
    cells.append(Cell(0.3, 0, Status.FEASIBLE, 0.04, 0.3))
    figure = heat_map(Grid(STUDY, (0.2, 0), (0.1, 0.2, 0.3), (0.0, 0.001), tuple(cells)))
    proved, unproved = traces(figure)["Proved impossible"], traces(figure)["None found, no proof"]
    assert (list(proved.x), list(unproved.x)) == (
        [10],
        [20],
    ) and proved.marker.symbol != unproved.marker.symbol
    np.testing.assert_array_equal(figure.data[0].z, [[np.nan, np.nan, 4], [np.nan] * 3])


def test_the_finish_is_shaded_and_timed_apart():
    result = compare(STUDY, ["adm"])
    run = result.solutions["adm"]
    first = [step.phase == "adm" for step in run.history].index(False) + 1
    assert objective_by_iteration(result, "adm").layout.shapes[0].x0 == first - 0.5
    parts = [trace.x[0] for trace in solver_times(result).data if trace.x[0] is not None]
    assert parts == pytest.approx([run.phases["adm"], run.seconds - run.phases["adm"]])


def test_a_time_out_has_its_own_marker_on_log_axes():
    quick = Timing(10, "cvxpy", 0.1, None, Status.OPTIMAL, False)
    figure = time_against_stocks(Scaling((quick, replace(quick, stocks=100, seconds=10, timed_out=True)), 2))
    assert list(traces(figure)["cvxpy"].marker.symbol) == ["circle", "triangle-up"]
    assert "Time limit reached" in traces(figure) and figure.layout.yaxis.type == "log"
