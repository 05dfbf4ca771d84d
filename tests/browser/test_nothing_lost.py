"""Reloads, lost connections, crashes and Undo."""

import json
import re
import sys

import pytest
from driver import FRAGUI, Server
from playwright.sync_api import expect

HAZARD = "Site,SA(1.0) (g),Annual rate\nQuay,0.001,100\nQuay,1000,1e-10\n"
# The fit of this server waits for as long as a file of this name exists.
GATED = """
import pathlib, sys, time
import fragui.studies.fit.analysis.observations as fits
import fragui.studies.survey.analysis as surveys
from fragui.cli import main

def gated(function):
    def wait(*arguments, **keywords):
        while pathlib.Path("gate").exists():
            time.sleep(0.02)
        return function(*arguments, **keywords)
    return wait

sample = surveys.sample_posterior
surveys.sample_posterior = gated(lambda *a, **k: sample(*a, **k | {"max_draws": 20, "chains": 2}))
fits.fit_fragility = gated(fits.fit_fragility)
main(sys.argv[1:])
"""


def saved(folder):
    return [json.loads(path.read_text()) for path in folder.glob("fragui/autosave/*.json")]


def forgive_lost_connection(app):
    app.faults = [fault for fault in app.faults if "connection" not in fault.lower()]


@pytest.mark.each_panel
def test_work_outlasts_a_reload_and_a_kill_and_is_offered_again(visit, tmp_path):
    with Server(FRAGUI, data=tmp_path) as first:
        app = visit(first.url)
        assert str(tmp_path / "fragui" / "autosave") in first.log
        expect(app.visible("#offer")).to_have_count(0)
        app.drop(**{"quay.csv": HAZARD})
        app.see("Now in use: quay.csv")
        app.click("Rotate")
        app.click("Fixed median")
        # exp(k² βu² / 2) on a power law of slope 2.
        expect(app.answer).to_contain_text("+8.3%")
        app.page.reload()
        app.see("+8.3%")
        expect(app.page.locator("#undo")).to_be_enabled()
        app.until(lambda: [file["rotation"]["p"] for file in saved(tmp_path)] == [0.5])
    app.see("lost its connection")

    (folder := tmp_path / "fragui" / "autosave").joinpath("0" * 24 + ".fragui.json").touch()
    cut = next(path for path in folder.iterdir() if path.stat().st_size).read_bytes()[:300]
    (folder / ("1" * 24 + ".fragui.json")).write_bytes(cut.replace(b"quay", b"half"))
    with Server(FRAGUI, data=tmp_path, port=first.port) as second:
        expect(app.visible("#lost")).to_have_count(0)
        app.see("+8.3%")
        forgive_lost_connection(app)

        other = visit(second.url)
        other.see("Continue where you left off?")
        other.page.get_by_role("button", name="half.csv").click()
        other.see(re.compile("1111.fragui.json.*JSON"))
        other.page.get_by_role("button", name="quay.csv").click()
        other.see("+8.3%")
        other.type("Pivot p", 0.4)
        other.settle()
        assert second.interrupt() == 0
        (folder / ("1" * 24 + ".fragui.json")).unlink()
        (folder / ("0" * 24 + ".fragui.json")).unlink()
        assert sorted(file["rotation"]["p"] for file in saved(tmp_path)) == [0.4, 0.5]
        assert "Traceback" not in second.log
        for tab in (app, other):
            tab.close()
            forgive_lost_connection(tab)


def test_a_folder_that_cannot_be_written_is_told_and_the_app_goes_on(visit, tmp_path):
    (tmp_path / "fragui").touch()
    with Server(FRAGUI, data=tmp_path) as server:
        app = visit(server.url)
        app.click("Fixed median")
        app.see("Your work is not being saved as it goes")
        app.click("Kennedy–Short 10%")
        expect(app.answer).to_contain_text("-3.8%")
        assert "Traceback" not in server.log
        app.close()


