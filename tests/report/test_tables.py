"""What the report's tables and record say, for stocks that differ in one setting."""

import pytest
import yaml

import humpback as hb
from humpback.app.report.labels import is_humpback
from humpback.app.stock.options import SETTINGS

pytestmark = pytest.mark.filterwarnings(
    "ignore::humpback.AssessmentWarning", "ignore::humpback.InputNote"
)


@pytest.fixture
def stock_with(tmp_path):
    (tmp_path / "c.csv").write_text("year,catch\n1950,2000\n1951,3000\n")
    (tmp_path / "s.csv").write_text("year,estimate,cv\n1985,2600,0.2\n2000,4500,0.2\n")

    def read(lines=""):
        start = "format: 1\ncatches: c.csv\nsurveys: s.csv\n<<: {draws: 200}\n"
        (tmp_path / "stock.yml").write_text(start + lines)
        return hb.read_stock(tmp_path / "stock.yml")

    return read


def fit(stock):
    return hb.assess(**stock.model, **stock.sampling)


VALUES = {
    **{"z": 1, "z_prior": [1, 2], "msyl_prior": 0.7, "r_min": 0.01, "r_max": 0.1, "floor": 3},
    **{"r_prior": [0, 0.1], "abundance_prior": [1, 9000], "scale_prior": 0.5, "extra_cv": 0.1},
    **{"process_error": 0.01, "start_depletion": 0.9, "start_year": 1940, "prior_year": 1985},
    **{"capacity_change": [1990, 1991, 1, 2], "die_off": [1990, 1991, 0, 0.1], "year": 2010},
    **{"two_sex": False, "ratio_period": [1950, 1950], "p": 0.9, "p_prior": [0.5, 1]},
    **{"as_printed": True, "deaths": 0.03, "draws": 100, "seed": 1, "species": "fin whale"},
    **{"future_catch": 5, "future_years": 7, "future_female_share": 0.4, "catch_option": 5},
    **{"risk": 0.1, "recovery_factor": 0.5, "maximum_likelihood": True},
    "trend": {"first_year": 1985, "last_year": 1995, "rate": 0.05, "se": 0.02},
}


def test_a_change_of_any_setting_shows_in_the_record(stock_with, tmp_path):
    (tmp_path / "c.csv").write_text("year,males,females\n1950,1000,1000\n1951,1500,1500\n")
    (tmp_path / "s.csv").write_text("year,N,cv,kind\n1985,900,0.2,relative\n2000,4500,0.2,absolute")

    def record(changes):
        stock = stock_with(yaml.safe_dump({"two_sex": True} | changes))
        return hb.run_record(fit(stock), stock, versions=False)

    usual = record({})
    assert not usual.equals(record({"future_catch": [5, 6]}))
    for name in {"trend", *(option.name for option in SETTINGS)} - {"name", "report", "export"}:
        assert not usual.equals(record({name: VALUES[name]})), name


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("name: Humpback whales of stock G", True),
        ("name: Megaptera novaeangliae", True),
        ("name: Stock G\nspecies: humpback whale", True),
        ("name: Not humpbacks\nspecies: gray whale", False),
        ("name: Humpback dolphins", False),
        ("", False),
    ],
)
def test_the_bounds_are_only_for_humpback_whales(lines, expected, stock_with):
    assert is_humpback(stock_with(lines)) == expected


@pytest.mark.parametrize("lines", ["", "z: 11.2", "r_max: 0.3\nr_min: 0.05"])
def test_the_wider_prior_is_wider(lines, stock_with):
    stock = stock_with(lines)
    tables = hb.ReportTables(stock, result := fit(stock))
    assert not tables.why_no_wider
    wide, main = (each.prior_draws["r"].std() for each in (tables.wide, result))
    assert wide > 1.1 * main


@pytest.mark.parametrize(
    ("lines", "reason"),
    [("z: 16", "z as high as 16"), ("z: 8\ntwo_sex: true", "z as"), ("r_max: 0.3", "already")],
)
def test_a_prior_that_cannot_be_wider_is_left_out_with_the_reason(lines, reason, stock_with):
    stock = stock_with(lines)
    tables = hb.ReportTables(stock, fit(stock))
    assert reason in tables.why_no_wider
    assert "With the wider prior" not in tables.bounds()


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("", "In 2000 this stock numbered about"),
        ("future_catch: 2000", "the chance that it has died out is over 99%"),
        ("risk: 0.0001\nfuture_years: 1", "Even with no catch, the risk of being below"),
        ("risk: 0.5\nfuture_years: 2", "more than the stock could sustain"),
    ],
)
def test_the_status_says_what_lies_ahead(lines, words, stock_with):
    stock = stock_with(lines)
    assert words in hb.ReportTables(stock, fit(stock)).status()


def test_without_options_the_decisions_run_from_no_catch_to_msy(stock_with):
    stock = stock_with("future_catch: 7")
    catches = hb.ReportTables(stock, result := fit(stock)).decisions(plain=True)["Yearly catch"]
    assert catches.tolist()[:2] == [0, 7]
    assert catches.max() == pytest.approx(result.summary.at["MSY", "median"], rel=0.05)
