import random
from urllib.parse import parse_qsl, urlencode

import pytest

from baselcore.dashboard.state.links import from_query, is_linkable, to_query
from baselcore.market import DataFile, Files, Regime, Simulator, Yahoo
from baselcore.study import Study

STUDIES = [
    Study(),
    Study(c0=0.1 + 0.2, r0=0.09 / 252, risk="var", alpha=0.95, finish=False, horizon=10),
    Study(stress="2008", as_of="2012-03-01", tickers=("KO", "7203", "A&B=C"), rule="none"),
    Study(
        stress="worst", holdings={"KO": 3, "PG": 1}, holdings_unit="shares", stock_limits={"KO": (None, 0.2)}
    ),
    Study(source=Simulator(stocks=7, stressed=Regime(), normal=Regime(drift=0.2)), cash_rate=0.0),
    Study(source=Yahoo(symbols=("KO", "BRK-B"), start="2006-01-01"), model="max-return", b0=0.04),
]


@pytest.mark.parametrize("study", STUDIES)
def test_a_link_restores_every_setting_exactly(study):
    assert from_query(dict(parse_qsl(urlencode(to_query(study))))) == (study, [])


def test_a_link_holds_only_what_was_changed():
    assert to_query(Study()) == {}
    assert to_query(Study(c0=0.5, risk="var")) == {"c0": "0.5", "risk": "var"}


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        ({"c0": "abc"}, "Capital limit"),
        ({"c0": "nan"}, "Capital limit"),
        ({"alpha": "99"}, "alpha"),
        ({"co": "0.3"}, "'co'"),
        ({"source": '{"kind":"simul'}, "cut short"),
        ({"source": '{"kind":"simulator","stocks":0}'}, "Stocks"),
        ({"source": '{"kind":"files","files":[]}'}, "cannot carry files"),
        ({"tickers": "[" * 5000}, "garbled"),
        ({"min_weight": "0.5", "max_weight": "0.1"}, "min weight"),
    ],
)
def test_a_damaged_part_is_named_and_the_rest_is_kept(damage, named):
    study, faults = from_query({"risk": "variance", **damage})
    assert study.risk == "variance"
    assert len(faults) == 1 and named in str(faults[0])


def test_a_link_cut_or_scrambled_anywhere_never_raises():
    rng, messages = random.Random(0), 0
    for study in STUDIES[1:]:
        link = urlencode(to_query(study))
        for _ in range(40):
            at = rng.randrange(len(link))
            for mangled in (link[:at], link[:at] + rng.choice("x9-&=%") + link[at + 1 :]):
                messages += bool(from_query(dict(parse_qsl(mangled, keep_blank_values=True)))[1])
    assert messages > 200


@pytest.mark.parametrize(
    "study",
    [
        Study(source=Files(files=(DataFile.of("secret.csv", b"1"),)), tickers=("SECRET",)),
        Study(holdings={f"SECRET{number}": 1 for number in range(1000)}),
    ],
)
def test_what_a_link_cannot_carry_stays_out_of_it_and_is_said(study):
    assert not is_linkable(study) and "secret" not in urlencode(to_query(study)).lower()
    assert "cannot carry" in str(from_query(to_query(study))[1][0])
