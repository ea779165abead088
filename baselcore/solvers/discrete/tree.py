"""Branch and bound over the stocks held and their numbers of lots.

A node narrows the bounds on the weights, and its relaxation ignores the discrete limits. If the relaxation
holds too many stocks, one child excludes its largest, and the other counts that stock among those held. If
it has a weight that is not allowed, the children end at the allowed weights on either side. See Bienstock
(1996), "Computational study of a family of mixed-integer quadratic programming problems".
"""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.discrete.subproblems import Subproblems

_NODE_WORK = 0.1  # what a node costs besides its solve, in the units of `MasterProblem.work`


@dataclass(frozen=True, eq=False)
class Branch:
    """`counted` marks the stocks that use up a place. `weights` and `bound` come from the parent."""

    lower: Array
    upper: Array
    counted: Array
    weights: Array
    bound: float


class Tree:
    """The open nodes of one search."""

    def __init__(self, subproblems: Subproblems, weights: Array, bound: float) -> None:
        self._subproblems = subproblems
        self._order = itertools.count()
        self._open: list[tuple[float, int, Branch]] = []
        self._closed_bound = math.inf
        root = Branch(subproblems.lower, subproblems.upper, np.zeros(len(weights), bool), weights, bound)
        self._push(self._tightened(root))

    @property
    def bound(self) -> float:
        """The least objective of any portfolio that meets the limits. It is infinite if there is none."""
        return min(self._closed_bound, self._open[0][0] if self._open else math.inf)

    @property
    def is_closed(self) -> bool:
        return not self._open

    def close(self) -> None:
        """End the search, once it is proved elsewhere that no portfolio meets the limits."""
        self._open, self._closed_bound = [], math.inf

    def search(self, work: float, gap: float) -> None:
        """Explore until the incumbent is within the relative `gap` of `bound`, or the search has done `work`.

        From the node with the least bound, it follows the likelier child until that is pruned.
        """
        subproblems, node = self._subproblems, None
        while (node or self._open) and not subproblems.is_spent(work):
            node, cutoff = node or heapq.heappop(self._open)[2], subproblems.objective
            if subproblems.incumbent is not None:
                cutoff -= gap * max(abs(cutoff), subproblems.form.least_size)
            subproblems.work += _NODE_WORK
            solved, node = node if node.bound >= cutoff else self._solve(node, cutoff), None
            if solved is None:
                continue
            if solved.bound >= cutoff or not (children := self._children(solved)):
                self._closed_bound = min(self._closed_bound, solved.bound)
                continue
            for child in filter(None, map(self._tightened, children)):
                self._push(node)
                node = child
        self._push(node)

    def _solve(self, node: Branch, cutoff: float) -> Branch | None:
        """Return the node with its own weights and bound, or None if it needs no more search."""
        subproblems, weights = self._subproblems, node.weights
        if (node.lower <= weights).all() and (weights <= node.upper).all():
            return node
        if subproblems.form.convex:
            if (found := subproblems.solve(node.lower, node.upper, weights, cutoff)) is None:
                return None
            node = replace(node, weights=found.weights, bound=max(node.bound, found.bound))
            if node.bound >= cutoff or (found.point.feasible and found.point.duals):
                return node
        result = subproblems.solve_fully(node.lower, node.upper, node.weights)
        if result.proved_infeasible:
            return None
        bound = node.bound if result.bound is None else max(node.bound, result.bound)
        if result.weights is None:
            self._closed_bound = min(self._closed_bound, bound)
            return None
        return replace(node, weights=result.weights, bound=bound)

    def _children(self, node: Branch) -> tuple[Branch, ...]:
        """Return a node's children, the likelier last. It has none if its weights are allowed."""
        subproblems, weights = self._subproblems, node.weights
        new = subproblems.is_stock & (weights != 0) & ~node.counted
        if new.sum() + node.counted.sum() > subproblems.max_stocks:
            is_chosen = np.arange(len(weights)) == np.argmax(np.abs(weights) * new)
            without = replace(node, lower=node.lower * ~is_chosen, upper=node.upper * ~is_chosen)
            return without, replace(node, counted=node.counted | is_chosen)
        below, above = subproblems.positions.below(weights), subproblems.positions.above(weights)
        distances = np.minimum(weights - below, above - weights)
        if distances.max() <= 1e-9:
            subproblems.offer(weights)
            return ()
        is_chosen = np.arange(len(weights)) == (stock := np.argmax(distances))
        down = replace(node, upper=np.where(is_chosen, below, node.upper))
        up = replace(node, lower=np.where(is_chosen, above, node.lower))
        return (up, down) if distances[stock] == weights[stock] - below[stock] else (down, up)

    def _tightened(self, node: Branch) -> Branch | None:
        """Count the stocks that must be held, and exclude the rest if no place is left. None if empty."""
        subproblems = self._subproblems
        counted = node.counted | subproblems.required(node.lower, node.upper)
        allowed = counted | ~subproblems.is_stock | (counted.sum() < subproblems.max_stocks)
        node = replace(node, lower=node.lower * allowed, upper=node.upper * allowed, counted=counted)
        return node if subproblems.can_be_invested(node.lower, node.upper, counted) else None

    def _push(self, node: Branch | None) -> None:
        if node is not None:
            heapq.heappush(self._open, (node.bound, -next(self._order), node))
