"""Writing vulnerability functions, as NRML 0.5 or as a plain table."""

import os
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd

from fragui.core.checks import InputError, listing, position_of
from fragui.core.loss.distributions import BETA, DISCRETE, LOGNORMAL
from fragui.core.loss.vulnerability import Vulnerability
from fragui.core.notices import Caveat, Caveats, caveats
from fragui.formats.fragility.nrml_writer import (
    KNOWN_MEASURE,
    NAMESPACE,
    listed_numbers,
    openquake_ids,
    openquake_unit,
    printable,
)
from fragui.formats.fragility.reading import Written, distinct, require_measure, written_number
from fragui.formats.fragility.writer import format_for
from fragui.formats.output import csv_bytes, write_file, xlsx_bytes

#: Each format's name in words, and its file's ending.
VULNERABILITY_FORMATS = {
    "nrml": ("NRML 0.5", ".xml"),
    "table": ("CSV", ".csv"),
    "xlsx": ("xlsx", ".xlsx"),
}
_CODES = {LOGNORMAL: "LN", BETA: "BT", DISCRETE: "PM"}


def write_vulnerability(
    functions: Vulnerability | Sequence[Vulnerability] | Mapping[str, Vulnerability],
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    overwrite: bool = False,
) -> tuple[Caveat, ...]:
    """Write vulnerability functions to a file.

    Parameters
    ----------
    functions : Vulnerability, or a list or mapping of them
        Such as what `read_vulnerability` gave.
    path : str or os.PathLike
        The file to write.
    format : {"nrml", "table", "xlsx"}, optional
        Without it the path's ending decides, as for `write_fragility`.
    overwrite : bool, default False
        Whether an existing file may be replaced.

    Returns
    -------
    tuple of str
        Notices of what writing changed.

    Examples
    --------
    >>> import fragui
    >>> import pathlib, tempfile
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "house.csv"
    >>> house = fragui.Vulnerability([0.1, 1], [0, 0.8], measure="PGA", unit="g", id="house")
    >>> fragui.write_vulnerability(house, path)
    ()
    >>> list(fragui.read_vulnerability(path))
    ['house']
    """
    given = functions.values() if isinstance(functions, Mapping) else functions
    listed = (
        [given] if isinstance(given, Vulnerability) else list(given) if np.iterable(given) else []
    )
    if not listed or not all(isinstance(function, Vulnerability) for function in listed):
        raise InputError("Give one or more vulnerability functions, and then the path.")
    content, notices = vulnerability_bytes(listed, format or format_for(path))
    write_file(path, content, overwrite=overwrite)
    return notices


def vulnerability_bytes(functions: Sequence[Vulnerability], format: str) -> Written:
    position_of(format, list(VULNERABILITY_FORMATS), "format")
    if format == "nrml":
        return _nrml(functions)
    frame = _frame(functions)
    content = csv_bytes(frame) if format == "table" else xlsx_bytes({"Vulnerability": frame})
    text = "A table holds a discrete function's mean and spread alone, as a lognormal's."
    is_discrete = any(function.masses for function in functions)
    return Written(content, (Caveat("written-differently", text),) * is_discrete)


def _frame(functions: Sequence[Vulnerability]) -> pd.DataFrame:
    ids = distinct([function.id or "function" for function in functions])
    frames = [
        pd.DataFrame(
            {
                "id": name,
                "measure": function.measure,
                "unit": function.unit,
                "distribution": function.distribution.replace(DISCRETE, LOGNORMAL),
                "level": [float(written_number(level)) for level in function.levels],
                "mean_loss_ratio": function.means,
                "cov": function.covs,
            }
        )
        for name, function in zip(ids, functions, strict=True)
    ]
    return pd.concat(frames).dropna(axis="columns", how="all")


def _nrml(functions: Sequence[Vulnerability]) -> Written:
    require_measure(functions, "NRML")
    notices = Caveats()
    if unknown := [
        str(f.measure) for f in functions if not KNOWN_MEASURE.fullmatch(str(f.measure))
    ]:
        notices.add(
            "differs-elsewhere",
            f"OpenQuake has no measure {listing(list(dict.fromkeys(unknown)))}, and will not read "
            "this file as it is. Write the other models by themselves (--id).",
        )
    root = Element("nrml", xmlns=NAMESPACE)
    about = {"id": "vulnerability", "assetCategory": "buildings", "lossCategory": "structural"}
    container = SubElement(root, "vulnerabilityModel", about)
    SubElement(container, "description").text = "Vulnerability model written by fragui"
    for name, given in zip(
        openquake_ids(functions, notices, by_measure=False), functions, strict=True
    ):
        function = given.to_unit(openquake_unit(given, notices))
        element = SubElement(
            container, "vulnerabilityFunction", id=name, dist=_CODES[function.distribution]
        )
        levels = SubElement(element, "imls", imt=printable(str(function.measure)))
        levels.text = listed_numbers(function.levels)
        if function.masses:
            for ratio, chances in zip(function.masses[0], function.masses[1].T, strict=True):
                row = SubElement(element, "probabilities", lr=written_number(ratio))
                row.text = listed_numbers(chances)
        else:
            # In full: rounding a mean up to 1 would leave a beta distribution no room for a spread.
            SubElement(element, "meanLRs").text = " ".join(map(repr, function.means.tolist()))
            SubElement(element, "covLRs").text = listed_numbers(function.covs)
    notices.add(
        "written-differently",
        "The NRML model is for structural loss; for another, edit its lossCategory.",
    )
    indent(root)
    return Written(tostring(root, "UTF-8", xml_declaration=True) + b"\n", caveats(notices))
