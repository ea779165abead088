"""One browser tab's study, and the market, scenarios and problem that are computed from it."""

from baselcore.dashboard.state.derived import key, market, problem, reload, scenarios, whole_market
from baselcore.dashboard.state.settings import adopt, changed, notify, study, undo, update

__all__ = [
    "adopt",
    "changed",
    "key",
    "market",
    "notify",
    "problem",
    "reload",
    "scenarios",
    "study",
    "undo",
    "update",
    "whole_market",
]
