"""Recognising currencies in headings and cells."""

import re

CURRENCIES = (
    "USD|EUR|GBP|GBX|CHF|JPY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|HKD|SGD|CNY|CNH|KRW|TWD|INR|BRL|MXN|ZAR|ILS"
)
"""The codes of the common currencies, as alternatives for a regular expression."""

_CURRENCY = re.compile(rf"(?<![A-Z])(?:{CURRENCIES})(?![A-Z])|(?:[ACR]|HK)?\$|[€£¥]")
_PENCE = re.compile(r"GBp|\(p\)|\b[Pp]ence\b")
_SIGNS = {"€": "EUR", "£": "GBP", "A$": "AUD", "C$": "CAD", "R$": "BRL", "HK$": "HKD"}
_SHARED_SIGNS = {"$": ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN"), "¥": ("JPY", "CNY")}


def currency_in(text: str) -> str:
    """Return the currency that some text names, or an empty string. `$` and `¥` stay signs, not codes."""
    found = _CURRENCY.search(_PENCE.sub(" GBX ", text).upper())
    return _SIGNS.get(found[0], found[0]) if found else ""


def may_be_same(code: str | None, other: str | None) -> bool:
    """Return whether a currency's code may be that of another code or sign. An unknown one may be any."""
    return not code or not other or code == other or code in _SHARED_SIGNS.get(other, ())
