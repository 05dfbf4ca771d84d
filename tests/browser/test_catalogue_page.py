import math
from statistics import NormalDist

import numpy as np
import pytest
from playwright.sync_api import expect

from fragui import read_fragility

MODEL = """<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <fragilityModel id="walls" assetCategory="buildings" lossCategory="structural">
    <description>Kept as it is</description>
    <limitStates>cracked</limitStates>
    <fragilityFunction id="&lt;script&gt;alert(1)&lt;/script&gt;" format="continuous">
      <imls imt="PGA" minIML="0" maxIML="900"/>
      <params ls="cracked" mean="0.5" stddev="0.3"/>
    </fragilityFunction>
  </fragilityModel>
</nrml>
"""
MEDIAN, BETA = 0.428746, 0.554513


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.each_panel
def test_files_go_in_and_the_rotated_model_comes_out(open_app, tmp_path):
    points = "".join(f"{level},{1e-4 * level**-3}\n" for level in np.geomspace(1e-4, 1e3, 8))
    app = open_app("?page=hazard")
    app.upload(written(tmp_path, "site.csv", f"PGA (g),annual rate\n{points}"))
    app.see("Now in use: site.csv")
    app.click("Models")
    app.see("Load fragility models")
    app.upload(written(tmp_path, "walls.xml", MODEL))
    answer = "walls.xml holds 1 model (NRML 0.5). Now in use: <script>alert(1)</script>"
    expect(app.answer).to_contain_text(answer)

    app.upload(written(tmp_path, "cut.xml", MODEL[:300]))
    app.see("cut.xml, line 6: the XML is broken")
    expect(app.answer).to_contain_text(answer)

    app.click("Rotate and download")
    app.drag("beta_u", 0.5)
    beta = math.hypot(BETA, 0.4)
    app.see(f"{beta:.3f}")
    content = app.download("Download")
    curve = read_fragility(content)[0]["cracked"]
    median = MEDIAN * math.exp(0.841621 * (beta - BETA))
    assert (curve.median, curve.beta) == pytest.approx((median, beta), rel=1e-5)
    assert content.decode().splitlines()[:7] == MODEL.splitlines()[:7]

    app.choose("Rotate about", "Each curve's unbiased p*")
    app.choose("Format", "pelicun CSV")
    app.see(f"{NormalDist().cdf(-3 * (beta + BETA) / 2):.3g}")
    app.see("Saves walls_rotated.csv")
    curve = read_fragility(app.download("Download"))[0]["LS1"]
    assert curve.median == pytest.approx(MEDIAN * math.exp(3 * 0.4**2 / 2), rel=1e-5)


def test_a_model_comes_from_the_catalogue_or_from_pasted_cells(open_app):
    app = open_app("?page=models")
    app.type("Search Hazus", "igloo")
    app.see("No Hazus building matches")
    app.type("Search Hazus", "C1L moderate code")
    expect(app.answer).to_contain_text("not yet in use: LF.C1.L.MC")
    app.click("Use in Rotate →")
    expect(app.answer).to_contain_text("θ′ = 0.166 g, βc = 0.447")

    app.click("Models")
    app.field("Or paste cells").fill("IM\tfailure\n0.1\t5%\n0.2\t50%\n0.4\t95%")
    app.click("Read pasted")
    app.see("names no measure or unit")
    app.type("its measure", "Sa(0.3 s)")
    app.type("its unit", "g")
    expect(app.answer).to_contain_text("1 damage state on SA(0.3) (g)")
    app.click("Use in Rotate →")
    app.see("a lognormal was fitted to it: θ = 0.200 g, β = 0.421")
