import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import integrate, stats

from fragui import demo

COUNTS = "PGA (g)\tAnalyses\tCollapses\n0.4\t10\t2\n0.5\t10\t5\n0.6\t10\t8\n"
MEDIAN, BETA = 0.493849, 0.241778


@pytest.fixture
def app(open_app):
    return open_app("?page=fit")


def paste(app, text):
    app.field("Or paste cells").fill(text)
    app.click("Read pasted")


def rate_by_quadrature(median, beta):
    site = demo.us_cities("PGA")["Los Angeles CA"]
    rates = np.ravel(site.rates)
    x, y = np.log(np.ravel(site.levels)[rates > 0]), np.log(rates[rates > 0])
    grid = np.linspace(x[0], x[-1], 20_001)
    density = stats.norm.pdf(grid, np.log(median), beta)
    return integrate.simpson(np.exp(np.interp(grid, x, y)) * density, x=grid)


@pytest.mark.each_panel
@pytest.mark.smoke
def test_from_pasted_counts_to_a_rotated_curve_and_its_failure_rate(app):
    expect(app.answer).to_contain_text("from 176 observations")
    paste(app, COUNTS)
    expect(app.answer).to_contain_text("The median is 0.494 g (90%: 0.437 to 0.557) and β is 0.242")
    app.until(lambda: app.mark("Fitted curve", "Observed")["y"] == [0.2, 0.5, 0.8])
    estimates = pd.read_csv(io.BytesIO(app.download("CSV", card="Estimates")))
    beta_u = round(estimates["Suggested βu"][0], 4)
    assert b"<fragilityFunction" in app.download("NRML")

    app.click("On to Rotate →")
    wider = np.hypot(BETA, beta_u)
    rotated = MEDIAN * np.exp(-stats.norm.ppf(0.2) * (wider - BETA))
    expect(app.answer).to_contain_text(f"θ′ = {rotated:.3f} g, βc = {wider:.3f}")
    app.see("cancels the uncertainty that it adds")
    app.click("Sites")
    sites = pd.read_csv(io.BytesIO(app.download("CSV", card="ite")), index_col=0)
    row = sites.loc["Los Angeles CA"].to_numpy(float)
    for expected in (rate_by_quadrature(MEDIAN, BETA), rate_by_quadrature(rotated, wider)):
        assert np.isclose(row, expected, rtol=1e-4, atol=0).any()

    app.click("Fit")
    app.see("The median is 0.494")
    app.click("On to Risk →")
    app.see("90% interval")
    app.see("λ, mean of the fit's samples")

    app.click("Fit")
    paste(app, COUNTS.replace("Collapses", "Severe"))
    app.field("Update an existing curve (Bayes)").check()
    app.choose("Prior", "Copy the shared model")
    app.type("Its states", "spalled")
    app.see("Which is which?")
    app.type("Its states", "failure")
    expect(app.answer).to_contain_text("The updated median is 0.49")


def test_a_question_an_edit_and_data_without_a_fit(app):
    paste(app, "PGA,PGV,N,Failures\n0.4,31,10,0\n0.5,38,10,5\n0.6,52,10,10\n")
    app.see("'PGA' and 'PGV' could each be the intensity")
    app.click("It is 'PGA'")
    app.see("--column intensity=PGA")
    app.click("Use it →")
    app.see("β cannot be estimated. The median lies at about 0.5")
    app.click("Data")
    for row, text in ((0, "2"), (2, "8")):
        app.visible(".slick-row").nth(row).locator(".slick-cell").last.dblclick()
        expect(app.visible(".slick-cell input")).to_be_focused()
        app.page.keyboard.type(text)
        app.page.keyboard.press("Enter")
        app.see("(edited)")
    expect(app.answer).to_contain_text("The median is 0.494")
    for label, text in (("Undo", "10"), ("Redo", "8")):
        app.click(label)
        expect(app.visible(".slick-row").nth(2).locator(".slick-cell").last).to_have_text(text)

    paste(app, "Sa (g),Annual rate\n0.1,0.01\n0.5,0.001\n")
    expect(app.answer).to_contain_text("Now in use: The pasted text, with 1 curve")
    app.click("Fit")
    expect(app.answer).to_contain_text("The median is 0.494")


def test_the_band_follows_a_held_slider(app):
    app.choose("Example", "Liquefaction losses")
    app.see("θ, no bins")
    app.click("Monte Carlo")
    expect(app.answer).to_contain_text("from having few events")

    def width():
        outline = np.array(app.chart("Uncertain intensity")["marks"][1]["y"])
        return np.max(outline[::-1] - outline)

    before = width()
    app.drag("spread", 0.9, release=False)
    app.until(lambda: width() > 1.5 * before)
    app.page.mouse.up()
    app.click("Draws")
    assert sum(app.chart("Draws for Event 1")["marks"][0]["top"]) == 1000

    drawn = app.chart("Draws for Event 1")["marks"][1]["x"]
    app.choose("Table gives", "Median intensities")
    app.until(lambda: app.chart("Draws for Event 1")["marks"][1]["x"] != drawn)
    app.click("Curves")
    app.field("Equal to a threshold counts").check()
    expect(app.answer).to_contain_text("For loss ≥ 1e4")
    app.click("Htot")
    app.see("Least probability")
    paste(app, "x,y,P,Area (km2),PGA (%g)\n0,0,0.5,4,30\n2,0,0.25,4,10\n0,2,0.5,4,9\n")
    expect(app.answer).to_contain_text("Htot is 3 km², from the 2 of 3 cells")
    assert app.mark("Htot = 3 km²", "Not counted")["right"] == [3, 1]


def test_from_an_uploaded_cloud_to_a_fifty_year_probability(app, tmp_path):
    random = np.random.default_rng(3)
    x = random.lognormal(-0.7, 0.6, 60).round(4)
    y = (0.02 * x * random.lognormal(0, 0.3, 60)).round(6)
    pd.DataFrame({"PGA (g)": x, "MIDR": y}).to_csv(path := tmp_path / "cloud.csv", index=False)
    slope, intercept = np.polyfit(np.log(x), np.log(y), 1)
    sigma = np.std(np.log(y) - intercept - slope * np.log(x), ddof=2)

    def in_fifty_years(threshold, scatter=0.0):
        median = np.exp((np.log(threshold) - intercept) / slope)
        rate = rate_by_quadrature(median, np.hypot(sigma, scatter) / slope)
        return f"{-100 * np.expm1(-50 * rate):#.3g}% in 50 years"

    app.upload(path)
    app.see("At which response does damage begin?")
    app.type("DS1 begins at", 0.012)
    expect(app.answer).to_contain_text(f"{in_fifty_years(0.012)} at Los Angeles")
    app.drag("thresholds", 0.6, release=False)
    app.until(lambda: np.interp(0.5, *(app.mark("Curves", "DS1")[axis] for axis in "yx")) > 1)
    app.let_go()
    app.type("DS1 begins at", threshold := 0.015)
    expect(app.answer).to_contain_text(in_fifty_years(threshold))

    app.click("On to Rotate →")
    app.click("Observations")
    assert len(app.mark("The curves on the observations", "Observed")["x"]) == 10
    app.see("How well each curve fits the 60 observations")

    app.click("Fit")
    app.click("Demand model to Risk →")
    expect(app.answer).to_contain_text(in_fifty_years(threshold, 0.3))
