"""The `fragui` command, run outside the checkout. CI runs these on the built wheel too."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest
from driver import Server
from playwright.sync_api import expect

import fragui

HAZARD = "PGA (g),Annual rate\n0.001,1\n100,1e-10\n"
MODEL = "id,measure,unit,state,median,beta\nwall,PGA,g,collapse,0.5,0.4\n"
STRIPES = "PGA (g),failures,trials\n0.25,2,10\n0.5,5,10\n1.0,8,10\n"
SCRIPT = Path(sys.executable).with_name("fragui")


@pytest.mark.each_panel
def test_every_command_runs(tmp_path):
    def run(*arguments):
        done = subprocess.run([SCRIPT, *arguments, "--json"], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return json.loads(done.stdout)

    for name, text in {"hazard": HAZARD, "model": MODEL, "stripes": STRIPES}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert run("rotate")["unbiased_p"] == pytest.approx(0.17631, abs=1e-5)
    run("rotate-model", "model.csv", "--beta-u", "0.3", "--p", "0.5", "-o", "wider.csv")
    run("convert", "wider.csv", "-o", "wider.xml")
    assert run("show", "wider.xml")["models"][0]["states"][0]["beta"] == pytest.approx(0.5)
    rate = run("risk", "hazard.csv", "model.csv")["sites"][0]["states"][0]["rate"]
    assert rate == pytest.approx(1e-6 / 0.5**2 * math.exp(0.8**2 / 2))
    assert run("fit", "stripes.csv")["fits"][0]["median"] == pytest.approx(0.5)

    run("vulnerability", "model.csv", "--loss-ratios", "0.8", "-o", "losses.xml")
    assert "vulnerabilityFunction" in (tmp_path / "losses.xml").read_text()
    (tmp_path / "cells.csv").write_text("x,y,P,Area (km2),PGA (g)\n0,0,0.5,4,0.3\n2,0,0.25,4,0.2\n")
    assert run("htot", "cells.csv", "--map", "cells.png")["events"][0]["htot"] == 3

    survey = fragui.demo.simulated_survey(buildings=300)
    survey.buildings.to_csv(tmp_path / "buildings.csv", index=False)
    survey.stations.to_csv(tmp_path / "stations.csv", index=False)
    tables = "buildings.csv", "--stations", "stations.csv", "--measure", "SA(0.3)"
    assert run("survey", *tables, "--seed", "1", "-o", "posterior.nc")["converged"]


@pytest.mark.each_panel
def test_every_page_opens_with_its_data_and_assets(visit, tmp_path):
    with Server([SCRIPT, "--no-browser", "--port", "{port}"], cwd=tmp_path) as server:
        app = visit(server.url)
        expect(app.answer).to_contain_text("+1.0% on average")
        app.click("Sites")
        assert len(app.chart("by site")["marks"][1]["x"]) > 1000
        for page in ("Risk", "Fit", "Survey", "Learn", "Hazard", "Models", "Import"):
            app.click(page)
            expect(app.page).to_have_url(re.compile(f"page={page.lower()}"))
            expect(app.visible("canvas").first).to_be_visible()
            expect(app.visible(".problem, .banner")).to_have_count(0)
        assert "Traceback" not in server.log
        app.page.goto("about:blank")
