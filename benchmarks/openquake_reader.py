"""Whether OpenQuake reads the NRML that fragui writes as fragui means it.

OpenQuake needs an environment of its own. Its GDAL serves no reader, so install it bare:

    python -m venv openquake-env
    openquake-env/bin/pip install --no-deps openquake.engine==3.26.2
    openquake-env/bin/pip install numpy scipy pandas h5py h3 numba shapely pyproj fiona geopandas \
        alpha_shapes toml decorator psutil pyzmq requests
    python benchmarks/openquake_reader.py openquake-env/bin/python

It exits with 1 if a probability differs and no notice says so.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

TOLERANCE = 1.1e-4  # Above maxIML, P stays at 99.99%.


def in_openquake(jobs):
    """Run by OpenQuake's Python: each file's probabilities, and the levels that it would choose."""
    from openquake.hazardlib import imt, nrml, valid
    from openquake.risklib import read_nrml

    read_nrml.update_validators()
    for path, intensities in jobs:
        model = nrml.to_python(path)
        ((measure, _), functions), *_ = model.items()
        imt.from_string(measure)
        built = functions.build(model.limitStates)
        positive = [level for level in built.imls if level > 0]
        yield {
            "probabilities": [curve(np.array(intensities)).tolist() for curve in built],
            "evenly": list(built.imls),
            "levels": list(valid.logscale(min(positive), max(positive), 20)),
        }


def cases():
    """Each model, with the size of its unit in the one that OpenQuake's manual gives."""
    from fragui import DamageStates, Fragility, TabulatedFragility, demo

    def pair(measure, unit, median, **limits):
        about = {"measure": measure, "unit": unit, **limits}
        return DamageStates([Fragility(median, 0.5, **about), Fragility(2 * median, 0.6, **about)])

    def table(levels, **limit):
        curve = TabulatedFragility(levels, [0.1, 0.5, 1], measure="PGA", unit="g", **limit)
        return DamageStates([curve])

    return {
        "Hazus LF.C1.L.HC": (demo.hazus_pga()["LF.C1.L.HC"], 1),
        "PGA in cm/s2": (pair("PGA", "cm/s2", 300), 1 / 980.665),
        "SA(0.3) in m/s2": (pair("SA(0.3)", "m/s2", 3), 1 / 9.80665),
        "PGV in mm/s": (pair("PGV", "mm/s", 300), 0.1),
        "PGD in inches": (pair("PGD", "in", 4), 2.54),
        "SDi in m": (pair("SDi(1.0,2.0)", "m", 0.3), 100),
        "FIV3 in m/s": (pair("FIV3(1.0)", "m/s", 0.8), 100),
        "IA in cm/s": (pair("IA", "cm/s", 150), 0.01),
        "CAV in m/s": (pair("CAV", "m/s", 9), 1 / 9.80665),
        "LSD in cm": (pair("LSD", "cm", 30), 0.01),
        "MMI": (pair("MMI", None, 7), 1),
        "A no-damage limit": (pair("PGA", "g", 0.2, no_damage_limit=0.1), 1),
        "A range": (pair("PGA", "g", 0.2, min_intensity=0.1, max_intensity=0.5), 1),
        "A limit below minIML": (pair("PGA", "g", 0.2, no_damage_limit=0.05, min_intensity=0.1), 1),
        "A table": (table([0.1, 0.3, 0.9]), 1),
        "A table from 0": (table([0, 0.3, 0.9]), 1),
        "A table with a limit": (table([0.1, 0.3, 0.9], no_damage_limit=0.05), 1),
    }


def compare(python):
    import fragui
    from fragui.core.loglog import rates_at

    models, jobs, told = cases(), [], []
    with tempfile.TemporaryDirectory() as folder:
        for number, (model, size) in enumerate(models.values()):
            path = Path(folder) / f"{number}.xml"
            notices = fragui.write_fragility(model, path)
            told.append(any(notice.code == "differs-elsewhere" for notice in notices))
            middle = getattr(model[0], "median", 0.3)
            jobs.append([str(path), (np.geomspace(0.0101, 101, 60) * middle * size).tolist()])
        run = subprocess.run(
            [python, __file__, "-"], input=json.dumps(jobs), capture_output=True, text=True
        )
    if run.returncode:
        sys.exit(run.stderr)
    answers, silent = json.loads(run.stdout.splitlines()[-1]), 0
    print(f"{'Model':<24}Largest difference in probability")
    for name, (_, x), answer, said in zip(models, jobs, answers, told, strict=True):
        model, size = models[name]
        gap = np.abs(model.probability(np.array(x) / size).T - answer["probabilities"]).max()
        silent += gap > TOLERANCE and not said
        verdict = "" if gap <= TOLERANCE else "  as a notice says" if said else "  WRONG"
        print(f"{name:<24}{gap:.1e}{verdict}")

    slight, site = models["Hazus LF.C1.L.HC"][0][0], fragui.demo.us_cities("PGA")["Los Angeles CA"]
    print(
        f"\nLF.C1.L.HC, slight, at Los Angeles: {fragui.failure_rate(slight, site)[0]:.4f} a year"
    )
    for key, when in (("levels", "that it suggests"), ("evenly", "for steps_per_interval > 1")):
        levels = np.array(answers[0][key])
        coarse = fragui.HazardCurves(levels, rates_at(site.levels, site.rates, levels))
        rate = fragui.failure_rate_details(slight, coarse, rule="openquake").rates[0]
        print(f"By OpenQuake's rule, on the 20 levels {when}: {rate:.4f}")
    return int(silent > 0)


if __name__ == "__main__":
    if sys.argv[1:] == ["-"]:
        print(json.dumps(list(in_openquake(json.load(sys.stdin)))))
    else:
        sys.exit(compare(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
