"""The worked examples behind the lessons. Each is small, and is computed by the library's own measures."""

from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from baselcore.analysis.capital import Capital, explain
from baselcore.analysis.portfolio import DailyLosses, daily_losses
from baselcore.market import sample_returns
from baselcore.model import Problem
from baselcore.risk import CVaR, Measure, Scenarios, VaR
from baselcore.solvers import solve
from baselcore.units import Unit

CRASH, CRASH_DAYS, DAYS = 0.2, 8, 1000
"""Each of two made-up stocks loses this much on so many of so many days, and never on the other's."""

TAIL_LEVEL = 0.975
TUNING_YEARS = (2013, 2015, 2017, 2019, 2021)
"""The confidence level of `hidden_tail`, and the years for which it is shown."""

_show = Unit.PERCENT.show


def one_window(returns: pd.DataFrame) -> Scenarios:
    """Return scenarios in which these days are the risk sample, and the only normal and stressed window."""
    return Scenarios.from_returns(
        returns, stress=tuple(returns.index[[0, -1]]), window=len(returns), windows=1
    )


@cache
def crash_prone_pair() -> Scenarios:
    returns = np.random.default_rng(0).normal(0.002, 0.005, (DAYS, 2))
    returns[:CRASH_DAYS, 0] = returns[-CRASH_DAYS:, 1] = -CRASH
    return one_window(pd.DataFrame(returns, pd.bdate_range("2020-01-01", periods=DAYS), ["A", "B"]))


def mixes(alpha: float) -> pd.DataFrame:
    """The `var` and `cvar` of the crash-prone pair, by the weight of the second stock."""
    shares = np.arange(101) / 100
    formulas = {measure.name: measure(alpha).on(crash_prone_pair()) for measure in (VaR, CVaR)}
    values = {
        name: [formula.value(np.array([1 - b, b])) for b in shares] for name, formula in formulas.items()
    }
    return pd.DataFrame(values, shares)


def describe_mixes(table: pd.DataFrame) -> str:
    def effect(values: pd.Series) -> str:
        alone, mixed = (values[0.0] + values[1.0]) / 2, values[0.5]
        if _show(alone) == _show(mixed):
            return f"stays at {_show(alone)}"
        return f"{'rises' if mixed > alone else 'falls'} from {_show(alone)} to {_show(mixed)}"

    return (
        f"Going from one stock to half of each, VaR {effect(table['var'])}, and CVaR {effect(table['cvar'])}."
    )


@dataclass(frozen=True, eq=False)
class WindowsLesson:
    """Equal weights in the sample's stocks: their loss on every day, and their charge on one date."""

    losses: pd.Series
    capital: Capital

    def describe(self) -> str:
        parts = " and ".join(f"{_show(part.charge)} from the {part.label}" for part in self.capital.parts)
        return f"The charge is {_show(self.capital.total)} of the portfolio: {parts}."


def windows_lesson(rule: Measure, as_of: date) -> WindowsLesson:
    returns = sample_returns()
    equal = pd.Series(1 / returns.shape[1], returns.columns)
    return WindowsLesson(-returns @ equal, explain(Scenarios.from_returns(returns, as_of=as_of), equal, rule))


@dataclass(frozen=True, eq=False)
class HiddenTail:
    """The losses of the portfolios of least VaR and of least CVaR in `year`, by measure.

    `in_sample` has their losses in that year, and `out_of_sample` those in the next.
    """

    year: int
    in_sample: dict[str, DailyLosses]
    out_of_sample: dict[str, DailyLosses]

    def describe(self) -> str:
        def against(losses: dict[str, DailyLosses]) -> str:
            tuned, other = losses[VaR.name], losses[CVaR.name]
            return (
                f"VaR {_show(tuned.var)} against {_show(other.var)}, "
                f"CVaR {_show(tuned.cvar)} against {_show(other.cvar)}"
            )

        return (
            f"Min VaR against min CVaR. In {self.year}: {against(self.in_sample)}. "
            f"In {self.year + 1}: {against(self.out_of_sample)}."
        )


@cache
def hidden_tail(year: int) -> HiddenTail:
    """Choose two portfolios of the sample's stocks from one year, and measure them in it and in the next."""
    fitted, later = (one_window(sample_returns().loc[str(each)]) for each in (year, year + 1))
    in_sample, out_of_sample = {}, {}
    for measure in (VaR(TAIL_LEVEL), CVaR(TAIL_LEVEL)):
        weights = solve(Problem(fitted, measure)).weights
        assert weights is not None  # with no limits there is always a portfolio
        in_sample[measure.name] = daily_losses(fitted, weights, TAIL_LEVEL)
        out_of_sample[measure.name] = daily_losses(later, weights, TAIL_LEVEL)
    return HiddenTail(year, in_sample, out_of_sample)
