"""What a decision says of its benchmark, its views and its trading costs."""

from typing import TYPE_CHECKING

from baselcore.decision.figures import percent
from baselcore.market.tickers import list_names
from baselcore.model import Problem
from baselcore.risk import CASH, Scenarios
from baselcore.study import Study
from baselcore.study.views import parse_views

if TYPE_CHECKING:
    from baselcore.decision.result import Decision


def describe_effects(decision: "Decision") -> str:
    """Give the proposal's trading cost, tracking error and beta, where the study has them."""
    figures, sentences = decision.summary()["proposed"], []
    if cost := figures.get("trading_cost"):
        amount = decision.money(cost) or f"{cost:.3%} of the portfolio"
        sentences.append(f"That is after trading costs of {amount}.")
    if benchmark := decision.problem.scenarios.benchmark:
        sentences.append(
            f"Against {benchmark.name}, tracking error is {percent(figures['tracking_error'])} a year and "
            f"beta is {figures['beta']:z.2f}."
        )
    return " ".join(sentences)


def describe_costs(problem: Problem) -> str:
    """Say what trading is taken to cost, and how that is charged. The text is empty without costs."""
    if not problem.costs.has_costs:
        return ""
    rates = problem.cost_rates[problem.scenarios.is_stock]
    span = " to ".join(dict.fromkeys(f"{100 * rate:g}%" for rate in (rates.min(), rates.max())))
    has_effect = problem.min_return is not None or any(
        term.sense < 0 for _, term in problem.minimize.summands
    )
    return (
        f"Trading costs {span} of each purchase and sale. The expected return is net of that, spread over "
        f"{problem.costs.holding_days:,} trading days. Costs are not taken out of the weights."
        + " With no holdings, every stock is bought with cash." * (problem.held is None)
        + " This model does not use the return, so costs do not change its portfolio." * (not has_effect)
    )


def describe_frictions(problem: Problem) -> str:
    """Say what the list of trades leaves out."""
    rounding = "" if problem.lots else ", and shares are not rounded"
    return f"Trades have no {'' if problem.costs.has_costs else 'costs or '}taxes{rounding}."


def describe_benchmark(scenarios: Scenarios) -> str:
    """Say how tracking error and beta are measured. The text is empty without a benchmark."""
    if (benchmark := scenarios.benchmark) is None:
        return ""
    how = ", with the same weights on every day" if benchmark.index is None else ""
    days = f"the {scenarios.sample.days:,} days of the risk sample"
    return f"Tracking error and beta are measured against {benchmark.name} over {days}{how}."


def describe_implied_returns(study: Study, scenarios: Scenarios, own: list[str]) -> str:
    """Say where Black-Litterman's expected returns come from. `own` are the stocks that override them."""
    count, cash = len(parse_views(study.views)), study.cash_rate if CASH in scenarios.tickers else None
    return (
        f"Expected returns are those implied by {scenarios.require_benchmark('A view').name}, at a risk "
        f"aversion of {study.risk_aversion:g} and a cash rate of {percent(cash or 0.0)}"
        + f", blended with {count} view{'s' * (count != 1)} by Black-Litterman" * bool(count)
        + "."
        + f" Your own figures are used for {list_names(own)}." * bool(own)
    )
