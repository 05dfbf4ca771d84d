import pytest

from fragui import InputError
from fragui.formats.demand import read_demand


@pytest.mark.parametrize(
    ("text", "demand_unit"),
    [
        ("0.1 0.002 0.3\n1 0.02 0.4\n", None),
        ("Sa;β;Drift\n0,1;0,3;0,002\n1,0;0,4;0,02\n", None),
        ("Median drift (rad),IM,sigma\n0.002,0.1,0.3\n0.02,1,0.4\n", "rad"),
        ("IM,Drift (%),beta\n0.1,0.2%,0.3\n1,2%,0.4\n", "ratio"),
    ],
)
def test_layouts_of_one_table(text, demand_unit):
    demand = read_demand(text)
    assert demand.levels.tolist() == [0.1, 1]
    assert demand.medians.tolist() == pytest.approx([0.002, 0.02])
    assert (demand.betas.tolist(), demand.demand_unit) == ([0.3, 0.4], demand_unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.1,0.002\n1,0.02\n", "needs 3 columns"),
        ("im,d,beta\n0.1,0.002,0.3\n1,0.02,0\n", "dispersion number 2 must be greater than 0"),
    ],
)
def test_bad_tables(text, message):
    with pytest.raises(InputError, match=message):
        read_demand(text)
