"""How long one tab's heavy work keeps the server from answering anyone else.

python benchmarks/event_loop.py
"""

import tempfile
import threading
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy.special import ndtr
from support import driver


def write_inputs(folder):
    """Simulated: 10,000 sites, and 400,000 observations of four states."""
    random, levels = np.random.default_rng(0), np.geomspace(0.005, 3, 20)
    places = random.uniform((-120, 32), (-100, 48), (10_000, 2))
    rates = 10 ** random.uniform(-5, -3.5, (10_000, 1)) * levels ** -random.uniform(
        1.5, 2.2, (10_000, 1)
    )
    rows = [
        f"Site {n},{lon:.3f},{lat:.3f},{level:.4g},{rate:.4g}"
        for n, (lon, lat) in enumerate(places)
        for level, rate in zip(levels, rates[n], strict=True)
    ]
    (folder / "sites.csv").write_text("\n".join(["Site,Lon,Lat,SA(1.0) (g),Annual rate", *rows]))
    x = np.exp(random.normal(-0.7, 0.8, 400_000))
    reached = ndtr(np.log(x[:, None] / [0.2, 0.4, 0.8, 1.6]) / 0.5) > random.random((len(x), 1))
    rows = [f"{a:.6f},{b}" for a, b in zip(x, reached.sum(1), strict=True)]
    (folder / "damage.csv").write_text("\n".join(["SA(1.0) (g),Damage state", *rows]))


@contextmanager
def watched(url, name):
    waits, done, start = [], threading.Event(), time.perf_counter()

    def knock():
        while not done.wait(0.02):
            asked = time.perf_counter()
            urllib.request.urlopen(url + "static/extensions/panel/css/loading.css").close()
            waits.append(time.perf_counter() - asked)

    (thread := threading.Thread(target=knock)).start()
    try:
        yield
        app.settle()
    finally:
        done.set()
        thread.join()
    whole = time.perf_counter() - start
    print(f"{name:<34}{whole:5.1f} s, longest wait {max(waits):.2f} s ({max(waits) / whole:.0%})")


with (
    tempfile.TemporaryDirectory() as name,
    driver.Server(driver.FRAGUI) as server,
    driver.launch() as chromium,
):
    write_inputs(folder := Path(name))
    app = driver.App(chromium).goto(server.url)
    for page in ("Hazard", "Fit", "Survey", "Risk"):  # A first visit is timed in navigation.py.
        app.click(page)
        app.page.wait_for_timeout(4000)
    with watched(server.url, "Reading 10,000 sites"):
        app.open_workspace(folder / "sites.csv")
        app.see("10,000 curves")
    app.click("Risk")
    for button, tab in (("All sites", "All sites"), ("Decisions", "Target")):
        app.click(button)
        app.page.wait_for_timeout(4000)
        with watched(server.url, f"Risk, {tab}: another β"):
            app.type("Dispersion βd", 0.5 + 0.01 * len(tab))
    with watched(server.url, "Reading and fitting 400,000 rows"):
        app.open_workspace(folder / "damage.csv")
        app.see("from 400,000 observations")
    with watched(server.url, "Fitting them again"):
        app.field("A β for each state").check()
    app.click("Survey")
    with watched(server.url, "The large survey example"):
        app.choose("Survey", "Simulated, 12,000 as in the paper")
    for label in ("Save", "Full report"):
        with watched(server.url, label):
            app.download(label)
    assert not app.faults, app.faults
    assert "Traceback" not in server.log, server.log
