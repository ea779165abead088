"""Finding the rows that repeat the sum of other rows, so that nothing is counted twice."""

import math
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from baselcore.market.holdings import kinds
from baselcore.market.holdings.headings import plain
from baselcore.market.holdings.line import LOT, TOTAL, Line
from baselcore.market.holdings.tables import HoldingsTable
from baselcore.market.sp500 import SECTORS

_GROUPS = {
    *map(plain, SECTORS),
    *("technology", "healthcare", "equity", "equities", "stocks"),
    *("portfolio", "fund", "nav", "overall", "all holdings", "all positions", "all accounts"),
}


def mark_repeats(table: HoldingsTable, lines: list[Line], labels: list[str]) -> None:
    """Mark the lots and the totals that only their figures reveal. `labels` are the rows' identifiers."""
    _mark_lots(lines)
    _mark_stock_totals(table, lines)
    _mark_subtotals(lines, labels)


def _mark_lots(lines: list[Line]) -> None:
    """Mark the rows without a name that follow a stock and add up to it, if there are several."""
    for at, line in enumerate(lines):
        if line.name and line.kind == kinds.STOCK:
            below = (lines[each] for each in range(at + 1, len(lines)))
            lots = list(takewhile(lambda each: each.is_position and not each.name, below))
            if len(lots) > 1 and adds_up(lots, line.figure):
                for lot in lots:
                    lot.kind = LOT


def _mark_stock_totals(table: HoldingsTable, lines: list[Line]) -> None:
    """Mark a row that has Total for its account, and is the sum of the other rows of its ticker."""
    for line, (_, cells) in zip(lines, table.rows, strict=True):
        if line.is_position and any(plain(cell) in ("total", "subtotal", "all accounts") for cell in cells):
            others = [each for each in lines if each.name == line.name and each is not line]
            if others and adds_up(others, line.figure):
                line.kind = TOTAL


def _mark_subtotals(lines: list[Line], labels: list[str]) -> None:
    """Mark each row without a ticker whose figure is the sum of the rows above it or of those below it."""
    valued = [pair for pair in zip(lines, labels, strict=True) if not math.isnan(pair[0].figure)]
    valued = [pair for pair in valued if pair[0].kind != LOT]
    is_group = [not line.name or plain(line.name) in _GROUPS or line.kind == TOTAL for line, _ in valued]
    for at, (line, label) in enumerate(valued):
        if line.kind == TOTAL or not (is_group[at] or label == "SUM"):
            continue
        start = next((each + 1 for each in reversed(range(at)) if is_group[each]), 0)
        end = next((each for each in range(at + 1, len(valued)) if is_group[each]), len(valued))
        runs = [valued[:at], valued[start:at], valued[at + 1 : end], valued[at + 1 :]]
        if label == "SUM":
            runs = [valued[:at]] if at == len(valued) - 1 > 1 else []
        for run in runs:
            held = [each for each, _ in run if each.is_position]
            stocks = [each for each in held if each.kind == kinds.STOCK]
            if any(part and adds_up(part, line.figure) for part in (held, stocks)):
                line.kind = TOTAL


def adds_up(lines: Sequence[Line], total: float) -> bool:
    """Return whether the lines' figures add up to a total, give or take rounding."""
    return math.isclose(float(np.nansum([line.figure for line in lines])), total, rel_tol=1e-3)
