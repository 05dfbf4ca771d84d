"""The Fit page's speed: slider to painted frame, with 2,000 draws × 4 states refitted each time.

python benchmarks/fit_page.py
"""

from paint import compare

EXAMPLE = "?page=fit&example=losses"
compare(
    {
        "Monte Carlo, spread": (EXAMPLE, "Monte Carlo", "spread"),
        "Monte Carlo, intensity": (EXAMPLE, "Monte Carlo", "at"),
    }
)
