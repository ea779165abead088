"""The backtest's own settings, and what will be run with them."""

import streamlit as st

from baselcore.backtesting import BacktestSettings
from baselcore.backtesting.run import plan
from baselcore.backtesting.strategies import model_name, variant
from baselcore.dashboard import state
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError
from baselcore.market.tickers import list_names
from baselcore.study.goal import NO_RULE, measure_names

_KEY = "walk"
# Least VaR is what overfits most, and it is the slow one to solve, so the page opens on fewer dates.
_OPENING = BacktestSettings(rebalance="quarterly", compare=(f"var:{NO_RULE}",))


def choose() -> BacktestSettings:
    """Draw the controls. The page ends here if no backtest can be run with them."""
    with st.container(border=True):
        names = ("start", "end", "rebalance", "cost", "fallback")
        for column, name in zip(st.columns(len(names)), names, strict=True):
            with column:
                controls.kept(_KEY, _OPENING, [name])
        models, feedback = st.columns([3, 2], vertical_alignment="bottom")
        with models:
            _other_models()
        with feedback:
            controls.kept(_KEY, _OPENING, ["feedback"])
    _describe()
    return _settings()


def _settings() -> BacktestSettings:
    return controls.kept(_KEY, _OPENING)


def _change(**changes: object) -> None:
    st.session_state[_KEY] = BacktestSettings(**{**dict(_settings()), **changes})


def _other_models() -> None:
    study, chosen = state.study(), _settings().compare
    risks, rules = measure_names("risk"), measure_names("rule")
    offered = [f"{risk}:{rule}" for risk in risks for rule in rules if rule == NO_RULE or risk not in rules]
    offered += risks if study.model == "max-return" else []
    names = {model: model_name(variant(study, model)) for model in offered}
    bind(
        st.multiselect,
        str(BacktestSettings.model_fields["compare"].title),
        [model for model in chosen if model in names],
        lambda models: _change(compare=tuple(models)),
        f"{_KEY}.compare",
        options=offered,
        format_func=names.get,
        select_all=False,
        help="Each keeps the sidebar's other settings. Equal weight and no cap are always run.",
    )
    if any(model not in names for model in chosen):  # they were chosen beside another model
        _change(compare=tuple(model for model in chosen if model in names))


def _describe() -> None:
    market = state.market()
    try:
        course, strategies = plan(state.study(), market, _settings())
    except InputError as error:
        if error.setting not in BacktestSettings.model_fields:
            raise
        st.error(escape(error), icon=":material/error:")
        for name, value in error.remedy.items():
            title = f"“{BacktestSettings.model_fields[name].title}”"
            label = f"Clear {title}" if value is None else f"Set {title} to {value}"
            st.button(escape(label), type="primary", on_click=_change, kwargs={name: value})
        raise view.Halt from None
    first, last = course.dates[0].date(), course.dates[-1].date()
    st.caption(
        escape(
            f"{len(course.dates) - 1} decisions from {first} to {last}, each using only what was known on "
            f"its day, for: {list_names([each.name for each in strategies], len(strategies))}."
        )
    )
