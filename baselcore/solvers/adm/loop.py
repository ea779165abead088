"""The ADM's loop. It never asks which model it has: the measures supply their own steps."""

import math
from dataclasses import dataclass

import numpy as np

from baselcore.model import Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.adm.block import Block
from baselcore.solvers.adm.restart import PERIOD, Restarter
from baselcore.solvers.adm.settings import AdmSettings
from baselcore.solvers.adm.weights_step import WeightsStep
from baselcore.solvers.control import Control
from baselcore.solvers.task import Task

_RESIDUAL = 1e-5
_SETTLED = 5e-5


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
    # The proximal steps handle one stress period. Take the worst for the start, or else for equal weights.
    is_stock = task.region.problem.scenarios.is_stock
    guess = is_stock / is_stock.sum() if start is None else start
    task = task.in_worst_period(guess)
    gauges = [gauge.thinned(settings.most_windows) for gauge in task.gauges]
    blocks = [Block(gauge, limit) for gauge, limit in zip(gauges, limits, strict=True)]
    step, weights = _begin(task, blocks, settings, start)
    tuned = settings.sigma is None
    restarters = [Restarter(block) for block in blocks if tuned and task.convex]
    best, least, landmarks, iteration = None, math.inf, [], 0
    while not (stop := control.stopped):
        iteration += 1
        if restarted := bool(restarters) and iteration % PERIOD == 1 and iteration > 1:
            for restarter in restarters:
                restarter.restart()
        previous, (weights, losses) = weights, _iterate(blocks, step, settings.beta)

        objective, excess = task.judge(weights, losses)
        violation = excess.max(initial=0.0)
        if violation <= TOLERANCE and objective < least:
            best, least = weights, objective
        primal = math.hypot(*(block.residual for block in blocks))
        dual = math.hypot(*(block.sigma * block.change for block in blocks))
        control.record(task.region.problem.sense * objective, violation, weights, (primal, dual))

        if settings.paper_stop:
            converged = _paper_converged(primal, previous, weights)
        else:
            landmarks += [objective] * restarted
            converged = violation < 2 * _SETTLED and (_small(blocks) or (restarted and _settled(landmarks)))
        if converged or iteration >= settings.max_iterations:
            stop = Stop.CONVERGED if converged else Stop.ITERATIONS
            break
        for restarter in restarters:
            restarter.add()
        for block in blocks if tuned and not task.convex else ():
            block.sigma *= settings.growth
    return Run(weights, best, step.reduced_costs, iteration, stop)


def _iterate(blocks: list[Block], step: WeightsStep, beta: float) -> tuple[Array, list[list[Array]]]:
    """The paper's four steps: x and y, then u, then the multipliers."""
    for block in blocks:
        block.update_copy()
    weights, losses = step.solve()
    for block, daily in zip(blocks, losses, strict=True):
        block.follow(daily, beta)
    return weights, losses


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
    size = max(abs(task.judge(weights, losses)[0]), task.least_size, np.abs(task.cost).max())
    for block, daily in zip(blocks, losses, strict=True):
        block.follow(daily, beta=0.0)
        block.sigma = settings.sigma or settings.stiffness * block.natural_sigma(size)
    return step, weights


def _paper_converged(primal: float, previous: Array, weights: Array) -> bool:
    moved = np.linalg.norm(weights - previous) / max(1.0, float(np.linalg.norm(previous)))
    return bool(primal**2 <= 1e-8 or moved <= 1e-4)


def _small(blocks: list[Block]) -> bool:
    return all(max(block.residual, block.change) <= _RESIDUAL * block.size for block in blocks)


def _settled(objectives: list[float]) -> bool:
    """Whether the objective was the same after the last three restarts."""
    return len(objectives) > 2 and bool(np.ptp(objectives[-3:]) <= 2 * _SETTLED * abs(objectives[-1]))
