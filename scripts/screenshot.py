"""Take the README's picture of the example book. From the project's root: `python -m scripts.screenshot`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.browser.driving import ROOT, Tab, launch, serve

PICTURE = ROOT / "docs" / "screenshot.png"


def main() -> None:
    with TemporaryDirectory() as folder, serve(Path(folder)) as server, sync_playwright() as playwright:
        tab = Tab(launch(playwright), server.url, width=1440, height=960).open()
        tab.click("Try an example book").click("10% below today")
        tab.see("Can be met from").see("Proved best").page.mouse.move(0, 0)
        tab.page.screenshot(path=PICTURE)
    print(f"Wrote {PICTURE}")


if __name__ == "__main__":
    main()
