"""How much memory some data take."""

import gc
import sys
from types import FunctionType, ModuleType, TracebackType
from typing import Any

import numpy as np

# Longer lists are judged by this many of their items.
_SAMPLE = 200


def bytes_in(value: Any) -> int:
    """Return roughly the memory of a value and of all that it holds, each part counted once.

    >>> block = np.zeros(10**6)
    >>> round(bytes_in({"first": block, "again": [block, block[:5]]}) / 1e6)
    8
    """
    total, seen, waiting = 0.0, set(), [(value, 1.0)]
    while waiting:
        item, weight = waiting.pop()
        if id(item) in seen or isinstance(item, type | FunctionType | ModuleType | TracebackType):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            size = item.nbytes if item.base is None else 0
            parts: Any = item.flat if item.dtype == object else [item.base]
        else:
            # An object's own `__sizeof__` may walk all that it holds, as a DataFrame's does.
            is_plain = isinstance(item, bytes | str | list | tuple | dict)
            size = sys.getsizeof(item) if is_plain else 48
            parts = item if isinstance(item, list | tuple) else gc.get_referents(item)
        total += weight * size
        stride = len(parts) // _SAMPLE or 1
        waiting += [(part, weight * stride) for part in parts[::stride]]
    return round(total)
