"""Time the Bayesian survey fit against BayesFrag, an earlier release and the survey's quarter.

    python benchmarks/survey.py [--bayesfrag ENV/bin/python] [--baseline CHECKOUT] [--skip-whole]

BayesFrag needs an environment of its own: pip install bayesfrag "arviz<1". The files come from
../shared/data/laquila. fragui is timed as a whole command, from its start to its exit.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pandas as pd

HERE = Path(__file__).resolve().parent
DATA = HERE.parents[1] / "shared" / "data" / "laquila"
OWN_COLUMNS = ("--stations", DATA / "stations_SA0.3.csv")
RUPTURE = ("--stations", DATA / "stations.csv", "--rupture", DATA / "rupture.json")
SOURCE = ("--magnitude", "6.1", "--rake", "-90")


def fit(buildings, *options, checkout=HERE.parent):
    command = [sys.executable, "-m", "fragui", "survey", DATA / buildings, *options]
    start = time.perf_counter()
    with subprocess.Popen(
        [*command, "--measure", "SA(0.3)", "--json"], stdout=subprocess.PIPE, cwd=checkout
    ) as run:
        output = run.stdout.read()
        usage = os.wait4(run.pid, 0)[2]
    wall, result = time.perf_counter() - start, json.loads(output)
    table = pd.DataFrame(result["parameters"])
    cpu, ess = usage.ru_utime + usage.ru_stime, table["ess"].min()
    print(
        f"{buildings}: {wall:.1f} s ({cpu:.1f} CPU s), {usage.ru_maxrss / 1024:.0f} MB, "
        f"{result['chains']} × {result['draws']} draws, least ESS {ess:.0f}, "
        f"worst R-hat {table['rhat'].max():.4f}, converged: {result['converged']}",
        flush=True,
    )
    return SimpleNamespace(wall=wall, cpu=cpu, ess=ess, table=table)


def against_bayesfrag(python, seed):
    output = subprocess.check_output([python, "-W", "ignore", HERE / "survey_bayesfrag.py", DATA])
    peer = SimpleNamespace(**json.loads(output))
    print(f"BayesFrag: {peer.wall:.0f} s ({peer.cpu:.0f} CPU s), least ESS {peer.ess:.0f}")
    own = fit("simulated_4200.csv", *OWN_COLUMNS, *seed)
    for clock in ("wall", "cpu"):
        ours, theirs = (run.ess / getattr(run, clock) for run in (own, peer))
        print(f"ESS per {clock} second: {ours:.1f} against {theirs:.3f}, {ours / theirs:.0f} times")
    gap = ((own.table["mean"] - peer.mean) / peer.sd).abs().max()
    print(f"The means differ by at most {gap:.2f} of BayesFrag's sd.")


def whole_against_quarter(seed):
    quarter = fit("survey_quarter.csv", *OWN_COLUMNS, *seed)
    published = pd.read_csv(DATA / "published.csv").query("case == 'bayes_quarter'").reset_index()
    gap = ((quarter.table["mean"] - published["mean"]) / published["sd"]).abs().max()
    spread = (quarter.table["sd"] / published["sd"] - 1).abs().max()
    print(f"Against the published quarter: means within {gap:.2f} sd, sd within {spread:.0%}.")
    whole = fit("survey.csv", *RUPTURE, *SOURCE, *seed)
    print(f"Whole ÷ quarter: {whole.wall / quarter.wall:.1f} (CPU {whole.cpu / quarter.cpu:.1f})")
    cells = whole.table.assign(
        text=lambda t: t["mean"].map("{:.3f}".format) + " ± " + t["sd"].map("{:.3f}".format)
    )
    print(cells.pivot(index="class", columns="parameter", values="text").to_string())


def against_baseline(checkout, first_seed, seeds=5):
    """The two take turns, so that a busy spell of the machine slows both."""
    fit("simulated_4200.csv", *OWN_COLUMNS, "--max-draws", "10", checkout=checkout)
    pairs = []
    for seed in range(first_seed, first_seed + seeds):
        print(f"Seed {seed}: the baseline, and then this checkout")
        options = ("survey.csv", *RUPTURE, *SOURCE, "--seed", str(seed))
        pairs.append((fit(*options, checkout=checkout), fit(*options)))
    ratios = [new.wall / old.wall for old, new in pairs]
    total = sum(new.wall for _, new in pairs) / sum(old.wall for old, _ in pairs)
    print(f"Time ÷ the baseline's: {total:.2f} ({', '.join(f'{ratio:.2f}' for ratio in ratios)})")
    old, new = (
        sum(run.table[["mean", "sd"]] for run in runs) / seeds for runs in zip(*pairs, strict=True)
    )
    gap, spread = (new["mean"] - old["mean"]) / old["sd"], new["sd"] / old["sd"] - 1
    print(f"Means within {gap.abs().max():.2f} of its sd, and sd within {spread.abs().max():.0%}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bayesfrag", metavar="PYTHON", help="the Python that has BayesFrag")
    parser.add_argument("--baseline", metavar="CHECKOUT", help="a checkout of an earlier release")
    parser.add_argument("--skip-whole", action="store_true")
    parser.add_argument("--seed", default="0")
    options = parser.parse_args()
    print("First, a short run fills numba's cache if it is empty.")
    fit("simulated_4200.csv", *OWN_COLUMNS, "--max-draws", "10")
    if not options.skip_whole:
        whole_against_quarter(("--seed", options.seed))
    if options.baseline:
        against_baseline(options.baseline, int(options.seed))
    if options.bayesfrag:
        against_bayesfrag(options.bayesfrag, ("--seed", options.seed))


if __name__ == "__main__":
    main()
