"""Plain tables with a point in each row: curves side by side, or one below the other."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, located
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveat
from fragui.formats.contents import lookalikes
from fragui.formats.hazard.column_roles import CurveColumns, find_roles
from fragui.formats.hazard.description import describe, gap_notices
from fragui.formats.hazard.raw import FoundCurves, RawCurves
from fragui.formats.hazard.sites import SiteColumns, role_for
from fragui.formats.headers import Scale
from fragui.formats.scales import RowChoice, fractions_in, intensities_in, row_scales
from fragui.formats.tables.table import Table


def read(table: Table, name: str) -> FoundCurves:
    """Read the table. `name` is for a curve that has none of its own."""
    found = find_roles(table)
    sites = _site_columns(table, found)
    roles, parts = sites.roles, []
    roles.settle()
    for level, value in found.pairs:
        points, gaps = _points(table, found, level, value)
        headers = found.headings[level], found.headings[value]
        quantity, details = describe(table, *headers, found.guessed, (*found.notices, *gaps))
        label = _label(table, found, level, value)
        scales = row_scales(roles, level, Scale(details["measure"], details["unit"]))
        details["notices"] += tuple(roles.notices)
        whole = RawCurves(
            points[:, 0], points[:, 1], sites.timed(quantity), [label or name], **details
        )
        parts += _split(whole, sites, label, scales)
        roles.of |= {level: "level", value: role_for(whole.quantity)}
    notices = lookalikes((n for part in parts for n in part.names), "read as different sites")
    return FoundCurves("Plain table, a point in each row", parts, tuple(notices), roles)


def _points(
    table: Table, found: CurveColumns, level: int, value: int
) -> tuple[Floats, tuple[Caveat, ...]]:
    """One curve must be complete; of several side by side, some may be shorter."""
    several = len(found.pairs) > 1
    columns = [intensities_in(table, level, allow_missing=True), fractions_in(table, value)]
    points = np.array(columns).T
    half_filled = np.isnan(points).sum(axis=1) == 1
    if half_filled.any() and not several:
        table.take(half_filled).matrix([level, value])
    gaps = np.where(half_filled[:, None], points, 0)
    return points, gap_notices(table, gaps, [level, value])


def _label(table: Table, found: CurveColumns, level: int, value: int) -> str:
    """The name of one of several curves: that above its columns, or of the one it has alone."""
    if len(found.pairs) == 1:
        return ""
    levels, values = ({pair[side] for pair in found.pairs} for side in (0, 1))
    own = [value] if len(levels) == 1 else [level] if len(values) == 1 else [value, level]
    column = own[0]
    if [table.header[c] for c in (values if column == value else levels)].count(
        table.header[column]
    ) > 1:
        return next((table.groups[c] for c in own if table.groups[c]), table.names[column])
    measures = {found.headings[c].measure for pair in found.pairs for c in pair} - {None}
    return "" if len(measures) == len(found.pairs) else table.names[column]


def _site_columns(table: Table, found: CurveColumns) -> SiteColumns:
    """The columns that divide the rows into curves."""
    sites = SiteColumns.of(table)

    def repeats(column: int | None) -> bool:
        return column is not None and 2 * len(set(table.text(column)) - {""}) <= len(table)

    if not repeats(sites.name) and "site" not in sites.roles.chosen:
        # Any repeating text may name the sites, but only if the points alone are no single curve.
        labels = [
            c for c in range(table.width) if c not in sites.descriptive and not table.is_numeric(c)
        ]
        steps = np.diff(table.numbers(found.pairs[0][0], allow_missing=True))
        restarts = not ((steps > 0).all() or (steps < 0).all())
        sites = replace(sites, name=next(filter(repeats, labels), None) if restarts else None)
        sites.roles.of = {c: role for c, role in sites.roles.of.items() if role != "site"}
        sites.roles.offer("site", [sites.name])
    return sites


def _split(
    whole: RawCurves, sites: SiteColumns, label: str, scales: dict[Scale, RowChoice]
) -> list[RawCurves]:
    """Divide one long column of points into a curve for each site and measure."""
    names = _row_names(sites, whole.names[0], label)
    (longitudes, latitudes), weights, sd1 = sites.coordinates(), sites.weights(), sites.sd1()
    parts = []
    levels, everything = whole.levels.copy(), np.arange(len(names))
    for measure in dict.fromkeys(scale.measure for scale in scales):
        own = {scale.unit: rows for scale, rows in scales.items() if scale.measure == measure}
        unit = next(filter(None, own), None)
        for other, chosen in own.items():
            with located(sites.table.error):
                levels[chosen] *= unit_factor(other, unit)
        rows = np.sort(np.concatenate([everything[chosen] for chosen in own.values()]))
        keys = (
            names[rows] if longitudes is None else zip(names[rows], longitudes[rows], strict=True)
        )
        numbering: dict[object, int] = {}
        curve = np.array([numbering.setdefault(key, len(numbering)) for key in keys])
        first = rows[np.unique(curve, return_index=True)[1]]
        part = replace(
            whole,
            levels=_spread(levels[rows], curve),
            values=_spread(whole.values[rows], curve),
            names=list(names[first]),
            measure=measure,
            unit=unit,
            longitudes=None if longitudes is None else longitudes[first],
            latitudes=None if latitudes is None else latitudes[first],
            sd1=None if sd1 is None else sd1[first],
            weights=None if weights is None else weights[first],
            ranks=first if len(scales) > 1 or len(first) > 1 else None,
        )
        parts.append(_by_rate(part))
    return parts


def _row_names(sites: SiteColumns, default: str, label: str) -> NDArray[np.object_]:
    table = sites.table
    if sites.name is not None or sites.longitude is None:
        # Merged cells name only the first row of their curve.
        cells = table.text(sites.name) if sites.name is not None else [""] * len(table)
        for row, cell in enumerate(cells):
            cells[row] = cell or (cells[row - 1] if row else default)
        table = replace(table, columns=(*table.columns, np.array(cells, dtype=object)))
        sites = replace(sites, table=table, name=table.width - 1)
    names = [f"{name}, {label}" if label and name != label else name for name in sites.names()]
    return np.array(names, dtype=object)


def _spread(values: Floats, curve: NDArray[np.intp]) -> Floats:
    """A row for each curve, filled up with NaN."""
    order, counts = np.argsort(curve, kind="stable"), np.bincount(curve)
    rows = np.full((len(counts), counts.max()), np.nan)
    rows[curve[order], np.arange(len(curve)) - np.repeat(counts.cumsum() - counts, counts)] = (
        values[order]
    )
    return rows


def _by_rate(part: RawCurves) -> RawCurves:
    """Mark curves that were read off at the same return periods, where levels may tie."""
    if part.quantity.kind == "return period" and (part.values == part.values[0]).all():
        return replace(part, values=part.values[0])
    return part
