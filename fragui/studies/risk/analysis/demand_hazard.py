"""Where a demand's hazard curve is too low, because the curve of the shaking ends."""

import numpy as np
from scipy.special import ndtr

from fragui.core import loglog
from fragui.core.checks import Floats
from fragui.core.collapse import or_collapse
from fragui.core.cut_short import TOLERATED_SHARE
from fragui.core.notices import Caveat, Caveats
from fragui.core.rates import site_listing
from fragui.core.risk.response import ResponseRisk


def short_demand_hazard(risk: ResponseRisk, demands: Floats, rates: Floats) -> list[Caveat]:
    """`rates` is λ(d) at the `demands`, with a row for each site."""
    hazard = risk.hazard

    def exceeded(x: Floats) -> Floats:
        medians, betas = risk.demand_at(x[:, None])
        return or_collapse(ndtr(np.log(medians / demands) / betas), risk.collapse_at(x[:, None]))

    first_levels = np.broadcast_to(hazard.levels, hazard.rates.shape)[:, 0]
    last_levels, last_rates = loglog.curve_ends(hazard.levels, hazard.rates)
    at_first = exceeded(first_levels) * hazard.rates[:, :1]
    beyond = (1 - exceeded(last_levels)) * last_rates[:, None]
    notices = Caveats()
    ends = ((at_first, np.max, "up to", "lower"), (beyond, np.min, "from", "higher"))
    for part, edge, side, remedy in ends:
        if (short := part > TOLERATED_SHARE * rates).any():
            notices.add(
                "hazard-short",
                f"The hazard curve of {site_listing(hazard, short.any(axis=1))} is too short for "
                f"demands {side} {edge(demands[short.any(axis=0)]):.3g}: their rates may be over "
                f"{TOLERATED_SHARE:.0%} too low. Add {remedy} levels.",
            )
    return notices
