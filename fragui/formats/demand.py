"""A demand model from a table of intensities, median demands and dispersions."""

import re

import numpy as np
import pandas as pd

from fragui.core.checks import InputError
from fragui.core.measures import axis_label, with_unit
from fragui.core.risk.demand import Demand, TabulatedDemand
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.headers import read_header
from fragui.formats.roles import Roles, RoleSet, plain_words
from fragui.formats.scales import fractions_in, intensities_in, on_one_scale
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.tables.reader import read_table
from fragui.formats.tables.table import Table

_DISPERSION = re.compile(r"beta|β|dispersion|sigma|σ", re.IGNORECASE)
_COLLAPSE_SCORES = np.arange(-5.5, 4.5, 0.05)
DEMAND_ROLES = RoleSet(
    {
        "intensity": "Intensity",
        "median": "Median",
        "beta": "Dispersion β",
        "collapse": "P(collapse)",
    }
)


def demand_roles(source: Source) -> Roles:
    """Three columns go by their order, unless their names say otherwise."""
    table = read_table(source)
    roles = Roles(table, DEMAND_ROLES)
    if table.width > 3:
        roles.offer("collapse", roles.called("(p|prob\\w*)( of)? collapse|collapse prob\\w*")[:1])
    placed = len(roles.of) - len(roles["collapse"])
    if len(roles.free) != 3 - placed and placed < 3:
        problem = "a demand table needs 3 columns (intensity, median demand, dispersion), but this"
        roles.refuse(table.error(f"{problem} has {table.width}."))
        return roles
    named = [column for column in roles.free if _DISPERSION.search(table.header[column])]
    roles.offer("beta", named if len(named) == 1 else roles.free[-1:])
    named = roles.called(".*median.*")
    roles.offer("median", named if len(named) == 1 else roles.free[-1:])
    roles.offer("intensity", roles.free[:1])
    return roles


def names_demand(table: Table) -> bool:
    """Whether the names are those that `demand_frame` writes."""
    words = " | ".join(map(plain_words, table.header[1:]))
    is_named = re.fullmatch(r"median [^|]+ \| dispersion( \| p collapse)?", words)
    return bool(is_named and table.is_numeric(0) and read_header(table.header[0]).is_level)


def read_demand(source: SourceLike) -> TabulatedDemand:
    """Read three columns: the intensity, the median demand and its dispersion.

    A header is optional. It may put the dispersion first or second, and name measure and units.
    A fourth column, headed `P(collapse)`, gives the probability of collapse.

    >>> demand = read_demand("PGA (g),Drift (%),beta\\n0.1,0.2,0.3\\n1,2,0.4\\n")
    >>> demand.measure, demand.unit, demand.demand_unit
    ('PGA', 'g', '%')
    """
    roles = demand_roles(as_source(source))
    roles.settle()
    table, (level, median, beta) = (
        roles.table,
        (roles[role][0] for role in ("intensity", "median", "beta")),
    )
    named = read_header(table.header[level]).scale
    levels, (measure, unit) = on_one_scale(roles, level, named, intensities_in(table, level))
    demand_unit = next(iter(table.units(median)), read_header(table.header[median]).unit)
    # The reader has already turned a cell such as "2%" into 0.02.
    if demand_unit == "%" and any("%" in cell for cell in table.text(median)):
        demand_unit = "ratio"
    if len(set(table.units(median))) > 1:
        raise table.error("the cells have different units. Give them all in one.", column=median)
    numbers = intensities_in(table, median), table.numbers(beta)
    chances = [fractions_in(table, c, allow_missing=False) for c in roles["collapse"]]
    try:
        collapse = TabulatedFragility(levels, chances[0], unit=unit) if chances else None
        return TabulatedDemand(
            levels, *numbers, measure=measure, unit=unit, demand_unit=demand_unit, collapse=collapse
        )
    except InputError as error:
        raise table.error(str(error)[0].lower() + str(error)[1:]) from None


def demand_summary(demand: TabulatedDemand) -> str:
    ends = [
        f"{with_unit(demand.medians[at], demand.demand_unit)} at "
        f"{with_unit(demand.levels[at], demand.unit)}"
        for at in (0, -1)
    ]
    collapse = ", with the probability of collapse" * (demand.collapse is not None)
    return f"{len(demand.levels):,} median demands, from {ends[0]} to {ends[1]}{collapse}"


def demand_frame(demand: Demand) -> pd.DataFrame:
    """Return the table that `read_demand` takes, on levels that also follow the collapse curve."""
    collapse, levels = demand.collapse_curve(), demand.breaks()
    if collapse is not None:
        levels = np.union1d(levels, collapse.breaks(_COLLAPSE_SCORES))
    levels = levels[levels > 0] if len(levels) else np.geomspace(1e-4, 1e4, 9)
    unit = f" ({demand.demand_unit})" if demand.demand_unit else ""
    columns = {
        axis_label(demand): levels,
        f"Median {demand.demand_measure or 'demand'}{unit}": demand.median_at(levels),
        "Dispersion": demand.beta_at(levels),
    }
    return pd.DataFrame(
        columns | ({"P(collapse)": collapse.probability(levels)} if collapse else {})
    )
