"""Failure rates for a national grid, against the formula's own cost: two bare erfcx calls.

python benchmarks/national_grid.py
"""

import resource
import time

import numpy as np
from scipy.special import erfcx

import fragui
from fragui.core.rates import without_line_error


def least_seconds(work):
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def two_erfcx_calls(arguments):
    return least_seconds(lambda: (erfcx(arguments).size, erfcx(arguments).size))


def measure(sites):
    cities, random = fragui.demo.us_cities(), np.random.default_rng(1)
    rates = cities.rates[random.integers(len(cities), size=sites)]
    rates **= random.uniform(0.9, 1.1, (sites, 1))
    grid, wall = fragui.HazardCurves(cities.levels, rates), fragui.Fragility(0.5, 0.4)
    del rates
    ours = least_seconds(lambda: fragui.failure_rate_details(wall, grid))
    without = least_seconds(lambda: without_line_error(wall, grid))

    # erfcx branches on its argument, so its time depends on how well that can be foreseen.
    z = np.abs(np.log(cities.levels / 0.5)) / 0.4 / np.sqrt(2)
    scattered = two_erfcx_calls(random.uniform(0, z.max(), grid.rates.shape))
    repeated = two_erfcx_calls(np.tile(z, (sites, 1)))
    print(
        f"{sites:>8,} sites {ours:5.2f} s, {1e6 * ours / sites:4.2f} µs a site: "
        f"{ours / scattered:4.2f} × two erfcx calls on scattered arguments, "
        f"{ours / repeated:4.2f} × on the same 20 repeated, "
        f"{ours / without:4.2f} × the same without the error of straight lines"
    )


for sites in (60_000, 200_000, 600_000):
    measure(sites)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(f"Peak memory of the whole run, the floor's arrays included: {peak:.0f} MB")
