"""Driving the dashboard without a browser."""

import re
import time
from pathlib import Path

import psutil
from streamlit.testing.v1 import AppTest

from baselcore.dashboard.state import links
from baselcore.study import Study

APP = Path(__file__).parents[2] / "app.py"

_RISKS, _RULES = ("variance", "var", "cvar"), ("basel2.5", "basel3")
PAPER_MODELS = [
    *({"risk": risk, "rule": rule} for risk in _RISKS for rule in _RULES),
    *({"risk": risk, "rule": "none"} for risk in _RISKS + _RULES),
    *({"risk": risk, "model": "max-return"} for risk in _RISKS + _RULES),
]


def model_id(model):
    return "-".join(value for value in model.values() if isinstance(value, str))


def open_page(name="portfolio", **settings):
    """A new session on a page, with these settings of the study."""
    app = AppTest.from_file(str(APP), default_timeout=120)
    study = Study(**settings)
    if links.is_linkable(study):
        app.query_params.update(links.to_query(study))
        return run(app.switch_page(f"pages/{name}.py"))
    run(app.switch_page(f"pages/{name}.py")).session_state["session"].study = study
    return run(app)


def run(app_or_widget):
    """Redraw, and insist that nothing was raised."""
    app = app_or_widget.run()
    assert not app.exception, "\n".join([app.exception[0].message, *app.exception[0].stack_trace])
    return app


def study_of(app):
    return app.session_state["session"].study


def change(app, **settings):
    """Change settings as a button would, and redraw."""
    app.session_state["session"].study = study_of(app).replace(**settings)
    return run(app)


def finish_jobs(app):
    """Wait for the session's jobs, and redraw."""
    for job in app.session_state["session"].active_jobs:
        assert job.wait(120), f"{job.label} did not end"
    return run(app)


def text_of(app):
    """The words on the page, as a reader sees them."""
    kinds = ("title", "subheader", "markdown", "caption", "text", "info", "success", "warning", "error")
    parts = [element.value for kind in kinds for element in app.get(kind)]
    parts += [f"{metric.label} {metric.value}" for metric in app.metric]
    return re.sub(r"\\(.)", r"\1", "\n".join(parts)).replace("\u2060", "")


def until(condition, seconds=60):
    """Wait for something that another process brings about."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def is_gone(process):
    """Whether a psutil process has ended. In a container, nobody may collect an orphan's remains."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
