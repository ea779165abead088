"""One issuer's bucket, rating, sector, size and economy, and the forms in which a library user gives them."""

import re
from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd
from pydantic import ValidationInfo, field_validator, model_serializer

from baselcore.errors import InputError
from baselcore.market.holdings.headings import plain
from baselcore.market.issuers import vocabulary
from baselcore.market.reader.numbers import are_missing
from baselcore.market.tickers import ticker_key
from baselcore.settings import Settings

TITLES = {
    "bucket": "Bucket",
    "rating": "Rating",
    "sector": "Sector",
    "market_cap": "Market cap",
    "economy": "Economy",
}
_READERS = {
    "bucket": vocabulary.bucket,
    "rating": vocabulary.rating,
    "sector": vocabulary.sector,
    "market_cap": vocabulary.size,
    "economy": vocabulary.economy,
}
# The patterns are narrow, so that an ESG rating or an analyst's is not taken for a credit rating.
_HEADINGS = {
    "bucket": r"((frtb|basel|equity|risk|sa) )*bucket( (no|number|id))?",
    "rating": r"((credit|issuer|external|composite|long term|lt|s p|moody s|moodys|fitch) )*ratings?"
    r"|credit quality",
    "sector": r"((gics|basel|icb) )?sector( name)?",
    "market_cap": r"(market|mkt) ?cap(itali[sz]ation)?( .*)?|mcap( .*)?|size",
    "economy": r"economy( type)?|country( (code|of (risk|domicile|incorporation)))?|domicile",
}


def field_named(heading: str) -> str | None:
    """Return the field of `Issuer` that a heading names, if it names one."""
    words = plain(re.sub(r"\((?!ESG).*?\)", "", heading[:200]))
    return next((name for name, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), None)


class Issuer(Settings):
    """What is stated of one stock's issuer. None means that nothing is, so a default will be assumed.

    A `bucket` overrides the three fields that otherwise decide it: `sector`, `market_cap` and `economy`.
    """

    bucket: int | None = None
    rating: str | None = None
    sector: str | None = None
    market_cap: Literal["large", "small"] | None = None
    economy: Literal["advanced", "emerging"] | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _standard_spelling(cls, value: object, info: ValidationInfo) -> object:
        text = "" if value is None else str(value).strip()
        return None if not text or are_missing([text])[0] else _READERS[str(info.field_name)](text)

    @property
    def stated(self) -> dict[str, Any]:
        """The fields that have a value."""
        return {name: value for name, value in self if value is not None}

    @model_serializer
    def _only_stated(self) -> dict[str, Any]:
        return self.stated


def as_issuers(given: object) -> dict[str, Issuer]:
    """Return issuers by ticker, from a DataFrame or a mapping of fields. Empty ones are dropped."""
    if isinstance(given, pd.DataFrame):
        heading = next((each for each in given.columns if plain(str(each)) in ("ticker", "symbol")), None)
        table = given if heading is None else given.set_index(heading)
        rows = list(zip(table.index, table.to_dict("records"), strict=True))
    elif isinstance(given, Mapping):
        rows = list(given.items())
    else:
        raise InputError(
            "Give the issuers by ticker, such as {'KO': {'rating': 'A+'}}, or as a DataFrame. For a file, "
            "call read_issuers(path).",
            "issuers",
        )
    issuers = {str(ticker): _issuer(ticker, fields) for ticker, fields in rows}
    keys = pd.Index([ticker_key(str(ticker)) for ticker, _ in rows])
    if keys.has_duplicates:
        raise InputError(f"The issuers list {keys[keys.duplicated()][0]:.40} twice. Keep one.", "issuers")
    return {ticker: issuer for ticker, issuer in issuers.items() if issuer.stated}


def _issuer(ticker: object, fields: object) -> Issuer:
    try:
        if not isinstance(ticker, str):
            raise InputError("This is not a ticker. Give the table a column or an index of tickers.")
        if isinstance(fields, Issuer):
            return fields
        if not isinstance(fields, Mapping):
            raise InputError("Give its fields by name, such as {'rating': 'A+'}.")
        if unknown := [name for name in fields if not field_named(str(name))]:
            raise InputError(f"There is no field {unknown[0]!r:.40}. Choose from {', '.join(TITLES)}.")
        return Issuer(**{str(field_named(str(name))): value for name, value in fields.items()})
    except InputError as error:
        raise InputError(f"Issuer {ticker!s:.40}: {error}", "issuers") from None
