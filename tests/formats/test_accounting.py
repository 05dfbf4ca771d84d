"""Nothing that could change the meaning is passed over, and any reading can be corrected."""

import math
import shlex

import pandas as pd
import pytest

import fragui
from fragui import InputError, read_fragility, read_hazard, read_observations, table_in
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.questions import TableQuestion
from fragui.formats.recognition import understand


def lines(text):
    return text.replace("|", "\n") + "\n"


def curves(models):
    return {m.id: [(state.name, state.median, state.beta) for state in m] for m in models}


TWO = {"A": [("DS1", 0.2, 0.4), ("DS2", 0.5, 0.45)], "B": [("DS1", 0.3, 0.35)]}
STRIPES = "0.3,20,1|0.6,20,6|0.9,20,12|1.4,20,18"


@pytest.mark.parametrize(
    "text",
    [
        "ID,curve_set,ds_no,median,beta|101,A,1,0.2,0.4|102,A,2,0.5,0.45|103,B,1,0.3,0.35",
        "id,component_id,state,median,beta|x,A,DS1,0.2,0.4|y,A,DS2,0.5,0.45|z,B,DS1,0.3,0.35",
        "source,model,rank,median,beta|Lab,A,2,0.5,0.45|Lab,A,1,0.2,0.4|Field,B,1,0.3,0.35",
        "Type,Median,,Beta,|,DS1,DS2,DS1,DS2|A,0.2,0.5,0.4,0.45|B,0.3,,0.35,",
        "Class,theta_DS1,theta_DS2,beta2,beta1|A,0.2,0.5,0.45,0.4|B,0.3,,,0.35",
        "model,A,A,B|state,DS1,DS2,DS1|median,0.2,0.5,0.3|beta,0.4,0.45,0.35",
        "id,state,form,median,beta|A,DS1,LN,0.2,0.4|A,DS2,LN,0.5,0.45|B,DS1,LN,0.3,0.35|C,DS1,Weibull,1,2",
    ],
)
def test_models_and_states_are_found_by_what_the_rows_need(text):
    assert curves(read_fragility(lines(text))) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "PGA (g),P(collapse),theta,beta|0.2,0.0004,1.5,0.6|0.5,0.03,1.5,0.6|1,0.25,1.5,0.6",
        "level,probability,median,beta|0.2,0.0004,1.5,0.6|0.5,0.03,,|1,0.25,,",
        "IM,Pf,,median,1.5|0.2,0.0004,,beta,0.6|0.5,0.03,,,|1,0.25,,,",
    ],
)
def test_a_median_beside_its_curve_is_one_curve(text):
    assert list(curves(read_fragility(lines(text))).values()) == [[("DS1", 1.5, 0.6)]]


@pytest.mark.parametrize("corner", ["T", "IML (g)", "", "period"])
def test_rows_named_by_period_are_measures(corner):
    text = lines(
        f"{corner},0.01,0.1,0.4|PGA,0.3,0.02,0.0009|0.2 s,0.45,0.06,0.007|T=1.0,0.2,0.01,0.001"
    )
    assert read_hazard(text, measure="SA(0.2)").rates.tolist() == [[0.45, 0.06, 0.007]]


@pytest.mark.parametrize(
    "text",
    [
        f"PGA,n,failures|{STRIPES}|,80,37",
        f"PGA,n,failures|3.2,80,37|{STRIPES}",
        f"PGA,n,failures|{STRIPES}|Sum,80,37",
        "Run,PGA,n,failures|a,0.3,20,1|b,0.6,20,6|c,0.9,20,12|d,1.4,20,18|Average,0.8,20,9",
    ],
)
def test_a_total_is_no_data(text):
    (data,) = read_observations(lines(text))
    assert (data.size, [notice.code for notice in data.notices]) == (80, ["not-read"])


def test_a_state_may_be_called_total():
    (model,) = read_fragility(lines("state,median,beta|Partial,0.3,0.5|Total,0.9,0.55"))
    assert model.names == ("Partial", "Total")


