"""Each page of the app as a widget for a notebook cell or a Panel app of your own."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that the app starts without the pages that it does not show yet.
_MODULES = {"RotationExplorer": "rotate"}

__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'fragui.views' has no attribute {name!r}")
    return getattr(import_module(f"fragui.views.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
