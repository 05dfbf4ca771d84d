"""Masked arrays: what is masked on the way in is masked in the result."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def keeps_mask(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function whose result has its `intensity` or `rate` on the leading axes."""
    names = list(inspect.signature(function).parameters)
    name = "intensity" if "intensity" in names else "rate"
    position = names.index(name)

    @wraps(function)
    def masking(*args: Any, **kwargs: Any) -> Any:
        given: Any = args[position] if len(args) > position else kwargs.get(name)
        if not isinstance(given, np.ma.MaskedArray):
            return function(*args, **kwargs)
        call = inspect.signature(function).bind(*args, **kwargs)
        call.arguments[name] = given.filled(1)
        result = np.asarray(function(*call.args, **call.kwargs))
        mask = np.ma.getmaskarray(given)[(..., *[None] * (result.ndim - given.ndim))]
        # NaN under the mask, so that code which drops it gets no plausible number.
        return np.ma.masked_invalid(np.where(mask, np.nan, result))

    return masking
