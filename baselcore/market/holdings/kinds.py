"""Telling stocks from cash, options, futures, bonds and totals."""

import re

from baselcore.market.holdings.currencies import CURRENCIES
from baselcore.market.holdings.headings import plain

STOCK, CASH = "stock", "cash"

_TICKER = re.compile(r"[A-Z0-9]{1,6}([./ -][A-Z]{1,2})?")
_TOTAL = re.compile(
    r"\b((sub|grand ?)?totals?|totale|totales|totaux|(sub)?totaal|(gesamt|zwischen)?summe|gesamt\w*|insgesamt"
    r"|suma|somme|summa|totalt|razem|合計|合计|总计)\b|^(sum|net assets?( value)?|(portfolio|account) value"
    r"|net liquidation( value)?|depotwert)$"
)
_CASH = re.compile(
    r"^((net|total|free|settled|uninvested|available|core|other|us dollar|\w{3}) )?cash\b"
    r"|\bmoney (market|mkt)"
    r"|\b(sweep|settlement fund|cash (reserves?|balance|equivalents?|collateral|fund)|bank deposit)\b"
    r"|^(pending activity|u ?s dollars?|euros?|pound sterling|net (other|current) assets.*)$"
    r"|^(bar(geld|mittel|bestand)|kasse|liquiditat|(konto)?guthaben|verrechnungskonto|geldmarkt\w*"
    r"|liquidites?|(solde )?especes|tresorerie|efectivo|liquidez|tesoreria|liquidita|contanti?|cassa|kas"
    r"|contanten|liquide middelen|liquiditeiten|geldrekening|short term reserves"
    r"|caixa|likvida medel|kontanter|gotowka|現金|现金)\b"
)
# The first pattern that is found in an asset class decides: `Equity and Index Options` are options.
_CLASSES = {
    "option": r"\b(options?|opt|fop|calls?|puts?|warrants?|optionen|optionsscheine?"
    r"|opciones|opzioni|opties?)\b",
    "future": r"\b(futures?|fut)\b",
    CASH: r"^(currency|currencies|mmf)$",
    "derivative": r"\b(swaps?|forwards?|fx|forex|cfds?|derivatives?|derivate)\b",
    STOCK: r"\b(equit(y|ies)|stocks?|stk|shares?|etfs?|funds?|adrs?|reits?|aktien?|actions?|acciones|azioni"
    r"|aandelen)\b",
    "bond": r"\b(bonds?|fixed income|treasur(y|ies)|bills?|notes?|cds?|debt|anleihen?|renten|obligations?"
    r"|bonos?|renta fija|obbligazion[ei]|obligaties?)\b",
}
_OPTION = re.compile(
    r"^-?[A-Z.]{1,6}\d? *\d{6}[CP]\d|\d[/A-Z-]+\d+ +\$?[\d.]+ +[CP]$|\b[CP][\d.]+ \d\d[A-Z]{3}\d\d"
    r"|\d/\d+ [CP]\d|\b(CALL|PUT)\b.*\d|\d.*\b(CALL|PUT)\b"
)
_FUTURE = re.compile(r"^/[A-Z0-9]+$|=F$| COMDTY$|\bE-?MINI\b|\bFUT(URES?)?\b.*\d|\d.*\bFUT(URES?)?$")
_BOND = re.compile(r"\d ?%.*(\d[/.-]\d|\b20\d\d\b|\bDUE\b)|\d \d\d/\d\d/\d\d| (GOVT|CORP)\b.*\d\d/\d\d")
_MONEY_FUND_SYMBOL = re.compile(r"[A-Z]{3}XX\**|(CORE|FCASH|Q[A-Z]{4})\*\*")
_MONEY_FUND = re.compile(
    r"\bMONEY (MARKET|MKT|FUND)\b|\bLIQUIDITY FUND\b|\b(TRSY|TREASURY) OBLIG\w* (INST|FUND)"
)
_TREASURY = re.compile(r"\bTREAS(URY)?\b.*\b(BILLS?|NOTES?|NTS?|BONDS?|BDS?)\b|\bT-BILL")


def is_ticker(text: str) -> bool:
    """Return whether some text, in capitals, has the form of a ticker."""
    return bool(_TICKER.fullmatch(text))


def is_total(label: str) -> bool:
    """Return whether a row's label calls it a total. SUM in capitals is a ticker."""
    return label != "SUM" and bool(_TOTAL.search(plain(label)))


def class_kind(asset_class: str) -> str:
    """Return the kind of position that an asset class or a section's title names, or an empty string."""
    words = plain(asset_class)
    if _CASH.search(words):
        return CASH
    return next((kind for kind, pattern in _CLASSES.items() if re.search(pattern, words)), "")


def position_kind(symbol: str, name: str, stated: str) -> str:
    """Return what a row holds, from its symbol in capitals, its name and the kind that the file states."""
    texts = symbol, name.upper()
    is_fund = is_ticker(symbol) and bool(re.search(r"\b(ETF|FUND|FD)\b", texts[1]))
    if _MONEY_FUND_SYMBOL.fullmatch(symbol) or (_MONEY_FUND.search(texts[1]) and "ETF" not in texts[1]):
        return CASH
    if stated and stated != STOCK and not (stated == "bond" and is_fund):
        return stated
    if is_fund:
        return STOCK
    for kind, pattern in (("option", _OPTION), ("future", _FUTURE), ("bond", _BOND)):
        if any(map(pattern.search, texts)):
            return kind
    if stated == STOCK and is_ticker(symbol):
        return STOCK
    if symbol == "CASH" and name and not _CASH.search(plain(name)):
        return STOCK
    if re.fullmatch(rf"({CURRENCIES})( CURNCY|=X)?", symbol) or (
        _CASH.search(plain(symbol)) and symbol not in ("KAS", "EURO")
    ):
        return CASH
    if not is_ticker(symbol) and _CASH.search(plain(name)):
        return CASH
    return "bond" if not is_ticker(symbol) and any(map(_TREASURY.search, texts)) else STOCK
