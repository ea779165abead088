"""The table of iterations that `solve(..., verbose=True)` prints."""

from baselcore.model import Iteration, Problem, Solution
from baselcore.model.upper_bounds import upper_bounds
from baselcore.solvers.control import Progress

_INTERVAL = 0.25  # seconds between lines, once a phase has printed its first few
_FIRST_LINES = 10


class ProgressTable:
    """Prints a header, and then a line for some of the iterations. It passes each one on to `progress`."""

    def __init__(self, problem: Problem, solver: str, progress: Progress | None) -> None:
        self._progress, self._step, self._phase, self._lines, self._printed_at = progress, 0, "", 0, 0.0
        goal = f"{'minimise' if problem.sense > 0 else 'maximise'} {problem.minimize.label}"
        is_convex = problem.convex and not problem.discrete and not upper_bounds(problem)
        print(f"problem: {goal}, {'convex' if is_convex else 'not convex'}")
        print(f"         {len(problem.scenarios.tickers)} assets, {len(problem.limits)} limits")
        print(f"solver:  {solver}\n")
        print("  iter  phase          objective  violation  prim res  dual res      time")

    def __call__(self, step: Iteration) -> None:
        self._step += 1
        if step.phase != self._phase:
            self._phase, self._lines = step.phase, 0
        if self._lines < _FIRST_LINES or step.seconds >= self._printed_at + _INTERVAL:
            self._lines, self._printed_at = self._lines + 1, step.seconds
            residuals = (step.primal_residual, step.dual_residual)
            shown = "".join(f"{'-' if each is None else format(each, '.2e'):>10}" for each in residuals)
            figures = f"{step.objective:>14.6e}{step.violation:>11.2e}{shown}{step.seconds:>9.3f}s"
            print(f"{self._step:>6}  {step.phase:<10}{figures}", flush=True)
        if self._progress is not None:
            self._progress(step)

    def close(self, solution: Solution) -> None:
        """Print how the solve ended."""
        print(f"\n{'status:':<11}{solution.status}")
        for name in ("objective", "bound", "gap"):
            if (value := getattr(solution, name)) is not None:
                print(f"{name + ':':<11}{value:.6e}")
        print(f"{'run time:':<11}{solution.seconds:.3f}s")
