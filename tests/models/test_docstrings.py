"""The modules in `models`, and their public classes and functions, have docstrings."""

import ast
from pathlib import Path

import pytest

import models

ROOT = Path(models.__file__).parent
FILES = sorted(ROOT.rglob("*.py"))


def undocumented(source):
    """The names that lack a docstring. The source is parsed, not imported, so that no kernel is compiled."""
    module = ast.parse(source)
    definitions = [node for node in module.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    missing = [node.name for node in definitions if not node.name.startswith("_") and not ast.get_docstring(node)]
    return missing if ast.get_docstring(module) else ["the module", *missing]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_public_names_have_docstrings(path):
    assert undocumented(path.read_text(encoding="utf-8")) == []


def test_missing_docstrings_are_reported():
    source = 'def bare(): pass\ndef _private(): pass\nclass Bare: pass\nclass Described:\n    """Words."""\n'
    assert undocumented(source) == ["the module", "bare", "Bare"]
