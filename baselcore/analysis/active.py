"""A portfolio against its benchmark: active weights, beta and tracking error."""

import pandas as pd

from baselcore.analysis.arguments import require_scenarios
from baselcore.analysis.portfolio import NEGLIGIBLE, Weights, by_asset
from baselcore.risk import Array, Scenarios, TrackingError


def active_weights(scenarios: Scenarios, weights: Weights) -> pd.DataFrame:
    """Compare a portfolio with the benchmark, asset by asset.

    Parameters
    ----------
    scenarios : Scenarios
        The assets and the benchmark, such as `problem.scenarios`.
    weights : mapping or pandas.Series
        Weights by ticker, as fractions of the portfolio's value. An asset that is not named has none.

    Returns
    -------
    pandas.DataFrame
        A row for each asset in either, largest difference first: `weight`, `benchmark_weight`,
        `active_weight`, the asset's `beta`, and its part of the annual `tracking_error`. An index given by
        its prices has no weights, so the second and third columns are then absent.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Study(benchmark={"KO": 0.5, "XOM": 0.5}).scenarios()
    >>> bc.active_weights(scenarios, {"KO": 0.75, "XOM": 0.25})["active_weight"].to_dict()
    {'KO': 0.25, 'XOM': -0.25}
    """
    require_scenarios(scenarios, "active_weights")
    benchmark, table = (
        scenarios.require_benchmark("An active weight"),
        by_asset(scenarios, weights).to_frame(),
    )
    if benchmark.weights is not None:
        table["benchmark_weight"] = benchmark.weights
        table["active_weight"] = table["weight"] - benchmark.weights
    is_listed, order = (table.abs() > NEGLIGIBLE).any(axis=1), table.columns[-1]
    table["beta"] = benchmark.betas
    table["tracking_error"] = TrackingError().contributions(scenarios, weights)
    return table[is_listed].sort_values(order, key=abs, ascending=False, kind="stable")


def benchmark_figures(scenarios: Scenarios, weights: Array) -> dict[str, float]:
    """Return the annual `tracking_error` and the `beta` of a portfolio, or nothing without a benchmark."""
    if scenarios.benchmark is None:
        return {}
    return {
        "tracking_error": TrackingError().value(scenarios, weights),
        "beta": float(scenarios.benchmark.betas @ weights),
    }
