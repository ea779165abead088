import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests.exceptions import ConnectionError as CurlConnectionError
from curl_cffi.requests.exceptions import Timeout

from baselcore.errors import InputError
from baselcore.market import Yahoo
from baselcore.market.sp500 import SURVIVORS, describe_list, list_date
from baselcore.market.yahoo import BACK_OFF_SECONDS
from baselcore.market.yahoo_cache import cache_folder, recall, store
from baselcore.market.yahoo_request import Outcome
from baselcore.study import Study
from tests.market.fake_yahoo import FakeYahoo
from tests.market.histories import PRICES, assert_right

THREE = Yahoo(symbols=tuple(PRICES))
TOO_MANY = (429, "Too Many Requests")
SERVER_ERROR = (500, {"chart": {"result": None, "error": {"code": "Internal", "description": "Try later"}}})


@pytest.fixture
def yahoo(monkeypatch):
    server = FakeYahoo(PRICES)
    server.waits = []
    monkeypatch.setattr("curl_cffi.requests.Session.request", server.request)
    monkeypatch.setattr("baselcore.market.yahoo.sleep", server.waits.append)
    # yfinance follows up an unknown symbol with a second kind of request, but only twice in a process.
    monkeypatch.setattr("yfinance.base._tz_info_fetch_ctr", 0)
    return server


def age(symbol):
    store(symbol, replace(recall(symbol), fetched=date(2023, 7, 1)))


def test_adjusted_closes_arrive_with_progress_and_then_need_no_network(yahoo):
    steps = []
    first = THREE.load(lambda *step: steps.append(step))
    assert_right(first)
    assert [step[:2] for step in steps] == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert first.notes == (SURVIVORS,)
    yahoo.asked.clear()
    second = THREE.load()
    assert second.digest == first.digest
    assert not yahoo.asked
    assert set(second.report["Result"]) == {Outcome.CACHED}


def test_symbols_are_spelt_as_yahoo_spells_them():
    assert Yahoo(symbols=["brk.b", "BRK/B", " vod.l", "^GSPC"]).symbols == ("BRK-B", "VOD.L", "^GSPC")
    for bad in ("../x", "A B", "A?x=1", ""):
        with pytest.raises(InputError, match="not a Yahoo symbol"):
            Yahoo(symbols=[bad])


def test_another_exchange_keeps_its_own_dates_and_warns_of_its_currency(yahoo):
    yahoo.prices["AIR.NZ"], yahoo.exchanges["AIR.NZ"] = PRICES["NA"], ("Pacific/Auckland", "NZD")
    market = Yahoo(symbols=["NA", "AIR.NZ"]).load()
    np.testing.assert_allclose(market.returns["AIR.NZ"], market.returns["NA"])
    assert market.notes == (
        "The prices are in mixed currencies (USD: NA; NZD: AIR.NZ). Exchange-rate risk is not counted.",
    )


def test_an_unknown_symbol_is_named_and_its_error_is_not_remembered(yahoo):
    source = Yahoo(symbols=["NEWCO", *PRICES])
    market = source.load()
    assert_right(market)
    assert "NEWCO: unknown to Yahoo" in market.notes[0]
    yahoo.prices["NEWCO"] = PRICES["NA"]
    assert source.download().outcomes["NEWCO"] is Outcome.DOWNLOADED


def test_a_rate_limit_is_waited_out(yahoo, monkeypatch):
    yahoo.replies["NA"] = TOO_MANY
    monkeypatch.setattr("baselcore.market.yahoo.sleep", lambda _: yahoo.replies.clear())
    assert_right(THREE.load())


def test_a_lasting_rate_limit_keeps_what_arrived_and_only_the_rest_is_retried(yahoo):
    yahoo.replies["NA"] = TOO_MANY
    assert THREE.download().failures == {Outcome.RATE_LIMITED: ["NA", "TRUE"]}
    assert yahoo.waits == list(BACK_OFF_SECONDS)
    yahoo.replies.clear()
    yahoo.asked.clear()
    assert_right(THREE.load())
    assert set(yahoo.asked) == {"NA", "TRUE"}


def test_no_network_fails_at_once_and_offers_the_sample(yahoo):
    yahoo.offline = True
    with pytest.raises(InputError, match=r"could not be reached.*bundled sample"):
        THREE.load()
    assert yahoo.asked == {"LOW": 1}
    assert not yahoo.waits


@pytest.mark.parametrize(
    "reply",
    [(200, "<html>Will be right back</html>"), (502, "Bad gateway"), (200, {"chart": {"result": [{}]}})],
)
def test_a_senseless_reply_is_not_taken_for_another_failure(yahoo, reply):
    yahoo.replies["NA"] = reply
    assert THREE.download().failures == {Outcome.BAD_REPLY: ["NA"]}


