"""The columns that say which site, and which measure, a row belongs to."""

import re
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure
from fragui.formats.hazard.headings import measure_in
from fragui.formats.hazard.raw import DistinctNames
from fragui.formats.tables.cells import NUMBER, cell_type
from fragui.formats.tables.table import Table

_NAMES = (
    "name", "site name", "location", "locality", "city", "site", "station", "place", "curve",
    "custom site id", "site id", "id", "sid", "source",
)  # fmt: skip
_QUALIFIERS = ("prov", "province", "vs30", "site class", "statistic", "stat", "agg", "kind", "rlz")
_MEASURES = ("imt", "measure", "intensity measure", "parameter", "period", "period s")
_LONGITUDE = re.compile(r"(lon|long|lng|longitude)( deg\w*| e)?")
_LATITUDE = re.compile(r"(lat|latitude)( deg\w*| n)?")
_NOT_CURVES = re.compile(r"depth|z1p\w+|z2p\w+|vs ?30.*|ref no|no|index|row|elevation")


@dataclass(frozen=True)
class SiteColumns:
    """Positions of the descriptive columns, or None."""

    table: Table
    name: int | None
    longitude: int | None
    latitude: int | None
    measure: int | None
    qualifiers: tuple[int, ...]
    ignored: tuple[int, ...]

    @classmethod
    def of(cls, table: Table) -> "SiteColumns":
        """Recognise the columns by their names, whatever their order."""
        # A column's type may follow its name, as in OpenQuake's `lon:float32`.
        simple = [simplify(name.partition(":")[0]) for name in table.header]

        def matching(pattern: re.Pattern[str]) -> list[int]:
            return [column for column, name in enumerate(simple) if pattern.fullmatch(name)]

        def named(names: tuple[str, ...]) -> list[int]:
            return [simple.index(name) for name in names if name in simple]

        measures = [
            column
            for column in named(_MEASURES)
            if simple[column] != "intensity measure" or not table.is_numeric(column)
        ]
        longitudes, latitudes = matching(_LONGITUDE), matching(_LATITUDE)
        located = bool(longitudes and latitudes)
        return cls(
            table,
            name=next(iter(named(_NAMES)), None),
            longitude=longitudes[0] if located else None,
            latitude=latitudes[0] if located else None,
            measure=next(iter(measures), None),
            qualifiers=tuple(named(_QUALIFIERS)),
            ignored=(*matching(_NOT_CURVES), *named(_NAMES), *longitudes, *latitudes),
        )

    @property
    def descriptive(self) -> set[int]:
        """Every column that is known to hold no levels and no rates."""
        measure = [] if self.measure is None else [self.measure]
        return {*measure, *self.qualifiers, *self.ignored}

    def coordinates(self) -> tuple[Floats | None, Floats | None]:
        """Longitudes and latitudes, unless one is absent."""
        if self.longitude is None or self.latitude is None:
            return None, None
        pair = [self.table.numbers(c, allow_missing=True) for c in (self.longitude, self.latitude)]
        return (None, None) if np.isnan(pair[0] + pair[1]).any() else (pair[0], pair[1])

    def names(self) -> list[str]:
        """A name for each row: its own, or its coordinates, with what sets it apart."""
        names = self.table.text(self.name) if self.name is not None else [""] * len(self.table)
        if not all(names):
            longitudes, latitudes = self.coordinates()
            if longitudes is not None and latitudes is not None:
                others = coordinate_names(longitudes, latitudes)
            else:
                others = [f"Row {number}" for number in self.table.row_numbers]
            names = [a or b for a, b in zip(names, others, strict=True)] if any(names) else others
        for column in self.qualifiers:
            cells = self.table.text(column)
            label = simplify(self.table.header[column])
            if len(set(cells)) > 1 or label == "statistic":
                words = {cell: _qualifier(label, cell) for cell in set(cells)}
                names = [name + words[cell] for name, cell in zip(names, cells, strict=True)]
        return names

    def measures(self) -> dict[str | None, NDArray[np.intp] | slice]:
        """The rows of each measure, in order of appearance."""
        if self.measure is None:
            return {None: slice(None)}
        cells = np.array(self.table.text(self.measure), dtype=object)
        meanings = {cell: self._measure_of(cell) for cell in dict.fromkeys(cells)}
        measures = np.array([meanings[cell] for cell in cells], dtype=object)
        return {key: np.flatnonzero(measures == key) for key in dict.fromkeys(meanings.values())}

    def _measure_of(self, cell: str) -> str | None:
        if cell_type(cell) == NUMBER:  # A bare number is a spectral period.
            period = self.table.style.parse(cell)
            return "PGV" if period == -1 else canonical_measure(f"SA({period})")
        return measure_in(normalize("NFKC", cell)) or canonical_measure(cell)


def _qualifier(label: str, cell: str) -> str:
    prefix = {"vs30": "Vs30 ", "statistic": "quantile ", "rlz": "realization "}.get(label, "")
    cell = simplify(cell) if label == "statistic" and cell_type(cell) != NUMBER else cell
    return f", {prefix if cell_type(cell) == NUMBER else ''}{cell}" if cell else ""


def coordinate_names(longitudes: Floats, latitudes: Floats) -> list[str]:
    """Names such as `174.78°E 41.3°S`."""

    def spell(degrees: Floats, signs: tuple[str, str]) -> tuple[NDArray[Any], NDArray[np.intp]]:
        # A grid repeats its coordinates, so each is written only once.
        values = np.unique(degrees)
        words = [f"{abs(value):.8g}°{signs[value < 0]}" for value in values.tolist()]
        # Values that round to one word are neighbours.
        spelled = np.array(words, dtype=object)
        is_new = np.r_[True, spelled[1:] != spelled[:-1]]
        return spelled[is_new], (is_new.cumsum() - 1)[np.searchsorted(values, degrees)]

    (east, columns), (north, rows) = spell(longitudes, ("E ", "W ")), spell(latitudes, ("N", "S"))
    names: list[str] = (east[columns] + north[rows]).tolist()
    return DistinctNames(names) if np.diff(np.sort(columns * len(north) + rows)).all() else names
