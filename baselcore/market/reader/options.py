"""The options with which a user answers the reader's questions, or corrects what it assumed."""

from typing import Literal

from pydantic import Field

from baselcore.settings import Settings


class ReadOptions(Settings):
    """Overrides for the reader. Whatever is left at `auto` or None is worked out from the files.

    Parameters
    ----------
    layout : {"auto", "wide", "long", "single"}
        A column for each stock, a row for each stock and day, or one stock in each file.
    price_column : str, optional
        The heading of the column to read.
    date_order : {"auto", "day-first", "month-first", "year-first"}
        How to read a date such as 01/02/03.
    values : {"auto", "prices", "returns", "log-returns"}
        What the figures are.
    units : {"auto", "decimal", "percent"}
        Whether a return of 1% is written 0.01 or 1.
    decimal_mark : {"auto", "point", "comma"}
        Whether one and a half is written 1.5 or 1,5.
    encoding : str, optional
        The encoding of text files.
    sheet : str, optional
        The sheet of a workbook to read.
    table : int, optional
        Which of a file's stacked tables to read, counted from 1.

    Examples
    --------
    >>> from baselcore.market import DataFile, Files, ReadOptions
    >>> file = DataFile.of("ko.csv", b"Date,KO\\n01/03/2021,50\\n02/03/2021,51\\n")
    >>> source = Files(files=[file], options=ReadOptions(date_order="day-first"))
    >>> str(source.load().returns.index[0].date())
    '2021-03-02'
    """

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
