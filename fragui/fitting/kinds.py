"""The kinds of observations: what a table of each holds, and how it is fitted."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

from fragui.core.checks import Floats
from fragui.fitting.observations import Observations


class TableColumns(NamedTuple):
    """A table's numbers, with a column of `outcome` for each that was chosen, and its settings."""

    intensity: Floats
    outcome: Floats
    trials: Floats
    states: Sequence[str] | None
    thresholds: Sequence[float]
    inclusive: bool


@dataclass(frozen=True)
class Kind:
    """`name` is that of `--kind`, `Observations.kind` and saved workspaces."""

    name: str
    title: str
    #: What a cell of the outcome holds. Only counts may take several columns, one for each state.
    outcome: Literal["flag", "state", "loss", "count reaching", "count within", "response", "onset"]
    #: None for the results of analyses and tests, which have a reader of their own.
    build: Callable[[TableColumns], Observations] | None = None
    _: KW_ONLY
    #: Whether a row can stand for several specimens.
    trials: Literal["needed", "optional", "none"] = "optional"
    #: Whether the intensity is that at which a specimen failed, so that it needs no outcome.
    at_failure: bool = False
    #: What else the table may hold, if its damage does not rise with intensity.
    if_falling: str = ""

    @property
    def is_analyses(self) -> bool:
        return self.build is None

    @property
    def is_counted(self) -> bool:
        """Whether the specimens of a row were counted together, and may not be independent."""
        return self.outcome.startswith("count")


def _counts(c: TableColumns) -> Observations:
    return Observations.from_counts(c.intensity, c.outcome, c.trials, states=c.states)


COUNTS = Kind("counts", "failures out of trials", "count reaching", _counts, trials="needed")
SPECIMENS = Kind(
    "specimens",
    "one row for each specimen",
    "flag",
    lambda c: _counts(c._replace(outcome=c.outcome * c.trials[:, None])),
    if_falling=" If each row gives the intensity at failure, fit them as capacities.",
)
CAPACITIES = Kind(
    "capacities",
    "capacities",
    "flag",
    lambda c: Observations.from_capacities(c.intensity, censored=1 - c.outcome[:, 0]),
    trials="none",
    at_failure=True,
)
STATES = Kind(
    "states",
    "damage states",
    "state",
    lambda c: Observations.from_states(
        c.intensity, c.outcome[:, 0], count=c.trials, states=c.states
    ),
)
STATE_COUNTS = Kind("state-counts", "counts in each damage state", "count within", _counts)
LOSSES = Kind(
    "losses",
    "losses",
    "loss",
    lambda c: Observations.from_losses(
        c.intensity, c.outcome[:, 0], c.thresholds, inclusive=c.inclusive
    ),
    trials="none",
)
CLOUD = Kind("cloud", "a cloud of responses", "response", trials="none")
IDA = Kind("ida", "an IDA", "response", trials="none")
STRIPES = Kind("stripes", "stripes of responses", "response", trials="none")
ONSETS = Kind("onsets", "onsets of damage", "onset", trials="none")
KINDS = {
    kind.name: kind
    for kind in (
        COUNTS,
        SPECIMENS,
        CAPACITIES,
        STATES,
        STATE_COUNTS,
        LOSSES,
        CLOUD,
        IDA,
        STRIPES,
        ONSETS,
    )
}


def kind_of(observations: Observations) -> Kind:
    return KINDS[observations.kind]
