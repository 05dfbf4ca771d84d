import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fragui import InputError
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.kinds import KINDS, Kind
from fragui.fitting.observations import Observations
from fragui.formats.headers import read_header
from fragui.formats.observations.grid import read_grid
from fragui.formats.observations.reader import read_observations

# Every table below that is checked against this answer holds 2, 5 and 8 failures of 10.
ANSWER = approx((0.493849, 0.241778), rel=2e-6)
ROWS = "0.4,10,2\n0.5,10,5\n0.6,10,8\n"
SWAPPED = "0.4,2,10\n0.5,5,10\n0.6,8,10\n"


def curve(text, **choices):
    (data,) = read_observations(text, **choices)
    fit = fit_fragility(data)
    return fit.medians[0], fit.betas[0]


def specimens(header, failed, stood):
    rows = [(x, n < count) for x, count in ((0.4, 2), (0.5, 5), (0.6, 8)) for n in range(10)]
    return header + "\n" + "".join(f"{x},{failed if broke else stood}\n" for x, broke in rows)


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header}\n{ROWS}"
            for header in (
                "IM,Number of analyses,Number of collapses",
                "Sa (g),n,k",
                "pga,trials,failures",
                "PGA [g],No. of ground motions,No. collapsed",
                "Sa(T1),# records,# collapses",
                "im,num_gms,num_collapse",
                "Intensity level,Total,Damaged",
                "r_i,n_i,f_i",
                "Peak ground acceleration,Specimens tested,Specimens failed",
                "Stripe,NumRuns,NumExceeding",
                "pga,Total buildings,Damaged buildings",
                "Beschleunigung,Versuche,Versagen",
            )
        ),
        ROWS,
        SWAPPED,
        "im,collapses,analyses\n" + SWAPPED,
        "Stripe,Sa,N,Collapses\n1,0.4,10,2\n2,0.5,10,5\n3,0.6,10,8\n",
        "im,failed,survived\n0.4,2,8\n0.5,5,5\n0.6,8,2\n",
        "im,failed,not failed\n0.4,2,8\n0.5,5,5\n0.6,8,2\n",
        "im,tested,survived\n0.4,10,8\n0.5,10,5\n0.6,10,2\n",
        "im,n,fraction collapsed\n0.4,10,0.2\n0.5,10,0.5\n0.6,10,0.8\n",
        "im,n,% failed\n0.4,10,20\n0.5,10,50\n0.6,10,80\n",
        "im,n,failure rate\n0.4,10,20%\n0.5,10,50%\n0.6,10,80%\n",
        "Tests\n\nIM;N;Failures\n0,4;10;2\n0,5;10;5\n0,6;10;8\nTotal;30;15\n",
        "IM\tN\tFailures\r\n0.4\t10\t2\r\n0.5\t10\t5\r\n0.6\t10\t8\r\n",
        "im,DS1,DS0\n0.4,2,8\n0.5,5,5\n0.6,8,2\n",
        "im,none,slight,collapse\n0.4,8,2,0\n0.5,5,5,0\n0.6,2,8,0\n",
        "im,n,DS>=1,DS>=2\n0.4,10,2,0\n0.5,10,5,0\n0.6,10,8,0\n",
        "im,ds,count\n0.4,0,8\n0.4,1,2\n0.5,0,5\n0.5,1,5\n0.6,0,2\n0.6,1,8\n",
        specimens("pga,failed", 1, 0),
        specimens("pga,failed", "TRUE", "FALSE"),
        specimens("pga,survived", "no", "yes"),
        specimens("pga,survived", 0, 1),
        specimens("pga,result", "Fail", "Pass"),
        specimens("pga,outcome", "collapse", "no collapse"),
        specimens("pga,DamageState", "DS1", "DS0"),
        specimens("pga,damage", "Moderate", "None"),
    ],
)
def test_ordinary_tables_are_recognised(text):
    assert curve(text) == ANSWER


def test_row_numbers_are_not_taken_for_trials():
    header, *rows = specimens("No.,pga,failed", 1, 0).splitlines()
    assert curve("\n".join([header, *(f"{n},{row}" for n, row in enumerate(rows, 1))])) == ANSWER


def test_an_unused_column_that_could_be_a_count_is_named():
    (data,) = read_observations("pga,ds,Anzahl\n0.1,0,12\n0.2,1,3\n")
    assert data.notices == ("Each row counts once; 'Anzahl' was not used.",)


def test_a_workbook():
    stream = io.BytesIO()
    pd.read_csv(io.StringIO("IM,N,Failures\n" + ROWS)).to_excel(stream, index=False, startrow=3)
    assert curve(stream.getvalue()) == ANSWER


