"""Whether OpenQuake reads the NRML that fragui writes as fragui means it.

OpenQuake needs an environment of its own. Its GDAL serves no reader, so install it bare:

    python -m venv openquake-env
    openquake-env/bin/pip install --no-deps openquake.engine==3.26.2
    openquake-env/bin/pip install numpy scipy pandas h5py h3 numba shapely pyproj fiona geopandas \
        alpha_shapes toml decorator psutil pyzmq requests
    python benchmarks/openquake_reader.py openquake-env/bin/python

It exits with 1 if a probability or a loss differs and no notice says so.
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


def losses_in_openquake(jobs):
    """Run by OpenQuake's Python: each function's mean and CoV, and its classical loss curve."""
    import pandas as pd
    from openquake.hazardlib import nrml
    from openquake.risklib import read_nrml, scientific

    read_nrml.update_validators()
    for path, intensities, levels, poes in jobs:
        (function,) = nrml.to_python(path).values()
        function.init()
        found = function.interpolate(pd.DataFrame({"eid": 0, "sid": 0, "x": intensities}), "x")
        rising = function.strictly_increasing()
        rising.init()
        ratios = tuple(rising.mean_loss_ratios_with_steps(2))
        curve = scientific.classical(rising, np.array(levels), np.array(poes), ratios, 1, 1)
        yield {
            "means": found["mean"].tolist(),
            "covs": found["cov"].tolist(),
            "curve": curve.tolist(),
        }


def ask(python, what, jobs):
    run = subprocess.run(
        [python, __file__, what], input=json.dumps(jobs), capture_output=True, text=True
    )
    if run.returncode:
        sys.exit(run.stderr)
    return json.loads(run.stdout.splitlines()[-1])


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
        answers, silent = ask(python, "-", jobs), 0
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


def compare_losses(python):
    import fragui

    city, jobs, ours = fragui.demo.us_cities("PGA")["Los Angeles CA"], [], {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (model, size) in cases().items():
            costs = fragui.Consequences(np.geomspace(1, 0.02, len(model))[::-1], 0.3)
            for kind in ("beta", "lognormal"):
                path = Path(folder) / f"{len(jobs)}.xml"
                function = fragui.vulnerability_of(model, costs, distribution=kind)
                fragui.write_vulnerability(function, path)
                # The city's curve, stretched to the model's own intensities.
                stretch = getattr(model[0], "median", 0.3) / 0.3
                site = fragui.HazardCurves(city.levels * stretch, city.rates, unit=model.unit)
                x = np.geomspace(0.0031, 31, 200) * stretch
                poes = fragui.probability_in(site.rates[0], 1).tolist()
                jobs.append([str(path), (x * size).tolist(), (site.levels * size).tolist(), poes])
                ours[f"{name}, {kind}"] = function, site, x
        answers = ask(python, "--losses", jobs)
    print(f"\n{'Vulnerability':<36}Largest difference in mean, sd and curve; its area against ours")
    worst = 0
    for (name, (function, site, x)), answer in zip(ours.items(), answers, strict=True):
        means, (losses, poes) = np.array(answer["means"]), np.array(answer["curve"])
        curves = fragui.openquake_losses(function, site, hazard_years=1, years=1, steps=2)
        gaps = [
            np.abs(function.mean(x) - means).max(),
            np.abs(function.std(x) - means * answer["covs"]).max(),
            np.abs(curves.probabilities[0] - poes).max() / poes.max(),
        ]
        area = np.trapezoid(poes, losses) / fragui.loss_curves(function, site).annual_loss[0] - 1
        print(f"{name:<36}", *(f"{gap:.1e} " for gap in gaps), f"{area:+.1%}")
        worst = max(worst, *gaps)
    return int(worst > 1e-4)


if __name__ == "__main__":
    if work := {"-": in_openquake, "--losses": losses_in_openquake}.get(sys.argv[-1]):
        print(json.dumps(list(work(json.load(sys.stdin)))))
    elif len(sys.argv) == 2:
        sys.exit(compare(sys.argv[1]) + compare_losses(sys.argv[1]))
    else:
        sys.exit(__doc__)
