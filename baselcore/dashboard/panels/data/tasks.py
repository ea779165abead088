"""The Data page's slow tasks. They run in a worker process, so this module must not import Streamlit."""

import pandas as pd

from baselcore.dashboard.jobs.worker import Report
from baselcore.market import Yahoo
from baselcore.market.calibration import Calibration, calibrate
from baselcore.market.yahoo import Download


def fetch(report: Report, source: Yahoo, refresh: bool) -> Download:
    return source.download(
        lambda done, total, what: report(done / total, f"{what}, {done} of {total}"), refresh
    )


def fit(report: Report, periods: dict[str, pd.DataFrame], seed: int) -> dict[str, Calibration]:
    fits: dict[str, Calibration] = {}
    for name, returns in periods.items():
        report(len(fits) / len(periods), f"{name} days")
        fits[name] = calibrate(returns, seed)
    return fits
