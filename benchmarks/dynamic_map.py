"""Why live figures are drawn with Bokeh: slider to painted frame, against HoloViews' DynamicMap.

python benchmarks/dynamic_map.py
"""

import statistics

from paint import BARE, ROUNDS, paint_times
from support import driver

print(f"{'Figures':<9}{'Bokeh':>9}{'DynamicMap':>12}{'Ratio':>7}")
for count in (3, 10):
    with (
        driver.Server([*BARE, count]) as fed,
        driver.Server([*BARE, count, "--dynamic-map"]) as mapped,
        driver.launch() as browser,
    ):
        times = {fed: [], mapped: []}
        for _ in range(ROUNDS):
            for server, values in times.items():
                app = driver.App(browser).goto(server.url)
                values += paint_times(app, "bare")
                assert not app.faults, app.faults
                app.close()
    ours, theirs = map(statistics.median, times.values())
    print(f"{count:<9}{ours:6.0f} ms{theirs:9.0f} ms{theirs / ours:7.1f}", flush=True)
