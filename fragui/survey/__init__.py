"""Fragility functions from a damage survey whose ground motion is uncertain.

The method is that of Bodenmann, Baker and Stojadinović (2024). numba loads when sampling starts.
"""

import lazy_loader

# The names are listed in __init__.pyi, and each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
