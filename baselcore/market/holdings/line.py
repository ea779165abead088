"""One row of a holdings table, as it was understood."""

import math
from dataclasses import dataclass

TOTAL, TEXT, LOT, EARLIER = "total", "text", "lot", "earlier"
SKIPPED = {
    TOTAL: "totals",
    TEXT: "text without a position",
    LOT: "lots of a position that has a summary row",
    EARLIER: "holdings of an earlier date",
}
"""The kinds of row that are not positions, each with its description."""


@dataclass
class Line:
    """One row. `kind` is a kind of position or a key of `SKIPPED`. A number that is not given is NaN."""

    row: int
    name: str
    kind: str
    figure: float
    currency: str = ""
    isin: str = ""
    date: str = ""
    price: float = math.nan
    quantity: float = math.nan
    weight: float = math.nan
    notional: float = math.nan
    rate: float = math.nan

    @property
    def is_position(self) -> bool:
        return self.kind not in SKIPPED
