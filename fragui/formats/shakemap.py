"""ShakeMap's grid.xml and uncertainty.xml."""

import io
import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, counted, finite, listing, located
from fragui.core.measures import canonical_measure, canonical_unit, unit_factor
from fragui.core.notices import Caveats
from fragui.formats.documents import XmlDocument, attribute_of, descendants, load_xml
from fragui.formats.headers import measure_in
from fragui.formats.places import POSITION_NAMES, keeping, numbers_or_gaps
from fragui.formats.source import Source
from fragui.formats.tables.table import Table
from fragui.survey.ground_motion.measures import unit_of
from fragui.survey.ground_motion.shakemap import (
    USUAL_PHI,
    USUAL_TAU,
    Layer,
    ShakingLayers,
    shared_part,
)

#: That of the USGS's maps. The files do not say.
COMPONENT = "the larger horizontal"
_FIELD = re.compile(r"(?:GMPE_(?P<part>INTER|INTRA)_)?(?P<sd>STD)?(?P<measure>.*)")
_UNITS = {"pctg": "%g", "cms": "cm/s"}


def is_shakemap(source: Source) -> bool:
    return source.kind == "xml" and b"shakemap_grid" in source.utf8[:5000]


@dataclass(frozen=True, eq=False)
class GridFile:
    """Either file. A layer's key is what it holds (median, sd, tau or phi) and its measure."""

    source: Source
    event: str | None
    layers: dict[tuple[str, str], Layer]
    units: dict[str, str | None]
    vs30: Layer | None
    #: How many stations each measure was conditioned on, where the file says.
    stations: dict[str, int]

    def measures(self, kind: str = "median") -> list[str]:
        return [measure for own, measure in self.layers if own == kind]

    @property
    def extent(self) -> str:
        layer = next(iter(self.layers.values()))
        (west, east), (south, north) = layer.longitudes[[0, -1]], layer.latitudes[[0, -1]]
        return f"longitudes {west:g} to {east:g} and latitudes {south:g} to {north:g}"

    def summary(self) -> str:
        what = "a ShakeMap" if self.measures() else "a ShakeMap's uncertainty"
        return f"{what} of {listing(self.measures() or self.measures('sd'), 8)}, over {self.extent}"

    def mean(self, measure: str, notices: Caveats) -> Layer:
        """Return the mean of ln IM, with IM in the measure's own unit."""
        if not self.measures():
            raise self.source.error("this is the uncertainty. Give grid.xml as the ShakeMap.")
        if measure not in self.measures():
            held = listing(self.measures(), 8)
            raise self.source.error(f"it has {held}, but not {measure}. Choose one of those.")
        layer, unit = self.layers["median", measure], self.units[measure]
        if unit is None:
            unit = "cm/s" if measure == "PGV" else "%g"
            text = f"{self.source.name} gives no unit, so {measure} is in ShakeMap's usual {unit}."
            notices.add("assumed-unit", text)
        with located(self.source.error):
            medians = layer.values * unit_factor(unit, unit_of(measure))
        return replace(layer, values=np.log(np.where(medians > 0, medians, np.nan)))

    def covered(self, table: Table, values: Floats) -> tuple[Table, NDArray[np.bool_]]:
        """Leave out the rows at which the grid gave no `values`."""
        if not (kept := ~np.isnan(values)).any():
            raise table.error(
                f"no row lies on the grid of {self.source.name}, which covers {self.extent}. Check "
                "the earthquake, and the order and the signs of the coordinates."
            )
        return keeping(table, kept, f"lying off the grid of {self.source.name}"), kept


def open_grid(source: Source) -> GridFile:
    if not is_shakemap(source):
        raise source.error("this is not ShakeMap's grid.xml. If it is a zip file, unpack it first.")
    if "shakemap" not in source.memo:
        source.memo["shakemap"] = _parse(load_xml(source))
    grid: GridFile = source.memo["shakemap"]
    return grid


