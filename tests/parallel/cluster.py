"""A real Dask cluster of worker processes, on loopback only."""

from distributed import Nanny, Scheduler, SpecCluster, Worker, WorkerPlugin

from tests.parallel.worker_tasks import die_if_first


class NoWebServer:
    """Dask opens a dashboard port even when told to show no dashboard."""

    def start_http_server(self, *_, **__):
        pass


class QuietScheduler(NoWebServer, Scheduler):
    pass


class QuietWorker(NoWebServer, Worker):
    pass


def start(workers, processes=True):
    where = {"host": "127.0.0.1", "port": 0}
    worker = {"cls": Nanny, "options": {**where, "nthreads": 1, "worker_class": QuietWorker}}
    if not processes:
        worker = {"cls": QuietWorker, "options": {**where, "nthreads": 1}}
    scheduler = {"cls": QuietScheduler, "options": {**where, "dashboard": False}}
    return SpecCluster(dict.fromkeys(range(workers), worker), scheduler, silence_logs="critical")


class Accident(WorkerPlugin):
    """Ends the first worker to start a task."""

    def __init__(self, marker):
        self.marker = marker

    def transition(self, key, start, finish, **_):
        if finish == "executing":
            die_if_first(self.marker)
