"""A program written against a release keeps working. `tests/support/surface.py` keeps the list."""

import gzip
import importlib
import pickle
from operator import attrgetter

import numpy as np
import pytest
import surface

import fragui

RELEASED = surface.released()
WIDGET_SETTINGS = {
    "RotationExplorer": "fragility.median fragility.beta fragility.state settings.beta_u "
    "settings.p hazard.measure hazard.sites hazard.site",
    "FragilityExplorer": "fragility.median fragility.beta fragility.state settings.beta_u "
    "settings.p",
    "RiskExplorer": "fragility.median settings.p hazard.site options.view options.rotated "
    "options.years options.intensity options.loss_ratios options.target",
    "FitExplorer": "settings.group settings.state settings.method settings.separate_betas "
    "settings.bins settings.interval settings.level settings.at settings.spread settings.sigma "
    "settings.draws settings.seed",
    "SurveyExplorer": "settings.beta_shape settings.beta_scale settings.threshold_mean "
    "settings.threshold_sd settings.increment_shape settings.increment_rate settings.seed "
    "settings.chains settings.min_ess settings.max_draws settings.neighbours",
    "Lessons": "settings.lesson settings.slope settings.wider_beta",
}


@pytest.fixture(scope="module")
def present():
    return surface.public_members()


def test_the_public_names_are_exactly_those_on_the_list(present):
    assert set(present) == set(RELEASED["names"])


def test_each_argument_keeps_its_name_position_and_default(present):
    for name, before in RELEASED["names"].items():
        now = surface.arguments(present[name])
        assert (now is None) == (before is None), name
        assert set(now or ()) == set(before or ()), name
        positional = [[a for a in listed or () if a[0] != "*"] for listed in (now, before)]
        assert positional[0] == positional[1], name


def test_each_flag_keeps_its_values_and_default():
    found = {flag: set(traits) for flag, traits in surface.flags().items()}
    assert found == {flag: set(traits) for flag, traits in RELEASED["flags"].items()}


@pytest.mark.parametrize("run", RELEASED["json"])
def test_each_json_key_stays(run):
    assert set(surface.json_keys(run)) == set(RELEASED["json"][run])


@pytest.mark.parametrize("name", WIDGET_SETTINGS)
def test_a_widgets_documented_settings_are_parameters(name):
    widget = getattr(fragui.views, name)()
    for owner, setting in (path.split(".") for path in WIDGET_SETTINGS[name].split()):
        assert setting in attrgetter(owner)(widget).param


def test_each_class_is_found_where_a_pickle_looks_for_it():
    classes = {name.rpartition(".")[2]: kind for name, kind in surface.public_objects().items()}
    for name, modules in RELEASED["pickled as"].items():
        for module in modules:
            assert getattr(importlib.import_module(module), name) is classes[name]


@pytest.mark.filterwarnings("ignore::fragui.Notice")
@pytest.mark.parametrize(
    "file", sorted(surface.RELEASED.glob("*.pickle.gz")), ids=attrgetter("name")
)
def test_values_pickled_by_a_release_work_as_new_ones_do(file, tmp_path):
    old, new = pickle.loads(gzip.decompress(file.read_bytes())), surface.example_values()
    for name in old.keys() & new.keys():
        assert type(old[name]) is type(new[name])
        for member in surface.members(new[name]):
            then, now = getattr(old[name], member), getattr(new[name], member)
            if (name, member) == ("FailureRates", "interpolation_error"):
                assert np.isnan(then)  # Those releases did not estimate it.
            elif isinstance(now, float | np.ndarray):
                np.testing.assert_allclose(then, now, rtol=1e-6, err_msg=f"{name}.{member}")
    site, fit = old["HazardCurves"], old["Fit"]
    assert fragui.fit_fragility(old["Observations"]).medians == pytest.approx([0.5])
    assert fit.rate_intervals(site, draws=10).low < fragui.failure_rate(fit.model, site)
    assert old["DamageRisk"].annual_loss([0.1, 1]) == new["DamageRisk"].annual_loss([0.1, 1])
    libraries = [value for name, value in old.items() if name.startswith("file ")]
    assert len(libraries) == 3
    for number, models in enumerate(libraries):
        fragui.write_fragility(models.rotate(0.3, 0.5), tmp_path / str(number))
        again = fragui.read_fragility(tmp_path / str(number))
        assert (again.format, again[0][0].beta) == (models.format, pytest.approx(0.5))
