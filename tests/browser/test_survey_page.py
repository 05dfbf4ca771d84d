import pytest
from playwright.sync_api import expect
from usgs_files import grid_xml

from fragui.demo.survey import simulated_survey

BAYESIAN = "allowing for the uncertain shaking gives"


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
    app.upload([tmp_path / "buildings.csv", tmp_path / "stations.csv"])
    app.see("Loaded: buildings and stations.")
    app.choose("Shaking", "Epicentre")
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
    expect(app.answer).to_contain_text("draws so far give β")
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
    assert app.chart("Stations against the model")
    assert app.chart("Prior median")


def test_turkiye_from_the_usgs_files_and_then_a_grid(open_app, shared):
    folder = shared / "references" / "shakemap"
    app = open_app("?page=survey&survey=files")
    app.upload(
        [folder / f"turkiye_{n}" for n in ("survey.csv", "stationlist.json", "rupture.json")]
    )
    app.see("this earthquake lies elsewhere")
    app.choose("Model", "Boore (2014)")
    app.click("Data")
    app.choose("State of empty cells", "No damage")
    app.click("Merge the classes of under 20 buildings as Other")
    app.see("537 buildings of class Other")
    app.click("Stations")
    assert len(app.mark("Stations against the model", "Felt or uncertain")["x"]) == 60
    app.tick("Use felt reports")
    app.see("Left out as chosen: 60 felt reports")
    app.click("Run Bayesian fit")
    expect(app.answer).to_contain_text(BAYESIAN, timeout=120_000)
    app.see("damage hardly follows the shaking")
    app.click("Diagnostics")
    app.see("Converged: 4 chains")

    grid = grid_xml({"PSA03 %g": lambda x, y: 40 * (y - 35)}, (36, 38), (38, 36))
    app.drop(**{"grid.xml": grid.decode()})
    app.see("which would count twice")
    expect(app.answer).to_contain_text("Stale.")
    # The Stations tab has gone, and the bar still marks the open one.
    expect(app.visible(".tabs .bk-active")).to_have_text("Diagnostics")
