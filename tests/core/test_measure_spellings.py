import pytest

from fragui import Fragility


@pytest.mark.parametrize(
    ("written", "measure"),
    [
        ("0.2 sec Sa", "SA(0.2)"),
        ("Spectral Acceleration|1.0", "SA(1.0)"),
        ("Peak Spectral Acceleration|0.30", "SA(0.3)"),
        ("Sa(T=1s)", "SA(1.0)"),
        ("SAT0_300", "SA(0.3)"),
        ("SA(10)", "SA(10.0)"),
        ("Story Drift Ratio", "Peak Interstory Drift Ratio"),
    ],
)
def test_other_programs_spellings(written, measure):
    assert Fragility(1, 1, measure=written).measure == measure


@pytest.mark.parametrize("written", ["Sa(T1)", "sa03", "SA10", "Permanent Ground Deformation"])
def test_a_name_that_could_mean_two_things_is_kept_as_written(written):
    assert Fragility(1, 1, measure=written).measure == written
