"""What every command prints: one strict JSON object, or tables and notices."""

import argparse
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fragui.core.notices import Caveat, caveats


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity: a number that does not exist is null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, np.ndarray) and value.dtype == float and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        return _strict(value.tolist())
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value


def print_json(
    result: Mapping[str, Any], notices: Iterable[Caveat], options: argparse.Namespace
) -> None:
    distinct = caveats([*options.notices, *notices])
    told = {"notices": distinct, "notice_codes": [notice.code for notice in distinct]}
    print(json.dumps(_strict({**result, **told}), allow_nan=False))


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    return f"{value:.4g}" if isinstance(value, float) else _printable(str(value))


def _printable(text: str) -> str:
    """Keep control characters in users' names from steering the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], *, labels: int = 1) -> None:
    """Print aligned columns: the first `labels` to the left, the others to the right."""
    lines = [[_cell(value) for value in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            text.ljust(width) if column < labels else text.rjust(width)
            for column, (text, width) in enumerate(zip(line, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


def print_notices(notices: Iterable[Caveat], options: argparse.Namespace) -> None:
    for notice in caveats([*options.notices, *notices]):
        print(f"Notice: {_printable(notice)}")
