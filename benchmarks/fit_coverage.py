"""How often 90% intervals hold the true median, β and failure rate, over seeded simulations.

python benchmarks/fit_coverage.py
"""

import numpy as np
from support import designs

from fragui import Fragility, InputError, demo, failure_rate
from fragui.core.risk.uncertainty import sampled_rates
from fragui.fitting.fitter import fit_fragility

RUNS = 1000


def rate_coverage(simulate, runs):
    """Return the runs with a fit, and the shares with the true rate inside and above the interval.

    The last two shares are for percentiles over the fit's samples, for comparison.
    """
    site = demo.us_cities()["Los Angeles CA"]
    truth, random, hits = (
        failure_rate(Fragility(designs.MEDIAN, designs.BETA), site)[0],
        np.random.default_rng(7),
        [],
    )
    for _ in range(runs):
        try:
            fit = fit_fragility(simulate(random))
        except InputError:
            continue
        found, curves = fit.rate_intervals(site, draws=400), fit.sample(400)
        kept = np.isfinite(curves.medians[:, 0] * curves.betas[:, 0]) & (curves.medians[:, 0] > 0)
        rates = sampled_rates(
            curves.medians[kept, 0], curves.betas[kept, 0], site.levels, site.rates
        )
        bounds = (found.low[0, 0], found.high[0, 0]), np.quantile(rates, [0.05, 0.95])
        hits.append([hit for low, high in bounds for hit in (low <= truth <= high, truth > high)])
    return len(hits), np.mean(hits, axis=0)


if __name__ == "__main__":
    print(f"{'Responses':<20} fits median   band")
    for design in designs.RESPONSE_DESIGNS:
        fits, shares = designs.response_coverage(design, 2 * RUNS)
        print(f"{design.__name__:<20}{fits:5}{''.join(f'{s:7.1%}' for s in shares)}", flush=True)
    print()
    print(f"{'Rate at Los Angeles':<20} fits inside  above   by percentiles")
    for simulate in (
        designs.ten_censored,
        designs.specimens,
        designs.four_stripes,
        designs.few_capacities,
        designs.stripes,
        designs.buildings,
    ):
        fits, shares = rate_coverage(simulate, 2 * RUNS)
        print(f"{simulate.__name__:<20}{fits:5}{''.join(f'{s:7.1%}' for s in shares)}", flush=True)
    print()
    print(f"{'':<28}median      β   band")
    for simulate in (designs.stripes, designs.few_capacities, designs.truncated, designs.buildings):
        default = "exact" if simulate is designs.few_capacities else "profile"
        for method in (default, "bootstrap", "robust"):
            shares = "".join(
                f"{share:7.1%}" for share in designs.coverage(simulate, method, RUNS, 400)
            )
            print(f"{simulate.__name__:<16}{method:<11}{shares}", flush=True)
