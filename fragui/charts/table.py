"""A table as a plain value: numbers for files, and how to write them for people."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from fragui.core.checks import Floats

if TYPE_CHECKING:
    import pandas as pd

RATE, PERIOD = ".3e", ",.0f"
Column = tuple[Any, str | list[str] | Callable[[float], str]]


@dataclass(frozen=True, eq=False)
class ResultTable:
    """`formats` gives a column's format, such as ".2e" or "+.1%", or its texts row by row.

    Other floats get ".4g".
    """

    title: str
    columns: "pd.DataFrame | Mapping[str, np.ndarray]"
    formats: Mapping[str, str | list[str]] = field(default_factory=dict)

    @property
    def frame(self) -> "pd.DataFrame":
        import pandas as pd  # The first screen does without it, and so shows sooner.

        return pd.DataFrame(self.columns)

    def texts(self, column: str) -> list[str]:
        style = self.formats.get(column, ".4g" if self.columns[column].dtype.kind == "f" else "")
        if not isinstance(style, str):
            return style
        return [_text(value, style) for value in self.columns[column].tolist()]

    def is_numeric(self, column: str) -> bool:
        return self.columns[column].dtype.kind in "fiu"

    def html(self, most_rows: int | None = None) -> str:
        columns = list(self.columns)
        kinds = [' class="number"' if self.is_numeric(column) else "" for column in columns]

        def row(tag: str, cells: Any) -> str:
            pairs = zip(kinds, cells, strict=True)
            return "".join(f"<{tag}{kind}>{escape(str(cell))}</{tag}>" for kind, cell in pairs)

        lines = islice(zip(*map(self.texts, columns), strict=True), most_rows)
        body = "".join(f"<tr>{row('td', line)}</tr>" for line in lines)
        return f"<table><thead><tr>{row('th', columns)}</tr></thead><tbody>{body}</tbody></table>"


def _text(value: Any, style: str) -> str:
    if value is None or value != value:
        return "–"
    if isinstance(value, str):
        return value
    # Past a trillion, digits say less than an exponent: a return period can be 1e40 years.
    return format(value, ".2e" if style.endswith("f") and abs(value) >= 1e12 else style)


def table_of(title: str, columns: Mapping[str, Column]) -> ResultTable:
    """Return a table from each column's values and its format, its texts, or what writes one."""
    arrays = {name: np.asarray(values) for name, (values, _) in columns.items()}
    formats = {
        name: list(map(style, arrays[name].tolist())) if callable(style) else style
        for name, (_, style) in columns.items()
    }
    return ResultTable(title, arrays, formats)


def percent(probability: float | Floats) -> str:
    """Write a probability to three figures, without rounding it to never or to always.

    >>> [percent(p) for p in (0, 2.5e-9, 0.0396, 0.5, 0.99999, 1)]
    ['0%', '2.5e-07%', '3.96%', '50.0%', '>99.9%', '100%']
    """
    if np.isnan(probability):
        return "–"
    if 0.9995 <= probability < 1:
        return ">99.9%"
    return f"{100 * probability:{'#.3g' if 1e-6 < probability < 1 else '.3g'}}%"


def periods(rates: Floats) -> Floats:
    """Return 1/λ, and NaN where nothing fails."""
    return np.divide(1, rates, out=np.full(np.shape(rates), np.nan), where=rates > 1e-300)
