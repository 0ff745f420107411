import json
import os
import re
import shlex
import subprocess
import sys

import pytest
from click.testing import CliRunner

import humpback as hb
from humpback.app.cli import main
from humpback.app.cli.output import as_typed
from tests.stock.test_stock_file import FORMAT_1
from tests.tables.files import with_notes

pytestmark = pytest.mark.filterwarnings("ignore::humpback.AssessmentWarning")

FILES = "--catches catches.csv --surveys surveys.csv --draws 500"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "catches.csv").write_text("year,core,fringe\n1950,900,1000\n1951,1800,2000\n")
    (tmp_path / "surveys.csv").write_text("year,N,cv\n1970,800,20\n1990,2000,10\n")
    return tmp_path


@pytest.fixture
def no_fitting(monkeypatch):
    monkeypatch.setattr("humpback.assessment.assess.sample_posterior", None)


def run(command):
    return CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)


def as_json(command):
    result = run(command + " --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def without_file_names(answer):
    if not isinstance(answer, dict):
        return answer
    named = ("notes", "receipts", "report")
    return {key: without_file_names(value) for key, value in answer.items() if key not in named}


def test_each_message_names_the_flag_that_settles_it():
    command = f"assess {FILES}"
    for expected in ("--column NAME", "--survey-cv-unit percent"):
        result = run(command)
        assert (result.exit_code, result.stdout) == (1, "")
        assert expected in result.stderr
        command += f" {expected.replace('NAME', 'core')}"
    result = run(command)
    assert result.exit_code == 0
    assert re.search(r"^depletion in 1990 ", result.stdout, re.MULTILINE)
    assert "Note: The catches end in 1951" in result.stderr
    assert "Note" not in result.stdout


def test_json_is_the_librarys_result():
    answer = as_json(
        f"assess {FILES} --column fringe --survey-cv-unit percent "
        "--r-max 0.1 --prior-year 1980 --floor 50 --year 2000 --seed 3"
    )
    expected = hb.assess(
        hb.Catches([1950, 1951], [1000, 2000]),
        hb.Surveys([1970, 1990], [800, 2000], [0.2, 0.1]),
        r_max=0.1,
        prior_year=1980,
        floor=50,
        year=2000,
        seed=3,
        draws=500,
    )
    for quantity in ("r", "K", "minimum", "depletion"):
        assert answer[quantity] == expected.summary.loc[quantity].to_dict()
    assert answer["effective_sample_size"] == expected.effective_sample_size
    assert answer["warnings"] == list(expected.warnings)


def test_flags_can_say_all_that_a_stock_file_can(folder, monkeypatch):
    text = FORMAT_1.read_text().replace("report: report", "")
    (folder / "stock.yml").write_text(text.replace("file: ", f"file: {FORMAT_1.parent}/"))
    from_file = as_json("assess stock.yml")
    monkeypatch.chdir(FORMAT_1.parent)
    from_flags = as_json(
        """assess --catches catches.csv --column shore --column pelagic --catch-male-column bulls
        --catch-female-column cows --sexes partial --sum-rows --multiplier 1.02
        --multiplier-sd 0.003 --catch-rows area!=V --catch-year-column when --catch-season second
        --catch-missing NA --catch-decimal comma --catch-encoding utf-8
        --add-catches 'file=early.csv header=year,low,high column=low high_column=high'
        --surveys surveys.csv --survey-estimate-column whales --survey-cv-column spread
        --survey-se-column error --survey-lower-column from --survey-upper-column to
        --survey-series-column method --survey-kind-column use --relative shore
        --survey-default-cv 0.3 --survey-cv-unit percent --sex-ratios biopsies.csv
        --sex-ratio-ratio-column 'males per female' --sex-ratio-cv-column spread
        --trend 1980 1990 0.06 0.03 --z 2.39 --r-min 0.01 --r-max 0.106 --prior-year 2000
        --abundance-prior 100 20000 --floor 20 --year 2005 --two-sex --ratio-period 1950 1952
        --p-prior 0.2 1 --draws 2000 --seed 7 --maximum-likelihood --future-catch 10
        --future-catch 20 --future-catch 30 --future-female-share 0.4"""
    )
    assert without_file_names(from_flags) == without_file_names(from_file)
    assert {"p", "maximum_likelihood"} < set(from_file)
    assert len(from_file["catch_parameters"]) == 2
    assert [row["year"] for row in from_file["projection"]] == [2005, 2006, 2007, 2008]


def test_the_example_runs_and_flags_override_it(folder):
    assert run("init 'my stock'").exit_code == 0
    answer = as_json(
        "assess 'my stock/stock.yml' --column core --r-min 0.05 --r-max 0.05 --draws 500 "
        "--process-error 0 0 --extra-cv 0 0"
    )
    expected = hb.assess(
        hb.stock_d_catches("core"), hb.stock_d_surveys(), r_min=0.05, r_max=0.05, draws=500
    )
    assert answer["K"] == pytest.approx(expected.summary.loc["K"].to_dict())


def test_a_message_speaks_of_the_place_where_its_file_was_named(folder):
    (folder / "stock.yml").write_text("format: 1\ncatches: catches.csv\nsurveys: surveys.csv")
    assert "`column: NAME` under catches" in run("assess stock.yml").stderr
    replaced = run("assess stock.yml --catches catches.csv").stderr
    assert "--column NAME" in replaced
    assert "--catches replaces all" in replaced
    added = run("assess stock.yml --column core --add-catches multiplier=2").stderr
    assert "column=NAME in --add-catches" in added


def test_a_file_in_the_home_folder_is_guarded_like_any_other(folder, monkeypatch, no_fitting):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    flags = "--catches=~/catches.csv --column core --survey-cv-unit percent --export catches.csv"
    assert "would replace one of the stock's data files" in run(f"assess {FILES} {flags}").stderr


def test_a_projection_says_where_it_starts():
    flags = "--column core --survey-cv-unit percent --year 2000 --future-catch 5"
    assert "Projected from 2000 to 2020" in run(f"assess {FILES} {flags}").stdout


def test_every_commented_key_of_the_example_is_a_real_one(folder):
    run("init .")
    text = re.sub(r"# (?=[a-z_]+: )(?<![^\n ] {2}# )", "", (folder / "stock.yml").read_text())
    start, scenarios = text.split("# scenarios:")
    (folder / "stock.yml").write_text(start + "scenarios:" + scenarios.replace("\n# ", "\n"))
    with pytest.raises(hb.HumpbackError, match="not a workbook"):  # the keys were all accepted
        with_notes(hb.read_stock, folder / "stock.yml")


def test_the_new_options_are_the_librarys(folder):
    (folder / "index.csv").write_text(
        "year,estimate,series,kind\n1985,80,shore,relative\n1975,50,shore,relative\n"
    )
    (folder / "matrix.csv").write_text(",1985,1975\n1985,0.09,0.01\n1975,0.01,0.04\n")
    answer = as_json(
        f"""assess {FILES} --column core --survey-cv-unit percent --deaths 0.03
        --add-surveys 'file=index.csv log_covariance=matrix.csv' --process-error 0 0.05
        --series-extra-cv shore 0 0.2 --start-year 1951 --start-depletion 0.5 0.9
        --prior r 'beta a=5 b=70' --msyl-prior 0.5 0.7 --period-multiplier 1951 1951 1.2 0.05
        --trend 1975 1985 0.05 0.02 --trend-df 3"""
    )
    periods = {(1951, 1951): hb.Prior("normal", mean=1.2, sd=0.05)}
    expected = hb.assess(
        hb.Catches([1950, 1951], [900, 1800], name="core", period_multipliers=periods),
        hb.Surveys(
            [1970, 1990, 1975, 1985],
            [800, 2000, 50, 80],
            [0.2, 0.1, 1, 1],
            series=["absolute"] * 2 + ["shore"] * 2,
            kind=["absolute"] * 2 + ["relative"] * 2,
            log_covariance={"shore": [[0.04, 0.01], [0.01, 0.09]]},
        ),
        trend=hb.Trend(1975, 1985, 0.05, 0.02, df=3),
        two_sex=hb.TwoSex(deaths=0.03),
        process_error=(0, 0.05),
        extra_cv={"shore": (0, 0.2)},
        start_year=1951,
        start_depletion=(0.5, 0.9),
        r_prior=hb.Prior("beta", a=5, b=70),
        msyl_prior=(0.5, 0.7),
        draws=500,
    ).summary.to_dict("index")
    for quantity in ("r", "K", "process_error", "start_depletion", "z"):
        assert answer[quantity] == expected[quantity]
    assert answer["extra_cv"] == {"shore": expected["extra_cv (shore)"]}
    assert list(answer["catch_parameters"]) == ["multiplier (core, 1951-1951)"]
    assert any("earlier catches (900 whales) are ignored" in note for note in answer["notes"])


def test_the_output_says_what_was_read_and_what_is_assumed():
    command = f"assess {FILES} --column core --survey-cv-unit percent"
    result = run(command)
    assert "catches.csv: 2,700 whales caught in 1950-1951" in result.stderr
    assert "assume a constant environment and exact survey CVs." in result.stdout
    answer = as_json(command + " --extra-cv 0.1 0.1")
    assert answer["assumptions"] == "These intervals assume a constant environment."
    assert answer["extra_cv"] == {"median": 0.1, "lower": 0.1, "upper": 0.1}
    assert [receipt["kind"] for receipt in answer["receipts"]] == ["catches", "surveys"]


def test_check_shows_the_data_and_fits_nothing(folder, no_fitting):
    command = f"assess {FILES} --column core --survey-cv-unit percent --report out --check"
    text = run(command).stdout
    assert "2,700 whales caught" in text
    assert re.search(r"1990 +2,000 +0.1 ", text)
    answer = as_json(command)
    assert answer["catches"] == [[{"year": 1950, "total": 900}, {"year": 1951, "total": 1800}]]
    assert [row["cv"] for row in answer["surveys"]] == [0.2, 0.1]
    assert not (folder / "out").exists()
    assert run(command + " --r-max 11.8").exit_code == 1


def test_the_example_allows_for_both_errors_and_fits():
    assert 'assess "my stock/stock.yml" --report' in run("init 'my stock'").stdout.replace(
        "\\", "/"
    )
    answer = as_json("assess 'my stock/stock.yml' --draws 2000")
    assert {"process_error", "extra_cv"} < set(answer)
    assert answer["assumptions"] == ""
    expected = "bound on r |the recommended bound"
    assert all(re.search(expected, warning) for warning in answer["warnings"])


@pytest.mark.parametrize(
    ("argument", "posix", "windows"),
    [
        ("a/b.csv", "a/b.csv", "a/b.csv"),
        ("my stock", '"my stock"', '"my stock"'),
        ("year>=1950", '"year>=1950"', '"year>=1950"'),
        ("C:\\my dir\\", "'C:\\my dir\\'", '"C:\\my dir\\\\"'),
        ("$HOME", "'$HOME'", '"$HOME"'),
    ],
)
def test_an_argument_is_quoted_as_its_shell_reads_it(argument, posix, windows):
    assert (as_typed(argument, windows=False), as_typed(argument, windows=True)) == (posix, windows)
    assert shlex.split(posix) == [argument]


def test_output_in_a_legacy_encoding_keeps_the_result():
    flags = f"assess {FILES} --column core --survey-cv-unit percent --name Tohorā".split()
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    result = subprocess.run(
        [sys.executable, "-m", "humpback", *flags], env=environment, capture_output=True
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith(b"Tohor\\u0101")
    assert b"Effective sample size" in result.stdout


def test_init_replaces_nothing(folder):
    (folder / "stock_d_surveys.csv").write_text("mine")
    result = run("init .")
    assert result.exit_code == 1
    assert "exists already" in result.stderr
    assert (folder / "stock_d_surveys.csv").read_text() == "mine"
    assert not (folder / "stock.yml").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--draws 10000001", "at most 10000000"),
        ("--r-max nan", "finite"),
        ("--r-max 11.8", "0.1, not 10%"),
        ("--year 19999", "at most 9999"),
        ("--future-catch -1", "at least 0"),
        ("--add-catches colum=fringe", 'Did you mean "column"'),
        ("--add-catches multiplier=2", "column=NAME in --add-catches"),
        ("--sex-ratio-sheet a", "needs --sex-ratios FILE"),
        ("--report catches.csv", "not a folder"),
        ("--future-female-share 0.3", "needs the two-sex model"),
        ("--process-error 0.2 0.1", "a lower and a higher bound"),
        ("--process-error 0 0.1 --maximum-likelihood", "--process-error 0 0"),
        ("--series-extra-cv shore 0 0.1", "names the series 'shore'"),
        ("--extra-cv 0 1 --prior extra-cv 'gamma shape=2 scale=1'", "Two flags set extra_cv"),
        ("--prior r 'betta a=1 b=2'", 'Did you mean "beta"'),
        ("--prior r 'beta a=1'", "takes a and b"),
        ("--prior r 'normal mean=5 sd=0.01'", "no probability"),
        ("--z 3 --msyl-prior 0.5 0.8", "not both"),
        ("--trend-df 3", "needs --trend"),
        ("--start-year 1980", "an observation is earlier"),
        ("--period-multiplier 1800 1850 1.5 0", "outside the catches"),
        ("--add-surveys cv_unit=percent", "count twice"),
    ],
)
def test_impossible_flags_get_a_message_before_any_fit(flags, message, no_fitting):
    result = run(f"assess {FILES} --column core --survey-cv-unit percent {flags}")
    assert result.exit_code != 0
    assert result.stdout == ""
    assert message in result.stderr
