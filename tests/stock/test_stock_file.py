import inspect
from pathlib import Path

import pytest

import humpback as hb
from humpback.app.stock.options import CHANGES, MODEL, SAMPLING
from humpback.app.stock.stock_file import read_keys
from humpback.app.tables.options import FILES, TableOptions
from tests.tables.files import with_notes, written

FORMAT_1 = Path(__file__).parent / "format_1" / "stock.yml"
START = "format: 1\ncatches: catches.csv\nsurveys: surveys.csv\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "catches.csv").write_text("year,catch\n1950,100\n1951,200\n")
    (tmp_path / "surveys.csv").write_text("year,estimate,cv\n1940,900,0.2\n1999,800,0.2\n")
    return tmp_path


def test_a_file_of_format_1_keeps_its_meaning():
    stock, _ = with_notes(hb.read_stock, FORMAT_1)
    model = dict(stock.model)
    modern, early = model.pop("catches")
    assert modern.to_frame().to_numpy().tolist() == [
        [1950, 1500, 700, 500],
        [1951, 1000, 400, 400],
        [1952, 700.5, 300, 200],
    ]
    assert (modern.multiplier, modern.multiplier_sd) == (1.02, 0.003)
    assert early.to_frame().to_numpy().tolist() == [[1900, 100, 200], [1901, 150, 300]]
    surveys = model.pop("surveys")
    assert surveys.cv == pytest.approx([0.2, 0.1, 0.365, 0.3], abs=5e-4)
    assert surveys.kind.tolist() == ["absolute", "absolute", "relative", "relative"]
    assert model.pop("sex_ratios").ratio.tolist() == [1.5]
    assert model == {
        "trend": [hb.Trend(1980, 1990, 0.06, 0.03)],
        "two_sex": hb.TwoSex(ratio_period=(1950, 1952), p=(0.2, 1)),
        "z": 2.39,
        "r_min": 0.01,
        "r_max": 0.106,
        "prior_year": 2000,
        "abundance_prior": (100, 20_000),
        "floor": 20,
        "year": 2005,
    }
    assert stock.name == "no"
    assert stock.sampling == {"draws": 2000, "seed": 7}
    assert stock.projection == {"catch": [10, 20, 30], "years": 3, "female_share": 0.4}
    assert stock.settings["report"] == FORMAT_1.parent / "report"


def test_every_argument_of_the_engine_has_a_key_with_the_same_default():
    arguments = dict(inspect.signature(hb.assess).parameters)
    for option in MODEL + CHANGES + SAMPLING:
        assert arguments.pop(option.name).default == option.default
    assert set(arguments) == {*FILES, "trend", "two_sex", "settings", "progress"}


@pytest.mark.parametrize("kind", FILES)
def test_every_argument_of_a_reader_has_a_key(kind):
    arguments = set(inspect.signature(getattr(hb, f"read_{kind}")).parameters)
    arguments = arguments - {"source", "options"} | set(TableOptions.__annotations__)
    assert arguments == {option.name for option in FILES[kind]}


