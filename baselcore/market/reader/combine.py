"""Reading several files, and merging their histories into one market."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.bounds import check_shape
from baselcore.market.gaps import market_from_prices, market_from_returns
from baselcore.market.market import Market, Progress
from baselcore.market.reader.decode import decode
from baselcore.market.reader.history import History, read_history
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.series import SAME
from baselcore.market.reader.sheet import Sheet
from baselcore.market.reader.table import NoTableError
from baselcore.market.tickers import list_names

# If a file is too short to settle one of these options, it takes the value that all the other files have.
_SHARED_OPTIONS = ("date_order", "decimal_mark")


def read_market(
    files: Sequence[tuple[str, bytes]], options: ReadOptions, progress: Progress | None = None
) -> Market:
    """Read a market from files, each given as its name and content. Tickers come in alphabetical order."""
    name = files[0][0] if len(files) == 1 else f"{len(files)} files"
    histories, notes = _read_all(name, files, options, progress)
    all_prices = all(history.understood["values"] == "prices" for history in histories)
    figures = _merge(name, histories, all_prices, notes)
    market = (market_from_prices if all_prices else market_from_returns)(name, figures)
    notes += [note for history in histories for note in history.notes]
    return replace(market, notes=(*dict.fromkeys(notes), *market.notes), report=_report(histories))


def _read_all(
    name: str, files: Sequence[tuple[str, bytes]], options: ReadOptions, progress: Progress | None
) -> tuple[list[History], list[str]]:
    histories: list[History] = []
    doubtful: list[tuple[Sheet, InputError]] = []
    notes = []
    tickers: set[str] = set()
    for done, (file, content) in enumerate(files):
        if progress:
            progress(done, len(files), file)
        tableless, sheets = [], 0
        for sheet in decode(file, content, options):
            sheets += 1
            try:
                histories.append(read_history(sheet, options))
            except NoTableError as error:
                tableless.append(error)
                notes.append(f"{sheet.name} was passed over: it holds no history.")
            except InputError as error:
                if error.setting not in _SHARED_OPTIONS:
                    raise
                doubtful.append((sheet, error))
            else:
                tickers.update(histories[-1].figures.columns)
                check_shape(len(tickers), 1, name)
        if len(tableless) == sheets:
            raise tableless[0]
    if progress:
        progress(len(files), len(files), name)
    return histories + [_read_like(histories, *doubt, options) for doubt in doubtful], notes


def _read_like(others: list[History], sheet: Sheet, error: InputError, options: ReadOptions) -> History:
    """Read an ambiguous sheet again, taking the option in doubt from the other sheets."""
    setting = error.setting or ""
    choices = {history.understood[setting] for history in others} - {""}
    if len(choices) != 1:
        raise error
    history = read_history(sheet, options.model_copy(update={setting: (choice := choices.pop())}))
    option = setting.replace("_", " ")
    note = f"{sheet.name} does not show its {option}, so it follows the other files: {choice}."
    return replace(history, notes=[*history.notes, note])


def _merge(name: str, histories: list[History], all_prices: bool, notes: list[str]) -> pd.DataFrame:
    if len(histories) == 1:
        return histories[0].figures.sort_index(axis=1)
    columns: dict[str, pd.Series] = {}
    sources: dict[str, History] = {}
    joined = []
    for history in histories:
        for ticker, column in history.figures.items():
            column = column.dropna()
            if history.understood["values"] == "prices" and not all_prices:
                column = column.pct_change().iloc[1:]
            if ticker in columns:
                _check_agreement(columns[ticker], column, sources[ticker], history)
                column = columns[ticker].combine_first(column)
                joined.append(ticker)
            columns[ticker], sources[ticker] = column, history
    if joined:
        notes.append(
            f"Joined from more than one table: {list_names(dict.fromkeys(joined))}. Check that the parts are "
            "adjusted for splits and dividends alike."
        )
    days = np.unique(np.concatenate([history.figures.index for history in histories]))
    check_shape(len(columns), len(days), name)
    return pd.DataFrame(columns, index=pd.DatetimeIndex(days)).sort_index(axis=1)


def _check_agreement(old: pd.Series, new: pd.Series, first: History, second: History) -> None:
    old, new = old.align(new, join="inner")
    if len(clashes := np.flatnonzero(~np.isclose(old, new, rtol=SAME, atol=1e-12))):
        at = clashes[0]
        raise InputError(
            f"{new.name} on {new.index[at]:%Y-%m-%d} is {old.iloc[at]:.10g} in {first.name} but "
            f"{new.iloc[at]:.10g} in {second.name}. Use one of them, or rename one if they are different "
            "stocks.",
            "sheet" if ", sheet " in second.name else None,
        )


def _report(histories: list[History]) -> pd.DataFrame:
    titles = {name: field.title for name, field in ReadOptions.model_fields.items()}
    return pd.DataFrame(
        {
            "File": history.name,
            "Format": history.form,
            "Stocks": list_names(history.figures.columns, 3),
            **{titles[name]: value for name, value in history.understood.items()},
        }
        | {titles["date_order"]: history.understood["date_order"] or "unambiguous"}
        for history in histories
    )
