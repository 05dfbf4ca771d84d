"""Writing fragility models: back into the file that they came from, or in another format."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fragui.core.checks import InputError, listing, position_of
from fragui.core.damage_states import Curve, DamageStates, ModelLike, as_damage_states, held
from fragui.core.fragility import Fragility
from fragui.core.notices import Caveat, caveats
from fragui.formats.fragility import nrml_writer, pelicun_writer, table_writer
from fragui.formats.fragility.models import FragilityModels, digest
from fragui.formats.fragility.reader import read_source
from fragui.formats.fragility.reading import Reading, Written, retabulated
from fragui.formats.output import write_file
from fragui.formats.source import Source


class Format(NamedTuple):
    title: str
    suffix: str
    write: Callable[[Sequence[DamageStates]], Written]


#: The format in which a rotation's βu stays apart from the curve's own dispersion.
APART = "am-table"
FORMATS = {
    "nrml": Format("NRML 0.5", ".xml", nrml_writer.write),
    "pelicun": Format("pelicun CSV", ".csv", pelicun_writer.write),
    "table": Format("Plain table (CSV)", ".csv", table_writer.write),
    "xlsx": Format("Plain table (xlsx)", ".xlsx", table_writer.write_workbook),
    APART: Format("Am, βr and βu (CSV)", ".csv", table_writer.write_apart),
}
_BY_SUFFIX = {".xml": "nrml", ".nrml": "nrml", ".xlsx": "xlsx"}

Models = ModelLike | Sequence[ModelLike] | Mapping[str, ModelLike]


def write_fragility(
    models: Models,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    overwrite: bool = False,
) -> tuple[Caveat, ...]:
    """Write fragility models to a file.

    Parameters
    ----------
    models : FragilityModels, curve, DamageStates or fit
        What `read_fragility` gave, rotated or not. Or any model or fit, a list of them, or a dict
        of them by id. A survey's fit gives a model for each class.
    path : str or os.PathLike
        The file to write.
    format : str, optional
        ``"nrml"``, ``"pelicun"``, ``"table"``, ``"xlsx"``, or ``"am-table"`` for Am, βr and βu.
        Without it, a file that was read is written in its own format, with everything but the
        curves' numbers as it was. Other models go by the path's ending: NRML for .xml and .nrml, a
        workbook for .xlsx, else a CSV table.
    overwrite : bool, default False
        Whether an existing file may be replaced.

    Returns
    -------
    tuple of str
        Notices of what writing changed or left out, and those of a fit, which no file holds.

    Examples
    --------
    >>> import fragui
    >>> import pathlib, tempfile
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "wall.csv"
    >>> fragui.write_fragility(fragui.Fragility(0.5, 0.4, measure="PGA", unit="g"), path)
    ()
    >>> print(path.read_text().strip())
    id,state,measure,unit,median,beta
    model,DS1,PGA,g,0.5,0.4
    """
    if format is None and _own_file(models) is None:
        format = format_for(path)
    content, notices = fragility_bytes(models, format)
    write_file(path, content, overwrite=overwrite)
    # No format holds a fit's notices, so whoever passes the file on must know them.
    given: Any = models.values() if isinstance(models, Mapping) else models
    each = given if np.iterable(given) else [given]
    fits = (one for one in each if not isinstance(one, Curve | DamageStates))
    return caveats([*notices, *(n for fit in fits for n in _notices_of_fit(fit))])


def _notices_of_fit(fit: Any) -> tuple[Caveat, ...]:
    notices: tuple[Caveat, ...] = (fit if hasattr(fit, "curves") else held(fit)).notices
    return notices


def format_for(path: str | os.PathLike[str]) -> str:
    """The format that a file's ending suggests."""
    return _BY_SUFFIX.get(Path(path).suffix.lower(), "table")


def fragility_bytes(models: Models, format: str | None = None) -> Written:
    """Return what `write_fragility` would write, and its notices."""
    if format is not None:
        position_of(format, list(FORMATS), "format")
    listed, reading = _listed(models), _own_file(models)
    skipped = [entry.id for entry in models.skipped] if isinstance(models, FragilityModels) else []
    if reading and format in (None, reading.key):
        content, notices = _rewritten(reading, listed)
        fate = "stay in the file as they were, without rotation"
    else:
        content, notices = FORMATS[format or "table"].write(listed)
        fate = "are not in the written file"
        if format in ("nrml", "pelicun") and any(c.dispersions for model in listed for c in model):
            text = "This format has one dispersion, so βr and βu are written as their composite β."
            notices = (Caveat("written-differently", text), *notices)
        origin = models.origin() if isinstance(models, FragilityModels) else None
        if origin and origin.extras and not (format == "pelicun" and listed[0].pelicun_cells):
            notices = (
                Caveat("not-written", f"Only the curves are written, without {origin.extras}."),
                *notices,
            )
    if skipped:
        notices = (
            Caveat("not-written", f"The skipped entries ({listing(skipped)}) {fate}."),
            *notices,
        )
    fits = [
        n for code in ("poor-lognormal-fit", "lognormal-fit") for n in notices if n.code == code
    ]
    others = dict.fromkeys(notice for notice in notices if notice not in fits)
    return Written(content, (*others, *digest(fits, "fits")))


def _own_file(models: Models) -> Reading | None:
    return models.origin(whole=True) if isinstance(models, FragilityModels) else None


def _listed(models: Models) -> list[DamageStates]:
    by_id = getattr(models, "curves", models)  # A survey's fit has a model for each class.
    if isinstance(by_id, Mapping):
        named = ((str(name), as_damage_states(model)) for name, model in by_id.items())
        # An id that adds to its name, as "A (not converged)" does, stays.
        models = [m if m.id.startswith(f"{name} (") else replace(m, id=name) for name, m in named]
    several = models if isinstance(models, FragilityModels | Sequence) else [models]
    given = [held(model) for model in several]
    if not given or not all(isinstance(model, Curve | DamageStates) for model in given):
        raise InputError("Give the models to write, and then the path: one or more DamageStates.")
    return [as_damage_states(model) for model in given]


def _rewritten(reading: Reading, models: list[DamageStates]) -> Written:
    """Patch the file, and read it back: a number in the wrong cell must never go unnoticed."""
    if reading.rewrite is None:
        raise InputError(
            "fragui reads this kind of file, but does not write it. Choose a format to "
            "write instead (--to), such as xlsx."
        )
    written = reading.rewrite(models)
    try:
        found = read_source(Source("The written file", written.content, reading.choices)).models
    except InputError:
        found = []
    if len(found) != len(models) or not all(map(_holds, found, models)):
        raise InputError(
            "The new numbers cannot be put into this file's layout so that they read back the "
            "same. Choose a format to write instead (--to)."
        )
    return written


def _holds(found: DamageStates, model: DamageStates) -> bool:
    def agrees(read: Curve, meant: Curve) -> bool:
        if not isinstance(meant, Fragility):
            return not isinstance(read, Fragility)
        if isinstance(read, Fragility):
            return np.allclose([read.median, read.beta], [meant.median, meant.beta], atol=0)
        return np.allclose(read.probabilities, retabulated(read, meant))

    return len(found) == len(model) and all(map(agrees, found, model))
