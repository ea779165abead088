"""`baselcore bench`, on problems small enough for a test. No time is asserted."""

import pandas as pd
import pytest

from baselcore.benchmark import run as benchmark
from baselcore.benchmark import targets
from baselcore.benchmark.experiment import TimedRun
from baselcore.benchmark.plan import TARGETS
from baselcore.benchmark.tables import markdown, runs_table
from tests.cli.running import run

TINY = ("--sizes", 6, "--window", 40, "--windows", 2, "--stress", "2008-09-01:2008-12-01")
ONE_MODEL = (*TINY, "--models", "cvar:basel3", "--targets", "none")


def test_each_solver_gets_a_row_and_the_binding_cap_binds(tmp_path):
    result = run("bench", *ONE_MODEL, "--caps", "binding", "--out", tmp_path)
    table = pd.read_csv(tmp_path / "benchmark.csv").set_index("solver")
    assert {"adm", "adm-no-finish", "adm-paper", "cvxpy", "cvxpy (HiGHS IPM)"} <= set(table.index)
    exact = table[table.index.str.startswith("cvxpy") | (table.index == "adm")]
    assert (exact["status"] == "optimal").all()
    assert exact["gap"].abs().max() < 1e-6
    assert exact["capital"].to_numpy() == pytest.approx(exact["c0"].to_numpy(), rel=1e-6)
    assert result.stdout == (tmp_path / "benchmark.md").read_text(encoding="utf-8")
    assert "Hardware: " in result.stdout
    assert "adm, ADM phase" in result.stdout
    assert "[5/5]" in result.stderr


def test_it_resumes_without_repeating_and_refuses_other_settings(tmp_path, monkeypatch):
    flags = ("bench", *ONE_MODEL, "--solvers", "adm", "--out", tmp_path)
    real, calls = benchmark.run_job, []

    def interrupted_once(bench, job):
        calls.append(job.case.cap)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return real(bench, job)

    monkeypatch.setattr(benchmark, "run_job", interrupted_once)
    assert run(*flags, "--resume").exit_code == 2
    assert run(*flags).exit_code == 130
    assert "unfinished" in run(*flags).stderr
    assert "time_limit" in run(*flags, "--resume", "--time-limit", 7).stderr
    assert "data" in run(*flags, "--resume", "--seed", 1).stderr
    assert run(*flags, "--resume").exit_code == 0
    assert calls == ["paper", "binding", "binding"]
    assert len(pd.read_csv(tmp_path / "benchmark.csv")) == 2


def test_workers_give_the_same_answers(tmp_path):
    for workers in (1, 2):
        run("bench", *ONE_MODEL, "--solvers", "adm", "--workers", workers, "--out", tmp_path / str(workers))
    one, two = (
        pd.read_csv(tmp_path / name / "benchmark.csv")[["c0", "status", "objective"]] for name in "12"
    )
    pd.testing.assert_frame_equal(one, two)


def test_the_other_measurements_run(tmp_path, monkeypatch):
    monkeypatch.setattr(targets, "FILE_STOCKS", 3)
    monkeypatch.setattr(targets, "LONG_DAYS", 4400)
    monkeypatch.setattr(targets, "FRONTIER_POINTS", 3)
    monkeypatch.setattr(targets, "BACKTEST_YEARS", 1)
    chosen = ",".join(name for name in TARGETS if name not in ("proofs", "convex"))  # tested apart
    text = run("bench", *TINY, "--models", "none", "--targets", chosen, "--out", tmp_path).stdout
    for expected in (
        "Warm start",
        "cvar:frtb",
        "3-point",
        "60 simulated",
        "4,400 days",
        "15,117 returns",
        "median of",
    ):
        assert expected in text
    assert "12 dates" in text or "13 dates" in text
    assert "not completed" not in text


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--sizes 1", "--sizes"),
        ("--sizes ten", "--sizes"),
        ("--models cvar", "cvar:basel3"),
        ("--workers 0", "--workers"),
    ],
)
def test_bad_settings_get_one_message(flags, expected, tmp_path):
    result = run("bench", *flags.split(), "--out", tmp_path)
    assert result.exit_code == 2
    assert expected in result.stderr


def test_gaps_and_speed_ups_are_worked_by_hand():
    def made(stocks, solver, status, seconds, objective, timed_out=False):
        figures = (objective, None, None, None, 0, *[None] * 5)
        return TimedRun(stocks, "cvar:basel3", "paper", 0.2, solver, status, timed_out, seconds, *figures)

    runs = [
        made(10, "adm", "optimal", 0.1, 2.0),
        made(10, "adm-paper", "violates_limits", 1.0, 1.9),
        made(10, "cvxpy", "optimal", 5.0, 2.0),
        made(10, "cvxpy (faster)", "optimal", 3.0, 2.0),
        made(10, "cvxpy (failed)", "not_found", 0.2, None),
        made(20, "adm", "feasible", 2.0, 4.4),
        made(20, "cvxpy", "feasible", 60.0, 4.0, timed_out=True),
    ]
    table = runs_table(runs)
    assert list(table["gap"].dropna()) == pytest.approx([0, -0.05, 0, 0, 0.1, 0])
    assert list(table["speed_up"].dropna()) == pytest.approx([30, 30])
    assert list(table.index[table["speed_up_is_least"]]) == [5]
    text = markdown(benchmark.Results(runs, [], {}), [])
    assert "feasible, **time limit**" in text
    assert "> 30" in text
