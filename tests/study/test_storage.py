import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from baselcore.errors import InputError
from baselcore.market import DataFile, Files, Sample, Simulator, Yahoo
from baselcore.risk import MEASURES, Basel3
from baselcore.study import Study, storage
from baselcore.study.storage import dump_study, load_study, open_study, save_study

VERSION_1 = Path(__file__).with_name("version_1.json")
PRICES = b"Date,A\n2020-01-02,1\n2020-01-03,2\n"


def with_file(name="prices.csv"):
    return Study(source=Files(files=[DataFile.of(name, PRICES)]))


def edited(**changes):
    return json.dumps(json.loads(dump_study(Study())) | changes).encode()


@pytest.mark.parametrize("source", [Sample(), Simulator(stocks=7), Yahoo(symbols=["KO"]), with_file().source])
def test_a_study_comes_back_as_it_was_saved(source, tmp_path):
    study = Study(
        source=source,
        as_of="2012-03-01",
        stress="worst",
        r0=0.1 / 252,
        holdings={"é=1": 1 / 3, "B": 2 / 3},
        stock_limits={"B": (None, 0.7)},
        risk_period="2008",
    )
    save_study(study, tmp_path / "study.json")
    opened = open_study(tmp_path / "study.json")
    assert (opened, opened.key) == (study, study.key)
    assert [path.name for path in tmp_path.iterdir()] == ["study.json"]


def test_every_setting_is_written():
    assert json.loads(dump_study(Study()))["study"].keys() == Study.model_fields.keys()


def test_a_later_default_of_a_rule_does_not_change_a_saved_study(monkeypatch):
    saved = dump_study(Study())

    @dataclass(frozen=True)
    class Revised(Basel3):
        alpha: float = 0.9
        ell: float = 7.0

    monkeypatch.setitem(MEASURES, "basel3", Revised)
    assert Study().rule_measure == Revised()
    assert load_study(saved).rule_measure == Revised(alpha=0.98, ell=6)


def test_the_version_1_file_still_gives_its_result():
    # The figures are those of the cvxpy reference, on the day that the format was fixed.
    solution = open_study(VERSION_1).solve()
    assert solution.status == "optimal"
    assert solution.risk == pytest.approx(0.008143366, rel=1e-6)
    assert solution.capital == pytest.approx(0.0491, rel=1e-6)
    assert solution.weights.to_dict() == pytest.approx(
        {"AAA": 0.16839, "BBB": 0.342838, "CCC": 0.117948, "DDD": 0.370825}, abs=1e-5
    )


def test_data_is_bundled_or_else_found_by_its_digest(tmp_path):
    assert load_study(dump_study(with_file())).source.files[0].content == PRICES
    save_study(with_file(), tmp_path / "study.json", bundle=False)
    assert b"content" not in (tmp_path / "study.json").read_bytes()
    (tmp_path / "renamed.csv").write_bytes(PRICES)
    (tmp_path / "other.csv").write_bytes(b"other")
    assert open_study(tmp_path / "study.json", tmp_path).source.files[0].content == PRICES


@pytest.mark.parametrize("bundle", [True, False])
def test_other_data_is_refused(bundle):
    with pytest.raises(InputError, match=r"not what this study was saved with\. Supply prices\.csv"):
        load_study(dump_study(with_file(), bundle=bundle), [PRICES + b"\n"])


def test_data_for_a_study_that_reads_none_is_refused():
    with pytest.raises(InputError, match="reads no data files"):
        load_study(dump_study(Study()), [PRICES])


def test_a_name_in_a_study_is_never_opened(tmp_path):
    (tmp_path / "prices.csv").write_bytes(PRICES)
    save_study(with_file(str(tmp_path / "prices.csv")), tmp_path / "study.json", bundle=False)
    with pytest.raises(InputError, match="holds no data"):
        open_study(tmp_path / "study.json")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        pytest.param(edited(version=2), "version 2 .* Upgrade", id="newer"),
        pytest.param(edited(version="1"), "damaged", id="version as text"),
        pytest.param(edited(study=[]), "damaged", id="no settings"),
        pytest.param(dump_study(Study())[:200], "damaged", id="cut short"),
        pytest.param(dump_study(Study()).replace(b'"k"', b'"c0"'), "'c0' is given twice", id="repeat"),
        pytest.param(edited(study={"alpha": 99}), "alpha cannot be 99", id="bad value"),
        pytest.param(edited(study={"c0": float("nan")}), "Capital limit .* nan", id="nan"),
        pytest.param(edited(study={"colour": 1}), "no setting called 'colour'", id="unknown setting"),
        pytest.param(edited(study={"source": {"kind": "ftp"}}), "Source of returns", id="unknown source"),
        pytest.param(edited(implied={"ell": "six"}), "Stressed multiplier", id="bad implied"),
        pytest.param(
            dump_study(with_file()).replace(b"RGF0", b"RGF1"), "match its digest", id="changed data"
        ),
        pytest.param(dump_study(with_file()).replace(b"RGF0", b"!"), "cannot be used", id="bad base64"),
        pytest.param(b"", "not a saved study", id="empty"),
        pytest.param(PRICES, "not a saved study", id="csv"),
        pytest.param(b"\x80\xff\x00\x01", "not a saved study", id="binary"),
        pytest.param(b'{"name": "package"}', "not a saved study", id="other json"),
        pytest.param(b"[" * 100_000, "not a saved study", id="deep"),
        pytest.param(edited(study={"tickers": ["A"] * 1_000_000}), "not a saved study", id="endless"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(content, words):
    with pytest.raises(InputError, match=words):
        load_study(content)


def test_an_oversized_file_is_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "huge.json").open("wb") as sparse:
        sparse.truncate(storage.MAX_STUDY_BYTES + 1)
    monkeypatch.setattr(Path, "read_bytes", lambda _: pytest.fail("the file was read"))
    with pytest.raises(InputError, match="the limit is 280 MB"):
        open_study(tmp_path / "huge.json")


def test_a_bad_path_gives_a_message(tmp_path):
    for path in (tmp_path, tmp_path / "absent" / "study.json"):
        with pytest.raises(InputError, match=tmp_path.name):
            open_study(path)
        with pytest.raises(InputError, match=tmp_path.name):
            save_study(Study(), path)
