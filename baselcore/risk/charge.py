"""The formula of VaR, CVaR and the Basel rules, with its proximal step and its projection.

The steps are those of section 4 of Wen, Peng, Liu, Bai and Sun (2013), found here without a QP solver.
"""

from dataclasses import dataclass, replace
from typing import Self, final

import numpy as np

from baselcore.risk.formula import Formula, LossFormula
from baselcore.risk.roots import decreasing_root
from baselcore.risk.tail import SortedStack
from baselcore.risk.terms import Term, WorstWindow
from baselcore.risk.windows import Array, Windows


@final
@dataclass(frozen=True, eq=False)
class Charge(LossFormula):
    """A sum of terms over per-window VaR or CVaR. Plain VaR and CVaR are one term with one window."""

    terms: tuple[Term, ...]

    @property
    def windows(self) -> tuple[Windows, ...]:
        return tuple(term.windows for term in self.terms)

    def value_by_day(self, losses: list[Array]) -> float:
        pairs = zip(self.terms, losses, strict=True)
        return float(sum(term.side_values(term.window_values_of(daily)).max() for term, daily in pairs))

    def value_of(self, stacks: list[Array]) -> float:
        pairs = zip(self.terms, stacks, strict=True)
        return float(sum(term.side_values(term.tail.values(stack)).max() for term, stack in pairs))

    def subgradient(self, weights: Array) -> Array:
        return -np.sum([term.day_weights(weights) @ term.windows.returns for term in self.terms], axis=0)

    def contributions(self, weights: Array) -> Array:
        return weights * self.subgradient(weights)  # these add up to the value without scaling

    def scaled(self, factor: float) -> Self:
        return replace(self, terms=tuple(replace(term, scale=term.scale * factor) for term in self.terms))

    def in_worst_period(self, weights: Array) -> Self:
        return replace(self, terms=tuple(term.in_worst_period(weights) for term in self.terms))

    def thinned(self, most: int) -> Self:
        return replace(self, terms=tuple(replace(t, windows=t.windows.thinned(most)) for t in self.terms))

    def prox(self, stacks: list[Array], step: float) -> list[Array]:
        return [stack.prox(term.share_step(stack, step)[0]) for term, stack in self._sorted(stacks)]

    def project(self, stacks: list[Array], limit: float) -> list[Array]:
        """Return the proximal point whose step size brings the value down to `limit`."""
        pairs = self._sorted(stacks)
        value = sum(term.side_values(stack.values).max() for term, stack in pairs)
        if value <= limit:
            return stacks
        if len(pairs) == 1 and isinstance(worst := pairs[0][0], WorstWindow):
            return [pairs[0][1].prox(worst.steps_under(pairs[0][1], limit))]
        shared: list[tuple[Array, float, float]] = []

        def excess(step: Array) -> tuple[Array, Array]:
            shared[:] = [term.share_step(stack, step[0]) for term, stack in pairs]
            return np.array([sum(s[1] for s in shared) - limit]), np.array([sum(s[2] for s in shared)])

        decreasing_root(excess, 1, abs(value) + abs(limit))
        return [stack.prox(steps[0]) for (_, stack), steps in zip(pairs, shared, strict=True)]

    def _sorted(self, stacks: list[Array]) -> list[tuple[Term, SortedStack]]:
        return [(term, SortedStack(term.tail, stack)) for term, stack in zip(self.terms, stacks, strict=True)]


def terms_of(formula: Formula) -> tuple[Term, ...]:
    """Return a formula's VaR and CVaR terms. Only a `Charge` has any."""
    return formula.terms if isinstance(formula, Charge) else ()
