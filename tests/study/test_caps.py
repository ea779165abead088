"""Caps in every model, each measure's own parameters, and warnings for settings that are not used."""

import json

import cvxpy as cp
import pytest

import baselcore as bc
from baselcore.analysis.frontier import adopting, frontier_warnings
from baselcore.analysis.scaling import comparable_problem
from baselcore.study.storage import dump_study, load_study

SMALL = bc.Study(tickers=("KO", "PG", "XOM", "AAPL", "JPM"), as_of="2012-03-01", window=100, windows=2)


def caps_of(solution):
    return {use.limit.measure.name: use for use in solution.limits if use.limit.measure}


def test_the_greatest_return_under_two_caps_matches_a_program_written_by_hand():
    study = SMALL.replace(model="max-return", b0=1, cap={"cvar(alpha=0.9)": 0.035, "cvar": 0.075})
    scenarios = study.scenarios()
    returns, weights = scenarios.sample.returns, cp.Variable(5, nonneg=True)
    caps = [cp.cvar(-returns @ weights, 0.9) <= 0.035, cp.cvar(-returns @ weights, 0.99) <= 0.075]
    best = cp.Problem(cp.Maximize(scenarios.mean @ weights), [cp.sum(weights) == 1, *caps]).solve("HIGHS")
    found = study.solve()
    assert found.status == "optimal" and found.objective == pytest.approx(best, rel=1e-6)
    assert any(cap.dual_value > 0 for cap in caps)
    prices = [use.shadow_price or 0 for use in found.limits[1:]]
    assert prices == pytest.approx([cap.dual_value for cap in caps], rel=1e-3, abs=1e-9)


@pytest.mark.parametrize("model", ["min-risk", "max-return", "min-trade"])
def test_an_impossible_cap_is_diagnosed_and_mended_alone_in_every_model(model):
    study = SMALL.replace(model=model, holdings={"JPM": 1}, r0=0, c0=2, cap={"basel3": 0.9, "frtb": 0.05})
    found = study.solve()
    assert found.status == "infeasible" and [c.limit.measure.name for c in found.conflicts] == ["frtb"]
    mended = study.resolving(*found.conflicts)
    assert (mended.c0, mended.b0, mended.cap["basel3"]) == (2, None, 0.9)
    assert caps_of(mended.solve())["frtb"].value <= mended.cap["frtb"] * (1 + 1e-7)


def test_of_two_limits_on_one_rule_the_tighter_holds_and_both_are_mended():
    study = SMALL.replace(r0=0, c0=0.1, cap={"basel3": 0.2})
    found = study.solve()
    assert [cap.limit for cap in study.problem().caps] == [0.1] and "20.00%" in found.warnings[0]
    assert study.resolving(*found.conflicts).solve().status == "optimal"


def test_shared_parameters_set_every_measure_unless_it_has_its_own():
    shared = SMALL.replace(risk="basel2.5", ell=4, cap={"basel3(alpha=90%)": 1, bc.CVaR(0.95): 1})
    assert shared.measures == (bc.Basel25(ell=4), bc.Basel3(ell=4), bc.Basel3(0.9, 4), bc.CVaR(0.95))
    apart = shared.replace(risk_parameters={"ell": 5}, cap={"BASEL3( ell = 7 )": 1})
    assert [each.ell for each in apart.measures] == [5, 4, 7] and list(apart.cap) == ["basel3(ell=7)"]
    assert apart.replace(risk="cvar").risk_parameters == {}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cap": {"basel4": 0.2}}, "Choose from variance"),
        ({"cap": {"cvar(ell=2)": 0.2}}, "Choose from alpha"),
        ({"cap": {"cvar(alpha=95)": 0.2}}, "such as 0.95"),
        ({"cap": {"cvar(alpha)": 0.2}}, "alpha=0.95"),
        ({"cap": {"cvar": 0.2, "CVaR": 0.3}}, "capped twice"),
        ({"cap": {"cvar": float("nan")}}, "finite"),
        ({"cap": [("cvar", 0.2)]}, "by the name"),
        ({"risk_parameters": {"ell": 2}}, "variance has no parameter"),
    ],
)
def test_a_bad_cap_or_parameter_is_refused(settings, words):
    with pytest.raises(bc.InputError, match=words):
        bc.Study(**settings)


