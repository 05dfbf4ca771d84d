"""Rates and state probabilities for 10,000 sites × 100 Hazus models × 4 states.

python benchmarks/risk_portfolio.py

The sites are simulated: the 30 cities' curves, scaled at random. The baseline is the two erfcx
calls that each segment's closed form needs. Fails if the process ever holds 1 GB.
"""

import resource
import sys
import time

import numpy as np
from scipy.special import erfcx

import fragui
from fragui.core.risk.damage import DamageRisk
from fragui.demo.hazus import hazus_pga

SITES, MODELS = 10_000, 100

generator = np.random.default_rng(0)
cities = fragui.demo.us_cities("PGA")
rates = cities.rates[generator.integers(30, size=SITES)] * generator.lognormal(0, 0.5, (SITES, 1))
hazard = fragui.HazardCurves(cities.levels, rates, measure="PGA", unit="g")
arguments = generator.uniform(0, 6, rates.shape)

kept, ours, baseline = [], 0.0, 0.0
# In turns, so that a busy spell of the machine falls on both sides.
for model in list(hazus_pga())[:MODELS]:
    start = time.process_time()
    risk = DamageRisk(model, hazard)
    kept.append((risk.rates, risk.probabilities, risk.state_probabilities, risk.notices))
    middle = time.process_time()
    for _ in range(2 * len(model)):
        erfcx(arguments)
    ours, baseline = ours + middle - start, baseline + time.process_time() - middle

count = sum(result[0].size for result in kept)
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024 ** (
    1 + (sys.platform == "darwin")
)
print(f"{count:,} rates with their probabilities and notices in {ours:.1f} s")
print(f"{ours / baseline:.2f} × the bare erfcx calls ({baseline:.1f} s)")
print(f"Peak memory {megabytes:.0f} MB")
sys.exit(megabytes >= 1000)
