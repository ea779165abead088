"""Each built-in measure as cvxpy variables and rows, written from its definition."""

import math
from collections.abc import Callable

import cvxpy as cp
import numpy as np
from scipy import sparse

from baselcore.model import Problem
from baselcore.risk import (
    FRTB,
    FRTBSA,
    Array,
    Basel2,
    Basel3,
    Basel25,
    CVaR,
    Measure,
    TrackingError,
    VaR,
    Variance,
    Windows,
)
from baselcore.solvers.reference import tails
from baselcore.solvers.reference.formulation import built_in_class, no_formulation, own_expression
from baselcore.solvers.reference.routes import Route
from baselcore.solvers.reference.standardised import standardised_capital
from baselcore.units import TRADING_DAYS


class Expressions:
    """Builds expressions in `weights`, with losses counted in `unit`s so that they are near one.

    An expression is at least its measure, and can be brought down to it, under `rows`. VaR needs a binary
    for each day of each window, unless the days beyond it are taken from the portfolio `ranked_by`. A rule
    that charges for the worst of many periods covers only those listed for it in `periods`.
    """

    def __init__(
        self, problem: Problem, route: Route, periods: dict[Measure, list[int]], ranked_by: Array | None
    ) -> None:
        self.problem, self.route, self.periods, self.ranked_by = problem, route, periods, ranked_by
        self.weights = cp.Variable(len(problem.scenarios.tickers))
        self.unit = float(np.abs(problem.scenarios.sample.returns).mean()) or problem.typical_return
        self.rows: list[cp.Constraint] = []
        self._binaries: list[tuple[cp.Variable, Windows, int, Array]] = []

    def of(self, measure: Measure) -> cp.Expression:
        scenarios = self.problem.scenarios
        kind = built_in_class(measure)
        if kind is None:
            return own_expression(measure, scenarios, self.weights) / self.unit
        match measure:
            case Variance() if kind is Variance:
                return self.unit * self.variance()
            case TrackingError() if kind is TrackingError:
                return self._tracking_error()
            case VaR(alpha) if kind is VaR:
                return self._var(scenarios.sample, alpha)[0]
            case CVaR(alpha) if kind is CVaR:
                return self._cvar(scenarios.sample, alpha)[0]
            case Basel2(alpha, k, horizon) if kind is Basel2:
                return _charge(self._var(scenarios.normal, alpha), k, horizon)
            case Basel25(alpha, k, ell, horizon) if kind is Basel25:
                normal = _charge(self._var(scenarios.normal, alpha), k, horizon)
                return normal + self._stressed(measure, self._var, alpha, ell, horizon)
            case Basel3(alpha, ell, horizon) if kind is Basel3:
                return self._stressed(measure, self._cvar, alpha, ell, horizon)
            case FRTB(alpha, m_c) if kind is FRTB:
                return m_c * cp.max(self._cvar(scenarios.ten_day, alpha, self.periods[measure]))
            case FRTBSA(maturity) if kind is FRTBSA:
                capital, rows = standardised_capital(self.problem, maturity, self.weights)
                self.rows += rows
                return capital / self.unit
        raise no_formulation(measure)

    def _stressed(
        self,
        rule: Measure,
        tail: Callable[[Windows, float], cp.Expression],
        alpha: float,
        ell: float,
        horizon: int,
    ) -> cp.Expression:
        stressed = self.problem.scenarios.stressed
        periods = [stressed.period(number) for number in self.periods.get(rule, [0])]
        charges = [_charge(tail(period, alpha), ell, horizon) for period in periods]
        return cp.maximum(*charges) if len(charges) > 1 else charges[0]

    def variance(self) -> cp.Expression:
        """In `unit`s squared."""
        factor = self._factor()
        if self.route.gram and len(factor) == self.weights.size:
            return cp.quad_form(self.weights, cp.psd_wrap(factor.T @ factor))
        return cp.sum_squares(factor @ self.weights)

    def deviation(self) -> cp.Expression:
        return cp.norm(self._factor() @ self.weights)

    def beta(self) -> cp.Expression:
        """The slope of the least-squares line of the portfolio's returns on the benchmark's."""
        return np.polyfit(self._benchmark(), self.problem.scenarios.sample.returns, 1)[0] @ self.weights

    def _tracking_error(self) -> cp.Expression:
        """√252 |F(u, -1)|, where F'F is the covariance of the assets and the benchmark together."""
        returns = np.column_stack([self.problem.scenarios.sample.returns, self._benchmark()]) / self.unit
        centred = (returns - returns.mean(axis=0)) / math.sqrt(len(returns))
        factor = np.asarray(np.linalg.qr(centred, mode="r"))
        return math.sqrt(TRADING_DAYS) * cp.norm(factor[:, :-1] @ self.weights - factor[:, -1])

    def _benchmark(self) -> Array:
        """The benchmark's return on each day of the risk sample."""
        return self.problem.scenarios.require_benchmark("This problem").returns

    def binaries_at(self, weights: Array) -> dict[cp.Variable, Array]:
        """Return the values of the binaries that mark a portfolio's exceedances."""
        return {
            binary: tails.worst_days(-(run.returns @ weights)[run.index], exceedances)[kept]
            for binary, run, exceedances, kept in self._binaries
        }

    def _factor(self) -> Array:
        """F with F'F = Σ, and no more rows than there are days or stocks."""
        returns = self.problem.scenarios.sample.returns / self.unit
        centred = (returns - returns.mean(axis=0)) / math.sqrt(len(returns))
        return np.asarray(np.linalg.qr(centred, mode="r"))

    def _losses(self, run: Windows, days: Array) -> cp.Expression:
        """The loss on each of `days`. Windows share one variable a day, which keeps their rows sparse."""
        distinct, place = np.unique(days, return_inverse=True)
        if len(distinct) == len(days):
            return (-run.returns[days] / self.unit) @ self.weights
        daily = cp.Variable(len(distinct))
        self.rows.append(daily == (-run.returns[distinct] / self.unit) @ self.weights)
        return daily[place]

    def _cvar(self, run: Windows, alpha: float, chosen: list[int] | None = None) -> cp.Expression:
        """Rockafellar and Uryasev: the least t + sum(max(loss - t, 0)) / ((1 - alpha) n), by window."""
        index = run.index if chosen is None else run.index[chosen]
        level, excess = cp.Variable(len(index)), cp.Variable(index.size, nonneg=True)
        window = np.repeat(np.arange(len(index)), run.length)
        self.rows.append(self._losses(run, index.ravel()) - level[window] <= excess)
        totals = cp.sum(cp.reshape(excess, index.shape, order="C"), axis=1)
        return level + totals / max((1 - alpha) * run.length, 1.0)

    def _var(self, run: Windows, alpha: float) -> cp.Expression:
        """Return a level for each window, which only its exceedances' losses may be above."""
        level, exceedances = cp.Variable(run.count), tails.exceedances_allowed(alpha, run.length)
        if self.ranked_by is not None or not exceedances:
            ranking = np.zeros(run.days) if self.ranked_by is None else -(run.returns @ self.ranked_by)
            kept = ~tails.worst_days(ranking[run.index], exceedances)
            # Most days count in every window. One floor under all the levels saves a row a window for each.
            common = np.bincount(run.index[kept], minlength=run.days) == run.count
            own, floor = kept & ~common[run.index], cp.Variable()
            days = np.concatenate([run.index[own], np.flatnonzero(common)])
            places = np.concatenate([np.nonzero(own)[0], np.full(common.sum(), run.count)])
            self.rows += [self._losses(run, days) <= cp.hstack([level, floor])[places], floor <= level]
            return level
        reach = tails.big_m(self.problem, run.returns, run.index, exceedances) / self.unit
        kept = reach > -1e-9
        window = np.nonzero(kept)[0]
        binary = cp.Variable(len(window), boolean=True)
        allowance = cp.multiply(np.maximum(reach[kept], 0), binary)
        self.rows.append(self._losses(run, run.index[kept]) <= level[window] + allowance)
        members = sparse.csr_array((np.ones(len(window)), (window, np.arange(len(window)))))
        self.rows.append(members @ binary <= exceedances)
        self._binaries.append((binary, run, exceedances, kept))
        return level


def _charge(by_window: cp.Expression, multiplier: float, horizon: int) -> cp.Expression:
    """√horizon max(newest, multiplier × mean)."""
    return math.sqrt(horizon) * cp.maximum(by_window[0], multiplier * cp.sum(by_window) / by_window.size)
