from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragui import InputError
from fragui.core.memo import Memo


@given(st.lists(st.integers(-2, 2)))
def test_a_function_runs_once_for_each_change_of_its_arguments(values):
    memo, calls = Memo(str.upper), []

    def square(*, x):
        calls.append(x)
        if x < 0:
            raise InputError("negative")
        return x * x

    for value in values:
        memo(abs, value + 1)
        if value < 0:
            with pytest.raises(InputError, match="NEGATIVE"):
                memo(square, x=value)
        else:
            assert memo(square, x=value) == value**2
    assert calls == [value for value, _ in groupby(values)]
