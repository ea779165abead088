import csv
import io

import pandas as pd
import pytest

from baselcore.reports.tables import to_csv


def rows(frame):
    return list(csv.reader(io.StringIO(to_csv(frame).decode("utf-8-sig"), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "  =1+1", "\t=1+1", "＝1+1", '=A1,"x"'])
def test_a_formula_stays_text_wherever_it_stands(text):
    frame = pd.DataFrame({text: [text]}, pd.Index([text], name=text))
    assert rows(frame) == [[f"'{text}"] * 2] * 2
    assert frame.iloc[0, 0] == text


def test_negative_numbers_stay_numbers_even_among_text():
    frame = pd.DataFrame({"weight": [-0.25, 1.25], "mixed": [-3, "=A1"]}, pd.Index([-1.5, 2.0], name="r0"))
    assert rows(frame) == [["r0", "weight", "mixed"], ["-1.5", "-0.25", "-3"], ["2.0", "1.25", "'=A1"]]


def test_categories_and_labels_of_several_levels_are_covered():
    index = pd.MultiIndex.from_tuples([("=a", -1)], names=["=n", "m"])
    frame = pd.DataFrame({"kind": pd.Categorical(["=b"])}, index)
    assert rows(frame) == [["'=n", "m", "kind"], ["'=a", "-1", "'=b"]]


def test_dates_gaps_and_plain_text_are_unchanged():
    frame = pd.DataFrame({"name": ["BRK-B", None]}, pd.date_range("2020-01-01", periods=2, name="Date"))
    assert to_csv(frame) == b"Date,name\n2020-01-01,BRK-B\n2020-01-02,\n"


def test_row_numbers_are_left_out_and_a_series_keeps_its_tickers():
    assert to_csv(pd.DataFrame({"a": [2, 1]}).sort_values("a")) == b"a\n1\n2\n"
    assert rows(pd.Series({"KO": 1.0}, name="weight")) == [["", "weight"], ["KO", "1.0"]]
    assert to_csv(pd.DataFrame(columns=["a"], index=pd.Index([], name="ticker"))) == b"ticker,a\n"


def test_text_beyond_ascii_is_marked_as_utf8_for_excel():
    assert to_csv(pd.DataFrame({"σ": [1]})) == "σ\n1\n".encode("utf-8-sig")
