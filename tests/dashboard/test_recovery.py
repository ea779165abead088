"""The limits on what the server keeps, and corrected uploads. A reload itself is tested in a browser."""

from baselcore.dashboard.state.store import UPLOADS, Store
from baselcore.market import Sample
from tests.dashboard.driving import open_page, run, study_of, text_of

PRICES = Sample().load().prices.loc["2021":, ["JNJ", "KO", "PG"]]


def test_the_store_drops_the_oldest_and_counts_a_shared_file_once():
    store = Store(100, 10)
    assert store.put("a", 1, {"file": 60}) and store.put("b", 2, {"file": 60, "b": 10})
    assert not store.put("huge", 3, {"huge": 101})
    assert [store.get(key) for key in ("a", "b", "huge")] == [1, 2, None]
    assert store.put("c", 3, {"c": 30}) and store.put("a", 1, {"file": 60}) and store.put("d", 4, {"d": 5})
    assert [store.get(key) for key in "abcd"] == [1, None, 3, 4]


def test_an_entry_expires_unless_it_is_renewed():
    now = [0]
    store = Store(100, 10, clock=lambda: now[0])
    store.put("a", 1, {})
    store.put("b", 2, {})
    now[0] = 6
    store.put("b", 2, {})
    now[0] = 11
    assert (store.get("a"), store.get("b")) == (None, 2)


def upload(app, name, prices):
    uploader = next(each for each in app.file_uploader if each.key.startswith("data.upload"))
    run(uploader.upload(name, prices.to_csv().encode()))
    return [file.name for file in study_of(app).source.files]


def test_a_corrected_file_replaces_its_earlier_copy_and_another_file_is_added(monkeypatch):
    app = run(open_page("data", windows=2).segmented_control(key="data.kind").set_value("files"))
    assert upload(app, "two.csv", PRICES[["JNJ", "KO"]]) == ["two.csv"]
    assert upload(app, "one.csv", PRICES[["PG"]]) == ["two.csv", "one.csv"]
    assert upload(app, "two.csv", 2 * PRICES[["KO"]]) == ["one.csv", "two.csv"]
    assert study_of(app).market().prices["KO"].iloc[0] == 2 * PRICES["KO"].iloc[0]
    assert upload(app, "two (1).csv", 3 * PRICES[["KO"]]) == ["one.csv", "two (1).csv"]
    assert "replaced the earlier copy of two.csv" in text_of(app)

    run(app.multiselect(key="data.files").set_value(["one.csv"]))
    assert study_of(app).market().tickers == ("PG",)
    assert "will lose them" not in text_of(app)
    monkeypatch.setattr(UPLOADS, "most_bytes", 1000)
    assert "reloading the page will lose them" in text_of(run(app))
