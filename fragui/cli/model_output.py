"""How the commands print fragility models."""

from typing import Any

from fragui.cli.output import print_table
from fragui.core.damage_states import Curve
from fragui.core.fragility import Fragility
from fragui.core.measures import axis_label
from fragui.formats.fragility.models import FragilityModels

_LIMITS = ("no_damage_limit", "min_intensity", "max_intensity")


def _state_json(curve: Curve) -> dict[str, Any]:
    keys = ("median", "beta") if isinstance(curve, Fragility) else ("levels", "probabilities")
    values = {key: getattr(curve, key, None) for key in ("name", *keys, *_LIMITS)}
    return {key: value for key, value in values.items() if value is not None}


def models_json(models: FragilityModels) -> dict[str, Any]:
    """The keys of `fragui show`, apart from the notices."""
    return {
        "kind": "fragility",
        "format": models.format,
        "models": [
            {
                "id": name,
                "measure": model.measure,
                "unit": model.unit,
                "states": [_state_json(curve) for curve in model],
            }
            for name, model in zip(models.ids, models, strict=True)
        ],
        "skipped": [entry._asdict() for entry in models.skipped],
    }


def _remarks(curve: Curve) -> str:
    remarks = []
    if not isinstance(curve, Fragility):
        remarks.append(f"{len(curve.levels)} levels, {curve.levels[0]:g} to {curve.levels[-1]:g}")
    words = ("no damage up to", "held below", "held above")
    limits = zip(words, (getattr(curve, key, None) for key in _LIMITS), strict=True)
    return "; ".join([*remarks, *(f"{word} {value:g}" for word, value in limits if value)])


def print_models(models: FragilityModels) -> None:
    """Print a line for each state, and one for each entry that gives no curves."""
    count = "1 fragility model" if len(models) == 1 else f"{len(models):,} fragility models"
    print_table([f"{models.name}: {count} ({models.format})"], [])
    print()
    rows = [
        [
            *((name, axis_label(model)) if curve is model[0] else ("", "")),
            curve.name,
            *(getattr(curve, key, None) for key in ("median", "beta")),
            _remarks(curve),
        ]
        for name, model in zip(models.ids, models, strict=True)
        for curve in model
    ]
    print_table(["Model", "Measure", "State", "Median", "β", ""], rows, labels=3)
    if models.skipped:
        print()
        print_table(["Skipped", "Because"], models.skipped, labels=2)
