"""Reading hazard curves from any of the formats, recognised by content."""

import re
from collections import Counter
from dataclasses import replace
from types import ModuleType

from fragui.core.checks import attempt
from fragui.core.hazard import HazardCurves
from fragui.core.labels import simplify
from fragui.core.notices import Caveat
from fragui.formats.choices import ColumnChoices
from fragui.formats.contents import is_unit, share_of
from fragui.formats.hazard import canada, new_zealand, nrml, nshmp_csv, openquake_csv, usgs_json
from fragui.formats.hazard.bundle import bundled, read_bundle
from fragui.formats.hazard.column_roles import named_roles
from fragui.formats.hazard.description import unread_notice
from fragui.formats.hazard.file import Answers, HazardFile
from fragui.formats.hazard.listings import crisis, gsc, haz45, opensha
from fragui.formats.hazard.plain import columns as plain_columns
from fragui.formats.hazard.plain import rows as plain_rows
from fragui.formats.hazard.raw import FoundCurves, NotHazardError, RawCurves
from fragui.formats.hazard.site_rows import axis_roles, find_axes
from fragui.formats.hazard.sites import QUANTITIES, WEIGHT, SiteColumns
from fragui.formats.hazard.statistics import AS_UNCERTAINTY, hazard_rows
from fragui.formats.hazard.weights import holds_realizations
from fragui.formats.headers import read_header
from fragui.formats.quantities import UNKNOWN
from fragui.formats.questions import read_or_ask
from fragui.formats.roles import Roles
from fragui.formats.source import Source, SourceLike, as_source, with_columns
from fragui.formats.tables.cells import plain_lines
from fragui.formats.tables.reader import (
    main_table,
    passed_over,
    read_tables,
    side_names,
    turned,
    turned_among,
)
from fragui.formats.tables.table import Table

_LISTINGS = (crisis, haz45, gsc, opensha)
_OF_ANY_FORMAT = ("measure", "unit", "poe_years", "annual_rates", "curves_are", "hazard_files")
_MOST_LEVELS = 500
_ROW_FORMATS: tuple[ModuleType, ...] = (openquake_csv, new_zealand, canada, nshmp_csv, plain_rows)
_FRAGILITY_COLUMN = re.compile(r"\b(beta\d*|β|dispersion|theta|θ|demand type|damage states?)\b")


def read_hazard(
    source: SourceLike | list[SourceLike],
    *,
    measure: str | None = None,
    unit: str | None = None,
    poe_years: float | None = None,
    annual_rates: bool = False,
    columns: ColumnChoices | None = None,
    curves_are: str = "sites",
) -> HazardCurves:
    """Read hazard curves from the file of a hazard program or a national model, or from a table.

    A probability P in T years becomes the annual rate −ln(1 − P) / T, and a return period its
    reciprocal. Look at the result's `notices` for anything that had to be assumed.

    Parameters
    ----------
    source : path, file, bytes, str or DataFrame
        A path, an open file, bytes, a DataFrame, the text itself, or what `table_in` returns. A
        list is the files of one hazard, such as OpenQuake's realizations and their weights.
    measure : str, optional
        Such as ``"SA(1.0)"``. It chooses among a file's measures, or names the one that the file
        leaves unnamed.
    unit : str, optional
        The unit of the result's levels. If the file states another, they are converted; if it
        states none, they are taken to be in this one.
    poe_years : float, optional
        Says that a file which does not say so holds probabilities in this many years.
    annual_rates : bool, default False
        Says that such a file holds annual rates. With neither, they are assumed, with a notice.
    columns : dict, optional
        The roles of a table's columns, as in ``{"level": "Acc", "rate": 3}``.
    curves_are : str, default "sites"
        ``"branches"`` (with weights), ``"equal-branches"`` or ``"fractiles"`` takes the curves for
        each site's uncertainty. The result has their mean, and keeps them for `RateDistribution`.

    Returns
    -------
    HazardCurves
        Annual rates of exceedance at each site.

    Examples
    --------
    >>> import fragui
    >>> site = fragui.read_hazard("PGA (g),PoE in 50 years\\n0.2,0.1\\n0.4,0.02\\n")
    >>> site.measure, site.unit, site.rates.round(6)
    ('PGA', 'g', array([[0.002107, 0.000404]]))
    """
    sources = [as_source(each) for each in (source if isinstance(source, list) else [source])]
    file = open_hazard(with_columns(bundled(sources), columns))
    return file.curves(Answers(measure, unit, poe_years, annual_rates, curves_are))


def open_hazard(source: SourceLike) -> HazardFile:
    """Read all of a file's curves, leaving open what the file does not say about them."""
    return read_or_ask(as_source(source), _open, HazardFile.summary)


