"""The result of reading a holdings file, and the options that guide the reading."""

from typing import Literal

from pydantic import Field

from baselcore.settings import Settings

HoldingsUnit = Literal["weights", "amounts", "shares"]
DecimalMark = Literal["point", "comma"]

CASH_NAME = "Cash"
"""The name under which a file's cash and money-market lines are added up."""

# Weights typed to a tenth of a percent seldom add up exactly.
_ROUNDING = 0.005
_UNIT_WORDS = {"weights": "weights", "amounts": "amounts of money", "shares": "numbers of shares"}


def is_whole(total: float) -> bool:
    """Return whether weights with this total make a whole portfolio: 1 or 100, give or take rounding."""
    return min(abs(total - 1), abs(total / 100 - 1)) <= _ROUNDING


def show_money(amount: float, currency: str | None) -> str:
    """Return an amount with its currency's sign before it, or with its code after it."""
    if currency and not currency.isalpha():
        return f"{'-' if amount < 0 else ''}{currency}{abs(amount):,.2f}"
    return f"{amount:,.2f} {currency or ''}".strip()


class HoldingsOptions(Settings):
    """Overrides for the holdings reader. Whatever is left at None is worked out from the file."""

    holdings_column: str | None = Field(
        default=None,
        title="Holdings column",
        description="The heading of the column of the holdings file to read, such as Market Value.",
    )
    holdings_sheet: str | None = Field(
        default=None,
        title="Holdings sheet",
        description="The sheet of the workbook, or the section of the statement, that lists the holdings.",
    )
    holdings_decimal_mark: DecimalMark | None = Field(
        default=None,
        title="Decimal mark of the holdings",
        description="Whether the holdings file writes one and a half as 1.5 or 1,5.",
    )
    holdings_unit: HoldingsUnit | None = Field(default=None, title="Holdings are")


class OtherPosition(Settings):
    """A position that cannot be modelled as a stock or as cash, such as an option.

    `figure` is in the unit of the holdings, and is None if the file does not give the position's value.
    `notional` is the exposure of a derivative in money, if the file gives it.
    """

    name: str
    kind: str
    figure: float | None = None
    notional: float | None = None


class Holdings(Settings):
    """What was read from a holdings file. Pass it to a study as `Study(holdings=...)`.

    Attributes
    ----------
    name : str
        The file's name, with the sheet or section that was read.
    column : str
        The heading of the column that was read.
    unit : {"weights", "amounts", "shares"} or None
        What the figures are. It is None if the file does not show it, and the study's setting then applies.
    positions : dict of str to float
        The figure of each ticker, with its lots added up. Cash is under "Cash".
    others : tuple of OtherPosition
        Options, futures, bonds and rows without a figure.
    currency : str or None
        The currency of the amounts, as a code or a sign, if the file states it.
    prices : dict of str to float
        The price that the file quotes for each ticker, in the currency of its listing.
    shares : dict of str to float
        The number of shares of each ticker, if the file gives them.
    isins : dict of str to str
        The ISIN of each ticker that the file names only by its ISIN.
    notes : tuple of str
        Every row that was added up, converted or skipped.
    warnings : tuple of str
        Signs that the file is incomplete or was misunderstood.

    Examples
    --------
    >>> held = Holdings(name="a.csv", column="Value", unit="amounts", positions={"KO": 900, "Cash": 100})
    >>> held.value
    1000.0
    """

    name: str
    column: str
    unit: HoldingsUnit | None
    positions: dict[str, float]
    others: tuple[OtherPosition, ...] = ()
    currency: str | None = None
    prices: dict[str, float] = Field(default={})
    shares: dict[str, float] = Field(default={})
    isins: dict[str, str] = Field(default={})
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def total(self) -> float:
        """The sum of every figure, including those of options, futures and bonds."""
        return sum(self.positions.values()) + sum(other.figure or 0.0 for other in self.others)

    @property
    def value(self) -> float | None:
        """The value of the whole book in money, or None if the figures are not amounts."""
        return self.total if self.unit == "amounts" else None

    def summary(self) -> str:
        """Return what was understood: the column, the unit and the total, then a line for each note."""
        count = len(self.positions) + len(self.others)
        unit = _UNIT_WORDS[self.unit] if self.unit else "figures of no stated unit"
        total = show_money(self.total, self.currency) if self.unit == "amounts" else f"{self.total:,.10g}"
        first = (
            f"{self.name}: {count:,} position{'s' * (count != 1)} read from “{self.column}” as {unit}, "
            f"which add up to {total}."
        )
        return "\n".join([first, *self.notes])
