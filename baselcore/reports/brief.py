"""The first page of a report: the recommendation, the figures, the largest trades, scenarios and caveats."""

from collections.abc import Sequence
from dataclasses import dataclass

from baselcore.decision import EPISODES, Decision, StressTest
from baselcore.decision.stress_tests import covered_episodes
from baselcore.decision.wording import assumptions, warnings
from baselcore.market.tickers import list_names
from baselcore.reports import blocks
from baselcore.risk.rules import DISCLAIMER

# These bounds keep the page legible on one sheet of A4 or Letter paper. Whatever they cut is in the later
# sections. The line counts were measured in Chromium with DejaVu Sans, which is a wide font.
_MOST_TRADES = 8
_MOST_SCENARIOS = 6
_MOST_WARNINGS = 6
_WARNING_CHARACTERS = 1500
_LINES_ON_A_SHEET = 56
_CHARACTERS_IN_A_LINE = 100
_CHARACTERS_IN_A_CELL = 42


@dataclass(frozen=True)
class Brief:
    """What the first page says. `is_met` is false if the portfolio shown breaks a limit, or there is none."""

    recommendation: str
    is_met: bool
    tables: tuple[blocks.DisplayTable, ...]
    caveats: tuple[str, ...]

    @property
    def print_scale(self) -> float:
        """The factor, at most 1, by which the page must shrink to print on one sheet."""
        scale = 1.0
        while scale * self._lines(scale) > _LINES_ON_A_SHEET:
            scale *= 0.98
        return scale

    def _lines(self, scale: float) -> float:
        """Estimate the page's height in table rows. Smaller text wraps into fewer lines."""
        texts = (self.recommendation, *self.caveats)
        lines = 5 + sum(0.85 * (1 + scale * len(text) // _CHARACTERS_IN_A_LINE) for text in texts)
        for table in self.tables:
            lines += 3 + sum(1 + scale * len(row[0].text) // _CHARACTERS_IN_A_CELL for row in table.rows)
        return lines


def brief(decision: Decision, tests: Sequence[StressTest]) -> Brief:
    """Return the first page for a decision and its stress tests."""
    tables = (
        blocks.figures_table(decision),
        blocks.trades_table(decision, _MOST_TRADES),
        blocks.scenarios_table(decision, tests, _MOST_SCENARIOS),
    )
    found = [*warnings(decision), *blocks.scenario_notes(tests)]
    absent = [name for name in EPISODES if name not in covered_episodes(decision.market)]
    uncovered = (
        [f"The data does not cover {list_names(absent)}."] if absent and not decision.study.scenario else []
    )
    return Brief(
        decision.recommendation,
        decision.proposed is not None and not decision.broken_limits("proposed"),
        tuple(table for table in tables if table.rows),
        (*_fitted(found), *uncovered, *assumptions(decision), DISCLAIMER),
    )


def _fitted(texts: list[str]) -> list[str]:
    """Shorten the warnings to fit the page, and say so if any text was cut."""
    shown, longest = texts[:_MOST_WARNINGS], _WARNING_CHARACTERS
    while sum(min(len(text), longest) for text in shown) > _WARNING_CHARACTERS:
        longest -= 10
    shown = [_without_middle(text, longest) for text in shown]
    return shown if shown == texts else [*shown, f"All {len(texts)} warnings are in full under Notes."]


def _without_middle(text: str, length: int) -> str:
    """Cut the middle out of a long text. That is where a warning lists names, before its total and remedy."""
    if len(text) <= length:
        return text
    return f"{text[: length // 2].rpartition(' ')[0]} … {text[-length // 2 :].partition(' ')[2]}"
