"""Where a fragility function stops short, and the most by which that can move its failure rate."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.damage_states import Curve
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat, Caveats, Code
from fragui.core.tabulated import TabulatedFragility

#: A curve is too short when its ends account for more than this share of the rate.
TOLERATED_SHARE = 0.01


class _Gap(NamedTuple):
    """The most by which P may be off, as a curve. Its failure rate then bounds the error in λ.

    `likely` decides whether the gap is worth a notice, where `most` would cry wolf.
    """

    code: Code
    cause: str
    remedy: str
    most: TabulatedFragility
    likely: TabulatedFragility | None = None
    raises_rate: bool = False


def cut_short(
    curve: Curve,
    rates: Floats,
    rate_of: Callable[[Curve], Floats],
    sites: Sequence[str],
    *,
    name: str | None = None,
) -> list[Caveat]:
    """Return a notice for each gap in `curve` that can move its `rates` by over 1% at some site.

    `rate_of` gives the rates of any other curve in the same unit, at the same `sites`.
    """
    name = curve.name if name is None else name
    notices = Caveats()
    for gap in (*_range_gaps(curve), *_table_gaps(curve)):
        deciding = rate_of(gap.likely or gap.most)
        if not (matters := np.flatnonzero(deciding > TOLERATED_SHARE * rates)).size:
            continue
        bounds = rate_of(gap.most) if gap.likely else deciding
        with np.errstate(divide="ignore", over="ignore"):
            worst = matters[np.argmax(bounds[matters] / rates[matters])]
        effect = "gives" if gap.raises_rate else "leaves out"
        subject = f"The fragility of {name}" if name else "The fragility"
        others = [sites[site] for site in matters.tolist() if site != worst]
        also = f"; it also matters at {listing(others)}" if others else ""
        text = (
            f"{subject} {gap.cause}. At {sites[worst]} that {effect} up to {bounds[worst]:.2e} "
            f"failures a year, {_against(bounds[worst], rates[worst])}{also}. {gap.remedy}"
        )
        notices.add(gap.code, text)
    return notices


def _against(bound: float, rate: float) -> str:
    if rate < 1e-12 * bound:
        return "where the rate as given is nil"
    return (
        f"{bound / rate:.0%} of the rate"
        if bound < 2 * rate
        else f"{bound / rate:,.0f} times the rate"
    )


def _table_gaps(curve: Curve) -> Iterator[_Gap]:
    levels, chances = curve.corners()
    if not levels.size:
        return
    highest = np.maximum.accumulate(chances)
    yield from _above(curve, levels[-1], highest[-1], "its table ends", "Extend the table.")
    # A no-damage limit is the author's word that nothing fails below it.
    if curve.no_damage_limit is None and levels[0] > 0 and chances[0] > 0:
        yield _Gap(
            "fragility-short",
            f"is cut short: its table starts at {_point(curve, levels[0], chances[0])}, and is 0 "
            "below",
            "Add lower levels, or state a no-damage limit.",
            _block(0.0, levels[0], chances[0], chances[0]),
            likely=_block(0.0, levels[0], 0.0, chances[0]),
        )
    if (drops := highest - chances).max() > 1e-5:
        yield _Gap(
            "fragility-falls",
            f"falls, to {_point(curve, levels[drops.argmax()], chances[drops.argmax()])}",
            "Check that it gives the probability of reaching or exceeding the state.",
            TabulatedFragility(levels, drops),
        )


def _range_gaps(curve: Curve) -> Iterator[_Gap]:
    if (top := curve.limits.get("max_intensity")) is not None:
        remedy = "Raise or remove max_intensity (NRML's maxIML)."
        yield from _above(curve, top, float(curve.probability(top)), "its range ends", remedy)
    limit, lowest = curve.no_damage_limit or 0.0, curve.limits.get("min_intensity", 0.0)
    if lowest > limit and (held := float(curve.probability(lowest))) > 0:
        yield _Gap(
            "fragility-short",
            f"is cut short: its range starts at {_point(curve, lowest, held)}, which it keeps "
            "below",
            "Lower min_intensity (NRML's minIML), or put a no-damage limit there.",
            _block(limit, lowest, held, held),
            raises_rate=True,
        )


def _above(curve: Curve, level: float, chance: float, what: str, remedy: str) -> Iterator[_Gap]:
    # λ is at least P G there and the gap at most (1 − P) G, so most curves need no integral.
    if 1 - chance > TOLERATED_SHARE * chance:
        cause = f"is cut short: {what} at {_point(curve, level, float(curve.probability(level)))}"
        rest = TabulatedFragility(np.array([level, 2 * level]), np.full(2, 1 - chance))
        yield _Gap("fragility-short", cause, remedy, rest)


def _point(curve: Curve, level: float, chance: float) -> str:
    return f"{with_unit(level, curve.unit)} with P = {chance:.2g}"


def _block(start: float, end: float, first: float, last: float) -> TabulatedFragility:
    """A straight line from `start` to `end`, and 0 on either side."""
    return TabulatedFragility(np.array([start, end, end * (1 + 1e-9)]), np.array([first, last, 0]))