@pytest.mark.parametrize(
    ("text", "censored", "notice"),
    [
        ("capacity\n1\n2\n3\n", 0, None),
        ("1.5\n2.5\n3.5\n", 0, "taken for the intensity"),
        ("Record,Sa at collapse,Tag\n1,1.5,x\n2,2.5,x\n", 0, None),
        ("Specimen,Drift (%)\nA,1.5\nB,2.5\n", 0, "at which each specimen failed"),
        ("im,censored\n1,0\n2,1\n3,0\n", 1, None),
        ("collapse_im,collapsed\n1,1\n2,0\n3,1\n", 1, None),
        ("im,collapsed\n1,1\n2,1\n3,1\n4,0\n4,0\n", 2, "truncated IDA"),
    ],
)
def test_capacities(text, censored, notice):
    (data,) = read_observations(text)
    assert (data.kind, np.sum(data.entries[1] == 0)) == ("capacities", censored)
    assert notice in " ".join(data.notices) if notice else not data.notices


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("pga,pgv,failed\n1,2,0\n2,3,1\n", "'pga' and 'pgv' could each be the intensity"),
        ("im,failures\n0.4,2\n0.5,5\n", "out of how many"),
        ("0.4,2\n0.5,5\n", "which column is the outcome"),
        ("im,n,DS1,DS2\n0.4,9,3,1\n0.5,9,4,2\n", "reached each state.*ended in it"),
        ("im,slight,moderate\n0.4,0.5,0.1\n0.5,0.7,0.3\n", "hold fractions"),
        ("im,n,damage\n0.4,10,2\n0.5,10,5\n", "a state or a count"),
        ("pga;n;failures\n0.4 gs?;10;2\n0.5;10;5\n", "row 2.*'0.4 gs.' is not a number"),
        ("class,im,n,damage\na,1,9,2\na,2,9,5\nb,1,9,1\nb,2,9,3\n", "a state or a count"),
        ("im,loss\n1,0\n2,500\n", "thresholds"),
        ("im,damage\n1,cracked\n2,spalled\n", "order of the states 'cracked' and 'spalled'"),
        ("im,damage\n1,heavy\n2,severe\n", "order of the states"),
        ("im,type,material,ds\n1,a,b,0\n2,a,b,1\n", "could each be the group"),
        ("Sa (g),Annual rate\n0.1,0.01\n0.5,0.001\n", "looks like a hazard curve"),
        ("pga,verdict\n0.1,fine\n0.5,broken\n", "which column is the outcome"),
        ("log_pga,failed\n0.1,0\n0.5,1\n", "logarithms"),
        ("im,n,failures\n0.4,10,2\n0.5,10,12\n", "row 3: the number of failures is 12"),
        ("im,n,failures\n0.4,10,2\n0.5,10,five\n0.6,10,8\n", "row 3.*'five' is not a number"),
        ("capacity\nabout 0.4\n0.5\n0.7\n", "row 2: 'about 0.4' is neither"),
        ("im,ds\n0.4,0\n0.5,-1\n", "row 3: the damage state is -1"),
        ("im,ds\n0.4,0\n0.5,99\n", "row 3: the damage state is 99"),
        ("im,n,DS0,DS1\n0.4,9,3,1\n0.5,9,4,5\n", "row 2.*do not add up"),
    ],
)
def test_doubt_is_a_question(text, words):
    with pytest.raises(InputError, match=words):
        read_observations(text)


def test_choices_settle_the_doubt():
    text = "a,pga,pgv,b\n10,0.4,1,2\n10,0.5,2,5\n10,0.6,3,8\n"
    assert curve(text, intensity="PGA", outcome="b", trials="a") == ANSWER
    assert curve("im,n,damage\n" + ROWS, kind="counts") == ANSWER
    worded = specimens("pga,damage", "spalled", "fine")
    assert curve(worded, states=["fine", "spalled"]) == ANSWER
    assert curve(specimens("pga,grade", 2, 1), states=["1", "2"]) == ANSWER
    assert (
        curve(specimens("pga,drift", 3, 1), intensity="pga", outcome="drift", thresholds=[2])
        == ANSWER
    )
    ended = "im,n,DS1,DS2\n0.4,9,3,1\n"
    assert read_observations(ended, kind="counts")[0].entries[2].tolist() == [6, 2, 1]
    assert read_observations(ended, kind="state-counts")[0].entries[2].tolist() == [5, 3, 1]


