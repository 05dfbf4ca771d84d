"""Each source's shaking in one earthquake is lognormal, which gives closed forms."""

import pickle

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from fragui import Fragility, HazardCurves, InputError, SourceRisk, TabulatedFragility, failure_rate
from fragui.core.risk.events import EventCurves, EventRisk
from fragui.formats.hazard.events import read_event_curves

LEVELS = np.geomspace(0.005, 20, 1500)
MEDIANS, SIGMAS = np.array([0.3, 0.1]), np.array([0.6, 0.7])
CHANCES = norm.sf(np.log(LEVELS / MEDIANS[:, None]) / SIGMAS[:, None])
SOURCES = EventCurves(LEVELS, CHANCES, names=["Near", "Far"], unit="g")
CURVES = {"Far": Fragility(0.3, 0.5), "Near": Fragility(0.5, 0.4)}
RISK = EventRisk(CURVES, SOURCES, probabilities={"Far": 0.8, "Near": 0.2})
ALONE = norm.cdf(np.log(MEDIANS / [0.5, 0.3]) / np.hypot(SIGMAS, [0.4, 0.5]))


def densities(u):
    return norm.pdf(u, np.log(MEDIANS), SIGMAS)


def failures(u):
    return norm.cdf(u, np.log([0.5, 0.3]), [0.4, 0.5])


def codes(result):
    return [notice.code for notice in result.notices]


def test_given_source_probabilities():
    np.testing.assert_allclose(RISK.probabilities_alone, ALONE, rtol=1e-4)
    assert RISK.probability == pytest.approx(ALONE @ [0.2, 0.8], rel=1e-4)
    assert RISK.shares[0] == pytest.approx(0.2 * ALONE[0] / (ALONE @ [0.2, 0.8]), rel=1e-4)
    assert RISK.notices == ()
    assert pickle.loads(pickle.dumps(RISK)).probability == RISK.probability


def test_the_blend_as_written():
    def integrand(u):
        weights = densities(u) / densities(u).sum()
        return (failures(u) @ weights) * (densities(u) @ weights)

    assert RISK.blended_probability == pytest.approx(quad(integrand, -6, 3)[0], rel=1e-4)


def test_a_known_intensity_follows_bayes_rule():
    joint = densities(np.log(0.4)) * [0.2, 0.8]
    np.testing.assert_allclose(RISK.weights(0.4), joint / joint.sum(), rtol=5e-3)
    expected = failures(np.log(0.4)) @ joint / joint.sum()
    assert RISK.probability_at(0.4) == pytest.approx(expected, rel=5e-3)


def test_equal_probabilities_are_an_assumption():
    risk = EventRisk(CURVES, SOURCES.smooth())
    assert (risk.probability, codes(risk)) == (pytest.approx(ALONE.mean(), 1e-4), ["assumed-value"])


def test_rates_and_chances_never_pass_for_each_other():
    assert not any(hasattr(RISK, name) for name in ("rate", "rates"))
    with pytest.raises(InputError, match="use EventRisk"):
        SourceRisk(CURVES, SOURCES)
    with pytest.raises(InputError, match="not Fragility and EventCurves"):
        failure_rate(CURVES["Far"], SOURCES)
    with pytest.raises(InputError, match="use SourceRisk"):
        EventRisk(CURVES, HazardCurves(LEVELS, CHANCES))
    with pytest.raises(InputError, match=r"between 0 and 1, but one is 1\.1"):
        EventCurves([0.1, 0.2, 1], [1, 1.1, 0.1])
    assert codes(EventCurves([0.1, 1], [1e-2, 1e-4])) == ["doubtful-input"]


def test_what_short_curves_leave_out_is_bounded():
    risk = EventRisk(Fragility(0.5, 0.4), EventCurves([0.5, 0.6], [0.6, 0.5]))
    # 0.5 × 0.4 below, and (1 − Φ(ln 1.2 / 0.4)) × 0.5 beyond.
    assert "below its first level could add up to 0.2 " in risk.notices[0]
    assert "beyond its end could add up to 0.16 " in risk.notices[1]
    short = EventRisk(TabulatedFragility([0.01, 0.3], [0, 0.5]), SOURCES, probabilities=[1, 0])
    assert "fragility-short" in codes(short)
    assert not any("rate" in text or "year" in text for text in (*risk.notices, *short.notices))


@pytest.mark.parametrize(
    "text",
    [
        "PGA (g),Near\n0.01,1\n0.1,1\n1,0.25\n",
        "PGA (g),Probability of exceedance\n0.01,1\n0.1,1\n1,0.25\n",
        "PGA (g);Probability (%)\n0,01;100\n0,1;100\n1;25\n",
    ],
)
def test_a_file_is_read_as_it_is_written(text):
    curves = read_event_curves(text)
    assert (curves.probabilities.tolist(), curves.unit) == ([[1, 1, 0.25]], "g")


@pytest.mark.parametrize(
    ("name", "first", "words"),
    [
        ("Annual rate", 0.9, "holds annual rates of exceedance, by its header"),
        ("PoE in 50 years", 0.9, "holds probabilities of exceedance in 50 years"),
        ("Near", 2, "at level 0.01 is 2, but a chance in one earthquake cannot exceed 1"),
    ],
)
def test_a_file_of_something_else_is_refused(name, first, words):
    with pytest.raises(InputError, match=words):
        read_event_curves(f"PGA (g),{name}\n0.01,{first}\n0.1,0.5\n1,0.01\n")
