import pickle

import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter

from baselcore.errors import InputError
from baselcore.market import DataFile, Files, Market, Sample, Simulator, Source, Yahoo, sample_returns, sp500
from baselcore.market.gaps import market_from_prices, market_from_returns
from baselcore.market.quality import Sign, quality_flags
from baselcore.market.tickers import split_tickers
from tests.market.histories import DAYS, PRICES, RETURNS


def test_the_sample_is_complete_and_cannot_be_spoilt():
    returns = sample_returns()
    assert returns.shape == (4528, 20)
    assert returns.notna().all(axis=None)
    assert returns.loc["2022-12-28", "KO"] == pytest.approx(62.609 / 63.24 - 1)
    returns.iloc[0, 0] = 9
    assert sample_returns().iloc[0, 0] != 9
    assert "Other" not in Sample().load().sectors.values()


@pytest.mark.parametrize(
    "source",
    [Sample(), Simulator(stocks=3), Yahoo(symbols=["brk.b"]), Files(files=[DataFile.of("a", b"\xff\x00")])],
)
def test_a_source_survives_json_and_a_trip_to_a_worker(source):
    for copy in (
        TypeAdapter(Source).validate_json(source.model_dump_json()),
        pickle.loads(pickle.dumps(source)),
    ):
        assert copy.model_dump() == source.model_dump()
        assert len({copy, source}) == 1


def test_selection_keeps_the_order_and_forgives_spelling():
    market = Market("m", RETURNS.set_axis(["BRK-B", "KO", "XOM"], axis=1))
    assert market.select(["xom", "brk.b", "KO", "XOM"], exclude=["ko"]).tickers == ("XOM", "BRK-B")
    with pytest.raises(InputError, match="Did you mean XOM") as refusal:
        market.select(["XON"])
    assert refusal.value.setting == "tickers"
    with pytest.raises(InputError, match="Every stock is excluded"):
        market.select(["KO"], ["KO"])


def test_the_digest_sees_every_cell_name_and_date():
    changed = RETURNS.copy()
    changed.iloc[17, 1] += 1e-15
    tables = [RETURNS, changed, RETURNS.rename(columns={"NA": "NB"}), RETURNS.shift(1, freq="D")]
    assert len({Market("m", table).digest for table in tables}) == 4
    assert Market("other", RETURNS.copy()).digest == Market("m", RETURNS).digest


def test_a_price_is_carried_five_days_and_no_more():
    prices = PRICES.copy()
    prices.iloc[3:10, 1] = np.nan
    market = market_from_prices("m", prices)
    np.testing.assert_array_equal(market.returns["NA"].iloc[2:10], [0] * 5 + [np.nan] * 3)
    assert "NA (5 days from 2023-05-04)" in market.notes[0]
    assert "NA (from 2023-05-11)" in market.notes[1]


def test_a_young_stock_shortens_nobody():
    market = market_from_prices("m", PRICES.assign(NA=PRICES["NA"].iloc[20:]))
    assert market.returns.count().tolist() == [29, 9, 29]
    assert market.notes == ()


def test_a_coin_does_not_add_weekends():
    every_day = pd.date_range(DAYS[0], DAYS[-1])
    coin = pd.Series(1.01 ** np.arange(len(every_day)), every_day, name="COIN")
    table = pd.concat([PRICES["NA"], coin], axis=1, sort=True)
    returns = pd.concat([RETURNS["NA"], coin.pct_change().iloc[1:]], axis=1, sort=True)
    for market in (market_from_prices("m", table), market_from_returns("m", returns)):
        np.testing.assert_allclose(market.returns["NA"], RETURNS["NA"], atol=1e-15)
        assert market.returns.loc["2023-05-08", "COIN"] == pytest.approx(1.01**3 - 1)
        assert "Dropped 10 days" in market.notes[0]


@pytest.mark.parametrize("seed", range(5))
def test_no_return_depends_on_a_later_price(seed):
    rng = np.random.default_rng(seed)
    prices = pd.DataFrame(rng.uniform(1, 2, (60, 6)), pd.date_range("2020-01-01", periods=60), list("ABCDEF"))
    prices.iloc[3:] = prices.iloc[3:].mask(rng.random((57, 6)) < np.linspace(0.3, 0.9, 6))
    whole = market_from_prices("m", prices).returns
    for day in prices.index[5::7]:
        pd.testing.assert_frame_equal(
            market_from_prices("m", prices.loc[:day]).returns, whole.loc[:day], check_freq=False
        )


def test_flags_tell_a_split_from_a_crash_and_find_stale_prices():
    returns = RETURNS.copy()
    returns.iloc[10, 0] = -0.745
    returns.iloc[5:17, 1] = 0
    returns["TRUE"] *= 6
    returns.iloc[12, 2] = -0.5
    found = [(flag.ticker, flag.day, flag.sign) for flag in quality_flags(returns)]
    days = returns.index.date
    assert found == [
        ("LOW", days[10], Sign.SPLIT),
        ("TRUE", days[12], Sign.EXTREME),
        ("NA", days[5], Sign.STALE),
    ]
    assert quality_flags(sample_returns()) == []


def test_real_spin_offs_are_flagged(shared):
    flags = quality_flags(Files.from_paths(shared / "data" / "sp500.parquet").load().returns)
    found = {(flag.ticker, str(flag.day)): flag.sign for flag in flags}
    assert found["JCI", "2007-07-02"] is Sign.SPLIT
    assert ("EXPE", "2011-12-21") in found
    assert len(found) < 50


def test_the_index_can_be_picked_from():
    assert 495 <= len(sp500.members()) <= 510
    assert {member.sector for member in sp500.members()} == set(sp500.SECTORS)
    assert "BRK-B" in sp500.in_sector("financials")
    assert sp500.at_random(30, seed=1) == sp500.at_random(30, seed=1) != sp500.at_random(30, seed=2)
    assert split_tickers("ko, 'xom';\nBRK.B\tko") == ("KO", "XOM", "BRK.B")
    with pytest.raises(InputError, match="Ask for 1 to"):
        sp500.at_random(900)


def test_sectors_agree_with_an_outside_list(shared):
    outside = pd.read_csv(shared / "data" / "sectors.csv", index_col=0)["sector"]
    ours = outside.index.to_series().map(sp500.sector_of).loc[lambda sector: sector != "Other"]
    assert len(ours) > 400
    assert ours.to_dict() == outside[ours.index].to_dict()
