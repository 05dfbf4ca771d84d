"""A survey's stations, from a table or from ShakeMap's list, and which of them are used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fragui.core.checks import InputError, counted, listing, positive
from fragui.core.notices import Caveats
from fragui.formats.places import POSITION_NAMES, numbers_or_gaps
from fragui.formats.shakemap import GridFile
from fragui.formats.survey.columns import STATION_ROLES, find_recording, site_roles
from fragui.formats.survey.sites import SiteRows, with_grid_vs30
from fragui.formats.survey.station_list import FELT, StationList, is_flagged
from fragui.formats.tables.cells import is_blank
from fragui.formats.tables.table import Table
from fragui.survey import Rupture

# ShakeMap's for PGA, from the conversion of Worden et al. (2012).
_FELT_SD = 0.8


def station_rows(table: Table, measure: str) -> SiteRows:
    """Read the position, the recording, its sd (NaN if not given) and whether it was felt."""
    rows = SiteRows(roles := site_roles(table, STATION_ROLES, measure))
    recording, notices = find_recording(table, measure)
    roles.of[recording.column] = "recorded"
    rows.remarks += notices
    rows.frame["recorded"] = recording.values(roles, measure)
    rows.keep(rows.frame["recorded"].notna(), f"having no recording of {measure}")
    if (column := roles.one("flag")) is not None:
        cells = rows.table.text(column)
        remedy = f" If {table.names[column]!r} marks no bad ones, call it unused."
        rows.keep([is_blank(c) or not is_flagged(c) for c in cells], "being flagged", remedy)
    rows.read(list(POSITION_NAMES), "position")
    column = roles.one("recorded_sd")
    rows.frame["recorded_sd"] = np.nan if column is None else numbers_or_gaps(rows.table, column)
    if (column := roles.one("type")) is not None:
        rows.frame["felt"] = [bool(FELT.fullmatch(cell)) for cell in rows.table.text(column)]
    else:
        rows.frame["felt"] = rows.frame["recorded_sd"] >= _FELT_SD / 2
    return rows


def listed_stations(
    file: StationList, measure: str, grid: GridFile | None, notices: Caveats
) -> pd.DataFrame:
    frame = file.frame(measure, notices)
    frame = with_grid_vs30(frame, grid) if len(frame) else frame
    if lacking := list(frame.index[frame["vs30"].isna()]):
        if len(lacking) == len(frame):
            raise file.source.error("no station has a Vs30. Add the ShakeMap's grid, which has.")
        text = f"{file.source.name}: left out for having no Vs30: {listing(lacking)}."
        notices.add("not-read", text)
    return frame.dropna(subset="vs30")


@dataclass(frozen=True)
class Selection:
    """Which stations the user wants."""

    felt_reports: bool = True
    within: float | None = None

    def of(self, frame: pd.DataFrame, rupture: Rupture | None, notices: Caveats) -> pd.Series:
        kept = frame["felt"].astype(bool).eq(False) | self.felt_reports
        if not kept.all():
            notices.add("not-read", f"Left out as chosen: {counted((~kept).sum(), 'felt report')}.")
        if self.within is None:
            return kept
        if rupture is None:
            raise InputError("A distance for the stations (--stations-within) needs a rupture.")
        distances = rupture.distance(*(frame[name].to_numpy(float) for name in POSITION_NAMES))
        far = kept & (distances > positive(self.within, "The stations' distance"))
        if far.any():
            text = f"Left out as chosen: {counted(far.sum(), 'station')} beyond {self.within:g} km."
            notices.add("not-read", text)
        return kept & ~far


def with_variances(frame: pd.DataFrame, name: str, notices: Caveats) -> pd.DataFrame:
    """Give every felt report an sd. Exact recordings alone need no such column."""
    felt, given = frame["felt"].astype(bool), frame["recorded_sd"].astype(float).fillna(0)
    sd = given.mask(lacking := felt & (given == 0), _FELT_SD)
    if felt.any():
        assumed = f" For {lacking.sum():,} the file has none, so it is {_FELT_SD}." * int(
            lacking.any()
        )
        notices.add(
            "assumed-value",
            f"{name}: {counted(felt.sum(), 'felt report')} of {len(frame):,} count for less than "
            f"a recording, with an sd of typically {sd[felt].median():.2f} in the logarithm."
            f"{assumed} They can be left out (--no-felt-reports).",
        )
    frame = frame.drop(columns=["felt", "recorded_sd"])
    return frame.assign(recorded_sd=sd) if sd.any() else frame
