"""The Risk page's speed: slider to painted frame in each view.

python benchmarks/risk_page.py [VIEW ...]
"""

import sys

from paint import compare

from fragui.studies.risk.state import VIEWS

compare(
    {
        view: (f"?page=risk&view={view}", None, "coefficient" if view == "Response" else "median")
        for view in sys.argv[1:] or VIEWS
    }
)
