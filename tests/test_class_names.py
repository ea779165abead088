"""A search for a class by its name finds one class."""

import re
from collections import Counter
from pathlib import Path

import baselcore


def test_no_class_name_is_defined_twice():
    sources = (path.read_text(encoding="utf-8") for path in Path(baselcore.__file__).parent.rglob("*.py"))
    counts = Counter(name for source in sources for name in re.findall(r"^class (\w+)", source, re.M))
    assert [name for name, count in counts.items() if count > 1] == []
