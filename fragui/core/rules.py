"""The sums that other programs use in place of the exact failure rate."""

from collections.abc import Callable

import numpy as np

from fragui.core.checks import Floats, InputError, listing
from fragui.core.notices import Caveat

RULES = {"exact": "Exact", "midpoint": "Midpoint sum", "openquake": "OpenQuake's rule"}


def checked_rule(rule: str) -> str:
    if rule not in RULES:
        raise InputError(f"There is no rule {rule!r}. The rules are {listing(list(RULES))}.")
    return rule


def rule_notices(rule: str) -> tuple[Caveat, ...]:
    if rule == "exact":
        return ()
    name = "the midpoint sum" if rule == "midpoint" else RULES[rule]
    text = f"The rates follow {name}, for comparison with other programs. They are not exact."
    return (Caveat("inexact-rule", text),)


def interval_rates(
    probability: Callable[[Floats], Floats], levels: Floats, rates: Floats, rule: str
) -> Floats:
    """Return P |ΔG| for each interval between levels; neither rule counts shaking beyond them.

    The midpoint sum takes P at the middle of the interval. OpenQuake gives each level half of the
    drop on either side of it, which is the same as taking the mean of P at the interval's ends.
    """
    if rule == "midpoint":
        chance = probability((levels[..., :-1] + levels[..., 1:]) / 2)
    else:
        # OpenQuake's published answers count a level that lies on a no-damage limit as above it.
        at_levels = probability(np.nextafter(levels, np.inf))
        chance = (at_levels[..., :-1] + at_levels[..., 1:]) / 2
    return np.asarray(chance * (rates[..., :-1] - rates[..., 1:]))
