"""The ADM's settings: the paper's, and the tuned ones."""

from dataclasses import dataclass, replace
from typing import Self

from baselcore.solvers.options import SolverOptions


@dataclass(frozen=True)
class AdmSettings:
    """How the ADM runs.

    With no `sigma`, each block's penalty starts at `sigma_factor` times a value that suits its scale. It is
    then adapted at each restart if the problem is convex, or else multiplied by `growth` each iteration.
    `max_windows` thins out a rule's windows, for a run that need only come near.
    """

    sigma: float | None = None
    beta: float = 1.6
    max_iterations: int = 5001  # ends on a restart
    paper_stop: bool = False
    sigma_factor: float = 2.0
    growth: float = 1.01
    max_windows: int = 10**9

    def overridden(self, options: SolverOptions) -> Self:
        chosen = options.model_dump(include={"sigma", "beta", "max_iterations"}, exclude_none=True)
        return replace(self, **chosen)


PAPER = AdmSettings(sigma=1e-3, beta=0.1, max_iterations=2000, paper_stop=True)
TUNED = AdmSettings()
