"""The classes and the damage states of a survey's buildings."""

from collections.abc import Sequence

import numpy as np

from fragui.core.checks import listing
from fragui.formats.contents import lookalikes
from fragui.formats.observations.outcomes import damage_states
from fragui.formats.places import POSITION_NAMES
from fragui.formats.survey.columns import BUILDING_ROLES, site_roles
from fragui.formats.survey.sites import SiteRows
from fragui.formats.tables.cells import is_blank
from fragui.formats.tables.table import Table


def building_rows(
    table: Table, order: Sequence[str] | None, measure: str | None = None
) -> SiteRows:
    """Read the position, the class and the state. `order` names the states from no damage up."""
    rows = SiteRows(site_roles(table, BUILDING_ROLES, measure))
    column = rows.column("state")
    state, names = damage_states(table, column, order or table.source.choices.states)
    if names:
        numbered = [f"{number} {name}" for number, name in enumerate(names, 1)]
        rows.remarks.add("assumed-layout", f"The damage states are {listing(numbered, 20)}.")
    rows.frame = rows.frame.assign(**{"class": _classes(rows), "state": state})
    remedy = " No row says no damage: if an empty state means that, merge it into that state"
    remedy += f" (--label '{table.column_numbers[column]}:=none')."
    rows.keep(~np.isnan(state), "having no state", remedy * (0 not in state and bool(names)))
    rows.keep(rows.frame["class"] != "", "having no class")
    rows.read(list(POSITION_NAMES), "position")
    rows.frame = rows.frame[[*POSITION_NAMES, "class", "state"]]
    return rows


def labels_in(table: Table, column: int) -> list[str]:
    """Return a column's cells. A large file's numbers arrive as floats, and 1 is not "1.0"."""
    cells, suffix = table.text(column), "" if table.columns[column].dtype == object else ".0"
    labels = {cell: cell.removesuffix(suffix) for cell in set(cells)}
    return [labels[cell] for cell in cells]


def _classes(rows: SiteRows) -> list[str]:
    table = rows.table
    if (column := rows.roles.one("class")) is None:
        rows.remarks.add(
            "assumed-layout",
            f"{table.source.name} has no column of classes, so all buildings form one. If it has, "
            "choose it (--column class=NAME).",
        )
        return ["all"] * len(table)
    cells = labels_in(table, column)
    names = {cell: "" if is_blank(cell) else cell for cell in dict.fromkeys(cells)}
    rows.remarks += lookalikes(filter(None, names.values()), "fitted as different classes")
    return [names[cell] for cell in cells]
