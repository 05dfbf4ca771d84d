"""A survey's posterior as netCDF, in the layout that ArviZ reads."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from fragui._version import __version__
from fragui.formats.output import write_file
from fragui.survey import Posterior


def write_posterior(
    path: str | os.PathLike[str], posterior: Posterior, *, overwrite: bool = False
) -> Path:
    """Write a netCDF file that ``arviz.from_netcdf`` and ``xarray.open_datatree`` open.

    Its group ``posterior`` has the draws of ``beta`` and ``median``, with the notices and
    ``converged`` as attributes. ``buildings`` and ``grid`` have the ground motion.

    Parameters
    ----------
    path : str or os.PathLike
        The file to write.
    posterior : Posterior
        What `fragui.survey.sample_posterior` returned.
    overwrite : bool, default False
        Whether an existing file may be replaced.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Examples
    --------
    >>> import fragui
    >>> import pathlib, tempfile
    >>> survey = fragui.demo.simulated_survey(buildings=200)
    >>> glimpse = fragui.survey.sample_posterior(survey, chains=2, max_draws=10)
    >>> fragui.write_posterior(pathlib.Path(tempfile.mkdtemp()) / "fit.nc", glimpse).name
    'fit.nc'
    """
    return write_file(path, posterior_bytes(posterior), overwrite=overwrite)


def posterior_bytes(posterior: Posterior) -> bytes:
    import h5netcdf

    stream = io.BytesIO()
    with h5netcdf.File(stream, "w") as file:
        _write_draws(file.create_group("posterior"), posterior)
        for name, table in (("buildings", posterior.buildings), ("grid", posterior.grid)):
            if len(table):
                group = file.create_group(name)
                group.dimensions = {"site": len(table)}
                for column in table:
                    group.create_variable(column, ("site",), data=table[column].to_numpy())
    return stream.getvalue()


def _write_draws(group: Any, posterior: Posterior) -> None:
    import h5py

    axes = ("chain", "draw", "building_class", "state")
    group.dimensions = dict(zip(axes, posterior.medians.shape, strict=True))
    for axis, size in zip(axes, posterior.medians.shape, strict=True):
        if axis == "building_class":
            names = np.array([name.replace("\0", " ") for name in posterior.classes], dtype=object)
            group.create_variable(axis, (axis,), h5py.string_dtype(), data=names)
        else:
            group.create_variable(axis, (axis,), data=np.arange(size) + (axis == "state"))
    group.create_variable("beta", axes[:3], data=posterior.betas)
    median = group.create_variable("median", axes, data=posterior.medians)
    if posterior.unit:
        median.attrs["units"] = posterior.unit
    group.attrs.update(
        inference_library="fragui",
        inference_library_version=__version__,
        measure=posterior.measure,
        seed=str(posterior.seed),
        converged=int(posterior.converged),
        divergences=posterior.divergences,
        notices="\n".join(posterior.notices).replace("\0", " "),
    )