def test_only_a_setting_that_was_given_gets_a_warning():
    study = SMALL.replace(model="max-return")
    given = study.replace(c0=bc.Study().c0).replace(seed=1)
    assert not study.setting_warnings() and not load_study(dump_study(study)).setting_warnings()
    assert "--cap basel3=30%" in given.solve().warnings[0] and not given.without_unused().setting_warnings()
    assert "--cap basel3=20%" in load_study(dump_study(study.replace(c0=0.2))).setting_warnings()[0]
    for name in ("alpha", "k", "m_c", "b0"):
        assert SMALL.replace(**{name: 0.5}).setting_warnings()[0].startswith(name)
    assert not SMALL.replace(m_c=2, alpha=0.9, cap={"frtb": 1, "var": 1}).setting_warnings()


def test_a_saved_cap_keeps_its_parameters_when_a_default_changes():
    study = SMALL.replace(cap={"frtb": 0.3, "cvar(alpha=0.9)": 0.04})
    assert load_study(dump_study(study)) == study
    document = json.loads(dump_study(study))
    document["implied_caps"]["frtb"] = "frtb(alpha=0.975,m_c=2)"
    assert bc.FRTB(m_c=2) in load_study(json.dumps(document).encode()).measures


def test_a_change_of_model_keeps_the_limits_and_can_be_undone():
    study = SMALL.replace(rule="basel2.5", c0=0.45, ell=4, cap={"frtb": 0.5})
    bold, scenarios = study.with_model("max-return"), study.scenarios()
    assert bold.caps(scenarios)[1:] == study.caps(scenarios) and bold.with_model("min-risk") == study


def test_a_frontier_takes_the_limit_in_force_and_holds_the_other_caps_on_every_curve():
    study = SMALL.replace(model="max-return", c0=0.9, cap={"basel3": 0.4, "cvar": 0.07})
    free, capped = bc.frontier(study, 3, ["none", "basel3"]).curves
    assert capped.cap == bc.Cap(bc.Basel3(), 0.4) and free.cap is None and free.label == "Other caps only"
    tails = [bc.CVaR().value(study.scenarios(), point.weights) for point in (*free.points, *capped.points)]
    assert max(tails) == pytest.approx(0.07) and {point.capital for point in free.points} == {None}
    assert adopting(study, capped, capped.points[1]).solve().risk == pytest.approx(capped.points[1].risk)
    assert "--cap" in frontier_warnings(study)[0]


def test_a_cap_can_be_swept_and_holds_in_other_sweeps_and_in_grids():
    study = SMALL.replace(c0=0.6, r0=0, cap={"cvar": 0.058})
    own = bc.sweep(study, "cvar", steps=4, workers=1)
    table = own.table()
    assert list(table["status"]) == ["infeasible", *["optimal"] * 3]
    assert table["cvar_shadow_price"].iloc[1] < 0 and table["cvar_value"].iloc[1] == pytest.approx(
        own.values[1]
    )
    used = bc.sweep(study, "r0", steps=3, workers=1).table()["cvar_value"]
    assert used.notna().all() and used.max() == pytest.approx(0.058)
    loose, tight = (
        bc.grid(s, [0.6], [0.0003], workers=1)
        for s in (study.replace(cap={}), study.with_value("cvar", 0.01))
    )
    assert (loose.cells[0].status, tight.cells[0].status) == ("optimal", "infeasible")


def test_timings_move_every_cap_to_a_limit_that_can_be_met():
    study = SMALL.replace(c0=0.01, cap={"cvar": 0.001})
    problem = comparable_problem(study, study.scenarios())
    assert len(problem.caps) == 2 and bc.solve(problem).status == "optimal"


def test_a_backtest_records_every_cap_and_gives_up_only_the_impossible_one():
    study = SMALL.replace(as_of=None, c0=0.6, r0=0, cap={"cvar": 0.001})
    result = bc.backtest(study, start="2012-01-03", end="2012-03-01", workers=1)
    name, track = next(iter(result.tracks.items()))
    decisions = track.decisions
    assert name.endswith("and CVaR") and set(decisions["fallback"]) == {"took the least CVaR"}
    assert (decisions["capital"] <= 0.6).all() and (decisions["cap_cvar"] > decisions["cap_cvar_limit"]).all()
    assert track.performance()["over_cap"] == len(decisions)


def test_the_search_seed_reaches_the_solver_and_leaves_the_simulated_sample_alone(monkeypatch):
    seeds = []
    monkeypatch.setattr(
        "baselcore.study.study.solve",
        lambda problem, **options: seeds.append(options["seed"]) or bc.solve(problem, **options),
    )
    study = bc.Study(tickers=("KO", "XOM"), rule="none", risk_sample="simulated", risk_days=50, seed=1)
    first, searched, redrawn = (
        each.solve().objective for each in (study, study.replace(search_seed=0), study.replace(seed=2))
    )
    assert seeds == [1, 0, 2]
    assert first == searched != redrawn
