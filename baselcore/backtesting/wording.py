"""Sentences that describe a backtest: its result, its overfitting and its assumptions."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from baselcore.backtesting.coverage import LIGHT_DAYS, LIGHTS, SIGNIFICANCE, penalised
from baselcore.backtesting.decide import promised_measures
from baselcore.backtesting.result import Backtest
from baselcore.backtesting.settings import FALLBACKS, BacktestSettings
from baselcore.backtesting.strategies import EQUAL_WEIGHT, shown_name, strategies
from baselcore.backtesting.track import Track
from baselcore.market.holdings import Holdings
from baselcore.market.tickers import list_names
from baselcore.model import Status
from baselcore.risk import FRTBSA
from baselcore.study import Study
from baselcore.study.unused import setting_warnings
from baselcore.units import Unit

_FEW_TAIL_DAYS = 10


def headline(result: Backtest) -> str:
    """Return a sentence with the study's return and drawdown beside those of equal weights."""
    name, track = next(iter(result.tracks.items()))
    own, equal = result.performance.loc[name], result.performance.loc[EQUAL_WEIGHT]
    label = track.label[0].lower() + track.label[1:]
    return (
        f"From {result.dates[0].date()} to {track.daily.index[-1].date()}, {label} "
        f"returned {own['annual_return']:.1%} a year after costs and fell {own['max_drawdown']:.1%} at "
        f"worst. Equal weight returned {equal['annual_return']:.1%} and fell {equal['max_drawdown']:.1%}."
    )


def optimiser_of(result: Backtest, measure: str) -> str:
    """Return the first strategy that optimises this measure, or else the study's own."""
    tuned = [name for name, track in result.tracks.items() if _optimises(track, measure)]
    return next(iter(tuned or result.tracks))


def overfitting(result: Backtest, measure: str = "var") -> str:
    """Compare forecast with realised risk for the strategy that optimises that risk."""
    name = optimiser_of(result, measure)
    risk = next(each for each in promised_measures(result.study) if each.name == measure)
    figures = result.promises.xs(measure)
    own, equal, show = figures.loc[name], figures.loc[EQUAL_WEIGHT], risk.unit.show
    places = figures[["promised", "realised"]].rank(method="min").loc[name]
    text = (
        f"{result.tracks[name].label} promised a {risk.label} of {show(own['promised'])} and realised "
        f"{show(own['realised'])}: "
        f"place {places['promised']:.0f} of {len(figures)} in sample, and place {places['realised']:.0f} "
        f"afterwards. Equal weight, which is fitted to nothing, went from {show(equal['promised'])} to "
        f"{show(equal['realised'])}."
    )
    if np.isnan(overfit := own["overfit"]):
        return text
    side = "higher, from overfitting or a change in its stocks" if overfit > 0 else "lower"
    what = "variance" if measure == "variance" else "risk"
    return (
        f"{text} So realised {what} was {own['ratio']:.2f} times the promise, against "
        f"{equal['ratio']:.2f} for equal weight: {abs(overfit):.0%} {side}."
    )


def verdict(result: Backtest, name: str) -> str:
    """Describe one strategy's VaR exceptions, its traffic light and the results of the two tests."""
    row = result.coverage.loc[name]
    rate = "rejects" if row["kupiec_p"] < SIGNIFICANCE else "does not reject"
    runs = "finds that" if row["independence_p"] < SIGNIFICANCE else "does not find that"
    return (
        f"Exceptions to one-day 99% VaR: {row['exceptions']} in {row['days']:,} days, where "
        f"{row['expected_exceptions']:.1f} were expected. The light ends {row['zone']}, and was "
        f"{row['worst_zone']} at worst. At the {SIGNIFICANCE:.0%} level, Kupiec's test {rate} that rate, and "
        f"Christoffersen's {runs} one day's exception bears on the next."
    )


def events(result: Backtest) -> list[str]:
    """Describe the fallbacks, forced sales and other irregular events of a backtest."""
    return [
        f"{shown_name(name)}: {event}" for name, track in result.tracks.items() for event in _events(track)
    ]


def unused(study: Study, settings: BacktestSettings) -> list[str]:
    """Return a warning for each setting that was given and that none of the strategies reads."""
    studies = [each.study for each in strategies(study, settings.compare)]
    # Every strategy's promise is checked at `alpha`, whatever its risk measure.
    read = {"alpha", *(name for each in studies for name in study.model_fields_set if each.uses(name))}
    return list(setting_warnings(study, study.model_fields_set - read))