def test_shares_are_fitted_as_the_counts_that_they_stand_for():
    shares = lines("PGA,none,slight,heavy|0.1,0.8,0.15,0.05|0.3,0.25,0.5,0.25")
    with pytest.raises(InputError, match="Of how many"):
        read_observations(shares)
    (found,) = read_observations(shares, trials=20)
    (counts,) = read_observations(lines("PGA,none,slight,heavy|0.1,16,3,1|0.3,5,10,5"))
    assert fragui.fit_fragility(found).medians == pytest.approx(
        fragui.fit_fragility(counts).medians
    )


QUESTIONS = [
    "id,state,mu,sigma|a,slight,0.2,0.5|a,heavy,1.2,0.5",
    "state,median,beta,beta_u|x,0.5,0.3,0.4",
    "name,median,beta|wall,0.9,0.5|frame,0.3,0.5",
    "state,median PGA (g),beta,unit|x,441,0.3,cm/s2",
    "PGA,slight,Quality|0.1,0.1,0.9|0.4,0.6,0.2|1,0.9,0.7",
    "PGA (g),Dam,Height|0.1,0.01,20|0.4,0.001,24|1,0.00001,21",
    "log PGA,ds|-1,0|-0.5,1|-0.7,1|-0.3,2",
    "PGV_mean,PGV_std,ds|2,0.5,0|3,0.5,1|2.7,0.5,1|4.3,0.4,2",
    "pga,failed,weight|0.2,0,1|0.4,1,3|0.5,1,2",
    "im,imt,failed|0.2,PGA,0|0.4,PGA,1|0.5,SA(1.0),1",
    f"PGA,n,failures|{STRIPES}|0.8,80,37",
    "Wall,Sa,collapse|a,1,0|a,2,1|b,1,0|b,2,0|b,3,1|c,1,0|c,1.5,1",
    "PGA,0.2,0.4,0.6|PGV,10,30,50|Analyses,20,20,20|Collapses,1,6,14",
]


@pytest.mark.parametrize("text", QUESTIONS)
def test_each_answer_says_what_it_gives_and_its_flags_give_that(text, command, tmp_path):
    (path := tmp_path / "table.csv").write_text(lines(text))
    found = understand(table_in(path))
    assert isinstance(found.problem, TableQuestion), found.problem
    outcomes = [answer.outcome for answer in found.problem.answers]
    assert len(set(outcomes)) == len(outcomes) > 1
    refusal = command("show", path)
    for _, choices, outcome in found.problem.answers:
        assert choices.flags() in refusal.err and outcome in refusal.err
        answered = understand(found.source.choosing(choices), found.content.name)
        assert outcome == f"Gives {answered.summary}."
        assert command("show", path, *shlex.split(choices.flags())).code == 0


def test_each_record_of_an_ida_gives_one_capacity():
    (data,) = read_observations(lines(QUESTIONS[-2]), columns={"record": "Wall"})
    assert fragui.fit_fragility(data).medians == pytest.approx([(2 * 3 * 1.5) ** (1 / 3)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("state,capacity,spread|slight,0.3,0.5|heavy,0.9,0.6", "no fragility model was found"),
        ("PGA,slight|0.1,0.1|0.4,60|1,95", "is no probability"),
        ("Sa,Collapses|0.2,0|0.4,2|0.6,7", "out of how many"),
        ("Teil,Stadium,Wert,Streuung|Wand,Risse,196,0.4|Wand,Fall,690,0.55", "Say what it holds"),
    ],
)
def test_a_refusal_speaks_of_what_was_meant(text, words):
    problem = str(understand(table_in(lines(text))).problem)
    assert words in problem and "rises" not in problem


def test_labels_merge_drop_and_rename():
    text = lines("Typ,Acc,ds|a,0.1,0|A,0.2,1|b,0.3,9|a,0.4,1|x,0.5,1")
    source = table_in(text, labels={"A": "a", "x": None, "ds:9": None, "Acc": "PGA (g)"})
    (data,) = read_observations(source, columns={"group": 1})
    assert (data.group, data.unit, data.intensity.tolist()) == ("a", "g", [0.1, 0.2, 0.4])
    with pytest.raises(InputError, match="no name or cell reads 'B'"):
        read_observations(table_in(text, labels={"B": "b"}))


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"colour": 1}, "no column can be 'colour'. Choose from id, state"),
        ({"median": "Wert"}, "no column 'Wert'. The columns are 'a', 'b'"),
        ({"median": 1, "beta": "a"}, "two purposes"),
        ({"median": 1}, "needs both a median and a beta"),
        ("median", "must be a dict"),
    ],
)
def test_a_bad_choice_is_explained(columns, words):
    with pytest.raises(InputError, match=words):
        read_fragility(lines("a,b|0.3,0.5"), columns=columns)


