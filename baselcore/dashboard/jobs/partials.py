"""Jobs whose partial results are each the whole result so far. Workers import this: no Streamlit."""

from collections.abc import Callable
from typing import Any

from baselcore.dashboard.jobs.job import Job
from baselcore.dashboard.jobs.worker import Report


def growing(report: Report, analysis: Callable[..., Any]) -> Any:
    """Run an analysis whose `progress` gets a result with `done`, a share, and `doing`, a few words."""
    return analysis(progress=lambda so_far: report(so_far.done, so_far.doing, so_far))


def latest(job: Job | None) -> Any:
    """The result of a `growing` job, or as much of it as there is. Earlier partials are let go."""
    if job is None:
        return None
    del job.partials[:-1]
    return job.result if job.done else next(reversed(job.partials), None)
