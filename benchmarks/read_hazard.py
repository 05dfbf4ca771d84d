"""Time and memory of reading a national grid, against a bare `pandas.read_csv` of the same file.

    python benchmarks/read_hazard.py [SITES]

The files are simulated. Each reading runs in a fresh process, and the best of three counts.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LEVELS = np.geomspace(0.0025, 7.38, 20)
MEASURE = """
import json, resource, sys, time
import pandas
from fragui.formats.hazard.reader import read_hazard
path = sys.argv[1]
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
start, cpu_start = time.perf_counter(), time.process_time()
rows = len({call})
seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
print(json.dumps([seconds, cpu, peak / (1e6 if sys.platform == "darwin" else 1e3), rows]))
"""


def write_grid(path, sites, layout):
    random = np.random.default_rng(0)
    is_openquake = layout == "OpenQuake"
    with path.open("w") as file:
        if is_openquake:
            file.write("#,,,\"kind='mean', investigation_time=50.0, imt='PGA'\"\n")
            file.write("lon,lat,depth," + ",".join(f"poe-{x:.7f}" for x in LEVELS) + "\n")
        else:
            file.write("name,lon,lat," + ",".join(f"{x:.3g}" for x in LEVELS) + "\n")
        for start in range(0, sites, 10_000):
            index = np.arange(start, min(start + 10_000, sites))
            corner = random.uniform(0.005, 0.05, (len(index), 1))
            rates = 0.2 / (1 + LEVELS / corner) ** 2.5
            place = [-125 + index % 1200 * 0.05, 25 + index // 1200 * 0.05]
            if is_openquake:
                columns, style = [*place, 0 * index, -np.expm1(-50 * rates)], "%.5f,%.5f,%.5f"
            else:
                columns, style = [index, *place, rates], "Site %d,%.5f,%.5f"
            np.savetxt(file, np.column_stack(columns), fmt=style + ",%.6E" * len(LEVELS))


def measure(call, path, sites):
    command = [sys.executable, "-c", MEASURE.format(call=call), path]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(3)]
    assert all(rows == sites for *_, rows in runs)
    return min(runs)[:3]


def main(most=600_000):
    print("layout       sites  file MB  pandas s  fragui s  ratio  CPU ratio  fragui MB  pandas MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "grid.csv"
        for layout, skipped in (("OpenQuake", 1), ("nshmp-haz", 0)):
            for sites in (most // 4, most // 2, most):
                write_grid(path, sites, layout)
                bare, bare_cpu, bare_peak = measure(
                    f"pandas.read_csv(path, skiprows={skipped})", path, sites
                )
                ours, cpu, peak = measure("read_hazard(path)", path, sites)
                print(
                    f"{layout} {sites:8,} {path.stat().st_size / 1e6:8.0f} {bare:9.2f} {ours:9.2f} "
                    f"{ours / bare:6.2f} {cpu / bare_cpu:10.2f} {peak:10.0f} {bare_peak:10.0f}",
                    flush=True,
                )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
