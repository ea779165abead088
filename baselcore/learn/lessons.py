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

TAIL_LEVELS = (0.95, 0.975, 0.98, 0.99)
"""The confidence levels at which `hidden_tail` is shown."""

_show = Unit.PERCENT.show


def one_window(returns: pd.DataFrame) -> Scenarios:
    """Scenarios in which these days are the risk sample, and the only normal and stressed window."""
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

    @property
    def arithmetic(self) -> list[str]:
        """How each part comes about."""
        return [
            f"From the {part.label}: the greater of "
            + " and ".join(f"{side} ({_show(value)})" for side, value in part.sides.items())
            + "."
            for part in self.capital.parts
        ]


def windows_lesson(rule: Measure, as_of: date) -> WindowsLesson:
    returns = sample_returns()
    equal = pd.Series(1 / returns.shape[1], returns.columns)
    return WindowsLesson(-returns @ equal, explain(Scenarios.from_returns(returns, as_of=as_of), equal, rule))


def hidden_tail(alpha: float) -> dict[str, DailyLosses]:
    """The losses of the sample's portfolios of least VaR and of least CVaR in 2022, by measure."""
    scenarios, found = one_window(sample_returns().loc["2022"]), {}
    for measure in (VaR(alpha), CVaR(alpha)):
        weights = solve(Problem(scenarios, measure)).weights
        assert weights is not None  # with no limits there is always a portfolio
        found[measure.name] = daily_losses(scenarios, weights, alpha)
    return found


def describe_tail(found: dict[str, DailyLosses]) -> str:
    tuned, careful = found[VaR.name], found[CVaR.name]
    return (
        f"Tuning to VaR gets it down to {_show(tuned.var)}, against {_show(careful.var)}. But its CVaR is "
        f"{_show(tuned.cvar)}, against {_show(careful.cvar)}, and its worst day loses "
        f"{_show(tuned.losses.max())}, against {_show(careful.losses.max())}."
    )
