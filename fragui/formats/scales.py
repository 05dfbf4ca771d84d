"""Intensities from a column, and the measure and unit of each row, wherever the table says them."""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, listing, located
from fragui.core.labels import simplify
from fragui.core.measures import (
    canonical_measure,
    canonical_unit,
    same_measure,
    unit_factor,
    unit_fits,
)
from fragui.core.notices import Caveat
from fragui.formats.contents import is_ground_motion
from fragui.formats.headers import Scale, frequency_measure, read_header
from fragui.formats.questions import answer
from fragui.formats.roles import Roles
from fragui.formats.tables.cells import NUMBER, cell_type, is_blank
from fragui.formats.tables.table import Table

#: Some rows of a table by their positions, or all of them.
RowChoice = NDArray[np.intp] | slice


def intensities_in(
    table: Table, column: int, *, allow_missing: bool = False, log: str | None = None
) -> Floats:
    """A column's numbers, with the logarithm that its name states, or `log`, undone."""
    name = table.header[column]
    header, numbers = read_header(name), table.numbers(column, allow_missing=allow_missing)
    if not (log := header.log if log is None else log):
        return numbers
    if log == "log":
        bases = {"Natural": "ln", "Decimal": "log10"}
        answers = [
            answer(
                label,
                labels={
                    name: re.sub("(?i)log(arithm)?", f"{word} ", name, count=1).replace("  ", " ")
                },
            )
            for label, word in bases.items()
        ]
        raise table.question("are these natural logarithms, or decimal ones?", answers, column)
    exponents = numbers * (np.log(10) if log == "log10" else 1)
    if (wild := np.abs(exponents) > 30).any():
        row = int(wild.argmax())
        problem = f"{numbers[row]:g} is the logarithm of no intensity, though the name says so."
        raise table.error(f"{problem} Correct the name or the cell.", row=row, column=column)
    return np.exp(exponents)


def fractions_in(
    table: Table, column: int, *, percent: bool | None = None, allow_missing: bool = True
) -> Floats:
    """A column's numbers, as fractions if its name says percent and its cells do not."""
    header, numbers = (
        read_header(table.header[column]),
        table.numbers(column, allow_missing=allow_missing),
    )
    if header.is_multiple or table.units(column):
        problem = "these numbers have a factor or a unit, which is not applied. Give them in full."
        raise table.error(problem, column=column)
    if not (header.percent if percent is None else percent):
        return numbers
    has_sign = np.array([cell.endswith("%") for cell in table.text(column)])
    return np.where(has_sign, numbers, numbers / 100)


def cell_scale(text: str) -> Scale:
    """A cell such as "PGA [g]" or "0.2 s". Unlike a name, it is all measure but for the unit."""
    header = read_header(text, any_unit=False)
    if header.measure and is_ground_motion(text):
        return Scale(header.measure, header.unit)
    is_bracketed = header.unit and not header.measure and text.endswith((")", "]"))
    return Scale(header.rest or None, header.unit) if is_bracketed else Scale(text or None)


def row_scales(
    roles: Roles, column: int | None, named: Scale, *, fill: bool = True
) -> dict[Scale, RowChoice]:
    """The rows on each scale, in order of appearance.

    A cell's own unit and the columns of measures and units come before what is `named` by the
    header or the titles, and the user's choice before all. With `fill`, an empty measure or unit
    is that of the row above.
    """
    table = roles.table
    read = table.filled if fill else table.text
    parts = [[] if (at := roles.one(role)) is None else read(at) for role in ("measure", "unit")]
    parts.append([] if column is None else _typed_units(table, column))
    if not any(parts):
        return {as_chosen_scale(roles, named): slice(None)}
    cells = list(zip(*(part or [""] * len(table) for part in parts), strict=True))
    meanings = {
        key: as_chosen_scale(roles, _scale(roles, named, *key)) for key in dict.fromkeys(cells)
    }
    rows: dict[Scale, list[int]] = {}
    for row, key in enumerate(cells):
        rows.setdefault(meanings[key], []).append(row)
    return {scale: np.array(found) for scale, found in rows.items()}


def on_one_scale(roles: Roles, column: int, named: Scale, numbers: Floats) -> tuple[Floats, Scale]:
    """Convert a column's numbers to the first unit that its rows have."""
    table, scales = roles.table, row_scales(roles, column, named)
    measures = list(dict.fromkeys(scale.measure for scale in scales if scale.measure))
    if len(measures) > 1 and (at := roles.one("measure")) is not None:
        cells = table.distinct(at)
        others = {cell: {f"{table.key(at)}:{c}": "" for c in cells if c != cell} for cell in cells}
        answers = [answer(f"Only {cell}", labels=labels) for cell, labels in others.items()]
        raise table.question(f"the rows are on {listing(measures)}. Which is wanted?", answers, at)
    unit, numbers = next((scale.unit for scale in scales if scale.unit), None), numbers.copy()
    with located(partial(table.error, column=column)):
        for scale, rows in scales.items():
            numbers[rows] *= unit_factor(scale.unit, unit)
    return numbers, Scale(next(iter(measures), None), unit)


def _typed_units(table: Table, column: int) -> list[str]:
    if units := table.units(column):
        return units
    is_marked = any(cell.endswith("%") for cell in table.take(slice(1000)).text(column))
    return ["%" * cell.endswith("%") for cell in table.text(column)] if is_marked else []


def _scale(roles: Roles, named: Scale, measure: str, unit: str, typed: str) -> Scale:
    table = roles.table
    if cell_type(measure) == NUMBER:  # A bare number is a spectral period.
        try:
            period = table.style.parse(measure)
        except ValueError as cause:
            raise table.error(f"{cause}.", column=roles.one("measure")) from None
        measure = "PGV" if period == -1 else f"SA({period})"
        if "hz" in simplify(table.header[roles["measure"][0]]).split():
            measure = frequency_measure(period) or ""
    own = Scale(unit=None if is_blank(unit) else unit.strip("()[]")).otherwise(cell_scale(measure))
    own = Scale(canonical_measure(own.measure), canonical_unit(own.unit))
    for role, held, stated in zip(Scale._fields, own, named, strict=True):
        at = roles.one(role) if roles.one(role) is not None else roles.one("measure")
        is_open = role not in roles.chosen and not getattr(table.source.choices, role)
        differs = held and stated and not same_measure(held, stated)
        # A name such as "Sa" or "Drift" may be vaguer than its rows, and one unit cannot serve all.
        is_firm = (
            is_ground_motion(stated or "") if role == "measure" else unit_fits(own.measure, stated)
        )
        if differs and is_open and is_firm and at is not None:
            roles.ask_about(at, f"says {held} where the header says {stated}", role)
            roles.settle()
    scale = own.otherwise(named)
    if typed == "%":  # The cell "2%" has already become 0.02.
        return scale._replace(
            unit={"%": "ratio", "%g": "g", None: "ratio"}.get(scale.unit, scale.unit)
        )
    return scale._replace(unit=canonical_unit(typed) or scale.unit)


def as_chosen_scale(roles: Roles, stated: Scale) -> Scale:
    choices = roles.table.source.choices
    chosen = Scale(canonical_measure(choices.measure), canonical_unit(choices.unit))
    roles.notices += overruled(roles.table.source.name, stated, chosen)
    return chosen.otherwise(stated)


def overruled(name: str, stated: Scale, chosen: Scale) -> list[Caveat]:
    return [
        Caveat(
            "overruled", f"{name} says {old}, but is read as {new}. Its numbers are not converted."
        )
        for old, new in zip(stated, chosen, strict=True)
        if old and new and old.casefold() != new.casefold()
    ]
