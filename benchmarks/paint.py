"""Slider to painted frame, against a page of three bare Bokeh figures in the same run."""

import os
import statistics
import sys
from pathlib import Path

from support import driver

BARE = [sys.executable, Path(__file__).with_name("bare_page.py"), "{port}"]
_MOVES = 12
ROUNDS = int(os.environ.get("FRAGUI_ROUNDS", 3))

# From the mouse event to the end of the frame in which the last figure is painted.
_STOPWATCH = (
    "() => {"
    + driver.PLOTS
    + """
    window.watch ??= {}
    for (const name of ["mousemove", "keydown"])
        addEventListener(name, (event) => watch = {start: event.timeStamp}, true)
    for (const view of plots())
        view.repainted.connect(() => setTimeout(() => watch.end = performance.now()))
}"""
)


def paint_times(app, slider, *, by_key=False):
    """Return the milliseconds that each of a dozen moves of a slider takes to show."""
    app.page.evaluate(_STOPWATCH)
    track = app.visible(f".slider-{slider} .noUi-base").first.bounding_box()
    app.drag(slider, 0.2, release=by_key)
    app.visible(f".slider-{slider} .noUi-handle").first.focus()
    times = []
    app.page.wait_for_timeout(1000)
    for move in range(_MOVES):
        if by_key:
            app.page.keyboard.press("ArrowRight")
        else:
            app.page.mouse.move(track["x"] + (0.22 + 0.02 * move) * track["width"], track["y"])
        # Not sooner, and not on every frame: watching would slow what is watched.
        app.page.wait_for_timeout(300)
        settled = "() => watch.end && performance.now() - watch.end > 150"
        app.page.wait_for_function(settled, polling=100)
        times.append(app.page.evaluate("() => watch.end - watch.start"))
    app.page.mouse.up()
    return times


def compare(views):
    """Print each view's time and ratio. A view is a name for (query, tab, slider).

    In place of the tab there may be None, or files to drop.
    """
    times = {name: [] for name in ("Three bare figures", *views)}
    with (
        driver.Server(driver.FRAGUI) as ours,
        driver.Server([*BARE, 3]) as bare,
        driver.launch() as browser,
    ):
        visits = [(bare.url, None, "bare")]
        visits += [(ours.url + query, tab, slider) for query, tab, slider in views.values()]
        # In turns, so that a busy spell of the machine falls on both sides.
        for _ in range(ROUNDS):
            for name, (url, tab, slider) in zip(times, visits, strict=True):
                app = driver.App(browser).goto(url)
                if isinstance(tab, dict):
                    app.drop(**tab)
                    app.page.wait_for_timeout(5000)
                elif tab:
                    app.click(tab)
                    app.page.wait_for_timeout(2000)
                times[name] += paint_times(app, slider)
                app.close()
    floor = statistics.median(times["Three bare figures"])
    for name, values in times.items():
        median = statistics.median(values)
        print(f"{name:<28}{median:6.0f} ms  {median / floor:5.2f} × the floor")
    return floor
