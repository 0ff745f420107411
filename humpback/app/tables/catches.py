"""Reading a catch history."""

import re
from collections.abc import Sequence
from typing import Any, Literal, Unpack

import numpy as np

from humpback.app.tables import catch_columns, groups, periods, sums, units
from humpback.app.tables import vocabulary as v
from humpback.app.tables.messages import listed, runs
from humpback.app.tables.numbers import read_numbers
from humpback.app.tables.opening import open_table
from humpback.app.tables.options import TableOptions, with_parameters
from humpback.app.tables.receipt import finish
from humpback.app.tables.table import Column, Source, Table
from humpback.arrays import Floats
from humpback.observations import Catches


@with_parameters("catches")
def read_catches(
    source: Source,
    *,
    column: str | Sequence[str] | None = None,
    high_column: str | Sequence[str] | None = None,
    male_column: str | None = None,
    female_column: str | None = None,
    sexes: Literal["partial", "ignore", "sum"] | None = None,
    sum_rows: bool = False,
    count_rows: bool = False,
    years_per_row: int | None = None,
    scale: float | None = None,
    multiplier: float = 1.0,
    multiplier_sd: float = 0.0,
    **options: Unpack[TableOptions],
) -> Catches:
    """Read yearly catches from a CSV, TSV, xlsx or xls file, or from a DataFrame.

    A table of years and one column of catches needs no option. Years missing inside the series
    count as zero. Catches by sex must add up to the total, unless `sexes` says otherwise.
    """
    table = open_table("catches", **locals())
    totals = table.roles["column"]
    if sexes == "sum" and totals:
        raise table.error(f"choose either a column or {table.option('sexes', 'sum')}, not both.")
    named = [each for each in table.columns if each.named and each is not table.year]
    if count_rows and (named or scale is not None):
        raise table.error(f"{table.option('count_rows')} takes no column and no scale.")
    groups.check_same_subject(table)
    by_sex = [] if sexes == "ignore" or count_rows else catch_columns.sex_columns(table)
    sex_of_row = None if by_sex or sexes == "ignore" else catch_columns.sex_of_each_row(table)
    # With a sex and nothing else to add, adding a year's rows can only mean counting them.
    wordy = not any(re.search(r"\d", "".join(each.texts)) for each in table.unused())
    if count_rows or (sum_rows and sex_of_row is not None and not totals and wordy):
        series = {"total": _one_whale_a_row(table)}
    else:
        if not totals and not (by_sex and sexes == "sum"):
            totals = catch_columns.catch_column(table, optional=bool(by_sex), sexes=sex_of_row)
        series = _catches(table, totals, by_sex)
    sums.check_no_totals(table, series["total"])
    if not (sum_rows or count_rows):
        groups.check_understood(table, groups.sorting_columns(table))
        _refuse_repeats(table, sex_of_row)
    if sex_of_row is not None:
        table.note("the catch is the sum of each year's rows for the sexes.")
        series["males"], series["females"] = (series["total"] * (sex_of_row == n) for n in (1, 2))

    rows, dated = periods.years_covered(table, series["total"])
    years = np.arange(dated.min(), dated.max() + 1)
    if (absent := np.setdiff1d(years, dated)).size:
        table.note(f"years with no row count as zero catch: {runs(absent)}.")
    shares = {name: (whales / np.bincount(rows))[rows] for name, whales in series.items()}
    yearly: dict[str, Any] = {k: np.bincount(dated - years[0], x) for k, x in shares.items()}
    name = " + ".join(each.label for each in totals) or "catches"
    catches = Catches(
        years, **yearly, multiplier=multiplier, multiplier_sd=multiplier_sd, name=name
    )
    return finish(table, catches)


