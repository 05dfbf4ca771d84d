import math

import pytest

from fragui import InputError, tornado


def linear(a, b, c):
    return a - 10 * b + 100 * c


def test_inputs_vary_one_at_a_time_and_sort_by_swing():
    result = tornado(linear, {"a": 1, "b": 1, "c": 1}, {"a": (0, 3), "b": (0, 2)})
    assert result.baseline == 91
    assert [(bar.name, bar.at_low, bar.at_high, bar.swing) for bar in result.bars] == [
        ("b", 101, 81, 20),
        ("a", 90, 93, 3),
    ]


def test_inputs_need_not_be_numbers():
    result = tornado(
        lambda soil: {"A": 1, "C": 2, "E": 4}[soil], {"soil": "C"}, {"soil": ("A", "E")}
    )
    assert (result.bars[0].low, result.bars[0].swing) == ("A", 3)


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"d": (0, 1)}, "range for 'd' but no baseline"),
        ({"a": 3}, r"must be \(low, high\)"),
        ({"a": (0, math.nan)}, "result at a = nan must be a finite number"),
    ],
)
def test_bad_ranges_are_explained(ranges, message):
    with pytest.raises(InputError, match=message):
        tornado(linear, {"a": 1, "b": 1, "c": 1}, ranges)
