"""Walk a study forward through history, and compare its risk forecasts with what happened."""

from baselcore.backtesting.result import Backtest
from baselcore.backtesting.run import backtest
from baselcore.backtesting.settings import BacktestSettings

__all__ = ["Backtest", "BacktestSettings", "backtest"]
