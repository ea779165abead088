"""Starting values that suit the user's own stocks and holdings, for the settings that the user has not given.

The defaults were chosen for the sample. With other stocks they may be impossible, and with holdings they
would impose a target and a limit that nobody asked for. A link or a saved study is never changed in this way.
"""

import math
from contextlib import suppress
from typing import Any

from baselcore.dashboard.jobs import solving
from baselcore.dashboard.state import derived, session, settings
from baselcore.errors import InputError
from baselcore.model import Kind, Mandate, Status
from baselcore.risk.stress import WORST
from baselcore.study import Study
from baselcore.study.goal import goal_for_holdings
from baselcore.study.limits import TODAY, relative_change
from baselcore.units import Unit


def adopt(new: Study) -> None:
    """Adopt a study whose stocks or holdings have changed, and choose its starting values afresh."""
    user = session.current()
    given = {name: getattr(new, name) for name in new.model_fields_set - in_force(new).keys()}
    if user.study.holdings and not new.holdings:
        given = _without_references_to_holdings(given)
        if user.study.holdings_file:
            given.pop("holdings_unit", None)  # It was the file's unit.
    if not new.holdings:
        chosen = _for_stocks(given)
    elif new.holdings == user.study.holdings:
        goal = {name: value for name, value in in_force(new).items() if name != "stress"}
        chosen = goal | _stress(given)
    else:
        chosen = _goal(given) | _stress(given)
    user.starting_values = chosen
    settings.adopt(Study(**given | chosen))


def update(**changes: Any) -> None:
    """Change the stocks or the holdings, as `state.update` changes other settings."""
    try:
        adopt(settings.study().replace(**changes))
    except InputError as error:
        settings.notify(error)


def in_force(study: Study) -> dict[str, Any]:
    """Return the starting values that the user has not changed since."""
    chosen = session.current().starting_values
    return {name: value for name, value in chosen.items() if getattr(study, name) == value}


def describe(study: Study) -> str:
    """Say which opening limits were relaxed for the chosen stocks. The text is empty if none was."""
    chosen = {} if study.holdings else in_force(study)
    changes = ["there is no target return"] * ("r0_quantile" in chosen)
    changes += [f"the capital limit is {Unit.PORTFOLIO.show(chosen['c0'])}"] if "c0" in chosen else []
    opening = "These stocks do not suit the opening settings, so"
    return f"{opening} {' and '.join(changes)}. Set your own in the sidebar." if changes else ""


def _goal(given: dict[str, Any]) -> dict[str, Any]:
    """Start at the smallest trade, with today's capital as the limit."""
    study, chosen = Study(**given), goal_for_holdings(given)
    if study.uses("c0") and "c0" not in given:
        return chosen | {"c0": TODAY}
    has_nothing_to_trade_for = chosen.get("model") == "min-trade" and not study.capped
    return {"r0": TODAY} if has_nothing_to_trade_for else chosen


def _stress(given: dict[str, Any]) -> dict[str, Any]:
    """Use the worst twelve months if that covers more of the holdings. A given period stays if it works."""
    study = Study(**given)
    lost = _stocks_without_history(study)
    may_change = math.isinf(lost) or (lost and "stress" not in given)
    is_better = may_change and _stocks_without_history(study.replace(stress=WORST)) < lost
    return {"stress": WORST} if is_better else {}


def _stocks_without_history(study: Study) -> float:
    """Count the stocks held that lack a day that the windows need. It is infinite if there are no windows."""
    try:
        left_out, book = derived.scenarios(study).left_out, study.book(derived.market(study))
    except InputError:
        return math.inf
    held = {*book.kept.index, *book.spellings.values()} if book else set()
    return len(held & left_out.keys())


def _for_stocks(given: dict[str, Any]) -> dict[str, Any]:
    """If the default limits cannot be met, drop the target, and then raise the capital limit if need be."""
    study = Study(**given)
    chosen: dict[str, Any] = {}
    if study.model != "min-risk" or given.keys() & {"c0", "r0", "r0_quantile"}:
        return chosen
    with suppress(InputError):  # The page shows the error.
        problem = derived.problem(study)
        if not (problem.convex and solving.is_quick(study, problem)) or study.part(Mandate) != Mandate():
            return chosen
        if study.solve(problem).status is Status.INFEASIBLE:
            chosen["r0_quantile"] = 0.0
            relaxed = study.replace(**chosen)
            for conflict in relaxed.solve(derived.problem(relaxed)).conflicts:
                if conflict.limit.kind is Kind.CAP and conflict.limit.measure == study.rule_measure:
                    chosen["c0"] = math.ceil(100 * conflict.workable) / 100
    return chosen


def _without_references_to_holdings(given: dict[str, Any]) -> dict[str, Any]:
    """Drop the settings that mean nothing without holdings."""

    def refers(value: object) -> bool:
        if not isinstance(value, str):
            return False
        return relative_change(value) is not None or not given.get("portfolio_value")

    dropped = {"turnover_limit", *(name for name in ("c0", "r0") if refers(given.get(name)))}
    dropped |= {"model"} if given.get("model") == "min-trade" else set()
    kept = {name: value for name, value in given.items() if name not in dropped}
    if "cap" in kept:
        kept["cap"] = {name: limit for name, limit in kept["cap"].items() if not refers(limit)}
    return kept
