"""Hazard curves as a file gives them, before they are annual rates at rising levels."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, InputError
from fragui.core.measures import customary_unit
from fragui.core.notices import Caveat


class NotHazardError(InputError):
    """The input holds no hazard curves, as opposed to hazard curves with a fault."""

    def __init__(self, message: object, *, is_fragility: bool = False) -> None:
        super().__init__(str(message))
        self.is_fragility = is_fragility


@dataclass(frozen=True)
class Quantity:
    """What a curve's numbers are. Probabilities need the years that they cover."""

    kind: Literal["rate", "probability", "return period", "unknown"] = "unknown"
    years: float | None = None

    def __str__(self) -> str:
        if self.kind == "probability" and self.years:
            time = "1 year" if self.years == 1 else f"{self.years:g} years"
            return f"probabilities of exceedance in {time}"
        return {
            "rate": "annual rates of exceedance",
            "probability": "probabilities of exceedance",
            "return period": "return periods",
            "unknown": "rates or probabilities",
        }[self.kind]


RATES, RETURN_PERIODS, UNKNOWN = Quantity("rate"), Quantity("return period"), Quantity()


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
    ranks: NDArray[np.intp] | None = None
    notices: tuple[Caveat, ...] = ()


@dataclass(frozen=True)
class FoundCurves:
    """What one format's reader found."""

    format: str
    parts: Sequence[RawCurves]
    notices: tuple[Caveat, ...] = ()


def usual_unit(measure: str | None) -> str | None:
    """The unit of a program's curves, which are accelerations unless they say otherwise."""
    return customary_unit(measure or "PGA")
