import numpy as np
import pytest

import baselcore as bc
from baselcore.risk import CASH
from baselcore.risk.standardised.classification import assumed_shares, classify
from tests import problems
from tests.standardised import books

RULE = bc.FRTBSA()
# Long one bucket of small caps and short the other, which makes the sum under the root negative.
HEDGED = [9] * 40 + [10] * 40, ["BB"] * 80, np.repeat([1.0, -1.4], 40) * np.linspace(0.8, 1.2, 80)


def test_the_committees_example():
    scenarios = books.market([6, 6, 9], ["BBB", "B", "B"])
    capital = bc.explain(scenarios, {"S0": 200, "S1": -100, "S2": 100}, RULE)
    assert round(capital.total, 1) == 122.7
    assert capital.scenarios["sensitivities"].round(1).to_dict() == {
        "low": 103.2,
        "medium": 102.6,
        "high": 102,
    }
    assert capital.scenarios["decides"].tolist() == [True, False, False]
    assert capital.buckets["default_risk"].sum() == pytest.approx(19.5)
    assert capital.buckets["weighted_sensitivity"].to_dict() == pytest.approx({6: 35, 9: 70})
    assert capital.buckets["charge"].sum() == pytest.approx(capital.total)


@pytest.mark.parametrize("book", [*map(books.random_book, range(8)), HEDGED])
def test_the_value_and_its_slope_are_those_of_the_written_out_rule(book):
    buckets, ratings, positions = book
    formula = bc.FRTBSA(0.25).on(books.market(buckets, ratings))
    for weights in (positions, np.abs(positions), -np.abs(positions)):
        assert formula.value(weights) == pytest.approx(books.capital(buckets, ratings, weights, 0.25))
        assert formula.contributions(weights).sum() == pytest.approx(formula.value(weights))
        step = 1e-6 * np.sin(np.arange(len(weights)))
        change = formula.value(weights + step) - formula.value(weights - step)
        assert 2 * formula.subgradient(weights) @ step == pytest.approx(change, rel=1e-5)


def test_the_hedged_book_needs_the_alternative_sums():
    assert books.sensitivities(HEDGED[0], HEDGED[2], books.SCENARIOS[2])[1]


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_above_the_value_and_its_cuts_and_curvature_are_right(seed):
    buckets, ratings, weights = books.random_book(seed)
    exact = RULE.on(books.market(buckets, ratings))
    bound = exact.convex_upper_bound(-np.ones(12)).formula
    others = np.random.default_rng(seed).normal(size=(30, 12))
    assert all(bound.value(each) >= exact.value(each) - 1e-12 for each in others)

    def highest_cut(at):
        return max(cut.slope @ at + cut.gross_slope @ np.abs(at) for cut in bound.cuts(weights))

    assert highest_cut(weights) == pytest.approx(bound.value(weights))
    assert all(highest_cut(each) <= bound.value(each) + 1e-12 for each in others)
    step = 1e-6 * others[0]
    change = bound.subgradient(weights + step) - bound.subgradient(weights - step)
    assert 2 * bound.hessian(weights, np.arange(12)) @ step == pytest.approx(change, abs=1e-11)


@pytest.mark.parametrize(
    ("buckets", "ratings", "floor", "convex"),
    [
        ([*range(1, 9), 11] + [9] * 9 + [10] * 27, None, -1, True),
        ([9] * 14 + [10] * 14, None, 0, False),
        ([5, 6], ["A", "B"], 0, True),
        ([5, 6], ["A", "B"], -1, False),
    ],
)
def test_a_bound_is_used_only_where_it_is_needed(buckets, ratings, floor, convex):
    formula = RULE.on(books.market(buckets, ratings))
    assert (formula.convex_upper_bound(np.full(len(buckets), floor)) is None) == convex


@pytest.mark.parametrize(
    ("fields", "bucket", "assumed"),
    [
        ({}, 7, ("sector", "market cap", "economy", "rating")),
        ({"economy": "Brazil", "rating": "NR"}, 3, ("sector", "market cap")),
        ({"market_cap": 1.9e9, "economy": "Mexico", "sector": "Banks"}, 10, ("rating",)),
        ({"market_cap": "2bn", "economy": "KR", "sector": "Technology"}, 4, ("rating",)),
        ({"market_cap": "small", "economy": "emerging"}, 9, ("sector", "rating")),
        ({"sector": "Other", "market_cap": "small"}, 11, ("rating",)),
        ({"sector": "Index", "economy": "EM"}, 13, ("market cap", "rating")),
        ({"bucket": 2, "sector": "Energy", "rating": "Baa3"}, 2, ()),
    ],
)
def test_the_bucket_follows_from_what_is_stated(fields, bucket, assumed):
    found = classify(problems.scenarios().with_issuers({"s0": fields}))[0]
    assert (found.bucket, found.assumed) == (bucket, assumed)


def test_no_sector_is_bucket_11_and_cash_is_free():
    scenarios = problems.scenarios(sectors={"S0": "Utilities"}).with_issuers({"S0": {"rating": "AA"}})
    scenarios, weights = scenarios.with_cash(0.0), {"S0": 0.3, "S1": -0.1, CASH: 0.8}
    expected = np.hypot(0.3 * 0.3, 0.7 * 0.1) + max(0, 0.02 * 0.3 - 0.75 * 0.15 * 0.1)
    assert RULE.value(scenarios, weights) == pytest.approx(expected)
    assert bc.explain(scenarios, weights, RULE).buckets.index.tolist() == [5, 11]
    assert bc.explain(scenarios, {CASH: 1}, RULE).total == 0
    shares = assumed_shares(scenarios, scenarios.align(weights))
    assert shares == pytest.approx(
        {"sector": 0.75, "no sector": 0.25, "market cap": 0.75, "economy": 0.75, "rating": 0.25}
    )
