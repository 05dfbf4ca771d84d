"""What the user says about how a table is read. It travels with the table's `Source`."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

import numpy as np

from fragui.core.checks import InputError

Pairs = tuple[tuple[str, str], ...]
#: For each role, one column or several, by name or by number from 1.
ColumnChoices: TypeAlias = Mapping[str, str | int | Sequence[str | int]]
UNUSED = "unused"
#: The choices that only a table of observations or analyses takes.
OF_OBSERVATIONS = (
    "kind",
    "trials",
    "thresholds",
    "levels",
    "skip_blanks",
    "ends_at_collapse",
    "intensities",
    "shakemap",
)
_MOST_ROWS = 10_000
_FLAGS = {"columns": "column", "labels": "label", "measure": "as-measure", "unit": "as-unit"}


@dataclass(frozen=True)
class Choices:
    """Whatever is left at its default is recognised. Rows and columns count from 1."""

    sheet: str | None = None
    transpose: bool = False
    #: 0 if the table has no header.
    header_row: int | None = None
    #: Even if empty, it stops the search for rows of totals.
    skip_rows: tuple[int, ...] | None = None
    #: Each label with its replacement, or with "" to drop its rows.
    labels: Pairs = ()
    #: Each role with its column, or with "" if no column has it.
    columns: Pairs = ()
    #: What the intensities are, whatever the table says.
    measure: str | None = None
    unit: str | None = None
    poe_years: float | None = None
    annual_rates: bool = False
    kind: str | None = None
    #: The number of trials in every row.
    trials: int | None = None
    states: tuple[str, ...] | None = None
    thresholds: tuple[float, ...] | None = None
    #: The intensity of each stripe, where the table only numbers them.
    levels: tuple[float, ...] | None = None
    #: Whether a run without a response is missing, and no collapse.
    skip_blanks: bool = False
    #: Whether each record of an IDA lists only the runs that stood, up to its capacity.
    ends_at_collapse: bool = False
    #: The `Source` of a second file, with the intensities of the same runs.
    intensities: Any = None
    #: Whether hazard curves are sites, or each site's branches or fractiles.
    curves_are: str | None = None
    #: A `Source` for each further file of the same hazard: curves, or their weights.
    hazard_files: tuple[Any, ...] | None = None
    #: The `Source` of a ShakeMap's grid, which gives each row its intensity.
    shakemap: Any = None

    def __post_init__(self) -> None:
        for name in ("labels", "columns"):
            vars(self)[name] = _pairs(getattr(self, name), name)
        for name in ("skip_rows", "states", "thresholds", "levels", "hazard_files"):
            if (values := getattr(self, name)) is not None:
                vars(self)[name] = tuple(values) if np.ndim(values) else (values,)
        _check_whole("The header's row", 0, self.header_row)
        _check_whole("The number of trials", 1, self.trials)
        _check_whole("A row to skip", 1, *self.skip_rows or ())

    @property
    def made(self) -> dict[str, Any]:
        """The choices that differ from their defaults."""
        values = ((item, getattr(self, item.name)) for item in fields(self))
        return {item.name: value for item, value in values if value != item.default}

    def plus(self, other: "Choices") -> "Choices":
        """Return both. Where they speak of the same column, label or setting, `other` counts."""
        named = {name for _, name in other.columns} - {""}
        columns = [*(pair for pair in self.columns if pair[1] not in named), *other.columns]
        labels = dict([*self.labels, *other.labels])
        return replace(self, **other.made | {"columns": columns, "labels": labels})

    def flags(self, prefix: str = "") -> str:
        """Return them as a command takes them.

        >>> print(Choices(sheet="Wall 2", columns={"median": 3}).flags())
        --sheet 'Wall 2' --column median=3
        """
        words = []
        for name, value in self.made.items():
            flag = f"--{prefix}{_FLAGS.get(name, name.replace('_', '-'))}"
            if name == "hazard_files":
                words += [flag, *(source.name for source in value)]
                continue
            if name in ("columns", "labels"):
                texts = ["=".join(pair) for pair in value]
            elif name in ("intensities", "shakemap"):
                texts = [value.name]
            else:
                texts = [",".join(map(str, value)) if isinstance(value, tuple) else str(value)]
            for text in texts:
                words += (
                    [flag]
                    if value is True
                    else [f"{flag}={text}"]
                    if text[:1] == "-"
                    else [flag, text]
                )
        return shlex.join(words)


def _pairs(given: Any, what: str) -> Pairs:
    try:
        listed = given.items() if isinstance(given, Mapping) else given or ()
        pairs = [
            (str(key).strip(), "" if one is None else str(one).strip())
            for key, value in listed
            for one in (value if np.ndim(value) else [value])
        ]
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be a dict, but are {given!r}.") from None
    if what == "columns":
        pairs = [(role.lower().replace("-", "_"), name) for role, name in pairs]
    return tuple(dict.fromkeys(pairs))


def _check_whole(what: str, least: int, *values: Any) -> None:
    for value in values:
        if value is not None and not (isinstance(value, int | np.integer) and value >= least):
            raise InputError(f"{what} must be a whole number, {least} or more, but is {value!r}.")


def row_numbers(text: str) -> list[int]:
    """Read a list of rows as it is typed.

    >>> row_numbers("3, 7-9")
    [3, 7, 8, 9]
    """
    found = [
        re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", part)
        for part in re.split(r"[,; ]+", text.strip())
        if part
    ]
    spans = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in found if part]
    if len(spans) < len(found) or not all(0 < len(span) <= _MOST_ROWS for span in spans):
        raise InputError(f"{text!r} is not a list of rows such as 3,7-9.")
    return [row for span in spans for row in span]
