"""From the command to the first painted plot, against a bare Panel page with one plot.

python benchmarks/startup.py
"""

import statistics
import time

from paint import BARE
from support import driver

_PAINTED = (
    "() => {"
    + driver.PLOTS
    + "; return window.Bokeh?.index && plots().some((view) => view._render_count)}"
)


def seconds_to_plot(browser, command):
    app = driver.App(browser)
    start = time.perf_counter()
    with driver.Server(command) as server:
        app.page.goto(server.url, wait_until="commit")
        app.page.wait_for_function(_PAINTED)
        seconds = time.perf_counter() - start
        app.close()
    return seconds


with driver.launch() as chromium:
    pairs = [
        [seconds_to_plot(chromium, command) for command in ([*BARE, 1], driver.FRAGUI)]
        for _ in range(12)
    ]
# The first pair fills the caches of the disk and of Python.
bare, ours = (statistics.median(times) for times in zip(*pairs[1:], strict=True))
print(f"Bare Panel page {bare:.2f} s, fragui {ours:.2f} s: {ours / bare:.2f} ×")
