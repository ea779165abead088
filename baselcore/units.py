"""How figures are shown. Inside the library each is a daily decimal fraction of the portfolio's value."""

import math
from enum import StrEnum

TRADING_DAYS = 252


class Unit(StrEnum):
    """A display unit. Its value is the text for an axis, a column or a control."""

    PORTFOLIO = "% of portfolio"
    DAILY_LOSS = "% loss in a day"
    ANNUAL_RETURN = "% a year"
    VARIANCE = "daily %²"
    PERCENT = "%"
    ANNUAL_RISK = "annual %"
    RATIO = "ratio"
    COUNT = "stocks"

    @property
    def scale(self) -> float:
        """What to multiply a library figure by to show it in this unit."""
        if self is Unit.COUNT:
            return 1.0
        return {Unit.ANNUAL_RETURN: 100.0 * TRADING_DAYS, Unit.VARIANCE: 1e4, Unit.RATIO: 1.0}.get(
            self, 100.0
        )

    def decimals(self, value: float, least: int = 2) -> int:
        """How many decimals a figure is shown with: `least`, or more for a figure below one."""
        if self is Unit.COUNT:
            return 0
        shown = abs(value * self.scale)
        return max(least, min(6, least - math.floor(math.log10(shown)))) if 1e-7 < shown < 1 else least

    def show(self, value: float, decimals: int = 2) -> str:
        """A figure as it reads in a sentence, such as `9.00% a year`."""
        if self is Unit.COUNT:
            return f"{value:,.0f} stock{'s' * (value != 1)}"
        decimals = self.decimals(value, decimals)
        suffix = {
            Unit.ANNUAL_RETURN: "% a year",
            Unit.ANNUAL_RISK: "% a year",
            Unit.VARIANCE: " %²",
            Unit.RATIO: "",
        }.get(self, "%")
        return f"{round(value * self.scale, decimals) + 0.0:.{decimals}f}{suffix}"


def annual_volatility(variance: float) -> float:
    """The standard deviation over a year that a daily variance stands for."""
    return math.sqrt(TRADING_DAYS * variance)


def show_seconds(seconds: float) -> str:
    """A duration as it reads in a sentence."""
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:,.{2 if seconds < 10 else 1}f} s"
