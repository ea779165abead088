import io

import pandas as pd
import pytest

import baselcore as bc
from baselcore.market.issuers import as_issuers, parse_issuers
from tests import problems

EXPECTED = {
    "KO": {"rating": "A", "market_cap": "large", "economy": "advanced"},
    "RRC": {"bucket": 9, "rating": "BB", "market_cap": "small"},
}
FRAME = pd.DataFrame(
    {
        "Ticker": ["KO", "RRC"],
        "Bucket": [None, 9],
        "Rating": ["A+", "BB-"],
        "Market cap": [2e9, 1.9e9],
        "Economy": ["advanced", None],
    }
)


def stated(content):
    content = content.encode() if isinstance(content, str) else content
    return {ticker: each.stated for ticker, each in parse_issuers("i.csv", content).issuers.items()}


def workbook():
    with pd.ExcelWriter(saved := io.BytesIO()) as book:
        pd.DataFrame({"Notes": ["none"]}).to_excel(book, sheet_name="Cover")
        FRAME.to_excel(book, sheet_name="List", startrow=2)
    return saved.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(),
        FRAME.to_parquet(),
        workbook(),
        "Our issuers\n\nSymbol;Country;Moody's rating;Mkt Cap (USDm);Bucket\n"
        "ko;USA;A1;260.000,5;\nRRC;;Ba1;1.999,5;9",
        "TICKER\tRATING\tMARKET CAP\tECONOMY\tBUCKET\n"
        "KO US Equity\ta\t$0.26T\tDM\t-\nRRC\tBB+\t950 M\tn/a\t9.0",
        "Ticker,Size,ESG rating,Rating,Economy,Bucket\n"
        "KO,Large cap,AAA,A,Japan\nRRC,small,,BB\nRRC,,,BB,,9\nTotal,9",
    ],
    ids=["pandas", "parquet", "xlsx", "European", "vendor", "words"],
)
def test_every_spelling_gives_the_same_issuers(content):
    assert stated(content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("KO,A", "no table of issuers"),
        ("Ticker,Rating\nKO,", "states nothing"),
        ("Ticker,Rating\nKO,Buy", "row 2: 'Buy' is not a rating"),
        ("Ticker,Bucket\nKO,14", "not a bucket"),
        ("Ticker,Sector\nKO,Enrgy", "not a known sector"),
        ("Ticker,Economy\nKO,Untied States", "not a known economy"),
        ("Ticker,Market cap\nKO,260000", "has no unit"),
        ("Ticker,Market cap\nKO,mid", "not a market cap"),
        ("Ticker,Market cap (JPY bn)\nKO,260", "is in JPY"),
        ("Ticker;Market cap (bn)\nKO;1.500", "decimal mark or separate thousands"),
        ("Ticker,Market cap (m)\nKO,260,000", "more cells than headings"),
        ("Ticker,Rating\n,A", "no ticker"),
        ("Ticker,Rating\nBRK.B,A\nbrk-b,B", "rows 2 and 3: BRK.B has two values"),
        ("Ticker,S&P rating,Fitch rating\nKO,A,AA", "several columns"),
    ],
)
def test_a_doubtful_file_is_refused(content, message):
    with pytest.raises(bc.InputError, match=message):
        stated(content)


def test_the_library_takes_a_frame_or_a_mapping():
    assert as_issuers(FRAME) == as_issuers(FRAME.set_index("Ticker")) == as_issuers(EXPECTED | {"PG": {}})


@pytest.mark.parametrize(
    ("issuers", "message"),
    [
        ("issuers.csv", "read_issuers"),
        ({"S0": "A"}, "Issuer S0: Give its fields by name"),
        ({"S0": {"ratng": "A"}}, "no field 'ratng'"),
        (FRAME.drop(columns="Ticker"), "not a ticker"),
        ({"S0": {"rating": "A"}, "S0 US": {"rating": "B"}}, "S0 twice"),
    ],
)
def test_the_library_refuses_other_shapes(issuers, message):
    with pytest.raises(bc.InputError, match=message):
        problems.scenarios().with_issuers(issuers)
