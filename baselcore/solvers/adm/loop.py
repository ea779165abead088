"""The ADM's loop. It never asks which model it has: the measures supply their own steps."""

import math
from dataclasses import dataclass

import numpy as np

from baselcore.model import Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.adm.block import Block
from baselcore.solvers.adm.settings import AdmSettings
from baselcore.solvers.adm.weights_step import WeightsStep
from baselcore.solvers.control import Control
from baselcore.solvers.task import Task

_BALANCE_EVERY = 25
_TOL = 2e-5
_BAL = 1.0


@dataclass(frozen=True, eq=False)
class Run:
    """`last` is the last iterate, and `best` the best one that met the caps, if any did."""

    last: Array
    best: Array | None
    reduced_costs: Array
    iterations: int
    stop: Stop


def run_adm(task: Task, settings: AdmSettings, control: Control, start: Array | None = None) -> Run:
    """Split x = -R̃u for each cap and y = -Ỹu for the risk, and minimise over each in turn."""
    limits = [None] * (task.risk is not None) + [cap.limit.bound for cap in task.caps]
    gauges = [gauge.thinned(settings.most_windows) for gauge in task.gauges]
    blocks = [Block(gauge, limit) for gauge, limit in zip(gauges, limits, strict=True)]
    step, weights = _begin(task, blocks, settings, start)
    best, least, iteration = None, math.inf, 0
    stop = control.stopped
    while stop is None:
        iteration += 1
        for block in blocks:
            block.update_copy()
        previous, (weights, losses) = weights, step.solve()
        for block, daily in zip(blocks, losses, strict=True):
            block.follow(daily, settings.beta)

        objective, excess = task.judge(weights, losses)
        violation = excess.max(initial=0.0)
        if violation <= TOLERANCE and objective < least:
            best, least = weights, objective
        primal = math.hypot(*(block.residual for block in blocks))
        dual = math.hypot(*(block.sigma * block.change for block in blocks))
        control.record(task.region.problem.sense * objective, violation, weights, (primal, dual))

        if (
            _paper_converged(primal, previous, weights)
            if settings.paper_stop
            else _converged(blocks, violation)
        ):
            stop = Stop.CONVERGED
        else:
            stop = control.stopped or (Stop.ITERATIONS if iteration >= settings.max_iterations else None)
        if settings.sigma is None:
            _adapt(blocks, settings, iteration, task.convex)
    return Run(weights, best, step.reduced_costs, iteration, stop)


def _begin(
    task: Task, blocks: list[Block], settings: AdmSettings, start: Array | None
) -> tuple[WeightsStep, Array]:
    """Start from the allowed portfolio nearest to `start` or, without one, to having no losses at all."""
    for block in blocks:
        block.sigma = 1e6 / (block.losses[0].size * task.region.problem.typical_return**2)
        if start is not None:
            block.copy = [run.stack(run.losses(start)) for run in block.gauge.runs]
    step = WeightsStep(task, blocks, task.region.corner if start is None else task.region.lots_of(start))
    weights, losses = step.solve()
    size = max(abs(task.judge(weights, losses)[0]), task.least_size, _spread(task))
    for block, daily in zip(blocks, losses, strict=True):
        block.follow(daily, beta=0.0)
        block.sigma = settings.sigma or settings.stiffness * block.natural_sigma(size)
    return step, weights


def _spread(task: Task) -> float:
    """How much a linear objective varies over the region."""
    return float(np.abs(task.cost).max())


def _paper_converged(primal: float, previous: Array, weights: Array) -> bool:
    moved = np.linalg.norm(weights - previous) / max(1.0, float(np.linalg.norm(previous)))
    return bool(primal**2 <= 1e-8 or moved <= 1e-4)


def _converged(blocks: list[Block], violation: float) -> bool:
    return violation < 1e-4 and all(max(b.residual, b.change) <= _TOL * b.size for b in blocks)


def _adapt(blocks: list[Block], settings: AdmSettings, iteration: int, convex: bool) -> None:
    for block in blocks:
        if not convex:
            block.sigma *= settings.growth
        elif iteration % _BALANCE_EVERY == 0 and block.force > 0 and block.change > 0:
            primal, dual = block.residual / block.size, block.sigma * block.change / block.force
            block.sigma *= float(np.clip(math.sqrt(_BAL * primal / dual), 0.5, 2))
