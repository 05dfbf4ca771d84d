"""The traditional fit, which takes each building's median intensity for the true one.

It is Eq. 4 of Bodenmann, Baker and Stojadinović.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fragui.core.checks import InputError
from fragui.core.damage_states import DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats
from fragui.core.presentable import Presentable
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.observations import Observations
from fragui.survey.posterior import only_class, parameter_names
from fragui.survey.survey import Survey


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedFit(Presentable):
    """The result of `fit_fixed`.

    Attributes
    ----------
    curves
        The curves of each class that could be fitted.
    parameters
        A row for each class and parameter, with the estimate as ``mean`` and its standard error
        as ``sd``. Both are NaN where the data give no estimate, and a notice says why.
    notices
        What was assumed, and why a class has no curves.

    Examples
    --------
    >>> import fragui
    >>> fit = fragui.survey.fit_fixed(fragui.demo.simulated_survey(buildings=600))
    >>> list(fit.curves), list(fit.parameters)
    (['A', 'B', 'C'], ['class', 'parameter', 'mean', 'sd'])
    """

    curves: Mapping[str, DamageStates]
    parameters: pd.DataFrame
    notices: tuple[Caveat, ...]

    def held(self, hazard: HazardCurves | None = None) -> DamageStates:
        """Internal: see `ModelHolder`."""
        return only_class(self.curves, self.notices)

    def __repr__(self) -> str:
        table = self.parameters.to_string(index=False, float_format="{:.4g}".format)
        return "\n".join(["Fit with fixed intensities", *self.notices, table])


def fit_fixed(survey: Survey) -> FixedFit:
    """Maximise Σ ln p(ds_i | im_i, ϑ), with each im_i fixed at its median given the stations.

    The error in those intensities passes for scatter in the buildings, so β comes out too large.

    Parameters
    ----------
    survey : Survey
        The buildings, and what is known of their shaking.

    Returns
    -------
    FixedFit
        Each class's `curves`, with their `parameters`.

    Examples
    --------
    >>> import fragui
    >>> survey = fragui.demo.simulated_survey()
    >>> fitted = fragui.survey.fit_fixed(survey).curves["A"]
    >>> fitted[0].beta > 1.3 * survey.true_curves["A"][0].beta
    True
    """
    buildings = survey.buildings.assign(intensity=survey.ground_motion()["median"].to_numpy())
    states = tuple(f"DS{state}" for state in range(1, max(buildings["state"].max(), 1) + 1))
    curves, rows, notices = {}, [], Caveats(survey.notices)
    for name in survey.classes:
        own = buildings[buildings["class"] == name]
        values = np.full((len(states) + 1, 2), np.nan)
        try:
            fit = fit_fragility(
                Observations.from_states(
                    own["intensity"].to_numpy(),
                    own["state"].to_numpy(),
                    states=states,
                    group=name,
                    measure=survey.measure,
                    unit=survey.unit,
                )
            )
        except InputError as error:
            notices.add(
                "no-result", f"Class {name} has no fit with fixed intensities. {error}", name
            )
        else:
            median_errors, beta_errors = fit.standard_errors()
            values[0] = fit.betas[0], beta_errors[0]
            fitted = [states.index(state) + 1 for state in fit.states]
            values[fitted] = np.c_[fit.medians, median_errors]
            remarks = [
                notice.prefixed(f"Class {name}, fixed intensities: ") for notice in fit.notices
            ]
            curves[name] = replace(fit.model, notices=(*survey.notices, *remarks))
            notices += remarks
        names = parameter_names(len(states))
        rows += [(name, label, *row) for label, row in zip(names, values, strict=True)]
    parameters = pd.DataFrame(rows, columns=["class", "parameter", "mean", "sd"])
    return FixedFit(curves=curves, parameters=parameters, notices=tuple(notices))
