"""A table's columns as numbers, whichever decimal mark and thousands separator they use."""

import re

import numpy as np

from humpback.app.tables.cells import Merged, as_text, is_number, magnitude, readings, unmarked
from humpback.app.tables.files import WHITESPACE, Row
from humpback.app.tables.messages import quoted, runs
from humpback.app.tables.table import Column, Table
from humpback.app.tables.vocabulary import HARMLESS, REMARKS, SOURCE, STUDY, vocabulary
from humpback.arrays import Floats
from humpback.observations import MAX_COUNT

Readings = dict[str, float]  # a cell's value under each decimal mark

# Only these are offered as blanks: to call "120?" or "#REF!" a blank would lose a number.
BLANKS = vocabulary("na n/a nan #n/a null none nil nd n.d. n.a. - -- – — . .. ... …")
_SENTINEL = re.compile(r"-(1|9+)")
_SPILLED = re.compile(r"\d{1,3},\d{3}(\.\d+)?")


def read_numbers(table: Table, *columns: Column | None, cv: Column | None = None) -> list[Floats]:
    """Each column as numbers of at least 0, with NaN for blanks, and for a column of None.

    Columns are read together because one may show which decimal mark the others use. Only
    the column `cv` may hold percentages.
    """
    if table.separator in (",", WHITESPACE) and not table.layout.across:
        _check_spills(table, sorted(filter(None, columns)))
    read = {column: _readings(column, percent=column is cv) for column in filter(None, columns)}
    marks = {column: _mark_shown(column, cells) for column, cells in read.items()}
    fitting = _marks_that_fit(read, cv) if table.kind == "surveys" else set()
    shown = set(filter(None, marks.values())) or fitting
    numbers = {}
    for column, cells in read.items():
        mark = marks[column] or _mark_implied(column, cells, shown)
        numbers[column] = values = np.array([cell.get(mark, np.nan) for cell in cells])
        column.refuse(values > MAX_COUNT, "{} is too large. Correct it.")
        if (negative := values < 0).any():
            remedy = _remedy(table, column.texts[negative.argmax()])
            column.refuse(negative, f"{{}} is negative. {remedy}")
    return [numbers[column] if column else np.full(len(table.rows), np.nan) for column in columns]


def rough(column: Column) -> Floats:
    """A column that is only evidence, and so raises no question. What is not a number is NaN."""
    table = column.table
    cells = (readings(cell) for row in table.rows[:50] for cell in row.cells[:50])
    shown = (mark for cell in cells if len(cell) == 1 for mark in cell)
    mark = table.decimal or next(shown, "," if table.separator == ";" else ".")
    written = zip(column.cells, column.texts, strict=True)
    return np.array([readings(text and cell).get(mark, np.nan) for cell, text in written])


def are_of_a_size(first: Column, second: Column) -> bool:
    size, other = np.nansum(rough(first)), np.nansum(rough(second))
    return bool(other / 10 < size < other * 10)


def _readings(column: Column, *, percent: bool) -> list[Readings]:
    table, cells, marked = column.table, [], []
    for row, cell, text in zip(table.rows, column.cells, column.texts, strict=True):
        cells.append(readings(cell) if text else {})
        if text and (not cells[-1] or ("%" in text and not percent)):
            raise column.error(f"{quoted(text)} is not a number. {_remedy(table, text)}", row)
        if text and isinstance(cell, Merged):
            problem = "it shares its number with a merged cell. Give each cell a number of its own."
            raise column.error(problem, row)
        if unmarked(text) != text:
            marked.append(row.number)
    if marked:
        table.note(f"footnote marks in column {column} are passed over: row {runs(marked)}.")
    return cells


def _remedy(table: Table, text: str) -> str:
    if text.startswith("="):
        return "Save the workbook from a program that calculates its formulas."
    if text.casefold() in BLANKS or _SENTINEL.fullmatch(text):
        return f"Correct it, or say that it means a blank with {table.option('missing', text)}."
    if re.search(r"\d ?[(±\[] ?\d", text):
        return "Split the column in two, and name each part in the header."
    return "Write one plain number in its place."


