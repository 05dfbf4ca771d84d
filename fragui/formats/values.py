"""Values to and from JSON, for the workspace file.

Plain JSON stays as it is, and a tuple comes back as a list. Anything else is an object whose
"$type" is one of the names below; reading builds those classes and no others.
"""

import base64
import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from fragui.core.branches import Branches
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.choices import Choices
from fragui.formats.source import Source

_CLASSES: dict[str, Any] = {
    "branches": Branches,
    "choices": Choices,
    "damage_states": DamageStates,
    "fragility": Fragility,
    "hazard_curves": HazardCurves,
    "source": Source,
    "tabulated_fragility": TabulatedFragility,
}
_NAMES = {kind: name for name, kind in _CLASSES.items()}
_DTYPES = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "|b1"}
# Shorter arrays stay readable; longer ones are packed, which is far quicker to write and read.
_LONGEST_LIST = 2000


def encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Caveat):
        return {"$type": "notice", "code": value.code, "text": str(value), "subject": value.subject}
    if isinstance(value, float) and not math.isfinite(value):
        return {"$type": "float", "text": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    if isinstance(value, Mapping):
        if "$type" in value or not all(isinstance(key, str) for key in value):
            return {"$type": "mapping", "items": encode(list(value.items()))}
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, bytes):
        return {"$type": "bytes", "base64": base64.b64encode(value).decode()}
    if isinstance(value, np.ndarray):
        return _encode_array(value)
    if isinstance(value, pd.DataFrame):
        columns = [[name, column.to_numpy(na_value=np.nan)] for name, column in value.items()]
        return {"$type": "table", "columns": encode(columns)}
    members = {item.name: encode(getattr(value, item.name)) for item in fields(value)}
    return {"$type": _NAMES[type(value)], **members}


def _encode_array(array: np.ndarray) -> dict[str, Any]:
    dtype = _DTYPES.get(array.dtype.kind, "object")
    packed = dtype != "object" and array.size > _LONGEST_LIST
    values = array.astype(dtype).tobytes() if packed else array.ravel().tolist()
    return {"$type": "array", "dtype": dtype, "shape": list(array.shape), "values": encode(values)}


def decode(value: Any) -> Any:
    """Undo `encode`. Damage shows as KeyError, TypeError or ValueError."""
    if isinstance(value, list):
        return [decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    members = {key: decode(item) for key, item in value.items() if key != "$type"}
    match value.get("$type"):
        case None:
            return members
        case "float":
            return float(members["text"])
        case "notice":
            return Caveat(**members)
        case "mapping":
            return dict(members["items"])
        case "bytes":
            return base64.b64decode(members["base64"], validate=True)
        case "array":
            return _decode_array(**members)
        case "table":
            return pd.DataFrame(dict(members["columns"]))
        case name:
            return _CLASSES[name](**members)


def _decode_array(dtype: str, shape: list[int], values: Any) -> np.ndarray:
    if dtype not in ("object", *_DTYPES.values()):
        raise ValueError(f"unknown array type {dtype!r}")
    flat = np.frombuffer(values, dtype) if isinstance(values, bytes) else values
    return np.array(flat, dtype).reshape(shape)
