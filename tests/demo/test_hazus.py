import csv

import pytest

from fragui import InputError
from fragui.demo import hazus_pga


def test_the_catalogue_has_the_published_figures(shared):
    with (shared / "samples" / "fragility" / "hazus_6.1_building_fragility.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["ID"].startswith("LF.")]
    published = {
        row["ID"]: [(float(row[f"LS{n}-Theta_0"]), float(row[f"LS{n}-Theta_1"])) for n in "1234"]
        for row in rows
    }
    assert {m.id: [(s.median, s.beta) for s in m] for m in hazus_pga()} == published


def test_each_model_says_which_beta_it_uses():
    model = hazus_pga()["LF.C1.L.MC"]
    assert [state.median for state in model] == [0.16, 0.23, 0.41, 0.77]
    assert "β = 0.4" in model.notices[0]


@pytest.mark.parametrize(
    ("search", "ids"),
    [
        ("Light wood, pre-code", ["LF.W1.PC"]),
        ("C1L MC", ["LF.C1.L.MC"]),
        ("lf.urm.m.lc", ["LF.URM.M.LC"]),
        ("steel brac low rise high code", ["LF.S2.L.HC"]),
    ],
)
def test_search(search, ids):
    assert list(hazus_pga(search).ids) == ids


def test_a_search_without_a_match_suggests_words():
    with pytest.raises(InputError, match="such as wood"):
        hazus_pga("igloo")
