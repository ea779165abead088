import numpy as np
import pytest

from baselcore.errors import InputError
from baselcore.market import Simulator
from baselcore.model import Mandate, NegativeReturn, Turnover
from baselcore.risk import FRTB, Basel3, Basel25, VaR, Variance
from baselcore.study import Study

SMALL = Study(as_of="2012-03-01", tickers=("KO", "JNJ", "AAPL", "WMT"), windows=5, risk="variance")


def test_the_default_study_is_solved_with_a_cap_that_binds():
    study = Study()
    assert study.measures == (Variance(), Basel3(0.98, 6))
    solution = study.solve()
    assert solution.status == "optimal"
    assert solution.capital == pytest.approx(study.c0)


def test_every_setting_has_a_title():
    assert [name for name, field in Study.model_fields.items() if not field.title] == []


@pytest.mark.parametrize(
    ("changes", "words", "setting"),
    [
        ({"alpha": 99}, "alpha cannot be 99.* such as 0.99", "alpha"),
        ({"rule_alpha": 0}, "alpha cannot be 0", "rule_alpha"),
        ({"c0": float("nan")}, "Capital limit .* cannot be nan", "c0"),
        ({"k": 0}, "Normal multiplier .* greater than 0", "k"),
        ({"risk": "mad"}, "no risk 'mad'. Choose from variance", "risk"),
        ({"rule": "cvar"}, "no rule 'cvar'", "rule"),
        ({"model": "best"}, "Model cannot be 'best'", "model"),
        ({"colour": 1}, "no setting called 'colour'", None),
        ({"as_of": "01/02/2012"}, "is not a date", "as_of"),
        ({"as_of": "2005-06-01"}, "Use an as-of date of 2007", "as_of"),
        ({"stress": "2009-01-01:2008-01-01"}, "ends before it starts", "stress"),
        ({"stress": "1987-01-01:1988-01-01"}, "not covered", "stress"),
        ({"window": 1}, "Window length", "window"),
        ({"tickers": ("APPL",)}, "no 'APPL'. Did you mean AAPL", "tickers"),
        ({"exclude": SMALL.tickers}, "Every stock is excluded", "exclude"),
        ({"own_means": {"KO": 8}}, "800% a year", "own_means"),
        ({"own_means": {"KO": 0.1, "ko": 0.2}}, "KO is given twice", "own_means"),
        ({"risk_sample": "period"}, "none is given", "risk_period"),
        ({"risk_sample": "period", "risk_period": "2020"}, "after the as-of date", "risk_period"),
        ({"min_weight": 0.3, "max_weight": 0.2}, "above its max", "min_weight"),
        ({"stock_limits": {"XOM": (0, 1)}}, "no 'XOM'", "stock_limits"),
        ({"sector_limits": {"Mining": (0, 1)}}, "sector 'Mining'", "sector_limits"),
        ({"turnover_limit": 0.1}, "current holdings", "holdings"),
        ({"model": "min-trade", "rule": "none", "holdings": {"KO": 1}}, "nothing to trade for", "rule"),
        ({"holdings": {"KO": 0.5}}, "add up to 0.5, not 1 or 100", "holdings_unit"),
        ({"holdings": {"KO": -1}}, "worth more than zero", "holdings"),
        (
            {
                "source": Simulator(stocks=2),
                "tickers": (),
                "holdings": {"SIM0001": 1},
                "holdings_unit": "shares",
            },
            "no prices",
            "holdings_unit",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause_and_its_setting(changes, words, setting):
    with pytest.raises(InputError, match=words) as refusal:
        SMALL.replace(**changes).problem()
    assert refusal.value.setting == setting
    if refusal.value.remedy:
        SMALL.replace(**changes | refusal.value.remedy).problem()


@pytest.mark.parametrize(
    ("changes", "used"),
    [
        ({"risk": "cvar"}, "risk alpha rule rule_alpha c0 ell horizon r0 r0_quantile"),
        ({"risk": "variance", "rule": "none", "r0": 0}, "risk rule r0"),
        ({"model": "max-return", "risk": "basel2.5"}, "risk alpha k ell horizon b0"),
        ({"model": "min-trade", "rule": "frtb"}, "rule rule_alpha c0 m_c"),
    ],
)
def test_a_setting_changes_the_key_only_if_the_model_uses_it(changes, used):
    study = Study(**changes)
    numbers = ("alpha", "rule_alpha", "c0", "k", "ell", "m_c", "r0", "r0_quantile", "b0")
    others = dict.fromkeys(numbers, 0.5) | {"risk": "var", "rule": "basel2", "horizon": 10}
    assert {name for name in others if study.uses(name)} == set(used.split())
    assert {name for name in others if study.replace(**{name: others[name]}).key != study.key} == set(
        used.split()
    )


def test_the_scenario_key_follows_what_the_scenarios_depend_on():
    def changes_it(study, **changes):
        return study.replace(**changes).scenario_key != study.scenario_key

    assert not changes_it(SMALL, c0=0.5, risk="var", holdings={"KO": 1}, seed=1)
    assert changes_it(SMALL, window=100)
    assert changes_it(SMALL, rule="frtb")
    assert changes_it(SMALL.replace(stress="worst"), holdings={"KO": 1})
    assert changes_it(SMALL.replace(risk_sample="simulated"), seed=1)


def test_each_level_and_multiplier_reaches_its_own_measure():
    study = Study(risk="var", alpha=0.9, rule="basel2.5", rule_alpha=0.95, k=4, ell=5, horizon=10)
    assert study.measures == (VaR(0.9), Basel25(0.95, 4, 5, 10))
    assert study.replace(rule="frtb", rule_alpha=None, m_c=2).rule_measure == FRTB(0.975, 2)


def test_each_model_becomes_its_problem():
    least = SMALL.replace(r0_quantile=1, stock_limits={"ko": (0, 0.5)}).problem()
    assert least.min_return == least.scenarios.mean.max()
    assert least.mandate == Mandate(stock_limits={"KO": (0, 0.5)})
    most = SMALL.replace(model="max-return").problem()
    assert (most.minimize, most.min_return) == (NegativeReturn(), None)
    assert most.caps[0].limit == pytest.approx(np.var(most.scenarios.sample.returns.mean(axis=1)))
    trade = SMALL.replace(model="min-trade", holdings={"KO": 1}).problem()
    assert (trade.minimize, trade.min_return, trade.caps[0].limit) == (Turnover(), None, SMALL.c0)


@pytest.mark.parametrize(
    "changes",
    [
        {"c0": 0.1, "r0": 0},
        {"r0": 0.01, "c0": 9},
        {"model": "max-return", "b0": 1e-8},
        {"max_weight": 0.2, "c0": 9, "r0": 0},
        {"c0": 0.1, "r0": 0.01},
    ],
    ids=str,
)
def test_resolving_a_conflict_gives_a_study_that_can_be_met(changes):
    study = SMALL.replace(**changes)
    conflicts = study.solve().conflicts
    assert conflicts
    together = [conflict for conflict in conflicts if conflict.together]
    for remedy in [[conflict] for conflict in conflicts if not conflict.together] or [together]:
        assert study.resolving(*remedy).solve().meets_limits
