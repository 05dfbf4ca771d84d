import csv
import io
import math
from statistics import NormalDist

import numpy as np
import pytest
from playwright.sync_api import expect

BASELINE = (
    "θ′ = 0.520 g, βc = 0.447; the failure rate changes by +1.0% on average (-2.9% to +14.0%)."
)
FIXED = "θ′ = 0.500 g, βc = 0.447; the failure rate changes by +10.7% on average (+2.9% to +32.5%)."


def plotted_errors(app):
    bars = app.chart("after ÷ before")["marks"][1]
    return np.add(bars["left"], bars["right"]) - 2


@pytest.mark.each_panel
@pytest.mark.smoke
def test_numbers_and_plots_follow_a_held_slider(app):
    expect(app.answer).to_have_text(BASELINE)
    axis = app.chart("after ÷ before")["x"]

    app.drag("p", 0.5, release=False)
    expect(app.answer).to_have_text(FIXED)
    app.until(lambda: plotted_errors(app).mean() == pytest.approx(0.1069, abs=1e-4))
    assert plotted_errors(app).max() == pytest.approx(0.3254, abs=1e-4)
    assert app.mark("Tornado", "Baseline")["x"] == pytest.approx([0.1069], abs=1e-4)
    rotated = app.mark("Fragility", "Rotated")
    lognormal = NormalDist(math.log(0.5), math.hypot(0.4, 0.2))
    expected = [lognormal.cdf(math.log(x)) if x else 0 for x in rotated["x"]]
    assert rotated["y"] == pytest.approx(expected)
    app.see("+1.58e-04/yr")
    assert app.chart("after ÷ before")["x"] == axis

    app.page.mouse.up()
    app.until(lambda: app.chart("after ÷ before")["x"][1] > 1.3254)


def test_a_bad_value_is_explained_and_the_last_good_state_stays(app):
    for label, text, message in [
        ("Dispersion βd", "0", "The dispersion βd must be greater than 0, but is 0."),
        ("Pivot p", "20", "For 20%, give 0.2."),
        ("Median θ", "NaN", "The median θ must be a finite number"),
        ("Added uncertainty βu", "wide", "must be a number, but is 'wide'"),
    ]:
        app.type(label, text)
        app.see(message)
    expect(app.answer).to_have_text(BASELINE)

    app.click("Reset")
    expect(app.field("Pivot p")).to_have_value("0.2")
    expect(app.visible(".problem")).to_have_count(0)


def test_presets_the_unbiased_pivot_and_reset(app):
    app.click("Kennedy–Short 10%")
    expect(app.answer).to_contain_text("-3.8% on average")
    app.click("Fixed median")
    expect(app.answer).to_have_text(FIXED)
    app.click("Best pivot")
    assert app.mark("against the pivot", "Unbiased p*")["x"] == pytest.approx([0.17631], abs=1e-5)
    app.click("Set p to p*")
    expect(app.field("Pivot p")).to_have_value("0.17631")
    expect(app.answer).to_contain_text("0.0% on average")
    app.type("Added uncertainty βu", 0)
    app.see("every pivot p is unbiased")
    app.choose("Measure", "PGA")
    app.click("Reset")
    expect(app.answer).to_have_text(BASELINE)


def test_the_sites_tab_sorts_maps_and_selects(app):
    app.click("Sites")
    for _ in range(2):
        app.visible(".slick-header-column").filter(has_text="λ′/λ").click()
    expect(
        app.visible(".slick-row[style*='top: 0px'], .slick-row[style*='top:0px']")
    ).to_contain_text("1.140")
    assert max(app.chart("by site")["marks"][-1]["values"]) == pytest.approx(0.1396, abs=1e-4)
    app.page.mouse.click(*app.pixel("by site", -90.05, 35.15))
    app.chart("Hazard: Memphis TN")

    rows = list(
        csv.DictReader(io.StringIO(app.download("CSV", card="by site, before").decode("utf-8-sig")))
    )
    assert np.mean([float(row["λ′/λ"]) for row in rows]) == pytest.approx(1.009677, abs=1e-6)
    assert app.download("PNG", card="Change in failure rate").startswith(b"\x89PNG")
    assert b"<svg" in app.download("SVG", card="Hazard")

    app.type("Median θ", 1)
    app.see("+4.1%")
    rows = csv.DictReader(
        io.StringIO(app.download("CSV", card="by site, before").decode("utf-8-sig"))
    )
    most = max(float(row["λ′/λ"]) for row in rows)
    top = app.visible(".slick-row[style*='top: 0px'], .slick-row[style*='top:0px']")
    expect(top).to_contain_text(f"{most:.3f}")


def test_choosing_sites(app):
    app.visible(".choices__inner").click()
    app.visible(".choices__item--choice").filter(has_text="Boston MA").click()
    expect(app.answer).to_contain_text("changes by -0.3%.")
    app.chart("Hazard: Boston MA")


def test_tornado_ends_can_be_edited(app):
    app.click("Tornadoes")
    assert max(app.mark("Average relative", "High value")["right"]) == pytest.approx(
        0.1069, abs=1e-4
    )
    app.type("High p", 0.2)
    app.until(
        lambda: (
            max(app.mark("Average relative", "High value")["right"])
            == pytest.approx(0.0411, abs=1e-4)
        )
    )
    app.type("Low θ", 5)
    app.see("The low θ (5) must not be above the high (1).")


def test_two_tabs_share_nothing(open_app):
    first, second = open_app(), open_app()
    first.click("Fixed median")
    expect(first.answer).to_have_text(FIXED)
    second.choose("Show site", "Reno NV")
    second.chart("Hazard: Reno NV")
    expect(second.answer).to_have_text(BASELINE)
    first.chart("Hazard: Los Angeles CA")
