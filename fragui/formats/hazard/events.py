"""Reading each source's chances of exceedance in one earthquake, from any layout of hazard."""

from dataclasses import replace

import numpy as np

from fragui.core.checks import InputError
from fragui.core.risk.events import EventCurves
from fragui.formats.choices import ColumnChoices
from fragui.formats.hazard.file import Answers, HazardFile
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.quantities import UNKNOWN, Quantity
from fragui.formats.source import SourceLike, with_columns


def read_event_curves(
    source: SourceLike,
    *,
    measure: str | None = None,
    unit: str | None = None,
    columns: ColumnChoices | None = None,
) -> EventCurves:
    """Read each source's chance of exceeding each level in one earthquake.

    The table is laid out as for `read_hazard`. One that says that it holds rates, return periods
    or probabilities in some years is refused, as is a number over 1.

    Parameters
    ----------
    source : path, file, bytes, DataFrame or str
        As for `read_hazard`.
    measure, unit : str, optional
        As for `read_hazard`.
    columns : dict, optional
        The roles of the table's columns, as in ``{"level": "Acc"}``.

    Returns
    -------
    EventCurves
        A curve for each source, for `EventRisk`.

    Examples
    --------
    >>> import fragui
    >>> sources = fragui.read_event_curves("PGA (g),Near,Far\\n0.01,1,1\\n0.3,0.4,0.05\\n")
    >>> sources.names, sources.probabilities[:, 1]
    (('Near', 'Far'), array([0.4 , 0.05]))
    """
    return event_curves(open_hazard(with_columns(source, columns)), measure, unit)


def event_curves(file: HazardFile, measure: str | None, unit: str | None = None) -> EventCurves:
    for part in file.parts:
        is_stated = part.quantity != UNKNOWN
        quantity = part.quantity if is_stated else part.usual_quantity
        if quantity not in (UNKNOWN, Quantity("probability")):
            raise InputError(
                f"{file.name} holds {quantity}, by its {'header' if is_stated else 'format'}, "
                "which are not the chances in one earthquake. Read it as hazard curves, or give "
                "a table whose header names only the intensity and the sources."
            )
        levels, values = np.broadcast_arrays(np.atleast_2d(part.levels), part.values)
        if (values > 1).any():
            row, point = np.argwhere(values > 1)[0]
            raise InputError(
                f"{file.name}: the value of {part.names[row]} at level {levels[row, point]:g} is "
                f"{values[row, point]:g}, but a chance in one earthquake cannot exceed 1. Divide "
                "percentages by 100, and read annual rates as hazard curves."
            )
    as_written = replace(file.as_written(), curves_are=None)
    return EventCurves.of(as_written.curves(Answers(measure, unit)))
