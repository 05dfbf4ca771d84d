"""The error of straight and of smooth hazard curves, on simulated sites with a known true rate.

python benchmarks/hazard_smoothing.py
"""

import numpy as np
from support import lognormal_sites

import fragui

SITES = 500


def errors(seed, count, span):
    site, curve, truth = lognormal_sites.simulated(seed, count, span)
    straight = fragui.failure_rate_details(curve, site)
    others = (
        fragui.failure_rate_details(curve, site.smooth()),
        fragui.failure_rate_details(curve, site, rule="openquake"),
    )
    found = [result.rates[0] / truth - 1 for result in (straight, *others)]
    return [*found, straight.interpolation_error[0] - found[0]]


print(f"Median and worst of {SITES} sites")
print(
    "| Levels | Straight lines | Smooth | OpenQuake's rule | The estimate misses by | Smooth "
    "within 0.5% |"
)
for count, span in ((8, (0.005, 5)), (10, (0.005, 5)), (20, (0.0025, 7.38))):
    found = np.array([errors(seed, count, span) for seed in range(SITES)]).T
    cells = (f"{np.median(e):+.2%} ({e[np.abs(e).argmax()]:+.2%})" for e in found)
    print(f"| {count} |", " | ".join(cells), f"| {(np.abs(found[1]) < 0.005).mean():.1%} |")

print("The 30 cities at every other level, against their smooth curves at all 20")
wall, found = fragui.Fragility(0.5, 0.4), []
for city in fragui.demo.us_cities():
    levels, rates = city.curve()
    kept = np.flatnonzero(rates)[::-2][::-1]
    fewer = fragui.HazardCurves(levels[kept], rates[kept])
    each = [fragui.failure_rate_details(wall, h).rates[0] for h in (fewer, fewer.smooth(), city)]
    found.append(each / fragui.failure_rate_details(wall, city.smooth()).rates - 1)
for name, e in zip(("straight", "smooth", "straight at all 20"), np.transpose(found), strict=True):
    print(f"{name}: {np.median(e):+.2%} ({e[np.abs(e).argmax()]:+.2%})")
