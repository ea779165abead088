"""A decision in words: the recommendation, and the caveats that go with it."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from baselcore.decision import trading
from baselcore.decision.figures import SMALLEST_POSITION, percent
from baselcore.market.tickers import list_names, ticker_key
from baselcore.model.cautions import cautions
from baselcore.model.stress_periods import describe_stress, describe_worst_periods
from baselcore.risk import CASH, Scenarios
from baselcore.study import Study
from baselcore.units import Unit

if TYPE_CHECKING:
    from baselcore.decision.result import Decision


def recommendation(decision: "Decision") -> str:
    """Say what to trade, what that does to capital and return, and whether the limits are met."""
    solution = decision.solution
    if solution is not None and not solution.meets_limits:
        parts = [solution.message, describe_today(decision)]
    elif decision.proposed is None:
        parts = [describe_today(decision), _verdict(decision.broken_limits(), "Today's portfolio")]
    else:
        verdict = _verdict(decision.broken_limits("proposed"), "The proposal")
        parts = [*action_and_effect(decision), solution.message if solution else verdict]
    return " ".join(filter(None, parts))


def describe_today(decision: "Decision") -> str:
    """Compare today's capital with its limit. The text is empty without holdings."""
    if decision.today is None or math.isnan(capital := decision.summary()["today"]["capital"]):
        return ""
    text = f"Today's capital under {decision.rule.label} is {_share(decision, capital)}"
    if (limit := decision.capital_limit) is None:
        return f"{text}."
    if abs(capital - limit) <= 1e-6 * abs(limit):
        return f"{text}, exactly the limit."
    gap = decision.money(abs(capital - limit)) or percent(abs(capital - limit)).replace("%", " points")
    return f"{text}, {gap} {'over' if capital > limit else 'under'} the limit of {_limit(decision, limit)}."


def describe_expected_returns(study: Study, scenarios: Scenarios) -> str:
    """Say where the expected returns come from, and that an estimate is a past mean."""
    stocks = [ticker for ticker in scenarios.tickers if ticker != CASH]
    named = set(map(ticker_key, study.own_means))
    own = [ticker for ticker in stocks if ticker_key(ticker) in named]
    if len(own) == len(stocks):
        return "Expected returns are your own figures."
    if study.uses_implied_returns:
        return trading.describe_implied_returns(study, scenarios, own)
    normal = scenarios.normal.dates
    newest = f"{normal[-study.window].date()} to {normal[-1].date()}"
    source = {
        "paper": "{} to {} and the stress period {} to {}".format(
            normal[0].date(), normal[-1].date(), *scenarios.stress
        ),
        "trailing": newest,
        "shrunk": f"{newest}, shrunk towards the stocks' average",
    }[study.mean]
    exception = f" Your own figures are used for {list_names(own)}." if own else ""
    return f"Expected return is a past mean, not a forecast: it is the mean over {source}.{exception}"


def describe_default_target(decision: "Decision") -> str:
    """Point out a target return that comes from the paper's default although there are holdings."""
    study, target = decision.study, decision.problem.min_return
    is_default = study.uses("r0_quantile") and "r0_quantile" not in study.model_fields_set
    if decision.today is None or target is None or not is_default:
        return ""
    return (
        f"No target return was given, so it is the {100 * study.r0_quantile:g}% quantile of the stocks' "
        f"expected returns, {Unit.ANNUAL_RETURN.show(target)}. To keep today's return, set r0 to today "
        "(--r0 today). For the smallest trade, choose that model (--model min-trade)."
    )


def warnings(decision: "Decision") -> tuple[str, ...]:
    """Return the warnings about the holdings, the settings and the result."""
    if decision.solution is not None:
        return decision.solution.warnings
    problem, weights = decision.problem, None if decision.proposed is None else decision.proposed.to_numpy()
    return (*decision.study.setting_warnings(problem), *cautions(problem, weights))