def _check_spills(table: Table, columns: list[Column]) -> None:
    """An unquoted 1,200 splits in two, and pushes a number into a column that is not for one."""
    suspects, sound = [], []
    for row in table.rows:
        splits = [c for c in columns if _SPILLED.fullmatch(f"{c.cell(row)},{_after(c, row)}")]
        if splits:
            suspects.append((row, splits[0]))
        else:
            sound.append(row)
    overlong = all(len(row.cells) > len(table.layout.header.cells) for row, _ in suspects)
    ceilings = {c: _ceiling(c, sound, overlong) for c in table.unused()} if suspects else {}
    for row, column in suspects:
        head, tail = column.cell(row), _after(column, row)
        spare = any(other.position == column.position + 1 for other in ceilings)
        padded = spare and re.fullmatch(r"0\d\d", tail) and head != "0"
        later = [other for other in ceilings if other > column]
        pushed = any(readings(c.cell(row)).get(".", -1) > ceilings[c] for c in later)
        huge = table.kind == "catches" and magnitude(head, 0) >= 50  # thousands in a year
        if padded or (pushed and not huge):
            raise column.error(
                f'"{head}" and "{tail}" look like one number that its thousands separator has '
                "split in two. Write it without the separator. If they are two, name the column "
                f"that is not needed with {table.option('ignore_column')}.",
                row,
            )


def _after(column: Column, row: Row) -> str:
    return str(row.at(column.position + 1))


def _ceiling(column: Column, sound: list[Row], overlong: bool) -> float:
    """The largest number that would not be out of place in a spare column: -1 if any would be."""
    cells = [column.cell(row) for row in sound]
    if numbers := [magnitude(cell, 0) for cell in cells if is_number(cell)]:
        bounded = max(numbers) > 0 and not column.words & (HARMLESS | SOURCE)
        return 10 * max(numbers) if bounded else np.inf
    sparse = column is column.table.columns[-1] and not all(column.texts)
    stray = (sparse or overlong) and not column.words & HARMLESS
    return -1 if column.words & (REMARKS | STUDY) or any(cells) or stray else np.inf


def _mark_shown(column: Column, cells: list[Readings]) -> str | None:
    """The decimal mark that was asked for, or that a cell such as 0,25 gives away."""
    mark, why = column.table.decimal, "was asked for"
    for row, cell in zip(column.table.rows, cells, strict=True):
        if len(cell) == 1 and mark is None:
            mark, why = next(iter(cell)), f"is used in row {row.number}"
        elif len(cell) == 1 and mark not in cell:
            text = quoted(column.cell(row))
            problem = f"{text} does not fit the decimal mark {quoted(mark)}, which {why}."
            raise column.error(f"{problem} Write the column's numbers in one way.", row)
    return mark


def _marks_that_fit(read: dict[Column, list[Readings]], cv: Column | None) -> set[str]:
    """The decimal marks under which no measure of precision dwarfs its estimate, which is first."""
    estimates, *others = (cells for column, cells in read.items() if column is not cv)
    pairs = [pair for cells in others for pair in zip(estimates, cells, strict=True)]
    marks = {m for m in ".," if all(x.get(m, 0) <= 20 * n.get(m, np.inf) for n, x in pairs)}
    return {m for m in marks if cv is None or all(x.get(m, 0) < 1000 for x in read[cv])}


def _mark_implied(column: Column, cells: list[Readings], shown: set[str]) -> str:
    """The decimal mark for a column whose only evidence is cells like 1,234 or 1.234."""
    table = column.table
    doubtful = [(r, c) for r, c in zip(table.rows, cells, strict=True) if c.get(".") != c.get(",")]
    if not doubtful:
        return "."
    row, cell = doubtful[0]
    text = as_text(column.cell(row))
    plain = [c["."] for c in cells if c and c["."] == c[","]]
    no_plain = 0 if table.kind == "catches" else 1000  # an estimate may well have three decimals
    options = {".": table.option("decimal", "point"), ",": table.option("decimal", "comma")}
    if len(shown) == 1:
        [mark] = shown
    elif "," in text and table.separator != ";":
        mark = "."
    elif "." in text and table.separator == ";" and max(plain, default=no_plain) < 1000:
        mark = ","
    elif "." in text and table.separator == "," and max(plain, default=0) >= 1000:
        mark = "."
    else:
        either = " or ".join(f"{cell[mark]:g} ({option})" for mark, option in options.items())
        raise column.error(f"{quoted(text)} may mean {either}. Say which.", row)
    if "," in text or mark == ",":
        read = f"numbers like {quoted(text)} in column {column} are read as {cell[mark]:g}."
        table.note(f"{read} If that is wrong, use {options[',' if mark == '.' else '.']}.")
    return mark
