"""A proved lower bound on a measure that holds VaR."""

import math
from dataclasses import replace

import numpy as np

from baselcore.risk import Array, Windows
from baselcore.risk.charge import Charge
from baselcore.risk.tail import Tail
from baselcore.risk.terms import Term
from baselcore.solvers.control import Control
from baselcore.solvers.finish.convex import Finisher
from baselcore.solvers.task import Task, terms_of

_WORST_DAY = Tail(1 - 1e-12, averaged=False)
_MOST_GROUPS = 60


def pigeonhole_bound(task: Task, weights: Array, control: Control) -> float | None:
    """The least that the task's risk can be over its region, or None where this argument gives nothing.

    Deal the days that all of a term's windows share into one more group than a window may excuse. Some group
    then has no excused day, so the window's VaR is at least that group's worst loss: at least the least,
    over the groups, of a small linear program. Dealing in the order of `weights`' losses keeps them alike.
    """
    total = 0.0
    for term in terms_of(task.risk):
        windows, groups = term.windows, len(term.rank_weights)
        shared = np.flatnonzero(windows.coverage == windows.count)
        if not groups <= min(len(shared), _MOST_GROUPS):
            return None
        dealt = shared[np.argsort(-windows.losses(weights)[shared], kind="stable")]
        least = math.inf
        for days in (dealt[group::groups] for group in range(groups)):
            hand = Windows(windows.name, windows.returns[days], windows.dates[days], len(days))
            finisher = Finisher(replace(task, risk=Charge((Term(hand, _WORST_DAY),)), caps=()), control)
            duals = finisher.solve(finisher.look(weights), cutoff=least).duals
            if duals is None:
                return None
            least = min(least, duals.bound)
        total += float((term.sides.multiplier * least).max())
    return total