def test_infinite_and_empty_prices_count_as_missing(yahoo):
    spoilt = PRICES["NA"].copy()
    spoilt.iloc[[4, -1]] = np.inf, np.nan
    yahoo.prices["NA"] = spoilt
    market = THREE.load()
    assert market.returns["NA"].iloc[[3, -1]].tolist() == [0, 0]
    assert "infinite or zero prices for NA" in market.notes[0]


def test_a_corrupt_entry_is_fetched_again(yahoo):
    THREE.load()
    entries = sorted(cache_folder().glob("yahoo-v*/*"))
    assert len(entries) == 3
    entries[0].write_bytes(entries[0].read_bytes()[:200])
    yahoo.asked.clear()
    assert_right(THREE.load())
    assert set(yahoo.asked) == {"LOW"}


def test_a_refresh_replaces_a_history_whole_and_a_failed_one_keeps_it(yahoo):
    yahoo.prices["NA"] = 2 * PRICES["NA"].iloc[:20]
    THREE.load()
    age("NA")
    assert any("as long ago as 2023-07-01" in note for note in THREE.load().notes)
    yahoo.offline = True
    assert THREE.download(refresh=True).closes["NA"].prices.count() == 20
    yahoo.offline, yahoo.prices["NA"] = False, PRICES["NA"]
    THREE.download(refresh=True)
    assert_right(THREE.load())


def test_a_cache_that_cannot_be_written_loses_nothing(yahoo):
    (cache_folder() / "yahoo-v1").write_text("in the way")
    market = THREE.load()
    assert_right(market)
    assert "could not be cached" in market.notes[0]


@pytest.mark.parametrize(("subunit", "currency"), [("GBp", "GBP"), ("ZAc", "ZAR"), ("ILA", "ILS")])
def test_prices_in_subunits_are_valued_in_whole_units(yahoo, subunit, currency):
    yahoo.exchanges = {"LOW": ("Europe/London", subunit), "NA": ("Europe/London", currency)}
    yahoo.prices["LOW"] = PRICES["LOW"] * 1495 / PRICES["LOW"].iloc[-1]
    for _ in ("downloaded", "cached"):
        market = Yahoo(symbols=["LOW", "NA"]).load()
        assert market.currency == currency and not any("mixed" in note for note in market.notes)
        assert market.prices["LOW"].iloc[-1] == pytest.approx(14.95)
        assert market.quoted.iloc[-1].tolist() == pytest.approx([15, PRICES["NA"].iloc[-1] + 5])
    book = Study(holdings={"LOW": 100, "Cash": 1500}, holdings_unit="shares", cash_rate=0)
    assert book.current_weights(market)["LOW"] == pytest.approx(0.5, abs=0.001)


def test_mixed_currencies_have_no_one_currency_until_a_selection_does(yahoo):
    yahoo.exchanges["LOW"] = ("Europe/London", "GBp")
    market = THREE.load()
    assert market.currency is None and market.currencies == {"LOW": "GBP", "NA": "USD", "TRUE": "USD"}
    assert market.select(exclude=["LOW"]).currency == "USD"


def test_unknown_symbols_followed_by_a_401_do_not_end_the_download(yahoo):
    download = Yahoo(symbols=["X1", "X2", "X3", *PRICES]).download()
    assert download.failures == {Outcome.UNKNOWN: ["X1", "X2", "X3"]}


@pytest.mark.parametrize("seen_before", [False, True])
@pytest.mark.parametrize("reply", [SERVER_ERROR, (401, {"finance": {"error": "Unauthorized"}})])
def test_a_fault_at_yahoo_is_not_blamed_on_the_spelling(yahoo, reply, seen_before):
    symbol = f"S{reply[0]}{seen_before:d}"
    if seen_before:  # yfinance then knows the time zone, and fails in another place.
        yahoo.prices[symbol] = PRICES["NA"]
        Yahoo(symbols=[symbol], start="2023-01-01").load()
    yahoo.replies[symbol] = reply
    download = Yahoo(symbols=[symbol, "NA"]).download()
    assert download.failures == {Outcome.BAD_REPLY: [symbol]}
    assert "spelling" not in download.explain_failures()[0]


def test_a_known_symbol_with_one_price_is_not_called_unknown(yahoo):
    yahoo.prices["NA"] = PRICES["NA"].iloc[:1]
    assert THREE.download().failures == {Outcome.NO_PRICES: ["NA"]}