def notes(result: Backtest) -> list[str]:
    """List the assumptions behind these settings, and the look-ahead bias that remains in them."""
    study, settings = result.study, result.settings
    days = max(len(track.daily) for track in result.tracks.values())
    tail_days = days * (1 - promised_measures(study)[0].alpha)
    measures = [measure for track in result.tracks.values() for measure in track.strategy.study.measures]
    fixed = sorted({each.label for each in measures if each.is_rule and penalised(each, LIGHTS[-1]) == each})
    applying = {
        f"Where no portfolio fits, the fallback is to {FALLBACKS[settings.fallback]}.": True,
        "The stocks were chosen today. If they are survivors, every strategy looks better than it would "
        "have.": study.source.kind != "simulator",
        "Your own expected returns are used on every date. Any hindsight in them is in this result.": bool(
            study.own_means
        ),
        "Your views are used on every date. Any hindsight in them is in this result.": bool(study.views),
        "The benchmark has the same weights on every day, less any stocks that lack prices or history. If "
        "those weights are today's, they carry hindsight.": isinstance(study.benchmark, dict | Holdings),
        "The benchmark keeps the weights of the first date's holdings.": study.benchmark == "holdings",
        f"Each decision expects to pay {Unit.PERCENT.show(study.cost)} of a trade and to hold for "
        f"{study.holding_days:,} days. Trades pay {Unit.PERCENT.show(settings.cost)}.": study.has_costs,
        "A stock with a cost of its own is expected to cost that, and pays it.": bool(study.stock_costs),
        f"{FRTBSA.label} uses the same buckets and ratings on every date. Where the issuers do not say, a "
        "stock has today's sector, and is large, advanced and unrated.": any(
            isinstance(each, FRTBSA) for each in measures
        ),
        f"The current holdings are taken to be those of {result.dates[0].date()}.": bool(study.holdings),
        "Any options, futures, bonds and stocks without prices in the holdings file are left out.": bool(
            study.holdings_file
        ),
        "A limit in money or relative to today is fixed on the first date, as a share of the value.": bool(
            study.text_limits.keys() - {"r0"}
        ),
        "On each date, the target is the expected return of what is then held.": "r0" in study.text_limits,
        "Shares are valued at that day's prices in the data, which may be adjusted for later splits.": bool(
            study.holdings and study.holdings_unit == "shares"
        ),
        "Whole shares are counted from the portfolio's value as it has grown, at each date's prices in the "
        "data, which may be adjusted for later splits. Equal weights are not rounded.": study.in_lots,
        f"Cash earns {Unit.PERCENT.show(study.cash_rate or 0)} a year throughout.": study.cash_rate
        is not None,
        f"The traffic light sets no add-on for {list_names(fixed)}, so nothing feeds back into it.": bool(
            settings.feedback and fixed
        ),
        "With no capital rule, the traffic light has nothing to feed back into.": settings.feedback
        and not any(each.is_rule for each in measures),
        f"The traffic light is meant for {LIGHT_DAYS} days, and there are only {days}.": days < LIGHT_DAYS,
        f"Realised VaR and CVaR rest on the worst {np.ceil(tail_days):.0f} of {days:,} days, so they are "
        "rough.": tail_days < _FEW_TAIL_DAYS,
    }
    return [*(note for note, applies in applying.items() if applies), *_left_out(result)]


def _left_out(result: Backtest) -> list[str]:
    """Name the stocks that the study could not choose on some dates."""
    steps = next(iter(result.tracks.values())).steps
    counts = Counter(ticker for step in steps for ticker in step.left_out)
    names = [f"{ticker} ({count} of {len(steps)} dates)" for ticker, count in counts.items()]
    cause = "Left out for missing history, or for a long run of zero returns"
    return [f"{cause}: {list_names(names, len(names))}."] if names else []


def _optimises(track: Track, measure: str) -> bool:
    study = track.strategy.study
    return track.strategy.kind == "model" and study.uses("risk") and study.risk == measure


def _events(track: Track) -> Iterator[str]:
    decisions, steps = track.decisions, track.steps
    for action, rows in decisions[decisions["fallback"] != ""].groupby("fallback"):
        found = "fitted" if (rows["status"] == Status.INFEASIBLE).all() else "that fits was found"
        yield (
            f"no portfolio {found} on {len(rows)} of {len(decisions)} dates, the first "
            f"{rows.index[0].date()}, so it {action}."
        )
    if broken := int((decisions["status"] == Status.VIOLATES_LIMITS).sum()):
        yield f"the raw ADM's weights broke a limit on {broken} dates, and were traded as they came."
    unpriced = [f"{name} ({day.date()})" for step in steps for name, day in step.drift.unpriced.items()]
    if unpriced:
        yield f"held with no return, and so kept at the last price: {list_names(unpriced)}."
    if sold := [f"{name} ({step.date.date()})" for step in steps for name in step.sold]:
        yield f"sold for lack of history, outside any turnover limit: {list_names(sold)}."
    if waived := sorted({name for step in steps for name in step.waived}):
        yield f"the limits on {list_names(waived)} did not apply while there was too little history."
    if steps[-1].drift.weights is None:
        yield f"all was lost on {track.daily.index[-1].date()}, and its record ends there."
