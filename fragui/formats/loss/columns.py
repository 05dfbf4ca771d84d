"""The columns of tables of losses."""

import numpy as np

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.formats.fragility.columns import row_labels
from fragui.formats.headers import read_header
from fragui.formats.loss_names import COV_NAME, ID_NAME, MEAN_NAME, STATE_NAME, STD_NAME
from fragui.formats.roles import SCALE_ROLES, Roles, RoleSet
from fragui.formats.scales import fractions_in
from fragui.formats.tables.table import Table

_SPREADS = {"cov": "Coeff. of variation", "std": "Standard deviation"}
VULNERABILITY_ROLES = RoleSet(
    {
        "id": "Function",
        "level": "Intensity",
        "mean": "Mean loss ratio",
        **_SPREADS,
        **SCALE_ROLES,
        "distribution": "Distribution",
    },
    several=("id", "mean"),
)
CONSEQUENCE_ROLES = RoleSet(
    {"id": "Name", "state": "State", "mean": "Mean loss ratio", **_SPREADS}, several=("id", "mean")
)


def _offer_losses(roles: Roles) -> None:
    numeric = roles.table.is_numeric
    for role, pattern in (
        ("cov", COV_NAME),
        ("std", STD_NAME),
        ("mean", MEAN_NAME),
        ("mean", "mean|μ|mu"),
    ):
        if not roles[role]:
            roles.offer(role, list(filter(numeric, roles.called(pattern)))[:1])


def vulnerability_roles(table: Table) -> Roles:
    roles = Roles(table, VULNERABILITY_ROLES)
    _offer_losses(roles)
    numeric = [column for column in roles.free if table.is_numeric(column)]
    named = [column for column in numeric if read_header(table.header[column]).is_level]
    ids = roles.called(ID_NAME)
    roles.offer("level", (named or [column for column in numeric if column not in ids])[:1])
    roles.find_telling("distribution", "unit", "measure", reserved=ids)
    roles.offer("id", ids[:1])
    if not roles["mean"]:  # A column for each function.
        roles.offer("mean", [c for c in roles.free if table.is_numeric(c)])
    if not roles["level"] or not roles["mean"]:
        roles.refuse(
            table.error(
                "a vulnerability function needs a column of intensities and one of mean loss "
                "ratios. Choose them (--column level=NAME --column mean=NAME)."
            )
        )
    return roles


def consequence_roles(table: Table) -> Roles:
    """A row for each state has a column of states. A row for each model has a mean for each."""
    roles = Roles(table, CONSEQUENCE_ROLES)
    roles.offer("state", roles.called(STATE_NAME)[:1])
    _offer_losses(roles)
    words = [column for column in roles.unused if not table.is_numeric(column)]
    roles.offer("id", roles.called(ID_NAME)[:1])
    if len(roles["mean"]) == 1 and not roles["state"]:
        roles.offer("state", [column for column in words if column in roles.free][:1])
    elif not roles["mean"]:
        roles.offer("mean", [c for c in roles.free if table.is_numeric(c)])
        roles.offer("id", [] if roles["id"] else words[:1])
    if not roles["mean"] or (roles["state"] and len(roles["mean"]) > 1):
        roles.refuse(
            table.error(
                "consequences need a column of mean loss ratios beside one of states, or a column "
                "for each state. Choose them (--column state=NAME --column mean=NAME)."
            )
        )
    return roles


def spreads_in(roles: Roles, means: Floats) -> Floats:
    """Return each row's coefficient of variation, which is 0 where the table gives none."""
    table = roles.table
    if (column := roles.one("cov")) is not None:
        return np.nan_to_num(fractions_in(table, column))
    if (column := roles.one("std")) is not None:
        return np.nan_to_num(fractions_in(table, column)) / np.where(means > 0, means, np.inf)
    return np.zeros(len(table))


def rows_by_id(roles: Roles) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for row, name in enumerate(row_labels(roles, "id")):
        found.setdefault(name, []).append(row)
    return found


def account_of(roles: Roles) -> list[Caveat]:
    unused = [Caveat("not-read", f"Not used: {roles.named(roles.unused)}.")] if roles.unused else []
    return [*roles.table.notices, *roles.notices, *unused]
