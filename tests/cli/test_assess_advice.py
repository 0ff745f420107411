"""Advice, changes in the sea and the export, from flags and from a stock file."""

import h5netcdf
import pandas as pd
import pytest

import humpback as hb
from tests.cli.test_assess import FILES, as_json, no_fitting, run  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::humpback.AssessmentWarning")

ASSESS = f"assess {FILES} --column core"
STOCK = "format: 1\ncatches: {file: catches.csv, column: core}\nsurveys: surveys.csv\ndraws: 500\n"
DATA = hb.Catches([1950, 1951], [900, 1800]), hb.Surveys([1970, 1990], [800, 2000], [0.2, 0.1])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "catches.csv").write_text("year,core,fringe\n1950,900,1000\n1951,1800,2000\n")
    (tmp_path / "surveys.csv").write_text("year,N,cv\n1970,800,0.2\n1990,2000,0.1\n")


def write(text):
    with open("stock.yml", "w") as file:
        file.write(text)


def test_flags_keys_and_keywords_give_the_same_advice():
    flags = as_json(
        f"{ASSESS} --capacity-change 1960 1980 0.8 1.5 --die-off 1985 1986 0 0.2 --future-years 10"
        " --catch-option 0 --catch-option 150 --risk 0.3 --recovery-factor 0.5"
    )
    write(
        STOCK + "capacity_change: [1960, 1980, 0.8, 1.5]\nfuture_years: 10\n"
        "die_off: [1985, 1986, {family: uniform, low: 0, high: 0.2}]\n"
        "catch_option: [0, 150]\nrisk: 0.3\nrecovery_factor: 0.5\n"
    )
    assert as_json("assess stock.yml") == flags
    sea = {"capacity_change": (1960, 1980, 0.8, 1.5), "die_off": (1985, 1986, 0, 0.2)}
    fit = hb.assess(*DATA, draws=500, **sea)
    assert {name: flags[name] for name in sea} == fit.summary.loc[list(sea)].to_dict("index")
    table = fit.decisions([0, 150], years=10)
    for key in ("catch", "above_msyl", "decline", "extinct"):
        assert [row[key] for row in flags["decisions"]] == list(table[key])
    assert flags["decisions"][1]["recovery_year"]["upper"] is None
    assert flags["catch_limit"] == fit.catch_limit(0.3, years=10)
    assert flags["pbr"] == fit.pbr(0.5) | {"year": 1990}


def test_when_no_catch_keeps_to_the_risk_it_says_so():
    command = f"{ASSESS} --r-max 0.002 --risk 0.01 --start-depletion 0.3 0.5"
    assert as_json(command)["catch_limit"] is None
    assert "even with no catch" in run(command).stdout


def test_an_average_gets_a_trajectory_and_its_members_weighted_decisions():
    write(STOCK + "catch_option: [100]\nscenarios:\n  Fringe: {catches: {column: fringe}}\n")
    answer = as_json("assess stock.yml")
    average, members = answer["averages"]["Weighted average"], answer["scenarios"].values()
    expected = sum(each["weight"] * each["decisions"][0]["above_msyl"] for each in members)
    assert average["decisions"][0]["above_msyl"] == pytest.approx(expected)
    assert average["trajectory"][0]["median"] == pytest.approx(average["K"]["median"], rel=0.01)


def test_both_forms_of_the_export_hold_the_same_draws(tmp_path):
    (tmp_path / "index.csv").write_text("year,index,cv\n1975,10,0.2\n1990,22,0.2\n")
    command = f"{ASSESS} --add-surveys 'file=index.csv index_column=index' --future-catch 30"
    answer = as_json(f"{command} --export draws.csv")
    as_json(f"{command} --export draws.nc")
    table = pd.read_csv("draws.csv")
    assert len(table) == round(answer["effective_sample_size"])
    assert list(table["trajectory[1950]"]) == pytest.approx(list(table.K))
    N = table["trajectory[1990]"]
    after = N + table.r * N * (1 - (N / table.K) ** 2.39) - 30
    assert list(table["projection[1991]"]) == pytest.approx(list(after))
    with h5netcdf.File("draws.nc") as file:
        posterior = file["posterior"]
        assert posterior["scale (index)"][0] == pytest.approx(list(table["scale (index)"]))
        assert posterior["projection"][0, :, 0] == pytest.approx(list(after))
        assert list(posterior["future_year"]) == list(range(1991, 2011))
        assert posterior.attrs["effective_sample_size"] == table.effective_sample_size[0]


def test_a_prior_on_a_scale_lets_an_index_set_the_size(tmp_path):
    (tmp_path / "surveys.csv").write_text(
        "year,N,cv,kind\n1970,400,0.2,relative\n1990,990,0.1,relative"
    )
    answer = as_json(f"{ASSESS} --prior scale 'lognormal meanlog=-0.693 sdlog=0.05'")
    assert answer["scale"]["relative"]["median"] == pytest.approx(0.5, rel=0.03)
    assert answer["abundance"]["median"] == pytest.approx(2000, rel=0.1)


@pytest.mark.usefixtures("no_fitting")
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--risk 5", "not 5%"),
        ("--catch-option -1", "at least 0"),
        ("--recovery-factor 2", "at most 1"),
        ("--die-off 1990 1980 0 0.1", "last year must be at least 1990"),
        ("--capacity-change 1900 1980 1 2", "before the model starts in 1950"),
        ("--export draws.txt", "must end in .csv"),
        ("--export absent/draws.csv", "a folder that exists"),
        ("--export catches.csv", "would replace one of the stock's data files"),
    ],
)
def test_an_impossible_request_is_refused_before_any_fit(flags, message):
    result = run(f"{ASSESS} {flags}")
    assert result.exit_code == 1
    assert message in result.stderr


def test_the_help_names_every_flag_and_explains_the_common_ones_first():
    text, reading = run("assess --help").stdout, run("assess --help-reading").stdout
    assert text.index("--catches FILE") < text.index("--report DIR") < text.index("--z Z")
    assert "--survey-cv-column" in text
    assert "--survey-cv-column NAME" in reading
    assert "--survey-cv-column NAME" not in text


@pytest.mark.parametrize(
    ("heading", "most"),
    [("", 0.118), ("# To repeat this report: humpback assess stock.yml --report again\n", 0.2)],
)
def test_a_stated_r_max_cuts_the_prior_unless_an_earlier_report_wrote_it(heading, most):
    write(heading + STOCK + "r_max: 0.118\nr_prior: [0.11, 0.2]\n")
    answer = as_json("assess stock.yml")
    assert answer["r"] == as_json(f"{ASSESS} --r-prior 0.11 {most}")["r"]


def test_advice_that_only_a_scenario_asks_for_is_also_called_the_models():
    write(STOCK + "scenarios: {Hunted: {floor: 50}}\n")
    assert "no procedure of the IWC" not in run("assess stock.yml").stdout
    write(STOCK + "scenarios: {Hunted: {catch_option: [100]}}\n")
    assert "no procedure of the IWC" in run("assess stock.yml").stdout
