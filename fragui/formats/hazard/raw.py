"""Hazard curves as a file gives them, before they are annual rates at rising levels."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, InputError
from fragui.core.measures import customary_unit
from fragui.core.notices import Caveat
from fragui.formats.quantities import UNKNOWN, Quantity
from fragui.formats.roles import Roles


class NotHazardError(InputError):
    """The input holds no hazard curves, as opposed to hazard curves with a fault."""

    def __init__(self, message: object, *, is_fragility: bool = False) -> None:
        super().__init__(str(message))
        self.is_fragility = is_fragility


class UnrecognisedError(NotHazardError):
    """Nor does anything in a table say what else it is."""


class DistinctNames(list[str]):
    """Names that are known to differ, which saves a national grid from hashing them all."""


@dataclass(frozen=True, eq=False)
class RawCurves:
    """Curves on one measure.

    Attributes
    ----------
    levels, values
        A row for each curve, or one row for all; in any order, and NaN where there is no point.
    usual_quantity, usual_unit
        What such files hold by custom. Unlike what a file states, the user may overrule them.
    ranks
        The curves' positions in the file, where those of several measures alternate.
    weights
        Each curve's, if a column gives them.
    statistic
        What all the curves are, if their names do not say: "mean", "rlz-003" or "quantile-0.15".
    """

    levels: Floats
    values: Floats
    quantity: Quantity
    names: Sequence[str]
    _: KW_ONLY
    measure: str | None = None
    unit: str | None = None
    usual_quantity: Quantity = UNKNOWN
    usual_unit: str | None = None
    longitudes: Floats | None = None
    latitudes: Floats | None = None
    sd1: Floats | None = None
    ranks: NDArray[np.intp] | None = None
    weights: Floats | None = None
    statistic: str = ""
    notices: tuple[Caveat, ...] = ()


@dataclass(frozen=True)
class FoundCurves:
    """What one format's reader found."""

    format: str
    parts: Sequence[RawCurves]
    notices: tuple[Caveat, ...] = ()
    #: Of a table, the role of each column that was read.
    roles: Roles | None = None


def usual_unit(measure: str | None) -> str | None:
    """The unit of a program's curves, which are accelerations unless they say otherwise."""
    return customary_unit(measure or "PGA")
