import os
import subprocess
import sys
import threading

import psutil
import pytest

from baselcore.dashboard.jobs.job import JOBS_A_USER, Job, Stage, most_jobs
from tests.dashboard import work
from tests.dashboard.driving import APP, is_gone, until


@pytest.fixture
def start():
    jobs = []

    def start_job(*arguments):
        jobs.append(Job("Test", *arguments))
        return jobs[-1]

    yield start_job
    for job in jobs:
        job.cancel()
        job.wait()


def family(pid):
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def test_work_runs_elsewhere_without_streamlit_and_every_partial_arrives(start):
    job = start(work.squares, [50])
    assert job.wait(60) and job.done
    assert job.partials == [number**2 for number in range(50)]
    assert job.result == (False, job.pid) and job.pid != os.getpid()
    assert not psutil.pid_exists(job.pid)


@pytest.mark.parametrize("busy", [work.endless, work.nested])
def test_cancel_ends_a_busy_worker_with_its_children_and_keeps_the_partials(start, busy):
    job = start(busy)
    until(lambda: job.partials)
    processes = family(job.pid)
    assert job.partials[0] in [process.pid for process in processes]
    job.cancel()
    assert job.wait(60) and job.stage is Stage.CANCELLED and job.result is None and job.partials
    until(lambda: all(map(is_gone, processes)))


def test_bad_input_comes_back_with_its_remedy(start):
    job = start(work.refuse)
    job.wait(60)
    assert (str(job.error), job.error.setting, job.error.remedy) == ("No such day.", "as_of", {"as_of": None})


def test_a_dead_worker_gives_a_message(start):
    job = start(work.die)
    job.wait(60)
    assert job.stage is Stage.FAILED and "ended before it had an answer" in str(job.error)


def test_a_bug_is_logged_and_not_blamed_on_memory(start, caplog):
    job = start(work.fail)
    job.wait(60)
    assert job.stage is Stage.FAILED and "fault in the program" in str(job.error)
    assert "TypeError" in caplog.text and "in fail" in caplog.text


def test_a_worker_killed_from_outside_takes_its_children_along(start):
    job = start(work.endless)
    until(lambda: job.partials)
    processes = family(job.pid)
    processes[0].kill()
    assert job.wait(60) and job.stage is Stage.FAILED
    until(lambda: all(map(is_gone, processes)))


def test_jobs_queue_for_a_place_and_can_be_cancelled_there(start):
    places = [threading.Semaphore(1)]
    first = start(work.endless, [], places)
    until(lambda: first.partials)
    second, third = start(work.squares, [1], places), start(work.squares, [1], places)
    assert not second.wait(0.2) and second.stage is Stage.QUEUED
    second.cancel()
    first.cancel()
    assert third.wait(60) and third.done
    assert second.pid is None


def test_no_process_outlives_a_server_that_is_killed():
    script = (
        "import time; from baselcore.dashboard.jobs.job import Job; from tests.dashboard import work\n"
        "job = Job('', work.endless)\n"
        "while job.active and not job.partials: time.sleep(0.02)\n"
        "print(job.pid, flush=True); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=APP.parent) as server:
        try:
            processes = family(int(server.stdout.readline()))
        finally:
            server.kill()
    assert len(processes) > 1
    until(lambda: all(map(is_gone, processes)))


@pytest.mark.parametrize(("chosen", "most"), [("5", 5), ("0", 1), ("many", JOBS_A_USER + 1)])
def test_the_host_can_bound_the_jobs(monkeypatch, chosen, most):
    monkeypatch.setenv("BASELCORE_JOBS", chosen)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    assert most_jobs() == most
