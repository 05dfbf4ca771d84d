"""Time to read or refuse a large workbook, against openpyxl's own pass over its cells.

    python benchmarks/read_workbook.py [ROWS]

The workbooks are simulated, and the best of three runs counts.
"""

import contextlib
import io
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from fragui.cli import main as fragui

HEADERS = {
    "fragility": ("id", "state", "Median PGA (g)", "beta"),
    "observations": ("Building", "damage", "PGA (g)", "Height"),
    "unrecognised": ("Part", "Kind", "First", "Second"),
}


def write(path, names, rows):
    random, book = np.random.default_rng(0), openpyxl.Workbook(write_only=True)
    sheet, states = book.create_sheet(), ("slight", "moderate", "extensive", "complete")
    sheet.append([*names, *(f"Extra {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUV")])
    for row in range(rows):
        extras = random.uniform(1, 100, 22).round(5).tolist()
        sheet.append(
            [f"M{row // 4}", states[row % 4], 0.2 * (1 + row % 4) + row * 1e-6, 0.4, *extras]
        )
    book.save(path)


def open_bare(path):
    for sheet in openpyxl.load_workbook(path, read_only=True, data_only=True):
        list(sheet.values)


def show(path):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        return fragui(["show", str(path), "--json"])


def best(call):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def main(rows=14_000):
    print("content       file MB  openpyxl s  fragui show s  ratio  exit code")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "book.xlsx"
        for content, names in HEADERS.items():
            write(path, names, rows)
            (bare, _), (ours, code) = best(partial(open_bare, path)), best(partial(show, path))
            size = path.stat().st_size / 1e6
            print(
                f"{content:13} {size:7.1f} {bare:11.2f} {ours:14.2f} {ours / bare:6.2f} {code:10}"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
