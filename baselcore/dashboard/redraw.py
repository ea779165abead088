"""How long the dashboard takes to answer a changed setting, for the benchmark."""

import logging
import time
from pathlib import Path

from streamlit.testing.v1 import AppTest


def redraw_seconds(app: Path, changes: int = 5) -> list[float]:
    """The server's time to redraw the opening page of `app` after each of some new capital limits.

    That is the solve, the sliders' ranges and every chart and table, but not the browser's painting.
    """
    # Streamlit warns that there is no server, which is intended.
    logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").disabled = True
    page = AppTest.from_file(str(app.resolve()), default_timeout=120).run()
    seconds = []
    for _ in range(changes):
        box = page.number_input(key="c0")
        box.set_value(round((box.value or 0) + 0.01, 2))
        start = time.perf_counter()
        page.run()
        seconds.append(time.perf_counter() - start)
        if page.exception or not page.metric:
            raise RuntimeError("The dashboard drew no portfolio, so its time would mean nothing.")
    return seconds
