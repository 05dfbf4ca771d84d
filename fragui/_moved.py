"""The former names of modules, by which pickles from earlier releases ask for their classes."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "fragui.formats.cells": "fragui.formats.tables.cells",
    "fragui.formats.table": "fragui.formats.tables.table",
    "fragui.survey.bindi": "fragui.survey.ground_motion.bindi",
    "fragui.survey.correlation": "fragui.survey.ground_motion.correlation",
    "fragui.survey.rupture": "fragui.survey.ground_motion.rupture",
}


class FormerModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self: Any, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])