def test_the_stock_notes_how_catches_and_surveys_line_up(folder):
    with pytest.warns(hb.InputNote):
        stock = hb.read_stock(written(folder, START.encode("utf-16"), ".yml"))
    assert "1940 precedes the catches" in stock.notes[0]
    assert "end in 1951, and count as zero" in stock.notes[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + "rmax: 0.1", 'line 4: unknown key "rmax". Did you mean "r_max"'),
        (START + "sex_ratios: {file: a, shet: b}", 'Did you mean "sheet"'),
        (START + "column: core", "belongs, indented, under catches"),
        (START + "seed: 1\nseed: 2", "line 5: .*twice"),
        (START + "r_max: 11.8%", "plain number"),
        (START + "r_max: .nan", "plain number"),
        (START + "seed: 1.5", "whole number"),
        (START + "two_sex: maybe", "true or false"),
        (START + "abundance_prior: [500, 40,000]", "two numbers"),
        (START + "future_catch: [1,000]", "plain number"),
        (START + "future_catch: [1,500, 1,200]", "line 4: .*1,500, which may be one number or two"),
        (START + "future_catch: [900, 120,500]", "120,500, which may be one"),
        (START + "future_catch: [1,500]", "one number or two"),
        (START + "future_catch: [12,5, 13,5]", "one number or two"),
        (START + "scenarios: {a: {floor: 1,500}}", "a comma has split"),
        (START + "floor: 1.000", "line 4: floor has 1.000, which may mean 1 or 1000"),
        (START + "draws: 20.000", "20 or 20000"),
        (START + "future_catch: [900, 1.500]", "1.5 or 1500"),
        (START + "abundance_prior: [500, 40.000]", "40 or 40000"),
        (START + "abundance_prior: {family: normal, mean: 9000, sd: 1.500}", "1.5 or 1500"),
        (START.replace("catches.csv", "{file: a, scale: 1.000}"), "1 or 1000"),
        (START.replace("catches.csv", r'"data\01.csv"'), "line 2: .*backslash"),
        (START + r'sex_ratios: "C:\Users\ann\a.csv"', "line 4: .*backslash"),
        (START + r'report: "out\new"', "line 4: .*backslash"),
        (START + r'name: "\U99999999"', "not a stock file"),
        (START + "scenarios: {a: &a {<<: *a}}", "into themselves"),
        (START + "scenarios: {a: {<<: 5}}", "takes an alias"),
        (START + "future_catch: [1, 2]\nfuture_years: 3", "2 values for 3 years"),
        (START + "future_female_share: 50", "females in the future catch"),
        (START + "r_max:0.1", "space after"),
        (START + "name: {{x}}", "quotation marks"),
        (START + "trend: {rate: 0.1}", "needs first_year, last_year and se"),
        (START + "p: 0.5\np_prior: [0, 1]", "not both"),
        (START + "p: 0.5\ntwo_sex: no", "p needs it"),
        (START + "\tseed: 1", "line 4: this is not valid YAML"),
        (START.replace("1", "2") + "new_key: 1", "format 2"),
        (START.replace("format: 1", ""), "Add 'format: 1'"),
        (START.replace("surveys: surveys.csv", ""), "no surveys"),
        (START.replace("surveys.csv", "absent.csv"), "absent.csv cannot be opened"),
        (START.replace("catches.csv", "surveys.csv"), "`column: NAME` under catches"),
        ("year,catch\n1950,1\n", "not a stock file"),
        (START.replace("catches.csv", "~no-such-user/c.csv"), "c.csv cannot be opened"),
        (START + "future_female_share: 0.3", "needs the two-sex model"),
        (START + "r_prior: {mean: 0.1}", "line 4: r_prior needs a family"),
        (START + "r_prior: {family: normal, mean: 0.1, cv: 1}", "takes mean, sd, low and high"),
        (START + "r_prior: {family: normal, mean: 0.1, sd: -1}", "line 4: .*sd must be above 0"),
        (START + "extra_cv: {shore: [1, 2, 3]}", "two numbers"),
        (START + "sex_ratios: [a, b]", "at most 1"),
        (START + "scenarios: [a, b]", "a name for each"),
        (START + "scenarios:\n  a:\n  floor: 5", '"a" has no changes'),
        (START + "scenarios: {a: {flor: 5}}", 'line 4: unknown key "flor". Did you mean "floor"'),
        (START + "scenarios: {a: {year: 2000}}", "All the scenarios share it"),
        (START + "scenarios: {a: {floor: 5}, a: {floor: 6}}", "twice"),
        (START + "scenarios: {base: {floor: 5}}", "Choose another"),
        (START + "scenarios: {a: {prior_weight: -1}}", "at least 0"),
        (START + "scenarios: {a: {catches: {column: x}}}", 'In the scenario "a": .*"x"'),
        (START + "scenarios: {a: {catches: [{}, {column: x}]}}", "needs a file for each"),
        (START + "scenarios: {a: {surveys: null}}", 'scenario "a": The stock has no surveys'),
        (START + "scenarios: &x {a: *x}", "unknown key"),
        (START.replace("catches.csv", "{file: a, period_multipliers: {19: 1}}"), "1771-1850"),
    ],
)
def test_a_faulty_stock_file_is_refused_with_its_cause(folder, text, message):
    with pytest.raises(hb.HumpbackError, match=message):
        with_notes(hb.read_stock, written(folder, text, ".yml"))


