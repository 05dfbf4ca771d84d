"""The results of `fragui risk` as JSON, and as tables."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fragui.core.checks import Floats
from fragui.core.measures import with_unit
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.studies.risk.command.results import Results
from fragui.terminal.output import print_table

_HEADINGS = {
    "rate": "Rate (per year)",
    "return_period": "Return period (years)",
    "probability": "P(reached)",
    "probability_ccdf": "By the CCDF",
    "probability_in_state": "P(in state)",
    "share": "Share of rate",
    "required_median": "Required median",
    "interpolation_error": "Line error",
}


# These stand in tables of their own, to keep the first narrow.
_SPREAD = {"rate_mean": "Mean rate", "hazard_share": "Hazard's share", "hclpf": "HCLPF"}


_MOTIONS = {"risk_targeted_motion": "Risk-targeted motion", "risk_coefficient": "Risk coefficient"}

_IN_ONE_EARTHQUAKE = {"probability_ccdf": "P(reached)", "share": "Share"}
_TOTALS = {
    "rate": _HEADINGS["rate"],
    "probability": _HEADINGS["probability"],
    "probability_given": "If one source acts",
    "blended_probability": "Blend",
}


def _by_row(arrays: Iterable[Floats]) -> Iterator[tuple[Any, ...]]:
    """Return the values of each state at each site in turn."""
    return zip(*(array.reshape(-1, *array.shape[2:]).tolist() for array in arrays), strict=True)


def risk_json(results: Results, analysis: RiskAnalysis) -> dict[str, Any]:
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
        for site, (name, model) in enumerate(
            zip(analysis.hazard.names, results.models, strict=True)
        )
    ]
    ids = {model.id for model in results.models}
    time = {"per_event": True} if results.per_event else {"years": analysis.years}
    document: dict[str, Any] = {
        "id": ids.pop() if len(ids) == 1 else None,
        **time,
        "rule": analysis.rule,
    }
    document |= results.about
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
    ids = ", ".join(dict.fromkeys(own.id or "The model" for own in results.models))
    time = "one earthquake" if results.per_event else f"{years:g} years"
    print_table([f"{ids}: probabilities in {time}{medians}"], [])
    pairs = zip(hazard.names, results.models, strict=True)
    places = [(name, state) for name, own in pairs for state in own.names]
    found = results.by_state

    def table(headings: Mapping[str, str], before: Mapping[str, Floats]) -> None:
        columns = {**before, **{name: found[key] for key, name in headings.items() if key in found}}
        styles = [_STYLES.get(name) for name in columns]
        rows = (
            (*labels, *(style(x) if style else x for style, x in zip(styles, row, strict=True)))
            for labels, row in zip(places, _by_row(columns.values()), strict=True)
        )
        print()
        print_table([place, "State", *columns], rows, labels=2)

    is_straight = analysis.rule == "exact" and not hazard.is_smooth
    main = {k: v for k, v in _HEADINGS.items() if is_straight or k != "interpolation_error"}
    table(_IN_ONE_EARTHQUAKE if results.per_event else main, {})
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
    if "demand_levels" in results.about:
        _print_demand_hazard(results, hazard.names)
    if results.total:
        at = None
        if (x := results.about.get("intensity")) is not None:
            at = with_unit(x, results.about["intensity_unit"])
            table({"probability_at_intensity": f"P(reached) at {at}"}, {})
        _print_sources(results, hazard.names, at)


def _print_demand_hazard(results: Results, names: Sequence[str]) -> None:
    about = results.about
    unit = f" ({about['demand_unit']})" if about["demand_unit"] else ""
    rows = (
        (name, level, rate)
        for name, rates in zip(names, results.by_site["demand_rates"].tolist(), strict=True)
        for level, rate in zip(about["demand_levels"].tolist(), rates, strict=True)
    )
    print()
    print_table(["Site", f"{about['demand_measure'] or 'Demand'}{unit}", "Exceeded per year"], rows)


def _print_sources(results: Results, names: Sequence[str], at: str | None) -> None:
    headings = {"id": "Model"} if len({model.id for model in results.models}) > 1 else {}
    headings |= {"source_probability": "P(source acts)", "weight": f"Weight at {at}"}
    own = {name: results.by_site[key] for key, name in headings.items() if key in results.by_site}
    if own:
        print()
        print_table(["Source", *own], zip(names, *own.values(), strict=True))
    totals = _TOTALS | {"probability_at_intensity": f"P(reached) at {at}"}
    totals |= {"probability_given": _HEADINGS["probability"]} if results.per_event else {}
    keys = [key for key in totals if key in results.total[0]]
    rows = ([state["name"], *(state[key] for key in keys)] for state in results.total)
    print()
    print_table(["All sources", *(totals[key] for key in keys)], rows)
