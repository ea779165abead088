"""`baselcore app`."""

import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress

import psutil
import pytest

from baselcore.cli import app
from tests.cli.running import run


def test_an_installed_copy_runs_the_script_inside_the_package(monkeypatch, tmp_path):
    assert (app.script().parent / "pages").is_dir()
    bundled = tmp_path / "_app" / "app.py"
    bundled.parent.mkdir()
    bundled.touch()
    monkeypatch.setattr(app, "_PACKAGE", tmp_path)
    assert app.script() == bundled


def test_an_empty_address_is_refused():
    assert run("app", "--address", "").exit_code == 2


@pytest.mark.skipif(sys.platform == "win32", reason="on Windows the server is a child process")
def test_it_serves_on_loopback_from_any_folder_and_leaves_nothing_behind(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (tmp_path / "streamlit.py").write_text("raise SystemExit('imported from the working folder')")
    launch = [sys.executable, "-P", "-c", "from baselcore.cli import main; main()"]
    server = psutil.Popen(
        [*launch, "app", "--port", str(port), "--no-browser"], cwd=tmp_path, stdin=subprocess.DEVNULL
    )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        health, deadline = None, time.monotonic() + 90
        while health is None and server.poll() is None and time.monotonic() < deadline:
            with (
                suppress(OSError),
                direct.open(f"http://localhost:{port}/_stcore/health", timeout=5) as reply,
            ):
                health = reply.read()
            time.sleep(0.1)
        assert health == b"ok"
        listening = {each.laddr.ip for each in server.net_connections() if each.status == psutil.CONN_LISTEN}
        assert listening
        assert listening <= {"127.0.0.1", "::1"}
        assert not server.children()
    finally:
        server.terminate()
        server.wait(30)
