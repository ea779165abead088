"""Install the project in a new environment, and use it from another folder.

From the project's root, `python -m scripts.check_install` builds the wheel and checks that. Give it anything
else that pip can install, such as `git+file://$PWD`, to check that instead.
"""

import json
import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import expect, sync_playwright

from baselcore.dashboard.router import PAGES
from tests.browser.driving import ROOT, Tab, launch, serve


def install(folder: Path, source: str | None) -> Path:
    """The folder of the new environment's commands."""
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
    if source is None:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        source = str(next(folder.glob("baselcore-*.whl")))
    venv.create(folder / "env")
    commands = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    pins = ["--constraint", str(ROOT / "requirements.txt")]
    subprocess.run([*pip, "--python", folder / "env", "install", "--no-compile", *pins, source], check=True)
    return commands


def check_files(folder: Path) -> None:
    notice = next((folder / "env").rglob("baselcore/market/data/NOTICE"))
    assert "BSD 3-Clause" in notice.read_text()


def check_solve(folder: Path, commands: Path) -> None:
    command = [commands / "baselcore", "solve", "--json", "--html", "report.html", "--excel", "report.xlsx"]
    answer = json.loads(subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)
    assert answer["status"] == "optimal", answer["message"]
    assert (folder / "report.html").stat().st_size and (folder / "report.xlsx").stat().st_size


def check_dashboard(folder: Path, commands: Path) -> None:
    with serve(folder, commands) as server, sync_playwright() as playwright:
        tab = Tab(launch(playwright), server.url).open().see("20 stocks")
        for title, _ in PAGES.values():
            tab.switch(title)
        tab.open("mandate")  # a link straight to a page
        expect(tab.page.get_by_test_id("stApp")).to_have_css("color", text_colour())


def text_colour() -> str:
    """That of our own theme, which differs from Streamlit's."""
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    return "rgb({}, {}, {})".format(*bytes.fromhex(config["theme"]["light"]["textColor"][1:]))


def main(source: str | None = None) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        commands = install(folder, source)
        check_files(folder)
        check_solve(folder, commands)
        check_dashboard(folder, commands)
    print(f"{source or 'The wheel'} installs, solves and serves all {len(PAGES)} pages.")


if __name__ == "__main__":
    main(*sys.argv[1:])
