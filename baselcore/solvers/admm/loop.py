"""The ADMM loop (Wen, Peng, Liu, Bai and Sun, 2013, section 4). With R̃ and Ỹ the stacked returns, it solves

    minimise    cost'u + risk(y)
    subject to  cap(x) <= limit,    x + R̃u = 0,    y + Ỹu = 0,    u in the region

with one block x for each cap and one block y for each risk. An iteration minimises the augmented Lagrangian
in x and y, then in u, and then updates the multipliers. The formulas supply their own proximal steps.
"""

import math
from dataclasses import dataclass

import numpy as np

from baselcore.model import Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.risk.formula import LossFormula
from baselcore.solvers.admm.block import Block
from baselcore.solvers.admm.restart import PERIOD, Restarter
from baselcore.solvers.admm.settings import AdmSettings
from baselcore.solvers.admm.weights_step import WeightsStep
from baselcore.solvers.control import Control
from baselcore.solvers.standard_form import StandardForm

# The tuned ADM stops at these relative residuals, or when the objective varies by this share over three
# restarts. They give about four correct digits. Each further digit takes several times the iterations.
_RESIDUAL = 1e-5
_SETTLED = 5e-5


@dataclass(frozen=True, eq=False)
class AdmResult:
    """`last` is the last iterate, and `best` the best one that met the caps, if any did."""

    last: Array
    best: Array | None
    reduced_costs: Array
    iterations: int
    stop: Stop


def run_adm(
    form: StandardForm, settings: AdmSettings, control: Control, start: Array | None = None
) -> AdmResult:
    """Run the ADM on a form that `suits_adm`."""
    limits = [None] * len(form.risks) + [cap.limit.bound for cap in form.caps]
    # The proximal steps handle one stress period. Take the worst for the start, or else for equal weights.
    is_stock = form.region.problem.scenarios.is_stock
    guess = is_stock / is_stock.sum() if start is None else start
    form = form.in_worst_period(guess)
    formulas = [each.thinned(settings.max_windows) for each in form.formulas if isinstance(each, LossFormula)]
    blocks = [Block(formula, limit) for formula, limit in zip(formulas, limits, strict=True)]
    step, weights = initialise(form, blocks, settings, start)
    tuned = settings.sigma is None
    restarters = [Restarter(block) for block in blocks if tuned and form.convex]
    best, least, at_restarts, iteration = None, math.inf, [], 0
    while not (stop := control.stopped):
        iteration += 1
        if restarted := bool(restarters) and iteration % PERIOD == 1 and iteration > 1:
            for restarter in restarters:
                restarter.restart()
        previous, (weights, losses) = weights, _iterate(blocks, step, settings.beta)

        objective, excess = form.evaluate(weights, losses)
        violation = excess.max(initial=0.0)
        if violation <= TOLERANCE and objective < least:
            best, least = weights, objective
        primal = math.hypot(*(block.residual for block in blocks))
        dual = math.hypot(*(block.sigma * block.change for block in blocks))
        control.record(form.region.problem.sense * objective, violation, weights, (primal, dual))

        if settings.paper_stop:
            converged = _paper_converged(primal, previous, weights)
        else:
            at_restarts += [objective] * restarted
            converged = violation < 2 * _SETTLED and (
                _residuals_small(blocks) or (restarted and _settled(at_restarts))
            )
        if converged or iteration >= settings.max_iterations:
            stop = Stop.CONVERGED if converged else Stop.ITERATIONS
            break
        for restarter in restarters:
            restarter.add()
        for block in blocks if tuned and not form.convex else ():
            block.sigma *= settings.growth
    return AdmResult(weights, best, step.reduced_costs, iteration, stop)


def _iterate(blocks: list[Block], step: WeightsStep, beta: float) -> tuple[Array, list[list[Array]]]:
    """The paper's four steps: x and y, then u, then the multipliers."""
    for block in blocks:
        block.update_copy()
    weights, losses = step.solve()
    for block, daily in zip(blocks, losses, strict=True):
        block.update_multiplier(daily, beta)
    return weights, losses


def initialise(
    form: StandardForm, blocks: list[Block], settings: AdmSettings, start: Array | None
) -> tuple[WeightsStep, Array]:
    """Start from the allowed portfolio whose losses are nearest to those of `start`, or else to zero."""
    for block in blocks:
        block.sigma = 1e6 / (block.losses[0].size * form.region.problem.typical_return**2)
        if start is not None:
            block.copy = [run.stack(run.losses(start)) for run in block.formula.windows]
    step = WeightsStep(form, blocks, form.region.vertex if start is None else form.region.amounts_of(start))
    weights, losses = step.solve()
    size = max(abs(form.evaluate(weights, losses)[0]), form.least_size, np.abs(form.cost).max())
    for block, daily in zip(blocks, losses, strict=True):
        block.update_multiplier(daily, beta=0.0)
        block.sigma = settings.sigma or settings.sigma_factor * block.balanced_sigma(size)
    return step, weights


def _paper_converged(primal: float, previous: Array, weights: Array) -> bool:
    moved = np.linalg.norm(weights - previous) / max(1.0, float(np.linalg.norm(previous)))
    return bool(primal**2 <= 1e-8 or moved <= 1e-4)


def _residuals_small(blocks: list[Block]) -> bool:
    return all(max(block.residual, block.change) <= _RESIDUAL * block.size for block in blocks)


def _settled(objectives: list[float]) -> bool:
    """Whether the objective was the same after the last three restarts."""
    return len(objectives) > 2 and bool(np.ptp(objectives[-3:]) <= 2 * _SETTLED * abs(objectives[-1]))
