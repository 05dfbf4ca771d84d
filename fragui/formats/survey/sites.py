"""The rows of a table of buildings or stations, as they are read and thinned."""

from collections.abc import Sequence
from dataclasses import replace
from math import log, sqrt

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragui.core.checks import InputError, listing, located
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveat, Caveats
from fragui.formats.headers import read_header
from fragui.formats.places import POSITION_NAMES, keeping, numbers_or_gaps
from fragui.formats.roles import Roles
from fragui.formats.shakemap import GridFile
from fragui.formats.source import SourceLike
from fragui.formats.survey.columns import modelled_measures, total_sds
from fragui.formats.tables.reader import read_table
from fragui.formats.tables.table import Table
from fragui.survey.ground_motion.measures import unit_of
from fragui.survey.ground_motion.shakemap import USUAL_PHI, USUAL_TAU, shared_part
from fragui.survey.tables import MODEL_COLUMNS, CellError

# Beyond any recording: 20 g, and 20 m/s.
_HIGHEST_MEAN = {"g": 3.0, "cm/s": 7.6}


def read_sites(source: SourceLike) -> Table:
    return read_table(source, prefer=lambda t: t.find(*POSITION_NAMES["longitude"]) is not None)


def has_own_motion(roles: Roles) -> bool:
    return bool(roles["mean"] and (roles["total_sd"] or (roles["tau"] and roles["phi"])))


def is_shakemaps(roles: Roles) -> bool:
    """Whether its ground motion goes by ShakeMap's names, such as PGA_mean."""
    return has_own_motion(roles) and bool(read_header(roles.table.header[roles["mean"][0]]).measure)


def with_grid_vs30(frame: pd.DataFrame, grid: GridFile | None) -> pd.DataFrame:
    """Fill the gaps in Vs30, of which 0 and -999 are marks, from a ShakeMap."""
    vs30 = frame["vs30"].where(frame["vs30"] > 0) if "vs30" in frame else np.nan
    if grid and grid.vs30:
        vs30 = np.where(pd.isna(vs30), grid.vs30.at(frame["longitude"], frame["latitude"]), vs30)
    return frame.assign(vs30=vs30)


