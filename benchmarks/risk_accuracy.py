"""How far other programs' sums lie from the rate on straight lines, at the 30 cities.

python benchmarks/risk_accuracy.py
"""

import fragui
from fragui.core.rules import RULES

wall, cities = fragui.Fragility(0.5, 0.4), fragui.demo.us_cities()
exact, *sums = (fragui.failure_rate_details(wall, cities, rule=rule).rates for rule in RULES)
for title, found in zip(list(RULES.values())[1:], sums, strict=True):
    print(f"{title}: {min(found / exact) - 1:+.1%} to {max(found / exact) - 1:+.1%}")
