"""Which column holds a table's years, and which year each row belongs to."""

import re
from itertools import pairwise

import numpy as np

from humpback.app.tables.cells import as_text, is_date, is_number, readings, unmarked, years_in
from humpback.app.tables.layout import has_summary_word, names_year
from humpback.app.tables.messages import listed, quoted, runs
from humpback.app.tables.table import LONGEST_GAP, Column, Table
from humpback.app.tables.vocabulary import DATE, REMARKS, SOURCE, TIME
from humpback.arrays import Years
from humpback.errors import HumpbackError, checked_integer
from humpback.observations import LAST_YEAR, MAX_YEARS

SHARE_THE_CATCH = "Share the catch among its years, with a row for each."
_NOT_YEARS = SOURCE | {"decade", "decades"}
_WHEN_SURVEYED = TIME | {"survey", "surveyed", "fieldwork", "cruise"}
_A_YEAR = re.compile(r"(?<![\d.])(?:1[5-9]|20)\d\d(?!\d)")


def year_column(table: Table) -> Column:
    found = table.take("year_column") or _likely_columns(table)
    if len(found) != 1:
        span = (
            "give each year a row"
            if table.kind == "catches"
            else "add a column with its middle year"
        )
        raise table.error(
            f"which column holds the years that the numbers are for? It has "
            f"{listed(found or table.columns)}. Choose with {table.option('year_column')}; or, "
            f"if the numbers are for a span of years, {span}."
        )
    found[0].used = True
    return found[0]


def _likely_columns(table: Table) -> list[Column]:
    found = [c for c in table.columns if any(map(names_year, c.names))]
    found = [c for c in found if c.words == {"year"}] or found
    if not found:  # the name may be in another language, or in the wrong code page
        first = [c for c in table.columns if c.names][:1] or table.columns[:1]
        dated = [c for c in table.columns if _holds_years(c) and not c.words & _NOT_YEARS]
        found = [c for c in dated if c.words & DATE or dated == first]
        found = found or [c for c in table.columns if c.words == {"date"}]
        if len(found) == 1:
            table.note(f"the years are column {found[0]}.")
    return found + _rivals(table, *found) if len(found) == 1 else found


def _holds_years(column: Column) -> bool:
    years = [(years_in(column.cell(row)) or (0,))[0] for row in column.table.layout.body]
    return sum(1500 < year < 2100 for year in years) > 0.75 * len(years)


def _rivals(table: Table, year: Column) -> list[Column]:
    """Other columns of years, if this one lies outside them: it may be the year of publication."""
    rows = [row for row in table.layout.body if years_in(year.cell(row))]
    spans = {}
    for column in table.columns:
        if column is year or column.ignored or column.words & (SOURCE | REMARKS):
            continue
        seasons = any(len(years_in(column.cell(row))) == 2 for row in rows[:9])
        if seasons or column.words & _WHEN_SURVEYED:
            found = [list(map(int, _A_YEAR.findall(as_text(column.cell(row))))) for row in rows]
            if sum(map(bool, found)) > 0.75 * len(rows):
                spans[column] = found
    for row, *lists in zip(rows, *spans.values(), strict=True):
        others = [other for found in lists for other in found]
        if others and not min(others) - 1 <= years_in(year.cell(row))[0] <= max(others) + 1:
            return list(spans)
    return []


def fill_years(table: Table) -> None:
    """Repeat a year that is written once for a group of rows."""
    cells = table.year.cells.copy()
    written = [found[0] for found in map(years_in, cells) if found]
    if len(written) in (0, len(cells)) or written[-1] - written[0] + 1 == len(cells):
        return  # with as many rows as years, a blank is a year that was forgotten
    # Each row of a group has a label of its own. One without may be a subtotal, or a slip.
    free = table.without(REMARKS | SOURCE)
    labels = [c for c in free if not c.holds_numbers or c.sorts_rows or c.words & TIME]
    timed = [c for c in labels if c.words & TIME]  # which may gainsay the year above
    filled = []
    seen: set[object] = set()
    for n, row in enumerate(table.rows):
        label = tuple(column.cell(row) for column in labels)
        dates = [int(x) for c in timed for x in _A_YEAR.findall(as_text(c.cell(row)))]
        above = years_in(cells[n - 1])[:1]
        if cells[n] != "" or any(abs(a - b) > 1 for a in dates for b in above):
            seen = set()
        elif n and any(label) and label not in seen and not has_summary_word(row.cells):
            cells[n] = cells[n - 1]
            filled.append(row.number)
        seen.add(label)
    if filled:
        table.year.fill(cells)
        table.note(f"a row with no year takes the year above it: row {runs(filled)}.")


