"""What observations and analyses both have: intensities, groups, and rows that are set aside."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, listing, located
from fragui.core.labels import simplify
from fragui.core.measures import checked_scale, same_measure
from fragui.core.notices import Caveat
from fragui.fitting.arrays import Integers
from fragui.formats.contents import known_numbers
from fragui.formats.headers import Scale, read_header, read_titles
from fragui.formats.questions import answer
from fragui.formats.roles import Roles
from fragui.formats.scales import intensities_in, on_one_scale
from fragui.formats.tables.table import Table

_SPREADS = {"std", "sd", "stddev", "std dev", "sigma"}
_MOST_GROUPS = 200


def intensity_in(roles: Roles, column: int) -> tuple[Floats, Scale]:
    table = roles.table
    named, titles = read_header(table.header[column]).scale, read_titles(table.preamble).scale
    named = named.otherwise(titles) if same_measure(named.measure, titles.measure) else named
    numbers = intensities_in(table, column, allow_missing=True, log=_logarithm(roles, column))
    intensity, scale = on_one_scale(roles, column, named, numbers)
    with located(partial(table.error, column=column)):
        checked_scale(*scale)
    return intensity, scale


def _logarithm(roles: Roles, column: int) -> str | None:
    """Beside its τ, φ or deviation, ShakeMap's mean of a motion is that of its logarithm."""
    table, header = roles.table, read_header(roles.table.header[column])
    if (
        header.log
        or header.measure in (None, "MMI", "Htot")
        or simplify(header.rest) not in ("mean", "mu")
    ):
        return None
    others = (read_header(name) for name in table.header)
    beside = {simplify(other.rest) for other in others if other.measure in (None, header.measure)}
    name = table.header[column]
    if beside & {"tau", "phi"} or (
        beside & _SPREADS and known_numbers(table, column).min(initial=0) < 0
    ):
        roles.notices.add(
            "assumed-layout",
            f"{name!r} is taken to be the mean of ln {header.measure}, as in ShakeMap.",
        )
        return "ln"
    # No motion's logarithm reaches 10, and a unit is that of the motion itself.
    if beside & _SPREADS and not header.unit and known_numbers(table, column).max(initial=0) < 10:
        plain = f"{header.measure} ({header.unit})" if header.unit else str(header.measure)
        answers = [
            answer("The mean of its logarithm", labels={name: f"ln {plain}"}),
            answer("The motion itself", labels={name: plain}),
        ]
        raise table.question(
            "is this the mean of the logarithm, as in ShakeMap, or the motion itself?",
            answers,
            column,
        )
    return None


def groups_in(table: Table, column: int | None) -> dict[str | None, Integers]:
    if column is None:
        return {None: np.arange(len(table))}
    cells = table.text(column)
    codes = {name: code for code, name in enumerate(dict.fromkeys(cells))}
    if len(codes) > _MOST_GROUPS:
        raise table.error(
            f"it makes {len(codes):,} groups, and the most is {_MOST_GROUPS}. Choose another "
            "column as the group, or none (--group '').",
            column=column,
        )
    index = np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells))
    whole = ".0" if table.columns[column].dtype != object else ""
    return {n.removesuffix(whole): np.flatnonzero(index == codes[n]) for n in sorted(codes)}


def set_aside(row_numbers: NDArray[np.int64], reason: str) -> list[Caveat]:
    if not len(row_numbers):
        return []
    named = listing(row_numbers.astype(str).tolist(), 8)
    count = "1 row was" if len(row_numbers) == 1 else f"{len(row_numbers):,} rows were"
    return [Caveat("not-read", f"{count} set aside for having {reason}: {named}.")]
