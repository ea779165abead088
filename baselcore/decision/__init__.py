"""From today's holdings to a decision: the figures, trades, scenarios and alternatives that support it."""

from baselcore.decision.alternatives import Alternatives, drop_alternative, keep_alternative
from baselcore.decision.editing import edit_weights
from baselcore.decision.result import Decision, decide, evaluate
from baselcore.decision.stress_tests import EPISODES, StressTest

__all__ = [
    "EPISODES",
    "Alternatives",
    "Decision",
    "StressTest",
    "decide",
    "drop_alternative",
    "edit_weights",
    "evaluate",
    "keep_alternative",
]
