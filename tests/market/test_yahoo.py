from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from baselcore.errors import InputError
from baselcore.market import Yahoo
from baselcore.market.sp500 import SURVIVORS
from baselcore.market.yahoo import BACK_OFF_SECONDS
from baselcore.market.yahoo_cache import cache_folder, recall, store
from baselcore.market.yahoo_request import Outcome
from tests.market.fake_yahoo import FakeYahoo
from tests.market.histories import PRICES, assert_right

THREE = Yahoo(symbols=tuple(PRICES))
TOO_MANY = (429, "Too Many Requests")


@pytest.fixture
def yahoo(monkeypatch):
    server = FakeYahoo(PRICES)
    server.waits = []
    monkeypatch.setattr("curl_cffi.requests.Session.request", server.request)
    monkeypatch.setattr("baselcore.market.yahoo.sleep", server.waits.append)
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


@pytest.mark.live
def test_yahoo_itself_still_answers():
    returns = Yahoo(symbols=["KO", "BRK.B"]).load().returns
    assert returns.loc["2022-12-28", "KO"] == pytest.approx(62.609 / 63.24 - 1, abs=1e-4)
    assert returns["BRK-B"].count() > 4000