@pytest.mark.each_panel
def test_a_visitors_work_is_their_tabs_alone_and_holds_up_nobody(visit, tmp_path):
    command = [sys.executable, "-c", GATED, *FRAGUI[3:], "--host", "localhost", "--no-login"]
    gate = tmp_path / "gate"
    with Server(command, cwd=tmp_path, data=tmp_path / "data") as server:
        app = visit(server.url + "?page=fit")
        app.drop(**{"quay.csv": HAZARD})
        app.see("Now in use: quay.csv")
        app.click("Fit")
        app.settle()

        gate.touch()
        app.choose("Example", app.field("Example").locator("option").last.inner_text())
        expect(app.visible("#bar")).to_have_count(1)
        expect(app.visible(".results")).to_have_css("opacity", "0.4")
        # In the same browser, with the same cookies.
        other = visit(server.url + "?page=rotate", beside=app)
        other.click("Fixed median")
        expect(other.answer).to_contain_text("+10.7%")
        other.page.goto(app.page.url.replace("page=fit", "page=hazard").partition("&")[0])
        other.see("In use: 30 US cities")
        expect(other.visible("#recent")).to_have_count(0)
        gate.unlink()
        expect(app.visible(".results")).to_have_css("opacity", "1")

        gate.touch()
        app.click("Survey")
        expect(app.page.get_by_role("button", name="Cancel").filter(visible=True)).to_be_enabled()
        app.page.reload()
        app.see("quay.csv")
        expect(app.page.get_by_role("button", name="Cancel").filter(visible=True)).to_be_enabled()
        gate.unlink()
        expect(app.answer).to_contain_text("allowing for the uncertain shaking", timeout=180_000)

        assert list(tmp_path.iterdir()) == []
        assert "Traceback" not in server.log
        other.close()
        app.close()


@pytest.mark.each_panel
def test_undo_and_redo_by_button_and_by_key(app, tmp_path):
    keys, undo = app.page.keyboard, app.page.locator("#undo")
    start = tmp_path / "start.json"
    start.write_bytes(app.download("Save"))
    app.drag("p", 0.5)
    expect(app.answer).to_contain_text("+10.7%")
    expect(undo).to_be_enabled()
    keys.press("Control+z")
    expect(app.answer).to_contain_text("+1.0%")
    expect(undo).to_be_disabled()
    keys.press("Control+Shift+z")
    expect(app.field("Pivot p")).to_have_value("0.5")

    app.drag("beta", 0.9, release=False)
    expect(app.answer).not_to_contain_text("+10.7%")
    keys.press("Control+z")
    expect(app.answer).to_contain_text("+10.7%")
    app.page.mouse.up()
    keys.press("Control+y")
    expect(app.answer).not_to_contain_text("+10.7%")
    keys.press("Control+z")
    expect(app.answer).to_contain_text("+10.7%")

    app.click("Reset")
    expect(app.answer).to_contain_text("+1.0%")
    app.click("Undo")
    expect(app.answer).to_contain_text("+10.7%")

    app.click("Risk")
    app.type("Time t", 100)
    expect(app.answer).to_contain_text("in 100 years")
    app.open_workspace(start)
    expect(app.answer).to_contain_text("+1.0%")
    keys.press("Control+z")
    expect(app.answer).to_contain_text("in 100 years")
    app.field("Time t").press_sequentially("0")
    keys.press("Control+z")
    expect(app.field("Time t")).to_have_value("100")
    app.click("Undo")
    expect(app.answer).to_contain_text("in 50 years")
    keys.press("Control+y")
    expect(app.answer).to_contain_text("in 100 years")

    app.goto(app.page.url.partition("?")[0] + "?page=rotate&p=0.1")
    expect(app.answer).to_contain_text("-3.8%")
    app.click("Undo")
    expect(app.answer).to_contain_text("in 100 years")
