"""One set of runs, written in many ways, must come back as those runs."""

import numpy as np
import pandas as pd
import pytest

import fragui
from fragui import InputError, read_observations, read_responses
from fragui.formats.choices import Choices
from fragui.formats.questions import TableQuestion
from fragui.formats.recognition import understand
from fragui.formats.source import Source

RANDOM = np.random.default_rng(11)
X = RANDOM.lognormal(-0.7, 0.7, 40).round(4)
Y = (0.02 * X * RANDOM.lognormal(0, 0.3, 40)).round(6)
FELL = RANDOM.lognormal(-0.2, 0.3, 40) < X
NAMES = [f"RSN{n}" for n in range(100, 140)]


def text_of(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, **options)


def one(text, kind, **options):
    (found,) = read_responses(text, **options)
    assert found.kind == kind
    if not options:
        is_bare = text[0].isdigit() or "Collapse\n" in text or "Quake" in text
        chosen = Choices(thresholds=0.01 if is_bare else None)
        unasked = understand(Source.from_text(text).choosing(chosen))
        assert unasked.result.columns.kind.name == kind
    return found


def assert_runs(found, x, y, fell):
    def rows(x, y, fell):
        return np.array(sorted(zip(np.ravel(x), np.where(fell, -1, y).ravel(), strict=True)))

    assert rows(found.intensity, found.response, found.collapsed) == pytest.approx(rows(x, y, fell))


def marked(mark, y=Y, fell=FELL):
    return np.where(fell, mark, y.astype(str))


CLOUDS = {
    "blank": {"PGA (g)": X, "MIDR": marked("")},
    "nan": {"Sa(T1)": X, "max_drift": marked("NaN")},
    "inf": {"IM": X, "EDP": marked("inf")},
    "word": {"Record": NAMES, "pga_g": X, "Peak storey drift": marked("Collapse")},
    "code": {"SA(1.0)": X, "theta_max": marked("-999")},
    "flag": {"PGA": X, "drift": Y, "collapsed": FELL.astype(int)},
    "converged": {"PGA": X, "pier_cdrift": Y, "Analysis converged": np.where(FELL, "No", "Yes")},
    "not converged": {"PGA": X, "Dmax": Y, "non_converged": FELL},
    "status": {"Sa": X, "roof disp": Y, "status": np.where(FELL, "diverged", "ok")},
    "sentinel": {"PGA": X, "MIDR": marked("9999")},
    "no telling name": {"Sa(T1)": X, "Umlenkung": marked("inf")},
    "other peaks": {"Sa": X, "Drift": marked("inf"), "Time of max drift": 7 + X},
    "zeros": {"PGA": X, "MIDR": marked("0")},
    "ticks": {"PGA": X, "drift": Y, "Collapse": np.where(FELL, "x", "")},
    "result": {"PGA": X, "drift": Y, "Result": np.where(FELL, "Collapse", "No Collapse")},
    "least and most": {"PGA": X, "Min drift": -Y, "Max drift": marked("inf", Y / 2)},
    "response first": {"IDR": marked("inf"), "Mw": 6.5, "AvgSa": X, "residual drift": Y / 9},
    "storeys": {"PGA": X, "IDR_1_X": Y / 2, "IDR_1_Y": marked("inf", -Y), "IDR_2_X": Y / 3},
    "bare storeys": {"GM": NAMES, "PGA": X, "Story 1": Y / 2, "Story 2": Y, "Collapse": FELL},
    "logarithms": {"ln(PGA)": np.log(X), "ln(drift)": marked("inf", np.log(Y))},
    "events": {"Event": [f"E{n // 2}" for n in range(40)], "PGA": X, "drift": marked("inf")},
    "rows of storeys": {
        "Record": np.repeat(NAMES, 2),
        "Storey": [1, 2] * 40,
        "PGA": np.repeat(X, 2),
        "Drift": np.column_stack([Y / 2, marked("inf")]).ravel(),
    },
}


@pytest.mark.parametrize("name", CLOUDS)
def test_a_cloud(name):
    assert_runs(one(text_of(CLOUDS[name]), "cloud"), X, Y, FELL)


def test_a_cloud_without_a_header_or_with_decimal_commas_or_in_percent():
    assert_runs(one(text_of({"a": X, "b": Y}, header=False), "cloud"), X, Y, False)
    assert_runs(one(text_of({"PGA": X, "drift": Y}, sep=";", decimal=","), "cloud"), X, Y, False)
    for header, cells in (("Drift (%)", 100 * Y), ("Drift", [f"{100 * y:.4f}%" for y in Y])):
        found = one(text_of({"PGA": X, header: cells}), "cloud")
        assert_runs(found, X, 100 * Y, False)
        assert found.response_unit == "%"