def _parse(document: XmlDocument) -> GridFile:
    source, root = document.source, document.root
    with located(source.error):
        fields = sorted(descendants(root, "grid_field"), key=lambda f: _number(f, "index"))
        stations = {
            measure_in(attribute_of("name", entry) or "") or "": int(_number(entry, "numsta"))
            for entry in descendants(root, "event_specific_uncertainty")
            if (attribute_of("numsta", entry) or "").isdecimal()
        }
    names = [(attribute_of("name", field) or "").upper() for field in fields]
    if not {"LON", "LAT"} <= set(names) or not (data := descendants(root, "grid_data")):
        raise source.error("it lacks the fields LON and LAT, or <grid_data>. Download it again.")
    rows = _rows(document, data[0], len(names))
    axes, order = _arranged(document, rows[:, names.index("LON")], rows[:, names.index("LAT")])
    layers, units, vs30 = {}, {}, None
    for name, field, values in zip(names, fields, rows.T, strict=True):
        parts = _FIELD.findall(name)[0]
        if name in ("SVEL", "VS30"):
            vs30 = Layer(*axes, values[order])
        elif (measure := _measure(parts[2])) is not None:
            kind = {"INTER": "tau", "INTRA": "phi"}.get(parts[0], "sd" if parts[1] else "median")
            layers[kind, measure] = Layer(*axes, values[order])
            if kind == "median":
                unit = attribute_of("units", field)
                units[measure] = canonical_unit(_UNITS.get((unit or "").lower(), unit))
    if not layers:
        raise source.error(f"none of its fields ({listing(names, 9)}) is PGA, PGV or an SA.")
    return GridFile(source, attribute_of("event_id", root), layers, units, vs30, stations)


def _measure(name: str) -> str | None:
    measure = measure_in(name) if re.fullmatch(r"PG[AV]|P?SA[\d(].*", name) else None
    return measure if measure and unit_of(measure) else None


def _number(element: Element, name: str) -> float:
    return finite(attribute_of(name, element), f"The attribute {name}")


def _rows(document: XmlDocument, data: Element, width: int) -> Floats:
    text = data.text or ""
    try:
        if text.strip() and (rows := np.loadtxt(io.StringIO(text), ndmin=2)).shape[1] == width:
            return rows
    except ValueError:
        pass
    for number, line in enumerate(text.split("\n"), document.line(data)):
        if line.strip() and not re.fullmatch(rf"(?:\s*+(?:[-+.\deE]++|nan)){{{width}}}\s*", line):
            problem = f"this is not {width} numbers, one for each field. Download the file again."
            raise document.source.error(problem, f"line {number}")
    raise document.error("<grid_data> is not a table of numbers. Download the file again.", data)


def _arranged(
    document: XmlDocument, east: Floats, north: Floats
) -> tuple[tuple[Floats, Floats], NDArray[np.intp]]:
    """Return the two axes, and the row of each node."""
    if np.ptp(east) > 180 and np.diff(np.unique(east)).max() > 90:  # It spans the date line.
        east = east % 360
    (longitudes, column), (latitudes, row) = (
        np.unique(values, return_inverse=True) for values in (east, north)
    )
    shape = len(latitudes), len(longitudes)
    stated = [
        attribute_of(name, *descendants(document.root, "grid_specification")) or str(size)
        for name, size in zip(("nlat", "nlon"), shape, strict=True)
    ]
    nodes = row * shape[1] + column
    is_whole = len(np.unique(nodes)) == len(nodes) == shape[0] * shape[1]
    is_whole &= bool(np.isfinite([east, north]).all())
    if not is_whole or min(shape) < 2 or stated != list(map(str, shape)):
        raise document.source.error(
            f"its {len(nodes):,} points do not fill a grid of {stated[1]} × {stated[0]}. Was the "
            "file cut short or edited? Download it again."
        )
    return (longitudes, latitudes), np.argsort(nodes).reshape(shape)


