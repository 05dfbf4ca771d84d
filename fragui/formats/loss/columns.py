"""The columns of tables of losses, and which tables those are."""

import re

import numpy as np

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.formats.contents import known_numbers
from fragui.formats.fragility.columns import row_labels
from fragui.formats.headers import read_header
from fragui.formats.roles import SCALE_ROLES, Roles, RoleSet, plain_words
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
_RATIO = r"(loss|damage|repair( cost)?|cost) (ratios?|factor|index)|loss(es)?|l ?rs?|dr|repair cost"
_PLAINLY_MEAN = rf"(mean|expected|average|avg) ?({_RATIO})|({_RATIO}) mean|mdr|mdf|vulnerability"
_MEAN = rf"({_PLAINLY_MEAN}|{_RATIO})( %)?"
_COV = rf"(({_RATIO}) )?(co? ?v|c o v|coeff\w*( of)? var\w*)s?( ?(of )?({_RATIO}))?( %)?"
_STD = rf"(({_RATIO}) )?(std?( ?dev\w*)?|sd|sigma|σ|standard deviation)( (of )?({_RATIO}))?( %)?"
_ID = r"(\w+ )?id|taxonomy|typology|model|function|(building )?(class|type)|occupancy|name"
_STATE = r"((damage|limit) ?)?states?( name)?|(damage|performance) (level|grade)|ds|ls"
# GEM's global model has a row of levels, and under it a row for each occupancy.
_GEM_ROW = re.compile(rf"res|com|ind|{_MEAN}|{_COV}")


def _offer_losses(roles: Roles) -> None:
    numeric = roles.table.is_numeric
    for role, pattern in (("cov", _COV), ("std", _STD), ("mean", _MEAN), ("mean", "mean|μ|mu")):
        if not roles[role]:
            roles.offer(role, list(filter(numeric, roles.called(pattern)))[:1])


def vulnerability_roles(table: Table) -> Roles:
    roles = Roles(table, VULNERABILITY_ROLES)
    _offer_losses(roles)
    numeric = [column for column in roles.free if table.is_numeric(column)]
    named = [column for column in numeric if read_header(table.header[column]).is_level]
    ids = roles.called(_ID)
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
    roles.offer("state", roles.called(_STATE)[:1])
    _offer_losses(roles)
    words = [column for column in roles.unused if not table.is_numeric(column)]
    roles.offer("id", roles.called(_ID)[:1])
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


def lies_sideways(table: Table) -> bool:
    """Whether a row of intensities stands above rows of losses, as in GEM's global model."""
    if table.source.choices.transpose or table.width < 4 or len(table) > 8:
        return False
    corner, *labels = [*[table.header[0]] * table.has_header, *table.text(0)]
    is_loss = (_GEM_ROW.fullmatch(plain_words(label)) for label in labels)
    return bool(labels) and read_header(corner).is_level and all(is_loss)


def names_vulnerability(table: Table) -> bool:
    """Observed losses go by the same names, but do not rise row by row with the intensity."""
    if lies_sideways(table) or (table.chosen("mean") and not table.chosen("state")):
        return True
    names = [plain_words(name) for name in table.header]
    means = [c for c, name in enumerate(names) if re.fullmatch(_MEAN, name) and table.is_numeric(c)]
    levels = [
        c for c, name in enumerate(table.header) if c not in means and read_header(name).is_level
    ]
    if not means or not levels or not table.is_numeric(levels[0]) or any(table.roles):
        return False
    if re.match(_PLAINLY_MEAN, names[means[0]]) or any(re.fullmatch(_COV, name) for name in names):
        return True
    x, losses = (known_numbers(table, column) for column in (levels[0], means[0]))
    is_ratio = len(set(losses)) > 2 and losses.max() <= (100 if "%" in names[means[0]] else 1)
    return is_ratio and bool((np.diff(x) > 0).all() and (np.diff(losses) >= 0).all())


def names_consequences(table: Table) -> bool:
    names = [plain_words(name) for name in table.header]
    if "dv unit" in names or (names[1:2] in (["consequence"], ["cname"]) and table.width > 3):
        return True
    if any(read_header(name).is_level for name in table.header) or len(table) > 2000:
        return False
    others = [
        n for n in names if not re.fullmatch(f"{_ID}|{_STATE}|{_MEAN}|{_COV}|{_STD}|desc.*", n)
    ]
    is_named = (any(re.fullmatch(own, name) for name in names) for own in (_STATE, _MEAN))
    return bool(table.chosen("mean") and table.chosen("state")) or (all(is_named) and not others)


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