@pytest.mark.parametrize(
    ("text", "choices", "rotated"),
    [
        ("state,median,beta|x,2 m/s2,0.4", {}, "state,median,beta|x,2 m/s2,0.5"),
        ("state,x,y|median,1,2|beta,0.4,0.4", {}, "state,x,y|median,1,2|beta,0.5,0.5"),
        ("a,b|2,0.4|9,9", {"columns": {"median": 1, "beta": 2}, "skip": [3]}, "a,b|2,0.5|9,9"),
    ],
)
def test_a_corrected_reading_is_rotated_in_place(text, choices, rotated, tmp_path):
    source = table_in(lines(text), skip_rows=choices.get("skip"))
    models = read_fragility(source, columns=choices.get("columns"))
    fragui.write_fragility(models.rotate(0.3, 0.5), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == lines(rotated)


def test_readers_take_dataframes():
    rates = pd.DataFrame({0.1: [0.01, 0.02], 1.0: [1e-4, 2e-4]}, index=["Dam", "Pier, north"])
    assert read_hazard(rates).names == ("Dam", "Pier, north")
    curve = pd.Series([0.01, 1e-4], pd.Index([0.1, 1], name="PGA (g)"), name="annual rate")
    assert (read_hazard(curve).unit, read_hazard(curve).rates.tolist()) == ("g", [[0.01, 1e-4]])
    medians = pd.DataFrame({"state": ["slight"], "median": [1.234], "beta": [math.pi / 10]})
    assert read_fragility(medians)[0][0].beta == math.pi / 10
    stripes = pd.DataFrame([[0.4, 10, 1], [0.8, 10, 7]])
    assert (
        read_observations(stripes, columns={"intensity": 1, "trials": 2, "outcome": 3})[0].size
        == 20
    )
    survey = fragui.demo.simulated_survey(buildings=50)
    again = fragui.read_survey(survey.buildings, measure=survey.measure)
    assert again.buildings["state"].tolist() == survey.buildings["state"].tolist()


def test_words_that_only_look_telling_change_nothing():
    text = "model,limit,era,median,beta"
    text += "|RC,Yield displacement,1960s,0.2,0.4|All,Large drift,1970s,0.3,0.5"
    models = read_fragility(lines(text))
    assert [(model.id, model.measure) for model in models] == [("RC", None), ("All", None)]
    (counts,) = read_observations(lines("PGA,n,exceed 2 % drift|0.3,20,1|0.6,20,6"))
    (plain,) = read_observations(lines("PGA,n,failures|0.3,20,1|0.6,20,6"))
    assert fragui.fit_fragility(counts).medians == fragui.fit_fragility(plain).medians


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "id,state,EDP,EDP unit,Median Sa(T1) (g),beta|A,x,MIDR,%,0.2,0.5",
            [("A", "Sa(T1)", "g", 1)],
        ),
        ("id,state,Quantity unit,Median drift,beta|A,x,ft,0.002,0.5", [("A", "drift", None, 1)]),
        ("id,state,Soil,Median Sa (5 Hz) (g),beta|A,x,Normal,0.9,0.5", [("A", "SA(0.2)", "g", 1)]),
        ("id,state,IMT,Period,median,beta|A,x,SA,0.3,0.2,0.5", [("A", "SA(0.3)", None, 1)]),
        ("id,state,EDP,Median IM (g),beta|A,x,drift,0.2,0.5", [("A", None, "g", 1)]),
        ("Equipment,median,beta|A,0.4,0.5|B,0.6,0.5", [("A", None, None, 1), ("B", None, None, 1)]),
        (
            "id,median_DS1,median_DS2,median_DS1_p05,beta,beta_p95|A,1,2,0.5,0.4,0.6",
            [("A", None, None, 2)],
        ),
        (
            "Damage state,0.1g,0.2g,0.4g|Slight,0.02,0.25,0.75|Complete,0,0.01,0.06",
            [("Model", None, "g", 2)],
        ),
        (
            "Class,State,0.1,0.2,0.4|A,slight,0.02,0.25,0.75|A,complete,0,0.04,0.33"
            "|B,slight,0.01,0.2,0.7|B,complete,0,0.02,0.2",
            [("A", None, None, 2), ("B", None, None, 2)],
        ),
    ],
)
def test_what_stands_beside_a_curve_is_told_from_what_describes_it(text, expected):
    models = understand(table_in(lines(text))).result
    assert [(model.id, model.measure, model.unit, len(model)) for model in models] == expected


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Site,0.1,0.2,0.5|1,0.02,0.005,0.0004|2,0.01,0.003,0.0002|3,0.04,0.009,0.002", "123"),
        ("Site,0.1,0.2,0.5|1S,0.02,0.005,0.0004|2S,0.03,0.008,0.001", ("1S", "2S")),
        ("PGA (g),SA1,SA2|0.1,0.02,0.03|0.2,0.005,0.008|0.5,0.0004,0.001", ("SA1", "SA2")),
    ],
)
def test_sites_may_have_any_names(text, names):
    assert understand(table_in(lines(text))).content.name == "hazard"
    assert read_hazard(lines(text)).names == tuple(names)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Return period (kyr),PGA (g)|0.5,0.2|1,0.27|10,0.7", "another time than a year"),
        ("Return period (1000 years),PGA (g)|0.5,0.2|1,0.27|10,0.7", "have a factor"),
        ("PGA,Records,Collapses|0.3,20,1|0.6,19,5|0.9,14,6|1.4,8,6", "survived the row before"),
        ("PGA (g),SA(0.2),SA(1.0)|0.1,0.02,0.01|0.4,0.003,0.001|1,2e-4,5e-5", "recognised"),
        ("PGA (g),Rate per century|0.1,2|0.4,0.1|1,0.001", "another time than a year"),
        (
            "PGA (g),Exceedance rate (per 50 years)|0.1,2|0.4,0.1|1,0.001",
            "another time than a year",
        ),
        ("PGA (g),Annual probability of non-exceedance|0.1,0.98|0.4,0.999", "1 minus each"),
        ("lon,lat,PGA-0.1,PGA-0.02|23.7,38.0,0.2,0.4", "a hazard map"),
        ("state,median,Geometric standard deviation|x,0.2,1.6", "this is not β"),
        ("state,median (g),Standard deviation (g)|x,0.2,0.1", "this is not β"),
        ("PGA (g),P(DS=1),P(DS=2)|0.1,0.15,0.04|0.2,0.3,0.15", "being in a state"),
        ("Sd [m],Sa [g]|0.0,0.0|0.018,0.345|0.143,0.691|0.258,0.698", "was found|recognised"),
        ("Class,State,lambda,zeta|a,slight,-1.6,0.45|a,complete,-0.5,0.35", "of its logarithm"),
        ("PGA,grade,Houses|0.1,0,61|0.1,1,30|0.2,0,23|0.2,1,39", "may count"),
        ("Model,PGA,n,failures|A,0.3,20,1|A,0.6,20,6|B,0.3,20,3|B,0.6,20,9", "divides the rows"),
    ],
)
def test_numbers_that_mean_something_else_are_not_taken(text, words):
    with pytest.raises(InputError, match=words):
        understand(table_in(lines(text))).summary  # noqa: B018


@pytest.mark.parametrize("names", ["N,Collapses (drift > 10%)", "No. records,No. collapse"])
def test_a_count_of_collapses_may_be_named_at_length(names):
    (data,) = read_observations(lines(f"PGA (g),{names}|{STRIPES}"))
    assert fragui.fit_fragility(data).medians == pytest.approx([0.76389], rel=1e-4)


def test_stripes_beside_their_return_periods_are_observations():
    text = "Return period,PGA (g),Runs,Collapses|225,0.3,20,1|475,0.6,20,6|975,0.9,20,12"
    assert understand(table_in(lines(text))).content.name == "observations"


def test_a_frequency_or_a_damping_ratio_hides_no_period():
    text = lines('Sa (g),10 Hz,"Sa(5%, 1.0s)",PGA|0.01,0.45,0.2,0.3|0.1,0.06,0.012,0.02')
    assert open_hazard(text).measures == ["SA(0.1)", "SA(1.0)", "PGA"]