class SiteRows:
    """A `frame` that grows by columns, beside the rows of the `table` that are still in it."""

    def __init__(self, roles: Roles) -> None:
        roles.settle()
        self.roles, self.table, self.remarks = roles, roles.table, Caveats()
        self.frame = pd.DataFrame(index=_places_in_file(roles.table))

    @property
    def notices(self) -> list[Caveat]:
        return [*self.table.notices, *self.roles.notices, *self.remarks]

    def keep(self, kept: ArrayLike, why: str, remedy: str = "") -> None:
        kept = np.asarray(kept, dtype=bool)
        self.table, self.frame = keeping(self.table, kept, why, remedy), self.frame[kept].copy()

    def column(self, role: str) -> int:
        if (column := self.roles.one(role)) is not None:
            return column
        remedy = f"Name one {role!r}, or choose it (--column {role}=NAME)."
        if role in MODEL_COLUMNS:
            remedy = "Give a rupture, a ShakeMap, or the mean, tau and phi of ln IM in both tables."
            if others := modelled_measures(self.table):
                remedy = f"It has those of {listing(others, 8)}: choose one as the measure."
        elif role == "vs30":
            remedy += (
                " A ShakeMap's grid can give it. With the mean, tau and phi of ln IM in both "
                "tables, leave out the rupture."
            )
        names = listing([repr(name[:30]) for name in self.table.names], 12)
        raise self.table.error(f"none of its columns ({names}) holds the {role}. {remedy}")

    def read(self, roles: Sequence[str], what: str) -> None:
        """Read columns of numbers, and leave out the rows that lack one."""
        for role in roles:
            self.frame[role] = numbers_or_gaps(self.table, self.column(role))
        self.keep(self.frame[list(roles)].notna().all(axis=1), f"having no {what}")

    def read_vs30(self, grid: GridFile | None) -> None:
        """Take each row's own, or else the grid's. It may stay NaN."""
        if self.roles["vs30"]:
            self.frame["vs30"] = numbers_or_gaps(self.table, self.column("vs30"))
        own = with_grid_vs30(self.frame, None)["vs30"].count()
        self.frame = with_grid_vs30(self.frame, grid)
        if grid and (filled := self.frame["vs30"].count() - own):
            text = f"{self.table.source.name}: {filled:,} rows take their Vs30 from"
            self.remarks.add("assumed-value", f"{text} {grid.source.name}.")

    def require_vs30(self, grid: GridFile | None) -> None:
        if not (grid and grid.vs30):
            self.column("vs30")
        self.read_vs30(grid)
        self.keep(self.frame["vs30"].notna(), "having no Vs30" + " on the grid" * bool(grid))

    def read_own_motion(self, measure: str) -> None:
        """Read the mean, τ and φ. With a total sd, φ is what τ leaves of that."""
        roles, name = self.roles, self.table.source.name
        spreads = (
            ("tau", "phi") if not roles["total_sd"] else ("total_sd", *["tau"] * len(roles["tau"]))
        )
        self.read(("mean", *spreads), "ground motion")
        if roles["total_sd"]:
            total = self.frame.pop("total_sd")
            if not roles["tau"]:
                self.frame["tau"] = total * (shared := shared_part(USUAL_TAU, USUAL_PHI, 0))
                text = f"{name} has no τ, so τ is taken as {shared:.0%} of the total sd"
                self.remarks.add("assumed-value", f"{text}, and φ as {sqrt(1 - shared**2):.0%}.")
            self.frame["phi"] = np.sqrt(np.maximum(total**2 - self.frame["tau"] ** 2, 0))
        if is_shakemaps(roles):
            self._check_shakemaps(measure)

    def _check_shakemaps(self, measure: str) -> None:
        table, column, unit = self.table, self.column("mean"), unit_of(measure)
        header, name = read_header(table.header[column]), repr(table.names[column])
        with located(lambda problem: table.error(problem, column=column)):
            if header.measure != measure:
                raise InputError(f"it is of {header.measure}, but the measure is {measure}.")
            means = self.frame["mean"] = self.frame["mean"] + log(unit_factor(header.unit, unit))
        if header.log == "log10" or means.max() > _HIGHEST_MEAN.get(unit or "", np.inf):
            problem = f"these are not natural logarithms of {measure} in {unit}. Give those."
            raise table.error(problem, column=column)
        text = f"{table.source.name}: {name} is taken for the mean of ln {measure} in {unit}"
        if unit == "g" and means.min() > 0:
            text += f", which makes all shaking over {np.exp(means.min()):.3g} g. Check that"
        self.remarks.add("assumed-measure", f"{text}.")
        if self.roles["total_sd"] or not (totals := total_sds(table, measure)):
            return
        total, phi = np.nanmedian(numbers_or_gaps(table, totals[0])), self.frame["phi"].median()
        if total < 0.95 * phi:
            other = table.names[totals[0]]
            self.remarks.add(
                "doubtful-input",
                f"{table.source.name}: φ is typically {phi:.2f}, more than the total sd of "
                f"{total:.2f} in {other!r}, as ShakeMap's φ is from before the stations. That can "
                f"lower β. To use the total, give it that role (--column total_sd=NAME).",
            )

    def blame(self, error: CellError) -> InputError:
        """Return the refusal of a value in the frame, at its place in the file."""
        column = self.roles.one(error.column)
        if error.column == "phi" and self.roles["total_sd"]:
            column = self.roles.one("total_sd")
        return self.table.error(error.problem, row=error.row, column=column)


def _places_in_file(table: Table) -> pd.Index:
    """Number the rows as pandas would, so that results go back to the right ones."""
    choices = table.source.choices
    if not (choices.labels or choices.skip_rows):
        return pd.RangeIndex(len(table))
    layout = replace(choices, labels=(), skip_rows=None, columns=())
    whole = read_sites(table.source.choosing(layout, anew=True))
    return pd.Index(np.searchsorted(whole.row_numbers, table.row_numbers))