def test_blanks_that_are_missing_and_codes_are_asked_about():
    weak = X < 0.25
    text = text_of({"PGA": X, "drift": marked("", fell=weak)})
    with pytest.raises(TableQuestion, match="--skip-blanks"):
        read_responses(text)
    assert_runs(one(text, "cloud", skip_blanks=True), X[~weak], Y[~weak], False)
    text = text_of({"PGA": X, "drift": Y, "conv_index": -1 * FELL})
    with pytest.raises(TableQuestion, match="0 means that it stood"):
        read_responses(text)
    assert_runs(one(text, "cloud", columns={"collapse": "conv_index"}), X, Y, FELL)
    for name, marks in (("ok", -3 * FELL), ("Remarks", np.where(FELL, "ran away", ""))):
        text = text_of({"PGA": X, "drift": Y, name: marks})
        with pytest.raises(TableQuestion, match=f"'{name}' may mark the runs that collapsed"):
            read_responses(text)
        assert_runs(one(text, "cloud", columns={"collapse": name}), X, Y, FELL)
    with pytest.raises(TableQuestion, match="which column is the response"):
        read_responses(text_of({"PGA": X, "drift": Y, "PFA (g)": 2 * X}))


def test_two_files_are_paired_by_order_or_by_name():
    responses = text_of({"Record": NAMES, "drift": marked("inf")})
    for second in (
        text_of({"PGA (g)": X}),
        text_of({"x": X}, header=False),
        text_of({"Record": NAMES[::-1], "PGA": X[::-1], "PGV": 90 * X[::-1]}),
        text_of({"GM": ["unused", *NAMES[::-1]], "PGA": [9, *X[::-1]]}),
    ):
        assert_runs(one(responses, "cloud", intensities=second), X, Y, FELL)
    bare = text_of({"a": Y / 2, "b": Y}, header=False)
    assert_runs(one(bare, "cloud", intensities=text_of({"PGA": X})), X, Y, False)
    for second, message in (
        (text_of({"PGA": X[1:]}), "40 rows, but .* 39"),
        (
            text_of({"Record": [*NAMES[:-1], "other"], "PGA": X}),
            "row 41.*'RSN139' here but 'other'",
        ),
    ):
        with pytest.raises(InputError, match=message):
            read_responses(responses, intensities=second)


RANDOM = np.random.default_rng(12)
LEVELS = np.array([0.2, 0.4, 0.7, 1.0, 1.5])
GRID = np.tile(LEVELS, (12, 1))
STRIPES = (0.02 * GRID * RANDOM.lognormal(0, 0.4, GRID.shape)).round(6)
DOWN = RANDOM.lognormal(0.1, 0.3, GRID.shape) < GRID
CELLS = marked("collapse", STRIPES, DOWN)
RECORDS = [f"GM{n}" for n in range(1, 13)]


def across(style, corner="Record", names=RECORDS, cells=CELLS):
    return text_of(
        {corner: names} | {style.format(x): c for x, c in zip(LEVELS, cells.T, strict=True)}
    )


MATRICES = {
    "units": across("{} g"),
    "bare levels": across("{}"),
    "numbered records": across("{}", "GM", range(1, 13), marked("", STRIPES, DOWN)),
    "equals": across("Sa={}"),
    "prefixed": across("PGA_{}g", "Earthquake"),
    "summary rows": across("{} g") + "Median,1,1,1,1,1\nCoV,1,1,1,1,1\n",
    "down": text_of({"Sa (g)": LEVELS} | dict(zip(RECORDS, CELLS, strict=True))),
    "down, by name": text_of(
        {"PGA": LEVELS}
        | {
            f"Quake {c}": row
            for c, row in zip("ABCDEFGHIJKL", marked("inf", STRIPES, DOWN), strict=True)
        }
    ),
    "long": text_of({"Sa": GRID.ravel(), "drift": CELLS.ravel()}),
    "long, with records": text_of(
        {"Record": np.repeat(RECORDS, 5), "Sa": GRID.ravel(), "drift": CELLS.ravel()}
    ),
}


@pytest.mark.parametrize("name", MATRICES)
def test_stripes(name):
    assert_runs(one(MATRICES[name], "stripes"), GRID, STRIPES, DOWN)


def test_a_first_record_that_collapses_early_is_no_header_and_a_bad_cell_is_named():
    fell = DOWN.copy()
    fell[0, 1:] = fell[1] = True
    cells = marked("collapse", STRIPES, fell)
    for style in ("{} g", "Sa={}"):
        assert_runs(one(across(style, cells=cells), "stripes"), GRID, STRIPES, fell)
    cells[4, 0] = "ca. 0.01"
    with pytest.raises(InputError, match=r"row 6, column 'Sa=0.2': 'ca. 0.01' is not a number"):
        read_responses(across("Sa={}", cells=cells))


