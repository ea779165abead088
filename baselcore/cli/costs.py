"""The flags for the trading costs that a solve charges against the expected return."""

import re
from collections.abc import Iterable
from typing import Any

from baselcore.cli import values
from baselcore.cli.flags import SettingFlag, flag_for
from baselcore.errors import InputError
from baselcore.model import Costs

COST_FLAG = "cost"
BACKTEST_COST_FLAG = "expected_cost"
"""The name of `--cost` in `backtest`, where `--cost` is what each trade pays."""

_BASIS_POINTS = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?) ?bps?\b(?!\s*=)", re.I)


def cost_flags() -> list[SettingFlag]:
    """Return `--cost` under both of its names, and `--holding-days`."""
    fields = Costs.model_fields
    text = (
        f"{fields['cost'].description} Write 0.1%, 0.001 or 10bp. Repeat it with a file or KO=5bp,XOM=8bp "
        "for single stocks."
    )
    return [
        *(
            SettingFlag(name, "Costs", _read_costs, metavar="X|FILE|A=X,B=Y", multiple=True, help=text)
            for name in (COST_FLAG, BACKTEST_COST_FLAG)
        ),
        flag_for("holding_days", fields["holding_days"], "Costs"),
    ]


def take_costs(given: dict[str, Any]) -> None:
    """Replace what either flag gave in `given` by the settings `cost` and `stock_costs`."""
    settings = given.pop(COST_FLAG, {}) | given.pop(BACKTEST_COST_FLAG, {})
    given.update(settings)


def _read_costs(texts: Iterable[str]) -> dict[str, Any]:
    overall, by_stock = [], []
    for text in texts:
        if text.lower() == "none":
            return {"cost": 0.0, "stock_costs": {}}
        if values.is_file(text):
            by_stock.append(text)
        elif "=" in (typed := _BASIS_POINTS.sub(lambda match: f"{float(match[1]) / 100:f}%", text)):
            by_stock.append(typed)
        else:
            overall.append(values.number(typed))
    if len(overall) > 1:
        raise InputError("The cost for all stocks is given twice. Keep one of its values.")
    settings: dict[str, Any] = {"cost": overall[0]} if overall else {}
    if by_stock:
        settings["stock_costs"] = values.figures(by_stock)
    Costs(**settings)  # An error raised here names the flag.
    return settings
