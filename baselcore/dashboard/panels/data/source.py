"""Choosing the source of returns, and the stocks within it."""

from functools import partial

import streamlit as st

from baselcore.dashboard import starting, state
from baselcore.dashboard.panels.data import draft, uploads, yahoo
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets import controls
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.markup import escape
from baselcore.market import Regime, Sample, Simulator
from baselcore.market.sample import SAMPLE_NOTICE
from baselcore.market.tickers import match_tickers

KINDS = {"sample": "Sample", "yahoo": "S&P 500 and Yahoo", "files": "My files", "simulator": "Simulator"}
# With the default seed, equal weights gain 108% in the crisis. With this one they lose 28%, and it is the
# lowest seed with which they also lose at 20, 50 and 350 stocks.
FIRST_SIMULATION = Simulator(seed=3)


def draw() -> None:
    kind = draft.current().kind
    options = {
        "options": list(KINDS),
        "format_func": KINDS.get,
        "required": True,
        "label_visibility": "collapsed",
    }
    bind(st.segmented_control, "Source of returns", kind, _switch, "data.kind", **options)
    with st.container():
        {"sample": _sample, "yahoo": yahoo.draw, "files": uploads.draw, "simulator": _simulator}[kind]()
    in_use = state.study().source.kind
    if kind == in_use:
        _tickers()
    else:
        st.caption(
            escape(f"Until new data has loaded, every page keeps the present source: {KINDS[in_use]}.")
        )


def _switch(kind: str) -> None:
    plan = draft.current()
    plan.kind = kind
    if kind == state.study().source.kind:
        return
    if kind in plan.earlier:
        draft.use(**plan.earlier[kind])
    elif kind in ("sample", "simulator"):
        draft.use(Sample() if kind == "sample" else FIRST_SIMULATION)


def _sample() -> None:
    st.caption(escape(SAMPLE_NOTICE))


def _tickers() -> None:
    whole = if_ready(state.whole_market)
    if whole is None:
        return
    chosen = state.study().tickers
    # An unknown ticker stays in the box, where it can be removed.
    shown = if_ready(lambda: match_tickers(chosen, whole.tickers)) or list(chosen)
    bind(
        st.multiselect,
        "Use only these stocks",
        shown,
        lambda tickers: starting.update(tickers=tuple(tickers)),
        "data.tickers",
        options=list(dict.fromkeys([*whole.tickers, *shown])),
        placeholder=f"All {len(whole.tickers):,}",
    )


def _simulator() -> None:
    st.caption(
        "Kou's jump diffusion: correlated everyday moves, and independent jumps. A stressed market holds "
        "during the crisis."
    )
    names = ("stocks", "days", "seed", "spread", "stress")
    for column, name in zip(st.columns([1, 1, 1, 1.3, 1.6], vertical_alignment="bottom"), names, strict=True):
        with column:
            controls.field(_settings, name, draft.use, f"data.simulator.{name}")
    with st.expander("Parameters of a typical stock", key="data.regimes"):
        for regime, column in zip(("normal", "stressed"), st.columns(2, gap="large"), strict=True):
            column.markdown(f"**{Simulator.model_fields[regime].title}**")
            halves = column.columns(2)
            for place, name in enumerate(Regime.model_fields):
                with halves[place % 2]:
                    get, put = partial(_regime, regime), partial(_put_regime, regime)
                    controls.field(get, name, put, f"data.{regime}.{name}")


def _settings() -> Simulator:
    source = state.study().source
    return source if isinstance(source, Simulator) else FIRST_SIMULATION


def _regime(name: str) -> Regime:
    return getattr(_settings(), name)


def _put_regime(name: str, regime: Regime) -> None:
    study = state.study()
    draft.use(_settings().model_copy(update={name: regime}), study.tickers, study.exclude)
