"""The columns that say how uncertain each row's intensity is."""

import numpy as np

from fragui.core.checks import Floats, InputError, listing
from fragui.core.notices import Caveat
from fragui.fitting.arrays import BadValueError
from fragui.fitting.intensity import BetaIntensity, LognormalIntensity, UncertainIntensity
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.tables.table import Table


def uncertainty_columns(table: Table) -> dict[Meaning, int]:
    """The first set of columns that gives a distribution."""
    meanings = [meaning_at(table, column) for column in range(table.width)]
    for wanted in (
        (Meaning.LIMIT, Meaning.SHAPE_P, Meaning.SHAPE_Q),
        (Meaning.LIMIT, Meaning.SHAPE_P),
        (Meaning.LIMIT, Meaning.DEVIATION),
        (Meaning.LOG_SIGMA,),
    ):
        if all(meanings.count(meaning) == 1 for meaning in wanted):
            return {meaning: meanings.index(meaning) for meaning in wanted}
    return {}


def needs_centre(table: Table) -> bool:
    """Whether it gives beta distributions that only the intensity, as mean or median, completes."""
    found = uncertainty_columns(table)
    return Meaning.LIMIT in found and Meaning.SHAPE_Q not in found


def read_uncertainty(
    table: Table, intensity: Floats, is_median: bool
) -> tuple[UncertainIntensity | None, tuple[Caveat, ...]]:
    """Return the distributions that the table gives. A fault in them never stops the fit itself."""
    found = uncertainty_columns(table)
    is_idle = is_median and not needs_centre(table) and Meaning.LOG_SIGMA not in found
    why = "gives both shapes, p and q" if found else "gives no beta distribution"
    text = f"Taking the intensity as the median changes nothing, as the table {why}."
    told = (Caveat("overruled", text),) * is_idle
    if not found:
        return None, told
    try:
        values = table.matrix(list(found.values())).T
        return _distribution(list(found)[-1], intensity, is_median, *values), told
    except BadValueError as error:
        cause = f"{table.place(error.position)}: {error.problem}"
    except InputError as error:
        cause = str(error)
    names = listing([repr(table.names[column]) for column in found.values()])
    text = f"The intensity's uncertainty in {names} was not read. {cause}"
    return None, (Caveat("not-read", text),)


def _distribution(
    last: Meaning, intensity: Floats, is_median: bool, *values: Floats
) -> UncertainIntensity:
    if last == Meaning.LOG_SIGMA:
        return LognormalIntensity(intensity, values[0])
    limit, second, *rest = values
    if last == Meaning.SHAPE_Q:
        return BetaIntensity(second, rest[0], limit)
    if is_median:
        spread = {"deviation" if last == Meaning.DEVIATION else "p": second}
        return BetaIntensity.from_median(intensity, limit=limit, **spread)
    if last == Meaning.DEVIATION:
        return BetaIntensity.from_moments(intensity, second, limit)
    with np.errstate(all="ignore"):
        return BetaIntensity(second, second * (limit / intensity - 1), limit)
