import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from fragui import DamageStates, Fragility, InputError, TabulatedFragility


def test_two_lognormals_cross_where_their_scores_are_equal():
    model = DamageStates([Fragility(0.3, 0.3, unit="g"), Fragility(0.5, 0.9)])
    (crossing,) = model.crossings()
    assert crossing.intensities == pytest.approx([0.3**1.5 / 0.5**0.5], rel=1e-12)
    assert "cross at 0.2324 g. Below that, DS2" in crossing.notice


@given(
    st.floats(0.01, 10), st.floats(0.1, 1), st.floats(1.2, 3), st.floats(-2.5, 2.5), st.booleans()
)
def test_a_planted_crossing_is_found(at, beta, ratio, score, worse_is_wider):
    betas = (beta, beta * ratio) if worse_is_wider else (beta * ratio, beta)
    model = DamageStates([Fragility(at * math.exp(-b * score), b) for b in betas])
    (crossing,) = model.crossings()
    ends = (0, at) if worse_is_wider else (at, math.inf)
    assert (crossing.start, crossing.end) == pytest.approx(ends)
    x = at * np.exp(np.linspace(-12, 12, 20_001))
    lighter, worse = (norm.cdf(np.log(x / at) / b + score) for b in betas)
    assert crossing.excess == pytest.approx((worse - lighter).max(), rel=0.02)


@pytest.mark.parametrize(
    "states",
    [
        [Fragility(0.3, 0.4), Fragility(0.5, 0.4), Fragility(0.5, 0.4)],
        [Fragility(0.1, 0.732), Fragility(0.3, 0.733)],
        [Fragility(0.3, 0.3, no_damage_limit=0.25), Fragility(0.5, 0.9, no_damage_limit=0.25)],
    ],
    ids=["parallel", "far in the tail", "under the no-damage limit"],
)
def test_curves_that_keep_their_order(states):
    assert DamageStates(states).crossings() == ()


def test_tables_cross_between_their_levels():
    lighter = TabulatedFragility([1, 2, 3], [0.2, 0.4, 1.0])
    worse = TabulatedFragility([1, 2, 3], [0.1, 0.5, 0.7])
    (crossing,) = DamageStates([lighter, worse]).crossings()
    assert (crossing.start, crossing.end, crossing.excess) == pytest.approx((1.5, 2.25, 0.1))


def test_states_in_the_wrong_order_are_named():
    (crossing,) = DamageStates([Fragility(0.5, 0.4), Fragility(0.3, 0.4)]).crossings()
    assert crossing.intensities == ()
    assert "lightest to the worst" in crossing.notice


def test_rotation_tells_only_of_the_crossings_that_it_makes():
    close = DamageStates([Fragility(0.5, 0.4), Fragility(0.52, 0.4)])
    assert close.rotate(0.4, 0.2).notices == ()
    (notice,) = close.rotate(0.4, [0.05, 0.5]).notices
    assert notice.startswith("Rotation makes curves cross")
    assert DamageStates([Fragility(0.3, 0.3), Fragility(0.5, 0.9)]).rotate(0.2).notices == ()
    with pytest.raises(InputError, match="each of the 2 states"):
        close.rotate(0.4, [0.1, 0.2, 0.3])
