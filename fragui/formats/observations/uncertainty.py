"""The columns that say how uncertain each row's intensity is."""

import numpy as np

from fragui.core.checks import Floats, InputError, listing
from fragui.core.notices import Caveat
from fragui.fitting.arrays import BadValueError
from fragui.fitting.intensity import BetaIntensity, LognormalIntensity, UncertainIntensity
from fragui.formats.observations.headers import Role, role_of
from fragui.formats.tables.table import Table


def read_uncertainty(
    table: Table, intensity: Floats
) -> tuple[UncertainIntensity | None, tuple[Caveat, ...]]:
    """Return the distributions that the table gives. A fault in them never stops the fit itself."""
    roles = [role_of(name) for name in table.header]
    for wanted in (
        (Role.LIMIT, Role.SHAPE_P, Role.SHAPE_Q),
        (Role.LIMIT, Role.SHAPE_P),
        (Role.LIMIT, Role.DEVIATION),
        (Role.LOG_SIGMA,),
    ):
        if all(roles.count(role) == 1 for role in wanted):
            columns = [roles.index(role) for role in wanted]
            try:
                return _distribution(wanted[-1], intensity, *table.matrix(columns).T), ()
            except BadValueError as error:
                cause = f"{table.place(error.position)}: {error.problem}"
            except InputError as error:
                cause = str(error)
            names = listing([repr(table.names[column]) for column in columns])
            return None, (
                Caveat("not-read", f"The intensity's uncertainty in {names} was not read. {cause}"),
            )
    return None, ()


def _distribution(last: Role, intensity: Floats, *values: Floats) -> UncertainIntensity:
    if last == Role.LOG_SIGMA:
        return LognormalIntensity(intensity, values[0])
    limit, second, *rest = values
    if last == Role.DEVIATION:
        return BetaIntensity.from_moments(intensity, second, limit)
    with np.errstate(all="ignore"):  # Without q, the intensity is the distribution's mean.
        return BetaIntensity(second, rest[0] if rest else second * (limit / intensity - 1), limit)
