"""Writing hazard curves as a plain table, with a point in each row."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fragui.core.checks import Floats, InputError, counted, listing
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats, caveats
from fragui.formats.hazard.file import Answers
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.limits import SHEET_CELLS, TABLE_ROWS
from fragui.formats.output import csv_bytes, write_file, xlsx_bytes
from fragui.formats.source import Source

_OF_OTHER_FORMATS = (".xml", ".nrml", ".json", ".xls", ".ods")


def write_hazard(
    hazard: HazardCurves, path: str | os.PathLike[str], *, overwrite: bool = False
) -> tuple[Caveat, ...]:
    """Write hazard curves as a table that `read_hazard` reads back without a question.

    Each row is one point: its site with any position and SD1, the measure, the unit, the level and
    the annual rate. CSV holds every digit, and a workbook 16.

    Parameters
    ----------
    hazard : HazardCurves
        The curves. Of a site with branches or fractiles, the mean is written.
    path : str or os.PathLike
        A workbook if it ends in ``.xlsx``, and otherwise CSV.
    overwrite : bool, default False
        Whether an existing file may be replaced.

    Returns
    -------
    tuple of str
        Notices of what the file leaves out or changes, each with a ``code``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import fragui
    >>> dam = fragui.HazardCurves([0.1, 1], [0.01, 0.0002], names=["Dam"], measure="PGA", unit="g")
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "dam.csv"
    >>> fragui.write_hazard(dam, path)
    ()
    >>> print(path.read_text().strip())
    Site,Measure,Unit,Level,Annual rate
    Dam,PGA,g,0.1,0.01
    Dam,PGA,g,1.0,0.0002
    """
    if not isinstance(hazard, HazardCurves):
        raise InputError(
            f"write_hazard takes HazardCurves and then a path, but got a {type(hazard).__name__}."
        )
    content, notices = hazard_bytes([hazard], as_workbook=names_workbook(path))
    write_file(path, content, overwrite=overwrite)
    return notices


def names_workbook(path: str | os.PathLike[str]) -> bool:
    """Refuse a name that promises a format in which hazard curves are not written."""
    if (suffix := Path(path).suffix.lower()) in _OF_OTHER_FORMATS:
        raise InputError(
            f"{path}: hazard curves are written as a plain table. End the name in .csv or .xlsx."
        )
    return suffix == ".xlsx"


def hazard_bytes(
    sets: Sequence[HazardCurves], *, as_workbook: bool
) -> tuple[bytes, tuple[Caveat, ...]]:
    """Return one file for sets on different measures, and its notices."""
    if (points := sum(curves.rates.size for curves in sets)) >= TABLE_ROWS:
        raise InputError(
            f"These curves have {points:,} points, but a table of {TABLE_ROWS:,} rows or more "
            "cannot be read back. Write fewer sites (--site, or hazard[names] in Python)."
        )
    table = pd.concat(map(_rows, sets), ignore_index=True)
    if as_workbook and table.size + table.shape[1] > SHEET_CELLS:
        raise InputError(f"{points:,} points are too many for a workbook. Write them as CSV.")
    content = xlsx_bytes({"Hazard curves": table}) if as_workbook else csv_bytes(table)
    notices = [notice for curves in sets for notice in _left_out(curves)]
    return content, caveats([*notices, *_changed(sets, content)])


def points_of(curves: HazardCurves) -> tuple[np.ndarray, Floats, Floats]:
    """Return each point's site, level and rate, without the repeats that fill a short curve."""
    levels = np.broadcast_to(curves.levels, curves.rates.shape)
    distinct = np.diff(levels, prepend=0) > 0
    return np.nonzero(distinct)[0], levels[distinct], curves.rates[distinct]


def _rows(curves: HazardCurves) -> pd.DataFrame:
    site, levels, rates = points_of(curves)
    of_sites = {
        "Site": np.array(curves.names, dtype=object),
        "Longitude": curves.longitudes,
        "Latitude": curves.latitudes,
        "Design SD1": curves.sd1,
    }
    scale = {"Measure": curves.measure, "Unit": curves.unit}
    return pd.DataFrame(
        {name: values[site] for name, values in of_sites.items() if values is not None}
        | {name: text for name, text in scale.items() if text}
        | {"Level": levels, "Annual rate": rates}
    )


def _left_out(curves: HazardCurves) -> Caveats:
    notices = Caveats()
    if curves.branches:
        spread = "fractiles" if curves.branches[0].are_fractiles else "branches"
        notices.add("not-written", f"Each site's mean curve is written, but not its {spread}.")
    if curves.notices:
        notices.add(
            "not-written",
            "The file has no place for what was assumed or repaired in these curves "
            f"({counted(len(curves.notices), 'notice')}). Pass that on with it.",
        )
    return notices


def _changed(sets: Sequence[HazardCurves], content: bytes) -> Caveats:
    """Read the file back, so that no curve or name can change unnoticed."""
    remedy = "Give each site a name of its own, and each measure its usual name and unit."
    try:
        found = list(open_hazard(Source("The table", content)).sets(Answers()).values())
    except InputError as error:
        raise InputError(f"These curves would not be read back. {error} {remedy}") from None
    if len(found) != len(sets) or not all(map(_same_curves, sets, found)):
        raise InputError(f"These curves would be read back as other curves. {remedy}")
    notices = Caveats()
    for curves, read in zip(sets, found, strict=True):
        pairs = zip(curves.names, read.names, strict=True)
        if renamed := [f"{old!r} as {new!r}" for old, new in pairs if old != new]:
            notices.add("written-differently", f"Sites are read back renamed: {listing(renamed)}.")
        if curves.longitudes is not None and read.longitudes is None:
            notices.add("not-written", "Positions are read back only if every curve has one.")
    return notices


def _same_curves(given: HazardCurves, read: HazardCurves) -> bool:
    return (given.measure, given.unit) == (read.measure, read.unit) and all(
        old.shape == new.shape and np.allclose(old, new, rtol=1e-14, atol=0)
        for old, new in zip(points_of(given), points_of(read), strict=True)
    )
