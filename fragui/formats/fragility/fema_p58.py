"""The Summary sheet of FEMA P-58's fragility database.

Damage states that exclude each other, or come together, share one curve and count as one limit
state, as they do in pelicun.
"""

import re

from fragui.core.checks import InputError
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.formats.fragility.reading import Reading, Skipped
from fragui.formats.tables.cells import NUMBER, cell_type
from fragui.formats.tables.table import Table

_PARTS = ("median demand", "total dispersion beta")
_GROUPS = re.compile(r"(?i)(?:mutex|simul)\([^()]*\)|ds ?\d+")


def is_header(names: list[str]) -> bool:
    return {"ds hierarchy", "ds 1 median demand"} <= set(names)


def read(table: Table) -> Reading:
    named = table.find("NISTIR Classification", "Fragility ID", "ID")
    ids = table.text(1 if named is None else named)
    wanted = ("DS Hierarchy", "Demand Parameter (value)", "Demand Parameter (unit)")
    models, skipped = [], []
    for row, (hierarchy, measure, unit) in enumerate(zip(*map(table.text, wanted), strict=True)):
        if not hierarchy and not measure:  # A heading among the components.
            continue
        name = ids[row] or f"row {table.row_numbers[row]}"
        try:
            curves = [
                Fragility(*_numbers(table, row, group), measure=measure, unit=unit, name=f"LS{n}")
                for n, group in enumerate(_GROUPS.findall(hierarchy), 1)
            ]
            if not curves:
                raise InputError("its DS Hierarchy names no damage states.")
            models.append(DamageStates(curves, id=name))
        except InputError as problem:
            skipped.append(Skipped(name, str(problem)))
    extras = "the damage states' probabilities, the demands' directions and the consequences"
    return Reading(
        "FEMA P-58 database", models, None, skipped=skipped, notices=table.notices, extras=extras
    )


def _numbers(table: Table, row: int, group: str) -> tuple[float, float]:
    found = set()
    for number in re.findall(r"\d+", group):
        median, beta = (table.columns[table.index(f"ds {number} {part}")][row] for part in _PARTS)
        if cell_type(median) != NUMBER or cell_type(beta) != NUMBER:
            raise InputError("a median or a dispersion is left to the user.")
        found.add((table.style.parse(median), table.style.parse(beta)))
    if len(found) != 1:
        raise InputError(f"the states of {group} have different curves, and so no one order.")
    return found.pop()
