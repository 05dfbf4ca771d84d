"""The rules of docs/architecture.md that import-linter and ruff cannot hold."""

import ast
import inspect
from collections import Counter
from pathlib import Path
from typing import Any

import surface

import fragui
from fragui import Fragility, TabulatedFragility

SOURCE = Path(fragui.__file__).parent


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in SOURCE.rglob("*.py"))
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


def test_every_public_function_says_what_it_returns():
    returns = {}
    for name, member in surface.public_members().items():
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        if inspect.isfunction(function):
            returns[name] = inspect.signature(function).return_annotation
    assert len(returns) > 100
    assert [n for n, kind in returns.items() if kind in (Any, "Any", inspect.Signature.empty)] == []


def test_both_kinds_of_curve_have_each_internal_member():
    def internal(kind):
        return {n for n, m in vars(kind).items() if (m.__doc__ or "").startswith("Internal")}

    # Only a lognormal has a range, and the kernel that takes it.
    shared = (internal(Fragility) | internal(TabulatedFragility)) - {"bounds"}
    assert "rates_on" in shared
    assert shared <= vars(Fragility).keys() & vars(TabulatedFragility).keys()
