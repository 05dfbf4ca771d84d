"""What the numbers of a table are, going by its column names or else by its titles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.notices import Caveat, Caveats
from fragui.formats.hazard.headings import Heading, read_titles
from fragui.formats.hazard.raw import UNKNOWN, NotHazardError, Quantity
from fragui.formats.tables.table import Table


def describe(
    table: Table, level: Heading, value: Heading, guessed: Quantity, notices: Sequence[Caveat]
) -> tuple[Quantity, dict[str, Any]]:
    """The quantity, and the other fields of `RawCurves`: from the names, or else the titles."""
    titles = read_titles([*table.preamble, table.sheet])
    quantity, notices = value.quantity, Caveats(notices)
    completes = quantity == Quantity("probability") and titles.quantity.years
    # A title such as "return periods" may describe another column than the one that falls.
    applies = (titles.quantity.kind == "return period") == (guessed.kind == "return period")
    if completes or (quantity == UNKNOWN != titles.quantity and applies):
        quantity = titles.quantity
        notices.add(
            "assumed-layout",
            f"The numbers are read as {quantity}, going by the text above the table.",
        )
    return quantity, {
        "measure": level.measure or value.measure or titles.measure,
        "unit": level.unit or value.unit or titles.unit,
        "usual_quantity": guessed,
        "notices": tuple(notices),
    }


def cell_values(table: Table, column: int, heading: Heading, allow_missing: bool) -> Floats:
    """A column's numbers, as fractions if its name says percent and its cells do not."""
    numbers = table.numbers(column, allow_missing=allow_missing)
    if not heading.percent:
        return numbers
    has_sign = np.array([cell.endswith("%") for cell in table.text(column)])
    return np.where(has_sign, numbers, numbers / 100)


def gap_notices(table: Table, cells: Floats, columns: Sequence[int]) -> tuple[Caveat, ...]:
    """Say that cells without a number were skipped."""
    gaps = np.argwhere(np.isnan(cells))
    if not len(gaps):
        return ()
    place = table.place(gaps[0][0], columns[gaps[0][1]])
    more = f" and {len(gaps) - 1:,} more cells" if len(gaps) > 1 else ""
    return (
        Caveat("not-read", f"There is no number in {place}{more}, so a curve has fewer points."),
    )


def unread_notice(table: Table, columns: Sequence[int]) -> tuple[Caveat, ...]:
    """Say which of these columns hold numbers that were passed over."""
    names = [repr(table.names[column]) for column in columns if table.is_numeric(column)]
    return (
        (Caveat("not-read", f"Not read as hazard: the numbers under {listing(names)}."),)
        if names
        else ()
    )


def rises_error(table: Table, values: Floats) -> NotHazardError:
    """The refusal of a table whose numbers grow with the level."""
    is_fragility = bool(np.nanmax(values) <= 1)
    looks = " It looks like a fragility function, but hazard curves are needed."
    return NotHazardError(
        table.error(
            "the curve rises with the level, and rates or probabilities of exceedance must fall."
            + (looks if is_fragility else " If these are return periods, say so in the header.")
        ),
        is_fragility=is_fragility,
    )
