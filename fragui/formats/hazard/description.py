"""What the numbers of a table are, going by its column names or else by its titles."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.labels import simplify
from fragui.core.notices import Caveat, Caveats
from fragui.formats.hazard.raw import NotHazardError, UnrecognisedError
from fragui.formats.hazard.sites import QUANTITIES, role_for
from fragui.formats.headers import Header, read_titles
from fragui.formats.quantities import UNKNOWN, Quantity
from fragui.formats.tables.table import Table


def describe(
    table: Table, level: Header, value: Header, guessed: Quantity, notices: Sequence[Caveat]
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
        "measure": level.scale.measure or value.measure or titles.measure,
        "unit": level.scale.unit or (value.unit if value.is_telling else None) or titles.unit,
        "usual_quantity": guessed,
        "notices": tuple(notices),
    }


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
    return UnrecognisedError(
        table.error(
            "the curve rises with the level, and rates or probabilities of exceedance must fall."
            + (looks if is_fragility else " If these are return periods, say so in the header.")
        ),
        is_fragility=is_fragility,
    )


def as_placed(table: Table, column: int, header: Header) -> Header:
    """What a name says, as far as the role that the user gave its column allows."""
    role = table.roles[column] if table.roles else ""
    if role == "level":
        return replace(header, quantity=UNKNOWN, is_level=True)
    if role not in QUANTITIES:
        return header
    agrees = role in ("value", role_for(header.quantity))
    return replace(header, quantity=header.quantity if agrees else QUANTITIES[role], is_level=False)


def refuse_indirect(table: Table, value: Header, column: int | None = None) -> None:
    """Numbers that need another step before they are rates, probabilities or years."""
    words = simplify(value.rest)
    is_timed = value.quantity.kind != "probability" and re.search(r"\b(rates?|return|freq)", words)
    other_time = re.search(
        r"\b(k?yrs? ?bp|kyrs?|ka|myr|centur\w+|decades?|months?|days?|thousands?)\b", words
    )
    many_years = re.search(r"per (?!1 )\d+ (years?|yrs?)\b", words)
    if value.is_multiple or (is_timed and (other_time or many_years)):
        problem = (
            "these numbers have a factor, or another time than a year. "
            "Give them per year, or in years."
        )
        raise table.error(problem, column=column)
    if re.search(r"\b(non ?exceed|not exceed|surviv)", words):
        problem = "these are not probabilities of exceedance. Give 1 minus each."
        raise table.error(problem, column=column)
