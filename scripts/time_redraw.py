"""Time a changed capital limit in a real browser. From the project's root: `python -m scripts.time_redraw`.

Each time runs from the key press. "Drawn" is the first frame in which the headline and the main chart both
show the new answer. "Finished" is when the script has also drawn all that is below them, and the sliders'
ranges. The times are by the clock, so run it on an idle machine. The CPU times depend much less on load.
"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil
from playwright.sync_api import sync_playwright

from tests.browser.driving import Tab, launch, serve

_CHANGES = 9
_WATCH = """() => {
    const main = document.querySelector('[data-testid="stMain"]');
    const app = document.querySelector('[data-testid="stApp"]');
    const texts = () => ["h2", ".js-plotly-plot"].map(each => main.querySelector(each)?.textContent);
    const before = texts();
    window.times = new Promise(resolve => addEventListener("keydown", ({timeStamp: start}) => {
        let drawn = null;
        const look = () => {
            const now = (performance.now() - start) / 1000;
            if (drawn === null && texts().every((text, i) => text && text !== before[i])) drawn = now;
            if (drawn !== null && app.dataset.testScriptState === "notRunning") resolve([drawn, now]);
            else requestAnimationFrame(look);
        };
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
}"""


def main() -> None:
    with TemporaryDirectory() as folder, serve(Path(folder)) as server, sync_playwright() as playwright:
        tab = Tab(launch(playwright), server.url, width=1280, height=720).open()
        process = psutil.Process(server.process.pid)
        _measure("Opening page", tab, process, first=28.8, step=0.3)
        tab.click("Reset").click("Try an example book").click("10% below today")
        _measure("Example book", tab, process, first=36, step=0.6)


def _measure(name: str, tab: Tab, server: psutil.Process, first: float, step: float) -> None:
    """Type new limits, and print the medians. The first change warms the server up, and is not counted."""
    rows = []
    for change in range(_CHANGES + 1):
        tab.box("c0").fill(f"{first + change * step:.2f}")
        tab.page.wait_for_timeout(300)
        tab.page.evaluate(_WATCH)
        before = _cpu_seconds(server)
        tab.page.keyboard.press("Enter")
        times = tab.page.evaluate("window.times")
        rows.append([*times, *(now - then for now, then in zip(_cpu_seconds(server), before, strict=True))])
        tab.idle()
    drawn, finished, on_server, in_browser = map(median, zip(*rows[1:], strict=True))
    print(
        f"{name}: drawn in {drawn:.2f} s, finished in {finished:.2f} s. CPU time until finished: server "
        f"{on_server:.2f} s, browser {in_browser:.2f} s. Medians of {_CHANGES} changes."
    )


def _cpu_seconds(server: psutil.Process) -> tuple[float, float]:
    browser = [each for each in psutil.Process().children(recursive=True) if "chrom" in each.name().lower()]
    return sum(server.cpu_times()[:2]), sum(sum(each.cpu_times()[:2]) for each in browser)


if __name__ == "__main__":
    main()
