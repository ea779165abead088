"""Limits on the size of the data. Each one is checked before the memory that it protects is allocated."""

from baselcore.errors import InputError

# Higher limits would admit more data, but let one upload use up the memory that all users share. They are
# round numbers, chosen by judgement: ten times the S&P 500, over a century of days, and 480 MB of floats.
MAX_STOCKS = 5_000
MAX_DAYS = 30_000
MAX_CELLS = 60_000_000
MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 500_000_000


def check_shape(stocks: int, days: int, name: str) -> None:
    """Refuse a history with too many stocks, too many days, or too many of both together."""
    if stocks > MAX_STOCKS:
        raise InputError(f"{name} has {stocks:,} stocks, and the limit is {MAX_STOCKS:,}. Use fewer stocks.")
    if days > MAX_DAYS:
        raise InputError(f"{name} has {days:,} days, and the limit is {MAX_DAYS:,}. Use a shorter history.")
    if stocks * days > MAX_CELLS:
        raise InputError(
            f"{name} has {stocks:,} stocks over {days:,} days, and the limit is {MAX_CELLS:,} figures in "
            f"all. Use at most {MAX_CELLS // days:,} stocks, or at most {MAX_CELLS // stocks:,} days."
        )


def check_bytes(size: int, name: str) -> None:
    """Refuse files that are too large before they are unpacked."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name} takes {size / 1e6:,.1f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB in all. "
            "Keep only the closing prices, or use fewer stocks."
        )


def check_unpacked(size: int, name: str) -> None:
    """Refuse a compressed file that would be too large once opened."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} would unpack to {size / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES / 1e6:.0f} "
            "MB. Keep only the closing prices, or use fewer stocks."
        )
