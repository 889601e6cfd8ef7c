"""The API reference lists every public name, and the docstrings' examples give what they show."""

import doctest
import re
from pathlib import Path

import pytest

import metaopt

LISTED = re.findall(r"^::: metaopt\.(\w+)", (Path(__file__).parents[2] / "docs" / "api.md").read_text(), re.MULTILINE)
EXAMPLES = [
    test
    for name in LISTED
    for test in doctest.DocTestFinder().find(getattr(metaopt, name), name, globs={})
    if test.examples
]


def test_it_lists_every_public_function_and_class():
    public = (name for name in metaopt.__all__ if getattr(getattr(metaopt, name), "__name__", None) == name)
    assert sorted(LISTED) == sorted(public)


@pytest.mark.parametrize("test", EXAMPLES, ids=lambda test: test.name)
def test_an_example_gives_what_it_shows(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test.globs["__name__"] = "__main__"
    assert doctest.DocTestRunner().run(test).failed == 0
