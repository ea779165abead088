"""Walk a study forward through history, and compare what it promised with what happened."""

from baselcore.backtesting.result import Backtest
from baselcore.backtesting.run import backtest
from baselcore.backtesting.settings import BacktestSettings

__all__ = ["Backtest", "BacktestSettings", "backtest"]
