"""The u-step: a least-squares fit of the portfolio's losses to the blocks' copies, over the region."""

from dataclasses import replace

import daqp
import numpy as np

from baselcore.risk import Array
from baselcore.solvers.adm.block import Block
from baselcore.solvers.program import Answer, by_interior_point
from baselcore.solvers.task import Task

_PROXIMAL = 1e-7  # of the Hessian's size: keeps it definite with more stocks than days, or identical ones
_NEW_LOTS = 20


class WeightsStep:
    """Solves the QP exactly, on a working set of lots that grows until no other lot would help.

    The Hessian is factorised again only when that set changes, or the ratio of the penalties does.
    """

    def __init__(self, task: Task, blocks: list[Block], start: Array) -> None:
        self._task, self._region, self._blocks = task, task.region, blocks
        self._runs = [(block, run) for block in blocks for run in block.gauge.runs]
        self._always = task.region.corner > 0
        self.amounts = start
        self.reduced_costs = np.zeros(len(start))
        self._choose(np.flatnonzero(self._always | (start > 0) | (np.arange(len(start)) == 0)))

    def solve(self) -> tuple[Array, list[list[Array]]]:
        """The new weights, and their daily losses for each block."""
        targets = [target for block in self._blocks for target in block.targets()]
        previous = self.amounts
        while True:
            answer = self._solve_working_set(targets, previous)
            lots, self.amounts = self._lots, np.zeros(len(previous))
            self.amounts[lots] = answer.x
            losses = [columns @ answer.x + base for columns, base in self._columns]
            pulls = zip(self._runs, losses, targets, strict=True)
            gradient = sum(
                b.sigma * (target - run.coverage * x) @ run.returns for (b, run), x, target in pulls
            )
            self.reduced_costs = (self._region.by_lot(np.asarray(gradient)) + self._task.cost) / self._scale
            self.reduced_costs += answer.duals @ self._region.rows
            wanted = self.reduced_costs < -1e-7
            wanted[lots] = False
            if not wanted.any():
                daily = iter(losses)
                by_block = [[next(daily) for _ in block.gauge.runs] for block in self._blocks]
                return self._region.weights_of(lots, answer.x), by_block
            self._widen(previous)

    def _widen(self, previous: Array) -> None:
        keep = self._always | (self.amounts > 1e-12) | (previous > 1e-12)
        others = np.flatnonzero(~keep)
        keep[others[np.argsort(self.reduced_costs[others])[: max(_NEW_LOTS, keep.sum() // 2)]]] = True
        self._choose(np.flatnonzero(keep))

    def _choose(self, lots: Array) -> None:
        self._lots = lots
        self._columns = [self._region.losses(run, lots) for _, run in self._runs]
        weighted = [c * np.sqrt(run.coverage)[:, None] for (_, run), (c, _) in self._each_run()]
        self._grams = [columns.T @ columns for columns in weighted]
        self._shares: Array | None = None

    def _each_run(self) -> zip:
        return zip(self._runs, self._columns, strict=True)

    def _solve_working_set(self, targets: list[Array], previous: Array) -> Answer:
        sigmas = np.array([block.sigma for block, _ in self._runs])
        self._scale = float(sigmas @ [gram.diagonal().mean() for gram in self._grams]) or 1.0
        shares, lots = sigmas / self._scale, self._lots
        cost = self._task.cost[lots] / self._scale - _PROXIMAL * previous[lots]
        for share, ((_, run), (columns, base)), target in zip(shares, self._each_run(), targets, strict=True):
            cost += share * (run.coverage * base - target) @ columns
        if self._shares is None or np.abs(shares / self._shares - 1).max() > 1e-9:
            hessian = np.tensordot(shares, self._grams, 1) + _PROXIMAL * np.eye(len(lots))
            self._shares, self._program = shares, self._region.program(lots, cost, hessian)
            self._model = daqp.Model()
            self._ready = self._model.setup(*self._program.daqp_arguments())[0] >= 0
            if self._ready:
                self._model.settings = {"primal_tol": 1e-10}
        elif self._ready:
            self._model.update(f=cost)
        if self._ready:
            x, _, flag, info = self._model.solve()
            if flag > 0:
                return Answer(np.array(x), info["lam"][len(x) :])
        self._shares = None
        answer = by_interior_point(replace(self._program, cost=cost))
        return answer or Answer(self._region.corner[lots], np.zeros(len(self._region.rows)))
