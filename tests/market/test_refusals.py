"""A file that is wrong, doubtful or too large gets a message that leads to the remedy."""

import io
import random
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from baselcore.errors import InputError
from baselcore.market import DataFile, Files
from baselcore.market.bounds import MAX_BYTES
from tests.market.histories import (
    CSV,
    DAYS,
    PRICES,
    RETURNS,
    bars,
    by_field,
    long_table,
    read,
    with_cell,
    workbook,
)


def far_flung_workbook():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD90000", 1)
    return buffer.getvalue()


def days_of_ones(count):
    return "Date,A\n" + "".join(f"{day},1\n" for day in np.datetime64("1930-01-01") + np.arange(count))


REFUSALS = {
    "zero": (lambda: with_cell(5, 2, "0"), "row 5, column NA: 0 is not a price"),
    "negative": (lambda: "Title\n\n" + with_cell(5, 2, "-3"), "row 7, column NA: -3 is not a price"),
    "text": (lambda: with_cell(2, 1, "about 12"), "row 2, column LOW: 'about 12' is not a number"),
    "all text": (lambda: PRICES.map("{}p".format).to_csv(), "row 2, column LOW: .* is not a number"),
    "absurd": (lambda: with_cell(3, 1, "1e-320"), "row 3, column LOW: .* too large or too small"),
    "infinity": (lambda: with_cell(9, 3, "inf"), "row 9, column TRUE"),
    "spreadsheet error": (lambda: with_cell(9, 3, "#DIV/0!"), "row 9, column TRUE"),
    "other decimal mark": (lambda: with_cell(9, 3, '"7,5"'), "row 9, column TRUE: '7,5' does not fit"),
    "unquoted thousands": (lambda: with_cell(6, 1, "1,500.25"), "row 6: there are 5 cells but only 4"),
    "open quote": (lambda: with_cell(6, 3, '"7'), "row 6: a quotation mark"),
    "date twice": (
        lambda: with_cell(4, 0, "2023-05-02"),
        "row 4, column LOW: LOW on 2023-05-02 is given twice",
    ),
    "bad first date": (lambda: with_cell(2, 0, "2023-05-41"), "row 2, column Date"),
    "bad last date": (lambda: with_cell(31, 0, "2023-06-41"), "row 31, column Date"),
    "no date": (lambda: with_cell(8, 0, ""), "row 8, column Date: the date is missing"),
    "no heading": (lambda: with_cell(1, 2, ""), "row 2, column 3: this column has no heading"),
    "no headings": (lambda: PRICES.to_csv(header=False), "no headings"),
    "ticker twice": (lambda: with_cell(1, 2, "low"), "LOW on 2023-05-01 is given twice"),
    "no ticker": (lambda: long_table().to_csv().replace(",LOW\n", ",\n", 1), "row 2, column Symbol"),
    "files disagree": (lambda: {"a.csv": CSV, "b.csv": with_cell(3, 2, "1")}, "in a.csv but 1 in b.csv"),
    "xlsx cell": (
        lambda: workbook({"A": PRICES.replace(PRICES.iloc[1, 1], 0)}, startrow=3, startcol=1),
        "row 6, column NA",
    ),
    "Parquet cell": (lambda: PRICES.replace(PRICES.iloc[1, 1], 0).to_parquet(), "row 2, column NA"),
    "weekly": (lambda: PRICES.iloc[::5].to_csv(), "weekly"),
    "monthly": (lambda: "Date,A\n2020-01,1\n2020-02,2\n2020-03,3\n", "monthly"),
    "one weekly stock": (
        lambda: PRICES.assign(NA=PRICES["NA"].iloc[::5]).to_csv(),
        "NA in prices.csv is weekly",
    ),
    "transposed": (lambda: PRICES.T.to_csv(), "Transpose"),
    "prices among returns": (
        lambda: RETURNS.assign(A=RETURNS["NA"], B=PRICES["NA"]).to_csv(),
        "column B: .* look like prices",
    ),
    "total loss": (lambda: RETURNS.replace(RETURNS.iloc[0, 0], -1.5).to_csv(), "row 2, column LOW: -1.5"),
    "one row": (lambda: PRICES.iloc[:1].to_csv(), "too few prices"),
    "only headings": (lambda: "Date,A\n", "no rows of dates"),
    "empty": (lambda: "", "empty"),
    "web page": (lambda: "<!DOCTYPE html><p>Sign in", "web page"),
    "binary": (lambda: bytes(range(256)), "not text"),
    "cut workbook": (lambda: workbook({"A": PRICES})[:900], "damaged"),
    "cut Parquet": (lambda: PRICES.to_parquet()[:900], "damaged"),
    "too many stocks": (
        lambda: "Date," + ",".join(f"S{n}" for n in range(5001)) + "\n2020-01-01" + ",1" * 5001,
        "5,001 stocks",
    ),
    "too many days": (lambda: days_of_ones(30_001), "30,001 days"),
    "far too many days": (lambda: days_of_ones(40_000), "limit of 30,000 days"),
    "endless line": (lambda: "," * 2_000_000, "a line of over"),
    "far-flung cell": (far_flung_workbook, "90,000 rows by 16,384 columns"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_a_fault_is_named_and_placed(fault):
    write, message = REFUSALS[fault]
    with pytest.raises(InputError, match=message):
        read(write())


QUESTIONS = {
    "date_order": lambda: PRICES.iloc[:10].to_csv(date_format="%d/%m/%Y"),
    "units": lambda: (100 * RETURNS).to_csv(),
    "values": lambda: (1 + RETURNS).to_csv(),
    "decimal_mark": lambda: "Date;A\n2020-01-01;998\n2020-01-02;1.001\n",
    "price_column": lambda: bars("NA", "Bid").assign(Ask=1).to_csv(),
    "sheet": lambda: workbook({"Old": PRICES + 1, "New": PRICES}),
}


@pytest.mark.parametrize("setting", QUESTIONS)
def test_doubt_names_the_setting_that_settles_it(setting):
    with pytest.raises(InputError) as refusal:
        read(QUESTIONS[setting]())
    assert refusal.value.setting == setting


def test_an_answer_settles_the_doubt():
    assert list(read(QUESTIONS["date_order"](), date_order="day-first").prices.index) == list(DAYS[:10])
    assert read(QUESTIONS["decimal_mark"](), decimal_mark="comma").prices["A"].tolist() == [998, 1001]


def test_packed_files_are_refused_by_their_unpacked_size(monkeypatch):
    monkeypatch.setattr("baselcore.market.bounds.MAX_UNPACKED_BYTES", 1_000_000)
    buffer = io.BytesIO(workbook({"A": PRICES}))
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", " " * 2_000_000)
    many_rows = pd.DataFrame({"A": np.ones(200_000)}).to_parquet()
    long_texts = PRICES.assign(Remark=pd.Categorical(["x" * 100_000] * len(PRICES))).to_parquet()
    for content in (buffer.getvalue(), many_rows, long_texts):
        assert len(content) < 50_000
        with pytest.raises(InputError, match="would unpack to"):
            read(content)


def test_paths_are_checked_before_they_are_read(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="holds no data file"):
        Files.from_paths(tmp_path)
    with pytest.raises(InputError, match=r"Cannot read .*absent"):
        Files.from_paths(tmp_path / "absent.csv")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    monkeypatch.setattr("pathlib.Path.read_bytes", lambda _: pytest.fail("the file was read"))
    with pytest.raises(InputError, match="limit is 200 MB"):
        Files.from_paths(tmp_path)


def test_a_file_must_be_present_and_match_its_digest():
    file = DataFile.of("a.csv", CSV.encode())
    with pytest.raises(InputError, match=r"Supply a\.csv"):
        Files(files=[DataFile(name=file.name, digest=file.digest)]).load()
    with pytest.raises(InputError, match="does not match"):
        DataFile(name=file.name, digest=file.digest, content=b"other")


def test_damage_never_ends_in_another_kind_of_error():
    rng = random.Random(0)
    texts = [CSV, long_table().iloc[::3].to_csv(), by_field().iloc[:6].to_csv(), bars("NA").to_csv()]
    originals = [*(text.encode() for text in texts), PRICES.to_parquet(), workbook({"A": PRICES})]
    refused = 0
    for _ in range(200):
        content = bytearray(rng.choice(originals))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(min(len(content), rng.choice([60, 10_000])))
            content[at : at + rng.randint(0, 9)] = rng.choice(
                [b"", b",", b"\n", b'"', b"-", b"\xff", b"0", b"x"]
            )
        try:
            assert not np.isinf(read(bytes(content)).returns.to_numpy()).any()
        except InputError:
            refused += 1
    assert 20 < refused < 200
