"""The flags of a study, for any command that works on one."""

from collections.abc import Callable, Collection
from typing import Any

from baselcore.cli import console, holdings, sources, values
from baselcore.cli.benchmark_flags import benchmark_flags, take_benchmark
from baselcore.cli.caps import read_caps, read_limit, read_parameters, read_target
from baselcore.cli.costs import BACKTEST_COST_FLAG, COST_FLAG, cost_flags, take_costs
from baselcore.cli.flags import Decorator, SettingFlag, flag_for, with_flags
from baselcore.cli.issuers import read_issuers_flag
from baselcore.errors import InputError
from baselcore.model import Mandate
from baselcore.settings import Settings
from baselcore.study import Study
from baselcore.study.data import DataSettings, ScenarioSettings
from baselcore.study.goal import GoalSettings, measure_names
from baselcore.study.holdings import HoldingSettings
from baselcore.study.review import ReviewSettings
from baselcore.study.solver import SolverSettings
from baselcore.study.storage import open_study
from baselcore.study.trading import LotSettings
from baselcore.units import TRADING_DAYS

_SECTIONS: dict[type[Settings], str] = {
    DataSettings: "Data",
    ScenarioSettings: "Windows and expectations",
    GoalSettings: "Model",
    Mandate: "Mandate",
    HoldingSettings: "Holdings",
    LotSettings: "Whole shares",
    ReviewSettings: "Review",
    SolverSettings: "Solver",
}
_TARGETS = ("r0", "r0_annual", "r0_quantile")
_READERS: dict[str, Callable[[Any], Any]] = {
    "c0": read_limit,
    "r0": read_target,
    "own_means": values.expected_returns,
}
_BY_NAME = {
    "cap": ("RULE=LIMIT", read_caps, "Repeat it for more: --cap basel3=25% --cap cvar=4%."),
    "risk_parameters": ("NAME=X,...", read_parameters, ""),
}


def study_options(omit: Collection[str] = ("scenario",), only: Collection[str] | None = None) -> Decorator:
    """Give a command the study's flags, or `only` some, less those in `omit`, and pass it `study`."""
    text = "Start from a saved study; other flags override it. Give data that it does not hold with --prices."
    flags = [SettingFlag("study", "Data", metavar="FILE", help=text), *sources.choosing_flags()]
    for group, section in _SECTIONS.items():
        for name, field in group.model_fields.items():
            if name in _BY_NAME:
                metavar, read, hint = _BY_NAME[name]
                text = f"{field.title}. {field.description} {hint}"
                flags.append(SettingFlag(name, section, read, metavar=metavar, multiple=True, help=text))
            elif name == "scenario":
                text = f"{field.title}. {field.description} Repeat it for more; none clears a saved study's."
                flags.append(
                    SettingFlag(name, section, _scenarios, metavar="VALUE", multiple=True, help=text)
                )
            elif name == "holdings":
                text = f"{field.title}. {field.description} Repeat it to add up several files."
                flags.append(SettingFlag(name, section, metavar="FILE|A=X,B=Y", multiple=True, help=text))
            elif name == "issuers":
                text = f"{field.title}. {field.description} none clears a saved study's."
                flags.append(SettingFlag(name, section, read_issuers_flag, metavar="FILE", help=text))
            elif name in _READERS:
                flags.append(flag_for(name, field, section))
                flags[-1].read = _READERS[name]
            elif name == "holdings_file":
                flags += holdings.reading_flags(section)
            elif name not in ("source", "alternatives"):
                choices = measure_names(name) if name in ("risk", "rule") else ()
                flags.append(flag_for(name, field, section, choices))
            if name == "r0":
                text = f"The target return for a year, which is {TRADING_DAYS} times --r0: 0.1 or 10%."
                flags.append(SettingFlag("r0_annual", section, values.number, metavar="X", help=text))
    flags += [*benchmark_flags(), *cost_flags(), *sources.adjusting_flags()]
    omit = omit if COST_FLAG in omit else [*omit, BACKTEST_COST_FLAG]
    kept = [flag for flag in flags if flag.name not in omit and (only is None or flag.name in only)]
    return with_flags(kept, "study", _study)


def _scenarios(texts: Collection[str]) -> tuple[str, ...]:
    return tuple(text for text in texts if text.lower() != "none")


def _study(given: dict[str, Any]) -> Study:
    base = Study()
    if "study" in given:
        sources.check_one_of(given, ("prices", "yahoo", "simulate"))
        base = open_study(given.pop("study"), given.pop("prices", ()))
    given["source"] = sources.take_source(given, base.source, given.get("seed", base.seed))
    targets = {name: given.pop(name) for name in _TARGETS if name in given}
    if given.get("risk_period") is not None and given.setdefault("risk_sample", "period") != "period":
        raise InputError("--risk-period applies only with --risk-sample period. Drop one of them.")
    if given.get("cap"):
        given["cap"] = base.cap | given["cap"]  # a saved study's other caps stay in force
    holdings.take_holdings(given)
    take_benchmark(given)
    take_costs(given)
    study = base.replace(
        **_saved_goal(base, given) | given | _target(targets, given.get("model", base.model))
    )
    for line in (*study.holdings_summary().splitlines(), *study.benchmark_summary().splitlines()):
        console.note(line)
    return study


def _saved_goal(base: Study, given: dict[str, Any]) -> dict[str, Any]:
    """Return the settings that keep a saved study's target when a flag restates a limit as text."""
    limits = [given.get("c0"), *given.get("cap", {}).values()]
    is_restated = any(isinstance(limit, str) for limit in limits)
    return {"r0": None} if base.holdings and is_restated and base.uses("r0_quantile") else {}


def _target(targets: dict[str, Any], model: str) -> dict[str, Any]:
    """Return the settings that the target's flags stand for. A model with no target ignores bad ones."""
    try:
        sources.check_one_of(targets, _TARGETS)
        settings = {"r0": _daily(targets["r0_annual"])} if "r0_annual" in targets else {"r0": None, **targets}
        GoalSettings(**settings)
    except InputError:
        if model == "min-risk":
            raise
        console.note("Warning: The target return was not applied: this model does not use one.")
        return {}
    return settings if targets else {}


def _daily(annual: float) -> float:
    if abs(annual) >= 2:
        raise InputError(
            f"A target of {annual:g} is {annual:.0%} a year. For {annual:g} percent, write {annual:g}% or "
            f"{annual / 100:g}.",
            "r0_annual",
        )
    return annual / TRADING_DAYS