def test_numbered_stripes_need_their_levels():
    long = text_of({"Stripe": [1, 2, 3, 4, 5] * 12, "drift": CELLS.ravel()})
    wide = text_of({"Record": RECORDS} | {f"Stripe {k}": c for k, c in enumerate(CELLS.T, 1)})
    bare = text_of(marked("inf", STRIPES, DOWN), header=False)
    for text in (long, wide, bare):
        with pytest.raises(TableQuestion, match="--levels"):
            read_responses(text)
        assert_runs(one(text, "stripes", levels=LEVELS), GRID, STRIPES, DOWN)
        assert_runs(one(text, "stripes", intensities=text_of({"PGA": LEVELS})), GRID, STRIPES, DOWN)
        with pytest.raises(InputError, match="4 levels"):
            read_responses(text, levels=LEVELS[1:])


STIFFNESS = RANDOM.lognormal(0, 0.3, (12, 1))
CURVES = (0.02 * GRID / STIFFNESS).round(7)
IDA = pd.DataFrame({"Record": np.repeat(RECORDS, 5), "Sa": GRID.ravel(), "Drift": CURVES.ravel()})
HUNTED = RANDOM.uniform(0.9, 1.1, 60)
IDAS = {
    "plain": IDA,
    "shuffled": IDA.sample(frac=1, random_state=1),
    "with an origin": pd.concat([IDA, IDA[::5].assign(Sa=0, Drift=0)]),
    "merged cells": IDA.assign(Record=IDA["Record"].where(IDA.index % 5 == 0, "")),
    "own levels": IDA.assign(
        Sa=IDA["Sa"] * HUNTED, Drift=IDA["Drift"] * HUNTED, run=[1, 2, 3, 4, 5] * 12
    ),
    "two names": IDA.assign(
        Record=np.repeat([1, 2, 3, 4] * 3, 5),
        specimen_id=np.repeat(list("abc"), 20),
        run_id=range(60),
    ),
    "a curve for each direction": IDA.assign(
        Record=np.repeat(RECORDS[:6], 10),
        Direction=np.repeat(["X", "Y"] * 6, 5),
        Sa=IDA["Sa"] * HUNTED,
        Drift=IDA["Drift"] * HUNTED,
    ),
    "no telling name": IDA.rename(columns={"Record": "Sisma"}),
    "scale factors": IDA.assign(Sa=0.25, SF=4 * IDA["Sa"]),
    "pairs of columns": pd.DataFrame(
        {
            f"{record} {name}": values * HUNTED[n]
            for n, record in enumerate(RECORDS)
            for name, values in (("Sa", LEVELS), ("drift", CURVES[n]))
        }
    ),
    "a peak over directions": pd.concat(
        [IDA.assign(dir="X"), IDA.assign(dir="Y", Drift=IDA["Drift"] / 2)]
    ),
}


@pytest.mark.parametrize("name", IDAS)
def test_an_ida(name):
    fit = fragui.fit_responses(one(text_of(IDAS[name]), "ida"), [0.008])
    logs = np.log(0.4 * STIFFNESS)
    assert fit.responses.size == 12
    assert (fit.medians[0], fit.betas[0]) == pytest.approx(
        (np.exp(logs.mean()), logs.std(ddof=1)), 1e-4
    )


def test_an_ida_of_only_the_runs_that_stood_can_end_at_its_collapses():
    text = text_of(IDAS["own levels"])
    doubts = fragui.fit_responses(one(text, "ida"), [0.03]).notices
    assert any("--ends-at-collapse" in notice for notice in doubts)
    fit = fragui.fit_responses(one(text, "ida", ends_at_collapse=True), ["collapse"])
    assert fit.medians[0] == pytest.approx(np.exp(np.log(1.5 * HUNTED[4::5]).mean()))


def test_what_tells_structures_apart_makes_groups_or_a_question():
    def both(column):
        return text_of(pd.concat([IDA.assign(**{column: "old"}), IDA.assign(**{column: "new"})]))

    assert [(runs.group, runs.size) for runs in read_responses(both("Model"))] == [
        ("new", 12),
        ("old", 12),
    ]
    with pytest.raises(TableQuestion, match="'Soil' tells apart"):
        read_responses(both("Soil"))
    cloud = pd.DataFrame({"Record": NAMES, "PGA": X, "drift": Y})
    with pytest.raises(TableQuestion, match="'Age' tells apart"):
        read_responses(text_of(pd.concat([cloud.assign(Age="old"), cloud.assign(Age="new")])))


