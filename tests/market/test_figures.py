import pandas as pd
import pytest

from baselcore.errors import InputError
from baselcore.market import parse_figures, read_figures
from tests.market.histories import workbook

FIGURES = {"KO": 0.065, "NA": -0.02}


@pytest.mark.parametrize(
    "text",
    [
        "KO,0.065\nNA,-0.02",
        "ko 6.5%\n\nna: -2 %",
        "KO;6,5%\nNA;-2%",
        "KO 0,065\nNA -0,02",
        "Ticker,Expected return (%)\nKO,6.5\nNA,-2",
        "My views\nName\tSymbol\tPrice\tWeight\nCoke\tKO\t60\t0.065\nBank\tNA\t9\t(0.02)\nTotal\t\t\t0.045",
        ",ticker,mu\n0,KO,0.065\n1,NA,-0.02",
        ",0\nKO,0.065\nNA,-0.02",
        "0.065,KO\n-0.02,NA",
    ],
)
def test_typed_figures(text):
    assert parse_figures(text) == pytest.approx(FIGURES)


def test_figures_in_every_format():
    table = pd.Series(FIGURES, name="Weight").rename_axis("Ticker").to_frame()
    for content in (table.to_csv().encode("utf-16"), table.to_parquet(), workbook({"A": table})):
        assert read_figures(content, "views") == pytest.approx(FIGURES)


def test_amounts_may_have_thousands():
    assert parse_figures("KO $1,200\nNA 950.50") == {"KO": 1200, "NA": 950.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("BRK.B 1\nbrk-b 2", "row 2: BRK-B is given twice"),
        ("Ticker,Low,High\nKO,1,2", r"more than one column of numbers \(Low and High\)"),
        ("KO,lots\nNA,2", "row 1: 'lots' is not a number"),
        ("ko,lots\nna,2", "row 1: 'lots' is not a number"),
        ("KO\nNA,2\nXOM,3", "row 1: the number is missing"),
        ("KO,1\nNA,", "row 2: the number is missing"),
        ("KO 1,200\nNA 950", "could be a decimal mark"),
        ("KO", "no ticker with a number"),
    ],
)
def test_doubtful_figures_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_figures(text)
