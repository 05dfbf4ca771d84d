import pytest
from pytest import approx

from fragui._files import DEMO_DATA
from fragui.formats.fragility.reader import read_fragility

EXAMPLES = DEMO_DATA / "observations"
COUNTS = "PGA (g),N,Failures\n0.4,10,2\n0.5,10,5\n0.6,10,8\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_text(text)
        return tmp_path / "data.csv"

    return write


def test_the_table_and_the_json(command, file):
    printed = command("fit", file(COUNTS)).out
    assert "30 observations as failures out of trials (intensity 'PGA (g)'" in printed
    assert "0.4938" in printed and "0.2418" in printed
    result = command("fit", file(COUNTS), "--json").json
    (fit,) = result["fits"]
    assert (fit["group"], fit["state"]) == (None, "failure")
    assert (fit["median"], fit["beta"]) == approx((0.493849, 0.241778), rel=2e-6)
    assert (result["kind"], result["measure"], result["unit"]) == ("counts", "PGA", "g")


def test_groups_and_states_come_in_order(command):
    shared = command("fit", EXAMPLES / "survey.csv", "--json").json["fits"]
    states = ["slight", "moderate", "extensive", "complete"]
    order = [(group, state) for group in ("Concrete", "Masonry") for state in states]
    assert [(fit["group"], fit["state"]) for fit in shared] == order
    truth = [factor * median for factor in (2, 1) for median in (0.2, 0.38, 0.65, 1.1)]
    assert [fit["median"] for fit in shared] == approx(truth, rel=0.15)
    alone = command("fit", EXAMPLES / "survey.csv", "--separate-betas", "--json").json["fits"]
    assert [len({fit["beta"] for fit in fits}) for fits in (shared, alone)] == [2, 8]


def test_no_fit_gives_no_numbers(command, file):
    separated = "im,n,failures\n0.2,10,0\n0.4,10,0\n0.6,10,10\n0.8,10,10\n"
    result = command("fit", file(separated), "--json")
    assert (result.code, result.out) == (2, "")
    assert "β cannot be estimated. The median lies between 0.4 and 0.6" in result.err
    updated = command("fit", file(separated), "--prior", "0.7,0.4", "--json").json
    assert updated["method"] == "bayesian"
    assert 0.4 < updated["fits"][0]["median"] < 0.6


def test_one_group_without_a_fit_does_not_stop_the_rest(command, file):
    text = "class,im,n,failures\nA,1,10,2\nA,4,10,8\nB,1,10,0\nB,4,10,0\n"
    result = command("fit", file(text), "--json").json
    assert [(fit["group"], fit["median"]) for fit in result["fits"]] == [("A", approx(2))]
    assert result["unfitted"][0]["group"] == "B"
    assert any(
        notice.startswith("B: No fit. There are no failures") for notice in result["notices"]
    )


def test_bins_and_the_monte_carlo(command):
    losses = ("fit", EXAMPLES / "losses.csv", "--thresholds", "1e4,1e6")
    plain = command(*losses, "--json").json["fits"]
    arguments = (*losses, "--bins", "--monte-carlo", 100, "--draws", 200)
    result = command(*arguments, "--json").json
    assert [fit["median_unbinned"] for fit in result["fits"]] == [fit["median"] for fit in plain]
    assert all(row["sd_events"] > 3 * row["sd_intensity"] for row in result["monte_carlo"])
    assert command(*arguments, "--json").json == result
    assert "Monte Carlo error" in command(*arguments).out


def test_a_written_fit_serves_as_a_prior(command, file, tmp_path):
    out = tmp_path / "model.xml"
    assert command("fit", file(COUNTS), "-o", out).code == 0
    assert read_fragility(out)[0][0].median == approx(0.493849, rel=1e-5)
    assert "already exists" in command("fit", file(COUNTS), "-o", out).err
    again = command("fit", file(COUNTS), "--prior", out, "--json").json
    assert again["fits"][0]["median"] == approx(0.494, abs=0.003)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--intensity", "Sa"], "there is no column 'Sa'"),
        (["--intensity", "N", "--trials", "N"], "two purposes"),
        (["--thresholds", "a,b"], "not a list"),
        (["--thresholds", "5"], "thresholds apply to losses"),
        (["--level", "90"], "give 0.9"),
        (["--method", "moments"], "capacity of every specimen"),
        (["--monte-carlo", "0.5"], "have no uncertainty"),
        (["--intensity-sigma", "0.3"], "serves --monte-carlo"),
        (["--prior", "0.5,-1"], "greater than 0"),
        (["--bins"], "try without them"),
    ],
)
def test_bad_flags(command, file, flags, words):
    result = command("fit", file(COUNTS), *flags)
    assert (result.code, result.out) == (2, "")
    assert words in result.err
