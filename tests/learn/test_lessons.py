"""What each lesson and preset says must be what the library computes."""

from datetime import date

import numpy as np
import pytest
from scipy import ndimage

from baselcore.charts.lessons import sliding_chart, tails_chart
from baselcore.charts.triangle import triangle_chart
from baselcore.learn import lessons, triangle
from baselcore.learn.presets import PRESETS
from baselcore.model import Status
from baselcore.risk import Basel3, Basel25, Variance
from tests.risk import naive

LIMIT = 0.2025


def test_diversifying_raises_var_only_while_it_ignores_the_crashes():
    crashes = lessons.crash_prone_pair().sample.returns == -0.2
    assert list(crashes.sum(axis=0)) == [8, 8]
    assert not crashes.all(axis=1).any()
    table = lessons.mixes(0.99)
    assert table.loc[0.5, "var"] > 5 * table.loc[[0, 1], "var"].max()
    assert np.diff(table["cvar"], 2).min() > -1e-12
    assert "VaR rises from 1.33% to 9.81%, and CVaR falls" in lessons.describe_mixes(table)
    assert "rises" not in lessons.describe_mixes(lessons.mixes(0.995))


def test_a_crash_lifts_the_normal_part_and_not_the_stressed_one():
    before, after = (lessons.windows_lesson(Basel25(), date(year, 12, 31)) for year in (2019, 2020))
    assert after.capital.parts[0].charge > 1.5 * before.capital.parts[0].charge
    assert after.capital.parts[1].charge == before.capital.parts[1].charge


@pytest.mark.parametrize(("window", "last"), [(1, "2020-03-31"), (3, "2020-03-27")])
def test_the_window_drawn_has_the_var_of_the_days_under_it(window, last):
    lesson = lessons.windows_lesson(Basel25(), date(2020, 3, 31))
    line = sliding_chart(lesson, window).data[1]
    days = lesson.losses[line.x[0] : line.x[1]]
    assert (len(days), str(days.index[-1].date())) == (504, last)
    assert line.y[0] == pytest.approx(100 * naive.var(days, 0.99))


@pytest.mark.parametrize("alpha", lessons.TAIL_LEVELS)
def test_the_portfolio_tuned_to_var_hides_worse_losses(alpha):
    found = lessons.hidden_tail(alpha)
    tuned, careful = found["var"], found["cvar"]
    assert tuned.var < careful.var
    assert tuned.cvar > careful.cvar
    assert tuned.losses.max() > careful.losses.max()
    chart = tails_chart(found)
    first_seen = int(chart.layout.shapes[0].x1)
    assert chart.data[0].y[first_seen] == pytest.approx(100 * tuned.var)


def test_the_landscape_is_the_measures_own_and_its_allowed_region_is_in_pieces():
    land, scenarios = triangle.landscape(), triangle.three_stocks()
    for row, column in np.random.default_rng(0).integers(0, len(land.x), (20, 2)):
        weights = land.weights[row, column]
        assert triangle.in_plane(weights) == pytest.approx([land.x[column], land.y[row]])
        assert land.capital[row, column] == pytest.approx(triangle.RULE.value(scenarios, weights))
        assert land.variance[row, column] == pytest.approx(Variance().value(scenarios, weights))
    pieces, _ = ndimage.label((land.weights.min(axis=-1) >= 0) & (land.capital <= LIMIT))
    assert (np.bincount(pieces.ravel())[1:] > 100).sum() >= 2


def test_the_adm_walks_from_a_corner_to_the_best_point_on_the_grid():
    walk, land = triangle.walk(LIMIT, "HD"), triangle.landscape()
    allowed = (land.weights.min(axis=-1) >= 0) & (land.capital <= LIMIT)
    assert walk.finished.meets_limits
    assert walk.finished.risk <= land.variance[allowed].min()
    assert walk.steps[0].weights["HD"] > 0.95
    assert np.abs(walk.steps[-1].weights - walk.finished.weights).max() < 0.03
    ring = triangle_chart(walk, 7).data[-1]
    assert [ring.x[0], ring.y[0]] == pytest.approx(triangle.in_plane(walk.steps[6].weights))


def test_from_another_corner_the_adm_stalls_outside_the_limit():
    walk = triangle.walk(LIMIT, "AAPL")
    assert min(step.violation for step in walk.steps[-50:]) > 0.02
    assert walk.describe(len(walk.steps)).endswith("over the limit.")


def test_the_cap_that_binds_changes_the_portfolio():
    study = PRESETS["binding"].study
    capped, free = study.solve(), study.replace(rule="none").solve()
    assert capped.status is Status.OPTIMAL
    assert capped.capital == pytest.approx(0.27)
    assert capped.limits[0].shadow_price < 0
    assert capped.risk > 1.01 * free.risk


def test_the_cap_that_cannot_be_met_is_proved_so():
    solution = PRESETS["impossible"].study.solve()
    assert solution.status is Status.INFEASIBLE
    assert solution.least_capital == pytest.approx(0.264, abs=1e-3)


def test_the_papers_experiment_has_the_papers_sizes_and_settings():
    study = PRESETS["paper"].study
    problem = study.problem()
    scenarios = problem.scenarios
    assert scenarios.sample.returns.shape == (4379, 350)
    assert [(run.count, run.length) for run in (scenarios.normal, scenarios.stressed)] == [
        (60, 504),
        (60, 463),
    ]
    assert [(cap.measure, cap.limit) for cap in problem.caps] == [(Basel3(0.98, 6), 0.2)]
    assert problem.min_return == np.quantile(scenarios.mean, 0.8)
    assert study.solve(problem).status is Status.OPTIMAL
