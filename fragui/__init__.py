"""A workbench for seismic fragility functions.

The names in `__all__` are the public API, with those of `fragui.demo`, `fragui.plots`,
`fragui.survey` and `fragui.views`. Every other module is internal.
"""

import sys

import lazy_loader

from fragui._moved import FormerModules

sys.meta_path.append(FormerModules())

# The names are listed in __init__.pyi, and each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
