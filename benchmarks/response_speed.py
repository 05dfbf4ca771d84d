"""A threshold slider on 200 records, and a long IDA's fit against the reading of its table.

python benchmarks/response_speed.py
"""

import statistics
import time
from pathlib import Path

import numpy as np
import pandas as pd
from paint import compare
from support import designs

import fragui
from fragui.formats.tables.reader import read_table

LONG_IDA = Path(__file__).parents[2] / "shared" / "references" / "analyses" / "ida_columns.csv"


def fitted():
    for group in fragui.read_responses(LONG_IDA):
        fragui.fit_responses(group, [0.02]).intervals()


def reading_and_fitting():
    tasks = {
        "Its cells, by pandas": lambda: pd.read_csv(LONG_IDA),
        "Its cells, by fragui": lambda: read_table(LONG_IDA),
        "Read as an IDA": lambda: fragui.read_responses(LONG_IDA),
        "Read, and 3 groups fitted": fitted,
    }
    times = {name: [] for name in tasks}
    for _ in range(9):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            times[name].append(1000 * (time.perf_counter() - start))
    reading = statistics.median(times["Read as an IDA"])
    for name, values in times.items():
        median = statistics.median(values)
        print(f"{name:<28}{median:6.0f} ms  {median / reading:5.2f} × the reading")


if LONG_IDA.exists():
    reading_and_fitting()
runs = designs.ida_runs(np.random.default_rng(1), 200, 1.5)
table = pd.DataFrame({"Record": runs.record, "SA(1.0) (g)": runs.intensity, "Drift": runs.response})
compare(
    {
        "Cloud, 200 records": ("?page=fit&example=cloud", None, "thresholds"),
        "IDA, 200 records": ("?page=fit", {"ida.csv": table.to_csv(index=False)}, "thresholds"),
    }
)
