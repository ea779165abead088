from baselcore import Simulator, Study
from baselcore.benchmark import proofs
from baselcore.benchmark.plan import Bench


def test_each_model_with_var_gets_a_row_and_its_limit_binds(monkeypatch):
    monkeypatch.setattr(proofs, "YEARS_LATER", (0, 50))
    study = Study(source=Simulator(stocks=6, days=700), window=100, windows=2)
    bench = Bench.of(study, study.market(), 6)
    rows = list(proofs.large_proofs(bench))
    assert len(rows) == 11 and all(result.startswith("1 of 1 proved") for _, _, result, _ in rows)
    models = proofs._Models(bench.study, bench.market)
    for case in (("min-risk", "variance", "basel2.5"), ("max-return", "var", "none")):
        assert models.solve(*case).limits[0].binding
