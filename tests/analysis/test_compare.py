from dataclasses import replace

import pytest

from baselcore import InputError, Solution, Status, Stop, Study
from baselcore.analysis.compare import ADM_ALONE, Comparison, compare, describe_comparison
from baselcore.analysis.scaling import comparable_problem, default_sizes, scaling
from baselcore.model import Figures

STUDY = Study(as_of="2012-03-01", window=120, windows=3, stress="2008-06-01:2009-03-01", c0=0.38)


@pytest.fixture(scope="module")
def compared():
    return compare(STUDY.replace(max_iterations=15, solver="cvxpy"))


def answer(solver, problem, weights, seconds, stop=Stop.CONVERGED):
    figures = weights and Figures.of(problem, weights)
    return Solution(
        solver, Status.FEASIBLE if weights else Status.NOT_FOUND, stop, "", figures, seconds=seconds
    )


def test_the_adm_has_a_row_apart_from_its_finish(compared):
    table, run = compared.table(), compared.solutions["adm"]
    assert list(table.index) == [ADM_ALONE, "adm", "adm-paper", "cvxpy"]
    assert table.loc[ADM_ALONE, "seconds"] == run.phases["adm"] < table.loc["adm", "seconds"]
    assert table.loc[ADM_ALONE, "objective"] == run.adm.objective != run.objective
    assert table.loc[["adm", "cvxpy"], "gap"].to_numpy() == pytest.approx(0, abs=2e-6)


def test_the_iteration_limit_reaches_the_paper_s_algorithm(compared):
    assert compared.solutions["adm-paper"].iterations <= 15
    assert list(compared.weights()) == ["adm", "adm-paper", "cvxpy"]


def test_an_iterate_that_breaks_the_cap_is_never_the_best():
    problem = STUDY.replace(r0=-1).problem()
    safest = STUDY.replace(r0=-1, rule="none").solve()
    tight = replace(problem, caps=[replace(problem.caps[0], limit=0.1)])
    raw = replace(safest, status=Status.VIOLATES_LIMITS, figures=Figures.of(tight, safest.weights))
    result = Comparison(tight, {"adm-paper": raw, "cvxpy": answer("cvxpy", problem, {"KO": 1}, 1)})
    row = result.table().loc["adm-paper"]
    assert result.best == result.solutions["cvxpy"].objective and row["gap"] < 0
    assert row["cap_violation"] == pytest.approx(raw.capital / 0.1 - 1)


def test_a_greater_return_is_the_better_one():
    problem = Study(model="max-return", own_means={"KO": 0.2, "PG": 0.15}).problem()
    runs = {name: answer(name, problem, {held: 1}, 1) for name, held in (("adm", "PG"), ("cvxpy", "KO"))}
    assert list(Comparison(problem, runs).table()["gap"]) == pytest.approx([0.25, 0])


@pytest.mark.parametrize(
    ("ours", "theirs", "sentence"),
    [
        (
            ({"KO": 1}, 1),
            ({"KO": 1}, 20),
            "The ADM with an exact phase and cvxpy reach the same objective; cvxpy took 20 times as long.",
        ),
        (
            ({"PG": 1}, 3),
            ({"KO": 1}, 2),
            "The ADM with an exact phase ends 25.00% worse than cvxpy; cvxpy was 1.5 times as fast.",
        ),
        (
            ({"KO": 1}, 1),
            (None, 9, Stop.TIME),
            "Only the ADM with an exact phase found a portfolio that meets every limit; "
            "cvxpy ran out of time.",
        ),
    ],
)
def test_the_verdict_says_who_won(ours, theirs, sentence):
    problem = Study(model="max-return", own_means={"KO": 0.2, "PG": 0.15}).problem()
    runs = {"adm": answer("adm", problem, *ours), "cvxpy": answer("cvxpy", problem, *theirs)}
    assert describe_comparison(Comparison(problem, runs)) == sentence


def test_the_adm_without_its_exact_phase_is_called_the_tuned_adm_however_it_is_asked_for():
    short = STUDY.replace(max_iterations=3)
    named, unfinished = (
        compare(short, ["adm", "adm-no-finish"]),
        compare(short.replace(finish=False), ["adm"]),
    )
    assert list(map(named.label, named.solutions)) == ["ADM with an exact phase", "Tuned ADM"]
    assert unfinished.label("adm") == "Tuned ADM"
    assert named.solutions["adm-no-finish"].objective == unfinished.solutions["adm"].objective


def test_progress_names_the_solver_that_is_running():
    seen = []
    compare(STUDY, ["cvxpy", "adm"], progress=seen.append)
    assert [(each.doing, list(each.solutions)) for each in seen] == [
        ("running cvxpy", []),
        ("running the ADM with an exact phase", ["cvxpy"]),
    ]


def test_each_size_gets_limits_that_can_be_met_and_a_cap_that_binds():
    study = STUDY.replace(c0=0.01, r0=0.5, risk="variance")
    solution = study.solve(comparable_problem(study, study.scenarios()))
    assert solution.status is Status.OPTIMAL and solution.limits[0].binding


def test_timings_cover_every_size_and_mark_a_time_out():
    table = scaling(STUDY, [8, 4], ["adm", "cvxpy"], simulated=True).table()
    assert table[["stocks", "solver"]].to_numpy().tolist() == [
        [4, "adm"],
        [4, "cvxpy"],
        [8, "adm"],
        [8, "cvxpy"],
    ]
    assert set(table["status"]) == {"optimal"} and not table["timed_out"].any()
    assert scaling(STUDY.replace(time_limit=1e-9), [5], ["cvxpy"]).timings[0].timed_out


def test_default_sizes_end_at_the_whole_market():
    assert [default_sizes(n) for n in (1, 20, 120)] == [[1], [5, 10, 15, 20], [10, 20, 50, 100, 120]]


@pytest.mark.parametrize(
    "call",
    [
        lambda: compare(STUDY, ["gurobi"]),
        lambda: scaling(STUDY, [21]),
        lambda: scaling(STUDY, [0, 5]),
        lambda: scaling(STUDY.replace(model="min-trade")),
    ],
)
def test_bad_requests_are_refused(call):
    with pytest.raises(InputError):
        call()
