"""Opening a table: which of its rows are data, and which of those the user wants."""

import operator
import re
from itertools import compress

import numpy as np

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import Cell, as_text, readings, words, years_in
from humpback.app.tables.files import WHITESPACE
from humpback.app.tables.layout import is_comment, is_grand_total, sort_rows
from humpback.app.tables.messages import listed, plural, quoted, runs, suggestion
from humpback.app.tables.options import FILES, TABLE, Given, checked_options, several
from humpback.app.tables.precision_columns import split_cells
from humpback.app.tables.table import Column, Mask, Source, Table
from humpback.app.tables.years import checked_years, fill_years, row_years, year_column
from humpback.errors import HumpbackError

_TEST = re.compile(r"(.+?) ?(!=|>=|<=|==?|>|<) ?(.*)")
_ORDERS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


def open_table(kind: str, source: Source, options: Given, **own: object) -> Table:
    """The table, from a reader's arguments: its `own`, and the `options` that all readers take."""
    table = Table(source, kind, checked_options(kind, {**own, **options}))
    table.year = year_column(table)
    _find_data(table)
    *above, last = table.rows
    footer = len(above) > 1 and is_grand_total(last, table.year.position, above)
    fill_years(table)
    _fill_labels(table)
    tests = several(table.given["rows"])
    _drop_other_table(table, tests)
    years = row_years(table)
    table.years = np.zeros(len(years), int)  # until they have been checked
    if tests:
        wanted = _passing(table, tests, years)
        table.keep(wanted, "not chosen")
        years = list(compress(years, wanted))
    if footer and table.rows[-1].number == last.number:
        remedy = f"If it is their total, {table.leave_out(last)}. If not, write its year."
        raise table.error(f"it has no year, and is the sum of the rows above. {remedy}", last)
    if (second := table.second_header) and any(row.number > second.number for row in table.rows):
        first = f"read only the first with {table.option('rows', f'row<{second.number}')}"
        problem = f"a second table starts here. Put each table in a file of its own, or {first}."
        raise table.error(problem, second)
    _check_row_lengths(table)
    table.years = checked_years(table, years)
    if kind != "catches":
        split_cells(table)
    for option in FILES[kind]:
        if option.name.endswith("column") and option not in TABLE:
            table.take(option.name)
    return table


def _find_data(table: Table) -> None:
    table.rows, skipped = sort_rows(table.layout, table.year.position)
    table.all_rows = sorted(row.number for row in table.rows)
    comments = [row for row in table.layout.body if is_comment(row)]
    # "All numbers are in thousands" starts as a total does.
    totals = skipped.get("a total", [])
    sentences = [r for r in totals if len(words(r.filled[0])) > 2 or not r.filled[1:]]
    table.remarks = sorted([*comments, *sentences, *skipped.get("a remark", [])])
    for why, rows in skipped.items():
        table.left_out[why] = [row.number for row in rows]
        which = f"{plural(table.row_word, rows)} {runs(table.left_out[why])}"
        table.note(f"left out {which}, as {why} ({quoted(rows[0].filled[0])}).")
    if not table.rows:
        raise HumpbackError(f"{table.place} has a header but no rows of data.")


def _fill_labels(table: Table) -> None:
    """Repeat a label that is written once for its group, so that no test of rows misses any."""
    for column in [c for c in table.without(v.SEX | {"type"}) if c.sorts_rows]:
        cells = column.cells.copy()
        written = [cell for cell in cells if cell != ""]
        once = cells[0] != "" and len(set(written)) == len(written) < len(cells)
        if once and (column < table.year or not column.holds_numbers):
            table.note(f"a blank in column {column} takes the label above it.")
            for n in range(1, len(cells)):
                cells[n] = cells[n - 1] if cells[n] == "" else cells[n]
            column.fill(cells)


def _drop_other_table(table: Table, tests: list[str]) -> None:
    """To leave out the header of a table of surveys is to leave out that table."""
    second = table.second_header
    if not second or f"row!={second.number}" not in tests or table.kind != "catches":
        return
    if words(second.text) & (v.NOT_CATCHES | v.CV | v.SE) and not words(second.text) & v.CATCH:
        below = [row.number for row in table.rows if row.number > second.number]
        table.note(f"left out the second table, from row {second.number} on.")
        table.left_out["a second table"] = below
        table.rows = table.rows[: len(table.rows) - len(below)]


def _check_row_lengths(table: Table) -> None:
    """An unquoted 12,500 splits in two, and shifts the rest of its row."""
    if table.separator is None or table.layout.across:
        return
    lengths = [len(row.cells) for row in table.rows]
    width, shortest, longest = len(table.columns), min(lengths), max(lengths)
    for row in table.rows:
        long = table.separator == "," and len(row.cells) > max(width, shortest)
        split = long and re.search(r"(^|,)\d{1,3},\d{3}(\.\d+)?,", ",".join(map(str, row.cells)))
        short = table.separator == WHITESPACE and len(row.cells) < width
        extra = any(row.cells[width:]) and not as_text(row.at(width)).startswith("#")
        even = table.separator == WHITESPACE and longest == shortest
        if even and (short or extra):
            problem = f"its rows have {shortest} cells, but its header has {width} words."
            raise table.error(f"{problem} Name the columns in order with {table.option('header')}.")
        if split or short or extra:
            problem = f"it has {len(row.cells)} cells, but the header has {width}."
            remedy = "Fill any gap, and put quotation marks round a cell that holds the separator."
            raise table.error(f"{problem} {remedy}", row)


def _passing(table: Table, tests: list[str], years: list[int | None]) -> Mask:
    """Which rows pass every test. Several `=` on a column are alternatives."""
    kept = np.ones(len(table.rows), bool)
    alternatives: dict[Column | None, Mask] = {}
    for test in tests:
        if not (parts := _TEST.fullmatch(test)):
            raise table.error(f"{quoted(test)} is not a test of rows, like area=IV or year>=1950.")
        name, sign, wanted = parts.groups()
        column = None if name.casefold() == "row" else table.find(name)
        cells = column.cells if column else [float(row.number) for row in table.rows]
        values, target = [_value(cell) for cell in cells], _value(wanted)
        if column is table.year:
            values = [x if y is None else float(y) for x, y in zip(values, years, strict=True)]
            if len(season := years_in(wanted)) == 2:
                target = float(season[1] if table.given["season"] == "second" else season[0])
        equal = np.array([value == target for value in values])
        # A row that the user leaves out may have been left out already.
        known = not column and sign == "!=" and any(r.number == target for r in table.layout.body)
        if sign in _ORDERS:
            if isinstance(target, str):
                raise table.error(f"the test {quoted(test)} needs a number after {sign}.")
            # A cell that is not a number stays in, to be reported and not silently lost.
            kept &= [isinstance(value, str) or _ORDERS[sign](value, target) for value in values]
        elif not (equal.any() or known):
            hint = suggestion(wanted, dict.fromkeys(map(as_text, cells[:2000])))
            raise (column or table).error(f"no row has {quoted(wanted)}. {hint}")
        elif sign == "!=":
            kept &= ~equal
        else:
            alternatives[column] = equal | alternatives.get(column, False)
    for column in filter(None, alternatives):
        column.settled = True
    kept &= np.all([*alternatives.values()], axis=0)
    if not kept.any():
        raise table.error(f"no row passes {listed(map(quoted, tests))}.")
    return kept


def _value(cell: Cell) -> Cell:
    return next(iter(readings(cell).values()), as_text(cell).casefold())
