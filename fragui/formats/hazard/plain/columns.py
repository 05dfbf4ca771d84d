"""Plain tables with a point in each row: curves side by side, or one below the other."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.formats.hazard.column_roles import Roles, find_roles
from fragui.formats.hazard.description import cell_values, describe, gap_notices
from fragui.formats.hazard.raw import FoundCurves, RawCurves
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.tables.table import Table


def read(table: Table, name: str) -> FoundCurves:
    """Read the table. `name` is for a curve that has none of its own."""
    roles = find_roles(table)
    sites = _site_columns(table, roles)
    parts = []
    for level, value in roles.pairs:
        points, gaps = _points(table, roles, level, value)
        quantity, details = describe(
            table,
            roles.headings[level],
            roles.headings[value],
            roles.guessed,
            (*roles.notices, *gaps),
        )
        label = _label(table, roles, level, value)
        whole = RawCurves(
            points[None, :, 0], points[None, :, 1], quantity, [label or name], **details
        )
        parts += _split(whole, sites, label) if sites else [_by_rate(whole)]
    return FoundCurves("Plain table, a point in each row", parts)


def _points(
    table: Table, roles: Roles, level: int, value: int
) -> tuple[Floats, tuple[Caveat, ...]]:
    """One curve must be complete; of several side by side, some may be shorter."""
    several = len(roles.pairs) > 1
    columns = [cell_values(table, c, roles.headings[c], allow_missing=True) for c in (level, value)]
    points = np.array(columns).T
    half_filled = np.isnan(points).sum(axis=1) == 1
    if half_filled.any() and not several:
        table.take(half_filled).matrix([level, value])
    gaps = np.where(half_filled[:, None], points, 0)
    return points, gap_notices(table, gaps, [level, value])


def _label(table: Table, roles: Roles, level: int, value: int) -> str:
    """The name of one of several curves: that above its columns, or of the one it has alone."""
    if len(roles.pairs) == 1:
        return ""
    levels, values = ({pair[side] for pair in roles.pairs} for side in (0, 1))
    own = [value] if len(levels) == 1 else [level] if len(values) == 1 else [value, level]
    column = own[0]
    if [table.header[c] for c in (values if column == value else levels)].count(
        table.header[column]
    ) > 1:
        return next((table.groups[c] for c in own if table.groups[c]), table.names[column])
    measures = {roles.headings[c].measure for pair in roles.pairs for c in pair} - {None}
    return "" if len(measures) == len(roles.pairs) else table.names[column]


def _site_columns(table: Table, roles: Roles) -> SiteColumns | None:
    """The columns that divide the rows into curves, if any do."""
    sites = SiteColumns.of(table)

    def repeats(column: int | None) -> bool:
        return column is not None and 2 * len(set(table.text(column)) - {""}) <= len(table)

    if not repeats(sites.name):
        # Any repeating text may name the sites, but only if the points alone are no single curve.
        labels = [
            c for c in range(table.width) if c not in sites.descriptive and not table.is_numeric(c)
        ]
        steps = np.diff(table.numbers(roles.pairs[0][0], allow_missing=True))
        restarts = not ((steps > 0).all() or (steps < 0).all())
        sites = replace(sites, name=next(filter(repeats, labels), None) if restarts else None)
    dividers = (sites.name, sites.longitude, sites.measure, *sites.qualifiers)
    return sites if any(column is not None for column in dividers) else None


def _split(whole: RawCurves, sites: SiteColumns, label: str) -> list[RawCurves]:
    """Divide one long column of points into a curve for each site and measure."""
    names = _row_names(sites, whole.names[0], label)
    longitudes, latitudes = sites.coordinates()
    parts = []
    for measure, chosen in sites.measures().items():
        rows = np.arange(len(names))[chosen]
        keys = (
            names[rows] if longitudes is None else zip(names[rows], longitudes[rows], strict=True)
        )
        numbering: dict[object, int] = {}
        curve = np.array([numbering.setdefault(key, len(numbering)) for key in keys])
        first = rows[np.unique(curve, return_index=True)[1]]
        part = replace(
            whole,
            levels=_spread(whole.levels[0, rows], curve),
            values=_spread(whole.values[0, rows], curve),
            names=list(names[first]),
            measure=measure or whole.measure,
            longitudes=None if longitudes is None else longitudes[first],
            latitudes=None if latitudes is None else latitudes[first],
            ranks=first,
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
