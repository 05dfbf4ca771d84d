"""The example that runs through the lessons, and the axes that they share."""

from typing import SupportsFloat

from fragui.charts.chart import Axis, round_values
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import axis_label
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.demo.cities import us_cities

WALL = Fragility(PORTER_BASELINE["median"], PORTER_BASELINE["beta"], measure="SA(1.0)", unit="g")
SHAKING = f"Shaking, {axis_label(WALL)}"
PROBABILITY = Axis(
    "Probability of failure", name="probability", span=(-0.01, 1.01), style="percent"
)
CITY = "Seattle"
HAZARD_CREDIT = (
    "Hazard computed from the USGS 2008 model, for rock: no USGS product, and not for design."
)
ROTATION_CREDIT = f"After Porter (2017). {HAZARD_CREDIT}"
_RATE_AT_MEDIAN = 1 / 2500


def log_axis(label: str, low: float, high: float) -> Axis:
    """Return an axis with ticks at 1, 2 and 5: a beginner cannot read one with decades alone."""
    ticks = {value: f"{value:g}" for value in round_values(low, high)}
    return Axis(label, name="intensity", unit="g", span=(low, high), log=True, ticks=ticks)


def city_hazard() -> HazardCurves:
    return us_cities()["Seattle WA"]


def power_law_hazard(slope: float) -> HazardCurves:
    """Return G ∝ x^−k. Whatever the slope, it exceeds the wall's median equally often."""
    multiples = (1e-5, 1e5)
    return HazardCurves(
        [WALL.median * multiple for multiple in multiples],  # type: ignore[arg-type]
        [_RATE_AT_MEDIAN * multiple**-slope for multiple in multiples],  # type: ignore[arg-type]
        measure=WALL.measure,
        unit=WALL.unit,
    )


def once_in(rate: float) -> str:
    """
    >>> once_in(1 / 2153.9), once_in(1 / 47.2)
    ('once in 2,150 years', 'once in 47 years')
    """
    return f"once in {float(f'{1 / rate:.3g}'):,.0f} years"


def share(probability: SupportsFloat) -> str:
    """Write a probability so that a small chance does not read as none.

    >>> [share(fraction) for fraction in (1e-5, 0.0416, 0.5, 0.9984, 0.99999)]
    ['under 0.1%', '4.2%', '50%', '99.8%', 'over 99.9%']
    """
    fraction = float(probability)
    if not 0.001 <= fraction <= 0.999:
        return "under 0.1%" if fraction < 0.5 else "over 99.9%"
    return f"{fraction:.0%}" if 0.1 <= fraction <= 0.99 else f"{fraction:.1%}"
