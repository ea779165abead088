"""Warnings about settings that were given but do not affect the result."""

import shlex
from collections.abc import Collection, Iterator

from baselcore.market import Market
from baselcore.market.holdings.symbols import find_tickers
from baselcore.market.tickers import list_names
from baselcore.model import Costs
from baselcore.risk import Scenarios
from baselcore.study.goal import MODELS, NO_RULE, GoalSettings

# For settings outside the goal: why each may be unused, and the value that is not worth a warning.
_OTHER_SETTINGS = {
    "risk_aversion": ("it sets only the implied returns, which need views or --mean implied.", None),
    "holding_days": ("there is no cost of trading to spread.", None),
    "mean": ("views start from the benchmark's implied returns.", "implied"),
}


def unused_settings(goal: GoalSettings, given: Collection[str]) -> list[str]:
    """Return those of the `given` settings that hold a value which the model does not read."""
    return [
        name
        for name in GoalSettings.model_fields
        if name in given and not goal.uses(name) and getattr(goal, name) not in (None, NO_RULE, {})
    ]


def setting_warnings(goal: GoalSettings, given: Collection[str]) -> Iterator[str]:
    """Yield a warning for each given setting that has no effect, with what to do instead."""
    unused = unused_settings(goal, given)
    for name in unused:
        if name != "rule" or "c0" not in unused:
            yield f"{flag_named(name)} was not applied: {_reason(goal, name)}"
    for name, (reason, harmless) in _OTHER_SETTINGS.items():
        if name in given and not goal.uses(name) and getattr(goal, name) != harmless:
            yield f"{flag_named(name)} was not applied: {reason}"
    yield from looser_caps(goal, given)


def cost_warnings(costs: Costs, market: Market, scenarios: Scenarios) -> tuple[str, ...]:
    """Name the stocks that have a cost and are not in the data, and those that trade for nothing."""
    spelled, found = find_tickers(list(costs.stock_costs), {}, market.tickers), []
    if unknown := [name for name in costs.stock_costs if name not in spelled]:
        found.append(
            f"The trading cost of {list_names(unknown)} was not applied: the data has no such ticker."
        )
    named = set(spelled.values())
    free = [ticker for ticker in market.tickers if ticker in scenarios.tickers and ticker not in named]
    if costs.stock_costs and free and not costs.cost:
        found.append(f"No cost is given for {list_names(free)}, so trading those is taken to be free.")
    return tuple(found)


def looser_caps(goal: GoalSettings, given: Collection[str]) -> Iterator[str]:
    """Yield a warning for each given limit that a tighter one on the same measure leaves without effect."""
    capped = goal.capped
    known = {name: limit for name in capped if (limit := goal.stated_limit(name)) is not None}
    for name, limit in known.items():
        measure = capped[name]
        tightest = min((each for each in known if capped[each] == measure), key=known.__getitem__)
        if known[tightest] < limit and (name in given or name in goal.cap):
            remedy = "raise that limit" + " or choose --rule none" * (tightest == "c0")
            yield (
                f"The limit of {measure.unit.show(limit)} on {measure.label} has no effect, because "
                f"{'a cap' if tightest in goal.cap else flag_named(tightest)} holds it to "
                f"{measure.unit.show(known[tightest])}. To allow more, {remedy}."
            )


def flag_named(setting: str) -> str:
    """Return a setting's name with its flag, for a message that the library and the command line share."""
    return f"{setting} (--{setting.replace('_', '-')})"


def _reason(goal: GoalSettings, setting: str) -> str:
    model = f"the {MODELS[goal.model].lower().replace(' ', '-')} model"
    if setting in ("c0", "rule"):
        rule = "basel3" if goal.rule == NO_RULE else goal.rule
        unused = "c0" if goal.uses("rule") else "rule or c0"
        cause = "no capital rule is chosen" if goal.rule == NO_RULE else f"{model} does not use {unused}"
        if isinstance(goal.c0, str):
            flag, value = shlex.quote(f"{rule}={goal.c0}"), repr(goal.c0)
        else:
            flag, value = f"{rule}={100 * goal.c0:g}%", f"{goal.c0:g}"
        return (
            f"{cause}. To limit capital in any model, give --cap {flag}, or cap={{{rule!r}: {value}}} in a "
            "Study."
        )
    if setting == "b0":
        return f"{model} has no risk budget. To limit risk in any model, give --cap {goal.risk}={goal.b0:g}."
    if setting == "r0_quantile" and goal.uses("r0"):
        return "r0 sets the target return."
    if setting == "r0_quantile" and goal.model == "min-risk":
        return "least tracking error has no target return unless r0 gives one."
    if setting in ("risk", "risk_parameters", "r0", "r0_quantile"):
        return f"{model} does not use it."
    return "no measure in this problem takes its value from it."
