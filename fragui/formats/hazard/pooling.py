"""Taking a file's curves for each site's uncertainty, and no longer for separate sites."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from fragui.core.branches import sums_to_one
from fragui.core.checks import Floats, InputError, listing
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats
from fragui.formats.hazard.conversion import join
from fragui.formats.hazard.sites import coordinate_names
from fragui.formats.hazard.statistics import fractile_in, is_mean

#: What the user may say that the curves are, and each in words.
CURVES_ARE = {
    "sites": "Separate sites",
    "branches": "Weighted branches",
    "equal-branches": "Equally likely branches",
    "fractiles": "Fractiles",
}


def pooled(
    curves: HazardCurves, names: Sequence[str], weights: Floats, kind: str, stem: str
) -> HazardCurves:
    """Return a mean curve for each site. `names` are as in the file, and `weights` may be NaN."""
    places, labels = zip(*map(_parted, names), strict=True)
    used = _chosen(labels, weights, kind)
    notices = Caveats(notice for notice in curves.notices if notice.code != "not-mean-hazard")
    if left := list(dict.fromkeys(repr(labels[row]) for row in np.flatnonzero(~used))):
        what = "states a fractile" if kind == "fractiles" else "is a branch"
        notices.add("not-read", f"Not used, as none {what}: {listing(left)}.")
    groups = _by_site(curves, names, places, np.flatnonzero(used), weights, kind)
    if kind == "equal-branches":
        notices += _about_equal(groups, labels, weights[used], stem)
    curves, sites = replace(curves, notices=tuple(notices)), []
    for name, rows in groups.items():
        if kind == "fractiles":
            sites.append(_of_fractiles(curves[rows], [labels[row] for row in rows], name or stem))
        elif len(rows) < 2 and kind == "equal-branches":
            raise InputError(
                f"{name or stem} has one curve, but branches are several curves for one site. Give "
                "the files of the others too (--hazard-files)."
            )
        else:
            own = weights[rows] if kind == "branches" else np.full(len(rows), 1 / len(rows))
            sites.append(curves[rows].as_branches(own, name=name or stem))
    return join(sites)


def _about_equal(
    groups: dict[str, list[int]], labels: Sequence[str], weights: Floats, stem: str
) -> list[Caveat]:
    """No sum of weights bears out which curves belong together, so say which were taken to."""
    notices, (name, rows) = Caveats(), next(iter(groups.items()))
    notices.add(
        "assumed-layout",
        f"{listing([labels[row] for row in rows])} are taken for the branches of {name or stem}"
        f"{f', one of {len(groups):,} sites' * (len(groups) > 1)}. If they are not, choose the "
        "column of sites (--column site=NAME).",
    )
    if np.ptp(np.nan_to_num(weights)) > 0:
        notices.add(
            "overruled", "The file gives weights, but its branches count as equally likely."
        )
    return notices


def _parted(name: str) -> tuple[str, str]:
    """Return what a name says of the site, and what of the branch or the statistic.

    >>> _parted("Dam, quantile 0.05"), _parted("Row 2, b1"), _parted("b1, Vs30 760")
    (('Dam', 'quantile 0.05'), ('', 'b1'), ('Vs30 760', 'b1'))
    """
    parts = re.sub(r"^Row \d+, ", "", name).split(", ")
    soils = [part for part in parts if part.startswith("Vs30 ")]
    *place, label = [part for part in parts if part not in soils] or [""]
    return ", ".join([*place, *soils]), label


def _chosen(labels: Sequence[str], weights: Floats, kind: str) -> np.ndarray:
    """Which curves count. Exports hold the mean, the quantiles and the branches side by side."""
    if kind == "fractiles":
        stated = np.array([fractile_in(label) is not None for label in labels])
        if not stated.any():
            raise InputError(
                f"the names of the curves ({listing(list(dict.fromkeys(labels)))}) state no "
                "fractiles. Name them as in 0.16, 84%, 95th percentile and mean."
            )
        return stated | [is_mean(label) for label in labels]
    # A branch may be called "mean", but then has only a part of the weight.
    is_branch = ~(np.isnan(weights) | np.isin(weights, (1, 100))) | ~np.array(
        [_is_statistic(label) for label in labels]
    )
    if not is_branch.any():
        raise InputError("its curves are means or fractiles, and no branches. Say fractiles.")
    bare = list(compress(labels, is_branch & np.isnan(weights)))
    if kind == "branches" and bare:
        raise InputError(
            f"there is no weight for {listing(list(dict.fromkeys(bare)))}. Give a column or a row "
            "called weight, or OpenQuake's file of realizations with the curves (--hazard-files); "
            "or say that the branches are equally likely (--curves-are equal-branches)."
        )
    return is_branch


def _is_statistic(label: str) -> bool:
    """A bare number, or a p or a q before one, may as well name a branch."""
    is_code = re.fullmatch(r"(?i)[pq]?\d+", label)
    return is_mean(label) or "quantile" in label or (fractile_in(label) is not None and not is_code)


def _by_site(
    curves: HazardCurves,
    names: Sequence[str],
    places: Sequence[str],
    rows: np.ndarray,
    weights: Floats,
    kind: str,
) -> dict[str, list[int]]:
    """Return the rows of each site, by its name, which is empty if the file gives none."""
    spots = [""] * len(curves)
    if curves.longitudes is not None and curves.latitudes is not None:
        spots = coordinate_names(curves.longitudes, curves.latitudes)
    if kind == "branches" and sums_to_one(weights[rows]) and len({spots[r] for r in rows}) == 1:
        shared = {places[row] for row in rows}
        return {(shared.pop() if len(shared) == 1 else "") or spots[0]: rows.tolist()}
    # A site's name stands alone on each of its curves, or before what tells them apart.
    repeats = Counter(names)
    sites: dict[str, list[int]] = {}
    owners: dict[str, str] = {}
    for row in rows.tolist():
        is_site = kind != "fractiles" and repeats[names[row]] > 1
        name = (names[row] if is_site else places[row]) or spots[row]
        if owners.setdefault(name, spots[row]) != spots[row]:
            name = f"{name}, {spots[row]}"
        sites.setdefault(name, []).append(row)
    return sites


def _of_fractiles(curves: HazardCurves, labels: Sequence[str], name: str) -> HazardCurves:
    """The file's own mean, if it has one, is better than one that follows from the fractiles."""
    means = np.array([is_mean(label) for label in labels])
    if means.all() or means.sum() > 1:
        raise InputError(f"{name} needs two or more fractiles, and one mean at most.")
    fractiles = [fractile_in(label) or 0.0 for label in labels if not is_mean(label)]
    site = curves[~means].as_fractiles(fractiles, name=name)
    if not means.any():
        return site
    return replace(
        curves[means], names=[name], _branches=[replace(site.branches[0], has_mean=True)]
    )
