# The public API. Editors read this file, and __init__.py imports each name in it on first use.

from . import charts as charts
from .analysis.capital import explain as explain
from .analysis.compare import compare as compare
from .analysis.frontier import frontier as frontier
from .analysis.grid import grid as grid
from .analysis.portfolio import daily_losses as daily_losses
from .analysis.portfolio import sector_weights as sector_weights
from .analysis.portfolio import trades as trades
from .analysis.scaling import scaling as scaling
from .analysis.sweep import sweep as sweep
from .backtesting import backtest as backtest
from .errors import InputError as InputError
from .market import Files as Files
from .market import Regime as Regime
from .market import Sample as Sample
from .market import Simulator as Simulator
from .market import Yahoo as Yahoo
from .market import read_returns as read_returns
from .market import sample_returns as sample_returns
from .market.fit import fit_kou as fit_kou
from .market.holdings import read_holdings as read_holdings
from .model import Cap as Cap
from .model import Mandate as Mandate
from .model import NegativeReturn as NegativeReturn
from .model import Problem as Problem
from .model import Solution as Solution
from .model import Status as Status
from .model import Stop as Stop
from .model import Turnover as Turnover
from .reports.page import html_report as html_report
from .reports.workbook import workbook as workbook
from .risk import FRTB as FRTB
from .risk import Basel2 as Basel2
from .risk import Basel3 as Basel3
from .risk import Basel25 as Basel25
from .risk import ConvexMeasure as ConvexMeasure
from .risk import CVaR as CVaR
from .risk import Scenarios as Scenarios
from .risk import VaR as VaR
from .risk import Variance as Variance
from .solvers import solve as solve
from .study import Study as Study
from .study.storage import open_study as open_study
from .study.storage import save_study as save_study

__version__: str
