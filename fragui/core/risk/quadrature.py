"""Gauss–Legendre quadrature over hazard curves, for the integrals that have no closed form.

Panels end wherever the hazard or the integrand has a corner, so results are good to nine figures.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fragui.core import loglog
from fragui.core.checks import Floats
from fragui.core.damage_states import Curve
from fragui.core.segments import site_blocks

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(8)
POINTS, WEIGHTS = (POINTS + 1) / 2, WEIGHTS / 2
# A lognormal curve is smooth between these values of z. Its lower tail is the steeper in logs.
_STEPS = np.r_[np.arange(-12, -4, 0.5), np.arange(-4, 9)]
_MOST_PANELS = 64


class Shaking(NamedTuple):
    """Hazard curves as a list of intensities and how often each occurs; a row for each site.

    `intensities` has one row if all sites share their levels. `rates` is G at each intensity.
    `lumps` holds the shaking beyond a curve's end, at that end, and `spread` all the rest.
    """

    intensities: Floats
    rates: Floats
    spread: Floats
    lumps: Floats

    def weights(self, years: float | None = None) -> Floats:
        """Return |dG|: of the annual rate, or of the CCDF of the strongest shaking in `years`."""
        if years is None:
            return self.spread + self.lumps
        return years * self.spread * np.exp(-years * self.rates) - np.expm1(-years * self.lumps)


def corners_of(*curves: Curve) -> Floats:
    """Return the intensities between which every curve is smooth."""
    corners = np.unique(np.concatenate([curve.breaks(_STEPS) for curve in curves]))
    return corners[(corners > 0) & np.isfinite(corners)]


def panels(widths: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """Cut intervals into panels at most 1 wide; return each node's interval, place and weight.

    Places and weights are fractions of the interval.
    """
    counts = np.clip(np.ceil(widths), 1, _MOST_PANELS).astype(int)
    interval = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(interval)) - (np.cumsum(counts) - counts)[interval]
    size = 1 / counts[interval, None]
    places = (rank[:, None] + POINTS) * size
    return np.repeat(interval, len(POINTS)), places.ravel(), (WEIGHTS * size).ravel()


def shaking(levels: Floats, rates: Floats, corners: Floats) -> Shaking:
    """Return the nodes for an integrand that is smooth between `corners`."""
    knots = _knots(np.atleast_2d(levels), corners)
    at_knots = loglog.rates_at(levels, rates, knots)
    alive = at_knots[:, 1:] > 0
    with np.errstate(all="ignore"):
        drop = np.where(alive, np.log(at_knots[:, :-1]) - np.log(at_knots[:, 1:]), 0.0)
    width = np.diff(np.log(knots))
    interval, place, weight = panels(np.maximum(drop.max(axis=0), width.max(axis=0)))
    at_nodes = at_knots[:, interval] * np.exp(-drop[:, interval] * place)
    ends = np.where(np.pad(alive, ((0, 0), (0, 1))), 0.0, at_knots)
    return Shaking(
        np.hstack([knots[:, interval] * np.exp(width[:, interval] * place), knots]),
        np.hstack([at_nodes, at_knots]),
        np.hstack([at_nodes * drop[:, interval] * weight, np.zeros_like(ends)]),
        np.hstack([np.zeros_like(at_nodes), ends]),
    )


def _knots(levels: Floats, corners: Floats) -> Floats:
    inside = corners[(corners > levels.min()) & (corners < levels.max())]
    merged = np.hstack([levels, np.broadcast_to(inside, (len(levels), len(inside)))])
    return np.clip(np.sort(merged, axis=1), levels[:, :1], levels[:, -1:])


def integrate(
    function: Callable[[Floats], Floats],
    levels: Floats,
    rates: Floats,
    corners: Floats,
    *,
    years: float | None = None,
) -> Floats:
    """Return ∫ f |dG|, a row for each site, of a function that adds a last axis of results."""
    parts = []
    for _, block_levels, block_rates in site_blocks(levels, rates, max(len(corners) // 4, 8)):
        nodes = shaking(block_levels, block_rates, corners)
        values, weights = function(nodes.intensities), nodes.weights(years)
        shared = len(values) == 1
        parts.append(weights @ values[0] if shared else np.einsum("sn,snr->sr", weights, values))
    return np.concatenate(parts)


def sampled(function: Callable[[Floats], Floats], corners: Floats) -> Callable[[Floats], Floats]:
    """Return a slow integrand as a polynomial in ln x between each two `corners`."""
    edges = np.unique(np.log(np.r_[corners, corners.max() * (1 + 1e-9)]))  # Even of one corner.
    widths = np.diff(edges)[:, None]
    powers = np.linalg.solve(
        np.vander(POINTS), function(np.exp(edges[:-1, None] + widths * POINTS))
    )

    def value(x: Floats) -> Floats:
        piece = np.searchsorted(edges[1:-1], np.log(x))
        place = (np.log(x) - edges[piece])[..., None] / widths[piece]
        return np.polyval(np.moveaxis(powers[piece], -2, 0), place)

    return value
