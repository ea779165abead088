"""Every public name has a numpydoc docstring, and its examples run."""

import doctest
import inspect
import re
from enum import Enum

import pytest

import baselcore as bc

PUBLIC = {name: getattr(module, name) for module in (bc, bc.charts) for name in module.__all__}
DOCUMENTED = ("analysis", "backtesting", "charts", "decision", "model", "reports", "risk", "solvers", "study")


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-{{3,}}\n|\Z)", text, re.M | re.S)
    return found[1] if found else ""


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS), []
    for example in doctest.DocTestFinder().find(PUBLIC[name], name):
        runner.run(example, out=report.append)
    assert not runner.failures, "".join(report)


@pytest.mark.parametrize("name", [n for n in PUBLIC if PUBLIC[n].__module__.split(".")[1] in DOCUMENTED])
def test_the_docstring_has_each_parameter_the_result_and_an_example(name):
    thing = PUBLIC[name]
    text = inspect.cleandoc(thing.__doc__ or "")
    assert ">>> " in section(text, "Examples")
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        headings = re.findall(r"^(\S.*?)(?: : .*)?$", section(text, "Parameters"), re.M)
        assert {word.strip(" *\\") for each in headings for word in each.split(",")} == set(
            signature.parameters
        )
        assert section(text, "Returns") or signature.return_annotation is None
    elif not issubclass(thing, Enum) and inspect.signature(thing).parameters:
        assert section(text, "Parameters") or section(text, "Attributes")
