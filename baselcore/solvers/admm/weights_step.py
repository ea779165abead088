"""The ADMM's update of the weights, a quadratic program over the region:

    minimise  cost'u + sum over blocks of σ/2 |copy + multiplier/σ - losses(u)|²

It is solved by column generation, with DAQP (Arnström, Bemporad and Axehill, 2022) on the working set.
"""

from dataclasses import replace

import daqp
import numpy as np

from baselcore.risk import Array
from baselcore.solvers.admm.block import Block
from baselcore.solvers.backends.libraries import by_clarabel, daqp_arguments
from baselcore.solvers.backends.program import PrimalDual
from baselcore.solvers.standard_form import StandardForm

_PROXIMAL = 1e-7  # of the Hessian's size: keeps it definite with more stocks than days, or identical ones
_NEW_SEGMENTS = 20  # the fewest that join at once: more means fewer factorisations, but larger ones


class WeightsStep:
    """Solves the QP exactly, on a working set of segments that grows until no other segment would help.

    The Hessian is factorised again only when that set changes, or the ratio of the penalties does.
    """

    def __init__(self, form: StandardForm, blocks: list[Block], start: Array) -> None:
        self._form, self._region, self._blocks = form, form.region, blocks
        self._runs = [(block, run) for block in blocks for run in block.formula.windows]
        self._always = form.region.vertex > 0
        self.amounts = start
        self.reduced_costs = np.zeros(len(start))
        self._choose(np.flatnonzero(self._always | (start > 0) | (np.arange(len(start)) == 0)))

    def solve(self) -> tuple[Array, list[list[Array]]]:
        """The new weights, and their daily losses for each block."""
        targets = [target for block in self._blocks for target in block.targets()]
        previous = self.amounts
        while True:
            answer = self._solve_working_set(targets, previous)
            segments, self.amounts = self._segments, np.zeros(len(previous))
            self.amounts[segments] = answer.x
            losses = [columns @ answer.x + base for columns, base in self._columns]
            fitted = zip(self._runs, losses, targets, strict=True)
            gradient = sum(
                b.sigma * (target - run.coverage * x) @ run.returns for (b, run), x, target in fitted
            )
            self.reduced_costs = (
                self._region.by_segment(np.asarray(gradient)) + self._form.cost
            ) / self._scale
            self.reduced_costs += answer.duals @ self._region.rows
            wanted = self.reduced_costs < -1e-7
            wanted[segments] = False
            if not wanted.any():
                daily = iter(losses)
                by_block = [[next(daily) for _ in block.formula.windows] for block in self._blocks]
                return self._region.weights_of(segments, answer.x), by_block
            self._add_columns(previous)

    def _add_columns(self, previous: Array) -> None:
        keep = self._always | (self.amounts > 1e-12) | (previous > 1e-12)
        others = np.flatnonzero(~keep)
        keep[others[np.argsort(self.reduced_costs[others])[: max(_NEW_SEGMENTS, keep.sum() // 2)]]] = True
        self._choose(np.flatnonzero(keep))

    def _choose(self, segments: Array) -> None:
        self._segments = segments
        self._columns = [self._region.losses(run, segments) for _, run in self._runs]
        weighted = [c * np.sqrt(run.coverage)[:, None] for (_, run), (c, _) in self._each_run()]
        self._grams = [columns.T @ columns for columns in weighted]
        self._shares: Array | None = None

    def _each_run(self) -> zip:
        return zip(self._runs, self._columns, strict=True)

    def _solve_working_set(self, targets: list[Array], previous: Array) -> PrimalDual:
        sigmas = np.array([block.sigma for block, _ in self._runs])
        self._scale = float(sigmas @ [gram.diagonal().mean() for gram in self._grams]) or 1.0
        shares, segments = sigmas / self._scale, self._segments
        cost = self._form.cost[segments] / self._scale - _PROXIMAL * previous[segments]
        for share, ((_, run), (columns, base)), target in zip(shares, self._each_run(), targets, strict=True):
            cost += share * (run.coverage * base - target) @ columns
        if self._shares is None or np.abs(shares / self._shares - 1).max() > 1e-9:
            hessian = np.tensordot(shares, self._grams, 1) + _PROXIMAL * np.eye(len(segments))
            self._shares, self._program = shares, self._region.program(segments, cost, hessian)
            self._model = daqp.Model()
            self._ready = self._model.setup(*daqp_arguments(self._program))[0] >= 0
            if self._ready:
                self._model.settings = {"primal_tol": 1e-10}
        elif self._ready:
            self._model.update(f=cost)
        if self._ready:
            x, _, flag, info = self._model.solve()
            if flag > 0:
                return PrimalDual(np.array(x), info["lam"][len(x) :])
        self._shares = None
        answer = by_clarabel(replace(self._program, cost=cost))
        return answer or PrimalDual(self._region.vertex[segments], np.zeros(len(self._region.rows)))
