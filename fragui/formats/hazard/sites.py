"""The columns that say which site, and which measure, a row belongs to."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.core.labels import simplify
from fragui.formats.contents import is_ground_motion, share_of
from fragui.formats.hazard.raw import DistinctNames
from fragui.formats.quantities import RATES, RETURN_PERIODS, UNKNOWN, Quantity
from fragui.formats.roles import SCALE_ROLES, Roles, RoleSet
from fragui.formats.tables.cells import NUMBER, cell_type
from fragui.formats.tables.table import Table

_NAMES = (
    "name", "site name", "location", "locality", "city", "site", "station", "place", "curve",
    "custom site id", "site id", "id", "sid", "source",
)  # fmt: skip
_QUALIFIERS = ("prov", "province", "vs30", "site class", "statistic", "stat", "agg", "kind", "rlz")
_FRACTILES = ("fractile", "quantile", "percentile")
_BRANCH = r"(logic tree |lt )?(branch|reali[sz]ation|rlz)( (id|name|number|no|path))?"
WEIGHT = r"((branch|logic tree|lt|rlz|reali[sz]ation) )?(weights?|wt|wgt)( %)?"
_MEASURES = (
    "imt",
    "measure",
    "intensity measure",
    "parameter",
    "period",
    "period s",
    "t s",
    "frequency hz",
)
_LONGITUDE = re.compile(r"(lon|long|lng|longitude)( deg\w*| e)?")
_LATITUDE = re.compile(r"(lat|latitude)( deg\w*| n)?")
_NOT_CURVES = re.compile(r"depth|z1p\w+|z2p\w+|vs ?30.*|ref no|no|index|row|elevation")

_TIME = r"(investigation|exposure) (time|period)( y\w*)?|time ?span|(time |t )?(years?|yrs?)"
#: The roles that say what a curve's numbers are.
QUANTITIES = {
    "rate": RATES,
    "probability": Quantity("probability"),
    "return_period": RETURN_PERIODS,
    "value": UNKNOWN,
}
HAZARD_ROLES = RoleSet(
    {
        "level": "Level",
        "rate": "Annual rate",
        "probability": "Probability",
        "return_period": "Return period",
        "value": "Rate or PoE",
        "site": "Site",
        "longitude": "Longitude",
        "latitude": "Latitude",
        "sd1": "Design SD1",
        "variant": "Variant",
        "weight": "Branch weight",
        "years": "Years",
        **SCALE_ROLES,
    },
    several=("level", "variant", *QUANTITIES),
)


@dataclass(frozen=True)
class SiteColumns:
    """Positions of the descriptive columns, or None."""

    table: Table
    roles: Roles
    name: int | None
    longitude: int | None
    latitude: int | None
    qualifiers: tuple[int, ...]
    ignored: tuple[int, ...]

    @classmethod
    def of(cls, table: Table) -> "SiteColumns":
        """Recognise the columns by their names or their cells, whatever their order."""
        roles = Roles(table, HAZARD_ROLES)
        # A column's type may follow its name, as in OpenQuake's `lon:float32`.
        simple = {c: simplify(table.header[c].partition(":")[0]) for c in roles.free}

        def matching(pattern: re.Pattern[str]) -> list[int]:
            return [column for column, name in simple.items() if pattern.fullmatch(name)]

        def named(names: tuple[str, ...]) -> list[int]:
            return [c for wanted in names for c, name in simple.items() if name == wanted]

        measures = [
            c
            for c in named(_MEASURES)
            if simple[c] != "intensity measure" or not table.is_numeric(c)
        ]
        if 0 in simple and table.is_numeric(0) and "PGA" in map(str.upper, table.distinct(0, 50)):
            measures.append(0)  # PGA among periods.
        roles.offer("measure", measures[:1])
        # "IM" may be the corner of a table, above the sites' names.
        labels = named((*_NAMES, *_QUALIFIERS, "im"))
        reserved = [c for c in labels if share_of(table, c, is_ground_motion) < 1]
        roles.find_telling("unit", "measure", reserved=reserved)
        longitudes, latitudes = matching(_LONGITUDE), matching(_LATITUDE)
        if (longitudes or roles["longitude"]) and (latitudes or roles["latitude"]):
            roles.offer("longitude", longitudes[:1])
            roles.offer("latitude", latitudes[:1])
        roles.offer("site", [column for column in named(_NAMES) if column in roles.free][:1])
        roles.offer("sd1", [c for c in named(("design sd1",)) if table.is_numeric(c)][:1])
        roles.offer("variant", named(_QUALIFIERS))
        roles.offer("weight", [c for c in roles.called(WEIGHT) if table.is_numeric(c)][:1])
        _offer_branches(roles, named(_FRACTILES)[:1])
        times = [c for c in roles.called(_TIME) if table.is_numeric(c)]
        roles.offer("years", [c for c in times if len(table.distinct(c)) == 1][:1])
        ignored = (*matching(_NOT_CURVES), *named(_NAMES), *longitudes, *latitudes)
        place = (roles.one(role) for role in ("site", "longitude", "latitude"))
        return cls(
            table, roles, next(place), next(place), next(place), tuple(roles["variant"]), ignored
        )

    @property
    def descriptive(self) -> set[int]:
        """Every column that is known to hold no levels and no rates."""
        placed = (c for c, role in self.roles.of.items() if role not in ("level", *QUANTITIES))
        return {*placed, *self.ignored}

    def timed(self, quantity: Quantity) -> Quantity:
        """Give probabilities the years that a column of their own states."""
        if (column := self.roles.one("years")) is None or quantity != Quantity("probability"):
            return quantity
        if len(years := np.unique(self.table.numbers(column))) > 1 or years[0] <= 0:
            raise self.table.error("give one time in years, for all rows.", column=column)
        return Quantity("probability", float(years[0]))

    def weights(self) -> Floats | None:
        """Each row's weight; NaN where it has none, as a mean among branches does."""
        column = self.roles.one("weight")
        return None if column is None else self.table.numbers(column, allow_missing=True)

    def sd1(self) -> Floats | None:
        """Each row's design value, unless one is absent."""
        if (column := self.roles.one("sd1")) is None:
            return None
        values = self.table.numbers(column, allow_missing=True)
        return None if np.isnan(values).any() else values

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


def _offer_branches(roles: Roles, fractiles: list[int]) -> None:
    """Give roles to the columns that tell one site's curves apart. They come last in its name."""
    table, is_placed = roles.table, bool(roles["site"] or roles["longitude"])
    own = fractiles or (roles.called(_BRANCH)[:1] if roles["weight"] else [])
    if (own or roles["weight"]) and not is_placed:
        words = [c for c in roles.unused if c not in own and not table.is_numeric(c)]
        own = [c for c in words if 1 < len(table.distinct(c)) < len(table)] + own
        roles.offer("site", own[:1])
    roles.offer("variant", own)


def _qualifier(label: str, cell: str) -> str:
    own = f"{label} " if label in _FRACTILES or re.fullmatch(_BRANCH, label) else ""
    prefix = {"vs30": "Vs30 ", "statistic": "quantile ", "rlz": "realization "}.get(label, own)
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


def role_for(quantity: Quantity) -> str:
    return next(role for role, meant in QUANTITIES.items() if meant.kind == quantity.kind)
