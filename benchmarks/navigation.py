"""Visits to every page and tab, and then a slider, against the page of three bare figures.

python benchmarks/navigation.py [--each]
"""

import statistics
import sys
from collections import defaultdict

from paint import BARE, ROUNDS, paint_times
from support import driver

PAGES = ("Risk", "Fit", "Survey", "Learn", "Hazard", "Models", "Import", "Rotate")
# `end` is when the last frame with a change was painted: a plot's, or the end of the busy sign.
_STOPWATCH = """
window.visit = {start: 0}
const painted = (name, own = visit) =>
    requestAnimationFrame(() => setTimeout(() => own[name] = performance.now()))
const {clearRect} = CanvasRenderingContext2D.prototype
CanvasRenderingContext2D.prototype.clearRect = function (...values) {
    const own = visit
    setTimeout(() => own.end = performance.now())
    return clearRect.apply(this, values)
}
addEventListener("click", (event) => visit = {start: event.timeStamp}, true)
new MutationObserver(() => {
    if (document.body.ariaBusy == "false") painted("end")
    else if (!("heard" in visit)) (visit.heard = null), painted("heard")
}).observe(document, {subtree: true, attributeFilter: ["aria-busy"]})
"""
_QUIET = """() => document.body.ariaBusy != "true" && performance.now() - visit.end > 400"""


def timed(app):
    """Return the milliseconds until the last visit was complete, and until it was heard."""
    app.page.wait_for_timeout(400)
    app.page.wait_for_function(_QUIET, polling=200)
    return app.page.evaluate("[visit.end - visit.start, visit.heard - visit.start]")


def opened(browser, url):
    app = driver.App(browser)
    app.page.add_init_script(_STOPWATCH)
    app.page.goto(url)
    return app, timed(app)[0]


def tour(app, times, kind):
    def visit(group, name, label):
        app.click(label)
        whole, heard = timed(app)
        times[group][name].append(whole)
        times["Click heard"][name].append(heard)

    for page in PAGES:
        is_return = page == "Rotate" and kind == "First visit"
        visit("Return to a page" if is_return else f"{kind} to a page", page, page)
        if page == "Survey":  # Its example's fit takes both cores.
            app.see("allowing for the uncertain shaking gives")
            timed(app)
        first, *others = app.visible(".tabs button").all_inner_texts() or [None]
        for tab in others if kind != "Return after a change" else ():
            visit(f"{kind} to a tab", f"{page}: {tab}", tab)
        if others and kind != "Return after a change":
            visit("Return to a tab", f"{page}: {first}", first)
        if kind == "Return after a change" and page in ("Risk", "Rotate"):
            app.type("Median θ", 0.6 if page == "Risk" else 0.5)
            timed(app)


def row(name, values, floor, unit):
    medians = {key: statistics.median(each) for key, each in values.items()}
    middle, slowest = statistics.median(medians.values()), max(medians, key=medians.get)
    print(f"{name:<34}{middle:6.0f} ms {middle / floor:5.2f} × {unit}", end="")
    print(f"; most {medians[slowest] / floor:.2f} ({slowest})" if len(medians) > 1 else "")
    if "--each" in sys.argv and len(medians) > 1:
        print("   ", ", ".join(f"{key} {value:.0f}" for key, value in medians.items()))


times = defaultdict(lambda: defaultdict(list))
with driver.Server([*BARE, 3]) as bare, driver.launch() as chromium:
    opened(chromium, bare.url)[0].close()
    for _ in range(ROUNDS):
        app, load = opened(chromium, bare.url)
        times["Bare page: load"][""].append(load)
        times["Bare page: slider"][""] += paint_times(app, "bare")
        times["Bare page: key"][""] += paint_times(app, "bare", by_key=True)
        app.close()
        # A new server each time, since a first visit also pays for imports.
        with driver.Server(driver.FRAGUI) as ours:
            app, _ = opened(chromium, ours.url)
            times["Slider, on a fresh tab"][""] += paint_times(app, "median")
            for kind in ("First visit", "Return", "Return after a change"):
                tour(app, times, kind)
            times["Slider, with everything visited"][""] += paint_times(app, "median")
            times["The same by key"][""] += paint_times(app, "median", by_key=True)
            assert not app.faults, app.faults
            app.close()

load, move = (statistics.median(times[f"Bare page: {name}"][""]) for name in ("load", "slider"))
for name, values in times.items():
    is_load = name.startswith("First") or name.endswith("load")
    row(name, values, *((load, "its load") if is_load else (move, "its slider")))