def _catches(table: Table, totals: list[Column], by_sex: list[Column]) -> dict[str, Floats]:
    """Each row's whales, under the names that `Catches` gives them."""
    highs, first = table.roles["high_column"], (totals or by_sex)[0]
    columns = [*totals, *highs, *by_sex]
    values = dict(zip(columns, read_numbers(table, *columns), strict=True))
    units.check_units(table, columns)
    added = np.nan_to_num([values[column] for column in totals])
    for column, whole in zip(totals, added, strict=True):
        if sums.parts_of(whole, added):
            problem = "it is the sum of other columns that are named, which would count twice."
            raise column.error(f"{problem} Name only it, or only them.")
    parts = [values[column] for column in by_sex]
    if not totals:
        table.note(f"the catch is the sum of the sexes, {listed(by_sex)}.")
    total = _sum([values[column] for column in totals] or parts)
    units.check_size_of_catches(table, first, total if len(totals) > 1 else values[first])
    if parts and totals:
        total = _checked_against_sexes(table, first, total, _sum(parts))
    if (blank := np.isnan(total)).all():
        raise first.error("it holds no numbers.")
    if blank.any():
        table.note(f"the catch is blank, and counts as zero, in {runs(table.years[blank])}.")
    series = {"total": total} | dict(zip(("males", "females"), parts, strict=False))
    if highs:
        series["high"] = np.nansum([values[column] for column in highs], axis=0)
        highs[0].refuse(series["high"] < total, "{} is below the low catch. Correct it.")
    return {name: np.nan_to_num(each) * table.scale for name, each in series.items()}


def _one_whale_a_row(table: Table) -> Floats:
    for column in table.called(v.COUNTED - {"no"} | v.TOTAL, {"no"}):
        counts = column.holds_numbers and catch_columns.may_count_whales(column)
        if counts and set(column.texts) != {"1"}:
            problem = "a row may hold more than one whale, so the rows cannot be counted."
            raise column.error(f"{problem} {groups.or_ignore(table)}")
    table.note("each row counts as one whale.")
    return np.ones(len(table.rows))


def _sum(columns: Sequence[Floats]) -> Floats:
    """The sum of each row, which is blank only if all of its cells are."""
    return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))


def _checked_against_sexes(table: Table, column: Column, total: Floats, sexed: Floats) -> Floats:
    """The total, once the sexes agree with it. Where it is blank, it is their sum."""
    differs = np.abs(sexed - total) > 1e-9 * total
    if (wrong := differs & ((sexed > total) | (table.given["sexes"] != "partial"))).any():
        n = int(wrong.argmax())
        problem = f"the sexes add up to {sexed[n]:.10g}, but the total is {total[n]:.10g}."
        ignore, partial = table.option("sexes", "ignore"), table.option("sexes", "partial")
        remedy = f"read only the total with {ignore}"
        if sexed[n] < total[n]:
            remedy = f"take the rest as unsexed with {partial}, or {remedy}"
        raise column.error(f"{problem} Correct it, or {remedy}.", table.rows[n])
    if (filled := np.isnan(total) & ~np.isnan(sexed)).any():
        years = runs(table.years[filled])
        table.note(f"the total is blank, and is the sum of the sexes, in {years}.")
    return np.where(filled, sexed, total)


def _refuse_repeats(table: Table, sexes: Floats | None) -> None:
    if not (repeat := table.first_repeat() if sexes is None else table.first_repeat(sexes)):
        return
    earlier, row = repeat
    remedy = f"If the rows are parts of the year's catch, add them with {table.option('sum_rows')}."
    differing = [c for c in table.unused() if c.cell(earlier) != c.cell(row)]
    if parts := [c for c in differing if c.words & (groups.PARTS | {"type"})]:
        remedy += f" {groups.choose_rows(parts[0])} if only some are wanted."
    elif others := [c for c in differing if not (c.holds_numbers or catch_columns.is_aside(c))]:
        remedy = groups.choose_or_ignore(others[0])  # two sources may give rival figures
    elif earlier.cells == row.cells and table.repeated_years() == 1:
        remedy = f"If it is a copy, {table.leave_out(row)}. If not, merge the two rows."
    year = table.years[table.rows.index(row)]
    raise table.year.error(f"{year} is also in row {earlier.number}. {remedy}", row)
