"""No file gives a wrong number: not at once, and not by following a message's advice."""

import json
import re
import shlex
from collections import Counter
from pathlib import Path
from random import Random

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import humpback as hb
from humpback.app.cli import main
from humpback.app.cli.reading import as_flag
from humpback.app.tables.messages import speaking
from humpback.app.tables.options import FILES
from tests.tables import cases, cases_of_arithmetic
from tests.tables.cases import Case
from tests.tables.files import written

CASES = cases.CASES + cases_of_arithmetic.CASES
COLLECTED = cases.COLLECTED + cases_of_arithmetic.FILES
INPUTS = Path(__file__).parent / "inputs"
PLACEHOLDER = re.compile(r"(.*=)?(NAME|N|CV|LOW|HIGH|PERCENT|SERIES|TEST|YEAR|A,B,...)")
each_case = pytest.mark.parametrize("case", CASES, ids=[case.source[:60] for case in CASES])


def source(case, folder):
    if "|" not in case.source:
        return INPUTS / case.source
    return written(folder, case.source.replace("|", "\n"))


def attempt(case, path, options):
    """The rows read, or None; all that was said; and the options that an error offered."""
    said, spelt = [], {}

    def spelling(_, name, value):
        spelt[text := f"{name}={value!r}"] = name, value
        return text

    try:
        with speaking(spelling, said.append):
            frame = getattr(hb, f"read_{case.kind}")(path, **options).to_frame()
    except hb.HumpbackError as error:
        offered = [pair for text, pair in spelt.items() if text in str(error)]
        return None, "\n".join([*said, str(error)]), offered
    return frame.to_numpy().tolist(), "\n".join(said), []


def is_right(rows, case):
    """Columns that the case leaves out, as the series or the sexes, are not compared."""

    def same(row, right):
        return len(row) >= len(right) and all(
            a == (b if isinstance(b, str) else pytest.approx(b, rel=3e-4))
            for a, b in zip(row, right, strict=False)
        )

    expected = case.right or []
    return len(rows) == len(expected) and all(any(same(r, e) for r in rows) for e in expected)


def with_option(case, options, name, value):
    option = next(option for option in FILES[case.kind] if option.name == name)
    if name == "rows":
        earlier = options.get("rows", [])
        value = [earlier, value] if isinstance(earlier, str) else [*earlier, value]
    return options | {name: option.holds(value) if option.holds in (int, float) else value}


def outcomes(case, path, options, depth=4):
    """Every result that advice leads to. The user fills in blanks and answers either-or."""
    rows, said, offered = attempt(case, path, options)
    if rows is not None:
        yield options, rows
    choices = Counter(name for name, _ in offered)
    steps = [
        {name: value}
        for name, value in offered
        if not PLACEHOLDER.fullmatch(str(value)) and choices[name] == 1
        and not (name == "cv_unit" and "confirm" in said)  # the user must know that it is so
    ]  # fmt: skip
    if known := {name: case.answers[name] for name in choices if name in case.answers}:
        steps.append(known)
    for step in steps if depth else []:
        changed = options
        for name, value in step.items():
            changed = with_option(case, changed, name, value)
        yield from outcomes(case, path, changed, depth - 1)


def test_every_collected_file_has_a_case():
    assert {case.source for case in COLLECTED} == {path.name for path in INPUTS.iterdir()}


@each_case
def test_a_file_is_read_rightly_or_asked_about(tmp_path, case):
    rows, said, _ = attempt(case, source(case, tmp_path), case.options)
    if case.asks:
        assert rows is None
        assert re.search(case.asks, said)
    else:
        assert rows is not None, said
        assert is_right(rows, case), rows
        assert case.notes in said


@each_case
def test_advice_leads_to_the_right_result_and_to_no_other(tmp_path, case):
    reached = list(outcomes(case, source(case, tmp_path), case.options))
    assert [(options, rows) for options, rows in reached if not is_right(rows, case)] == []
    assert bool(reached) == (case.right is not None)


