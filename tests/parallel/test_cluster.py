from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from baselcore.analysis.sweep import sweep
from baselcore.errors import InputError
from baselcore.parallel.tasks import run_tasks
from tests.backtesting.markets import STUDY, backtest, market
from tests.parallel import worker_tasks as tasks

distributed = pytest.importorskip("distributed", reason="needs the dask extra")

import dask  # noqa: E402

from tests.parallel import cluster  # noqa: E402


@pytest.fixture(scope="module")
def client():
    with cluster.start(workers=2) as running, distributed.Client(running, set_as_default=False) as client:
        client.wait_for_workers(2)
        yield client


def backtested(**where):
    result = backtest(STUDY, market(), end="2019-10-15", compare=["cvar"], **where)
    return result.daily.join(result.weights, how="outer")


def swept(**where):
    return sweep(STUDY, "c0", [0.01, 0.15, 0.16, 0.17, 0.3], market=market(), **where).table(weights=True)


@pytest.mark.parametrize("work", [backtested, swept])
def test_results_are_the_same_on_a_cluster_also_when_a_worker_dies(client, work, tmp_path):
    here = work(workers=1)
    pd.testing.assert_frame_equal(work(scheduler=client.scheduler.address), here, rtol=1e-10)
    client.wait_for_workers(2)
    client.register_plugin(cluster.Accident(tmp_path / "died"), name=work.__name__)
    pd.testing.assert_frame_equal(work(scheduler=client.scheduler.address), here, rtol=1e-10)
    assert (tmp_path / "died").exists()


def test_the_data_is_sent_once_and_not_with_each_task(client, monkeypatch):
    sizes, write = [], distributed.comm.tcp.TCP.write

    async def counted(*arguments, **options):
        sizes.append(size := await write(*arguments, **options))
        return size

    client.wait_for_workers(2)
    monkeypatch.setattr(distributed.comm.tcp.TCP, "write", counted)
    content = np.random.default_rng(0).bytes(4_000_000)
    found = dict(run_tasks(tasks.byte_at, content, range(30), scheduler=client.scheduler.address))
    assert found == {task: content[task] for task in range(30)}
    # This process holds the client and the scheduler: one copy to the scheduler, and one to each worker.
    assert len(content) < sum(sizes) < 3.2 * len(content)


def test_a_refusal_on_a_cluster_keeps_its_setting(client):
    with pytest.raises(InputError, match="is bad") as refusal:
        list(run_tasks(tasks.refuse, None, [1], scheduler=client.scheduler.address))
    assert refusal.value.setting == "c0"


def test_closing_early_frees_the_cluster_for_the_next_caller(client):
    address = client.scheduler.address
    with closing(run_tasks(tasks.process_id, None, [0.2] * 200, scheduler=address)) as results:
        next(results)
    assert list(run_tasks(tasks.scaled, {"by": 2}, [3], scheduler=address)) == [(3, 6)]
    assert client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) < 10


def test_a_cluster_with_no_workers_gives_a_message(monkeypatch):
    monkeypatch.setattr("baselcore.parallel.cluster._CONNECT_SECONDS", 0.5)
    with cluster.start(workers=0) as empty, pytest.raises(InputError, match="has no workers"):
        list(run_tasks(tasks.scaled, {}, [1], scheduler=empty.scheduler_address))


@pytest.mark.parametrize("during", ["scatter", "get_executor", "tasks"])
def test_a_lost_scheduler_gives_a_message(monkeypatch, during):
    monkeypatch.setattr("baselcore.parallel.cluster._CONNECT_SECONDS", 0.5)
    quick_to_close = dask.config.set({"distributed.comm.timeouts.connect": 0.5})
    with quick_to_close, cluster.start(workers=1, processes=False) as running:

        def lose_scheduler():
            running.sync(running.scheduler.close)

        def after_losing_scheduler(method):
            return lambda *given, **options: (lose_scheduler(), method(*given, **options))[1]

        if during != "tasks":
            method = getattr(distributed.Client, during)
            monkeypatch.setattr(distributed.Client, during, after_losing_scheduler(method))
        with pytest.raises(InputError, match="Dask scheduler") as refusal:
            for _ in run_tasks(tasks.process_id, None, [0.1] * 20, scheduler=running.scheduler_address):
                lose_scheduler()
    assert refusal.value.setting == "scheduler"
