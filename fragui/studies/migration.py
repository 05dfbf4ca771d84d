"""Bringing the parts of an older workspace file, as plain JSON, up to the present format."""

import re
from typing import Any

from fragui.core.measures import unit_fits
from fragui.core.notices import Caveat
from fragui.formats.values import encode


def from_version_1(part: str, saved: Any) -> Any:
    saved = _without_impossible_units(saved)
    if part == "fragility" and saved["samples"]:
        # Only the survey's draws were a posterior for certain.
        name = saved["loaded"]["id"]
        is_survey = re.match(r"Class .* of (the|a simulated) survey", name)
        saved["samples"]["method"] = "posterior" if is_survey else "bootstrap"
    if part == "studies" and (risk := saved.get("risk")):
        risk["sources"]["is_chosen"] = risk["view"] == "Sources"
    return saved


def _without_impossible_units(value: Any) -> Any:
    """Version 1 took any unit for any measure. The numbers stay, and a notice says what went."""
    if isinstance(value, list):
        return [_without_impossible_units(item) for item in value]
    if not isinstance(value, dict):
        return value
    kind = value.get("$type")
    if kind in ("damage_states", "hazard_curves"):
        curves = value["states"] if kind == "damage_states" else [value]
        measure, unit = curves[0]["measure"], curves[0]["unit"]
        if not unit_fits(measure, unit):
            text = (
                f"This was saved as {measure} in {unit}, which cannot be. It now has no unit: load "
                "the file again with the right one."
            )
            value["notices"].append(encode(Caveat("assumed-unit", text)))
            for curve in curves:
                curve["unit"] = None
        return value
    return {key: _without_impossible_units(item) for key, item in value.items()}
