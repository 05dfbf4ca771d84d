import csv
import io
import math

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

LEVELS = np.geomspace(0.01, 8, 12)
AWKWARD = ["<script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(2)>"]


def upload(app, name, text):
    app.upload({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def grid(names):
    """Simulated power-law curves, at sites along a spiral."""
    rows = [["name", "lon", "lat", *LEVELS]]
    for index, name in enumerate(names):
        place = (10 + math.cos(index) * (1 + index / 900), 45 + math.sin(index))
        rows.append([name, *place, *(1e-4 * LEVELS ** -(2 + index % 7 / 4))])
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.fixture
def page(open_app):
    return open_app("?page=hazard")


@pytest.mark.each_panel
def test_pasted_numbers_wait_for_an_answer_and_a_broken_upload_changes_nothing(page):
    expect(page.answer).to_contain_text("30 curves of SA(1.0)")
    page.field("paste cells").fill("0,1\t0,1\n0,5\t0,02\n2\t0,001")
    page.click("Read pasted")
    expect(page.answer).to_contain_text("Annual rates, or probabilities?")
    assert page.chart("Hazard: Site 1")["marks"][1]["y"] == [0.1, 0.02, 0.001]

    page.choose("The numbers are", "Probabilities in another time")
    page.type("Years", "soon")
    page.see("must be a number, but is 'soon'")
    page.type("Years", 30)
    page.type("Measure", "pga")
    expect(page.answer).to_contain_text("1 curve of PGA")
    page.choose("Unit", "g")
    expect(page.answer).to_contain_text("2.00 g, read as probabilities of exceedance in 30 years")
    rates = [-math.log(1 - p) / 30 for p in (0.1, 0.02, 0.001)]
    assert page.chart("Hazard: Site 1")["marks"][1]["y"] == pytest.approx(rates)
    written = list(csv.DictReader(io.StringIO(page.download("Curves as CSV").decode())))
    assert [float(row["Annual rate"]) for row in written] == pytest.approx(rates)

    before = page.answer.inner_text()
    upload(page, "broken.csv", "im,rate\n0.1,0.01\n0.2,<b>oops</b>\n0.3,0.001\n")
    page.see("broken.csv, row 3, column 'rate': '<b>oops</b>' is not a number")
    page.click("Discard")
    expect(page.answer).to_have_text(before)
    page.click("On to Rotate →")
    page.until(lambda: "θ′" in page.answer.inner_text())
    assert page.chart("Hazard: Site 1")["marks"][1]["y"] == pytest.approx(rates)


def test_awkward_site_names_stay_text_everywhere(page):
    upload(page, "<i>sites.csv", grid(AWKWARD))
    expect(page.answer).to_contain_text("Now in use: <i>sites.csv, with 3 curves")
    page.see(f"Points of {AWKWARD[0]}")
    page.click("On to Rotate →")
    page.chart("after ÷ before")
    page.click("Sites")
    expect(page.visible(".slick-row").first).to_contain_text(AWKWARD[0])

    points = page.chart("by site")["marks"][-1]
    page.page.mouse.move(*page.pixel("by site", points["x"][2], points["y"][2]), steps=3)
    expect(page.visible(".bk-tooltip-content").first).to_contain_text(AWKWARD[2])

    text = page.download("CSV", card="by site, before").decode("utf-8-sig")
    assert [row[0] for row in csv.reader(io.StringIO(text))][1:] == [
        AWKWARD[0],
        "'=1+1",
        AWKWARD[2],
    ]
    book = openpyxl.load_workbook(io.BytesIO(page.download("XLSX", card="by site, before")))
    cells = [(cell.value, cell.data_type) for cell in book.active["A"][1:]]
    assert cells == [(name, "s") for name in AWKWARD]
    assert b"<script>alert" not in page.download("SVG", card="Hazard")
    report = page.download("Report").decode()
    assert "&lt;script&gt;alert" in report
    assert "<script>alert" not in report and "<img src=x" not in report


def test_thousands_of_sites_are_summarised_and_stay_usable(page):
    upload(page, "grid.csv", grid([f"Site {number}" for number in range(3000)]))
    expect(page.answer).to_contain_text("3,000 curves")
    page.click("On to Rotate →")
    page.click("Fixed median")
    # On a power law of slope k, widening about the median multiplies the rate by exp(k² βu² / 2).
    slopes = 2 + np.arange(3000) % 7 / 4
    change = np.exp(slopes**2 * 0.2**2 / 2).mean() - 1
    expect(page.answer).to_contain_text(f"{change:+.1%} on average")
    marks = page.chart("after ÷ before")["marks"]
    assert max(len(column) for mark in marks for column in mark.values() if column) < 200

    page.click("Hazard")
    page.click("Back to the 30 US cities")
    expect(page.answer).to_contain_text("30 curves of SA(1.0)")
