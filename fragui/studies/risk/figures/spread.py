"""How sure the rate is: the family of curves, and the distribution of the rate."""

import numpy as np

from fragui.charts import colors, parts
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.curves import BOUNDS, family_marks
from fragui.charts.marks import Points, VerticalRule, band
from fragui.charts.table import PERIOD, RATE, Column, ResultTable, percent, periods, table_of
from fragui.core.checks import Floats, InputError
from fragui.core.damage_states import Curve, hclpf_of, member_of
from fragui.core.fragility import Fragility
from fragui.core.measures import Measured
from fragui.core.rates import probability_in
from fragui.core.risk.distribution import RateDistribution
from fragui.studies.risk.analysis import RiskAnalysis

FRACTILES = (0.05, 0.16, 0.5, 0.84, 0.95)


def fractiles_of(analysis: RiskAnalysis) -> Floats:
    """Return the rates at `FRACTILES`, at the first site."""
    return analysis.memo(RateDistribution.fractiles, analysis.distribution, FRACTILES)[0]


def family_chart(curve: Curve, labelled: Measured) -> Chart:
    strongest = member_of(curve, FRACTILES[0])
    span = parts.reach_of([curve, strongest])
    marks = [
        *family_marks(curve, parts.rising_grid(span)),
        Points(hclpf_of(curve), 0.05, size=13, marker="diamond", label="HCLPF"),
    ]
    return Chart(
        "The family of curves, by confidence",
        Axis.of(labelled, span=span),
        Axis("Probability", name="probability", span=parts.PROBABILITY_AXIS, style="percent"),
        marks,
        legend="above",
    )


def distribution_chart(rates: RateDistribution, fractiles: Floats) -> Chart:
    """Draw the distribution at one site, whose rates at `FRACTILES` are given."""
    low, _, median, _, high = fractiles
    if not rates.has_spread:
        raise InputError("Add a βu, or load the hazard's branches or fractiles, to see a spread.")
    if not (mean := rates.mean[0]) > 0:
        raise InputError(f"Nothing fails at {rates.hazard.names[0]}.")
    ends = np.maximum([low, high, mean], 1e-6 * mean)
    margin = max((ends.max() / ends.min()) ** 0.45, 1.2)
    span = span_of([ends.min() / margin, ends.max() * margin], log=True)
    # Branches alone give separate rates, which only wide bars can gather.
    is_smooth = any(curve.dispersions for curve in rates.curves) or any(
        own.are_fractiles for own in rates.hazard.branches
    )
    edges = np.geomspace(*span, 81 if is_smooth else 25)
    shares = np.diff(rates.confidence(edges)[0])
    x = np.sqrt(edges[1:] * edges[:-1]) if is_smooth else np.repeat(edges, 2)[1:-1]
    heights = np.repeat(shares, 1 if is_smooth else 2) / (shares.max() or 1)
    marks = [
        band(x, 0, heights, color=colors.LOW, alpha=0.6),
        VerticalRule([low, high], color=colors.HIGH, label=BOUNDS),
        VerticalRule(median, color=colors.HIGH, width=1.8, dash="dashed", label="Median"),
        VerticalRule(mean, color=colors.ROTATED, width=2.2, label="Mean"),
    ]
    return Chart(
        f"What the rate could be at {rates.hazard.names[0]}",
        Axis("Failure rate (per year)", name="rate", unit="per year", span=span, log=True),
        Axis("How likely", name="density", span=(0, 1.08), ticks={0.0: "0"}),
        marks,
        legend="above",
    )


def fractile_table(analysis: RiskAnalysis) -> ResultTable:
    rates = analysis.distribution
    found = np.r_[rates.mean, fractiles_of(analysis)]
    columns: dict[str, Column] = {
        "Fractile": (["Mean", *(f"{share:.0%}" for share in FRACTILES)], ""),
        "λ (per yr)": (found, RATE),
        "Once in (yr)": (periods(found), PERIOD),
        f"In {analysis.years:g} yr": (probability_in(found, analysis.years), percent),
    }
    for cause, alone in rates.causes.items():
        columns[f"λ, {cause} alone"] = (np.r_[alone.mean, alone.fractiles(FRACTILES)[0]], RATE)
    return table_of("The rate's mean and fractiles", columns)


def capacity_table(analysis: RiskAnalysis) -> ResultTable:
    curve, rates, rows = analysis.family, analysis.distribution, {}
    if isinstance(curve, Fragility):
        unit = f" ({own})" if (own := curve.unit or rates.hazard.unit) else ""
        rows[f"Median of the family{unit}"] = curve.median, "#.3g"
        rows["Randomness βr"], rows["Uncertainty βu"] = (curve.beta_r, ".3f"), (curve.beta_u, ".3f")
        rows[f"HCLPF{unit}"] = analysis.hclpf, "#.3g"
    at_mean = rates.confidence(rates.mean)[0, 0] if rates.has_spread else np.nan
    rows["Chance that λ is below its mean"] = at_mean, ".0%"
    values = [value for value, _ in rows.values()]
    texts = ["–" if np.isnan(value) else format(value, style) for value, style in rows.values()]
    return table_of("Capacity", {"Result": (list(rows), ""), "Value": (values, texts)})


def site_fractile_table(analysis: RiskAnalysis) -> ResultTable:
    rates = analysis.distribution
    columns: dict[str, Column] = {
        "Site": (rates.hazard.names, ""),
        "Mean λ (per yr)": (rates.mean, RATE),
    }
    for share, found in zip(FRACTILES, rates.fractiles(FRACTILES).T, strict=True):
        columns[f"λ at {share:.0%}"] = (found, RATE)
    if rates.hazard.branches:
        columns["The hazard's share of the spread"] = (rates.hazard_share, ".0%")
    return table_of("Fractiles of the rate by site", columns)
