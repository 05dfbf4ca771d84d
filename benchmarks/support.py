"""What the benchmarks borrow from the tests: the browser's driver and the simulated data."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import designs
import driver
import lognormal_sites

__all__ = ["designs", "driver", "lognormal_sites"]
