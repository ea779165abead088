from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from baselcore.analysis import parallel
from baselcore.analysis.parallel import run_tasks
from baselcore.analysis.sweep import sweep
from baselcore.errors import InputError
from tests.analysis import worker_tasks as tasks
from tests.backtesting.markets import STUDY, backtest, market

distributed = pytest.importorskip("distributed", reason="needs the dask extra")

from tests.analysis import cluster  # noqa: E402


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
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 1)
    with cluster.start(workers=0) as empty, pytest.raises(InputError, match="has no workers"):
        list(run_tasks(tasks.scaled, {}, [1], scheduler=empty.scheduler_address))