def shaking_of(
    grid: GridFile, uncertainty: GridFile | None, measure: str, notices: Caveats
) -> ShakingLayers:
    """Return one measure of a ShakeMap, and note what had to be assumed about its spread."""
    mean, layers = grid.mean(measure, notices), grid.layers
    if uncertainty:
        if grid.event and uncertainty.event not in (None, grid.event):
            raise uncertainty.source.error(
                f"it is of earthquake {uncertainty.event}, but {grid.source.name} is of "
                f"{grid.event}. Give the two files of one ShakeMap."
            )
        if measure not in uncertainty.measures("sd"):
            raise uncertainty.source.error(
                f"it has no standard deviation of {measure}. Give ShakeMap's uncertainty.xml."
            )
        layers = layers | uncertainty.layers
    remedy = "Add uncertainty.xml (--shakemap-uncertainty FILE)."
    sd = layers.get(("sd", measure)) or layers.get(("sd", "PGA"))
    if sd is None:
        sd = replace(mean, values=np.full(mean.values.shape, np.hypot(USUAL_TAU, USUAL_PHI)))
        notices.add(
            "assumed-value",
            f"{grid.source.name} has no uncertainty, so the sd of ln {measure} is taken as "
            f"{sd.values[0, 0]:.2f} everywhere. The Bayesian β depends on that. {remedy}",
        )
    elif ("sd", measure) not in layers:
        text = f"{grid.source.name} has only PGA's uncertainty, which is taken for {measure}'s."
        notices.add("assumed-value", f"{text} {remedy}")
    tau, phi = (
        float(np.nanmedian(layers[name, measure].values)) if (name, measure) in layers else 0
        for name in ("tau", "phi")
    )
    whose = "its model's" if tau > 0 < phi else "a typical"
    tau, phi = (tau, phi) if tau > 0 < phi else (USUAL_TAU, USUAL_PHI)
    count = (grid.stations | (uncertainty.stations if uncertainty else {})).get(measure)
    shared = shared_part(tau, phi, count or 0)
    stations = counted(count, "station") if count is not None else "no stations, as it lists none"
    notices.add(
        "assumed-correlation",
        f"A ShakeMap gives no covariance. τ is taken as {shared:.0%} of its sd, from {whose} τ "
        f"{tau:.2f} and φ {phi:.2f} and {stations}. The rest is φ, with the chosen correlation.",
    )
    return ShakingLayers(mean, sd, shared)


def note_component(source: Source, notices: Caveats) -> None:
    notices.add(
        "assumed-measure",
        f"{source.name} is taken to give {COMPONENT} component, as the USGS's maps do, and so do "
        "the curves. The geometric mean, which most hazard curves use, is 10 to 20% lower.",
    )


def with_shaking(table: Table) -> Table:
    """Add a column of intensities from the ShakeMap among the source's choices."""
    choices, notices = table.source.choices, Caveats()
    grid = open_grid(choices.shakemap)
    if choices.unit or table.chosen("intensity"):
        raise table.error(
            f"the intensities come from {grid.source.name}, in its own unit. Choose no column and "
            "no unit for them, or leave out the ShakeMap."
        )
    measure = canonical_measure(choices.measure) or "PGA"
    mean = grid.mean(measure, notices)
    east, north = (table.find(*names) for names in POSITION_NAMES.values())
    if east is None or north is None:
        raise table.error(
            f"it needs columns longitude and latitude to take intensities from {grid.source.name}. "
            f"{table.columns_in_words}. Rename two of them (--label OLD=longitude)."
        )
    places = np.c_[numbers_or_gaps(table, east), numbers_or_gaps(table, north)]
    table = keeping(table, known := ~np.isnan(places).any(axis=1), "having no position")
    logs = mean.at(*places[known].T)
    table, kept = grid.covered(table, logs)
    notices.add(
        "assumed-value",
        f"Each intensity is the median {measure} of {grid.source.name}, taken as exact, so β "
        "includes its error. A survey's Bayesian fit allows for that.",
    )
    note_component(grid.source, notices)
    # The positions have done their work, and a column called x would pass for an intensity.
    number = max(table.column_numbers) + 1
    table = table.select([c for c in range(table.width) if c not in (east, north)])
    return replace(
        table,
        is_joined=True,
        header=(*table.header, f"{measure} ({unit_of(measure)})"),
        columns=(*table.columns, np.exp(logs[kept])),
        column_numbers=(*table.column_numbers, number),
        groups=(*table.groups, ""),
        roles=(*(table.roles or [""] * table.width), "intensity"),
    ).noting(*notices)
