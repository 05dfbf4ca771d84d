"""The results of `fragui risk` as JSON, and as tables."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fragui.core.checks import Floats
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.studies.risk.command.results import Results
from fragui.terminal.output import print_table

_HEADINGS = {
    "rate": "Rate (per year)",
    "return_period": "Return period (years)",
    "probability": "P(reached)",
    "probability_in_state": "P(in state)",
    "share": "Share of rate",
    "required_median": "Required median",
    "interpolation_error": "Line error",
}


# These stand in tables of their own, to keep the first narrow.
_SPREAD = {"rate_mean": "Mean rate", "hazard_share": "Hazard's share", "hclpf": "HCLPF"}


_MOTIONS = {"risk_targeted_motion": "Risk-targeted motion", "risk_coefficient": "Risk coefficient"}


def _by_row(arrays: Iterable[Floats]) -> Iterator[tuple[Any, ...]]:
    """Return the values of each state at each site in turn."""
    return zip(*(array.reshape(-1, *array.shape[2:]).tolist() for array in arrays), strict=True)


def risk_json(results: Results, analysis: RiskAnalysis) -> dict[str, Any]:
    model, hazard = analysis.given, analysis.hazard
    keys = ("name", *results.by_state)
    cells = _by_row(results.by_state.values())
    sites = [
        {
            "name": name,
            "states": [
                dict(zip(keys, (state, *next(cells)), strict=True)) for state in model.names
            ],
            **{key: values[site] for key, values in results.by_site.items()},
            **(results.losses.of_site(site) if results.losses else {}),
        }
        for site, name in enumerate(hazard.names)
    ]
    document = {"id": model.id, "years": analysis.years, "rule": analysis.rule}
    document |= results.losses.about if results.losses else {}
    document |= {"fractiles": results.fractiles} if results.fractiles else {}
    return {**document, "sites": sites, **({"total": results.total} if results.total else {})}


def _period(years: float) -> str | float:
    if years == np.inf:
        return "never"
    return f"{years:,.0f}" if 100 <= years < 1e12 else years


def _share(style: str, value: float) -> str | float:
    return value if np.isnan(value) else format(value, style)


_STYLES: dict[str, Callable[[float], str | float]] = {
    _HEADINGS["return_period"]: _period,
    _HEADINGS["interpolation_error"]: partial(_share, "+z.1%"),
    _SPREAD["hazard_share"]: partial(_share, ".0%"),
}


def print_risk(results: Results, analysis: RiskAnalysis) -> None:
    model, hazard, years = analysis.given, analysis.hazard, analysis.years
    place = "Source" if results.total else "Site"
    unit = model.unit or hazard.unit
    has_intensities = {"required_median", "hclpf"} & set(results.by_state)
    medians = f"; intensities in {unit}" if unit and has_intensities else ""
    print_table([f"{model.id or 'The model'}: probabilities in {years:g} years{medians}"], [])
    found = results.by_state

    def table(headings: Mapping[str, str], before: Mapping[str, Floats]) -> None:
        columns = {**before, **{name: found[key] for key, name in headings.items() if key in found}}
        styles = [_STYLES.get(name) for name in columns]
        rows = (
            (*labels, *(style(x) if style else x for style, x in zip(styles, row, strict=True)))
            for labels, row in zip(
                product(hazard.names, model.names), _by_row(columns.values()), strict=True
            )
        )
        print()
        print_table([place, "State", *columns], rows, labels=2)

    is_straight = analysis.rule == "exact" and not hazard.is_smooth
    table({k: v for k, v in _HEADINGS.items() if is_straight or k != "interpolation_error"}, {})
    if results.fractiles:
        shares = enumerate(results.fractiles)
        table(
            _SPREAD, {f"Rate at {100 * q:g}%": found["rate_fractiles"][..., at] for at, q in shares}
        )
    if (uniform := results.by_site.get("uniform_hazard_motion")) is not None:
        table(_MOTIONS, {"2% in 50 years": np.broadcast_to(uniform[:, None], found["rate"].shape)})
    if results.losses:
        print()
        results.losses.print(place)
    if results.total:
        print()
        header = ["All sources", _HEADINGS["rate"], _HEADINGS["probability"]]
        print_table(header, [list(state.values()) for state in results.total])