def test_one_timeout_or_lost_connection_costs_one_symbol(yahoo):
    yahoo.replies = {"SLOW": Timeout("timed out"), "CUT": CurlConnectionError("reset")}
    download = Yahoo(symbols=["SLOW", "LOW", "CUT", "NA", "TRUE"]).download()
    assert download.failures == {Outcome.TIMED_OUT: ["SLOW"], Outcome.OFFLINE: ["CUT"]}
    assert_right(download.market())


def test_three_timeouts_in_a_row_end_the_download(yahoo):
    yahoo.replies = dict.fromkeys("ABCD", Timeout("timed out"))
    assert Yahoo(symbols=list("ABCD")).download().failures == {Outcome.TIMED_OUT: list("ABCD")}
    assert set(yahoo.asked) == set("ABC")


@pytest.mark.parametrize(
    ("time", "end_given", "last"),
    [("12:00", True, 8), ("16:05", True, 8), ("17:00", True, 9), ("17:00", False, 8)],
)
def test_todays_bar_is_kept_only_after_the_close(yahoo, monkeypatch, time, end_given, last):
    now = pd.Timestamp(f"2023-06-09 {time}", tz="America/New_York")
    monkeypatch.setattr("baselcore.market.yahoo_request._now", lambda: now)
    yahoo.session_end = now.replace(hour=16, minute=0) if end_given else None
    assert THREE.load().returns.index[-1].date() == recall("NA").last_day == date(2023, 6, last)


def test_an_exchange_that_is_still_open_gets_no_zero_return_beside_one_that_has_closed(yahoo, monkeypatch):
    now = pd.Timestamp("2023-06-09 12:00", tz="America/New_York")
    monkeypatch.setattr("baselcore.market.yahoo_request._now", lambda: now)
    yahoo.prices["T.T"], yahoo.exchanges["T.T"] = PRICES["NA"], ("Asia/Tokyo", "JPY")
    assert Yahoo(symbols=["NA", "T.T"]).load().returns.index[-1] == pd.Timestamp("2023-06-08")


def cache_until(symbol, day, fetched):
    Yahoo(symbols=[symbol]).load()
    whole = recall(symbol)
    store(symbol, replace(whole, prices=whole.prices.loc[:day], fetched=date.fromisoformat(fetched)))


def test_a_stale_history_is_fetched_again_beside_fresh_ones(yahoo):
    cache_until("NA", "2023-06-06", fetched="2023-06-07")
    assert_right(THREE.load())


@pytest.mark.parametrize(("day", "fetched"), [("2023-06-06", "2023-06-07"), ("2023-05-19", "2023-05-20")])
def test_a_stale_history_that_stays_stale_ends_the_data_and_names_the_remedy(yahoo, day, fetched):
    THREE.load()
    cache_until("NA", day, fetched)
    yahoo.asked.clear()
    market = THREE.load()
    np.testing.assert_allclose(market.returns, PRICES.loc[:day].pct_change().iloc[1:])
    assert f"ends on {day}" in market.notes[0] and "refresh" in market.notes[0] and not yahoo.asked
    with pytest.raises(InputError, match=r"NA end too early.*refresh"):
        Yahoo(symbols=tuple(PRICES), start="2023-06-07").load()
    assert_right(THREE.download(refresh=True).market())


def test_a_delisted_stock_does_not_end_the_data(yahoo):
    THREE.load()
    cache_until("NA", "2023-05-10", fetched="2023-06-01")
    assert THREE.load().returns.index[-1] == PRICES.index[-1]


def test_a_cache_that_the_first_release_wrote_opens_whole(yahoo):
    shutil.copytree(Path(__file__).parent / "released_cache", cache_folder(), dirs_exist_ok=True)
    market = Yahoo(symbols=[*PRICES, "VOD.L"]).load()
    assert not yahoo.asked and market.quoted is None
    assert_right(market.select(PRICES))
    np.testing.assert_allclose(market.prices, PRICES.assign(**{"VOD.L": PRICES["LOW"] / 100}))

    # That release also cached the bar of a session that was still open.
    store("NA", replace(recall("NA"), fetched=date(2023, 6, 9)))
    assert_right(market := THREE.load())
    assert "NA may have been cached before that day's close" in market.notes[0]
    market = THREE.download(refresh=True).market()
    np.testing.assert_allclose(market.quoted["NA"], PRICES["NA"] + 5)


def test_the_sp500_list_has_a_date():
    assert date(2026, 3, 1) <= list_date() <= date.today()
    assert f"{list_date():%B %Y}" in describe_list()


@pytest.mark.live
def test_yahoo_itself_still_answers():
    returns = Yahoo(symbols=["KO", "BRK.B"]).load().returns
    assert returns.loc["2022-12-28", "KO"] == pytest.approx(62.609 / 63.24 - 1, abs=1e-4)
    assert returns["BRK-B"].count() > 4000
