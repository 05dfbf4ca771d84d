"""The ground-motion models beside Bindi's."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragui import InputError
from fragui.survey import Akkar2014, Boore2014, OpenQuakeModel, Rupture, Survey
from fragui.survey.ground_motion import hazardlib
from fragui.survey.ground_motion.registry import MODELS, model_named

DEGREE = 6371 * np.pi / 180
# Boore's table has no rows at these periods, which the authors' program has.
BETWEEN = ("0.210", "0.230")


@pytest.mark.parametrize(
    ("model", "file", "part", "tolerance"),
    [
        (Akkar2014(), "AKKAR_2014_RJB_MEAN", 0, 1e-6),
        (Akkar2014(), "AKKAR_2014_RJB_STD_INTER", 1, 1e-6),
        (Akkar2014(), "AKKAR_2014_RJB_STD_INTRA", 2, 1e-6),
        (Boore2014(), "BSSA_2014_MEAN", 0, 1e-4),
        (Boore2014(), "BSSA_2014_INTER_STD", 1, 1e-3),
        (Boore2014(), "BSSA_2014_INTRA_STD", 2, 1e-3),
    ],
)
def test_the_verification_tables(shared, model, file, part, tolerance):
    table = pd.read_csv(shared / "references" / "ground_motion" / f"{file}.csv")
    for (magnitude, rake), rows in table.groupby(["rup_mag", "rup_rake"]):
        rupture = Rupture([[(0, 0)]], magnitude=magnitude, rake=rake)
        sites = 0, rows["dist_rjb"].to_numpy() / DEGREE, rows["site_vs30"].to_numpy()
        for name in table.columns[6:]:
            found = model.predict(rupture, *sites, name if "pg" in name else f"SA({name})")[part]
            allowed = 0.02 if name in BETWEEN else tolerance
            assert (found if part else np.exp(found)) == pytest.approx(rows[name], rel=allowed)


@given(st.sampled_from(list(MODELS)), st.floats(4, 7.8), st.floats(-180, 180), st.floats(150, 1200))
def test_shaking_fades_with_distance(name, magnitude, rake, vs30):
    rupture = Rupture([[(0, 0)]], magnitude=magnitude, rake=rake)
    north = np.array([10, 40, 100, 200]) / DEGREE
    mean, tau, phi = MODELS[name].predict(rupture, 0, north, np.full(4, vs30), "SA(1.0)")
    assert (np.diff(mean) < 0).all()
    assert ((tau > 0.2) & (tau < phi) & (phi < 0.9)).all()


def test_bindi_stays_the_default_and_points_to_the_models_that_suit():
    site = {"longitude": [-122], "latitude": 37, "vs30": 400, "class": "A", "state": 1}
    rupture = Rupture([[(-121.9, 37)]], magnitude=6.5, rake=90)
    notice = Survey(site, measure="PGA", rupture=rupture).notices[0]
    assert "is for Italy" in notice
    assert notice.endswith("Try Boore et al. (2014) (--model boore2014).")
    survey = Survey(site, measure="PGA", rupture=rupture, model=Boore2014())
    assert "extrapolated" not in [notice.code for notice in survey.notices]


def test_models_by_name():
    assert model_named(" Akkar ") == Akkar2014()
    assert model_named("ChiouYoungs2014") == OpenQuakeModel("ChiouYoungs2014")
    with pytest.raises(InputError, match="There is no model"):
        model_named("[GMPETable]\ngmpe_table='a.hdf5'")


@pytest.mark.skipif(hazardlib.is_installed(), reason="hazardlib is installed")
def test_without_hazardlib_its_models_say_what_to_install():
    rupture = Rupture([[(0, 0)]], magnitude=6, rake=0)
    with pytest.raises(InputError, match=r"install openquake\.engine"):
        OpenQuakeModel("ChiouYoungs2014").predict(rupture, [0], [0.1], [400], "PGA")


@pytest.mark.parametrize(
    ("own", "name"),
    [
        ("bindi2011", "BindiEtAl2011"),
        ("akkar2014", "AkkarEtAlRjb2014"),
        ("boore2014", "BooreEtAl2014"),
        ("boore2014-china-turkey", "BooreEtAl2014HighQ"),
        ("boore2014-italy-japan", "BooreEtAl2014LowQ"),
    ],
)
def test_hazardlib_agrees_with_the_built_in_models(own, name):
    pytest.importorskip("openquake.hazardlib")
    rupture = Rupture([[(0, 0)]], magnitude=6.4, rake=-90)
    sites = [0, 0, 0], [0.05, 0.5, 1.7], [200, 500, 900]
    for measure in ("PGA", "PGV", "SA(0.3)"):
        found, expected = (
            m.predict(rupture, *sites, measure) for m in (MODELS[own], model_named(name))
        )
        assert np.ravel(found) == pytest.approx(np.ravel(expected), abs=1e-3)
