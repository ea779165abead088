"""What headings mean, and how a ticker is found in a heading, a cell or a file's name."""

import re
import unicodedata
from functools import lru_cache

from baselcore.market.sp500 import UNKNOWN_SECTOR, sector_of


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Every heading below is spelt as `word` gives it. Within a list, the preferred heading comes first.
_TOTAL_RETURN_INDICES = tuple(
    form.format(kind=kind, name=name)
    for kind in ("gross", "", "net")
    for name in ("totreturn", "totalreturn", "totret", "tr", "return")
    for form in ("{name}index{kind}dvds", "{name}index{kind}", "{kind}{name}index", "{name}{kind}index")
)
_ADJUSTED_PRICES = (
    *_words(
        "adjclose adjustedclose closeadj closeadjusted adjcloseprice adjustedcloseprice adjustedclosingprice "
        "adjusted adjprice adjustedprice priceadjusted priceadj"
    ),
    *_TOTAL_RETURN_INDICES,
)
_RAW_PRICES = _words(
    "close closelast closeprice closingprice priceclose closing pxlast lastprice last price prices "
    "schlusskurs schluss zuletzt kurs cloture dernier cours cierre ultimo chiusura fechamento slotkoers "
    "zamkniecie 終値 收盘 收盘价 종가 prccd dlyprc dlyclose"
)
# A column under one of these headings may hold daily returns or the level of an index.
TOTAL_RETURN_WORDS = _words(
    "totalreturn grosstotalreturn totalreturngross grosstr trgross nettotalreturn totalreturnnet nettr trnet"
)
_TOTAL_RETURNS = (*_words("dlyret retadjustedprices dailytotalreturn"), *TOTAL_RETURN_WORDS)
_OTHER_RETURNS = _words(
    "return returns dailyreturn dailyreturns simplereturn logreturn logreturns rendite rendement"
)
_PRICE_RETURNS = _words("dlyretx retx retclosingprices")
PRICE_WORDS = _ADJUSTED_PRICES + _RAW_PRICES
RETURN_WORDS = _TOTAL_RETURNS + _OTHER_RETURNS + _PRICE_RETURNS
# These may also be tickers, so one of them alone does not show that a row names fields.
WEAK_WORDS = _words("ret logret prc px nav value wert pctchange")
DAILY_RETURN_WORDS = (*RETURN_WORDS, "ret", "logret", "pctchange")
# A figure that includes dividends and splits is preferred to one that does not. RET is CRSP's total return,
# and TRI, GTR and NTR are short for total-return indices.
PREFERRED_FIELDS = (
    *_ADJUSTED_PRICES,
    *_TOTAL_RETURNS,
    *_words("ret tri gtr ntr"),
    *_RAW_PRICES,
    *RETURN_WORDS,
    *WEAK_WORDS,
)
OTHER_WORDS = _words(
    "open high low volume vol openint change dividends stocksplits capitalgains vwap per time currency "
    "adjopen adjhigh adjlow adjvolume pxopen pxhigh pxlow pxvolume eroffnung erster hoch tief volumen "
    "priceopen pricehigh pricelow cumretadjustedprices"
)
TICKER_WORDS = _words(
    "ticker tickers symbol symbols tickersymbol tic sym ric code stock security asset instrument name "
    "company isin permno id aktie wertpapier gvkey"
)
DATE_WORDS = _words(
    "date dates datetime timestamp tradedate tradingdate tradingday pricedate datadate asof asofdate datum "
    "dlycaldt caldt refdate windowstart fecha data day time 日付 日期 날짜 дата"
)
NEVER_TICKERS = _words("volume year quarter month week weekday")
FIELD_WORDS = frozenset(PRICE_WORDS + RETURN_WORDS + WEAK_WORDS + OTHER_WORDS)

_FILLER = _words(
    "historical historicaldata history data price prices daily stock quotes quote export us d 1d copy "
    "download adjusted stocks nyse nasdaq amex bats xnys xnas"
)
_VENDOR_MARKS = re.compile(r"^(?:NYSE|NASDAQ):|(?: U[SNWQ])? (?:EQUITY|INDEX)$| \(USD\)$|\.US$|\.$")
_ASIDE = re.compile(r"\(.*?\)|\[.*?\]|\b(?:in )?(?:usd|eur|gbp|chf|jpy)\b")


@lru_cache(maxsize=50_000)
def word(heading: str) -> str:
    """Reduce a heading to its letters, without accents or brackets: `Adj. Close (USD)` gives `adjclose`."""
    bare = _ASIDE.sub("", unicodedata.normalize("NFKD", heading[:100]).casefold())
    return "".join(filter(str.isalpha, unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", bare))))


def split_heading(heading: str) -> tuple[str, str] | None:
    """Return the ticker and field of a heading that holds both, such as `AZO.Close` or `Adj Close_AZO`."""
    if word(heading) in FIELD_WORDS:
        return None
    halves = [
        (heading[: cut.start()], heading[cut.end() :]) for cut in re.finditer(r"[ _.:|-]+", heading[:100])
    ]
    pairs = [pair for left, right in halves for pair in ((left, right), (right, left))]
    found = [(ticker, field) for ticker, field in pairs if ticker and word(field) in FIELD_WORDS]
    # Both halves of LOW.Close are fields. Take as the ticker the half that does not name a closing price.
    return min(found, key=lambda pair: (word(pair[0]) in PRICE_WORDS, -len(word(pair[1]))), default=None)


def clean_ticker(text: str) -> str:
    """Put a ticker in capitals, and remove a vendor's mark for the United States, as in `AZO US Equity`."""
    plain = re.sub(r"\x1b\[[\d;]*m", "", unicodedata.normalize("NFKC", text))
    ticker = "".join(filter(str.isprintable, " ".join(plain.split()))).upper()
    return _VENDOR_MARKS.sub("", ticker).strip()


def ticker_in_name(name: str) -> str:
    """Return the ticker in a file's name, such as `AZO Historical Data (1).csv` or `prices_azo_2021.txt`."""
    stem = re.sub(r"(?i)\.(csv|tsv|txt|xlsx|parquet)$", "", name)
    bare = re.sub(r"(?i)\(\d+\)|(?<=.)[ _-](?:19|20)\d\d[\d-]*|-(?=hist|price|daily|data)", " ", stem)
    parts = [part for part in re.findall(r"[^\s_,]+", bare) if part != "-"] or [stem]
    first, *rest = [part for part in parts if part.lower() not in _FILLER] or parts[:1]
    if rest and re.fullmatch("[A-Ca-c]", rest[0]):
        return clean_ticker(f"{first}-{rest[0]}")
    capitals = [part for part in (first, *rest) if part.isupper()]
    if first.isupper() or sector_of(first) != UNKNOWN_SECTOR:
        return clean_ticker(first)
    return clean_ticker(capitals[0] if len(capitals) == 1 else " ".join([first, *rest]))
