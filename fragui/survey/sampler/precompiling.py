"""Filling numba's cache in another process, so that the first fit need not wait for it.

A thread would not do: compiling holds Python's lock, and every page would stutter.
"""

import atexit
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from fragui.core.progress import Report

COMPILING = "Compiling the sampler, once after installing"
_HERE = Path(__file__).parent
_TINY_FIT = """
import sys
sys.path.insert(0, sys.argv[1])
from fragui.survey import Survey, sample_posterior
sites = {"longitude": [0, 0.1, 0.2], "latitude": 0, "mean": -1, "tau": 0.3, "phi": 0.5}
sample_posterior(Survey({**sites, "class": "A", "state": [0, 1, 1]}, measure="PGA"), max_draws=10)
"""
_started: list[subprocess.Popen[bytes]] = []


def is_cached() -> bool:
    """Whether the last kernel to be compiled is newer than its source."""
    version = f"py{sys.version_info.major}{sys.version_info.minor}"
    edited = (_HERE / "hamiltonian.py").stat().st_mtime
    indexes = _HERE.glob(f"__pycache__/hamiltonian.trajectory-*.{version}.nbi")
    return any(path.stat().st_mtime > edited for path in indexes)


def start() -> None:
    """Begin to compile, unless that is done. If it fails, the fit compiles for itself."""
    with suppress(OSError, ValueError):
        if _started or is_cached():
            return
        process = subprocess.Popen(
            # -P keeps a file in the working folder from standing in for a module.
            [sys.executable, "-P", "-c", _TINY_FIT, str(_HERE.parents[2])],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _started.append(process)
        atexit.register(process.terminate)


def wait(report: Report) -> None:
    for process in _started:
        while process.poll() is None:
            report(None, COMPILING)
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
