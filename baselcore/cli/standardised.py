"""The standardised charge by scenario, bucket and stock, and beside internal-model capital."""

from typing import Any

from baselcore.analysis.capital import explain, rules_beside, under_rules
from baselcore.cli.console import say
from baselcore.cli.frames import print_frame
from baselcore.decision import Decision
from baselcore.decision.result import Side
from baselcore.risk import FRTB, FRTBSA, Measure
from baselcore.risk.standardised.classification import assumed_shares


def print_standardised(decision: Decision, side: Side) -> None:
    """Print one portfolio's tables, if the problem has the standardised approach or the study has issuers."""
    if not (rules := _rules(decision)):
        return
    scenarios, weights = decision.problem.scenarios, decision.portfolios[side]
    capital = explain(scenarios, weights, rules[0])
    say(f"\n{rules[0].label}, for {'the proposal' if side == 'proposed' else 'the current holdings'}:")
    print_frame("Correlations", capital.scenarios.drop(columns="decides"))
    say(f"The scenario of {capital.deciding['correlations']} correlations decides.")
    print_frame("Bucket", capital.buckets[["holds", "weight", "sensitivities", "default_risk", "charge"]])
    print_frame("Stock", capital.stocks.drop(columns=["sector", "assumed"]))


def print_beside_internal_model(decision: Decision) -> None:
    """Print the proposal's capital under both of FRTB's approaches, where `print_standardised` prints."""
    if not (rules := _rules(decision)):
        return
    both = under_rules(decision.problem.scenarios, decision.portfolios["proposed"], rules, decision.value)
    print_frame("Rule", both.set_index("rule").drop(columns=["settings", "period", "note"]))
    for rule in rules:
        if rule not in decision.problem.formulas:  # The problem's own rules are described with the result.
            say(f"{rule.label}: {both.loc[rule.name, 'note']}")


def standardised_document(decision: Decision) -> dict[str, Any] | None:
    """Return those tables for `today` and `proposed`, where each exists, or None if they are not printed."""
    if not (rules := _rules(decision)):
        return None
    scenarios, document = decision.problem.scenarios, {}
    for side, weights in decision.portfolios.items():
        capital = explain(scenarios, weights, rules[0])
        document[side] = {
            "capital": capital.total,
            "scenarios": capital.scenarios.to_dict("index"),
            "buckets": capital.buckets.rename(index=str).to_dict("index"),
            "stocks": capital.stocks.to_dict("index"),
            "assumed": assumed_shares(scenarios, scenarios.align(weights)),
            "rules": under_rules(scenarios, weights, rules, decision.value).to_dict("index"),
        }
    return document


def _rules(decision: Decision) -> list[Measure]:
    """Return the standardised and the internal-model rule, if the user asked about the first."""
    problem = decision.problem
    if not (decision.study.issuers or any(isinstance(measure, FRTBSA) for measure in problem.formulas)):
        return []
    rules = rules_beside(problem)
    return [rules[FRTBSA.name], rules[FRTB.name]]
