"""The flags that choose and adjust the source of returns."""

import functools
from collections.abc import Iterable
from typing import Any

from baselcore.cli import values
from baselcore.cli.flags import SettingFlag, dashed, flag_for, flags_for
from baselcore.errors import InputError
from baselcore.market import Files, ReadOptions, Regime, Sample, Simulator, Source, Yahoo
from baselcore.risk.stress import as_day, as_period

_CHOOSERS = {"prices": Files, "yahoo": Yahoo, "simulate": Simulator}
# For each kind of source, the flags that adjust it and the setting that each one sets.
_ADJUSTERS: dict[type, dict[str, str]] = {
    Files: {name: name for name in ReadOptions.model_fields},
    Yahoo: {"yahoo_start": "start"},
    Simulator: {f"sim_{name}": name for name in ("days", "spread", "stress", "normal", "stressed")},
}


def choosing_flags() -> list[SettingFlag]:
    text = "A file or folder of prices or returns; may be repeated. With no source, the bundled sample."
    return [
        SettingFlag("prices", "Data", metavar="PATH", multiple=True, help=text),
        SettingFlag(
            "yahoo", "Data", is_flag=True, help="Fetch --tickers from Yahoo Finance, through a cache."
        ),
        SettingFlag(
            "simulate", "Data", values.whole, metavar="N", help="Simulate N stocks, seeded by --seed."
        ),
    ]


def adjusting_flags() -> list[SettingFlag]:
    section, fields = "Yahoo and the simulator", Simulator.model_fields
    flags = [
        *flags_for(ReadOptions, "Reading files"),
        flag_for("yahoo_start", Yahoo.model_fields["start"], section),
    ]
    for flag, name in _ADJUSTERS[Simulator].items():
        if isinstance(regime := fields[name].default, Regime):
            defaults = ", ".join(f"{key}={value:g}" for key, value in regime)
            text = f"{fields[name].description} Rates and returns are decimals a year.  [default: {defaults}]"
            read = functools.partial(values.pairs, example="drift=0.08,volatility=0.3")
            flags.append(SettingFlag(flag, section, read, metavar="NAME=X,...", multiple=True, help=text))
        else:
            flags.append(flag_for(flag, fields[name], section))
    return flags


def yahoo_source(symbols: tuple[str, ...]) -> Yahoo:
    if not symbols:
        raise InputError("Yahoo needs the symbols to fetch, such as KO,XOM,BRK-B.", "tickers")
    return Yahoo(symbols=symbols)


def take_source(given: dict[str, Any], saved: Source, seed: int) -> Source:
    """Return the source that the flags ask for, or else `saved`, and remove those flags from `given`."""
    check_one_of(given, _CHOOSERS)
    source = saved
    if "prices" in given:
        source = Files.from_paths(given.pop("prices"))
    elif given.pop("yahoo", False):
        source, given["tickers"] = yahoo_source(given.get("tickers", ())), ()
    elif "simulate" in given:
        kept = dict(saved) if isinstance(saved, Simulator) else {}
        try:
            changes = {"stocks": given.pop("simulate"), "seed": seed}
            changes |= {"days": given["sim_days"]} if "sim_days" in given else {}
            source = Simulator(**kept | changes)
        except InputError as error:
            flag = {"seed": "seed", "days": "sim_days"}.get(error.setting or "", "simulate")
            raise InputError(str(error), flag) from None
    for chooser, kind in _CHOOSERS.items():
        for flag in [flag for flag in _ADJUSTERS[kind] if flag in given]:
            if isinstance(source, Sample) or not isinstance(source, kind):
                raise InputError(f"{dashed(flag)} applies only with {dashed(chooser)}. Add that, or drop it.")
            try:
                source = _adjusted(source, _ADJUSTERS[kind][flag], given.pop(flag))
            except InputError as error:
                raise InputError(str(error), flag) from None
    return source


def check_one_of(given: dict[str, Any], names: Iterable[str]) -> None:
    """Refuse two flags that set the same thing."""
    clash = [dashed(name) for name in names if name in given]
    if len(clash) > 1:
        raise InputError(f"{' and '.join(clash)} cannot be used together. Keep one.")


def _adjusted(source: Files | Yahoo | Simulator, name: str, value: Any) -> Source:
    if isinstance(source, Files):
        return source.model_copy(update={"options": ReadOptions(**{**dict(source.options), name: value})})
    if isinstance(regime := getattr(source, name), Regime):
        changes = {key.replace("-", "_"): values.number(text) for key, text in value.items()}
        value = Regime(**dict(regime) | changes)
    elif name in ("stress", "start"):
        value = as_period(value) if name == "stress" else as_day(value, name)
    return type(source)(**{**dict(source), name: value})
