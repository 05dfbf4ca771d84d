"""Reading hazard curves from any of the formats, recognised by content."""

import re
from collections import Counter
from dataclasses import replace

from fragui.core.hazard import HazardCurves
from fragui.core.labels import simplify
from fragui.formats.hazard import canada, new_zealand, nrml, nshmp_csv, openquake_csv, usgs_json
from fragui.formats.hazard.column_roles import named_roles
from fragui.formats.hazard.file import Answers, HazardFile
from fragui.formats.hazard.plain import columns as plain_columns
from fragui.formats.hazard.plain import rows as plain_rows
from fragui.formats.hazard.raw import FoundCurves, NotHazardError, RawCurves
from fragui.formats.hazard.site_rows import find_axes, unread_notices
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.hazard.statistics import hazard_rows
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.tables.reader import passed_over, read_tables
from fragui.formats.tables.table import Table

_ROW_FORMATS = (openquake_csv, new_zealand, canada, nshmp_csv, plain_rows)
_FRAGILITY_COLUMN = re.compile(r"\b(beta\d*|β|dispersion|theta|θ|demand type|damage states?)\b")


def read_hazard(
    source: SourceLike,
    *,
    measure: str | None = None,
    unit: str | None = None,
    poe_years: float | None = None,
    annual_rates: bool = False,
) -> HazardCurves:
    """Read hazard curves from a file of OpenQuake, the USGS, New Zealand or Canada, or a table.

    A probability P in T years becomes the annual rate −ln(1 − P) / T, and a return period its
    reciprocal. Look at the result's `notices` for anything that had to be assumed.

    Parameters
    ----------
    source
        A path, an open file, bytes, or the text itself.
    measure
        Such as ``"SA(1.0)"``. It chooses among a file's measures, or names the one that the
        file leaves unnamed.
    unit
        The unit of the result's levels. If the file states another, they are converted; if it
        states none, they are taken to be in this one.
    poe_years
        Says that a file which does not say so holds probabilities in this many years.
    annual_rates
        Says that such a file holds annual rates. With neither, they are assumed, with a notice.

    Examples
    --------
    >>> site = read_hazard("PGA (g),PoE in 50 years\\n0.2,0.1\\n0.4,0.02\\n")
    >>> site.measure, site.unit, site.rates.round(6)
    ('PGA', 'g', array([[0.002107, 0.000404]]))
    """
    return open_hazard(source).curves(Answers(measure, unit, poe_years, annual_rates))


def open_hazard(source: SourceLike) -> HazardFile:
    """Read all of a file's curves, leaving open what the file does not say about them."""
    source = as_source(source)
    reader = {"xml": nrml.read, "json": usgs_json.read}.get(source.kind, _read_tables)
    reading = reader(source)
    return HazardFile(source.name, reading.format, tuple(reading.parts), reading.notices)


def _read_tables(source: Source) -> FoundCurves:
    """Read every table whose header shows it to be hazard, or else the largest."""
    tables = read_tables(source)
    stem = source.name.rpartition(".")[0] or "Site 1"
    largest = max(tables, key=lambda table: len(table) * table.width)
    _refuse_fragility(largest)
    chosen = [table for table in tables if _is_hazard(table)]
    # Numbers under numbers could be any calculation, so only the largest table's kin count.
    kin = [table for table in tables if table.has_header and table.header == largest.header]
    chosen = chosen or kin or [largest]
    usable = [hazard_rows(table) for table in chosen]
    done = [
        _read_rows(table) or plain_columns.read(table, _title(table, chosen) or stem)
        for table in usable
    ]
    parts = [part for reading in done for part in reading.parts]
    if len(done) > 1:
        parts = _titled(chosen, done)
    notices = [notice for table in usable for notice in table.notices]
    notices += [notice for reading in done for notice in reading.notices]
    return FoundCurves(done[0].format, parts, (*notices, *passed_over(chosen, tables)))


def _read_rows(table: Table) -> FoundCurves | None:
    reading = next(filter(None, (layout.read(table) for layout in _ROW_FORMATS)), None)
    if reading is None or not table.has_header:
        return reading
    return replace(reading, notices=(*reading.notices, *unread_notices(table)))


def _is_hazard(table: Table) -> bool:
    """Whether the header has sites and an axis, or names both levels and their rates."""
    sites = SiteColumns.of(table)
    if (sites.name is not None or sites.longitude is not None) and find_axes(table):
        return True
    _, levels, values, _ = named_roles(table)
    return bool(levels and values and len(table) > 1)


def _titled(tables: list[Table], readings: list[FoundCurves]) -> list[RawCurves]:
    """Add its table's title to a name that several tables use for the same measure."""
    found = [
        (t, part) for t, reading in zip(tables, readings, strict=True) for part in reading.parts
    ]
    uses = Counter((part.measure, name) for _, part in found for name in set(part.names))

    def names(table: Table, part: RawCurves) -> list[str]:
        title = _title(table, tables)
        return [
            f"{n}, {title}" if uses[part.measure, n] > 1 and n != title else n for n in part.names
        ]

    return [replace(part, names=names(table, part), ranks=None) for table, part in found]


def _title(table: Table, tables: list[Table]) -> str:
    """What tells one of several tables from the others."""
    if len(tables) == 1:
        return ""
    if [other.sheet for other in tables].count(table.sheet) == 1:
        return table.sheet
    return table.preamble[-1] if table.preamble else table.extent


def _refuse_fragility(table: Table) -> None:
    names = [simplify(name) for name in table.header]
    has_spread = "median" in names and {"sigma", "std", "stddev", "sd", "cov"} & set(names)
    if has_spread or any(map(_FRAGILITY_COLUMN.search, names)):
        problem = "this is a fragility model or damage data, but hazard curves are needed."
        raise NotHazardError(table.error(problem), is_fragility=True)
