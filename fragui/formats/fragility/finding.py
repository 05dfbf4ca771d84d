"""Finding the table of fragility functions in a source, or saying what it holds instead."""

import re
from types import ModuleType

from fragui.core.labels import simplify, state_rank
from fragui.formats.contents import grade_in, known_numbers
from fragui.formats.fragility import fema_p58, median_table, pelicun, probability_table
from fragui.formats.fragility.columns import FRAGILITY_ROLES
from fragui.formats.fragility.families import Family
from fragui.formats.fragility.parameters import NEEDS_BOTH, column_parameters, has_both, parameters
from fragui.formats.fragility.reading import NotFragilityError, not_fragility
from fragui.formats.fragility.table_writer import COLUMNS
from fragui.formats.headers import read_header
from fragui.formats.loss_names import names_vulnerability
from fragui.formats.observations.reader import names_outcome
from fragui.formats.roles import Roles, RoleSet
from fragui.formats.source import Source
from fragui.formats.tables.reader import (
    main_table,
    read_tables,
    side_names,
    table_under,
    turned,
    turned_among,
)
from fragui.formats.tables.sheets import LARGE_BYTES
from fragui.formats.tables.table import Table

_OTHER_TABLES = {
    r"ds1 theta 0|dv unit": "a SimCenter consequence table, which gives each damage state's loss",
    r"asset id": "a table of assets or of their damage",
    r"(annual )?poe \d.*": "a table of hazard curves",
    r"(spectral )?period( s\w*)?|t s": "a table by spectral period, such as one of hazard curves",
    r"lat|latitude": "a table of sites, such as one of hazard curves",
}


def own_format(table: Table) -> ModuleType | None:
    """The module of the program whose table this is, unless the user has given roles."""
    if table.source.choices.columns:
        return None
    names = [simplify(name) for name in table.header]
    return pelicun if pelicun.recognises(table) else fema_p58 if fema_p58.is_header(names) else None


def fragility_roles(source: Source) -> Roles:
    table = fragility_table(source)
    if own_format(table):
        return Roles(table, RoleSet({}))
    is_medians = median_table.recognises(table)
    return median_table.assign(table)[0] if is_medians else probability_table.assign(table)


def fragility_table(source: Source) -> Table:
    if known := table_under(source, _is_known_header):
        return known
    # `fragui show` asks here first, and a national hazard grid should be read only once.
    table = _main_table(source, read_tables(source, head=True))
    if source.kind == "text" and len(source.utf8) > LARGE_BYTES:
        if not median_table.recognises(table):
            refuse_others(table)
        table = _main_table(source, read_tables(source))
    return table


def _main_table(source: Source, tables: list[Table]) -> Table:
    if not any(map(median_table.recognises, tables)):
        if upright := turned_among(tables, _runs_sideways):
            return upright
        # Notes and numeric names among the rows can hide a header from the search.
        tables = list(filter(None, [table_under(source, median_table.names_both)])) or tables
    layouts = (pelicun, median_table, probability_table)
    return main_table(tables, *(layout.recognises for layout in layouts))


def _runs_sideways(table: Table) -> bool:
    """Whether the first column names a median and a β, or a level and the states (as GEM's do)."""
    if has_both(parameters(names := side_names(table))):
        return True
    headers = [read_header(name, any_unit=False) for name in names]
    levels = [at for at, header in enumerate(headers) if header.is_level]
    states = [name for name in names if state_rank(grade_in(name)) is not None]
    if (
        len(levels) > 1
        or len(names) < 2
        or any(h.quantity.years or h.quantity.kind == "rate" for h in headers)
    ):
        return False
    if not (levels or len(states) == len(names) - 1) or len(upright := turned(table)) < 3:
        return False
    if not upright.is_numeric(next(iter(levels), 0)) or names_outcome(
        [n for n in names[1:] if n not in states]
    ):
        return False
    # Motions also rise with the return period, but do not start from nothing.
    columns = (known_numbers(upright, column) for column in range(upright.width))
    return bool(states) or any(len(p) and p[0] < 0.05 and 0.5 < p[-1] <= 1 for p in columns)


def _is_known_header(names: list[str]) -> bool:
    """pelicun's, FEMA P-58's, or that of the plain table which fragui writes."""
    ours = names[:2] == ["id", "state"] and ("median" in names or "probability" in names)
    return (
        "ls1 theta 0" in names
        or fema_p58.is_header(names)
        or (ours and set(names) <= {*map(simplify, (*COLUMNS, *Family._fields)), ""})
    )


def refuse_others(table: Table) -> None:
    if table.chosen("level", "probability"):
        return
    if names_vulnerability(table):
        raise NotFragilityError(
            table.error(
                "this is a vulnerability function, which gives loss ratios, but a fragility model "
                "is needed. If they are probabilities, say so (--column probability=NAME)."
            )
        )
    names = [simplify(name) for name in table.header]
    for pattern, what in _OTHER_TABLES.items():
        if any(re.fullmatch(pattern, name) for name in names):
            raise not_fragility(table.source.name, what)
    found = {at: p.role for at, p in column_parameters(table).items() if table.is_numeric(at)}
    means = [at for at, role in found.items() if role == "mean"]
    spreads = [at for at, role in found.items() if role in ("beta", "deviation")]
    has_levels = any(
        read_header(table.header[c]).is_level
        for c in range(table.width)
        if c not in found and table.is_numeric(c)
    )
    unclear = (
        "a mean could be that of the capacity or of its logarithm, and a coefficient of variation "
        "is not β. Give columns called median (or ln median) and beta"
    )
    if means and spreads and not has_levels:
        roles = Roles(table, FRAGILITY_ROLES)
        answers = [
            roles.answer(
                "The mean and the deviation of the logarithm", ln_median=means, beta=spreads
            ),
            roles.answer("The median and β", median=means, beta=spreads),
        ]
        raise table.question(f"{unclear}, or say what these are.", answers)
    if (means or "median" in found.values()) and (spreads or "cov" in names):
        raise NotFragilityError(table.error(f"{unclear}."))
    if any(re.match(r"median|theta|θ|beta|β", name) for name in names):
        raise NotFragilityError(table.error(NEEDS_BOTH))