def assumptions(decision: "Decision") -> tuple[str, ...]:
    """Return the assumptions behind the figures."""
    texts = [
        describe_default_target(decision),
        describe_expected_returns(decision.study, decision.problem.scenarios),
        _stress(decision),
        trading.describe_benchmark(decision.problem.scenarios),
        trading.describe_costs(decision.problem),
        "" if decision.trades().empty else trading.describe_frictions(decision.problem),
        *(f"{rule.label}: {rule.leaves_out}" for rule in decision.metric_set.rules if rule.leaves_out),
    ]
    return tuple(dict.fromkeys(filter(None, texts)))


def _stress(decision: "Decision") -> str:
    text = f"The stress period is {describe_stress(decision.problem.scenarios)}."
    if decision.solution is not None or not decision.portfolios:
        return text  # A solution's own message names the worst periods.
    weights = [*decision.portfolios.values()][-1].to_numpy()
    return text + describe_worst_periods(decision.problem, weights)


def action_and_effect(decision: "Decision") -> Iterator[str]:
    """Yield a sentence on what to trade or hold, and then those on what that does to capital and return."""
    figures, limit = decision.summary(), decision.capital_limit
    capital, earned = figures.loc["capital"], figures.loc["annual_return"]
    against = "" if limit is None else f", against a limit of {_limit(decision, limit)}"
    subject = f"Capital under {decision.rule.label}"
    if decision.today is None:
        weights = decision.portfolios["proposed"]
        held = weights[weights > SMALLEST_POSITION].sort_values(ascending=False)
        largest = list_names(f"{name} ({weight:.1%})" for name, weight in held.head(3).items())
        yield f"Hold {_count(int(figures['proposed']['names']))}. The largest positions are {largest}."
        yield f"{subject} is {_share(decision, capital['proposed'])}{against}."
        yield f"Expected return is {percent(earned['proposed'])} a year."
    elif decision.trades().empty:
        yield f"No trade is {'needed' if decision.solution else 'proposed'}. {describe_today(decision)}"
    else:
        yield _trades(decision)
        ends = (_share(decision, capital[side]) for side in ("today", "proposed"))
        yield "{} goes from {} to {}{}.".format(subject, *ends, against)
        money = decision.money(abs(earned["change"]))
        effect = money and f", a {'cost' if earned['change'] < 0 else 'gain'} of {money} a year"
        yield (
            f"Expected return goes from {percent(earned['today'])} to {percent(earned['proposed'])} a "
            f"year{effect}."
        )
    if text := trading.describe_effects(decision):
        yield text


def _trades(decision: "Decision") -> str:
    trades, clauses = decision.trades(), []
    for action in ("Sell", "Buy"):
        if len(sizes := trades.loc[trades["action"] == action, "trade"]):
            size = decision.money(sizes.sum()) or f"{percent(sizes.sum())} of the portfolio"
            names = list_names(sizes.index) if len(sizes) <= 3 else _count(len(sizes))
            clauses.append(f"{action.lower()} {names} for {size}")
    text = ", and ".join(clauses)
    today, proposed = (weights.get(CASH, 0.0) for weights in decision.portfolios.values())
    if abs(proposed - today) > SMALLEST_POSITION:
        text += f". Cash goes from {_share(decision, today)} to {_share(decision, proposed)}"
    return f"{text[0].upper()}{text[1:]}."


def _verdict(broken: list[str], subject: str) -> str:
    return f"{subject} breaks {list_names(broken)}." if broken else f"{subject} meets every limit."


def _limit(decision: "Decision", limit: float) -> str:
    """Write the capital limit. If it is the only one on its rule, add the words that it was given in."""
    study = decision.study
    stated = [study.stated(name) for name, measure in study.capped.items() if measure == decision.rule]
    if len(stated) == 1 and isinstance(stated[0], str):
        return f"{percent(limit)} ({stated[0]})"
    return _share(decision, limit)


def _share(decision: "Decision", share: float) -> str:
    money = "" if math.isnan(share) else decision.money(share)
    return f"{percent(share)} ({money})" if money else percent(share)


def _count(stocks: int) -> str:
    return f"{stocks} stock{'s' * (stocks != 1)}"
