"""A proved lower bound on a measure that holds VaR."""

import math
from dataclasses import replace

import numpy as np

from baselcore.risk import Array, Windows
from baselcore.risk.charge import Charge, terms_of
from baselcore.risk.tail import Tail
from baselcore.risk.terms import Term
from baselcore.solvers.control import Control
from baselcore.solvers.standard_form import StandardForm, is_convex
from baselcore.solvers.working_set.solver import WorkingSetSolver

_WORST_DAY = Tail(1 - 1e-12, averaged=False)
_MAX_GROUPS = 60  # each costs a linear program, and with more the bound is too weak to be worth them


def pigeonhole_bound(form: StandardForm, weights: Array, control: Control) -> float | None:
    """Return a lower bound on the objective over the region, or None where this argument gives none.

    Divide the days that all of a term's windows share into one more group than a window has exceedances. Some
    group then has no exceedance, so the window's VaR is at least that group's worst loss. Minimising each
    group's worst loss is a linear program, and the lowest of those minima is a bound. Days are dealt out in
    the order of `weights`' losses, so that the groups are alike.
    """
    if form.linear or any(map(is_convex, form.risks)):
        return None
    total = 0.0
    for term in (term for risk in form.risks for term in terms_of(risk)):
        windows, groups = term.windows, len(term.rank_weights)
        shared = np.flatnonzero(windows.coverage == windows.count)
        if not groups <= min(len(shared), _MAX_GROUPS):
            return None
        dealt = shared[np.argsort(-windows.losses(weights)[shared], kind="stable")]
        least = math.inf
        for days in (dealt[group::groups] for group in range(groups)):
            group_days = Windows(windows.name, windows.returns[days], windows.dates[days], len(days))
            solver = WorkingSetSolver(
                replace(form, risks=(Charge((Term(group_days, _WORST_DAY),)),), caps=()), control
            )
            duals = solver.solve(solver.evaluate(weights), cutoff=least).duals
            if duals is None:
                return None
            least = min(least, duals.bound)
        total += float((term.sides.multiplier * least).max())
    return total