def listing_format(source: Source) -> ModuleType | None:
    """The module that reads this text, if it is a program's printed output."""
    head = (
        plain_lines(source.utf8[:20_000].decode(errors="ignore")) if source.kind == "text" else ""
    )
    return next((module for module in _LISTINGS if module.MARK.search(head)), None)


def hazard_roles(source: Source) -> Roles:
    """The roles in the first table, as far as they are known even if it cannot be read."""
    found = attempt(lambda: _read_tables(source).roles)
    return found or SiteColumns.of(main_table(read_tables(source), names_hazard)).roles


def _open(source: Source) -> HazardFile:
    if holds_realizations(source):
        raise source.error(
            "this lists the weights of OpenQuake's realizations. Open it together with their "
            "hazard curves (--hazard-files)."
        )
    file = read_bundle(source, _open_one) if source.choices.hazard_files else _open_one(source)
    is_told = any(notice.code == "not-mean-hazard" for notice in file.notices)
    has_weights = all(part.weights is not None for part in file.parts)
    if has_weights and not is_told and sum(len(part.names) for part in file.parts) > 1:
        text = f"The curves have weights, but count as separate sites. {AS_UNCERTAINTY}"
        return replace(file, notices=(*file.notices, Caveat("not-mean-hazard", text)))
    return file


def _open_one(source: Source) -> HazardFile:
    module = listing_format(source) or {"xml": nrml, "json": usgs_json}.get(source.kind)
    tidy = (
        Source.from_text(plain_lines(source.text), source.name) if module in _LISTINGS else source
    )
    found = module.read(tidy) if module else _read_tables(source)
    if module:
        source.refuse_choices(found.format, *_OF_ANY_FORMAT)
    notices = (*found.notices, *source.notices) if module in _LISTINGS else found.notices
    return HazardFile(source.name, found.format, tuple(found.parts), notices).as_chosen(
        source.choices
    )


def _read_tables(source: Source) -> FoundCurves:
    """Read every table whose header shows it to be hazard, or else the largest."""
    tables = read_tables(source)
    tables = (
        [upright]
        if (upright := turned_among(tables, _runs_sideways)) and len(tables) < 4
        else tables
    )
    tables = [turned(table) if _has_row_of_weights(table) else table for table in tables]
    stem = source.stem or "Site 1"
    largest = max(tables, key=lambda table: len(table) * table.width)
    if not largest.chosen("level", *QUANTITIES):
        _refuse_fragility(largest)
    chosen = [table for table in tables if names_hazard(table)]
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
    return FoundCurves(
        done[0].format, parts, (*notices, *passed_over(chosen, tables)), done[0].roles
    )


def _read_rows(table: Table) -> FoundCurves | None:
    placed = [table.chosen("level"), table.chosen(*QUANTITIES)]
    layouts = _ROW_FORMATS if not any(placed) else (plain_rows,)
    if table.chosen("probability") and re.search("investigation.time", " ".join(table.preamble)):
        layouts = (openquake_csv, plain_rows)
    found = (layout.read(table) for layout in layouts if not all(placed))
    if (reading := next(filter(None, found), None)) is None or not table.has_header:
        return reading
    roles = reading.roles or axis_roles(table, reading.parts[0])
    known = SiteColumns.of(table).descriptive
    unread = unread_notice(table, [column for column in roles.free if column not in known])
    return replace(reading, notices=(*reading.notices, *unread), roles=roles)


def names_hazard(table: Table) -> bool:
    """Whether the header has sites and an axis, or names both levels and their rates."""
    sites = SiteColumns.of(table)
    if (sites.name is not None or sites.longitude is not None) and find_axes(table):
        return True
    _, levels, values, _ = named_roles(table)
    return bool(levels and values and len(table) > 1)


def _runs_sideways(table: Table) -> bool:
    """Whether a row of levels stands among rows that are not all curves, such as one of units."""
    headers = [read_header(name) for name in side_names(table)]
    rates = sum(header.quantity != UNKNOWN for header in headers)
    if sum(header.is_level for header in headers) != 1 or table.width < 4:
        return False
    if rates and (len(headers) > 1 + rates or not headers[0].is_level):
        return True
    upright = turned(table)
    return any(share_of(upright, column, is_unit) == 1 for column in range(upright.width))


def _has_row_of_weights(table: Table) -> bool:
    """Whether branches stand side by side, under bare names, with a row for their weights."""
    if len(table) > _MOST_LEVELS or set(table.source.choices.made) - set(_OF_ANY_FORMAT):
        return False
    is_bare = not any(read_header(name).is_telling for name in table.header[1:])
    return is_bare and any(re.fullmatch(WEIGHT, simplify(cell)) for cell in table.text(0))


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
