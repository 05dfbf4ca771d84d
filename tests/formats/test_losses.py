"""Files of consequences and of vulnerability functions, and the commands that take them."""

import math

import numpy as np
import pandas as pd
import pytest

import fragui
from fragui import InputError, read_consequences, read_vulnerability, write_vulnerability

HAZARD = "PGA (g),Annual rate\n0.001,100\n1000,1e-10\n"
MODELS = (
    "id,state,median PGA (g),beta\n"
    "A,slight,0.2,0.4\nA,complete,0.5,0.4\nB,slight,0.4,0.4\nB,complete,1,0.4\n"
)
ANNUAL = 1e-4 * math.exp(0.32) * (0.1 / 0.2**2 + 0.5 / 0.5**2)
FUNCTION = "<meanLRs>0 0.2 0.6</meanLRs><covLRs>0 0.5 0.25</covLRs>"
DISCRETE = (
    '<probabilities lr="0">1 0.8 0.4</probabilities><probabilities lr="1">0 0.2 0.6</probabilities>'
)
OLD = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4"><vulnerabilityModel>
<discreteVulnerabilitySet vulnerabilitySetID="s"><IML IMT="PGA">0.1 0.5 1</IML>
<discreteVulnerability vulnerabilityFunctionID="W" probabilisticDistribution="LN">
<lossRatio>0 0.2 0.6</lossRatio><coefficientsVariation>0 0.5 0.25</coefficientsVariation>
</discreteVulnerability></discreteVulnerabilitySet></vulnerabilityModel></nrml>"""


def nrml(kind, body=FUNCTION):
    function = f'<vulnerabilityFunction id="W" dist="{kind}"><imls imt="PGA">0.1 0.5 1</imls>{body}'
    return (
        f"<nrml><vulnerabilityModel>{function}</vulnerabilityFunction></vulnerabilityModel></nrml>"
    )


@pytest.fixture
def file(tmp_path):
    def written(text, name="model.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("text", "distribution", "spread"),
    [
        (nrml("LN"), "lognormal", 0.1),
        (nrml("BT"), "beta", 0.1),
        (nrml("PM", DISCRETE), "discrete", 0.4),
        (OLD, "lognormal", 0.1),
        ("PGA,0.1 ,0.5 ,1.0 \nRES,0.000000 ,0.200000 ,0.600000 \n\n", "lognormal", 0),
        ("PGA [g],Loss\n0.1,0\n0.5,0.2\n1,0.6\n", "lognormal", 0),
        ("MDR (%);PGA (g);Std (%)\n60;1;15\n20;0,5;10\n0;0,1;0\n", "lognormal", 0.1),
        (
            "id,imt,iml,meanLR,covLR,dist\nW,PGA,0.1,0,0,BT\nW,PGA,0.5,0.2,0.5,BT\nW,PGA,1,0.6,0.2,BT",
            "beta",
            0.1,
        ),
    ],
)
def test_each_format_is_recognised_read_and_written_again(
    text, distribution, spread, file, command
):
    path = file(text)
    assert command("show", path, "--json").json["kind"] == "vulnerability"
    function = read_vulnerability(path).select()
    write_vulnerability(function, again := path.with_name("again.xml"))
    for found in (function, read_vulnerability(again).select()):
        assert (found.measure, found.distribution) == ("PGA", distribution)
        assert found.mean([0.05, 0.3, 0.5, 9]) == pytest.approx([0, 0.1, 0.2, 0.6])
        assert found.std(0.5) == pytest.approx(spread)
    (site,) = command("risk", file(HAZARD, "site.csv"), path, "--json").json["sites"]
    # ∫ G dm, over two straight pieces.
    assert site["annual_loss"] == pytest.approx(1e-4 * (0.5 * (10 - 2) + 0.8 * (2 - 1)))
    area = np.trapezoid(site["loss_curve"]["rates"], site["loss_curve"]["loss_ratios"])
    assert area == pytest.approx(site["annual_loss"], rel=0.005)


def test_observed_losses_and_bare_numbers_are_no_function_unless_told(file, command):
    observed = file("PGA (g),loss ratio\n0.3,0.2\n0.1,0\n0.5,0.1\n0.8,0.7\n0.6,0.3\n")
    assert '"vulnerability"' not in command("show", observed, "--json").out
    bare, site = file("0.1,0\n0.5,0.2\n1,0.6\n"), file(HAZARD, "site.csv")
    result = command("risk", site, bare, "--as", "vulnerability", "--json").json
    assert result["sites"][0]["annual_loss"] == pytest.approx(4.8e-4)
    with pytest.raises(InputError, match="this is a vulnerability function"):
        fragui.read_fragility("PGA (g),Mean loss ratio\n0.1,0\n0.5,0.2\n1,0.6\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (nrml("XX"), "line 1: the distribution 'XX'"),
        (nrml("LN", "<meanLRs>0 0.2 0.6</meanLRs>"), "has no <covLRs>"),
        (nrml("LN", FUNCTION.replace("0 0.2", "0.2")), "has 3, 2 and 3"),
        (nrml("PM", DISCRETE.replace("0.8", "0.7")), "at level 0.5 .* sum to 0.9"),
        ("PGA,mean loss ratio\n0.1,0\n0.5,20\n", "divide by 100"),
    ],
)
def test_a_faulty_function_is_refused_with_its_place_and_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_vulnerability(text + "\n")


@pytest.mark.parametrize(
    ("text", "covs"),
    [
        ("state,mean loss ratio,CoV\ncomplete,0.6,0.1\nnone,0,0\nslight,0.1,0.3\n", (0.3, 0.1)),
        ("Damage state,Loss ratio (%),Std (%)\nSlight,10,3\nComplete,60,6\n", (0.3, 0.1)),
        (
            "risk_id,consequence,peril,slight,complete\nA,losses,shaking,0.1,0.6\nA,fatalities,shaking,0,0.1",
            (0, 0),
        ),
        (
            "ID,Incomplete,DV-Unit,DS1-Family,DS1-Theta_0,DS1-Theta_1,DS2-Theta_0,DS3-Theta_0\n"
            "A-Cost,0,loss_ratio,normal,0.1,0.3,0.6,0.6\nA-Time,0,day,,2,,30,60\n",
            (0.3, 0),
        ),
        (
            '<nrml><consequenceModel><consequenceFunction id="A"><params ls="slight" mean="0.1" '
            'stddev="0.03"/><params ls="complete" mean="0.6" stddev="0"/></consequenceFunction>'
            "</consequenceModel></nrml>",
            (0.3, 0),
        ),
    ],
)
def test_each_format_of_consequences(text, covs, file, command):
    path = file(text, "costs.csv")
    assert command("show", path, "--json").json["kind"] == "consequences"
    costs = read_consequences(path).select().for_states(["slight", "complete"])
    assert (*costs.loss_ratios, *costs.covs) == pytest.approx((0.1, 0.6, *covs))
    flags = ("--id", "A", "--consequences", path, "--value", 1000, "--json")
    (site,) = command("risk", file(HAZARD, "site.csv"), file(MODELS), *flags).json["sites"]
    assert (site["annual_loss"], site["annual_cost"]) == pytest.approx((ANNUAL, 1000 * ANNUAL))


def test_remarks_beside_consequences_are_left_and_a_gap_is_named(file, command):
    text = "state,loss ratio,cov,Remarks\nslight,0.02,0.3,paint\nsevere,0.6,0.2,walls\n"
    shown = command("show", file(text), "--json").json
    assert shown["models"][0]["loss_ratios"] == [0.02, 0.6]
    assert "row 2, column 'loss ratio'" in command("show", file(text.replace("0.02", ""))).err


def test_the_built_in_occupancies_are_those_of_pelicuns_file(shared):
    theirs = read_consequences(shared / "samples/fragility/hazus_6.1_building_repair.csv")
    codes = [name.removeprefix("LF.") for name in theirs if name.startswith("LF.")]
    assert len(codes) == 28
    for code in codes:
        assert (
            fragui.demo.hazus_consequences(code).loss_ratios == theirs[f"LF.{code}"].loss_ratios[:4]
        )
    assert "its unit is day" in theirs.notices[0]


@pytest.mark.parametrize("name", ["out.xml", "out.csv", "out.xlsx"])
def test_every_model_is_written_rotated_and_keeps_its_annual_loss(name, file, command):
    model, flags = (
        file(MODELS),
        ("--loss-ratios", 0.1, 0.6, "--loss-cov", 0.3, "--beta-u", 0.3, "--p", 0.5),
    )
    written = command("vulnerability", model, *flags, "-o", out := model.with_name(name), "--json")
    assert [function["id"] for function in written.json["models"]] == ["A", "B"]
    (site,) = command("risk", file(HAZARD, "site.csv"), out, "--id", "B", "--json").json["sites"]
    assert site["annual_loss"] == pytest.approx(ANNUAL / 4 * math.exp(0.18), rel=0.01)
    assert (
        "cannot be rotated"
        in command("risk", model.with_name("site.csv"), out, "--beta-u", 0.2).err
    )
    assert "already" in command("vulnerability", out, *flags, "-o", model.with_name("no.xml")).err


def test_each_model_takes_its_own_row_and_one_without_is_named(file, command):
    costs = file("id,slight,complete\nB,0.2,0.9\nC,0.1,0.5\n", "costs.csv")
    flags = ("--consequences", costs, "-o", costs.with_name("out.xml"), "--json")
    result = command("vulnerability", file(MODELS), *flags).json
    assert [(f["id"], round(f["means"][-1], 3)) for f in result["models"]] == [("B", 0.9)]
    assert "Not written, 1 in all: A" in result["notices"][0]


def test_the_hazus_catalogue_keeps_its_annual_loss_in_every_city(tmp_path):
    models, cities = fragui.demo.hazus_pga()[::9], fragui.demo.us_cities("PGA")
    costs = fragui.demo.hazus_consequences("COM1")
    write_vulnerability(
        [fragui.vulnerability_of(model, costs) for model in models], tmp_path / "all.xml"
    )
    for model, function in zip(
        models, read_vulnerability(tmp_path / "all.xml").values(), strict=True
    ):
        released = fragui.DamageRisk(model, cities).annual_loss(costs.loss_ratios)
        assert fragui.loss_curves(function, cities).annual_loss == pytest.approx(released, rel=0.01)


def expected(folder, name):
    return pd.read_csv(folder / "expected" / name, skiprows=1)


def test_openquakes_lognormal_case(shared, command):
    folder = shared / "references/loss/lognormal"
    files = folder / "hazard_curves1.csv", folder / "vulnerability_model.xml"
    sites = command("risk", *files, "--rule", "openquake", "--years", 1, "--json").json["sites"]
    theirs = expected(folder, "avg_losses-mean.csv")["structural"].tolist()
    assert [762 * site["average_loss"] for site in sites] == pytest.approx(theirs, rel=1e-4)


def test_openquakes_beta_case(shared, command):
    folder = shared / "references/loss/beta"
    flags = (
        "--rule",
        "openquake",
        "--loss-steps",
        5,
        "--return-periods",
        -50 / math.log(0.99),
        "--json",
    )
    (site,) = command(
        "risk", folder / "hazard_curve-mean.csv", folder / "vulnerability.xml", *flags
    ).json["sites"]
    curve = expected(folder, "loss_curves.csv")
    assert site["loss_curve"]["loss_ratios"] == pytest.approx(curve["loss_ratio"].tolist())
    assert site["loss_curve"]["probabilities"] == pytest.approx(curve["poe"].tolist(), rel=1e-4)
    theirs = [
        expected(folder, name).iloc[0, -1] for name in ("avg_losses-mean.csv", "loss_maps.csv")
    ]
    assert [2 * site["average_loss"], 2 * site["losses"][0]] == pytest.approx(theirs, rel=1e-4)
