import os
import socket
from dataclasses import replace
from pathlib import Path

import pytest

from baselcore.solvers.default import DefaultSolver

SHARED = Path(__file__).parents[2] / "shared"
LOOPBACK = ("127.0.0.1", "::1", "localhost")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data and solved cases, which is no part of the project."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("needs the outside data in ../shared")
    return SHARED


@pytest.fixture
def short_search(monkeypatch):
    """Give the local search one start and one annealing chain, in this process.

    This is for tests that solve models with VaR, but do not judge how good the answers are.
    """
    solve = DefaultSolver.solve

    def solve_briefly(solver, *arguments):
        return solve(replace(solver, effort=min(solver.effort, 1 / 3)), *arguments)

    monkeypatch.setattr(DefaultSolver, "solve", solve_briefly)


@pytest.fixture
def one_core(monkeypatch):
    """Run sweeps and backtests in this process, unless the test asks for workers."""
    monkeypatch.setattr("baselcore.parallel.tasks._cores", lambda: 1)


@pytest.fixture(autouse=True)
def _isolated(request, monkeypatch, tmp_path_factory):
    """Keep every test away from the user's cache and from the network."""
    monkeypatch.setenv("BASELCORE_CACHE", str(tmp_path_factory.mktemp("cache")))
    if request.node.get_closest_marker("live"):
        if os.environ.get("BASELCORE_LIVE") != "1":
            pytest.skip("calls Yahoo; set BASELCORE_LIVE=1 to run it")
        return
    connect = socket.socket.connect

    def local_only(self, address):
        if isinstance(address, tuple) and address[0] not in LOOPBACK:
            pytest.fail(f"a test tried to reach {address[0]}")
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", local_only)
    # libcurl, which yfinance uses, does not go through Python's sockets.
    monkeypatch.setattr("curl_cffi.Curl.perform", lambda *_, **__: pytest.fail("a test tried to use libcurl"))