def test_rows_set_aside_are_counted_and_named():
    text = "im,n,failures\n0.4,10,2\n,10,3\n0.5,10,5\n0.7,10,n/a\n0,10,0\n0.6,10,8\n0.9,10,\n"
    assert curve(text) == ANSWER
    assert read_observations(text)[0].notices == (
        "1 row was set aside for having no intensity: 3.",
        "2 rows were set aside for having no outcome: 5 and 8.",
        "1 row was set aside for having an intensity of 0: 6.",
    )


def test_groups_share_their_states():
    text = "BuildingClass,pga,state\nB,0.1,none\nA,0.2,Complete\nB,0.3,slight\n,0.3,slight\n"
    first, second = read_observations(text)
    assert (first.group, second.group) == ("A", "B")
    assert first.states == second.states == ("slight", "Complete")
    assert "no group: 5" in first.notices[0]
    assert read_observations(text, group="")[0].size == 4


def test_groups_that_look_alike_are_named():
    groups = read_observations("class,pga,ds\nURM,0.1,0\nurm.,0.2,1\nA+,0.1,0\nA-,0.2,1\n")
    (notice,) = groups[0].notices
    assert notice.startswith("'URM' and 'urm.' are fitted as different groups")


def test_a_large_file_reads_like_a_small_one():
    header, _, rows = specimens("class,pga,failed", 1, 0).partition("\n")
    rows = "".join(f"7,{row}\n" for row in rows.splitlines())
    (data,) = read_observations(f"{header}\n{rows * 5000}")
    fit = fit_fragility(data)
    assert (data.group, data.size) == ("7", 150_000)
    assert (*fit.medians, *fit.betas) == ANSWER


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("SA(1.0) (g)", ("SA(1.0)", "g")),
        ("Sa(0.3s) [m/s²]", ("SA(0.3)", "m/s2")),
        ("sa_0_3", ("SA(0.3)", None)),
        ("sa_1.0_g", ("SA(1.0)", "g")),
        ("SA（1.0） （g）", ("SA(1.0)", "g")),
        ("Median spectral acceleration at 0.5 s (g)", ("SA(0.5)", "g")),
        ("max pga", ("PGA", None)),
        ("median sa03", ("SA(0.3)", None)),
        ("sa10", (None, None)),
        ("sa_g", (None, "g")),
        ("PGV in cm/s", ("PGV", "cm/s")),
        ("pga_%g", ("PGA", "%g")),
        ("Drift at failure (%)", ("Drift", "%")),
        ("HaggLQ", ("Htot", "km²")),
    ],
)
def test_measures_and_units(header, expected):
    assert read_header(header).scale == expected


def test_percent_signs_are_not_applied_twice():
    (data,) = read_observations("Drift capacity (%)\n1%\n2%\n")
    assert (data.intensity.tolist(), data.unit) == ([0.01, 0.02], "ratio")


def test_uncertain_intensities():
    def uncertainty(header, cells):
        (data,) = read_observations(f"Htot,Loss,{header}\n25,0,{cells}\n")
        return data.uncertainty or data.notices[-1]

    for header, cells in (
        ("Hlim,p,q", "100,18.5,55.5"),
        ("Hlim,p", "100,18.5"),
        ("Hlim,sd", "100,5"),
    ):
        found = uncertainty(header, cells)
        assert (*found.p, *found.q, *found.limit) == approx((18.5, 55.5, 100))
    assert uncertainty("sigma_ln", "0.4").sigma == approx([0.4])
    assert "was not read. row 2: the mean is 25" in uncertainty("Hlim,sd", "20,5")


def test_htot_of_each_event():
    def read_htot(text, **limits):
        return read_grid(text).htot(**limits)

    cells = "Event,LSE (%),Area (km2),PGA\nA,25,4,0.3\nA,0.1,4,0.3\nB,50,2,0.1\nB,50,2,0.05\n"
    assert read_htot(cells, probability_threshold=0.005, shaking_threshold=0.1) == {"A": 1, "B": 1}
    with pytest.raises(InputError, match="row 3: the probability is 25"):
        read_htot("P,Area\n0.1,1\n25,1\n", probability_threshold=0, shaking_threshold=0)
    with pytest.raises(InputError, match="no column of shaking"):
        read_htot("P,Area\n0.1,1\n", probability_threshold=0, shaking_threshold=0.1)


def test_a_new_kind_needs_only_its_record(monkeypatch):
    def build(c):
        return Observations.from_counts(c.intensity, c.trials[:, None] - c.outcome, c.trials)

    kind = Kind("standing", "those left standing", "count reaching", build, trials="needed")
    monkeypatch.setitem(KINDS, kind.name, kind)
    text = "PGA,trials,left\n0.25,10,8\n0.5,10,5\n1,10,2\n"
    (data,) = read_observations(text, kind="standing", outcome="left")
    assert fit_fragility(data).medians == pytest.approx([0.5])
