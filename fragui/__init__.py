"""A workbench for seismic fragility functions.

The names in `__all__` are the public API, with those of `fragui.demo`, `fragui.plots`,
`fragui.survey` and `fragui.views`. Every other module is internal.
"""

from importlib import import_module
from typing import Any

from fragui._version import __version__
from fragui.core.checks import InputError, Notice
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.rates import FailureRates, failure_rate, failure_rate_details, probability_in
from fragui.core.rotation import combined_beta, power_law_pivot, power_law_ratio
from fragui.core.rotation_effect import RotationEffect
from fragui.core.tabulated import TabulatedFragility
from fragui.core.tornado import Tornado, tornado

__all__ = [
    "DamageStates",
    "FailureRates",
    "Fragility",
    "HazardCurves",
    "InputError",
    "Notice",
    "RotationEffect",
    "TabulatedFragility",
    "Tornado",
    "__version__",
    "combined_beta",
    "failure_rate",
    "failure_rate_details",
    "power_law_pivot",
    "power_law_ratio",
    "probability_in",
    "tornado",
]


def __getattr__(name: str) -> Any:
    # These load on first use, so that a script that needs no page pays for no Panel.
    if name in ("demo", "plots", "survey", "views"):
        return import_module(f"fragui.{name}")
    raise AttributeError(f"module 'fragui' has no attribute {name!r}")
