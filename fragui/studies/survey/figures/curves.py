"""A survey's fitted curves (the paper's Figs. 4 and 5), and the sampler's diagnostics."""

from collections.abc import Container

import numpy as np
import pandas as pd

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import Dash, Line, Mark, band
from fragui.charts.table import ResultTable
from fragui.core.checks import Floats
from fragui.core.damage_states import DamageStates
from fragui.survey import FixedFit, Posterior, Survey
from fragui.survey.posterior import parameter_names

_MOST_TRACED = 1000


def flagged(title: str, posterior: Posterior | None) -> str:
    """Put the warning in the title, which goes wherever the figure does."""
    return title if posterior is None or posterior.converged else f"{title} (not converged)"


def intensity_levels(prior: pd.DataFrame) -> Floats:
    """Return levels around the strongest shaking at the buildings."""
    high = prior["median"].quantile(0.99)
    return np.geomspace(*span_of([high / 25, high * 8], log=True), 70)


def curves_chart(
    survey: Survey | Posterior,
    name: str,
    levels: Floats,
    *,
    fixed: FixedFit | None = None,
    posterior: Posterior | None = None,
    title: str | None = None,
    state_legend: bool = True,
    only: Container[int] = range(1, 100),
) -> Chart:
    """Return one class's curves from each fit that is given, and the true ones if known.

    `only` holds the states to draw, counted from 1.
    """
    marks: list[Mark] = []
    if posterior is not None:
        lower, upper = posterior.band(name, levels)
        for state in range(lower.shape[1]):
            if state + 1 in only:
                bounds = lower[:, state], upper[:, state]
                marks.append(band(levels, *bounds, color=colors.series(state)))
    kinds: list[tuple[str, DamageStates | None, Dash, float]] = [
        ("Bayesian, 90% band", posterior.curves[name] if posterior else None, "solid", 2.2),
        ("Fixed intensities", fixed.curves.get(name) if fixed else None, "dashed", 1.6),
        ("True curves", getattr(survey, "true_curves", {}).get(name), "dotted", 1.6),
    ]
    states: dict[int, str] = {}
    for label, model, dash, width in kinds:
        if model is None:
            continue
        marks.append(Line(np.nan, np.nan, label=label, dash=dash, width=width))
        for position, curve in enumerate(model):
            # A fixed fit leaves out the states that it cannot estimate.
            state = int(curve.name[2:]) - 1 if dash == "dashed" else position
            if state + 1 not in only:
                continue
            states.setdefault(state, f"DS{state + 1}")
            color = colors.INK if dash == "dotted" else colors.series(state)
            marks.append(
                Line(levels, curve.probability(levels), color=color, dash=dash, width=width)
            )
    if state_legend:
        marks += [
            Line(np.nan, np.nan, color=colors.series(state), width=6, label=label)
            for state, label in sorted(states.items())
        ]
    return Chart(
        flagged(title or f"Fragility of class {name}", posterior),
        Axis.of(survey, span=(levels[0], levels[-1]), log=True),
        Axis("Probability of reaching", name="probability", span=(0, 1), style="percent"),
        marks,
        legend="top_left" if state_legend else "above",
    )


def trace_chart(posterior: Posterior, name: str, parameter: str) -> Chart:
    """Return each chain's draws of one parameter in order. Converged chains overlap like fuzz."""
    index = posterior.classes.index(name)
    state = parameter_names(posterior.medians.shape[-1]).index(parameter)
    draws = posterior.medians[:, :, index, state - 1] if state else posterior.betas[:, :, index]
    shown = np.arange(0, draws.shape[1], draws.shape[1] // _MOST_TRACED + 1)
    lines = [
        Line(shown + 1, chain[shown], color=colors.series(n), width=0.8, label=f"Chain {n + 1}")
        for n, chain in enumerate(draws)
    ]
    unit = f" ({posterior.unit})" if state and posterior.unit else ""
    return Chart(
        flagged(f"Draws of {symbol(parameter)} for class {name}", posterior),
        Axis("Draw", name="draw", span=(0, draws.shape[1])),
        Axis(
            symbol(parameter) + unit,
            name="median" if state else "beta",
            unit=posterior.unit if state else None,
            log=bool(state) and draws.max() > 30 * draws.min(),
        ),
        lines,
        legend="above",
    )


def symbol(parameter: str) -> str:
    return "β" if parameter == "beta" else f"θ{parameter.removeprefix('median_')}"


def parameter_table(survey: Survey, fixed: FixedFit, posterior: Posterior | None) -> ResultTable:
    """Return every parameter from both fits, with the truth and the diagnostics where known."""
    rows = fixed.parameters
    unit = f" ({survey.unit})" if survey.unit else ""
    frame = pd.DataFrame({"Class": rows["class"]})
    frame["Parameter"] = [symbol(p) + (unit if p != "beta" else "") for p in rows["parameter"]]
    if survey.true_curves:
        frame["True"] = [
            _true_value(survey.true_curves.get(name), parameter)
            for name, parameter in zip(rows["class"], rows["parameter"], strict=True)
        ]
    frame["Fixed"] = rows["mean"]
    if posterior is not None:
        names = {
            "mean": "Bayesian",
            "sd": "Sd",
            "q05": "5%",
            "q50": "50%",
            "q95": "95%",
            "ess": "Effective size",
        }
        frame = frame.join(posterior.parameters[[*names, "rhat"]].rename(columns=names))
        frame = frame.rename(columns={"rhat": "R-hat"})
        if not posterior.converged:
            frame["Status"] = "not converged"
    formats = dict.fromkeys(("True", "Fixed", "Bayesian", "Sd", "5%", "50%", "95%"), "#.3g")
    formats |= {"Effective size": ",.0f", "R-hat": ".3f"}
    return ResultTable(flagged("Parameters", posterior), frame, formats)


def _true_value(model: DamageStates | None, parameter: str) -> float:
    state = 0 if parameter == "beta" else int(parameter.removeprefix("median_")) - 1
    if model is None or state >= len(model):
        return np.nan
    return model[state].numbers.get(parameter.partition("_")[0], np.nan)