@pytest.mark.parametrize("case", COLLECTED, ids=[case.source for case in COLLECTED])
def test_the_command_asks_the_same_and_reads_the_same(tmp_path, case):
    files = {
        "catches": written(tmp_path, "year,catch\n1950,1\n"),
        "surveys": written(tmp_path, "year,N,cv\n1990,5000,0.2\n"),
        case.kind: source(case, tmp_path),
    }

    def run(options):
        words = [f"--{kind.replace('_', '-')}={path}" for kind, path in files.items()]
        for name, values in options.items():
            for value in values if isinstance(values, list) else [values]:
                words += shlex.split(as_flag(case.kind, name, value))
        return CliRunner().invoke(
            main, ["assess", "--check", "--json", *words], catch_exceptions=False
        )

    if case.asks:
        asked = run(case.options)
        assert (asked.exit_code, asked.stdout) == (1, "")
        offered = attempt(case, files[case.kind], case.options)[2]
        assert all(as_flag(case.kind, *pair) in asked.stderr for pair in offered)
    for options, _ in outcomes(case, files[case.kind], case.options):
        read = json.loads(run(options).stdout)[case.kind]
        rows = read[0] if case.kind == "catches" else read
        assert is_right([list(row.values()) for row in rows], case)


NAMES = "year|date|catch|N|cv|se_log|lower|upper|90% CI|N (CV)|sex|m|f|ratio|area|kind|unit|1950|"
CELLS = "1950|1951|58/59|1950-01-01|1|2|0|200|0.2|1.5|9 (0.1)|5-20|20%|1*|M|rel|IV|Total|t|NA|#|"
OPTIONS = {
    "catches": [{"sum_rows": True}, {"count_rows": True}, {"century": 1900}, {"scale": 10}],
    "surveys": [{"default_cv": 0.2}, {"index_column": "3"}, {"rows": "row>2"}, {"se_unit": "log"}],
    "sex_ratios": [{"ignore_column": "2"}, {"ratio_column": "2"}],
}


@given(st.sampled_from(list(OPTIONS)), st.randoms())
def test_any_table_is_read_or_refused_cleanly(tmp_path_factory, kind, random):
    width = random.randint(1, 4)
    lines = [["year", *random.choices(NAMES.split("|"), k=width)]]
    for year in random.choices(["1950", "1951", "1952", *CELLS.split("|")[:4], ""], k=3):
        lines.append([year, *random.choices(CELLS.split("|"), k=width)])
    path = written(tmp_path_factory.getbasetemp(), "\n".join(map(",".join, lines)))
    rows, said, _ = attempt(Case(kind, "", None, None, {}, {}), path, random.choice(OPTIONS[kind]))
    assert str(path) in said if rows is None else not pd.DataFrame(rows).isna().any(axis=None)


@given(st.integers(0, 10**6).map(Random), st.integers(2, 6), st.integers(3, 8))
def test_a_total_of_any_name_is_never_added_to_its_parts(tmp_path_factory, random, parts, years):
    catches = [[random.randint(20, 3000) for _ in range(years)] for _ in range(parts)]
    totals = [sum(year) for year in zip(*catches, strict=True)]
    labels = random.sample(["Ur", "Kish", "Uruk & Co", "Eridu", "Nippur", "Mari", "Ebla"], 7)
    lines = [
        f"{label},{1950 + n},{catch}"
        for label, each in zip(labels, [totals, *catches], strict=False)
        for n, catch in enumerate(each)
    ]
    random.shuffle(lines)
    path = written(tmp_path_factory.getbasetemp(), "\n".join(["who,year,catch", *lines]))
    case = cases.catches("", cases.yearly(1950, *totals))
    reached = [rows for _, rows in outcomes(case, path, cases.ADD)]
    assert reached
    assert all(is_right(rows, case) for rows in reached)


@given(st.integers(0, 10**6).map(Random), st.integers(3, 14), st.integers(15, 25))
def test_a_subtotal_among_many_nations_is_found(tmp_path_factory, random, nations, years):
    catches = {
        f"n{n}x": [random.randint(1, most) for _ in range(years)]
        for n, most in enumerate(random.choices([20, 300, 3000], k=nations))
    }
    totals = [sum(year) for year in zip(*catches.values(), strict=True)]
    members = random.sample(list(catches.values()), random.randint(2, nations - 1))
    catches["Akkad"] = [sum(year) for year in zip(*members, strict=True)]
    text = cases_of_arithmetic.nations(*((label, *each) for label, each in catches.items()))
    case = cases.catches(text, cases.yearly(1951, *totals))
    path = source(case, tmp_path_factory.getbasetemp())
    reached = [rows for _, rows in outcomes(case, path, cases.ADD)]
    assert reached
    assert all(is_right(rows, case) for rows in reached)
