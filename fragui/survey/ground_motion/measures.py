"""What the survey's models need to know of an intensity measure."""

from fragui.core.checks import InputError


def period_of(measure: str, model: str) -> float:
    """Return the period of a canonical SA, or 0 for PGA. Ask about PGV first."""
    if measure == "PGA":
        return 0.0
    try:
        if measure.startswith("SA("):
            return float(measure[3:-1])
    except ValueError:
        pass
    raise InputError(
        f"{model} does not cover {measure!r}. Choose PGA, PGV or an SA, as in SA(0.3)."
    )


def unit_of(measure: str) -> str | None:
    """Return the unit in which ground-motion models give a measure."""
    if measure == "PGV":
        return "cm/s"
    return "g" if measure == "PGA" or measure.startswith("SA(") else None
