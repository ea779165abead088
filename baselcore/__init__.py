"""Basel Allocator: choose a stock portfolio under a Basel capital limit.

The names listed here, and those that `baselcore.charts` lists, are the public API. Each is imported on first
use, so that the command line starts at once.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_PUBLIC = {
    "errors": ["InputError"],
    "market": ["Files", "Regime", "Sample", "Simulator", "Yahoo", "read_returns", "sample_returns"],
    "market.fit": ["fit_kou"],
    "risk": ["FRTB", "Basel2", "Basel25", "Basel3", "CVaR", "Scenarios", "VaR", "Variance"],
    "model": ["Cap", "Mandate", "NegativeReturn", "Problem", "Solution", "Status", "Stop", "Turnover"],
    "solvers": ["solve"],
    "study": ["Study"],
    "study.storage": ["open_study", "save_study"],
    "analysis.portfolio": ["daily_losses", "sector_weights", "trades"],
    "analysis.capital": ["explain"],
    "analysis.frontier": ["frontier"],
    "analysis.sweep": ["sweep"],
    "analysis.grid": ["grid"],
    "analysis.compare": ["compare"],
    "analysis.scaling": ["scaling"],
    "backtesting": ["backtest"],
    "reports.page": ["html_report"],
    "reports.workbook": ["workbook"],
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
