"""How other programs' sums differ, and how the pivot biases the expected annual loss.

python benchmarks/risk_accuracy.py
"""

import numpy as np

import fragui
from fragui.core.risk.loss import LossBias
from fragui.core.rules import RULES
from fragui.demo.hazus import hazus_pga

WALL = fragui.Fragility(0.5, 0.4)
RATIOS = [0.02, 0.1, 0.447, 1.0]
PIVOTS = [0.1, 0.2, 0.5]


def rates(hazard):
    return [fragui.failure_rate_details(WALL, hazard, rule=rule).rates for rule in RULES]


exact, *sums = rates(fragui.demo.us_cities())
for rule, found in zip(list(RULES.values())[1:], sums, strict=True):
    print(
        f"{rule} on the 30 cities: {min(found / exact) - 1:+.1%} to {max(found / exact) - 1:+.1%}"
    )

cities = fragui.demo.us_cities("PGA")
for beta in (0.4, 0.64):
    widened = [model.rotate(np.sqrt(beta**2 - 0.4**2), 0.5) for model in hazus_pga()]
    biases = [LossBias(model, cities, 0.2, RATIOS) for model in widened]
    errors = np.array([bias.errors(PIVOTS) for bias in biases])
    best = [bias.unbiased_p for bias in biases]
    print(f"\nHazus, β = {beta}: unbiased p {np.round(np.quantile(best, [0, 0.5, 1]), 3)}")
    print("| p | Average | Each model's average | Single cities | Models for which it is best |")
    by_model = errors.mean(axis=2)
    wins = np.bincount(np.abs(by_model).argmin(axis=1), minlength=len(PIVOTS))
    for column, p in enumerate(PIVOTS):
        means, singles = by_model[:, column], errors[:, column]
        print(
            f"| {p} | {means.mean():+.1%} | {means.min():+.1%} to {means.max():+.1%} | "
            f"{singles.min():+.1%} to {singles.max():+.1%} | {wins[column]} |"
        )
