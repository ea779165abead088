"""What each lesson and preset says must be what the library computes."""

from datetime import date
from itertools import pairwise

import numpy as np
import pytest

from baselcore.charts.lessons import sliding_chart, tails_chart
from baselcore.charts.triangle import cores_chart, triangle_chart
from baselcore.learn import cores, lessons, triangle, updates
from baselcore.learn.presets import PRESETS
from baselcore.model import Problem, Status
from baselcore.risk import Basel3, Basel25, VaR
from baselcore.solvers import solve
from tests.risk import naive

LOSSES = -triangle.three_stocks().sample.returns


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


def test_the_window_drawn_has_the_var_of_the_days_under_it():
    lesson = lessons.windows_lesson(Basel25(), date(2020, 3, 31))
    line = sliding_chart(lesson).data[1]
    days = lesson.losses[line.x[0] : line.x[1]]
    assert (len(days), str(days.index[-1].date())) == (504, "2020-03-31")
    assert line.y[0] == pytest.approx(100 * naive.var(days, 0.99))


@pytest.mark.parametrize("year", lessons.TUNING_YEARS)
def test_tuning_to_var_hides_worse_losses_and_its_lead_shrinks_out_of_sample(year):
    found = lessons.hidden_tail(year)
    tuned, careful = found.in_sample["var"], found.in_sample["cvar"]
    assert tuned.var < careful.var
    assert tuned.cvar > careful.cvar
    later = found.out_of_sample
    assert set(later["var"].losses.index.year) == {year + 1}
    assert later["var"].var / later["cvar"].var > tuned.var / careful.var
    chart = tails_chart(found)
    first_seen = int(chart.layout.shapes[0].x1)
    assert chart.data[0].y[first_seen] == pytest.approx(100 * tuned.var)


def test_the_var_region_is_in_pieces_and_the_cvar_region_is_one():
    land = triangle.landscape()
    for row, column in np.random.default_rng(0).integers(0, len(land.x), (20, 2)):
        weights = land.weights[row, column]
        assert triangle.in_plane(weights) == pytest.approx([land.x[column], land.y[row]])
        assert land.var[row, column] == pytest.approx(naive.var(LOSSES @ weights, 0.99))
        assert land.cvar[row, column] == pytest.approx(naive.cvar(LOSSES @ weights, 0.99))
        assert land.variance[row, column] == pytest.approx((LOSSES @ weights).var())
    assert triangle.describe_regions(0.0675).endswith("3 separate pieces.")
    assert land.pieces(land.cvar <= land.cvar_of_equal_area(0.0675)) == 1


def test_the_updates_are_the_solvers_own_and_do_what_the_lesson_says():
    states, settings = updates.updates(), updates.SETTINGS
    options = {"sigma": settings.sigma, "beta": settings.beta, "max_iterations": settings.max_iterations}
    run = solve(triangle.problem(), finish=False, warm_start={updates.START: 1.0}, **options)
    moved = [state.weights for state in states if state.variable == "u"]
    assert np.array(moved) == pytest.approx(np.array([step.weights for step in run.history]))
    level = triangle.LIMIT / 3
    for before, after in pairwise(states):
        if after.variable == "x":
            point = before.losses - before.multipliers["x"]
            expected = np.where(point >= np.sort(point)[-2], point, np.minimum(point, level))
            assert after.copies["x"] == pytest.approx(expected)
        if after.variable == "y":
            assert after.copies["y"].std() < after.losses.std()
        if after.variable == "multipliers":
            for name, copy in after.copies.items():
                assert after.multipliers[name] == pytest.approx(
                    before.multipliers[name] + copy - after.losses
                )


def test_the_adm_walks_from_a_corner_to_the_best_point_on_the_grid():
    walk, land = triangle.walk("HD"), triangle.landscape()
    allowed = (land.outside <= 0) & (3 * land.var <= triangle.LIMIT)
    assert walk.finished.meets_limits
    assert walk.finished.risk <= land.variance[allowed].min()
    assert walk.steps[0].weights["HD"] > 0.95
    assert np.abs(walk.steps[-1].weights - walk.finished.weights).max() < 0.03
    ring = triangle_chart(walk).data[-1]
    assert [ring.x[0], ring.y[0]] == pytest.approx(triangle.in_plane(walk.steps[-1].weights))


def test_from_another_corner_the_adm_ignores_other_days_and_stalls_outside_the_limit():
    walk = triangle.walk("AAPL")
    assert min(step.violation for step in walk.steps[-50:]) > 0.02
    assert "over the limit" in walk.describe()
    ends = (walk.steps[-1].weights, walk.finished.weights)
    stalled, best = (set(np.argsort(LOSSES @ weights.to_numpy())[-2:]) for weights in ends)
    assert stalled != best


def test_each_core_covers_the_triangle_and_each_claim_agrees_with_the_least_var():
    land = triangle.landscape()
    portfolios = land.weights[land.outside <= 0]
    least = solve(Problem(triangle.three_stocks(), VaR(0.99))).objective
    said = []
    for level in cores.LEVELS:
        packing = cores.pack(level)
        days = [day for core in packing.cores for day in core]
        assert len(days) == len(set(days))
        for core in packing.cores:
            assert (LOSSES[list(core)] @ portfolios.T).max(axis=0).min() >= level
        said.append(packing.describe())
        assert ("No proof is possible" in said[-1]) == (least < level)
        shaded = [trace for trace in cores_chart(packing).data if trace.type == "contour"]
        assert len(shaded) == len(days) + (not packing.proves)
    assert [text.startswith("Proved") for text in said] == [level <= 0.06 for level in cores.LEVELS]
    assert "must branch" in said[3]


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
