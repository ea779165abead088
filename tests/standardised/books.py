"""Small classified markets, and the standard's formulas written out pair by pair."""

import math

import numpy as np

from tests import problems

RISK_WEIGHT = dict(enumerate((0.55, 0.6, 0.45, 0.55, 0.3, 0.35, 0.4, 0.5, 0.7, 0.5, 0.7, 0.15, 0.25), 1))
RHO = dict(enumerate((0.15,) * 4 + (0.25,) * 4 + (0.075, 0.125, None, 0.8, 0.8), 1))
DEFAULT = {"AAA": 0.005, "AA": 0.02, "A": 0.03, "BBB": 0.06, "BB": 0.15, "B": 0.3, "CCC": 0.5}
DEFAULT |= {"unrated": 0.15, "defaulted": 1}


def market(buckets, ratings=None, seed=0):
    scenarios = problems.scenarios(problems.returns(seed, len(buckets)))
    pairs = zip(buckets, ratings or ["unrated"] * len(buckets), strict=True)
    fields = [{"bucket": bucket, "rating": rating} for bucket, rating in pairs]
    return scenarios.with_issuers(dict(zip(scenarios.tickers, fields, strict=True)))


def gamma(b, c):
    if 11 in (b, c):
        return 0
    return 0.15 if max(b, c) <= 10 else 0.75 if {b, c} == {12, 13} else 0.45


def sensitivities(buckets, positions, adjust):
    """The charge, and whether it needed the alternative sums."""
    weighted = {b: [] for b in buckets}
    for b, x in zip(buckets, positions, strict=True):
        weighted[b].append(RISK_WEIGHT[b] * x)
    k = {
        b: sum(map(abs, ws))
        if b == 11
        else math.sqrt(
            max(
                0,
                sum(
                    u * v * (adjust(RHO[b]) if i != j else 1)
                    for i, u in enumerate(ws)
                    for j, v in enumerate(ws)
                ),
            )
        )
        for b, ws in weighted.items()
    }

    def square(s):
        across = sum(adjust(gamma(b, c)) * s[b] * s[c] for b in s for c in s if b != c)
        return sum(each**2 for each in k.values()) + across

    sums = {b: sum(ws) for b, ws in weighted.items()}
    if square(sums) >= 0:
        return math.sqrt(square(sums)), False
    return math.sqrt(max(0, square({b: max(min(s, k[b]), -k[b]) for b, s in sums.items()}))), True


SCENARIOS = (lambda c: max(2 * c - 1, 0.75 * c), lambda c: c, lambda c: min(1.25 * c, 1))


def capital(buckets, ratings, positions, maturity=1):
    jumps = [(DEFAULT[rating], maturity * x) for rating, x in zip(ratings, positions, strict=True)]
    longs, shorts = [(d, j) for d, j in jumps if j > 0], [(d, -j) for d, j in jumps if j < 0]
    ratio = sum(j for _, j in longs) / sum(j for _, j in longs + shorts) if longs else 0
    default = max(0, sum(d * j for d, j in longs) - ratio * sum(d * j for d, j in shorts))
    return max(sensitivities(buckets, positions, adjust)[0] for adjust in SCENARIOS) + default


def random_book(seed, stocks=12):
    rng = np.random.default_rng(seed)
    buckets, ratings = rng.integers(1, 14, stocks).tolist(), rng.choice(list(DEFAULT), stocks).tolist()
    return buckets, ratings, rng.normal(size=stocks)
