"""What every chart shares: one colour a concept, one layout, and labels that stay text.

The colours come from Okabe and Ito's and Tol's palettes for colour-blind readers, and are mid-tones that
show on white and on black. A figure sets no text colour or background, so it takes those of its host.
"""

import html
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from baselcore.units import Unit

BLUE, ORANGE, GREEN, PINK = "#3D94DB", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, OLIVE, VIOLET, GREY = "#56B4E9", "#D55E00", "#999933", "#8566CC", "#8A9099"
TEAL, BROWN = "#44AA99", "#A6761D"

PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, OLIVE, VIOLET, TEAL, BROWN, "#EE8866", "#AA4499")
"""For things that have no colour of their own, such as stocks."""

OTHER = "Other"

COLOURS = {
    # Rules and measures
    "none": GREY,
    "basel2": OLIVE,
    "basel2.5": ORANGE,
    "basel3": BLUE,
    "frtb": GREEN,
    "frtb-sa": BROWN,
    "variance": SKY,
    "var": PINK,
    "cvar": VIOLET,
    # The parts of a standardised charge
    "sensitivities": TEAL,
    "default_risk": VIOLET,
    # Solvers
    "adm": BLUE,
    "adm-no-finish": GREEN,
    "adm-paper": PINK,
    "cvxpy": ORANGE,
    # Periods
    "normal": SKY,
    "stressed": RED,
    # Portfolios and what bounds them
    "current": BLUE,
    "held": ORANGE,
    "pinned": ORANGE,
    "stock": GREY,
    "limit": RED,
    "buy": BLUE,
    "sell": ORANGE,
    OTHER: GREY,
}

_GRID = "rgba(138, 144, 153, 0.22)"
_CLEAR = "rgba(0, 0, 0, 0)"
_AXIS = {"automargin": True, "gridcolor": _GRID, "zerolinecolor": _GRID, "title": {"standoff": 10}}
_LAYOUT = {
    "margin": {"l": 8, "r": 28, "t": 32, "b": 8},
    "paper_bgcolor": _CLEAR,
    "plot_bgcolor": _CLEAR,
    "colorway": PALETTE,
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "bgcolor": _CLEAR},
    "modebar": {"orientation": "v", "bgcolor": _CLEAR, "color": GREY, "activecolor": BLUE},  # off the legend
    "hoverlabel": {"namelength": -1},
}


def colour(concept: str, opacity: float = 1.0) -> str:
    """The colour of a key of `COLOURS`. Any other name, such as a new rule's, keeps one from the palette.

    `current` is the portfolio of the current settings, `held` today's holdings, and `none` no cap.
    """
    found = COLOURS.get(concept) or PALETTE[zlib.crc32(concept.encode()) % len(PALETTE)]
    return found if opacity == 1 else faded(found, opacity)


def colours(names: Sequence[str]) -> list[str]:
    """A colour each for stocks or sectors that share a chart. The rest, from `largest`, is grey."""
    return [GREY if name.startswith(OTHER) else PALETTE[i % len(PALETTE)] for i, name in enumerate(names)]


def faded(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"


def plain(text: object) -> str:
    """A user's text, made safe for Plotly, which reads tags, `%{...}` templates and `$...$` formulas."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def axis_title(name: str, unit: Unit | str | None = None) -> str:
    """Such as `Capital, % of portfolio`. Convert the figures on that axis with `unit.shown`."""
    return f"{name}, {unit}" if unit else name


def new_figure(x: str = "", y: str = "", *, height: int = 360, **layout: Any) -> go.Figure:
    """An empty figure with these axis titles (see `axis_title`). `layout` goes to `update_layout`."""
    axes = {
        name: _AXIS | {"title": {"text": text, "standoff": 10}} for name, text in (("xaxis", x), ("yaxis", y))
    }
    return go.Figure(layout=_LAYOUT | axes | {"height": height}).update_layout(**layout)


def styled(figure: go.Figure, *, height: int = 360, **layout: Any) -> go.Figure:
    """Give the shared layout to a figure made elsewhere, such as by `make_subplots`."""
    figure.update_layout(_LAYOUT, height=height).update_xaxes(_AXIS).update_yaxes(_AXIS)
    return figure.update_layout(**layout)


def level_range(values: Iterable[float]) -> list[float] | None:
    """An axis range for figures that differ only by rounding, which Plotly would magnify. Else None."""
    known = pd.Series(values, dtype=float).dropna()
    size = known.abs().max()
    if known.max() - known.min() < 1e-5 * size:
        return [known.min() - 0.1 * size, known.max() + 0.1 * size]
    return None


def largest(figures: pd.Series, most: int = 15, negligible: float = 5e-7) -> pd.Series:
    """The `most` figures of greatest size, greatest first, and then the sum of the rest as `Other (n)`."""
    return largest_columns(figures.to_frame().T, most, negligible).iloc[0]


def labelled_bars(percentages: pd.Series, named: pd.Index, decimals: int) -> dict[str, Any]:
    """Return the lengths and labels of horizontal bars. A row that is not in `named` is a sum of the rest.

    Such a row gets its total as text and no bar, which would dwarf the bars that it stands beside.
    """
    is_named = percentages.index.isin(named)
    texts = [
        f"{figure:.{decimals}f}%" + " in all" * (not own)
        for figure, own in zip(percentages, is_named.tolist(), strict=True)
    ]
    lengths = percentages.where(is_named, 0.0).to_numpy()
    return {"x": lengths, "text": texts, "textposition": "outside", "cliponaxis": False}


def largest_columns(table: pd.DataFrame, most: int = 11, negligible: float = 5e-7) -> pd.DataFrame:
    """`largest` for a table with a column a stock, ranked by each column's greatest size."""
    sizes = table.abs().max()
    ranked = sizes[sizes > negligible].sort_values(ascending=False, kind="stable").index
    if len(ranked) <= most + 1:
        return table[ranked]
    rest = ranked[most:]
    return table[ranked[:most]].assign(**{f"{OTHER} ({len(rest)})": table[rest].sum(axis=1, min_count=1)})
