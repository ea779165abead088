"""The cases that time a benchmark, costs, views, few names, whole shares and the return on capital."""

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
    for name, study in _convex_cases(bench).items():
        yield name, study, market, "under 0.3 s"
    for rule in ("basel3", "frtb"):
        yield f"max-roc:{rule}", bench.study.replace(model="max-roc", rule=rule), market, "under 0.3 s"
    for model in ("variance:basel3", "cvar:basel3"):
        for name, settings in (
            ("at most 10 stocks", {"max_stocks": 10}),
            ("positions of 4% or more", {"min_position": 0.04}),
            ("lots of 100 shares of 10,000,000", {"lot_size": 100, "portfolio_value": 1e7}),
        ):
            study = binding(bench.model(model).replace(**settings), market)
            yield f"{model} with {name}", study, market, "under 3 s"


def _convex_cases(bench: Bench) -> dict[str, Study]:
    """Return the cases with costs, views or a benchmark of equal weights. Every capital limit binds."""
    first, second, third = (bench.order * 3)[:3]
    study = bench.model("variance:basel3").replace(benchmark="equal")
    closest, held = study.replace(risk="tracking-error"), dict.fromkeys(bench.order, 1 / len(bench.order))
    capped = {
        "tracking-error:basel3": closest,
        "variance:basel3 with a beta of at least 0.7": study.replace(min_beta=0.7),
        "variance:basel3 from equal holdings, at a cost of 0.2% over 63 days": study.replace(
            holdings=held, cost=0.002, holding_days=63
        ),
        "variance:basel3 with two views": study.replace(views=f"{first} > {second} by 2%; {third} = 8%"),
    }
    return {
        **{name: binding(each, bench.market) for name, each in capped.items()},
        "max-return within a tracking error of 3%": closest.replace(model="max-return", b0=0.03),
    }
