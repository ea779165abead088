"""The backtest as a job. A job keeps every partial result, so each holds only the steps that are new."""

import time
from collections.abc import Sequence
from dataclasses import replace

from baselcore.backtesting import Backtest, BacktestSettings, backtest
from baselcore.backtesting.track import Track
from baselcore.dashboard.jobs.worker import Report
from baselcore.market import Market, Sample
from baselcore.study import Study

_SECONDS_APART = 0.5


def walk_forward(report: Report, study: Study, market: Market, settings: BacktestSettings) -> Backtest:
    sent, due = 0, 0.0

    def progress(so_far: Backtest) -> None:
        nonlocal sent, due
        if time.monotonic() < due:
            return
        news = {name: replace(track, steps=track.steps[sent:]) for name, track in so_far.tracks.items()}
        sent = max(len(track.steps) for track in so_far.tracks.values())
        due = time.monotonic() + _SECONDS_APART
        text = f"{sent} of {len(so_far.dates) - 1} decisions, up to {so_far.dates[sent].date()}"
        report(so_far.share_done, text, replace(so_far, study=study.replace(source=Sample()), tracks=news))

    return backtest(study, market, progress=progress, workers=1, **dict(settings))


def joined(partials: Sequence[Backtest]) -> Backtest:
    """The results so far."""
    parts = list(partials)  # the job's thread may add to them meanwhile
    tracks = {
        name: Track(track.strategy, tuple(step for part in parts for step in part.tracks[name].steps))
        for name, track in parts[-1].tracks.items()
    }
    return replace(parts[-1], tracks=tracks)
