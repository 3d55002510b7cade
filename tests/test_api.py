"""The public functions explain themselves, and their examples run."""

import ast
import doctest
import inspect
import re
from collections import Counter

import pytest
from manual import ROOT

import vcplan

FUNCTIONS = [name for name in vcplan.__all__ if name.islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_is_explained_and_the_example_runs(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    function = getattr(vcplan, name)
    text = inspect.getdoc(function)
    assert re.findall(r"^    (\w+): ", text, re.M) == list(inspect.signature(function).parameters)
    example = doctest.DocTestParser().get_doctest(text, {"vcplan": vcplan}, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried
    assert not failed


def test_classes_have_names_of_their_own_and_the_public_ones_say_what_they_are():
    classes = [
        node
        for path in (ROOT / "vcplan").rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    ]
    assert [name for name, count in Counter(c.name for c in classes).items() if count > 1] == []
    assert [c.name for c in classes if c.name[0] != "_" and not ast.get_docstring(c)] == []
