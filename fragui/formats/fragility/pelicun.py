"""The damage model tables of SimCenter's pelicun, in which Hazus and FEMA P-58 are published."""

import re
from collections.abc import Sequence
from functools import partial

from fragui.core.checks import InputError, finite
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import Fragility
from fragui.core.labels import simplify
from fragui.core.notices import Caveat
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.fragility.patching import can_edit, cell_of, edit_table
from fragui.formats.fragility.reading import Reading, Skipped, Written, falls, is_new
from fragui.formats.tables.table import Table

_FIELDS = ("family", "theta 0", "theta 1", "truncatelower", "truncateupper")
DEMAND_SETTINGS, WEIGHTS = ("Demand-Offset", "Demand-Directional"), "DamageStateWeights"


def recognises(table: Table) -> bool:
    return "ls1 theta 0" in map(simplify, table.header)


class _Sheet:
    """A table's cells by pelicun's names for its columns."""

    def __init__(self, table: Table) -> None:
        self.table = table
        names = [simplify(name) for name in table.header]
        found = (re.fullmatch(r"ls(\d+) theta 0", name) for name in names)
        self.numbers = sorted({int(match[1]) for match in found if match})
        wanted = ["id", "incomplete", "demand type", "demand unit", "demand expression"]
        wanted += [simplify(name) for name in DEMAND_SETTINGS]
        wanted += [f"ls{number} {simplify(WEIGHTS)}" for number in self.numbers]
        wanted += [f"ls{number} {field}" for number in self.numbers for field in _FIELDS]
        self.columns = {name: at for name in wanted if (at := table.find(name)) is not None}
        self.columns.setdefault("id", 0)  # pelicun takes the first column, whatever its name.
        self._cells = {name: table.text(column) for name, column in self.columns.items()}

    def text(self, row: int, name: str) -> str:
        return self._cells[name][row] if name in self._cells else ""

    def number(self, row: int, name: str) -> float:
        if not self.text(row, name):
            raise InputError(f"its {name.upper().replace(' THETA ', '-Theta_')} is missing.")
        try:
            return self.table.style.parse(self.text(row, name))
        except ValueError as cause:
            raise InputError(f"{self.table.place(row, self.columns[name])}: {cause}.") from None

    def limit_states(self, row: int) -> list[int]:
        return [n for n in self.numbers if any(self.text(row, f"ls{n} {f}") for f in _FIELDS)]


def read(table: Table) -> Reading:
    sheet = _Sheet(table)
    models, skipped = {}, []
    for row in range(len(table)):
        name = sheet.text(row, "id") or f"row {table.row_numbers[row]}"
        try:
            models[row] = _model(sheet, row, name)
        except InputError as problem:
            skipped.append(Skipped(name, str(problem)))
    return Reading(
        "pelicun table",
        list(models.values()),
        partial(_rewrite, sheet, models) if can_edit(table) else None,
        key="pelicun" if table.separator == "," else None,
        skipped=skipped,
        notices=table.notices,
        extras="damage state weights, demand offsets and directions",
    )


def _model(sheet: _Sheet, row: int, name: str) -> DamageStates:
    if re.fullmatch(r"1([.,]0*)?|true", sheet.text(row, "incomplete").lower()):
        raise InputError("it is marked incomplete.")
    if (expression := sheet.text(row, "demand expression")) not in ("", "X1"):
        raise InputError(
            f"it is on an expression of its demands, {expression[:60]!r}, and not on one measure."
        )
    curves = [_curve(sheet, row, number) for number in sheet.limit_states(row)]
    if not curves:
        raise InputError("it has no limit states.")
    notices = falls(curves)
    kept = (*DEMAND_SETTINGS, *(f"{curve.name}-{WEIGHTS}" for curve in curves))
    cells = tuple((key, cell) for key in kept if (cell := sheet.text(row, simplify(key))))
    return DamageStates(curves, id=name, notices=tuple(notices), _pelicun=cells)


def _curve(sheet: _Sheet, row: int, number: int) -> Curve:
    name, prefix = f"LS{number}", f"ls{number} "
    measure, unit = sheet.text(row, "demand type"), sheet.text(row, "demand unit")
    family = sheet.text(row, prefix + "family")
    if sheet.text(row, prefix + "truncatelower") or sheet.text(row, prefix + "truncateupper"):
        raise InputError(f"its {name} is truncated, and fragui has no truncated curves.")
    if simplify(family) == "lognormal":
        median, beta = (sheet.number(row, f"{prefix}theta {index}") for index in (0, 1))
        return Fragility(median, beta, measure=measure, unit=unit, name=name)
    if simplify(family) != "multilinear cdf":
        raise InputError(
            f"its {name} is {family or 'deterministic'}, and only lognormal and multilinear_CDF "
            "curves are read."
        )
    halves = sheet.text(row, prefix + "theta 0").split("|")
    if len(halves) != 2:
        raise InputError(f"its {name}-Theta_0 must hold levels|probabilities.")
    what = f"Each value in {name}-Theta_0"
    levels, probabilities = ([finite(x, what) for x in half.split(",")] for half in halves)
    return TabulatedFragility(levels, probabilities, measure=measure, unit=unit, name=name)  # type: ignore[arg-type]


def _rewrite(
    sheet: _Sheet, originals: dict[int, DamageStates], models: Sequence[DamageStates]
) -> Written:
    table = sheet.table
    edits: dict[tuple[int, int], float | str] = {}
    added: dict[str, int] = {}

    def place(row: int, name: str) -> tuple[int, int]:
        if name in sheet.columns:
            return cell_of(table, row, sheet.columns[name])
        if name not in added:  # A file of tables alone has no column for β.
            added[name] = column = table.column_numbers[-1] + len(added) + 1
            edits.update({(int(number), column): "" for number in table.row_numbers})
            edits[table.header_row or 1, column] = f"{name.split()[0].upper()}-Theta_1"
        return int(table.row_numbers[row]), added[name]

    notices: tuple[Caveat, ...] = ()
    for (row, original), model in zip(originals.items(), models, strict=True):
        for number, old, new in zip(sheet.limit_states(row), original, model, strict=True):
            if not is_new(new, old):
                continue
            edits[place(row, f"ls{number} theta 0")] = new.median
            edits[place(row, f"ls{number} theta 1")] = new.beta
            if isinstance(old, TabulatedFragility):
                edits[place(row, f"ls{number} family")] = "lognormal"
                notices = (
                    Caveat(
                        "written-differently",
                        "Rotated multilinear_CDF curves are written as lognormal ones.",
                    ),
                )
    written = edit_table(table, edits)
    return Written(written.content, (*notices, *written.notices))
