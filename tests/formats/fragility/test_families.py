"""Tables of Am, βr and βu. 0.3 and 0.4 combine to 0.5."""

import csv
import math

import pytest

from fragui import InputError, read_fragility, write_fragility

HCLPF = 1.2 * math.exp(-1.6448536 * 0.7)
TABLE = "SSC,Am (g),βr,βu,βc,HCLPF (g),Note\nPump,1.2,0.3,0.4,0.5,0.38,kept\n"


def parts(curve):
    return curve.median, curve.beta, curve.beta_r, curve.beta_u


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        "Component,Median,Beta_U,Beta_R\nPump,1.2,0.4,0.3\n",
        "id;A_m;bR;bU\nPump;1,2;0,3;0,4\n",
        "id,median PGA (g),Randomness,Uncertainty\nPump,1.2,0.3,0.4\n",
        "id,theta,aleatory dispersion,epistemic dispersion\nPump,1.2,0.3,0.4\n",
        "id,DS1 median,DS1 βr,DS1 βu,DS2 median,DS2 βr,DS2 βu\nPump,0.6,0.2,0.1,1.2,0.3,0.4\n",
        "id,Median (Am),beta_total,beta_u\nPump,1.2,0.5,0.4\n",
        "id,DS1 Am,DS1 ßr,DS2 Am,DS2 ßr,ßu\nPump,0.6,0.2,1.2,0.3,0.4\n",
        ",Slight,,,Severe,,\nid,Am,βr,βu,Am,βr,βu\nPump,0.6,0.2,0.1,1.2,0.3,0.4\n",
        "id,state,Am,betaR,betaU\nPump,leak,0.6,0.2,0\nPump,burst,1.2,0.3,0.4\n",
    ],
)
def test_the_two_dispersions_stay_apart(table):
    models = read_fragility(table)
    assert parts(models["Pump"][-1]) == pytest.approx((1.2, 0.5, 0.3, 0.4))
    assert models["Pump"][-1].hclpf == pytest.approx(HCLPF)
    assert "doubtful-input" not in [notice.code for notice in models.notices]


def test_a_plain_beta_beside_a_beta_u_is_asked_about():
    table = "id,median,beta,beta_u\nPump,1.2,0.3,0.4\n"
    with pytest.raises(InputError, match="'beta' is βr, and 'beta_u' is βu"):
        read_fragility(table)
    (curve,) = read_fragility(table, columns={"beta_r": "beta", "beta_u": 4})[0]
    assert parts(curve) == pytest.approx((1.2, 0.5, 0.3, 0.4))
    with pytest.raises(InputError, match="each βr needs a βu"):
        read_fragility("id,median,a\nPump,1.2,0.3\n", columns={"beta_u": "a"})


def test_an_hclpf_that_disagrees_gets_a_notice():
    assert "give an HCLPF of 0.379" in " ".join(
        read_fragility(TABLE.replace("0.38", "0.6")).notices
    )


def test_rotating_in_place_adds_to_beta_u_and_renews_what_follows(tmp_path):
    write_fragility(read_fragility(TABLE).rotate(0.3, 0.5), tmp_path / "out.csv")
    (row,) = rows_of(tmp_path / "out.csv")
    found = [float(row[name]) for name in ("Am (g)", "βr", "βu", "βc", "HCLPF (g)")]
    assert found == pytest.approx([1.2, 0.3, 0.5, 0.34**0.5, 1.2 * math.exp(-1.6448536 * 0.8)])
    assert row["Note"] == "kept"


@pytest.mark.parametrize("format", ["table", "xlsx", "am-table"])
def test_a_written_table_keeps_them_apart(format, tmp_path):
    write_fragility(read_fragility(TABLE), tmp_path / "out", format=format)
    assert parts(read_fragility(tmp_path / "out")[0][0]) == pytest.approx((1.2, 0.5, 0.3, 0.4))


def test_a_format_with_one_dispersion_says_so(tmp_path):
    models = read_fragility(TABLE, measure="PGA")
    assert "composite β" in " ".join(write_fragility(models, tmp_path / "out", format="nrml"))
    assert read_fragility(tmp_path / "out")[0][0].beta == pytest.approx(0.5)


def test_a_rotation_is_written_as_its_own_beta_u(command, tmp_path):
    (tmp_path / "in.csv").write_text("id,median,beta\nPump,1.2,0.3\n")
    flags = ("--beta-u", 0.4, "--p", 0.5, "--to", "am-table", "-o", tmp_path / "out.csv")
    assert command("rotate-model", tmp_path / "in.csv", *flags).code == 0
    (row,) = rows_of(tmp_path / "out.csv")
    found = [float(row[name]) for name in ("Am", "beta_r", "beta_u", "hclpf")]
    assert found == pytest.approx([1.2, 0.3, 0.4, HCLPF])
