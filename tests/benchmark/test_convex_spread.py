import re

import baselcore as bc
from baselcore.benchmark import convex_spread
from baselcore.benchmark.plan import Bench


def test_every_kind_is_proved_and_agrees_with_cvxpys_fastest_route(monkeypatch):
    monkeypatch.setattr(convex_spread, "STOCKS", (8, 100))
    study = bc.Study(window=60, windows=3, stress="2008-09-01:2008-12-01")
    *rows, summary = convex_spread.convex_spread(Bench.of(study, study.market(), 8))
    assert [row.what.split(":")[0] for row in rows] == [f"8 stocks, {kind}" for kind in convex_spread.KINDS]
    for row in rows:
        assert row.result.startswith("optimal; cvxpy (")
        assert abs(float(re.search(r"objective (\S+)$", row.result)[1])) < 2e-6
    assert summary.what == "All 5 convex problems"
