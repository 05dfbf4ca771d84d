import json
import shlex

import pytest
from driver import FRAGUI, Server
from playwright.sync_api import expect

# No name in it is known, its decimal mark is a comma, and one label is misspelt.
UNKNOWN = (
    "Versuch 12\n"
    "Bauteil;Stadium;Wert;Streuung;Jahr\n"
    "Wand;Risse;196;0,4;2019\n"
    "wand;<b>Einsturz</b>;690;0,55;2019\n"
    "Rahmen;Risse;340;0,45;2021\n"
)
HAZARD = "PGA (g),Annual rate\n0.001,100\n100,1e-8\n"
MODEL = "id,state,median PGA (g),beta\nwall,collapse,0.5,0.4\n"


def set_role(app, column, role):
    app.choose(f"Role of column {column}", role)


@pytest.mark.each_panel
def test_a_table_that_is_not_recognised_gets_in_through_the_import_step(app, command, tmp_path):
    app.drop(**{"versuch.csv": UNKNOWN})
    app.see("no hazard curve, fragility model or observations were recognised")
    app.see("<b>Einsturz</b>")
    app.choose("It holds", "Fragility functions")
    app.see("--as fragility")
    for column, role, flag in (
        (3, "Median", "median=Wert"),
        (4, "Dispersion β", "beta=Streuung"),
        (2, "State", "state=Stadium"),
    ):
        set_role(app, column, role)
        app.see(flag)
    app.type("Measure", "PGA")
    app.see("--as-measure PGA")
    app.type("Unit", "gal")
    expect(app.answer).to_contain_text("3 models: Wand on PGA has Risse (median 196 cm/s2, β 0.4)")
    app.choose("Label", "wand (Bauteil)")
    app.type("Becomes", "Wand")
    app.click("Merge")
    expect(app.answer).to_contain_text("2 models")

    (path := tmp_path / "versuch.csv").write_text(UNKNOWN)
    _, verb, _, *flags = shlex.split(app.visible("code").inner_text())
    wall = command(verb, path, *flags, "--json").json["models"][0]
    assert (wall["unit"], [state["median"] for state in wall["states"]]) == ("cm/s2", [196, 690])

    app.click("Use it →")
    expect(app.answer).to_contain_text("Now in use: Wand, with 2 damage states on PGA (cm/s2)")
    (saved := tmp_path / "saved.json").write_bytes(app.download("Save"))
    app.goto(app.page.url.partition("?")[0])
    app.open_workspace(saved)
    expect(app.answer).to_contain_text("Wand, with 2 damage states")
    app.click("Change how it is read")
    app.see("--label Bauteil:wand=Wand")


def test_a_question_shows_what_each_answer_gives(open_app):
    app = open_app("?page=fit")
    rows = "log PGA,Analyses,Collapses\n-1,20,1\n-0.5,20,9\n0,20,18\n"
    app.upload({"name": "runs.csv", "mimeType": "text/csv", "buffer": rows.encode()})
    app.see("are these natural logarithms, or decimal ones?")
    app.see("PGA from 0.368 to 1.00")
    app.see("PGA from 0.100 to 1.00")
    assert "--label" not in app.visible(".banner").inner_text()
    app.click("Decimal")
    app.see("log10 PGA")
    app.click("Use it →")
    expect(app.answer).to_contain_text("from 60 observations")


def test_files_dropped_together_each_go_to_their_page(app):
    app.drop(**{"site.csv": HAZARD, "wall.csv": MODEL, "notes.xml": "<a><b/></a>"})
    app.see("notes.xml: this is XML that holds <b>")
    expect(app.answer).to_contain_text("Now in use: wall")
    app.click("Hazard")
    expect(app.answer).to_contain_text("site.csv, with 1 curve of PGA")


def test_the_command_opens_files(visit, tmp_path):
    for name, text in {"site.csv": HAZARD, "wall.csv": MODEL}.items():
        (tmp_path / name).write_text(text)
    with Server([*FRAGUI, tmp_path / "site.csv", tmp_path / "wall.csv"]) as server:
        app = visit(server.url)
        expect(app.answer).to_contain_text("wall.csv holds 1 model")
        saved = json.loads(app.download("Save"))
        assert saved["hazard"]["title"] == "site.csv"
        app.page.wait_for_load_state("networkidle")
        app.page.goto("about:blank")
