"""Simulated observations of each kind."""

import math
from dataclasses import replace
from functools import cache

from fragui._files import DEMO_DATA
from fragui.core.checks import InputError, listing
from fragui.core.notices import Caveat
from fragui.fitting.analyses.responses import Onsets, Responses
from fragui.fitting.observations import Observations
from fragui.formats.observations.reader import read_observations, read_responses
from fragui.formats.source import Source

EXAMPLES = {
    "stripes": "Collapses in stripes",
    "capacities": "Collapse capacities",
    "truncated-ida": "Truncated IDA",
    "specimens": "Pass or fail tests",
    "survey": "Damage survey",
    "losses": "Liquefaction losses",
    "cloud": "Cloud with collapses",
    "ida": "IDA curves",
    "response-stripes": "Stripes of drifts",
    "onsets": "Component tests",
}
EXAMPLE_THRESHOLDS = {
    "cloud": (0.007, 0.02, math.inf),
    "ida": (0.01, 0.025, math.inf),
    "response-stripes": (0.01, 0.025),
}
_OF_RESPONSES = (*EXAMPLE_THRESHOLDS, "onsets")


@cache
def example_source(name: str) -> Source:
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. Choose {listing(list(EXAMPLES), 10)}.")
    data = (DEMO_DATA / "observations" / f"{name}.csv").read_bytes()
    return Source(f"{EXAMPLES[name]} (simulated)", data)


@cache
def example_grid() -> Source:
    return Source("A simulated grid", (DEMO_DATA / "observations" / "grid.csv").read_bytes())


def example_observations(name: str = "stripes", *, group: str | None = None) -> Observations:
    """Return simulated observations, to try the estimators on.

    Parameters
    ----------
    name : str, default "stripes"
        "stripes", "capacities", "truncated-ida", "specimens", "survey" or "losses".
    group : str, optional
        For the survey, "Concrete" (the default) or "Masonry".

    Returns
    -------
    Observations
        Ready for `fit_fragility`.

    Examples
    --------
    >>> import fragui
    >>> fragui.demo.example_observations("survey", group="Masonry")
    <Observations: states, 360 in 360 rows; states: slight, moderate, extensive, complete>
    """
    if name in _OF_RESPONSES:
        raise InputError(f"The example {name!r} holds responses. Take it from example_responses.")
    for data in read_observations(example_source(name)):
        if group in (None, data.group):
            return replace(
                data,
                notices=(
                    Caveat("example-data", "These observations are simulated."),
                    *data.notices,
                ),
            )
    raise InputError(f"The example {name!r} has no group {group!r}.")


def example_responses(name: str = "cloud") -> Responses | Onsets:
    """Return simulated analyses of a frame, or tests of a wall, for `fit_responses`.

    Parameters
    ----------
    name : str, default "cloud"
        "cloud", "ida", "response-stripes" or "onsets".

    Returns
    -------
    Responses or Onsets
        The runs, or for "onsets" the tests.

    Examples
    --------
    >>> import fragui
    >>> fragui.demo.example_responses("ida").size
    30
    """
    if name not in _OF_RESPONSES:
        raise InputError(
            f"There is no example {name!r} of responses. Choose {listing(_OF_RESPONSES, 4)}."
        )
    (data,) = read_responses(example_source(name))
    return replace(
        data, notices=(Caveat("example-data", "These results are simulated."), *data.notices)
    )
