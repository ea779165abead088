"""Every proximal step and projection, against the paper's programs. Losses here are of the order of one."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from baselcore.risk import FRTB, Basel2, Basel3, Basel25, CVaR, Scenarios, VaR, Variance
from tests.risk import naive
from tests.risk.programs import Program

RETURNS = naive.random_returns(days=400, stocks=1)
TAILS = [VaR(), CVaR(), Basel2(), Basel25(k=2, horizon=10), Basel3(), FRTB()]
LOSSES = {
    "plain": lambda rng, shape: 1 + rng.standard_t(4, shape),
    "tied": lambda rng, shape: rng.integers(-1, 3, shape).astype(float),
    "negative": lambda rng, shape: rng.normal(-5, 1, shape),
    "constant": lambda rng, shape: np.ones(shape),
}
LEVELS = {"whole": 0.8, "fractional": 0.87, "under a day": 0.99, "low": 0.05}


def formula_of(measure, days=20, windows=3):
    """The measure over `windows` windows of `days` days."""
    stress = RETURNS.index[[-(days + windows - 1), -1]]
    scenarios = Scenarios.from_returns(RETURNS, stress=tuple(stress), window=days, windows=windows)
    formula = measure.on(scenarios.with_sample(RETURNS.head(days)))
    if isinstance(measure, FRTB):
        return replace(formula, terms=(replace(formula.terms[0], windows=scenarios.normal),))
    return formula


def draw(formula, kind="plain", seed=0):
    rng = np.random.default_rng(seed)
    return [LOSSES[kind](rng, (run.count, run.length)) for run in formula.windows]


def distance(first, second):
    return sum(((a - b) ** 2).sum() for a, b in zip(first, second, strict=True)) / 2


def assert_same(ours, theirs, stacks):
    """Sorted, as VaR may excuse either of two tied days. The distance shows that no day changed place."""
    size = np.sqrt(distance(theirs, stacks))
    for a, b in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(np.sort(a), np.sort(b), atol=2e-4 * max(size, 0.1), rtol=0)
    assert distance(ours, stacks) == pytest.approx(size**2, rel=1e-4, abs=1e-8)


def check_prox(measure, formula, stacks, step):
    before = [stack.copy() for stack in stacks]
    ours = formula.prox(stacks, step)
    assert distance(stacks, before) == 0
    assert_same(ours, Program(measure, stacks).prox(step), stacks)
    return ours


def check_projection(measure, formula, stacks, limit):
    ours = formula.project(stacks, limit)
    assert formula.value_of(ours) == pytest.approx(limit, rel=1e-9, abs=1e-10)
    assert_same(ours, Program(measure, stacks).project(limit), stacks)
    return ours


def name(value):
    return getattr(value, "name", None)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("kind", LOSSES)
@pytest.mark.parametrize("measure", TAILS, ids=name)
def test_tail_steps_solve_the_papers_program(measure, kind, level):
    measure = replace(measure, alpha=LEVELS[level])
    formula = formula_of(measure)
    stacks = draw(formula, kind)
    check_prox(measure, formula, stacks, 1.7)
    check_projection(measure, formula, stacks, formula.value_of(stacks) - 1.3)


@pytest.mark.parametrize("kind", ["plain", "tied", "negative"])
def test_variance_steps_solve_the_papers_program(kind):
    formula = formula_of(Variance())
    stacks = draw(formula, kind)
    for step in (1e-3, 7, 1e4):
        check_prox(Variance(), formula, stacks, step)
    check_projection(Variance(), formula, stacks, formula.value_of(stacks) / 3)
    np.testing.assert_allclose(formula.project(stacks, 0.0)[0], stacks[0].mean())


@pytest.mark.parametrize("windows", [1, 4])
@pytest.mark.parametrize("measure", TAILS, ids=name)
def test_small_and_huge_steps_in_long_windows(measure, windows):
    # A huge step moves every day, far deeper than the search first looks.
    formula = formula_of(measure, days=120, windows=windows)
    stacks = draw(formula)
    for step in (1e-2, 60, 1e4):
        check_prox(measure, formula, stacks, step)
    check_projection(measure, formula, stacks, -40)


@pytest.mark.parametrize("measure", TAILS, ids=name)
def test_a_tiny_step_follows_the_gradient(measure):
    formula = formula_of(replace(measure, alpha=0.87))
    stacks = draw(formula)
    moved, direction = formula.prox(stacks, 1e-8), draw(formula, seed=1)
    nudged = [stack + 1e-7 * way for stack, way in zip(stacks, direction, strict=True)]
    slope = sum(((v - x) * way).sum() for v, x, way in zip(stacks, moved, direction, strict=True)) / 1e-8
    assert slope == pytest.approx((formula.value_of(nudged) - formula.value_of(stacks)) / 1e-7, rel=1e-4)


@pytest.mark.parametrize("measure", [Variance(), *TAILS], ids=name)
def test_a_point_within_the_limit_stays_where_it_is(measure):
    formula = formula_of(measure)
    stacks = draw(formula)
    for room in (0, 1):
        assert distance(formula.project(stacks, formula.value_of(stacks) + room), stacks) < 1e-24


# For each side of a max: a multiplier, and how far the newest window is raised above the others.
SIDES = {"mean": (3, 0), "newest": (0.5, 6), "both": (1, 0.3)}


def arranged(side, seed):
    rng = np.random.default_rng(seed)
    losses = rng.normal(4, 1, 20)
    stack = np.array([rng.permutation(losses) for _ in range(3)])
    stack[0] += SIDES[side][1]
    return stack


def active(stack, tail, multiplier):
    newest, mean = naive.sides(stack, tail, 0.87, multiplier)
    return "both" if abs(newest - mean) < 1e-9 else "newest" if newest > mean else "mean"


@pytest.mark.parametrize(
    ("rule", "sides"),
    [(rule, (side,)) for rule in (Basel2, Basel3) for side in SIDES]
    + [(Basel25, pair) for pair in product(SIDES, SIDES)],
    ids=lambda value: name(value) or "+".join(value),
)
def test_either_side_of_each_max_can_be_active(rule, sides):
    multipliers = [SIDES[side][0] for side in sides]
    measure, tail = rule(0.87, *multipliers), naive.cvar if rule is Basel3 else naive.var
    formula, stacks = formula_of(measure), [arranged(side, seed) for seed, side in enumerate(sides)]
    stepped = check_prox(measure, formula, stacks, 3.0)
    projected = check_projection(measure, formula, stacks, formula.value_of(stepped) - 0.1)
    for result in (stepped, projected):
        assert tuple(active(x, tail, k) for x, k in zip(result, multipliers, strict=True)) == sides


@pytest.mark.parametrize(("measure", "tail"), [(Basel2(0.87, 3), naive.var), (Basel3(0.87, 3), naive.cvar)])
def test_the_newest_window_decides_when_losses_are_negative(measure, tail):
    formula = formula_of(measure)
    stacks = draw(formula, "negative")
    result = check_projection(measure, formula, stacks, formula.value_of(stacks) - 1)[0]
    assert active(result, tail, 3) == "newest"
    np.testing.assert_allclose(result[1:], stacks[0][1:], atol=1e-12)


@pytest.mark.parametrize(("step", "levelled"), [(0.5, 1), (8, 2), (200, 3)])
def test_frtb_lowers_its_worst_windows_to_one_value(step, levelled):
    formula, stacks = formula_of(FRTB(0.87)), [arranged("mean", 0) + np.array([[0], [4], [3]])]
    stepped = check_prox(FRTB(0.87), formula, stacks, step)
    for result in (stepped, check_projection(FRTB(0.87), formula, stacks, formula.value_of(stepped))):
        values = np.array([naive.cvar(losses, 0.87) for losses in result[0]])
        assert np.isclose(values, values.max(), atol=1e-9).sum() == levelled


def test_frtb_steps_on_its_own_overlapping_windows():
    scenarios = Scenarios.from_returns(
        RETURNS, as_of="2007-12-21", stress="2007-06-01:2007-09-01", window=20, windows=3
    )
    formula = FRTB().on(scenarios)
    stacks = [run.stack(run.losses(np.array([20.0]))) for run in formula.windows]
    assert stacks[0].shape == (6, 250)
    check_prox(FRTB(), formula, stacks, 5.0)
    check_projection(FRTB(), formula, stacks, 0.7 * formula.value_of(stacks))


@pytest.mark.parametrize("kind", ["plain", "tied", "negative"])
@pytest.mark.parametrize(
    ("measure", "days", "windows"),
    [(VaR(0.6), 5, 1), (Basel2(0.6, 1.2), 3, 2), (Basel25(0.5, 3, 0.8), 2, 2)],
    ids=name,
)
def test_no_other_choice_of_excused_days_is_better(measure, days, windows, kind):
    formula = formula_of(measure, days, windows)
    stacks = draw(formula, kind)
    in_a_window = list(combinations(range(days), days - naive.rank(measure.alpha, days)))
    choices = product(*(product(in_a_window, repeat=len(stack)) for stack in stacks))
    programs, limit = [Program(measure, stacks, choice) for choice in choices], formula.value_of(stacks) - 1

    def cost(x):
        return 2 * formula.value_of(x) + distance(x, stacks)

    assert cost(formula.prox(stacks, 2)) == pytest.approx(min(cost(p.prox(2)) for p in programs), abs=1e-6)
    nearest = min(distance(program.project(limit), stacks) for program in programs)
    assert distance(formula.project(stacks, limit), stacks) == pytest.approx(nearest, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_random_steps_at_the_scale_of_daily_losses(seed):
    rng = np.random.default_rng(seed)
    alpha, multipliers = round(rng.uniform(0.5, 0.99), 2), rng.uniform(0.7, 1.6, 2)
    measure = [Basel25(alpha, *multipliers), Basel3(alpha, multipliers[0]), FRTB(alpha)][seed % 3]
    formula = formula_of(measure, int(rng.integers(2, 50)), int(rng.integers(1, 7)))
    stacks = draw(formula, rng.choice(list(LOSSES)), seed)
    step, limit = 10 ** rng.uniform(-2, 2), formula.value_of(stacks) - 10 ** rng.uniform(-2, 1)
    small, program = [stack / 1e4 for stack in stacks], Program(measure, stacks)
    assert_same([1e4 * x for x in formula.prox(small, step / 1e4)], program.prox(step), stacks)
    assert_same([1e4 * x for x in formula.project(small, limit / 1e4)], program.project(limit), stacks)