def test_a_scenario_changes_only_what_it_names(folder):
    (folder / "two.csv").write_text("year,core,fringe\n1950,1,2\n")
    text = """
    format: 1
    catches: [{file: two.csv, column: core, multiplier: 1.5}, catches.csv]
    surveys: surveys.csv
    msyl_prior: [0.5, 0.8]
    floor: 9
    scenarios:
      first: {catches: {column: fringe}, floor: null}
      second: {catches: [{multiplier: null}, {multiplier: 2}], z: 1}
      fewer: {catches: [{}]}
      afresh: {catches: catches.csv}
    """
    stock, _ = with_notes(hb.read_stock, written(folder, text, ".yml"))
    models = {name: each.model for name, each in (stock.scenarios | {"base": stock}).items()}
    assert {
        name: [(series.total.sum(), series.multiplier) for series in model["catches"]]
        for name, model in models.items()
    } == {
        "base": [(1, 1.5), (300, 1)],
        "first": [(2, 1.5), (300, 1)],
        "second": [(1, 1), (300, 2)],
        "fewer": [(1, 1.5)],
        "afresh": [(300, 1)],
    }
    assert [model["floor"] for model in models.values()] == [0, 9, 9, 9, 9]
    assert [name for name, model in models.items() if "msyl_prior" not in model] == ["second"]
    assert 'In "afresh": naming a file replaces all' in stock.notes[-1]


@pytest.mark.parametrize(
    ("text", "key", "expected"),
    [
        ("future_catch: [100,200,300]", "future_catch", [100, 200, 300]),
        ("future_catch: [1, 500]", "future_catch", [1, 500]),
        ("future_catch: 12.345", "future_catch", [12.345]),
        ("abundance_prior: [1,500]", "abundance_prior", [1, 500]),
        ("z: 2.390", "z", 2.39),
        ("floor:\t50\t# whales\n\t\n\t# the end", "floor", 50),
        ("name: NULL", "name", None),
        ("name: 'NULL'", "name", "NULL"),
        ("scenarios: {a: {floor: Null}}", "scenarios", {"a": {"floor": None}}),
        (
            "scenarios: {a: {catches: {missing: NULL}}}",
            "scenarios",
            {"a": {"catches": {"missing": ["NULL"]}}},
        ),
        (
            "scenarios: {a: &a {z: 1, floor: 5}, b: &b {z: 2}, c: {<<: [*b, *a], floor: 6}}",
            "scenarios",
            {"a": {"z": 1, "floor": 5}, "b": {"z": 2}, "c": {"z": 2, "floor": 6}},
        ),
    ],
)
def test_yaml_is_read_by_its_own_rules(folder, text, key, expected):
    settings, _ = with_notes(read_keys, written(folder, START + text, ".yml"))
    assert settings.get(key) == expected


def test_priors_take_every_form(folder):
    text = """process_error: 0.1
extra_cv: {absolute: {family: Log-uniform, low: 0.01, high: 1}}
r_prior: {family: histogram, edges: [0, 0.05, 0.1], weights: [1, 3]}
trend: {first_year: 1960, last_year: 1970, rate: 0.1, se: 0.1, df: 3}
"""
    periods = "{file: catches.csv, period_multipliers: {1950: [1, 2]}}"
    text = START.replace("catches.csv", periods) + text
    model = with_notes(hb.read_stock, written(folder, text, ".yml"))[0].model
    assert model["process_error"] == 0.1
    assert model["extra_cv"] == {"absolute": hb.Prior("log_uniform", low=0.01, high=1)}
    assert model["r_prior"] == hb.Prior("histogram", edges=[0, 0.05, 0.1], weights=[1, 3])
    assert model["trend"][0].df == 3
    assert model["catches"][0].period_multipliers == {(1950, 1950): (1, 2)}


def test_years_of_two_digits_are_not_taken_for_antiquity(folder):
    (folder / "catches.csv").write_text("year,catch\n50,100\n51,200\n")
    with pytest.raises(hb.HumpbackError, match="two digits"):
        with_notes(hb.read_stock, written(folder, START, ".yml"))
