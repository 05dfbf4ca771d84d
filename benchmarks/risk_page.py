"""The Risk page's speed: slider to painted frame in each view, and on 1,000 simulated branches.

python benchmarks/risk_page.py [VIEW ...]
"""

import sys

import numpy as np
from paint import compare

import fragui
from fragui.models.workspace import Workspace
from fragui.studies.risk.state import VIEWS, RiskStudy
from fragui.studies.workspace_file import workspace_bytes


def branches(count):
    """A saved workspace whose site has 1,000 branches at this many levels."""
    random, levels = np.random.default_rng(0), np.geomspace(0.005, 5, count)
    shifts, scales = random.normal(0, 0.3, (2, 1000, 1))
    rates = np.exp(scales - 0.25 * (np.log(levels) + 6 + shifts) ** 2)
    curves = fragui.HazardCurves(levels, np.minimum.accumulate(rates, axis=1))
    workspace = Workspace(None, curves.as_branches(random.dirichlet(np.ones(1000))), page="Risk")
    workspace.study(RiskStudy).view = "Uncertainty"
    return {"branches.json": workspace_bytes(workspace).decode()}


views = {
    view: (f"?page=risk&view={view}", None, "coefficient" if view == "Response" else "median")
    for view in VIEWS
}
for count, slider in ((20, "median"), (100, "beta"), (100, "beta_u")):
    views[f"Branches, {count} levels, {slider}"] = "?page=risk", branches(count), slider
four_states = Workspace(fragui.demo.hazus_pga()["LF.C1.L.MC"], page="Risk")
four_states.study(RiskStudy).view = "Loss"
for slider in ("median", "beta", "beta_u"):
    views[f"Loss, four states, {slider}"] = (
        "?page=risk",
        {"loss.json": workspace_bytes(four_states).decode()},
        slider,
    )
wanted = tuple(sys.argv[1:] or [""])
compare({name: view for name, view in views.items() if name.startswith(wanted)})
