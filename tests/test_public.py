"""What a released version promises. A line of public.txt may be added, and never changed or removed."""

import inspect
import subprocess
import sys
from dataclasses import fields
from enum import Enum
from pathlib import Path

import pytest
from pydantic import BaseModel

import baselcore as bc
from baselcore import charts
from baselcore.cli import COMMANDS, main
from baselcore.dashboard.router import PAGES

PROMISED = Path(__file__).with_name("public.txt")


def promises_of(name, thing):
    """A line for the name, and one for each argument: with its place, if it may be given by place."""
    yield name
    if inspect.isclass(thing) and issubclass(thing, Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in thing)
    elif inspect.isclass(thing) and issubclass(thing, BaseModel):
        yield from (f"{name}({field}=)" for field in thing.model_fields)
    elif thing is bc.Solution:
        properties = [key for key, value in vars(thing).items() if isinstance(value, property)]
        keys = [*(field.name for field in fields(thing)), *properties]
        yield from (f"{name}.{key}" for key in keys if not key.startswith("_"))
    elif thing is bc.Scenarios:
        yield from promises_of(f"{name}.from_returns", thing.from_returns)
    else:
        for place, argument in enumerate(inspect.signature(thing).parameters.values()):
            if argument.kind is argument.KEYWORD_ONLY:
                yield f"{name}({argument.name}=)"
            elif argument.kind is not argument.VAR_KEYWORD:
                yield f"{name}({place}: {argument.name})"


def offered():
    for module in (bc, charts):
        for name in module.__all__:
            yield from promises_of(f"{module.__name__}.{name}", getattr(module, name))
    for command in COMMANDS:
        flags = (
            flag
            for option in main.get_command(None, command).params
            for flag in option.opts + option.secondary_opts
        )
        yield from (f"$ baselcore {command} {flag}" for flag in flags)
    yield from (f"/{page}" for page in PAGES)


def test_the_names_arguments_flags_and_routes_are_those_promised():
    promised, now = set(PROMISED.read_text(encoding="utf-8").splitlines()), set(offered())
    assert sorted(promised - now) == [], "these were promised, and are gone"
    assert sorted(now - promised) == [], "these are new: add them to public.txt if they are meant to last"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from baselcore import *; from baselcore import charts", {"streamlit", "cvxpy", "yfinance"}),
        ("import baselcore as bc; bc.Study().solve()", {"streamlit", "cvxpy", "yfinance", "plotly"}),
        ("from baselcore.cli import main; main(['--help'], standalone_mode=False)", {"numpy", "pydantic"}),
    ],
    ids=["every name", "a solve", "--help"],
)
def test_nothing_heavy_is_loaded_before_it_is_needed(code, unwanted):
    script = f"{code}; import sys; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-X", "utf8", "-c", script], capture_output=True, check=True)
    loaded = set(run.stdout.decode().splitlines()[-1].split())
    assert "baselcore" in loaded and not loaded & unwanted
