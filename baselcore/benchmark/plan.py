"""What a benchmark runs: its settings, its stocks and its cases."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from baselcore.analysis.limit_range import exact_range, limit_of
from baselcore.analysis.solver_labels import NO_FINISH
from baselcore.errors import InputError
from baselcore.market import Market, Sample
from baselcore.market.bounds import MAX_STOCKS
from baselcore.settings import Settings
from baselcore.study import Study

PAPER_CAP = 0.2
OTHER_ROUTES = "cvxpy-routes"
MODELS = tuple(map(":".join, product(("variance", "var", "cvar"), ("basel2.5", "basel3"))))
SOLVERS = ("adm", NO_FINISH, "adm-paper", "cvxpy", OTHER_ROUTES)
TARGETS = (
    "proofs",
    "warm",
    "mandate",
    "tradable",
    "standardised",
    "frontier",
    "scale",
    "convex",
    "backtest",
    "read",
    "redraw",
)

QUICK: dict[str, Any] = {
    "sizes": (100,),
    "solvers": ("adm", "adm-paper", "cvxpy"),
    "targets": ("mandate",),
    "time_limit": 1.5,
}
"""What quick mode changes, to take about a minute."""


class BenchSettings(Settings):
    """The settings of a benchmark, which runs every combination of size, model, cap and solver."""

    sizes: tuple[int, ...] = Field(
        default=(100, 150, 200, 250, 300, 350),
        title="Numbers of stocks",
        description="The other measurements are made at the greatest.",
    )
    models: tuple[str, ...] = Field(
        default=MODELS,
        title="Models",
        description="Each is RISK:RULE; none leaves out the paper's experiment.",
    )
    caps: tuple[str, ...] = Field(
        default=("paper", "binding"),
        title="Capital limits",
        description=f"paper is {PAPER_CAP:.0%}; binding is halfway from the least capital to that used with "
        "no cap.",
    )
    solvers: tuple[str, ...] = Field(
        default=SOLVERS,
        title="Solvers",
        description=f"{OTHER_ROUTES} tries cvxpy's other solvers and forms on the convex models.",
    )
    targets: tuple[str, ...] = Field(
        default=TARGETS, title="Other measurements", description="none leaves them all out."
    )
    time_limit: float = Field(default=60.0, gt=0, title="Time limit", description="Seconds for each solve.")

    @field_validator("sizes")
    @classmethod
    def _possible(cls, sizes: tuple[int, ...]) -> tuple[int, ...]:
        if not sizes or not all(2 <= size <= MAX_STOCKS for size in sizes):
            raise InputError(f"Cannot time {list(sizes)!r:.60} stocks. Give sizes from 2 to {MAX_STOCKS:,}.")
        return tuple(sorted(set(sizes)))

    @field_validator("models", "caps", "solvers", "targets")
    @classmethod
    def _known(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        known = cls.model_fields[str(info.field_name)].default
        chosen = {name.lower() for name in names} - {"none"}
        if unknown := sorted(chosen - set(known)):
            raise InputError(f"There is no {unknown[0]!r:.40} to time. Choose from {', '.join(known)}.")
        return tuple(name for name in known if name in chosen)

    @property
    def cases(self) -> list["Case"]:
        return [Case(*each) for each in product(self.sizes, self.models, self.caps)] if self.solvers else []


class Case(NamedTuple):
    stocks: int
    model: str
    cap: str


@dataclass(frozen=True, eq=False)
class Bench:
    """The data of a benchmark. `study` gives the windows and the seed; `order` is the stocks, shuffled."""

    study: Study
    market: Market
    order: tuple[str, ...]

    @classmethod
    def of(cls, study: Study, market: Market, stocks: int) -> "Bench":
        """Draw `stocks` at random, as the paper does, from those with the history needed."""
        complete = study.scenarios(market).tickers
        if len(complete) < stocks:
            raise InputError(
                f"The data has {len(complete)} stocks with enough history, and {stocks} are asked for. Give "
                f"sizes up to {len(complete)}.",
                "sizes",
            )
        order = tuple(np.random.default_rng(study.seed).permutation(complete)[:stocks].tolist())
        # The market is loaded, so a task need not carry the user's files to a worker.
        return cls(study.replace(source=Sample(), tickers=(), exclude=()), market.select(order), order)

    def first(self, stocks: int) -> Market:
        return self.market.select(self.order[:stocks])

    def model(self, model: str) -> Study:
        risk, rule = model.split(":")
        return self.study.replace(risk=risk, rule=rule, c0=PAPER_CAP)

    def capital_limit(self, case: Case) -> float:
        study = self.model(case.model)
        return float((study if case.cap == "paper" else binding(study, self.first(case.stocks))).c0)


def binding(study: Study, market: Market) -> Study:
    """Return the study with a capital limit that is feasible and that binds."""
    problem = study.problem(market)
    return study.replace(c0=sum(exact_range(problem, limit_of(study, problem, "c0"))) / 2)
