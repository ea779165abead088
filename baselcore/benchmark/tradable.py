"""The cases that time a limit on the number of stocks, whole shares and the return on capital."""

from collections.abc import Iterator
from dataclasses import replace

from baselcore.benchmark.plan import Bench, binding
from baselcore.market import Market
from baselcore.study import Study


def tradable_cases(bench: Bench) -> Iterator[tuple[str, Study, Market, str]]:
    """Yield each case's name, study, market and aim. Data without prices gets prices that start at 20."""
    market = bench.market
    if market.prices is None:
        market = replace(market, prices=20 * (1 + market.returns).cumprod())
    for rule in ("basel3", "frtb"):
        yield f"max-roc:{rule}", bench.study.replace(model="max-roc", rule=rule), market, "under 0.3 s"
    for model in ("variance:basel3", "cvar:basel3"):
        study = binding(bench.model(model), market)
        for name, settings in (
            ("at most 10 stocks", {"max_stocks": 10}),
            ("positions of 4% or more", {"min_position": 0.04}),
            ("lots of 100 shares of 10,000,000", {"lot_size": 100, "portfolio_value": 1e7}),
        ):
            yield f"{model} with {name}", study.replace(**settings), market, "under 3 s"
