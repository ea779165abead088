"""The state of a running solve: its clock, time limit and history, and the caller's callbacks."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from baselcore.model import Iteration, Limit, Stop
from baselcore.risk import Array

Progress = Callable[[Iteration], None]
Cancel = Callable[[], bool]

_MAX_TRACED_ASSETS = 10  # the history keeps weights only for problems small enough to draw


@dataclass
class SolverResult:
    """What a solver has found. `solve` turns it into a `Solution`, and decides what that may claim.

    `bound` is a proved lower bound, and `shadow_prices` are derivatives, both of the quantity minimised.
    `weights` may break limits. They are then reported if they are the ADM's `raw` iterate, and otherwise are
    the nearest miss. `local` says that they came from a local search. `entering` names the stocks that a warm
    start should add to its working set first. Where no portfolio was found to meet a cap, `least_usage` has
    a proved lower bound on that cap's measure, under the other limits.
    """

    weights: Array | None = None
    bound: float | None = None
    proved_infeasible: bool = False
    shadow_prices: dict[Limit, float] = field(default_factory=dict)
    stop: Stop = Stop.CONVERGED
    iterations: int = 0
    raw: bool = False
    local: bool = False
    adm_weights: Array | None = None
    entering: tuple[str, ...] = ()
    relaxation_fits: bool = False  # the limits can be met with fractions of a share
    least_usage: dict[Limit, float] = field(default_factory=dict)

    def proves(self, objective: float, least_size: float) -> bool:
        """Whether the bound shows that `objective`, as minimised, is the best to a relative 1e-6."""
        return self.bound is not None and objective - self.bound <= 1e-6 * max(abs(objective), least_size)


class Control:
    """Every phase asks `stopped` between steps, and reports each step to `record`."""

    def __init__(
        self, time_limit: float | None = None, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if time_limit is None else time_limit
        self._progress, self._cancel = progress, cancel
        self._stop: Stop | None = None
        self._aside = False
        self.current = "setup"
        self.phases: dict[str, float] = {}
        self.history: list[Iteration] = []

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return max(0.0, self._limit - self.elapsed)

    @property
    def share_of_time(self) -> float:
        """The share of the time limit that has passed; zero without a limit."""
        return self.elapsed / self._limit

    @property
    def stopped(self) -> Stop | None:
        """Why the run must end now, or None. Once it has a reason, it keeps it."""
        if self._stop is None and self._cancel is not None and self._cancel():
            self._stop = Stop.CANCELLED
        if self._stop is None and self.remaining == 0:
            self._stop = Stop.TIME
        return self._stop

    @property
    def interrupted(self) -> Stop | None:
        """Why some phase was told to end early, if one was."""
        return self._stop

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Count the time inside towards `name`. Inside another phase, the outer one keeps it."""
        if self.current != "setup":
            yield
            return
        self.current, start = name, self.elapsed
        try:
            yield
        finally:
            self.phases[name] = self.phases.get(name, 0.0) + self.elapsed - start
            self.current = "setup"

    @contextmanager
    def aside(self, name: str) -> Iterator[None]:
        """Time a phase that has another objective. Its steps call `progress`, but are not in the history."""
        before, self._aside = self._aside, True
        try:
            with self.phase(name):
                yield
        finally:
            self._aside = before

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, for work that a process does only once, such as loading a library."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self._start += time.perf_counter() - start

    def record(
        self,
        objective: float,
        violation: float,
        weights: Array | None = None,
        residuals: tuple[float | None, float | None] = (None, None),
    ) -> None:
        """Note a step. `objective` is as reported, so a return is not negated."""
        traced = weights.copy() if weights is not None and len(weights) <= _MAX_TRACED_ASSETS else None
        self._publish(
            Iteration(self.current, self.elapsed, objective, max(violation, 0.0), *residuals, traced)
        )

    def record_proof(self, objective: float, weights: Array, bound: float | None, phase: str | None) -> None:
        """Note a step of branch and bound. `progress` also gets the best weights, however many there are."""
        step = Iteration(phase or self.current, self.elapsed, objective, 0.0)
        self._publish(step if self._aside else replace(step, weights=weights, bound=bound))

    def _publish(self, step: Iteration) -> None:
        if not self._aside:
            too_many = step.weights is not None and len(step.weights) > _MAX_TRACED_ASSETS
            self.history.append(replace(step, weights=None) if too_many else step)
        elif self.history:
            step = replace(self.history[-1], phase=step.phase, seconds=step.seconds)
        if self._progress is not None:
            self._progress(step)