def test_the_older_reader_never_takes_an_ida_for_something_else_in_silence():
    text = text_of(IDA)
    with pytest.raises(InputError, match="read_responses"):
        read_observations(text)
    with pytest.raises(TableQuestion, match="no capacities"):
        read_observations(text, kind="capacities", intensity="Sa")
    (losses,) = read_observations(text, outcome="Drift", thresholds=[0.01])
    assert "narrow-interval" in [notice.code for notice in losses.notices]
    (stopped,) = read_observations(
        "GM,Sa,collapse\na,1,0\na,2,1\nb,1,0\nb,2,0\nb,3,1\nc,1,0\nc,1.5,1\n"
    )
    assert (stopped.kind, sorted(stopped.intensity)) == ("capacities", [1.5, 2, 3])


@pytest.mark.parametrize("header", ["Converged", "conv", "Analysis converged?", "success"])
def test_a_run_that_converged_did_not_fail(header):
    (data,) = read_observations(text_of({"PGA": X, header: np.where(FELL, "no", "yes")}))
    expected = fragui.Observations.from_counts(X, FELL)
    assert fragui.fit_fragility(data).medians == pytest.approx(
        fragui.fit_fragility(expected).medians
    )


DEMANDS = (np.array([0.3, 0.9, 2.0]) * RANDOM.lognormal(0, 0.2, (8, 3))).round(3)
WALLS = [f"W{n}" for n in range(8)]


def wide(*names):
    return text_of({"Specimen": WALLS} | dict(zip(names, DEMANDS.T, strict=True)))


def long(*names):
    frame = pd.DataFrame(
        {"Test ID": np.repeat(WALLS, 3), "Damage state": names * 8, "Drift (%)": DEMANDS.ravel()}
    )
    return text_of(frame[::-1])


@pytest.mark.parametrize(
    ("text", "names", "unit"),
    [
        (wide("DS1", "DS2", "DS3") + "Mean,1,2,3\n", ("DS1", "DS2", "DS3"), None),
        (
            wide("slight_drift", "moderate_drift", "complete_drift"),
            ("slight", "moderate", "complete"),
            None,
        ),
        (
            wide(*(f"Drift at {s} (%)" for s in ("yield", "peak", "rupture"))),
            ("yield", "peak", "rupture"),
            "%",
        ),
        (long(1, 2, 3), ("DS1", "DS2", "DS3"), "%"),
        (long("yielding", "cracking", "buckling"), ("yielding", "cracking", "buckling"), "%"),
    ],
    ids=range(5),
)
def test_onsets(text, names, unit):
    fit = fragui.fit_responses(one(text, "onsets"))
    assert (fit.states, fit.model.unit) == (names, unit)
    assert fit.medians == pytest.approx(np.exp(np.log(DEMANDS).mean(axis=0)))
    assert fit.betas == pytest.approx(np.log(DEMANDS).std(axis=0, ddof=1))


def test_a_test_that_stopped_short_is_censored_and_a_blank_is_noticed():
    found = one("Specimen,DS1,DS2\na,0.3,1.1\nb,0.4,>2\nc,0.5,\nd,0.2,0.9\ne,0.3,1.4\n", "onsets")
    assert (found.demands["DS2"].size, found.demands["DS2"].is_complete) == (4, False)
    assert "no demand for DS2" in " ".join(found.notices)
    rows = "".join(
        f"{n},DS1,0.{n + 2},yes\n{n},DS2,1.{n},{'yes' if n else 'no'}\n" for n in range(4)
    )
    found = one(f"Specimen,State,Drift,Reached\n{rows}", "onsets")
    assert [data.is_complete for data in found.demands.values()] == [True, False]


@pytest.mark.parametrize(
    ("text", "content", "kind"),
    [
        (
            "PGA,mean drift,Analyses,Collapses|0.2,0.004,10,1|0.5,0.01,10,4|0.9,0.03,10,8",
            None,
            None,
        ),
        ("Drift,Failed|0.01,0|0.02,1|0.015,1|0.018,0", "observations", "specimens"),
        ("PGA,Dmax,Collapse|0.2,0.1,0|0.5,0.3,1|0.6,0.2,0|0.9,0.6,1", "observations", "specimens"),
        (
            "Specimen,Drift,DS|a,0.1,0|a,0.5,1|b,0.2,0|b,0.9,2|c,0.3,1|c,0.7,1",
            "observations",
            "states",
        ),
        ("Sa,Annual rate,Drift|0.1,0.02,0.002|0.4,0.002,0.009|1,0.0001,0.03", "hazard", None),
        ("PGA,Median drift,Dispersion|0.1,0.002,0.3|0.4,0.009,0.3|1,0.03,0.4", "demand", None),
        ("Drift,DS1,DS2|0.01,0.3,0.05|0.02,0.7,0.3|0.04,0.95,0.7", "fragility", None),
    ],
)
def test_other_tables_with_a_drift_stay_what_they_are(text, content, kind):
    found = understand(Source.from_text(text.replace("|", "\n")))
    if content is None:
        assert "could each be the intensity" in str(found.problem)
    else:
        assert (found.content.name, kind and found.result.columns.kind.name) == (content, kind)
