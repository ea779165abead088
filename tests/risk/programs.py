"""The proximal steps and projections as the paper's quadratic programs, in cvxpy."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from baselcore.risk import FRTB, Basel2, Basel3, Basel25, CVaR, VaR, Variance
from tests.risk import naive


@dataclass
class Program:
    """`excused` gives, for each stack, the days of each window that lie beyond VaR.

    By the paper's lemmas they are the worst ones, which is the default.
    """

    measure: object
    stacks: list
    excused: list | None = None

    def prox(self, step):
        return self._solve(lambda value: (step * value, []))

    def project(self, limit):
        return self._solve(lambda value: (0, [value <= limit]))

    def _solve(self, use):
        self.x, self.rows = [cp.Variable(stack.shape) for stack in self.stacks], []
        cost, cap = use(self._value())
        distance = sum(cp.sum_squares(x - stack) for x, stack in zip(self.x, self.stacks, strict=True))
        problem = cp.Problem(cp.Minimize(cost + distance / 2), self.rows + cap)
        problem.solve(cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
        assert problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
        return [x.value for x in self.x]

    def _value(self):
        match self.measure:
            case Variance():
                return cp.sum_squares(self.x[0] - cp.mean(self.x[0])) / self.x[0].size
            case VaR():
                return self._var(0)[0]
            case CVaR():
                return self._cvar()[0]
            case Basel2(k=k):
                return self._charge(self._var(0), k)
            case Basel25(k=k, ell=ell):
                return self._charge(self._var(0), k) + self._charge(self._var(1), ell)
            case Basel3(ell=ell):
                return self._charge(self._cvar(), ell)
            case FRTB(m_c=m_c):
                return m_c * cp.max(self._cvar())

    def _charge(self, values, multiplier):
        return self.measure.horizon**0.5 * cp.maximum(values[0], multiplier * cp.mean(values))

    def _var(self, which):
        stack = self.stacks[which]
        worst = np.argsort(stack)[:, naive.rank(self.measure.alpha, stack.shape[1]) :]
        levels = cp.Variable(len(stack))
        for s, excused in enumerate(worst if self.excused is None else self.excused[which]):
            self.rows.append(self.x[which][s, np.setdiff1d(range(stack.shape[1]), excused)] <= levels[s])
        return levels

    def _cvar(self):
        count, length = self.x[0].shape
        t, z = cp.Variable((count, 1)), cp.Variable((count, length), nonneg=True)
        self.rows.append(z >= self.x[0] - t @ np.ones((1, length)))
        return t[:, 0] + cp.sum(z, axis=1) / ((1 - self.measure.alpha) * length)
