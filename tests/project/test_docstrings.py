import doctest
import inspect
import sys

import docstrings
import pytest

GOOD = """Double it.

Parameters
----------
x : float
    The number.

Returns
-------
float
    Twice that.

Examples
--------
>>> import fragui
>>> fragui.combined_beta(0.4, 0.3)
0.5
"""


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("", "", None),
        (GOOD, "", "has no docstring"),
        ("x : float", "y : float", "documents (y) but takes (x)"),
        ("x : float", "x", "gives x no type"),
        ("Returns\n-------", "Notes\n-----", "has no Returns"),
        ("Returns\n-------", "Gives\n-----", "is not numpydoc"),
        ("Examples\n--------", "Notes\n-----", "has no Examples"),
        (">>> import fragui\n", "", "without `import fragui`"),
        ("fragui.combined", "combined", "never defines combined_beta"),
    ],
)
def test_the_lint_finds_each_fault(old, new, fault):
    pytest.importorskip("numpydoc", reason="it comes with the lint extra")

    def double(x: float) -> float: ...

    double.__doc__ = GOOD.replace(old, new)
    found = docstrings.faults(double, needs_example=True)
    assert [fault in text for text in found] == ([True] if fault else [])


def test_pytest_runs_every_public_example_and_none_leans_on_its_module(pytestconfig):
    assert pytestconfig.getoption("doctestmodules")
    assert "fragui" in pytestconfig.getini("testpaths")
    public = [(n, m) for n, m, _ in docstrings.documented() if ">>>" in (m.__doc__ or "")]
    assert len(public) > 90
    modules = {sys.modules[getattr(member, "fget", member).__module__] for _, member in public}
    tests = (test for module in modules for test in doctest.DocTestFinder().find(module))
    collected = {test.docstring for test in tests}
    for name, member in public:
        assert member.__doc__ in collected, name
        assert docstrings.example_faults(inspect.cleandoc(member.__doc__)) == [], name
