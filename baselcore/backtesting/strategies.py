"""The ways of choosing weights that a backtest compares."""

from dataclasses import dataclass
from typing import Literal

from baselcore.study import Study
from baselcore.study.goal import NO_RULE

NO_CAP = "No cap"
EQUAL_WEIGHT = "Equal weight"


@dataclass(frozen=True)
class Strategy:
    """A way to choose weights.

    The kind `model` solves the study, and `uncapped` solves it without caps. `equal` holds equal weights, and
    uses the study only to measure them.
    """

    name: str
    study: Study
    kind: Literal["model", "uncapped", "equal"] = "model"


def strategies(study: Study, compare: tuple[str, ...]) -> list[Strategy]:
    """Return the study's own strategy, each other model once, and then the benchmarks."""
    covered = {model_name(study), model_name(study.replace(rule=NO_RULE))}
    others = {model_name(each): each for each in (variant(study, model) for model in compare)}
    found = [Strategy(model_name(study), study)]
    found += [Strategy(name, each) for name, each in others.items() if name not in covered]
    found += [Strategy(NO_CAP, study, "uncapped")] if study.capped else []
    return [*found, Strategy(EQUAL_WEIGHT, study, "equal")]


def variant(study: Study, model: str) -> Study:
    """Return the study with the risk measure, and optionally the rule, given as `RISK[:RULE]`."""
    risk, _, rule = model.partition(":")
    # The smallest trade and the return on capital have no risk measure, and the greatest return no rule.
    least_risk = study.model in ("min-trade", "max-roc") or (study.model == "max-return" and rule)
    return study.replace(
        model="min-risk" if least_risk else study.model,
        risk=risk,
        rule=rule or study.rule,
        b0=study.b0 if risk == study.risk else None,  # a budget is in its own measure's units
    )


def model_name(study: Study) -> str:
    """Return a name for a study's model, such as `Least CVaR under Basel 2.5`."""
    risk, rule = study.risk_measure, study.rule_measure
    label = risk.label.lower() if risk.label[1:].islower() else risk.label  # tracking error, but CVaR
    label = risk.name if risk.name == "variance" else label
    label = f"{risk.label} capital" if risk.is_rule else label
    capped = [study.capped[name].label for name in study.cap]
    if study.model == "max-roc" and rule:
        return f"Greatest return on {rule.label} capital" + f" under {' and '.join(capped)}" * bool(capped)
    if study.model == "max-return":
        return f"Greatest return under a cap on {' and '.join(dict.fromkeys([label, *capped]))}"
    goal = "Smallest trade" if study.model == "min-trade" else f"Least {label}"
    limits = " and ".join(dict.fromkeys([rule.label, *capped] if rule else capped))
    return f"{goal} under {limits}" if limits else goal


def shown_name(name: str) -> str:
    """Return a strategy's name as the sidebar words it. The name itself is a key that programs rely on."""
    for key, shown in {"Least variance": "Min volatility", "Least ": "Min ", "Greatest ": "Max "}.items():
        if name.startswith(key):
            return shown + name.removeprefix(key)
    return name
