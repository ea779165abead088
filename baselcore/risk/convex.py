"""The public way to add a convex measure: give its value and a subgradient."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from baselcore.errors import InputError
from baselcore.risk.formula import Formula
from baselcore.risk.measures import Measure
from baselcore.risk.scenarios import Scenarios
from baselcore.risk.windows import Array


@dataclass(frozen=True, eq=False)
class ConvexMeasure(Measure):
    """The base class for a convex measure of your own, which can be an objective or a cap.

    Define `evaluate` and `subgradient`. Each takes the `Scenarios`, and an array of weights in the order of
    `scenarios.tickers`. `scenarios.sample.returns` is the risk sample, as an array of days × assets. The
    default solver then uses cutting planes. Its proof holds if the measure is convex and the subgradient is
    right, and it raises an `InputError` if it finds that they are not.

    Two methods are optional. `hessian` makes a smooth measure much quicker to solve, and `cvxpy_expression`
    lets the solver `cvxpy` take the measure. To give it parameters, make the class a frozen dataclass.

    Examples
    --------
    >>> import baselcore as bc
    >>> class WorstDay(bc.ConvexMeasure):
    ...     def evaluate(self, scenarios, weights):
    ...         return -(scenarios.sample.returns @ weights).min()
    ...
    ...     def subgradient(self, scenarios, weights):
    ...         returns = scenarios.sample.returns
    ...         return -returns[(returns @ weights).argmin()]
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns()[["JNJ", "KO", "XOM"]])
    >>> print(bc.solve(bc.Problem(scenarios, WorstDay())).status)
    optimal
    """

    def __post_init__(self) -> None:
        """Accept any parameters: only the subclass knows which are valid."""

    @abstractmethod
    def evaluate(self, scenarios: Scenarios, weights: Array) -> float:
        """Return the measure of a portfolio."""

    @abstractmethod
    def subgradient(self, scenarios: Scenarios, weights: Array) -> Array:
        """Return the gradient in the weights or, at a kink, any subgradient."""

    def hessian(self, scenarios: Scenarios, weights: Array) -> Array | None:
        """Return the matrix of second derivatives in the weights, if the measure is smooth."""
        return None

    def on(self, scenarios: Scenarios) -> Formula:
        if not self.convex:
            raise InputError(f"{self.label} is marked as not convex, so cutting planes cannot solve it.")
        return _CheckedFormula(self, scenarios)


@dataclass(frozen=True, eq=False)
class _CheckedFormula(Formula):
    """Calls a `ConvexMeasure`'s methods, and refuses a result that has the wrong shape or is not finite."""

    measure: ConvexMeasure
    scenarios: Scenarios

    @property
    def label(self) -> str:
        return self.measure.label

    def value(self, weights: Array) -> float:
        return float(self._checked("evaluate", self.measure.evaluate(self.scenarios, weights.copy()), ()))

    def subgradient(self, weights: Array) -> Array:
        slope = self.measure.subgradient(self.scenarios, weights.copy())
        return self._checked("subgradient", slope, weights.shape)

    def hessian(self, weights: Array, assets: Array) -> Array | None:
        if (hessian := self.measure.hessian(self.scenarios, weights.copy())) is None:
            return None
        return self._checked("hessian", hessian, weights.shape * 2)[np.ix_(assets, assets)]

    def _checked(self, method: str, result: object, shape: tuple[int, ...]) -> Array:
        array = np.asarray(result, dtype=float)
        if array.shape != shape or not np.isfinite(array).all():
            wanted = f"an array of finite numbers with shape {shape}" if shape else "one finite number"
            raise InputError(f"{self.label}: {method} returned {result!r:.60}. It must return {wanted}.")
        return array
