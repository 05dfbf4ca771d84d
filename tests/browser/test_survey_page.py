import pytest
from playwright.sync_api import expect

from fragui.demo.survey import simulated_survey

BAYESIAN = "allowing for the uncertain shaking gives"


def chooser(app, index):
    return app.visible("input[type=file]:not([accept='.json'])").nth(index)


@pytest.mark.each_panel
def test_the_example_is_fitted_shown_saved_and_handed_on(open_app, tmp_path):
    app = open_app("?page=survey")
    expect(app.answer).to_contain_text("fixed intensities give")
    assert app.chart("Prior median")
    expect(app.answer).to_contain_text(BAYESIAN, timeout=120_000)
    answer = app.answer.inner_text()
    assert app.chart("Posterior median")
    app.until(
        lambda: any(m["label"] == "Bayesian, 90% band" for m in app.chart("class A")["marks"])
    )

    app.click("Damage")
    buildings = simulated_survey().buildings
    row = int(buildings["latitude"].argmin())
    app.page.mouse.click(
        *app.pixel("Surveyed", buildings["longitude"][row], buildings["latitude"][row] - 0.01)
    )
    truth = app.mark(f"Shaking at building {row + 1:,}", "True (simulated)")
    assert truth["x"][0] == pytest.approx(buildings["true_intensity"][row])

    app.click("Diagnostics")
    app.see("Converged: 4 chains")
    assert app.download("Posterior for ArviZ (.nc)").startswith(b"\x89HDF")
    saved = tmp_path / "workspace.json"
    saved.write_bytes(app.download("Save"))
    app.choose("Spatial correlation", "Jayaram and Baker")
    expect(app.answer).to_contain_text("Stale.")
    app.open_workspace(saved)
    expect(app.answer).to_have_text(answer)
    app.click("On to Rotate →")
    expect(app.answer).to_contain_text("θ′")


def test_own_files_load_and_a_long_fit_leaves_the_app_usable_and_cancels(open_app, tmp_path):
    survey = simulated_survey(buildings=1500)
    columns = ["longitude", "latitude", "vs30"]
    buildings = survey.buildings[[*columns, "class", "state"]].replace({"class": {"A": "<b>A"}})
    buildings.to_csv(tmp_path / "buildings.csv", index=False)
    survey.stations[[*columns, "recorded"]].to_csv(tmp_path / "stations.csv", index=False)

    app = open_app("?page=survey&survey=files")
    app.see("Choose a table of buildings")
    chooser(app, 0).set_input_files(tmp_path / "buildings.csv")
    app.see("buildings.csv: 1,500 rows")
    chooser(app, 1).set_input_files(tmp_path / "stations.csv")
    app.see("stations.csv: 20 rows")
    app.choose("Model", "Bindi 2011, point")
    for label, value in {
        "Longitude": 42.3,
        "Latitude": 13.4,
        "Magnitude": 6.1,
        "Rake": -90,
    }.items():
        app.type(label, value)
    app.see("with longitude and latitude swapped")
    app.type("Longitude", 13.4)
    app.type("Latitude", 42.3)
    expect(app.answer).to_contain_text("Class <b>A: fixed intensities give β")

    app.click("Settings")
    app.type("Effective sample size", 20_000)
    app.type("Most draws a chain", 50_000)
    app.click("Run Bayesian fit")
    expect(app.visible(".note").filter(has_text="; R-hat")).to_be_visible(timeout=120_000)
    app.click("Rotate")
    app.click("Fixed median")
    expect(app.answer).to_contain_text("θ′ = 0.500 g")
    app.click("Survey")
    app.click("Cancel")
    app.see("Cancelled.")

    app.type("Most draws a chain", 20)
    app.click("Run Bayesian fit")
    expect(app.answer).to_contain_text("Not converged.")
    app.click("Overview")
    assert "not converged" in app.chart("Posterior median")["title"]
    app.choose("Survey", "Simulated, 2,000 buildings")
    app.see("The posterior shows here once the Bayesian fit has run.")
    assert app.chart("Prior median")
    expect(app.visible(".card .bk-Plot")).to_have_count(2)