def row_years(table: Table) -> list[int | None]:
    """Each row's year, or None where its cell is not one."""
    found = [years_in(cell) for cell in table.year.cells]
    season, century = table.given["season"], table.given["century"]
    years = [each[-1 if season == "second" else 0] if each else None for each in found]
    if century is None:
        return years
    century = checked_integer("the century", century, at_least=0, at_most=9900)
    if century % 100:
        raise HumpbackError(f"the century must be a year such as 1900, not {century}")
    short = {n: each[0] for n, each in enumerate(found) if each and each[0] < 100}
    steps = [b - a for a, b in pairwise(short.values())]
    if any(abs(step) > 50 for step in steps) and any(-50 <= step < 0 for step in steps):
        problem = "the years are out of order, so their centuries are unclear."
        raise table.error(f"{problem} Write them in full.")
    for n, step in zip(short, [0, *steps], strict=False):
        if step < -50:  # from about 99 to about 00
            century += 100
        years[n] = century + (years[n] or 0)
    return years


def checked_years(table: Table, found: list[int | None]) -> Years:
    """Refuse what is not plainly a year, and say how the rest was read."""
    cells = [unmarked(as_text(cell)) for cell in table.year.cells]
    if None in found:
        remedy = _remedy(table, cells[found.index(None)])
        wrong = np.array([year is None for year in found])
        table.year.refuse(wrong, f"{{}} is not a year, a season or a date. {remedy}")
    years = np.array(found)
    if (dates := np.array([is_date(cell) for cell in cells])).any():
        # A spreadsheet turns the season 2001/02 into February 2001, and 1958 into a day in 1905.
        if not dates.all() or (table.separator is None and set(found) == {1905}):
            problem = "{} is not a year, but a date that a spreadsheet may have made of one."
            table.year.refuse(dates, f"{problem} Retype it.")
        table.note(f"a date such as {quoted(cells[0])} counts in its calendar year, {years[0]}.")
    if table.given["century"] is None and years.max() <= 100:
        _check_two_digits(table, cells, years.tolist())
    year_of = dict(zip(cells, found, strict=True))
    if not table.given["season"] and (seasons := [c for c in year_of if len(years_in(c)) == 2]):
        read = f"a season such as {seasons[0]} counts in its first year, {year_of[seasons[0]]}."
        table.note(f"{read} For the second, use {table.option('season', 'second')}.")
    if parts := [c for c in year_of if is_number(c) and year_of[c] not in readings(c).values()]:
        table.note(f"a year such as {parts[0]} counts as {year_of[parts[0]]}.")
    _check_limits(table.year, years)
    return years


def _remedy(table: Table, cell: str) -> str:
    if re.fullmatch(r"-[\d.]+", cell):  # as Stock Synthesis's -999
        test = table.option("rows", f"{table.year.label}>0")
        return f"If it marks a row that is of no year, leave such rows out with {test}."
    ends = re.findall(r"(?i)\d{4}|(?<=\d{4}[-–/])\d\d$|(?<=0)'?s$|^(?:pre|before|until|<)", cell)
    if len(ends) < 2:  # it is no span of years
        return "Write the year in full."
    if table.kind == "catches":
        return SHARE_THE_CATCH
    return "Write the one year that the row applies to, such as the middle one."


def _check_limits(column: Column, years: Years) -> None:
    ordered = np.sort(years)
    distance = np.abs(years - ordered[(len(years) - 1) // 2])
    furthest = distance == distance.max()
    limits = f"beyond the limits: {MAX_YEARS:,} years in all, ending by {LAST_YEAR}"
    problem = f"the year {{}} is {limits}. Correct it."
    column.refuse(years > LAST_YEAR, problem)
    column.refuse(furthest & (np.ptp(years) >= MAX_YEARS), problem)
    if np.diff(ordered).max(initial=0) > LONGEST_GAP:
        gap = f"a gap of more than {LONGEST_GAP} years from the others"
        column.refuse(furthest, f"the year {{}} lies across {gap}. Correct it.")


def _check_two_digits(table: Table, cells: list[str], years: list[int]) -> None:
    """A simulated stock may well start in year 0 or 1. Other short years have lost a century."""
    shortened = any(re.match(r"0\d|['’]|\d\d\D\d\d$", cell) for cell in cells)
    wraps = any(b < a - 50 for a, b in pairwise(years))
    if shortened or wraps or (table.kind == "catches" and min(years) > 1):
        raise table.year.error(
            f"the years have two digits, as {quoted(cells[0])}. Write them in full, or give the "
            f"first one's century with {table.option('century')}: 1900 for the 1900s."
        )
    table.note(f"the years {min(years)} to {max(years)} are taken as written.")
