"""Retake the manual's pictures: `make screenshots`, or `make screenshots ARGS=tutorial`.

It walks the tutorial and the guides in Chromium, so it fails where their steps no longer work.
"""

import io
import sys
import tempfile
from pathlib import Path

from driver import FRAGUI, App, Server, launch
from PIL import Image

ROOT = Path(__file__).parents[2]
DATA = ROOT / "docs" / "data"


def shoot(app, name):
    """Save the screen once it has stopped changing, in a palette that makes the file small."""
    app.page.mouse.move(0, 0)
    app.page.evaluate("document.activeElement.blur()")
    before, screen = None, b""
    while screen != before:
        app.page.wait_for_timeout(1000)
        before, screen = screen, app.settle().page.screenshot()
    image = Image.open(io.BytesIO(screen)).convert("RGB")
    image = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    image.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)
    print(name, *app.answer.all_inner_texts())


def tutorial(app):
    app.open_workspace([ROOT / "demo_data/observations/ida.csv", DATA / "los-angeles.csv"])
    app.see("IDA curves of 30 records")
    app.type("Thresholds", 0.02)
    app.see("(from 0.02)")
    shoot(app, "tutorial-fit")

    app.click("On to Rotate →")
    app.click("What βu should I use?")
    for part in ("Test data", "Modelling"):
        app.settle().choose(part, "B: good, 0.20")
    app.see("βu = 0.285")
    shoot(app, "tutorial-rotate")

    app.click("On to Risk →")
    app.view("Uncertainty")
    app.see("with 90% confidence")
    shoot(app, "tutorial-interval")

    app.type("Name to keep it under", "As built")
    app.settle().type("Median θ", 1.3)
    app.settle().view("Compare")
    app.see("The models at Los Angeles")
    app.page.reload()
    app.see("The models at Los Angeles")
    shoot(app, "tutorial-compare")

    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.html"
        report.write_bytes(app.download("Full report"))
        app.page.set_viewport_size({"width": 900, "height": 768})
        app.goto(report.as_uri())
        shoot(app, "tutorial-report")


def guides(app):
    shoot(app, "rotate")
    app.click("Import")
    shoot(app, "import")
    app.click("Fit")
    shoot(app, "fit")
    app.choose("Example", "Cloud with collapses")
    shoot(app, "analyses")
    app.click("Learn")
    shoot(app, "learn")
    app.click("Risk")
    shoot(app, "risk")

    app.open_workspace(DATA / "frame.csv")
    app.see("frame.csv holds")
    shoot(app, "models")
    app.click("Risk")
    app.view("Loss")
    shoot(app, "loss")
    app.open_workspace(ROOT / "demo_data/hazard/usgs2008_SA1P0.csv")
    app.see("Now in use: usgs2008")
    app.type("Measure", "SA(1.0)")
    app.see("30 curves of SA(1.0)")
    shoot(app, "hazard")

    app.click("Survey")
    app.click("Run Bayesian fit")
    app.see("allowing for")
    shoot(app, "survey")


if __name__ == "__main__":
    walks = {"tutorial": tutorial, "guides": guides}
    with Server([*FRAGUI, "--no-autosave"]) as server, launch() as browser:
        for name in sys.argv[1:] or walks:
            app = App(browser, 1366, 768).goto(server.url)
            walks[name](app)
            assert not app.faults, app.faults
            app.close()
