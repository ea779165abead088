import json
import os
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from baselcore.errors import InputError
from baselcore.parallel.tasks import run_tasks
from tests.backtesting.markets import STUDY, backtest, market
from tests.parallel import worker_tasks as tasks


def test_one_worker_or_one_task_stays_in_this_process():
    assert list(run_tasks(tasks.process_id, None, [0, 0], workers=1)) == [(0, os.getpid())] * 2
    assert list(run_tasks(tasks.process_id, None, [0], workers=4)) == [(0, os.getpid())]
    assert list(run_tasks(tasks.process_id, None, [])) == []


def test_local_workers_get_data_that_was_packed_once():
    before = tasks.Counted.packed
    found = dict(run_tasks(tasks.byte_at, tasks.Counted(bytes(range(9, 29))), range(20), workers=2))
    assert found == {task: task + 9 for task in range(20)}
    assert tasks.Counted.packed == before + 1


def test_closing_early_ends_running_tasks_and_leaves_no_process():
    before = set(psutil.Process().children())
    with closing(run_tasks(tasks.process_id, None, [600, 0, 600, 600], workers=2)) as results:
        task, worker = next(results)
        assert task == 0
        assert worker in [child.pid for child in psutil.Process().children()]
    assert set(psutil.Process().children()) <= before
    assert not psutil.pid_exists(worker)


def test_tasks_lost_with_a_local_worker_run_again(tmp_path):
    found = sorted(run_tasks(tasks.die_once, tmp_path / "died", range(6), workers=2))
    assert (tmp_path / "died").exists()
    assert found == [(task, task * task) for task in range(6)]


def test_workers_that_always_die_give_a_message():
    with pytest.raises(InputError, match="Workers died 3 times, with 2 tasks left"):
        list(run_tasks(tasks.die, None, [1, 2], workers=2))


def test_a_refusal_in_a_worker_keeps_its_setting_and_remedy():
    with pytest.raises(InputError, match="is bad") as refusal:
        list(run_tasks(tasks.refuse, None, [1, 2], workers=2))
    assert (refusal.value.setting, refusal.value.remedy) == ("c0", {"c0": 0.3})


@pytest.mark.parametrize(
    ("function", "kind"), [(tasks.scaled, TypeError), (tasks.raise_unpicklable, RuntimeError)]
)
def test_a_bug_in_a_worker_is_raised_with_its_traceback(function, kind):
    with pytest.raises(kind) as raised:
        list(run_tasks(function, None, [1, 2], workers=2))
    assert f"in {function.__name__}" in raised.value.__notes__[0]


def test_a_script_needs_no_guard_and_gets_the_same_backtest_from_workers(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from tests.backtesting.markets import STUDY, backtest, market\n"
        "print(backtest(STUDY, market(), end='2019-08-15', workers=2).performance['value'].tolist())"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    printed = subprocess.run([sys.executable, script], env=environment, capture_output=True, check=True)
    here = backtest(STUDY, market(), end="2019-08-15").performance["value"]
    assert json.loads(printed.stdout) == pytest.approx(here.tolist(), rel=1e-12)


def test_a_cluster_without_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as ours, pytest.raises(InputError, match="pip install distributed"):
        list(run_tasks(tasks.scaled, {}, [1], scheduler=unanswered(ours)))


def test_an_address_that_does_not_answer_gives_a_message(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("baselcore.parallel.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as ours, pytest.raises(InputError, match="No Dask scheduler answers") as refusal:
        list(run_tasks(tasks.scaled, {}, [1], scheduler=unanswered(ours)))
    assert refusal.value.setting == "scheduler"


def unanswered(ours):
    """The address of a socket of ours that never listens."""
    ours.bind(("127.0.0.1", 0))
    return f"tcp://127.0.0.1:{ours.getsockname()[1]}"
