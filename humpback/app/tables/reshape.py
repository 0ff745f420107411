"""Tables that are laid out for the page, made into one row for each year."""

import re
from dataclasses import replace

from humpback.app.tables.cells import Cell, as_text, is_date, is_number, words, years_in
from humpback.app.tables.files import Row, check_size
from humpback.app.tables.layout import Layout, find_layout, is_comment, names_year
from humpback.app.tables.messages import note
from humpback.errors import HumpbackError

_PREFIX = re.compile(r"^(X|Y|yr?_?)(?=\d{4}$)")  # as R puts before a name that is a number


def turned(rows: list[Row], place: str) -> Layout | None:
    """The table on its side, if its years run across the page."""
    for position, written in enumerate(rows[:20]):
        row = Row(written.number, [_PREFIX.sub("", as_text(cell)) for cell in written.cells])
        dated = [n for n, cell in enumerate(row.cells) if _year(cell)]
        if len(dated) > 1 and not is_comment(row) and _heads_columns(rows, position, row, dated):
            break
    else:
        return None
    first = dated[0]
    lines = [
        line
        for line in rows[position + 1 :]
        if not is_comment(line) and any(map(as_text, line.cells[first:]))
    ]
    if not lines:
        return None
    years = [_year(row.cells[column]) for column in dated]
    labels = [Row(0, line.cells[:first]).text for line in lines]
    if len(set(years)) < len(years) or (len(lines) > 1 and not all(labels)):
        raise HumpbackError(
            f"{place}, row {row.number}: the years run across the page, so each must appear once, "
            "and each row needs a name at its left. Or make the years run down a column."
        )
    width = max(len(line.cells) for line in [row, *lines])
    check_size(place, width, width * len(lines))
    columns = [Row(n + 1, [line.at(n) for line in [row, *lines]]) for n in range(first, width)]
    note(f"{place}: the years run across row {row.number}, so each row is read as a column.")
    numbers = {line.number for line in [row, *lines]}
    captions = [line for line in rows if line.number not in numbers]
    captions += [corner for corner in [Row(row.number, row.cells[:first])] if corner.filled]
    names = [["year"], *([label] if label else [] for label in labels)]
    body = [column for column in columns if column.filled]
    return Layout(Row(0, ["year", *labels]), names, captions, body, across=True)


def _year(cell: Cell) -> int | None:
    years = () if is_date(cell) else years_in(cell)
    return years[0] if years and 1500 < years[0] < 2100 else None


def _heads_columns(rows: list[Row], position: int, row: Row, dated: list[int]) -> bool:
    """Whether a row of years is a header, and not a title or numbers that look like years."""
    years = [_year(row.cells[column]) or 0 for column in dated]
    in_order = sorted(years) in (years, years[::-1])
    if not in_order or sum(map(is_number, row.cells)) > sum(is_number(row.cells[n]) for n in dated):
        return False
    width = len(dated) + 1 if dated[0] else len(dated)  # with the labels at the left, if any
    if any(len(above.filled) >= width for above in rows[:position]):
        return False
    if (usual := find_layout(rows, None)) and usual.header.number > row.number:
        return any(map(names_year, row.cells))
    if usual and usual.header.number == row.number:
        return not any(_year(line.at(0)) for line in usual.body)  # a matrix has years both ways
    below = [_year(line.at(dated[0])) for line in rows[position + 1 : position + 4]]
    return not all(below) or len(years) > 3


def stacked(layout: Layout, place: str) -> Layout:
    """Blocks that carry on side by side, as Year, Catch, Year, Catch, put one below another."""
    names = [words(" ".join(name)) for name in layout.names]
    named = [column for column, name in enumerate(names) if name]
    years = [column for column in named if names_year(" ".join(layout.names[column]))]
    if len(years) < 2 or len(named) % len(years) or (size := len(named) // len(years)) < 2:
        return layout
    blocks = [named[start : start + size] for start in range(0, len(named), size)]
    spans = [{years_in(row.at(column)) for row in layout.body} - {()} for column in years]
    if (
        len({tuple((names[c], layout.units.get(c, "")) for c in block) for block in blocks}) > 1
        or sum(map(len, spans)) > len(set().union(*spans))  # blocks that share years are rivals
        or any(len(row.filled) > 1 for row in layout.above[-1:])  # as are those with own titles
        or any(any(row.cells[len(names) :]) for row in layout.body)
    ):
        return layout
    note(f"{place}: {len(blocks)} blocks of columns stand side by side, and are read as one table.")
    body = [Row(row.number, list(map(row.at, block))) for block in blocks for row in layout.body]
    return replace(
        layout,
        header=Row(layout.header.number, list(map(layout.header.at, blocks[0]))),
        names=[layout.names[column] for column in blocks[0]],
        units={n: layout.units.get(column, "") for n, column in enumerate(blocks[0])},
        body=[row for row in body if row.filled],
    )
