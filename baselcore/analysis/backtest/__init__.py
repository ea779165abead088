"""Walk a study forward through history, and compare what it promised with what happened."""

from baselcore.analysis.backtest.result import Backtest
from baselcore.analysis.backtest.run import backtest
from baselcore.analysis.backtest.settings import BacktestSettings

__all__ = ["Backtest", "BacktestSettings", "backtest"]
