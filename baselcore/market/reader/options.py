"""The options with which a user answers the reader's questions, or corrects what it assumed."""

from typing import Literal

from pydantic import Field

from baselcore.settings import Settings


class ReadOptions(Settings):
    """Overrides for the reader. Whatever is left at `auto` or None is worked out from the files."""

    layout: Literal["auto", "wide", "long", "single"] = Field(
        default="auto",
        title="Layout",
        description="A column a stock (wide), a row a stock and day (long), or one stock a file (single).",
    )
    price_column: str | None = Field(
        default=None,
        title="Price column",
        description="The heading of the column to read, such as Adj Close.",
    )
    date_order: Literal["auto", "day-first", "month-first", "year-first"] = Field(
        default="auto", title="Date order", description="How to read a date such as 01/02/03."
    )
    values: Literal["auto", "prices", "returns", "log-returns"] = Field(
        default="auto", title="Prices or returns", description="What the numbers in the files are."
    )
    units: Literal["auto", "decimal", "percent"] = Field(
        default="auto",
        title="Units of returns",
        description="Whether 1% is written 0.01 (decimal) or 1 (percent).",
    )
    decimal_mark: Literal["auto", "point", "comma"] = Field(
        default="auto", title="Decimal mark", description="Whether one and a half is written 1.5 or 1,5."
    )
    encoding: str | None = Field(
        default=None,
        title="Text encoding",
        description="The encoding of text files, such as cp1252 or shift_jis.",
    )
    sheet: str | None = Field(default=None, title="Sheet", description="The sheet of a workbook to read.")
    table: int | None = Field(
        default=None,
        ge=1,
        title="Table",
        description="Which table to read, counted from 1, where a file has several one below the other.",
    )
