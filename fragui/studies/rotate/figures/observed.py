"""A rotation against the observations that the curve was fitted to (Porter 2017, section 6)."""

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.evidence import labelled_points
from fragui.charts.marks import HorizontalRule, Line, Points
from fragui.charts.parts import rising_grid
from fragui.charts.table import Column, ResultTable, table_of
from fragui.core.fragility import Fragility
from fragui.fitting.evidence import USUAL_PIVOTS, Evidence

_PIVOTS = np.arange(1, 100) / 100


def observed_chart(seen: Evidence, curve: Fragility, beta_u: float, p: float) -> Chart:
    """Draw the curves where the observations lie, and no farther."""
    points = labelled_points(seen, colors.INK)
    span = span_of([0, 1.1 * max(np.max(mark.x) for mark in points)])
    x = rising_grid(span)
    marks = [
        Line(x, curve.probability(x), color=colors.ORIGINAL, label="Original"),
        Line(x, curve.rotate(beta_u, p).probability(x), color=colors.ROTATED, label="Rotated"),
        Line(
            x,
            curve.rotate(beta_u, 0.5).probability(x),
            color=colors.MUTED,
            width=1.3,
            dash="dashed",
            label="Fixed median",
        ),
    ]
    highest = max(
        1.3 * curve.probability(span[1]), *(1.1 * np.max(mark.y) for mark in points), 0.02
    )
    top = min(span_of([0, highest])[1], 1.01)
    vertical = Axis(
        "Probability of failure", name="probability", span=(-0.02 * top, top), style="percent"
    )
    return Chart(
        "The curves on the observations",
        Axis.of(curve, span=span),
        vertical,
        [*marks, *points],
        legend="bottom_right" if top > 0.9 else "top_left",
    )


def pivot_fit_chart(seen: Evidence, curve: Fragility, beta_u: float, p: float) -> Chart:
    *changes, own = seen.by_pivot(curve, beta_u, np.r_[_PIVOTS, p])["log_likelihood_change"]
    best = int(np.argmax(changes))
    marks = [
        HorizontalRule(0.0, color=colors.ORIGINAL),
        Line(_PIVOTS, changes, color=colors.ROTATED),
        Points(p, own, size=13, marker="diamond", label="Your pivot p"),
        Points(
            _PIVOTS[best],
            changes[best],
            size=17,
            marker="star",
            color=colors.ORIGINAL,
            label="Best fit",
        ),
    ]
    # The outermost pivots fit so badly that they would flatten the rest.
    span = span_of([0, own, *changes[4:-15], changes[best]], least=0.5)
    vertical = Axis("Change in log-likelihood", name="log_likelihood_change", span=span)
    return Chart(
        "Fit against the pivot: higher is better",
        Axis("Pivot p", name="p", span=(0, 1)),
        vertical,
        marks,
        legend="above",
    )


def pivot_fit_table(seen: Evidence, curve: Fragility, beta_u: float, p: float) -> ResultTable:
    found = seen.by_pivot(curve, beta_u, [*USUAL_PIVOTS, p])
    changes = np.r_[0, found["log_likelihood_change"]]
    columns: dict[str, Column] = {
        "Curve": (["Original", "Kennedy–Short", "Porter", "Fixed median", "Your pivot"], ""),
        "Pivot p": (np.r_[np.nan, found["p"]], ".3g"),
        "Change in log-likelihood": (changes, "+z.2f"),
        "Likelihood ÷ the original's": (np.exp(np.minimum(changes, 700)), ".2g"),
    }
    if not seen.cells.has_capacities:
        columns["Failures expected"] = (
            np.r_[seen.expected(curve), found["failures_expected"]],
            ",.1f",
        )
        columns["Failures seen"] = (np.full(5, found["failures_seen"][0]), ",.0f")
    return table_of(f"How well each curve fits the {seen.count.sum():,.0f} observations", columns)


def observed_verdict(seen: Evidence, curve: Fragility, beta_u: float) -> str:
    low = (
        f"{seen.share_below(curve, 0.2):.0%} of the observations lie where the curve is under 20%."
    )
    if not beta_u:
        return f"{low} Add some βu to compare the pivots."
    changes = seen.by_pivot(curve, beta_u, _PIVOTS)["log_likelihood_change"]
    porter, fixed = changes[[19, 49]]
    if np.ptp(changes[4:-4]) < 1:
        return f"{low} With βu = {beta_u:.3g}, every pivot fits them about equally well."
    verdict = (
        "about as well as"
        if abs(porter - fixed) < 1
        else "better than"
        if porter > fixed
        else "worse than"
    )
    return (
        f"{low} A pivot of 20% fits them {verdict} a fixed median, and p = "
        f"{_PIVOTS[changes.argmax()]:.2f} fits best. A low pivot honours data that are mostly "
        "survivals."
    )
