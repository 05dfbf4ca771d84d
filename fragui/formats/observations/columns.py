"""The columns of a table of observations, and the kind of observations that it holds."""

from dataclasses import dataclass
from typing import Any

from fragui.core.checks import listing
from fragui.fitting import kinds
from fragui.fitting.analyses.responses import Analyses
from fragui.formats.choices import UNUSED
from fragui.formats.roles import SCALE_ROLES, Roles, RoleSet
from fragui.formats.tables.table import Table

OBSERVATION_ROLES = RoleSet(
    {
        "intensity": "Intensity",
        "outcome": "Outcome",
        "survivors": "Survivors",
        "trials": "Trials",
        "group": "Group",
        "response": "Response",
        "runs": "Runs of a matrix",
        "collapse": "Collapsed",
        "record": "Record",
        "part": "Storey or direction",
        "stripe": "Stripe's number",
        "factor": "Scale factor",
        "alternative": "Another intensity",
        "state": "State of an onset",
        "onset": "Onsets of a state",
        "name": "Label",
        "sigma": "σ of ln IM",
        **SCALE_ROLES,
    },
    several=("outcome", "response", "runs", "collapse", "record", "part", "alternative", "onset"),
)

#: Those that only analyses and tests have, but for a record.
ANALYSIS_ROLES = (
    "response",
    "runs",
    "onset",
    "state",
    "collapse",
    "record",
    "part",
    "stripe",
    "factor",
    "alternative",
)


@dataclass
class Columns:
    """A table's columns by position. Its `roles` hold what must be settled before reading it."""

    roles: Roles
    kind: kinds.Kind | None = None
    intensity: int | None = None
    outcome: tuple[int, ...] = ()
    trials: int | None = None
    group: int | None = None
    is_something_else: bool = False
    #: What a table of analyses or tests gives, which it takes to tell their kind.
    analyses: tuple[Analyses, ...] = ()

    @property
    def table(self) -> Table:
        return self.roles.table

    @property
    def has_trials(self) -> bool:
        return self.trials is not None or self.table.source.choices.trials is not None


def describe(columns: Columns) -> str:
    """Say how a table was read, as in "failures out of trials (intensity 'IM', …)"."""
    chosen = column_names(columns)
    parts = [
        f"{role} {listing([repr(n) for n in names], 6)}" for role, names in chosen.items() if names
    ]
    return f"{columns.kind and columns.kind.title} ({', '.join(parts)})"


def column_names(columns: Columns) -> dict[str, list[str]]:
    """Return the names of the columns that serve each purpose."""
    chosen: dict[str, Any] = {
        "intensity": [columns.intensity],
        "outcome": columns.outcome,
        "trials": [columns.trials],
        "group": [columns.group],
        **{role: found for role in ANALYSIS_ROLES if (found := columns.roles[role])},
        UNUSED: columns.roles.unused,
    }
    names = columns.table.names
    return {role: [names[c] for c in found if c is not None] for role, found in chosen.items()}
