"""Named portfolios that are kept with a study, and compared on its current data and settings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselcore.analysis.portfolio import Weights
from baselcore.decision.editing import own_portfolio
from baselcore.decision.figures import NOT_AVAILABLE, MetricSet
from baselcore.decision.limits import broken_limits
from baselcore.display import Summarised
from baselcore.errors import InputError
from baselcore.market.tickers import list_names
from baselcore.model import Problem
from baselcore.study import Study
from baselcore.study.review import MAX_ALTERNATIVES, TODAY_COLUMN


@dataclass(frozen=True, eq=False, repr=False)
class Alternatives(Summarised):
    """Today's portfolio and the kept ones, each a column of `figures`.

    `broken` lists the limits that each breaks. One that the data cannot measure has NaN figures, is absent
    from `broken`, and is explained in `notes`. `limit` is the limit on the row `capital`, if there is one.
    """

    figures: pd.DataFrame
    broken: dict[str, list[str]]
    notes: tuple[str, ...]
    metric_set: MetricSet
    limit: float | None

    def summary(self) -> pd.DataFrame:
        """Return the figures, with the rows of `Decision.summary` and a column for each portfolio."""
        return self.figures

    def as_text(self) -> pd.DataFrame:
        """Return the figures as labelled text, and whether each portfolio meets the limits."""
        table = self.metric_set.as_text(self.figures)
        verdicts = {name: "no" if broken else "yes" for name, broken in self.broken.items()}
        table.loc["Meets every limit"] = [verdicts.get(name, NOT_AVAILABLE) for name in table]
        return table

    def _headline(self) -> str:
        return ", ".join(self.figures.columns) or "none"

    def _notes(self) -> tuple[str, ...]:
        return self.notes


def compare_alternatives(
    study: Study, problem: Problem, metric_set: MetricSet, limit: float | None
) -> Alternatives:
    """Measure today's holdings and each of the study's alternatives in `problem`."""
    portfolios = {**({TODAY_COLUMN: problem.holdings} if problem.holdings else {}), **study.alternatives}
    columns, broken, notes = {}, {}, []
    for name, weights in portfolios.items():
        try:
            own, aligned = own_portfolio(problem, weights)
        except InputError as error:
            columns[name] = pd.Series(np.nan, list(metric_set.metrics))
            notes.append(f"{name} cannot be measured on this data. {error}")
        else:
            columns[name] = metric_set.measure(own, aligned.to_numpy())
            broken[name] = broken_limits(own, aligned)
    figures = pd.DataFrame(columns, pd.Index(metric_set.metrics, name="figure"), dtype=float)
    figures = figures if problem.holdings else figures.drop("turnover")
    return Alternatives(figures, broken, tuple(notes), metric_set, limit)


def keep_alternative(study: Study, name: str, weights: Weights) -> Study:
    """Return the study with a portfolio kept under `name`, in place of any earlier one of that name."""
    held = {str(ticker): float(weight) for ticker, weight in weights.items() if weight}
    kept = {**study.alternatives, name.strip(): held}
    if len(kept) + bool(study.holdings) > MAX_ALTERNATIVES and len(kept) > len(study.alternatives):
        today = ", today's among them" if study.holdings else ""
        raise InputError(
            f"At most {MAX_ALTERNATIVES} portfolios are compared{today}. Remove or replace one of "
            f"{list_names(study.alternatives)}.",
            "drop",
        )
    return study.replace(alternatives=kept)


def drop_alternative(study: Study, name: str) -> Study:
    """Return the study without the alternative called `name`."""
    if name not in study.alternatives:
        kept = list_names(study.alternatives) or "none"
        raise InputError(f"There is no alternative {name!r:.60}. The study keeps {kept}.", "drop")
    return study.replace(
        alternatives={each: kept for each, kept in study.alternatives.items() if each != name}
    )
