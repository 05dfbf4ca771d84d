import csv
import hashlib
import io
import math

import pytest
from playwright.sync_api import expect

HAZARD = "Site,PGA (g),Annual rate\nQuay,0.001,100\nQuay,1000,1e-10\n"
COUNTS = "PGA (g),Analyses,Collapses\n0.4,10,2\n0.5,10,5\n0.6,10,8\n"


def test_kept_models_on_rotate_on_risk_and_in_the_full_report(app, visit, tmp_path):
    app.drop(**{"quay.csv": HAZARD, "runs.csv": COUNTS})
    app.click("On to Rotate →")
    expect(app.page.locator("#model")).to_contain_text("Fit: runs.csv (from Fit)")
    expect(app.page.locator("#hazard")).to_contain_text("PGA, quay.csv")
    app.type("Dispersion βd", 0.5)
    app.type("Median θ", 1)
    app.type("Name to keep it under", "<b>As built")
    app.see("The models at Quay")
    app.type("Median θ", 2)
    app.until(lambda: app.visible("td").filter(has_text="2.00").count())
    rows = list(
        csv.DictReader(io.StringIO(app.download("CSV", card="The models").decode("utf-8-sig")))
    )
    assert [row["Model"] for row in rows] == ["Live", "<b>As built"]
    expected = [1e-4 / median**2 * math.exp(0.5) for median in (2, 1)]
    assert [float(row["λ (per yr)"]) for row in rows] == pytest.approx(expected)
    app.click("Overview")
    assert max(app.mark("Fragility", "<b>As built")["y"]) == pytest.approx(1, abs=1e-3)
    app.click("Log tail")
    assert app.chart("lower tail")["y"][0] == 1e-4

    app.click("Risk")
    assert app.mark("over time", "<b>As built")["y"][-1] == pytest.approx(
        -math.expm1(-100 * expected[1])
    )
    report = tmp_path / "report.html"
    report.write_bytes(app.download("Full report"))
    app.view("Compare")
    app.click("Make it live")
    expect(app.field("Median θ")).to_have_value("1")
    app.click("Remove")
    app.see("Nothing is kept yet")

    # The text width of an A4 page.
    shown = visit(report.as_uri(), width=688)
    shown.page.emulate_media(media="print")
    for text in ("Data and fit", "Rotation", "Risk: compare", "<b>As built"):
        shown.see(text)
    for content in (HAZARD, COUNTS):
        shown.see(hashlib.sha256(content.encode()).hexdigest())
    assert shown.page.evaluate("document.documentElement.scrollWidth") == 688
